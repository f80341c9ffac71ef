//! Tendons, against the paper's closed forms.

use crate::{assert_near, root, solve, tip, unit_rod};
use lepage::{ErrorKind, Problem, Solver};
use std::f64::consts::PI;

const A: f64 = 0.8;

fn paper_rod(length: f64, curvature: &str, tension: f64) -> String {
    let rod = format!("[rod]\nlength = {length}\nstiffness = [1, 1, 0.8]\ncurvature = {curvature}");
    format!("{rod}\n[[tendon]]\noffset = [{A}, 0]\ntension = {tension}")
}

#[test]
fn an_unloaded_rod_has_the_strain_of_zero_momentum() {
    for (u2, u3) in [(0.0, 0.0), (0.0, 0.4 * PI), (-1.0, 0.4 * PI), (1.0, 0.4 * PI)] {
        let shape = solve(&paper_rod(10.0, &format!("[0, {u2}, {u3}]"), 1.0));
        let (k, l) = ([1.0, 0.8], [1.0 - A * u2, A * u3]);
        let lambda = |stretch: f64| [0, 1].map(|i| k[i] * l[i] / (k[i] * stretch + A * A));
        let stretch = root(|x| lambda(x)[0].hypot(lambda(x)[1]) - 1.0, 0.0, 10.0);
        let [along, around] = lambda(stretch).map(|x| x * stretch);
        assert_near(&shape.strain[30], &[0.0, 0.0, 1.0, 0.0, (1.0 - along) / A, around / A], 1e-9);
        assert_near(&shape.momentum[30], &[0.0; 6], 1e-12);
        assert_near(&[shape.tendons[0].pull], &[10.0 * (l[0].hypot(l[1]) - stretch)], 1e-8);
    }
}

#[test]
fn a_tendon_collapses_at_its_closed_form_tension() {
    let collapse_tension = |u2: f64, u3: f64| (1.0 - A * u2).hypot(0.8 * A * u3) / (A * A);
    let perversion =
        (4.0 * PI, "[0, 'tanh(s - L/2)', '6*pi/L']", collapse_tension((2.0 * PI).tanh(), 1.5), Some(4.0 * PI));
    for (length, curvature, expected, place) in [
        (10.0, "[0, 0, 0]", 1.5625, None),
        (10.0, "[0, 0, '4*pi/L']", collapse_tension(0.0, 0.4 * PI), None),
        (10.0, "[0, -1, '4*pi/L']", collapse_tension(-1.0, 0.4 * PI), None),
        (2.0, "[0, '0.5 - (s - 0.77)^2', 1]", collapse_tension(0.5, 1.0), Some(0.77)),
        perversion,
    ] {
        for excess in [1.0001, 1.3, 1e3] {
            let error =
                Problem::from_toml(&paper_rod(length, curvature, excess * expected)).unwrap().solve().unwrap_err();
            assert_eq!(error.kind(), ErrorKind::TendonCollapse, "{curvature} at {excess}: {error}");
            let collapse = error.collapse().unwrap();
            assert_near(&[collapse.tension], &[expected], 1e-5);
            assert!(place.is_none_or(|place| (collapse.place - place).abs() < 0.01 * length), "{error}");
        }
        assert_eq!(solve(&paper_rod(length, curvature, 0.9999 * expected)).index, Some(0));
    }
}

#[test]
fn opposed_tendons_compress_the_rod_without_buckling_it() {
    let shape =
        solve(&unit_rod("[[tendon]]\noffset = [0.02, 0]\ntension = 50\n[[tendon]]\noffset = [-0.02, 0]\ntension = 50"));
    assert_near(&shape.stress[50], &[0.0, 0.0, -100.0, 0.0, 0.0, 0.0], 1e-10);
    assert_near(&shape.momentum[50], &[0.0; 6], 1e-10);
    assert_eq!((shape.index, shape.notes.len()), (Some(0), 0));
}

#[test]
fn a_tendon_that_ends_midway_bends_an_arc_and_stretches() {
    let shape = solve(&unit_rod(
        "[[tendon]]\nradius = 0.1\nangle = '90 deg'\nend = 0.4\ntension = 20\nstiffness = 1000\nlead_length = 0.1",
    ));
    let (sin, cos) = 0.8f64.sin_cos();
    assert_near(&tip(&shape), &[0.0, (1.0 - cos) / 2.0 + 0.6 * sin, sin / 2.0 + 0.6 * cos], 1e-8);
    assert_near(&[shape.tendons[0].pull, shape.energy.unwrap()], &[0.08 + 0.02 * 0.5, -0.8], 1e-10);
}

#[test]
fn a_channel_collapses_at_the_one_point_where_it_is_farthest_out() {
    for tension in [69.5, 72.0, 200.0, 1000.0] {
        let text = unit_rod(&format!("[[tendon]]\noffset = ['0.1 + 0.02*sin(6*s)', 0]\ntension = {tension}"));
        let collapse = Problem::from_toml(&text).unwrap().solve().unwrap_err().collapse().unwrap();
        assert_near(&[collapse.tension, collapse.place], &[1.0 / 0.0144, PI / 12.0], 1e-3);
    }
}

#[test]
fn a_channel_may_be_collapsed_from_the_start_or_snap_into_it() {
    let collapse = |text: &str| Problem::from_toml(text).unwrap().solve().unwrap_err().collapse().unwrap().tension;
    for (curvature, offset) in [(10.0, 0.1), (4.0, 0.25)] {
        assert!(
            collapse(&unit_rod(&format!(
                "curvature = [0, {curvature}, 0]\n[[tendon]]\noffset = [{offset}, 0]\ntension = 1"
            ))) < 1e-6
        );
    }
    let loaded = "[rod]\nlength = 1\nstiffness = [1, 0.4, 0.9]\n[tip]\nforce = [-0.5, 7.8, -11.4]\n[[tendon]]\nradius = 0.04\nangle = 's'\ntension = 280";
    assert!(collapse(loaded) < 280.0);
}

#[test]
fn a_hundred_tendons_that_end_one_after_another_bend_the_rod_into_as_many_arcs() {
    let text = "parameters = { T = 0.2, l = 1 }\nrod = { length = 'l', stiffness = [1, 1, 1] }
        tendon = [{ copies = 100, offset = [0.1, 0], tension = 'T', end = 'L*i/100' }]";
    let mut solver = Solver::new(&Problem::from_toml(text).unwrap().compile().unwrap());
    let shape = solver.solve().unwrap().sample(2).unwrap();
    let turns: Vec<f64> = (1..=100).rev().map(|count| 0.1 * 0.2 * f64::from(count) / 100.0).collect();
    let angle: f64 = turns.iter().sum();
    assert_near(&shape.tip.unwrap().quaternion, &[(angle / 2.0).cos(), 0.0, (angle / 2.0).sin(), 0.0], 1e-9);
    assert_near(&[shape.tendons[99].pull, shape.tendons[0].pull], &[0.1 * angle, 0.1 * turns[0]], 1e-9);
    let columns = solver.jacobian(&["T", "l"]).unwrap().columns;
    assert_near(&[columns[0][4], columns[1][4]], &[angle / 0.2, angle], 1e-8);
}
