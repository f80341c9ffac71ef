//! Drives that remember, and commands that keep to limits.

use crate::{assert_near, distance, solved, unit_rod};
use lepage::{Example, Fit, Measurements, Quantity, Reach, Simulation, Solver, Target};

/// An arc, which turns by ten times the pull.
const ARC: &str = "[parameters]\np = 0.05\nb = 0.01\ngain = 1\n[rod]\nlength = 1\nstiffness = [1, 1, 0.8]
    [[tendon]]\noffset = [0.1, 0]\npull = 'gain*p'\nbacklash = 'b'\n[[sensor]]\nname = 'bend'\nmeasures = 'u2/10'";
const MOTOR: [f64; 7] = [0.05, 0.08, 0.075, 0.06, 0.063, 0.063, 0.09];
const PULLS: [f64; 7] = [0.05, 0.08, 0.08, 0.07, 0.07, 0.07, 0.09];

fn bend(solver: &mut Solver) -> f64 {
    solver.read(&[Quantity::Sensors]).unwrap()[0]
}

#[test]
fn a_motor_takes_up_its_backlash_before_the_pull_changes() {
    let mut solver = solved(ARC);
    for ((motor, pull), slope) in MOTOR.into_iter().zip(PULLS).zip([1.0, 1.0, 0.0, 1.0, 0.0, 0.0, 1.0]) {
        solver.set("p", motor).unwrap();
        solver.solve_warm().unwrap();
        let kept = solver.checkpoint().unwrap();
        solver.resume(&kept).unwrap();
        let found = solver.derivatives(&[Quantity::Sensors], &["p"]).unwrap();
        assert_near(&[found.values[0], found.columns[0][0]], &[pull, slope], 1e-9);
    }
    solver.set("p", 0.085).unwrap();
    solver.solve().unwrap();
    assert_near(&[bend(&mut solver)], &[0.085], 1e-10);
}

#[test]
fn a_fit_in_order_finds_the_backlash() {
    let data = Measurements::new().column("p", MOTOR).column("bend", PULLS).in_order();
    let mut solver = solved(&ARC.replace("b = 0.01\ngain = 1", "b = 0\ngain = 1.2"));
    let fitted = solver.fit(&Fit::new(["b", "gain"]), &data.sigma("bend", 1.0), drop).unwrap();
    assert_near(&[fitted.parameters["b"], fitted.parameters["gain"]], &[0.01, 1.0], 1e-8);
    // A pull that stands still has the slopes of the row that left it there.
    let (by_gain, by_play) = ([0.05, 0.08, 0.08, 0.06, 0.06, 0.06, 0.09], 3.0);
    let (square, mixed) = (by_gain.iter().map(|own| own * own).sum::<f64>(), 0.18);
    assert_near(&[fitted.covariance[0][0].unwrap()], &[square / (square * by_play - mixed * mixed)], 1e-6);
}

#[test]
fn reach_and_a_slow_motion_cross_the_backlash() {
    let mut solver = solved(ARC);
    solver.solve_warm().unwrap();
    let reached = solver.reach(&Target::new([(1.0 - 0.3f64.cos()) / 0.3, 0.0, 0.3f64.sin() / 0.3]), &["p"]).unwrap();
    assert_near(&[reached.parameters["p"]], &[0.02], 1e-7);

    let heavy = solved(&ARC.replace("length = 1", "length = 1\nmass_per_length = 1e-4\ndamping = 1e-3"));
    let run = heavy
        .simulate(
            &Simulation::until(6.0).frames(7).inputs([0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0], [("p".into(), MOTOR.into())]),
        )
        .unwrap();
    assert_near(&run.sensors["bend"], &PULLS, 1e-4);
}

#[test]
fn a_tendon_slides_the_way_that_it_last_moved() {
    let text = |sliding: &str| {
        unit_rod(&format!(
            "[parameters]\nT = 10\nF = 0\n[tip]\nforce = [0, 'F', 0]\n[[tendon]]\noffset = [0.1, 0]\ntension = 'T'\nfriction = 0.3\nsliding = '{sliding}'"
        ))
    };
    let mut solver = solved(&text("auto"));
    for (tension, force, sliding) in [(12.0, 0.0, "in"), (11.0, 0.0, "out"), (11.0, 0.1, "out"), (11.001, 0.1, "in")] {
        let mut fixed = solved(&text(sliding));
        [&mut solver, &mut fixed].into_iter().for_each(|own| own.parameters_mut().copy_from_slice(&[tension, force]));
        assert_near(
            &solver.solve_warm().unwrap().tip().unwrap().position,
            &fixed.solve().unwrap().tip().unwrap().position,
            1e-7,
        );
    }
}

/// Two tendons on one side: only the sum of their tensions counts, and bends an arc by a tenth of that.
#[test]
fn a_marker_is_aimed_within_limits_and_steps() {
    let tendon = |name: &str| format!("[[tendon]]\noffset = [0.1, 0]\ntension = '{name}'\n");
    let text = unit_rod(&format!(
        "[parameters]\na = 1\nb = 1\n[limits]\norder = '2*a <= b^2/3 < 100'\n{}{}[[marker]]\nname = 'half'\nat = 0.5\noffset = [0.2, 0, 0]",
        tendon("a"),
        tendon("b")
    ));
    let target = Target::new([1.0 - 0.8 * 0.5f64.cos(), 0.0, 0.8 * 0.5f64.sin()]);
    let reached = solved(&text).reach_with(&target, &Reach::new(["a", "b"]).marker("half")).unwrap();
    let b = 69f64.sqrt() - 3.0;
    assert_near(&[reached.parameters["a"], reached.parameters["b"]], &[10.0 - b, b], 1e-5);

    let held = solved(&text).reach_with(&target, &Reach::new(["a", "b"]).marker("half").max_step("b", 2.0)).unwrap();
    assert!(!held.is_reached && held.notes.iter().any(|own| own.contains("longest step of `b`")));
    assert_near(&[held.parameters["a"], held.parameters["b"]], &[1.5, 3.0], 1e-6);
}

#[test]
fn a_margin_stops_a_tube_short_of_its_snap() {
    let text = Example::named("snapping-tubes").unwrap().text;
    let at = |alpha: f64| {
        let mut solver = solved(text);
        solver.set("alpha", alpha).unwrap();
        solver.solve().unwrap();
        solver.solve_warm().unwrap();
        solver
    };
    let (beyond, least) =
        (at(4.0).solution().unwrap().tip().unwrap().position, 0.3 * at(2.0).read(&[Quantity::Margin]).unwrap()[0]);
    assert!(at(2.0).reach(&Target::new(beyond), &["alpha"]).unwrap().is_reached);
    for margin in [0.0, least] {
        let mut solver = at(2.0);
        let reached = solver.reach_with(&Target::new(beyond), &Reach::new(["alpha"]).margin(margin)).unwrap();
        let solution = solver.solve_warm().unwrap();
        assert!(!solution.has_snapped());
        assert_near(&[distance(&solution.tip().unwrap().position, &beyond)], &[reached.residual], 1e-6);
        assert!(solver.modes(1, 2).unwrap()[0].eigenvalue >= margin);
        // However long it presses on, it can still turn back.
        let reach = Reach::new(["alpha"]).margin(margin);
        for _ in 0..6 {
            solver.reach_with(&Target::new(beyond), &reach).unwrap();
            assert!(!solver.solve_warm().unwrap().has_snapped());
        }
        let back = at(2.0).solution().unwrap().tip().unwrap().position;
        assert!(solver.reach_with(&Target::new(back), &reach).unwrap().is_reached);
    }
}

#[test]
fn each_group_is_a_path_of_its_own_among_the_rows_of_another() {
    let twice = |own: [f64; 7]| own.map(|own| [own; 2]).concat();
    let data = Measurements::new().column("p", twice(MOTOR)).column("bend", twice(PULLS));
    let data = data.groups(["a", "b"].repeat(7)).in_order();
    assert!(solved(ARC).compare(&data).unwrap().worst < 1e-8);
    let fitted = solved(&ARC.replace("b = 0.01", "b = 0")).fit(&Fit::new(["b"]), &data, drop).unwrap();
    assert_near(&[fitted.parameters["b"]], &[0.01], 1e-8);
}
