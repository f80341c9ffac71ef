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

#[test]
fn the_casimirs_of_a_tendon_rod_are_the_momentum_s() {
    let rod = "rod = { length = 1, stiffness = [1, 1, 0.8], curvature = [0, 0, 2] }\ntip.force = [1, 1, 0]\n";
    for interaction in ["tendon = [{ offset = [0.2, 0], tension = 3 }]", "energy = [{ density = 'u1*u2/4' }]"] {
        let text = format!("{rod}{interaction}");
        assert!(conserved(&text).starts_with("H, pv.pv, pv.pu, J[1]"));
        let problem = Problem::from_toml(&text).unwrap();
        // The linear momentum is the force at the tip.
        assert!((problem.solve().unwrap().conserved[1].value - 2.0).abs() < 1e-9);
        assert!(!problem.derive().unwrap().text().contains("n.n"));
    }
}

#[test]
fn a_load_that_acts_only_somewhere_breaks_its_symmetries() {
    let with = |density: &str| {
        conserved(&format!(
            "rod = {{ length = 1, stiffness = [1, 1, 1] }}\ntip.force = [1, 0, 0]\nenergy = [{{ density = '{density}' }}]"
        ))
    };
    // A function of the height alone keeps the motions of the plane.
    for wall in [
        "100*max(0, r3 - 0.9)^2",
        "min(0, 50 - r3)^2",
        "(abs(r3 - 9) + r3 - 9)^2",
        "exp(-1e6*(r3 - 7)^2)",
        "(r3/50)^200",
        "1 + tanh(99*(r3 - 5))",
        "1e-20*r3",
    ] {
        assert_eq!(with(wall), "H, J[1], J[2], J[6]", "{wall}");
    }
    assert_eq!(with("r3 + 1e-9*r1^2"), "H, J[2]");
    assert_eq!(with("r1*max(0, r3 - 9)^2"), "H, J[2]");
    assert_eq!(with("1e9*max(0, r3 - 9)^2 + 1e-3*r1"), "H, J[2]");
    assert_eq!(with("max(0, sqrt(r1^2 + r2^2 + 1) - 9)^2"), "H, J[3], J[6]");
    assert_eq!(with("r1*d31/(1 + dot(r, r)) + r2*d32/(1 + dot(r, r))"), "H, J[6]");
    assert_eq!(with("r3*exp(-1e6*(s - 0.5)^2)"), "J[1], J[2], J[6]");
    assert_eq!(with("r3*max(0, s - 0.999)"), "J[1], J[2], J[6]");
}

#[test]
fn a_semisimple_group_has_a_quadratic_casimir() {
    let flow = |generators: &str, n: usize, load: &str| {
        let squares: Vec<String> = (1..=n).map(|i| format!("{i}*x{i}^2")).collect();
        let text = format!(
            "filament.length = 1\nfactor = [{{ name = 'g', strain = 'x', generators = {generators} }}]
            energy = [{{ density = '{}{load}' }}]",
            squares.join(" + ")
        );
        let problem = Problem::from_toml(&text).unwrap();
        let start = Flow::from_strain(&[0.5, -0.4, 0.9, 0.3, 0.2, -0.6][..n]);
        let found = problem.geometry().unwrap().integrate(&start).unwrap().conserved;
        (found.into_iter().find(|own| own.name == "C2"), problem.derive().unwrap().text().to_owned())
    };
    // For sl(2) with the basis h, e, f, it is h² + 4 e f, and here p = (1, −1.6, 5.4).
    let sl2 = "[[[1, 0], [0, -1]], [[0, 1], [0, 0]], [[0, 0], [1, 0]]]";
    let (found, text) = flow(sl2, 3, "");
    assert!(found.is_some_and(|own| (own.value - (1.0 - 4.0 * 1.6 * 5.4)).abs() < 1e-12 && own.drift < 1e-7));
    assert!(text.contains("C2 is conserved: it is the Casimir p[1]^2 + 4*p[2]*p[3],"), "{text}");
    assert!(flow(sl2, 3, " + g[1,2]").0.is_none());

    // The Lorentz group, with generators of unequal sizes: the rotations count against the boosts.
    let generator = |(i, j, size): (usize, usize, i32)| {
        let mut b = [[0; 4]; 4];
        (b[i][j], b[j][i]) = (size, if j == 3 { size } else { -size });
        b
    };
    let lorentz = [(0, 1, 1), (1, 2, 1), (0, 2, 3), (0, 3, 1), (1, 3, 1), (2, 3, 1)].map(generator);
    let (found, text) = flow(&format!("{lorentz:?}"), 6, "");
    assert!(found.is_some_and(|own| own.drift < 1e-6));
    assert!(text.contains("p[1]^2 + p[2]^2 + 1/9*p[3]^2 - p[4]^2 - p[5]^2 - p[6]^2"), "{text}");

    // Neither the Heisenberg group nor the affine group of the line is semisimple.
    let heisenberg = "[[[0,1,0],[0,0,0],[0,0,0]], [[0,0,0],[0,0,1],[0,0,0]], [[0,0,1],[0,0,0],[0,0,0]]]";
    assert!(!flow(heisenberg, 3, "").1.contains("C2"));
    assert!(!flow("[[[1, 0], [0, 0]], [[0, 1], [0, 0]]]", 2, "").1.contains("C2"));
}
