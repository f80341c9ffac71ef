//! `solve --jacobian`, `reach` and `fit`, against the circular arc.

use crate::{Folder, Run, arc_tip};
use serde_json::Value;

/// The rod of `ARC`, in SI.
const ROBOT: &[u8] = b"[parameters]\nT = '5 N'\na = '80 mm' # to be fitted\n[rod]\nlength = 1\nstiffness = [1, 1, 1]\n\
                       [[tendon]]\noffset = ['a', 0]\ntension = 'T'\n";

#[track_caller]
fn assert_near(found: &Value, expected: f64) {
    assert!((found.as_f64().unwrap() - expected).abs() < 1e-6, "{found} is not {expected}");
}

/// Tips in millimetres.
fn measured(tensions: &[f64]) -> String {
    let row = |&tension: &f64| format!("{tension},{},0,{}\n", 1e3 * arc_tip(tension)[0], 1e3 * arc_tip(tension)[1]);
    format!("T,x (mm),y (mm),z (mm)\n{}", tensions.iter().map(row).collect::<String>())
}

#[test]
fn the_jacobian_is_the_slope_of_the_arc() {
    let folder = Folder::with(&[]);
    let result = folder.run("solve arc.toml --jacobian tension --json").json();
    // The curvature is 1, and grows by 0.2 for each unit of `tension`.
    let (sin, cos) = 1f64.sin_cos();
    for (i, slope) in [sin - (1.0 - cos), 0.0, cos - sin, 0.0, 1.0, 0.0].into_iter().enumerate() {
        assert_near(&result["jacobian"]["tension"][i], 0.2 * slope);
    }
    // A moment about y adds L / EI to the turn.
    assert_near(&folder.run("solve arc.toml --json --jacobian").json()["compliance"][4][4], 1.0);
    assert!(folder.run("solve arc.toml --jacobian tension").out.contains("tip per tension"));
    folder.run("solve arc.toml --jacobian tensoin").assert_refused("did you mean `tension`");
}

#[test]
fn reach_finds_the_tension_or_says_how_near_it_came() {
    let folder = Folder::with(&[("robot.toml", ROBOT)]);
    let [x, z] = arc_tip(14.0);
    let reach = |more: &str| folder.run(&format!("reach robot.toml --set a=0.1 --target {}mm,0,{z} {more}", 1e3 * x));
    let found = reach(&format!("--vary T --tangent {},0,{} --json -o shape.stl", 1.4f64.sin(), 1.4f64.cos()));
    assert_eq!((found.status, folder.path("shape.stl").exists()), (0, true));
    assert_near(&found.json()["parameters"]["T"], 14.0);

    let short = reach("--vary T=:10N --json");
    assert_eq!((short.status, &short.json()["status"]), (1, &"out-of-reach".into()));
    assert_near(&short.json()["residual"], (x - arc_tip(10.0)[0]).hypot(z - arc_tip(10.0)[1]));

    reach("--vary T=5:1").assert_refused("`--vary T=5:1` has bad bounds");
    reach("--vary t=0:1").assert_refused("no parameter `t`");
    folder.run("reach robot.toml --vary T --target 1N,0,0").assert_refused("`1N` is not a length");
    folder.run("reach robot.toml --vary T --target 1,0").assert_refused("three coordinates");
}

#[test]
fn reach_follows_a_path_past_a_target_that_it_misses() {
    let table = measured(&[3.0, 8.0]) + "0,0,0,2000\n";
    let folder = Folder::with(&[
        ("robot.toml", ROBOT),
        ("t.csv", table.replacen('T', "expected", 1).as_bytes()),
        ("flat.csv", b"x,z\n0,1\n"),
    ]);
    let run = folder.run("reach robot.toml --set a=0.1 --targets t.csv --vary T -o path.csv");
    assert!(
        run.status == 1 && run.out.is_empty() && run.err.contains("line 4 of the table: the target is out of reach")
    );
    let path = Run { out: folder.read("path.csv"), ..run };
    assert_eq!(path.column("status"), ["converged", "converged", "out-of-reach"]);
    path.numbers("T").into_iter().zip([3.0, 8.0]).for_each(|(found, tension)| assert_near(&found.into(), tension));
    folder.run("reach robot.toml --targets flat.csv --vary T").assert_refused("needs the columns x, y, z");
}

#[test]
fn fit_recovers_the_offset_and_writes_a_problem_that_has_it() {
    let (data, other) = (measured(&[2.0, 6.0, 11.0]) + "15,,,\n", measured(&[20.0]));
    let folder = Folder::with(&[("robot.toml", ROBOT), ("data.csv", data.as_bytes()), ("other.csv", other.as_bytes())]);
    let result = folder.run("fit robot.toml data.csv --vary a --validate other.csv --json -o fitted.toml -o fit.csv");
    assert_near(&result.json()["parameters"]["a"], 0.1);
    assert_near(&result.json()["validation"]["residual"], 0.0);
    assert!(folder.read("fitted.toml").contains("mm\" # to be fitted"), "{}", folder.read("fitted.toml"));
    assert_near(&folder.run("solve fitted.toml --json").json()["tip"]["position"][0], arc_tip(5.0)[0]);
    let points = Run { out: folder.read("fit.csv"), ..result };
    assert_eq!(points.column("table"), ["fit", "fit", "fit", "validation"]);
    assert_near(&points.numbers("model_z")[3].into(), arc_tip(20.0)[1]);
    folder.run("fit robot.toml data.csv --vary T").assert_refused("a column sets it");
}

#[test]
fn a_robust_fit_discounts_a_wild_measurement() {
    let data = measured(&[2.0, 6.0, 11.0, 13.0]) + "9,900,0,100\n";
    let folder = Folder::with(&[("robot.toml", ROBOT), ("data.csv", data.as_bytes())]);
    let error = |options: &str| {
        (folder.run(&format!("fit robot.toml data.csv --vary a --json{options}")).json()["parameters"]["a"]
            .as_f64()
            .unwrap()
            - 0.1)
            .abs()
    };
    assert!(error("") > 0.01 && error(" --robust 0.1mm") < 1e-4);
}

/// One tendon bends it to the curvature `(T + zero) / 10`.
const SENSED: &[u8] = b"[parameters]\nT = 5\nzero = 0\n[rod]\nlength = 1\nstiffness = [1, 1, 0.8]\n[[tendon]]\noffset = [0.1, 0]\ntension = 'T + zero'
[[sensor]]\nname = 'bend'\nmeasures = 'u2'\n[[marker]]\nname = 'half'\nat = 0.5";

fn cell(table: &str, row: usize, name: &str) -> f64 {
    let column = table.lines().next().unwrap().split(',').position(|own| own == name).unwrap();
    table.lines().nth(row).unwrap().split(',').nth(column).unwrap().parse().unwrap()
}

#[test]
fn sensors_are_reported_differentiated_and_fitted() {
    let folder = Folder::with(&[("arc.toml", SENSED), ("runs.csv", b"run,T,bend (1/cm)\na,2,0.003\nb,2,0.001\n")]);
    assert!(folder.run("solve arc.toml").out.lines().any(|own| own.split_whitespace().eq(["sensor", "bend", "0.5"])));
    let table = folder
        .run("batch arc.toml runs.csv --columns sensors,snapped,reactions --jacobian T --of sensors,tensions")
        .out;
    for (name, expected) in
        [("bend", 0.2), ("snapped", 0.0), ("base_my", 0.0), ("dbend_dT", 0.1), ("dtension1_dT", 1.0)]
    {
        assert!((cell(&table, 1, name) - expected).abs() < 1e-8, "{name}");
    }
    assert!(folder.run("fit arc.toml runs.csv --per-group zero --group run").out.contains("zero in group b"));
    assert_eq!(folder.run("fit arc.toml runs.csv --per-row zero --sigma bend=0.01 -o rows.csv").status, 0);
    let rows = folder.read("rows.csv");
    assert!((cell(&rows, 2, "zero") + 1.0).abs() < 1e-7 && (cell(&rows, 2, "zero_error") - 0.1).abs() < 1e-7);
    for refused in [
        "batch arc.toml runs.csv --columns tension",
        "batch arc.toml runs.csv --jacobian T --of snapped",
        "fit arc.toml runs.csv",
        "fit arc.toml runs.csv --vary zero --sigma tip=1",
    ] {
        assert_eq!(folder.run(refused).status, 2, "{refused}");
    }
}

#[test]
fn a_path_of_a_marker_keeps_to_its_steps_and_limits() {
    let target = format!("{},0,{}\n", 1.0 - 0.5f64.cos(), 0.5f64.sin());
    let folder = Folder::with(&[("arc.toml", SENSED), ("path.csv", format!("x,y,z\n{}", target.repeat(3)).as_bytes())]);
    let table =
        folder.run("reach arc.toml --targets path.csv --vary T --marker half --max-step T=2 --limit T<=9.5+zero").out;
    assert!(
        [7.0, 9.0, 9.5].iter().zip(1..).all(|(expected, row)| (cell(&table, row, "T") - expected).abs() < 1e-9),
        "{table}"
    );
}
