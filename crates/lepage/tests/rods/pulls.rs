//! Tendons that are pulled by a length.

use crate::{assert_near, root, solve, tip, unit_rod};
use lepage::{Equilibrium, ErrorKind, Problem, Solver};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::f64::consts::{PI, TAU};

/// Tendons at a distance of 0.05, each with its angle and its further keys.
fn tendons(list: &[(f64, String)]) -> String {
    list.iter().map(|(angle, keys)| format!("\n[[tendon]]\nradius = 0.05\nangle = {angle:e}\n{keys}")).collect()
}

fn pulled(list: &[(f64, f64)]) -> String {
    unit_rod(&tendons(&list.iter().map(|&(angle, pull)| (angle, format!("pull = {pull:e}"))).collect::<Vec<_>>()))
}

fn tensions(shape: &Equilibrium) -> Vec<f64> {
    shape.tendons.iter().map(|tendon| tendon.tension).collect()
}

#[test]
fn a_stretching_tendon_shares_its_pull_with_the_rod_and_stores_energy() {
    let shape = solve(&unit_rod(&tendons(&[(0.0, "pull = 0.1\nstiffness = 600\nlead_length = 0.5".to_owned())])));
    // The two compliances are a² L / EI and (L + lead) / EA.
    assert_near(&[shape.tendons[0].tension, shape.energy.unwrap()], &[20.0, 0.5 * 20.0 * 0.1], 1e-9);
    assert_near(&tip(&shape), &[1.0 - 1f64.cos(), 0.0, 1f64.sin()], 1e-9);
}

#[test]
fn a_tendon_that_is_paid_out_too_far_is_slack() {
    let shape = solve(&pulled(&[(0.0, 0.05), (PI, -0.08)]));
    assert_eq!(shape.tendons[1].tension, 0.0);
    assert_near(&[shape.tendons[0].tension, shape.tendons[0].slack, shape.tendons[1].slack], &[20.0, 0.0, 0.03], 1e-9);
}

#[test]
fn tensions_that_are_not_determined_are_the_least() {
    assert_near(&tensions(&solve(&pulled(&[(0.0, 0.05), (PI, -0.05)]))), &[20.0, 0.0], 1e-9);
    assert_near(&tensions(&solve(&pulled(&[(0.0, 0.05), (0.0, 0.05)]))), &[10.0, 10.0], 1e-7);
    // The least sum of squares has each tension in proportion to the cosine, where that is positive.
    let six: Vec<(f64, f64)> =
        (0..6).map(|i| f64::from(i) * TAU / 6.0).map(|angle| (angle, 0.05 * angle.cos())).collect();
    assert_near(&tensions(&solve(&pulled(&six))), &[2.0, 1.0, 0.0, 0.0, 0.0, 1.0].map(|x| x * 20.0 / 3.0), 1e-7);
}

#[test]
fn pulls_that_conflict_are_named() {
    let failure = |text: &str| Problem::from_toml(text).unwrap().solve().unwrap_err();
    let direct = failure(&pulled(&[(0.0, 0.05), (PI / 2.0, 0.01), (PI, -0.04)]));
    assert_eq!(direct.kind(), ErrorKind::NoEquilibrium);
    assert!(direct.to_string().contains("tendons 1 and 3") && direct.to_string().contains("`stiffness`"), "{direct}");
    // Any twist lengthens both channels, and no finite tension prevents it.
    let twisted = failure(&format!("tip.force = [0, 1, 0]\n{}", pulled(&[(0.0, 0.05), (PI, -0.05)])));
    assert!(twisted.to_string().contains("tendons 1 and 2"), "{twisted}");
    let both = failure(&unit_rod("[[tendon]]\noffset = [0.1, 0]\ntension = 1\npull = 0.1"));
    assert_eq!((both.kind(), both.key()), (ErrorKind::BadInput, Some("tendon.pull")));
}

#[test]
fn the_pulls_of_given_tensions_give_those_tensions_back() {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    for round in 0..60 {
        let [fx, fy, fz] = [(); 3].map(|()| rng.random_range(-1.0..1.0));
        let model = if round % 3 == 0 { "model = 'cosserat'\naxial_stiffness = [900, 900, 2000]" } else { "" };
        let rod = unit_rod(&format!("{model}\ncurvature = [0.3, 0, 0.2]\n[tip]\nforce = [{fx}, {fy}, {fz}]"));
        let route = |i: u32| {
            let friction = if round % 4 == 1 { 0.2 } else { 0.0 };
            let keys = format!(
                "end = {}\nstiffness = 3000\nlead_length = 0.2\nfriction = {friction}\n",
                [0.5, 1.0][i as usize % 2]
            );
            (f64::from(i) * TAU / 6.0, keys)
        };
        let given: Vec<f64> = (0..6).map(|_| rng.random_range(-8.0..20.0f64).max(0.0)).collect();
        let with = |key: &dyn Fn(usize) -> String| {
            let all: Vec<_> = (0..6).map(route).enumerate().map(|(i, (angle, keys))| (angle, keys + &key(i))).collect();
            solve(&(rod.clone() + &tendons(&all)))
        };
        let by_tension = with(&|i| format!("tension = {:e}", given[i]));
        // The first keeps its tension, and those without one are given some slack.
        let by_pull = with(&|i| match i {
            0 => format!("tension = {:e}", given[0]),
            _ => format!("pull = {:e}", by_tension.tendons[i].pull - if given[i] == 0.0 { 0.002 } else { 0.0 }),
        });
        assert_near(&tensions(&by_pull), &given, 2e-6);
        assert_near(&tip(&by_pull), &tip(&by_tension), 2e-8);
    }
}

#[test]
fn held_lengths_raise_the_load_at_which_a_column_buckles() {
    let column = |load: f64, keys: &str| {
        let pair = tendons(&[(0.0, keys.to_owned()), (PI, keys.to_owned())]);
        solve(&unit_rod(&format!("planar = true\n[tip]\nforce = [0, 0, {:e}]{pair}", -load)))
    };
    let is_straight = |shape: Equilibrium| shape.index == Some(0) && tip(&shape)[0].abs() < 1e-9;
    // Inextensible tendons keep the tip from turning, so that the column buckles at π² in place of π²/4.
    assert!(is_straight(column(0.99 * PI * PI, "pull = 0")));
    let buckled = column(1.1 * PI * PI, "pull = 0");
    assert_near(&[buckled.tip.unwrap().rotation[0][2]], &[0.0], 1e-8);
    assert!(buckled.index == Some(0) && tip(&buckled)[0] > 0.1);
    // Taut ones that stretch are a spring of 2 a² EA / L on the tip's angle: k / tan k = −2.
    let critical = root(|k| k / k.tan() + 2.0, 1.6, 3.0).powi(2);
    assert!(is_straight(column(0.99 * critical, "pull = 0.1\nstiffness = 400")));
    assert!(!is_straight(column(1.01 * critical, "pull = 0.1\nstiffness = 400")));
}

#[test]
fn a_warm_path_through_slack_and_taut_agrees_with_cold_solves() {
    let model = Problem::from_toml(lepage::Example::named("pulled-robot").unwrap().text).unwrap().compile().unwrap();
    let [mut warm, mut cold] = [(); 2].map(|()| Solver::new(&model));
    for step in 0..100 {
        for (i, name) in ["p1", "p2", "p3"].into_iter().enumerate() {
            let pull =
                0.01 * (0.13 * f64::from(step) - i as f64 * TAU / 3.0).cos() + 0.002 * (0.3 * f64::from(step)).sin();
            [&mut warm, &mut cold].into_iter().for_each(|solver| solver.set(name, pull).unwrap());
        }
        let [a, b] = [warm.solve_warm(), cold.solve()].map(|solved| solved.unwrap().tip().unwrap().position);
        assert_near(&a, &b, 5e-9);
    }
}

#[test]
fn pulls_may_conflict_by_their_rounding_and_no_more() {
    let opposed = |excess: f64| Problem::from_toml(&pulled(&[(0.0, 0.02), (PI, excess - 0.02)])).unwrap().solve();
    assert_near(&[opposed(3e-9).unwrap().strain[0][4]], &[0.4], 1e-7);
    assert!(opposed(3e-6).unwrap_err().to_string().contains("3e-6"));
}

#[test]
fn a_tendon_on_a_rigid_centreline_only_stretches() {
    let shape = solve(&unit_rod("[[tendon]]\noffset = [0, 0]\npull = 0.01\nstiffness = 300"));
    assert_near(&[tensions(&shape)[0], shape.energy.unwrap()], &[3.0, 0.015], 1e-12);
}

#[test]
fn opposed_tendons_in_two_segments_take_the_shape_of_their_tensions() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for _ in 0..60 {
        let force = [0; 3].map(|_| rng.random_range(-0.3..0.3));
        let robot = |key: &str, values: &[f64]| {
            let keys = |(i, value): (usize, &f64)| {
                (i as f64 * TAU / 4.0 + 0.3 * (i / 4) as f64, format!("{key} = {value:e}\nend = '{}/2'", 1 + i / 4))
            };
            let list: Vec<_> = values.iter().enumerate().map(keys).collect();
            solve(&unit_rod(&format!("[tip]\nforce = {force:?}{}", tendons(&list))))
        };
        let tense = robot("tension", &[0; 8].map(|_| rng.random_range(0.0..20.0)));
        let pulled = robot("pull", &tense.tendons.iter().map(|tendon| tendon.pull).collect::<Vec<_>>());
        assert_near(&tip(&pulled), &tip(&tense), 1e-4);
        assert!(pulled.error_estimate <= 1e-8 || pulled.notes.iter().any(|note| note.contains("last digits")));
    }
}

#[test]
fn a_nearly_round_column_with_pulled_tendons_settles_beside_its_soft_mode() {
    let text = "parameters.P = 4\n[rod]\nlength = 1\nstiffness = [1.003, 1, 0.8]\ncurvature = [0.003, 0, 0]\n[tip]
        force = [0, 0, '-P']\n[[tendon]]\ncopies = 3\nradius = 0.05\nangle = '2*pi*i/3'\npull = 0.1\nstiffness = 200";
    let model = lepage::Problem::from_toml(text).unwrap().compile().unwrap();
    let mut solver = lepage::Solver::new(&model);
    solver.solve().unwrap();
    solver.set("P", 5.0).unwrap();
    let warm = solver.solve_warm().unwrap().tip().unwrap().position;
    assert_near(&solver.solve().unwrap().tip().unwrap().position.map(f64::abs), &warm.map(f64::abs), 2e-8);
}
