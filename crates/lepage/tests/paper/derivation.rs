use crate::cases;
use lepage::{Example, Problem};

fn text(name: &str) -> String {
    Problem::from_toml(Example::named(name).unwrap().text).unwrap().derive().unwrap().text().to_owned()
}

#[test]
fn the_hanging_weight_and_the_tendon_read_as_in_the_paper() {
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
        .filter(|text| !["\npull =", "\nfriction =", "[[tube]]"].iter().any(|key| text.contains(key)))
        .chain([odd_names])
        .map(|text| Problem::from_toml(text).unwrap());
    for problem in cases(1).map(|case| case.problem).chain(examples) {
        let latex = problem.derive().unwrap().latex().to_owned();
        assert!(latex.is_ascii() && latex.lines().all(|line| line.matches('{').count() == line.matches('}').count()));
    }
}
