//! What a bifurcation diagram shows.

use crate::{has_label, solver, text};
use lepage::Trace;
use lepage_draw::{Figure, Format};

fn diagram(example: &str, to: f64) -> Figure {
    Figure::diagram(solver(example).trace(&Trace::new("P", 0.0, to), |_, _| {}).unwrap())
}

#[test]
fn the_straight_column_is_solid_up_to_its_critical_load_and_dashed_beyond() {
    let svg = text(&diagram("column", 4.0).ordinate("x"), Format::Svg);
    let document = roxmltree::Document::parse(&svg).unwrap();
    // The first and last abscissa of each long curve, and whether it is dashed.
    let curves: Vec<([f64; 2], bool)> = document
        .descendants()
        .filter(|node| node.attribute("stroke-width") == Some("1.5"))
        .filter_map(|node| {
            let points = node.attribute("d")?.split(['M', 'L']).skip(1);
            let x: Vec<f64> = points.map(|point| point.split(' ').next().unwrap().parse().unwrap()).collect();
            (x.len() > 2).then(|| ([x[0], x[x.len() - 1]], node.has_attribute("stroke-dasharray")))
        })
        .collect();
    let [([start, critical], false), ([resumed, end], true), buckled @ ..] = &curves[..] else { panic!("{curves:?}") };
    assert_eq!(critical, resumed);
    assert!((4.0 * (critical - start) / (end - start) - std::f64::consts::PI.powi(2) / 4.0).abs() < 1e-3);
    assert!(!buckled.is_empty() && buckled.iter().all(|&([from, _], is_dashed)| from == *critical && !is_dashed));
}

#[test]
fn the_automatic_ordinate_shows_every_branch() {
    // One mode bends in the plane of x and another across it, which x alone would hide.
    assert!(has_label(&diagram("column", 4.0), "x at the tip"));
    assert!(has_label(&diagram("column", 25.0), "z at the tip"));
    // The tip of the arch is held.
    let arch = diagram("arch", 15.0);
    assert!(has_label(&arch, "z at half the length") && has_label(&arch, "fold"));
}

#[test]
fn an_unknown_ordinate_lists_the_known_ones() {
    let column = diagram("column", 1.0);
    assert!(has_label(&column.clone().ordinate("base3").si(true), "base force along z (N)"));
    let message = column.ordinate("height").render(Format::Png).unwrap_err().to_string();
    assert!(message.contains("`height`") && message.contains("middle_x"), "{message}");
}
