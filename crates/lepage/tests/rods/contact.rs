//! Rods that touch obstacles, each other and themselves, against closed forms and published figures.

use super::{assert_near, distance, has_note, solve, tip, unit_rod};
use lepage::{ColumnGroup, ContactState, Equilibrium, ErrorKind, EventKind, Example, Problem, Solver, Start, Trace};
use std::f64::consts::{PI, TAU};

const PEG: &str = "contact_radius = 0.01\n[parameters]\nF = 2\nX = 0.13\nR = 0.08\n[tip]\nforce = ['F', 0.3, 0]
    [[obstacle]]\nshape = 'cylinder'\nposition = ['X', 0, 0.5]\naxis = [0, 1, 0.2]\nradius = 'R'";

fn solver(text: &str) -> Solver {
    Solver::new(&Problem::from_toml(text).unwrap().compile().unwrap())
}

fn contacts(shape: &Equilibrium) -> &[ContactState] {
    shape.contacts.as_ref().unwrap()
}

fn wall(height: f64) -> String {
    format!("[[obstacle]]\nshape = 'plane'\nposition = [{height}, 0, 0]\nnormal = [-1, 0, 0]\n")
}

/// For small slopes, it leaves the table `(72 EI h / w)^¼` from its clamp, where the table pushes with a third of what hangs.
#[test]
fn a_heavy_rod_lies_down_as_the_linear_beam_does() {
    let (height, free) = (1e-5, 0.6);
    let weight = 72.0 * height / f64::powi(free, 4);
    let shape =
        solve(&unit_rod(&format!("mass_per_length = 1\n[environment]\ngravity = [{weight}, 0, 0]\n{}", wall(height))));
    let [lying] = contacts(&shape) else { panic!("{:?}", shape.contacts) };
    assert_near(&[lying.from, lying.to], &[free, 1.0], 1e-5);
    assert_near(
        &[lying.normal_force / weight, shape.contact_pressure[80] / weight],
        &[1.0 - 2.0 * free / 3.0, 1.0],
        1e-5,
    );
    assert_near(&[shape.gap[0].unwrap(), shape.gap[80].unwrap()], &[height, 0.0], 1e-10);
}

#[test]
fn a_soft_wall_gives_way_by_the_pressure_over_its_stiffness() {
    let text = format!("mass_per_length = 1\n[environment]\ngravity = [100, 0, 0]\n{}stiffness = 1e7", wall(1e-4));
    assert_near(&[tip(&solve(&unit_rod(&text)))[0]], &[1e-4 + 1e-5], 1e-9);
}

/// Where the pressure ends between two touches, their rule of quadrature has an error that no strain shows.
#[test]
fn the_depth_in_a_soft_peg_is_within_the_tolerance() {
    let tips = [1e-7, 1e-9].map(|tolerance| {
        let mut solver = solver(&unit_rod(&format!("{PEG}\nstiffness = 1e4")));
        solver.set_tolerance(tolerance).unwrap();
        solver.solve().unwrap().tip().unwrap().position
    });
    assert_near(&tips[0], &tips[1], 1e-7);
}

/// A propped cantilever: the prop carries what would bend the rod past it, `F − 3 EI h / L³`.
#[test]
fn a_wall_takes_the_rest_of_a_tip_load_and_never_pulls() {
    let mut solver = solver(&unit_rod(&format!("[parameters]\nF = 0\n[tip]\nforce = ['F', 0, 0]\n{}", wall(1e-4))));
    for (force, expected) in [(2e-4, 0.0), (5e-4, 2e-4), (-1.0, 0.0), (1.0, 1.0 - 3e-4)] {
        solver.set("F", force).unwrap();
        let mut columns = Vec::new();
        solver.solve_next(None, true).unwrap();
        let group = lepage::Columns::new(solver.model(), &[ColumnGroup::Contacts], &[""; 0], &[]).unwrap();
        group.read(&mut solver, |cell| columns.extend(cell)).unwrap();
        assert_near(&columns[..3], &[f64::from(expected > 0.0), expected, expected], 1e-9);
    }
}

#[test]
fn nothing_is_passed_however_thin() {
    let triangle = "shape = 'mesh'\nfile = { x = [0.1, 0.1, 3], y = [-1, 1, 0], z = [0.6, 0.6, -2] }";
    for obstacle in ["shape = 'cylinder'\nposition = [0.1, 0, 0.6]\naxis = [0, 1, 0]\nradius = 1e-5", triangle] {
        let text =
            format!("contact_radius = 1e-5\n[parameters]\nF = 0\n[tip]\nforce = ['F', 0, 0]\n[[obstacle]]\n{obstacle}");
        let mut solver = solver(&unit_rod(&text));
        solver.solve().unwrap();
        solver.set("F", 8.0).unwrap();
        for is_warm in [true, false] {
            let found = solver.solve_next(None, is_warm).unwrap().contacts();
            assert_near(&found[0].position, &[0.1, 0.0, 0.6], 2e-5);
        }
    }
}

#[test]
fn a_thin_obstacle_that_moves_takes_the_rod_along() {
    let pin = "shape = 'cylinder'\nposition = ['X', 0, 0.7]\naxis = [0, 1, 0]\nradius = 0.01";
    for (obstacle, give) in [
        (pin, 1e-8),
        (&format!("{pin}\nstiffness = 1e7"), 1e-3),
        ("distance = 'norm([r1 - X, r3 - 0.7]) - 0.01'", 1e-8),
    ] {
        let mut solver =
            solver(&unit_rod(&format!("contact_radius = 0.01\n[parameters]\nX = -0.1\n[[obstacle]]\n{obstacle}")));
        solver.solve().unwrap();
        solver.set("X", 0.15).unwrap();
        let found = solver.solve_warm().unwrap().contacts();
        assert!(found[0].force[0] > 0.0);
        assert_near(&[distance(&found[0].position, &[0.15, 0.0, 0.7])], &[0.01], give);
    }
}

#[test]
fn a_rod_that_sticks_out_of_a_channel_bends_over_its_rim() {
    let channel = "[[obstacle]]\nshape = 'channel'\npoints = [[0, 0, 0.3], [0, 0, 0.6]]\nradius = 0.05";
    for force in [0.5, 1.0, 3.0] {
        let shape = solve(&unit_rod(&format!("contact_radius = 0.01\n[tip]\nforce = [{force}, 0, 0]\n{channel}")));
        assert_near(&contacts(&shape)[0].position, &[0.05, 0.0, 0.6], 1e-8);
    }
}

#[test]
fn a_rod_that_nothing_else_holds_lies_on_a_table() {
    for base in ["support = 'free'", "slide = [1, 0, 0]"] {
        let shape = solve(&unit_rod(&format!(
            "mass_per_length = 1\n[base]\n{base}\n[environment]\ngravity = [10, 0, 0]\n{}",
            wall(0.1)
        )));
        assert_near(
            &[shape.position[50][0], shape.obstacles[0].force[0], shape.contact_pressure[50]],
            &[0.1, 10.0, 10.0],
            1e-6,
        );
    }
}

#[test]
fn an_even_pressure_is_drawn_as_equal_arrows_at_equal_distances() {
    let text = unit_rod(&format!(
        "mass_per_length = 1\n[base]\nsupport = 'free'\n[environment]\ngravity = [12, 0, 0]\n{}",
        wall(0.1)
    ));
    let mut solver = lepage::Solver::new(&lepage::Problem::from_toml(&text).unwrap().compile().unwrap());
    let arrows = solver.solve().unwrap().scene(9).unwrap().arrows;
    let arrows = Vec::from_iter(arrows.iter().filter(|own| own.kind == lepage::scene::ArrowKind::Contact));
    assert_eq!(arrows.len(), 12);
    for (k, arrow) in arrows.iter().enumerate() {
        assert_near(&[arrow.vector[0], arrow.position[2]], &[-1.0, (k as f64 + 0.5) / 12.0], 1e-6);
    }
}

/// A tube by itself is a rod.
#[test]
fn a_tube_presses_as_a_rod_of_its_shape_does() {
    let section = "stiffness = [1, 1, 0.8]\ncontact_radius = 0.01";
    let tube = solve(&format!("[[tube]]\n{section}\nlength = 1\ncurved_length = 1\ncurvature = 0.5\n{}", wall(0.1)));
    let rod = solve(&format!("[rod]\n{section}\nlength = 1\ncurvature = [0, 0.5, 0]\n{}", wall(0.1)));
    assert_near(&contacts(&tube)[0].force, &contacts(&rod)[0].force, 1e-7);
}

/// The value at which a branch first touches, extrapolated to a rod of no thickness.
fn first_touch(text: &str, trace: &Trace) -> f64 {
    let [thick, thin] = [2e-4, 1e-4].map(|radius| {
        let rod = format!(
            "[contact]\nrods = true\n[rod]\nstiffness = [1, 1, 1]\nplanar = true\ncontact_radius = {radius}\n{text}"
        );
        let diagram = solver(&rod).trace(trace, |_, _| {}).unwrap();
        assert_eq!(diagram.events[0].kind, EventKind::Contact);
        diagram.events[0].value
    });
    2.0 * thin - thick
}

#[test]
fn the_elastica_and_the_ring_touch_themselves_where_they_are_known_to() {
    let clamped = "length = 1\n[parameters]\nd = 0\n[tip]\nsupport = 'clamped'\nposition = [0, 0, '1 - d']";
    assert_near(&[first_touch(clamped, &Trace::new("d", 0.84, 0.86).max_step(0.2))], &[0.848652], 1e-6);
    let pressed = "length = '2*pi'\n[parameters]\np = 0\n[tip]\nsupport = 'ring'
        [[energy]]\ndensity = 'p*(r3*R[1,3] - r1*R[3,3])/2'\nload = true";
    assert_near(&[first_touch(pressed, &Trace::new("p", 5.2, 5.3).max_step(0.2))], &[5.246887], 1e-6);
}

#[test]
fn a_helix_in_a_tube_presses_with_the_square_of_its_load() {
    let (force, clearance) = (900.0, 2e-3);
    let tube = format!("[[obstacle]]\nshape = 'cylinder'\ninside = true\naxis = [0, 0, 1]\nradius = {clearance}");
    let shape =
        solve(&unit_rod(&format!("[tip]\nsupport = 'pinned'\nslide = [0, 0, 1]\nforce = [0, 0, -{force}]\n{tube}")));
    // What is left of the ends' influence, and the square of the helix's slope, are each below 1%.
    assert_near(&[shape.contact_pressure[51] / (clearance * force * force / 4.0)], &[1.0], 0.02);
}

/// Its loop is a circle, with an error that falls as the root of the thickness.
#[test]
fn the_tension_of_a_loose_knot_tends_to_that_of_its_loop() {
    let rows = include_str!("../../../../docs/overhand.csv").lines().skip(1);
    let point =
        |row: &str| <[f64; 3]>::try_from(Vec::from_iter(row.split(',').map(|own| own.parse().unwrap()))).unwrap();
    let mut solver = solver(Example::named("overhand-knot").unwrap().text);
    solver.set_tolerance(1e-6).unwrap();
    solver.solve_from(&Start::from_points(Vec::from_iter(rows.map(point)))).unwrap();
    // That untwists it.
    solver.set("turns", 1.0).unwrap();
    solver.solve_warm().unwrap();
    let [thick, thin] = [4e-3, 1e-3].map(|thickness| {
        solver.set("thickness", thickness).unwrap();
        let shape = solver.solve_warm().unwrap().sample(3).unwrap();
        shape.base.unwrap().force[2] * 2.0 * ((1.0 - 0.45) / TAU).powi(2)
    });
    assert!((thin - 1.0).abs() < 0.6 * (thick - 1.0).abs(), "{thick} {thin}");
    // What is left is of the order of the thickness over the radius of the loop, which is 4.6%.
    assert_near(&[2.0 * thin - thick], &[1.0], 0.046);
}

#[test]
fn a_plectoneme_keeps_its_link() {
    let mut solver = solver(Example::named("plectoneme").unwrap().text);
    let solution = solver.solve().unwrap();
    let (topology, shape) = (solution.topology().unwrap(), solution.sample(401).unwrap());
    // The ends are in line, so that the open rod's link differs from that of its closure by less than half a turn.
    assert!((topology.link - shape.parameters["turns"]).abs() < 0.5 && topology.writhe > 1.0, "{topology:?}");
    let apart =
        |i: usize| shape.position[i + 20..].iter().map(|own| distance(own, &shape.position[i])).fold(1.0, f64::min);
    assert!((0..380).all(|i| apart(i) > 0.012 - 1e-8) && !contacts(&shape).is_empty());
}

#[test]
fn derivatives_in_contact_are_those_of_the_shapes() {
    let lying = format!(
        "mass_per_length = 1\n[parameters]\nF = 200\nX = 0.1\nR = 0.1\n[environment]\ngravity = ['F', 'R', 0]\n{}",
        wall(7.0).replace('7', "'X'")
    );
    for text in [PEG, &lying] {
        let mut solver = solver(&unit_rod(text));
        solver.set_tolerance(1e-10).unwrap();
        assert_eq!(solver.solve().unwrap().contacts().len(), 1);
        for (name, column) in ["F", "X", "R"].into_iter().zip(solver.jacobian(&["F", "X", "R"]).unwrap().columns) {
            let (place, step) = (solver.model().parameter_index(name).unwrap(), 1e-4);
            let [ahead, behind, _] = [step, -2.0 * step, step].map(|change| {
                solver.parameters_mut()[place] += change;
                solver.solve_warm().unwrap().tip().unwrap().position
            });
            assert_near(&column[..3], &[0, 1, 2].map(|i| (ahead[i] - behind[i]) / (2.0 * step)), 2e-5);
        }
    }
}

#[test]
fn a_point_of_a_diagram_is_found_again_with_its_contacts() {
    let mut solver = solver(&unit_rod(PEG));
    let diagram = solver.trace(&Trace::new("F", 0.0, 2.0), |_, _| {}).unwrap();
    let points = &diagram.branches[0].points;
    let found = solver.solve_at(&diagram, 0, points.len() - 1).unwrap().sample(3).unwrap();
    let cold = solve(&unit_rod(PEG));
    assert_near(&tip(&found), &tip(&cold), 1e-7);
    assert_near(&contacts(&found)[0].force, &contacts(&cold)[0].force, 1e-6);
}

#[test]
fn a_guidewire_takes_the_branch_that_its_tip_is_turned_to() {
    let mut solver = solver(Example::named("guidewire").unwrap().text);
    assert!(has_note(&solver.solve().unwrap().sample(3).unwrap(), "fed in"));
    for (name, value) in [("pushed", 0.03), ("turn", PI), ("pushed", 0.1)] {
        let before = solver.solution().unwrap().tip().unwrap().position;
        solver.set(name, value).unwrap();
        let after = solver.solve_warm().unwrap().tip().unwrap().position;
        // It is the mirror image of the first shape in the end.
        assert!(before[0] * after[0] * if name == "turn" { -1.0 } else { 1.0 } > 0.0);
    }
    let [x, y, z] = tip(&solve(Example::named("guidewire").unwrap().text));
    assert_near(&solver.solution().unwrap().tip().unwrap().position, &[-x, y, z], 1e-8);
}

#[test]
fn what_cannot_touch_as_it_is_told_to_is_refused_with_its_cause() {
    let open = "shape = 'mesh'\ninside = true\nfile = { x = [1, 1, 3], y = [-1, 1, 0], z = [0, 0, 2] }";
    for (obstacle, words) in [
        ("shape = 'sphere'\nradius = 0.1", "has the base inside it"),
        ("shape = 'channel'\nradius = 0.005\npoints = [[0, 0, -1], [0, 0, 0.5], [0, 0, 2]]", "narrower than the rod"),
        (open, "open"),
        ("shape = 'plane'\nnormal = [0, 0, 0]", "normal"),
        ("shape = 'ball'", "sphere"),
    ] {
        let text = unit_rod(&format!("contact_radius = 0.01\n[[obstacle]]\n{obstacle}"));
        let error = Problem::from_toml(&text).and_then(|problem| problem.solve()).unwrap_err();
        assert!(error.kind() == ErrorKind::BadInput && error.to_string().contains(words), "{error}");
    }
}

#[test]
fn a_column_that_grazes_a_wall_buckles_away_from_it() {
    let column = "planar = true\n[tip]\nforce = [0, 0, -3]\n";
    let [x, _, z] = tip(&solve(&unit_rod(column)));
    for side in [-1.0, 1.0] {
        let shape = solve(&unit_rod(&format!(
            "{column}[[obstacle]]\nshape = 'plane'\nposition = [0, 0, 0]\nnormal = [{side}, 0, 0]"
        )));
        assert_near(&tip(&shape), &[side * x.abs(), 0.0, z], 1e-7);
    }
}

/// It is then the column under the wall's force.
#[test]
fn a_rod_that_meets_a_wall_head_on_buckles() {
    let shape =
        solve(&unit_rod("planar = true\n[[obstacle]]\nshape = 'plane'\nposition = [0, 0, 0.9]\nnormal = [0, 0, -1]"));
    let column =
        solve(&unit_rod(&format!("planar = true\n[tip]\nforce = [0, 0, {}]", -contacts(&shape)[0].normal_force)));
    assert_near(&[tip(&column)[2], tip(&column)[0].abs()], &[0.9, tip(&shape)[0].abs()], 1e-6);
}

/// A straight rod has z = s − 0.4, in its sheath too.
#[test]
fn an_integral_runs_through_the_sheath() {
    let text = unit_rod(
        "[base]\ninsertion = 0.6\n[[integral]]\nname = 'Z'\nrate = 'r3'\n[[sensor]]\nname = 'sum'\nmeasures = 'Z'",
    );
    assert_near(&crate::solved(&text).read(&[lepage::Quantity::Sensors]).unwrap(), &[0.1], 1e-10);
}

#[test]
fn a_rod_may_start_on_the_axis_of_a_formula_for_a_pipe() {
    let text =
        unit_rod("contact_radius = 0.05\n[tip]\nforce = [2, 0, 0]\n[[obstacle]]\ndistance = '0.04 - r1^2 - r2^2'");
    assert_near(&[crate::solved(&text).solution().unwrap().tip().unwrap().position[0]], &[0.15], 1e-8);
}

#[test]
fn a_turn_that_changes_no_load_needs_no_finer_mesh() {
    let mut solver = solver(&unit_rod(
        "mass_per_length = 1\n[parameters]\ntilt = 0.13\n[environment]\ngravity = [200, 0, 0]\n[base]\nrotation = ['tilt', 0, 0]
        [[obstacle]]\nshape = 'plane'\nposition = [0.11, 0, 0]\nnormal = [-1, 0, 0]",
    ));
    let [_, y, z] = solver.solve().unwrap().tip().unwrap().position;
    assert_near(&solver.jacobian(&["tilt"]).unwrap().columns[0], &[0.0, -z, y, 1.0, 0.0, 0.0], 1e-7);
    assert!(solver.solution().unwrap().elements() < 60);
}
