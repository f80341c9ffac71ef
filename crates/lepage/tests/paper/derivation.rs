use crate::cases;
use lepage::mechanics::Encoding;
use lepage::{Example, Notation, Problem};

fn example(name: &str) -> Problem {
    Problem::from_toml(Example::named(name).unwrap().text).unwrap()
}

fn text(name: &str) -> String {
    example(name).derive_in(&Notation::new().components(true)).unwrap().text().to_owned()
}

#[track_caller]
fn assert_lines(problem: &Problem, encoding: Encoding, lines: &[&str]) {
    let derivation = problem.derive_in(&Notation::new().encoding(encoding)).unwrap();
    for line in lines {
        assert!(derivation.text().lines().any(|own| own.trim() == *line), "{line} is not in\n{}", derivation.text());
    }
}

/// The paper's `sdso3`, `dqHquatcol`, `sdquat` and `sdcayley`.
#[test]
fn the_hanging_weight_has_the_three_systems_of_the_paper() {
    let rod = "parameters.Mg = 2\nrod = { length = 1, stiffness = [1, 2, 3] }\ntip.force = [0, 0, '-Mg']";
    for weight in [example("hanging-weight"), Problem::from_toml(rod).unwrap()] {
        let balance = "m' + cross(u, m) = -DqH";
        let matrix = ["psi = Mg*R[3,3]", "F = [0, 0, -Mg]", "R' = R*skew(u)", "m' + cross(u, m) + cross(d3, n) = 0"];
        assert_lines(&weight, Encoding::Matrix, &matrix);
        let gradient = "DqH = [2*Mg*(q2*q3 + q0*q1), -2*Mg*(q1*q3 - q0*q2), 0]";
        let quaternion = ["q0' = -dot(q, u)/2", "q' = (q0*u + cross(q, u))/2", gradient, balance];
        assert_lines(&weight, Encoding::Quaternion, &quaternion);
        assert_lines(&weight, Encoding::Cayley, &["eta' = (u + cross(eta, u) + dot(eta, u)*eta)/2", balance]);
    }
}

/// The paper's `defLambda`, `defltendon`, `Gtendon` and `tendonstatics`.
#[test]
fn one_tendon_gives_the_paper_s_system_however_it_is_written() {
    let statics = [
        "G = I - outer(cross(d1, K*l), cross(d1, l))/(K[2,2]*K[3,3]*L1 + dot(l, K*l))",
        "R' = R*skew(u_ref + K^-1*m)",
        "m' + cross(u, m) = cross(l, u) - dot(cross(m + l, u) + K*u_ref', cross(d1, K*l))\
         /(K[2,2]*K[3,3]*L1 + dot(l, K*l))*cross(d1, l)",
        "L1 = T*Lambda",
        "lambda = [0, 1 - a*u2, a*u3]",
        "l = [0, -T*a*lambda2/Lambda, T*a*lambda3/Lambda]",
    ];
    assert_lines(&example("paper-perversion"), Encoding::Matrix, &statics);
    let filament = |rest: &str| {
        let head = "parameters = { T = 1, a = 0.8, b = 0 }\nfilament.length = 1
            factor = [{ name = 'R', group = 'SO(3)', strain = 'u' }]";
        Problem::from_toml(&format!("{head}\nenergy = [{{ density = 'u1^2 + (u2 - s)^2 + 0.8*u3^2{rest}' }}]")).unwrap()
    };
    let apart = filament("' }, { density = 'T*sqrt((1 - a*u2)^2 + (a*u3)^2)");
    assert!(apart.derive_in(&Notation::new().components(true)).unwrap().text().contains("rank one"));
    for problem in [
        apart,
        filament(" + T*sqrt((1 - a*u2)^2 + (a*u3)^2)"),
        filament("' }, { density = 'T*norm(R*([0, 0, 1] + a*cross(u, [1, 0, 0])))"),
    ] {
        assert_lines(&problem, Encoding::Matrix, &statics);
    }
    // This is a tendon only while b is zero, and the equations are for any b.
    let almost = filament("' }, { density = 'T*sqrt((1 - a*u2)^2 + (a*u3)^2 + b^2)");
    assert!(!almost.derive().unwrap().text().contains("rank one"));
}

#[test]
fn the_loads_at_points_are_vectors() {
    let rod = "parameters = { M = 1, N = 2 }\nrod = { length = 1, stiffness = [1, 2, 3] }
        tip = { moment = [0, 'M', 0], follower = true }\nload = [{ at = 0.5, moment = ['N', 0, 0], follower = true }]";
    assert_lines(&Problem::from_toml(rod).unwrap(), Encoding::Matrix, &["m = [0, M, 0]", "jump_p = [-N, 0, 0]"]);
}

#[test]
fn an_encoding_is_refused_where_it_has_no_meaning() {
    let cayley = Notation::new().encoding(Encoding::Cayley);
    let refusal = example("rod-on-cylinder").derive_in(&cayley).unwrap_err().to_string();
    assert!(refusal.contains("\"cayley\"") && refusal.contains("SO(3)"), "{refusal}");
    let refusal = example("hanging-weight").derive_in(&cayley.components(true)).unwrap_err().to_string();
    assert!(refusal.contains("\"cayley\"") && refusal.contains("components"), "{refusal}");
}

#[test]
fn latex_spells_names_and_numbers_as_a_paper_would() {
    let latex = |names: [&str; 3], components: bool| {
        let [a, b, c] = names;
        let text = format!(
            "parameters = {{ '{a}' = 1, '{b}' = 2, '{c}' = 3 }}
            rod = {{ length = 1, stiffness = ['{a}', '{b}', '{c}'], curvature = ['{a}/3', 0, 0] }}
            energy = [{{ density = 'u1*u2*R[1,2]' }}]"
        );
        let notation = Notation::new().components(components);
        Problem::from_toml(&text).unwrap().derive_in(&notation).unwrap().latex().to_owned()
    };
    for components in [false, true] {
        let greek = latex(["theta_0", "ω_max", "é1"], components);
        for part in ["\\frac{\\theta_{0}}{3}", "\\omega_{\\textup{max}}", "\\acute{e}_{1}", "^{\\times}", "_{ij}$"] {
            assert!(greek.contains(part), "{part} is not in\n{greek}");
        }
        assert!(greek.is_ascii() && !greek.contains("[i") && !greek.contains("\\widehat{u}"), "{greek}");
        let cyrillic = latex(["Ж", "b", "c"], components);
        assert!(cyrillic.contains("\\textit{Ж}") && cyrillic.contains("[T2A]{fontenc}"));
        assert!(latex(["长", "b", "c"], components).contains("{fontspec}"));
    }
}

#[test]
fn the_hanging_weight_and_the_tendon_in_components() {
    let weight = text("hanging-weight");
    for line in [
        "c[3,1,2] = 1",
        "m[1] = K1*(u1 - kappa)",
        "H = kappa*p[1] + tau*p[3] + p[1]^2/(2*K1) + p[2]^2/(2*K2) + p[3]^2/(2*K3) - Mg*R[3,3]",
        "p[1]' = u3*p[2] - u2*p[3] - Mg*R[3,2]",
    ] {
        assert!(weight.lines().any(|own| own.trim() == line), "{line} is not in\n{weight}");
    }
    let tendon = text("paper-perversion");
    for line in ["lambda1 = 1 - a*u2", "L1 (tendon 1) = T*Lambda1", "l[5] (tendon 1) = -T*a*lambda1/Lambda1"] {
        assert!(tendon.lines().any(|own| own.trim() == line), "{line} is not in\n{tendon}");
    }
    assert!(tendon.contains("rank one") && tendon.lines().all(|line| !line.contains('=') || line.len() < 130));
    // A channel that moves away from the centreline, or a rod that shears, makes it rank two.
    assert!(!text("soft-arm").contains("rank one"));
}

#[test]
fn latex_is_balanced_ascii() {
    let odd_names = "parameters = { 'é_1' = 1, 'κ' = 2 }\nrod = { length = 1, stiffness = ['é_1', 'κ', 1] }";
    let examples = Example::ALL
        .iter()
        .map(|example| example.text)
        .filter(|text| !["\npull =", "\nfriction =", "[[rod]]", "[[tube]]"].iter().any(|key| text.contains(key)))
        .chain([odd_names])
        .map(|text| Problem::from_toml(text).unwrap());
    for problem in cases(1).map(|case| case.problem).chain(examples) {
        for components in [false, true] {
            let latex = problem.derive_in(&Notation::new().components(components)).unwrap().latex().to_owned();
            assert!(
                latex.is_ascii() && latex.lines().all(|line| line.matches('{').count() == line.matches('}').count())
            );
        }
    }
}
