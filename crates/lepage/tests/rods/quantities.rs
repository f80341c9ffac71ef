//! The derivatives of every quantity against differences of cold solves, and gradients against those derivatives.

use crate::{assert_near, solved, unit_rod};
use lepage::{ColumnGroup, Columns, Place, Problem, Quantity, Solver};
use nalgebra::{Rotation3, Vector3};

const INSTRUMENTS: &str = "
    [[marker]]\nname = 'camera'\nat = '0.7*L'\noffset = ['0.05 + 0.1*k', 0.02, 0.03]
    [[sensor]]\nname = 'gauge'\ncopies = 2\nat = '0.3*i*L + 0.02*k'\nmeasures = '(1 + k)*u2 + s*r1*d3[2] + u1^2'
    [[sensor]]\nname = 'cell'\nat = 0.45\nmeasures = 'stress(u)'";

fn rod(rest: &str) -> String {
    format!(
        "[parameters]\nk = 0.3\nl = 1\nB = 1\nF = 0.8\nc = 0.4\n[rod]\nlength = 'l'\nstiffness = ['B*(1.2 - 0.3*k*s)', 1.3, 0.8]\n{rest}\n{INSTRUMENTS}"
    )
}

fn single_rods() -> Vec<String> {
    let loads = "[[load]]\nat = 0.55\nforce = ['F', 0.5, 0]\n[[load]]\nforce_per_length = [0, 'c*sin(3*s)', 0.2]";
    let pulled =
        |sign: &str| format!("[[tendon]]\noffset = ['{sign}0.1*c', '0.02*s']\npull = '0.02*F'\nstiffness = '200*B'\n");
    [
        format!("curvature = ['c*s', 'spline(s, [0, 0.4, 0.8, 1.1], [c, k, 0, B])', 0.2]\n{loads}\n[[tendon]]\noffset = ['0.1*c', '0.05*k*s']\ntension = '3*F'"),
        format!("model = 'cosserat'\naxial_stiffness = [50, 60, '80*B']\nstretch = '1 + 0.1*c'\n[base]\nrotation = ['k', 0, 0]\nposition = [0, 'c', 0]\n{loads}"),
        format!("curvature = [0, '1 + c', 0.3]\n[tip]\nsupport = 'clamped'\n{loads}"),
        format!("curvature = [0.2, '1 + c', 0.3]\n[base]\nsupport = 'hinged'\naxis = [0, 1, 0]\n[tip]\nsupport = 'pinned'\n{loads}"),
        format!("{loads}\n{}{}[[tendon]]\noffset = [0, 0.05]\npull = -0.2", pulled(""), pulled("-2*")),
        format!("{loads}\n[[tendon]]\noffset = [0.1, '0.05*s']\ntension = '4*F'\nfriction = 'c'"),
        "[tip]\nforce = ['F', 'c', 0]\nfollower = true".to_string(),
        "contact_radius = '0.03*c'\n[tip]\nforce = ['3*F', 0.3, 0]\n[[obstacle]]\nshape = 'cylinder'\nposition = ['0.1 + 0.1*k', 0, 0.5]\naxis = [0, 1, 0.2]\nradius = 0.08".to_string(),
        format!("{loads}\n[[support]]\nat = '0.2 + 0.1*k'\nsupport = 'pinned'\nslide = [0, 0, 1]"),
    ]
    .map(|own| rod(&own))
    .into()
}

const FRAME: &str = "[parameters]\nk = 0.3\nF = 1.5\nl = 1\nB = 1
    [[body]]\nname = 'top'\nposition = [0, 0, 1]\nforce = ['F', 0.4, -1]
    [[rod]]\nname = 'leg'\ncopies = 3\nlength = 'l + 0.02*i*k'\nstiffness = ['B + i*s*k', 1, 0.8]
    base = { position = ['0.3*cos(2*i)', '0.3*sin(2*i)', 0] }\ntip = { on = 'top', position = ['0.2*cos(2*i)', '0.2*sin(2*i)', 0] }
    [[rod.sensor]]\nname = 'fibre'\nat = 0.4\nmeasures = 'u1 + r2'
    [[marker]]\nname = 'tool'\non = 'top'\noffset = [0.1, 'k', 0]";

fn precise(text: &str) -> Solver {
    let mut solver = Solver::new(&Problem::from_toml(text).unwrap().compile().unwrap());
    solver.set_tolerance(1e-10).unwrap();
    solver.solve().unwrap();
    solver
}

fn along(place: impl Fn(Place) -> Place) -> Vec<Quantity> {
    let places = [Place::arc_length(0.37), Place::fraction(0.62), Place::TIP].map(place);
    places
        .into_iter()
        .flat_map(|own| [Quantity::Position(own.clone()), Quantity::Orientation(own.clone()), Quantity::Strain(own)])
        .collect()
}

#[track_caller]
fn check(text: &str, quantities: &[Quantity], within: f64) {
    let mut solver = precise(text);
    let names = Vec::from_iter(solver.model().parameters().map(|own| own.0.to_owned()));
    let mut beside = precise(text);
    for quantity in quantities.chunks(1) {
        let found = solver.derivatives(quantity, &names).unwrap();
        for (j, column) in found.columns.iter().enumerate() {
            let (value, step) = (beside.parameters_mut()[j], 1e-4);
            let [ahead, behind] = [step, -step].map(|own| {
                beside.parameters_mut()[j] = value + own;
                beside.solve().unwrap();
                beside.read(quantity).unwrap()
            });
            beside.parameters_mut()[j] = value;
            let change = match quantity[0] {
                Quantity::Orientation(_) => {
                    let [a, b] = [&ahead, &behind].map(|own| Rotation3::new(Vector3::from_column_slice(own)));
                    let turn = (a * b.inverse()).into_inner();
                    [(2, 1), (0, 2), (1, 0)].map(|(i, j)| 0.5 * (turn[(i, j)] - turn[(j, i)])).to_vec()
                }
                _ => ahead.iter().zip(&behind).map(|(a, b)| a - b).collect(),
            };
            let expected = Vec::from_iter(change.iter().map(|own| own / (2.0 * step)));
            let (apart, size) =
                (crate::distance(column, &expected), crate::distance(&expected, &vec![0.0; expected.len()]));
            assert!(
                apart <= within * (1.0 + size),
                "{quantity:?} by {}: {column:?}, not {expected:?}, in\n{text}",
                names[j]
            );
        }
        let weights = Vec::from_iter((0..found.values.len()).map(|k| (1.0 + 2.0 * k as f64).sin()));
        let expected =
            Vec::from_iter(found.columns.iter().map(|own| own.iter().zip(&weights).map(|(a, b)| a * b).sum::<f64>()));
        let gradient = solver.gradient(quantity, &weights, &names).unwrap();
        assert!(
            crate::distance(&gradient, &expected) < 0.1 * within * (1.0 + expected[0].abs()),
            "{quantity:?}: {gradient:?}, not {expected:?}, in\n{text}"
        );
    }
}

#[test]
fn on_single_rods() {
    for text in single_rods() {
        let mut all = along(|own| own);
        all.extend([
            Quantity::Markers,
            Quantity::Sensor("gauge1".into()),
            Quantity::Sensors,
            Quantity::Tensions,
            Quantity::Reactions,
        ]);
        all.extend(
            solved(&text).solution().unwrap().energy().iter().flat_map(|_| [Quantity::Energy, Quantity::Margin]),
        );
        check(&text, &all, 3e-5);
    }
}

#[test]
fn on_an_assembly() {
    let others = [
        Quantity::Position(Place::TIP),
        Quantity::Markers,
        Quantity::Sensors,
        Quantity::Reactions,
        Quantity::Energy,
        Quantity::Margin,
    ];
    check(FRAME, &[along(|own| own.on("leg2")), others.into()].concat(), 3e-5);
}

#[test]
fn on_tubes_and_on_a_filament() {
    let tube = |k: f64| {
        format!(
            "[[tube]]\nlength = '{k}*l'\ncurvature = 'c'\nstiffness = [1, 1, 0.8]\nrotation = '{k}*a'\ntranslation = '-{k}*t'\n"
        )
    };
    let tubes = format!(
        "[parameters]\nl = 1\nc = 0.8\na = 2\nt = 0.1\n{}{}[[marker]]\nname = 'm'\nat = 0.5\noffset = [0.1, 0, 0]",
        tube(1.2),
        tube(0.7)
    );
    check(&tubes, &[along(|own| own), vec![Quantity::Markers, Quantity::Margin]].concat(), 3e-5);
    let filament = "[parameters]\nw = 1.5\nc = 0.3\nl = 1\n[filament]\nlength = 'l'\n[[factor]]\nname = 'R'\ngroup = 'SO(3)'\nstrain = 'u'
        [[energy]]\ndensity = '0.5*((u1 - c)^2 + 1.4*(u2 - s)^2 + 0.8*u3^2)'\ninternal = true\n[[energy]]\ndensity = 'w*R[3,3]'
        [[sensor]]\nname = 'tilt'\nat = 0.4\nmeasures = 'R[1,3] + c*u1'";
    check(filament, &[along(|own| own), vec![Quantity::Sensors, Quantity::Energy, Quantity::Margin]].concat(), 3e-5);
}

/// A straight column's modes are `1 − cos(π s / 2)`, whatever the load.
#[test]
fn a_double_margin_has_a_slope_only_if_it_stays_double() {
    let mut solver =
        solved("[parameters]\nP = 0\nB = 1\n[rod]\nlength = 1\nstiffness = ['B', 1, 30]\n[tip]\nforce = [0, 0, '-P']");
    let found = solver.derivatives(&[Quantity::Margin], &["P"]).unwrap();
    assert_near(&found.values, &[solver.modes(1, 2).unwrap()[0].eigenvalue], 1e-8);
    assert!(found.columns[0][0] < 0.0);
    assert!(solver.derivatives(&[Quantity::Margin], &["B"]).unwrap_err().to_string().contains("double"));
}

#[test]
fn what_a_neutral_mode_changes_has_no_derivative() {
    let mut solver =
        solved("[parameters]\nP = 4\n[rod]\nlength = 1\nstiffness = [1, 1, 0.8]\n[tip]\nforce = [0, 0, '-P']");
    let (tip, height) = ([Quantity::Position(Place::TIP)], solver.jacobian(&["P"]).unwrap().columns[0][2]);
    assert!(solver.derivatives(&tip, &["P"]).unwrap_err().to_string().contains("neutral mode"));
    assert!(solver.gradient(&tip, &[1.0, 1.0, 0.0], &["P"]).unwrap_err().to_string().contains("neutral mode"));
    assert_near(&solver.gradient(&tip, &[0.0, 0.0, 1.0], &["P"]).unwrap(), &[height], 1e-7);
    assert_near(&solver.gradient(&tip, &[1e-30, 1e-30, 1.0], &["P"]).unwrap(), &[height], 1e-7);
    // The force works through the height that the tip has lost.
    let lost = 1.0 - solver.read(&tip).unwrap()[2];
    assert_near(&solver.derivatives(&[Quantity::Energy], &["P"]).unwrap().columns[0], &[-lost], 1e-6);
}

/// It is `−2 P m`, where the elliptic integral `K(m)² = P` gives `m = 2 (P / P₁ − 1)` to first order.
#[test]
fn the_energy_has_its_slope_in_the_length_just_past_buckling() {
    for excess in [4e-6, 1e-5, 1e-4] {
        let load = (1.0 + excess) * std::f64::consts::FRAC_PI_2.powi(2);
        let mut solver = solved(&format!(
            "parameters.l = 1\nrod = {{ length = 'l', stiffness = [3, 1, 0.8] }}\ntip.force = [0, 0, -{load}]"
        ));
        let slope = solver.derivatives(&[Quantity::Energy], &["l"]).unwrap().columns[0][0];
        assert_near(&[slope / (-4.0 * load * excess)], &[1.0], 1e-3);
    }
}

#[test]
fn a_table_has_empty_cells_and_a_note_for_what_does_not_exist() {
    let text = unit_rod(
        "[parameters]\nM = 0.5\n[tip]\nmoment = [0, 'M', 0.1]\nfollower = true\n[[tendon]]\noffset = [0.1, 0]\ntension = 2",
    );
    let (mut solver, mut cells) = (solved(&text), Vec::new());
    let columns =
        Columns::new(solver.model(), &[ColumnGroup::Margin, ColumnGroup::Tensions], &["M"], &[ColumnGroup::Reactions])
            .unwrap();
    let notes = columns.read(&mut solver, |own| cells.push(own)).unwrap();
    assert_eq!(
        (&columns.names()[..3], &cells[..2]),
        (&["margin", "tension1", "dbase_fx_dM"].map(String::from)[..], &[None, Some(2.0)][..])
    );
    assert!(notes[0].contains("no energy") && cells.len() == 8);
    let model = Problem::from_toml(&unit_rod("")).unwrap().compile().unwrap();
    assert!(
        Columns::new(&model, &[ColumnGroup::Markers], &[""; 0], &[]).unwrap_err().to_string().contains("no markers")
    );
}

#[test]
fn in_a_sheath_and_against_a_formula_or_a_soft_wall() {
    let pushed = "[tip]\nforce = ['4*F', 0.3, 0]\n";
    let all =
        [along(|own| own), vec![Quantity::Markers, Quantity::Sensors, Quantity::Reactions, Quantity::Energy]].concat();
    for own in [
        format!("[base]\ninsertion = 'k - 0.05'\nrotation = ['c', 0, 0]\n{pushed}"),
        format!("contact_radius = 0.03\n{pushed}[[obstacle]]\ndistance = '(r1 - k)^2 + 4*(r3 - 0.6)^2 - 0.01'"),
        format!("{pushed}[[obstacle]]\nshape = 'plane'\nposition = ['k', 0, 0]\nnormal = [-1, 0, 0]\nstiffness = 1e3"),
    ] {
        check(&rod(&own), &all, 1e-4);
    }
}

/// A formula that is no distance still has the surface of its zeros.
#[test]
fn a_thick_rod_touches_a_formula_where_it_would_the_shape() {
    let [of_formula, of_shape] = [
        "distance = '(r1 - 0.3)^2 + (r3 - 0.6)^2 - 0.01'",
        "shape = 'cylinder'\nposition = [0.3, 0, 0.6]\naxis = [0, 1, 0]\nradius = 0.1",
    ]
    .map(|own| rod(&format!("contact_radius = 0.08\n[tip]\nforce = [3, 0, 0]\n[[obstacle]]\n{own}")))
    .map(|own| precise(&own).read(&[Quantity::Position(Place::TIP), Quantity::Margin]).unwrap());
    assert_near(&of_formula, &of_shape, 1e-6);
}

/// The bases bear the weight, whichever leg is the longest.
#[test]
fn the_reactions_of_equal_legs_grow_with_their_weight() {
    let text = FRAME.replace("0.02*i*k'", "k*(i - 1)*(i - 2)/2'\nmass_per_length = 0.1").replace("k = 0.3", "k = 0");
    let mut solver = precise(&format!("{text}\n[environment]\ngravity = [0, 0, -2]"));
    let found = solver.derivatives(&[Quantity::Reactions], &["k"]).unwrap();
    assert_near(&[found.columns[0].chunks(6).take(3).map(|own| own[2]).sum::<f64>()], &[-0.2], 1e-5);
}

#[test]
fn a_traced_fold_has_no_derivatives() {
    let mut solver = solved(include_str!("../../problems/snapping-tubes.toml"));
    let diagram = solver.trace(&lepage::Trace::new("alpha", 2.0, 4.0), |_, _| {}).unwrap();
    solver.solve_at(&diagram, 0, diagram.events[0].point).unwrap();
    let checkpoint = solver.checkpoint().unwrap();
    solver.resume(&checkpoint).unwrap();
    assert!(solver.jacobian(&["alpha"]).unwrap_err().to_string().contains("fold"));
    solver.set("alpha", 3.0).unwrap();
    solver.solve().unwrap();
    solver.jacobian(&["alpha"]).unwrap();
}

/// The tip is held so stiffly that no short element can be balanced by itself.
#[test]
fn beside_a_dipole() {
    check(
        "[parameters]\nm = 1000\n[rod]\nlength = 1\nstiffness = [1, 1, 0.8]\nmagnetization = [0, 0, 'm']\n[[dipole]]\nposition = [0.62, 0, 0.8]\nmoment = [1000, 0, 500]",
        &[Quantity::Position(Place::TIP)],
        1e-9,
    );
}

#[test]
fn in_a_strain_that_is_far_stiffer_than_the_others() {
    let [stiff, rigid] = ["1e9", "inf"].map(|own| {
        let rod = format!("[rod]\nlength = 1\nstiffness = [1, {own}, 0.8]\ncurvature = [0, 'c', 0]");
        let mut solver = solved(&format!("[parameters]\nc = 0.2\n{rod}\n[tip]\nforce = [0, 1, 0]"));
        solver.derivatives(&along(|own| own), &["c"]).unwrap().columns.concat()
    });
    assert_near(&stiff, &rigid, 1e-7);
}

/// A held bar that is stretched by `1 + d − e` has the energy `EA (1 + d − e)² / 2`, and to lengthen it is to move its clamp in.
#[test]
fn of_the_margin_of_a_stiff_bar_that_is_held() {
    let mut solver = precise(
        "[parameters]\ne = 1\nd = 1e-5\n[rod]\nlength = 1\nmodel = 'cosserat'\nstiffness = [1, 1.2, 100]
        axial_stiffness = [4e6, 4e6, 1e7]\nstretch = 'e'\n[tip]\nsupport = 'clamped'\nposition = [0, 0, '1 + d']",
    );
    let found = solver.derivatives(&[Quantity::Energy, Quantity::Margin], &["e", "d"]).unwrap().columns;
    assert_near(&[found[0][0] / 100.0, found[0][1] / found[1][1]], &[-1.0, -1.0], 1e-4);
}

#[test]
fn in_a_parameter_that_is_all_but_zero() {
    let mut solver = solved(&unit_rod("[parameters]\na = 1e-16\n[tip]\nforce = ['1 + a', 0, 0]"));
    let (x, found) =
        (solver.read(&[Quantity::Position(Place::TIP)]).unwrap()[0], solver.derivatives(&[Quantity::Energy], &["a"]));
    assert_near(&found.unwrap().columns[0], &[-x], 1e-7);
}

#[test]
fn a_parameter_that_is_all_but_zero_keeps_the_digits_of_its_slope() {
    for bias in [1e-17, 1e-12, 1e-9] {
        let text = format!(
            "parameters.bias = {bias:e}\nrod = {{ length = 1, stiffness = [1, 1, 0.8] }}\ntip.force = [1, 0, 0]
             sensor = {{ name = 'M', at = 0.5, measures = 'stress(u2) + bias' }}"
        );
        let mut solver = Solver::new(&Problem::from_toml(&text).unwrap().compile().unwrap());
        solver.solve().unwrap();
        assert_near(&solver.derivatives(&[Quantity::Sensors], &["bias"]).unwrap().columns[0], &[1.0], 1e-7);
    }
}

/// The parameters here change only data, in which these have adjoints.
#[test]
fn the_adjoints_of_energy_reactions_and_margin() {
    let loads = "[[load]]\nat = 0.55\nforce = ['F', 0.5, 'c']\n[[load]]\nforce_per_length = [0.3, 'c*sin(3*s)', 0.2]
        [[energy]]\ndensity = 'l*(r1*r3 + d1[2]*u3 + 0.1*u1^2*r2)'\n[[tendon]]\noffset = ['0.1*c', '0.05*k*s']\ntension = '3*F'";
    let pulled =
        "[[tendon]]\noffset = [0.1, '0.02*s']\npull = 0.03\n[[tendon]]\noffset = [0, 0.1]\npull = 0.04\nstiffness = 90";
    for own in [
        "curvature = ['c*s', 'k', 0.2]\nmass_per_length = 'l'\n[environment]\ngravity = [1, 0, -1]".to_owned(),
        format!("model = 'cosserat'\naxial_stiffness = [50, 60, '80*B']\nstretch = '1 + 0.1*c'\n{pulled}"),
        "[[constraint]]\nzero = 'u3 - c'".to_owned(),
        "curvature = [0, 'k', 0]\n[[factor]]\nname = 'phi'\nstrain = 'w'\ngroup = 'R(1)'\ntip = 0.3\n[[energy]]\ndensity = 'w^2'".to_owned(),
        "curvature = [0, 1.4, 0.3]\n[tip]\nsupport = 'clamped'".to_owned(),
        "curvature = [0.2, 1.4, 0.3]\n[base]\nsupport = 'pinned'\n[tip]\nsupport = 'clamped'\nslide = [0, 0, 1]"
            .to_owned(),
        "curvature = [0.2, 1.4, 0.3]\n[base]\nsupport = 'pinned'\n[tip]\nsupport = 'hinged'\naxis = [0, 1, 0]"
            .to_owned(),
        "curvature = [0, 1.4, 0.3]\n[[support]]\nat = 0.7\nsupport = 'pinned'".to_owned(),
    ] {
        let text = rod(&format!("{own}\n{loads}")).replace("length = 'l'\nstiffness", "length = 1\nstiffness");
        let text = text.replace(INSTRUMENTS, "");
        check(&text, &[Quantity::Energy, Quantity::Reactions, Quantity::Margin], 1e-5);
    }
}

/// The curvature is `c + 1/2`, under a tension that `c` does not change.
#[test]
fn a_pull_starts_from_the_unloaded_length() {
    let mut solver = precise(
        "parameters.c = 0.5\nrod = { length = 1, stiffness = [1, 1, 1], curvature = [0, 'c', 0] }\ntendon = { offset = [0.1, 0], pull = 0.05 }",
    );
    let slope = solver.gradient(&[Quantity::Position(Place::TIP), Quantity::Tensions], &[1.0, 0.0, 0.0, 1.0], &["c"]);
    assert_near(&slope.unwrap(), &[1f64.sin() + 1f64.cos() - 1.0], 1e-8);
}

/// Its tension would drown a second difference along the mode.
#[test]
fn the_margin_of_a_limp_rod_that_hangs() {
    check(
        "parameters = { k = 1, w = 0.5 }\nrod = { length = 1, stiffness = '(1 + k*s)*[1, 1.4, 0.8]' }\nload.force_per_length = [2e5, 0, '1e6*(1 + w*s)']",
        &[Quantity::Margin],
        1e-4,
    );
}

#[test]
fn as_the_directions_that_are_held_turn() {
    let loads = "curvature = [0.2, 1.4, 0.3]\n[[load]]\nat = 0.55\nforce = ['F', 0.5, 0]";
    for own in [
        "[tip]\nsupport = 'pinned'\nslide = [0.3, 'c', 1]",
        "[tip]\nsupport = 'hinged'\naxis = ['k', 1, 'c']",
        "[[support]]\nat = 0.8\nsupport = 'hinged'\naxis = [0.2, 1, 'c']\nslide = ['k', 0.5, 1]",
    ] {
        check(&rod(&format!("{loads}\n{own}")), &[Quantity::Sensors, Quantity::Reactions, Quantity::Margin], 3e-5);
    }
    let planar = "planar = true\n[base]\nrotation = [0, 'c', 0]\n[tip]\nsupport = 'pinned'\nposition = [0.35, 0, 0.8]";
    check(&rod(planar), &[Quantity::Reactions, Quantity::Margin], 3e-5);
    check(&rod("planar = true\n[tip]\nmoment = [0.3, 'F', 0]").replace(INSTRUMENTS, ""), &[Quantity::Reactions], 3e-5);
}

#[test]
fn in_a_zero_that_is_added_to_a_modulus() {
    let mut solver = solved(
        "parameters = { E = 200e9, dE = 0 }\ntip.force = [0.5, 0, 0]\nsensor = { name = 'M', at = 0.1, measures = 'stress(u2)' }
         rod = { length = 0.4, radius = 9e-4, youngs_modulus = 'E + dE', poisson_ratio = 0.3 }",
    );
    let found = solver.derivatives(&[Quantity::Sensors, Quantity::Energy, Quantity::Margin], &["E", "dE"]).unwrap();
    assert_near(&Vec::from_iter(found.columns[0].iter().zip(&found.columns[1]).map(|(a, b)| a / b)), &[1.0; 3], 1e-6);
}

/// It is `−M² L / 2 EI`, however the whole is turned.
#[test]
fn the_energy_of_a_planar_assembly_under_a_moment_has_no_history() {
    let mut solver = solved(
        "parameters.a = 0.1\nassembly.planar = true
         rod = [{ length = 1, stiffness = [1, 1, 1], base.rotation = [0, 'a', 0], tip.moment = [0, 0.2, 0] }]",
    );
    solver.set("a", 0.5).unwrap();
    solver.solve_warm().unwrap();
    let found = solver.derivatives(&[Quantity::Energy], &["a"]).unwrap();
    assert_near(&[found.values[0], found.columns[0][0]], &[-0.02, 0.0], 1e-8);
}
