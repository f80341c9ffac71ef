//! The command, run as a user runs it.

use serde_json::Value;
use std::process::Command;
use tempfile::TempDir;

/// A rod that a tendon bends into an arc of curvature T / 10, and collapses at T = 100.
const ARC: &str = "[parameters]\ntension = 5\nT = '2*tension'\n[rod]\nlength = 1\nstiffness = [1, 1, 1]\n[[tendon]]\noffset = [0.1, 0]\ntension = 'T'\n";

struct Folder(TempDir);

struct Run {
    status: i32,
    out: String,
    err: String,
}

impl Folder {
    fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = TempDir::new().unwrap();
        for (name, bytes) in [("arc.toml", ARC.as_bytes())].iter().chain(files) {
            std::fs::write(folder.path().join(name), bytes).unwrap();
        }
        Self(folder)
    }

    fn run(&self, line: &str) -> Run {
        let done =
            Command::new(env!("CARGO_BIN_EXE_lepage")).args(line.split(' ')).current_dir(&self.0).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run { status: done.status.code().unwrap(), out: text(done.stdout), err: text(done.stderr) }
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }
}

impl Run {
    fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }

    fn column(&self, name: &str) -> Vec<String> {
        let mut table = csv::Reader::from_reader(self.out.as_bytes());
        let column = table.headers().unwrap().iter().position(|header| header == name).unwrap();
        table.records().map(|record| record.unwrap()[column].to_owned()).collect()
    }
}

fn assert_on_arc(z: f64, tension: f64) {
    assert!((z - (tension / 10.0).sin() / (tension / 10.0)).abs() < 1e-8, "{z} at {tension}");
}

#[test]
fn solve_prints_a_summary_or_json_and_writes_files() {
    let folder = Folder::with(&[]);
    let summary = folder.run("solve arc.toml -o shape.csv --samples 3");
    assert!(
        summary.out.contains("[0.459698, 0, 0.841471]")
            && summary.out.contains("pull 0.1\n")
            && summary.out.contains("stable")
    );
    assert_eq!(Run { out: folder.read("shape.csv"), ..summary }.column("s"), ["0.0", "0.5", "1.0"]);
    let run = folder.run("solve arc.toml --set tension=12N --json -o shape.json");
    let result = run.json();
    assert_eq!((&result["format"], &result["status"], &result["index"]), (&1.into(), &"converged".into(), &0.into()));
    assert_eq!((result["s"].as_array().unwrap().len(), folder.read("shape.json")), (101, run.out));
    assert_on_arc(result["tip"]["position"][2].as_f64().unwrap(), 24.0);
}

#[test]
fn failures_have_their_exit_status_and_fields() {
    let folder = Folder::with(&[("bad.toml", ARC.replace("length", "lenght").as_bytes())]);
    let bad = folder.run("solve bad.toml --json");
    assert_eq!((bad.status, &bad.json()["key"], &bad.json()["line"]), (2, &"rod.lenght".into(), &5.into()));
    assert!(bad.err.contains("bad.toml:5:1") && bad.err.contains("lenght = 1"));
    let collapse = folder.run("solve arc.toml --set T=150 --json -o shape.json");
    assert_eq!((collapse.status, &collapse.json()["status"]), (1, &"tendon-collapse".into()));
    assert!((collapse.json()["collapse_tension"].as_f64().unwrap() - 100.0).abs() < 1e-6);
    for line in [
        "missing.toml",
        "arc.toml --set t=1",
        "arc.toml --tolerance 0",
        "arc.toml --samples 1",
        "arc.toml --samples x",
        "arc.toml -o a.doc",
    ] {
        let run = folder.run(&format!("solve {line} --json"));
        assert_eq!((run.status, &run.json()["status"]), (2, &"bad-input".into()), "{line}");
    }
    assert_eq!(std::fs::read_dir(&folder.0).unwrap().count(), 2, "a failure leaves no file behind");
}

#[test]
fn a_problem_file_may_be_in_any_common_encoding() {
    let text = format!("# é\r\n{}", ARC.replace('\n', "\r\n"));
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let windows: Vec<u8> = text.chars().map(|c| c as u8).collect();
    let folder = Folder::with(&[("a", format!("\u{feff}{text}").as_bytes()), ("b", &utf16), ("c", &windows)]);
    for name in ["a", "b", "c"] {
        assert_eq!(folder.run(&format!("solve {name}")).out, folder.run("solve arc.toml").out);
    }
}

#[test]
fn a_batch_keeps_its_order_on_any_number_of_threads() {
    let table: String =
        (1..3000).fold("label,T\n".to_owned(), |table, i| table + &format!("\"a,{i}\",{}\n", i * 37 % 90 + 1));
    let folder = Folder::with(&[("t.csv", table.as_bytes())]);
    let one = folder.run("batch arc.toml t.csv --threads 1");
    assert!(one.out.starts_with("label,T,status,x,y,z,qw,qx,qy,qz,energy,index\n\"a,1\",38,converged,"));
    assert_eq!(
        (folder.run("batch arc.toml t.csv --threads 5 -o out.csv").status, &folder.read("out.csv")),
        (0, &one.out)
    );
    for run in [folder.run("batch arc.toml t.csv --warm"), one] {
        assert_eq!(run.column("z").len(), 2999);
        run.column("z")
            .iter()
            .zip(run.column("T"))
            .for_each(|(z, tension)| assert_on_arc(z.parse().unwrap(), tension.parse().unwrap()));
    }
}

#[test]
fn a_bad_row_costs_that_row_alone() {
    let folder = Folder::with(&[("t.csv", b"T,n\n1,a\nfive,b\n-1,c\n200,d\nnan,e\n,f\n3\n4,h,i\n 2 ,j\n")]);
    for warm in ["", " --warm"] {
        let run = folder.run(&format!("batch arc.toml t.csv{warm}"));
        let expected =
            "converged bad-input bad-input tendon-collapse bad-input bad-input bad-input bad-input converged";
        assert_eq!((run.status, run.column("status").join(" ")), (1, expected.to_owned()));
        assert_on_arc(run.column("z")[8].parse().unwrap(), 2.0);
        assert!(run.err.contains("line 3 of the table: the column `T` holds `five`") && run.column("z")[1].is_empty());
    }
}

#[test]
fn columns_are_mapped_warned_about_or_refused() {
    let folder = Folder::with(&[
        ("t.csv", b"Load cell,tensoin\n3000,1\n"),
        ("bad.toml", ARC.replace("length = 1", "length = 'k'").replace("[rod]", "k = -1\n[rod]").as_bytes()),
        ("u.csv", b"cell,tensoin\n3000,1\n"),
    ]);
    let refused = folder.run("batch arc.toml t.csv");
    assert!(refused.status == 2 && refused.out.is_empty() && refused.err.contains("sets no parameter"));
    let mapped = folder.run("batch arc.toml u.csv --column T=cell:mN");
    assert_on_arc(mapped.column("z")[0].parse().unwrap(), 3.0);
    assert!(mapped.err.contains("looks like `tension`"));
    assert_eq!(folder.run("batch bad.toml u.csv --column T=cell:mN").status, 2);
    assert_eq!(
        (folder.run("batch arc.toml u.csv --column T=cell -o u.csv").status, folder.read("u.csv").lines().count()),
        (2, 2)
    );
}

#[test]
fn every_example_is_listed_and_solves() {
    let folder = Folder::with(&[]);
    let list = folder.run("example").out;
    assert_eq!(list.lines().count(), lepage::Example::ALL.len());
    for name in list.lines().map(|line| line.split(' ').next().unwrap()) {
        std::fs::write(folder.0.path().join("example.toml"), folder.run(&format!("example {name}")).out).unwrap();
        assert_eq!(folder.run("solve example.toml -o shape.csv").status, 0, "{name}");
    }
    assert!(folder.run("example elastika").err.contains("did you mean `elastica`"));
}

#[test]
fn trace_writes_its_diagram() {
    let folder = Folder::with(&[("column.toml", lepage::Example::named("column").unwrap().text.as_bytes())]);
    let run = folder.run("trace column.toml --vary P=0:pi --json -o diagram.csv");
    let event = &run.json()["events"][0];
    assert_eq!((&event["kind"], &event["branch"]), (&"bifurcation".into(), &0.into()));
    assert!((event["value"].as_f64().unwrap() - std::f64::consts::PI.powi(2) / 4.0).abs() < 1e-8);
    let table = Run { out: folder.read("diagram.csv"), ..run };
    assert_eq!(
        (table.column("event").concat(), table.column("branch").pop()),
        ("bifurcation".to_owned(), Some("2".to_owned()))
    );
    for range in ["P=1", "P=1:1", "Q=0:1", "P=0:x"] {
        assert_eq!(folder.run(&format!("trace column.toml --vary {range}")).status, 2, "{range}");
    }
}

#[test]
fn solve_starts_from_points_a_strain_or_a_saved_result() {
    let strip = lepage::Example::named("clamped-strip").unwrap().text.as_bytes();
    let folder = Folder::with(&[("strip.toml", strip), ("down.csv", b"x,z\n0,0\n-0.2,0.4\n0,0.8\n")]);
    let solved = |options: &str| folder.run(&format!("solve strip.toml --json {options}")).json();
    let middle = |options: &str| solved(options)["position"][50][0].as_f64().unwrap();
    assert!(
        middle("--link") > 0.2
            && middle("--start down.csv -o down.json") < -0.2
            && middle("--start down.json --set push=0.3") < -0.2
    );
    let m = solved("--start-strain 0,10*cos(4*pi*s),0 --accept-unstable --modes 3");
    let signs: Vec<bool> = (0..3).map(|i| m["modes"][i]["eigenvalue"].as_f64().unwrap() < 0.0).collect();
    assert_eq!((&m["index"], signs), (&2.into(), vec![true, true, false]));
    assert_eq!(folder.run("solve strip.toml --start strip.toml").status, 2);
    assert_eq!(folder.run("solve strip.toml --start down.json -o down.json").status, 2);
}

/// A result as the first release wrote it.
#[test]
fn a_result_of_format_1_still_opens() {
    let strip = lepage::Example::named("clamped-strip").unwrap().text.as_bytes();
    let folder = Folder::with(&[("strip.toml", strip), ("saved.json", include_bytes!("result-format-1.json"))]);
    assert!(
        folder.run("solve strip.toml --start saved.json --json").json()["position"][50][0].as_f64().unwrap() < -0.2
    );
}
