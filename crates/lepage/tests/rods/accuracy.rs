//! The tolerance is a promise.

use crate::distance;
use crate::shooting::RandomRod;
use lepage::{Goal, Pose, Solver};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

const INTERVALS: u32 = 37;

fn error(pose: Pose, exact: &[f64; 12]) -> f64 {
    let directors: Vec<f64> = (0..9).map(|at| pose.rotation[at % 3][at / 3]).collect();
    // A turn by a small angle changes the matrix by √2 times that angle.
    distance(&pose.position, &exact[..3]).max(distance(&directors, &exact[3..]) / 2f64.sqrt())
}

/// The worst true error, over the tolerance, for each goal, and the seeds that end in a fold and so are not compared.
fn worst_errors(seeds: std::ops::Range<u64>) -> ([f64; 2], Vec<u64>) {
    let (mut worst, mut folds) = ([0.0f64; 2], Vec::new());
    for seed in seeds {
        let rod = RandomRod::draw(&mut ChaCha8Rng::seed_from_u64(seed));
        let mut solver = Solver::new(&rod.problem().compile().unwrap());
        let guess = match solver.solve().and_then(|solution| solution.sample(2)) {
            Err(error) if error.kind() == lepage::ErrorKind::Fold => {
                folds.push(seed);
                continue;
            }
            other => other.unwrap_or_else(|error| panic!("seed {seed}: {error}")).base.unwrap().moment,
        };
        let exact = rod.shape(guess, INTERVALS);
        for (tolerance, goal) in (4..=12).flat_map(|digits| [0, 1].map(|goal| (0.1f64.powi(digits), goal))) {
            solver.set_tolerance(tolerance).unwrap();
            solver.set_goal([Goal::Shape, Goal::Tip][goal]);
            let solution = solver.solve().unwrap_or_else(|error| panic!("seed {seed} at {tolerance:e}: {error}"));
            let at = |i: u32| error(solution.pose_at(f64::from(i) / f64::from(INTERVALS)).unwrap(), &exact[i as usize]);
            let true_error = (if goal == 0 { 0 } else { INTERVALS }..=INTERVALS).map(at).fold(0.0, f64::max);
            assert!(solution.error_estimate() <= tolerance);
            if true_error > 0.5 * tolerance {
                println!(
                    "seed {seed}, goal {goal}, {tolerance:.0e}: error {true_error:.1e}, estimate {:.1e}",
                    solution.error_estimate()
                );
            }
            worst[goal] = worst[goal].max(true_error / tolerance);
        }
    }
    (worst, folds)
}

#[test]
fn the_true_error_is_within_the_tolerance_from_1e_4_to_1e_12() {
    let (worst, folds) = worst_errors(0..60);
    assert!(folds.is_empty(), "the seeds {folds:?} end in a fold");
    assert!(worst.iter().all(|&ratio| ratio <= 1.0), "{worst:?}");
}

#[test]
#[ignore = "takes about a minute"]
fn the_same_on_many_more_rods() {
    let (worst, folds) = worst_errors(60..2000);
    println!("worst error over tolerance, for the shape and for the tip: {worst:?}");
    assert!(worst.iter().all(|&ratio| ratio <= 1.0));
    // A fixed moment has no energy, so a fold ends the solve. Measured: only seed 1535 does.
    assert!(folds.len() <= 1, "the seeds {folds:?} end in a fold");
}

#[test]
fn a_loose_tolerance_does_not_make_the_estimate_of_an_arc_too_low() {
    // The residual of a rod without loads does not depend on its configuration.
    let mut solver = crate::solved(&crate::unit_rod("[[tendon]]\noffset = [0.05, 0]\npull = 0.03"));
    for tolerance in [1e-1, 1e-2, 1e-4, 1e-6] {
        solver.set_tolerance(tolerance).unwrap();
        let solution = solver.solve().unwrap();
        let arc = [(1.0 - 0.6f64.cos()) / 0.6, 0.0, 0.6f64.sin() / 0.6];
        assert!(crate::distance(&solution.tip().unwrap().position, &arc) <= solution.error_estimate());
    }
}

/// The tip turns by the integral of the curvature.
#[test]
fn a_low_bump_or_ripple_is_felt_wherever_it_lies() {
    let bump = |place: f64| (format!("0.005*exp(-(350*(s - {place}))^2)"), 0.005 * std::f64::consts::PI.sqrt() / 350.0);
    let ripple = |rate: f64| (format!("1e-5*cos({rate}*s)"), 1e-5 * rate.sin() / rate);
    let bumps = (100..400).map(|k| bump(f64::from(k) / 1000.0));
    for (feature, turn) in bumps.chain((80..280).map(|k| ripple(f64::from(k) / 2.0))) {
        let text = format!("rod = {{ length = 1, stiffness = [1, 1, 1], curvature = [0, '1 + {feature}', 0] }}");
        let mut solver = lepage::Solver::new(&lepage::Problem::from_toml(&text).unwrap().compile().unwrap());
        solver.set_goal(lepage::Goal::Tip);
        solver.set_tolerance(1e-6).unwrap();
        let [w, _, y, _] = solver.solve().unwrap().tip().unwrap().quaternion;
        assert!((2.0 * y.atan2(w) - 1.0 - turn).abs() < 2e-6, "{feature}");
    }
}

/// A column with `EI = (1 − 0.9 s)⁴` has the mode `x sin(k/x − 10 k)` in `x = 1 − 0.9 s`, and buckles at `(0.9 k)²` if `tan 9k = −k`.
#[test]
fn a_straight_cone_buckles_on_time() {
    let k = (0..50).fold(0.3f64, |k, _| (std::f64::consts::PI - k.atan()) / 9.0);
    for share in [0.999, 1.001] {
        let load = share * (0.9 * k).powi(2);
        let text =
            format!("rod = {{ length = 1, stiffness = '(1 - 0.9*s)^4*[1, 2, 1]' }}\ntip.force = [0, 0, -{load}]");
        assert_eq!(crate::tip(&crate::solve(&text))[1].abs() > 1e-3, share > 1.0);
    }
}

/// In the plane, the curvature under a tendon at the offset `d` solves `u = T d (1 − u d) / √((1 − u d)² + d'²)`.
#[test]
fn the_harmonics_of_a_wavy_route_are_felt() {
    let text = "rod = { length = 1, stiffness = [1, 1, 1] }\ntendon = { offset = ['0.03 + 0.00453*sin(79.67*s)', 0], tension = 15.9 }";
    let curvature = |s: f64| {
        let (d, slope) = (0.03 + 0.00453 * (79.67 * s).sin(), 0.00453 * 79.67 * (79.67 * s).cos());
        (0..20).fold(0.0, |u: f64, _| 15.9 * d * (1.0 - u * d) / (1.0 - u * d).hypot(slope))
    };
    let turn = (0..100_000).map(|k| curvature((f64::from(k) + 0.5) / 1e5)).sum::<f64>() / 1e5;
    let mut solver = lepage::Solver::new(&lepage::Problem::from_toml(text).unwrap().compile().unwrap());
    solver.set_goal(lepage::Goal::Tip);
    solver.set_tolerance(1e-6).unwrap();
    let [w, _, y, _] = solver.solve().unwrap().tip().unwrap().quaternion;
    assert!((2.0 * y.atan2(w) - turn).abs() < 1e-6);
}

/// The tip turns by the moment times the integral of the compliance.
#[test]
fn a_weak_bump_in_the_stiffness_counts_under_a_strong_moment() {
    let text = "rod = { length = 1, planar = true, stiffness = [1, '1 + 9e-7*exp(-((s - 0.1323)/0.0057)^2)', 1] }\ntip.moment = [0, 6, 0]";
    let [w, _, y, _] = crate::solve(text).tip.unwrap().quaternion;
    let turn = 6.0 * (1.0 - 9e-7 * 0.0057 * std::f64::consts::PI.sqrt());
    assert!((2.0 * y.atan2(w) - turn).sin().abs() < 1e-8);
}
