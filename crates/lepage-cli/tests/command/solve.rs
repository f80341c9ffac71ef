//! `solve`, `trace`, and the commands that print what is built in.

use crate::{ARC, Folder, Run, assert_on_arc};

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
fn every_example_is_listed_solved_and_drawn() {
    let folder = Folder::with(&[]);
    let list = folder.run("example").out;
    assert_eq!(list.lines().count(), lepage::Example::ALL.len());
    for name in list.lines().map(|line| line.split(' ').next().unwrap()) {
        std::fs::write(folder.0.path().join("example.toml"), folder.run(&format!("example {name}")).out).unwrap();
        let run = folder.run("solve example.toml -o shape.csv -o shape.svg -o shape.html --plots --dpi 24");
        assert_eq!(run.status, 0, "{name}: {}", run.err);
        let plot = if folder.read("example.toml").contains("[[rod]]") { "bending moment" } else { "momentum p" };
        assert!(["shape.svg", "shape.html"].iter().all(|file| folder.read(file).contains(plot)), "{name}");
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
    let folder = Folder::with(&[("strip.toml", strip), ("saved.json", include_bytes!("../result-format-1.json"))]);
    assert!(
        folder.run("solve strip.toml --start saved.json --json").json()["position"][50][0].as_f64().unwrap() < -0.2
    );
}

#[test]
fn a_problem_on_standard_input_is_read_like_a_file() {
    let utf16: Vec<u8> =
        format!("\u{feff}{}", ARC.replace('\n', "\r")).encode_utf16().flat_map(u16::to_be_bytes).collect();
    let folder = Folder::with(&[("a", &utf16), ("long", &vec![b'#'; 5 << 20])]);
    let piped = |name: &str| Run::of(folder.command("solve -").stdin(std::fs::File::open(folder.path(name)).unwrap()));
    assert_eq!(piped("a").out, folder.run("solve arc.toml").out);
    piped("long").assert_refused("limit of 4 MB");
}

#[test]
fn a_problem_that_is_too_large_is_refused_by_its_size() {
    // All of it is a hole, which takes no room on the disk.
    let folder = Folder::with(&[]);
    std::fs::File::create(folder.path("huge.toml")).unwrap().set_len(64 << 30).unwrap();
    folder.run("solve huge.toml").assert_refused("limit of 4 MB");
}

#[test]
fn the_summary_and_the_table_have_the_outputs() {
    let text = format!("{ARC}[outputs]\nheight = '2*r3'\n");
    let folder = Folder::with(&[("a.toml", text.as_bytes())]);
    let run = folder.run("solve a.toml -o shape.csv");
    assert!(
        run.out.lines().any(|line| line.starts_with("height at the tip") && line.ends_with(" 1.68294")),
        "{}",
        run.err
    );
    assert_on_arc(Run { out: folder.read("shape.csv"), ..run }.numbers("height")[100] / 2.0, 10.0);
}

#[test]
fn every_command_has_an_example_and_is_completed() {
    let folder = Folder::with(&[]);
    let help = folder.run("--help").out;
    let listed =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).map_while(|line| line.split_whitespace().next());
    let names: Vec<&str> = listed.filter(|name| *name != "help").collect();
    assert!(names.len() >= 10);
    let scripts = ["bash", "zsh", "fish", "powershell"].map(|shell| folder.run(&format!("completions {shell}")).out);
    for name in names {
        assert!(folder.run(&format!("{name} --help")).out.contains(&format!("\n  lepage {name} ")), "{name}");
        assert!(scripts.iter().all(|script| script.contains(name) && script.contains("overlay")), "{name}");
    }
}
