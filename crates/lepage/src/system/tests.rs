//! The laws that every coupling must keep, and the local part too. A new coupling needs only a problem in a list.

use super::System;
use crate::discrete::forcing::Forcing;
use crate::discrete::mesh::Plan;
use crate::discrete::unknowns::Unknowns;
use crate::equilibrium::Seek;
use crate::linear::Operator;
use crate::linear::direct::Direct;
use crate::numerics::gauss::WEIGHTS;
use crate::{Problem, Solver};
use lepage_expr::simd::LANES;
use nalgebra::DMatrix;
use rand::{Rng, SeedableRng};

const ROD: &str = "rod = { length = '1 + a/7', stiffness = [1, 2, 0.8], curvature = [1, 'a', 2], mass_per_length = 1 }
    environment.gravity = [2, 'a', -1]";
const TENDONS: &str = "{ radius = 0.1, angle = '2*s', pull = '0.02 + a/50', stiffness = '300 + 100*a', friction = F },
    { radius = '0.08 + a/100', angle = 2, pull = 0.03, end = '0.6 + a/10', friction = F },
    { radius = 0.1, angle = 4, pull = -0.1 }";

/// Each has a parameter `a` that moves all it can.
fn problems() -> Vec<String> {
    let tendons = |friction: &str| format!("tendon = [{}]", TENDONS.replace('F', friction));
    let held = "support = 'clamped', position = [0.3, 'a/5', 0.7]";
    let of_rod = [
        // No coupling, with each way of assembling an element.
        String::new(),
        "tip = { force = [1, 'a', 3], moment = [0.5, 1, -1], follower = true }
         load = [{ force_per_length = [1, 0, 2], follower = true }, { at = 0.3, moment = [1, 0, 'a'] }]"
            .to_owned(),
        "energy = [{ density = 'r1*r2 + a*u2*d31' }, { at = 0.5, potential = 'r3*R[1,1]' }]".to_owned(),
        // Supports.
        format!("tip = {{ {held}, turn = ['a', 0.3, 0], twist = '2*a' }}\nbase.rotation = [0.2, 'a', 0]"),
        format!("tip = {{ {held}, rotation = ['a', 0.5, 1], slide = [1, 'a', 1] }}"),
        "tip = { support = 'clamped' }\nbase = { support = 'pinned', slide = ['a', 1, 0] }".to_owned(),
        "tip = { support = 'hinged', axis = [1, 'a', 0.5], position = [0.3, 0, 0.7], twist = 'a' }
         base = { support = 'hinged', axis = ['a', 1, 0], rotation = ['a', 0, 0] }"
            .to_owned(),
        "tip = { support = 'hinged', axis = [1, 0, 2], position = [0.3, 0, 0.7], moment = '4*a*[1, 0, 2]' }".to_owned(),
        "tip = { support = 'hinged', axis = [1, 'a', 2], position = [0.3, 0, 0.7], turn = ['a', 0, 0], moment = [1, 2, 'a'] }
         load = [{ at = 'L', moment = [0.5, 'a', 1], follower = true }]"
            .to_owned(),
        // Pulls, friction, and all together.
        tendons("0"),
        "tendon = [{ radius = 0.1, angle = '2*s + a', tension = '2 + a', friction = '0.2 + a/5' }]".to_owned(),
        tendons("'0.3*a'"),
        format!("{}\ntip = {{ support = 'pinned', slide = [0, 1, 'a'] }}", tendons("0")),
        // Pointwise constraints.
        "constraint = [{ zero = 'u3 - 2 + a*d31' }]".to_owned(),
        // Ties, on a clamped base and on one that moves, and a further field.
        "tie = [{ zero = '[norm(tip(r) - base(r)) - 0.7 - a/10, 100*dot(tip(d1), base(d2)) - 10*a]' }]".to_owned(),
        "base = { support = 'hinged', axis = ['a', 1, 0], rotation = ['a', 0, 0] }
         factor = [{ name = 'phi', strain = 'w', group = 'R(1)', base = 'free' }]
         energy = [{ density = '(w - u3)^2 + phi^2*(1 + u1^2/9)' }]
         tie = [{ zero = '[tip(phi) - base(phi)*(1 + a) - base(d31), tip(r1 + s/9)*base(d33) - a]' }]"
            .to_owned(),
        "tip = { support = 'hinged', axis = [1, 0, 2], position = [0.3, 0, 0.7], moment = [1, 'a', 2] }
         factor = [{ name = 'phi', strain = 'w', group = 'SO(2)', tip = 'a' }]
         energy = [{ density = '(w - u3)^2' }]"
            .to_owned(),
    ];
    let others = [
        "rod = { model = 'cosserat', length = 1, stiffness = [1, 2, 0.8], axial_stiffness = [9, 8, 20], curvature = [1, 's', 2] }
         tip = { support = 'pinned', position = [0.3, 'a', 0.7] }",
        "rod = { length = 1, stiffness = [1, 1, 1], planar = true }\nbase = { support = 'pinned', rotation = [0, 'a', 0] }
         tip = { support = 'clamped', position = [0.3, 0, 0.8], turn = [0, 'a', 0] }",
        "rod = { length = 2, stiffness = [1, 1, 0.8] }\nbase.position = [0.5, 0, 0]\nconstraint = [{ zero = 'r1^2 + r2^2 - 0.25' }]
         tip = { support = 'pinned', position = ['cos(2*a)/2', 'sin(2*a)/2', 1.9] }",
        "filament.length = '1 + a'
         factor = [{ name = 'g', strain = 'w', group = 'SE(2)', tip = [['cos(a)', '-sin(a)', 0.9], ['sin(a)', 'cos(a)', 'a/3'], [0, 0, 1]] },
             { name = 'R', strain = 'u', group = 'SO(3)', base = [1, 'a', 0], tip = ['a', 1, 0] },
             { name = 'x', strain = 'v', group = 'R(1)', base = 'free', tip = '3*a' }]
         energy = [{ density = 'dot(w, w) + dot(u, u) + v^2 + x^2 + (w1*R[1,2] + g[1,3]*g[2,1] + u2*g[2,3] + a*R[3,3]*x)/3' }]",
    ];
    let section = "stiffness = [1, 2, 0.8], mass_per_length = 1";
    let assemblies = [
        format!("{ROD}\nsupport = [{{ at = '0.3 + a/5', support = 'hinged', axis = [1, 'a', 0], slide = ['a', 0, 1], twist = 'a' }}]"),
        // Joints on a body, on a rod and on the ground.
        format!(
            "environment.gravity = [2, 'a', -1]
             body = [{{ name = 'b', position = [0.2, 'a/3', 0.8], rotation = ['a', 0, 0.3], mass = 1, center_of_mass = [0, 'a/9', 0.1] }}]
             rod = [{{ name = 'r', {section}, base.position = ['a', 0, 0], tip = {{ on = 'b', position = [0, 0, 'a/9'], turn = ['a/3', 0, 0] }} }},
                 {{ {section}, length = '0.6 + a/5', curvature = [1, 'a', 0], base = {{ on = 'r', at = 'a', rotation = [0, 'a', 0], support = 'hinged', axis = [1, 'a', 0] }}, tip = {{ on = 'b', position = [0.2, 0, 0], support = 'pinned', slide = [1, 'a', 0] }} }},
                 {{ {section}, length = 0.7, curvature = ['a', 2, 0], base.on = 'b', tip = {{ support = 'clamped', slide = [0, 1, 'a'], rotation = [0.5, '1 + a', 0] }} }}]"
        ),
        // Spans.
        format!(
            "body = [{{ name = 'b', position = [0, 0, 1], force = [1, 'a', 0] }}]
             rod = [{{ {section}, tip.on = 'b' }},
                 {{ {section}, length = '1 - a/2', base.position = [0.3, 0, 0], tendon = [{{ radius = 'a/9', pull = 'a/9', stiffness = '90*a', to = {{ on = 'b', position = ['a/5', 0, 0] }} }}] }}]
             tendon = [{{ from.position = [-1, 'a', 0], to = {{ on = 'b', position = [0, 'a/4', 0] }}, pull = 'a/20' }},
                 {{ from.position = [0, 1, 'a'], to = {{ on = 'b', position = ['a/4', 0, 0] }}, tension = 'a' }}]"
        ),
    ];
    let all = of_rod.iter().map(|own| format!("{ROD}\n{own}")).chain(others.map(str::to_owned)).chain(assemblies);
    all.map(|own| format!("parameters.a = 0.4\n{own}")).collect()
}

/// The same for contact, whose forces move through the mesh: at a point, at the tip, along a stretch, on a soft wall, and between rods.
fn touching() -> Vec<String> {
    let rod = "length = 1, stiffness = [1, 2, 0.8], contact_radius = 0.02";
    let pushed = format!("rod = {{ {rod} }}\ntip.force = ['3 + a', 0.5, 0]\n[[obstacle]]");
    let plane = "shape = 'plane'\nposition = ['0.1 + a/9', 0, 0]\nnormal = [-1, 'a/9', 0]";
    let all = [
        format!("{pushed}\nshape = 'cylinder'\nposition = ['0.2 + a/9', 0, 0.5]\naxis = [0, 1, 0.2]\nradius = 0.08"),
        format!("{pushed}\n{plane}"),
        format!("rod = {{ {rod} }}\nload.force_per_length = ['200 + 9*a', 0, 0]\n[[obstacle]]\n{plane}"),
        format!("{pushed}\n{plane}\nstiffness = '900*a'"),
        format!(
            "contact.rods = true
             rod = [{{ {rod}, tip.force = ['2 + a', 0, 0] }}, {{ {rod}, base = {{ position = [0.15, -0.6, 0.7], rotation = [-1.5, 0, 0] }} }}]"
        ),
    ];
    all.map(|own| format!("parameters.a = 0.4\n{own}")).into()
}

/// Three bodies on a chain of rods, and further rods with any joints between any of them.
fn random_graph(seed: u64) -> String {
    let rng = &mut rand_chacha::ChaCha8Rng::seed_from_u64(seed);
    let vector =
        |rng: &mut rand_chacha::ChaCha8Rng, size: f64| format!("{:?}", [(); 3].map(|()| rng.random_range(-size..size)));
    let mut text = String::new();
    for k in 1..=3 {
        text += &format!(
            "[[body]]\nname = 'b{k}'\nposition = '{} + [0, 0, {k}]'\nforce = {}\n",
            vector(rng, 0.5),
            vector(rng, 0.5)
        );
    }
    for k in 1..=5 {
        let far = if k <= 3 { k } else { rng.random_range(1..=3) };
        let near = if k <= 3 { k - 1 } else { rng.random_range(0..far) };
        text += "[[rod]]\nstiffness = [1, 2, 0.8]\n";
        for (end, on) in [("base", near), ("tip", far)] {
            let hinge = format!("'hinged', axis = {}", vector(rng, 1.0));
            let joints = ["'clamped'", &hinge, &format!("{hinge}, slide = {}", vector(rng, 1.0)), "'pinned'"];
            let joint = joints[if k <= 3 { 0 } else { rng.random_range(0..if end == "tip" { 4 } else { 2 }) }];
            let on = if on == 0 { "ground".to_owned() } else { format!("b{on}") };
            text += &format!("{end} = {{ on = '{on}', position = {}, support = {joint} }}\n", vector(rng, 0.3));
        }
    }
    text
}

fn solved(text: &str, tolerance: f64) -> Solver {
    let mut solver = Solver::new(&Problem::from_toml(text).unwrap().compile().unwrap());
    solver.set_tolerance(tolerance).unwrap();
    solver.solve().unwrap_or_else(|error| panic!("{error}: {text}"));
    solver
}

/// The energy and the residual, after a change that is then undone.
fn beside(system: &mut System, step: f64, change: &Unknowns) -> (f64, Unknowns) {
    system.set_out();
    system.displace(step, change);
    system.evaluate(1e-15).unwrap();
    let found = (system.linearisation.energy, system.linearisation.residual.clone());
    system.roll_back();
    found
}

/// Their derivatives along a change, by differences.
fn derivative(system: &mut System, change: &Unknowns) -> (f64, Unknowns) {
    let step =
        1e-5 / change.border.iter().fold(system.space().size(change).max(1e-2), |size, x| size.max(1e-2 * x.abs()));
    let ((ahead, mut rate), (behind, other)) = (beside(system, step, change), beside(system, -step, change));
    system.evaluate(1e-15).unwrap();
    system.space().axpby(0.5 / step, &mut rate, -0.5 / step, &other);
    ((ahead - behind) / (2.0 * step), rate)
}

fn solve(system: &System, right: &Unknowns) -> Unknowns {
    let (mut direct, mut x) = (Direct::default(), Unknowns::default());
    direct.factorise(system, 0.0).unwrap();
    direct.solve(system, right, &mut x);
    x
}

/// A unit change in each unknown that is in force.
fn units(system: &System) -> Vec<Unknowns> {
    let (mut border, mut units) = (crate::discrete::border::Border::default(), Vec::new());
    system.fill_border(&mut border);
    let mut add = |change: &dyn Fn(&mut Unknowns)| {
        units.push(Unknowns::default());
        system.space().zero(units.last_mut().unwrap());
        change(units.last_mut().unwrap());
    };
    for (e, element) in system.curve.elements.iter().enumerate() {
        for own in system.hessian().free_strains(e) {
            let size = |lane: usize| (element.h() * WEIGHTS.0[lane]).sqrt().recip();
            (0..LANES).for_each(|lane| add(&|x| x.strain[e][usize::from(own.strain)].0[lane] = size(lane)));
        }
    }
    let n = system.setting.model.jet.n;
    for (part, own) in border.parts.iter().enumerate() {
        (0..border.freedoms.rows())
            .for_each(|k| add(&|x| x.base[part * n..][..n].copy_from_slice(&border.freedoms[k][..n])));
        own.lines
            .iter()
            .for_each(|line| line.unknown().into_iter().for_each(|own| add(&|x| x.border[own] = line.scale)));
    }
    border.junctions.iter().for_each(|own| own.lines.iter().for_each(|line| add(&|x| x.border[line.0] = own.scale)));
    units
}

fn work(system: &System, change: &Unknowns, residual: &Unknowns) -> f64 {
    system.space().dot(change, residual) + crate::numerics::small::dot(&change.border, &residual.border)
}

/// An irregular change in all the unknowns that are in force.
fn irregular(system: &System) -> Unknowns {
    let mut x = Unknowns::default();
    system.seed(None, 1, &mut x);
    for (k, unit) in units(system).iter().enumerate().filter(|(_, unit)| unit.border.iter().any(|&own| own != 0.0)) {
        system.space().add(&mut x, 0.1 * crate::numerics::scattered(k), unit);
    }
    x
}

#[test]
fn the_direct_solver_inverts_the_derivative_of_the_residual() {
    for text in problems() {
        let mut solver = solved(&text, 1e-11);
        let (system, _) = solver.lend();
        // An answer keeps any equations that have been emptied.
        let change = solve(system, &irregular(system));
        let (_, rate) = derivative(system, &change);
        let mut error = solve(system, &rate);
        system.space().add(&mut error, -1.0, &change);
        let size = |x: &Unknowns| x.border.iter().fold(system.space().size(x), |size, own| size.max(own.abs()));
        assert!(size(&error) < 1e-6 * size(&change), "{:e}: {text}", size(&error) / size(&change));
    }
}

#[test]
fn the_residual_is_the_gradient_of_any_energy() {
    let mut checked = 0;
    for text in problems() {
        let mut solver = solved(&text, 1e-10);
        let (system, _) = solver.lend();
        let change = irregular(system);
        // Off equilibrium, but not so far that a tendon goes slack.
        system.displace(0.01, &change);
        system.evaluate(1e-15).unwrap();
        let (slope, _) = derivative(system, &change);
        let expected = work(system, &change, &system.linearisation.residual);
        assert!(!system.is_conservative || (slope / expected - 1.0).abs() < 1e-5, "{slope} for {expected}: {text}");
        checked += usize::from(system.is_conservative);
    }
    assert_eq!(checked, problems().len() - 3);
}

#[test]
fn the_index_is_that_of_a_dense_matrix() {
    let mut indices = Vec::new();
    for text in problems().into_iter().filter(|text| !text.contains("r2^2")).chain((0..12).map(random_graph)) {
        let mut solver = solved(&text, 1e-3);
        let (system, _) = solver.lend();
        if !system.is_conservative {
            continue;
        }
        let units = units(system);
        let columns: Vec<Unknowns> = units.iter().map(|unit| derivative(system, unit).1).collect();
        let dense = |columns: &[Unknowns]| {
            let matrix = DMatrix::from_fn(units.len(), units.len(), |i, j| work(system, &units[i], &columns[j]));
            (&matrix + matrix.transpose()) / 2.0
        };
        let mut weighted = units.clone();
        units.iter().zip(&mut weighted).for_each(|(unit, out)| system.hessian().metric(unit, out));
        let (hessian, metric) = (dense(&columns), dense(&weighted));
        let multipliers = (0..units.len()).filter(|&i| metric[(i, i)] == 0.0).count();
        // Shifts downwards make ever more modes unstable.
        for shift in [0.0, -0.5, -0.7, -0.8] {
            let negative = (&hessian + &metric * shift).symmetric_eigenvalues().iter().filter(|&&x| x < 0.0).count();
            assert_eq!(Direct::default().factorise(system, shift), Some(negative - multipliers), "{shift}: {text}");
            indices.push(negative - multipliers);
        }
    }
    assert!(indices.iter().filter(|&&index| index > 0).count() >= 10, "{indices:?}");
}

#[test]
fn the_rate_of_the_residual_gives_that_of_the_equilibrium() {
    for text in problems() {
        let mut solver = solved(&text, 1e-12);
        let (system, corrector) = solver.lend();
        let mut forcing = Forcing::default();
        assert!(system.force(0, false, &mut forcing).is_ok(), "{text}");
        let (mut rate, count) = (solve(system, &forcing.residual), system.curve.elements.len());
        let size = system.space().size(&rate);
        system.tolerance = 1e-6;
        for step in [1e-4, -1e-4] {
            system.set_out();
            system.move_parameters(&[0.4 + step]).unwrap();
            for _ in 0..4 {
                system.evaluate(1e-15).unwrap();
                system.displace(-1.0, &solve(system, &system.linearisation.residual));
            }
            assert_eq!(system.curve.elements.len(), count, "{text}");
            system.space().add(&mut rate, 0.5 / step, &system.curve.unknowns);
        }
        // A base that turns freely is not placed by its unknowns.
        rate.base.fill(0.0);
        assert!(system.space().size(&rate) < 1e-6 * size, "{:e}: {text}", system.space().size(&rate) / size);
        corrector.settle(system, None, Seek::Stable).unwrap();
    }
}

/// It takes both the operator and the rate to be right. No unknowns are compared, so it holds where those are made anew.
#[test]
fn a_step_along_the_tangent_errs_by_its_square() {
    for text in touching() {
        let missed = [1e-2, 1e-3].map(|step| {
            let mut solver = solved(&text, 1e-9);
            let ((system, _), mut forcing) = (solver.lend(), Forcing::default());
            assert!(system.curve.touches.iter().any(|own| own.force > 0.0), "{text}");
            assert!(system.force(0, false, &mut forcing).is_ok(), "{text}");
            let rate = solve(system, &forcing.residual);
            let moved = step * system.space().size(&rate);
            system.set_out();
            system.move_parameters(&[0.4 + step]).unwrap();
            system.displace(-step, &rate);
            system.evaluate(1e-15).unwrap();
            system.space().size(&solve(system, &system.linearisation.residual)) / moved
        });
        assert!(missed[1] < 0.15 * missed[0] && missed[1] < 1e-2, "{missed:?}: {text}");
    }
}

#[test]
fn data_at_the_nodes_follows_the_mesh() {
    let mut solver = solved(problems().iter().find(|text| text.contains("pull")).unwrap(), 1e-8);
    let (system, _) = solver.lend();
    let (mut kept, mut plan) = (crate::discrete::nodal::Nodal::default(), Plan::default());
    kept.renew(&system.curve.elements).clone_from(&system.curve.unknowns);
    // It is not told of the pieces that stretch, nor of the cuts.
    system.move_parameters(&[0.9]).unwrap();
    for parts in [2, 3] {
        plan.clear(system.curve.elements.len());
        plan.cut(1, parts);
        assert!(system.split(&plan).unwrap());
    }
    let kept = kept.on(system.space());
    system.space().add(kept, -1.0, &system.curve.unknowns);
    assert!(system.space().size(kept) < 1e-13 && kept.border == [0.0; 3]);
}
