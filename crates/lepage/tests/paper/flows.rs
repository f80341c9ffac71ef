use crate::{assert_near, cases};
use lepage::mechanics::{Encoding, Flow, Variables};
use lepage::{Equilibrium, ErrorKind, Problem, Solver};

fn every_flow(strain: &[f64]) -> impl Iterator<Item = Flow> {
    let encodings = move |variables| {
        [Encoding::Matrix, Encoding::Quaternion, Encoding::Cayley]
            .map(|encoding| Flow::from_strain(strain).variables(variables).encoding(encoding).samples(5))
    };
    [Variables::Momentum, Variables::Strain, Variables::Stress].into_iter().flat_map(encodings)
}

fn solved(problem: &Problem) -> Equilibrium {
    let mut solver = Solver::new(&problem.compile().unwrap());
    solver.set_tolerance(1e-11).unwrap();
    solver.solve().unwrap().sample(5).unwrap()
}

fn numbers(shape: &Equilibrium) -> Vec<f64> {
    let factors = shape
        .factors
        .values()
        .flat_map(|factor| [&factor.configuration, &factor.strain, &factor.stress, &factor.momentum]);
    let of_rod = [
        shape.position.concat(),
        shape.quaternion.concat(),
        shape.strain.concat(),
        shape.stress.concat(),
        shape.momentum.concat(),
    ];
    factors
        .flatten()
        .flat_map(|entries| entries.to_vec())
        .chain(of_rod.concat())
        .chain(shape.hamiltonian.clone())
        .collect()
}

#[test]
fn three_flows_in_three_encodings_agree_with_solve() {
    for case in cases(2) {
        let shape = solved(&case.problem);
        let strain: Vec<f64> = shape.factors.values().flat_map(|factor| factor.strain[0].to_vec()).collect();
        every_flow(&strain)
            .for_each(|flow| assert_near(&numbers(&case.geometry.integrate(&flow).unwrap()), &numbers(&shape), 1e-8));
    }
}

#[test]
fn they_agree_on_rods_with_jumps_and_reactions() {
    let loads = "tendon = [{ radius = 0.1, angle = '2*s', tension = 2, end = 0.6 }, { offset = [0.05, 0], tension = 1 }]
        base = { position = [1, 2, 3], rotation = [0.2, 0.9, 0] }
        tip = { force = [1, 0.5, 0], moment = [0, 0.2, 0.1] }
        load = [{ at = 0.5, force = [0, 1, 0] }, { at = 0, force = [3, 0, 0] }, { force_per_length = ['s', 0, 1], from = 0.2 }]
        [rod]\nlength = 1\ncurvature = [0, 'abs(s - 0.3)', 2]";
    for (rod, first) in [
        ("stiffness = [1, 2, 0.8]", 3),
        ("stiffness = [1, 2, 0.8]\nmodel = 'cosserat'\naxial_stiffness = [50, 60, 90]", 0),
        ("stiffness = [1, inf, 0.8]\n[[energy]]\ndensity = 'r1*r2/3'", 3),
    ] {
        let problem = Problem::from_toml(&format!("{loads}\n{rod}")).unwrap();
        let (shape, geometry) = (solved(&problem), problem.geometry().unwrap());
        for flow in every_flow(&shape.strain[0][first..]).step_by(4) {
            let flowed = geometry.integrate(&flow).unwrap();
            assert_near(&numbers(&flowed), &numbers(&shape), 1e-7);
            assert_near(&flowed.base.unwrap().force, &shape.base.unwrap().force, 1e-8);
        }
    }
}

#[test]
fn the_cayley_chart_survives_many_turns() {
    let geometry = Problem::from_toml("rod = { length = 1, stiffness = [1, 1, 1] }").unwrap().geometry().unwrap();
    for flow in every_flow(&[0.0, 100.0, 0.0]) {
        let tip = geometry.integrate(&flow.tolerance(1e-10)).unwrap().tip.unwrap().position;
        assert_near(&tip, &[(1.0 - 100f64.cos()) / 100.0, 0.0, 100f64.sin() / 100.0], 1e-10);
    }
}

#[test]
fn cosserat_tends_to_kirchhoff_at_first_order() {
    let tip = |rod: String| {
        let text = format!(
            "tip.force = [2, 1, -1]\ntendon = [{{ offset = [0.1, 0], tension = 3 }}]\n[rod]\nlength = 1\nstiffness = [1, 2, 0.8]\n{rod}"
        );
        solved(&Problem::from_toml(&text).unwrap()).position[4]
    };
    let limit = tip(String::new());
    let gap = |a: f64| {
        tip(format!("model = 'cosserat'\naxial_stiffness = [{a}, {a}, {}]", 3.0 * a))
            .iter()
            .zip(limit)
            .map(|(x, y)| (x - y).abs())
            .sum::<f64>()
    };
    assert_near(&[gap(1e4) / gap(1e5), gap(1e5) / gap(1e6)], &[10.0; 2], 0.02);
}

#[test]
fn a_singular_p_or_k_and_a_wrong_strain_are_refused() {
    let problem = |energies: &str| {
        Problem::from_toml(&format!(
            "filament.length = 1\nfactor = [{{ name = 'x', strain = 'w', group = 'R(2)' }}]\nenergy = [{energies}]"
        ))
        .unwrap()
    };
    let refusal = |energies: &str, flow: Flow| {
        let error = problem(energies).geometry().unwrap().integrate(&flow).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::BadInput, "{error}");
        error.to_string()
    };
    let flow = || Flow::from_strain([1.0, 1.0]);
    assert!(refusal("{ density = '(w1 + w2)^2' }", flow()).contains("singular P"));
    assert_eq!(problem("{ density = '(w1 + w2)^2' }").derive().unwrap_err().key(), Some("energy.density"));
    assert!(
        refusal("{ density = 'w1^2 + (0.5 - s)*w2^2' }", flow().variables(Variables::Strain)).contains("at s = 0.5")
    );
    assert!(
        refusal("{ density = 'w1^2' }, { density = 'w2^2' }", flow().variables(Variables::Stress))
            .contains("singular K")
    );
    assert!(refusal("{ density = 'dot(w, w)' }", Flow::from_strain([1.0])).contains("2 numbers (w1, w2)"));
}
