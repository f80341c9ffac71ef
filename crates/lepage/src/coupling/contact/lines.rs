//! The second derivative of a gap, in a form that holds for sharp edges and for rods that lie side by side.
//!
//! A gap is `n·(r(s) − c(σ))` less the radii, where that is stationary in the normal `n` and in the arc lengths. With `Δ` the
//! motion of `r` less that of `c`, and `n` turned by `ν` along bends of the radii `R`, its terms of second order are
//!
//! ```text
//! ν·(Δ + r' δs − c' δσ) − R ν²/2 + δs n·δr' − δσ n·δc' + n·r'' δs²/2 − n·c'' δσ²/2.
//! ```
//!
//! To eliminate `ν`, `δs` and `δσ` would divide by `R` and by the curvature of the gap, and either may be zero. So they stay
//! unknowns, each times the force.

use super::gauge::{Gap, Gauge};
use crate::discrete::inequality::Inequality;
use crate::discrete::seating::whole;
use crate::discrete::touch::{GAP, Role, SLIDES, TURNS, Touch};
use crate::geometry::{Bend, Point};
use crate::numerics::gauss::LOBATTO;

/// How a touch may move along its rod.
#[derive(Clone, Copy, PartialEq)]
pub enum Sliding {
    Not,
    /// With the least gap.
    AsPoint,
    /// As the end of a stretch, where the gap has no curvature: the rod is then as good as clamped.
    AsEnd,
}

/// The depth that a unit of force presses a touch into a soft wall.
pub fn give(gauge: &Gauge, touch: &Touch, gap: &Gap) -> f64 {
    // A point stands for the touches that it will become.
    let weight =
        if touch.weight > 0.0 { touch.weight } else { LOBATTO[1].1 * gauge.curve.elements[gap.place.element].h() };
    gauge.compliance(gap.other) / weight
}

pub fn of(gauge: &Gauge, touch: &Touch, gap: &Gap, sliding: Sliding) -> Inequality {
    let (normal, zero, place) = (gap.near.normal, Point::zeros(), &gap.place);
    let sections =
        [Some(place), gap.opposite.as_ref()].into_iter().flatten().map(|own| own.section(gauge.curve)).collect();
    let mut own = Inequality {
        sections,
        lines: Default::default(),
        compliance: Default::default(),
        negative: 0,
        force: touch.force,
    };
    let pair = |force: Point| Some([whole([force, zero]), whole([-force, zero])]);
    own.lines[GAP] = pair(normal);
    if touch.force > 0.0 {
        let opposite = gap.opposite.filter(|own| !gauge.rods.is_end(own));
        let bends = match (opposite, gap.near.bends) {
            (Some(_), [Some(around), _]) => {
                [Some(around), Some(Bend { direction: around.direction.cross(&normal), ..around })]
            }
            (_, bends) => bends,
        };
        let slides = [Some(*place).filter(|_| sliding != Sliding::Not), opposite];
        for (line, Bend { direction, radius }) in (TURNS..).zip(bends).filter_map(|(line, own)| Some((line, own?))) {
            own.lines[line] = pair(direction);
            own.compliance[(line, line)] = -radius;
            own.negative += usize::from(radius >= 0.0);
            for (k, sliding) in slides.iter().enumerate().filter_map(|(k, own)| Some((k, own.as_ref()?))) {
                let entry = [1.0, -1.0][k] * direction.dot(&sliding.tangent);
                (own.compliance[(line, SLIDES + k)], own.compliance[(SLIDES + k, line)]) = (entry, entry);
            }
        }
        for (k, sliding) in slides.iter().enumerate().filter_map(|(k, own)| Some((k, own.as_ref()?))) {
            let (normal, mut loads) = (normal * [1.0, -1.0][k], [whole([zero; 2]); 2]);
            loads[k] = whole([zero, sliding.tangent.cross(&normal)]);
            own.lines[SLIDES + k] = Some(loads);
            // The dent that a force shears into a rod slides with it.
            let dent = if gauge.spreads(gap) && touch.role == Role::Point { sliding.dent(gauge.curve) } else { zero };
            own.compliance[(SLIDES + k, SLIDES + k)] = normal.dot(&(sliding.bend - dent)) - sliding.radius[2];
        }
        if sliding != Sliding::Not && gap.curvature.is_finite() && !gauge.spreads(gap) {
            // What is left of that entry is the gap's curvature, which is no less than zero where the gap is least.
            own.compliance[(SLIDES, SLIDES)] -=
                if sliding == Sliding::AsEnd { gap.curvature } else { gap.curvature.min(0.0) };
        }
        own.compliance /= touch.force;
    }

    own
}
