//! Each command's pictures. What is in them is tested with `lepage-draw`, and pages and meshes under `tests/`.

use crate::{Folder, arc_tip};
use lepage::Example;

#[track_caller]
fn assert_labels(svg: &str, labels: &[&str]) {
    labels.iter().for_each(|label| assert!(svg.contains(&format!("aria-label=\"{label}\"")), "{label}"));
}

#[test]
fn solve_draws_with_its_options() {
    let folder = Folder::with(&[]);
    let size = |options: &str| {
        assert_eq!(folder.run(&format!("solve arc.toml -o a.PNG {options}")).status, 0);
        let png = std::fs::read(folder.path("a.PNG")).unwrap();
        [16, 20].map(|start| u32::from_be_bytes(png[start..start + 4].try_into().unwrap()))
    };
    assert_eq!(size("--dpi 96").map(|pixels| 2 * pixels), size("--dpi 192"));
    // The arc is taller than wide, unless x is up.
    assert!(size("--dpi 96 --camera -90,0:1,0,0")[0] > size("--dpi 96 --camera -90,0")[0]);

    let run = folder.run("solve arc.toml --overlay T=0,max(2,5),8N --plots --dpi 48 -o a.svg -o a.obj");
    assert_labels(&folder.read("a.svg"), &["T = 0", "T = max(2,5)", "T = 8 N", "momentum p: moment (N\u{a0}m)"]);
    assert!(run.out.contains(&format!("T = 8 N\ntip position        [{:.6}", arc_tip(8.0)[0])), "{}", run.out);
    let collapse = folder.run("solve arc.toml --overlay T=1,200 -o b.svg");
    assert!(collapse.status == 1 && collapse.err.contains("at T = 200") && !folder.path("b.svg").exists());
}

#[test]
fn plots_have_the_tubes_and_the_outputs() {
    for (example, labels) in [("snapping-tubes", ["angle", "torque"]), ("ply", ["strand[3]", "twist"])] {
        let folder = Folder::with(&[("a.toml", Example::named(example).unwrap().text.as_bytes())]);
        assert_eq!(folder.run("solve a.toml --plots --dpi 48 -o a.svg").status, 0);
        assert_labels(&folder.read("a.svg"), &labels);
    }
}

#[test]
fn an_option_that_no_file_would_show_is_refused() {
    let folder = Folder::with(&[]);
    for (line, cause) in [
        ("solve arc.toml --plots", "--plots needs `-o`"),
        ("solve arc.toml --camera 0,0 -o a.stl", "--camera needs `-o`"),
        ("solve arc.toml --camera 0 -o a.png", "AZIMUTH,ELEVATION"),
        ("solve arc.toml --overlay T=1,2", "--overlay needs `-o`"),
        ("solve arc.toml --overlay T=1,2 -o a.csv", "must end in .svg"),
        ("solve arc.toml --overlay T=1,,2 -o a.png", "from 1 to 32 values"),
        ("trace arc.toml --vary T=0:1 -o a.stl", "must end in"),
        ("trace arc.toml --vary T=0:1 -o a.svg --ordinate w", "cannot plot `w`"),
        ("view -", "cannot read standard input"),
        ("view arc.toml --set t=1", "no parameter `t`"),
    ] {
        folder.run(line).assert_refused(cause);
    }
    assert_eq!(folder.names(), ["arc.toml"]);
}

#[test]
fn trace_draws_its_diagram_and_keeps_its_result() {
    let folder = Folder::with(&[("column.toml", Example::named("column").unwrap().text.as_bytes())]);
    let drawn = folder.run("trace column.toml --vary P=0:4 --json -o a.svg -o a.html --ordinate z");
    assert_labels(&folder.read("a.svg"), &["stable", "unstable", "bifurcation", "z at the tip"]);
    assert_eq!(drawn.out, folder.run("trace column.toml --vary P=0:4 --json").out);
}

#[test]
fn batch_and_fit_draw_their_points() {
    let weight = Example::named("hanging-weight").unwrap().text.as_bytes();
    let folder = Folder::with(&[
        ("t.csv", b"T\n1\n200\n5\n9\n"),
        ("m.csv", b"x,z\n0.4,0.9\n"),
        ("weight.toml", weight),
        ("w.csv", b"Mg\n1\n"),
    ]);
    let run = folder.run("batch arc.toml t.csv -o tips.csv -o cloud.svg --dpi 48");
    assert_eq!((run.status, folder.read("tips.csv")), (1, folder.run("batch arc.toml t.csv").out));
    assert_labels(&folder.read("cloud.svg"), &["x", "z"]);
    folder.run("batch weight.toml w.csv -o cloud.png").assert_refused("only a rod has a tip");

    assert_eq!(folder.run("fit arc.toml m.csv --vary tension -o fit.svg").status, 0);
    assert_labels(&folder.read("fit.svg"), &["measured", "predicted"]);
}
