//! Each kind of problem: its cold solves, its warm steps and its Jacobians.

use super::robots::{self, Robot};
use super::{ROWS, TOLERANCE, path};
use lepage::{Example, Goal, Model, Problem, Solver};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::time::Instant;

macro_rules! kinds {
    ($($label:literal $name:literal,)*) => { [$(($label, include_str!(concat!("kinds/", $name, ".toml")))),*] };
}

const KINDS: [(&str, &str); 12] = kinds![
    "a soft, tapered arm" "soft-arm",
    "a magnetised tip" "magnetic",
    "a follower force" "follower",
    "a new design in each row" "design",
    "heavy loads" "heavy-loads",
    "three tubes" "tubes",
    "nine pulls and twelve discs" "discs",
    "the same, with friction" "friction",
    "against a peg" "against-a-peg",
    "on a table" "on-a-table",
    "between two grippers" "two-grippers",
    "six parallel legs" "parallel",
];

/// How many rows of each are timed.
const TIMED: usize = 300;

/// A problem, the parameters that drive it, and rows of all its parameters: unrelated ones, and a path.
struct Driven {
    label: &'static str,
    model: Model,
    motors: Vec<String>,
    rows: [Vec<Vec<f64>>; 2],
}

fn compiled(text: &str) -> Model {
    Problem::from_toml(text).and_then(|problem| problem.compile()).expect("the problem is valid")
}

impl Driven {
    /// Each motor takes values from its range.
    fn new(label: &'static str, model: Model, motors: Vec<(String, [f64; 2])>) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let corner = |_| {
            let mut row: Vec<f64> = model.parameters().map(|(_, value)| value).collect();
            for (name, [least, most]) in &motors {
                row[model.parameter_index(name).expect("it has the motor")] = rng.random_range(*least..*most);
            }
            row
        };
        let cold: Vec<_> = (0..ROWS).map(corner).collect();
        let warm = path(&cold);
        Self { label, model, motors: motors.into_iter().map(|motor| motor.0).collect(), rows: [cold, warm] }
    }

    fn kind((label, text): (&'static str, &str)) -> Self {
        let model = compiled(text);
        let motors = model.parameters().filter_map(|(name, _)| Some((name.to_owned(), model.range(name)?))).collect();
        Self::new(label, model, motors)
    }

    /// A built-in robot, whose motors move so far to either side of their values in the file.
    fn pulled(label: &'static str, name: &str, reach: f64) -> Self {
        let model = compiled(Example::named(name).expect("it is built in").text);
        let is_motor = |name: &str| name.strip_prefix('p').is_some_and(|rest| rest.parse::<usize>().is_ok());
        let motors = model.parameters().filter(|own| is_motor(own.0));
        let motors = motors.map(|(name, value)| (name.to_owned(), [value - reach, value + reach])).collect();
        Self::new(label, model, motors)
    }

    /// A robot that shooting also solves, driven by its tensions and the force on its tip.
    fn by_tension(label: &'static str, robot: &Robot, as_formulas: bool) -> Self {
        let model = robot.problem(as_formulas).compile().expect("the robot is valid");
        let motors = model.parameters().map(|(name, _)| name.to_owned()).collect();
        Self { label, model, motors, rows: [false, true].map(|warm| super::rows(robot, warm)) }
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
                sums[which] += start.elapsed().as_secs_f64() * 1e6 / TIMED as f64;
            };
            for (unrelated, along) in self.rows[0][..TIMED].chunks(50).zip(self.rows[1].chunks(50)) {
                for row in along {
                    warm.parameters_mut().copy_from_slice(row);
                    time(0, &mut || warm.solve_warm().is_ok());
                }
                for row in unrelated {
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

/// `shooting` is the time of a cold solve of the one-segment robot by shooting.
pub fn report(shooting: f64) {
    println!("\n| kind | cold | warm | solves in the time of shooting | parameters | Jacobian over a cold solve |");
    println!("|---|---|---|---|---|---|");
    let robots = [
        Driven::by_tension("one segment", &robots::one_segment(), false),
        Driven::by_tension("the same, as formulas", &robots::one_segment(), true),
        Driven::by_tension("two segments", &robots::two_segments(), false),
        Driven::pulled("three pulls", "pulled-robot", 6e-3),
        Driven::pulled("nine pulls", "nine-tendon-robot", 2e-3),
    ];
    let short = |x: f64| format!("{x:.*}", if x < 0.1 { 2 } else { usize::from(x < 10.0) });
    for own in robots.into_iter().chain(KINDS.map(Driven::kind)) {
        let (label, columns, [warm, cold, jacobian]) = (own.label, own.motors.len(), own.times());
        let [times, rates] = [[cold, warm], [shooting / cold, shooting / warm]].map(|pair| pair.map(short));
        println!(
            "| {label} | {} µs | {} µs | {}, {} | {columns} | {:.2} |",
            times[0],
            times[1],
            rates[0],
            rates[1],
            jacobian / cold
        );
    }
}
