//! Every kind of derivative, against differences of whole solves.

use crate::{assert_near, distance, integral, unit_rod};
use lepage::{Pose, Problem, Solver};
use nalgebra::{Matrix3, Vector3};

fn solver(text: &str, tolerance: f64) -> Solver {
    let mut solver = Solver::new(&Problem::from_toml(text).unwrap().compile().unwrap());
    solver.set_tolerance(tolerance).unwrap();
    solver
}

/// The motion from one pose to another that is very near.
fn motion(from: Pose, to: Pose) -> [f64; 6] {
    let turn = Matrix3::from(to.rotation).transpose() * Matrix3::from(from.rotation);
    let shift = Vector3::from(to.position) - Vector3::from(from.position);
    let axial = |i: usize, j: usize| (turn[(i, j)] - turn[(j, i)]) / 2.0;
    [shift.x, shift.y, shift.z, axial(2, 1), axial(0, 2), axial(1, 0)]
}

/// The motions of the tip and of the section at 0.37, by a difference of third order on one side.
fn differences(text: &str, parameter: usize, step: f64) -> [[f64; 6]; 2] {
    let poses = [0.0, 1.0, 2.0, 3.0].map(|steps| {
        let mut solver = solver(text, 1e-12);
        solver.parameters_mut()[parameter] += steps * step;
        let solution = solver.solve().unwrap();
        [solution.tip().unwrap(), solution.pose_at(0.37).unwrap()]
    });
    [0, 1].map(|place| {
        let [a, b, c] = [1, 2, 3].map(|k| motion(poses[0][place], poses[k][place]));
        std::array::from_fn(|i| (3.0 * a[i] - 1.5 * b[i] + c[i] / 3.0) / step)
    })
}

/// Checks every parameter, and the compliance to a force. Those whose names start with `down` can only fall.
#[track_caller]
fn check(parameters: &str, rest: &str) {
    let probes = "fx = 0\nfy = 0\nfz = 0";
    let text = format!(
        "[parameters]\n{}\n{probes}\n{rest}\n[[load]]\nat = 'L'\nforce = ['fx', 'fy', 'fz']",
        parameters.replace(", ", "\n")
    );
    let mut solver = solver(&text, 1e-8);
    let names: Vec<String> = solver.model().parameters().map(|(name, _)| name.to_owned()).collect();
    solver.solve().unwrap();
    let (at_tip, inside) = (solver.jacobian(&names).unwrap(), solver.jacobian_at(0.37, &names).unwrap());
    let reversed = solver.jacobian(&names.iter().rev().collect::<Vec<_>>()).unwrap().columns;
    reversed.iter().rev().zip(&at_tip.columns).for_each(|(again, first)| assert_near(again, first, 1e-7));
    let mut faults = Vec::new();
    for (j, name) in names.iter().enumerate() {
        let mut expected = differences(&text, j, if name.starts_with("down") { -1e-4 } else { 1e-4 });
        if name == "fy" {
            // Out of its plane, an inflection under friction gives a term f² log f, which only a central difference cancels.
            let other_side = differences(&text, j, -1e-4);
            expected
                .as_flattened_mut()
                .iter_mut()
                .zip(other_side.as_flattened())
                .for_each(|(a, b)| *a = (*a + b) / 2.0);
        }
        for (got, expected) in [at_tip.columns[j], inside[j]].iter().zip(&expected) {
            if distance(got, expected) > 2e-7 * (1.0 + distance(expected, &[0.0; 6])) {
                faults.push(format!("{name}: {got:?} for {expected:?}"));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    for (k, column) in at_tip.columns[names.len() - 3..].iter().enumerate() {
        assert_near(&at_tip.compliance.map(|row| row[k]), column, 1e-7);
    }
}

#[test]
fn by_the_rod_its_loads_and_its_base() {
    check(
        "l1 = 0.45, l2 = 0.6, r = 0.9, k = 0.5, g = 1.5, at = 0.7, to = 0.8, turn = 0.3, x0 = 0.1, c = 0.2, corner = 0.55",
        "[rod]\nmodel = 'cosserat'\nradius = 'r*(1.1 - 0.2*s/L)'\nyoungs_modulus = 3\npoisson_ratio = 0.3\ndensity = 0.3\n\
         [[segment]]\nlength = 'l1'\ncurvature = ['k*s', 'k', 0.2]\n[[segment]]\nlength = 'l2'\nstiffness = [1, inf, 0.7]\n\
         axial_stiffness = [inf, 30, '50*r']\ncurvature = ['abs(s - corner)', 'k', 'c']\n\
         [base]\nrotation = [0.2, 'turn', '-turn']\nposition = ['x0', 0, 0]\n[environment]\ngravity = ['g', 0.5, 0]\n\
         [[load]]\nat = 'at'\nforce = [0, 'g', 0]\n[[load]]\nto = 'to'\nforce_per_length = [0, 'c*s', 0.3]",
    );
}

#[test]
fn by_a_corner_of_a_route_that_meets_another_break() {
    let rod = "[rod]\nstiffness = [1, 1, 0.8]\n[[segment]]\nlength = 'joint'\n[[segment]]\nlength = 0.5";
    let tendon = "[[tendon]]\noffset = ['0.1*min(s, corner)', '0.05*abs(s - other)']\ntension = 3";
    check(
        "joint = 0.5, corner = 0.5, other = 0.5, at = 0.5",
        &format!("{rod}\n{tendon}\n[[load]]\nat = 'at'\nforce = [1, 0, 0]"),
    );
}

#[test]
fn by_loads_that_have_no_energy() {
    check(
        "f = 0.7, m = 0.4, at = 0.6, len = 1",
        "[rod]\nlength = 'len'\nstiffness = [1, 1.3, 0.8]\n[tip]\nforce = ['f', 0.2, 0]\nmoment = [0, 0.1, 'm']\nfollower = true\n\
         [[load]]\nat = 'at'\nmoment = ['m', 0, 0.3]\n[[load]]\nforce_per_length = [0, 'f*s', 0]\nfollower = true",
    );
}

#[test]
fn by_tendons_with_tensions_pulls_and_friction() {
    for friction in ["", "friction = 'mu'"] {
        check(
            "T = 9, zero = 0, p = 0.07, q = 0.03, a = 0.5, w = 2, end = 0.6, EA = 8, lead = 0.3, mu = 0.2, k = 0.3, len = 1, knee = 0.25",
            &format!(
                "[rod]\nlength = 'len'\nstiffness = [1, 1, 0.8]\ncurvature = ['k', 0, 0.1]\n[tip]\nforce = [0.3, 0.5, 0]\n\
                 [[tendon]]\nradius = '0.1*a'\nangle = 'w*s'\ntension = 'T'\n{friction}\n\
                 [[tendon]]\noffset = [0, '-0.1*a + 0.02*max(s, knee)']\nend = 'end'\npull = 'q'\n{friction}\n\
                 [[tendon]]\noffset = ['0.1*a', 0.01]\npull = 'p'\nstiffness = '100*EA'\nlead_length = 'lead'\n{friction}\n\
                 [[tendon]]\noffset = [-0.04, 0]\npull = 'p - 0.5'\n[[tendon]]\noffset = [0, 0.04]\ntension = 'zero'\n{friction}"
            ),
        );
    }
}

#[test]
fn under_friction_also_where_a_channel_has_an_inflection() {
    let rod = "[rod]\nlength = 1\nstiffness = [1, 1, 0.8]";
    let first = "[[tendon]]\noffset = ['0.05 - lean*s', 0]\ntension = 'T'\nfriction = 'mu'";
    let second = "[[tendon]]\noffset = [-0.03, 0]\ntension = 2\nfriction = 'mu'\nend = 0.8";
    for (lean, aside, rest) in [(0.0, 0.0, ""), (0.03, 0.0, second), (0.0, 0.02, "")] {
        check(
            &format!("T = 20, mu = 0.3, lean = {lean}"),
            &format!("{rod}\n[tip]\nforce = [-1.6, {aside}, 0]\n{first}\n{rest}"),
        );
    }
}

#[test]
fn a_corner_of_friction_may_be_rounded_by_any_amount() {
    // The tendon shortens the rod by half, and less where friction has eased it. A curvature out of the plane rounds the corner.
    for rounding in [0.0, 1e-7, 1e-4, 1e-2] {
        let text = format!(
            "parameters.zero = 0.37\n[rod]\nlength = 1\nmodel = 'cosserat'\nstiffness = [1, 1, 1]\n\
             axial_stiffness = [inf, inf, 1e3]\ncurvature = [{rounding}, '4*(s - zero)', 0]\n\
             [[tendon]]\noffset = [0, 0]\ntension = 500\nfriction = 0.4"
        );
        let slopes = [1e-5, 1e-8].map(|tolerance| {
            let mut solver = solver(&text, tolerance);
            solver.solve().unwrap();
            (solver.jacobian(&["zero"]).unwrap().columns[0], tolerance)
        });
        let expected = differences(&text, 0, 1e-4)[0];
        slopes.iter().for_each(|(slope, tolerance)| assert_near(slope, &expected, 3.0 * tolerance));
    }
}

#[test]
fn by_tubes_also_where_their_ends_meet() {
    let tubes = "[[tube]]\nlength = 'len'\ncurved_length = 'bend'\ncurvature = 'k'\nstiffness = ['B', 1, 0.8]\nrotation = 'r1'\n\
                 translation = 't1'\nmass_per_length = 0.3\n[[tube]]\nlength = 0.8\ncurved_length = 0.5\ncurvature = 1\n\
                 stiffness = [2, 2, 'C']\nrotation = 'r2'\ntranslation = 'down'\n[environment]\ngravity = [0, 1, 0]\n[tip]\nforce = [0.2, 0, 0]";
    let shared = "bend = 0.6, k = 2, B = 1.2, C = 1.5, r1 = 1, r2 = -0.3";
    check(&format!("{shared}, len = 1.4, t1 = -0.4, down = -0.15"), tubes);
    check(&format!("{shared}, len = 1.2, t1 = -0.4, down = 0"), tubes);
    check(&format!("{shared}, len = 1, t1 = -0.4, down = -0.05"), &format!("{tubes}\nmoment = [0.1, 0, 0.2]"));
}

#[test]
fn by_magnets_and_formulas() {
    check(
        "B = 0.8, m = 1.2, d = 0.9, at = 0.8, c = 2",
        &unit_rod(
            "magnetization = [0, '0.2*m*s', 'm']\n[environment]\nmagnetic_field = ['B', 0.2, 0]\n[[magnet]]\nat = 'at'\n\
             moment = ['0.1*m', 0, 0.5]\n[[dipole]]\nposition = [0, 'd', 0.6]\nmoment = [1e6, '2e6*B', 0]\n\
             [[energy]]\ndensity = 'c*s*r1^2 + 0.1*u3^2*exp(c*r2)'",
        ),
    );
}

#[test]
fn by_supports_and_constraints() {
    let rod = "[rod]\nlength = 'len'\nstiffness = [1, 1.4, 0.8]\ncurvature = [0.3, 'k', 0]";
    check(
        "len = 1, k = 2, aside = 0.5, turn = 0.3, twist = 0.4, base = 0.1",
        &format!(
            "{rod}\n[base]\nrotation = ['base', 0, 0]\n[tip]\nsupport = 'clamped'\nposition = ['aside', -0.1, 0.5]\nturn = [0, 'turn', 0.1]\ntwist = 'twist'"
        ),
    );
    check(
        "len = 1, k = 2, axis = 0.2, slide = 0.1, F = 1, base = 0.1",
        &format!(
            "{rod}\n[base]\nsupport = 'hinged'\naxis = ['axis', 1, 0]\nrotation = ['base', 0, 0]\n\
             [tip]\nsupport = 'hinged'\naxis = [0, 1, 'axis']\nslide = ['slide', 0, 1]\nforce = [0, 0, 'F']"
        ),
    );
    check(
        "len = 1, k = 1, c = 0.4",
        &format!("{rod}\n[tip]\nforce = [0.5, 0.5, 0]\n[[constraint]]\nzero = 'u3 - c*(u2 - k)'"),
    );
}

#[test]
fn the_compliance_of_a_taut_rod_is_that_of_a_beam_in_tension() {
    // The straight shape needs one element, but its answer to a load has a boundary layer.
    let mut solver = solver(&unit_rod("[tip]\nforce = [0, 0, 900]"), 1e-8);
    solver.solve().unwrap();
    let (compliance, layer) = (solver.jacobian(&[] as &[&str]).unwrap().compliance, 30f64.tanh() / 30.0);
    let got = [
        900.0 * compliance[0][0],
        compliance[4][4] / layer,
        900.0 * compliance[0][4],
        compliance[5][5],
        compliance[2][2],
    ];
    assert_near(&got, &[1.0 - layer, 1.0, 1.0 - 1.0 / 30f64.cosh(), 1.25, 0.0], 1e-8);
}

#[test]
fn by_a_parameter_at_zero_whose_term_varies_faster_than_the_shape() {
    // To first order, a curvature κ moves the tip by ∫ κ (1 − s), and a load q by ∫ q s² (3 − s) / 6.
    let patch = |w: f64| integral(|s| (-((s - 0.43) / w).powi(2)).exp() * s * s * (3.0 - s) / 6.0);
    for (rest, expected) in [
        ("curvature = [0, 'p*sin(8*pi*s)', 0]", 1.0 / (8.0 * std::f64::consts::PI)),
        ("[[load]]\nforce_per_length = ['p*exp(-((s - 0.43)/0.1)^2)', 0, 0]", patch(0.1)),
        ("[[load]]\nforce_per_length = ['p*exp(-((s - 0.43)/0.003)^2)', 0, 0]", patch(0.003)),
        ("[[energy]]\ndensity = '-p*r1*cos(40*r3)'", integral(|s| (40.0 * s).cos() * s * s * (3.0 - s) / 6.0)),
    ] {
        let mut solver = solver(&format!("parameters.p = 0\n{}", unit_rod(rest)), 1e-8);
        solver.solve().unwrap();
        assert_near(&solver.jacobian(&["p"]).unwrap().columns[0][..1], &[expected], 1e-8 * expected.abs());
    }
}

#[test]
fn a_tendon_that_is_just_straight_bends_the_rod_when_it_is_pulled() {
    let mut solver =
        solver(&format!("parameters.p = 0\n{}", unit_rod("[[tendon]]\noffset = [0.05, 0]\npull = 'p'")), 1e-8);
    // An arc through the angle p / 0.05.
    for (pull, expected) in [(0.0, [10.0, 0.0, 0.0, 0.0, 20.0, 0.0]), (-1e-3, [0.0; 6])] {
        solver.set("p", pull).unwrap();
        solver.solve().unwrap();
        assert_near(&solver.jacobian(&["p"]).unwrap().columns[0], &expected, 1e-7);
    }
}
