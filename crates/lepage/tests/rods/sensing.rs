//! Fits to sensors, tensions and orientations, against the linear beam.

use crate::{assert_near, solved, unit_rod};
use lepage::{Fit, Measurements, Quantity};

/// The tip moment alone bends it to the curvature `M / B`, which its two sensors read.
const BENT: &str = "[parameters]\nM = 0\nB = 1\nzero = 0\n[rod]\nlength = 1\nstiffness = [1, 'B', 1]\nplanar = true\n[tip]\nmoment = [0, 'M', 0]
    [[sensor]]\nname = 'fbg'\ncopies = 2\nat = '0.3*i'\nmeasures = 'u2 + zero'";

#[test]
fn sigmas_and_priors_give_the_weighted_mean_and_its_variance() {
    let data = Measurements::new().column("fbg1", [1.0]).column("fbg2", [1.3]).sigma("fbg1", 0.1).sigma("fbg2", 0.2);
    let fitted = solved(BENT).fit(&Fit::new(["M"]).prior("M", 0.5), &data, drop).unwrap();
    let weight = 100.0 + 25.0 + 4.0;
    assert_near(
        &[fitted.parameters["M"], fitted.covariance[0][0].unwrap()],
        &[(100.0 + 25.0 * 1.3) / weight, 1.0 / weight],
        1e-8,
    );
}

/// A straight line through three points, at -1, 0 and 2.
#[test]
fn the_covariance_is_that_of_a_regression() {
    let data = Measurements::new().column("M", [-1.0, 0.0, 2.0]).column("fbg1", [-0.9, 0.1, 2.1]).sigma("sensors", 0.1);
    let fitted = solved(BENT).fit(&Fit::new(["zero", "B"]), &data, drop).unwrap();
    let found = Vec::from_iter(fitted.covariance.concat().into_iter().flatten());
    assert_near(&found, &[3.0, 1.0, 1.0, 5.0].map(|own| 0.01 * own / 14.0), 1e-8);
}

#[test]
fn each_recording_has_its_own_zero() {
    let data = Measurements::new()
        .column("M", [1.0, 2.0, 1.0, 3.0])
        .column("fbg1", [0.6, 0.8, 0.3, 1.6])
        .groups(["b", "a", "a", "b"]);
    let fitted = solved(BENT).fit(&Fit::new(["B"]).per_group(["zero"]), &data, drop).unwrap();
    assert_eq!([&fitted.groups[0].label, &fitted.groups[1].label], ["b", "a"]);
    assert_near(
        &[fitted.parameters["B"], fitted.groups[0].parameters["zero"], fitted.groups[1].parameters["zero"]],
        &[2.0, 0.1, -0.2],
        1e-7,
    );
}

/// Under a slight force, the curvature is `F (a − s)` before its place.
#[test]
fn a_force_and_its_place_are_found_in_each_row() {
    let text = unit_rod(
        "[parameters]\nF = 1e-3\na = 0.9\n[[load]]\nat = 'a'\nforce = ['F', 0, 0]\n[[sensor]]\nname = 'k'\ncopies = 5\nat = '0.1*i'\nmeasures = 'u2'",
    );
    let truths: [(f64, f64); 3] = [(2e-3, 0.75), (-1e-3, 0.95), (3e-3, 0.45)];
    let column = |i: u32| truths.map(|(force, place)| force * (place - 0.1 * f64::from(i)).max(0.0));
    let data = (1..=5).fold(Measurements::new(), |all, i| all.column(&format!("k{i}"), column(i)));
    let fitted = solved(&text).fit(&Fit::new([""; 0]).per_row(["F", "a"]), &data, drop).unwrap();
    for (row, (force, place)) in fitted.rows.iter().zip(truths) {
        assert_near(&[row.parameters["F"] / force, row.parameters["a"]], &[1.0, place], 1e-5);
    }
}

#[test]
fn orientations_and_tensions_count_alone_or_with_a_sigma() {
    let (sin, cos) = 0.4f64.sin_cos();
    let turned = Measurements::new().column("qw", [-cos]).column("qx", [0.0]).column("qy", [-sin]).column("qz", [0.0]);
    let fit = |data: &Measurements| solved(BENT).fit(&Fit::new(["M"]), data, drop).unwrap().parameters["M"];
    let both = turned.clone().column("fbg1", [1.0]);
    assert_near(
        &[fit(&turned), fit(&both), fit(&both.sigma("orientation", 0.1).sigma("fbg1", 0.1))],
        &[0.8, 1.0, 0.9],
        1e-8,
    );

    // An arc: the pull is `T a² L / B`.
    let text =
        "[parameters]\nB = 1\n[rod]\nlength = 1\nstiffness = [1, 'B', 1]\n[[tendon]]\noffset = [0.1, 0]\npull = 0.05";
    let mut solver = solved(text);
    solver.fit(&Fit::new(["B"]), &Measurements::new().column("tension1", [8.0]), drop).unwrap();
    assert_near(solver.parameters_mut(), &[1.6], 1e-8);
    solver.solve().unwrap();
    assert_near(&solver.read(&[Quantity::Tensions]).unwrap(), &[8.0], 1e-7);
}

/// Two readings that are 0.2 apart have a mean with the variance 0.01, which is that of the prior too.
#[test]
fn a_prior_weighs_against_the_errors_that_the_fit_leaves() {
    let data = Measurements::new().column("fbg1", [-0.1]).column("fbg2", [0.1]);
    let fitted = solved(BENT).fit(&Fit::new(["M"]).prior("M", 0.1), &data, drop).unwrap();
    assert_near(&[fitted.parameters["M"], fitted.covariance[0][0].unwrap()], &[0.0, 0.005], 1e-6);
}
