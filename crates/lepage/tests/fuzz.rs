//! Mutated problems, from their text to a result: none may panic, hang, or answer with a number that is not finite.
//!
//! The runs are short and seeded. `LEPAGE_FUZZ_SECONDS` makes each go on for that long, from the seed `LEPAGE_FUZZ_SEED`.

use lepage::{ErrorKind, Example, Problem, Solver};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

const NUMBERS: [&str; 16] = [
    "0",
    "-1",
    "1",
    "2",
    "0.5",
    "-0.0",
    "1e-300",
    "1e300",
    "1e-9",
    "1e9",
    "37",
    "1e-3",
    "inf",
    "nan",
    "0.999999999999",
    "3",
];
#[rustfmt::skip]
const SYMBOLS: [&str; 64] = [
    "+", "-", "*", "/", "^", "**", "(", ")", "[", "]", ",", " ", "°", "−", "π", "µ", ".", "e", "\u{0}", "\u{202e}", "²", "·",
    "s", "L", "i", "u", "u1", "v", "r", "R", "d3", "g", "x", "f", "a", "0", "1", "2", "1e308", "[1, 2, 3]", "[[1, 0], [0, 1]]",
    "sin(", "sqrt(", "log(", "abs(", "max(", "norm(", "dot(", "cross(", "transpose(", "relative(", "pose(", "turn(",
    "position(", "rotation(", "stress(", "f(", "mm", "N", "GPa", "deg", "kg", "m^-2", "1/",
];

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|text| text.parse().expect("it is a whole number"))
}

/// Tries `count` cases, or as many as the time allows.
fn fuzz(count: u64, case: impl Fn(&mut ChaCha8Rng) -> String, mut try_it: impl FnMut(&str)) {
    let (start, first, seconds) =
        (Instant::now(), setting("LEPAGE_FUZZ_SEED").unwrap_or(0), setting("LEPAGE_FUZZ_SECONDS"));
    let goes_on = |seed: &u64| seconds.map_or(*seed < first + count, |seconds| start.elapsed().as_secs() < seconds);
    let (mut tried, mut failed) = (0, Vec::new());
    for seed in (first..).take_while(goes_on) {
        let text = case(&mut ChaCha8Rng::seed_from_u64(seed));
        if catch_unwind(AssertUnwindSafe(|| try_it(&text))).is_err() {
            println!("seed {seed}:\n{text}");
            failed.push(seed);
        }
        tried += 1;
    }
    println!("{tried} cases");
    assert!(failed.is_empty(), "the seeds {failed:?} fail");
}

fn formula(rng: &mut ChaCha8Rng, depth: u32) -> String {
    let pick = |rng: &mut ChaCha8Rng, words: &[&str]| (*words.choose(rng).unwrap()).to_owned();
    match rng.random_range(0..if depth == 0 { 3 } else { 7 }) {
        0 => pick(rng, &NUMBERS),
        1 | 2 => pick(rng, &["s", "L", "u1", "u2", "u3", "v3", "r1", "r3", "R[3,3]", "norm(u)", "d31"]),
        3 => format!(
            "{}({})",
            pick(rng, &["sin", "sqrt", "log", "abs", "exp", "acos", "tan", "-"]),
            formula(rng, depth - 1)
        ),
        4 => format!("max({}, {})", formula(rng, depth - 1), formula(rng, depth - 1)),
        _ => format!(
            "({} {} {})",
            formula(rng, depth - 1),
            pick(rng, &["+", "-", "*", "/", "^"]),
            formula(rng, depth - 1)
        ),
    }
}

fn soup(rng: &mut ChaCha8Rng) -> String {
    (0..rng.random_range(1..10)).map(|_| *SYMBOLS.choose(rng).unwrap()).collect()
}

/// An example with a few numbers changed, or lines dropped, doubled, or taken from another.
fn mutant(examples: &[Example], rng: &mut ChaCha8Rng) -> String {
    let mut lines: Vec<String> = examples.choose(rng).unwrap().text.lines().map(str::to_owned).collect();
    for _ in 0..rng.random_range(1..4) {
        let at = rng.random_range(0..lines.len());
        let is_digit = |c: char| c.is_ascii_digit() || c == '.';
        match rng.random_range(0..10) {
            0 => lines[at].clear(),
            1 => {
                let other: Vec<&str> = examples.choose(rng).unwrap().text.lines().collect();
                lines.insert(at, (*other.choose(rng).unwrap()).to_owned());
            }
            2 => {
                let tables: Vec<&str> = examples.choose(rng).unwrap().text.split("\n\n").collect();
                lines.push((*tables.choose(rng).unwrap()).to_owned());
            }
            3 => lines.push(format!(
                "[[{}",
                match rng.random_range(0..3) {
                    0 => format!("constraint]]\nzero = '{}'", formula(rng, 2)),
                    _ => format!("energy]]\ndensity = '{}'", formula(rng, 3)),
                }
            )),
            _ => {
                let starts = lines[at].match_indices(is_digit).map(|found| found.0);
                let starts: Vec<usize> =
                    starts.filter(|&i| lines[at][..i].ends_with([' ', '[', '"', '-', '*'])).collect();
                if let Some(&start) = starts.choose(rng) {
                    let end =
                        lines[at][start..].find(|c| !is_digit(c)).map_or(lines[at].len(), |length| start + length);
                    lines[at].replace_range(start..end, NUMBERS.choose(rng).unwrap());
                }
            }
        }
    }
    lines.join("\n")
}

fn assert_finite(value: &serde_json::Value, field: &str) {
    match value {
        // A number that is not finite is written as null.
        serde_json::Value::Null => {
            assert!(["energy", "index", "angle", "torque", "axis", "slide", "gap"].contains(&field), "{field}")
        }
        serde_json::Value::Array(items) => items.iter().for_each(|item| assert_finite(item, field)),
        serde_json::Value::Object(fields) => fields.iter().for_each(|(field, item)| assert_finite(item, field)),
        _ => {}
    }
}

/// Solves, with an interrupt after a while that must be obeyed.
fn solve(text: &str, patience: Duration) -> lepage::Result<()> {
    let model = Problem::from_toml(text)?.compile()?;
    let (mut solver, flag, (done, timer)) =
        (Solver::new(&model), Arc::new(AtomicBool::new(false)), mpsc::channel::<()>());
    solver.set_interrupt(flag.clone());
    solver.set_tolerance(1e-5).unwrap();
    let watch = std::thread::spawn(move || {
        let _ = timer.recv_timeout(patience);
        flag.store(true, Ordering::Relaxed);
        timer.recv_timeout(Duration::from_secs(120)) == Err(mpsc::RecvTimeoutError::Disconnected)
    });
    let outcome = solver.solve().map(|solution| {
        assert!(solution.tip_entries().chain(solution.energy()).all(f64::is_finite));
        solution.sample(7).into_iter().for_each(|shape| assert_finite(&serde_json::json!(shape), ""));
        solution.scene(7).into_iter().for_each(|scene| assert_finite(&serde_json::json!(scene), ""));
    });
    if outcome.is_ok() {
        let names: Vec<&str> = model.parameters().map(|parameter| parameter.0).take(3).collect();
        assert!(solver.jacobian(&names).iter().flat_map(|own| own.columns.as_flattened()).all(|x| x.is_finite()));
    }
    drop(done);
    assert!(watch.join().unwrap(), "the interrupt was not obeyed");
    outcome
}

#[test]
fn formulas_and_units_are_read_or_refused() {
    let case = |rng: &mut ChaCha8Rng| {
        let [defined, used] =
            [0; 2].map(|_| toml::Value::String(if rng.random() { soup(rng) } else { formula(rng, 3) }));
        let start = format!("definitions = {{ a = {defined}, 'f(x)' = {defined} }}\n");
        start
            + &match rng.random_range(0..4) {
                0 => format!("parameters.b = {used}\nrod = {{ length = 'b', stiffness = [1, 1, 1] }}"),
                1 => format!("rod = {{ length = 1, stiffness = [1, 1, {used}] }}"),
                2 => format!("rod = {{ length = 1, stiffness = [1, 1, 1] }}\nenergy.density = {used}"),
                _ => format!(
                    "filament.length = 1\nfactor = {{ copies = 2, name = 'g', strain = 'x', group = 'SE(3)' }}\nenergy = {{ copies = 2, density = {used} }}"
                ),
            }
    };
    fuzz(3000, case, |text| {
        if let Err(error) = Problem::from_toml(text).and_then(|problem| problem.compile()) {
            assert!(error.span().is_none_or(|span| text.get(span).is_some()), "{error}");
        }
    });
}

/// Of so many mutants of the examples that have contact, or that have none, no fewer than a `floor` must be solved.
fn solve_mutants(has_contact: bool, count: u64, floor: usize) {
    let touches = |own: &Example| ["[[obstacle]]", "[contact]"].iter().any(|table| own.text.contains(table));
    let examples = Vec::from_iter(Example::ALL.iter().copied().filter(|own| touches(own) == has_contact));
    let (mut solved, mut interrupted) = (0, Vec::new());
    fuzz(
        count,
        |rng| mutant(&examples, rng),
        |text| match solve(text, Duration::from_millis(200)) {
            Ok(()) => solved += 1,
            Err(error) if error.kind() == ErrorKind::Interrupted => interrupted.push(text.to_owned()),
            Err(_) => {}
        },
    );
    // The floor holds only for the usual seeds.
    if setting("LEPAGE_FUZZ_SEED").or(setting("LEPAGE_FUZZ_SECONDS")).is_none() {
        // The interrupted get more time if they are needed, so that the verdict does not depend on the machine's speed.
        let late = interrupted.iter().filter(|text| solve(text, Duration::from_secs(120)).is_ok());
        solved += late.take(floor.saturating_sub(solved)).count();
        assert!(solved >= floor, "only {solved} problems are solved");
    }
}

/// Measured: 59 are solved. A change to the examples draws other mutants.
#[test]
fn a_problem_is_solved_or_refused() {
    solve_mutants(false, 150, 56);
}

#[test]
fn so_is_one_with_contact() {
    solve_mutants(true, 60, 15);
}
