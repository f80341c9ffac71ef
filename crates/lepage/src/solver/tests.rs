//! What users cannot see: the order, the proofs of stability, the instruction sets and the work done.

use super::{Goal, Solver};
use crate::discrete::mesh::Plan;
use crate::equilibrium::Seek;
use crate::equilibrium::newton::Demand;
use crate::linear::Operator;
use crate::linear::bound::Bound;
use crate::linear::direct::Direct;
use crate::linear::lanczos::Lanczos;
use crate::system::System;
use crate::{Example, Problem};
use lepage_expr::simd::Isa;
use std::f64::consts::PI;

fn solver(text: &str) -> Solver {
    Solver::new(&Problem::from_toml(text).unwrap().compile().unwrap())
}

/// A system of uniform data at the reference strain under the full load, in equal parts.
fn on_uniform_mesh(text: &str, parts: usize) -> System {
    let Solver { mut system, parameters, .. } = solver(text);
    system.unload(&parameters).unwrap();
    system.set_load(1.0).unwrap();
    system.set_out();
    system.split(&Plan(vec![parts])).unwrap();
    system.evaluate(1e-15).unwrap();
    system
}

#[test]
fn the_order_is_16_at_the_knots_and_9_inside() {
    // x'' = 400 x, with x(0) = 1/2 and x'(1) = 0.
    let string = "filament.length = 1\nfactor = [{ name = 'x', strain = 'w', group = 'R(1)', base = 0.5 }]\n\
                  energy = [{ density = 'w^2 + 400*x^2' }]";
    let exact = |s: f64| 0.5 * (20.0 * (1.0 - s)).cosh() / 20f64.cosh();
    let curve = |parts: usize| {
        let (mut system, Solver { mut corrector, .. }) = (on_uniform_mesh(string, parts), solver(string));
        let demand = Demand {
            tolerance: 1e-15,
            seek: Seek::Any,
            mesh: None,
            amplification: 0.0,
            may_hold: false,
            negligible: 0.0,
            contraction: [0.5; 2],
        };
        corrector.newton.correct(&mut system, &mut corrector.linear, demand, None).unwrap();
        system.curve
    };
    let inside = |parts: usize| {
        let (curve, s) = (curve(parts), crate::numerics::gauss::nodes_of(0.0, 1.0 / parts as f64).0);
        (0..8).map(|i| (curve.nodes[0][0].0[i] - exact(s[i])).abs()).fold(0.0, f64::max)
    };
    let at_knot = |parts: usize| (curve(parts).knots[parts / 2][0] - exact(0.5)).abs();
    let orders = [(inside(16) / inside(32)).log2(), (at_knot(4) / at_knot(6)).ln() / 1.5f64.ln()];
    assert!((orders[0] - 9.0).abs() < 0.6 && (orders[1] - 16.0).abs() < 1.0, "{orders:?}");
}

const LOADED: [&str; 3] = [
    "rod = { model = 'cosserat', length = 1, stiffness = [1, 2, 0.8], axial_stiffness = [9, 8, 20], curvature = [1, 's', 2] }
     tendon = [{ radius = 0.1, angle = '2*s', tension = 2, end = 0.6 }]
     tip = { force = [1, 2, 3], moment = [0.5, 1, -1], follower = true }
     load = [{ force_per_length = [1, 0, 2], moment_per_length = [0, 1, 1], follower = true }, { at = 0.3, moment = [1, 0, 0] }]",
    "rod = { length = 1, stiffness = [1, 2, 0.8], curvature = [1, 0, 2] }
     energy = [{ density = 'r1*r2 + u2*d31' }, { at = 0.5, potential = 'r3*R[1,1]' }]",
    "filament.length = 1
     factor = [{ name = 'g', strain = 'w', group = 'SE(2)' }, { name = 'R', strain = 'u', group = 'SO(3)', base = [1, 2, 0] }]
     energy = [{ density = 'dot(w, w) + dot(u, u) + w1*R[1,2] + g[1,3]*g[2,1] + u2*g[2,3] + R[3,3]*g[1,1]' }]",
];

#[test]
fn the_direct_solver_inverts_the_product_that_conjugate_gradients_take() {
    let uncoupled = ["kirchhoff'", "cosserat', axial_stiffness = [9, inf, 20]"]
        .map(|model| format!("rod = {{ model = '{model}, length = 1, stiffness = [1, 2, 0.8], curvature = [1, 's', 2] }}\ntip.force = [1, 2, 3]"));
    for text in LOADED.into_iter().chain(uncoupled.iter().map(String::as_str)) {
        let mut solver = solver(text);
        solver.solve().unwrap();
        let (system, mut direct, mut motion) =
            (&solver.system, Direct::default(), crate::discrete::hessian::Motion::default());
        let (mut x, mut product, mut solved) = Default::default();
        system.seed(None, 0, &mut x);
        system.hessian().metric(&x, &mut product);
        motion.prepare(system.curve.elements.len(), system.setting.model.jet.n);
        system.hessian().add_product(&x.strain, &mut motion, &mut product.strain);
        direct.factorise(system, 0.0).unwrap();
        direct.solve(system, &product, &mut solved);
        system.space().add(&mut solved, -1.0, &x);
        assert!(system.space().size(&solved) < 1e-12, "{text}");
    }
}

#[test]
fn a_straight_column_has_eulers_index_and_bound() {
    let critical = |k: usize| ((2 * k + 1) as f64 * PI / 2.0).powi(2);
    for load in [1.0, 2.46, 2.47, 7.5, 22.3, 70.0, 400.0] {
        let system =
            on_uniform_mesh(&format!("rod = {{ length = 1, stiffness = [3, 1, 1] }}\ntip.force = [0, 0, -{load}]"), 5);
        let ratios = || (0..1000).flat_map(|k| [load / critical(k), load / (3.0 * critical(k))]);
        assert_eq!(Direct::default().factorise(&system, 0.0), Some(ratios().filter(|&ratio| ratio > 1.0).count()));
        let norm = ratios().map(|ratio| ratio * ratio).sum::<f64>().sqrt();
        assert!((Bound::default().evaluate(system.hessian()) / norm - 1.0).abs() < 1e-9);
    }
}

#[test]
fn lanczos_never_claims_more_than_the_least_eigenvalue() {
    // Without a tip load the eigenvalues are 1; a push lowers them, and a pull raises them past the bound's reach.
    let (mut proofs, mut bound) = (0, Bound::default());
    for load in [-20.0, -9.0, -3.0, 2.0, 2.2, 2.46, 2.47, 3.0, 8.0] {
        let system = on_uniform_mesh(
            &format!("rod = {{ length = 1, stiffness = [3, 1, 1] }}\ntip.force = [0, 0, {}]", -load),
            3,
        );
        let b = bound.evaluate(system.hessian());
        if let Some(lower) = Lanczos::default().prove(system.hessian(), &mut bound, b) {
            assert!(lower <= (1.0 - load / (PI / 2.0).powi(2)).min(1.0), "{load}: {lower}");
            proofs += usize::from(b > 1.0);
        }
    }
    assert_eq!(proofs, 3);
}

#[test]
fn every_instruction_set_gives_the_same_answer() {
    // The bundle has the kernels of the birod, and would only be slow.
    for text in Example::ALL.iter().filter(|own| own.name != "bundle").map(|own| own.text).chain(LOADED) {
        let model = Problem::from_toml(text).unwrap().compile().unwrap();
        let tips: Vec<Vec<f64>> = Isa::available()
            .map(|isa| Solver::with_instructions(&model, isa).solve().unwrap().tip_entries().collect())
            .collect();
        assert!(tips.iter().all(|tip| tip.iter().zip(&tips[0]).all(|(a, b)| (a - b).abs() < 1e-9)), "{text}");
    }
}

#[test]
fn the_six_answers_of_the_separable_form_are_the_direct_solvers() {
    let examples = ["two-segment-robot", "pulled-robot", "nine-tendon-robot", "magnetic-catheter", "concentric-tubes"];
    let coupled = "rod = { model = 'cosserat', length = 1, stiffness = [1, inf, 0.8], axial_stiffness = [9, inf, 20], curvature = [1, 0, 2] }
         energy = [{ density = '(r1*r2 + u1*d31)/3' }, { at = 0.5, potential = 'r3*R[1,1]/5' }]";
    for text in examples.map(|name| Example::named(name).unwrap().text).into_iter().chain([coupled]) {
        let mut solver = solver(text);
        solver.set_tolerance(1e-10).unwrap();
        solver.solve().unwrap();
        let names: Vec<String> = solver.model().parameters().map(|(name, _)| name.to_owned()).collect();
        let mut numbers = |is_direct: bool| {
            solver.corrector.settled.verdict.is_bounded &= !is_direct;
            let (before, jacobian) = (work(&solver)[3], solver.jacobian(&names).unwrap());
            assert_eq!(work(&solver)[3] > before, is_direct, "{text}");
            jacobian.columns.into_iter().chain(jacobian.compliance).map(nalgebra::Vector6::from)
        };
        for (separable, direct) in numbers(false).zip(numbers(true)) {
            assert!((separable - direct).norm() <= 1e-9 * direct.norm() + 1e-13, "{separable} for {direct}: {text}");
        }
    }
}

/// Elements and evaluations of the last solve; products and eliminations of all.
fn work(Solver { system, corrector, .. }: &Solver) -> [usize; 4] {
    [
        system.curve.elements.len(),
        system.budget.evaluations,
        corrector.linear.products(),
        corrector.linear.direct.eliminations,
    ]
}

fn for_tip(text: &str) -> Solver {
    let mut solver = solver(text);
    solver.set_tolerance(1e-6).unwrap();
    solver.set_goal(Goal::Tip);
    solver.solve().unwrap();
    solver
}

const GRIPPED: &str = "parameters.px = 0.2\nrod = { length = 1, stiffness = [1, 1, 0.8], mass_per_length = 1 }
    environment.gravity = [20, 0, 0]\nbase.rotation = [0, 0.4, 0]
    tip = { support = 'clamped', position = ['px', 0.05, 0.7], rotation = [0.2, -0.1, 0.3] }";

/// A change in these counts is a change in speed: find out why before updating them.
#[test]
fn the_work_of_a_solve_is_pinned() {
    let pinned = [
        ("tendon-robot", [1, 3, 4, 0]),
        ("two-segment-robot", [2, 3, 1, 0]),
        ("helical-tendon", [4, 5, 3, 0]),
        ("elastica", [2, 20, 25, 0]),
        ("arch", [5, 17, 0, 33]),
        ("clamped-strip", [4, 66, 0, 97]),
        ("rod-on-cylinder", [5, 64, 350, 29]),
        ("pulled-robot", [1, 3, 3, 0]),
        ("nine-tendon-robot", [3, 3, 1, 0]),
        ("capstan", [2, 13, 25, 0]),
    ];
    assert_eq!(pinned.map(|(name, _)| (name, work(&for_tip(Example::named(name).unwrap().text)))), pinned);
}

/// Of a cold solve within the ranges, and of the last of five warm steps from there.
#[test]
fn so_is_that_of_each_kind_that_is_timed() {
    let pinned: [(&str, [usize; 4], [usize; 4]); 12] = [
        ("soft-arm", [2, 6, 5, 0], [2, 2, 1, 0]),
        ("magnetic", [2, 4, 3, 0], [2, 2, 1, 0]),
        ("follower", [1, 4, 8, 0], [1, 2, 6, 0]),
        ("design", [1, 3, 2, 0], [1, 2, 1, 0]),
        ("heavy-loads", [1, 5, 11, 0], [1, 2, 4, 0]),
        ("tubes", [6, 4, 22, 0], [6, 2, 6, 0]),
        ("discs", [12, 5, 8, 0], [12, 2, 2, 0]),
        ("friction", [12, 5, 14, 0], [12, 2, 5, 0]),
        ("against-a-peg", [2, 6, 0, 9], [2, 2, 0, 4]),
        ("on-a-table", [5, 27, 0, 52], [5, 2, 0, 10]),
        ("two-grippers", [4, 80, 0, 107], [4, 2, 0, 4]),
        ("parallel", [17, 12, 0, 106], [17, 2, 0, 17]),
    ];
    let counts = |name: &'static str| {
        let path = format!("{}/benches/speed/kinds/{name}.toml", env!("CARGO_MANIFEST_DIR"));
        let mut solver = solver(&std::fs::read_to_string(path).unwrap());
        solver.set_tolerance(1e-6).unwrap();
        solver.set_goal(Goal::Tip);
        let model = solver.model().clone();
        let mut step = |k: i32| {
            for (i, (name, _)) in model.parameters().enumerate() {
                let ([least, most], share) =
                    (model.range(name).unwrap(), 0.2 + 0.6 * crate::numerics::scattered(i).abs());
                solver.set(name, least + (most - least) * (share + 0.004 * f64::from(k))).unwrap();
            }
            let before = work(&solver);
            solver.solve_warm().unwrap();
            let [elements, evaluations, products, eliminations] = work(&solver);
            [elements, evaluations, products - before[2], eliminations - before[3]]
        };
        (name, step(0), (1..=5).map(step).last().unwrap())
    };
    assert_eq!(pinned.map(|own| counts(own.0)), pinned);
}

#[test]
fn warm_steps_between_held_ends_keep_their_factors() {
    let factorisations = |step: f64| {
        let mut solver = for_tip(GRIPPED);
        let before = work(&solver)[3];
        for k in 1..=10 {
            solver.set("px", 0.2 + step * f64::from(k)).unwrap();
            solver.solve_warm().unwrap();
        }
        (work(&solver)[3] - before) / work(&solver)[0]
    };
    // Only the verdict takes new ones, and after steps as short as a controller's it is carried over.
    assert_eq!([2e-3, 1e-6].map(factorisations), [10, 0]);
}

#[test]
fn a_jacobian_with_a_held_tip_takes_one_factorisation() {
    // The answers to forces on a pinned tip are zero, and no mesh resolves their round-off.
    let pinned = "rod = { length = 1, stiffness = [1, 1.5, 1], mass_per_length = 1 }\nbase.support = 'pinned'
        tip = { support = 'pinned', position = [0.1, 0, 0.9] }\nenvironment.gravity = [20, 10, 0]";
    let mut solver = solver(pinned);
    solver.solve().unwrap();
    let [elements, _, _, eliminations] = work(&solver);
    solver.jacobian(&[""; 0]).unwrap();
    assert_eq!([work(&solver)[0], work(&solver)[3]], [elements, eliminations + elements]);
}
