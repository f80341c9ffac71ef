//! Supports, starts, modes and winding.

use crate::load_path::buckled;
use crate::{assert_near, root, solve, tip, unit_rod};
use lepage::{Example, Problem, Solver, Start};
use nalgebra::{Rotation3, Vector3};
use std::f64::consts::{PI, TAU};

fn solver(text: &str) -> Solver {
    Solver::new(&Problem::from_toml(text).unwrap().compile().unwrap())
}

#[test]
fn small_loads_bend_held_beams_as_the_tables_say() {
    let slide = "slide = [0, 0, 1]";
    for (base, end, deflection, reaction) in [
        ("support = 'clamped'", "support = 'clamped'", 1.0 / 384.0, 0.5),
        ("support = 'pinned'", "support = 'pinned'", 5.0 / 384.0, 0.5),
        ("support = 'clamped'", "support = 'hinged'\naxis = [0, 2, 0]", 1.0 / 192.0, 0.375),
        ("support = 'hinged'\naxis = [0, 1, 0]", "support = 'hinged'\naxis = [1, 0, 0]", 1.0 / 192.0, 0.625),
    ] {
        let shape = solve(&unit_rod(&format!(
            "mass_per_length = 1\n[environment]\ngravity = [1e-3, 0, 0]\n[base]\n{base}\n[tip]\n{end}\n{slide}"
        )));
        let forces = [shape.tip_reaction, shape.base].map(|support| 1e3 * support.unwrap().force[0]);
        assert_near(
            &[1e3 * shape.position[50][0], forces[0], forces[1]],
            &[deflection, reaction, 1.0 - reaction],
            1e-7,
        );
    }
}

#[test]
fn a_free_base_and_a_clamped_tip_make_a_cantilever_too() {
    let shape =
        solve(&unit_rod("[base]\nsupport = 'free'\n[tip]\nsupport = 'clamped'\n[[load]]\nat = 0\nforce = [10, 0, 0]"));
    let [x, _, z] = crate::closed_forms::elastica(10.0);
    assert_near(&shape.position[0], &[x, 0.0, 1.0 - z], 1e-8);
}

#[test]
fn a_pinned_rod_hangs_down_and_may_spin() {
    let shape = solve(&unit_rod("mass_per_length = 1\n[environment]\ngravity = [3, 0, 0]\n[base]\nsupport = 'pinned'"));
    assert_near(&tip(&shape), &[1.0, 0.0, 0.0], 1e-8);
    assert!(shape.index == Some(0) && crate::has_note(&shape, "free to spin"));
}

#[test]
fn ends_that_are_pushed_together_buckle_a_straight_rod_the_same_way_every_time() {
    // Four quarter waves between clamps, two between pins.
    let [sideways, span] = buckled(3.0);
    for (support, quarters, rise) in [("clamped", 4.0, 2.0), ("pinned", 2.0, 1.0)] {
        let ends = format!("[base]\nsupport = '{support}'\n[tip]\nsupport = '{support}'\nposition = [0, 0, {span}]");
        let shape = solve(&unit_rod(&format!("planar = true\n{ends}")));
        assert_near(
            &[shape.position[50][0].abs(), shape.base.unwrap().force[2] / 1e2],
            &[rise * sideways / quarters, -0.03 * quarters * quarters],
            1e-8,
        );
        assert_eq!(shape.index, Some(0));
    }
    let round = solve(&unit_rod("[tip]\nsupport = 'clamped'\nposition = [0, 0, 0.9]"));
    assert!(
        round.position[50][0] > 0.1
            && round.position[50][1].abs() < 1e-8
            && round.notes.iter().any(|note| note.contains("neutral"))
    );
}

#[test]
fn whole_turns_count() {
    for key in ["turn = [0, 0, 7]", "twist = 7", "twist = 6\nrotation = [0, 0, 1]"] {
        let shape = solve(&unit_rod(&format!("[tip]\nsupport = 'clamped'\nslide = [0, 0, 1]\n{key}")));
        assert_near(&shape.strain[50], &[0.0, 0.0, 1.0, 0.0, 0.0, 7.0], 1e-9);
    }
    let circle =
        solve(&unit_rod("planar = true\n[tip]\nsupport = 'clamped'\nposition = [0, 0, 0]\nturn = [0, '2*pi', 0]"));
    assert_near(&[circle.strain[20][4], circle.energy.unwrap()], &[TAU, TAU * PI], 1e-7);
}

#[test]
fn ends_that_cannot_be_joined_are_refused() {
    for (rest, key, words) in [
        ("[tip]\nsupport = 'clamped'", "tip.support", "exactly taut"),
        ("[tip]\nsupport = 'pinned'\nposition = [1, 0, 1]", "tip.position", "farther"),
        ("[base]\nsupport = 'free'\n[tip]\nforce = [1, 0, 0]", "base.support", "nothing holds"),
        ("[tip]\nposition = [0, 0, 0.5]", "tip.position", "no meaning"),
        ("[tip]\nsupport = 'hinged'", "tip.axis", "missing"),
        ("planar = true\n[tip]\nsupport = 'pinned'\nposition = [0, 0.1, 0.5]", "tip.position", "plane"),
    ] {
        let error = Problem::from_toml(&unit_rod(rest)).unwrap().solve().unwrap_err();
        assert!(error.key() == Some(key) && error.to_string().contains(words), "{error}");
    }
    let stretched = solve(&unit_rod(
        "model = 'cosserat'\naxial_stiffness = [1e4, 1e4, 1e4]\n[tip]\nsupport = 'clamped'\nposition = [0, 0, 1.01]",
    ));
    assert_near(&stretched.base.unwrap().force, &[0.0, 0.0, 100.0], 1e-6);
}

#[test]
fn the_higher_elasticas_have_their_index() {
    let mut column = solver(&unit_rod("planar = true\n[tip]\nforce = [0, 0, -70]"));
    for k in 0..3 {
        let quarters = f64::from(2 * k + 1);
        let [sideways, height] = buckled(70.0 / (quarters * quarters));
        let start = Start::from_strain(&format!(
            "0, {}*cos({quarters}*pi*s/2), 0",
            if k == 0 { 5.0 } else { 70.0 * sideways / quarters }
        ));
        let solution = column.solve_from(&start.accept_unstable(k > 0)).unwrap();
        assert_eq!(solution.index(), Some(k as usize));
        if k > 0 {
            assert_near(
                &solution.tip().unwrap().position.map(f64::abs),
                &[sideways / quarters, 0.0, height.abs()],
                1e-8,
            );
        }
    }
}

#[test]
fn a_rough_shape_or_a_saved_result_chooses_the_branch() {
    let mut strip = solver(Example::named("clamped-strip").unwrap().text);
    let m_shape =
        [[0.0, 0.0], [0.02, 0.08], [0.12, 0.2], [0.02, 0.36], [0.02, 0.44], [0.12, 0.6], [0.02, 0.72], [0.0, 0.8]]
            .map(|[x, z]| [x, 0.0, z]);
    let m = strip.solve_from(&Start::from_points(m_shape).accept_unstable(true)).unwrap().sample(101).unwrap();
    let arch = strip.solve().unwrap().sample(101).unwrap();
    // The M is the arch twice, at half the size.
    assert_near(
        &[m.position[25][0], m.position[50][0], m.energy.unwrap() / 4.0],
        &[arch.position[50][0] / 2.0, 0.0, arch.energy.unwrap()],
        1e-7,
    );
    assert_eq!(m.index, Some(2));

    let down = strip
        .solve_from(&Start::from_points([[0.0; 3], [-0.2, 0.0, 0.4], [0.0, 0.0, 0.8]]))
        .unwrap()
        .sample(101)
        .unwrap();
    let saved = serde_json::from_str(&serde_json::to_string(&down).unwrap()).unwrap();
    strip.set("push", 0.25).unwrap();
    let moved = strip.solve_from(&Start::from_result(saved)).unwrap().pose_at(0.5).unwrap().position[0];
    assert_near(&[moved], &[-strip.solve().unwrap().pose_at(0.5).unwrap().position[0]], 2e-8);
    assert!(moved < 0.0);
}

#[test]
fn the_modes_of_a_straight_bar_are_those_of_a_string() {
    // The energy w²/2 − 15 x²/2, between fixed ends, has the eigenvalues (k π)² − 15.
    let text = "filament.length = 1\nfactor = [{ name = 'x', strain = 'w', group = 'R(1)', tip = 0 }]\nenergy = [{ density = 'w^2/2' }, { density = '-7.5*x^2' }]";
    let mut string = solver(text);
    assert_eq!(string.solve_from(&Start::from_strain("0").accept_unstable(true)).unwrap().index(), Some(1));
    let modes = string.modes(4, 5).unwrap();
    let eigenvalues: Vec<f64> = modes.iter().map(|mode| mode.eigenvalue).collect();
    assert_near(&eigenvalues, &[1.0, 2.0, 3.0, 4.0].map(|k: f64| (k * PI).powi(2) - 15.0), 1e-6);
    assert_near(&[modes[0].motion[2][0].abs()], &[2f64.sqrt()], 1e-5);

    let mut spinning = solver(&unit_rod("[base]\nsupport = 'pinned'\n[tip]\nsupport = 'pinned'\nslide = [0, 0, 1]"));
    spinning.solve().unwrap();
    let modes = spinning.modes(2, 3).unwrap();
    assert!(modes[0].neutral && !modes[1].neutral);
    assert_near(&[modes[1].eigenvalue], &[0.8 * PI * PI], 1e-6);
}

#[test]
fn a_ring_keeps_its_link_as_it_writhes() {
    let mut ring = solver(Example::named("twisted-ring").unwrap().text);
    let flat = ring.solve().unwrap().topology().unwrap();
    assert_near(&[flat.twist, flat.writhe], &[8.0 / TAU, 0.0], 1e-6);
    // A ring that is stiffer in twist buckles gently, without passing through itself.
    let text = "rod = { length = 1, stiffness = [1, 1, 3] }\ntip = { support = 'ring', twist = 3.9 }";
    let writhed = solver(text).solve().unwrap().topology().unwrap();
    assert!(writhed.writhe > 0.02);
    assert_near(&[writhed.link], &[3.9 / TAU], 1e-5);
}

#[test]
fn a_clamp_is_not_met_half_a_turn_from_its_orientation() {
    let ring = solve("rod = { length = 1, stiffness = [1, 1, 0.8] }\ntip = { support = 'ring', twist = 200 }");
    let (sin, cos) = 200f64.sin_cos();
    let closed = [cos, -sin, 0.0, sin, cos, 0.0, 0.0, 0.0, 1.0];
    assert_near(ring.tip.unwrap().rotation.as_flattened(), &closed, 1e-7);

    // The start is already at the right place, but faces backwards.
    for support in ["support = 'clamped'", "support = 'hinged'\naxis = [1, 0, 0]"] {
        let mut rod = solver(&unit_rod(&format!("[tip]\n{support}\nposition = ['2/pi', 0, 0]")));
        let found = rod.solve_from(&Start::from_strain("[0, pi, 0]")).unwrap().tip().unwrap();
        assert_near(&found.rotation.map(|row| row[0]), &[1.0, 0.0, 0.0], 1e-7);
    }
}

#[test]
fn filaments_may_be_held_factor_by_factor() {
    let filament =
        |factors: &str, energy: &str| solve(&format!("filament.length = 1\nfactor = [{factors}]\nenergy = [{energy}]"));
    let rod = solve(&unit_rod(
        "model = 'cosserat'\naxial_stiffness = [90, 90, 90]\nplanar = true\n[tip]\nsupport = 'clamped'\nposition = [0.3, 0, 0.8]\nturn = [0, 0.5, 0]",
    ));
    let (held, energy) = (
        "tip = [['cos(0.5)', '-sin(0.5)', 0.8], ['sin(0.5)', 'cos(0.5)', 0.3], [0, 0, 1]]",
        "{ density = '45*((w1 - 1)^2 + w2^2) + w3^2/2' }",
    );
    let planar = filament(&format!("{{ name = 'g', strain = 'w', group = 'SE(2)', {held} }}"), energy);
    assert_near(&[planar.energy.unwrap()], &[rod.energy.unwrap()], 1e-7);

    let pair = "{ name = 'a', strain = 'k', group = 'SO(2)', tip = 20 }, { name = 'x', strain = 'w', group = 'R(1)', base = 'free' }";
    let shape = filament(
        pair,
        "{ density = '(k^2 + w^2)/2' }, { at = 0, potential = '(x - 3)^2' }, { at = 1, potential = '-x' }",
    );
    assert_near(
        &[shape.factors["a"].strain[7].to_vec()[0], shape.factors["x"].configuration[100].to_vec()[0]],
        &[20.0, 4.5],
        1e-9,
    );

    let turned =
        filament("{ name = 'R', strain = 'u', group = 'SO(3)', tip = [1, 2, 0] }", "{ density = 'dot(u, u)' }");
    assert_near(&turned.factors["R"].strain[30].to_vec(), &[1.0, 2.0, 0.0], 1e-9);
}

#[test]
fn a_heavy_cable_between_pins_is_nearly_a_catenary() {
    let ends = "[base]\nsupport = 'pinned'\n[tip]\nsupport = 'pinned'\nposition = [0, 0, 0.8]";
    let shape = solve(&unit_rod(&format!("mass_per_length = 1\n[environment]\ngravity = [1e6, 0, 0]\n{ends}")));
    let a = root(|a| a * (0.4 / a).sinh() - 0.5, 0.1, 2.0);
    assert_near(&[shape.position[50][0]], &[a * ((0.4 / a).cosh() - 1.0)], 2e-5);
}

#[test]
fn a_long_wire_hangs_in_a_catenary() {
    let wire = solve(&unit_rod(
        "mass_per_length = 4e4\n[environment]\ngravity = [0, 0, -1]\n[base]\nsupport = 'pinned'
        [tip]\nsupport = 'pinned'\nposition = [0.9, 0, 0]",
    ));
    let apex_radius = root(|a| 2.0 * a * (0.45 / a).sinh() - 1.0, 0.1, 2.0);
    let sag = apex_radius * ((0.45 / apex_radius).cosh() - 1.0);
    assert_near(&wire.position[50], &[0.45, 0.0, -sag], 1e-4);
    assert_eq!(wire.index, Some(0));
}

#[test]
fn a_rod_that_slides_away_and_a_ring_that_flips_say_so() {
    let loose = unit_rod("[base]\nslide = [1, 0, 0]\n[tip]\nforce = [1, 0, 0]");
    let error = Problem::from_toml(&loose).unwrap().solve().unwrap_err();
    assert!(error.to_string().contains("nothing holds"), "{error}");
    let ring = solve("rod = { length = 1, stiffness = [1, 2, 1] }\ntip.support = 'ring'");
    assert!(ring.notes[0].contains("lost stability"), "{:?}", ring.notes);
    assert_near(&[ring.strain[0][3].abs()], &[TAU], 1e-6);
}

#[test]
fn a_thin_wire_that_stretches_buckles_the_way_that_its_weight_pushes() {
    for (support, side) in [("pinned", 1.0), ("pinned", -1.0), ("clamped", 1.0), ("clamped", -1.0)] {
        let wire = solve(&unit_rod(&format!(
            "planar = true\nmodel = 'cosserat'\naxial_stiffness = [4e7, 4e7, 1e8]\nmass_per_length = 20
            [environment]\ngravity = [{side}, 0, 0]\n[base]\nsupport = '{support}'
            [tip]\nsupport = '{support}'\nposition = [0, 0, 0.8]"
        )));
        assert!(side * wire.position[50][0] > 0.2, "{support} {side}");
    }
}

#[test]
fn a_tie_goes_the_same_way_in_every_orientation() {
    for turn in [[0.0; 3], [-0.1, 1.2, -1.0], [0.7, 0.2, 2.0], [2.0, -1.0, 0.3], [0.0, 0.9, 0.0]] {
        let tip = nalgebra::Rotation3::new(turn.into()) * nalgebra::Vector3::new(0.0, 0.0, 0.8);
        let strip = solve(&format!(
            "rod = {{ length = 1, stiffness = [1, 3, 0.8] }}\nbase.rotation = {turn:?}
            tip = {{ support = 'pinned', position = {:?} }}",
            tip.as_slice()
        ));
        assert!(strip.strain[0][3] > 1.0, "{turn:?}");
    }
}

#[test]
fn a_reaction_that_only_a_rigid_strain_feels_draws_a_note() {
    let has_note = |base: &str, force: &str| {
        let beam = solve(&format!(
            "rod = {{ length = 1, stiffness = [1, inf, 1] }}\nbase = {{ {base} }}
            tip = {{ support = 'pinned', slide = [0, 0, 1] }}\nload = [{{ at = 0.5, force = {force} }}]"
        ));
        beam.notes.iter().any(|note| note.contains("not determined"))
    };
    assert!(has_note("", "[1, 0, 0]"));
    assert!(!has_note("", "[0, 1, -1]") && !has_note("support = 'hinged', axis = [0, 1, 0]", "[1, 0, 0]"));
}

#[test]
fn a_buckle_whirls_into_a_plane_that_is_only_just_softer() {
    let ends = "[tip]\nsupport = 'clamped'\nposition = [0, 0, 0.8]";
    let planar = solve(&unit_rod(&format!("planar = true\n{ends}")));
    for excess in [1e-3, 1e-4, 1e-5, 1e-6] {
        let mut solver = solver(&format!("[rod]\nlength = 1\nstiffness = [1, '1 + {excess}', 0.8]\n{ends}"));
        let in_stiff_plane = Start::from_strain("[0, 5*cos(2*pi*s), 0]");
        let middle = solver.solve_from(&in_stiff_plane).and_then(|found| found.sample(101)).unwrap().position[50];
        assert_near(&[middle[0], middle[1].abs()], &[0.0, planar.position[50][0].abs()], 1e-6);
    }
}

#[test]
fn so_does_the_buckle_of_a_free_column() {
    for excess in [1e-5, 1e-6] {
        let text = format!("[rod]\nlength = 1\nstiffness = ['1 + {excess}', 1, 0.8]\n[tip]\nforce = [0, 0, -4]");
        let in_stiff_plane = Start::from_strain("[-2*cos(pi*s/2), 0, 0]");
        let [x, y, z] = solver(&text).solve_from(&in_stiff_plane).unwrap().tip().unwrap().position;
        assert_near(&[x.abs(), z, y], &[buckled(4.0)[0], buckled(4.0)[1], 0.0], 1e-7);
    }
}

#[test]
fn a_torque_about_a_hinge_has_an_energy() {
    let shaft = "parameters.M = 1.5\nrod = { length = 40, stiffness = [1, 1, 0.8] }
        tip = { support = 'hinged', axis = [0, 0, 1], slide = [0, 0, 1], force = [0, 0, 1], moment = [0, 0, 'M'] }";
    // Fifteen turns, at −M² L / 2 GJ.
    for start in [None, Some(Start::from_strain("0, 0, 1.8"))] {
        let mut solver = solver(shaft);
        let found = if let Some(start) = start { solver.solve_from(&start) } else { solver.solve() }.unwrap();
        assert_near(&[found.energy().unwrap()], &[-56.25], 1e-7);
        assert_eq!(found.index(), Some(0));
    }
    // Between aligned ends, a shaft under tension buckles at M² = 4 (T + π² / L²).
    let diagram = solver(shaft).trace(&lepage::Trace::new("M", 1.8, 2.01), |_, _| {}).unwrap();
    let values: Vec<f64> = diagram.events.iter().map(|event| event.value).collect();
    assert_near(&values, &[2.0 * (1.0 + (PI / 40.0).powi(2)).sqrt()], 1e-4);
}

#[test]
fn a_side_load_decides_where_a_nearly_straight_strut_buckles() {
    for (curvature, load) in [(1e-3, 1.0), (1e-3, -1.0), (1e-4, -1e-4), (1e-6, 1e-2)] {
        let shape = solve(&unit_rod(&format!(
            "curvature = [0, {curvature}, 0]\n[base]\nsupport = 'pinned'\n[[load]]\nforce_per_length = [0, {load}, 0]
             [tip]\nsupport = 'hinged'\naxis = [1, 0, 0]\nposition = [0, 0, 0.8]"
        )));
        assert!(shape.position[50][1] * f64::signum(load) > 0.2, "{curvature}, {load}");
    }
}

#[test]
fn a_light_rod_hangs_straight_down_from_its_tip() {
    let rest = "mass_per_length = 0.1\n[base]\nsupport = 'free'\n[tip]\nsupport = 'pinned'\n[environment]\ngravity = [-0.6, 0, 0.8]";
    assert_near(&solve(&unit_rod(rest)).position[0], &[-0.6, 0.0, 1.8], 1e-7);
}

#[test]
fn a_tension_that_the_supports_leave_open_draws_a_note() {
    // A straight channel shortens by its offset times the turn of the tip, whatever the shape.
    let text = |tendon: &str| {
        unit_rod(&format!(
            "planar = true\n[tip]\nsupport = 'clamped'\nslide = [0, 0, 1]\nposition = [0.1, 0, 1]\nturn = [0, 0.25, 0]
             [[tendon]]\noffset = [0.04, 0]\npull = 0.01\n{tendon}"
        ))
    };
    assert!(crate::has_note(&solve(&text("")), "tendon 1, which cannot stretch"));
    assert!(["stiffness = 1e3", "end = 0.5"].iter().all(|tendon| solve(&text(tendon)).notes.is_empty()));
}

#[test]
fn a_base_that_has_to_slide_goes_the_way_of_the_load() {
    for (force, follower) in [(1e-3, false), (-1e-3, false), (0.1, true), (-0.1, true)] {
        let shape = solve(&unit_rod(&format!(
            "planar = true\n[base]\nsupport = 'pinned'\nslide = [1, 0, 0]\n[tip]\nsupport = 'pinned'\nposition = [0.3, 0, 0.7]
             [[load]]\nat = 0.4\nforce = [{force}, 0, 0]\nfollower = {follower}"
        )));
        // It leans almost straight.
        assert_near(&shape.position[0], &[0.3 + f64::signum(force) * 0.51f64.sqrt(), 0.0, 0.0], 1e-4);
    }
}

#[test]
fn a_hinge_takes_up_all_but_the_torque_of_any_moment() {
    let tip = "tip = { support = 'hinged', axis = [0, 0, 1], slide = [0, 0, 1], moment = [0.7, -0.4, 'M']";
    let base = "base = { support = 'hinged', axis = [0, 0, 1] }\ntip = { support = 'clamped', slide = [0, 0, 1] }
        load = [{ at = 0, moment = [0.7, -0.4, 'M']";
    for (ends, close) in [(tip, "}"), (base, "}]")] {
        for follows in [false, true] {
            let text = format!(
                "parameters.M = 7\nrod = {{ length = 1, stiffness = [1, 1, 0.8] }}\n{ends}, follower = {follows} {close}"
            );
            let shape = solve(&text);
            assert_near(&[shape.energy.unwrap()], &[-49.0 / 1.6], 1e-8);
            assert_eq!(shape.index, Some(0));
            // Greenhill's shaft between aligned ends buckles where tan(M/2) = M/2.
            let diagram = solver(&text).trace(&lepage::Trace::new("M", 8.0, 10.0).depth(0), |_, _| {}).unwrap();
            let values: Vec<f64> = diagram.events.iter().map(|event| event.value).collect();
            assert_near(&values, &[2.0 * crate::root(|x| x.sin() - x * x.cos(), 4.0, 5.0)], 1e-7);
        }
    }
}

#[test]
fn a_planar_rod_with_a_free_base_stays_in_its_plane_in_any_frame() {
    let text = |turn: Vector3<f64>| {
        let lab = |x: [f64; 3]| <[f64; 3]>::from(Rotation3::new(turn) * Vector3::from(x));
        format!(
            "rod = {{ length = 1, stiffness = [1, 1, 0.8], curvature = [0, 2, 0], mass_per_length = 1, planar = true }}
             base = {{ support = 'free', rotation = {:?} }}\ntip = {{ support = 'hinged', axis = {:?} }}
             environment.gravity = {:?}",
            <[f64; 3]>::from(turn),
            lab([0.0, 1.0, 0.0]),
            lab([40.0, 0.0, 25.0])
        )
    };
    let upright = solve(&text(Vector3::zeros()));
    for turn in [[0.3, -1.1, 0.7], [2.0, 1.0, -1.5], [-0.4, 0.2, 2.9]].map(Vector3::from) {
        let turned = solve(&text(turn));
        for (own, other) in turned.position.iter().zip(&upright.position) {
            let within = turned.error_estimate + upright.error_estimate + 1e-12;
            assert_near((Rotation3::new(-turn) * Vector3::from(*own)).as_slice(), other, within);
        }
    }
}

#[test]
fn a_tension_that_nothing_determines_draws_a_note() {
    let is_open = |offset: &str, pull: f64, rest: &str| {
        let tendon = format!("planar = true\n[[tendon]]\noffset = {offset}\npull = {pull}\n{rest}");
        crate::has_note(&solve(&unit_rod(&tendon)), "not determined")
    };
    let (free, clamp) = ("[tip]\nforce = [1, 0, 0]", "[tip]\nsupport = 'clamped'\nposition = [0.3, 0, 0.85]");
    assert!(is_open("[0, 0.02]", 0.0, free) && is_open("[0.02, 0]", 0.0, clamp));
    assert!(!is_open("[0.02, 0]", 0.01, free) && !is_open("[0.02, 0]", -0.01, clamp));
}

#[test]
fn a_pendulum_hangs_down_however_stiff_it_is() {
    for power in 4..=12 {
        for (ends, sign) in [("base.support = 'free'\ntip.support = 'pinned'", -1.0), ("base.support = 'pinned'", 1.0)]
        {
            let shape = solve(&format!(
                "rod = {{ length = 1, stiffness = [1e{power}, 1e{power}, 1e{power}], mass_per_length = 0.1 }}
                 environment.gravity = [0, 6, 8]\n{ends}"
            ));
            let along = (Vector3::from(tip(&shape)) - Vector3::from(shape.position[0])) * sign;
            assert_near(along.as_slice(), &[0.0, 0.6, 0.8], 1e-7);
        }
    }
}

#[test]
fn a_pendulum_loses_stability_only_from_above_the_level() {
    for joint in ["support = 'pinned'", "support = 'hinged', axis = [0, 1, 0]"] {
        for (along, topples) in [(3.0, false), (0.0, false), (-3.0, true)] {
            for mass in [1e-2, 1.0, 10.0] {
                let shape = solve(&format!(
                    "rod = {{ length = 1, stiffness = [1, 1, 1], mass_per_length = {mass} }}
                 environment.gravity = [9, 0, {along}]\nbase = {{ {joint} }}"
                ));
                assert_eq!(shape.notes.iter().any(|own| own.contains("stability")), topples, "{joint} {along} {mass}");
            }
        }
    }
}

#[test]
fn a_load_on_the_hinge_of_a_loose_rod_leaves_it_its_derivatives() {
    // The hinge takes the whole force, so the stiffness moves nothing.
    let mut solver = solver(
        "parameters.a = 1\nbase.support = 'free'\nrod = { length = 1, stiffness = ['1.362*a', '1.29*a', 'a'] }
         tip = { support = 'hinged', axis = [0.3704, -0.7555, 0.9602], force = [0.5207, 0.3015, 0.009851] }",
    );
    solver.solve().unwrap();
    assert_near(&solver.jacobian(&["a"]).unwrap().columns[0], &[0.0; 6], 1e-9);
}
