//! Every refusal names its key, its line and its cause.

use crate::{assert_near, solve, tip, unit_rod};
use lepage::{ErrorKind, Problem};

const MATERIAL: &str = "[rod]\nlength = 1\nyoungs_modulus = 1\npoisson_ratio = 0.3\n";
const FILAMENT: &str = "[filament]\nlength = 1\n[[factor]]\nname = 'x'\nstrain = 'w'\n";

/// The fault is on the last line.
#[track_caller]
pub fn assert_refused(text: &str, key: &str, words: &str) {
    let error = Problem::from_toml(text).and_then(|problem| problem.solve()).unwrap_err();
    let found = (error.kind(), error.key().unwrap_or(""), error.line(), error.to_string().contains(words));
    assert_eq!(found, (ErrorKind::BadInput, key, Some(text.lines().count()), true), "{error}");
}

#[test]
fn wrong_keys_and_values_of_a_rod() {
    for (rest, key, words) in [
        ("curvatur = [0, 0, 0]", "rod.curvatur", "did you mean `curvature`"),
        ("[tips]", "tips", "did you mean `tip`"),
        ("model = 'coserat'", "rod.model", "did you mean \"cosserat\""),
        ("planar = 'yes'", "rod.planar", "true or false"),
        ("planar = true\ncurvature = ['s', 0, 0]", "rod.curvature", "planar"),
        ("curvature = [0, 'sqrt(s - 0.5)', 0]", "rod.curvature", "undefined at s ="),
        ("youngs_modulus = 3", "rod.youngs_modulus", "one or the other"),
        ("mass_per_length = -1", "rod.mass_per_length", "negative"),
        ("[tip]\nforce = [1, 2]", "tip.force", "list of 3"),
        ("[tip]\nforce = [nan, 0, 0]", "tip.force", "finite"),
        ("[tip]\nforce = ['s', 0, 0]", "tip.force", "cannot depend on `s`"),
        ("[tip]\nforce = ['2*Fx', 0, 0]", "tip.force", "`Fx`"),
        ("[tip]\nforce = ['2 mm', 0, 0]", "tip.force", "wrong kind"),
        ("[tip]\nforce = ['2 kn', 0, 0]", "tip.force", "`kN`"),
        ("[tip]\nforce = [2 N, 0, 0]", "", "not valid TOML"),
        ("[tip]\nforce = ['200 g * 9.81', 0, 0]", "tip.force", "a unit within a formula"),
        ("curvature = [0, '8 deg*(1 - s)', 0]", "rod.curvature", "a unit within a formula"),
        ("curvature = [0, 'ln(2)', 0]", "rod.curvature", "did you mean `log`"),
        ("[[energy]]\ndensity = 'x^2'", "energy.density", "`r1`"),
        ("mass_per_length = 0,25", "", "decimals follow a point"),
        ("mass_per_length = .25", "", "a digit on both sides"),
        ("mass_per_length = “2 g/m”", "", "typographic"),
        ("mass_per_length =\u{a0}2", "", "no-break space"),
        ("curvature = (0, 1, 0)", "", "square brackets"),
        ("[parameters]\nF = '2 mm'\n[tip]\nforce = ['F', 0, 0]", "tip.force", "wrong kind"),
        ("[parameters]\nF = 0\n[tip]\nforce = ['1/F', 0, 0]", "tip.force", "finite"),
        ("[base]\nrotation = [[1, 0, 0], [0, 1, 0], [0, 0, -1]]", "base.rotation", "not a rotation"),
        ("[[load]]\nforce = [1, 0, 0]\nat = 1.5", "load.at", "beyond the tip"),
        ("[[load]]\nforce_per_length = [1, 0, 0]\nfrom = 0.6\nto = 0.5", "load.to", "before `from`"),
        ("[[tendon]]\noffset = [0.1, 0]\ntension = -1", "tendon.tension", "cannot push"),
        ("[[tendon]]", "tendon.offset", "missing"),
        ("[[energy]]\nat = 1\npotential = 'u1^2'", "energy.potential", "strain"),
        ("[[energy]]\ndensity = 'r'", "energy.density", "a vector of 3"),
        ("[parameters]\nL = 2", "parameters.L", "only if the length"),
        ("[parameters]\nsin = 2", "parameters.sin", "Rename"),
        ("[parameters]\nqw = 2", "parameters.qw", "column"),
        ("[parameters]\na = '2*a'", "parameters.a", "depends on itself"),
        ("[[energy]]\ndensity = 'r1'\n[parameters]\nr1 = 2", "parameters.r1", "Rename"),
    ] {
        assert_refused(&unit_rod(rest), key, words);
    }
}

#[test]
fn impossible_sections() {
    assert_refused("[rod]\nstiffness = [1, 1, 1]\nlength = 0", "rod.length", "positive");
    assert_refused("[rod]\nlength = 1\nstiffness = [1, 0, 1]", "rod.stiffness", "positive");
    assert_refused(
        "[rod]\nlength = 1\nstiffness = [[1, 2, 0], [2, 1, 0], [0, 0, 1]]",
        "rod.stiffness",
        "positive definite",
    );
    assert_refused("[rod]\nlength = 1\nstiffness = [[1, 0.1, 0], [0, 1, 0], [0, 0, 1]]", "rod.stiffness", "symmetric");
    assert_refused("[rod]\nlength = 1\nradius = 1\nyoungs_modulus = 1\npoisson_ratio = 2", "rod.poisson_ratio", "0.5");
    assert_refused(&format!("{MATERIAL}radius = '0.1 - 0.2*s'"), "rod.radius", "at s = 0.5");
    assert_refused(&format!("{MATERIAL}radius = 1\ninner_radius = 1"), "rod.inner_radius", "less than the radius");
    assert_refused("[rod]\nstiffness = [1, 1, 1]\n[[segment]]\nlength = -1", "segment.length", "positive");
}

#[test]
fn wrong_filaments() {
    let with_energy = |rest: &str| format!("[[energy]]\ndensity = 'dot(w, w)'\n{FILAMENT}{rest}");
    assert_refused(&with_energy("group = 'SO(4)'"), "factor.group", "generators");
    assert_refused(
        &with_energy("generators = [[[0, 1], [0, 0]], [[0, 0], [1, 0]]]"),
        "factor.generators",
        "not closed",
    );
    assert_refused(&with_energy("generators = [[[0, 1], [0, 0]], [[0, 2], [0, 0]]]"), "factor.generators", "dependent");
    assert_refused(&with_energy("group = 'R(2)'\nbase = 1"), "factor.base", "a vector of 2");
    assert_refused(&format!("{FILAMENT}group = 'R(2)'\n[[energy]]\ndensity = 'w1^2'"), "energy.density", "strain w2");
}

#[test]
fn energies_without_a_minimum_fail_in_words() {
    for (density, words) in [("w^2 - exp(4*x)", ""), ("-w^2", "bounded below"), ("w^2 + sqrt(-1 - x^2)", "energy 1")] {
        let error = Problem::from_toml(&format!("{FILAMENT}group = 'R(1)'\n[[energy]]\ndensity = '{density}'"))
            .unwrap()
            .solve()
            .unwrap_err();
        assert!(error.kind() != ErrorKind::BadInput && error.to_string().contains(words), "{density}: {error}");
    }
}

#[test]
fn parameters_may_refer_to_each_other_and_to_the_length() {
    let rod = "[rod]\nlength = 'len'\nstiffness = [1, 1, 1]\ncurvature = [0, 'bend', 0]";
    let shape = solve(&format!("[parameters]\nbend = 'angle/L'\nangle = '90 deg'\nlen = '2*m'\nm = '0.5 m'\n{rod}"));
    assert_near(&tip(&shape), &[std::f64::consts::FRAC_2_PI, 0.0, std::f64::consts::FRAC_2_PI], 1e-8);
}

#[test]
fn keys_without_effect_draw_a_note() {
    assert!(solve(&unit_rod("[environment]\ngravity = [1, 0, 0]")).notes[0].contains("Gravity has no effect"));
    assert!(solve(&unit_rod("axial_stiffness = [1, 1, 1]")).notes[0].contains("cosserat"));
}

#[test]
fn a_spring_that_is_far_too_stiff_for_its_length_is_named() {
    let birod = lepage::Example::named("birod").unwrap().text.replace("length = 1\n", "length = 1e4\n");
    let refusal = Problem::from_toml(&birod).unwrap().solve().unwrap_err().to_string();
    assert!(refusal.contains("scale") && refusal.contains("a spring is"), "{refusal}");
}
