//! What a controller asks for: warm steps of robots that motors drive, and Jacobians.

use super::{ROWS, TOLERANCE, timed};
use lepage::{Example, Goal, Problem, Solver};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::time::Instant;

/// A built-in robot, and how far each of its motors moves to either side of its value in the file.
struct Driven {
    label: &'static str,
    example: &'static str,
    motors: Vec<(String, f64)>,
}

fn motors(letter: char, count: usize, reach: f64) -> impl Iterator<Item = (String, f64)> {
    (1..=count).map(move |i| (format!("{letter}{i}"), reach))
}

impl Driven {
    fn solver(&self) -> Solver {
        let problem = Example::named(self.example).and_then(|example| Problem::from_toml(example.text));
        let mut solver = Solver::new(&problem.and_then(|problem| problem.compile()).expect("the example is valid"));
        solver.set_tolerance(TOLERANCE).expect("the tolerance is valid");
        solver.set_goal(Goal::Tip);
        solver
    }

    /// From one random setting of the motors to the next in 50 steps.
    fn path(&self) -> Vec<Vec<f64>> {
        let (mut rng, mut solver) = (ChaCha8Rng::seed_from_u64(1), self.solver());
        let mut corner = |_| {
            let mut row = solver.parameters_mut().to_vec();
            for (name, reach) in &self.motors {
                row[solver.model().parameter_index(name).expect("it has the motor")] +=
                    rng.random_range(-reach..*reach);
            }
            row
        };
        let corners: Vec<Vec<f64>> = (0..=ROWS / 50).map(&mut corner).collect();
        let between = |i: usize| {
            corners[i / 50]
                .iter()
                .zip(&corners[i / 50 + 1])
                .map(|(a, b)| a + (b - a) * (i % 50) as f64 / 50.0)
                .collect()
        };
        (0..ROWS).map(between).collect()
    }

    fn step(&self, rows: &[Vec<f64>], warm: bool) -> f64 {
        let mut solver = self.solver();
        let (tips, time) = timed(rows, |row| {
            solver.parameters_mut().copy_from_slice(row);
            Some(if warm { solver.solve_warm() } else { solver.solve() }.ok()?.tip()?.position)
        });
        assert!(tips.iter().all(Option::is_some));
        time
    }

    /// The least mean time of five runs for the derivatives by all motors and the compliance, in microseconds.
    fn jacobian(&self, rows: &[Vec<f64>]) -> f64 {
        let (mut solver, names) = (self.solver(), self.motors.iter().map(|motor| &motor.0).collect::<Vec<_>>());
        let mut once = |row: &Vec<f64>| {
            solver.parameters_mut().copy_from_slice(row);
            solver.solve_warm().expect("the robot solves");
            let start = Instant::now();
            solver.jacobian(&names).expect("it has derivatives");
            start.elapsed().as_secs_f64() * 1e6 / rows.len() as f64
        };
        (0..5).map(|_| rows.iter().map(&mut once).sum()).fold(f64::INFINITY, f64::min)
    }
}

/// `shooting` is the time of a warm solve of the one-segment robot by shooting.
pub fn report(shooting: f64) {
    println!("\n| robot | warm step | over shooting | cold solve | Jacobian and compliance | over the cold solve |");
    println!("|---|---|---|---|---|---|");
    for robot in [
        Driven { label: "nine tendons, by pull", example: "nine-tendon-robot", motors: motors('p', 9, 2e-3).collect() },
        Driven { label: "three tendons, by pull", example: "pulled-robot", motors: motors('p', 3, 6e-3).collect() },
        Driven {
            label: "three tubes",
            example: "concentric-tubes",
            motors: motors('r', 3, 1.0).chain(motors('t', 3, 0.015)).collect(),
        },
    ] {
        let rows = robot.path();
        let (warm, cold, jacobian) = (robot.step(&rows, true), robot.step(&rows, false), robot.jacobian(&rows));
        let (label, ratios) = (robot.label, [warm / shooting, jacobian / cold]);
        println!("| {label} | {warm:.0} µs | {:.2} | {cold:.0} µs | {jacobian:.0} µs | {:.2} |", ratios[0], ratios[1]);
    }
}
