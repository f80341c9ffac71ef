//! The data and the units that people have: exports, workbooks, and files beside a problem.

use crate::{Folder, assert_on_arc};

/// A moment of 0.1 N m bends it into an arc of curvature 0.1 N m / K. Its markers are `m1` halfway, and `m2` at the tip.
const MARKED: &str = "parameters.K = '0.3 Nm^2'\ndata.t = 'one.csv'\ntip.moment = [0, '100 mNm', 0]
    rod = { length = '1000 mm', stiffness = [1, 'K*steps(s, t.s, t.k)', 1] }
    marker = [{ name = 'm', copies = 2, at = 'i*L/2' }]";

fn marked(table: &str) -> Folder {
    let place = |s: f64| format!("{},0,{}", 2e3 * (1.0 - (0.5 * s).cos()), 2e3 * (0.5 * s).sin());
    let table = table.replace("@1", &place(0.5)).replace("@2", &place(1.0));
    Folder::with(&[("rod.toml", MARKED.as_bytes()), ("one.csv", b"s,k\n0,1\n0.5,1\n"), ("seen.csv", table.as_bytes())])
}

#[test]
fn a_fit_reads_motion_capture_and_leaves_out_a_total() {
    let vicon = "Trajectories\n100\n,,Rod:m1,,,Rod:m2,,\nFrame,Sub Frame,X,Y,Z,X,Y,Z\n,,mm,mm,mm,mm,mm,mm\n1,0,@1,@2\n2,0,,,,@2\n";
    let motive =
        "Format Version,1.23,Length Units,Millimeters\n\n,Type,Marker,Marker,Marker\n,Name,Rod:m2,Rod:m2,Rod:m2
,ID,A1,A1,A1\n,,Position,Position,Position\nFrame,Time (Seconds),X,Y,Z\n0,0.0,@2\n";
    let totalled = "run,m1_x (mm),m1_y (mm),m1_z (mm)\n1,@1\nTotal (n=1),900,900,900\nSD,9,9,9\n3,9,9,Total\n";
    let by_number = " --column x=2:mm --column y=3:mm --column z=4:mm";
    for (table, more) in [(vicon, ""), (motive, ""), (totalled, ""), ("run,a,b,c\n1,@2\n", by_number)] {
        let run = marked(table).run(&format!("fit rod.toml seen.csv --vary K --json{more}"));
        assert!(run.status == 0, "{table}: {}", run.err);
        assert!((run.json()["parameters"]["K"].as_f64().unwrap() - 0.2).abs() < 1e-7, "{table}");
    }
}

#[test]
fn a_fitted_problem_finds_its_data_from_another_folder_and_never_overwrites_it() {
    let folder = marked("x (mm),y (mm),z (mm)\n@2\n");
    std::fs::create_dir(folder.path("out")).unwrap();
    assert_eq!(folder.run("fit rod.toml seen.csv --vary K -o out/fitted.toml").status, 0);
    assert_on_arc(folder.run("solve out/fitted.toml --json").json()["tip"]["position"][2].as_f64().unwrap(), 5.0);
    folder.run("solve rod.toml -o one.csv").assert_refused("one.csv");
    assert!(folder.run("solve out/fitted.toml --own-units").out.contains("958.851] mm"));
}

#[test]
fn a_workbook_is_a_table_and_its_accents_reach_excel_again() {
    let folder = Folder::with(&[("t.xlsx", include_bytes!("../tensions.xlsx"))]);
    let run = folder.run("batch arc.toml t.xlsx");
    run.numbers("z").into_iter().zip([2.5, 4.0]).for_each(|(z, tension)| assert_on_arc(z, tension));
    assert_eq!(run.column("name"), ["é", "b"]);
    folder.run("batch arc.toml t.xlsx -o out.csv");
    assert_eq!(folder.read("out.csv"), format!("\u{feff}{}", run.out));
}

#[test]
fn a_formula_without_a_value_is_no_empty_cell() {
    let run = Folder::with(&[("t.xlsx", include_bytes!("../formulas.xlsx"))]).run("batch arc.toml t.xlsx");
    assert!(run.status == 1 && run.err.contains("a formula without a value"), "{}", run.err);
}

#[test]
fn output_has_no_formula_under_any_separator_and_no_name_twice() {
    let field = "[rod]\nlength = 1\nstiffness = [1, 1, 1]\n[[factor]]\nname = 'm'\nstrain = 'w'\ngroup = 'R(3)'
        [[energy]]\ndensity = 'dot(w, w)'";
    let folder =
        Folder::with(&[("t.csv", b"T,z,input_z,n,n\n1,\"a;=1+1;\",\"b\t@c\",2,3\n"), ("field.toml", field.as_bytes())]);
    let run = folder.run("batch arc.toml t.csv");
    assert!(!run.out.contains(";=") && !run.out.contains("\t@"), "{}", run.out);
    assert_eq!(folder.run("solve field.toml -o field.csv").status, 0);
    for table in [run.out, folder.read("field.csv")] {
        let names: Vec<&str> = table.lines().next().unwrap().split(',').collect();
        assert_eq!(names.iter().collect::<std::collections::HashSet<_>>().len(), names.len(), "{names:?}");
    }
}

#[test]
fn a_vector_is_set_and_differentiated_whole_or_by_component() {
    let text = "parameters.T = [1, 1]\n[rod]\nlength = 1\nstiffness = [1, 1, 1]\n[[tendon]]\ncopies = 2\noffset = [0.1, 0]\ntension = 'T[i]'";
    let folder = Folder::with(&[("two.toml", text.as_bytes()), ("whole.csv", b"T,T1\n1,1\n")]);
    let result = folder.run("solve two.toml --set T=2,3 --set T2=4 --jacobian T --json").json();
    assert_on_arc(result["tip"]["position"][2].as_f64().unwrap(), 6.0);
    assert_eq!(result["jacobian"].as_object().unwrap().keys().collect::<Vec<_>>(), ["T1", "T2"]);
    folder.run("batch two.toml whole.csv").assert_refused("vector");
}
