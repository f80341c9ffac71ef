//! Times the problems beside this file, which are hard for a solver, and ropes of every limpness: `cargo bench`.

use lepage::{Problem, Solver};
use std::time::Instant;

/// The milliseconds that it takes to read, compile and solve: the least of three runs.
fn time(text: &str) -> f64 {
    let once = |_| {
        let start = Instant::now();
        let model = Problem::from_toml(text).and_then(|problem| problem.compile()).expect("the problem is valid");
        Solver::new(&model).solve().expect("the problem solves").notes();
        1e3 * start.elapsed().as_secs_f64()
    };
    (0..3).map(once).fold(f64::INFINITY, f64::min)
}

fn main() -> std::io::Result<()> {
    let mut times = Vec::new();
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/hard"))? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension == "toml") {
            let name = path.file_stem().unwrap_or_default().display().to_string();
            times.push((time(&std::fs::read_to_string(&path)?), name));
        }
    }
    times.sort_by(|a, b| b.0.total_cmp(&a.0));
    println!("| hard problem | read and solve |\n|---|---|");
    let (slowest, others) = times.split_at(4);
    slowest.iter().for_each(|(time, name)| println!("| {name} | {time:.0} ms |"));
    println!("| each of the other {} | {:.0} ms at most |", others.len(), others[0].0);

    println!("\n| a rope's tip, across and up | slowest, from wL³/EI = 1 to 1e12 | at |\n|---|---|---|");
    for [across, up] in [[0.8, 0.1], [0.98, 0.0], [0.2, 0.6], [0.1, -0.2]] {
        let rope = |power: i32| {
            let text = format!(
                "rod = {{ length = 1, stiffness = [1, 1, 1], mass_per_length = 1e{power} }}
                 environment.gravity = [0, 0, -1]\nbase.support = 'pinned'
                 tip = {{ support = 'pinned', position = [{across}, 0, {up}] }}"
            );
            (time(&text), power)
        };
        let (time, power) = (0..=12).map(rope).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        println!("| {across}, {up} | {time:.0} ms | 1e{power} |");
    }
    Ok(())
}
