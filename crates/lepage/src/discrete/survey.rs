//! A close look at the data along the rod, for what a coarse mesh would step over.

use crate::error::Result;
use crate::model::field::Field;
use crate::numerics::gauss::{WEIGHTS, nodes_of, weighted};
use crate::statement::Demand;
use crate::thresholds::survey::*;
use arrayvec::ArrayVec;
use lepage_expr::simd::{Isa, LANES, Lanes, SimdBase};
use lepage_expr::vectorise;

/// How many moments of the data two quadratures are compared on.
const MOMENTS: usize = 4;
/// One element's nodes give those exactly for a polynomial of this degree, which therefore needs no closer look.
const EXACT_DEGREE: usize = 2 * LANES - MOMENTS;
/// The most formulas that are looked at in one pass, in a buffer on the stack.
const BATCH: usize = 32;

/// Whether the nodes of an element could step over a feature of a field, or of its rates.
pub fn may_hide(field: &Field) -> bool {
    field.degree.is_none_or(|degree| degree > EXACT_DEGREE)
}

pub struct Survey<'a> {
    pub isa: Isa,
    pub uniform: &'a [f64],
    pub length: f64,
    pub subject: Subject<'a>,
}

/// What a survey looks at, with the space to compute it in.
pub enum Subject<'a> {
    Data(&'a mut [Lanes]),
    /// The data's rates, when the uniform numbers have these.
    Rates(&'a [f64], &'a mut Vec<[Lanes; 2]>),
}

impl Survey<'_> {
    /// The start and the length of each part of a stretch. There are so many to the length, and at `least` so many.
    fn parts(&self, [from, to]: [f64; 2], density: f64, least: f64) -> impl Iterator<Item = (f64, f64)> + use<> {
        let count = (density * (to - from) / self.length).ceil().max(least);
        (0..count as usize).map(move |part| (from + (to - from) * part as f64 / count, (to - from) / count))
    }

    /// Evenly spaced points on each part, from just inside the stretch to just inside its end.
    fn grid(&self, [from, to]: [f64; 2]) -> impl Iterator<Item = Lanes> + use<> {
        let margin = INSIDE * (to - from);
        let points = move |(start, h): (f64, f64)| std::array::from_fn(|i| start + h * i as f64 / (LANES - 1) as f64);
        self.parts([from + margin, to - margin], PARTS, 0.0).map(points).map(Lanes)
    }

    /// As many formulas of a field as there is room for, from the `first` on.
    fn values(&mut self, field: &Field, first: usize, s: &Lanes, values: &mut [Lanes]) {
        match &mut self.subject {
            Subject::Data(scratch) => field.fill_from(first, self.isa, self.uniform, s, scratch, values),
            Subject::Rates(rates, registers) => {
                field.fill_rates(first, self.isa, [self.uniform, rates], [s, &Lanes::ZERO], registers, values)
            }
        }
    }

    /// Looks at a stretch, on each side of the `breaks` that lie in it.
    pub fn enforce(&mut self, demand: &Demand, field: &Field, [from, to]: [f64; 2], breaks: &[f64]) -> Result<()> {
        let mut values = [Lanes::ZERO; 2];
        for part in breaks.windows(2).map(|pair| [pair[0].max(from), pair[1].min(to)]).filter(|own| own[0] < own[1]) {
            // What is constant between its breaks needs one look.
            for s in self.grid(part).take(if field.degree == Some(0) { 1 } else { usize::MAX }) {
                self.values(field, 0, &s, &mut values);
                if let Some(i) = values[0].0.iter().position(|&tested| !demand.holds(tested)) {
                    return demand.enforce(values[0].0[i], values[1].0[i], Some(s.0[i]));
                }
            }
        }
        Ok(())
    }

    /// Sets `sizes` to the mean magnitude of each formula on a stretch, at a first glance.
    pub fn measure(&mut self, field: &Field, [from, to]: [f64; 2], sizes: &mut Vec<f64>) {
        sizes.clear();
        sizes.resize(field.len(), 0.0);
        let mut values = [Lanes::ZERO; BATCH];
        for (first, sizes) in (0..).step_by(BATCH).zip(sizes.chunks_mut(BATCH)) {
            self.values(field, first, &nodes_of(from, to - from), &mut values);
            sizes
                .iter_mut()
                .zip(&values)
                .for_each(|(size, own)| *size = weighted(&WEIGHTS, &Lanes(own.0.map(f64::abs))));
        }
    }

    /// How much of the field one element's nodes miss: the largest difference between its first moments by the survey's nodes and
    /// by those, relative to `sizes` and the length. It raises those to what it sees. The nodes of its halves count too, since one
    /// node on the flank of a bump may have just its weight.
    pub fn missed(&mut self, field: &Field, [from, to]: [f64; 2], sizes: &mut [f64]) -> f64 {
        let mut worst = 0.0;
        if FINEST * (to - from) <= self.length {
            return worst;
        }
        let mut values = [Lanes::ZERO; BATCH];
        for (first, sizes) in (0..).step_by(BATCH).zip(sizes.chunks_mut(BATCH)) {
            // For each formula, lane by lane: its moments, and then its magnitude.
            let mut sums = [[Lanes::ZERO; MOMENTS + 1]; BATCH];
            let varying = ArrayVec::<usize, BATCH>::from_iter((0..sizes.len()).filter(|&k| field.varies_at(first + k)));
            let mut integrate = |survey: &mut Self, density: f64, least: f64| {
                varying.iter().for_each(|&k| sums[k].fill(Lanes::ZERO));
                for (start, h) in survey.parts([from, to], density, least) {
                    let s = nodes_of(start, h);
                    survey.values(field, first, &s, &mut values[..sizes.len()]);
                    add_moments(survey.isa, (&s, h), [from, to], varying.iter().map(|&k| (k, &values[k])), &mut sums);
                }
                ArrayVec::<_, BATCH>::from_iter(varying.iter().map(|&k| sums[k].map(|own| own.0.iter().sum::<f64>())))
            };
            let surveyed = integrate(self, if field.is_wavy { WAVY_PARTS } else { PARTS }, LEAST_PARTS);
            let rules = [1.0, 2.0].map(|parts| integrate(self, 0.0, parts));
            for (place, (&k, [moments @ .., magnitude])) in varying.iter().zip(&surveyed).enumerate() {
                sizes[k] = sizes[k].max(magnitude / self.length);
                let apart = rules.iter().flat_map(|rule| moments.iter().zip(rule[place]).map(|(a, b)| (a - b).abs()));
                worst = apart.fold(worst, |worst: f64, own| worst.max(own / (sizes[k] * self.length)));
            }
        }
        worst
    }
}

/// Adds what some formulas, each with its number, have at the nodes of one part to their moments on a stretch.
fn add_moments<'a>(
    isa: Isa,
    (s, h): (&Lanes, f64),
    [from, to]: [f64; 2],
    values: impl Iterator<Item = (usize, &'a Lanes)>,
    sums: &mut [[Lanes; MOMENTS + 1]],
) {
    vectorise!(isa, simd => {
        let (x, weights) = ((s.load(simd) - from) * (2.0 / (to - from)) - 1.0, WEIGHTS.load(simd) * h);
        // The Legendre polynomials.
        let tests = [weights, weights * x, weights * (x * x * 1.5 - 0.5), weights * x * (x * x * 2.5 - 1.5)];
        for (k, value) in values {
            let value = value.load(simd);
            for (sum, test) in sums[k].iter_mut().zip(tests) {
                sum.accumulate(test * value);
            }
            sums[k][MOMENTS].accumulate(value.abs() * weights);
        }
    });
}
