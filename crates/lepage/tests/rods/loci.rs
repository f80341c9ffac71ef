//! Events in two parameters, and what else a diagram gives.

use crate::{assert_near, integral, tip};
use lepage::{BranchEnd, Diagram, EventKind, Example, Problem, Solver, Start, Trace};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

fn solver(text: &str) -> Solver {
    Solver::new(&Problem::from_toml(text).unwrap().compile().unwrap())
}

fn traced(text: &str, trace: Trace) -> Diagram {
    solver(text).trace(&trace, |_, _| {}).unwrap()
}

fn column(stiffness: &str, rest: &str) -> String {
    format!(
        "parameters = {{ P = 0, b = 1 }}\nrod = {{ length = 1, stiffness = {stiffness} }}\ntip.force = [{rest}, '-P']"
    )
}

#[test]
fn the_load_of_a_column_follows_its_length() {
    let text =
        "parameters = { P = 0, l = 1 }\nrod = { length = 'l', stiffness = [1, 1, 0.8] }\ntip.force = [0, 0, '-P']";
    let diagram = traced(text, Trace::new("P", 0.0, 30.0).depth(0).follow("l", 1.0, 0.5));
    for (locus, order) in diagram.loci.iter().zip([1.0, 3.0]) {
        assert_eq!((locus.kind, locus.end), (EventKind::Bifurcation, BranchEnd::Range));
        for own in &locus.points {
            assert_near(&[own.point.value], &[(order * FRAC_PI_2 / own.second).powi(2)], 1e-7);
            assert_eq!(own.point.index, Some(order as usize - 1));
        }
    }
    let last = |k: usize| diagram.loci[k].points.last().unwrap();
    assert_eq!((last(0).second, last(1).point.value), (0.5, 30.0));
}

#[test]
fn michells_twist_follows_the_torsional_stiffness() {
    let ring = "parameters = { P = 0, C = 1 }\nrod = { length = 1, stiffness = [1, 1, 'C'] }\ntip = { support = 'ring', twist = 'P' }";
    let locus = &traced(ring, Trace::new("P", 0.0, 15.0).depth(0).follow("C", 1.0, 2.0)).loci[0];
    assert_eq!(locus.points.last().unwrap().second, 2.0);
    locus.points.iter().for_each(|own| assert_near(&[own.point.value], &[TAU * 3f64.sqrt() / own.second], 1e-6));
}

#[test]
fn the_folds_of_two_tubes_meet_in_a_cusp() {
    // Their relative twist is a pendulum, which can first snap where k L √(EI/GJ) is π/2.
    let diagram = traced(Example::named("snap-map").unwrap().text, Trace::new("alpha", 0.0, TAU).follow("k", 9.0, 5.0));
    for (locus, other) in diagram.loci.iter().zip(diagram.events.iter().rev()) {
        let ([cusp], last) = (&locus.cusps[..], locus.points.last().unwrap()) else { panic!("{:?}", locus.cusps) };
        assert_near(&[cusp.value, cusp.second], &[PI, FRAC_PI_2 / 0.2 / 1.25f64.sqrt()], 1e-7);
        assert_near(&[last.point.value, last.second], &[other.value, 9.0], 1e-7);
    }
}

#[test]
fn an_event_that_cannot_be_followed_says_why() {
    for (stiffness, force, words) in
        [("[3, 1, 1]", "'b - 1', 0", "imperfect"), ("['b', 1, 1]", "0, 0", "parts its modes")]
    {
        let diagram = traced(&column(stiffness, force), Trace::new("P", 0.0, 3.0).follow("b", 1.0, 2.0));
        assert!(diagram.loci[0].end == BranchEnd::Stalled && diagram.branches.len() > 1);
        assert!(
            diagram.notes.iter().any(|note| note.contains("Locus 0") && note.contains(words)),
            "{:?}",
            diagram.notes
        );
    }
    let same = Trace::new("P", 0.0, 3.0).follow("P", 1.0, 2.0);
    assert!(solver(&column("[1, 1, 1]", "0, 0")).trace(&same, |_, _| {}).is_err());
}

#[test]
fn every_point_and_event_gives_its_equilibrium_after_being_saved() {
    for (name, to) in [("column", 25.0), ("arch", 15.0)] {
        let mut solver = solver(Example::named(name).unwrap().text);
        let saved = serde_json::to_string(&solver.trace(&Trace::new("P", 0.0, to), |_, _| {}).unwrap()).unwrap();
        let diagram: Diagram = serde_json::from_str(&saved).unwrap();
        for (number, branch) in diagram.branches.iter().enumerate() {
            for (place, point) in branch.points.iter().enumerate() {
                let solution = solver.solve_at(&diagram, number, place).unwrap();
                assert_near(&solution.pose_at(0.5 * point.length.unwrap()).unwrap().position, &point.middle[..3], 1e-4);
                assert_near(&[solution.energy().unwrap()], &[point.energy.unwrap()], 1e-7);
            }
        }
    }
}

#[test]
fn a_point_starts_a_solve_or_a_trace_on_its_own_branch() {
    let text = column("[30, 1, 1]", "0, 0");
    let diagram = traced(&text, Trace::new("P", 0.0, 25.0).switch_at([1]));
    assert!(diagram.branches.len() == 3 && diagram.branches[1].from_event == Some(1));
    let (start, mut solver) = (Start::from_point(&diagram, 1, 5).unwrap(), solver(&text));
    solver.set("P", 36.0).unwrap();
    // The second mode is three of the first, each a third as long.
    let height = crate::load_path::buckled(4.0)[1];
    let solution = solver.solve_from(&start).unwrap();
    assert_near(&solution.tip().unwrap().position[2..], &[height], 1e-7);
    assert!(solution.index() > Some(0));
    let onwards = solver.trace(&Trace::new("P", 30.0, 36.0).start(start.clone()).depth(0), |_, _| {}).unwrap();
    assert_near(&onwards.branches[0].points.last().unwrap().tip[2..3], &[height], 1e-7);
    let other = self::solver(Example::named("clamped-strip").unwrap().text).solve_from(&start).map(drop);
    assert!(other.unwrap_err().to_string().contains("another problem"));
}

#[test]
fn steps_are_as_short_as_asked() {
    let diagram = traced(&column("[3, 1, 1]", "0, 0"), Trace::new("P", 0.0, 5.0).max_step(0.005).max_work(0));
    // The step after an event sets out a little beyond it.
    assert!(diagram.branches[0].points.windows(2).all(|pair| pair[1].value - pair[0].value < 0.005 * 5.0 * 1.25));
    assert!(diagram.branches.len() == 1 && diagram.notes[0].contains("limit of work"));
}

#[test]
fn a_formula_is_read_off_each_point_and_checked_first() {
    let text = column("[3, 1, 1]", "0, 0");
    let diagram = traced(&text, Trace::new("P", 0.0, 4.0).check_formula("z/L"));
    let last = *diagram.evaluate("P*b + z/L + base3").unwrap()[1].last().unwrap();
    assert_near(&[last], &[crate::load_path::buckled(4.0)[1]], 1e-7);
    let refused = solver(&text).trace(&Trace::new("P", 0.0, 4.0).check_formula("zz"), |_, _| panic!("it has begun"));
    assert!(refused.unwrap_err().to_string().contains("`zz`"));
}

#[test]
fn outputs_read_the_link_the_twist_and_the_writhe() {
    let ring = "parameters.P = 0\nrod = { length = 1, stiffness = [1, 1, 1] }\ntip = { support = 'ring', twist = 'P' }
        outputs = { Lk = 'link', Wr = 'writhe', Tw = 'twist', own = 'u3/(2*pi)' }";
    let diagram = traced(ring, Trace::new("P", 10.0, 11.0).max_points(45));
    let most = |formula: &str| {
        diagram.evaluate(formula).unwrap().concat().into_iter().fold(0.0, |most: f64, x| most.max(x.abs()))
    };
    assert!(most("Lk - P/(2*pi)") < 1e-5 && most("Tw - own") < 1e-8 && most("Wr") > 0.01);
    let shadowed =
        crate::solve("parameters.twist = 3\nrod = { length = 1, stiffness = [1, 1, 1] }\noutputs.a = 'twist'");
    assert_eq!(shadowed.outputs["a"][0].to_vec(), [3.0]);
}

#[test]
fn an_array_of_strains_is_a_start() {
    let rows: Vec<_> = (0..=50).map(|i| vec![0.0, 10.0 * (2.0 * TAU * f64::from(i) / 50.0).cos(), 0.0]).collect();
    let mut solver = solver(&crate::unit_rod("planar = true\n[tip]\nsupport = 'clamped'\nposition = [0, 0, 0.8]"));
    let energy = solver.solve_from(&Start::from_strains(rows).accept_unstable(true)).unwrap().energy().unwrap();
    // Two waves of half the length have four times the energy of one.
    assert_near(&[energy], &[4.0 * solver.solve().unwrap().energy().unwrap()], 1e-7);
}

fn spring(potential: &str, base: &str) -> String {
    format!(
        "parameters = {{ a = 0, b = 0 }}\nfilament.length = 1\nfactor = [{{ name = 'x', strain = 'w', group = 'R(1)', base = '{base}' }}]
         energy = [{{ density = 'w^2/2' }}, {{ {potential} }}]"
    )
}

#[test]
fn the_three_cusps_of_a_butterfly_are_told_apart() {
    // The third derivative of x⁶/6 − c x⁴/4 + b x²/2 − a x vanishes at 0, and where x² = 0.3 c, which gives b = 0.45 c².
    for c in [0.1, 0.3, 1.0] {
        let potential = format!("x^6/6 - {c}*x^4/4 + b*x^2/2 - a*x");
        let at_tip = spring(&format!("at = 1, potential = '{potential} - x^2/2'"), "identity");
        for text in [at_tip, spring(&format!("density = '({potential})/10'"), "free")] {
            let diagram = traced(&text, Trace::new("a", -3.0, 3.0).depth(0).follow("b", -1.0, 2.0));
            let found: Vec<f64> = diagram.loci[0].cusps.iter().map(|cusp| cusp.second).collect();
            assert_near(&found, &[0.45 * c * c, 0.0, 0.45 * c * c], 1e-7);
        }
    }
}

#[test]
fn an_event_and_a_point_of_its_locus_are_starts_that_have_the_diagrams_index() {
    let text = Example::named("snap-map").unwrap().text;
    let diagram = traced(text, Trace::new("alpha", 0.0, TAU).follow("k", 9.0, 5.0));
    let events = diagram
        .events
        .iter()
        .map(|own| (Start::from_point(&diagram, 0, own.point), diagram.parameters_at(0, own.point)));
    for (start, parameters) in events.chain([(Start::from_locus(&diagram, 1, 3), diagram.parameters_on_locus(1, 3))]) {
        let mut solver = solver(text);
        parameters.unwrap().iter().for_each(|(name, &value)| solver.set(name, value).unwrap());
        let solution = solver.solve_from(&start.unwrap()).unwrap();
        assert_eq!(solution.index(), Some(0));
        assert!(solution.notes().iter().any(|note| note.contains("critical modes")));
    }
}

#[test]
fn an_unstable_start_stays_on_its_branch_past_bifurcations() {
    let text = column("[0.5, 1, 0.8]", "0, 0");
    let (diagram, mut solver) = (traced(&text, Trace::new("P", 0.0, 5.0).depth(0)), solver(&text));
    solver.set("P", 30.0).unwrap();
    let solution =
        solver.solve_from(&Start::from_point(&diagram, 0, diagram.branches[0].points.len() - 1).unwrap()).unwrap();
    // The critical loads are odd squares times π²/4 and times π²/8.
    assert_eq!(solution.index(), Some(4));
    assert_near(&solution.tip().unwrap().position, &[0.0, 0.0, 1.0], 1e-9);
}

#[test]
fn the_bifurcation_of_a_shallow_arch_is_followed_past_its_fold() {
    let arch = "parameters = { F = 0, k = 0.8 }\nload = [{ at = 0.5, force = ['F', 0, 0] }]
        rod = { length = 1, model = 'cosserat', planar = true, stiffness = [1, 1, 1], axial_stiffness = [inf, inf, 1e4], curvature = [0, 'k', 0] }
        base = { support = 'hinged', axis = [0, 1, 0], rotation = [0, '-k/2', 0] }\ntip = { support = 'hinged', axis = [0, 1, 0] }";
    let diagram = traced(arch, Trace::new("F", 0.0, 100.0).depth(0).follow("k", 0.8, 0.4));
    let last = diagram.loci[0].points.last().unwrap();
    // By shooting, with the determinant of the antisymmetric variations.
    assert_near(&[last.point.value, last.second], &[6.478536, 0.4], 2e-6);
}

#[test]
fn a_start_beside_a_bifurcation_keeps_to_its_branch() {
    let problem = Problem::from_toml(Example::named("column").unwrap().text).unwrap();
    let mut solver = Solver::new(&problem.compile().unwrap());
    let diagram = solver.trace(&Trace::new("P", 0.0, 6.0), |_, _| {}).unwrap();
    // The elastica whose tip has turned by a right angle.
    let k = integral(|t| FRAC_PI_2 / (1.0 - 0.5 * (FRAC_PI_2 * t).sin().powi(2)).sqrt());
    solver.set("P", k * k).unwrap();
    let side = diagram.branches[1].points[9].tip[0].signum();
    for point in 1..9 {
        let start = Start::from_point(&diagram, 1, point).unwrap().accept_unstable(true);
        let shape = solver.solve_from(&start).unwrap().sample(2).unwrap();
        assert_near(&tip(&shape)[..1], &[side * 2f64.sqrt() / k], 1e-7);
    }
}

#[test]
fn a_straight_column_is_followed_down_through_its_bifurcations() {
    let mut solver = solver(
        "parameters.P = 60\nrod = { length = 1, stiffness = [0.5, 1, 1] }
         tip = { force = [0, 0, '-P'], support = 'pinned', slide = [0, 0, 1] }",
    );
    solver.solve_from(&Start::from_strain("[0, 0, 0]").accept_unstable(true)).unwrap();
    solver.set("P", 33.0).unwrap();
    // tan k = k at k² = 20.19 and 59.68, and each plane buckles at its stiffness times those.
    let shape = solver.solve_warm().unwrap().sample(2).unwrap();
    assert_near(&tip(&shape), &[0.0, 0.0, 1.0], 1e-9);
    assert_eq!(shape.index, Some(3));
}

#[test]
fn a_start_keeps_to_its_arm_however_small_that_is_and_wherever_the_parameter_has_its_zero() {
    // The uniform solutions have x² = (P − offset) / c.
    for (c, offset) in [(1.0, 0.0), (1e6, 0.0), (1.0, 1e4)] {
        let mut solver = solver(&format!(
            "parameters.P = {}\nfilament.length = 1\nfactor = [{{ name = 'x', strain = 'w', group = 'R(1)', base = 'free' }}]
             energy = [{{ density = '50*w^2' }}, {{ density = '{c}*x^4/4 - (P - {offset})*x^2/2', load = false }}]",
            offset + 0.5
        ));
        let sign = solver.solve().unwrap().sample(2).unwrap().factors["x"].configuration[0].to_vec()[0].signum();
        let diagram = solver.trace(&Trace::new("P", offset + 0.5, offset + 1.0), |_, _| {}).unwrap();
        solver.set("P", offset + 30.0).unwrap();
        let start = Start::from_point(&diagram, 0, 0).unwrap().accept_unstable(true);
        let shape = solver.solve_from(&start).unwrap().sample(2).unwrap();
        assert_near(&shape.factors["x"].configuration[1].to_vec(), &[sign * f64::sqrt(30.0 / c)], 1e-8);
    }
}

#[test]
fn a_bifurcation_is_followed_where_its_branch_moves_along_the_critical_mode() {
    // With y = x(1) - c, the energy is y⁴/4 + (1 + b - a) y²/2.
    for (centre, at) in [("a", (|a| a) as fn(f64) -> f64), ("a^2", |a| a * a)] {
        let text = format!(
            "parameters = {{ a = 0, b = 0 }}\ndefinitions.c = '{centre}'\nfilament.length = 1
             factor = [{{ name = 'x', strain = 'w', group = 'R(1)' }}]
             energy = [{{ density = 'w^2/2' }}, {{ at = 1, potential = '(x - c)^4/4 + (1 + b - a)*(x - c)^2/2 - x^2/2' }}]"
        );
        let locus = &traced(&text, Trace::new("a", 0.0, 4.0).depth(0).follow("b", 0.0, 1.0)).loci[0];
        assert_eq!(locus.end, BranchEnd::Range);
        for own in &locus.points {
            assert_near(&[own.point.value, own.point.tip[0]], &[1.0 + own.second, at(1.0 + own.second)], 1e-7);
        }
    }
}
