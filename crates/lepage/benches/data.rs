//! Times problems that have much data: `cargo bench --bench data`.

mod common;

fn list(count: usize, entry: impl Fn(f64) -> f64) -> String {
    format!("{:?}", (0..count).map(|k| entry(k as f64)).collect::<Vec<_>>())
}

/// A blade that tapers over 30 stations, by a function or by segments.
fn blade(function: Option<&str>) -> String {
    let (stiffness, load) = (|k: f64| 3.0 * (-k / 12.0).exp(), "tip.force = [1, 0.5, 0]\n");
    let Some(function) = function else {
        let segment =
            |k: u32| format!("[[segment]]\nlength = {}\nstiffness = [{1}, {1}, 1]\n", 1.0 / 30.0, stiffness(k.into()));
        return format!("{load}[rod]\n{}", (0..30).map(segment).collect::<String>());
    };
    format!(
        "{load}data.blade = {{ x = {}, k = {} }}\ndefinitions.K = '{function}(s, blade.x, blade.k)'
         rod = {{ length = 1, stiffness = ['K', 'K', 1] }}",
        list(30, |k| k / 30.0),
        list(30, stiffness)
    )
}

/// A ring of DNA, in which each base pair has a stiffness and a roll of its own.
fn ring(pairs: usize) -> String {
    let (length, scatter) = (pairs as f64, |k: f64| (k * k).sin());
    format!(
        "data.dna = {{ x = {}, k = {}, roll = {} }}\ndefinitions.K = 'steps(s, dna.x, dna.k)'
         rod = {{ length = {length}, stiffness = ['K', 'K', 220], curvature = ['steps(s, dna.x, dna.roll)', 0, 0] }}
         tip = {{ support = 'ring', twist = 2 }}",
        list(pairs, |k| k),
        list(pairs, |k| 150.0 + 30.0 * scatter(k)),
        list(pairs, |k| (1.0 + 2.0 * scatter(k + 0.5)) / length)
    )
}

fn tendons(count: usize) -> String {
    format!(
        "rod = {{ length = 1, stiffness = [1, 1, 1] }}\ntip.force = [0, 1, 0]
         tendon = [{{ copies = {count}, radius = 0.02, angle = 'i', tension = '(2 + cos(i))/{count}', end = 'i/{count}' }}]"
    )
}

fn main() {
    common::each_alone(&[
        ("30 segments", || blade(None), 200),
        ("30 stations, by `steps`", || blade(Some("steps")), 200),
        ("30 stations, by `interp`", || blade(Some("interp")), 200),
        ("a ring of 1,000 base pairs", || ring(1000), 3),
        ("a ring of 10,000", || ring(10_000), 1),
        ("100 tendons, each with its own end", || tendons(100), 3),
        ("300", || tendons(300), 3),
        ("900", || tendons(900), 1),
    ]);
}
