//! Chambers, masses, coupled sections, and loads that depend on the pose.

use crate::{assert_near, root, solve, tip, unit_rod};
use lepage::Problem;

const SOFT: &str = "[rod]\nmodel = 'cosserat'\nlength = 1\n";

#[test]
fn a_chamber_bends_and_stretches_its_part_into_an_arc() {
    let shape = solve(&format!(
        "{SOFT}stiffness = [2, 2, 1]\naxial_stiffness = [30, 30, 60]
         [[chamber]]\noffset = [-0.1, 0]\narea = 0.5\npressure = 24\nfrom = 0.5"
    ));
    let (curvature, stretch) = (12.0 * 0.1 / 2.0, 1.0 + 12.0 / 60.0);
    let (radius, (sin, cos)) = (stretch / curvature, f64::sin_cos(0.5 * curvature));
    assert_near(&tip(&shape), &[radius * (1.0 - cos), 0.0, 0.5 + radius * sin], 1e-8);
}

#[test]
fn a_mass_on_a_stalk_topples_its_column_at_the_closed_form_load() {
    // With k² = m g / EI, and the mass at c above the tip: k c tan k = 1.
    let critical = root(|k| 0.3 * k * k.tan() - 1.0, 0.1, 1.5).powi(2);
    let sway = |mass: f64| {
        let keys = format!("[environment]\ngravity = [0, 0, -1]\n[[mass]]\nmass = {mass}\noffset = [0, 0, 0.3]");
        tip(&solve(&unit_rod(&keys)))[0]
    };
    assert!(sway(0.999 * critical).abs() < 1e-9 && sway(1.001 * critical).abs() > 0.01);
}

fn coupled(coupling: f64, mirrored: f64) -> String {
    let mut matrix: [[f64; 6]; 6] = std::array::from_fn(|i| std::array::from_fn(|j| f64::from(i == j) * 4.0));
    (matrix[2][5], matrix[5][2]) = (coupling, mirrored);
    format!("{SOFT}stiffness = {matrix:?}\nstretch = 1.5\n[tip]\nforce = [0, 0, 3]")
}

#[test]
fn a_coupled_section_twists_as_it_is_stretched() {
    let shape = solve(&coupled(2.0, 2.0));
    assert_near(&shape.strain[50], &[0.0, 0.0, 2.5, 0.0, 0.0, -0.5], 1e-9);
    assert_near(&tip(&shape), &[0.0, 0.0, 2.5], 1e-9);
    for (text, words) in [(coupled(2.0, 1.0), "symmetric"), (coupled(5.0, 5.0), "positive definite")] {
        let told = Problem::from_toml(&text).unwrap().solve().unwrap_err().to_string();
        assert!(told.contains(words) && told.contains("row 6"), "{told}");
    }
}

#[test]
fn a_load_in_the_pose_acts_as_its_energy_or_as_a_follower_does() {
    for (in_pose, other) in [
        ("[[load]]\nforce_per_length = ['1 + 9*r1', 0, 0]", "[[energy]]\ndensity = '-r1 - 4.5*r1^2'"),
        ("[[load]]\nat = 0.7\nforce = '3*d1 + d2'", "[[load]]\nat = 0.7\nforce = [3, 1, 0]\nfollower = true"),
    ] {
        assert_near(&tip(&solve(&unit_rod(in_pose))), &tip(&solve(&unit_rod(other))), 2e-8);
    }
}

#[test]
fn a_field_that_varies_pulls_a_magnet_up_its_gradient() {
    let shape = solve(&format!(
        "{SOFT}stiffness = [1, 1, 1]\naxial_stiffness = [10, 10, 10]\n[[magnet]]\nmoment = [0, 0, 2]
         [environment]\nmagnetic_field = ['-r1/2', '-r2/2', '4 + r3']"
    ));
    assert_near(&tip(&shape), &[0.0, 0.0, 1.2], 1e-9);
}
