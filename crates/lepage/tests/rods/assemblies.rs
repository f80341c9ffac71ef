//! Several rods and bodies, against closed forms and published figures.

use crate::{assert_near, has_note, solve, tip, unit_rod};
use lepage::{
    Anchor, Assembly, Base, EventKind, Fit, Marker, Measurements, Problem, RigidBody, Rod, Solver, Start, Tendon, Tip,
    Trace,
};
use std::f64::consts::PI;

fn solver(text: &str) -> Solver {
    Solver::new(&Problem::from_toml(text).unwrap().compile().unwrap())
}

fn refusal(text: &str) -> String {
    Problem::from_toml(text).and_then(|own| own.solve()).unwrap_err().to_string()
}

#[test]
fn williamss_toggle_folds_where_it_is_known_to() {
    let text = "parameters = { P = 0, l = 12.94, sine = 0.02985 }\nassembly.planar = true
        body = [{ name = 'apex', position = [0, 0, 'l*sine'], force = [0, 0, '-P'] }]
        [[rod]]\ncopies = 2\nmodel = 'cosserat'\nstiffness = [9270, 9270, 9270]\naxial_stiffness = [inf, inf, 1.885e6]
        base.position = ['(2*i - 3)*l*sqrt(1 - sine^2)', 0, 0]\ntip.on = 'apex'";
    let diagram = solver(text).trace(&Trace::new("P", 0.0, 50.0).depth(0), |_, _| {}).unwrap();
    let folds: Vec<f64> =
        diagram.events.iter().filter(|own| own.kind == EventKind::Fold).map(|own| own.value).collect();
    assert_near(&folds, &[33.96544, 31.33488], 1e-5);
}

#[test]
fn cutting_a_rod_in_two_changes_nothing() {
    let section = "stiffness = [1, 1.5, 0.8]\ncurvature = [0.5, 1, 0.3]\nmass_per_length = 1";
    for far in [
        "force = [3, 1, -6]",
        "support = 'pinned', position = [0.3, 0.1, 0.7]",
        "support = 'clamped', position = [0.3, -0.1, 0.8], twist = 1",
    ] {
        let start = "environment.gravity = [1, -2, -1]\n";
        let whole = solve(&format!("{start}tip = {{ {far} }}\n[rod]\nlength = 1\n{section}"));
        for cut in [0.01, 0.37, 0.9] {
            let parts = solve(&format!(
                "{start}[[rod]]\nname = 'near'\nlength = {cut}\n{section}
                 [[rod]]\nlength = '1 - {cut}'\n{section}\nbase.on = 'near'\ntip = {{ {far} }}"
            ));
            assert_near(&parts.tip.unwrap().rotation.concat(), &whole.tip.unwrap().rotation.concat(), 1e-7);
            assert_near(&tip(&parts), &tip(&whole), 1e-7);
            assert_near(&parts.rods[0].base.moment, &whole.base.unwrap().moment, 1e-6);
            assert_near(&[parts.energy.unwrap()], &[whole.energy.unwrap()], 1e-7);
            assert_eq!((parts.index, parts.notes.len()), (Some(0), 0), "{:?}", parts.notes);
        }
    }
}

#[test]
fn a_long_chain_of_rods_is_one_rod() {
    let chain = solve(
        "[[rod]]\nname = 'piece0'\nlength = 0.02\nstiffness = [1, 1, 0.8]
         [[rod]]\nname = 'piece'\ncopies = 49\nlength = 0.02\nstiffness = [1, 1, 0.8]\nbase.on = 'piece[i - 1]'
         tip.force = ['10*max(0, i - 48)', 0, 0]",
    );
    assert_near(&tip(&chain), &[0.810_609_024_880_296_4, 0.0, 0.445_004_402_246_248_7], 1e-8);
    assert!(chain.notes.is_empty(), "{:?}", chain.notes);
}

#[test]
fn a_beam_on_three_supports_shares_its_load_as_clapeyron_says() {
    let shape = solve(&unit_rod(
        "planar = true\n[base]\nsupport = 'pinned'\n[tip]\nsupport = 'pinned'\nslide = [0, 0, 1]
         [[support]]\nat = 0.5\nslide = [0, 0, 1]\n[[load]]\nforce_per_length = [1e-3, 0, 0]",
    ));
    let reactions =
        [shape.base.unwrap(), shape.supports[0], shape.tip_reaction.unwrap()].map(|own| 16e3 * own.force[0]);
    assert_near(&reactions, &[3.0, 10.0, 3.0], 1e-6);
    assert!(shape.rods.is_empty() && shape.position.len() == 101);
}

#[test]
fn a_support_at_the_middle_quadruples_eulers_load_and_counts_in_the_index() {
    let text = unit_rod(
        "planar = true\n[parameters]\nP = 1\n[base]\nsupport = 'pinned'
         [tip]\nsupport = 'pinned'\nslide = [0, 0, 1]\nforce = [0, 0, '-P']\n[[support]]\nat = 0.5\nslide = [0, 0, 1]",
    );
    let mut solver = solver(&text);
    let diagram = solver.trace(&Trace::new("P", 1.0, 100.0).depth(0), |_, _| {}).unwrap();
    // Each half is pinned at both ends, and then clamped at one: tan kl = kl.
    assert_near(
        &[diagram.events[0].value, diagram.events[1].value],
        &[4.0 * PI * PI, 4.0 * 4.493_409_457_909_064f64.powi(2)],
        1e-6,
    );
    let last = diagram.branches[0].points.len() - 1;
    assert_eq!(solver.solve_at(&diagram, 0, last).unwrap().index(), Some(2));
}

/// A stiff boom on a hinge, which a cable from above its foot holds level.
fn crane(weight: f64) -> Problem {
    let boom = Rod::new().name("boom").length(1).stiffness([1e3; 3]).tip(Tip::new().force((0, 0, "-W")));
    let boom = boom.base(Base::new().support("hinged").axis([0, 1, 0]).rotation([0.0, PI / 2.0, 0.0]));
    let cable = Tendon::new().from(Anchor::new().position([0, 0, 1])).to(Anchor::new().on("boom")).pull("p");
    Problem::assembly(Assembly::new(), [boom]).parameter("W", weight).parameter("p", 0).tendon(cable)
}

#[test]
fn a_cable_holds_a_boom_as_the_triangle_of_forces_says() {
    let mut solver = Solver::new(&crane(2.0).compile().unwrap());
    for pull in [0.0, 0.3, -0.2] {
        solver.set("p", pull).unwrap();
        let (shape, length) = (solver.solve().unwrap().sample(2).unwrap(), 2f64.sqrt() - pull);
        assert_near(&[shape.tendons[0].tension, tip(&shape)[2]], &[2.0 * length, 1.0 - length * length / 2.0], 1e-7);
        assert_near(&[solver.jacobian(&["p"]).unwrap().columns[0][2]], &[length], 1e-7);
    }
}

#[test]
fn a_cable_goes_slack_and_a_tendon_may_leave_its_rod() {
    let stay = |force: f64| {
        solve(&unit_rod(&format!(
            "[tip]\nforce = [{force}, 0, 0]
             [[tendon]]\nfrom = {{ on = 'rod' }}\nto = {{ position = [-2, 0, 1] }}\npull = 0\nstiffness = 6"
        )))
    };
    // The cable is as stiff as the cantilever, so that it takes half of a light load.
    assert_near(&[stay(1e-4).tendons[0].tension], &[5e-5], 1e-10);
    let (slack, free) = (stay(-1.0), solve(&unit_rod("[tip]\nforce = [-1, 0, 0]")));
    assert_near(&tip(&slack), &tip(&free), 1e-8);
    assert_near(
        &[slack.tendons[0].tension, slack.tendons[0].slack],
        &[0.0, 2.0 - (tip(&free)[0] + 2.0).hypot(tip(&free)[2] - 1.0)],
        1e-8,
    );

    // On the centreline it puts only its last stretch's pull on the rod.
    let led = solve(&unit_rod("[[tendon]]\noffset = [0, 0]\ntension = 2\nto = { position = [1e7, 0, 0] }"));
    assert_near(&tip(&led), &tip(&solve(&unit_rod("[tip]\nforce = [2, 0, 0]"))), 1e-6);
}

#[test]
fn a_stay_that_is_just_straight_draws_a_note_and_a_pull_settles_it() {
    let mast = |pull: f64| {
        let stay =
            |x: f64| format!("[[tendon]]\nfrom.position = [{x}, 0, 0]\nto.on = 'a'\nstiffness = 100\npull = {pull}\n");
        let rod =
            "assembly.planar = true\n[[rod]]\nname = 'a'\nlength = 1\nstiffness = [1, 1, 1]\ntip.force = [0, 0, -1]\n";
        solve(&format!("{rod}{}{}", stay(1.0), stay(-1.0)))
    };
    assert!(has_note(&mast(0.0), "neither tension nor slack"));
    assert!(mast(1e-3).notes.is_empty() && mast(-1e-3).notes.is_empty());
}

#[test]
fn a_marker_on_a_body_is_fitted_and_a_saved_result_is_a_start() {
    let leg = Rod::new().copies(2).stiffness(["B"; 3]).base(Base::new().position(("i - 1.5", 0, 0)));
    let legs = [leg.tip(Tip::new().on("top").position(("i - 1.5", 0, 0)))];
    let problem = Problem::assembly(Assembly::new().planar(true), legs).parameter("B", 1).parameter("F", 0);
    let problem = problem.body(RigidBody::new().name("top").position([0, 0, 1]).force(("F", 0, 0)));
    let problem = problem.marker(Marker::new().name("m").offset([0.2, 0.0, 0.1]));
    let mut solver = Solver::new(&Problem::from_toml(&problem.to_toml()).unwrap().compile().unwrap());
    // Each guided leg has the stiffness 12 B.
    let data =
        Measurements::new().column("F", [1e-3, 2e-3]).column("m_x", [1e-3, 2e-3].map(|force| 0.2 + force / 48.0));
    assert_near(&[solver.fit(&Fit::new(["B"]), &data, |_| ()).unwrap().parameters["B"]], &[2.0], 1e-4);
    solver.set("F", 30.0).unwrap();
    let saved = solver.solve().unwrap().sample(51).unwrap();
    assert_near(
        &solver.solve_from(&Start::from_result(saved.clone())).unwrap().tip().unwrap().position,
        &tip(&saved),
        1e-7,
    );
    assert_eq!(solver.modes(1, 5).unwrap()[0].rods.len(), 2);
}

#[test]
fn redundant_joints_and_free_spins_are_solved_with_a_note() {
    let table = |keys: &str| {
        solve(&format!(
            "body = [{{ name = 'top', position = [0, 0, 1], force = [0, 0, -4] }}]
             [[rod]]\nname = 'leg'\ncopies = 4\nstiffness = [1, 1, 0.8]\nbase.position = ['cos(pi*i/2)', 'sin(pi*i/2)', 0]
             tip.on = 'top'\ntip.position = ['cos(pi*i/2)', 'sin(pi*i/2)', 0]\n{keys}"
        ))
    };
    let rigid = table("");
    assert!(has_note(&rigid, "redundant in one way") && rigid.notes.len() == 1, "{:?}", rigid.notes);
    assert_near(&[rigid.rods.iter().map(|own| own.base.force[2]).sum()], &[-4.0], 1e-9);
    let spinning = table(
        "model = 'cosserat'\naxial_stiffness = [1e4, 1e4, 1e4]
         base.support = 'hinged'\nbase.axis = [0, 0, 1]\ntip.support = 'hinged'\ntip.axis = [0, 0, 1]",
    );
    assert!(has_note(&spinning, "`leg3` and `leg4` can spin") && spinning.notes.len() == 1, "{:?}", spinning.notes);
    assert_near(&[tip(&spinning)[2], spinning.index.unwrap() as f64], &[1.0 - 1e-4, 0.0], 1e-9);
}

#[test]
fn bad_assemblies_are_refused_by_the_names_of_their_parts() {
    let rod = |keys: &str| format!("[[rod]]\nstiffness = [1, 1, 1]\n{keys}\n");
    let arm = rod("name = 'arm'\nlength = 1");
    for (text, words) in [
        (format!("{arm}{}", rod("length = 1\nbase.on = 'amr'")), "`amr`, which no part is called; did you mean `arm`?"),
        (format!("{arm}{arm}"), "`arm`, which already names"),
        (format!("{arm}[[body]]\nname = 'lost'"), "nothing holds `lost`"),
        (
            rod("name = 'a'\nlength = 1\nbase.on = 'b'") + &rod("name = 'b'\nlength = 1\nbase.on = 'a'"),
            "`a` and `b` are on each other",
        ),
        (rod("name = 'short'\nlength = 1\ntip = { support = 'pinned', position = [1, 0, 1] }"), "`short`"),
        (
            format!("{arm}[[body]]\nname = 'sled'\nsupport = 'clamped'\nslide = [1, 0, 0]\nforce = [1, 0, 0]"),
            "nothing stops `sled`",
        ),
        (rod("length = 1\ncopies = 5001"), "from 1 to 5000"),
        (format!("{arm}[[rod.constraint]]\nzero = 'u1'"), "cannot be used in an assembly"),
        (format!("{arm}[[load]]\nat = 1\nforce = [1, 0, 0]"), "write it as `rod.load`"),
        (format!("assembly.planar = true\n{}", rod("length = 1\nbase.rotation = [1, 0, 0]")), "only about y"),
    ] {
        assert!(refusal(&text).contains(words), "{}", refusal(&text));
    }
    assert!(Problem::from_toml(&arm).unwrap().derive().unwrap_err().to_string().contains("an assembly"));
}
