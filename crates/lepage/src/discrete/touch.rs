//! The places at which a rod touches something, or may: the part of a state that contact adds to the strains.
//!
//! Their number changes from step to step, so they are no [unknowns](super::unknowns::Unknowns). A change of those carries a
//! few numbers for each, which hold only until the curve is next evaluated.

use super::setting::Setting;
use crate::geometry::{Hint, Point};
use crate::numerics::small::zeros;
use crate::thresholds::contact::{LEAST_POINT_FORCE, LONGEST_SLIDE, TOUCHING};

/// The numbers that a change or a residual has for each touch. First come its *lines*, which in a residual are how far their
/// equations are from being met, and in a change their multipliers: the force across the gap; the forces with which the normal
/// turns, along each bend; and the moments with which the touch slides along its rod, and along another.
pub const GAP: usize = 0;
pub const TURNS: usize = 1;
pub const SLIDES: usize = 3;
pub const LINES: usize = 5;
/// Then, in a residual, the force that is lost if it lets go; and in a change, the gap that is left if it does.
pub const RELEASE: usize = LINES;
pub const WIDTH: usize = LINES + 1;

/// What a rod touches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Other {
    Wall(usize),
    Part(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// By itself, where the gap is least.
    Point,
    /// The first of a stretch, and those that follow it. They are the points of a quadrature rule for its pressure.
    First,
    Next,
}

#[derive(Clone, Copy, Debug)]
pub struct Touch {
    pub part: usize,
    /// How far along the part it is, as a share of what has come out of its base. On another part, the hint's place is that too.
    pub share: f64,
    pub other: Other,
    pub hint: Hint,
    pub role: Role,
    /// The direction in which the rod is pushed, and how hard.
    pub normal: Point,
    pub force: f64,
    /// Its length in the quadrature rule, which is zero for a point, and the share at which that length begins.
    pub weight: f64,
    pub onset: f64,
    pub gap: f64,
    /// Whether the last step has taken it clear.
    pub is_lifted: bool,
}

impl Touch {
    /// What is stored of it. Another part is numbered from −1 downwards.
    pub fn numbers(&self) -> [f64; 13] {
        let Self { part, share, hint: Hint { triangle, place, side }, normal, force, weight, onset, .. } = *self;
        let other = match self.other {
            Other::Wall(wall) => wall as f64,
            Other::Part(part) => -1.0 - part as f64,
        };
        [
            part as f64,
            share,
            other,
            triangle as f64,
            place,
            side,
            f64::from(self.role as u8),
            normal.x,
            normal.y,
            normal.z,
            force,
            weight,
            onset,
        ]
    }

    /// `None` unless they can be those of a touch of this problem. Whether there is such a wall is not known here.
    pub fn from_numbers(numbers: &[f64; 13], setting: &Setting) -> Option<Self> {
        let [part, share, other, triangle, place, side, role, x, y, z, force, weight, onset] = *numbers;
        let rod = |number: f64| Some(number as usize).filter(|own| setting.model.rods().contains(own));
        let other = if other < 0.0 { Other::Part(rod(-1.0 - other)?) } else { Other::Wall(other as usize) };
        let (hint, role) = (
            Hint { triangle: triangle as usize, place, side },
            *[Role::Point, Role::First, Role::Next].get(role as usize)?,
        );
        let is_valid =
            numbers.iter().all(|own| own.is_finite()) && force >= 0.0 && (weight > 0.0) == (role != Role::Point);
        let own = Self {
            part: rod(part)?,
            share,
            other,
            hint,
            role,
            normal: Point::new(x, y, z),
            force,
            weight,
            onset,
            gap: 0.0,
            is_lifted: false,
        };
        (is_valid && setting.model.contact.is_some()).then_some(own)
    }
}

/// Whether a touch is the first or the last of its stretch: then, the next one inwards.
pub fn inward(touches: &[Touch], k: usize) -> Option<&Touch> {
    let next = touches.get(k + 1).filter(|next| next.role == Role::Next);
    match touches[k].role {
        Role::First => next,
        Role::Next if next.is_none() => touches[..k].last(),
        _ => None,
    }
}

/// The force that is left of one beside the pressure of its neighbour.
pub fn beside(touch: &Touch, neighbour: Option<&Touch>) -> f64 {
    touch.force - neighbour.filter(|own| own.weight > 0.0).map_or(0.0, |own| own.force * touch.weight / own.weight)
}

/// The force that slides with a touch.
fn own_force(touches: &[Touch], k: usize) -> f64 {
    beside(&touches[k], inward(touches, k)).max(LEAST_POINT_FORCE * touches[k].force)
}

/// Adds `factor` times a change, which moves the shape by `size`. A negative factor is a share of a Newton step.
pub fn displace(touches: &mut [Touch], setting: &Setting, factor: f64, change: &[f64], size: f64) {
    if change.len() != WIDTH * touches.len() {
        return;
    }
    let touching = TOUCHING * setting.length;
    for (touch, change) in touches.iter_mut().zip(change.chunks_exact(WIDTH)) {
        let is_left_open = touch.force == 0.0 && touch.gap > touching && factor > -1.0;
        let is_let_go = factor < 0.0 && change[RELEASE] > 0.0;
        // The gap that is foreseen errs as the step squared, but one that is open already need only stay so.
        let doubt = if touch.force == 0.0 && touch.gap > touching { 0.5 * touch.gap } else { f64::INFINITY };
        touch.is_lifted = is_let_go && change[RELEASE] > touching + doubt.min(size * size * setting.length);
        touch.force = if is_left_open || is_let_go { 0.0 } else { (touch.force + factor * change[GAP]).max(0.0) };
    }
    for (k, change) in change.chunks_exact(WIDTH).enumerate() {
        let touch = touches[k];
        if touch.force > 0.0 {
            // A force `F` that moves by `δs` is the same force and a moment `F δs`.
            let force = own_force(touches, k);
            let slid = |part: usize, line: usize| {
                (factor * change[line] / (force * setting.exposed(part))).clamp(-LONGEST_SLIDE, LONGEST_SLIDE)
            };
            touches[k].share = (touch.share + slid(touch.part, SLIDES)).clamp(0.0, 1.0);
            if let Other::Part(other) = touch.other {
                touches[k].hint.place = (touch.hint.place + slid(other, SLIDES + 1)).clamp(0.0, 1.0);
            }
        }
    }
}

/// Those that belong together and press, each with the number of its first.
pub fn patches(touches: &[Touch]) -> impl Iterator<Item = (usize, &[Touch])> + Clone {
    let all = touches.chunk_by(|_, next| next.role == Role::Next);
    let numbered = all.scan(0, |next, own| Some((std::mem::replace(next, *next + own.len()), own)));
    numbered.filter(|own| own.1.iter().any(|touch| touch.force > 0.0))
}

/// Writes `factor` times the change from `earlier` touches, for the patches that have kept their form.
pub fn change_since(touches: &[Touch], earlier: &[Touch], setting: &Setting, factor: f64, change: &mut Vec<f64>) {
    zeros(change, WIDTH * touches.len());
    let is_alike =
        |new: &[Touch], old: &[Touch]| (new.len(), new[0].part, new[0].other) == (old.len(), old[0].part, old[0].other);
    let is_same = patches(touches).count() == patches(earlier).count();
    let pairs = patches(touches).zip(patches(earlier)).filter(|(new, old)| is_same && is_alike(new.1, old.1));
    for (k, old) in pairs.flat_map(|((first, _), (_, old))| (first..).zip(old)).filter(|own| own.1.force > 0.0) {
        let (new, row) = (&touches[k], &mut change[WIDTH * k..][..WIDTH]);
        let moment = |part: usize, slid: f64| factor * slid * setting.exposed(part) * own_force(touches, k);
        row[GAP] = factor * (new.force - old.force);
        if new.role == Role::Point || inward(touches, k).is_some() {
            row[SLIDES] = moment(new.part, new.share - old.share);
        }
        if let Other::Part(other) = new.other {
            row[SLIDES + 1] = moment(other, new.hint.place - old.hint.place);
        }
    }
}
