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
