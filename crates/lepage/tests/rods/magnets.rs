//! Magnetic rods.

use crate::{assert_near, root, solve, tip, unit_rod};

#[test]
fn a_rod_that_is_magnetised_along_itself_bends_as_under_a_force_on_its_tip() {
    let magnetic = solve(&unit_rod("magnetization = [0, 0, 2]\n[environment]\nmagnetic_field = [3, 1, -0.5]"));
    assert_near(&tip(&magnetic), &tip(&solve(&unit_rod("[tip]\nforce = [6, 2, -1]"))), 1e-8);
}

#[test]
fn a_magnet_on_the_tip_bends_an_arc_until_its_torque_is_met() {
    let shape = solve(&unit_rod("[[magnet]]\nmoment = [0, 0, 2]\n[environment]\nmagnetic_field = [1.5, 0, 0]"));
    let angle = root(|angle| angle - 3.0 * angle.cos(), 0.0, 1.6);
    assert_near(&tip(&shape), &[(1.0 - angle.cos()) / angle, 0.0, angle.sin() / angle], 1e-8);
}

#[test]
fn a_dipole_on_the_axis_pulls_with_the_gradient_force() {
    // Coaxial dipoles attract with 3 μ0 m1 m2 / (2π d⁴).
    let shape = solve(&unit_rod(
        "[[magnet]]\nmoment = [0, 0, '2 A m^2']\n[[dipole]]\nposition = [0, 0, 1.1]\nmoment = [0, 0, 50]",
    ));
    assert_near(&shape.base.unwrap().force, &[0.0, 0.0, 6e-7 * 100.0 / 1e-4], 1e-9);
    // Side by side and parallel, they repel with half of that.
    let beside = solve(
        "rod = { length = 1, stiffness = [1e9, 1e9, 1e9] }\nmagnet = [{ at = 0.5, moment = [0, 0, 2] }]\n\
                        dipole = [{ position = [0.1, 0, 0.5], moment = [0, 0, 50] }]",
    );
    assert_near(&beside.base.unwrap().force, &[-0.3, 0.0, 0.0], 1e-8);
}
