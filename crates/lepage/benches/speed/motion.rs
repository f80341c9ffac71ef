//! Frequencies and motions, beside one cold solve by shooting.

use lepage::{Example, Problem, Simulation, Solver, Trajectory};
use std::f64::consts::TAU;
use std::time::Instant;

const CANTILEVER: &str = "[parameters]\nm = 0.02\n[rod]\nlength = 0.5\nradius = 0.001\nyoungs_modulus = 200e9\npoisson_ratio = 0.3\n\
                          density = 8000\n[environment]\ngravity = [-9.81, 0, 0]\n[[mass]]\nmass = 'm'";

fn solved(text: &str) -> Solver {
    let mut solver = Solver::new(&Problem::from_toml(text).and_then(|own| own.compile()).expect("it is valid"));
    solver.solve().expect("it solves");
    solver
}

fn example(name: &str, keys: &str) -> Solver {
    solved(&Example::named(name).expect("it is built in").text.replace("[rod]", &format!("[rod]\n{keys}")))
}

/// The outcome, and the least of five times in seconds.
fn timed<T>(mut work: impl FnMut() -> T) -> (T, f64) {
    let mut once = |_| Some(Instant::now()).map(|start| (work(), start.elapsed().as_secs_f64()));
    (0..5).filter_map(&mut once).min_by(|a, b| a.1.total_cmp(&b.1)).expect("it has run")
}

fn frequencies() {
    println!("\n| five frequencies of | time | over a cold solve of the clamped strip |\n|---|---|---|");
    let mut held = example("clamped-strip", "");
    let (_, cold) = timed(|| held.solve().map(drop).expect("it solves"));
    for (label, solver) in [
        ("that strip", example("clamped-strip", "mass_per_length = 1")),
        ("the same, damped", example("clamped-strip", "mass_per_length = 1\ndamping = 1e-3")),
        ("the tendon robot", example("tendon-robot", "")),
        ("Beck's column", example("beck-column", "")),
    ] {
        let (_, time) = timed(|| solver.frequencies(5, 2).expect("it has mass"));
        println!("| {label} | {:.2} ms | {:.1} |", 1e3 * time, time / cold);
    }
}

/// `shooting` is in microseconds.
pub fn report(shooting: f64) {
    frequencies();
    println!(
        "\n| motion | tolerance | steps | tip's error | for each second | over shooting | real time over that |\n|---|---|---|---|---|---|---|"
    );
    let released = Simulation::until(2.0).drive("m", "0");
    let circling = (1..=9).fold(Simulation::until(10.0), |own, i| {
        own.drive(
            &format!("p{i}"),
            &format!("p{i} + 0.002*sin(2*t + {})*(1 - exp(-3*t))^2", TAU * f64::from(i) / 3.0 + f64::from((i - 1) / 3)),
        )
    });
    for (label, solver, simulation, tolerance, length) in [
        ("a cantilever that drops 20 g", solved(CANTILEVER), &released, 1e-3, 0.5),
        ("the same", solved(CANTILEVER), &released, 1e-4, 0.5),
        (
            "the nine-tendon robot",
            example("nine-tendon-robot", "density = 6450\ndamping = 1e-3"),
            &circling,
            1e-4,
            0.1865,
        ),
        ("the same, undamped", example("nine-tendon-robot", "density = 6450"), &circling, 1e-3, 0.1865),
    ] {
        let run = |tolerance: f64| {
            solver
                .simulate(&simulation.clone().tolerance(tolerance))
                .ok()
                .filter(|own| own.stopped.is_none())
                .expect("it runs")
        };
        let ((own, time), exact): ((Trajectory, _), _) = (timed(|| run(tolerance)), run(1e-2 * tolerance));
        let apart = |(a, b): (&[f64; 3], &[f64; 3])| (0..3).map(|i| (a[i] - b[i]).powi(2)).sum::<f64>().sqrt() / length;
        let (error, each) = (
            own.tip.position.iter().zip(&exact.tip.position).map(apart).fold(0.0, f64::max),
            time / own.time[own.time.len() - 1],
        );
        println!(
            "| {label} | {tolerance:.0e} | {} | {error:.0e} | {:.1} ms | {:.0} | {:.0} |",
            own.steps,
            1e3 * each,
            1e6 * each / shooting,
            each.recip()
        );
    }
}
