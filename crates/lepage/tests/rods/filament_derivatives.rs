//! The Jacobians of filaments, and `reach` and `fit` on them.

use crate::{assert_near, distance};
use lepage::{Example, Fit, Measurements, Problem, Solver, Target};
use nalgebra::{Quaternion, UnitQuaternion};

/// An arc of curvature `k` in the plane.
const ARC: &str = "[parameters]\nk = 1.2\nl = 0.9\n[filament]\nlength = 'l'\n\
                   [[factor]]\nname = 'a'\ngroup = 'SO(2)'\nstrain = 'w'\n\
                   [[integral]]\nname = 'r'\nrate = ['cos(a)', 'sin(a)', 0]\n\
                   [[energy]]\ndensity = '(w - k)^2/2'\ninternal = true\n";
const STRAND: &str = "[[strand]]\nposition = 'r'\nrotation = 'turn([0, 0, 1], a)'\nradius = 0.01\n";

fn solver(text: &str) -> Solver {
    let mut solver = Solver::new(&Problem::from_toml(text).unwrap().compile().unwrap());
    solver.set_tolerance(1e-10).unwrap();
    solver
}

fn example(name: &str) -> &'static str {
    Example::named(name).unwrap().text
}

/// An example whose length is the parameter `l`.
fn of_any_length(name: &str) -> String {
    let text = example(name).replace("length = 0.9\n", "length = 1\n").replace("\nlength = 1\n", "\nlength = 'l'\n");
    text.replace("[parameters]\n", "[parameters]\nl = 0.9\n")
}

type Pose = ([f64; 3], UnitQuaternion<f64>);

/// The entries at the tip, and the first strand's pose there, after a step in a parameter.
fn beside(solver: &mut Solver, name: &str, step: f64) -> (Vec<f64>, Option<Pose>) {
    let index = solver.model().parameter_index(name).unwrap();
    solver.parameters_mut()[index] += step;
    let solution = solver.solve_warm().unwrap();
    let pose = solution.sample(2).unwrap().strands.first().map(|strand| {
        let [w, x, y, z] = strand.quaternion[1];
        (strand.position[1], UnitQuaternion::from_quaternion(Quaternion::new(w, x, y, z)))
    });
    let entries = solution.tip_entries().collect();
    solver.parameters_mut()[index] -= step;
    (entries, pose)
}

#[track_caller]
fn assert_slopes(got: &[f64], expected: &[f64]) {
    assert_near(got, expected, 1e-6 * (1.0 + distance(expected, &vec![0.0; expected.len()])));
}

#[track_caller]
fn check_by_differences(text: &str, names: &[&str]) {
    let mut solver = solver(text);
    solver.solve().unwrap();
    let jacobian = solver.jacobian(names).unwrap();
    assert_eq!(jacobian.entry_names, solver.model().tip_names());
    for (j, name) in names.iter().enumerate() {
        let index = solver.model().parameter_index(name).unwrap();
        let step = 1e-5 * solver.parameters_mut()[index].abs().max(0.1);
        let (above, below) = (beside(&mut solver, name, step), beside(&mut solver, name, -step));
        let slopes = |a: &[f64], b: &[f64]| Vec::from_iter(a.iter().zip(b).map(|(a, b)| (a - b) / (2.0 * step)));
        assert_slopes(&jacobian.entries[j], &slopes(&above.0, &below.0));
        if let (Some(above), Some(below)) = (above.1, below.1) {
            let turn = (above.1 * below.1.inverse()).scaled_axis();
            assert_slopes(&jacobian.columns[j][..3], &slopes(&above.0, &below.0));
            assert_slopes(&jacobian.columns[j][3..], &slopes(turn.as_slice(), &[0.0; 3]));
        }
    }
}

#[test]
fn a_birod_agrees_with_differences() {
    check_by_differences(&of_any_length("birod"), &["misfit", "h", "l"]);
}

#[test]
fn a_ply_agrees_with_differences() {
    check_by_differences(&of_any_length("ply"), &["turns", "r", "T", "M", "l"]);
}

#[test]
fn a_ladder_agrees_with_differences() {
    check_by_differences(&of_any_length("ladder"), &["kappa", "a", "M", "l"]);
}

#[test]
fn a_hanging_weight_agrees_with_differences() {
    check_by_differences(&of_any_length("hanging-weight"), &["Mg", "K2", "kappa", "l"]);
}

#[test]
fn rigid_strains_and_nested_integrals_agree_with_differences() {
    let text = "[parameters]\nc = 0.3\nl = 0.8\n[filament]\nlength = 'l'\n\
                [[factor]]\nname = 'g'\ngroup = 'SE(3)'\nstrain = 'x'\nbase = 'pose([c, 0, 0])'\n\
                [[integral]]\nname = 'p'\nrate = 'x3*sin(40*c*s) + x4'\nbase = 'c^2'\n\
                [[integral]]\nname = 'q'\nrate = 'p*g[2,4] + abs(s - c)'\n\
                [[strand]]\nfactor = 'g'\nstiffness = [1, 1, 1]\nstretch = '1 + c*s'\ncurvature = ['s', 'c', 0]\n\
                radius = 0.01\n[[energy]]\ndensity = 'g[1,4]'\n[outputs]\no = 'x3*x4*s + q'\n";
    check_by_differences(text, &["c", "l"]);
}

#[test]
fn an_arc_has_its_closed_form() {
    let (k, l): (f64, f64) = (1.2, 0.9);
    let by_k = |s: f64| {
        let (sin, cos) = (k * s).sin_cos();
        [s * cos / k - sin / (k * k), s * sin / k - (1.0 - cos) / (k * k), 0.0, 0.0, 0.0, s]
    };
    let in_the_plane = "[parameters]\nk = 1.2\nl = 0.9\n[filament]\nlength = 'l'\n\
                        [[factor]]\nname = 'g'\ngroup = 'SE(2)'\nstrain = 'w'\n\
                        [[energy]]\ndensity = '((w1 - 1)^2 + w2^2 + (w3 - k)^2)/2'\ninternal = true\n";
    for text in [&format!("{ARC}{STRAND}"), in_the_plane] {
        let mut solver = solver(text);
        solver.solve().unwrap();
        let columns = solver.jacobian(&["k", "l"]).unwrap().columns;
        assert_near(&columns[0], &by_k(l), 1e-9);
        assert_near(&columns[1], &[(k * l).cos(), (k * l).sin(), 0.0, 0.0, 0.0, k], 1e-9);
        for s in [0.0, 0.37, l] {
            let columns = solver.jacobian_at(s, &["k", "l"]).unwrap();
            assert_near(&columns[0], &by_k(s), 1e-9);
            assert_near(&columns[1], &[0.0; 6], 1e-9);
        }
    }
}

#[test]
fn a_section_of_a_free_birod_does_not_move_with_the_length() {
    let mut solver = solver(&of_any_length("birod").replace("misfit = 0.1 ", "misfit = 0.0 "));
    solver.solve().unwrap();
    assert_near(&solver.jacobian_at(0.5, &["l"]).unwrap()[0], &[0.0; 6], 1e-8);
}

#[test]
fn what_has_no_derivative_is_left_out_or_refused() {
    let more = "[[integral]]\nname = 'm'\nrate = 'momentum(w)^2'\n[[integral]]\nname = 'j'\nrate = 'atan2(a - 0.5, -1)'\n\
                [outputs]\no = 'm + a'\nkept = '2*a'\n";
    let mut plain = solver(&format!("{ARC}{more}"));
    plain.solve().unwrap();
    let jacobian = plain.jacobian(&["k"]).unwrap();
    assert_eq!(jacobian.entry_names, ["a", "r1", "r2", "r3", "kept"]);
    assert_near(&jacobian.entries[0][4..], &[1.8], 1e-9);
    assert!(jacobian.columns.is_empty());
    let refusal = plain.reach(&Target::new([0.0; 3]), &["k"]).unwrap_err().to_string();
    assert!(refusal.contains("add a [[strand]]"), "{refusal}");
    let refusal = plain.fit(&Fit::new(["k"]), &Measurements::new().column("o", [1.0]), |_| ()).unwrap_err().to_string();
    assert!(refusal.contains("`o` cannot be fitted"), "{refusal}");

    let mut forced = solver(&format!("{ARC}{more}{}", STRAND.replace("'r'", "'r*(1 + m)'")));
    forced.solve().unwrap();
    let refusal = forced.jacobian(&["k"]).unwrap_err().to_string();
    assert!(refusal.contains("position") && refusal.contains("no derivative"), "{refusal}");
}

#[test]
fn a_free_base_is_a_neutral_mode() {
    let mut solver = solver(&format!("{}{STRAND}", ARC.replace("strain = 'w'\n", "strain = 'w'\nbase = 'free'\n")));
    let tip: Vec<f64> = solver.solve().unwrap().tip_entries().collect();
    let jacobian = solver.jacobian(&["k"]).unwrap();
    let ([motion], [entries]) = (&jacobian.neutral[..], &jacobian.neutral_entries[..]) else { panic!("{jacobian:?}") };
    assert_near(&motion.map(|x| x / motion[5]), &[-tip[2], tip[1], 0.0, 0.0, 0.0, 1.0], 1e-7);
    assert_near(entries, &[motion[5], motion[0], motion[1], 0.0], 1e-9);
    assert!(solver.reach(&Target::new([0.7, 0.4, 0.0]), &["k"]).unwrap_err().to_string().contains("neutral mode"));
}

#[test]
fn an_arc_reaches_a_target() {
    let target = Target::new([1.4f64.sin() / 2.0, (1.0 - 1.4f64.cos()) / 2.0, 0.0]).rotation([0.0, 0.0, 1.4]);
    let reached = solver(&format!("{ARC}{STRAND}")).reach(&target, &["k", "l"]).unwrap();
    assert!(reached.is_reached);
    assert_near(&[reached.parameters["k"], reached.parameters["l"]], &[2.0, 0.7], 1e-8);
}

#[test]
fn an_arc_is_fitted_to_positions_or_to_entries() {
    let lengths = [0.5, 0.8, 1.1];
    let table = || Measurements::new().column("l", lengths);
    let positions = table().column("x", lengths.map(|l: f64| (1.5 * l).sin() / 1.5));
    let angles = table().column("a", [0.75, f64::NAN, 1.65]);
    for (text, data) in [(&format!("{ARC}{STRAND}")[..], positions), (ARC, angles)] {
        let fitted = solver(text).fit(&Fit::new(["k"]), &data, |_| ()).unwrap();
        assert_near(&[fitted.parameters["k"], fitted.misfit.residual], &[1.5, 0.0], 1e-8);
    }
}
