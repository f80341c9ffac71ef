//! Rods so limp that they hang as catenaries.

use crate::{assert_near, has_note, root, solve};
use lepage::Problem;

/// What a chain of unit length and weight puts on its base, with its tip so far across and up.
fn catenary(across: f64, up: f64) -> [f64; 2] {
    let half = root(|x| x.sinh() / x * across - (1.0 - up * up).sqrt(), 1e-6, 50.0);
    [across / (2.0 * half), 0.5 * (up / half.tanh() - 1.0)]
}

fn rope(stiffness: f64, base: &str, tip: [f64; 3]) -> String {
    format!(
        "rod = {{ length = 1, stiffness = [{stiffness:e}, {stiffness:e}, {stiffness:e}], mass_per_length = 1 }}
         environment.gravity = [0, 0, -1]\nbase = {{ support = 'pinned', rotation = {base} }}
         tip = {{ support = 'pinned', position = {tip:?} }}"
    )
}

#[test]
fn a_rope_is_a_catenary_however_limp() {
    let [across, up] = catenary(0.8, 0.1);
    for power in 3..=12 {
        let stiffness = 10f64.powi(-power);
        let shape = solve(&rope(stiffness, "[0, 0, 0]", [0.8, 0.0, 0.1]));
        assert_near(&shape.base.unwrap().force, &[across, 0.0, up], 30.0 * stiffness + 1e-6);
        assert!(shape.index == Some(0) && has_note(&shape, "free to spin"));
        assert!(!has_note(&shape, "stability") && !has_note(&shape, "no cost"));
    }
}

#[test]
fn so_is_one_that_hangs_in_a_narrow_loop() {
    for tip in [[0.21, 0.0, 0.58], [0.15, 0.0, -0.16]] {
        let [across, up] = catenary(tip[0], tip[2]);
        assert_near(&solve(&rope(2e-12, "[1, 2, -0.5]", tip)).base.unwrap().force, &[across, 0.0, up], 1e-5);
    }
}

#[test]
fn a_rope_whose_ends_are_on_one_vertical_hangs_folded() {
    // Each end carries what hangs from it down to the fold.
    assert_near(&solve(&rope(1e-9, "[0, 0, 0]", [0.0, 0.0, 0.8])).base.unwrap().force, &[0.0, 0.0, -0.1], 1e-3);
}

#[test]
fn a_cable_that_is_all_but_taut_sags_as_a_parabola() {
    for slack in [1e-5, 1e-6] {
        let shape = solve(&rope(1e-7, "[0, 0, 0]", [0.0, 0.0, 1.0 - slack]).replace("[0, 0, -1]", "[1, 0, 0]"));
        assert_near(&[shape.base.unwrap().force[2] * (24.0 * slack).sqrt()], &[1.0], 1e-4);
        assert!(!has_note(&shape, "stability"));
    }
}

#[test]
fn a_limp_guy_is_stretched_between_its_anchors() {
    // The sag of w l³ / 24 T² adds to the stretch.
    for (stiffness, stretch) in [(1e-3, 0.01), (1.0, 0.1)] {
        let shape = solve(&format!(
            "environment.gravity = [1, 0, 0]\nbase.support = 'pinned'\ntip = {{ support = 'pinned', position = [0, 0, {}] }}
             [rod]\nlength = 100\nmodel = 'cosserat'\nstiffness = {:?}\naxial_stiffness = [1e6, 1e6, 1e6]\nmass_per_length = 1",
            100.0 * (1.0 + stretch),
            [stiffness; 3]
        ));
        let tension = root(|t| t / 1e6 - 1e4 / (24.0 * t * t) - stretch, 1e3, 1e6);
        assert_near(&[shape.base.unwrap().force[2] / tension], &[1.0], 1e-6);
        assert!(!has_note(&shape, "stability"));
    }
}

#[test]
fn a_stretched_cable_has_no_stability_to_lose() {
    let shape = solve(
        &rope(0.01, "[0, 0, 0]", [1.01, 0.0, 0.0])
            .replace("length = 1,", "length = 1, model = 'cosserat', axial_stiffness = [inf, inf, 1e3],"),
    );
    assert!(shape.index == Some(0) && !has_note(&shape, "stability"), "{:?}", shape.notes);
}

#[test]
fn nor_has_a_column_that_a_side_load_bends_from_the_start() {
    let column = |weight: f64| {
        solve(&format!(
        "environment.gravity = [{weight}, 0, 0]\nbase.support = 'pinned'\ntip = {{ support = 'pinned', position = [0, 0, 0.8] }}
         rod = {{ length = 1, stiffness = [1, 1, 0.8], axial_stiffness = [1e4, 1e4, 1e4], model = 'cosserat', planar = true, mass_per_length = 1 }}"
    ))
    };
    assert!(!has_note(&column(10.0), "stability") && has_note(&column(0.0), "stability"));
    let askew = "base.support = 'pinned'\ntip = { support = 'pinned', position = [0, 0, 0.8] }
        rod = { length = 1, stiffness = [1, 1, 0.8], planar = true }\nenergy = [{ density = '10*cos(pi*s)*r1' }]";
    assert!(has_note(&solve(askew), "stability"));
}

#[test]
fn it_does_not_matter_how_a_ball_joint_is_turned() {
    let [across, up] = catenary(0.5, -0.4);
    for base in ["[0, 0, 0]", "[1, 2, -0.5]", "[0, 3.14, 0]", "[-2, 0, 0.3]"] {
        let force = solve(&rope(1e-7, base, [0.3, 0.4, -0.4])).base.unwrap().force;
        assert_near(&force, &[0.6 * across, 0.8 * across, up], 1e-4);
    }
}

#[test]
fn a_chain_lies_on_a_floor() {
    // A part of length l hangs from the floor, with l² = h² + 2 h a for the height h and the tension a.
    let hanging = |a: f64| (0.04 + 0.4 * a).sqrt();
    let tension = root(|a| 1.0 - hanging(a) + a * (hanging(a) / a).asinh() - 0.92, 0.01, 2.0);
    let shape = solve(
        &(rope(1e-6, "[0, 0, 0]", [0.92, 0.0, 0.2]) + "\nenergy = [{ density = '1e4*min(r3, 0)^2', load = false }]"),
    );
    assert_near(&shape.tip_reaction.unwrap().force, &[-tension, 0.0, -hanging(tension)], 1e-3);
}

#[test]
fn no_stiffness_at_all_gets_advice() {
    let refusal = Problem::from_toml(&rope(0.0, "[0, 0, 0]", [0.8, 0.0, 0.1])).unwrap().solve().unwrap_err();
    assert!(refusal.to_string().contains("For a limp cable"), "{refusal}");
}

#[test]
fn a_limp_rope_has_the_derivatives_of_a_catenary() {
    let text =
        "parameters.span = 0.8\n".to_owned() + &rope(1e-8, "[0, 0, 0]", [0.8, 0.0, 0.0]).replace("[0.8,", "['span',");
    let mut solver = lepage::Solver::new(&Problem::from_toml(&text).unwrap().compile().unwrap());
    solver.solve().unwrap();
    let angle = |x: f64| 0.5f64.atan2(catenary(x, 0.0)[0]);
    assert_near(&[solver.jacobian(&["span"]).unwrap().columns[0][4]], &[(angle(0.7999) - angle(0.8001)) / 2e-4], 1e-3);
}
