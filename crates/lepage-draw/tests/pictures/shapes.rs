//! What a picture of shapes shows.

use crate::scenes::{arc, loaded, scene, tubes};
use crate::{has_label, labels, pixels, shape, text};
use lepage_draw::{Figure, Format, Shape};
use std::f64::consts::TAU;

fn is_blue([red, green, blue]: [i32; 3]) -> bool {
    blue > red + 25 && blue > green + 10
}

fn is_orange([red, _, blue]: [i32; 3]) -> bool {
    red > blue + 40
}

fn extent(places: &[[f64; 2]], axis: usize) -> f64 {
    let along = || places.iter().map(|place| place[axis]);
    along().fold(f64::MIN, f64::max) - along().fold(f64::MAX, f64::min) + 1.0
}

#[test]
fn a_ring_is_seen_face_on_with_equal_scales_and_its_true_section() {
    let ring = Figure::shapes([Shape::new(scene(&[arc("ring", "rectangle", [0.2, 0.05], 0.0, TAU)], &[]))]);
    let seen = pixels(&ring, is_blue);
    let (width, height) = (extent(&seen, 0), extent(&seen, 1));
    assert!((width - height).abs() <= 2.0, "{width} by {height}");
    let annulus = TAU * 0.2 * (width / 2.2).powi(2);
    assert!((seen.len() as f64 / annulus - 1.0).abs() < 0.05);
}

#[test]
fn the_nearer_body_hides_the_farther() {
    let pair = [-0.5, 0.5].map(|y| Shape::new(scene(&[arc("rod", "round", [0.03, 0.0], y, 1.5)], &[])));
    let counts = |camera: &str| {
        let figure = Figure::shapes(pair.clone()).camera(camera.parse().unwrap());
        [pixels(&figure, is_blue).len(), pixels(&figure, is_orange).len()]
    };
    assert!(matches!(counts("0,-1,0"), [(5000..), 0]));
    assert!(matches!(counts("0,1,0"), [0, (5000..)]));
}

#[test]
fn a_thin_rod_stays_visible_and_the_figure_says_how() {
    let thin = Figure::shapes([Shape::new(scene(&[arc("rod", "round", [1e-4, 0.0], 0.0, 1.0)], &[]))]);
    assert!(has_label(&thin, "sections × 42"));
    assert!(pixels(&thin, is_blue).len() > 1200);
    let true_size = thin.magnify(1.0);
    assert!(!labels(&true_size).iter().any(|label| label.starts_with("sections")));
    assert!(pixels(&true_size, is_blue).len() > 300);
}

/// For each object of an OBJ file, how far its surface lies from the circle of its body: the least and the most.
fn radii(figure: &Figure, y: &[f64]) -> Vec<[f64; 2]> {
    let obj = format!("\n{}", text(figure, Format::Obj));
    let range = |(object, y): (&str, &f64)| {
        let vertices = object.lines().filter_map(|line| line.strip_prefix("v "));
        let points = vertices.map(|line| line.split(' ').map(|x| x.parse().unwrap()).collect::<Vec<f64>>());
        let radii = points.map(|point| ((point[0] - 1.0).hypot(point[2]) - 1.0).hypot(point[1] - y));
        radii.fold([f64::MAX, 0.0], |[least, most], radius| [radius.min(least), radius.max(most)])
    };
    obj.split("\no ").skip(1).zip(y).map(range).collect()
}

#[test]
fn tubes_without_sections_nest() {
    let figure = Figure::shapes([Shape::new(tubes())]);
    assert!(["inner", "middle", "outer"].iter().all(|name| has_label(&figure, name)));
    let radii = radii(&figure, &[0.0; 3]);
    assert_eq!(radii.len(), 3);
    for pair in radii.windows(2) {
        let ([_, inner], [bore, outer]) = (pair[0], pair[1]);
        assert!((bore - inner).abs() < 1e-7 && outer > 1.3 * inner, "{radii:?}");
    }
}

#[test]
fn a_tube_without_a_section_fits_in_one_that_has_one() {
    let bodies = [arc("wire", "unspecified", [0.0; 2], 0.0, 1.5), arc("sheath", "round", [0.002, 0.0016], 0.0, 1.0)];
    let radii = radii(&Figure::shapes([Shape::new(scene(&bodies, &[]))]), &[0.0; 2]);
    assert!(radii[0][1] < 0.0016 && (radii[1][1] - 0.002).abs() < 1e-7, "{radii:?}");
}

#[test]
fn strands_without_sections_stay_apart() {
    let strands = [("first", 0.0), ("second", 0.01)].map(|(name, y)| arc(name, "unspecified", [0.0; 2], y, 1.5));
    let radii = radii(&Figure::shapes([Shape::new(scene(&strands, &[]))]), &[0.0, 0.01]);
    assert!(radii[0][1] + radii[1][1] < 0.01 && (radii[0][1] - radii[1][1]).abs() < 1e-7, "{radii:?}");
}

#[test]
fn every_kind_of_arrow_is_named() {
    let labels = labels(&Figure::shapes([Shape::new(loaded())]));
    for name in ["force", "moment", "force per length", "moment per length", "magnet", "magnetization", "g", "B"] {
        assert!(labels.iter().any(|label| label == name), "{name}");
    }
}

#[test]
fn a_filament_without_strands_shows_its_plots() {
    let figure = Figure::shapes([shape("hanging-weight")]);
    assert!(has_label(&figure, "R: stress m") && has_label(&figure, "R₃₃"));
    assert!(!text(&figure, Format::Svg).contains("<image"));
    assert!(figure.render(Format::Stl).unwrap_err().to_string().contains("strands"));
}

#[test]
fn a_fit_states_its_misfit_and_a_cloud_its_axes() {
    let fit = Figure::fit([[0.0, 0.0, 0.003], [0.1, 0.0, 0.0]], [[0.0; 3], [0.1, 0.003, 0.0]]).si(true);
    assert!(has_label(&fit, "root mean square, 3 mm"));
    let cloud = Figure::cloud([[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [f64::NAN; 3]]);
    assert!(["x", "y", "z", "0.4"].iter().all(|label| has_label(&cloud, label)));
}
