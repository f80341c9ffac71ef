//! How near the strain is to a singularity of a term, such as a tendon's channel shrinking to a point.

use super::Setback;
use super::engine::Engine;
use crate::numerics::gauss::{SPECTRUM, interpolation, weighted};
use lepage_expr::simd::{LANES, Lanes};

/// A clearance this small is none.
const TOUCHING: f64 = 1e-9;
/// The least clearance is sought at this many steps across an element, and then twice more around the best.
const STEPS: usize = 16;

#[derive(Clone, Copy, Debug)]
pub struct Clearance {
    pub distance: f64,
    pub term: usize,
    pub s: f64,
}

/// Where on an element a polynomial is least, and its value there. Of equal places, the first.
pub fn lowest(at_nodes: &Lanes) -> (f64, f64) {
    let at = |x: f64| (x, weighted(&interpolation(x), at_nodes));
    let (mut best, mut stride) = (at(0.5), 0.5);
    for _ in 0..3 {
        let around = (0..=STEPS).map(|i| at((best.0 + stride * (2.0 * i as f64 / STEPS as f64 - 1.0)).clamp(0.0, 1.0)));
        best = around.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or(best);
        stride *= 2.0 / STEPS as f64;
    }
    if at(0.0).1 < best.1 + 1e-12 { at(0.0) } else { best }
}

impl Engine {
    /// Each term's clearance on each element, if any is near its singularity.
    fn clearances(&self) -> impl Iterator<Item = (usize, usize, Lanes)> {
        let Self { setting, curve, accepted, .. } = self;
        curve.elements.iter().enumerate().filter(|_| self.balance.alarm).flat_map(move |(e, element)| {
            let terms = setting.terms(&setting.pieces[element.piece].spans);
            terms.filter_map(move |(member, placed)| {
                Some((e, member.term, placed.term.clearance(member.site(curve.site(setting, e)), &accepted[e])?))
            })
        })
    }

    /// The least clearance. It is negative if a term has passed its singularity since the last point of the path.
    pub fn clearance(&self) -> Option<Clearance> {
        let least = |(e, term, at_nodes): (usize, usize, Lanes)| {
            let (element, (x, distance)) = (self.curve.elements[e], lowest(&at_nodes));
            Clearance { distance, term, s: element.start + x * element.h() }
        };
        self.clearances()
            .map(least)
            .reduce(|first, later| if later.distance < first.distance - 1e-12 { later } else { first })
    }

    /// Fails if a step of the path has reached a singularity, or has come so much nearer that it may have passed it.
    pub fn keep_clear(&self) -> Result<Option<Clearance>, Setback> {
        let (least, floor) = (self.clearance(), TOUCHING.max(0.05 * self.findings.clearance.unwrap_or(0.02)));
        if least.is_none_or(|least| least.distance > floor) { Ok(least) } else { Err(Setback::Singular) }
    }

    /// Also splits the elements on which a clearance is not resolved: a singularity may be reached at one point alone.
    pub fn plan_clearance(&mut self) -> bool {
        let mut parts = std::mem::take(&mut self.parts);
        let mut any = false;
        for (e, _, at_nodes) in self.clearances() {
            let coefficient = |k: usize| (0..LANES).map(|j| SPECTRUM[j].0[k] * at_nodes.0[j]).sum::<f64>().abs();
            if coefficient(6) + coefficient(7) > 0.003 * at_nodes.0.into_iter().fold(f64::INFINITY, f64::min) {
                (parts[e], any) = (parts[e].max(2), true);
            }
        }
        self.parts = parts;
        any
    }
}
