//! Times assemblies: `cargo bench --bench assemblies`.

mod common;

use lepage::Example;

/// A frame of so many nodes each way on clamped feet, whose top is pushed down and aside.
fn lattice([wide, deep, high]: [usize; 3], model: &str, load: f64) -> String {
    let section = match model {
        "cosserat" => "model = 'cosserat'\naxial_stiffness = [4e3, 4e3, 1e4]\nstiffness = [1, 1, 0.8]",
        _ => "stiffness = [1, 1, 0.8]",
    };
    let mut text = String::new();
    for [i, j, k] in (0..wide * deep * high).map(|at| [at % wide, at / wide % deep, 1 + at / (wide * deep)]) {
        let force = if k == high { load } else { 0.0 };
        text +=
            &format!("[[body]]\nname = 'n{i}_{j}_{k}'\nposition = [{i}, {j}, {k}]\nforce = '{force}*[1, 0.3, -1]'\n");
        let beside = [i.checked_sub(1).map(|i| [i, j, k]), j.checked_sub(1).map(|j| [i, j, k]), Some([i, j, k - 1])];
        for [a, b, c] in beside.into_iter().flatten() {
            let seat = if c == 0 { format!("position = [{a}, {b}, 0]") } else { format!("on = 'n{a}_{b}_{c}'") };
            text += &format!("[[rod]]\n{section}\nbase.{seat}\ntip.on = 'n{i}_{j}_{k}'\n");
        }
    }
    text
}

fn example(name: &str) -> String {
    Example::named(name).expect("it is built in").text.to_owned()
}

fn main() {
    common::each_alone(&[
        ("Lee's frame", || example("lee-frame"), 20),
        ("two arms", || example("two-arms"), 20),
        ("a Stewart-Gough platform", || example("stewart-gough"), 20),
        ("a lattice of 116 Cosserat rods", || lattice([4, 3, 4], "cosserat", 1.0), 3),
        ("of 1,064", || lattice([7, 7, 8], "cosserat", 1.0), 1),
        ("of 1,064 Kirchhoff rods", || lattice([7, 7, 8], "kirchhoff", 1.0), 1),
        ("a flat one of 105", || lattice([8, 1, 7], "cosserat", 0.02), 3),
        ("of 1,035", || lattice([23, 1, 23], "cosserat", 0.002), 1),
    ]);
}
