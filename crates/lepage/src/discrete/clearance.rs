//! How near the strain is to a singularity of a term, such as a tendon's channel shrinking to a point.

use super::hessian::Hessian;
use super::mesh::Plan;
use crate::numerics::gauss::{SPECTRUM, interpolation, weighted};
use crate::numerics::table::Table;
use crate::terms::Site;
use crate::thresholds::clearance::{RESOLUTION, TIE};
use lepage_expr::simd::{LANES, Lanes};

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
    if at(0.0).1 < best.1 + TIE { at(0.0) } else { best }
}

/// The clearances of a curve's terms, each on the side of an `earlier` strain.
#[derive(Clone, Copy)]
pub struct Clearances<'a> {
    pub hessian: Hessian<'a>,
    pub earlier: &'a Table,
}

impl Clearances<'_> {
    /// Each term's clearance on each element, if any is near its singularity.
    fn all(self) -> impl Iterator<Item = (usize, usize, Lanes)> {
        let Hessian { setting, curve, linearisation } = self.hessian;
        let elements = if linearisation.is_near_singularity { &curve.elements[..] } else { &[] };
        elements.iter().enumerate().flat_map(move |(e, element)| {
            let (kept, mut room) = (curve.site(setting, e), Vec::new());
            curve.complete(setting, e, kept, &mut room);
            setting.terms(&setting.pieces[element.piece].spans).filter_map(move |(member, placed)| {
                let site = if room.is_empty() { kept } else { Site { coefficients: &room, ..kept } };
                Some((e, member.term, placed.term.clearance(member.site(site), &self.earlier[e])?))
            })
        })
    }

    /// The least. It is negative if a term has passed its singularity since the earlier strain.
    pub fn least(self) -> Option<Clearance> {
        let least = |(e, term, at_nodes): (usize, usize, Lanes)| {
            let (element, (x, distance)) = (self.hessian.curve.elements[e], lowest(&at_nodes));
            Clearance { distance, term, s: element.start + x * element.h() }
        };
        self.all().map(least).reduce(|first, later| if later.distance < first.distance - TIE { later } else { first })
    }

    /// Cuts the elements on which one is not resolved: a singularity may be reached at one point alone.
    pub fn plan(self, plan: &mut Plan) {
        for (e, _, at_nodes) in self.all() {
            let coefficient = |k: usize| (0..LANES).map(|j| SPECTRUM[j].0[k] * at_nodes.0[j]).sum::<f64>().abs();
            if coefficient(6) + coefficient(7) > RESOLUTION * at_nodes.0.into_iter().fold(f64::INFINITY, f64::min) {
                plan.cut(e, 2);
            }
        }
    }
}
