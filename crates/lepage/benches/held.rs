//! Times held rods, traces, and solves of ever longer coils: `cargo bench`.

mod common;

use lepage::{Problem, Solver, Trace};
use std::time::Instant;

const BAR: &str = "parameters.P = 0\n[rod]\nlength = 1\n";

fn solver(text: &str) -> Solver {
    Solver::new(&Problem::from_toml(text).and_then(|problem| problem.compile()).expect("the problem is valid"))
}

/// Rods between ball joints: a Jacobian beside the solve, and ever limper ropes.
fn between_ball_joints() {
    let held = |stiffness: &str, weight: &str, tip: &str| {
        let ends = format!("base.support = 'pinned'\ntip = {{ support = 'pinned', position = {tip} }}");
        let rod = format!("rod = {{ length = 1, stiffness = {stiffness}, mass_per_length = 1 }}");
        solver(&format!("parameters.a = 0.1\n{rod}\nenvironment.gravity = {weight}\n{ends}"))
    };
    let strip = ("a sagging strip".to_owned(), held("[1, 1.5, 1]", "[20, 10, 0]", "['a', 0, 0.9]"));
    let rope = |power: i32| {
        (format!("a rope, wL³/EI = 1e{power}"), held("[1, 1, 1]", &format!("[0, 0, -1e{power}]"), "[0.8, 0, 'a']"))
    };
    println!("| between ball joints | cold solve | Jacobian and compliance | over the cold solve |\n|---|---|---|---|");
    for (name, mut solver) in [strip].into_iter().chain([3, 6, 9, 12].map(rope)) {
        let (mut cold, mut derivatives) = (f64::INFINITY, f64::INFINITY);
        for _ in 0..5 {
            let start = Instant::now();
            solver.solve().expect("the rod solves");
            let solved = Instant::now();
            let has_derivatives = solver.jacobian(&["a"]).is_ok();
            cold = cold.min((solved - start).as_secs_f64());
            derivatives = derivatives.min(if has_derivatives { solved.elapsed().as_secs_f64() } else { f64::INFINITY });
        }
        println!("| {name} | {:.1} ms | {:.2} ms | {:.2} |", 1e3 * cold, 1e3 * derivatives, derivatives / cold);
    }
}

/// Each with the trace that its events come from.
fn loci() {
    let column = "parameters = { P = 0, w = 0 }\nrod = { length = 1, stiffness = [9, 1, 0.8], mass_per_length = 1 }
        environment.gravity = [0, 0, '-w']\ntip.force = [0, 0, '-P']";
    let tubes = lepage::Example::named("snap-map").expect("it is built in").text;
    println!("\n| loci | points | time |\n|---|---|---|");
    for (name, text, trace) in [
        ("a column's load against its weight", column, Trace::new("P", 0.0, 3.0).depth(0).follow("w", 0.5, 4.0)),
        ("the folds of two tubes, through their cusp", tubes, Trace::new("alpha", 0.0, 6.0).follow("k", 9.0, 5.0)),
    ] {
        let start = Instant::now();
        let loci = solver(text).trace(&trace, |_, _| {}).expect("the trace starts").loci;
        let points: usize = loci.iter().map(|locus| locus.points.len()).sum();
        println!("| {name} | {points} | {} ms |", start.elapsed().as_millis());
    }
}

fn main() {
    between_ball_joints();
    loci();
    let (flat, push) = ("stiffness = [3, 1, 0.8]\n", "force = [0, 0, '-P']");
    let arch = lepage::Example::named("arch").expect("it is built in").text;
    println!("\n| trace | branches | points | time |\n|---|---|---|---|");
    for (name, text, to) in [
        ("flat column, three bifurcations", format!("{BAR}{flat}[tip]\n{push}"), 25.0),
        ("round column", format!("{BAR}stiffness = [1, 1, 0.8]\n[tip]\n{push}"), 5.0),
        (
            "column under its own weight",
            format!("{BAR}{flat}mass_per_length = 1\n[environment]\ngravity = [0, 0, '-P']"),
            10.0,
        ),
        (
            "pinned column",
            format!(
                "{BAR}{flat}planar = true\n[base]\nsupport = 'pinned'\n[tip]\nsupport = 'pinned'\nslide = [0, 0, 1]\n{push}"
            ),
            12.0,
        ),
        ("deep beam that tips over", format!("{BAR}stiffness = [1, inf, 0.8]\n[tip]\nforce = ['P', 0, 0]"), 6.0),
        (
            "twisted shaft",
            format!("{BAR}stiffness = [1, 1, 0.8]\n[tip]\nsupport = 'clamped'\nslide = [0, 0, 1]\ntwist = 'P'"),
            13.0,
        ),
        ("twisted ring", format!("{BAR}stiffness = [1, 1, 1]\n[tip]\nsupport = 'ring'\ntwist = 'P'"), 12.0),
        ("arch, past its fold", arch.to_owned(), 15.0),
    ] {
        let start = Instant::now();
        let diagram = solver(&text).trace(&Trace::new("P", 0.0, to), |_, _| {}).expect("the trace starts");
        let (time, points) =
            (start.elapsed(), diagram.branches.iter().map(|branch| branch.points.len()).sum::<usize>());
        println!("| {name} | {} | {points} | {} ms |", diagram.branches.len(), time.as_millis());
    }

    println!("\n| turns of a coil | load | elements | time | per element | peak memory |\n|---|---|---|---|---|---|");
    // A coil is floppier as the square of its length. The first two loads bend every coil alike. The others stretch each
    // turn by about a tenth of its radius, which is a heavier load on a longer coil.
    let (stretching, guide) = ("tip.force = [0, 0.013, 0.0013]", "tip.support = 'pinned'\ntip.slide = [0, 1, 0.1]");
    let pressed = "'0.8*L*0.1/1.01*[0, 1, 0.1]'";
    for (load, rest) in [
        ("bent by a force", "tip.force = ['0.5/N^2', 0, 0]".to_owned()),
        ("sagging, on a guide", format!("rod.mass_per_length = 1\nenvironment.gravity = ['1/N^3', 0, 0]\n{guide}")),
        ("stretched", stretching.to_owned()),
        ("stretched along a guide", format!("{stretching}\n{guide}")),
        ("buckled between clamps", format!("tip.support = 'clamped'\ntip.position = {pressed}")),
    ] {
        for turns in [10, 100, 1000] {
            let rod = "rod.length = '2*pi*N'\nrod.stiffness = [1, 1, 0.8]\nrod.curvature = [0, 1, 0.1]";
            let mut solver = solver(&format!("parameters.N = {turns}\n{rod}\n{rest}"));
            let start = Instant::now();
            let elements = solver.solve().expect("the coil solves").elements();
            let time = start.elapsed().as_secs_f64();
            println!(
                "| {turns} | {load} | {elements} | {:.0} ms | {:.0} µs | {} |",
                1e3 * time,
                1e6 * time / elements as f64,
                common::peak_memory()
            );
        }
    }
}
