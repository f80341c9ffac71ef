//! Several rods and bodies.

use crate::{Folder, Run};

/// Straight posts, which share the load on a plate equally.
fn posts(count: usize) -> Folder {
    let seat = format!("position = ['0.2*cos(2*pi*i/{count})', '0.2*sin(2*pi*i/{count})', 0]");
    let text = format!(
        "[parameters]\nP = {count}\n[[body]]\nname = 'plate'\nposition = [0, 0, '1000 mm']\nforce = [0, 0, '-2*P']\n\
         [[rod]]\nname = 'post'\ncopies = {count}\nmodel = 'cosserat'\nstiffness = [1, 1, 1]\n\
         axial_stiffness = [1e3, 1e3, 1e3]\nbase = {{ {seat} }}\ntip = {{ on = 'plate', {seat} }}\n"
    );
    Folder::with(&[("posts.toml", text.as_bytes()), ("loads.csv", b"P\n1.5\n3\n")])
}

#[track_caller]
fn line<'a>(run: &'a Run, label: &str) -> &'a str {
    let found = run.out.lines().find_map(|line| line.strip_prefix(label));
    found.unwrap_or_else(|| panic!("no {label} in {}{}", run.out, run.err)).trim()
}

#[test]
fn a_summary_has_the_bodies_and_what_each_rod_puts_on_its_seats() {
    let folder = posts(3);
    let run = folder.run("solve posts.toml");
    assert_eq!(line(&run, "assembly"), "3 rods, 1 body");
    assert_eq!(line(&run, "plate"), "at [0, 0, 0.998] m, quaternion [1, 0, 0, 0]");
    assert_eq!(line(&run, "post3 base"), "force [0, 0, -2] N, moment [0, 0, 0] N m");
    assert_eq!(line(&run, "post3 tip"), "force [0, 0, 2] N, moment [0, 0, 0] N m");
    assert!(line(&folder.run("solve posts.toml --own-units"), "plate").starts_with("at [0, 0, 998] mm"));
}

#[test]
fn the_summary_of_many_rods_is_cut_short() {
    let run = posts(30).run("solve posts.toml");
    assert!(run.out.lines().count() < 25 && line(&run, "...").starts_with("26 more rods"), "{}", run.out);
    assert!(line(&run, "greatest joint force").starts_with("2 N, at post"));
}

#[test]
fn a_single_rod_has_its_supports_in_its_summary() {
    let text = "[rod]\nlength = 1\nstiffness = [1, 1, 1]\n[[load]]\nat = 0.5\nforce = [3, 0, 0]\n\
                [[support]]\nat = 0.5\nslide = [0, 0, 1]\n";
    let run = Folder::with(&[("beam.toml", text.as_bytes())]).run("solve beam.toml");
    assert_eq!(line(&run, "support 1 force"), "[3, 0, 0]");
}

#[test]
fn a_table_names_each_rod_and_leaves_empty_what_it_lacks() {
    let text = "[[rod]]\nname = 'trunk'\nlength = 1\nstiffness = [1, 1, 1]\n\
                [[rod]]\nname = 'twig'\nlength = 0.5\nstiffness = [1, 1, 1]\nbase = { on = 'trunk' }\n\
                outputs = { left = 'L - s' }\n";
    let folder = Folder::with(&[("tree.toml", text.as_bytes())]);
    let run = folder.run("solve tree.toml --samples 2 -o tree.csv");
    let table = Run { out: folder.read("tree.csv"), ..run };
    assert_eq!(table.column("rod"), ["trunk", "trunk", "twig", "twig"]);
    assert_eq!(table.column("left"), ["", "", "0.5", "0.0"]);
    assert!(table.numbers("z").iter().zip([0.0, 1.0, 1.0, 1.5]).all(|(z, own)| (z - own).abs() < 1e-12));
}

#[test]
fn a_saved_result_starts_a_solve_and_a_batch_of_its_own_assembly() {
    let folder = posts(3);
    folder.run("solve posts.toml -o saved.json");
    let run = folder.run("solve posts.toml --start saved.json --set P=1.5");
    assert_eq!(line(&run, "tip position"), "[0, 0, 0.999] m");
    let heights = folder.run("batch posts.toml loads.csv --start saved.json --warm").numbers("z");
    assert!((heights[0] - 0.999).abs() < 1e-9 && (heights[1] - 0.998).abs() < 1e-9);
}

#[test]
fn what_only_one_rod_has_is_refused() {
    let folder = posts(3);
    folder.run("solve posts.toml --link").assert_refused("only a single rod");
    folder.run("derive posts.toml").assert_refused("an assembly");
    folder.run("integrate posts.toml --strain 0,0,1,0,0,0").assert_refused("an assembly");
}
