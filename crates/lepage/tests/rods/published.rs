//! The examples from the literature of rods, against their closed forms.

use crate::{assert_near, integral, root};
use lepage::{EventKind, Example, Problem, Solver, Trace};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

fn solver(example: &str) -> Solver {
    Solver::new(&Problem::from_toml(Example::named(example).unwrap().text).unwrap().compile().unwrap())
}

fn bifurcations(example: &str, trace: Trace) -> Vec<f64> {
    let events = solver(example).trace(&trace.depth(0), |_, _| {}).unwrap().events;
    assert!(events.iter().all(|event| event.kind == EventKind::Bifurcation));
    events.iter().map(|event| event.value).collect()
}

#[test]
fn a_tendril_curls_below_its_critical_tension() {
    // With a the tangent's angle out of the plane of its curvature and φ the spin, twice the second variation is
    // ∫ a'² + T a² + 2 K a φ' + C φ'². So φ' = −K a / C, which leaves ∫ a'² − q² a² with q² = K²/C − T. The clamps ask
    // for a = 0 at both ends and ∫ a = 0, so q L / 2 is π, or else a root of tan x = x.
    let halves = [PI, root(|x| x.tan() - x, 4.0, 4.6)];
    let expected = halves.map(|half| 1.0 / 0.8 - (2.0 * half / 40.0).powi(2));
    assert_near(&bifurcations("tendril", Trace::new("T", 1.3, 1.18)), &expected, 1e-7);
}

#[test]
fn a_tendril_has_one_perversion_between_opposite_helices() {
    let shape = solver("tendril").solve().unwrap().sample(201).unwrap();
    let twist: Vec<f64> = shape.strain.iter().map(|strain| strain[5]).collect();
    twist.iter().zip(twist.iter().rev()).for_each(|(a, b)| assert_near(&[*a], &[-b], 1e-6));
    // Away from the clamps and the middle, each half keeps its hand.
    assert!(twist[20..90].iter().all(|own| own * twist[50] > 0.01), "{twist:?}");
}

#[test]
fn a_minicircle_buckles_at_michells_link() {
    // The mode with n waves is neutral at the torque √(n² − 1) A kT / R, and the torque is C kT ΔLk / R.
    let expected = [2.0_f64, 3.0].map(|n| (n * n - 1.0).sqrt() * 50.0 / 100.0);
    assert_near(&bifurcations("dna-minicircle", Trace::new("dLk", 0.0, 1.5)), &expected, 1e-7);
}

#[test]
fn a_minicircle_writhes_into_eulers_figure_of_eight() {
    // The planar elastica of modulus m closes where 2 E(m) = K(m). Its curvature is 2 λ √m cn(λ s) with λ L = 4 K, so
    // its energy is 16 K² (2 m − 1) EI / L. It has no twist, and a writhe of 1.
    let elliptic = |m: f64, power: f64| FRAC_PI_2 * integral(|x| (1.0 - m * (FRAC_PI_2 * x).sin().powi(2)).powf(power));
    let m = root(|m| 2.0 * elliptic(m, 0.5) - elliptic(m, -0.5), 0.5, 0.9);
    let eight = 16.0 * elliptic(m, -0.5).powi(2) * (2.0 * m - 1.0) * (50e-9 * 4.1e-21) / (336.0 * 0.34e-9);
    let mut solver = solver("dna-minicircle");
    solver.set("dLk", 0.999).unwrap();
    let shape = solver.solve().unwrap().sample(2).unwrap();
    // The rest of the turn does work against a torque that falls to zero.
    let (lacking, work) = (eight - shape.energy.unwrap(), TAU * 0.001 * shape.stress[0][5]);
    assert!(0.0 < lacking && lacking < work && work < 1e-3 * eight, "{lacking} {work} {eight}");
}

#[test]
fn a_twisted_rod_buckles_into_the_homoclinic_helix() {
    // A rod that is straight far away, under a tension T and a torque M, has the first integral
    // B θ'² / 2 + M² tan²(θ/2) / 2B = T (1 − cos θ). With M² = 4 B T cos² β, that gives sin(θ/2) = sin β sech(λ s), where
    // λ = √(T/B) sin β. The slack ∫ 1 − cos θ is then 4 sin² β / λ, and the ends turn by M L / C + 4 β.
    // Clamps at the distance L/2 change these by about exp(−λ L), which is 3e-11.
    let (length, bending, twisting) = (9.29, 1.345, 0.789);
    let torque = |beta: f64| (TAU * 27.0 - 4.0 * beta) * twisting / length;
    let decay = |beta: f64| torque(beta) * beta.tan() / (2.0 * bending);
    let beta = root(|beta| 4.0 * beta.sin().powi(2) / decay(beta) - 0.3, 0.01, 0.75);
    let tension = (torque(beta) / beta.cos()).powi(2) / (4.0 * bending);

    let shape = solver("helical-buckling").solve().unwrap().sample(401).unwrap();
    let base = shape.base.unwrap();
    assert_near(&[base.force[2] / tension, base.moment[2] / torque(beta)], &[1.0, 1.0], 1e-7);
    // The helix slides along the rod at almost no cost, so its middle is read off it. Its tails feel the clamps.
    let leans: Vec<f64> = shape.quaternion.iter().map(|q| q[1].hypot(q[2])).collect();
    let weighted = |power: i32| shape.s.iter().zip(&leans).map(|(s, lean)| s.powi(power) * lean * lean).sum::<f64>();
    let middle = weighted(1) / weighted(0);
    for (s, lean) in shape.s.iter().zip(&leans) {
        assert_near(&[*lean], &[beta.sin() / (decay(beta) * (s - middle)).cosh()], 1e-4);
    }
}

#[test]
fn a_growing_rod_wrinkles_at_its_critical_growth() {
    // The straight rod has the thrust 1 − 1/γ. Along its first length, twice the second variation is
    // ∫ x''² / γ − (1 − 1/γ) x'² + k x². So the mode sin(q z) is neutral at γ = (1 + q²) / (1 − k / q²), whose least value
    // is 1 + 2 k + 2 √(k + k²). Between hinges, q is a multiple of π over the span.
    let k = 1e-4;
    let mut expected = [5.0, 6.0, 7.0, 8.0].map(|n| (n * PI / 200.0).powi(2)).map(|q2| (1.0 + q2) / (1.0 - k / q2));
    let found = bifurcations("growing-rod", Trace::new("gamma", 1.0, 1.024));
    expected.sort_by(f64::total_cmp);
    assert_near(&found, &expected, 1e-8);
    assert!((0.0..2e-4).contains(&(found[0] - (1.0 + 2.0 * k + 2.0 * (k + k * k).sqrt()))));
}
