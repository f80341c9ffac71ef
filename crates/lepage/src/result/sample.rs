//! The state of a solution at any arc length.

use crate::kinematics::{Advance, Arc};
use crate::numerics::gauss::{self, integral_at, interpolation, nodes_of, value_at};
use crate::numerics::table::splat;
use crate::solver::engine::Engine;
use crate::solver::mesh::holding;
use crate::solver::setting::Setting;
use crate::terms::Jet;
use crate::terms::tendon::TENSION;
use lepage_expr::simd::Lanes;

/// The state at one point.
#[derive(Clone, Debug, Default)]
pub struct Sample {
    pub s: f64,
    pub configuration: Vec<f64>,
    pub strain: Vec<f64>,
    pub momentum: Vec<f64>,
    pub stress: Vec<f64>,
    pub hamiltonian: f64,
    /// For each constraint on the configuration, what the solver's momentum holds beyond the true one, in lab axes.
    pub excess: Vec<Vec<f64>>,
    /// Of each tendon; zero beyond its end.
    pub tensions: Vec<f64>,
    /// The entries of the problem's integrals, if they have been worked out.
    pub integrals: Vec<f64>,
}

fn first_lane(rows: &[Lanes]) -> Vec<f64> {
    rows.iter().map(|lanes| lanes.0[0]).collect()
}

struct Sampler<'a> {
    engine: &'a Engine,
    e: usize,
    /// How far along the element the sample is, from 0 to 1.
    x: f64,
    scratch: Vec<Lanes>,
}

impl<'a> Sampler<'a> {
    fn new(engine: &'a Engine, s: f64) -> Self {
        let (e, x) = holding(&engine.curve.elements, s);
        Self { engine, e, x, scratch: vec![Lanes::ZERO; engine.setting.model.scratch] }
    }

    /// The strain and the coefficients at eight places of the element.
    fn strain(&mut self, places: Lanes) -> (Vec<Lanes>, Vec<Lanes>) {
        let Engine { setting, curve, .. } = self.engine;
        let (element, weights) = (curve.elements[self.e], places.0.map(interpolation));
        let mut strain: Vec<Lanes> =
            curve.strain[self.e].iter().map(|row| Lanes(weights.map(|at| value_at(&at, row)))).collect();
        let mut coefficients = vec![Lanes::ZERO; setting.coefficient_width];
        // Just inside the element, so that data with a corner on a knot is taken from this side.
        let s = Lanes(places.0.map(|x| element.start + element.h() * x.clamp(1e-13, 1.0 - 1e-13)));
        setting.fill_coefficients(element.piece, &s, &mut self.scratch, &mut coefficients);
        for (member, placed) in setting.terms(&setting.pieces[element.piece].spans) {
            if placed.tendon.is_some_and(|tendon| setting.model.tendons()[tendon].is_driven()) {
                let at = member.coefficients.start + TENSION;
                coefficients[at] = Lanes(weights.map(|weights| value_at(&weights, &curve.coefficients[self.e][at])));
            }
        }
        setting.hold(element.piece, setting.pieces[element.piece].rigid, &coefficients, &mut strain);
        (strain, coefficients)
    }

    /// Integrates the strain from the element's start.
    fn configuration(&mut self) -> Vec<f64> {
        let Engine { setting, curve, .. } = self.engine;
        let (start, mut end) = (&curve.knots[self.e], curve.knots[self.e + 1].to_vec());
        let (strain, mut nodes) = (self.strain(nodes_of(0.0, self.x)).0, vec![Lanes::ZERO; start.len()]);
        for factor in setting.model.factors.iter().filter(|_| self.x < 1.0) {
            let own = || factor.configuration.clone();
            factor.kinematics.advance(Advance {
                isa: setting.isa,
                h: self.x * curve.elements[self.e].h(),
                strain: &strain[factor.strain.clone()],
                start: &start[own()],
                nodes: &mut nodes[own()],
                end: &mut end[own()],
                accuracy: 1e-15,
            });
        }
        end
    }

    /// One strain, and its first two derivatives along `s`.
    fn derivatives(&self, i: usize) -> [f64; 3] {
        let (values, h) = (&self.engine.curve.strain[self.e][i], self.engine.curve.elements[self.e].h());
        let slope = gauss::derivative(values);
        let weights = interpolation(self.x);
        [
            value_at(&weights, values),
            value_at(&weights, &slope) / h,
            value_at(&weights, &gauss::derivative(&slope)) / (h * h),
        ]
    }

    /// `π`.
    fn lab_momentum(&self) -> Vec<f64> {
        let balance = &self.engine.balance;
        if self.x == 0.0 {
            return balance.knots[self.e].to_vec();
        }
        balance.lab[self.e]
            .iter()
            .zip(&balance.knots[self.e + 1])
            .map(|(row, &last)| integral_at(self.x, row, last))
            .collect()
    }
}

/// `p` from `π`: carried over no length, it only changes its frame.
pub fn material_momentum(setting: &Setting, configuration: &[Lanes], mut lab: Vec<f64>) -> Vec<f64> {
    let zeros = vec![Lanes::ZERO; lab.len()];
    let (mut unused, mut negative) = (zeros.clone(), zeros.clone());
    for factor in &setting.model.factors {
        let own = || factor.strain.clone();
        let arc = Arc {
            isa: setting.isa,
            h: 0.0,
            strain: &zeros[own()],
            nodes: &configuration[factor.configuration.clone()],
        };
        factor.kinematics.transmit(arc, &zeros[own()], &mut lab[own()], &mut unused[own()], &mut negative[own()]);
    }
    negative.iter().map(|lanes| 0.0 - lanes.0[0]).collect()
}

/// The configuration alone.
pub fn configuration(engine: &Engine, s: f64) -> Vec<f64> {
    Sampler::new(engine, s).configuration()
}

pub fn sample(engine: &Engine, s: f64) -> Sample {
    let (setting, model, mut sampler) = (&engine.setting, &*engine.setting.model, Sampler::new(engine, s));
    let (element, x) = (engine.curve.elements[sampler.e], sampler.x);
    let configuration = sampler.configuration();
    let mut nodes = vec![Lanes::ZERO; model.width];
    splat(&configuration, &mut nodes);
    let (mut lab, mut multipliers, mut excess) = (sampler.lab_momentum(), Vec::new(), Vec::new());
    for constraint in &model.holonomic {
        let (multiplier, own) =
            constraint.unfold(setting, s, &configuration, sampler.derivatives(constraint.multiplier));
        lab.iter_mut().zip(&own).for_each(|(momentum, excess)| *momentum -= excess);
        multipliers.push((constraint.multiplier, multiplier));
        excess.push(own.as_slice()[..model.multipliers.start].to_vec());
    }
    let momentum = material_momentum(setting, &nodes, lab);
    let is_unfolded = |term| model.holonomic.iter().any(|constraint| std::ptr::eq(term, &model.terms[constraint.term]));
    let (strain, coefficients) = sampler.strain(Lanes::splat(x));
    let [interactions, internal] = [false, true].map(|internal| {
        let mut sum = vec![Lanes::ZERO; model.jet_width()];
        let (spans, site) = (&setting.pieces[element.piece].spans, setting.site(&strain, &nodes, &coefficients));
        setting.add_terms(
            spans,
            |term| term.internal == internal && !is_unfolded(std::ptr::from_ref(term)),
            site,
            &mut sum,
            &mut sampler.scratch,
        );
        first_lane(&sum[..model.jet.force()])
    });
    let mut strain = first_lane(&strain);
    multipliers.into_iter().for_each(|(i, multiplier)| strain[i] = multiplier);
    let work: f64 = momentum.iter().zip(&strain).map(|(p, xi)| p * xi).sum();
    // m = p − l holds in the rigid strains too, where the stress is a reaction.
    let stress = momentum.iter().zip(&interactions[Jet::MOMENTUM..]).map(|(p, l)| p - l).collect();
    let mut tensions = vec![0.0; model.tendons().len()];
    for (member, placed) in setting.terms(&setting.pieces[element.piece].spans) {
        placed
            .tendon
            .into_iter()
            .for_each(|i| tensions[i] = coefficients[member.coefficients.start + TENSION].0[0].max(0.0));
    }
    Sample {
        s,
        tensions,
        integrals: Vec::new(),
        excess,
        configuration,
        strain,
        momentum,
        stress,
        hamiltonian: work - interactions[Jet::ENERGY] - internal[Jet::ENERGY],
    }
}
