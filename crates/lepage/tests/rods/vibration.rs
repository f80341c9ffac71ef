//! Natural frequencies and flutter, against closed forms and published figures.

use crate::{assert_near, root, solved, unit_rod};
use lepage::{BranchEnd, EventKind, Example, Start, Trace, Vibration};
use std::f64::consts::PI;

fn heavy_rod(rest: &str) -> String {
    unit_rod(&format!("mass_per_length = 1\n{rest}"))
}

#[track_caller]
fn vibration(text: &str, count: usize) -> Vibration {
    solved(text).frequencies(count, 11).unwrap()
}

#[track_caller]
fn assert_angular(text: &str, expected: &[f64], within: f64) {
    let found = Vec::from_iter(vibration(text, expected.len()).frequencies.iter().map(|own| own.angular));
    assert_near(&found, expected, within * expected[expected.len() - 1]);
}

/// `β²` for the roots of `cos β cosh β = sign`: of a cantilever for −1, and of a free or a clamped beam for 1.
fn beam(sign: f64, mode: u32) -> f64 {
    let near = PI * (f64::from(mode) + 0.5 * sign);
    root(|b| b.cos() - sign / b.cosh(), near - 0.5, near + 0.5).powi(2)
}

#[test]
fn a_round_cantilever_has_each_frequency_twice_and_misses_none() {
    assert_angular(&heavy_rod(""), &Vec::from_iter((2..32).map(|k| beam(-1.0, k / 2))), 1e-8);
}

#[test]
fn the_first_mode_has_the_shape_of_a_beam_function() {
    let (b, mode) = (beam(-1.0, 1).sqrt(), &vibration(&heavy_rod("planar = true"), 1).frequencies[0]);
    let ratio = (b.cosh() + b.cos()) / (b.sinh() + b.sin());
    let shape = |s: f64| (b * s).cosh() - (b * s).cos() - ratio * ((b * s).sinh() - (b * s).sin());
    let found = Vec::from_iter(mode.motion.iter().map(|own| own[0] / mode.motion[10][0]));
    assert_near(&found, &Vec::from_iter((0..=10).map(|i| shape(0.1 * f64::from(i)) / shape(1.0))), 1e-5);
}

#[test]
fn a_free_motion_has_the_frequency_zero() {
    let free = "[base]\nsupport = 'free'";
    assert_angular(&heavy_rod(&format!("planar = true\n{free}")), &[0.0, 0.0, 0.0, beam(1.0, 1), beam(1.0, 2)], 1e-8);
    // Its spin has no mass, and so is no motion.
    assert_angular(&heavy_rod(free), &[0.0, 0.0, 0.0, 0.0, 0.0, beam(1.0, 1), beam(1.0, 1)], 1e-8);
    assert_angular(
        &heavy_rod(&format!("planar = true\ndrag = 2\n{free}")),
        &[0.0, 0.0, 0.0, (beam(1.0, 1).powi(2) - 1.0).sqrt()],
        1e-8,
    );
}

#[test]
fn damping_and_drag_give_each_mode_the_roots_of_an_oscillator() {
    let found = vibration(&heavy_rod("planar = true\ndamping = 0.02\ndrag = 0.6"), 5);
    for (own, mode) in found.frequencies.iter().zip(1..) {
        let omega = beam(-1.0, mode);
        let decay = 0.5 * (0.6 + 0.02 * omega * omega);
        let excess = decay * decay - omega * omega;
        assert_near(
            &[own.growth, own.angular],
            &[excess.max(0.0).sqrt() - decay, (-excess).max(0.0).sqrt()],
            1e-7 * omega,
        );
    }
    assert!(found.stable && found.frequencies[4].angular == 0.0);
}

#[test]
fn a_mass_on_a_light_rod_has_only_its_own_freedoms() {
    let found = vibration(&unit_rod("[[mass]]\nmass = 2\ninertia = [0, 0, 0.1]"), 5);
    let angular = Vec::from_iter(found.frequencies.iter().map(|own| own.angular));
    assert_near(&angular, &[1.5f64.sqrt(), 1.5f64.sqrt(), 8f64.sqrt()], 1e-8);
    assert!(found.notes[0].contains("3 were found"));
}

#[test]
fn a_mass_off_the_tip_swings_as_on_a_rigid_extension() {
    // The flexibility at a distance `a` beyond the tip is `1/3 + a + a²`.
    assert_angular(
        &unit_rod("planar = true\n[[mass]]\nmass = 2\noffset = [0, 0, 0.5]"),
        &[(2.0f64 * (1.0 / 3.0 + 0.75)).powf(-0.5)],
        1e-8,
    );
}

#[test]
fn a_stocky_bar_has_the_frequencies_of_timoshenko_and_of_its_stretch() {
    let (e, g, rho, r, k): (f64, f64, f64, f64, f64) = (100.0, 40.0, 2.0, 0.05, PI);
    let (b, c) = (
        (g * (1.0 + r * r * k * k / 4.0) + e * r * r * k * k / 4.0) * 4.0 / (rho * r * r),
        e * g * k.powi(4) / (rho * rho),
    );
    let text = "[rod]\nmodel = 'cosserat'\nplanar = true\nlength = 1\nradius = 0.05\nyoungs_modulus = 100\nshear_modulus = 40\ndensity = 2\n\
                [base]\nsupport = 'pinned'\n[tip]\nsupport = 'pinned'\nslide = [0, 0, 1]";
    let found = vibration(text, 3).frequencies;
    assert_near(
        &[found[0].angular, found[2].angular],
        &[(0.5 * (b - (b * b - 4.0 * c).sqrt())).sqrt(), 0.5 * PI * (e / rho).sqrt()],
        1e-7,
    );
}

#[test]
fn a_contact_that_presses_is_a_support() {
    let pinned = |near: f64| root(|b| b.tan() - b.tanh(), near - 0.3, near + 0.3).powi(2);
    let wall = "planar = true\n[tip]\nforce = [1e-3, 0, 0]\n[[obstacle]]\nshape = 'plane'\nposition = [0, 0, 1]\nnormal = [-1, 0, -1e-3]";
    assert_angular(&heavy_rod(wall), &[pinned(3.93), pinned(7.07)], 1e-6);
}

#[test]
fn a_pull_that_is_held_keeps_the_slope_of_the_tip() {
    let guided = |near: f64| root(|b| b.tan() + b.tanh(), near - 0.3, near + 0.3).powi(2);
    assert_angular(
        &heavy_rod("planar = true\n[[tendon]]\noffset = [0.1, 0]\npull = 1e-6"),
        &[guided(2.37), guided(5.5)],
        1e-6,
    );
}

#[test]
fn a_tube_twists_along_its_transmission_too() {
    let tube = "[[tube]]\nlength = 1.5\ntranslation = -0.5\nstiffness = [1, 1, 0.8]\nmass_per_length = 1\nrotary_inertia = [0, 0, 0.01]\ndamping = 1e-3";
    let found = vibration(tube, 3).frequencies;
    for (own, omega) in found.iter().zip([beam(-1.0, 1), beam(-1.0, 1), PI / 3.0 * 80f64.sqrt()]) {
        assert_near(&[own.angular.hypot(own.growth), own.growth], &[omega, -5e-4 * omega * omega], 1e-7);
    }
}

#[test]
fn two_rods_that_are_joined_are_one() {
    let half = "[[rod]]\nlength = 0.5\nstiffness = [1, 2, 0.8]\nmass_per_length = 1";
    let text = format!("{half}\nname = 'lower'\n{half}\nbase = {{ on = 'lower' }}");
    assert_angular(&text, &[beam(-1.0, 1), 2f64.sqrt() * beam(-1.0, 1), beam(-1.0, 2)], 1e-8);
}

/// A. D. Wright, C. E. Smith, R. W. Thresher and J. L. C. Wang, *Vibration modes of centrifugally stiffened beams*, have five digits of these.
#[test]
fn a_rotating_cantilever_is_stiffened_by_its_centrifugal_load() {
    for load in ["[[load]]\nforce_per_length = [0, 0, '9*r3']", "[[energy]]\ndensity = '-4.5*r3^2'"] {
        assert_angular(&heavy_rod(&format!("planar = true\n{load}")), &[4.797279, 23.320264], 1e-7);
    }
}

#[test]
fn a_straight_column_beyond_its_load_diverges() {
    let mut solver = solved(&heavy_rod(
        "planar = true\n[base]\nsupport = 'pinned'\n[tip]\nsupport = 'pinned'\nslide = [0, 0, 1]\nforce = [0, 0, -12]",
    ));
    solver.solve_from(&Start::from_strain("0, 0, 0").accept_unstable(true)).unwrap();
    let (found, square) = (solver.frequencies(2, 2).unwrap(), |k: f64| k.powi(4) - 12.0 * k * k);
    let [first, second] = [0, 1].map(|k| &found.frequencies[k]);
    assert_near(
        &[first.growth, first.angular, second.angular],
        &[(-square(PI)).sqrt(), 0.0, square(2.0 * PI).sqrt()],
        1e-7,
    );
    assert!(!found.stable);
}

/// 20.051 is Beck's. With a mass at the tip as large as the rod's, 16.2 is A. Pflüger's; and 10.94 is the limit of small damping.
#[test]
fn becks_column_flutters_at_its_published_loads() {
    let mut solver = solved(Example::named("beck-column").unwrap().text);
    let trace = Trace::new("P", 10.0, 25.0).frequencies(2).follow("M", 0.0, 1.0).max_step(0.2);
    let diagram = solver.trace(&trace, |_, _| ()).unwrap();
    let ([event], [locus]) = (&diagram.events[..], &diagram.loci[..]) else { panic!("{:?}", diagram.events) };
    assert_eq!((event.kind, locus.end), (EventKind::Flutter, BranchEnd::Range));
    assert_near(&[event.value], &[20.050954], 1e-6);
    assert_near(&[locus.points.last().unwrap().point.value], &[16.2], 0.05);
    for point in diagram.branches[0].points.iter().filter(|own| own.value != event.value) {
        assert_eq!(point.stable, Some(point.value < event.value));
    }

    let damped = Example::named("beck-column").unwrap().text.replace("planar", "damping = 1e-4\nplanar");
    let diagram = solved(&damped).trace(&Trace::new("P", 10.0, 12.0).frequencies(2).max_step(0.2), |_, _| ()).unwrap();
    assert_near(&[diagram.events[0].value], &[10.94], 5e-3);
}

#[test]
fn what_has_no_frequencies_says_why() {
    let filament = Example::named("hanging-weight").unwrap().text;
    let rubbing = heavy_rod("[[tendon]]\noffset = [0.1, 0]\ntension = 1\nfriction = 0.1");
    for (text, words) in [
        (&unit_rod("")[..], "mass"),
        (&unit_rod("[[mass]]\nmass = 1\nat = 0"), "mass"),
        (filament, "[filament]"),
        (&rubbing, "friction"),
    ] {
        assert!(solved(text).frequencies(2, 2).unwrap_err().to_string().contains(words), "{text}");
        assert!(solved(text).stepper(1e-4).unwrap_err().to_string().contains(words), "{text}");
    }
    for key in ["rotary_inertia = [1, -1, 1]", "damping = -1", "drag = '-s'"] {
        let refusal = lepage::Problem::from_toml(&heavy_rod(key)).unwrap().solve().unwrap_err();
        assert!(refusal.to_string().contains("cannot be negative"), "{refusal}");
    }
}

/// The mass then holds the tip as a pin would, whose roots solve `tan x = tanh x`.
#[test]
fn a_huge_mass_hides_no_mode() {
    let found =
        solved(&unit_rod("mass_per_length = 1\nplanar = true\n[[mass]]\nmass = 1e8")).frequencies(3, 2).unwrap();
    let pinned = [3.9, 7.0].map(|x: f64| root(|x| x.tan() - x.tanh(), x, x + 0.1).powi(2));
    assert_near(
        &Vec::from_iter(found.frequencies.iter().map(|own| own.angular)),
        &[3e-8f64.sqrt(), pinned[0], pinned[1]],
        1e-5,
    );
}

#[test]
fn a_slow_pendulum_keeps_its_digits() {
    let hung = "mass_per_length = 1\nplanar = true\n[base]\nsupport = 'pinned'\n[environment]\ngravity = [0, 0, 1e-8]";
    let found = solved(&unit_rod(hung)).frequencies(3, 2).unwrap();
    assert_near(&[found.frequencies[0].angular / 1.5e-8f64.sqrt()], &[1.0], 1e-7);
}

#[test]
fn a_pair_that_flutters_under_heavy_drag_counts_once() {
    let text = unit_rod("mass_per_length = 1\nplanar = true\ndrag = 1000\n[tip]\nforce = [0, 0, -60]\nfollower = true");
    let found = solved(&text).frequencies(4, 2).unwrap();
    assert_eq!(found.frequencies.iter().filter(|own| own.growth > 0.0).count(), 1);
}

/// A mass on a light cantilever of the stiffness 3, which a wall holds along the rod.
#[test]
fn a_motion_that_is_held_is_no_mode() {
    let text = "rod = { length = 1, model = 'cosserat', stiffness = [1, 1, 1], axial_stiffness = [inf, inf, 10] }\nmass.mass = 1
        tip.force = [0, 0, 1]\nobstacle = { shape = 'plane', position = [0, 0, 1], normal = [0, 0, -1] }";
    let found = crate::solved(text).frequencies(3, 2).unwrap().frequencies;
    crate::assert_near(&Vec::from_iter(found.iter().map(|own| own.angular)), &[3f64.sqrt(); 2], 1e-7);
}
