//! Frequencies, and `simulate`.

use crate::Folder;
use serde_json::Value;

/// A mass on a light rod, with the angular frequency 3.
const MASS: &[u8] = b"[parameters]\nF = '3 mN'\n[rod]\nlength = 1\nstiffness = [1, 2, 1]\nplanar = true\n[[mass]]\nmass = '2/3'\n[tip]\nforce = ['F', 0, 0]\n";

fn numbers(table: &str, name: &str) -> Vec<f64> {
    let column = table.lines().next().unwrap().split(',').position(|own| own == name).unwrap();
    table.lines().skip(1).map(|line| line.split(',').nth(column).unwrap().parse().unwrap()).collect()
}

#[test]
fn a_solve_and_a_trace_give_frequencies() {
    let folder = Folder::with(&[("mass.toml", MASS)]);
    assert!(
        folder
            .run("solve mass.toml --frequencies 1 --show-mode 1 -o mode.svg")
            .out
            .contains("0.477465 Hz, angular 3 1/s")
    );
    assert!(folder.read("mode.svg").contains("mode 1: 0.4775 Hz"));
    assert_eq!(folder.run("solve mass.toml --frequencies 1 --show-mode 2 -o mode.svg").status, 2);
    assert_eq!(
        folder.run("trace mass.toml --vary F=0:1mN --frequencies 1 -o trace.csv -o trace.svg --ordinate hertz1").status,
        0
    );
    assert!(numbers(&folder.read("trace.csv"), "angular1").iter().all(|own| (own - 3.0).abs() < 1e-6));
}

#[test]
fn rows_files_and_json_hold_the_same_motion() {
    let folder = Folder::with(&[("mass.toml", MASS), ("inputs.csv", b"Time (ms);F (mN)\n-1;0,0\n0;0,0\n")]);
    let options = "simulate mass.toml --until 2s --frames 5 --tolerance 1e-8";
    let rows = folder.run(&format!("{options} --drive F=0")).out;
    assert!(folder.run(&format!("{options} --inputs inputs.csv -o rows.csv -o all.json")).out.contains("5, to t = 2"));
    let json: Value = serde_json::from_str(&folder.read("all.json")).unwrap();
    assert_eq!(rows, folder.read("rows.csv"));
    for (frame, (t, x)) in numbers(&rows, "time").into_iter().zip(numbers(&rows, "x")).enumerate() {
        assert!((x - 5e-4 * (3.0 * t).cos()).abs() < 1e-8 && json["tip"]["position"][frame][0] == x);
    }
}

#[test]
fn a_run_that_stops_writes_the_frames_that_it_has() {
    let folder = Folder::with(&[("mass.toml", MASS)]);
    let run = folder.run("simulate mass.toml --until 2 --frames 21 --drive F=1e-3*sqrt(1.05-t) --json -o rows.csv");
    let json: Value = serde_json::from_str(&run.out).unwrap();
    assert!(run.status == 1 && run.err.contains("stops at t = 1.05") && json["status"] != "converged");
    assert_eq!((json["time"].as_array().unwrap().len(), numbers(&folder.read("rows.csv"), "time").len()), (11, 11));
}

#[test]
fn bad_runs_write_nothing() {
    let folder = Folder::with(&[("mass.toml", MASS), ("back.csv", b"time,F\n1,0\n0,1\n"), ("timeless.csv", b"F\n1\n")]);
    for (options, words) in [
        ("1 --inputs back.csv", "increase"),
        ("1 --inputs timeless.csv", "`time`"),
        ("1m", "not a time"),
        ("1 --drive G=1", "`G`"),
    ] {
        let run = folder.run(&format!("simulate mass.toml -o rows.csv -o series.pvd --until {options}"));
        assert!(run.status == 2 && run.err.contains(words), "{}", run.err);
    }
    assert_eq!(folder.names(), ["arc.toml", "back.csv", "mass.toml", "timeless.csv"]);
}
