//! What a parameter does to the gaps, with the unknowns and the forces held fixed.

use super::Contact;
use super::centreline::{Place, surface};
use super::wall::{self, Drift};
use crate::discrete::forcing::Forcing;
use crate::discrete::hessian::Hessian;
use crate::discrete::seating::whole;
use crate::discrete::touch::{GAP, Other, SLIDES, TURNS, WIDTH};
use crate::geometry::Point;
use crate::numerics::gauss::{interpolation, value_at};
use crate::numerics::small::zeros;

/// The rates of a rod's radius and of its slope.
fn swelling(Hessian { setting, curve, .. }: Hessian, forcing: &Forcing, place: &Place) -> [f64; 2] {
    let (e, element) = (place.element, curve.elements[place.element]);
    let members = &setting.pieces[element.piece].spans;
    let is_moving = |own: &std::ops::Range<usize>| {
        setting.terms(members).any(|(member, _)| member.coefficients == *own && forcing.rates.is_moving[member.term])
    };
    let weights = interpolation((place.s - element.start) / element.h());
    let radius = surface(setting, curve, e).filter(is_moving);
    radius.map_or([0.0; 2], |own| [0, 1].map(|k| value_at(&weights, &forcing.rates.coefficients[e][own.start + k])))
}

/// Completes `∂r`. If the curve `moves`, the forcing holds its motion.
pub fn add(contact: &Contact, hessian: Hessian, forcing: &mut Forcing, moves: bool) {
    let setting = hessian.setting;
    zeros(&mut forcing.residual.touches, WIDTH * contact.gaps.len());
    for (k, (gap, own)) in contact.gaps.iter().zip(&contact.inequalities).enumerate() {
        let mut row = if moves { own.read(&forcing.motion) } else { Default::default() };
        let Drift { velocity, turning } = match gap.other {
            Other::Wall(wall) => {
                contact.walls[wall].drift(setting, &forcing.rates, &gap.place.position, (&gap.near, &gap.hint))
            }
            Other::Part(_) => Drift::default(),
        };
        for line in GAP..TURNS + 2 {
            row[line] -= own.lines[line].map_or(0.0, |loads| loads[0].xyz().dot(&velocity));
        }
        row[SLIDES] += turning.dot(&gap.place.tangent);
        for (side, place) in [Some(&gap.place), gap.opposite.as_ref()].into_iter().flatten().enumerate() {
            let [radius, slope] = swelling(hessian, forcing, place);
            row[GAP] -= radius;
            row[SLIDES + side] -= slope;
        }
        if let (Other::Wall(wall), give @ f64::MIN_POSITIVE..) = (gap.other, own.compliance[(GAP, GAP)]) {
            let slot = wall::stated(setting)[contact.walls[wall].obstacle].compliance;
            let softening =
                forcing.rates.uniform[slot] / setting.uniform[slot] - forcing.rates.stretch[gap.place.element];
            row[GAP] += give * own.force * softening;
        }
        forcing.residual.touches[WIDTH * k..][..row.len()].copy_from_slice(&row);
        if own.force > 0.0 && turning != Point::zeros() {
            own.sections[0].add_load(hessian, &whole([turning * -own.force, Point::zeros()]), &mut forcing.residual);
        }
    }
}
