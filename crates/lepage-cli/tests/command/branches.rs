//! Tables for a robot that has two stable shapes, and snaps between them.

use crate::Folder;

/// The tips of `snapping-tubes` as alpha goes back through `ANGLES`.
const TURNED_BACK: &[u8] = b"x,y,z
0.045780100840994015,-0.1000313452780072,0.14494686328949685
0.021770400985233494,-0.09331363537286286,0.158644697472383
0.011135929690305264,-0.08570882031906342,0.16623017726484196
0.0021823319235119995,-0.07470674903388497,0.17433827034726268
-0.004184185477987599,-0.05900295656679,0.18319537627543975";
const ANGLES: [f64; 5] = [4.0, 3.6, 3.4, 3.2, 3.0];

fn tubes(table: &[u8]) -> Folder {
    let problem = lepage::Example::named("snapping-tubes").unwrap().text;
    Folder::with(&[("tubes.toml", problem.as_bytes()), ("t.csv", table)])
}

#[test]
fn a_path_of_targets_keeps_to_its_branch_and_tells_of_a_snap() {
    for (start, snaps) in [(4, false), (2, true)] {
        let run = tubes(TURNED_BACK)
            .run(&format!("reach tubes.toml --targets t.csv --vary alpha --set alpha={start} --notes"));
        assert_eq!((run.status, run.column("alpha").len()), (0, ANGLES.len()), "{}", run.err);
        assert!(run.numbers("alpha").iter().zip(ANGLES).all(|(found, alpha)| (found - alpha).abs() < 1e-6));
        assert_eq!(run.column("notes")[0].contains("of the way from the last solution"), snaps);
        assert!(run.err.contains("line 5 of the table: This shape depends on the way"));
    }
}

#[test]
fn the_first_target_too_is_reached_from_the_shape_in_the_file() {
    // From zero load, 3.2 gives this tip. Turning back from 4 does not.
    let target = tubes(b"alpha\n3.2\n").run("batch tubes.toml t.csv");
    let [x, y, z] = ["x", "y", "z"].map(|name| target.numbers(name)[0]);
    let run = tubes(format!("x,y,z\n{x},{y},{z}\n").as_bytes())
        .run("reach tubes.toml --targets t.csv --vary alpha --set alpha=4");
    assert_eq!(run.column("status"), ["out-of-reach"]);
}

#[test]
fn a_batch_gives_the_notes_of_its_rows() {
    let folder = tubes(b"alpha\n3.4\n3.5\nx\n3.6\n");
    for (option, last) in [("--warm", false), ("--threads=2", true)] {
        let run = folder.run(&format!("batch tubes.toml t.csv {option}"));
        assert!(
            run.err.contains("note: line 3 of the table: The load path lost stability") && !run.err.contains("line 2")
        );
        assert!(run.out.lines().next().unwrap().ends_with(",index"));
        let notes = folder.run(&format!("batch tubes.toml t.csv {option} --notes")).column("notes");
        assert_eq!(notes.iter().map(|note| !note.is_empty()).collect::<Vec<_>>(), [false, true, false, last]);
    }
}

#[test]
fn a_common_note_does_not_hide_a_rare_one() {
    // A thick rod under a moment is strained by M r / EI, and folds once that passes 1.
    let rod =
        b"parameters.M = 0\nrod = { length = 0.5, radius = 0.1, stiffness = [1, 1, 1] }\ntip.moment = ['M', 0, 0]";
    let table = format!("M\n{}12\n", (60..90).map(|tenths| format!("{tenths}e-1\n")).collect::<String>());
    let run = Folder::with(&[("rod.toml", rod), ("t.csv", table.as_bytes())]).run("batch rod.toml t.csv");
    assert_eq!((run.status, run.err.lines().count()), (0, 12), "{}", run.err);
    for words in ["line 2 of the table: The rod is strained by 60%", "line 32 of the table: The rod is bent", "30 rows"]
    {
        assert!(run.err.contains(words), "{}", run.err);
    }
}
