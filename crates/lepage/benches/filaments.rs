//! Times the built-in filaments, and bundles of ever more rods: `cargo bench --bench filaments`.

mod common;

use lepage::{Example, Problem};

fn timed(name: &str, settings: &[(&str, f64)], repeats: usize) -> (usize, [f64; 2]) {
    common::timed(repeats, || {
        let mut problem = Problem::from_toml(Example::named(name).expect("it is built in").text).expect("it is valid");
        settings.iter().for_each(|&(name, value)| problem.set(name, value).expect("it has the parameter"));
        problem
    })
}

fn main() {
    println!("| filament | elements | read and compile | solve |\n|---|---|---|---|");
    for (label, name, settings) in [
        ("rod on a cylinder", "rod-on-cylinder", &[][..]),
        ("ply", "ply", &[]),
        ("ladder", "ladder", &[]),
        ("braid", "braid", &[]),
        ("birod", "birod", &[]),
        ("birod, with a glue of 1e7", "birod", &[("glue", 1e7)]),
        ("clamped birod, buckled", "clamped-birod", &[]),
    ] {
        let (elements, [compile, solve]) = timed(name, settings, 7);
        println!("| {label} | {elements} | {compile:.1} ms | {solve:.1} ms |");
    }
    println!(
        "\n| rods in a bundle | dimension | elements | read and compile | solve | peak memory |\n|---|---|---|---|---|---|"
    );
    // The tips move about equally far: two rods lie side by side, and bend far more easily than a ring.
    for rods in [2, 3, 4, 8, 12, 16] {
        let (elements, [compile, solve]) =
            timed("bundle", &[("k", rods.into()), ("F", if rods > 2 { 10.0 * f64::from(rods) } else { 1.0 })], 3);
        println!(
            "| {rods} | {} | {elements} | {compile:.0} ms | {solve:.0} ms | {} |",
            6 * rods,
            common::peak_memory()
        );
    }
}
