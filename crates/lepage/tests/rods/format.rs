//! Definitions, copies, strands, integrals and outputs.

use crate::bad_input::assert_refused;
use crate::{assert_near, solve, tip, unit_rod};
use lepage::{Energy, Factor, Filament, Integral, Problem, Solver, Strand};
use std::f64::consts::TAU;

const ONE_ROD: &str = "[filament]\nlength = 1\n[[factor]]\nname = 'g'\ngroup = 'SE(3)'\nstrain = 'x'\n";
const ANGLE: &str = "[filament]\nlength = 1\n[[factor]]\nname = 'a'\ngroup = 'SO(2)'\nstrain = 'w'\n[[energy]]\ndensity = '(w - 1)^2'\n";

#[test]
fn a_strand_on_a_factor_is_a_rod_in_either_model() {
    let section = "width = 0.1\nheight = 0.2\nyoungs_modulus = 5e4\npoisson_ratio = 0.3\ncurvature = ['s', 0.5, 1]\n";
    for model in ["model = 'kirchhoff'\n", "model = 'cosserat'\n"] {
        let rod = solve(&format!("[rod]\nlength = 1\n{section}{model}[tip]\nforce = [3, -2, -1]"));
        // A factor before it, so that the strand's strains are not the first.
        let load = "[[energy]]\nat = 1\npotential = '-dot([3, -2, -1], position(g))'";
        let factors = format!("{ANGLE}internal = true\n{}", ONE_ROD.split_once("1\n").unwrap().1);
        let filament = solve(&format!("{factors}[[strand]]\nfactor = 'g'\n{section}{model}{load}"));
        let strand = &filament.strands[0];
        assert_near(strand.position.as_flattened(), rod.position.as_flattened(), 1e-7);
        assert_near(strand.quaternion.as_flattened(), rod.quaternion.as_flattened(), 1e-7);
        strand.force.iter().for_each(|force| assert_near(force, &[3.0, -2.0, -1.0], 1e-6));
        assert_near(&strand.moment[0], &rod.base.unwrap().moment, 1e-6);
    }
}

#[test]
fn a_centreline_is_the_integral_of_a_frame() {
    let filament = Problem::filament(Filament::new().length(1))
        .definition("tangent", "R*[0, 0, 1]")
        .factor(Factor::new().name("R").group("SO(3)").strain("u"))
        .integral(Integral::new().name("r").rate("tangent").base([0, 0, 2]))
        .strand(Strand::new().factor("R").position("r").stiffness([1.0, 1.0, 0.8]))
        .energy(Energy::new().density("-7*tangent1"))
        .output("height", "r3 - 2")
        .output("bending", "stress(u2)");
    let (shape, rod) = (filament.solve().unwrap(), solve(&unit_rod("[tip]\nforce = [7, 0, 0]")));
    assert_near(&shape.integrals["r"][100].to_vec(), &[tip(&rod)[0], 0.0, tip(&rod)[2] + 2.0], 1e-8);
    assert_near(&shape.outputs["height"][40].to_vec(), &rod.position[40][2..], 1e-8);
    assert_near(&shape.outputs["bending"][0].to_vec(), &[7.0 * tip(&rod)[2]], 1e-7);

    let model = filament.compile().unwrap();
    assert_eq!(model.tip_names()[9..], ["r1", "r2", "r3", "height", "bending"]);
    let at_tip: Vec<f64> = Solver::new(&model).solve().unwrap().tip_entries().collect();
    assert_near(&at_tip[12..], &[tip(&rod)[2], 0.0], 1e-8);
}

#[test]
fn integrals_are_resolved_where_the_state_is_plain() {
    let integrals = "[[integral]]\nname = 'phase'\nrate = '300*w'\n[[integral]]\nname = 'wave'\nrate = 'cos(phase)'\n\
                     [[integral]]\nname = 'corner'\nrate = 'abs(a - 0.3)'";
    let shape = solve(&format!("{ANGLE}{integrals}"));
    for (i, s) in shape.s.iter().enumerate() {
        assert_near(&shape.integrals["wave"][i].to_vec(), &[(300.0 * s).sin() / 300.0], 1e-8);
    }
    assert_near(&shape.integrals["corner"][100].to_vec(), &[0.29], 1e-8);
}

#[test]
fn copies_and_definitions_are_what_they_stand_for() {
    let short = "[parameters]\nn = 3\n[definitions]\n'around(j)' = '2*pi*j/n'\n[[tendon]]\ncopies = 'n'\nradius = 0.1\n\
                 angle = 'around(i)'\ntension = '[4, 1, 0][i]'";
    let tendon = |(i, tension): (u32, u32)| {
        format!("[[tendon]]\nradius = 0.1\nangle = {}\ntension = {tension}\n", TAU * f64::from(i) / 3.0)
    };
    let long = [(1, 4), (2, 1), (3, 0)].map(tendon).concat();
    assert_near(&tip(&solve(&unit_rod(short))), &tip(&solve(&unit_rod(&long))), 1e-12);
    let model = Problem::from_toml(&unit_rod(short)).unwrap().compile().unwrap();
    assert!(model.parameter_index("n").unwrap_err().to_string().contains("counts copies"));
}

#[test]
fn the_newer_functions_leave_their_names_free() {
    let text = "[parameters]\nposition = 2\nturn = 3\nstress = 1\n[[energy]]\ndensity = '-position*turn*stress*u2'";
    assert_near(&solve(&unit_rod(text)).strain[0][3..], &[0.0, 6.0, 0.0], 1e-9);
}

#[test]
fn mistakes_are_named() {
    let strand = format!("{ONE_ROD}[[strand]]\nfactor = 'g'\n");
    for (start, rest, key, words) in [
        (ANGLE, "[definitions]\nb = 'c'\nc = '2*b'\n[outputs]\nd = 'b'", "outputs.d", "depends on itself"),
        (ANGLE, "[definitions]\nb = 'ww'\n[outputs]\nd = 'b'", "outputs.d", "definition of `b`, unknown name `ww`"),
        (ANGLE, "[definitions]\n'f(x)' = 'x'\n[outputs]\nd = 'f(1, 2)'", "outputs.d", "defined as f(x)"),
        (ANGLE, "[definitions]\nw = 1", "definitions.w", "Rename"),
        (ANGLE, "[outputs]\nenergy = 'a'", "outputs.energy", "second column"),
        (ANGLE, "[outputs]\nd = 'log(0.5 - a)'", "outputs.d", "not finite at s ="),
        (ANGLE, "[outputs]\nd = 'stress(a)'", "outputs.d", "applies to a strain"),
        (ANGLE, "[[integral]]\nname = 'b'\nrate = '1/(a - 0.3)^2'", "integral.rate", "near s = 0.3"),
        (ANGLE, "[[integral]]\nname = 'b'\nrate = 'a'\n[[energy]]\ndensity = 'b'", "energy.density", "a factor R(n)"),
        (ANGLE, "[[energy]]\ndensity = 'i*a'", "energy.density", "`copies`"),
        (ANGLE, "copies = 2.5", "energy.copies", "whole number"),
        (ANGLE, "[[strand]]\nfactor = 'a'", "strand.factor", "SE(3) or SO(3)"),
        (
            ANGLE,
            "[[strand]]\nposition = [0, 0, 's']\nrotation = '2*turn([0, 0, 1], a)'",
            "strand.rotation",
            "not a rotation",
        ),
        (ONE_ROD, "copies = 3\n[[energy]]\ndensity = 'x[7][1]'", "energy.density", "from 1 to 3"),
        (ONE_ROD, "copies = 3\n[[energy]]\ndensity = 'norm(x)'", "energy.density", "choose one"),
        (&strand, "curvature = [1, 0, 0]", "strand.curvature", "no effect"),
    ] {
        assert_refused(&format!("{start}{rest}"), key, words);
    }
}

#[test]
fn doubtful_results_draw_a_note() {
    let rod = "[rod]\nlength = 1\nradius = 0.1\nstiffness = [1, 1, 1]\nplanar = true\n";
    for (rest, words) in [
        ("[tip]\nmoment = [0, 2, 0]", None),
        ("[tip]\nmoment = [0, 6, 0]", Some("strained by 60%")),
        ("curvature = [0, 6, 0]", None),
        ("[[tendon]]\nradius = 0.1\nangle = 180\ntension = 0", Some("\"180 deg\"")),
        ("curvature = [0, '12*s', 0]", Some("tighter than its own radius")),
        ("model = 'cosserat'\naxial_stiffness = [1, 1, 1]\n[tip]\nforce = [0, 0, 0.8]", Some("strained by 80%")),
    ] {
        let notes = solve(&format!("{rod}{rest}")).notes;
        assert_eq!(notes.len(), usize::from(words.is_some()), "{notes:?}");
        assert!(words.is_none_or(|words| notes[0].contains(words)), "{notes:?}");
    }
}

#[test]
fn long_chains_and_flat_sums_are_read() {
    // Each parameter waits for the next in the file. The rod is an arc of that curvature.
    let chain: String = (1..990).map(|i| format!("p{i:03} = 'p{:03} + 0.001'\n", i + 1)).collect();
    let sum = vec!["p990"; 300_000].join("+");
    for (curvature, expected) in [("p001", 0.989 + 1e-6), (&sum, 0.3)] {
        let text = crate::unit_rod(&format!("curvature = [0, '{curvature}', 0]\n[parameters]\n{chain}p990 = 1e-6"));
        let shape = crate::solve(&text);
        crate::assert_near(&crate::tip(&shape)[2..], &[f64::sin(expected) / expected], 1e-9);
    }
}
