//! The printed vector equations, read back from their text and held against the general flow.

use crate::cases;
use crate::reader::{Array, Page, column};
use lepage::mechanics::{Encoding, Frame, Geometry, Point};
use lepage::{Example, Notation, Problem};
use lepage_lie::rotation::quaternion_of_matrix;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

const ENCODINGS: [Encoding; 3] = [Encoding::Matrix, Encoding::Quaternion, Encoding::Cayley];

/// What the test must be told of a problem.
#[derive(Clone, Copy)]
enum Body<'a> {
    /// With the names of its strains.
    Filament(&'a [&'a str]),
    /// On SE(3).
    Rod,
    /// On SO(3), with the force across it at each `s`, worked out by hand.
    Reduced(&'a dyn Fn(f64) -> [f64; 3]),
    /// The same in two parts: one that is `N`, and one in closed form.
    Open(&'a dyn Fn(f64) -> [f64; 3], &'a dyn Fn(f64) -> [f64; 3]),
}

/// The names of a configuration, in every encoding.
fn configuration(page: &Page, factors: &[String], body: Body, mut entries: &[f64]) -> Vec<(String, Array)> {
    let mut named = Vec::new();
    for (name, basis) in factors.iter().zip(&page.bases) {
        let (n, size) = (basis.len(), basis[0].nrows());
        let is_flat = basis.iter().all(|a| basis.iter().all(|b| a * b == b * a));
        let (own, rest) = entries.split_at(if is_flat { n } else { size * size });
        entries = rest;
        let whole = if is_flat { column(own) } else { Array::from_row_slice(size, size, own) };
        named.push((name.clone(), whole.clone()));
        if size >= 3 && n >= 3 && basis[n - 3..].iter().all(|b| *b == -b.transpose()) {
            let suffix = if matches!(body, Body::Filament(_)) { format!("_{name}") } else { String::new() };
            let [w, x, y, z] = quaternion_of_matrix([0, 1, 2].map(|i| [0, 1, 2].map(|j| whole[(i, j)])), 1e-9).unwrap();
            named.push((format!("R{suffix}"), whole.view((0, 0), (3, 3)).into()));
            named.push((format!("r{suffix}"), whole.view((0, size - 1), (3, 1)).into()));
            named.extend(
                [("q0", column(&[w])), ("q", column(&[x, y, z])), ("eta", column(&[x, y, z]) / w)]
                    .map(|(a, b)| (a.to_owned(), b)),
            );
        }
    }
    named
}

/// The names of each block's strain, stress and momentum, and its size.
fn blocks(page: &Page, body: Body) -> Vec<([String; 3], usize)> {
    let rod =
        |momentum: &str| [["v", "n", "pv"], ["u", "m", momentum]].map(|names| (names.map(str::to_owned), 3)).to_vec();
    let own = |strain: &str, is_alone: bool| {
        let suffix = if is_alone { String::new() } else { format!("_{}", strain.replace('[', "_").replace(']', "")) };
        [strain.to_owned(), format!("m{suffix}"), format!("p{suffix}")]
    };
    let of_factor = |(x, basis): (&&str, &Vec<Array>)| match basis.len() {
        6 => ["v", "u"].map(|half| (own(&format!("{x}_{half}"), false), 3)).to_vec(),
        n => vec![(own(x, page.bases.len() == 1), n)],
    };
    match body {
        Body::Rod => rod("pu"),
        Body::Reduced(_) | Body::Open(..) => rod("p"),
        Body::Filament(strains) => strains.iter().zip(&page.bases).flat_map(of_factor).collect(),
    }
}

/// Adds all that the general flow says of a random state at this arc length.
fn add_state(page: &mut Page, geometry: &Geometry, factors: &[String], body: Body, s: f64, rng: &mut ChaCha8Rng) {
    if let Body::Open(rest, closed) = body {
        page.facts.extend((0..3).map(|i| (format!("N{}", i + 1), column(&[rest(s)[i]]))));
        page.facts.insert("N'".to_owned(), column(&rest(s + 0.5)) - column(&rest(s - 0.5)));
        return add_state(
            page,
            geometry,
            factors,
            Body::Reduced(&|s| [0, 1, 2].map(|i| rest(s)[i] + closed(s)[i])),
            s,
            rng,
        );
    }
    let n = geometry.dim();
    let [mut step, mut fibre] = [(); 2].map(|()| (0..n).map(|_| rng.random_range(-0.7..0.7)).collect::<Vec<f64>>());
    if matches!(body, Body::Reduced(_)) {
        step[..3].fill(0.0);
    }
    let q = geometry.displace(&geometry.base(), &step).unwrap();
    if let Body::Reduced(force) = body {
        (0..3).for_each(|j| fibre[j] = (0..3).map(|i| q[4 * i + j] * force(s)[i]).sum());
    }
    let here = geometry.at(&Point::new(q.clone(), fibre, s)).unwrap();
    let [e, d] = [Frame::E, Frame::D].map(|frame| here.flow(frame).unwrap());
    let c = here.flow(Frame::C).unwrap_or(vec![f64::NAN; 2 * n]);

    // The rate of the configuration, in any encoding, by differences along the group.
    let at = |t: f64| {
        let moved = geometry.displace(&q, &e[..n].iter().map(|x| t * x).collect::<Vec<_>>()).unwrap();
        configuration(page, factors, body, &moved)
    };
    let near = [0.0, 1e-3, -1e-3, 2e-3, -2e-3].map(at);
    for (i, (name, value)) in near[0].iter().enumerate() {
        let rate = ((&near[1][i].1 - &near[2][i].1) * 8.0 - &near[3][i].1 + &near[4][i].1) / 12e-3;
        page.facts.extend([(name.clone(), value.clone()), (format!("{name}'"), rate)]);
    }
    let (mut first, stress, momentum) = (0, here.stress(), here.momentum());
    for (names, size) in blocks(page, body) {
        for (name, (value, rate)) in names.into_iter().zip([(&e, &e), (&stress, &c), (&momentum, &d)]) {
            page.facts.insert(format!("{name}'"), column(&rate[n + first..][..size]));
            page.facts.insert(name, column(&value[first..][..size]));
        }
        first += size;
    }
    if let (Body::Filament([x]), 6) = (body, n) {
        page.facts.insert((*x).to_owned(), column(&e[..6]));
    }
    let work = if matches!(body, Body::Reduced(_)) { momentum[2] } else { 0.0 };
    for (name, value) in [("s", s), ("H", here.hamiltonian()), ("Lagrangian", here.energy() - work)] {
        page.facts.insert(name.to_owned(), column(&[value]));
    }
}

/// Holds each equation that `problem` prints against the flow of `general`. Returns how many give a rate of momentum or stress.
fn check_against(problem: &Problem, general: &Problem, body: Body, encoding: Encoding) -> usize {
    let derivation = problem.derive_in(&Notation::new().encoding(encoding)).unwrap();
    let (text, data, geometry) =
        (derivation.text(), serde_json::to_value(&derivation).unwrap(), general.geometry().unwrap());
    assert_eq!(text.starts_with("Step 1. The generators\n  The pose"), matches!(body, Body::Rod), "{text}");
    let list = |value: &Value| value.as_array().unwrap().clone();
    let factors: Vec<String> =
        list(&data["factors"]).iter().map(|own| own["name"].as_str().unwrap().to_owned()).collect();
    let matrix = |rows: &Value| Array::from_fn(list(rows).len(), list(rows).len(), |i, j| rows[i][j].as_f64().unwrap());

    let parts: Vec<&str> = text.split("\nStretch ").collect();
    let (mut rng, mut balances) = (ChaCha8Rng::seed_from_u64(1), 0);
    for stretch in if parts.len() == 1 { &[""][..] } else { &parts[1..] } {
        let sections =
            parts[0].split("\n\n").chain(stretch.split("\n\n")).filter(|section| !section.starts_with("At "));
        let equations: Vec<(&str, &str)> =
            sections.flat_map(str::lines).filter_map(|line| line.strip_prefix("    ")?.split_once(" = ")).collect();
        let bases =
            list(&data["factors"]).iter().map(|own| list(&own["generators"]).iter().map(matrix).collect()).collect();
        let mut page = Page { bases, ..Page::default() };
        let parameters =
            data["parameters"].as_object().unwrap().iter().map(|(name, x)| (name.as_str(), x.as_f64().unwrap()));
        let numbers = parameters.chain([("I", 1.0), ("pi", std::f64::consts::PI)]);
        page.facts.extend(numbers.map(|(name, x)| (name.to_owned(), column(&[x]))));
        let end = |name: &str| equations.iter().find(|own| own.0 == name).map(|own| page.evaluate(own.1)[0]);
        let span = end("from").unwrap_or(0.0)..end("to").unwrap_or(0.2);
        for round in 0..3 {
            let s = rng.random_range(span.clone());
            add_state(&mut page, &geometry, &factors, body, s, &mut rng);
            page.definitions.clear();
            let mut claims = Vec::new();
            for &(left, right) in &equations {
                if left.contains([' ', '*', '(']) || page.facts.contains_key(left) || left.ends_with("]'") {
                    claims.push((left, right));
                } else {
                    page.definitions.insert(left.to_owned(), right.to_owned());
                }
            }
            // G is stated for the reader, who may take the flow from it.
            if let (true, Some(g)) = (text.contains("outer("), page.definitions.get("G")) {
                let (p, k) = (
                    geometry.at(&state(&page, body)).unwrap().p_matrix(),
                    page.evaluate(if page.facts.contains_key("K") { "K_" } else { "K" }),
                );
                let p = Array::from_fn(3, 3, |i, j| p[p.len() - 3 + i][p.len() - 3 + j]);
                assert!((p * page.evaluate(g) - &k).norm() < 1e-9 * k.norm(), "G = {g}");
            }
            for (left, right) in claims {
                let [misfit, size] = page.misfit(left, right);
                assert!(misfit < 1e-9 * (1.0 + size), "{left} = {right} is off by {misfit:e} in\n{text}");
                balances += usize::from(
                    round == 0
                        && left.contains('\'')
                        && left.starts_with(['m', 'n', 'p', 'P', 's'])
                        && !left.starts_with("phi"),
                );
            }
        }
    }
    balances
}

/// The present state of a rod or filament on SO(3), as far as P depends on it.
fn state(page: &Page, body: Body) -> Point {
    let (u, s) = (page.evaluate("u"), page.evaluate("s")[0]);
    match body {
        Body::Filament(_) => Point::new(Array::identity(3, 3).as_slice(), u.as_slice(), s),
        _ => Point::new(Array::identity(4, 4).as_slice(), [&[0.0; 3], u.as_slice()].concat(), s),
    }
}

#[track_caller]
fn check(text: &str, body: Body, balances: usize) {
    let problem = Problem::from_toml(Example::named(text).map_or(text, |example| example.text)).unwrap();
    for encoding in ENCODINGS {
        assert_eq!(check_against(&problem, &problem, body, encoding), balances, "{text}");
    }
}

const ROD: &str = "[rod]\nlength = 1\nstiffness = [1, 2, 0.8]\ncurvature = [0.3, 'sin(s)', 2]\nmass_per_length = 2\n";

#[test]
fn the_paper_s_examples_are_the_general_flow() {
    check("hanging-weight", Body::Filament(&["u"]), 1);
    for name in ["paper-straight", "paper-extrados", "paper-perversion", "helical-tendon"] {
        check(name, Body::Reduced(&|_| [0.0; 3]), 2);
    }
    let filament = |between: &str| {
        let text = format!(
            "filament.length = 1\nfactor = [{{ name = 'R', group = 'SO(3)', strain = 'u' }}]
            energy = [{{ density = 'u1^2 + (u2 - s)^2 + u1*u3/3 + u3^2 {between} 2*sqrt((1 + u1/2)^2 + u3^2/4) + R[1,3]' }}]"
        );
        Problem::from_toml(&text).unwrap()
    };
    let apart = filament("' }, { density = '");
    for (problem, encoding) in
        [&apart, &filament("+")].into_iter().flat_map(|own| ENCODINGS.map(|encoding| (own, encoding)))
    {
        assert_eq!(check_against(problem, &apart, Body::Filament(&["u"]), encoding), 2);
    }
}

#[test]
fn a_rod_on_so3_carries_the_loads_beyond_each_section() {
    let loads = "tip.force = [1, 0, 3]\nenvironment.gravity = [0, -1, 0]
        load = [{ at = 0.25, force = [0, 0, 5] }, { from = 0.5, to = 0.75, force_per_length = [4, 0, 0] }]\n";
    let force = |s: f64| [1.0 + 4.0 * (0.75 - s).clamp(0.0, 0.25), -2.0 * (1.0 - s), if s < 0.25 { 8.0 } else { 3.0 }];
    check(&format!("{loads}{ROD}"), Body::Reduced(&force), 4);
    check(&format!("{loads}tendon = [{{ offset = [0, 0.3], tension = 2 }}]\n{ROD}"), Body::Reduced(&force), 8);

    let tip = Body::Reduced(&|_| [1.0, 0.0, 3.0]);
    for (more, balances) in [
        ("tendon = [{ offset = [0.2, -0.1], tension = 2 }]\nload = [{ moment_per_length = [1, 's', 0] }]", 2),
        ("tendon = [{ offset = ['0.2*(1 + s)', 0], tension = 2 }]", 3),
        ("tendon = [{ offset = [0.2, 0], tension = 2, end = 0.5 }, { offset = [0, 0.3], tension = 1 }]", 5),
        ("energy = [{ density = '(u1 + u2*d31)^2 + d12*s' }]", 3),
        // The paper's symbols give way to the problem's.
        (
            "parameters = { K = 2, F = 1, l = 0.3, lambda2 = 1 }\ntendon = [{ offset = ['l', 0], tension = 'K*F*lambda2' }]",
            2,
        ),
    ] {
        check(&format!("tip.force = [1, 0, 3]\n{more}\n{ROD}"), tip, balances);
    }
    let planar =
        "rod = { length = 1, stiffness = [1, 2, 3], planar = true, curvature = [0, 's', 0] }\ntip.force = [1, 0, 3]";
    check(planar, tip, 1);
    check(&format!("{planar}\ntendon = [{{ offset = ['0.2*(1 + s)', 0], tension = 2 }}]"), tip, 3);
}

#[test]
fn a_force_without_a_closed_form_is_an_unknown_on_so3() {
    let rest = |s: f64| [0.7, -0.4, 1.1 + s * s];
    let pulled = "tendon = [{ offset = [0.2, 0], tension = 2 }]";
    for (more, balances) in [("", 1), (pulled, 2)] {
        for tip in ["tip.support = 'pinned'", "tip = { force = [1, 0, 0], follower = true }", ""] {
            let loads = "load = [{ force_per_length = [0, 0, '-2*s'] }]";
            check(&format!("{tip}\n{more}\n{loads}\n{ROD}"), Body::Open(&rest, &|_| [0.0; 3]), balances);
        }
        let (held, weight) =
            ("tip.support = 'clamped'\nenvironment.gravity = [0, -1, 0]", |s| [0.0, 2.0 * s - 2.0, 0.0]);
        check(&format!("{held}\n{more}\n{ROD}"), Body::Open(&|_| rest(0.0), &weight), balances);
    }
}

#[test]
fn any_other_rod_stays_on_se3() {
    check("soft-arm", Body::Rod, 4);
    for load in ["load = [{ force_per_length = [1, 0, 0], follower = true }]", "energy = [{ density = 'r1^2*d32' }]"] {
        check(&format!("{load}\n{ROD}"), Body::Rod, 2);
    }
    check(&format!("{ROD}model = 'cosserat'\naxial_stiffness = [3, 4, 5]"), Body::Rod, 2);
}

#[test]
fn filaments_on_any_group_are_the_general_flow() {
    for (number, case) in cases(4).enumerate() {
        let is_spatial = [0, 2, 5].contains(&(number % 6));
        for &encoding in &ENCODINGS[..if is_spatial { 3 } else { 1 }] {
            let body = Body::Filament(if number % 6 == 5 { &["x", "y"] } else { &["x"] });
            let balances = check_against(&case.problem, &case.problem, body, encoding);
            assert_eq!(balances, if [2, 5].contains(&(number % 6)) { 4 } else { 3 });
        }
    }
    check("ladder", Body::Filament(&["u", "w", "nu[1]", "nu[2]"]), 5);
}
