//! Arrows for forces, moments and magnets.

use super::bodies::Member;
use super::masses::Masses;
use super::plates;
use super::sweep::Sweep;
use crate::colour::Colour;
use crate::space::{Vector, direction, perpendicular, point};
use lepage::scene::{Arrow, ArrowKind, Plate};

/// The length of the arrows of a spread load, over the scale. More than a few of any other kind shrink towards it.
const SPREAD: f64 = 0.08;
const FEW: f64 = 2.0;

/// How one kind of arrow is drawn.
pub struct Look {
    pub label: &'static str,
    pub colour: Colour,
    /// That of the strongest, over the scale of the scene.
    length: f64,
    /// Two for a moment, as is the custom.
    heads: u8,
}

impl Look {
    /// `None` for a uniform field, which has no place to be drawn at.
    pub fn of(kind: ArrowKind) -> Option<Self> {
        let (label, colour, length, heads) = match kind {
            ArrowKind::Force => ("force", Colour::RED, 0.17, 1),
            ArrowKind::Moment => ("moment", Colour::PURPLE, 0.17, 2),
            ArrowKind::ForcePerLength => ("force per length", Colour::RED.towards(Colour::WHITE, 0.3), SPREAD, 1),
            ArrowKind::MomentPerLength => ("moment per length", Colour::PURPLE.towards(Colour::WHITE, 0.3), SPREAD, 2),
            ArrowKind::Magnet => ("magnet", Colour::GREEN, 0.15, 1),
            ArrowKind::Magnetization => ("magnetization", Colour::GREEN.towards(Colour::WHITE, 0.3), 0.06, 1),
            ArrowKind::Contact => ("contact force", Colour::ORANGE.towards(Colour::INK, 0.15), 0.12, 1),
            _ => return None,
        };
        Some(Self { label, colour, length, heads })
    }
}

/// The symbol of a uniform field.
pub fn field_symbol(kind: ArrowKind) -> Option<&'static str> {
    match kind {
        ArrowKind::Gravity => Some("g"),
        ArrowKind::MagneticField => Some("B"),
        _ => None,
    }
}

/// What the arrows of one kind share.
#[derive(Clone, Copy)]
pub struct Sizes {
    pub strongest: f64,
    pub scale: f64,
    pub count: usize,
}

/// An arrow whose length is in proportion to the strongest of its kind, down to a third, below which it would be lost.
pub fn solids(
    arrow: &Arrow,
    sizes: Sizes,
    members: &[Member],
    plates: &[Plate],
    masses: &Masses,
) -> Option<Vec<Sweep>> {
    let Sizes { strongest, scale, count } = sizes;
    let (look, origin, axis) = (Look::of(arrow.kind)?, point(arrow.position)?, direction(arrow.vector)?);
    let (place, aside) = (plates::tail(arrow, plates)?, axis * masses.clearance(origin, axis));
    // A row of point loads is drawn as small as a spread one, or it would hide what it acts on.
    let full = scale * look.length.min(SPREAD.max(look.length * (FEW / count as f64).sqrt()));
    let length = full * (point(arrow.vector)?.norm() / strongest).clamp(1.0 / 3.0, 1.0);
    let clearance = |middle: Vector| {
        members.iter().flat_map(Member::sections).map(|section| (section.centre - middle).norm()).fold(length, f64::min)
    };
    let (ahead, behind) = (clearance(place + axis * length / 2.0), clearance(place - axis * length / 2.0));
    let girth = crate::number::largest(members.iter().map(Member::reach));
    let (shaft, head) = (0.028 * full.max(0.1 * scale), (0.24 * full.max(0.1 * scale)).min(0.4 * length));
    let mut solids = Vec::new();
    solids.extend((place != origin).then(|| Sweep::wire(&[origin, place], shaft / 2.0, look.colour)));
    let tails = match arrow.kind {
        ArrowKind::Magnet => {
            let radius = (3.0 * shaft).max(1.2 * girth);
            solids.push(Sweep::turned(place, axis, [[-0.2 * length, radius], [0.0, radius]], Colour::STEEL));
            solids.push(Sweep::turned(place, axis, [[0.0, radius], [0.2 * length, radius]], look.colour));
            vec![place]
        }
        ArrowKind::Contact => {
            solids.push(Sweep::ball(place, 1.5 * shaft, look.colour));
            vec![place - axis * length]
        }
        // It would be hidden inside the rod, so it runs alongside. One of three is in front from any side.
        _ if ahead.max(behind) < girth => {
            let first = perpendicular(&axis) * (girth + 3.0 * shaft);
            let copies = if arrow.kind == ArrowKind::Magnetization { 3 } else { 1 };
            let side = |copy| (f64::from(copy) * std::f64::consts::TAU / 3.0).sin_cos();
            (0..copies).map(side).map(|(sin, cos)| place + first * cos + axis.cross(&first) * sin).collect()
        }
        // It would point into the rod, so it pushes from outside.
        _ if ahead < 0.5 * behind => vec![place - axis * length - aside],
        _ => vec![place + aside],
    };
    for tail in tails {
        solids.push(Sweep::turned(tail, axis, [[0.0, shaft], [length - head, shaft]], look.colour));
        for tip in (0..look.heads).map(|n| length - 0.75 * head * f64::from(n)) {
            solids.push(Sweep::turned(tail, axis, [[tip - head, 2.8 * shaft], [tip, 0.0]], look.colour));
        }
    }
    Some(solids)
}
