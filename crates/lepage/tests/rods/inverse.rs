//! Reach and fit.

use crate::{assert_near, root, unit_rod};
use lepage::{Example, Fit, Measurements, Problem, Solver, Target};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::f64::consts::TAU;

fn solver(text: &str) -> Solver {
    Solver::new(&Problem::from_toml(text).unwrap().compile().unwrap())
}

/// Three tendons at a distance of 0.1, which bend a unit rod into an arc.
fn arm(parameters: &str) -> String {
    let tendon = |i: u32| format!("[[tendon]]\nradius = 0.1\nangle = '{i}*2*pi/3'\ntension = 't{}'\n", i + 1);
    format!("[parameters]\n{parameters}\n{}", unit_rod(&(0..3).map(tendon).collect::<String>()))
}

fn arc(curvature: f64, direction: f64, s: f64) -> [f64; 3] {
    let aside = (1.0 - (curvature * s).cos()) / curvature;
    [aside * direction.cos(), aside * direction.sin(), (curvature * s).sin() / curvature]
}

const TENSIONS: [&str; 3] = ["t1", "t2", "t3"];

#[test]
fn reach_changes_the_tensions_least_and_keeps_them_from_pushing() {
    for (start, direction) in [(20.0, 0.4), (0.0, 0.4), (0.0, 2.5), (1.0, -1.0)] {
        let mut solver = solver(&arm(&format!("t1 = {start}\nt2 = {start}\nt3 = {start}")));
        let reached = solver.reach(&Target::new(arc(1.5, direction, 1.0)), &TENSIONS).unwrap();
        // Any tension that all three share leaves the arc as it is.
        let least = [0.0, 1.0, 2.0].map(|i| 10.0 * (direction - i * TAU / 3.0).cos());
        let shared = least.iter().fold(start, |shared: f64, own| shared.max(-own));
        assert!(reached.is_reached && reached.residual < 1e-8);
        assert_near(solver.parameters_mut(), &least.map(|own| own + shared), 1e-5);
    }
}

#[test]
fn a_target_out_of_reach_gives_the_nearest_point() {
    let mut solver = solver(&arm("t1 = 0\nt2 = 0\nt3 = 0"));
    let reached = solver.reach(&Target::new([1.0, 0.0, 1.0]), &["t1"]).unwrap();
    let away = |curvature: f64| crate::distance(&arc(curvature, 0.0, 1.0), &[1.0, 0.0, 1.0]);
    let best = root(|curvature| away(curvature + 1e-5) - away(curvature - 1e-5), 0.1, 3.0);
    assert!(!reached.is_reached);
    assert_near(&[reached.residual, 0.1 * reached.parameters["t1"]], &[away(best), best], 1e-6);

    let mut bounded = self::solver(&format!("ranges.t1 = [0, 5]\n{}", arm("t1 = 0\nt2 = 0\nt3 = 0")));
    assert_eq!(bounded.reach(&Target::new(arc(1.0, 0.0, 1.0)), &["t1"]).unwrap().parameters["t1"], 5.0);
}

#[test]
fn tubes_and_pulls_reach_the_poses_of_other_settings() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for (name, varied) in
        [("concentric-tubes", &["r1", "r2", "r3", "t1", "t2", "t3"][..]), ("pulled-robot", &["p1", "p2", "p3"])]
    {
        for round in 0..6 {
            let [mut other, mut solver] = [(); 2].map(|()| solver(Example::named(name).unwrap().text));
            for (value, name) in other.parameters_mut().iter_mut().zip(varied) {
                let [least, most] = solver.model().range(name).unwrap();
                *value += 0.08 * (most - least) * rng.random_range(-1.0..1.0);
            }
            let pose = other.solve().unwrap().tip().unwrap();
            let target = Target::new(pose.position);
            let target = [target, target.tangent(pose.rotation.map(|row| row[2])), target.quaternion(pose.quaternion)]
                [round % 3];
            assert!(solver.reach(&target, varied).unwrap().is_reached, "{name}, round {round}");
            let found = solver.solve().unwrap().tip().unwrap();
            assert_near(&found.position, &pose.position, 1e-8);
            if round % 3 == 2 {
                assert_near(found.rotation.as_flattened(), pose.rotation.as_flattened(), 1e-7);
            }
        }
    }
}

/// The example `snapping-tubes`, turned through these angles. From 2.8 to 3.5 it has two stable shapes.
fn turned(angles: &[f64]) -> Solver {
    let mut tubes = solver(Example::named("snapping-tubes").unwrap().text);
    for &alpha in angles {
        tubes.set("alpha", alpha).unwrap();
        tubes.solve_warm().unwrap();
    }
    tubes
}

fn tip(solution: lepage::Result<lepage::Solution>) -> [f64; 3] {
    solution.unwrap().tip().unwrap().position
}

fn says(notes: &[String], words: &str) -> bool {
    notes.iter().any(|note| note.contains(words))
}

#[test]
fn reach_keeps_to_the_branch_of_the_last_solution() {
    let place = tip(turned(&[4.0, 3.2]).solution());
    for angles in [&[4.0, 3.2][..], &[4.0, 3.0], &[4.0]] {
        let mut tubes = turned(angles);
        let reached = tubes.reach(&Target::new(place), &["alpha"]).unwrap();
        assert!(reached.is_reached && !reached.needs_cold_solve && says(&reached.notes, "depends on the way"));
        assert_near(&[reached.parameters["alpha"]], &[3.2], 1e-6);
        assert_near(&tip(tubes.solve_warm()), &place, 1e-8);
        tubes.reset();
        assert!(!tubes.reach(&Target::new(place), &["alpha"]).unwrap().is_reached);
    }
}

#[test]
fn reach_after_a_cold_solve_still_serves_a_cold_solve() {
    // Turning back from 4 passes 3.2 on the other branch.
    let (place, mut tubes) = (tip(turned(&[3.2]).solution()), turned(&[4.0]));
    let reached = tubes.reach(&Target::new(place), &["alpha"]).unwrap();
    assert!(reached.is_reached && reached.needs_cold_solve && says(&reached.notes, "does not turn into it"));
    assert_near(&tip(tubes.solve()), &place, 1e-8);
}

#[test]
fn reach_tells_of_a_snap_on_the_way() {
    for (angles, alpha, snaps) in [(&[3.0, 3.4][..], 3.6, true), (&[4.0], 2.5, true), (&[2.0, 2.2], 2.5, false)] {
        let reached = turned(angles).reach(&Target::new(tip(turned(&[alpha]).solution())), &["alpha"]).unwrap();
        assert_eq!((reached.is_reached, says(&reached.notes, "lost stability")), (true, snaps), "{reached:?}");
    }
}

#[test]
fn commands_for_tubes_arrive_when_they_are_replayed() {
    let (mut rng, varied) = (ChaCha8Rng::seed_from_u64(1), ["r1", "r2", "r3", "t1", "t2", "t3"]);
    let [mut source, mut planner, mut robot] =
        [(); 3].map(|()| solver(Example::named("concentric-tubes").unwrap().text));
    for _ in 0..8 {
        for name in varied {
            let [least, most] = source.model().range(name).unwrap();
            source.set(name, rng.random_range(least..most)).unwrap();
        }
        let place = tip(source.solve_warm());
        let reached = planner.reach(&Target::new(place), &varied).unwrap();
        planner.solve_warm().unwrap();
        reached.parameters.iter().for_each(|(name, &value)| robot.set(name, value).unwrap());
        assert!(reached.is_reached);
        assert_near(&tip(robot.solve_warm()), &place, 1e-7);
    }
}

const BENT: &str = "parameters = { T = 0, EI = 1, a = 0.1, at = 0.5, off = 0, GJ = 1, z0 = 0 }
    rod = { length = 1, stiffness = ['EI', 'EI', 'GJ'] }\nbase.position = [0, 0, 'z0']
    tendon = [{ offset = ['a', 0], tension = 'T' }]\nmarker = [{ name = 'm', at = 'at', offset = ['off', 0, 0] }]";

/// The tip and the marker of arcs with EI = 1.3, at = 0.6 and off = 0.03. `error` is added to the tip's z.
fn measured(mut error: impl FnMut(usize) -> f64) -> Measurements {
    let tensions: Vec<f64> = (1..=20).map(f64::from).collect();
    let column = |value: &mut dyn FnMut(usize, f64) -> f64| {
        tensions.iter().enumerate().map(|(row, t)| value(row, 0.1 * t / 1.3)).collect::<Vec<_>>()
    };
    Measurements::new()
        .column("T", tensions.clone())
        .column("x", column(&mut |row, k| if row == 3 { f64::NAN } else { arc(k, 0.0, 1.0)[0] }))
        .column("z", column(&mut |row, k| arc(k, 0.0, 1.0)[2] + error(row)))
        .column("m_x", column(&mut |_, k| arc(k, 0.0, 0.6)[0] + 0.03 * (0.6 * k).cos()))
        .column("m_z", column(&mut |_, k| arc(k, 0.0, 0.6)[2] - 0.03 * (0.6 * k).sin()))
}

#[test]
fn a_fit_finds_the_stiffness_and_where_the_marker_is() {
    let mut solver = solver(BENT);
    let fitted = solver.fit(&Fit::new(["EI", "at", "off"]), &measured(|_| 0.0), |_| {}).unwrap();
    assert_near(&["EI", "at", "off"].map(|name| fitted.parameters[name]), &[1.3, 0.6, 0.03], 1e-8);
    assert!(fitted.notes.is_empty() && fitted.misfit.residual < 1e-9);
    let other = solver.compare(&measured(|_| 0.01)).unwrap();
    assert_near(&[other.residuals["tip"], other.residuals["m"], other.worst], &[0.01, 0.0, 0.01], 1e-8);
}

#[test]
fn a_fit_names_what_the_data_cannot_determine() {
    let fitted = solver(BENT).fit(&Fit::new(["EI", "a", "at", "off", "GJ"]), &measured(|_| 0.0), |_| {}).unwrap();
    assert!(
        fitted.notes[0].contains("not depend on `GJ`") && fitted.notes[1].contains("apart `EI` and `a`:"),
        "{:?}",
        fitted.notes
    );
    assert_eq!(["EI", "a", "GJ", "at"].map(|name| fitted.standard_errors[name].is_some()), [false, false, false, true]);
    assert_near(&[fitted.parameters["a"] / fitted.parameters["EI"]], &[0.1 / 1.3], 1e-8);
}

#[test]
fn the_standard_error_of_a_shift_is_that_of_a_mean() {
    let heights = [1.02, 0.99, 1.05, 1.01, 0.98];
    let fitted = solver(BENT).fit(&Fit::new(["z0"]), &Measurements::new().column("z", heights), |_| {}).unwrap();
    let squares: f64 = heights.iter().map(|z| (z - 1.01f64).powi(2)).sum();
    assert_near(
        &[fitted.parameters["z0"], fitted.standard_errors["z0"].unwrap()],
        &[0.01, (squares / 4.0 / 5.0).sqrt()],
        1e-9,
    );
}

#[test]
fn a_robust_fit_discounts_an_outlier_and_bounds_hold() {
    let (data, fit) = (measured(|row| if row == 17 { 0.3 } else { 0.0 }), Fit::new(["EI", "at", "off"]));
    let [plain, robust] = [fit.clone(), fit.clone().robust(1e-3)]
        .map(|fit| solver(BENT).fit(&fit, &data, |_| {}).unwrap().parameters["EI"]);
    assert!((plain - 1.3).abs() > 1e-2 && (robust - 1.3).abs() < 1e-5, "{plain} and {robust}");
    let bounded = solver(&format!("{BENT}\nranges.EI = [0.5, 1.2]")).fit(&fit, &data, |_| {}).unwrap();
    assert!(bounded.parameters["EI"] == 1.2 && bounded.notes[0].contains("bound of `EI`"));
}

#[test]
fn a_problem_is_written_back_with_its_comments_and_units() {
    let mut problem = Problem::from_toml("[parameters]\na = \"4 mm\" # measured\nb = 1\n[rod]\nlength = 1").unwrap();
    problem.set("a", 0.0045).and_then(|()| problem.set("b", 2.5)).unwrap();
    assert_eq!(problem.to_toml(), "[parameters]\na = \"4.5 mm\" # measured\nb = 2.5\n[rod]\nlength = 1");
    let built = Problem::rod(lepage::Rod::new().length(2).stiffness((1, f64::INFINITY, "k"))).parameter("k", 1);
    assert_eq!(Problem::from_toml(&built.to_toml()).unwrap().solve().unwrap(), built.solve().unwrap());
}

#[test]
fn inextensible_tendons_reach_any_arc() {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    let mut robot = solver(&arm("t1 = 0\nt2 = 0\nt3 = 0").replace("tension", "pull"));
    for _ in 0..12 {
        let (curvature, direction) = (rng.random_range(0.1..2.5), rng.random_range(0.0..TAU));
        let reached = robot.reach(&Target::new(arc(curvature, direction, 1.0)), &["t1", "t2", "t3"]).unwrap();
        assert!(reached.is_reached && reached.residual < 2e-8, "{reached:?}");
        let pulls = [0.0, 1.0, 2.0].map(|i| 0.1 * curvature * (direction - i * TAU / 3.0).cos());
        let slack = reached.parameters.values().zip(pulls).map(|(found, tight)| tight - found);
        let mut slack: Vec<f64> = slack.collect();
        slack.sort_by(f64::total_cmp);
        assert_near(&slack[..2], &[0.0; 2], 1e-7);
    }
}

#[test]
fn nine_pulls_reach_any_pose_that_they_can_give() {
    let (mut rng, text) = (ChaCha8Rng::seed_from_u64(2), Example::named("nine-tendon-robot").unwrap().text);
    let names: Vec<String> = (1..=9).map(|i| format!("p{i}")).collect();
    for _ in 0..10 {
        let mut robot = solver(text);
        names.iter().for_each(|name| robot.set(name, rng.random_range(-4e-3..4e-3)).unwrap());
        let pose = robot.solve().unwrap().tip().unwrap();
        let target = Target::new(pose.position).tangent(pose.rotation.map(|row| row[2]));
        assert!(solver(text).reach(&target, &names).unwrap().is_reached);
    }
}

#[test]
fn a_parameter_that_moves_the_tip_by_less_than_the_tolerance_is_not_determined() {
    // The field only twists this rod.
    let text = "parameters = { a = 1, b = 2.0771 }\nenvironment.magnetic_field = ['-a', 0, 0]
        rod = { length = 1, stiffness = [1, 1, 0.8], magnetization = ['cos(b*s)', 'sin(b*s)', 0] }";
    let rows = lepage::Measurements::new().column("a", vec![0.5, 1.0, 1.5]).column("z", vec![1.0; 3]);
    let mut solver = lepage::Solver::new(&lepage::Problem::from_toml(text).unwrap().compile().unwrap());
    assert_eq!(solver.fit(&lepage::Fit::new(["b"]), &rows, |_| {}).unwrap().standard_errors["b"], None);
}
