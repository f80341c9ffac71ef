//! Rods whose shapes are known.

use crate::{assert_near, integral, root, solve, tip, unit_rod};
use lepage::{Base, Example, Problem, Rod, Segment, Solver, Tip};
use nalgebra::{Rotation3, Vector3};
use std::f64::consts::{FRAC_PI_2, PI};

/// The tip of the elastica under a side force `f EI/L²`, by elliptic integrals.
pub fn elastica(f: f64) -> [f64; 3] {
    let incomplete = |m: f64, power: f64| {
        let from = (0.5 / m).sqrt().asin();
        (FRAC_PI_2 - from) * integral(|x| (1.0 - m * (from + (FRAC_PI_2 - from) * x).sin().powi(2)).powf(power))
    };
    let m = root(|m| incomplete(m, -0.5) - f.sqrt(), 0.5, 1.0 - 1e-5);
    [1.0 - 2.0 * incomplete(m, 0.5) / f.sqrt(), 0.0, (2.0 * (2.0 * m - 1.0) / f).sqrt()]
}

#[test]
fn the_elastica_in_any_units() {
    for (f, length, stiffness) in [(1.0, 1.0, 1.0), (10.0, 1.0, 1.0), (10.0, 5e-8, 2e-28), (10.0, 2e3, 3e8)] {
        let force = f * stiffness / (length * length);
        let rod =
            Problem::rod(Rod::new().length(length).stiffness([stiffness; 3])).tip(Tip::new().force([force, 0.0, 0.0]));
        let shape = rod.solve().unwrap();
        assert_near(&tip(&shape).map(|x| x / length), &elastica(f), 1e-8);
        assert_near(&shape.base.unwrap().moment.map(|m| m / (force * length)), &[0.0, elastica(f)[2], 0.0], 1e-8);
        // Nothing depends on s and the load is at the tip, so p·ξ − L is constant.
        assert!(shape.hamiltonian.iter().all(|h| (h - shape.hamiltonian[100]).abs() < 1e-7 * force));
    }
}

#[test]
fn a_huge_force_leaves_a_boundary_layer() {
    let layer = 1e-2;
    let shape = solve(&unit_rod("[tip]\nforce = [1e4, 0, 0]"));
    assert_near(&tip(&shape), &[1.0 - (2.0 - 2f64.sqrt()) * layer, 0.0, 2f64.sqrt() * layer], 1e-8);
}

#[test]
fn a_moment_rolls_a_planar_rod_up_and_has_an_energy() {
    let shape = solve(&unit_rod("planar = true\n[tip]\nmoment = [0, 50, 0]"));
    assert_near(&tip(&shape), &[(1.0 - 50f64.cos()) / 50.0, 0.0, 50f64.sin() / 50.0], 1e-8);
    assert_near(&[shape.energy.unwrap()], &[-1250.0], 1e-6);
    assert_eq!(shape.index, Some(0));
}

#[test]
fn a_fixed_moment_makes_a_helix_and_has_no_energy() {
    let moment = Vector3::new(0.0, 7.0, 3.0);
    let shape = solve(&unit_rod("[tip]\nmoment = [0, 7, 3]"));
    let exact = [0, 1, 2].map(|i| integral(|s| (Rotation3::new(moment * s) * Vector3::z())[i]));
    assert_near(&tip(&shape), &exact, 1e-8);
    assert_eq!((shape.index, shape.energy), (None, None));
}

#[test]
fn a_follower_force_is_the_fixed_force_that_it_turns_into() {
    let follower = solve(&unit_rod("curvature = [0, 0, 1]\n[tip]\nforce = [1.5, 0.5, 0.2]\nfollower = true"));
    let force = follower.tip.unwrap().rotation.map(|row| 1.5 * row[0] + 0.5 * row[1] + 0.2 * row[2]);
    let fixed = solve(&unit_rod(&format!("curvature = [0, 0, 1]\n[tip]\nforce = {force:?}")));
    assert_near(&tip(&follower), &tip(&fixed), 2e-8);
    assert_eq!((follower.index, fixed.index), (None, Some(0)));
}

#[test]
fn pressure_keeps_an_arc_round() {
    // A follower load q d1 on an arc of curvature κ is carried by the tension n = −q/κ alone.
    let loads = "[tip]\nforce = [0, 0, 1.5]\nfollower = true\n[[load]]\nforce_per_length = [-3, 0, 0]\nfollower = true";
    let shape = solve(&unit_rod(&format!("curvature = [0, 2, 0]\n{loads}")));
    assert_near(&shape.strain[30], &[0.0, 0.0, 1.0, 0.0, 2.0, 0.0], 1e-8);
    assert_near(&shape.momentum[30], &[0.0, 0.0, 1.5, 0.0, 0.0, 0.0], 1e-8);
}

#[test]
fn small_loads_bend_a_rod_as_beam_theory_says() {
    let deflection = |rest: &str| tip(&solve(&unit_rod(rest)))[0] * 1e7;
    let cosserat = "model = 'cosserat'\naxial_stiffness = [5, inf, 9]\n[tip]\nforce = [1e-7, 0, 0]";
    assert_near(&[deflection(cosserat)], &[1.0 / 3.0 + 1.0 / 5.0], 1e-9);
    assert_near(&[deflection("mass_per_length = 2\n[environment]\ngravity = [1e-7, 0, 0]")], &[2.0 / 8.0], 1e-9);
    assert_near(&[deflection("[[load]]\nat = 0.4\nforce = [1e-7, 0, 0]")], &[0.16 * 2.6 / 6.0], 1e-9);
    assert_near(&[deflection("[[load]]\nmoment_per_length = [0, 1e-7, 0]")], &[1.0 / 3.0], 1e-9);
    let influence = |s: f64| s * s * (3.0 - s) / 6.0;
    let spread = deflection("[[load]]\nforce_per_length = ['1e-7*s', 0, 0]\nfrom = 0.25\nto = 0.75");
    assert_near(&[spread], &[0.5 * integral(|x| (0.25 + 0.5 * x) * influence(0.25 + 0.5 * x))], 1e-9);
    // A load so narrow that it would fall between the nodes of a coarse mesh.
    let narrow = deflection("[[load]]\nforce_per_length = ['1e-3*exp(-((s - 0.5)/0.004)^2)', 0, 0]");
    assert_near(&[narrow * 1e-4], &[integral(|s| (-((s - 0.5) / 0.004).powi(2)).exp() * influence(s))], 1e-10);
}

#[test]
fn sections_have_their_textbook_stiffness() {
    let stiffness = |section: &str| {
        let loads = "[tip]\nmoment = [1e-6, 1e-6, 1e-6]\nforce = [0, 0, 1e-6]";
        let shape = solve(&format!(
            "[rod]\nmodel = 'cosserat'\nlength = 1\nyoungs_modulus = 2\nshear_modulus = 1\n{section}\n{loads}"
        ));
        let (strain, stress) = (shape.strain[100], shape.stress[100]);
        [stress[2] / (strain[2] - 1.0), stress[3] / strain[3], stress[4] / strain[4], stress[5] / strain[5]]
    };
    let tube = PI / 4.0 * (1.0 - 0.0625);
    assert_near(&stiffness("radius = 1\ninner_radius = 0.5"), &[1.5 * PI, 2.0 * tube, 2.0 * tube, 2.0 * tube], 1e-7);
    // Saint-Venant's coefficients, from Timoshenko and Goodier's table to more digits.
    assert_near(&stiffness("width = 1\nheight = 1"), &[2.0, 1.0 / 6.0, 1.0 / 6.0, 0.140577], 1e-6);
    assert_near(&stiffness("width = 2\nheight = 1"), &[4.0, 1.0 / 3.0, 4.0 / 3.0, 2.0 * 0.228682], 1e-6);
    assert_near(&stiffness("width = 1\nheight = 2"), &[4.0, 4.0 / 3.0, 1.0 / 3.0, 2.0 * 0.228682], 1e-6);
}

#[test]
fn a_tapered_rod_and_a_corner_in_the_data_bend_by_the_integral_of_their_compliance() {
    let angle = |section: &str| {
        let rotation = solve(&format!("[rod]\nlength = 1\nplanar = true\n{section}\n[tip]\nmoment = [0, 0.3, 0]"))
            .tip
            .unwrap()
            .rotation;
        rotation[0][2].atan2(rotation[2][2])
    };
    let cone = angle("radius = '1 - s/2'\nyoungs_modulus = '4/pi'\npoisson_ratio = 0.3");
    assert_near(&[cone], &[0.3 * 14.0 / 3.0], 1e-8);
    let corner = angle("stiffness = [1, '1 + abs(s - 0.3)', 1]");
    assert_near(&[corner], &[0.3 * (1.3f64 * 1.7).ln()], 1e-8);
}

#[test]
fn a_sample_on_a_jump_has_the_value_on_the_side_of_the_base() {
    let shape = Problem::rod(Rod::new().stiffness([1, 1, 1]).planar(true))
        .segment(Segment::new().length(0.1))
        .segment(Segment::new().length(0.2).stiffness([1, 4, 1]))
        .segment(Segment::new().length(0.7).curvature((0, "s", 0)))
        .load(lepage::Load::new().at(0.3).moment([0, 2, 0]))
        .load(lepage::Load::new().at(0).force([5, 0, 0]))
        .solve()
        .unwrap();
    assert_near(&[10, 11, 30, 31].map(|i| shape.strain[i][4]), &[2.0, 0.5, 0.5, 0.31], 1e-12);
    assert_near(&[30, 31].map(|i| shape.momentum[i][4]), &[2.0, 0.0], 1e-12);
    assert_eq!(shape.base.unwrap().force, [5.0, 0.0, 0.0]);
}

#[test]
fn moving_the_base_with_the_loads_moves_the_shape() {
    let (turn, shift) = (Vector3::new(0.4, -1.1, 2.0), Vector3::new(1e3, 0.0, -7.0));
    let rotation = Rotation3::new(turn);
    let rows: [[f64; 3]; 3] = rotation.matrix().transpose().into();
    let force: [f64; 3] = (rotation * Vector3::new(10.0, 0.0, 0.0)).into();
    for base in [Base::new().rotation(<[f64; 3]>::from(turn)), Base::new().rotation(rows)] {
        let rod = Problem::rod(Rod::new().length(1).stiffness([1, 1, 1])).tip(Tip::new().force(force));
        let shape = rod.base(base.position(<[f64; 3]>::from(shift))).solve().unwrap();
        assert_near(&tip(&shape), (rotation * Vector3::from(elastica(10.0)) + shift).as_slice(), 1e-8);
    }
}

#[test]
fn extra_energies_do_what_the_loads_that_they_describe_do() {
    let native = solve(&unit_rod("mass_per_length = 2\n[environment]\ngravity = [0, 3, 0]\n[tip]\nforce = [4, 0, 0]"));
    let written =
        solve(&unit_rod("[[energy]]\ndensity = '-6*r2'\n[[energy]]\nat = 'L'\npotential = '-dot([4, 0, 0], r)'"));
    assert_near(&tip(&written), &tip(&native), 1e-8);
    assert_near(&[written.energy.unwrap()], &[native.energy.unwrap()], 1e-8);
}

#[test]
fn every_example_solves() {
    for example in Example::ALL {
        let model = Problem::from_toml(example.text).unwrap().compile().unwrap();
        let verdict = (!["capstan", "beck-column"].contains(&example.name)).then_some(0);
        assert_eq!(Solver::new(&model).solve().unwrap().index(), verdict, "{}", example.name);
    }
}

#[test]
fn a_stretched_rod_sinks_into_a_soft_wall_that_only_its_end_touches() {
    // In contact z'' = 100 (z − wall), and at the tip z' = 2.
    for wall in [1.5, 1.9, 1.98] {
        let contact = crate::root(|l| wall / (1.0 - l) * (10.0 * l).cosh() - 2.0, 0.0, 0.5);
        let expected = wall + 0.2 * (10.0 * contact).tanh();
        let text = unit_rod(&format!(
            "model = 'cosserat'\naxial_stiffness = [1, 1, 1]\n[tip]\nforce = [0, 0, 1]\n[[energy]]\ndensity = '50*max(0, r3 - {wall})^2'"
        ));
        for goal in [lepage::Goal::Shape, lepage::Goal::Tip] {
            let mut solver = lepage::Solver::new(&lepage::Problem::from_toml(&text).unwrap().compile().unwrap());
            solver.set_goal(goal);
            assert_near(&solver.solve().unwrap().tip().unwrap().position, &[0.0, 0.0, expected], 1e-8);
        }
    }
}
