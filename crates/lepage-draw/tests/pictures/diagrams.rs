//! What a bifurcation diagram shows.

use crate::{has_label, labels, solver, text};
use lepage::{Problem, Solver, Trace};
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

#[test]
fn a_lettered_branch_keeps_its_index_and_ticks_have_equal_decimals() {
    let diagram = solver("column").trace(&Trace::new("P", 2.0, 3.0).scenes(9), |_, _| {}).unwrap();
    let zeros = |figure: &Figure| labels(figure).iter().filter(|label| *label == "0").count();
    let (count, plain) = (diagram.branches[1].points.len(), Figure::diagram(diagram).ordinate("x"));
    assert!(has_label(&plain, "2.0") && has_label(&plain, "0.0") && zeros(&plain) == 3);
    (0..count).step_by(2).for_each(|point| assert_eq!(zeros(&plain.clone().inset(1, point)), 3));
}

/// The area, width and height of each shaded region of a map, the darkest first.
fn regions(figure: &Figure) -> Vec<[f64; 3]> {
    let svg = text(figure, Format::Svg);
    let document = roxmltree::Document::parse(&svg).unwrap();
    let fills = document.descendants().filter(|node| !node.has_attribute("aria-label"));
    let paths = fills.filter_map(|node| node.attribute("d")).filter(|path| path.matches('M').count() > 1);
    let measure = |path: &str| {
        let numbers = path.split(['M', 'L', 'Z', ' ']).filter_map(|number| number.parse().ok()).collect::<Vec<f64>>();
        let area = |t: &[f64]| ((t[4] - t[0]) * (t[7] - t[3]) - (t[6] - t[2]) * (t[5] - t[1])).abs() / 2.0;
        let size = |axis: usize| {
            let along = || numbers.iter().copied().skip(axis).step_by(2);
            along().fold(f64::MIN, f64::max) - along().fold(f64::MAX, f64::min)
        };
        [numbers.chunks(8).map(area).sum(), size(0), size(1)]
    };
    paths.map(measure).collect()
}

/// A column that buckles at π²/4 times the lesser of `b` and 1.
fn column_map(from: f64, to: f64) -> Figure {
    let text = "parameters = { P = 0, b = 1 }\nrod = { length = 1, stiffness = ['b', 1, 1] }\ntip.force = [0, 0, '-P']";
    let mut solver = Solver::new(&Problem::from_toml(text).unwrap().compile().unwrap());
    Figure::diagram(solver.trace(&Trace::new("P", 0.0, 6.0).depth(0).follow("b", from, to), |_, _| {}).unwrap())
}

#[test]
fn a_map_is_shaded_up_to_the_first_mode_as_far_as_its_locus_is_known() {
    let [[area, width, full]] = regions(&column_map(0.5, 2.0))[..] else { panic!() };
    assert!((area / (width * full) - 1.375 / 1.5).abs() < 1e-3, "{area} {width} {full}");
    // From b = 3, the diagram does not meet the mode that comes first below b = 1. A step is 0.025 of the range.
    let [[_, _, height]] = regions(&column_map(3.0, 0.5))[..] else { panic!() };
    assert!((0.8 - 0.026..0.801).contains(&(height / full)), "{height} {full}");
}

#[test]
fn two_tubes_have_two_stable_shapes_inside_their_cusp_and_one_around_it() {
    let trace = Trace::new("alpha", 0.0, std::f64::consts::TAU).follow("k", 9.0, 5.0);
    let map = Figure::diagram(solver("snap-map").trace(&trace, |_, _| {}).unwrap());
    assert!(["α", "1 stable shape on branch 0", "2 stable shapes"].iter().all(|label| has_label(&map, label)));
    let [[inside, gap, depth], [around, width, height]] = regions(&map)[..] else { panic!() };
    assert!(((inside + around) / (width * height) - 1.0).abs() < 1e-3);
    // A cusp widens as the power 3/2, so it fills about 2/5 of its box.
    assert!(gap < 0.2 * width && (inside / (gap * depth) - 0.4).abs() < 0.05, "{inside} {gap} {depth}");
}

#[test]
fn shading_stops_at_a_cusp_whose_other_fold_the_branch_has_not_met() {
    let trace = Trace::new("alpha", 2.5, 6.0).follow("k", 12.0, 5.0);
    let [[area, width, height]] = regions(&Figure::diagram(solver("snap-map").trace(&trace, |_, _| {}).unwrap()))[..]
    else {
        panic!()
    };
    // All that is left of the fold is shaded. The cusp is at π and the fold starts at 4.2, so that is over half the box.
    assert!(area > 0.55 * width * height, "{area} {width} {height}");
}
