//! What users cannot see: the order, the linear algebra, the instruction sets and the work done.

use super::curve::blend;
use super::direct::Symmetry;
use super::engine::{Engine, hessian};
use super::hessian::Motion;
use super::{Goal, Solver};
use crate::numerics::table::{Table, bits};
use crate::{Example, Problem};
use lepage_expr::simd::Isa;
use std::f64::consts::PI;

fn solver(text: &str) -> Solver {
    Solver::new(&Problem::from_toml(text).unwrap().compile().unwrap())
}

/// An engine at the reference strain under the full load, with each piece in equal parts.
fn on_uniform_mesh(text: &str, parts: usize) -> Engine {
    let Solver { mut engine, parameters, .. } = solver(text);
    engine.setting.assign(&parameters).unwrap();
    let pieces = engine.setting.pieces.iter().enumerate().skip(1);
    let whole = pieces.map(|(piece, own)| super::mesh::Element { start: own.start, end: own.end, piece, closes: true });
    engine.curve.elements = whole.flat_map(|element| element.parts(parts)).collect();
    engine.curve.rest(&engine.setting);
    engine.load_coefficients();
    engine.start_path();
    engine.evaluate(1e-15).unwrap();
    engine
}

#[test]
fn the_order_is_16_at_the_knots_and_9_inside() {
    // x'' = 400 x, with x(0) = 1/2 and x'(1) = 0.
    let string = "filament.length = 1\nfactor = [{ name = 'x', strain = 'w', group = 'R(1)', base = 0.5 }]\n\
                  energy = [{ density = 'w^2 + 400*x^2' }]";
    let exact = |s: f64| 0.5 * (20.0 * (1.0 - s)).cosh() / 20f64.cosh();
    let inside = |parts: usize| {
        let mut engine = on_uniform_mesh(string, parts);
        engine.correct(1e-15, None).unwrap();
        let s = crate::numerics::gauss::nodes_of(0.0, 1.0 / parts as f64).0;
        (0..8).map(|i| (engine.curve.nodes[0][0].0[i] - exact(s[i])).abs()).fold(0.0, f64::max)
    };
    let at_knot = |parts: usize| {
        let mut engine = on_uniform_mesh(string, parts);
        engine.correct(1e-15, None).unwrap();
        (engine.curve.knots[parts / 2][0] - exact(0.5)).abs()
    };
    let orders = [(inside(16) / inside(32)).log2(), (at_knot(4) / at_knot(6)).ln() / 1.5f64.ln()];
    assert!((orders[0] - 9.0).abs() < 0.6 && (orders[1] - 16.0).abs() < 1.0, "{orders:?}");
}

const LOADED: [&str; 3] = [
    "rod = { model = 'cosserat', length = 1, stiffness = [1, 2, 0.8], axial_stiffness = [9, 8, 20], curvature = [1, 's', 2] }
     tendon = [{ radius = 0.1, angle = '2*s', tension = 2, end = 0.6 }]
     tip = { force = [1, 2, 3], moment = [0.5, 1, -1], follower = true }
     load = [{ force_per_length = [1, 0, 2], moment_per_length = [0, 1, 1], follower = true }, { at = 0.3, moment = [1, 0, 0] }]",
    "rod = { length = 1, stiffness = [1, 2, 0.8], curvature = [1, 0, 2] }
     energy = [{ density = 'r1*r2 + u2*d31' }, { at = 0.5, potential = 'r3*R[1,1]' }]",
    "filament.length = 1
     factor = [{ name = 'g', strain = 'w', group = 'SE(2)' }, { name = 'R', strain = 'u', group = 'SO(3)', base = [1, 2, 0] }]
     energy = [{ density = 'dot(w, w) + dot(u, u) + w1*R[1,2] + g[1,3]*g[2,1] + u2*g[2,3] + R[3,3]*g[1,1]' }]",
];

#[test]
fn the_hessian_is_the_derivative_of_the_residual_and_the_direct_solver_inverts_it() {
    for text in LOADED {
        let mut engine = on_uniform_mesh(text, 8);
        engine.modes.seed(hessian!(engine, 0.0), None, 0);
        let (x, mut product, mut solved) = (engine.modes.mode.clone(), Table::default(), Table::default());
        let mut residual_after = |step: f64| {
            blend(&engine.setting, 1.0, &mut engine.curve.strain, step, &x);
            engine.evaluate(1e-15).unwrap();
            engine.balance.residual.clone()
        };
        let (mut difference, behind, _) = (residual_after(0.5 + 1e-5), residual_after(-2e-5), residual_after(1e-5));
        hessian!(engine, 0.0).product(&x, &mut Motion::default(), &mut product);
        blend(&engine.setting, 5e4, &mut difference, -5e4, &behind);
        blend(&engine.setting, 1.0, &mut difference, -1.0, &product);
        // A rigid strain has no equation.
        for (e, element) in engine.curve.elements.iter().enumerate() {
            bits(engine.setting.pieces[element.piece].rigid).for_each(|i| difference[e][i] = Default::default());
        }
        assert!(engine.curve.size(&engine.setting, &difference) < 1e-8, "{text}");
        for symmetry in [Symmetry::Symmetric, Symmetry::General] {
            engine.direct.factorise(hessian!(engine, 0.0), symmetry).unwrap();
            engine.direct.solve(hessian!(engine, 0.0), &product, &mut solved);
            blend(&engine.setting, 1.0, &mut solved, -1.0, &x);
            assert!(engine.curve.size(&engine.setting, &solved) < 1e-12, "{text}");
        }
    }
}

#[test]
fn a_straight_column_has_eulers_index_and_bound() {
    let critical = |k: usize| ((2 * k + 1) as f64 * PI / 2.0).powi(2);
    for load in [1.0, 2.46, 2.47, 7.5, 22.3, 70.0, 400.0] {
        let mut engine =
            on_uniform_mesh(&format!("rod = {{ length = 1, stiffness = [3, 1, 1] }}\ntip.force = [0, 0, -{load}]"), 5);
        let ratios = || (0..1000).flat_map(|k| [load / critical(k), load / (3.0 * critical(k))]);
        assert_eq!(
            engine.direct.factorise(hessian!(engine, 0.0), Symmetry::Symmetric),
            Some(ratios().filter(|&ratio| ratio > 1.0).count())
        );
        let norm = ratios().map(|ratio| ratio * ratio).sum::<f64>().sqrt();
        assert!((engine.bound.evaluate(hessian!(engine, 0.0)) / norm - 1.0).abs() < 1e-9);
    }
}

#[test]
fn deflation_never_claims_more_than_the_least_eigenvalue() {
    // Without a tip load the eigenvalues are 1; a push lowers them, and a pull raises them past the bound's reach.
    let mut proofs = 0;
    for load in [-20.0, -9.0, -3.0, 2.0, 2.2, 2.46, 2.47, 3.0, 8.0] {
        let mut engine = on_uniform_mesh(
            &format!("rod = {{ length = 1, stiffness = [3, 1, 1] }}\ntip.force = [0, 0, {}]", -load),
            3,
        );
        let b = engine.bound.evaluate(hessian!(engine, 0.0));
        if let Some(lower) = engine.deflation.prove(hessian!(engine, 0.0), &engine.bound, b) {
            assert!(lower <= (1.0 - load / (PI / 2.0).powi(2)).min(1.0), "{load}: {lower}");
            proofs += usize::from(b > 1.0);
        }
    }
    assert_eq!(proofs, 3);
}

#[test]
fn every_instruction_set_gives_the_same_answer() {
    // The bundle has the kernels of the birod, and would only be slow.
    for text in Example::ALL.iter().filter(|own| own.name != "bundle").map(|own| own.text).chain(LOADED) {
        let model = Problem::from_toml(text).unwrap().compile().unwrap();
        let tips: Vec<Vec<f64>> = Isa::available()
            .map(|isa| Solver::with_instructions(&model, isa).solve().unwrap().tip_entries().collect())
            .collect();
        assert!(tips.iter().all(|tip| tip.iter().zip(&tips[0]).all(|(a, b)| (a - b).abs() < 1e-9)), "{text}");
    }
}

#[test]
fn the_six_answers_of_the_separable_form_are_the_direct_solvers() {
    let examples = ["two-segment-robot", "pulled-robot", "nine-tendon-robot", "magnetic-catheter", "concentric-tubes"];
    let coupled = "rod = { model = 'cosserat', length = 1, stiffness = [1, inf, 0.8], axial_stiffness = [9, inf, 20], curvature = [1, 0, 2] }
         energy = [{ density = '(r1*r2 + u1*d31)/3' }, { at = 0.5, potential = 'r3*R[1,1]/5' }]";
    for text in examples.map(|name| Example::named(name).unwrap().text).into_iter().chain([coupled]) {
        let mut solver = solver(text);
        solver.set_tolerance(1e-10).unwrap();
        solver.solve().unwrap();
        let names: Vec<String> = solver.model().parameters().map(|(name, _)| name.to_owned()).collect();
        let mut numbers = |is_direct: bool| {
            solver.engine.findings.bound = solver.engine.findings.bound.filter(|_| !is_direct);
            let (before, jacobian) = (solver.engine.direct.eliminations, solver.jacobian(&names).unwrap());
            assert_eq!(solver.engine.direct.eliminations > before, is_direct, "{text}");
            jacobian.columns.into_iter().chain(jacobian.compliance).map(nalgebra::Vector6::from)
        };
        for (separable, direct) in numbers(false).zip(numbers(true)) {
            assert!((separable - direct).norm() <= 1e-9 * direct.norm() + 1e-13, "{separable} for {direct}: {text}");
        }
    }
}

/// A change in these counts is a change in speed: find out why before updating them.
#[test]
fn the_work_of_a_solve_is_pinned() {
    let work = ["tendon-robot", "two-segment-robot", "helical-tendon", "elastica"].map(|name| {
        let mut solver = solver(Example::named(name).unwrap().text);
        solver.set_tolerance(1e-6).unwrap();
        solver.set_goal(Goal::Tip);
        let elements = solver.solve().unwrap().elements();
        [
            elements,
            solver.engine.findings.evaluations,
            solver.engine.conjugate.products,
            solver.engine.direct.eliminations,
        ]
    });
    assert_eq!(
        work,
        [[1, 3, 4, 0], [2, 3, 1, 0], [2, 5, 3, 0], [2, 20, 25, 0]],
        "elements, evaluations, products and eliminations"
    );
}
