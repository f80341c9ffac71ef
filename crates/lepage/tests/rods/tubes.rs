//! Concentric tubes.

use crate::{assert_near, integral, root, solve, tip};
use lepage::{ErrorKind, EventKind, Example, Problem, Solver, Trace};
use nalgebra::{Matrix3, Matrix5, SVector, Vector2, Vector3, Vector5};
use std::f64::consts::{PI, TAU};

fn tube(length: f64, keys: &str) -> String {
    format!("[[tube]]\nlength = {length}\n{keys}\n")
}

/// One Runge-Kutta step of order 4.
fn step<const N: usize>(
    rate: impl Fn(SVector<f64, N>) -> SVector<f64, N>,
    y: SVector<f64, N>,
    h: f64,
) -> SVector<f64, N> {
    let k1 = rate(y);
    let k2 = rate(y + k1 * (h / 2.0));
    let k3 = rate(y + k2 * (h / 2.0));
    y + (k1 + (k2 + k3) * 2.0 + rate(y + k3 * h)) * (h / 6.0)
}

struct Tube {
    length: f64,
    curved: f64,
    curvature: f64,
    ei: f64,
    gj: f64,
    rotation: f64,
    translation: f64,
}

const THREE: [Tube; 3] = [
    Tube { length: 0.4, curved: 0.08, curvature: 10.0, ei: 0.004, gj: 0.003, rotation: 0.0, translation: -0.2 },
    Tube { length: 0.28, curved: 0.1, curvature: 6.0, ei: 0.01, gj: 0.0075, rotation: 1.2, translation: -0.13 },
    Tube { length: 0.15, curved: 0.09, curvature: 4.0, ei: 0.03, gj: 0.023, rotation: -0.9, translation: -0.07 },
];

impl Tube {
    fn text(&self) -> String {
        let Self { length, curved, curvature, ei, gj, rotation, translation } = self;
        let shape = format!("curved_length = {curved}\ncurvature = {curvature}\nstiffness = [{ei}, {ei}, {gj}]");
        tube(*length, &format!("{shape}\nrotation = {rotation}\ntranslation = {translation}"))
    }

    fn end(&self) -> f64 {
        self.translation + self.length
    }

    /// Its own curvature, when it is turned by an angle about the tangent.
    fn precurvature(&self, s: f64, angle: f64) -> Vector3<f64> {
        Vector3::new(-angle.sin(), angle.cos(), 0.0) * if s > self.end() - self.curved { self.curvature } else { 0.0 }
    }
}

/// The position, the columns of a frame that does not twist, the moment in lab axes, and the tubes' angles and torques.
type State = SVector<f64, 21>;
const FRAME: usize = 3;
const MOMENT: usize = 12;
const ANGLES: usize = 15;
const TORQUES: usize = 18;

fn frame(y: &State) -> Matrix3<f64> {
    Matrix3::from_column_slice(&y.as_slice()[FRAME..MOMENT])
}

fn bending_moment(y: &State) -> Vector3<f64> {
    frame(y).tr_mul(&y.fixed_rows::<3>(MOMENT)).xy().push(0.0)
}

/// The tubes share a curvature `u`, at which their moments `EI (u − û)` add up to the section's. Each twists on its own.
fn rate(s: f64, force: Vector3<f64>, y: State) -> State {
    let present = || THREE.iter().enumerate().filter(|(_, tube)| s < tube.end());
    let own = |i: usize| THREE[i].precurvature(s, y[ANGLES + i]) * THREE[i].ei;
    let u = present().fold(bending_moment(&y), |sum, (i, _)| sum + own(i))
        / present().map(|(_, tube)| tube.ei).sum::<f64>();
    let (tangent, turning) = (frame(&y) * Vector3::z(), frame(&y) * u.cross_matrix());
    let mut rate =
        State::from_iterator(tangent.iter().chain(&turning).chain(&force.cross(&tangent)).chain(&[0.0; 6]).copied());
    for (i, tube) in present() {
        (rate[ANGLES + i], rate[TORQUES + i]) = (y[TORQUES + i] / tube.gj, u.cross(&own(i)).z);
    }
    rate
}

/// The state at the tip, from the two bending moments and the three torques at the base.
fn shoot(force: Vector3<f64>, base: Vector5<f64>) -> State {
    let mut y = State::zeros();
    y.fixed_rows_mut::<9>(FRAME).copy_from_slice(Matrix3::<f64>::identity().as_slice());
    y.fixed_rows_mut::<3>(MOMENT).copy_from(&base.xy().push(base.fixed_rows::<3>(2).sum()));
    for (i, tube) in THREE.iter().enumerate() {
        // Behind the base it is straight, so its torque is constant there.
        (y[ANGLES + i], y[TORQUES + i]) = (tube.rotation - tube.translation * base[2 + i] / tube.gj, base[2 + i]);
    }
    // Steps of 0.5 mm, so that no tube ends or starts to curve inside one.
    let h = THREE[0].end() / 400.0;
    (0..400).fold(y, |y, k| step(|y| rate((f64::from(k) + 0.5) * h, force, y), y, h))
}

/// The tip of the three tubes by shooting, which shares nothing with the solver, not even a guess.
fn tip_by_shooting(force: [f64; 3]) -> [f64; 3] {
    let shoot = |base| shoot(force.into(), base);
    let miss = |base| {
        let y = shoot(base);
        Vector5::from_iterator(bending_moment(&y).xy().iter().chain(&y.fixed_rows::<3>(TORQUES)).copied())
    };
    let base = (0..8).fold(Vector5::zeros(), |base, _| {
        let now = miss(base);
        let columns = [0, 1, 2, 3, 4].map(|i| (miss(base + Vector5::ith(i, 1e-8)) - now) * 1e8);
        base - Matrix5::from_columns(&columns).lu().solve(&now).unwrap()
    });
    assert!(miss(base).norm() < 1e-14, "shooting did not converge");
    shoot(base).xyz().into()
}

#[test]
fn three_tubes_agree_with_an_independent_balance_of_forces() {
    let (three, force) = (THREE.map(|tube| tube.text()).concat(), [0.2, -0.15, 0.1]);
    assert_near(&tip(&solve(&three)), &tip_by_shooting([0.0; 3]), 2e-9);
    let loaded = solve(&format!("{three}[tip]\nforce = {force:?}"));
    assert_near(&tip(&loaded), &tip_by_shooting(force), 2e-9);
    assert_eq!(loaded.index, Some(0));
    // The tubes' torques add up to the section's, and none is left at a free end.
    let at_base: f64 = loaded.tubes.iter().map(|tube| tube.torque[0].unwrap()).sum();
    assert_near(&[at_base, loaded.tubes[0].torque[100].unwrap()], &[loaded.base.unwrap().moment[2], 0.0], 1e-11);
    // The outer tube ends at s = 0.08 of 0.2, which is sample 40 of 100.
    assert_eq!((loaded.tubes[2].angle[40].is_some(), loaded.tubes[2].angle[41]), (true, None));
}

#[test]
fn one_tube_is_a_rod_under_any_load() {
    let loads = "[environment]\ngravity = [1, -2, 0]\n[tip]\nforce = [0.3, 0.2, 0]\nmoment = [0.1, 0.2, 0.5]\n\
                 [[load]]\nat = 0.4\nforce = [0, 0.5, 0]\nmoment = [0.1, 0, 0.3]\nfollower = true\n\
                 [[load]]\nmoment_per_length = [0.2, 0, 0.2]\n[[energy]]\ndensity = '0.3*d1[2] + 0.1*u1*u3'\n";
    let section = "stiffness = [1, 1.5, 0.8]\nmass_per_length = 0.5";
    let as_tube = solve(&(tube(1.0, &format!("{section}\ncurvature = 1.5\nrotation = 0.4")) + loads));
    let as_rod =
        solve(&format!("base.rotation = [0, 0, 0.4]\n[rod]\nlength = 1\n{section}\ncurvature = [0, 1.5, 0]\n{loads}"));
    for i in [0, 37, 100] {
        let all = |shape: &lepage::Equilibrium| {
            [&shape.position[i][..], &shape.quaternion[i], &shape.strain[i], &shape.momentum[i], &shape.stress[i]]
                .concat()
        };
        assert_near(&all(&as_tube), &all(&as_rod), 1e-7);
    }
}

#[test]
fn a_torque_twists_the_transmission_too() {
    let shape = solve(
        &(tube(1.5, "stiffness = [1, 1, 0.8]\ntranslation = -0.5\nrotation = 7") + "[tip]\nmoment = [0, 0, 0.4]"),
    );
    // The angle grows by M / GJ per length, from the tube's own base.
    let angles = [0.5, 1.5].map(|length| 7.0 + 0.4 / 0.8 * length);
    assert_near(&[shape.tubes[0].angle[0].unwrap(), shape.tubes[0].end_angle], &angles, 1e-9);
}

#[test]
fn tubes_that_cannot_twist_bend_to_their_mean_and_the_outer_may_reach_farther() {
    let shape = solve(
        &(tube(1.0, "stiffness = [1, 1, inf]\ncurvature = 2")
            + &tube(2.0, "stiffness = [3, 3, inf]\ncurvature = 1\nrotation = '90 deg'")),
    );
    // The mean, weighted by EI, is (1 [0, 2] + 3 [−1, 0]) / 4. Farther on, the outer tube has its own [0, 1].
    // Each strain is in the frame of the innermost tube there.
    assert_near(&[&shape.strain[25][3..], &shape.strain[75][3..]].concat(), &[-0.75, 0.5, 0.0, 0.0, 1.0, 0.0], 1e-9);
}

#[test]
fn two_tubes_snap_where_the_pendulum_equation_folds() {
    // The relative angle has φ'' = c sin φ and φ'(L) = 0, with c = κ² EI / GJ. The numbers are the example's.
    let at_base = |at_tip: f64| {
        let (length, c) = (0.2, 9.0 * 9.0 * 0.01 / 0.008);
        let rate = |y: Vector2<f64>| Vector2::new(y[1], c * y[0].sin());
        (0..2000).fold(Vector2::new(at_tip, 0.0), |y, _| step(rate, y, -length / 2000.0))[0]
    };
    let fold = at_base(root(|x| at_base(x + 1e-5) - at_base(x - 1e-5), 0.5, PI));
    let mut solver =
        Solver::new(&Problem::from_toml(Example::named("snapping-tubes").unwrap().text).unwrap().compile().unwrap());
    let diagram = solver.trace(&Trace::new("alpha", 0.0, TAU), |_, _| {}).unwrap();
    assert!(diagram.events.iter().all(|event| event.kind == EventKind::Fold));
    assert_near(&diagram.events.iter().map(|event| event.value).collect::<Vec<_>>(), &[fold, TAU - fold], 1e-7);
    for (alpha, has_snapped) in [(fold - 0.01, false), (fold + 0.05, true)] {
        solver.set("alpha", alpha).unwrap();
        let shape = solver.solve().unwrap().sample(2).unwrap();
        let relative = shape.tubes[0].end_angle - shape.tubes[1].end_angle;
        assert_near(&[at_base(relative)], &[alpha], 1e-7);
        assert_eq!((relative > PI, !shape.notes.is_empty(), shape.index), (has_snapped, has_snapped, Some(0)));
    }
}

#[test]
fn each_tube_has_its_own_weight() {
    let shape = solve(
        &("environment.gravity = [1e-5, 0, 0]\n".to_owned()
            + &tube(1.0, "stiffness = [1, 1, 1]\nmass_per_length = 1")
            + &tube(0.5, "stiffness = [2, 2, 2]\nmass_per_length = 4")),
    );
    // A small deflection is ∫ M (L − s) / EI ds, with M the moment of the weight beyond s. Here it is taken by halves.
    let inner = integral(|x| 0.5 * (0.5 - x / 2.0).powi(3)) / 2.0;
    let both =
        integral(|x| (0.5 * (1.0 - x / 2.0).powi(2) + 2.0 * (0.5 - x / 2.0).powi(2)) / 3.0 * (1.0 - x / 2.0)) / 2.0;
    assert_near(&[tip(&shape)[0] / 1e-5], &[inner + both], 1e-8);
}

#[test]
fn tubes_that_cannot_be_built_are_refused() {
    let metal = "youngs_modulus = 1\npoisson_ratio = 0.3";
    let plain =
        |length: f64, translation: f64| tube(length, &format!("stiffness = [1, 1, 1]\ntranslation = {translation}"));
    for (text, key, words) in [
        (
            tube(1.0, &format!("radius = 0.02\n{metal}"))
                + &tube(1.0, &format!("radius = 0.03\ninner_radius = 0.01\n{metal}")),
            "tube.radius",
            "do not nest",
        ),
        (plain(1.0, -0.1) + &plain(0.8, -0.3), "tube.translation", "inside"),
        (plain(0.4, -0.5) + &plain(0.8, -0.3), "tube.translation", "inside"),
        (plain(1.0, 0.1), "tube.translation", "at most 0"),
        (plain(1.0, -2.0), "tube.translation", "no tube beyond"),
        (plain(1.0, 0.0) + "curved_length = 2", "tube.curved_length", "exceed"),
    ] {
        let error = Problem::from_toml(&text).unwrap().solve().unwrap_err();
        assert!(
            error.kind() == ErrorKind::BadInput && error.key() == Some(key) && error.to_string().contains(words),
            "{error}"
        );
    }
}

#[test]
fn a_trace_goes_on_where_one_tip_passes_another() {
    let text = r#"[parameters]
a=-0.348
b=3.5249
[[tube]]
length=1.4
curvature=3
stiffness=[1,1,0.77]
curved_length=0.6
translation="a"
rotation="b"
[[tube]]
length=1
curvature=2
stiffness=[1,1,0.77]
curved_length=0.5
translation=-0.1
[tip]
force=[0.5649,0.3,0]"#;
    let mut solver = lepage::Solver::new(&lepage::Problem::from_toml(text).unwrap().compile().unwrap());
    let diagram = solver.trace(&lepage::Trace::new("a", -0.7, -0.3), |_, _| {}).unwrap();
    let last = diagram.branches[0].points.last().unwrap();
    solver.set("a", -0.3).unwrap();
    crate::assert_near(&last.tip[..3], &solver.solve().unwrap().tip().unwrap().position, 1e-7);
}

#[test]
fn the_small_snap_beside_a_cusp_draws_a_note_from_any_step() {
    // Equal tubes first snap where κ L √(EI / GJ) = π/2, and their folds then lie on either side of half a turn.
    let tube =
        format!("[[tube]]\nlength = 1\nstiffness = [1, 1, 0.8]\ncurvature = {}\n", 1.02 * PI / 2.0 * 0.8f64.sqrt());
    let model =
        Problem::from_toml(&format!("parameters.a = 0\n{tube}{tube}rotation = 'a'")).unwrap().compile().unwrap();
    for k in (0..20).map(f64::from) {
        let mut solver = Solver::new(&model);
        solver.set("a", 2.0 + 0.05 * k).unwrap();
        solver.solve().unwrap();
        solver.set("a", 5.1 - 0.09 * k).unwrap();
        assert!(!solver.solve_warm().unwrap().sample(2).unwrap().notes.is_empty(), "{k}");
    }
}

#[test]
fn an_integral_begins_at_the_base() {
    let keys = "curvature = 0\nstiffness = [1, 1, 0.8]";
    let shape = solve(&format!("{}[[integral]]\nname = 'area'\nrate = 'r3'", tube(1.0, keys)));
    assert_near(&[0, 100].map(|i| shape.integrals["area"][i].to_vec()[0]), &[0.0, 0.5], 1e-10);
}

/// Two tubes that are straight but for the end of the inner one, which is an arc of the angle 0.4 beyond the outer.
#[test]
fn an_integral_of_the_strain_does_not_hinder_a_derivative_in_the_length() {
    let stiffness = "stiffness = [1, 1, 0.8]";
    let inner = tube(0.3, &format!("{stiffness}\ncurvature = 8\ncurved_length = 0.05\ntranslation = 't'"));
    let outer = tube(0.15, &format!("{stiffness}\ncurvature = 0\ntranslation = -0.05"));
    let text = format!("parameters = {{ t = -0.1 }}\nintegral = [{{ name = 'twist', rate = 'u3' }}]\n{inner}{outer}");
    let jacobian = crate::solved(&text).jacobian(&["t"]).unwrap();
    assert_near(&jacobian.columns[0][..3], &[0.0, 0.0, 1.0], 1e-8);
}
