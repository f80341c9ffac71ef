//! Times the command as a whole process, beside the library: `cargo bench --bench process`.

use lepage::{Example, Goal, Problem, Solver};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

const ROWS: usize = 300_000;

/// Three tensions from 0 to 15 N, without a pattern.
fn row(number: usize) -> [f64; 3] {
    [2f64, 3.0, 5.0].map(|prime| ((number as f64 * prime.sqrt()).fract() * 15e3).round() / 1e3)
}

fn write_rows(to: impl Write, count: usize) {
    let mut to = BufWriter::new(to);
    writeln!(to, "t1,t2,t3").expect("the table is written");
    (0..count).map(row).for_each(|[a, b, c]| writeln!(to, "{a},{b},{c}").expect("the table is written"));
}

fn lepage(command: &str, problem: &Path) -> Command {
    let mut lepage = Command::new(env!("CARGO_BIN_EXE_lepage"));
    lepage.arg(command).arg(problem).stdout(Stdio::null());
    lepage
}

fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

fn least(repeats: usize, mut work: impl FnMut()) -> f64 {
    (0..repeats).map(|_| seconds(&mut work)).fold(f64::INFINITY, f64::min)
}

fn main() {
    let (folder, text) =
        (tempfile::tempdir().expect("there is room"), Example::named("tendon-robot").expect("it is built in").text);
    let (problem, table) = (folder.path().join("robot.toml"), folder.path().join("rows.csv"));
    std::fs::write(&problem, text).expect("the problem is written");
    write_rows(std::fs::File::create(&table).expect("the table is created"), ROWS);
    let run = |command: &mut Command| assert!(command.status().expect("it starts").success());

    let mut times: Vec<f64> = (0..101).map(|_| seconds(|| run(&mut lepage("solve", &problem)))).collect();
    times.sort_by(f64::total_cmp);
    println!("| the command | measured |\n|---|---|\n| `solve`, from start to exit | {:.1} ms |", 1e3 * times[50]);

    let [one, two] = ["1", "2"].map(|threads| {
        least(3, || run(lepage("batch", &problem).arg(&table).args(["--tolerance=1e-6", "--threads", threads])))
    });
    let mut solver = Solver::new(&Problem::from_toml(text).and_then(|own| own.compile()).expect("it is valid"));
    solver.set_tolerance(1e-6).expect("the tolerance is valid");
    solver.set_goal(Goal::Tip);
    let single = least(3, || {
        for number in 0..ROWS {
            solver.parameters_mut()[..3].copy_from_slice(&row(number));
            std::hint::black_box(solver.solve().expect("the robot solves").tip());
        }
    });
    println!("| A row of `batch`, on one thread | {:.1} µs |", 1e6 * one / ROWS as f64);
    println!("| A single cold solve through the library, over that | {:.2} |", single / one);
    println!("| Rows per second on two threads, over one | {:.2} |", one / two);

    let mut batch =
        lepage("batch", &problem).args(["-", "--tolerance=1e-6"]).stdin(Stdio::piped()).spawn().expect("it starts");
    let mut input = batch.stdin.take().expect("it has a pipe");
    write_rows(&mut input, 10_000_000);
    // It waits for the end of its input, so the system still knows of it.
    let status = std::fs::read_to_string(format!("/proc/{}/status", batch.id())).unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse().ok());
    let peak = peak.map_or("unknown".to_owned(), |kibibytes: f64| format!("{:.0} MB", kibibytes * 1024e-6));
    println!("| Peak memory for ten million rows | {peak} |");
    drop(input);
    assert!(batch.wait().expect("it ends").success());
}
