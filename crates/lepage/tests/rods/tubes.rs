//! Concentric tubes.

use crate::{assert_near, integral, root, solve, tip};
use lepage::{ErrorKind, EventKind, Example, Problem, Solver, Trace};
use std::f64::consts::{PI, TAU};

fn tube(length: f64, keys: &str) -> String {
    format!("[[tube]]\nlength = {length}\n{keys}\n")
}

const THREE: &str = "tube = [
    { length = 0.4, curved_length = 0.08, curvature = 10, stiffness = [0.004, 0.004, 0.003], translation = -0.2 },
    { length = 0.28, curved_length = 0.1, curvature = 6, stiffness = [0.01, 0.01, 0.0075], rotation = 1.2, translation = -0.13 },
    { length = 0.15, curved_length = 0.09, curvature = 4, stiffness = [0.03, 0.03, 0.023], rotation = -0.9, translation = -0.07 }]\n";

#[test]
fn three_tubes_agree_with_an_independent_balance_of_forces() {
    assert_near(&tip(&solve(THREE)), &[0.0529168542526635, 0.005033976837518135, 0.18505836730868247], 2e-9);
    let loaded = solve(&format!("{THREE}tip.force = [0.2, -0.15, 0.1]"));
    assert_near(&tip(&loaded), &[0.0665435701921819, -0.013969908750310811, 0.17890567806053684], 2e-9);
    assert_eq!(loaded.index, Some(0));
    // The tubes' torques add up to the section's, and none is left at a free end.
    let at_base: f64 = loaded.tubes.iter().map(|tube| tube.torque[0].unwrap()).sum();
    assert_near(&[at_base, loaded.tubes[0].torque[100].unwrap()], &[loaded.base.unwrap().moment[2], 0.0], 1e-11);
    assert_eq!((loaded.tubes[2].angle[40].is_some(), loaded.tubes[2].angle[41]), (true, None));
}

#[test]
fn one_tube_is_a_rod_under_any_load() {
    let loads = "[environment]\ngravity = [1, -2, 0]\n[tip]\nforce = [0.3, 0.2, 0]\nmoment = [0.1, 0.2, 0.5]\n\
                 [[load]]\nat = 0.4\nforce = [0, 0.5, 0]\nmoment = [0.1, 0, 0.3]\nfollower = true\n\
                 [[load]]\nmoment_per_length = [0.2, 0, 0.2]\n[[energy]]\ndensity = '0.3*d1[2] + 0.1*u1*u3'\n";
    let section = "stiffness = [1, 1.5, 0.8]\nmass_per_length = 0.5";
    let as_tube = solve(&(tube(1.0, &format!("{section}\ncurvature = 1.5\nrotation = 0.4")) + loads));
    let as_rod =
        solve(&format!("base.rotation = [0, 0, 0.4]\n[rod]\nlength = 1\n{section}\ncurvature = [0, 1.5, 0]\n{loads}"));
    for i in [0, 37, 100] {
        let all = |shape: &lepage::Equilibrium| {
            [&shape.position[i][..], &shape.quaternion[i], &shape.strain[i], &shape.momentum[i], &shape.stress[i]]
                .concat()
        };
        assert_near(&all(&as_tube), &all(&as_rod), 1e-7);
    }
}

#[test]
fn a_torque_twists_the_transmission_too() {
    let shape = solve(
        &(tube(1.5, "stiffness = [1, 1, 0.8]\ntranslation = -0.5\nrotation = 7") + "[tip]\nmoment = [0, 0, 0.4]"),
    );
    assert_near(&[shape.tubes[0].angle[0].unwrap(), shape.tubes[0].end_angle], &[7.25, 7.75], 1e-9);
}

#[test]
fn tubes_that_cannot_twist_bend_to_their_mean_and_the_outer_may_reach_farther() {
    let shape = solve(
        &(tube(1.0, "stiffness = [1, 1, inf]\ncurvature = 2")
            + &tube(2.0, "stiffness = [3, 3, inf]\ncurvature = 1\nrotation = '90 deg'")),
    );
    // Each strain is in the frame of the innermost tube there.
    assert_near(&[&shape.strain[25][3..], &shape.strain[75][3..]].concat(), &[-0.75, 0.5, 0.0, 0.0, 1.0, 0.0], 1e-9);
}

#[test]
fn two_tubes_snap_where_the_pendulum_equation_folds() {
    // The relative angle has φ'' = c sin φ and φ'(L) = 0, with c = κ² EI / GJ.
    let at_base = |at_tip: f64| {
        let (h, rate) = (-0.2 / 2000.0, |[angle, slope]: [f64; 2]| [slope, 81.0 / 0.8 * angle.sin()]);
        let step = |y: [f64; 2], _| {
            let ahead = |k: [f64; 2], by: f64| rate([y[0] + by * k[0], y[1] + by * k[1]]);
            let (a, b) = (rate(y), ahead(rate(y), h / 2.0));
            let (c, d) = (ahead(b, h / 2.0), ahead(ahead(b, h / 2.0), h));
            [0, 1].map(|i| y[i] + h / 6.0 * (a[i] + 2.0 * b[i] + 2.0 * c[i] + d[i]))
        };
        (0..2000).fold([at_tip, 0.0], step)[0]
    };
    let fold = at_base(root(|x| at_base(x + 1e-5) - at_base(x - 1e-5), 0.5, PI));
    let mut solver =
        Solver::new(&Problem::from_toml(Example::named("snapping-tubes").unwrap().text).unwrap().compile().unwrap());
    let diagram = solver.trace(&Trace::new("alpha", 0.0, TAU), |_, _| {}).unwrap();
    assert!(diagram.events.iter().all(|event| event.kind == EventKind::Fold));
    assert_near(&diagram.events.iter().map(|event| event.value).collect::<Vec<_>>(), &[fold, TAU - fold], 1e-7);
    for (alpha, has_snapped) in [(fold - 0.01, false), (fold + 0.05, true)] {
        solver.set("alpha", alpha).unwrap();
        let shape = solver.solve().unwrap().sample(2).unwrap();
        let relative = shape.tubes[0].end_angle - shape.tubes[1].end_angle;
        assert_near(&[at_base(relative)], &[alpha], 1e-7);
        assert_eq!((relative > PI, !shape.notes.is_empty(), shape.index), (has_snapped, has_snapped, Some(0)));
    }
}

#[test]
fn each_tube_has_its_own_weight() {
    let shape = solve(
        &("environment.gravity = [1e-5, 0, 0]\n".to_owned()
            + &tube(1.0, "stiffness = [1, 1, 1]\nmass_per_length = 1")
            + &tube(0.5, "stiffness = [2, 2, 2]\nmass_per_length = 4")),
    );
    let inner = integral(|x| 0.5 * (0.5 - x / 2.0).powi(3)) / 2.0;
    let both =
        integral(|x| (0.5 * (1.0 - x / 2.0).powi(2) + 2.0 * (0.5 - x / 2.0).powi(2)) / 3.0 * (1.0 - x / 2.0)) / 2.0;
    assert_near(&[tip(&shape)[0] / 1e-5], &[inner + both], 1e-8);
}

#[test]
fn tubes_that_cannot_be_built_are_refused() {
    let metal = "youngs_modulus = 1\npoisson_ratio = 0.3";
    let plain =
        |length: f64, translation: f64| tube(length, &format!("stiffness = [1, 1, 1]\ntranslation = {translation}"));
    for (text, key, words) in [
        (
            tube(1.0, &format!("radius = 0.02\n{metal}"))
                + &tube(1.0, &format!("radius = 0.03\ninner_radius = 0.01\n{metal}")),
            "tube.radius",
            "do not nest",
        ),
        (plain(1.0, -0.1) + &plain(0.8, -0.3), "tube.translation", "inside"),
        (plain(0.4, -0.5) + &plain(0.8, -0.3), "tube.translation", "inside"),
        (plain(1.0, 0.1), "tube.translation", "at most 0"),
        (plain(1.0, -2.0), "tube.translation", "no tube beyond"),
        (plain(1.0, 0.0) + "curved_length = 2", "tube.curved_length", "exceed"),
    ] {
        let error = Problem::from_toml(&text).unwrap().solve().unwrap_err();
        assert!(
            error.kind() == ErrorKind::BadInput && error.key() == Some(key) && error.to_string().contains(words),
            "{error}"
        );
    }
}
