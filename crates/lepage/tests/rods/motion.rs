//! Motions in time, against closed forms and laws.

use crate::{assert_near, distance, solve, solved, tip, unit_rod};
use lepage::{ErrorKind, Simulation, Trajectory};

/// A mass of 1/3 on a light rod, whose tip has the stiffness 3: the angular frequency is 3.
const OSCILLATOR: &str = "[parameters]\nF = 0\n[rod]\nlength = 1\nstiffness = [1, 1, 1]\nplanar = true\n[[mass]]\nmass = '1/3'\n[tip]\nforce = ['F', 0, 0]\n";
/// A rod whose loads make it turn about all its axes.
const SPATIAL: &str = "[parameters]\nk = 1\n[rod]\nlength = 1\nstiffness = [1, 1.6, 0.8]\ncurvature = [0, 0.8, 0.5]\nmass_per_length = 1\n\
                       rotary_inertia = [1e-3, 2e-3, 3e-3]\n";
const SMOOTH_STEP: &str = "sin(min(t, 1)*pi/2)^4";

#[track_caller]
fn run(text: &str, simulation: Simulation) -> Trajectory {
    let trajectory = solved(text).simulate(&simulation).unwrap();
    assert_eq!(trajectory.stopped, None);
    trajectory
}

fn totals(own: &Trajectory) -> Vec<f64> {
    own.energy.iter().zip(&own.kinetic_energy).map(|(a, b)| a.unwrap() + b).collect()
}

#[test]
fn the_order_in_time_is_four() {
    let error = |steps: u32| {
        // A tolerance that no step reaches, so that those are the caller's.
        let (mut stepper, step) = (solved(OSCILLATOR).stepper(0.1).unwrap(), 2.0 / f64::from(steps));
        stepper.advance(1.0).unwrap();
        let before = stepper.steps();
        for k in 1..=steps {
            stepper.set("F", 1e-4 * step * f64::from(k)).unwrap();
            stepper.advance(step).unwrap();
        }
        assert_eq!(stepper.steps() - before, steps as usize);
        (stepper.tip().position[0] / 1e-4 - (2.0 - 6f64.sin() / 3.0) / 3.0).abs()
    };
    let order = (error(10) / error(20)).log2();
    assert!((3.8..4.3).contains(&order), "{order}");
}

#[test]
fn a_drive_may_jump_at_any_time_and_a_table_have_corners() {
    let pulse =
        run(OSCILLATOR, Simulation::until(3.0).frames(7).tolerance(1e-9).drive("F", "3e-3*steps(t, [0, 0.7], [1, 0])"));
    let ramp =
        Simulation::until(3.0).frames(7).tolerance(1e-9).inputs([0.0, 0.7], [("F".to_owned(), vec![0.0, 2.1e-3])]);
    let ramp = run(OSCILLATOR, ramp);
    for (frame, &t) in pulse.time.iter().enumerate() {
        let response = |of: fn(f64) -> f64| 1e-3 * (of(t) - of((t - 0.7).max(0.0)));
        assert_near(&[pulse.tip.position[frame][0]], &[response(|t| 1.0 - (3.0 * t).cos())], 2e-8);
        assert_near(&[ramp.tip.position[frame][0]], &[response(|t| t - (3.0 * t).sin() / 3.0)], 2e-8);
    }
}

#[test]
fn a_base_that_moves_leaves_its_mass_behind() {
    let shaken = run(
        &format!("{}[base]\nposition = ['F', 0, 0]", OSCILLATOR.replace("['F', 0, 0]", "[0, 0, 0]")),
        Simulation::until(2.0).frames(5).tolerance(1e-8).drive("F", "1e-3*t"),
    );
    for (t, position) in shaken.time.iter().zip(shaken.tip.position) {
        assert_near(&[position[0]], &[1e-3 * (t - (3.0 * t).sin() / 3.0)], 2e-8);
    }
}

#[test]
fn an_undamped_rod_keeps_its_energy() {
    let text = format!(
        "{SPATIAL}[environment]\ngravity = [0, -2, 0]\n[tip]\nforce = ['2*k', '1.5*k', 0]\n[[mass]]\nmass = 0.2\noffset = [0.05, 0, 0]\ninertia = [0.002, 0.003, 0.004]"
    );
    for tolerance in [1e-4, 1e-6] {
        let own = run(
            &text,
            Simulation::until(5.0).frames(21).tolerance(tolerance).drive("k", &format!("1 - {SMOOTH_STEP}")),
        );
        let (totals, most) = (totals(&own), own.kinetic_energy.iter().fold(0.0, |most, own| own.max(most)));
        assert!(
            most > 0.2 && totals[4..].iter().all(|own| (own - totals[4]).abs() < 10.0 * tolerance * most),
            "{totals:?}"
        );
    }
}

/// Its points are read a moment apart, and their differences give its momenta.
#[test]
fn a_free_rod_keeps_its_momenta() {
    let text = format!(
        "{}[base]\nsupport = 'free'\n[tip]\nforce = ['k', '2*k', 0]",
        SPATIAL.replace("k = 1", "k = 0").replace("[1e-3, 2e-3, 3e-3]", "[0, 0, 0]\ndamping = 0.01")
    );
    let (mut stepper, moment) = (solved(&text).stepper(1e-7).unwrap(), 1e-3);
    for k in [1.0, 0.0] {
        stepper.set("k", k).unwrap();
        stepper.advance(0.3).unwrap();
    }
    let mut momenta = || {
        let [before, after] = [0.5, moment].map(|wait| {
            stepper.advance(wait).unwrap();
            Vec::from_iter(
                (0..=100).map(|i| nalgebra::Vector3::from(stepper.pose_at(0.01 * f64::from(i)).unwrap().position)),
            )
        });
        let weight = |i: usize| if i.is_multiple_of(100) { 1.0 } else { (2 + 2 * (i % 2)) as f64 } / (300.0 * moment);
        let sum = |of: &dyn Fn(usize) -> nalgebra::Vector3<f64>| {
            (0..=100).map(|i| weight(i) * of(i)).sum::<nalgebra::Vector3<f64>>()
        };
        [sum(&|i| after[i] - before[i]), sum(&|i| before[i].cross(&after[i]))]
    };
    let ([linear, angular], [later, then]) = (momenta(), momenta());
    [linear, later].iter().for_each(|own| assert_near(own.as_slice(), &[0.3, 0.6, 0.0], 1e-6));
    assert!(angular.norm() > 0.3 && (angular - then).norm() < 1e-5, "{angular} {then}");
}

#[test]
fn a_damped_motion_ends_in_the_shape_of_a_solve() {
    let damped = "mass_per_length = 1\ndamping = 0.1\ndrag = 6";
    let rod = |rest: &str| unit_rod(&format!("{damped}\n{rest}"));
    let tube = |curvature: f64, rotation: &str| {
        format!(
            "[[tube]]\nlength = 1\nstiffness = [1, 1, 0.8]\ncurvature = {curvature}\nrotation = '{rotation}'\n{damped}\n"
        )
    };
    let leg = |x: f64| {
        format!(
            "[[rod]]\nstiffness = [1, 1, 0.8]\n{damped}\nbase = {{ position = [{x}, 0, 0] }}\ntip = {{ on = 'top', position = [{x}, 0, 0] }}\n"
        )
    };
    for text in [
        rod(
            "[[tendon]]\noffset = [0.1, 0]\npull = '0.1*k'\n[[tendon]]\noffset = [0, 0.1]\npull = '0.05 - 0.1*k'\nstiffness = 500",
        ),
        rod(
            "model = 'cosserat'\naxial_stiffness = [50, 50, 100]\n[[chamber]]\noffset = [0.1, 0]\narea = 1\npressure = '5*k'",
        ),
        rod("curvature = [0, 2, 0]\n[tip]\nsupport = 'clamped'\ntwist = 'k'\nposition = ['0.7 - 0.1*k', 0, 0.45]"),
        rod(
            "[tip]\nforce = ['3*k', 0.5, 0]\n[[obstacle]]\nshape = 'plane'\nposition = [0.3, 0, 0]\nnormal = [-1, 0, 0]",
        ),
        tube(1.0, "2*k") + &tube(0.7, "0"),
        format!(
            "{}{}[[body]]\nname = 'top'\nposition = [0, 0, 1]\nmass = 0.2\ninertia = [0.01, 0.01, 0.01]\nforce = ['5*k', 'k', 0]",
            leg(0.1),
            leg(-0.1)
        ),
    ] {
        let at = |k: f64| format!("[parameters]\nk = {k}\n{text}");
        let (own, shape) =
            (run(&at(0.0), Simulation::until(30.0).frames(2).tolerance(1e-6).drive("k", SMOOTH_STEP)), solve(&at(1.0)));
        assert_near(&own.tip.position[1], &tip(&shape), 1e-6);
        assert_near(&[own.energy[1].unwrap(), own.kinetic_energy[1]], &[shape.energy.unwrap(), 0.0], 1e-5);
    }
}

/// The mass stops dead where its swing meets the stop, and stays there while the force holds it.
#[test]
fn a_wall_and_a_tendon_end_a_swing_without_a_bounce() {
    let wall = "[[obstacle]]\nshape = 'plane'\nposition = [0.005, 0, 0]\nnormal = [-1, 0, 0]";
    let cable = "[[tendon]]\nfrom = { position = [-1, 0, 1] }\nto = { on = 'rod' }\npull = -0.005";
    // If it could not stretch, the blow would set the mass ringing along the rod, infinitely fast where that is straight.
    let stretching = OSCILLATOR.replace("planar", "model = 'cosserat'\naxial_stiffness = [inf, inf, 100]\nplanar");
    for stop in [wall, cable] {
        let own = run(
            &format!("{stretching}{stop}"),
            Simulation::until(3.0).frames(31).tolerance(1e-6).drive("F", "steps(t, [0, 1.5], [0.03, 0])"),
        );
        for (&t, position) in own.time.iter().zip(&own.tip.position) {
            let expected = if t < 1.5 {
                (0.01 * (1.0 - (3.0 * t.min(0.5)).cos())).min(0.005)
            } else {
                0.005 * (3.0 * (t - 1.5)).cos()
            };
            assert_near(&[position[0]], &[expected], 3e-6);
        }
    }
}

#[test]
fn an_arch_is_seen_to_snap() {
    let arch = lepage::Example::named("arch")
        .unwrap()
        .text
        .replace("[rod]", "[rod]\nmass_per_length = 1\ndamping = 0.05\ndrag = 4");
    let own = run(&arch, Simulation::until(40.0).frames(81).drive("P", "min(5 + t, 10)"));
    let mut solver = solved(&arch);
    solver.set("P", 10.0).unwrap();
    let snapped = solver.solve_warm().unwrap();
    assert!(snapped.notes().iter().any(|note| note.contains("lost stability")));
    assert_near(&[own.energy[80].unwrap()], &[snapped.energy().unwrap()], 1e-3);
    assert!(own.kinetic_energy.iter().any(|&own| own > 0.1));
}

#[test]
fn a_stepper_that_jumps_is_a_run_that_does() {
    let text = format!("{SPATIAL}damping = 0.005\n[tip]\nforce = ['2*k', '1.5*k', 0]");
    let (own, mut stepper) = (
        run(&text, Simulation::until(1.0).frames(2).tolerance(1e-6).drive("k", "0")),
        solved(&text).stepper(1e-6).unwrap(),
    );
    stepper.jump("k", 0.0).unwrap();
    (0..7).for_each(|_| stepper.advance(1.0 / 7.0).unwrap());
    assert!(distance(&own.tip.position[0], &own.tip.position[1]) > 0.5);
    assert_near(&stepper.tip().position, &own.tip.position[1], 2e-6);
}

#[test]
fn a_run_that_cannot_go_on_keeps_its_frames() {
    let own = solved(OSCILLATOR).simulate(&Simulation::until(2.0).frames(21).drive("F", "sqrt(1.05 - t) - 1")).unwrap();
    assert_eq!(own.time.len(), 11);
    assert!(own.stopped.unwrap().to_string().contains("t = 1.05"));
}

#[test]
fn bad_drives_are_refused_by_name() {
    let solver = solved(&format!(
        "[parameters]\nF = 1\nc = 0\na = 0.5\n{}",
        unit_rod("mass_per_length = 1\ncurvature = [0, 'c', 0]\n[[load]]\nat = 'a'\nforce = ['F', 0, 0]")
    ));
    let (run, column) = (|| Simulation::until(1.0), |values: [f64; 2]| [("F".to_owned(), values.to_vec())]);
    for (simulation, words) in [
        (run().drive("G", "t"), "`G`"),
        (run().drive("c", "t"), "geometry"),
        (run().drive("a", "t"), "geometry"),
        (run().drive("F", "s"), "cannot be read"),
        (run().drive("F", "[t, t]"), "one number"),
        (run().drive("F", "2 m"), "wrong kind"),
        (run().drive("F", "1").inputs([0.0, 1.0], column([0.0; 2])), "twice"),
        (run().inputs([1.0, 1.0], column([0.0; 2])), "increase"),
        (run().inputs([0.0, 1.0], column([0.0, f64::NAN])), "row 2"),
        (run().frames(1), "frames"),
        (run().tolerance(0.0), "tolerance"),
        (Simulation::until(-1.0), "positive"),
    ] {
        let refusal = solver.simulate(&simulation).unwrap_err();
        assert!(refusal.kind() == ErrorKind::BadInput && refusal.to_string().contains(words), "{refusal}");
    }
}

/// Steps that kept in time with it would all take the same false mean from it.
#[test]
fn a_drive_much_faster_than_the_rod_is_resolved() {
    let (own, fast) =
        (run(OSCILLATOR, Simulation::until(2.0).drive("F", "0.1*sin(100*pi*t)")), 100.0 * std::f64::consts::PI);
    for (&t, position) in own.time.iter().zip(&own.tip.position) {
        let expected = 0.3 / (9.0 - fast * fast) * ((fast * t).sin() - fast / 3.0 * (3.0 * t).sin());
        assert_near(&[position[0]], &[expected], 1e-5);
    }
}

#[test]
fn a_rod_that_falls_on_a_table_loses_energy_and_lies_down() {
    for model in ["", "model = 'cosserat'\naxial_stiffness = [1e5, 1e5, 1e5]"] {
        let table = "[[obstacle]]\nshape = 'plane'\nposition = [0.2, 0, 0]\nnormal = [-1, 0, 0]";
        let rod = format!(
            "{model}\nmass_per_length = 1\ndamping = 0.01\n[parameters]\ng = 0\n[environment]\ngravity = ['g', 0, 0]\n{table}"
        );
        let own = run(&unit_rod(&rod), Simulation::until(3.0).drive("g", "20"));
        assert!(totals(&own).windows(2).all(|pair| pair[1] < pair[0] + 1e-3));
        assert_near(&own.tip.position[100], &tip(&solve(&unit_rod(&rod.replace("g = 0\n", "g = 20\n")))), 3e-4);
    }
}

#[test]
fn an_arm_lets_go_of_what_it_wraps() {
    let text = lepage::Example::named("wrapping-arm").unwrap().text;
    let text = text.replace("[rod]", "[rod]\nmass_per_length = 0.1\ndamping = 0.01\ndrag = 1");
    let own = run(&text, Simulation::until(3.0).drive("T", "7*max(1 - t, 0)"));
    assert_near(&own.tip.position[100], &[0.0, 0.0, 0.3], 1e-3);
}

#[test]
fn steps_may_be_as_short_as_the_caller_likes() {
    let beam = unit_rod("mass_per_length = 1\ndamping = 0.01\n[parameters]\nF = 0\n[tip]\nforce = ['F', 0, 0]");
    let after = |step: f64, count: usize| {
        let mut stepper = solved(&beam).stepper(1e-4).unwrap();
        stepper.jump("F", 0.1).unwrap();
        stepper.advance(0.3).unwrap();
        (0..count).for_each(|_| stepper.advance(step).unwrap());
        stepper.advance(1.0 - stepper.time()).unwrap();
        stepper.tip().position
    };
    for (step, count) in [(1e-5, 5000), (1e-9, 100), (1e-16, 1)] {
        assert_near(&after(step, count), &after(0.1, 1), 1e-5);
    }
}

#[test]
fn a_step_that_fails_forgets_its_targets() {
    let text = unit_rod(
        "mass_per_length = 1\ndamping = 0.01\n[parameters]\nT = 1\n[[tendon]]\noffset = [0.05, 0]\ntension = 'T'",
    );
    let mut stepper = solved(&text).stepper(1e-4).unwrap();
    stepper.set("T", -1.0).unwrap();
    stepper.advance(0.1).unwrap_err();
    let reached = stepper.parameters().to_vec();
    stepper.advance(1.0).unwrap();
    assert_eq!(stepper.parameters(), reached);
}

/// Its centre moves as Newton's law says.
#[test]
fn a_free_rod_that_spins_flies_straight() {
    let rod = "mass_per_length = 1\ndamping = 0.01\nrotary_inertia = [1e-3, 1e-3, 2e-3]\n[parameters]\nF = 0\n";
    let text =
        unit_rod(&format!("{rod}[base]\nsupport = 'free'\n[tip]\nforce = ['F', 0, 'F']\nmoment = [0, 0, 'F/40']"));
    let mut stepper = solved(&text).stepper(1e-4).unwrap();
    for (force, time) in [(2.0, 0.3), (0.0, 3.0)] {
        stepper.jump("F", force).unwrap();
        stepper.advance(time).unwrap();
    }
    let at = |k: i32| stepper.pose_at((f64::from(k) + 0.5) / 100.0).unwrap().position;
    let centre = [0, 1, 2].map(|i| (0..100).map(|k| at(k)[i]).sum::<f64>() / 100.0);
    assert_near(&centre, &[1.89, 0.0, 2.39], 3e-4);
}

#[test]
fn an_undamped_rod_may_fall_almost_flat() {
    let base = "[base]\nsupport = 'free'\nrotation = [0, 1.45, 0]\nposition = [0, 0, 0.2]\n[environment]\ngravity = [0, 0, '-g']\n";
    let floor = "[[obstacle]]\nshape = 'plane'\nposition = [0, 0, 0]\nnormal = [0, 0, 1]";
    let text = unit_rod(&format!("mass_per_length = 1\nplanar = true\n[parameters]\ng = 0\n{base}{floor}"));
    let energies = totals(&run(&text, Simulation::until(0.26).frames(53).drive("g", "9.81")));
    assert!(
        energies[1..].windows(2).all(|own| own[1] < own[0] + 1e-3) && energies[52] < energies[1] - 0.1,
        "{energies:?}"
    );
}

/// It flies on at the speed of the winch, 2, from a height of 0.1.
#[test]
fn a_cable_does_not_hold_back_a_mass_that_it_has_thrown() {
    let text = "[parameters]\nq = 0\n[environment]\ngravity = [0, 0, -10]\n[assembly]\ntip = 'load'
        [[body]]\nname = 'load'\nposition = [0, 0, -1]\nmass = 1\nsupport = 'clamped'\nslide = [0, 0, 1]
        [[rod]]\nlength = 1\nstiffness = [1, 1, 1]\nbase = { on = 'load' }
        [[tendon]]\nfrom = { position = [0, 0, 0] }\nto = { on = 'load' }\npull = 'q'";
    for (drive, expected) in
        [("min(10*t^2, 0.1)", [-1.0, -0.9, -0.75, -0.7, -0.75]), ("-3*t", [-1.0, -1.05, -1.2, -1.45, -1.8])]
    {
        let own = run(text, Simulation::until(0.4).frames(5).drive("q", drive));
        assert_near(&Vec::from_iter(own.tip.position.iter().map(|own| own[2])), &expected, 1e-4);
    }
}

#[test]
fn a_short_face_stops_a_rod_that_is_parallel_to_it() {
    let text = unit_rod(
        "mass_per_length = 1\ndamping = 0.05\nplanar = true\n[parameters]\ng = 0\n[base]\nslide = [1, 0, 0]
        [environment]\ngravity = ['g', 0, 0]\n[[obstacle]]\nshape = 'box'\nsize = [0.04, 1, 0.1]\nposition = [0.07, 0, 0.8]",
    );
    let mut stepper = solved(&text).stepper(1e-4).unwrap();
    stepper.jump("g", 1.0).unwrap();
    stepper.advance(1.0).unwrap();
    let places = (0..=200).map(|k| stepper.pose_at(f64::from(k) / 200.0).unwrap().position);
    let farthest = places.filter(|own| (0.75..0.85).contains(&own[2])).fold(0.0, |most, own| own[0].max(most));
    assert!((0.048..0.0501).contains(&farthest), "{farthest}");
}

/// It falls for 0.2, is in the wall for `(π + 2 atan(5/ω))/ω`, and leaves at the speed 1.
#[test]
fn a_soft_wall_throws_a_rod_back() {
    let text = unit_rod(
        "mass_per_length = 1\nplanar = true\n[parameters]\ng = 0\n[base]\nslide = [1, 0, 0]\n[[load]]\nforce_per_length = ['g', 0, 0]
        [[obstacle]]\nshape = 'plane'\nposition = [0.1, 0, 0]\nnormal = [-1, 0, 0]\nstiffness = 490000",
    );
    let flight = 0.39 - 0.2 - (std::f64::consts::PI + 2.0 * (5.0f64 / 700.0).atan()) / 700.0;
    let own = run(&text, Simulation::until(0.39).frames(2).tolerance(1e-6).drive("g", "5"));
    assert_near(&[own.tip.position[1][0]], &[0.1 - flight + 2.5 * flight * flight], 1e-4);
}

#[test]
fn a_soft_peg_carries_a_rod_along() {
    let text = "[parameters]\nw = -0.3\n[rod]\nlength = 1\nstiffness = [100, 100, 100]\nmass_per_length = 1\ndamping = 0.01\nplanar = true
        [[obstacle]]\nshape = 'cylinder'\nposition = ['w', 0, 0.613]\naxis = [0, 1, 0]\nradius = 0.01\nstiffness = 1e7";
    let own = run(text, Simulation::until(1.0).frames(3).inputs([0.5, 0.9], [("w".into(), vec![-0.3, 0.1])]));
    assert!(own.tip.position[2][0] > 0.19);
}

/// A brief pulse acts as its impulse, here `1e-3 √π / 100`, at the time 0.33.
#[test]
fn a_ramp_through_a_pulse_is_felt() {
    let text = OSCILLATOR.replace("['F', 0, 0]", "['1e-3*exp(-(F - 33)^2)', 0, 0]");
    let expected = 1e-5 * std::f64::consts::PI.sqrt() * (3.0f64 * (3.0 - 0.33)).sin();
    let mut stepper = solved(&text).stepper(1e-7).unwrap();
    stepper.set("F", 300.0).unwrap();
    stepper.advance(3.0).unwrap();
    let table = Simulation::until(3.0).frames(2).tolerance(1e-7).inputs([0.0, 3.0], [("F".into(), vec![0.0, 300.0])]);
    assert_near(&[stepper.tip().position[0], run(&text, table).tip.position[1][0]], &[expected; 2], 2e-7);
}

/// The tip is that of a linear beam of 20 modes, with exact contact and backward Euler's steps of 5e-6.
#[test]
fn a_sphere_that_strikes_and_slides_gives_no_false_kick() {
    let text = unit_rod(
        "mass_per_length = 1\ndamping = 0.02\ncontact_radius = 0.01\n[parameters]\na = -1
        [[obstacle]]\nshape = 'sphere'\nposition = ['a', 0.08, 0.9]\nradius = 0.1",
    );
    for (tolerance, frames) in [(1e-4, 11), (3e-5, 101)] {
        let own = run(&text, Simulation::until(0.5).frames(frames).tolerance(tolerance).drive("a", "2.5*t - 1"));
        assert_near(&own.tip.position[frames - 1][..2], &[0.11774, -0.12635], 1.5e-3);
    }
}

#[test]
fn a_stiff_pendulum_keeps_its_energy() {
    let text = "parameters.g = 0\nenvironment.gravity = ['g', 0, 0]\nbase.support = 'pinned'
        rod = { length = 1, stiffness = [1e7, 1e7, 1e7], mass_per_length = 1, planar = true }";
    for tolerance in [1e-3, 1e-4, 1e-5] {
        // It falls through the energy 5, and swings for two and a half periods.
        let energies = totals(&run(text, Simulation::until(5.0).frames(11).tolerance(tolerance).drive("g", "10")));
        assert_near(&energies[1..], &[energies[1]; 10], 5.0 * tolerance);
    }
}

#[test]
fn a_rotor_keeps_its_speed_though_its_spin_has_no_mass() {
    let text = "parameters.M = 0\nbase.support = 'pinned'\ntip.moment = [0, 'M', 0]
        rod = { length = 1, stiffness = [1e8, 1e8, 1e8], mass_per_length = 1 }";
    let turning = run(text, Simulation::until(6.0).frames(7).drive("M", "8*sin(pi*min(t, 1))^2"));
    // The impulse is 4, and the moment of inertia 1/3.
    assert_near(&turning.kinetic_energy[1..], &[24.0; 6], 24.0 * 1e-4);
}

#[test]
fn a_slide_that_turns_flings_its_rod_outwards() {
    let text = "parameters.a = 0\nbase = { rotation = [0, 'a', 0], slide = ['sin(a)', 0, 'cos(a)'] }
        rod = { length = 1, stiffness = [1e6, 1e6, 1e6], mass_per_length = 1, damping = 1e-3 }";
    let flung = run(text, Simulation::until(2.0).frames(5).drive("a", "t"));
    for (&t, tip) in flung.time.iter().zip(&flung.tip.position) {
        // Its middle is a bead on a turning wire.
        let radius = 0.5 + 0.5 * t.cosh();
        assert_near(tip, &[radius * t.sin(), 0.0, radius * t.cos()], 1e-4);
    }
}

#[test]
fn a_narrow_lump_of_mass_counts_though_statics_never_saw_it() {
    let text = "parameters.F = 0\nbase.slide = [0, 0, 1]\ntip.force = [0, 0, 'F']
        rod = { length = 1, stiffness = [1, 1, 1], planar = true, mass_per_length = '1 + 100*exp(-((s - 0.63)/0.004)^2)' }";
    let pulled = run(text, Simulation::until(1.0).frames(2).drive("F", "1"));
    let mass = 1.0 + 0.4 * std::f64::consts::PI.sqrt();
    assert_near(&pulled.tip.position[1], &[0.0, 0.0, 1.0 + 0.5 / mass], 1e-4);
}

/// A mass is lifted by `0.15 (1 − cos 4t)`, until that slows down faster than gravity can. It then flies.
#[test]
fn what_is_thrown_by_something_rigid_flies_to_the_tolerance() {
    let rod = "parameters.h = 0\nenvironment.gravity = [0, 0, -1]\n[[rod]]\nlength = 1\nstiffness = [1e6, 1e6, 1e6]\nmass_per_length = 1\ndamping = 1e-3";
    let by_cable = format!(
        "assembly.tip = 'b'\n{rod}\nbase.on = 'b'\n[[body]]\nname = 'b'\nmass = 1\nsupport = 'clamped'\nslide = [0, 0, 1]
        [[tendon]]\nfrom.position = [0, 0, 2]\nto.on = 'b'\npull = 'h'"
    );
    let by_floor = rod.replace("[[rod]]", "[rod]").replace("[0, 0, -1]", "[0, 0, 1]")
        + "\n[base]\nslide = [0, 0, 1]\n[[obstacle]]\nshape = 'plane'\nposition = [0, 0, '1 - h']\nnormal = [0, 0, -1]";
    let phase = (-1.0f64 / 2.4).acos();
    let flight = 1.8 - phase / 4.0;
    let height = 0.15 * (1.0 - phase.cos()) + 0.6 * phase.sin() * flight - 0.5 * flight * flight;
    for (text, expected) in [(by_cable, height), (by_floor, 1.0 - height)] {
        for tolerance in [1e-4, 1e-6, 1e-8] {
            let own = run(&text, Simulation::until(1.8).frames(2).tolerance(tolerance).drive("h", "0.3*sin(2*t)^2"));
            assert_near(&[own.tip.position[1][2]], &[expected], 3.0 * tolerance);
        }
    }
}

/// A mass on a light bar, which has the angular frequency 10.
#[test]
fn a_stop_closes_and_opens_on_time() {
    let bar = "parameters.p = 0\nrod = { length = 1, model = 'cosserat', stiffness = [1e3, 1e3, 1e3], axial_stiffness = [1e4, 1e4, 100] }\nmass.mass = 1";
    let wall = "obstacle = { shape = 'plane', position = [0, 0, 1.02], normal = [0, 0, -1] }";
    // It strikes the wall from 0.05 behind its rest, and leaves at once. The tendon is paid out faster than it can follow.
    let struck = 1.0 + 0.02 * (4.0 - (-0.4f64).acos()).cos();
    for (text, drive, expected) in [
        (format!("{bar}\ntip.force = [0, 0, '-5 + p']\n{wall}"), "5", struck),
        (format!("{bar}\ntendon = {{ offset = [0, 0], pull = '0.1 - p' }}"), "5.5*t^2", 1.0 - 0.1 * 4f64.cos()),
    ] {
        for tolerance in [1e-4, 1e-6] {
            let own = run(&text, Simulation::until(0.4).frames(2).tolerance(tolerance).drive("p", drive));
            assert_near(&[own.tip.position[1][2]], &[expected], 3.0 * tolerance);
        }
    }
}

/// The cable is a spring of 40 and the rod one of 10, so `10 x = 40 (0.15 − x)` in the end.
#[test]
fn a_cable_keeps_its_length_when_its_anchor_is_driven() {
    let text = "parameters.h = 2\nbody = [{ name = 'b', position = [0, 0, 1], mass = 1 }]
        rod = [{ model = 'cosserat', stiffness = [100, 100, 80], axial_stiffness = [1e3, 1e3, 10], damping = 0.5, tip.on = 'b' }]
        tendon = [{ from.on = 'b', to.position = [0, 0, 'h'], pull = 0.05, stiffness = 40 }]";
    let own = run(text, Simulation::until(8.0).frames(2).drive("h", "2 + 0.1*min(t, 1)"));
    assert_near(&[own.tip.position[1][2]], &[1.12], 1e-4);
}

/// A tendon of the stiffness 4000 is stretched by up to 0.03, for 0.12 ms. That impulse sets a mass swinging at the frequency `√10`.
#[test]
fn a_brief_tug_gives_its_impulse() {
    let text = "parameters.p = -0.02\nmass.mass = 1\ntendon = { offset = [0, 0], pull = 'p', stiffness = 4000 }
        rod = { length = 1, model = 'cosserat', stiffness = [100, 100, 80], axial_stiffness = [1e3, 1e3, 10] }";
    let tug = [("p".to_owned(), vec![-0.02, 0.03, -0.02])];
    let own = run(text, Simulation::until(0.5).frames(2).tolerance(1e-6).inputs([0.0, 1e-4, 2e-4], tug));
    assert_near(&[own.tip.position[1][2]], &[1.0 - 0.0072 / 10f64.sqrt() * (10f64.sqrt() * 0.4999).sin()], 5e-6);
}

#[test]
fn a_controller_that_holds_its_output_adds_no_damping() {
    let mut stepper = solved(&OSCILLATOR.replace("F = 0", "F = 0.03")).stepper(1e-6).unwrap();
    let start = stepper.tip().position[0];
    for k in 0..1000 {
        stepper.jump("F", 1e-12 * f64::from(k % 2)).unwrap();
        stepper.advance(std::f64::consts::TAU / 3000.0).unwrap();
    }
    // After a whole period.
    assert_near(&[stepper.tip().position[0]], &[start], 1e-7);
}

#[test]
fn a_jump_may_stand_in_the_problem() {
    let text = OSCILLATOR.replace("['F', 0, 0]", "['steps(F, [0, 0.7], [0, 3e-3])', 0, 0]");
    let own = run(&text, Simulation::until(2.0).frames(2).tolerance(1e-9).drive("F", "t"));
    assert_near(&[own.tip.position[1][0]], &[1e-3 * (1.0 - 3.9f64.cos())], 2e-8);
}

/// It is a pendulum, which a brief force sets swinging.
#[test]
fn a_taut_cable_keeps_the_energy_of_a_swing_after_a_jump() {
    let text = "parameters.F = 0\nenvironment.gravity = [0, 0, -1]
        rod = [{ length = 1, stiffness = [1, 1, 0.8], mass_per_length = 1, base.position = [5, 0, 0] }]
        body = [{ name = 'b', position = [0, 0, -1], mass = 1, inertia = [1, 1, 1], force = ['F', 0, 0] }]
        tendon = [{ from.position = [0, 0, 0], to.on = 'b', pull = 0 }]";
    let energies = totals(&run(text, Simulation::until(2.0).frames(11).drive("F", "steps(t, [0, 0.1], [25, 0])")));
    assert_near(&energies[2..], &[energies[1]; 9], 1e-3);
}

/// An impulse of 1e-3 gives the mass the speed 3e-3.
#[test]
fn a_brief_tap_gives_its_impulse() {
    let tap = [("F".to_owned(), vec![0.0, 20.0, 0.0])];
    let own = run(OSCILLATOR, Simulation::until(1.0).frames(2).inputs([0.5, 0.50005, 0.5001], tap));
    assert_near(&[own.tip.position[1][0]], &[1e-3 * (3.0 * 0.49995f64).sin()], 1e-6);
}
