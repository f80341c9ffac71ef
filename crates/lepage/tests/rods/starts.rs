//! Starts from measured points, and the note on a result that has left its start.

use crate::{assert_near, integral, root, unit_rod};
use lepage::{Equilibrium, Problem, Solver, Start};
use std::f64::consts::{FRAC_PI_2, TAU};

const STRIP: &str = "planar = true\n[tip]\nsupport = 'clamped'\nposition = [0, 0, 0.8]";

fn from(text: &str, start: &Start) -> Equilibrium {
    Solver::new(&Problem::from_toml(text).unwrap().compile().unwrap()).solve_from(start).unwrap().sample(2001).unwrap()
}

fn is_far(shape: &Equilibrium) -> bool {
    shape.notes.iter().any(|note| note.contains("far from the start"))
}

/// Points of a curve on [0, 1], with noise of a standard deviation. Uneven ones lie at random, and crowd at the base.
fn measured(curve: impl Fn(f64) -> [f64; 3], count: usize, noise: f64, is_uneven: bool) -> Start {
    let mut state = count as u64;
    let mut random = || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 11) as f64 / (1u64 << 53) as f64
    };
    let mut places: Vec<f64> =
        (0..count).map(|i| if is_uneven { random().powi(2) } else { i as f64 / (count - 1) as f64 }).collect();
    places.sort_by(f64::total_cmp);
    let mut normal = || (0..12).map(|_| random()).sum::<f64>() - 6.0;
    Start::from_points(places.into_iter().map(|s| curve(s).map(|x| x + noise * normal())).collect::<Vec<_>>())
}

#[test]
fn noisy_points_give_the_buckle_that_they_were_taken_from() {
    // The elastica of modulus k has the span 2E/K - 1 and the height k/K.
    let elliptic =
        |k: f64, power: f64| FRAC_PI_2 * integral(|t| (1.0 - (k * (FRAC_PI_2 * t).sin()).powi(2)).powf(power));
    let k = root(|k| 2.0 * elliptic(k, 0.5) / elliptic(k, -0.5) - 1.8, 0.1, 0.9);
    let height = k / elliptic(k, -0.5);
    for (count, noise) in
        [(9, 0.0), (40, 0.01), (300, 0.003), (1001, 0.001), (3000, 0.03), (100_000, 0.0), (100_000, 0.01)]
    {
        for (side, is_uneven) in [(-1.0, false), (1.0, count > 40)] {
            let arch = |s: f64| [side * height * (1.0 - (TAU * s).cos()) / 2.0, 0.0, 0.8 * s];
            let shape = from(&unit_rod(STRIP), &measured(arch, count, noise, is_uneven));
            assert_near(&shape.position[1000], &[side * height, 0.0, 0.4], 1e-7);
            assert!(!is_far(&shape), "{count} {noise} {:?}", shape.notes);
        }
    }
}

#[test]
fn loops_in_the_points_are_kept() {
    // Between clamps at one place, a planar rod that goes round n times is a circle.
    for (turns, count, noise) in [(1.0, 5000, 0.01), (5.0, 41, 0.0), (5.0, 20_000, 0.003), (30.0, 100_000, 0.0003)] {
        let rate: f64 = TAU * turns;
        let circle = |s: f64| [(1.0 - (rate * s).cos()) / rate, 0.0, (rate * s).sin() / rate];
        let shape = from(&unit_rod(&STRIP.replace("0.8", "0")), &measured(circle, count, noise, count > 10_000));
        assert_near(&[shape.energy.unwrap() / (rate * rate)], &[0.5], 1e-7);
    }
}

#[test]
fn a_coil_in_the_points_is_kept() {
    // A round rod without twist is a helix under a moment along its binormal and a force of torsion^2 along its axis.
    for (turns, count, noise) in [(3.0, 37, 0.0), (20.0, 400, 0.0), (20.0, 50_000, 0.0005)] {
        let (rate, cos, sin): (f64, _, _) = (TAU * turns, 0.8, 0.6);
        // The axis is (0, cos, sin), so that the helix sets out along z.
        let helix = |s: f64| {
            let (across, along) = (cos * (rate * s).sin() / rate, sin * s);
            [cos * (1.0 - (rate * s).cos()) / rate, cos * along - sin * across, sin * along + cos * across]
        };
        let (curvature, torsion) = (rate * cos, rate * sin);
        let text =
            unit_rod(&format!("curvature = ['-{curvature}*sin({torsion}*s)', '{curvature}*cos({torsion}*s)', 0]"));
        let shape = from(&text, &measured(helix, count, noise, false));
        assert_near(&shape.position[700], &helix(0.35), 1e-6);
        assert!(!is_far(&shape), "{count} {:?}", shape.notes);
    }
}

#[test]
fn a_result_far_from_any_kind_of_start_draws_a_note() {
    let bent = from(&unit_rod("curvature = [0, 2, 0]"), &Start::from_strain("0, 2, 0"));
    let straight = from(&unit_rod(""), &Start::from_points([[0.0; 3], [0.0, 0.0, 7.0]]));
    assert!(!is_far(&bent) && !is_far(&straight));
    let sideways = Start::from_points([[0.0; 3], [0.0, 0.0, 1.0], [1.0, 0.0, 1.0]]);
    for start in [Start::from_result(bent), Start::from_strain("0, 2, 0"), sideways] {
        assert!(is_far(&from(&unit_rod(""), &start)));
    }
    assert!(is_far(&from(&unit_rod("curvature = [0, 0.1, 0]"), &Start::from_strain("0, -0.1, 0"))));
    let filament = "filament.length = 1\nfactor = [{ name = 'a', strain = 'w', group = 'SO(2)' }]\nenergy = [{ density = '(w - 3)^2' }]";
    assert!(is_far(&from(filament, &Start::from_strain("-3"))) && !is_far(&from(filament, &Start::from_strain("2.9"))));
}

#[test]
fn odd_points_are_refused_or_solved() {
    let mut solver = Solver::new(&Problem::from_toml(&unit_rod("")).unwrap().compile().unwrap());
    for points in [vec![], vec![[1.0; 3]; 50], vec![[0.0; 3], [f64::NAN; 3]]] {
        assert!(solver.solve_from(&Start::from_points(points)).is_err());
    }
    let to_and_fro: Vec<[f64; 3]> = (0..100).map(|i| [0.0, 0.0, f64::from(i % 2)]).collect();
    let vast = Start::from_points([[0.0, 0.0, -1e308], [0.0, 0.0, 1e308]]);
    for start in [Start::from_points(to_and_fro), measured(|_| [0.0; 3], 500, 1.0, false), vast] {
        if let Ok(solution) = solver.solve_from(&start) {
            assert_near(&solution.tip().unwrap().position, &[0.0, 0.0, 1.0], 1e-7);
        }
    }
}

#[test]
fn points_get_the_twist_that_the_problem_states() {
    let circle = measured(|s| [(1.0 - (TAU * s).cos()) / TAU, 0.0, (TAU * s).sin() / TAU], 300, 0.001, false);
    for (own, total) in [(2.0, 2.0), (15.0, 15.0), (0.0, 1.0), (1.0, 0.0), (3.0, 2.5)] {
        let rest = format!("curvature = [0, 0, '2*pi*{own}']\n[tip]\nsupport = 'ring'\ntwist = '2*pi*{total}'");
        let energy = TAU * TAU * (1.0 + 0.8 * f64::powi(total - own, 2)) / 2.0;
        assert_near(&[from(&unit_rod(&rest), &circle).energy.unwrap()], &[energy], 1e-6);
    }
}

#[test]
fn points_of_an_unloaded_helix_lead_back_to_it() {
    let points = crate::solve(&unit_rod("curvature = [0, 20, 8]")).position;
    for ends in [
        "[tip]\nsupport = 'clamped'",
        "[tip]\nsupport = 'clamped'\ntwist = 1e-7",
        "[base]\nsupport = 'pinned'\n[tip]\nsupport = 'pinned'",
    ] {
        let shape = from(&unit_rod(&format!("curvature = [0, 20, 8]\n{ends}")), &Start::from_points(points.clone()));
        assert!(shape.energy.unwrap() < 1e-12 && !is_far(&shape), "{ends}");
    }
}

#[test]
fn a_ring_that_a_start_gives_another_link_says_so() {
    let ring = from(&unit_rod("[tip]\nsupport = 'ring'\ntwist = '2*pi'"), &Start::from_strain("[0, 2*pi, 0]"));
    assert!(crate::has_note(&ring, "link is 0"), "{:?}", ring.notes);
}

#[test]
fn a_spring_whose_tip_is_twisted_starts_from_its_unloaded_points() {
    let spring = unit_rod("curvature = [0, 125, 20]");
    let points = Problem::from_toml(&spring).unwrap().compile().unwrap();
    let points = Solver::new(&points).solve().unwrap().sample(300).unwrap().position;
    let twisted = spring + "\n[tip]\nsupport = 'clamped'\ntwist = -2";
    let energy = from(&twisted, &Start::from_points(points)).energy.unwrap();
    assert_near(&[energy], &[crate::solve(&twisted).energy.unwrap()], 1e-6);
}

#[test]
fn a_twisted_coil_of_few_turns_starts_from_its_own_points() {
    let coil = unit_rod("curvature = [0, 9.4, 1]\n[tip]\nsupport = 'clamped'\ntwist = 2.5");
    let shape = crate::solve(&coil);
    assert_near(&from(&coil, &Start::from_points(shape.position.clone())).position[1000], &shape.position[50], 1e-7);
}

#[test]
fn noise_that_is_a_good_part_of_a_coils_radius_does_not_flatten_it() {
    let coil = unit_rod("curvature = [0, 25, 6]\n[tip]\nsupport = 'clamped'");
    let exact =
        Solver::new(&Problem::from_toml(&coil).unwrap().compile().unwrap()).solve().unwrap().sample(2001).unwrap();
    for (count, noise) in [(100, 0.005), (400, 0.008)] {
        let shape = from(&coil, &measured(|s| exact.position[(2000.0 * s) as usize], count, noise, false));
        assert!(shape.energy.unwrap() < 1e-12, "{count}: {:?}", shape.notes);
    }
}
