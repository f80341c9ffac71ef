//! Each native term against the formula that it states.

use super::formula::Formula;
use super::{Jet, Site, Term};
use crate::Problem;
use crate::statement::{Law, Statement};
use lepage_expr::simd::{Isa, Lanes};
use lepage_expr::{Graph, Tape};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const EVERY_TERM: &str = "
    rod = { model = 'cosserat', length = 1, stiffness = [[2, 0.3, 0.1], [0.3, '1 + s', -0.2], [0.1, -0.2, 1]], \
            axial_stiffness = [5, 6, 7], curvature = [1, 's', 3], mass_per_length = '2 - s' }
    environment = { gravity = [1, 2, 3] }
    tip = { force = [4, 5, 6] }
    tendon = [{ radius = '0.2 + 0.1*s', angle = '1 + 3*s', tension = 1.7 }]";

#[test]
fn native_terms_agree_with_their_formulas() {
    let (graph, mut rng) = (Graph::new(), ChaCha8Rng::seed_from_u64(4));
    let statement = Statement::read(&graph, &Problem::from_toml(EVERY_TERM).unwrap()).unwrap();
    assert_eq!(statement.terms.len(), 4);
    for (stated, isa) in statement.terms.iter().flat_map(|term| Isa::available().map(move |isa| (term, isa))) {
        let Law::Native(native, own) = &stated.law else { panic!("{} is not native", stated.name) };
        let (compiled, derived) = Formula::compile(stated.formula, &statement.state);
        let mut random =
            |count| (0..count).map(|_| Lanes([(); 8].map(|()| rng.random_range(-1.0..1.0)))).collect::<Vec<_>>();
        let (strain, configuration, jet) = (random(6), random(20), Jet { n: 6 });
        let evaluate = |term: &dyn Term, formulas: &[_]| {
            let coefficients: Vec<Lanes> =
                Tape::compile(&[statement.s], formulas).evaluate(&[0.3]).into_iter().map(Lanes::splat).collect();
            let mut sum = vec![Lanes::ZERO; jet.width(true)];
            let site = Site { isa, jet, strain: &strain, configuration: &configuration, coefficients: &coefficients };
            term.add(site, 0.7, &mut sum, &mut vec![Lanes::ZERO; term.scratch()]);
            sum[Jet::ALARM] = Lanes::ZERO;
            sum.into_iter().flat_map(|lanes| lanes.0)
        };
        for (place, (a, b)) in evaluate(&**native, own).zip(evaluate(&compiled, &derived)).enumerate() {
            assert!((a - b).abs() <= 1e-13 * (1.0 + a.abs()), "{}, entry {}: {a} and {b}", stated.name, place / 8);
        }
    }
}
