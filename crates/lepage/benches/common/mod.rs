//! What the benchmarks share.

use lepage::{Problem, Solver};
use std::time::Instant;

/// The elements, and the least of some times to read and compile and to solve, in milliseconds.
#[allow(dead_code, reason = "not every benchmark compiles as it goes")]
pub fn timed(repeats: usize, read: impl Fn() -> Problem) -> (usize, [f64; 2]) {
    let (mut elements, mut least) = (0, [f64::INFINITY; 2]);
    for _ in 0..repeats {
        let start = Instant::now();
        let mut solver = Solver::new(&read().compile().expect("it is valid"));
        let compiled = start.elapsed();
        elements = solver.solve().expect("it solves").elements();
        let times = [compiled, start.elapsed() - compiled];
        least = [0, 1].map(|i| least[i].min(1e3 * times[i].as_secs_f64()));
    }
    (elements, least)
}

/// The most memory that the process has held, where the system says.
pub fn peak_memory() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().trim_end_matches(" kB").parse::<u64>().ok());
    kilobytes.map_or("unknown".to_owned(), |kilobytes| format!("{} MB", kilobytes * 1024 / 1_000_000))
}

/// What a problem is called, its text, and how often it is timed.
type Case = (&'static str, fn() -> String, usize);

/// Prints a table, with each problem in a process of its own, so that the peak memory is its own.
#[allow(dead_code, reason = "not every benchmark measures memory so")]
pub fn each_alone(cases: &[Case]) {
    if let Some(place) = std::env::args().find_map(|argument| argument.parse::<usize>().ok()) {
        let (label, text, repeats) = cases[place];
        let text = text();
        let (elements, [compile, solve]) = timed(repeats, || Problem::from_toml(&text).expect("it is valid"));
        return println!("| {label} | {elements} | {compile:.2} ms | {solve:.2} ms | {} |", peak_memory());
    }
    println!("| problem | elements | read and compile | solve | peak memory |\n|---|---|---|---|---|");
    for place in 0..cases.len() {
        let status =
            std::env::current_exe().and_then(|own| std::process::Command::new(own).arg(place.to_string()).status());
        assert!(status.is_ok_and(|own| own.success()));
    }
}
