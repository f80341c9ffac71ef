//! Several rods and bodies.

use crate::{has_label, labels, text};
use lepage::{Problem, Solver};
use lepage_draw::{Figure, Format, Shape};

fn figure(text: &str) -> Figure {
    let mut solver = Solver::new(&Problem::from_toml(text).unwrap().compile().unwrap());
    Figure::shapes([Shape::of(&solver.solve().unwrap()).unwrap()])
}

/// Legs on a circle, under a plate.
fn table(legs: usize) -> Figure {
    let seat = format!("position = ['0.3*cos(2*pi*i/{legs})', '0.3*sin(2*pi*i/{legs})', 0]");
    figure(&format!(
        "[[body]]\nname = 'top'\nposition = [0, 0, 1]\nforce = [1, 0, 0]\n[[rod]]\nname = 'leg'\ncopies = {legs}\n\
         model = 'cosserat'\nstiffness = [1, 1, 1]\naxial_stiffness = [1e3, 1e3, 1e3]\n\
         base = {{ {seat} }}\ntip = {{ on = 'top', {seat} }}\n"
    ))
}

/// How many solids of a page have the colour of supports.
fn supports(figure: &Figure) -> usize {
    text(figure, Format::Html).matches(r##""colour":"#b9bdc4","stripes""##).count()
}

#[test]
fn a_key_names_a_few_rods_each_and_many_by_their_family() {
    assert!(["leg1", "leg3", "top"].iter().all(|label| has_label(&table(3), label)));
    let many = labels(&table(20));
    assert!(many.contains(&"leg × 20".to_owned()) && !many.contains(&"leg1".to_owned()), "{many:?}");
}

#[test]
fn plots_have_a_curve_for_each_rod() {
    let all = labels(&table(3).plots(true));
    assert!(all.contains(&"bending moment".to_owned()), "{all:?}");
    // Once in the key of the solids, and once for each plot.
    assert_eq!(all.iter().filter(|label| *label == "leg2").count(), 5);
}

#[test]
fn only_a_joint_with_the_ground_stands_on_a_cone() {
    let frame = |seat: &str| {
        figure(&format!(
            "[assembly]\nplanar = true\n[[rod]]\nname = 'post'\nlength = 1\nstiffness = [1, 1, 1]\n\
             [[rod]]\nstiffness = [1, 1, 1]\nbase = {{ position = [1, 0, 0] }}\ntip = {{ {seat}, support = 'pinned' }}\n"
        ))
    };
    assert_eq!(supports(&frame("on = 'post', at = 0.5")), 2);
    assert_eq!(supports(&frame("position = [0.5, 0, 1]")), 3);
}
