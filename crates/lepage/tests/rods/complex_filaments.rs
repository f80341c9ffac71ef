//! The built-in filaments, each against a check of its own.

use crate::{assert_near, distance, root};
use lepage::{Diagram, Entries, Equilibrium, EventKind, Example, Problem, Solver, Trace};
use nalgebra::Vector3;
use std::f64::consts::{PI, TAU};

const BC: [f64; 2] = [1.0, 0.8];

fn solver(text: &str, settings: &[(&str, f64)], tolerance: f64) -> Solver {
    let mut problem = Problem::from_toml(text).unwrap();
    settings.iter().for_each(|&(name, value)| problem.set(name, value).unwrap());
    let mut solver = Solver::new(&problem.compile().unwrap());
    solver.set_tolerance(tolerance).unwrap();
    solver
}

fn text(name: &str) -> &'static str {
    Example::named(name).unwrap().text
}

fn solved(name: &str, settings: &[(&str, f64)], tolerance: f64) -> Equilibrium {
    let shape = solver(text(name), settings, tolerance).solve().unwrap().sample(101).unwrap();
    assert_eq!(shape.index, Some(0));
    shape
}

fn traced(name: &str, settings: &[(&str, f64)], tolerance: f64, trace: Trace) -> Diagram {
    solver(text(name), settings, tolerance).trace(&trace, |_, _| {}).unwrap()
}

fn numbers(samples: &[Entries]) -> Vec<f64> {
    samples.iter().flat_map(Entries::to_vec).collect()
}

/// What is zero on a helix at the angle θ on a cylinder of radius r, with the twist u3.
fn helix(theta: f64, r: f64, twist: f64, [pull, torque]: [f64; 2]) -> f64 {
    let ([b, c], (sin, cos)) = (BC, theta.sin_cos());
    2.0 * b * sin.powi(3) * cos / (r * r) + c * twist * (2.0 * theta).cos() / r + pull * sin - torque * cos / r
}

/// The angle of a ply whose strands spin by `turns` on a unit of length.
fn ply_angle(r: f64, turns: f64, loads: [f64; 2]) -> f64 {
    root(|theta| helix(theta, r, TAU * turns + theta.sin() * theta.cos() / r, loads), 0.0, PI / 4.0)
}

/// Each strand's chords lie along the tangent of its frame, and add up to its length.
#[track_caller]
fn assert_drawn_true(shape: &Equilibrium, strands: usize) {
    for strand in &shape.strands[..strands] {
        let mut length = 0.0;
        for (ends, frames) in strand.position.windows(2).zip(strand.quaternion.windows(2)) {
            let tangent = |[w, x, y, z]: [f64; 4]| Vector3::new(x * z + w * y, y * z - w * x, 0.5 - x * x - y * y);
            let chord = Vector3::from(ends[1]) - Vector3::from(ends[0]);
            assert!(chord.angle(&(tangent(frames[0]) + tangent(frames[1]))) < 5e-3, "{}", strand.name);
            length += chord.norm();
        }
        assert!((length / shape.length - 1.0).abs() < 1e-3, "{}", strand.name);
    }
}

#[test]
fn a_rod_on_a_cylinder_winds_into_the_helix_of_its_loads() {
    let free = text("rod-on-cylinder").replace("strain = \"k\"", "strain = \"k\"\nbase = \"free\"");
    let shape = solver(&free, &[], 1e-9).solve().unwrap().sample(101).unwrap();
    let theta = root(|theta| helix(theta, 0.08, 0.0, [10.0, 6.0]), 0.0, 1.5);
    assert_near(&numbers(&shape.factors["theta"].configuration), &[theta; 101], 1e-8);
    let psi = theta.sin() / 0.08;
    assert_near(&shape.strands[0].position[100], &[0.08 * psi.cos(), 0.08 * psi.sin(), theta.cos()], 1e-8);
    assert_drawn_true(&solved("rod-on-cylinder", &[], 1e-8), 1);
}

#[test]
fn a_ply_is_balanced_and_its_strands_share_the_loads() {
    for (n, loads) in [(2.0, [0.0, 0.0]), (3.0, [0.0, 0.0]), (5.0, [400.0, 3.0])] {
        let shape = solved("ply", &[("n", n), ("T", loads[0]), ("M", loads[1])], 1e-9);
        let theta = ply_angle(0.025, -4.0, loads.map(|load| load / n));
        assert_near(&numbers(&shape.factors["theta"].configuration), &[theta; 101], 1e-8);
        assert_eq!(shape.strands.len(), n as usize);
        assert_drawn_true(&shape, n as usize);
        // A helix's moment is C u3 along its tangent and B κ along its binormal.
        let twist = -4.0 * TAU + theta.sin() * theta.cos() / 0.025;
        let axial = BC[1] * twist * theta.cos() + BC[0] * theta.sin().powi(3) / 0.025;
        assert!(shape.strands.iter().all(|strand| (strand.moment[37][2] - axial).abs() < 1e-7));
    }
}

#[test]
fn the_ladder_is_a_helix_at_thirty_degrees() {
    let (shape, a) = (solved("ladder", &[], 1e-9), 0.1);
    let theta = numbers(&shape.outputs["theta"])[50];
    assert_near(&[theta.abs()], &[PI / 6.0], 1e-8);
    let helical = [0.0, theta.sin().powi(2) / a, theta.sin() * theta.cos() / a];
    shape.factors["R"].strain.iter().for_each(|u| assert_near(&u.to_vec(), &helical, 1e-7));
    assert_drawn_true(&shape, 2);
    assert!(
        (0..101)
            .all(|i| (distance(&shape.strands[0].position[i], &shape.strands[1].position[i]) - 2.0 * a).abs() < 1e-9)
    );
}

#[test]
fn the_ladder_has_two_stable_states_and_an_unstable_one_between() {
    let diagram = traced("ladder", &[], 1e-8, Trace::new("kappa", 3.0, 4.5));
    let column = diagram.names.iter().position(|name| name == "theta").unwrap();
    assert_eq!(diagram.events.iter().map(|event| event.kind).collect::<Vec<_>>(), [EventKind::Bifurcation]);
    assert_near(&[diagram.events[0].value], &[BC[1] / (2.0 * BC[0] * 0.1)], 1e-7);
    let last = diagram.branches.iter().map(|branch| branch.points.last().unwrap());
    let mut ends: Vec<_> = last.map(|point| (point.tip[column], point.index.unwrap())).collect();
    ends.sort_by(|a, b| a.0.total_cmp(&b.0));
    assert_near(&ends.iter().map(|end| end.0).collect::<Vec<_>>(), &[-PI / 6.0, 0.0, PI / 6.0], 1e-7);
    assert_eq!(ends.iter().map(|end| end.1).collect::<Vec<_>>(), [0, 1, 0]);
}

#[test]
fn a_straight_braid_is_the_two_ply_and_a_side_load_bends_it() {
    let sag = |shape: &Equilibrium| {
        let axis = |i: usize| Vector3::from(shape.strands[0].position[i]) + Vector3::from(shape.strands[1].position[i]);
        (axis(50) - axis(0)).angle(&(axis(100) - axis(50)))
    };
    let straight = solved("braid", &[("F", 0.0)], 1e-9);
    assert_near(&numbers(&straight.outputs["theta"]), &[ply_angle(0.025, -3.0, [0.0; 2]); 101], 1e-7);
    assert!(sag(&straight) < 1e-7);
    let bent = solved("braid", &[], 1e-8);
    assert!(sag(&bent) > 0.1);
    assert_drawn_true(&bent, 2);
    // The strands' shares add up to the stress on every factor.
    for name in ["R", "phi", "spin[1]", "spin[2]"] {
        let shares = bent.strands.iter().filter_map(|strand| strand.stress.get(name)).map(|share| numbers(share));
        let sum = shares.reduce(|a, b| a.iter().zip(b).map(|(a, b)| a + b).collect()).unwrap();
        assert_near(&sum, &numbers(&bent.factors[name].stress), 1e-5);
    }
}

/// EA, EI, GA and GJ of the examples' round strands.
fn stiffness(modulus: f64, radius: f64) -> [f64; 4] {
    let (area, moment) = (PI * radius.powi(2), PI * radius.powi(4) / 4.0);
    [modulus * area, modulus * moment, modulus / 2.6 * area, modulus / 1.3 * moment]
}

#[test]
fn a_birod_with_stiff_glue_is_the_bimetal_strip() {
    let (shape, [ea, b, ..], h) = (solved("birod", &[("glue", 1e8)], 1e-7), stiffness(1e7, 0.02), 0.04);
    let curvature = 0.1 * h / (h * h + 2.0 * b * 2.0 / ea);
    // The glue still gives way by a part in 16,000 of h, under the force that holds the strands to their curves.
    for factor in ["a", "b"] {
        assert_near(&shape.factors[factor].strain[50].to_vec()[3..], &[0.0, curvature, 0.0], curvature / 16_000.0);
    }
    // One strand pushes and the other pulls, with the couple that bends them both.
    let [long, short] = [0, 1].map(|i| Vector3::from(shape.strands[i].force[50]));
    assert_near(&[long.norm() * h / (2.0 * b * curvature)], &[1.0], 2.0 / 16_000.0);
    assert!((long + short).norm() < 1e-5);
}

#[test]
fn a_clamped_birod_buckles_as_a_beam_under_its_own_moment() {
    let ([ea, b, ga, c], h) = (stiffness(1e7, 0.02), 0.04);
    // The glued pair tips over at the moment 2π √(B C) / L, which the misfit e supplies as EA e h / 2.
    let critical = TAU * (2.0 * b * (2.0 * c + ga * h * h / 2.0)).sqrt() * 2.0 / (ea * h);
    let shortfall = [1e7, 1e8].map(|glue| {
        let diagram = traced("clamped-birod", &[("glue", glue)], 1e-6, Trace::new("misfit", 0.0, 0.1).depth(0));
        1.0 - diagram.events[0].value / critical
    });
    assert!(0.0 < shortfall[1] && shortfall[1] < 0.01f64.min(shortfall[0] / 3.0), "{shortfall:?}");

    let diagram = traced("clamped-birod", &[], 1e-6, Trace::new("misfit", 0.0, 0.06));
    assert!(diagram.events[0].kind == EventKind::Bifurcation && diagram.events[0].value < critical);
    let sideways = diagram.names.iter().position(|name| name == "a_2_4").unwrap();
    let [straight, left, right] = [0, 1, 2].map(|i| diagram.branches[i].points.last().unwrap());
    assert!(straight.index > Some(0) && left.index == Some(0) && right.index == Some(0));
    assert!(left.middle[sideways].abs() > 0.01 && (left.middle[sideways] + right.middle[sideways]).abs() < 1e-5);
}

#[test]
fn a_bundle_with_stiff_glue_has_the_parallel_axis_stiffness() {
    let ([ea, b, ..], force) = (stiffness(1e8, 0.01), 0.05);
    let shape = solved("bundle", &[("k", 3.0), ("glue", 1e9), ("F", force)], 1e-6);
    let bending = 3.0 * (b + ea * 0.04f64.powi(2) / 2.0);
    assert_near(&[shape.factors["g[1]"].strain[50].to_vec()[4] * bending / (0.5 * force)], &[1.0], 1e-4);
}

#[test]
fn the_strands_of_a_bundle_carry_the_load_between_them() {
    let shape = solved("bundle", &[("k", 4.0), ("F", 40.0)], 1e-8);
    for i in [0, 30, 99] {
        let (mut force, mut moment) = (Vector3::new(-40.0, 0.0, 0.0), Vector3::zeros());
        for strand in &shape.strands {
            let [own, couple, arm, tip] =
                [strand.force[i], strand.moment[i], strand.position[i], strand.position[100]].map(Vector3::from);
            (force, moment) =
                (force + own, moment + couple + arm.cross(&own) - tip.cross(&Vector3::new(10.0, 0.0, 0.0)));
        }
        assert!(force.norm() < 1e-4 && moment.norm() < 1e-5, "{force} {moment}");
    }
}
