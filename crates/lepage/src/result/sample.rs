//! The state of a solution at any arc length.

use crate::kinematics::{Advance, Arc};
use crate::numerics::gauss::{self, integral_at, interpolation, nodes_of, value_at};
use crate::numerics::table::splat;
use crate::solver::engine::Engine;
use crate::solver::mesh::holding;
use crate::solver::setting::Setting;
use crate::statement::MAX_DIMENSION;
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

/// Replaces what a list holds, in the memory that it has.
pub fn set<T>(list: &mut Vec<T>, new: impl IntoIterator<Item = T>) {
    list.clear();
    list.extend(new);
}

fn zeros(list: &mut Vec<Lanes>, len: usize) {
    set(list, std::iter::repeat_n(Lanes::ZERO, len));
}

/// The room in which samples are taken.
#[derive(Default)]
pub struct Sampler {
    /// The element that holds the sample, and how far along it the sample is, from 0 to 1.
    e: usize,
    x: f64,
    strain: Vec<Lanes>,
    coefficients: Vec<Lanes>,
    nodes: Vec<Lanes>,
    jet: Vec<Lanes>,
    scratch: Vec<Lanes>,
    registers: Vec<f64>,
}

impl Sampler {
    /// Finds the strain and the coefficients at eight places of the element.
    fn interpolate(&mut self, Engine { setting, curve, .. }: &Engine, places: Lanes) {
        let Self { e, strain, coefficients, scratch, .. } = self;
        let (element, weights) = (curve.elements[*e], places.0.map(interpolation));
        let at_places = |row: &Lanes| Lanes(weights.map(|at| value_at(&at, row)));
        set(strain, curve.strain[*e].iter().map(at_places));
        zeros(coefficients, setting.coefficient_width);
        scratch.resize(setting.model.scratch, Lanes::ZERO);
        // Just inside the element, so that data with a corner on a knot is taken from this side.
        let s = Lanes(places.0.map(|x| element.start + element.h() * x.clamp(1e-13, 1.0 - 1e-13)));
        setting.fill_coefficients(element.piece, &s, scratch, coefficients);
        for (member, placed) in setting.terms(&setting.pieces[element.piece].spans) {
            if placed.tendon.is_some_and(|tendon| setting.model.tendons()[tendon].is_driven()) {
                let at = member.coefficients.start + TENSION;
                coefficients[at] = at_places(&curve.coefficients[*e][at]);
            }
        }
        setting.hold(element.piece, setting.pieces[element.piece].rigid, coefficients, strain);
    }

    /// Goes to an arc length, and integrates the strain from its element's start.
    fn configuration(&mut self, engine: &Engine, s: f64, end: &mut Vec<f64>) {
        let Engine { setting, curve, .. } = engine;
        (self.e, self.x) = holding(&curve.elements, s);
        set(end, curve.knots[self.e + 1].iter().copied());
        self.interpolate(engine, nodes_of(0.0, self.x));
        zeros(&mut self.nodes, end.len());
        for factor in setting.model.factors.iter().filter(|_| self.x < 1.0) {
            let own = || factor.configuration.clone();
            factor.kinematics.advance(Advance {
                isa: setting.isa,
                h: self.x * curve.elements[self.e].h(),
                strain: &self.strain[factor.strain.clone()],
                start: &curve.knots[self.e][own()],
                nodes: &mut self.nodes[own()],
                end: &mut end[own()],
                accuracy: 1e-15,
            });
        }
    }

    /// One strain, and its first two derivatives along `s`.
    fn derivatives(&self, Engine { curve, .. }: &Engine, i: usize) -> [f64; 3] {
        let (values, h) = (&curve.strain[self.e][i], curve.elements[self.e].h());
        let slope = gauss::derivative(values);
        let weights = interpolation(self.x);
        [
            value_at(&weights, values),
            value_at(&weights, &slope) / h,
            value_at(&weights, &gauss::derivative(&slope)) / (h * h),
        ]
    }

    /// `π`.
    fn lab_momentum(&self, Engine { balance, .. }: &Engine, lab: &mut Vec<f64>) {
        if self.x == 0.0 {
            return set(lab, balance.knots[self.e].iter().copied());
        }
        let rows = balance.lab[self.e].iter().zip(&balance.knots[self.e + 1]);
        set(lab, rows.map(|(row, &last)| integral_at(self.x, row, last)));
    }

    /// Fills a sample, but for its integrals.
    pub fn take(&mut self, engine: &Engine, s: f64, sample: &mut Sample) {
        let (setting, model) = (&engine.setting, &*engine.setting.model);
        let Sample { configuration, strain, momentum, stress, excess, tensions, .. } = sample;
        self.configuration(engine, s, configuration);
        splat(configuration, &mut self.nodes);
        self.interpolate(engine, Lanes::splat(self.x));
        set(strain, self.strain.iter().map(|lanes| lanes.0[0]));
        self.lab_momentum(engine, momentum);
        excess.resize_with(model.holonomic.len(), Vec::new);
        for (constraint, excess) in model.holonomic.iter().zip(excess) {
            let nu = self.derivatives(engine, constraint.multiplier);
            let (multiplier, own) = constraint.unfold(setting, s, configuration, nu, &mut self.registers);
            momentum.iter_mut().zip(&own).for_each(|(momentum, excess)| *momentum -= excess);
            strain[constraint.multiplier] = multiplier;
            set(excess, own.into_iter().take(model.multipliers.start));
        }
        to_material(setting, &self.nodes, momentum, &mut self.jet);

        let spans = &setting.pieces[engine.curve.elements[self.e].piece].spans;
        let is_unfolded = |term| model.holonomic.iter().any(|own| std::ptr::eq(term, &model.terms[own.term]));
        (sample.s, sample.hamiltonian) = (s, momentum.iter().zip(strain).map(|(p, xi)| p * *xi).sum());
        for internal in [false, true] {
            zeros(&mut self.jet, model.jet_width());
            setting.add_terms(
                spans,
                |term| term.internal == internal && !is_unfolded(std::ptr::from_ref(term)),
                setting.site(&self.strain, &self.nodes, &self.coefficients),
                &mut self.jet,
                &mut self.scratch,
            );
            sample.hamiltonian -= self.jet[Jet::ENERGY].0[0];
            if !internal {
                // m = p − l holds in the rigid strains too, where the stress is a reaction.
                set(stress, momentum.iter().zip(&self.jet[Jet::MOMENTUM..]).map(|(p, l)| p - l.0[0]));
            }
        }
        set(tensions, std::iter::repeat_n(0.0, model.tendons().len()));
        for (member, placed) in setting.terms(spans) {
            if let Some(i) = placed.tendon {
                tensions[i] = self.coefficients[member.coefficients.start + TENSION].0[0].max(0.0);
            }
        }
    }
}

/// Makes `p` of `π`: carried over no length, it only changes its frame.
pub fn to_material(setting: &Setting, configuration: &[Lanes], momentum: &mut [f64], room: &mut Vec<Lanes>) {
    static NOTHING: [Lanes; MAX_DIMENSION] = [Lanes::ZERO; MAX_DIMENSION];
    for factor in &setting.model.factors {
        let (own, nodes) = (&mut momentum[factor.strain.clone()], &configuration[factor.configuration.clone()]);
        zeros(room, 2 * own.len());
        let (nothing, (unused, negative)) = (&NOTHING[..own.len()], room.split_at_mut(own.len()));
        factor.kinematics.transmit(
            Arc { isa: setting.isa, h: 0.0, strain: nothing, nodes },
            nothing,
            own,
            unused,
            negative,
        );
        own.iter_mut().zip(negative).for_each(|(p, negative)| *p = 0.0 - negative.0[0]);
    }
}

/// The configuration alone.
pub fn configuration(engine: &Engine, s: f64) -> Vec<f64> {
    let mut configuration = Vec::new();
    Sampler::default().configuration(engine, s, &mut configuration);
    configuration
}
