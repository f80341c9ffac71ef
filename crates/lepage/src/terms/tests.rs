//! Each native term against the formula that it states.

use super::formula::Formula;
use super::{Jet, Site, Term};
use crate::Problem;
use crate::statement::{Law, Statement};
use lepage_expr::simd::{Isa, Lanes};
use lepage_expr::{Expr, Graph, Tape};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Each with its number of terms.
const EVERY_TERM: [(&str, usize); 3] = [
    ("rod = { model = 'cosserat', length = 1, curvature = [1, 's', 3], stretch = 'p', stiffness = [[9, 1, 0, 2, 0, 's'], \
     [1, 8, 1, 0, 'p', 0], [0, 1, 7, 1, 0, 2], [2, 0, 1, 6, 1, 0], [0, 'p', 0, 1, '5*p', 1], ['s', 0, 2, 0, 1, 4]] }
     parameters.p = 1.7", 1),
    ("rod = { model = 'cosserat', length = 1, stiffness = [[2, 0.3, 0.1], [0.3, '1 + s', -0.2], [0.1, -0.2, 1]], \
            axial_stiffness = [5, 6, '7 + s'], curvature = [1, 's', 3], mass_per_length = '2 - s' }
    environment = { gravity = [1, 2, 3] }
    tip = { force = [4, 5, 6] }
    tendon = [{ radius = '0.2 + 0.1*s', angle = '1 + 3*s', tension = 'p' }]
    parameters.p = 1.7", 4),
    ("tube = [{ length = 1, curved_length = 0.5, curvature = 'p', stiffness = ['p', '2*p', '3*p'], translation = -0.2 }]
    parameters.p = 1.7", 6),
];

#[test]
fn native_terms_agree_with_their_formulas() {
    for (text, count) in EVERY_TERM {
        let (graph, mut rng) = (Graph::new(), ChaCha8Rng::seed_from_u64(4));
        let statement = Statement::read(&graph, &Problem::from_toml(text).unwrap()).unwrap();
        let (jet, variables) =
            (Jet { n: statement.state.strain.len() }, [statement.s, statement.parameters[0].variable]);
        assert_eq!(statement.terms.len(), count);
        for (stated, isa) in statement.terms.iter().flat_map(|term| Isa::available().map(move |isa| (term, isa))) {
            let Law::Native(native, own) = &stated.law else { panic!("{} is not native", stated.name) };
            let (compiled, derived) = Formula::compile(stated.formula, &statement.state);
            let mut random =
                |count| (0..count).map(|_| Lanes([(); 8].map(|()| rng.random_range(-1.0..1.0)))).collect::<Vec<_>>();
            let (strain, configuration) = (random(jet.n), random(21));
            let evaluate = |term: &dyn Term, formulas: &[_]| {
                let rates = Expr::all_along(formulas, &variables.map(|variable| (variable, graph.constant(1.0))));
                let [coefficients, rates] = [formulas, &rates].map(|formulas| {
                    Tape::compile(&variables, formulas)
                        .evaluate(&[0.3, 1.7])
                        .into_iter()
                        .map(Lanes::splat)
                        .collect::<Vec<_>>()
                });
                let [mut sum, mut change] = [(); 2].map(|()| vec![Lanes::ZERO; jet.width(true)]);
                let site =
                    Site { isa, jet, strain: &strain, configuration: &configuration, coefficients: &coefficients };
                term.add(site, 0.7, &mut sum, &mut vec![Lanes::ZERO; term.scratch()]);
                term.add_rates(site, &rates, 0.7, &mut change, &mut Vec::new());
                sum[Jet::ALARM] = Lanes::ZERO;
                [&sum, &change[..=Jet::ENERGY], &change[Jet::MOMENTUM..jet.p()]]
                    .concat()
                    .into_iter()
                    .flat_map(|lanes| lanes.0)
            };
            for (place, (a, b)) in evaluate(&**native, own).zip(evaluate(&compiled, &derived)).enumerate() {
                assert!((a - b).abs() <= 1e-13 * (1.0 + a.abs()), "{}, entry {}: {a} and {b}", stated.name, place / 8);
            }
        }
    }
}
