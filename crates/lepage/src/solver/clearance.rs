//! How near the strain is to a singularity of a term, such as a tendon's channel shrinking to a point.

use super::Setback;
use super::engine::Engine;
use crate::numerics::gauss::{interpolation, weighted};

/// A clearance this small is none.
const TOUCHING: f64 = 1e-9;
/// The least clearance is sought at this many steps across an element.
const STEPS: usize = 32;

#[derive(Clone, Copy, Debug)]
pub struct Clearance {
    pub distance: f64,
    pub term: usize,
    pub s: f64,
}

impl Engine {
    /// The least clearance, if any term is near its singularity. Fails if one has passed it since the last point.
    pub fn clearance(&self) -> Result<Option<Clearance>, Setback> {
        let mut least: Option<Clearance> = None;
        for (e, element) in self.curve.elements.iter().enumerate().filter(|_| self.balance.alarm) {
            for (member, placed) in self.setting.terms(&self.setting.pieces[element.piece].spans) {
                let site = member.site(self.curve.site(&self.setting, e));
                let Some(at_nodes) = placed.term.clearance(site, &self.accepted[e]) else { continue };
                let between = |x: f64| weighted(&interpolation(x), &at_nodes);
                let (mut x, mut stride) = (0.5, 0.5);
                for _ in 0..3 {
                    let around =
                        (0..=STEPS).map(|i| (x + stride * (2.0 * i as f64 / STEPS as f64 - 1.0)).clamp(0.0, 1.0));
                    x = around.map(|x| (x, between(x))).min_by(|a, b| a.1.total_cmp(&b.1)).map_or(x, |lowest| lowest.0);
                    stride *= 2.0 / STEPS as f64;
                }
                // Of places that are equal to within round-off, the first is named.
                if least.is_none_or(|least| between(x) < least.distance - 1e-12) {
                    let is_level = between(0.0) < between(x) + 1e-12;
                    let s = element.start + if is_level { 0.0 } else { x * element.h() };
                    least = Some(Clearance { distance: between(x), term: member.term, s });
                }
            }
        }
        if least.is_none_or(|least| least.distance > TOUCHING) { Ok(least) } else { Err(Setback::Singular) }
    }
}
