//! The state of a solution at any arc length.

pub use crate::model::readings::Sample;

use crate::discrete::setting::Setting;
use crate::kinematics::spatial::POSITION;
use crate::kinematics::{Advance, Arc};
use crate::numerics::gauss::{self, NODES, at_places, integral_at, interpolation, nodes_of, value_at};
use crate::numerics::small::{set, zeros};
use crate::numerics::table::{pairwise, splat};
use crate::statement::MAX_DIMENSION;
use crate::system::System;
use crate::terms::Jet;
use crate::terms::tendon::TENSION;
use lepage_expr::simd::{LANES, Lanes};

/// The room in which samples are taken.
#[derive(Default)]
pub struct Sampler {
    /// The rod or the body that it samples.
    pub part: usize,
    /// The element that holds the sample, and how far along it the sample is, from 0 to 1.
    e: usize,
    x: f64,
    strain: Vec<Lanes>,
    coefficients: Vec<Lanes>,
    nodes: Vec<Lanes>,
    jet: Vec<Lanes>,
    scratch: Vec<Lanes>,
    registers: Vec<f64>,
    span: Option<Span>,
}

/// Where samples are dense, each element is cut into so many spans, on which the configuration is interpolated. That errs by `4⁻⁹` of
/// what the element's own nodes would.
const SPANS: usize = 4;
/// The share of the tolerance by which the last of Picard's sweeps may still move the nodes of a panel.
const PANEL_SHARE: f64 = 1e-3;

#[derive(Default)]
struct Span {
    /// Its element, and its number there.
    place: Option<(usize, usize)>,
    /// The configuration at its end, and for each node the difference from that.
    end: Vec<f64>,
    differences: Vec<f64>,
}

impl Sampler {
    pub fn of(part: usize) -> Self {
        Self { part, ..Self::default() }
    }

    /// Gets ready for so many samples along its part, in their order.
    pub fn expect(&mut self, System { setting, curve, .. }: &System, count: usize) {
        self.span = (count > 2 * SPANS * curve.elements_of(setting, self.part).len()).then(Span::default);
    }

    /// Integrates the strain over a span of the element.
    fn cross(&mut self, system @ System { setting, curve, .. }: &System, span: &mut Span, number: usize) {
        let (h, width, mut start) =
            (curve.elements[self.e].h(), (SPANS as f64).recip(), std::mem::take(&mut span.differences));
        if number == 0 {
            curve.knots[self.e].clone_into(&mut start);
        } else if span.place == Some((self.e, number - 1)) {
            start.clone_from(&span.end);
        } else {
            self.interpolate(system, nodes_of(0.0, width * number as f64));
            self.advance(setting, h * width * number as f64, &curve.knots[self.e], &mut start);
        }
        self.interpolate(system, nodes_of(width * number as f64, width));
        self.advance(setting, h * width, &start, &mut span.end);
        let (nodes, end) = (&self.nodes, &span.end);
        set(&mut start, (0..LANES).flat_map(|lane| nodes.iter().zip(end).map(move |(row, end)| row.0[lane] - end)));
        (span.differences, span.place) = (start, Some((self.e, number)));
    }

    /// The configuration by the polynomial through the nodes of a span and its end.
    fn read_span(&mut self, system: &System, mut span: Span, configuration: &mut Vec<f64>) {
        let (number, x) = ((self.x * SPANS as f64) as usize, self.x * SPANS as f64);
        if span.place != Some((self.e, number)) {
            self.cross(system, &mut span, number);
        }
        let x = x - number as f64;
        let weights = pairwise(&interpolation(x), &NODES, |weight, node| weight * (1.0 - x) / (1.0 - node));
        configuration.clone_from(&span.end);
        for (differences, weight) in span.differences.chunks_exact(span.end.len()).zip(weights.0) {
            configuration.iter_mut().zip(differences).for_each(|(sum, own)| *sum += weight * own);
        }
        self.span = Some(span);
    }

    /// Finds the strain and the coefficients at eight places of the element.
    fn interpolate(&mut self, System { setting, curve, .. }: &System, places: Lanes) {
        let Self { e, strain, coefficients, scratch, .. } = self;
        let element = curve.elements[*e];
        strain.clear();
        at_places(setting.isa, &places, &curve.unknowns.strain[*e], |_, found| strain.push(found));
        zeros(coefficients, setting.coefficient_width);
        scratch.resize(setting.model.scratch, Lanes::ZERO);
        // Just inside the element, so that data with a corner on a knot is taken from this side.
        let inside = (8.0 * f64::EPSILON * element.end.abs() / element.h().max(f64::MIN_POSITIVE)).clamp(1e-13, 0.5);
        let s = Lanes(places.0.map(|x| element.start + element.h() * x.clamp(inside, 1.0 - inside)));
        setting.fill_coefficients(element.piece, &s, scratch, coefficients);
        for (member, placed) in setting.terms(&setting.pieces[element.piece].spans) {
            if placed.tendon.is_some_and(|tendon| setting.model.tendons()[tendon].is_driven()) {
                let at = member.coefficients.start + TENSION;
                at_places(setting.isa, &places, &curve.coefficients[*e][at..=at], |_, found| coefficients[at] = found);
            }
        }
        setting.hold(element.piece, setting.pieces[element.piece].rigid, coefficients, strain);
    }

    /// Goes to an arc length, and integrates the strain from its element's start.
    pub fn configuration(&mut self, system: &System, s: f64, end: &mut Vec<f64>) {
        let System { setting, curve, .. } = system;
        (self.e, self.x) = curve.holding(setting, self.part, s);
        if self.x >= 1.0 {
            curve.knots[self.e + 1].clone_into(end);
            zeros(&mut self.nodes, end.len());
        } else if let Some(span) = self.span.take_if(|_| self.x > 0.0) {
            self.read_span(system, span, end);
        } else {
            self.interpolate(system, nodes_of(0.0, self.x));
            self.advance(setting, self.x * curve.elements[self.e].h(), &curve.knots[self.e], end);
        }
        if setting.pieces[curve.elements[self.e].piece].is_sheathed {
            // The solver gives a sheath no room, and it lies behind the base.
            (0..3).for_each(|i| end[POSITION + i] -= (setting.mouth(self.part) - s) * end[3 * i + 2]);
        }
    }

    /// Integrates the strain that has been interpolated over a length `h`.
    fn advance(&mut self, setting: &Setting, h: f64, start: &[f64], end: &mut Vec<f64>) {
        zeros(&mut self.nodes, start.len());
        self.advance_from_guess(setting, (h, 0.0), start, end);
    }

    fn advance_from_guess(&mut self, setting: &Setting, (h, accuracy): (f64, f64), start: &[f64], end: &mut Vec<f64>) {
        start.clone_into(end);
        for factor in &setting.model.factors {
            let own = || factor.configuration.clone();
            factor.kinematics.advance(Advance {
                isa: setting.isa,
                h,
                strain: &self.strain[factor.strain.clone()],
                start: &start[own()],
                nodes: &mut self.nodes[own()],
                end: &mut end[own()],
                accuracy: accuracy.max(1e-15),
                unsettled: &mut Lanes::default(),
            });
        }
    }

    /// One strain, and its first two derivatives along `s`.
    fn derivatives(&self, System { curve, .. }: &System, i: usize) -> [f64; 3] {
        let (values, h) = (&curve.unknowns.strain[self.e][i], curve.elements[self.e].h());
        let slope = gauss::derivative(values);
        let weights = interpolation(self.x);
        [
            value_at(&weights, values),
            value_at(&weights, &slope) / h,
            value_at(&weights, &gauss::derivative(&slope)) / (h * h),
        ]
    }

    /// `π`.
    fn lab_momentum(&self, system @ System { linearisation, .. }: &System, lab: &mut Vec<f64>) {
        if system.contact().is_some() {
            // The knots hold shares of the forces that press.
            return set(lab, linearisation.lab[self.e].iter().map(|row| value_at(&interpolation(self.x), row)));
        } else if self.x == 0.0 {
            return set(lab, linearisation.knots[self.e].iter().copied());
        }
        let rows = linearisation.lab[self.e].iter().zip(&linearisation.knots[self.e + 1]);
        set(lab, rows.map(|(row, &last)| integral_at(self.x, row, last)));
    }

    /// Fills the samples at the nodes of a stretch within one element, with their strains and configurations alone.
    pub fn take_shapes(&mut self, system: &System, start: f64, h: f64, samples: &mut [Sample; LANES]) {
        let (System { setting, curve, .. }, mut from) = (system, std::mem::take(&mut self.registers));
        let e = curve.holding(setting, self.part, start + 0.5 * h).0;
        let element = curve.elements[e];
        if setting.pieces[element.piece].is_sheathed {
            return samples.iter_mut().zip(nodes_of(start, h).0).for_each(|(own, s)| self.take_shape(system, s, own));
        }
        match start == element.start {
            true => curve.knots[e].clone_into(&mut from),
            false => self.configuration(system, start, &mut from),
        }
        self.e = e;
        let places = nodes_of((start - element.start) / element.h(), h / element.h());
        self.interpolate(system, places);
        self.nodes.clear();
        at_places(setting.isa, &places, &curve.nodes[e], |_, found| self.nodes.push(found));
        self.advance_from_guess(setting, (h, PANEL_SHARE * system.tolerance), &from, &mut samples[0].configuration);
        for (lane, sample) in samples.iter_mut().enumerate() {
            sample.s = element.start + element.h() * places.0[lane];
            set(&mut sample.strain, self.strain.iter().map(|own| own.0[lane]));
            set(&mut sample.configuration, self.nodes.iter().map(|own| own.0[lane]));
            [&mut sample.momentum, &mut sample.stress].into_iter().for_each(|own| own.resize(self.strain.len(), 0.0));
        }
        self.registers = from;
    }

    /// Fills a sample with its strain and its configuration alone.
    pub fn take_shape(&mut self, system: &System, s: f64, sample: &mut Sample) {
        self.configuration(system, s, &mut sample.configuration);
        self.interpolate(system, Lanes::splat(self.x));
        set(&mut sample.strain, self.strain.iter().map(|lanes| lanes.0[0]));
        if system.setting.pieces[system.curve.elements[self.e].piece].is_sheathed {
            sample.strain[2] = 1.0;
        }
        [&mut sample.momentum, &mut sample.stress].into_iter().for_each(|own| own.resize(self.strain.len(), 0.0));
        sample.s = s;
    }

    /// Fills a sample, but for its integrals.
    pub fn take(&mut self, system: &System, s: f64, sample: &mut Sample) {
        self.take_shape(system, s, sample);
        let (setting, model) = (&system.setting, &*system.setting.model);
        let Sample { configuration, strain, momentum, stress, excess, tensions, .. } = sample;
        splat(configuration, &mut self.nodes);
        self.lab_momentum(system, momentum);
        excess.resize_with(model.holonomic.len(), Vec::new);
        for (constraint, excess) in model.holonomic.iter().zip(excess) {
            let nu = self.derivatives(system, constraint.multiplier);
            let (multiplier, own) = constraint.unfold(setting, s, configuration, nu, &mut self.registers);
            momentum.iter_mut().zip(&own).for_each(|(momentum, excess)| *momentum -= excess);
            strain[constraint.multiplier] = multiplier;
            set(excess, own.into_iter().take(model.multipliers.start));
        }
        to_material(setting, &self.nodes, momentum, &mut self.jet);

        let spans = &setting.pieces[system.curve.elements[self.e].piece].spans;
        let is_unfolded = |term| model.holonomic.iter().any(|own| std::ptr::eq(term, &model.terms[own.term]));
        sample.hamiltonian = momentum.iter().zip(strain).map(|(p, xi)| p * *xi).sum();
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
pub fn configuration(system: &System, part: usize, s: f64) -> Vec<f64> {
    let mut configuration = Vec::new();
    Sampler::of(part).configuration(system, s, &mut configuration);
    configuration
}
