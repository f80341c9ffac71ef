//! Rods that keep their link, and those that pass through themselves.

use crate::{assert_near, has_note, solve, unit_rod};
use lepage::{Problem, Solver, Start};
use std::f64::consts::PI;

#[test]
fn a_ring_keeps_its_own_twist() {
    for (turns, profile) in [(2.0, "1"), (15.0, "1"), (-3.25, "2*s")] {
        let rest =
            format!("curvature = [0, 0, '2*pi*{turns}*{profile}']\n[tip]\nsupport = 'ring'\ntwist = '2*pi*{turns}'");
        let mut solver = Solver::new(&Problem::from_toml(&unit_rod(&rest)).unwrap().compile().unwrap());
        let circle = solver.solve().unwrap();
        assert_near(&[circle.energy().unwrap(), circle.topology().unwrap().link], &[2.0 * PI * PI, turns], 1e-6);
        assert!(circle.index() == Some(0) && circle.notes().iter().all(|note| !note.contains("through itself")));
    }
}

#[test]
fn passing_through_itself_draws_a_note() {
    let passes = |rest: &str| has_note(&solve(&unit_rod(rest)), "through itself");
    // Michell's twist is 2 √3 π EI / GJ = 13.6.
    assert!(passes("[tip]\nsupport = 'ring'\ntwist = 14") && !passes("[tip]\nsupport = 'ring'\ntwist = 13"));
    // The ends of a pinned elastica meet at 2.183 times Euler's load, and its loop crosses itself from then on.
    let strut = |load: f64| {
        format!(
            "planar = true\n[base]\nsupport = 'hinged'\naxis = [0, 1, 0]\n[tip]\nsupport = 'pinned'\nposition = [0, 0, {load}]"
        )
    };
    let mut solver = Solver::new(&Problem::from_toml(&unit_rod(&strut(-0.2))).unwrap().compile().unwrap());
    let looped = solver.solve_from(&Start::from_strain("0, 9*sin(pi*s), 0").accept_unstable(true)).unwrap().notes();
    assert!(looped.iter().any(|note| note.contains("through itself")) && !passes(&strut(0.1)), "{looped:?}");
    // A fixed moment winds a helix, which advances along it however tightly.
    assert!(["[0, 80, 4]", "[0, 20, 0.1]"].iter().all(|moment| !passes(&format!("[tip]\nmoment = {moment}"))));
    // A helix that is flattened beyond its plane changes its hand, and each turn passes through the next.
    let coil =
        |pitch: f64| format!("curvature = [0, 15, 1]\n[[energy]]\ndensity = '{}*u3 + 0.01*r1*u2'", 0.8 * (1.0 - pitch));
    assert!(passes(&coil(-0.5)) && !passes(&coil(0.3)));
}

#[test]
fn a_tendril_that_the_load_path_winds_up_is_given_the_start_that_does_not() {
    let text = "rod = { length = 30, stiffness = [1, 1, 0.8], curvature = [0, 1, 0] }
        tip = { support = 'clamped', position = [0, 0, 30], rotation = [0, 0, 0], slide = [0, 0, 1], force = [0, 0, 0.8] }";
    let mut solver = Solver::new(&Problem::from_toml(text).unwrap().compile().unwrap());
    assert!(solver.solve().unwrap().notes().iter().any(|note| note.contains("start from the strain 0, 0, 0")));
    let perversion = solver.solve_from(&Start::from_strain("0, 0, 0")).unwrap();
    assert_near(&[perversion.topology().unwrap().link], &[0.0], 1e-3);
}

#[test]
fn a_ring_that_lies_on_itself_has_no_link() {
    let ring = crate::solve(&crate::unit_rod("curvature = [0, 10, 0]\n[tip]\nsupport = 'ring'\ntwist = '2*pi'"));
    assert!(crate::has_note(&ring, "link is not defined"), "{:?}", ring.notes);
}

#[test]
fn an_arc_that_overlaps_itself_has_no_writhe() {
    for moment in [6.3, 13.0] {
        let arc = lepage::Problem::from_toml(&crate::unit_rod(&format!("[tip]\nmoment = [0, {moment}, 0]"))).unwrap();
        assert_eq!(lepage::Solver::new(&arc.compile().unwrap()).solve().unwrap().topology().unwrap().writhe, 0.0);
    }
}

#[test]
fn a_long_coil_has_the_writhe_of_a_helix() {
    // Gauss's integral depends only on the angle t between two places, so that one integration is left.
    let (curvature, torsion) = (2000.0f64, 3000.0);
    let rate = curvature.hypot(torsion);
    let (radius, pitch) = (curvature / rate, torsion / rate);
    let integrand = |t: f64| {
        let distance = (2.0 * radius * (t / 2.0).sin()).hypot(pitch * t);
        if t > 0.0 {
            (rate - t) * radius * radius * pitch * (2.0 - 2.0 * t.cos() - t * t.sin()) / distance.powi(3)
        } else {
            0.0
        }
    };
    let exact =
        (0..40).map(|k| crate::integral(|x| integrand((f64::from(k) + x) * rate / 40.0))).sum::<f64>() * rate / 40.0;
    let coil = lepage::Problem::from_toml(&crate::unit_rod("curvature = [2000, 0, 3000]")).unwrap();
    let writhe = lepage::Solver::new(&coil.compile().unwrap()).solve().unwrap().topology().unwrap().writhe;
    crate::assert_near(&[writhe], &[exact / std::f64::consts::TAU], 1e-6 * 574.0);
}

/// The energy of a twist `p` is 0.4 p².
#[test]
fn a_warm_step_keeps_the_whole_turns_of_a_rotation() {
    let held = "[tip]\nsupport = 'clamped'\nslide = [0, 0, 1]\nforce = [0, 0, 50]";
    for ends in ["rotation = [0, 0, 'p']", "rotation = [0, 0, 0]\n[base]\nrotation = [0, 0, 'p']"] {
        let mut solver = crate::solved(&crate::unit_rod(&format!("[parameters]\np = 0\n{held}\n{ends}")));
        solver.set("p", 6.5).unwrap();
        crate::assert_near(&[solver.solve_warm().unwrap().energy().unwrap()], &[0.4 * 6.5 * 6.5], 1e-7);
    }
}

#[test]
fn one_warm_step_turns_a_field_and_feeds_a_rod_as_many_do() {
    let field = "magnetization = [0, 0, 1]\n[environment]\nmagnetic_field = ['100*sin(10*p)', 0, '100*cos(10*p)']";
    let barrier = "[base]\ninsertion = '0.38 + p'\n[tip]\nforce = [0.01, 0, 0]
        [[energy]]\nat = 1\npotential = '50*exp(-((r3 - 0.8)/0.02)^2)'\nload = false";
    for own in [field, barrier] {
        let [one, many] = [1, 80].map(|steps| {
            let mut solver = crate::solved(&crate::unit_rod(&format!("planar = true\n{own}\n[parameters]\np = 0")));
            for k in 1..=steps {
                solver.set("p", 0.62 * f64::from(k) / f64::from(steps)).unwrap();
                solver.solve_warm().unwrap();
            }
            solver.solution().unwrap().tip().unwrap().position
        });
        assert!(many[2] < 0.8);
        crate::assert_near(&one, &many, 1e-6);
    }
}

/// A chain of 30 links that follows its gradient is caught at (0.2794, 0.9525).
#[test]
fn a_dipole_that_goes_past_in_one_step_catches_a_magnet() {
    let magnets = "[[magnet]]\nmoment = [0, 0, 1]\n[[dipole]]\nposition = ['p', 0, 1.1]\nmoment = [0, 0, 3000]";
    let mut solver = crate::solved(&crate::unit_rod(&format!("planar = true\n{magnets}\n[parameters]\np = -0.5")));
    solver.set("p", 0.35).unwrap();
    crate::assert_near(&solver.solve_warm().unwrap().tip().unwrap().position, &[0.2794, 0.0, 0.9525], 3e-4);
}

#[test]
fn a_ring_that_closes_by_itself_is_not_turned_inside_out() {
    for curvature in ["0, '-2*pi'", "'2*pi', 0", "'-2*pi', 0"] {
        let ring = format!(
            "rod = {{ length = 1, stiffness = [4, 1, 0.8], curvature = [{curvature}, 0] }}\ntip.support = 'ring'"
        );
        assert!(crate::solve(&ring).energy.unwrap() < 1e-12);
    }
}
