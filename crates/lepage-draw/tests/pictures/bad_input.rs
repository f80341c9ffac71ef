//! Nothing panics, and text stays text.

use crate::scenes::{arc, loaded, scene};
use crate::{has_label, shape, solver, text};
use lepage::{Diagram, ErrorKind, Trace};
use lepage_draw::{Camera, Figure, Format, Shape};

const AWKWARD: [f64; 8] = [0.0, -1.0, 1e-310, 1e-30, 1e99, -1e308, f64::INFINITY, f64::NAN];

/// Renders in every format. Each must give bad input or a file, and a picture must be well formed.
fn survives(figure: Figure) {
    let figure = figure.dpi(24.0);
    for &format in figure.formats() {
        match figure.render(format) {
            Ok(bytes) if format == Format::Svg => {
                let svg = String::from_utf8(bytes).unwrap();
                let document = roxmltree::Document::parse(&svg).unwrap();
                let mut outlines = document.descendants().filter_map(|node| node.attribute("d"));
                assert!(outlines.all(|outline| !outline.contains("NaN") && !outline.contains("inf")));
            }
            Ok(bytes) => assert!(!bytes.is_empty()),
            Err(error) => assert_eq!(error.kind(), ErrorKind::BadInput),
        }
    }
}

#[test]
fn names_stay_text() {
    let markup = "</title></script><script>\"&'<!--";
    let bodies = [markup, "other\nf 1 1 1"].map(|name| arc(name, "round", [0.01, 0.0], 0.0, 1.0));
    let figure = Figure::shapes([Shape::new(scene(&bodies, &[])).label(markup)]).title(format!("{markup}\0"));
    assert!(has_label(&figure, markup));
    let page = text(&figure, Format::Html);
    assert!(!page.contains("</title></script>") && !page.contains("&'<!--"));
    assert!(!text(&figure, Format::Obj).contains("\nf 1 1 1"));
}

#[test]
fn choices_out_of_range_are_refused() {
    let figure = Figure::shapes([shape("elastica")]);
    let refusals = [
        (figure.clone().dpi(f64::NAN).render(Format::Png), "dots per inch"),
        (figure.magnify(0.0).render(Format::Svg), "magnification"),
        (Figure::shapes([]).render(Format::Html), "nothing to show"),
        (Figure::diagram(Diagram::default()).render(Format::Svg), "no points"),
        (Figure::cloud([[0.0; 3]]).render(Format::Stl), "not .stl"),
        (Figure::cloud([[f64::NAN; 3]]).render(Format::Png), "no finite points"),
        (Figure::fit([[0.0; 3]], []).render(Format::Png), "1 measured points, but 0"),
    ];
    for (outcome, cause) in refusals {
        assert!(outcome.is_err_and(|error| error.to_string().contains(cause)), "{cause}");
    }
    for camera in ["", "30", "0,0,0", "nan,20", "1,2,3,4", "30,20:1,0", "30,20:0,0,0"] {
        assert!(camera.parse::<Camera>().is_err(), "{camera}");
    }
}

#[test]
fn awkward_scenes_are_survived() {
    let mut solver = solver("tendon-robot");
    let solution = solver.solve().unwrap();
    let (mut sound, equilibrium) = (solution.scene(5).unwrap(), solution.sample(5).unwrap());
    sound.arrows = loaded().arrows;
    for number in AWKWARD {
        for fault in 0..7 {
            let (mut scene, mut equilibrium) = (sound.clone(), equilibrium.clone());
            match fault {
                0 => scene.bodies[0].position.fill([number; 3]),
                1 => (scene.bodies[0].position[2][0], scene.bodies[0].quaternion[1]) = (number, [number; 4]),
                2 => scene.bodies[0].size.fill([number, 2.0 * number]),
                3 => {
                    scene.arrows.iter_mut().for_each(|arrow| (arrow.vector, arrow.position[1]) = ([number; 3], number))
                }
                4 => (scene.tendons[0].position, scene.tendons[1].position) = (vec![[number; 3]; 9], Vec::new()),
                5 => (scene.bodies[0].s, equilibrium.s) = (vec![number; 9], vec![number; 3]),
                _ => (equilibrium.stress, equilibrium.length) = (vec![[number; 6]; 2], number),
            }
            survives(Figure::shapes([Shape::new(scene).equilibrium(equilibrium)]).plots(true));
        }
    }
}

#[test]
fn awkward_points_and_diagrams_are_survived() {
    let sound = solver("column").trace(&Trace::new("P", 0.0, 3.0), |_, _| {}).unwrap();
    for number in AWKWARD {
        for points in [vec![[number; 3]], vec![[number; 3], [number, number, 1.0]], vec![[number; 3], [0.0; 3]]] {
            survives(Figure::fit(points.clone(), vec![[0.0; 3]; points.len()]));
            survives(Figure::cloud(points));
        }
        let mut diagram = sound.clone();
        (diagram.branches[0].points[1].value, diagram.branches[0].points[2].tip) = (number, vec![number]);
        (diagram.events[0].branch, diagram.branches[1].from_event) = (99, Some(99));
        diagram.branches[1].points.truncate(1);
        survives(Figure::diagram(diagram));
    }
}
