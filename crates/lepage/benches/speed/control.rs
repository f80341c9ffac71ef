//! What a controller asks for: warm steps of robots that motors drive, and Jacobians.

use super::robots::{self, Robot};
use super::{ROWS, TOLERANCE, path};
use lepage::{Example, Goal, Model, Problem, Solver};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::time::Instant;

/// A robot, the parameters that drive it, and a path of all its parameters.
struct Driven {
    label: &'static str,
    model: Model,
    motors: Vec<String>,
    rows: Vec<Vec<f64>>,
}

fn motors(letter: char, count: usize, reach: f64) -> impl Iterator<Item = (String, f64)> {
    (1..=count).map(move |i| (format!("{letter}{i}"), reach))
}

impl Driven {
    /// A built-in robot. Each motor moves as far as its reach to either side of its value in the file.
    fn example(label: &'static str, name: &str, motors: impl Iterator<Item = (String, f64)>) -> Self {
        let problem = Example::named(name).and_then(|example| Problem::from_toml(example.text));
        let model = problem.and_then(|problem| problem.compile()).expect("the example is valid");
        let (mut rng, motors) = (ChaCha8Rng::seed_from_u64(1), motors.collect::<Vec<_>>());
        let corner = |_| {
            let mut row: Vec<f64> = model.parameters().map(|(_, value)| value).collect();
            for (name, reach) in &motors {
                row[model.parameter_index(name).expect("it has the motor")] += rng.random_range(-reach..*reach);
            }
            row
        };
        let rows = path(&(0..ROWS).map(corner).collect::<Vec<_>>());
        Self { label, model, motors: motors.into_iter().map(|motor| motor.0).collect(), rows }
    }

    /// A robot that shooting also solves, driven by its tensions and the force on its tip.
    fn by_tension(label: &'static str, robot: &Robot, as_formulas: bool) -> Self {
        let model = robot.problem(as_formulas).compile().expect("the robot is valid");
        let motors = model.parameters().map(|(name, _)| name.to_owned()).collect();
        Self { label, model, motors, rows: super::rows(robot, true) }
    }

    fn solver(&self) -> Solver {
        let mut solver = Solver::new(&self.model);
        solver.set_tolerance(TOLERANCE).expect("the tolerance is valid");
        solver.set_goal(Goal::Tip);
        solver
    }

    /// The least mean times of five runs, in microseconds: a warm step, a cold solve, and the derivatives by all motors
    /// with the compliance. They take turns, so that a change in the machine's speed meets all three alike.
    fn times(&self) -> [f64; 3] {
        let (mut warm, mut cold, mut least) = (self.solver(), self.solver(), [f64::INFINITY; 3]);
        for _ in 0..5 {
            let mut sums = [0.0; 3];
            let mut time = |which: usize, work: &mut dyn FnMut() -> bool| {
                let start = Instant::now();
                assert!(work());
                sums[which] += start.elapsed().as_secs_f64() * 1e6 / ROWS as f64;
            };
            for some in self.rows.chunks(50) {
                for row in some {
                    warm.parameters_mut().copy_from_slice(row);
                    time(0, &mut || warm.solve_warm().is_ok());
                }
                for row in some {
                    cold.parameters_mut().copy_from_slice(row);
                    time(1, &mut || cold.solve().is_ok());
                    time(2, &mut || cold.jacobian(&self.motors).is_ok());
                }
            }
            least = std::array::from_fn(|which| least[which].min(sums[which]));
        }
        least
    }
}

/// `shooting` is the time of a warm solve of the one-segment robot by shooting.
pub fn report(shooting: f64) {
    println!(
        "\n| robot | columns | warm step | over shooting | cold solve | Jacobian and compliance | over the cold solve |"
    );
    println!("|---|---|---|---|---|---|---|");
    for robot in [
        Driven::example("nine tendons, by pull", "nine-tendon-robot", motors('p', 9, 2e-3)),
        Driven::example("three tendons, by pull", "pulled-robot", motors('p', 3, 6e-3)),
        Driven::example("three tubes", "concentric-tubes", motors('r', 3, 1.0).chain(motors('t', 3, 0.015))),
        Driven::example(
            "a magnetic catheter",
            "magnetic-catheter",
            ["Bx", "By"].map(|name| (name.to_owned(), 2e-3)).into_iter(),
        ),
        Driven::by_tension("one segment", &robots::one_segment(), false),
        Driven::by_tension("one segment, as formulas", &robots::one_segment(), true),
        Driven::by_tension("two segments", &robots::two_segments(), false),
    ] {
        let (label, columns, [warm, cold, jacobian]) = (robot.label, robot.motors.len(), robot.times());
        let ratios = [warm / shooting, jacobian / cold];
        println!(
            "| {label} | {columns} | {warm:.0} µs | {:.2} | {cold:.0} µs | {jacobian:.0} µs | {:.2} |",
            ratios[0], ratios[1]
        );
    }
}
