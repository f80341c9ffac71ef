//! Pointwise constraints.

use crate::closed_forms::elastica;
use crate::load_path::buckled;
use crate::{assert_near, solve, tip, unit_rod};
use lepage::{Pose, Problem};

fn planar(load: &str, zero: &str) -> lepage::Equilibrium {
    let factor = "factor = [{ name = 'g', strain = 'w', group = 'SE(2)' }]";
    solve(&format!(
        "filament.length = 1\n{factor}\nenergy = [{{ density = 'w3^2/2' }}, {{ at = 1, potential = '{load}' }}]\nconstraint = [{{ zero = '{zero}' }}]"
    ))
}

#[test]
fn constraints_make_an_inextensible_rod_and_carry_its_force() {
    let shape = planar("-10*g[2,3]", "[w1 - 1, w2]");
    let (g, [x, _, z]) = (&shape.factors["g"], elastica(10.0));
    assert_near(&[5, 2].map(|i| g.configuration[100].to_vec()[i]), &[x, z], 1e-8);
    assert_near(
        &[shape.multipliers[0][0], shape.multipliers[1][0], g.momentum[0].to_vec()[1], g.stress[0].to_vec()[1]],
        &[0.0, 10.0, 10.0, 0.0],
        1e-6,
    );
}

#[test]
fn the_index_respects_constraints() {
    for (p, expected) in [(2.4, [0.0, 1.0]), (4.0, buckled(4.0))] {
        let end = planar(&format!("{p}*g[1,3]"), "[exp(w1 - 1) - 1, w2]").factors["g"].configuration[100].to_vec();
        assert_near(&[end[5].abs(), end[2]], &expected, 1e-8);
    }
}

#[test]
fn a_constraint_on_a_rod_is_a_rigid_strain() {
    let loads = "curvature = [1, 0, 2]\n[tip]\nforce = [3, 1, 0]";
    let constrained = solve(&unit_rod(&format!("{loads}\n[[constraint]]\nzero = 'u2'")));
    let rigid = solve(&format!("[rod]\nlength = 1\nstiffness = [1, inf, 0.8]\n{loads}"));
    assert_near(&tip(&constrained), &tip(&rigid), 2e-8);
    assert_near(&constrained.momentum[40], &rigid.momentum[40], 1e-6);
}

#[test]
fn constraints_that_cannot_be_held_are_refused() {
    let failure = |zero: &str| {
        Problem::from_toml(&unit_rod(&format!("[[constraint]]\nzero = '{zero}'")))
            .unwrap()
            .solve()
            .unwrap_err()
            .to_string()
    };
    assert!(failure("v3 - 2").contains("not rigid"));
    assert!(failure("[u1 - 1, u1 - 2]").contains("constraints"));
}

#[test]
fn a_rod_held_to_a_cylinder_is_the_filament_on_two_angles() {
    // The cylinder has its axis along z and a radius of 1/2. θ is the angle to the axis, and φ the spin.
    let on_angles = solve(
        "filament.length = 2
        factor = [{ name = 'a', strain = 'k', group = 'SO(2)' }, { name = 'b', strain = 'w', group = 'SO(2)' }, { name = 'z', strain = 'h', group = 'R(1)' }]
        energy = [{ density = '(k^2 + 4*sin(a)^4)/2 + 0.4*(w + 2*sin(a)*cos(a) - 0.3)^2' }, { density = '-2*cos(a) - sin(a)' }]
        constraint = [{ zero = 'h - cos(a)' }]",
    );
    let rod = "rod = { length = 2, stiffness = [1, 1, 0.8], curvature = [0, 0, 0.3] }\nbase.position = [0.5, 0, 0]
        constraint = [{ zero = 'r1^2 + r2^2 - 0.25' }]";
    let free = solve(&format!("{rod}\nenergy = [{{ at = 2, potential = '-2*r3 - 0.5*atan2(r2, r1)' }}]"));
    assert_near(&[tip(&free)[2]], &on_angles.factors["z"].configuration[100].to_vec(), 1e-7);
    assert!(free.position.iter().all(|r| (r[0].hypot(r[1]) - 0.5).abs() < 1e-8) && free.index == Some(0));
    // The cylinder pushes along its normal, so it takes neither force along its axis nor torque about it.
    let ([x, y, _], base, [fx, fy, fz, _, _, mz]) =
        (tip(&free), free.base.unwrap(), <[f64; 6]>::try_from(free.constraint_reactions[0].clone()).unwrap());
    assert_near(
        &[base.force[2], base.moment[2] + 0.5 * base.force[1], fz, mz + x * fy - y * fx],
        &[2.0, 0.5, 0.0, 0.0],
        1e-5,
    );

    let Pose { position, rotation, .. } = free.tip.unwrap();
    let clamped =
        solve(&format!("{rod}\ntip = {{ support = 'clamped', position = {position:?}, rotation = {rotation:?} }}"));
    assert_near(&clamped.position[50], &free.position[50], 1e-6);
    let off = Problem::from_toml(&format!("{rod}\ntip = {{ support = 'pinned', position = [0, 0.6, 1.5] }}"))
        .unwrap()
        .solve()
        .unwrap_err();
    assert!(off.key() == Some("constraint.zero") && off.to_string().contains("at the tip"), "{off}");
}

#[test]
fn a_string_held_to_a_line_presses_on_it_along_its_length_and_at_its_tip() {
    let shape = solve(
        "filament.length = 1\nfactor = [{ name = 'x', strain = 'w', group = 'R(2)' }]\nconstraint = [{ zero = 'x2 - s^2' }]
        energy = [{ density = 'dot(w, w)/2' }, { density = '3*x2 - x1' }]",
    );
    // x2'' = 3 + ν, and the string's own momentum, 2 s, ends on the constraint.
    assert_near(
        &[shape.multipliers[0][40], shape.factors["x"].momentum[40].to_vec()[1], shape.constraint_reactions[0][1]],
        &[-1.0, 0.8, -2.0],
        1e-7,
    );
}

#[test]
fn a_free_rod_on_a_sphere_winds_along_a_great_circle() {
    for radius in [0.2f64, 0.1] {
        let shape = solve(&unit_rod(&format!("[[constraint]]\nzero = 'norm(r - [{radius}, 0, 0]) - {radius}'")));
        let (sine, cosine) = radius.recip().sin_cos();
        assert_near(&tip(&shape), &[radius * (1.0 - cosine), 0.0, radius * sine], 1e-8);
    }
}

#[test]
fn a_force_draws_a_rod_round_its_sphere() {
    let shape = solve(&unit_rod("[tip]\nforce = [8, -2, 0]\n[[constraint]]\nzero = 'norm(r - [0.3, 0, 0]) - 0.3'"));
    assert_near(&[crate::distance(&tip(&shape), &[0.3, 0.0, 0.0])], &[0.3], 1e-8);
    // From a direct minimisation with SciPy.
    assert_near(&[shape.energy.unwrap()], &[0.7608834], 1e-6);
}

#[test]
fn a_tip_that_cannot_be_led_over_a_sphere_is_reached_downhill() {
    // A small circle lies on the sphere, and is the least bent rod between its ends.
    for (sphere, tilt) in [(0.2, 0.3f64), (0.25, 0.5), (0.3, 0.1)] {
        let (radius, (y, x)) = (sphere * tilt.cos(), tilt.sin_cos());
        let (across, along) = (radius * (1.0 - radius.recip().cos()), radius * radius.recip().sin());
        let (position, rotation) = ([across * x, across * y, along], [-y / radius, x / radius, 0.0]);
        let shape = solve(&unit_rod(&format!(
            "[tip]\nsupport = 'clamped'\nposition = {position:?}\nrotation = {rotation:?}
            [[constraint]]\nzero = 'norm(r - [{sphere}, 0, 0]) - {sphere}'"
        )));
        assert_near(&[shape.energy.unwrap() * radius * radius], &[0.5], 1e-8);
        assert!(shape.index == Some(0) && shape.notes[0].contains("could not be led"), "{:?}", shape.notes);
    }
}

#[test]
fn a_pinned_tip_does_not_end_on_the_far_side_of_a_sphere() {
    let position = [0.3 * (1.0 - 2f64.cos()), 0.0, -0.3 * 2f64.sin()];
    let sphere = "[[constraint]]\nzero = 'norm(r - [0.3, 0, 0]) - 0.3'";
    let shape = solve(&unit_rod(&format!("[tip]\nsupport = 'pinned'\nposition = {position:?}\n{sphere}")));
    assert_near(&tip(&shape), &position, 1e-8);
}

#[test]
fn a_hinge_about_the_normal_of_a_plane_is_a_pin_of_the_planar_rod() {
    // However far the hinge has to turn from its given rotation.
    let end = "position = [0.5, 0, 0.4]";
    let planar = solve(&unit_rod(&format!("planar = true\n[tip]\nsupport = 'pinned'\n{end}")));
    for turn in [0.0, 0.8, 1.6, -2.4] {
        let hinge = format!("support = 'hinged'\naxis = [0, 1, 0]\nrotation = [0, {turn}, 0]");
        let held = solve(&unit_rod(&format!("[tip]\n{hinge}\n{end}\n[[constraint]]\nzero = 'r2'")));
        assert_near(&held.position[50], &planar.position[50], 1e-7);
    }
}

#[test]
fn a_hinge_on_a_cylinder_holds_its_axis() {
    let hinge = "support = 'hinged'\nposition = [0.3, 0.3, 0.3]\naxis = [0, 0, 1]\nrotation = [0, 'pi/2', 0]";
    let shape = solve(&unit_rod(&format!("[tip]\n{hinge}\n[[constraint]]\nzero = '(r1 - 0.3)^2 + r3^2 - 0.09'")));
    let Pose { position, rotation, .. } = shape.tip.unwrap();
    assert_near(&position, &[0.3; 3], 1e-8);
    assert_near(&rotation.map(|row| row[0]), &[0.0, 0.0, -1.0], 1e-8);
}

#[test]
fn a_stiff_cosserat_rod_on_a_plane_is_the_kirchhoff_one() {
    let on_plane = |model: &str| {
        solve(&format!(
            "rod = {{ length = 1, stiffness = [1, 2, 0.8], curvature = [0.5, 1, 1]{model} }}
             tip.force = [0.5, 1, 0.3]\nconstraint = [{{ zero = 'r1 - 0.3*r2' }}]"
        ))
    };
    // The two differ in boundary layers of the width √(EI / GA).
    let cosserat = on_plane(", model = 'cosserat', axial_stiffness = [1e6, 1e6, 3e6]");
    assert_near(&cosserat.position[100], &on_plane("").position[100], 2e-3);
}

#[test]
fn a_jump_of_the_strain_draws_a_note() {
    let text = |square: f64| {
        format!(
            "rod = {{ length = 1, stiffness = [1, 1, 0.8], curvature = [0, 0.716, 0] }}\nbase = {{ support = 'hinged', axis = [0, 1, 0] }}
             tip = {{ support = 'clamped', position = [0.2, -0.095, 0.726] }}\nconstraint = [{{ zero = 'u1 + {square}*u3^2 + 0.1*u3' }}]"
        )
    };
    assert!(crate::has_note(&solve(&text(0.216)), "u3 jumps") && !crate::has_note(&solve(&text(0.0)), "jumps"));
}

#[test]
fn a_tip_goes_round_the_side_of_a_cylinder_on_which_it_can_be_reached() {
    for (radius, angle, y) in [(0.283f64, -2.39f64, -0.4), (0.321, -2.41, 0.16), (0.289, -2.93, -0.27)] {
        let target = [radius * (1.0 - angle.cos()), y, radius * angle.sin()];
        let rest = format!(
            "[tip]\nsupport = 'pinned'\nposition = {target:?}\n[[constraint]]\nzero = '(r1 - {radius})^2 + r3^2 - {radius}^2'"
        );
        let shape = solve(&unit_rod(&rest));
        assert_near(&tip(&shape), &target, 1e-8);
        assert!(
            shape.index == Some(0)
                && shape.position.iter().all(|r| ((r[0] - radius).hypot(r[2]) - radius).abs() < 1e-7)
        );
    }
}

#[test]
fn a_constraint_that_changes_along_the_rod_conserves_no_hamiltonian() {
    for (zero, is_conserved) in [("r2 - 0.2*s^2", false), ("r2 - 0.2*r3^2", true)] {
        let shape = solve(&unit_rod(&format!("[tip]\nforce = [1, 0.3, 0]\n[[constraint]]\nzero = '{zero}'")));
        assert_eq!(shape.conserved.iter().any(|own| own.name == "H"), is_conserved);
        assert!(shape.conserved.iter().all(|own| own.drift < 1e-6));
    }
}

#[test]
fn a_straight_rod_is_laid_onto_a_surface_that_it_must_wind_round() {
    let on = |surface: &str| {
        crate::solve(&format!("rod = {{ length = 1, stiffness = [1, 1, 0.8] }}\nconstraint.zero = '{surface}'"))
    };
    // Five turns of a great circle.
    assert_near(&[on("(r1 + 0.03)^2 + r2^2 + r3^2 - 0.03^2").energy.unwrap()], &[0.5 / 0.03 / 0.03], 1e-5);
    // The meridian of this ellipsoid is an equilibrium, and by quadrature has the energy 8.3194885.
    let shape = on("((r1 + 0.2)/0.2)^2 + (r2/0.2)^2 + (r3/0.4)^2 - 1");
    let level = |[x, y, z]: &[f64; 3]| ((x + 0.2) / 0.2).powi(2) + (y / 0.2).powi(2) + (z / 0.4).powi(2);
    assert!(shape.position.iter().all(|own| (level(own) - 1.0).abs() < 1e-7));
    assert!(shape.index == Some(0) && shape.energy.unwrap() < 8.3194885);
}

#[test]
fn a_ring_on_a_plane_or_a_sphere_is_a_circle() {
    for surface in ["r1", "r2", "r1 + 2*r2", "(r2 + 0.3)^2 + r1^2 + r3^2 - 0.09"] {
        let shape = solve(&format!(
            "rod = {{ length = 1, stiffness = [1, 1, 0.8] }}\ntip.support = 'ring'\nconstraint = [{{ zero = '{surface}' }}]"
        ));
        assert_near(&[shape.energy.unwrap()], &[2.0 * std::f64::consts::PI.powi(2)], 1e-6);
    }
}
