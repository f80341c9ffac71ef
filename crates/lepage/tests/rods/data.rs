//! Tables, their interpolation, and rest shapes from points.

use crate::{assert_near, distance, has_note, integral, solve, tip};
use lepage::{Problem, Solver};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::f64::consts::TAU;

#[track_caller]
fn refusal(text: &str) -> String {
    Problem::from_toml(text).and_then(|problem| problem.solve()).unwrap_err().to_string()
}

/// The tip of a rod in the x-z plane whose tangent has turned by `angle(s)`.
fn planar_tip(angle: impl Fn(f64) -> f64) -> [f64; 3] {
    [integral(|s| angle(s).sin()), 0.0, integral(|s| angle(s).cos())]
}

fn curved(curvature: &str) -> String {
    format!("[rod]\nlength = 1\nstiffness = [1, 1, 1]\ncurvature = [0, '{curvature}', 0]\n")
}

#[test]
fn each_interpolation_follows_its_definition_and_is_constant_beyond_its_ends() {
    let stairs = planar_tip(|s| s + 2.0 * (s - 0.5).max(0.0) - 4.0 * (s - 0.75).max(0.0));
    assert_near(&tip(&solve(&curved("steps(s, [0.25, 0.5, 0.75], [1, 3, -1])"))), &stairs, 1e-8);
    let ramp = planar_tip(|s| s + 2.0 * ((s - 0.25).max(0.0).powi(2) - (s - 0.75).max(0.0).powi(2)));
    assert_near(&tip(&solve(&curved("interp(s, [0.25, 0.75], [1, 3])"))), &ramp, 1e-8);
    // A spline through points of a cubic is that cubic.
    let cubic = curved("spline(s, [0, 0.1, 0.5, 0.6, 1], [0, 0.004, 0.5, 0.864, 4])");
    assert_near(&tip(&solve(&cubic)), &planar_tip(|s| s.powi(4)), 1e-8);
}

#[test]
fn derivatives_in_a_tables_values_and_places_match_differences() {
    for function in ["steps", "interp", "spline"] {
        let text = format!(
            "parameters = {{ k = [1, 2.5, 0.5, 1.5], a = 0.4 }}\ntip.force = [1, 0.5, 0]\n[rod]\nlength = 1
             stiffness = [1, '{function}(s, [0, a, 0.7, 0.9], k)', 1]"
        );
        let model = Problem::from_toml(&text).unwrap().compile().unwrap();
        let mut solver = Solver::new(&model);
        solver.set_tolerance(1e-12).unwrap();
        for (name, value) in model.parameters() {
            let mut at = |value: f64| {
                solver.set(name, value).unwrap();
                tip(&solver.solve().unwrap().sample(2).unwrap())
            };
            let (above, below, _) = (at(value + 1e-5), at(value - 1e-5), at(value));
            let rates = solver.jacobian(&[name]).unwrap().columns[0];
            assert_near(&rates[..3], &[0, 1, 2].map(|i| (above[i] - below[i]) / 2e-5), 1e-6);
        }
    }
}

#[test]
fn a_file_is_read_from_the_problems_folder_and_then_goes_with_it() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("bend.csv"), "name;at (mm);bend (1/mm)\nroot;0;0,001\ntip;500;0,003\n").unwrap();
    let text = curved("steps(s, t.at, t.bend)") + "[data]\nt = 'bend.csv'\n";
    std::fs::write(folder.path().join("rod.toml"), text).unwrap();
    let problem = Problem::from_file(folder.path().join("rod.toml")).unwrap();
    drop(folder);
    let stored: Problem = serde_json::from_str(&serde_json::to_string(&problem).unwrap()).unwrap();
    for own in [Problem::from_toml(&problem.to_toml()).unwrap(), stored, problem] {
        assert_near(&tip(&own.solve().unwrap()), &planar_tip(|s| s + 2.0 * (s - 0.5).max(0.0)), 1e-8);
    }
}

#[test]
fn a_fault_in_a_table_is_told_with_its_file_and_its_line() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("t.csv"), "x,y,z,w\n0,1,0,1\n1,1,0,?\n1,1,0,2\n").unwrap();
    let with = |formula: &str| curved(formula) + "[data]\nt = 't.csv'\n";
    for (text, words) in [
        (with("interp(s, t.x, t.y)"), &["t.csv", "line 4", "increase"][..]),
        (with("interp(s, t.x, t.w)"), &["t.csv", "line 3", "`?`"]),
        (with("interp(s, t.x, t.q)"), &["t.csv", "`q`"]),
        (with("0").replace("t.csv", "u.csv"), &["u.csv", "cannot read"]),
        ("[rod]\nstiffness = [1, 1, 1]\ncenterline = 't.csv'".to_owned(), &["t.csv", "line 4", "repeats"]),
    ] {
        let told = Problem::from_toml_in(&text, folder.path()).and_then(|own| own.solve()).unwrap_err().to_string();
        assert!(words.iter().all(|word| told.contains(word)), "{told}");
    }
    assert!(refusal(&curved("interp(s, [0, 1], [1, 2, 3])")).contains("interp"));
    assert!(
        refusal(&(curved("0") + "[[energy]]\ndensity = '2*steps(r1, [0, 0.1], [0, 1])'")).contains("its energy jumps")
    );
}

fn through(points: &[[f64; 3]], rest: &str) -> String {
    format!("[rod]\nstiffness = [1, 1, 0.8]\ncenterline = {points:?}\n{rest}")
}

#[test]
fn a_rod_through_points_of_a_helix_has_its_length_and_ends_on_the_last() {
    let helix = |t: f64| [3.0 + (TAU * t).cos(), (TAU * t).sin(), 2.0 * t];
    let points: Vec<_> = (0..=80).map(|k| helix(f64::from(k) / 40.0)).collect();
    let shape = solve(&through(&points, ""));
    assert_near(&tip(&shape), &helix(2.0), 1e-7);
    assert_near(&shape.s[100..], &[2.0 * TAU.hypot(2.0)], 1e-5);
    assert!(shape.notes.is_empty() && shape.strain.iter().all(|strain| strain[5].abs() < 1e-12));
}

#[test]
fn a_moment_straightens_an_arc_whose_points_are_exact_or_noisy() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for (noise, within) in [(0.0, 1e-6), (1e-3, 2e-2)] {
        let mut point = |s: f64| [1.0 - s.cos(), 0.0, s.sin()].map(|x| x + noise * random.random_range(-1.0..1.0));
        let points: Vec<_> = (0..=200).map(|k| point(f64::from(k) / 200.0)).collect();
        let shape = solve(&through(&points, "[tip]\nmoment = [0, -1, 0]"));
        assert!(distance(&tip(&shape), &[0.0, 0.0, 1.0]) < within, "{:?}", tip(&shape));
        assert_eq!(has_note(&shape, "noisy"), noise > 0.0);
    }
}

#[test]
fn points_too_uneven_to_fix_a_curve_are_refused_or_noted() {
    let hook = (0..=12).map(|k| f64::from(k) * TAU / 24.0).map(|a| [0.1 - 0.1 * a.cos(), 0.0, 1.0 + 0.1 * a.sin()]);
    let with_shaft = |count: u32| {
        let shaft = (0..count).map(|k| [0.0, 0.0, f64::from(k) / f64::from(count)]);
        through(&shaft.chain(hook.clone()).collect::<Vec<_>>(), "")
    };
    assert!(refusal(&with_shaft(1)).contains("each gap"));
    assert!(has_note(&solve(&with_shaft(10)), "too few"));
    assert_near(&solve(&with_shaft(30)).s[100..], &[1.0 + 0.05 * TAU], 1e-4);
}

#[test]
fn a_table_needs_no_header_and_may_state_its_units_twice() {
    let folder = tempfile::tempdir().unwrap();
    let bare = [
        "0 1\n0.5 3\n",
        "0\t1\n0,5\t3\n",
        "0;1\n0,5;3\n",
        "# a scan of it\n0.0,1\n0.5,3\n",
        "# column1 column2\n0 1\n0.5 3\n",
    ];
    let with_units = ["column1 (mm),column2\nmm,1/m\n0,1\n500,3\n", "column1,column2,f\nmm,1/m,Hz\n0,1,5\n500,3,5\n"];
    for table in bare.into_iter().chain(with_units) {
        std::fs::write(folder.path().join("t.txt"), table).unwrap();
        let text = curved("steps(s, t.column1, t.column2)") + "[data]\nt = 't.txt'";
        let shape = Problem::from_toml_in(&text, folder.path()).and_then(|own| own.solve()).expect(table);
        assert_near(&tip(&shape), &planar_tip(|s| s + 2.0 * (s - 0.5).max(0.0)), 1e-8);
    }
}

#[test]
fn what_spaces_or_a_title_leave_in_doubt_is_refused_or_noted() {
    let folder = tempfile::tempdir().unwrap();
    let read = |table: &str| {
        std::fs::write(folder.path().join("t.txt"), table).unwrap();
        let text = curved("steps(s, t.a, t.b)") + "[data]\nt = 't.txt'";
        Problem::from_toml_in(&text, folder.path()).and_then(|own| own.solve()).map_err(|error| error.to_string())
    };
    assert!(read("a b\n  deg\n0 1\n1 2\n").unwrap_err().contains("which column"));
    assert!(read("c a b\n0 0 1\n0 1 2\n  2 3\n").unwrap_err().contains("line 4"));
    for title in ["All mm", "Units: in", "Given in millimetres"] {
        assert!(has_note(&read(&format!("{title}\na,b\n0,1\n1,2\n")).unwrap(), "not read as a unit"), "{title}");
    }
    for table in ["a,b\n# given as deg\n0.0,1\n1.0,2\n", "a,b,All in mm\n0,1,\n1,2,\n", "a,b,c\n0,1,mm\n1,2,mm\n"] {
        assert!(has_note(&read(table).unwrap(), "not read as a unit"), "{table}");
    }
    assert!(read("Blade 7, as weighed\n\na;b\n0;1\n1;2\n").unwrap().notes.is_empty());
}

#[test]
fn a_vector_serves_in_other_parameters_and_in_the_length() {
    let shape =
        solve("parameters = { a = '2*k[2]', k = [3, 0.25] }\nrod = { length = 'a + k[1]', stiffness = [1, 1, 1] }");
    assert_near(&tip(&shape), &[0.0, 0.0, 3.5], 1e-12);
}

#[test]
fn derivatives_are_refused_where_a_force_jumps_with_the_shape() {
    for (function, jumps) in [("interp", true), ("spline", false)] {
        let text = format!(
            "parameters.b = 1\nrod = {{ length = 1, stiffness = [1, 1, 0.8], magnetization = [0, 0, 1] }}
             environment.magnetic_field = ['{function}(r3, [-1, 0.5, 2], [0, b, 0])', 0, 0]"
        );
        let mut solver = Solver::new(&Problem::from_toml(&text).unwrap().compile().unwrap());
        assert_eq!(has_note(&solver.solve().unwrap().sample(2).unwrap(), "a force jumps"), jumps);
        assert_eq!(solver.jacobian(&["b"]).is_err(), jumps);
    }
}

/// The angle by which the tip has turned about y, and its derivative by `c`.
fn turn_and_rate(curvature: &str, c: f64) -> [f64; 2] {
    let problem = Problem::from_toml(&format!("parameters.c = {c}\n{}", curved(curvature))).unwrap();
    let mut solver = Solver::new(&problem.compile().unwrap());
    let rotation = solver.solve().unwrap().tip().unwrap().rotation;
    [rotation[0][2].atan2(rotation[2][2]), solver.jacobian(&["c"]).unwrap().columns[0][4]]
}

#[test]
fn no_row_is_missed_where_the_argument_turns_back() {
    let pi = TAU / 2.0;
    for (n, c) in [(2, 0.0f64), (40, 0.98), (100, 0.95), (256, 0.3), (7, 0.999999)] {
        let found = turn_and_rate(&format!("steps(sin(2*pi*{n}*s), [-1, c], [0, 1])"), c);
        assert_near(&[found[0], found[1] * (1.0 - c * c).sqrt()], &[c.acos() / pi, -1.0 / pi], 1e-8);
    }
    for (a, c) in [(0.3, 2e-4), (0.49, 1e-3), (0.71, 1e-8), (0.5, 0.1)] {
        assert_near(&turn_and_rate(&format!("steps(abs(s - {a}), [0, c], [1, 0])"), c), &[2.0 * c, 2.0], 1e-7);
        assert_near(&turn_and_rate(&format!("interp(abs(s - {a}), [0, c], [1, 0])"), c), &[c, 1.0], 1e-7);
        assert_near(&turn_and_rate(&format!("max(0, 1 - abs(s - {a})/c)"), c), &[c, 1.0], 1e-7);
    }
    let saw = "steps(atan2(sin(6*pi*s), cos(6*pi*s)), [-4, c], [0, 1])";
    assert_near(&turn_and_rate(saw, 1.0), &[(pi - 1.0) / TAU, -1.0 / TAU], 1e-9);
    assert_near(&turn_and_rate("(s - c)/sqrt((s - c)^2)", 0.3), &[0.4, -2.0], 1e-9);
    // No bounds show that this never leaves its corner.
    assert_near(&turn_and_rate("c + max(0, sin(s)^2 + cos(s)^2 - 1.0000001)", 0.3), &[0.3, 1.0], 1e-9);
    assert!(refusal(&curved("abs(sin(1e9*s))")).contains("elements"));
}

#[test]
fn an_integral_sees_the_corners_of_its_own_rate() {
    for (rate, area) in [
        ("steps(s, [0, 0.303, 0.503], [0, 1, 0])", 0.2),
        ("d33*interp(1 - s, [0.303, 0.313, 0.323], [0, 1, 0])", 0.01),
        ("max(0, 1 - abs(s - 0.313)/0.01)", 0.01),
        ("steps(s^2, [0, 0.25], [0, 1])", 0.5),
        ("interp(r3, [0.61, 0.62, 0.66], [0, 2, 0])", 0.05),
        ("steps(r3, [0, 0.3], [0, 1])", 0.7),
        ("steps(r3, [0, 0.3031, 0.3032], [0, 1, 0])", 1e-4),
        ("steps(abs(r3 - 0.3077), [0, 2e-4], [1, 0])", 4e-4),
        ("steps((r3 - 0.3077)^4, [0, 1e-12], [1, 0])", 2e-3),
        ("abs(r3 - 0.2463)", (0.2463f64.powi(2) + 0.7537f64.powi(2)) / 2.0),
        ("exp(-((s - 0.7)/0.002)^2)", 0.002 * std::f64::consts::PI.sqrt()),
    ] {
        let problem =
            Problem::from_toml(&crate::unit_rod(&format!("[[integral]]\nname = 'I'\nrate = '{rate}'"))).unwrap();
        let found = Solver::new(&problem.compile().unwrap()).solve().unwrap().tip_entries().last().unwrap();
        assert_near(&[found], &[area], 1e-8 * area);
    }
}

#[test]
fn an_integral_over_a_bump_in_the_position_has_the_derivative_of_its_closed_form() {
    // With z = sin(s), a bump of unit area at z = a has the integral 1/√(1 − a²), but for the square of its width.
    let file = |rate: &str| {
        format!(
            "parameters.a = 0.5\nfilament.length = 1\nfactor = [{{ name = 'th', group = 'SO(2)', strain = 'w' }}]\n\
             energy = [{{ density = '(w - 1)^2/2' }}]\n\
             integral = [{{ name = 'z', rate = 'cos(th)' }}, {{ name = 'J', rate = '{rate}' }}]"
        )
    };
    let rate_at = |rate: &str, a: f64| {
        let mut solver = Solver::new(&Problem::from_toml(&file(rate)).unwrap().compile().unwrap());
        solver.set("a", a).unwrap();
        solver.solve().unwrap();
        let jacobian = solver.jacobian(&["a"]).unwrap();
        jacobian.entry_names.iter().position(|own| own == "J").map(|k| jacobian.entries[0][k])
    };
    for a in [0.2, 0.35, 0.4137, 0.6f64] {
        for rate in ["1e3*max(0, 1 - abs(z - a)/1e-3)", "interp(z - a, [-1e-3, 0, 1e-3], [0, 1e3, 0])"] {
            assert_near(&[rate_at(rate, a).unwrap()], &[a / (1.0 - a * a).powf(1.5)], 1e-5);
        }
    }
    assert_eq!(rate_at("steps(z - a, [-1, 0], [0, 1])", 0.5), None);
}

#[test]
fn a_singular_rate_is_no_jump() {
    let text = crate::unit_rod("[[integral]]\nname = 'I'\nrate = 'steps(r3, [0, 0.3], [0, 1])/(r3 - 0.3)'");
    assert!(refusal(&text).contains("near s = 0.3"));
}

#[test]
fn a_load_that_acts_in_a_narrow_region_is_felt() {
    // It is slight enough to leave the rod on its axis, so that the base takes its integral over the height.
    for (load, area) in [
        ("interp(r3, [0.3, 0.32, 0.34], [0, 1, 0])", 0.02),
        ("exp(-((r3 - 0.35)/0.01)^2)", 0.01 * std::f64::consts::PI.sqrt()),
    ] {
        let shape = crate::solve(&crate::unit_rod(&format!("[[load]]\nforce_per_length = ['0.01*{load}', 0, 0]")));
        assert_near(&[100.0 * shape.base.unwrap().force[0]], &[area], 1e-6);
    }
}

#[test]
fn a_narrow_load_makes_no_fold() {
    for k in 0..12 {
        let c = 0.3 + 0.025 * f64::from(k);
        let load = format!("[[load]]\nforce_per_length = ['interp(r3 - {c}, [-0.01, 0, 0.01], [0, 50, 0])', 0, 0]");
        let shape = crate::solve(&crate::unit_rod(&format!("[tip]\nforce = [2, 0, 0]\n{load}")));
        // The jet is half a unit per height, and the rod leans by under 50° in it.
        assert!((2.5..2.8).contains(&shape.base.unwrap().force[0]), "{c}");
    }
}
