//! Steep energies, which a long step could jump over.

use crate::{assert_near, unit_rod};
use lepage::{Problem, Solver};

#[test]
fn one_long_step_ends_where_many_short_ones_do() {
    let distance = "sqrt((r1 - 0.15)^2 + (r3 - 0.7)^2)";
    for pin in [format!("1e6*min(0, {distance} - 0.05)^2"), format!("300*exp(-({distance}/0.025)^2)")] {
        let text = format!(
            "parameters.T = 1\nrod = {{ length = 1, stiffness = [1, 1, 1], planar = true }}
             tendon = [{{ offset = [0.01, 0], tension = '100*T' }}]\nenergy = [{{ density = '{pin}', load = false }}]"
        );
        let mut solver = Solver::new(&Problem::from_toml(&text).unwrap().compile().unwrap());
        let cold = solver.solve().unwrap().tip().unwrap().position;
        // Without the pin, the rod is an arc of one radian.
        assert!(cold[0] < 0.7 * (1.0 - 1f64.cos()), "{cold:?}: {pin}");
        for steps in [1, 200] {
            solver.set("T", 0.0).unwrap();
            solver.solve().unwrap();
            let mut step = |k: u32| {
                solver.set("T", f64::from(k) / f64::from(steps)).unwrap();
                solver.solve_warm().unwrap().tip().unwrap().position
            };
            assert_near(&(1..=steps).map(&mut step).collect::<Vec<_>>().pop().unwrap(), &cold, 1e-6);
        }
    }
}

#[test]
fn a_pin_is_felt_wherever_it_stands() {
    for k in 0..24 {
        let (x, z, radius) =
            (0.08 + 0.007 * f64::from(k), 0.5 + 0.037 * f64::from(k % 7), 0.02 + 0.01 * f64::from(k % 4));
        let shape = crate::solve(&crate::unit_rod(&format!(
            "planar = true\n[tip]\nforce = [5, 0, 0]
             [[energy]]\ndensity = '1e7*min(0, sqrt((r1 - {x})^2 + (r3 - {z})^2) - {radius})^2'\nload = false"
        )));
        // The rod stays on the side that it came from, which it would leave without the pin.
        let nearest = shape.position.iter().min_by(|a, b| (a[2] - z).abs().total_cmp(&(b[2] - z).abs())).unwrap();
        assert!(nearest[0] < x - 0.9 * radius, "{nearest:?} beside {x}, {z}");
    }
}

#[test]
fn a_tip_that_is_pressed_on_a_wall_sinks_in_by_what_the_rod_does_not_carry() {
    // The elastica's tip is aside by F/3 − 4F³/105, to third order.
    let carried = crate::root(|force| force / 3.0 - 4.0 * force.powi(3) / 105.0 - 0.23, 0.0, 1.0);
    for (force, spring) in [(32.0, 1e5), (100.0, 1e7)] {
        let wall = format!("[[energy]]\nload = false\nat = 1\npotential = '{spring}*max(0, r1 - 0.23)^2'");
        let sunk =
            crate::tip(&crate::solve(&crate::unit_rod(&format!("[tip]\nforce = [{force}, 0, 0]\n{wall}"))))[0] - 0.23;
        assert_near(&[2.0 * spring * sunk], &[force - carried], 0.01);
    }
}

#[test]
fn a_smooth_pin_stops_a_filament_as_it_does_a_rod() {
    let pin = "load = false, density = '3000*exp(-((X - 0.1)^2 + (Z - 0.6)^2)/0.02^2)'";
    let at = |x: &str, z: &str| pin.replace('X', x).replace('Z', z);
    let rod = format!(
        "rod = {{ length = 1, stiffness = [1, 1, 1], planar = true }}\ntip.force = [3, 0, 0]\nenergy = [{{ {} }}]",
        at("r1", "r3")
    );
    let filament = format!(
        "filament.length = 1\nfactor = [{{ name = 'a', strain = 'k', group = 'SO(2)' }}, {{ name = 'x', strain = 'w', group = 'R(2)' }}]
         energy = [{{ density = 'k^2/2 + 5e4*((w1 - sin(a))^2 + (w2 - cos(a))^2)', load = false }}, {{ at = 1, potential = '-3*x1' }}, {{ {} }}]",
        at("x1", "x2")
    );
    let aside = crate::solve(&filament).factors["x"].configuration[100].to_vec()[0];
    assert!(aside < 0.3, "{aside}");
    assert_near(&[aside], &crate::tip(&crate::solve(&rod))[..1], 1e-3);
}

#[test]
fn a_warm_step_notes_a_slight_snap_and_none_where_the_pin_is_too_soft_for_one() {
    let text = "parameters = { T = 1, k = 1 }\nrod = { length = 0.1, stiffness = [3e-4, 3e-4, 2e-4], planar = true }
        tendon = [{ offset = [0.001, 0], tension = 'T' }]
        energy = [{ density = 'k/2*min(0, sqrt((r1 - 0.015)^2 + (r3 - 0.07)^2) - 0.002)^2', load = false }]";
    let mut solver = Solver::new(&Problem::from_toml(text).unwrap().compile().unwrap());
    for (k, from, to, snaps) in
        [(500.0, 1.5, 2.5, true), (300.0, 1.5, 4.0, true), (300.0, 1.0, 2.0, true), (50.0, 1.0, 3.0, false)]
    {
        solver.parameters_mut().copy_from_slice(&[from, k]);
        solver.solve().unwrap();
        solver.set("T", to).unwrap();
        assert_eq!(solver.solve_warm().unwrap().notes().concat().contains("lost stability"), snaps, "{k} {from}");
    }
}

#[test]
fn a_stiff_pin_near_the_tip_holds_it_under_any_moment_short_of_the_snap() {
    for moment in [0.7, 0.8, 0.9, 1.0, 1.1, 2.0] {
        let shape = crate::solve(&crate::unit_rod(&format!(
            "planar = true\n[tip]\nmoment = [0, {moment}, 0]
             [[energy]]\ndensity = '3.62e6*min(0, sqrt((r1 - 0.082)^2 + (r3 - 0.978)^2) - 0.019)^2'\nload = false"
        )));
        assert!(crate::tip(&shape)[0] < 0.082 && shape.notes.is_empty(), "{moment}: {:?}", shape.notes);
    }
}

#[test]
fn meeting_a_stiff_wall_is_no_loss_of_stability() {
    for stiffness in [1e8, 2e8, 5e8] {
        let wall = format!("[[energy]]\ndensity = '{stiffness}/2*max(0, r1 - 0.309)^2'\nload = false");
        let shape = crate::solve(&crate::unit_rod(&format!("planar = true\n[tip]\nforce = [8, 0, 0]\n{wall}")));
        assert!(shape.notes.is_empty(), "{stiffness}: {:?}", shape.notes);
    }
}

#[test]
fn a_stiff_slab_stops_a_tip_whatever_the_goal() {
    let slab = "[[energy]]\ndensity = '1.115e7*max(0, 0.024 - abs(r1 - 0.352))^2'\nload = false";
    let text = crate::unit_rod(&format!("planar = true\n[tip]\nmoment = [0, 3, 0]\n{slab}"));
    for goal in [lepage::Goal::Tip, lepage::Goal::Shape] {
        let mut solver = Solver::new(&Problem::from_toml(&text).unwrap().compile().unwrap());
        solver.set_goal(goal);
        assert_near(&[solver.solve().unwrap().tip().unwrap().position[0]], &[0.352 - 0.024], 1e-3);
    }
}

#[test]
fn a_snap_through_a_soft_pin_draws_a_note() {
    let text = crate::unit_rod(
        "planar = true\n[parameters]\nF = 1\n[tip]\nforce = ['16.61*F', 0, '-7.74*F']
         [[energy]]\ndensity = '22589*max(0, 0.034 - sqrt((r1 - 0.2)^2 + (r3 - 0.633)^2))^2'\nload = false",
    );
    let mut solver = Solver::new(&Problem::from_toml(&text).unwrap().compile().unwrap());
    for (force, has_snapped) in [(0.9, false), (1.0, true), (2.0, true), (5.0, true)] {
        solver.set("F", force).unwrap();
        let shape = solver.solve().unwrap().sample(201).unwrap();
        let side = shape.position.iter().any(|point| point[0] < 0.2 && point[2] > 0.633);
        assert_eq!((!side, shape.notes.concat().contains("lost stability")), (has_snapped, has_snapped), "{force}");
    }
}

/// One long step must end where many short ones do.
#[test]
fn neither_a_ridge_in_the_orientation_nor_a_base_that_moves_is_jumped() {
    let wall = "4*exp(-((r1 - 0.37)/0.1)^2)";
    for (drive, potential) in [
        ("[tip]\nforce = ['5*p', 0, 0]", "2*exp(-((R[1,3] - 0.5)/0.1)^2)"),
        ("[base]\nrotation = [0, 'p', 0]", wall),
        ("[base]\nposition = ['0.8*p', 0, 0]", "40*exp(-((r1 - 0.37)/0.1)^2)"),
    ] {
        let text = format!(
            "planar = true\n[parameters]\np = 0\n{drive}\n[[energy]]\nat = 1\nload = false\npotential = '{potential}'"
        );
        let [long, short] = [1, 200].map(|steps| {
            let mut solver = crate::solved(&unit_rod(&text));
            for step in 1..=steps {
                solver.set("p", f64::from(step) / f64::from(steps)).unwrap();
                solver.solve_warm().unwrap();
            }
            solver.solution().unwrap().tip().unwrap().position
        });
        assert!(short[0] < 0.5, "{drive}");
        assert_near(&long, &short, 1e-6);
    }
}
