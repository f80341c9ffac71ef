//! Shapes that can move at no cost: which is returned, and what can be derived of it.

use crate::{assert_near, distance, integral, root};
use lepage::{Fit, Measurements, Problem, Quantity, Solver, Start, Target};
use std::f64::consts::FRAC_PI_2;

/// Round rods of length `l` and stiffness `b`, each with a neutral mode.
const ROUND: [&str; 10] = [
    "rod.curvature = ['3.4/l', 0, '1/l']\nbase.support = 'pinned'\ntip = { support = 'pinned', position = [0, 0, '0.4*l'] }",
    "rod.curvature = [0, 0, '3/l']\ntip = { support = 'clamped', position = [0, 0, '0.85*l'], twist = 3.7 }",
    "rod.curvature = [0, 0, '2.19/l']\ntip = { support = 'clamped', position = [0, 0, '0.892*l'], twist = 7.508 }",
    "rod.curvature = [0, 0, '2.47/l']\ntip = { support = 'clamped', position = [0, 0, '0.322*l'], twist = 8.476 }",
    "rod.curvature = [0, '1.5/l', '0.2/l']\nbase.support = 'pinned'\ntip = { support = 'pinned', slide = [0, 0, 1], position = [0, 0, '0.5*l'], force = [0, 0, '-15*b/l^2'] }",
    "tip.force = [0, 0, '-4*b/l^2']",
    "tip = { support = 'clamped', position = [0, 0, '0.8*l'] }",
    "tip = { support = 'clamped', slide = [0, 0, 1], twist = 12 }",
    "tip = { support = 'ring', twist = 12 }",
    "base.support = 'pinned'\ntip = { support = 'pinned', position = ['0.3*l', 0, '0.6*l'] }",
];

fn solver(rest: &str) -> Solver {
    let rod = "parameters = { l = 1, b = 1, P = 4, f = 0 }\nrod.length = 'l'\nrod.stiffness = ['b', 'b', '0.8*b']";
    Solver::new(&Problem::from_toml(&format!("{rod}\n{rest}")).unwrap().compile().unwrap())
}

#[test]
fn the_choice_among_equal_shapes_depends_on_neither_tolerance_nor_units() {
    for rest in ROUND {
        let shape = |tolerance: f64, length: f64, stiffness: f64| {
            let mut solver = solver(rest);
            solver.set_tolerance(tolerance).unwrap();
            solver.parameters_mut()[..2].copy_from_slice(&[length, stiffness]);
            let shape = solver.solve().unwrap().sample(9).unwrap();
            assert!(shape.notes.iter().any(|note| note.contains("neutral")), "{rest}");
            let positions = shape.position.concat().into_iter().map(|x| x / length);
            positions.chain(shape.quaternion.concat()).collect::<Vec<f64>>()
        };
        let first = shape(1e-11, 1.0, 1.0);
        for (tolerance, length, stiffness) in
            [(1e-4, 1.0, 1.0), (1e-8, 1.0, 1.0), (1e-8, 37.0, 3e5), (1e-6, 1e-3, 2e-7)]
        {
            let apart = distance(&shape(tolerance, length, stiffness), &first);
            assert!(apart < 3.0 * tolerance, "{apart:e} at {tolerance:e}, {length}: {rest}");
        }
    }
}

/// The height of the tip of Euler's elastica, of unit length and stiffness.
fn height(load: f64) -> f64 {
    let elliptic =
        |k: f64, power: f64| FRAC_PI_2 * integral(|x| (1.0 - (k * (FRAC_PI_2 * x).sin()).powi(2)).powf(power));
    let k = root(|k| elliptic(k, -0.5) - load.sqrt(), 0.0, 0.99);
    2.0 * elliptic(k, 0.5) / load.sqrt() - 1.0
}

#[test]
fn a_buckled_round_column_has_the_derivatives_that_its_whirl_leaves_alone() {
    let mut solver = solver("tip.force = [0, 0, '-P']");
    let tip = solver.solve().unwrap().sample(2).unwrap().position[1];
    let jacobian = solver.jacobian(&["P"]).unwrap();
    assert_near(&jacobian.columns[0][2..3], &[(height(4.0001) - height(3.9999)) / 2e-4], 1e-7);
    let [whirl] = jacobian.neutral[..] else { panic!("{jacobian:?}") };
    assert_near(&[whirl[0] * tip[0] + whirl[1] * tip[1], whirl[2]], &[0.0; 2], 1e-7);
    assert!(whirl[0].hypot(whirl[1]) > 0.1);

    let heights = Measurements::new().column("P", [4.0, 5.0]).column("z", [4.0, 5.0].map(|load| height(load / 1.2)));
    assert_near(&[solver.fit(&Fit::new(["b"]), &heights, |_| ()).unwrap().parameters["b"]], &[1.2], 1e-6);
    let sideways = solver.fit(&Fit::new(["b"]), &heights.column("y", [0.1, 0.2]), |_| ());
    assert!(sideways.unwrap_err().to_string().contains("neutral mode"));
}

#[test]
fn the_margin_has_a_slope_beside_neutral_modes() {
    for (ends, at) in [("clamped", 0.8), ("pinned", 0.7), ("pinned", 0.9)] {
        let mut solver =
            solver(&format!("base.support = '{ends}'\ntip = {{ support = '{ends}', position = [0, 0, 'f'] }}"));
        let mut margin = |height: f64| {
            solver.set("f", height).and_then(|()| solver.solve().map(drop)).unwrap();
            solver.read(&[Quantity::Margin]).unwrap()[0]
        };
        let [below, above, _] = [at - 1e-4, at + 1e-4, at].map(&mut margin);
        assert_near(
            &solver.derivatives(&[Quantity::Margin], &["f"]).unwrap().columns[0],
            &[(above - below) / 2e-4],
            1e-5,
        );
    }
}

#[test]
fn a_strut_that_may_spin_reaches_a_target() {
    // A pinned strut is two cantilevers of half its length.
    let mut solver =
        solver("base.support = 'pinned'\ntip = { support = 'pinned', slide = [0, 0, 1], force = [0, 0, '-P'] }");
    solver.set("P", 11.0).unwrap();
    let reached = solver.reach(&Target::new([0.0, 0.0, height(3.0)]), &["P"]).unwrap();
    assert!(reached.is_reached);
    assert_near(&[reached.parameters["P"]], &[12.0], 1e-6);
}

#[test]
fn two_neutral_modes_add_nothing_to_the_index() {
    // An upright strut can fall over in two ways. Once it has buckled, it can also whirl and spin.
    let mut solver = solver("base.support = 'pinned'\ntip.force = [0, 0, '-P']");
    for k in 0..12 {
        solver.set("P", 10.5 + 0.3 * f64::from(k)).unwrap();
        let start = Start::from_strain("0, 3*sin(pi*s), 0").accept_unstable(true);
        assert_eq!(solver.solve_from(&start).unwrap().index(), Some(2), "{k}");
    }
}

#[test]
fn just_past_eulers_load_a_column_buckles_towards_d1() {
    for (k, tolerance) in (1..=30).zip([1e-4, 1e-8, 1e-10].into_iter().cycle()) {
        let (mut solver, load) = (solver("tip.force = [0, 0, '-P']"), FRAC_PI_2.powi(2) * (1.0 + 5e-5 * f64::from(k)));
        solver.set("P", load).unwrap();
        solver.set_tolerance(tolerance).unwrap();
        let tip = solver.solve().unwrap().tip().unwrap().position;
        assert_near(&tip[1..], &[0.0, height(load)], 3.0 * tolerance);
        assert!(tip[0] > 0.0);
    }
}

#[test]
fn just_past_its_critical_twist_a_shaft_falls_into_a_loop() {
    // It buckles at 2.861 π EI / GJ = 11.2335. A circle that takes up one turn of the twist then has less energy.
    for twist in [11.234, 11.238, 11.243] {
        let mut solver = solver(&format!("tip = {{ support = 'clamped', slide = [0, 0, 1], twist = {twist} }}"));
        let turn = std::f64::consts::TAU;
        let circle = 0.5 * turn * turn + 0.4 * (twist - turn).powi(2);
        assert_near(&[solver.solve().unwrap().energy().unwrap()], &[circle], 1e-6);
    }
}

#[test]
fn nor_does_the_choice_between_mirror_images() {
    let side = |unit: f64| {
        crate::tip(&crate::solve(&format!(
            "rod = {{ length = 1, stiffness = [{unit}, {unit}, '0.8*{unit}'] }}
             tip = {{ support = 'clamped', position = [0.05, 0, 0.67], slide = [0, 1, 0] }}
             tendon = [{{ copies = 3, radius = 0.03, angle = '2*pi*i/3', stiffness = '1000*{unit}', pull = '[0.02, 0.02, 0][i]' }}]"
        )))[1]
    };
    let first = side(1.0);
    assert!(first.abs() > 0.5 && [3.0, 0.07, 1e5, 11.0].iter().all(|&unit| (side(unit) - first).abs() < 1e-7));
}

#[test]
fn nor_does_a_loss_of_stability_just_before_the_full_load_let_the_tolerance_choose() {
    // Michell's ring is unstable from a twist of 2π√3/0.8 = 13.6035.
    let shape = |tolerance: f64| {
        let ring = crate::unit_rod("[tip]\nsupport = 'ring'\ntwist = 13.606");
        let mut solver = Solver::new(&Problem::from_toml(&ring).unwrap().compile().unwrap());
        solver.set_tolerance(tolerance).unwrap();
        solver.solve().unwrap().sample(9).unwrap().position.concat()
    };
    let apart = distance(&shape(1e-8), &shape(1e-11));
    assert!(apart < 3e-8, "{apart:e}");
}

#[test]
fn tendons_whose_moments_cancel_push_along_no_mode() {
    let mut solver =
        solver("tip.force = [0, 0, -4]\ntendon = [{ copies = 3, radius = 0.05, angle = '2*pi*i/3', tension = 'P' }]");
    solver.solve().unwrap();
    assert_near(&solver.jacobian(&["P"]).unwrap().columns[0], &[0.0; 6], 1e-9);
}

#[test]
fn a_magnet_on_a_ball_joint_turns_about_its_field_alike_at_any_tolerance() {
    let tip = |tolerance: f64| {
        let mut solver = solver(
            "rod.curvature = [1.8, 0, 1]\nrod.magnetization = [0.5, 0, 1]\nbase.support = 'pinned'
             environment.magnetic_field = [1.05, 0, 3.5]",
        );
        solver.set_tolerance(tolerance).unwrap();
        solver.solve().unwrap().tip().unwrap().position
    };
    assert_near(&tip(1e-8), &tip(1e-11), 3e-8);
}

#[test]
fn the_units_do_not_choose_between_mirror_images() {
    let tip = |unit: f64| {
        let shape = crate::solve(&format!(
            "parameters.k = {unit}\nrod = {{ length = 'k', stiffness = ['k^2', 'k^2', '0.8*k^2'] }}\ntip.force = [0, 0, -17]
             tendon = [{{ copies = 4, radius = '0.05*k', angle = 'pi/2*(i - 1)', pull = '0.007*k', stiffness = 2000 }}]"
        ));
        crate::tip(&shape).map(|x| x / unit)
    };
    [0.01, 3.0, 100.0, 1000.0].into_iter().for_each(|unit| crate::assert_near(&tip(unit), &tip(1.0), 1e-7));
}

#[test]
fn what_a_mode_changes_is_refused_even_where_the_tie_break_makes_it_stationary() {
    // The rod buckles towards +x. The side force has no torque on it there, but swings it round.
    let mut column = solver("tip.force = ['-f', 0, '-P']");
    column.solve().unwrap();
    assert!(column.jacobian(&["f"]).unwrap_err().to_string().contains("neutral mode"));
    let fitted = column.fit(&Fit::new(["b"]), &Measurements::new().column("x", [0.75]), |_| {});
    assert!(fitted.unwrap_err().to_string().contains("the x of the tip is not determined"));
}

#[test]
fn nor_do_they_on_a_strip_that_lies_oblique_to_the_axes() {
    let middle = |unit: f64, angle: f64| {
        let shape = crate::solve(&format!(
            "parameters = {{ k = {unit}, a = {angle} }}\nrod = {{ length = 'k', stiffness = ['k^2', '4*k^2', 'k^2'] }}
             base.rotation = [0, 0, 'a']\ntip = {{ support = 'clamped', position = [0, 0, '0.8*k'] }}"
        ));
        shape.position[shape.position.len() / 2].map(|x| x / unit)
    };
    for angle in [0.4, 1.1, 2.5] {
        [0.01, 3.0, 1000.0].into_iter().for_each(|unit| assert_near(&middle(unit, angle), &middle(1.0, angle), 1e-7));
    }
}

#[test]
fn turning_a_twisted_rod_between_clamps_turns_the_shape_that_is_chosen() {
    let middle = |angle: f64| {
        let (sin, cos) = angle.sin_cos();
        let shape = crate::solve(&crate::unit_rod(&format!(
            "[base]\nrotation = [{angle}, 0, 0]\n[tip]\nsupport = 'clamped'\ntwist = 3.7\nposition = [0, {}, {}]",
            -0.85 * sin,
            0.85 * cos
        )));
        let [x, y, z] = shape.position[shape.position.len() / 2];
        [x, cos * y + sin * z, cos * z - sin * y]
    };
    [0.3, 1.0, 2.2].into_iter().for_each(|angle| assert_near(&middle(angle), &middle(0.0), 1e-6));
}

#[test]
fn nor_does_the_tolerance_choose_after_a_warm_step_through_a_second_buckling() {
    let [coarse, fine] = [1e-8, 1e-10].map(|tolerance| {
        let tip = "parameters.p = 0.57\ntip = { support = 'clamped', position = [0, 0, '1 - p'] }";
        let mut solver = crate::solved(&format!("{tip}\nrod = {{ length = 1, stiffness = [1, 1, 0.8] }}"));
        solver.set_tolerance(tolerance).unwrap();
        solver.solve().unwrap();
        solver.set("p", 0.87).unwrap();
        solver.solve_warm().unwrap().sample(9).unwrap().position.concat()
    });
    assert!(distance(&coarse, &fine) < 3e-8);
}
