//! Bifurcation diagrams.

use crate::load_path::buckled;
use crate::{assert_near, root, unit_rod};
use lepage::{BranchEnd, Diagram, EventKind, Example, Problem, Solver, Trace};
use std::f64::consts::{PI, TAU};

fn traced(text: &str, trace: Trace) -> Diagram {
    Solver::new(&Problem::from_toml(text).unwrap().compile().unwrap()).trace(&trace, |_, _| {}).unwrap()
}

fn twisted_ring(torsion: f64) -> String {
    format!(
        "parameters.P = 0\nrod = {{ length = 1, stiffness = [1, 1, {torsion}] }}\ntip = {{ support = 'ring', twist = 'P' }}"
    )
}

fn first_values(diagram: &Diagram) -> Vec<f64> {
    diagram.events.iter().filter(|event| event.branch == 0).map(|event| event.value).collect()
}

#[test]
fn a_column_bifurcates_at_eulers_loads_onto_the_elasticas() {
    let diagram = traced(Example::named("column").unwrap().text, Trace::new("P", 0.0, 25.0));
    assert_near(&first_values(&diagram), &[1.0, 3.0, 9.0].map(|k| k * PI * PI / 4.0), 1e-8);
    assert_eq!((diagram.branches.len(), diagram.branches[0].points.last().unwrap().index), (7, Some(3)));
    assert!(
        diagram
            .branches
            .iter()
            .all(|branch| branch.end == BranchEnd::Range && branch.points.last().unwrap().value == 25.0)
    );
    for (branch, side) in diagram.branches[1..3].iter().zip([1.0, -1.0]) {
        for point in &branch.points[1..] {
            assert_near(&point.tip[..3], &[side * buckled(point.value)[0], 0.0, buckled(point.value)[1]], 1e-8);
            assert_eq!(point.index, Some(0));
        }
    }
}

#[test]
fn the_parameter_may_be_a_length_and_may_fall() {
    let text = "parameters.L = 1\nrod = { length = 'L', stiffness = [1, 1, 1] }\ntip.force = [0, 0, -1]";
    let diagram = traced(text, Trace::new("L", 1.0, 2.0));
    assert_near(&first_values(&diagram), &[PI / 2.0], 1e-8);
    assert_eq!((diagram.events[0].multiplicity, diagram.branches.len()), (2, 2));
    let back = traced(Example::named("column").unwrap().text, Trace::new("P", 4.0, 0.0).depth(0));
    assert_eq!(back.events[0].kind, EventKind::Bifurcation);
    assert_near(&first_values(&back), &[PI * PI / 4.0], 1e-9);
}

#[test]
fn a_twisted_ring_buckles_at_michells_twist() {
    let diagram = traced(Example::named("twisted-ring").unwrap().text, Trace::new("twist", 0.0, 15.0).depth(0));
    assert_near(&first_values(&diagram), &[TAU * 3f64.sqrt() / 0.8], 1e-9);
}

#[test]
fn folds_are_found_with_or_without_an_energy() {
    let moment = |angle: f64| angle - 12.0 * angle.sin().powi(3) * angle.cos();
    let slope = |a: f64| 1.0 - 36.0 * (a.sin() * a.cos()).powi(2) + 12.0 * a.sin().powi(4);
    for follower in [false, true] {
        let spring = format!(
            "planar = true\n[[energy]]\nat = 1\npotential = '-3*R[1,3]^4'\nload = false\n[tip]\nmoment = [0, 'M', 0]\nfollower = {follower}"
        );
        let diagram = traced(&format!("parameters.M = 0\n{}", unit_rod(&spring)), Trace::new("M", -0.05, 1.0));
        assert_eq!(diagram.events[0].kind, EventKind::Fold);
        assert_near(&first_values(&diagram), &[moment(root(slope, 0.0, 0.5))], 1e-9);
    }
}

#[test]
fn every_trace_ends_and_says_why() {
    // The equilibria of this energy lie on the circle x² + a² = 1.
    let circle =
        "parameters.a = 0\nfilament.length = 1\nfactor = [{ name = 'x', strain = 'w', group = 'R(1)', base = 'free' }]
        energy = [{ density = '50*w^2' }, { density = 'x^3/3 + (a^2 - 1)*x' }, { density = '0' }]";
    let start = || lepage::Start::from_result(crate::solve(&circle.replace("'0'", "'(x - 1)^2'")));
    let half = traced(circle, Trace::new("a", -0.5, 2.0).start(start()));
    assert_near(&first_values(&half), &[1.0], 1e-9);
    let limited = traced(circle, Trace::new("a", 0.0, 2.0).start(start()).max_points(5));
    assert!(
        limited.branches[0].end == BranchEnd::PointLimit
            && limited.notes.iter().any(|note| note.contains("limit of 5"))
    );

    // The two bifurcations of this energy are joined by an ellipse.
    let joined =
        traced(&circle.replace("x^3/3 + (a^2 - 1)*x", "x^4/4 + (a - 1)*(a - 3)*x^2/2"), Trace::new("a", 0.0, 4.0));
    assert_near(&joined.events.iter().map(|event| event.value).collect::<Vec<_>>(), &[1.0, 3.0], 1e-8);
    assert!(joined.branches.len() == 3 && joined.branches[1..].iter().all(|branch| branch.end == BranchEnd::Closed));

    let collapse = traced(Example::named("paper-straight").unwrap().text, Trace::new("T", 0.0, 2.0));
    assert_eq!(collapse.branches[0].end, BranchEnd::TendonCollapse);
    assert_near(&[collapse.branches[0].points.last().unwrap().value], &[1.5625], 1e-4);
}

#[test]
fn a_double_bifurcation_is_found_without_an_energy() {
    // The clamp cannot turn, so that the follower force acts as a fixed one.
    let text = "parameters.P = 1\n".to_owned()
        + &unit_rod("[tip]\nsupport = 'clamped'\nslide = [0, 0, 1]\nforce = [0, 0, '-P']\nfollower = true");
    let diagram = traced(&text, Trace::new("P", 1.0, 45.0));
    assert_near(&first_values(&diagram), &[TAU * TAU], 1e-6);
    assert_eq!((diagram.events[0].multiplicity, diagram.branches.len()), (2, 2));
    assert!(diagram.branches[1].points.last().unwrap().middle[0].abs() > 0.1);
}

#[test]
fn events_that_crowd_into_one_step_are_each_located_up_to_a_limit() {
    // Equal stiffness in shear and stretch leaves Euler's loads as they are.
    let beam = "planar = true\nmodel = 'cosserat'\naxial_stiffness = [1e5, 1e5, 1e5]
        [tip]\nsupport = 'clamped'\nposition = [0, 0, '1 - d']";
    let diagram = traced(&format!("parameters.d = 0\n{}", unit_rod(beam)), Trace::new("d", 0.0, 0.9).depth(0));
    let ratios =
        first_values(&diagram).into_iter().step_by(2).zip(1..).map(|(d, k)| 1e5 * d / (f64::from(k) * TAU).powi(2));
    assert_near(&ratios.collect::<Vec<_>>(), &[1.0; 10], 1e-7);
    assert!(diagram.branches[0].end == BranchEnd::EventLimit && diagram.notes[0].contains("20 events"));
}

#[test]
fn a_pitchfork_is_left_by_its_handle_too() {
    let diagram = traced(Example::named("column").unwrap().text, Trace::new("P", 4.0, 0.0));
    let ends = diagram.branches[1..].iter().map(|branch| branch.points.last().unwrap());
    let ends: Vec<_> = ends.inspect(|end| assert_near(&end.tip[..3], &[0.0, 0.0, 1.0], 1e-8)).collect();
    assert_eq!(ends.iter().map(|end| (end.value, end.index)).collect::<Vec<_>>(), [(0.0, Some(0)), (4.0, Some(1))]);
    let alone = traced(Example::named("column").unwrap().text, Trace::new("P", 4.0, 0.0).depth(0));
    assert!(alone.notes.iter().any(|note| note.contains("No branch reaches P = 0")));
}

#[test]
fn a_range_may_begin_and_end_where_two_places_meet() {
    let text = format!("parameters.a = 0\n{}", unit_rod("[[load]]\nat = 'a'\nforce = [1e-4, 0, 0]"));
    for [from, to] in [[0.0, 1.0], [1.0, 0.0]] {
        let points = &traced(&text, Trace::new("a", from, to)).branches[0].points;
        assert_eq!([points[0].value, points[points.len() - 1].value], [from, to]);
        points
            .iter()
            .for_each(|at| assert_near(&at.tip[..1], &[1e-4 * at.value.powi(2) * (3.0 - at.value) / 6.0], 1e-10));
    }
}

#[test]
fn under_friction_a_fold_is_where_the_branch_turns_back() {
    let text = "parameters.q = 0\nrod = { length = 1, stiffness = [1, 2, 0.8] }
        tip.force = ['17.97*q', '-6.47*q', '-9.13*q']
        tendon = [{ radius = 0.03, angle = 2.4, tension = '143*q', friction = 0.2 }]";
    let diagram = traced(text, Trace::new("q", 0.0, 0.4).depth(0));
    assert_eq!(diagram.events.iter().map(|event| event.kind).collect::<Vec<_>>(), [EventKind::Fold; 2]);
    for event in &diagram.events {
        let [before, after] = [event.point - 1, event.point + 1].map(|i| diagram.branches[0].points[i].value);
        assert!((before - event.value) * (after - event.value) > 0.0);
    }
}

#[test]
fn a_branch_with_a_neutral_mode_meets_the_next_ring_and_closes() {
    let diagram = traced(&twisted_ring(1.5), Trace::new("P", 0.0, 10.0));
    let kinds: Vec<EventKind> = diagram.events.iter().map(|event| event.kind).collect();
    assert_eq!(kinds, [EventKind::Bifurcation, EventKind::Fold, EventKind::Fold, EventKind::Bifurcation]);
    assert_eq!(diagram.branches[1].end, BranchEnd::Closed);
    // The ring passes through itself, which takes 4 pi of its twist, and is flat again at the opposite critical twist.
    assert_near(&[diagram.events[3].value], &[TAU * (2.0 - 3f64.sqrt() / 1.5)], 1e-9);
    assert_eq!([diagram.events[0].multiplicity, diagram.events[3].multiplicity], [2, 2]);
}

#[test]
fn a_short_wave_is_left_along_its_own_mode() {
    // Just past the seventh critical load, twisting is still softer than that mode, per unit of motion.
    let beam = "parameters.d = 0\ntip = { support = 'clamped', position = [0, 0, '1 - d'] }\n\
        rod = { model = 'cosserat', length = 1, radius = 0.01, youngs_modulus = 1e9, poisson_ratio = 0.3 }";
    let diagram = traced(beam, Trace::new("d", 0.0, 0.3).max_points(24));
    assert!(diagram.events.len() >= 8, "{}", diagram.events.len());
    assert!(diagram.branches.iter().all(|branch| branch.end != BranchEnd::Stalled));
}

#[test]
fn a_ring_meets_all_its_critical_twists_whatever_the_range() {
    for (torsion, to) in [(0.8, 18.0), (1.2, 15.0), (1.2, 22.0), (2.0, 15.0), (2.0, 26.0)] {
        let diagram = traced(&twisted_ring(torsion), Trace::new("P", 0.0, to).depth(0));
        let critical = (2..10).map(|n| TAU * f64::from(n * n - 1).sqrt() / torsion).filter(|&twist| twist < to);
        assert_near(&first_values(&diagram), &critical.collect::<Vec<_>>(), 1e-9 * to);
        assert_eq!(diagram.branches[0].end, BranchEnd::Range);
    }
}

#[test]
fn a_loop_closes_when_an_angle_has_come_round() {
    let diagram = traced(Example::named("ladder").unwrap().text, Trace::new("kappa", 3.0, 7.0));
    assert_eq!(diagram.branches[1].end, BranchEnd::Closed);
    assert_eq!(diagram.events.iter().filter(|event| event.branch == 1).count(), 1);
}

#[test]
fn a_round_column_that_straightens_meets_a_double_bifurcation() {
    let diagram =
        traced(&format!("parameters.P = 0\n{}", unit_rod("[tip]\nforce = [0, 0, '-P']")), Trace::new("P", 4.0, 0.0));
    assert_near(&first_values(&diagram), &[PI * PI / 4.0], 1e-9);
    let ends: Vec<_> = diagram.branches[1..].iter().map(|branch| branch.points.last().unwrap().index).collect();
    assert_eq!((diagram.events[0].multiplicity, ends), (2, vec![Some(0), Some(2)]));
}

#[test]
fn a_square_column_has_eight_branches_however_it_is_turned() {
    // By symmetry it buckles towards its faces and its edges. The latter cost less of this energy.
    for turn in [0.0, 0.35, 0.6] {
        let quartic = format!("(cos({turn})*u1 + sin({turn})*u2)^4 + (cos({turn})*u2 - sin({turn})*u1)^4");
        let rest = format!("[tip]\nforce = [0, 0, '-P']\n[[energy]]\ndensity = '0.1*({quartic})'\nload = false");
        let diagram = traced(&format!("parameters.P = 0\n{}", unit_rod(&rest)), Trace::new("P", 0.0, 4.0));
        let mut ways = Vec::new();
        for end in diagram.branches[1..].iter().map(|branch| branch.points.last().unwrap()) {
            let eighths = (end.tip[1].atan2(end.tip[0]) - turn) * 4.0 / PI;
            assert_near(&[eighths], &[eighths.round()], 1e-7);
            ways.push(((eighths.round() as i32).rem_euclid(8), end.index));
        }
        ways.sort();
        assert_eq!(ways, (0..8).map(|k| (k, Some(usize::from(k % 2 == 0)))).collect::<Vec<_>>());
    }
}

#[test]
fn bifurcations_that_nearly_coincide_are_told_apart() {
    for ratio in [1.0001, 1.004] {
        let text =
            format!("parameters.P = 0\n[rod]\nlength = 1\nstiffness = [1, {ratio}, 0.8]\n[tip]\nforce = [0, 0, '-P']");
        let critical = [1.0, ratio].map(|stiffness| stiffness * PI * PI / 4.0);
        for (from, to) in [(0.0, 20.0), (10.0, 0.0)] {
            let values: Vec<f64> =
                traced(&text, Trace::new("P", from, to)).events.iter().map(|own| own.value).collect();
            assert_near(&values, &critical, 1e-8);
        }
        let diagram = traced(&text, Trace::new("P", 0.0, 20.0));
        let ends: Vec<_> = diagram.branches.iter().map(|branch| branch.points.last().unwrap().index).collect();
        assert_eq!(ends, [2, 0, 0, 1, 1].map(Some));
    }
}

#[test]
fn an_imperfect_column_is_followed_round_its_knee() {
    for lean in [1e-3, 1e-5, 1e-7] {
        let rest = format!("planar = true\ncurvature = [0, {lean}, 0]\n[tip]\nforce = [0, 0, '-P']");
        for (from, to) in [(4.0, 0.0), (9.5, 0.0), (0.0, 10.0), (0.0, 12.0)] {
            let diagram = traced(&format!("parameters.P = 0\n{}", unit_rod(&rest)), Trace::new("P", from, to));
            let points = &diagram.branches[0].points;
            assert!(diagram.events.is_empty() && points.last().unwrap().value == to, "{lean}, from {from} to {to}");
            assert!(points.iter().all(|point| point.index == Some(0) && point.tip[0] > 0.0));
        }
    }
}

#[test]
fn the_mirror_folds_of_snapping_tubes_have_one_verdict() {
    let model =
        lepage::Problem::from_toml(lepage::Example::named("snapping-tubes").unwrap().text).unwrap().compile().unwrap();
    let diagram = lepage::Solver::new(&model).trace(&lepage::Trace::new("alpha", 0.0, 6.0), |_, _| {}).unwrap();
    let indices: Vec<_> = diagram.events.iter().map(|event| diagram.branches[0].points[event.point].index).collect();
    assert_eq!(indices, [Some(0); 2]);
}

#[test]
fn a_circle_of_turned_shapes_is_a_closed_branch() {
    // With its tip on the axis, a buckled round shaft can whirl. Moving the tip aside picks two of those shapes.
    let text = "parameters.aside = 0\nrod = { length = 1, stiffness = [1, 1, 0.8] }
        tip = { support = 'clamped', position = ['aside', 0, 0.602], twist = 2 }";
    let mut solver = lepage::Solver::new(&lepage::Problem::from_toml(text).unwrap().compile().unwrap());
    let diagram = solver.trace(&lepage::Trace::new("aside", -0.1, 0.1), |_, _| {}).unwrap();
    assert!(diagram.events.len() == 1 && diagram.branches.len() > 1);
    for circle in &diagram.branches[1..] {
        assert!(circle.end == lepage::BranchEnd::Closed && circle.points.iter().all(|point| point.value.abs() < 1e-9));
    }
}

#[test]
fn a_circle_through_two_bifurcations_is_listed_once_in_halves() {
    // Against the field, a round magnetised rod buckles in any plane. The two bifurcations are mirror images.
    let text = "parameters.a = 0\nrod = { length = 1, stiffness = [1, 1, 0.8], magnetization = [0, 0, 1] }
        environment.magnetic_field = ['3.5*sin(a)', 0, '3.5*cos(a)']";
    let diagram = traced(text, Trace::new("a", 0.0, 6.0));
    assert_eq!(diagram.branches.len(), 3);
    for half in &diagram.branches[1..] {
        let (first, last) = (&half.points[0].tip, &half.points.last().unwrap().tip);
        assert_eq!(half.end, BranchEnd::Closed);
        assert_near(&last[..3], &[-first[0], 0.0, first[2]], 1e-5);
    }
}

#[test]
fn a_trace_from_a_circle_of_turned_shapes_takes_the_branch_that_leaves_it() {
    let text = "parameters.aside = 0\nrod = { length = 1, stiffness = [1, 1, 0.8] }
        tip = { support = 'clamped', position = ['aside', 0, 0.602], twist = 2 }";
    let diagram = traced(text, Trace::new("aside", 0.0, 0.2));
    let last = diagram.branches[0].points.last().unwrap();
    assert_eq!((last.value, last.index, diagram.events.len()), (0.2, Some(0), 0));
    assert_near(
        &[last.energy.unwrap()],
        &[crate::solve(&text.replace("aside = 0", "aside = 0.2")).energy.unwrap()],
        1e-7,
    );
}

#[test]
fn a_trace_may_start_on_a_bifurcation_or_just_beyond_it() {
    let (column, euler) = (Example::named("column").unwrap().text, PI * PI / 4.0);
    // Michell's ring.
    for (text, critical) in [(column, euler), (&twisted_ring(1.0), TAU * 3f64.sqrt())] {
        let onwards = traced(text, Trace::new("P", critical, 1.1 * critical).depth(0));
        assert_near(&first_values(&onwards), &[critical], 1e-6);
        let back = traced(text, Trace::new("P", critical, 0.0));
        assert!(back.branches[0].points.iter().all(|point| point.index == Some(0)));
        assert_eq!(back.branches[0].points.last().unwrap().value, 0.0);
    }
    let diagram = traced(column, Trace::new("P", euler + 1e-7, 0.0));
    assert_near(&first_values(&diagram), &[euler], 1e-8);
    assert!(diagram.branches[1..].iter().any(|branch| branch.points.last().unwrap().value == 0.0));
}

#[test]
fn a_branch_turns_back_where_a_tendon_goes_slack() {
    // The tendon pulls a buckled column upright, until it has nothing to hold: the column is then the linear one, whose tip
    // turns by F/P (1/cos √P − 1) under a small force F across it.
    for stiffness in ["", ", stiffness = 2000"] {
        let text = format!(
            "parameters.P = 0\nrod = {{ length = 1, stiffness = [3, 1, 0.8] }}\ntip.force = [-0.001, 0, -3]
             tendon = [{{ offset = [0.05, 0], pull = 'P'{stiffness} }}]"
        );
        let diagram = traced(&text, Trace::new("P", -0.1, 0.1));
        assert_near(&first_values(&diagram), &[0.05 * 0.001 / 3.0 * (1.0 - 1.0 / 3f64.sqrt().cos())], 1e-8);
        let last = diagram.branches[0].points.last().unwrap();
        assert_eq!((diagram.events[0].kind, last.value, last.index), (EventKind::Fold, -0.1, Some(1)));
    }
}

fn column_with_tendons(count: usize, pull: f64) -> String {
    format!(
        "parameters.P = 0\nrod = {{ length = 1, stiffness = [1, 1, 0.8] }}\ntip.force = [0, 0, '-P']
         tendon = [{{ copies = {count}, radius = 0.05, angle = '2*pi*i/{count}', pull = {pull}, stiffness = 500 }}]"
    )
}

#[test]
fn a_neutral_mode_comes_and_goes_with_the_tendons_that_are_taut() {
    // Taut tendons are a spring of k on the tip's angle, under which a column buckles where √P cot √P = −k.
    let critical = |k: f64| root(|x| x * x.cos() + k * x.sin(), 1.6, 3.1).powi(2);
    let diagram = traced(&column_with_tendons(4, 0.02), Trace::new("P", 0.0, 10.0));
    assert_near(&first_values(&diagram), &[critical(2.5)], 1e-7);
    let last = diagram.branches[1].points.last().unwrap();
    assert!(last.value == 10.0 && last.index == Some(0) && last.tip[1].abs() < 1e-6);
    for (pull, from) in [(0.005, 10.0), (0.014, 10.0), (0.03, 30.0)] {
        let diagram = traced(&column_with_tendons(3, pull), Trace::new("P", from, 0.0));
        let met = diagram.events.iter().find(|event| (event.value - critical(1.875)).abs() < 1e-6).unwrap();
        assert_eq!((met.kind, met.multiplicity), (EventKind::Bifurcation, 2));
        assert_ne!(diagram.branches[0].end, BranchEnd::Stalled);
        assert!(diagram.branches.iter().any(|branch| branch.points.last().unwrap().value == 0.0));
    }
}

#[test]
fn a_tendon_that_goes_taut_is_an_event_only_if_the_index_changes() {
    for pull in [-0.018, -0.01, -0.004, -0.001] {
        let diagram = traced(&column_with_tendons(4, pull), Trace::new("P", 0.0, 10.0));
        for (number, branch) in diagram.branches.iter().enumerate() {
            let is_event = |place: usize| diagram.events.iter().any(|own| (own.branch, own.point) == (number, place));
            for (place, pair) in branch.points.windows(2).enumerate().skip(1) {
                assert!(
                    pair[0].index == pair[1].index || is_event(place) || is_event(place + 1),
                    "{pull}: {}",
                    pair[0].value
                );
            }
        }
    }
    let opposed = "parameters.P = 0\nrod = { length = 1, stiffness = [1, 1, 0.8] }\ntip.force = [0, 0, -7.5]
        tendon = [{ offset = [0.05, 0], pull = '0.04*P', stiffness = 500 }, { offset = [-0.05, 0], pull = -0.01, stiffness = 500 }]";
    let diagram = traced(opposed, Trace::new("P", -1.0, 1.0));
    assert!(diagram.events.is_empty() && diagram.branches[0].points.last().unwrap().value == 1.0);
}
