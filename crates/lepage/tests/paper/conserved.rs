use lepage::mechanics::Flow;
use lepage::{Example, Problem};

fn conserved(text: &str) -> String {
    let problem = Problem::from_toml(text).unwrap();
    let found = problem.solve().unwrap().conserved;
    assert!(found.iter().all(|quantity| quantity.drift < 1e-7), "{found:?}");
    let names: Vec<String> = found.into_iter().map(|quantity| quantity.name).collect();
    assert_eq!(problem.derive().unwrap().conserved(0).map(|(name, _)| name).collect::<Vec<_>>(), names);
    names.join(", ")
}

#[test]
fn symmetries_and_casimirs_are_found() {
    let rod = |rest: &str| {
        conserved(&format!(
            "{rest}\n[rod]\nlength = 1\nstiffness = [1, 2, 0.8]\nmass_per_length = 1\ncurvature = [1, 0, 2]"
        ))
    };
    assert_eq!(conserved(Example::named("hanging-weight").unwrap().text), "H, J[3]");
    assert_eq!(rod("tip.force = [1, 2, 3]"), "H, n.n, n.m, J[1], J[2], J[3], J[4], J[5], J[6]");
    assert_eq!(rod("environment.gravity = [0, 0, -5]"), "H, J[1], J[2], J[6]");
    assert_eq!(rod("environment.gravity = [0, 3, -4]"), "H, J[1], 1.33333*J[2] + J[3], -0.75*J[5] + J[6]");
    assert_eq!(rod("energy = [{ density = 's*d31' }]"), "n.n, J[1], J[2], J[3], J[4]");
    let pair = "filament.length = 1\nfactor = [{ name = 'A', strain = 'a', group = 'SO(3)' }, { name = 'B', strain = 'b', group = 'SO(3)' }]
        energy = [{ density = 'dot(a, a) + dot(b - [1, 0, 2], b - [1, 0, 2])' }, { density = 'norm(A - B)^2' }]";
    assert_eq!(conserved(pair), "H, J[1] + J[4], J[2] + J[5], J[3] + J[6]");
}

#[test]
fn the_drift_of_a_flow_follows_its_tolerance() {
    let geometry = Problem::from_toml(Example::named("hanging-weight").unwrap().text).unwrap().geometry().unwrap();
    let drift = |tolerance| {
        geometry.integrate(&Flow::from_strain([9.0, -4.0, 7.0]).samples(2).tolerance(tolerance)).unwrap().conserved[1]
            .drift
    };
    assert!(0.0 < drift(1e-4) && drift(1e-4) < 1e-7 && drift(1e-12) < 1e-11);
}
