//! Times the examples with contact, and a guidewire in ever finer meshes: `cargo bench`.

mod common;

use lepage::{Example, Goal, Problem, Solver};
use std::f64::consts::TAU;
use std::time::Instant;

/// The vessel of the example as a binary STL file: one tube that is cut off at x = 0, and its mirror image.
fn vessel(sides: usize) -> (usize, Vec<u8>) {
    let (rings, mut records, mut count) = (3 * sides, Vec::new(), 0u32);
    let vertex = |(ring, side): (usize, usize)| {
        let (z, angle) = (0.14 * ring as f64 / rings as f64 - 0.01, TAU * (side % sides) as f64 / sides as f64);
        [(0.004 * (((z - 0.05) / 0.008).exp().ln_1p() + angle.cos())).max(0.0), 0.004 * angle.sin(), z]
    };
    for (i, j) in (0..rings).flat_map(|i| (0..sides).map(move |j| (i, j))) {
        let halves =
            [[(i, j), (i, j + 1), (i + 1, j + 1)], [(i, j), (i + 1, j + 1), (i + 1, j)]].map(|own| own.map(vertex));
        for (corners, sign) in
            halves.iter().filter(|own| own.iter().any(|r| r[0] > 0.0)).flat_map(|own| [(own, 1.0), (own, -1.0)])
        {
            let numbers = [[0.0; 3]].into_iter().chain(corners.map(|[x, y, z]| [sign * x, y, z])).flatten();
            records.extend(numbers.flat_map(|own| (own as f32).to_le_bytes()).chain([0; 2]));
            count += 1;
        }
    }
    (count as usize, [&[0; 80], &count.to_le_bytes()[..], &records].concat())
}

fn guidewire(sides: usize) {
    let (folder, (count, mesh)) = (tempfile::tempdir().expect("there is room"), vessel(sides));
    let path = folder.path().join("vessel.stl");
    std::fs::write(&path, mesh).expect("there is room");
    let (wire, _) =
        Example::named("guidewire").ok().and_then(|own| own.text.split_once("distance =")).expect("it is built in");
    let start = Instant::now();
    let model = Problem::from_toml(&format!("{wire}shape = 'mesh'\nfile = {path:?}")).and_then(|own| own.compile());
    let (mut solver, read, mut steps) =
        (Solver::new(&model.expect("it is valid")), start.elapsed().as_secs_f64(), Vec::new());
    solver.set_goal(Goal::Tip);
    solver.set_tolerance(1e-6).expect("it is in range");
    let mut failures = 0;
    for millimetres in 5..=110 {
        solver.set("pushed", 1e-3 * f64::from(millimetres)).expect("it is a parameter");
        let start = Instant::now();
        failures += usize::from(solver.solve_next(None, true).is_err());
        steps.push(1e3 * start.elapsed().as_secs_f64());
    }
    steps.sort_by(f64::total_cmp);
    let (median, mean) = (steps[steps.len() / 2], steps.iter().sum::<f64>() / steps.len() as f64);
    println!("| {count} | {read:.2} s | {median:.2} ms | {mean:.2} ms | {failures} | {} |", common::peak_memory());
}

fn main() {
    println!("| example | elements | cold solve | over the free elastica |\n|---|---|---|---|");
    let read =
        |name: &str| Problem::from_toml(Example::named(name).expect("it is built in").text).expect("it is valid");
    let (_, [_, free]) = common::timed(50, || read("elastica"));
    for name in ["catheter-on-wall", "wrapping-arm", "cable-on-table", "guidewire", "plectoneme"] {
        let (elements, [_, solve]) = common::timed(3, || read(name));
        println!("| {name} | {elements} | {solve:.2} ms | {:.0} |", solve / free);
    }
    println!("\n| triangles | read | median step of 1 mm | mean | failures | peak memory |\n|---|---|---|---|---|---|");
    [32, 100, 316].into_iter().for_each(guidewire);
}
