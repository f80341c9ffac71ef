//! Capstan friction.

use crate::{assert_near, solve, tip, unit_rod};
use nalgebra::{UnitQuaternion, Vector3};

#[test]
fn the_tension_of_a_plane_arc_follows_its_closed_form_both_ways() {
    // T' = ∓μ a T² / EI.
    for (sliding, sign) in [("in", 1.0), ("out", -1.0)] {
        let shape = solve(&unit_rod(&format!(
            "[[tendon]]\noffset = [0.05, 0]\ntension = 30\nfriction = 0.3\nsliding = '{sliding}'"
        )));
        let exact: Vec<f64> = shape.s.iter().map(|s| 30.0 / (1.0 + sign * 0.45 * s)).collect();
        assert_near(&shape.tensions[0], &exact, 3e-6);
        assert_near(&[shape.tendons[0].end_tension], &[exact[100]], 1e-7);
        assert_eq!((shape.index, shape.energy), (None, None));
    }
}

#[test]
fn an_inflection_adds_to_the_angle_wherever_it_lies() {
    // On the centreline a tendon bends nothing, and turns through ∫ |û|.
    for zero in [0.005, 0.37, 0.5, 0.99] {
        let shape = solve(&unit_rod(&format!(
            "curvature = [0, '4*(s - {zero})', 0]\n[[tendon]]\noffset = [0, 0]\ntension = 1\nfriction = 0.4"
        )));
        let angle: f64 = 2.0 * (zero * zero + (1.0 - zero) * (1.0 - zero));
        assert_near(&[shape.tendons[0].end_tension], &[(-0.4 * angle).exp()], 2e-8);
    }
}

#[test]
fn a_knot_follows_an_inflection_that_moves() {
    let rest = "curvature = [0, '4*(s - zero)', 0]\n[[tendon]]\noffset = [0, 0]\ntension = 1\nfriction = 0.4";
    let problem = lepage::Problem::from_toml(&format!("parameters.zero = 0\n{}", unit_rod(rest))).unwrap();
    let mut solver = lepage::Solver::new(&problem.compile().unwrap());
    for step in 0..400 {
        let zero = 0.5 + 0.6 * (0.05 * f64::from(step)).sin();
        solver.set("zero", zero).unwrap();
        let solution = solver.solve_warm().unwrap();
        let angle = 2.0 * (zero * zero.abs() + (1.0 - zero) * (1.0 - zero).abs());
        assert_near(&[solution.tendons()[0].end_tension], &[(-0.4 * angle).exp()], 1e-8);
        assert!(solution.elements() < 20, "{} elements at step {step}", solution.elements());
    }
}

/// Marches from the base in short cells. In each, the rod and two tendons together carry the force on the tip and its
/// moment, and each tension falls by the angle between the tendon's directions in this cell and the last.
/// Returns the tip, the moment that is left there, and the tensions at the tendons' ends.
fn march(base_moment: [f64; 3], force: Vector3<f64>, sense: f64) -> Vec<f64> {
    const CELLS: usize = 8000;
    let (mut position, mut frame) = (Vector3::zeros(), UnitQuaternion::identity());
    let (mut u, mut tensions, mut directions) = (Vector3::zeros(), [25.0, 12.0], [None::<Vector3<f64>>; 2]);
    // Cells of no length give the directions at the ends, and on both sides of the second tendon's end.
    let half = |from: usize| {
        [(from, 0.0)].into_iter().chain((from..from + CELLS / 2).map(|i| (i, 1.0))).chain([(from + CELLS / 2, 0.0)])
    };
    for (count, (cell, width)) in half(0).map(|cell| (2, cell)).chain(half(CELLS / 2).map(|cell| (1, cell))) {
        let (h, s) = (width / CELLS as f64, (cell as f64 + 0.5 * width) / CELLS as f64);
        let (sin, cos) = (3.0 * s).sin_cos();
        let routes = [
            (Vector3::new(cos, sin, 0.0) * 0.06, Vector3::new(-sin, cos, 0.0) * 0.18),
            (Vector3::new(0.0, 0.02 * s - 0.05, 0.0), Vector3::new(0.0, 0.02, 0.0)),
        ];
        let mut trial = (tensions, directions);
        for _ in 0..30 {
            let middle = frame * UnitQuaternion::new(u * (h / 2.0));
            let centre = position + frame * Vector3::z() * (h / 2.0);
            let mut moment = middle.inverse() * (Vector3::from(base_moment) - centre.cross(&force));
            for (i, (offset, slope)) in routes.iter().enumerate().take(count) {
                let along = (Vector3::z() + u.cross(offset) + slope).normalize();
                let turn = directions[i].map_or(0.0, |last| last.cross(&(middle * along)).norm().asin());
                (trial.0[i], trial.1[i]) = (tensions[i] * (-sense * 0.25 * turn).exp(), Some(middle * along));
                moment -= offset.cross(&along) * trial.0[i];
            }
            u = moment.component_div(&Vector3::new(1.0, 1.0, 0.8));
        }
        (tensions, directions) = trial;
        position += frame * UnitQuaternion::new(u * (h / 2.0)) * Vector3::z() * h;
        frame *= UnitQuaternion::new(u * h);
    }
    position.iter().chain(&(Vector3::from(base_moment) - position.cross(&force))).chain(&tensions).copied().collect()
}

#[test]
fn helical_and_converging_tendons_under_load_agree_with_a_balance_of_forces() {
    for sense in [1.0, -1.0] {
        let rubbing = format!("friction = 0.25\nsliding = {sense}");
        let shape = solve(&unit_rod(&format!(
            "[tip]\nforce = [0.6, -0.9, 0.4]\n[[tendon]]\nradius = 0.06\nangle = '3*s'\ntension = 25\n{rubbing}\n\
             [[tendon]]\noffset = [0, '0.02*s - 0.05']\nend = 0.5\ntension = 12\n{rubbing}"
        )));
        let marched = march(shape.base.unwrap().moment, Vector3::new(0.6, -0.9, 0.4), sense);
        assert_near(&marched[..6], &[tip(&shape), [0.0; 3]].concat(), 1e-7);
        assert_near(&marched[6..], &[shape.tendons[0].end_tension, shape.tendons[1].end_tension], 2e-6);
    }
}

/// The tip is that of shooting on `θ′ = M + rT exp(-μ|θ|)`, `M′ = -F sin θ`. Its other root is at -0.1100654.
#[test]
fn a_column_just_past_its_critical_load_leans_towards_a_tendon_that_rubs() {
    let shape = solve(
        "rod = { length = 1, stiffness = [2, 1, 0.8] }\ntip = { force = [0, 0, -2.47726] }
         tendon = [{ radius = 0.01, angle = 0, tension = 0.0049, friction = 0.2 }]",
    );
    assert_near(&tip(&shape)[..1], &[0.1162406787], 1e-8);
}
