//! Times the solver beside shooting, on one thread and the same rows: `cargo bench`.

mod kinds;
mod motion;
mod robots;
mod shooting;

use lepage::{Goal, Solver};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use robots::Robot;
use shooting::Shooter;
use std::time::Instant;

const ROWS: usize = 1000;
const TOLERANCE: f64 = 1e-6;

type Tips = Vec<Option<[f64; 3]>>;

/// Cold rows are unrelated. Warm rows go from one random load to the next.
fn rows(robot: &Robot, warm: bool) -> Vec<Vec<f64>> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let ranges = || {
        robot
            .tendons
            .iter()
            .map(|_| 0.0..robot.most_tension)
            .chain([(); 3].map(|()| -robot.most_force..robot.most_force))
    };
    let cold: Vec<Vec<f64>> = (0..ROWS).map(|_| ranges().map(|range| rng.random_range(range)).collect()).collect();
    if warm { path(&cold) } else { cold }
}

/// From each of the first corners to the next in 50 steps.
fn path(corners: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let between = |i: usize| {
        corners[i / 50].iter().zip(&corners[i / 50 + 1]).map(|(a, b)| a + (b - a) * (i % 50) as f64 / 50.0).collect()
    };
    (0..ROWS).map(between).collect()
}

fn by_lepage(robot: &Robot, tolerance: f64, warm: bool) -> impl FnMut(&[f64]) -> Option<[f64; 3]> + use<> {
    let mut solver = Solver::new(&robot.problem(false).compile().expect("the robot is valid"));
    solver.set_tolerance(tolerance).expect("the tolerance is valid");
    solver.set_goal(Goal::Tip);
    move |row| {
        solver.parameters_mut().copy_from_slice(row);
        Some(if warm { solver.solve_warm() } else { solver.solve() }.ok()?.tip()?.position)
    }
}

fn by_shooting(robot: &Robot, steps: u32, warm: bool) -> impl FnMut(&[f64]) -> Option<[f64; 3]> {
    let mut shooter = Shooter::new(robot, steps);
    move |row| {
        warm.then(|| shooter.solve(row)).flatten().or_else(|| shooter.restart(row).and_then(|()| shooter.solve(row)))
    }
}

/// The tips, and the least time per row of five runs, in microseconds.
fn timed(rows: &[Vec<f64>], mut solve: impl FnMut(&[f64]) -> Option<[f64; 3]>) -> (Tips, f64) {
    let mut run = |_| {
        let start = Instant::now();
        let tips: Tips = rows.iter().map(|row| solve(row)).collect();
        (tips, start.elapsed().as_secs_f64() * 1e6 / rows.len() as f64)
    };
    (1..5).fold(run(0), |best, i| Some(run(i)).filter(|next| next.1 < best.1).unwrap_or(best))
}

/// The largest distance between tips, over the length. A row that is not solved is infinitely wrong.
fn error(robot: &Robot, a: &Tips, b: &Tips) -> f64 {
    let distance = |(a, b): ([f64; 3], [f64; 3])| (0..3).map(|i| (a[i] - b[i]).powi(2)).sum::<f64>().sqrt();
    a.iter().zip(b).map(|(a, b)| a.zip(*b).map_or(f64::INFINITY, distance)).fold(0.0, f64::max) / robot.length
}

fn main() {
    println!("| robot | start | Lepage | its error | shooting | its error | ratio |\n|---|---|---|---|---|---|---|");
    let mut cold_shooting = None;
    for robot in [robots::one_segment(), robots::two_segments()] {
        for warm in [false, true] {
            let rows = rows(&robot, warm);
            let shoot = |steps| rows.iter().map(Vec::as_slice).map(by_shooting(&robot, steps, warm)).collect::<Tips>();
            let exact = shoot(60);
            let steps =
                (2..60).find(|&steps| error(&robot, &shoot(steps), &exact) <= TOLERANCE).expect("shooting converges");
            let ((ours, fast), (theirs, slow)) =
                (timed(&rows, by_lepage(&robot, TOLERANCE, warm)), timed(&rows, by_shooting(&robot, steps, warm)));
            cold_shooting = cold_shooting.or(Some(slow));

            let (start, errors) =
                (if warm { "warm" } else { "cold" }, [ours, theirs].map(|tips| error(&robot, &tips, &exact)));
            println!(
                "| {} | {start} | {fast:.1} µs | {:.0e} | {slow:.0} µs | {:.0e} | {:.0} |",
                robot.name,
                errors[0],
                errors[1],
                slow / fast
            );
        }
    }

    println!("\n| one segment, cold | time | over the first |\n|---|---|---|");
    let (robot, mut first) = (robots::one_segment(), None);
    for (label, tolerance) in [("tolerance 1e-6", TOLERANCE), ("tolerance 1e-10", 1e-10)] {
        let (tips, time) = timed(&rows(&robot, false), by_lepage(&robot, tolerance, false));
        assert!(tips.iter().all(Option::is_some));
        println!("| {label} | {time:.1} µs | {:.1} |", time / *first.get_or_insert(time));
    }

    let (rows, mut solve) = (rows(&robot, true), by_lepage(&robot, TOLERANCE, true));
    let mut times = vec![f64::INFINITY; 10 * ROWS];
    // The least of five passes for each step leaves out the interruptions by the system, and keeps those by the solver.
    for _ in 0..5 {
        for (time, row) in times.iter_mut().zip(rows.iter().chain(rows.iter().rev()).cycle()) {
            let start = Instant::now();
            solve(row).expect("the robot solves");
            *time = time.min(start.elapsed().as_secs_f64() * 1e6);
        }
    }
    times.sort_by(f64::total_cmp);
    let [median, rare] = [500, 999].map(|share| times[times.len() * share / 1000]);
    println!("\nA warm path's median is {median:.1} µs, and its 99.9th percentile {:.1} times that.", rare / median);

    cold_shooting.into_iter().for_each(kinds::report);
    cold_shooting.into_iter().for_each(motion::report);
}
