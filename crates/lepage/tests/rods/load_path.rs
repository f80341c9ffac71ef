//! Which equilibrium a solve returns.

use crate::closed_forms::elastica;
use crate::{assert_near, integral, root, solve, tip, unit_rod};
use lepage::{ErrorKind, Goal, Problem, Solver};
use nalgebra::{Rotation3, Vector3};
use std::f64::consts::{FRAC_PI_2, PI};

/// The tip of a buckled column under `p EI/L²`: its distance from the axis, and its height.
pub fn buckled(p: f64) -> [f64; 2] {
    let complete = |m: f64, power: f64| FRAC_PI_2 * integral(|x| (1.0 - m * (FRAC_PI_2 * x).sin().powi(2)).powf(power));
    let m = root(|m| complete(m, -0.5) - p.sqrt(), 0.0, 1.0 - 1e-6);
    [2.0 * (m / p).sqrt(), 2.0 * complete(m, 0.5) / p.sqrt() - 1.0]
}

#[test]
fn a_column_stands_below_its_critical_load() {
    let shape = solve(&unit_rod(&format!("[tip]\nforce = [0, 0, {}]", -0.9999 * PI * PI / 4.0)));
    assert_near(&tip(&shape), &[0.0, 0.0, 1.0], 1e-12);
    assert_eq!((shape.index, shape.notes.len()), (Some(0), 0));
}

#[test]
fn a_column_buckles_in_its_soft_plane() {
    for p in [1.0001 * PI * PI / 4.0, 4.0, 30.0] {
        let shape = solve(&format!("[rod]\nlength = 1\nstiffness = [1, 2, 9]\n[tip]\nforce = [0, 0, {}]", -p));
        assert_near(&tip(&shape), &[0.0, -buckled(p)[0], buckled(p)[1]], 1e-8);
        assert!(shape.index == Some(0) && shape.notes[0].contains("lost stability"));
    }
}

#[test]
fn a_round_column_buckles_towards_d1_however_it_is_turned() {
    for turn in [Vector3::zeros(), Vector3::new(0.3, 1.0, -2.0), Vector3::new(2.0, 0.1, 0.7)] {
        let rotation = Rotation3::new(turn);
        let force = rotation * Vector3::new(0.0, 0.0, -4.0);
        let shape = solve(&unit_rod(&format!(
            "[base]\nrotation = {:?}\n[tip]\nforce = {:?}",
            turn.as_slice(),
            force.as_slice()
        )));
        assert_near(&tip(&shape), (rotation * Vector3::new(buckled(4.0)[0], 0.0, buckled(4.0)[1])).as_slice(), 1e-8);
        assert!(shape.index == Some(0) && shape.notes[1].contains("neutral"));
    }
}

#[test]
fn the_slightest_push_chooses_the_side() {
    for push in [1e-1f64, 1e-3, 1e-5, 1e-7] {
        for extra in ["", "moment = [0, 0, 1e-9]"].into_iter().take(if push < 1e-5 { 1 } else { 2 }) {
            let rod = format!("[rod]\nlength = 1\nstiffness = [3, 1, 1]\n[tip]\nforce = [{}, 0, -6]\n{extra}", -push);
            assert_near(&tip(&solve(&rod)), &[-buckled(6.0)[0], 0.0, buckled(6.0)[1]], push.max(1e-8));
        }
    }
}

#[test]
fn a_column_falls_under_its_own_weight_at_greenhills_load() {
    let lean = |weight: f64| {
        tip(&solve(&unit_rod(&format!(
            "planar = true\nmass_per_length = {weight}\n[environment]\ngravity = [0, 0, -1]"
        ))))[0]
    };
    assert!(lean(7.8373) == 0.0 && lean(7.8374) > 1e-3);
}

#[test]
fn a_deep_beam_tips_over_at_prandtls_load() {
    let sideways = |force: f64| {
        tip(&solve(&format!("[rod]\nlength = 1\nstiffness = [1, inf, 1]\n[tip]\nforce = [{force}, 0, 0]")))[1].abs()
    };
    assert!(sideways(4.0125) == 0.0 && sideways(4.0127) > 1e-4);
}

#[test]
fn a_fold_is_jumped_if_there_is_an_energy_and_ends_the_path_if_not() {
    // A spring at the tip whose pull rises, falls and rises again with the angle there.
    let snap =
        "planar = true\n[[energy]]\nat = 1\npotential = '-3*R[1,3]^4'\nload = false\n[tip]\nmoment = [0, 0.5, 0]";
    let shape = solve(&unit_rod(snap));
    let angle = root(|a| a - 12.0 * a.sin().powi(3) * a.cos() - 0.5, 1.0, 2.0);
    assert_near(&[shape.strain[50][4]], &[angle], 1e-8);
    assert!(shape.notes[0].contains("lost stability"));

    let error = Problem::from_toml(&unit_rod(&format!("{snap}\nfollower = true"))).unwrap().solve().unwrap_err();
    let fold = root(|a| 1.0 - 36.0 * (a.sin() * a.cos()).powi(2) + 12.0 * a.sin().powi(4), 0.0, 0.5);
    assert_eq!(error.kind(), ErrorKind::Fold);
    assert_near(&[0.5 * error.load_reached().unwrap()], &[fold - 12.0 * fold.sin().powi(3) * fold.cos()], 1e-5);
}

#[test]
fn a_warm_solve_stays_on_its_branch_and_a_cold_one_forgets() {
    let text = format!("[parameters]\nf = 0\n{}", unit_rod("planar = true\n[tip]\nforce = ['f', 0, -3]"));
    let mut solver = Solver::new(&Problem::from_toml(&text).unwrap().compile().unwrap());
    let mut side = |force: f64, warm: bool| {
        solver.set("f", force).unwrap();
        if warm { solver.solve_warm() } else { solver.solve() }
            .map(|solution| solution.tip().unwrap().position[0].signum())
            .ok()
    };
    let sides = [
        side(0.02, true),
        side(-0.02, true),
        side(f64::NAN, true),
        side(-0.03, true),
        side(-1.0, true),
        side(0.02, true),
        side(0.02, false),
    ];
    assert_eq!(sides, [Some(1.0), Some(1.0), None, Some(1.0), Some(-1.0), Some(-1.0), Some(1.0)]);
}

#[test]
fn a_warm_solve_follows_changes_of_geometry() {
    let text =
        "[parameters]\nL = 1\na = 1\n[rod]\nlength = 'L'\nstiffness = [1, 1, 1]\n[[load]]\nat = 'a'\nforce = [4, 0, 0]";
    let mut solver = Solver::new(&Problem::from_toml(text).unwrap().compile().unwrap());
    solver.set_goal(Goal::Tip);
    for i in 0..60 {
        let (length, at) = (1.0 + 0.02 * f64::from(i), 1.0 + 0.02 * f64::from(i % 7 * i / 6));
        solver.parameters_mut().copy_from_slice(&[length, if i == 30 { 9.0 } else { at }]);
        match solver.solve_warm() {
            Ok(solution) => {
                assert_near(
                    &solution.pose_at(at).unwrap().position,
                    &elastica(4.0 * at * at).map(|x| x * at),
                    1e-8 * length,
                );
                assert!(solution.elements() <= 12);
            }
            Err(error) => assert_eq!((i, error.key()), (30, Some("load.at"))),
        }
    }
}

#[test]
fn a_round_column_leans_towards_a_slight_push_however_heavy_its_load() {
    for (push, p) in [(3e-5, 30.0), (1e-6, 10.0), (1e-2, 1e3), (1e-4, 1e3)] {
        let [x, y, z] = tip(&solve(&unit_rod(&format!("[tip]\nforce = [{push}, {push}, -{p}]"))));
        let expected = if p < 100.0 { buckled(p) } else { [2.0 / p.sqrt(), 2.0 / p.sqrt() - 1.0] };
        assert_near(&[x.hypot(y), z, x - y], &[expected[0], expected[1], 0.0], 1e-4);
    }
    let barely = tip(&solve(&unit_rod("[tip]\nforce = [0, 0, -2.46741]")));
    assert_near(&barely, &[buckled(2.46741)[0], 0.0, buckled(2.46741)[1]], 1e-7);
}

#[test]
fn loads_without_an_energy_meet_no_false_folds() {
    // With a follower load alone, the shape is an initial-value problem from the tip. This is its solution by SciPy.
    let follower = solve(
        "[rod]\nlength = 1\nstiffness = [1, 3, 0.5]\n[tip]\nfollower = true\nforce = [-190, -120, 20]\nmoment = [8, 8, 3]",
    );
    assert_near(&tip(&follower), &[-0.41575298, 0.34292769, 0.04279018], 3e-8);

    let text = "parameters.k = 1\nrod = { length = 1, stiffness = [1, 0.9, 0.4], curvature = [-0.1, -0.9, 2.4] }
        tip = { force = 'k*[-1.3, 5.2, 0.6]', moment = 'k*[-3.1, -3.1, -4.9]' }";
    let mut solver = Solver::new(&Problem::from_toml(text).unwrap().compile().unwrap());
    let warm =
        (1..=100).map(|i| solver.set("k", 0.01 * f64::from(i)).and_then(|()| Ok(solver.solve_warm()?.tip())).unwrap());
    assert_near(&warm.last().flatten().unwrap().position, &tip(&solve(text)), 2e-8);
    assert!(solve(&unit_rod("[tip]\nforce = [0, 0, -10]\nmoment = [0, 0, 1e-3]")).notes[0].contains("branch point"));
}

#[test]
fn stiff_penalties_hold_without_a_false_loss_of_stability() {
    let pushed = |energy: &str| {
        let shape = solve(&unit_rod(&format!("[tip]\nforce = [5, 0, 0]\n[[energy]]\n{energy}")));
        assert_eq!(shape.notes, [""; 0], "{energy}");
        shape
    };
    assert_near(&[tip(&pushed("at = 1\npotential = '1e5*max(0, r1 - 0.3)^1.5'"))[0]], &[0.3], 1e-8);
    assert!((0.3..0.31).contains(&tip(&pushed("density = '0.5e6*max(0, r1 - 0.3)^2'"))[0]));
    let limited = pushed("density = '1000*max(0, u2 - 1)^2'");
    assert_near(&[limited.strain[0][4]], &[(limited.momentum[0][4] + 2000.0) / 2001.0], 1e-8);
}

#[test]
fn a_warm_path_sees_a_narrow_feature_that_appears_and_moves() {
    // Under a moment of 1 alone, the curvature is the compliance.
    let rod = "rod = { length = 1, planar = true, stiffness = [1, '1/(1 + d*exp(-((s - c)/0.01)^2))', 1] }";
    let text = format!("parameters = {{ d = 0, c = 0.5 }}\n{rod}\ntip.moment = [0, 1, 0]");
    let mut solver = lepage::Solver::new(&lepage::Problem::from_toml(&text).unwrap().compile().unwrap());
    solver.solve().unwrap();
    for step in 0..20 {
        solver.parameters_mut().copy_from_slice(&[9.0, 0.5 + 0.021 * f64::from(step)]);
        let [w, _, y, _] = solver.solve_warm().unwrap().tip().unwrap().quaternion;
        assert_near(&[2.0 * y.atan2(w)], &[1.0 + 0.09 * std::f64::consts::PI.sqrt()], 1e-8);
    }
}

#[test]
fn a_round_column_with_slight_flaws_settles_far_past_buckling() {
    // Its whirl is so soft that a coarse mesh hides it.
    let flaws = "curvature = [-0.004, 0, 0]\nmass_per_length = 1\n[environment]\ngravity = [-0.003, 0, 0]";
    for load in [19.0, 24.0, 25.0] {
        let shape = solve(&unit_rod(&format!("{flaws}\n[tip]\nforce = [0, 0, -{load}]")));
        let [x, y, z] = tip(&shape);
        assert_near(&[x.hypot(y), z], &buckled(load), 2e-3);
        assert!(shape.index == Some(0) && y > 0.0);
    }
}

#[test]
fn branch_points_are_noted_just_where_there_are_some() {
    // A ring under pressure buckles at 3 EI / R³, in two modes at once.
    let ring = |pressure: f64| {
        solve(&format!(
            "rod = {{ length = '2*pi', stiffness = [1, 1, 0.8], planar = true }}\ntip.support = 'ring'
             load = [{{ force_per_length = [{pressure}, 0, 0], follower = true }}]"
        ))
    };
    assert!(ring(2.9).notes.is_empty());
    assert!(crate::has_note(&ring(4.0), "branch point at 75%") && crate::has_note(&ring(7.5), "branch point at 40%"));
    // A fixed moment at the tip makes the equations an initial value problem, which has one solution.
    let coil = solve(&unit_rod("[tip]\nmoment = [0, 600, 0]"));
    assert_near(&tip(&coil), &[(1.0 - 600f64.cos()) / 600.0, 0.0, 600f64.sin() / 600.0], 1e-8);
    assert!(!crate::has_note(&coil, "branch"));
}

#[test]
fn so_are_two_at_once_under_a_dead_and_a_follower_force() {
    for (dead, follower) in [(14.75, 2.0), (5.0, 4.5), (6.1, 0.01)] {
        let shape = solve(&unit_rod(&format!(
            "[tip]\nforce = [0, 0, -{dead}]\n[[load]]\nat = 1\nforce = [0, 0, {follower}]\nfollower = true"
        )));
        // A bent shape branches off where cos √(λ (F − f)) = f / F.
        let percent = 100.0 * f64::acos(follower / dead).powi(2) / (dead - follower);
        assert!(crate::has_note(&shape, &format!("branch point at {percent:.1}%")), "{:?}", shape.notes);
    }
}

#[test]
fn a_warm_step_from_no_load_locates_a_branch_point_as_a_cold_solve_does() {
    let mut solver = crate::solved(&unit_rod(
        "[parameters]\nq = 0\n[tip]\nforce = [0, 0, '-20*q']\n[[load]]\nat = 1\nforce = [0, 0, '0.5*q']\nfollower = true",
    ));
    solver.set("q", 1.0).unwrap();
    let (shape, percent) =
        (solver.solve_warm().unwrap().sample(2).unwrap(), 100.0 * f64::acos(0.5 / 20.0).powi(2) / 19.5);
    assert!(crate::has_note(&shape, &format!("branch point at {percent:.1}%")), "{:?}", shape.notes);
}

#[test]
fn a_warm_step_solves_for_a_mode_that_has_ceased_to_be_soft() {
    let column = "parameters = { F = 2.4696 }\ntip = { force = [0, 0, '-F'] }
                  rod = { length = 1, stiffness = [1, 1.01, 0.8] }";
    let mut solver = crate::solved(column);
    solver.set_tolerance(1e-6).unwrap();
    for load in (0..8).map(|k| 2.46964 + 1e-4 * f64::from(k)) {
        solver.set("F", load).unwrap();
        let [x, y, z] = tip(&solver.solve_warm().unwrap().sample(2).unwrap());
        assert_near(&[x.hypot(y), z], &buckled(load), 1e-6);
    }
}

/// The folds are those of a Chebyshev collocation of the angle.
#[test]
fn one_long_warm_step_notes_the_snap_on_its_way() {
    // The first ends where there is only one equilibrium, and the second starts just short of its fold.
    for (curvature, load, [from, to], place) in [
        (-1.1, "0, 0, '-g'", [[0.0, -4.5, 50.0], [0.0, 6.1, 0.0]], "67.4%"),
        (-3.576, "'-g', 0, 5.63", [[7.328, 1.24, 12.773], [-12.8, 1.945, 0.0]], "0.323%"),
    ] {
        let mut solver = crate::solved(&format!(
            "parameters = {{ F = {}, M = {}, g = {} }}\ntip = {{ force = ['F', 0, 0], moment = [0, 'M', 0] }}
             rod = {{ length = 1, stiffness = [1, 1, 1], curvature = [0, {curvature}, 0], planar = true }}
             load = [{{ force_per_length = [{load}] }}]",
            from[0], from[1], from[2]
        ));
        ["F", "M", "g"].into_iter().zip(to).for_each(|(name, value)| solver.set(name, value).unwrap());
        let shape = solver.solve_warm().unwrap().sample(2).unwrap();
        assert!(crate::has_note(&shape, &format!("lost stability at {place}")), "{:?}", shape.notes);
    }
}

#[test]
fn a_warm_path_keeps_a_base_on_a_slide_that_turns() {
    let mut solver = crate::solved(&unit_rod(
        "[parameters]\na = 0\n[base]\nslide = ['cos(a)', 'sin(a)', 0]\n[[energy]]\nat = 0\npotential = '(r1 - 2)^2 + (r2 - 1)^2'",
    ));
    for a in (1..30).map(|k| 0.1 * f64::from(k)) {
        solver.set("a", a).unwrap();
        // The spring draws it to the foot of the perpendicular.
        let along = 2.0 * a.cos() + a.sin();
        assert_near(
            &solver.solve_warm().unwrap().tip().unwrap().position,
            &[along * a.cos(), along * a.sin(), 1.0],
            1e-8,
        );
    }
}

#[test]
fn a_light_load_topples_an_inverted_pendulum_with_a_note() {
    for force in [1e-4, 1e-2, 1.0] {
        let shape = solve(&unit_rod(&format!("[base]\nsupport = 'pinned'\n[tip]\nforce = [0, 0, -{force}]")));
        assert_near(&tip(&shape), &[0.0, 0.0, -1.0], 1e-7);
        assert!(crate::has_note(&shape, "lost stability"), "{force}");
    }
}

#[test]
fn the_slightest_side_load_makes_a_buckle_a_sag() {
    let ends = "[tip]\nsupport = 'clamped'\nposition = [0, 0, 0.99]";
    let shape = solve(&unit_rod(&format!("{ends}\n[[load]]\nforce_per_length = [-1e-3, 0, 0]")));
    assert!(shape.position[50][0] < -0.06 && !crate::has_note(&shape, "stability"));
}

#[test]
fn loads_that_are_far_too_heavy_are_named_as_the_cause() {
    let mut solver =
        Solver::new(&Problem::from_toml(lepage::Example::named("bundle").unwrap().text).unwrap().compile().unwrap());
    solver.set("E", 100.0).unwrap();
    assert!(solver.solve().unwrap_err().to_string().contains("The likely cause is the scale"));
}

#[test]
fn a_rail_on_stiff_springs_loses_no_stability() {
    let shape = crate::solve(
        "rod = { length = 1000, stiffness = [4e5, 4e5, 3e5] }\nenergy = [{ density = '0.5*3e7*r1^2', load = false }]
         load = [{ at = 500, force = [1e5, 0, 0] }]",
    );
    // Winkler's beam sinks by F β / 2k.
    crate::assert_near(&[shape.position[50][0]], &[1e5 * (3e7f64 / 16e5).powf(0.25) / 6e7], 1e-6);
    assert!(!crate::has_note(&shape, "stability"), "{:?}", shape.notes);
}

#[test]
fn a_foundation_may_hold_a_beam_whose_ends_are_free() {
    let shape = crate::solve(
        "rod = { length = 1, stiffness = [1, 1, 0.8], planar = true }\nbase.support = 'free'
         energy = [{ density = '0.5*1e6*(r1^2 + (r3 - s)^2)', load = false }]\nload = [{ at = 0.5, force = [1, 0, 0] }]",
    );
    crate::assert_near(&[shape.position[50][0]], &[(1e6f64 / 4.0).powf(0.25) / 2e6], 1e-11);
}

#[test]
fn a_side_force_swings_a_round_buckle_to_its_own_plane() {
    let model = lepage::Problem::from_toml(&unit_rod("[parameters]\nf = 0\n[tip]\nforce = [0, 'f', -4]"))
        .unwrap()
        .compile()
        .unwrap();
    for force in [1e-5, 1e-3, 0.1] {
        let mut solver = lepage::Solver::new(&model);
        let [x, y, _] = solver.solve().unwrap().tip().unwrap().position;
        solver.set("f", force).unwrap();
        let tip = solver.solve_warm().unwrap().tip().unwrap().position;
        assert_near(&tip[..1], &[0.0], 1e-7);
        assert_near(&tip[1..2], &[x.hypot(y)], 0.02 * force);
    }
}

#[test]
fn dense_poses_lie_on_the_arc_and_are_those_of_the_samples() {
    let model = Problem::from_toml(&unit_rod("[tip]\nmoment = [0, 2.5, 0]")).unwrap().compile().unwrap();
    let mut solver = Solver::new(&model);
    let solution = solver.solve().unwrap();
    for count in [3, 101, 1000] {
        let (poses, shape) = (solution.poses(count).unwrap(), solution.sample(count).unwrap());
        for (pose, s) in poses.iter().zip(&shape.s) {
            let (sin, cos) = (2.5 * s).sin_cos();
            assert_near(&pose.position, &[(1.0 - cos) / 2.5, 0.0, sin / 2.5], 1e-12);
            assert_near(&pose.rotation[0], &[cos, 0.0, sin], 1e-12);
        }
        assert!(
            poses.iter().map(|own| own.position).eq(shape.position)
                && poses.iter().map(|own| own.quaternion).eq(shape.quaternion)
        );
    }
}
