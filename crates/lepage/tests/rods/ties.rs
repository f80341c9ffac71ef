//! Ends that are tied to each other, further fields on a rod, and energies that are singular at rest.

use crate::{assert_near, distance, has_note, solve, tip, unit_rod};
use lepage::{Equilibrium, Example, Problem, Solver, Start, Trace};
use std::f64::consts::{PI, TAU};

fn solver(text: &str) -> Solver {
    Solver::new(&Problem::from_toml(text).unwrap().compile().unwrap())
}

fn string(density: &str, tie: &str) -> String {
    format!(
        "parameters.k = 1\nfilament.length = 1\nfactor = [{{ name = 'x', strain = 'w', group = 'R(1)', base = 'free' }}]
         energy = [{{ density = 'w^2/2' }}, {{ density = '{density}' }}]\ntie = [{{ zero = '{tie}' }}]"
    )
}

fn field(shape: &Equilibrium, name: &str) -> Vec<f64> {
    shape.factors[name].configuration.iter().flat_map(|own| own.to_vec()).collect()
}

#[test]
fn a_string_on_springs_follows_a_periodic_load_and_an_antiperiodic_one() {
    for (wave, tie) in [(TAU, "tip(x) - base(x)"), (PI, "1e6*(tip(x) + base(x))")] {
        let mut solver = solver(&string(&format!("k*x^2/2 - x*cos({wave}*s + 1)"), tie));
        let shape = solver.solve().unwrap().sample(21).unwrap();
        let exact: Vec<f64> = shape.s.iter().map(|s| (wave * s + 1.0).cos() / (1.0 + wave * wave)).collect();
        assert_near(&field(&shape, "x"), &exact, 1e-8);
        assert_near(&solver.jacobian(&["k"]).unwrap().entries[0], &[-exact[20] / (1.0 + wave * wave)], 1e-9);
        assert_eq!(shape.index, Some(0));
    }
}

#[test]
fn antiperiodic_modes_buckle_in_pairs() {
    let trace = Trace::new("k", 0.0, 100.0).depth(0);
    let diagram = solver(&string("x^4 - k*x^2/2", "tip(x) + base(x)")).trace(&trace, |_, _| {}).unwrap();
    assert_near(&diagram.events.iter().map(|own| own.value).collect::<Vec<_>>(), &[PI * PI, 9.0 * PI * PI], 1e-6);
    assert!(diagram.events.iter().all(|own| own.multiplicity == 2));
}

#[test]
fn a_bow_string_bends_a_rod_into_eulers_elastica() {
    // The complete elliptic integrals for the modulus 1/2.
    let (k, e) = (1.685_750_354_812_596, 1.467_462_209_339_427);
    let chord = 2.0 * e / k - 1.0;
    let shape = solve(&unit_rod(&format!("planar = true\n[[tie]]\nzero = 'norm(tip(r) - base(r)) - {chord}'")));
    assert_near(&[distance(&tip(&shape), &[0.0; 3]), shape.energy.unwrap()], &[chord, 8.0 * k * (e - 0.75 * k)], 1e-7);
    // The string takes all of the force, and leaves none for the clamp.
    assert_near(&shape.base.unwrap().force, &[0.0; 3], 1e-7);
    assert_near(&[distance(&shape.momentum[0][..3], &[0.0; 3])], &[4.0 * k * k], 1e-6);
}

#[test]
fn ends_that_are_joined_with_half_a_turn_make_a_twisted_circle() {
    let ties =
        "[[tie]]\nzero = 'tip(r) - base(r)'\n[[tie]]\nzero = 'log(relative(base(R)*turn([0, 0, 1], pi), tip(R)))'";
    let mut solver = solver(&unit_rod(ties));
    let solution = solver.solve_from(&Start::from_strain("[6*sin(3*s), 6*cos(3*s), 3]")).unwrap();
    assert_near(&[solution.energy().unwrap(), solution.topology().unwrap().link], &[2.4 * PI * PI, 0.5], 1e-7);
    assert_eq!(solution.index(), Some(0));
}

#[test]
fn a_tie_that_makes_no_sense_is_refused() {
    for (zero, words) in
        [("tip(u) - base(u)", "strain"), ("tip(r) - r", "at which end"), ("[tip(r1), 0]", "every entry")]
    {
        let error = Problem::from_toml(&unit_rod(&format!("[[tie]]\nzero = '{zero}'"))).unwrap().compile().unwrap_err();
        assert!(error.to_string().contains(words) && error.key() == Some("tie.zero"), "{error}");
    }
}

#[test]
fn a_rod_carries_a_further_field() {
    // A core whose ends cannot turn does not bend, so its bond adds to the stiffness: u2 = M / (1 + c).
    let text = unit_rod(
        "planar = true\n[parameters]\nc = 3\n[tip]\nmoment = [0, 2, 0]
         [[factor]]\nname = 'phi'\nstrain = 'w'\ngroup = 'SO(2)'\ntip = 0\n[[energy]]\ndensity = 'c*(w - u2)^2/2'",
    );
    let mut solver = solver(&text);
    let shape = solver.solve().unwrap().sample(11).unwrap();
    assert_near(&tip(&shape), &[2.0 * (1.0 - 0.5f64.cos()), 0.0, 2.0 * 0.5f64.sin()], 1e-8);
    assert_near(&shape.factors["phi"].momentum[5].to_vec(), &[-1.5], 1e-8);
    assert_near(&[solver.jacobian(&["c"]).unwrap().columns[0][4]], &[-2.0 / 16.0], 1e-8);
    assert_eq!(solver.model().tip_names().last().unwrap(), "phi");
    let again = solver.solve_from(&Start::from_result(shape.clone())).unwrap().tip().unwrap().position;
    assert_near(&again, &tip(&shape), 1e-8);
    assert!(Problem::from_toml(&text).unwrap().derive().unwrap().text().contains("phi' = w"));
}

/// Sadowsky found that the band has one singular point, where its rulings cross the midline at 45°.
#[test]
fn the_rulings_of_a_moebius_band_meet_its_singular_point_at_45_degrees() {
    let mut solver = solver(Example::named("moebius").unwrap().text);
    let cold = solver.solve().unwrap().sample(101).unwrap();
    let solution = solver.solve_from(&Start::from_strain("[0, 7, 7*cos(2*pi*s)]")).unwrap();
    assert_near(&[solution.topology().unwrap().link], &[0.5], 1e-6);
    for band in [cold, solution.sample(101).unwrap()] {
        assert_near(&[0, 100].map(|i| band.strain[i][5] / band.strain[i][4]), &[1.0; 2], 1e-6);
        assert!(band.index == Some(0) && band.strain.iter().all(|own| own[4] > 0.0));
    }
}

#[test]
fn a_string_that_nothing_holds_against_its_load_has_no_equilibrium() {
    for load in ["1e-3*x", "30*x"] {
        let told = solver(&string(load, "tip(x) - base(x)")).solve().err().map(|error| error.to_string());
        assert!(told.is_some_and(|told| told.contains("without reaching a minimum")), "{load}");
    }
}

#[test]
fn a_field_far_below_the_unit_of_its_errors_draws_a_note() {
    let notes = |h: f64| {
        let text = string(&format!("(x/{h})^2/2 - x/{h}*cos(s)"), "tip(x) - base(x)");
        solve(&text.replace("w^2", &format!("(w/{h})^2"))).notes
    };
    assert!(notes(1.0).is_empty() && notes(1e-9)[0].contains("smaller unit"));
}

#[test]
fn a_tie_that_holds_what_is_held_already_draws_a_note() {
    let is_noted = |rest: &str| {
        let text = unit_rod(&format!("[[load]]\nat = 0.5\nforce = [1, 0, 0]\n{rest}"));
        has_note(&solve(&text), "not determined")
    };
    assert!(!is_noted("[[tie]]\nzero = 'tip(r1)'"));
    assert!(is_noted("[[tie]]\nzero = 'tip(r1)'\n[tip]\nsupport = 'pinned'\nslide = [0, 0, 1]"));
}

#[test]
fn entries_that_follow_from_each_other_hold_what_the_independent_ones_do() {
    let (upright, slid) = ("[tip(d31), tip(d32)]", "log(relative(base(R), tip(R)))");
    for (repeated, independent) in [("tip(d3) - base(d3)", upright), ("tip(R) - base(R)", slid)] {
        for rest in ["", "curvature = [0.7, 1.4, 0.5]", "[base]\nsupport = 'hinged'\naxis = [0, 0, 1]"] {
            let [own, expected] = [repeated, independent].map(|zero| {
                let loads = "[parameters]\nP = 6\n[tip]\nforce = ['P', 0, -2]\n[[load]]\nat = 0.5\nforce = [0, 3, 0]";
                let mut solver = solver(&unit_rod(&format!("{rest}\n{loads}\n[[tie]]\nzero = '{zero}'")));
                let shape = solver.solve().unwrap().sample(11).unwrap();
                assert!(
                    shape.index == Some(0) && !has_note(&shape, "not determined"),
                    "{zero}, {rest}: {:?}",
                    shape.notes
                );
                [&tip(&shape)[..], &solver.jacobian(&["P"]).unwrap().columns[0][..3]].concat()
            });
            assert_near(&own, &expected, 1e-7);
        }
    }
}

#[test]
fn ties_that_cannot_hold_together_fail() {
    for zero in ["[tip(r1) - 0.1, tip(r1) - 0.2]", "tip(d3) - 0.5*base(d3)", "[tip(r1)^2, tip(r2)]"] {
        let text = unit_rod(&format!("[tip]\nforce = [1, 0, 0]\n[[tie]]\nzero = '{zero}'"));
        let told = solver(&text).solve().err().map(|error| error.to_string());
        assert!(told.is_some_and(|told| told.contains("Ties must agree")), "{zero}");
    }
}

#[test]
fn such_entries_close_a_wide_gap_and_turn_with_a_base() {
    for zero in ["tip(R) - base(R)", "tip(d3) - base(d3)"] {
        for base in ["clamped", "pinned"] {
            let shape = solve(&format!(
                "rod = {{ length = 1, stiffness = [5, 1, 5], curvature = [0, 2.5, 0] }}
                 base.support = '{base}'\ntie = [{{ zero = '{zero}' }}]"
            ));
            assert_near(&[shape.energy.unwrap(), distance(&tip(&shape), &[0.0; 3])], &[3.125, 1.0], 1e-8);
        }
    }
    let arch = solve("rod = { length = 1, stiffness = [2, 1, 2] }\ntie = [{ zero = 'tip(d3) + base(d3)' }]");
    assert_near(&[arch.energy.unwrap()], &[PI * PI / 2.0], 1e-8);
}
