//! Loci, points of a diagram as starts, and what its pictures plot.

use crate::{Folder, Run};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

const COLUMN: &str = "parameters = { P = '0 N', l = '1 m' }\nrod = { length = 'l', stiffness = [30, 1, 1] }
    tip.force = [0, 0, '-P']";

fn folder() -> Folder {
    let ring = "parameters.T = 0\nrod = { length = 1, stiffness = [1, 1, 1] }\ntip = { support = 'ring', twist = 'T' }";
    let files = [("column.toml", COLUMN), ("ring.toml", ring), ("loads.csv", "P\n30\n36\n"), ("twists.csv", "T\n3\n")];
    Folder::with(&files.map(|(name, text)| (name, text.as_bytes())))
}

#[test]
fn a_locus_is_in_the_summary_the_table_and_the_picture() {
    let folder = folder();
    let run = folder.run("trace column.toml --vary P=0:5 --follow l=1:800mm --depth 0 -o loci.csv -o map.svg");
    assert!(run.out.contains("locus 0") && run.out.contains("l = 0.8 (range)"), "{}{}", run.out, run.err);
    let table = Run { out: folder.read("loci.csv"), ..run };
    let rows = table.column("locus").into_iter().zip(table.numbers("P").into_iter().zip(table.numbers("l")));
    let missed: Vec<f64> = rows.filter(|row| row.0 == "0").map(|(_, (p, l))| p - (FRAC_PI_2 / l).powi(2)).collect();
    assert!(missed.len() > 10 && missed.iter().all(|own| own.abs() < 1e-7));
    assert!(["P (N)", "l (m)", "stability ends"].iter().all(|words| folder.read("map.svg").contains(words)));
    folder.run("trace column.toml --vary P=0:5 --follow l=1").assert_refused("needs a range");
    folder.run("trace column.toml --vary P=0:5 --max-step 0").assert_refused("largest step");
}

#[test]
fn a_point_of_a_saved_diagram_starts_a_solve_a_trace_and_a_batch() {
    let folder = folder();
    folder.run("trace column.toml --vary P=0:25 --switch-at 1 -o diagram.json");
    let at_event = folder.run("solve column.toml --start diagram.json --point event:1 --json").json();
    assert!((at_event["base"]["force"][2].as_f64().unwrap() + 2.25 * PI * PI).abs() < 1e-6);
    // The second mode at nine times the load is as high as the first.
    let first = folder.run("solve column.toml --set P=4 --json").json()["tip"]["position"][2].as_f64().unwrap();
    let solved = folder.run("solve column.toml --start diagram.json --point 1@24 --set P=36 --json").json();
    let traced =
        folder.run("trace column.toml --start diagram.json --point 1:5 --vary P=30:36 --depth 0 --json").json();
    let last = traced["branches"][0]["points"].as_array().unwrap().last().unwrap();
    let rows = ["", " --warm"].map(|warm| {
        folder.run(&format!("batch column.toml loads.csv --start diagram.json --point 1@24{warm}")).numbers("z")[1]
    });
    for height in
        [&solved["tip"]["position"][2], &last["tip"][2]].map(|own| own.as_f64().unwrap()).into_iter().chain(rows)
    {
        assert!((height - first).abs() < 1e-7, "{height} for {first}");
    }
    for (point, cause) in
        [("", "--point"), (" --point 9:0", "no branch 9"), (" --point event:7", "no event 7"), (" --point 1", "BRANCH")]
    {
        folder.run(&format!("solve column.toml --start diagram.json{point}")).assert_refused(cause);
    }
}

#[test]
fn a_batch_accepts_unstable_shapes_and_gives_the_link() {
    let folder = folder();
    assert_eq!(
        folder.run("batch column.toml loads.csv --start-strain 0,0,0 --accept-unstable").column("index"),
        ["2"; 2]
    );
    assert!((folder.run("batch ring.toml twists.csv --link").numbers("link")[0] - 3.0 / TAU).abs() < 1e-5);
}

#[test]
fn formulas_on_the_axes_are_checked_before_the_trace() {
    let folder = folder();
    folder.run("trace column.toml --vary P=0:5 --abscissa 1-z/L --ordinate P --shapes 1@4,event:0 --ordinate-label load -o a.svg");
    let picture = folder.read("a.svg");
    assert!(["\"1−z/L\"", "\"load\"", "\"b\""].iter().all(|label| picture.contains(label)));
    assert_eq!(picture.matches("<image").count(), 2);
    folder.run("trace ring.toml --vary T=0:1 --ordinate link+writhe -o ring.svg");
    assert!(folder.read("ring.svg").contains("link+writhe"));
    // This trace would fail.
    folder.run("trace column.toml --vary l=-1:1 --ordinate zz -o b.svg").assert_refused("cannot plot `zz`");
}
