//! Contact without friction: the gaps `g ≥ 0` between the rods' surfaces and walls or each other, with the energy `−λ g`.
//!
//! The forces `λ` act at [touches](crate::discrete::touch), which each evaluation finds anew from the last ones. A step decides which
//! of them press, by the [inequalities](crate::linear) that they add to the operator.

pub mod centreline;
pub mod gauge;
mod lines;
pub mod passing;
mod patch;
mod patches;
mod rates;
mod search;
pub mod supports;
pub mod wall;

use super::{Closed, Context, Coupling, Evaluation, Hold, Status};
use crate::discrete::curve::Curve;
use crate::discrete::forcing::Forcing;
use crate::discrete::inequality::Inequality;
use crate::discrete::linearisation::Linearisation;
use crate::discrete::mesh::{Corner, Plan};
use crate::discrete::setting::Setting;
use crate::discrete::touch::{self, GAP, RELEASE, Role, SLIDES, Touch, WIDTH};
use crate::error::Result;
use crate::failure::Step;
use crate::numerics::small::zeros;
use crate::numerics::table::pairwise;
use crate::thresholds::contact::{
    ALL_BUT_TOUCHING, FINEST_PRESSED, KNOT_REACH, KNOT_SHARE, LEAST_UNFELT, ON_KNOT, TOUCHING, UNFELT,
};
use crate::thresholds::supports::PENALTY;
use centreline::{Centrelines, Place};
use gauge::{Gap, Gauge};
use lines::Sliding;
use patches::Patches;
use search::{Held, Search};
use wall::Wall;

#[derive(Default)]
pub struct Contact {
    pub walls: Vec<Wall>,
    pub rods: Centrelines,
    /// One of each for each of the curve's touches.
    pub gaps: Vec<Gap>,
    pub inequalities: Vec<Inequality>,
    slidings: Vec<Sliding>,
    /// The overlap of the unloaded shape, which the load path takes away. It is infinite while nothing is to be touched.
    pub overlap: f64,
    load: f64,
    held: Vec<Held>,
    patches: Patches,
    /// For each element: how much deeper the rod lies between the touches of a stretch than they know, over the length.
    unfelt: Vec<f64>,
    clearance: f64,
    /// The deepest overlap with a wall at a place that is held, which is no touch.
    pub buried: f64,
    /// The elements at which something soft is pressed, each with the length that resolves that.
    narrows: Vec<(usize, f64)>,
    /// Whether the energy is that of the shape alone: the forces of soft walls then follow it, no end of a stretch slides, and no knot moves.
    pub follows: bool,
    /// The give of the spring that stands in for a wall at the end of a rod, as it would for a support there; or zero.
    spring: f64,
    /// Which patches pressed at the last evaluation.
    pub pressing: u64,
    /// The same for those that are rigid.
    pub blocking: Closed,

    spare: Vec<Touch>,
    triangles: Vec<(usize, f64)>,
    facing: Vec<Place>,
    room: Vec<f64>,
}

impl Contact {
    /// Places the walls, for the present parameters and load, and checks the supports against them.
    pub fn aim(&mut self, setting: &Setting, unloaded: &Curve) -> Result<()> {
        self.load = setting.load;
        wall::place(setting, &mut self.walls)?;
        supports::check(setting, unloaded, &self.walls, &mut self.held, &mut self.room)
    }

    fn allowance(&self) -> f64 {
        if self.load < 1.0 { self.overlap * (1.0 - self.load) } else { 0.0 }
    }

    /// Measures gaps in the curve that it has last surveyed.
    pub fn gauge<'a>(&'a self, setting: &'a Setting, curve: &'a Curve, room: &'a mut Vec<f64>) -> Gauge<'a> {
        Gauge { setting, curve, rods: &self.rods, walls: &self.walls, allowance: self.allowance(), room }
    }

    /// Finds the touches of a curve that has been advanced. Returns whether a stretch needs other knots than it has.
    pub fn survey(&mut self, setting: &Setting, curve: &mut Curve) -> Step<bool> {
        let allowance = self.allowance();
        let Self { walls, rods, gaps, held, patches, unfelt, narrows, spare, triangles, facing, room, .. } = self;
        rods.measure(setting, curve);
        zeros(unfelt, curve.elements.len());
        narrows.clear();
        let gauge = &mut Gauge { setting, curve, rods, walls, allowance, room };
        patches.is_exact = self.follows;
        patches.read(gauge, if allowance.is_finite() { &curve.touches } else { &[] })?;
        let mut search = Search {
            gauge,
            patches,
            held,
            deepest: unfelt,
            narrows,
            clearance: f64::INFINITY,
            buried: 0.0,
            triangles,
            facing,
        };
        if allowance.is_finite() {
            search.run()?;
        }
        (self.clearance, self.buried) = (search.clearance, search.buried);
        patches.join(gauge);
        patches.lay_out(gauge, spare, gaps);
        std::mem::swap(&mut curve.touches, spare);
        // The two take turns, so both need the room that either has had to have.
        spare.reserve_exact(curve.touches.capacity().saturating_sub(spare.len()));
        self.linearise(setting, curve);
        self.mark_covered(curve);
        let ends = self.gaps.iter().enumerate().filter(|&(k, _)| self.has_end(&curve.touches, k));
        // Each move of a knot changes the shape a little, which would undo a step that only seeks the gaps.
        Ok(!self.follows && ends.into_iter().any(|(_, gap)| off_knot(curve, &gap.place) > ON_KNOT * setting.length))
    }

    /// Gives a curve the touches that it had before the last survey.
    pub fn take_back(&mut self, curve: &mut Curve) {
        std::mem::swap(&mut curve.touches, &mut self.spare);
    }

    /// Plans to cut the elements on which a stretch could miss a narrow obstacle between its touches.
    pub fn plan_narrows(&self, setting: &Setting, curve: &Curve, plan: &mut Plan) {
        plan.clear(curve.elements.len());
        let is_coarse =
            |&(e, longest): &(usize, f64)| curve.elements[e].h() > longest.max(FINEST_PRESSED * setting.length);
        self.narrows.iter().copied().filter(is_coarse).for_each(|(e, _)| plan.cut(e, 2));
    }

    pub fn spreads(&self, gap: &Gap) -> bool {
        gauge::spreads(&self.rods, &self.walls, gap)
    }

    /// Whether a touch ends a stretch with a force of its own.
    fn has_end(&self, touches: &[Touch], k: usize) -> bool {
        touches[k].force > 0.0 && touch::inward(touches, k).is_some() && !self.spreads(&self.gaps[k])
    }

    fn spring_at(&self, gap: &Gap) -> f64 {
        let is_rigid = matches!(gap.other, touch::Other::Wall(wall) if self.walls[wall].compliance == 0.0);
        if is_rigid && self.rods.is_end(&gap.place) { self.spring } else { 0.0 }
    }

    fn linearise(&mut self, setting: &Setting, curve: &mut Curve) {
        let (mut room, mut touches) = (std::mem::take(&mut self.room), std::mem::take(&mut curve.touches));
        let (mut inequalities, mut slidings) =
            (std::mem::take(&mut self.inequalities), std::mem::take(&mut self.slidings));
        let gauge = self.gauge(setting, curve, &mut room);

        inequalities.clear();
        slidings.clear();
        for (k, gap) in self.gaps.iter().enumerate() {
            let give = lines::give(&gauge, &touches[k], gap).max(self.spring_at(gap));
            let is_held = search::is_held(&gauge, &self.held, gap);
            if self.follows && give > 0.0 {
                touches[k].force = (-gap.width / give).max(0.0);
            }

            touches[k].force *= f64::from(!is_held);
            let sliding = match touches[k] {
                Touch { force: 0.0, .. } => Sliding::Not,
                _ if self.rods.is_end(&gap.place) => Sliding::Not,
                Touch { role: Role::Point, .. } => Sliding::AsPoint,
                _ if self.has_end(&touches, k) && !self.follows => Sliding::AsEnd,
                _ => Sliding::Not,
            };
            let mut own = lines::of(&gauge, &touches[k], gap, sliding);
            own.lines[GAP] = own.lines[GAP].filter(|_| !is_held);
            own.compliance[(GAP, GAP)] = give;
            inequalities.push(own);
            slidings.push(sliding);
        }
        // The pressure goes on up to a support, which would otherwise seem to carry a part of it.
        for k in (0..touches.len()).filter(|&k| inequalities[k].lines[GAP].is_none()) {
            touches[k].force = -touch::beside(&touches[k], touch::inward(&touches, k));
        }
        (self.inequalities, self.slidings) = (inequalities, slidings);
        (self.room, curve.touches) = (room, touches);
        for (e, deepest) in self.unfelt.iter_mut().enumerate().filter(|own| *own.1 < 0.0) {
            let felt =
                self.gaps.iter().filter(|own| own.place.element == e).fold(0.0, |least, own| own.width.min(least));
            *deepest = (felt - *deepest + UNFELT * *deepest).max(0.0) / setting.length;
        }
        self.measure_edges(setting, &curve.touches);
    }

    /// The pressure of a soft wall has a corner where it ends. The rule of quadrature misses a force there, which the rest of the
    /// stretch makes up for by its depth.
    fn measure_edges(&mut self, setting: &Setting, touches: &[Touch]) {
        let is_soft = |first: usize| self.inequalities[first].compliance[(GAP, GAP)] > 0.0;
        for (first, patch) in touch::patches(touches).filter(|own| is_soft(own.0)) {
            let pressed: f64 = patch.iter().filter(|own| own.force > 0.0).map(|own| own.weight).sum();
            for pair in
                self.gaps[first..first + patch.len()].windows(2).filter(|pair| pair[0].width * pair[1].width < 0.0)
            {
                // The trapezoidal rule errs by up to an eighth of the corner's height times its width.
                let missed = (pair[1].width - pair[0].width).abs() * (pair[1].place.s - pair[0].place.s) / 8.0;
                let unfelt = &mut self.unfelt[pair[1].place.element];
                *unfelt = unfelt.max(missed / (pressed * setting.length));
            }
        }
    }

    /// How far a touch is from its equation: a length.
    fn unmet(&self, k: usize) -> f64 {
        let own = &self.inequalities[k];
        if own.lines[GAP].is_some() { self.gaps[k].width + own.compliance[(GAP, GAP)] * own.force } else { 0.0 }
    }

    /// The deepest overlap with a wall or, if not `of_walls`, between rods, on the parts that pass a test.
    pub fn deepest(&self, wanted: impl Fn(usize, bool) -> bool) -> f64 {
        let is_rigid = |k: &usize| self.inequalities[*k].compliance[(GAP, GAP)] == 0.0;
        let is_wanted = |k: &usize| wanted(self.rods.part(&self.gaps[*k].place), self.gaps[*k].opposite.is_none());
        (0..self.gaps.len()).filter(is_rigid).filter(is_wanted).fold(0.0, |most, k| (-self.unmet(k)).max(most))
    }

    /// Lists the places at which a force needs a knot, since the strain has a corner there.
    pub fn corners(&self, setting: &Setting, curve: &Curve, corners: &mut Vec<Corner>) {
        corners.clear();
        let shears =
            |part: usize| self.rods.is_moving || setting.pieces[setting.pieces_of(part)].iter().any(|own| own.shears());
        for (k, touch) in curve.touches.iter().enumerate() {
            let (opposite, is_soft) = match touch.other {
                touch::Other::Part(part) => (Some((part, touch.hint.place)), shears(part)),
                touch::Other::Wall(wall) => (None, self.walls[wall].compliance > 0.0),
            };
            let is_force =
                touch.force > 0.0 && (touch.role == Role::Point || touch::inward(&curve.touches, k).is_some());
            let places = [(touch.part, touch.share)].into_iter().chain(opposite);
            for (part, share) in places.filter(|_| is_force && !is_soft && !shears(touch.part)) {
                let s = setting.arc_length(part, share);
                let piece = curve.elements[curve.holding(setting, part, s).0].piece;
                corners.push(Corner { piece, s, reach: KNOT_REACH * setting.length });
            }
        }
    }

    fn mark_covered(&self, curve: &mut Curve) {
        zeros(&mut curve.is_covered, curve.elements.len());
        for (touch, gap) in curve.touches.iter().zip(&self.gaps) {
            let is_rough = touch.role == Role::Next || (touch.force > 0.0 && self.spreads(gap));
            [Some(&gap.place), gap.opposite.as_ref()]
                .into_iter()
                .flatten()
                .for_each(|own| curve.is_covered[own.element] |= is_rough);
        }
    }
}

/// How far a place is from the nearest knot.
fn off_knot(curve: &Curve, place: &Place) -> f64 {
    let element = curve.elements[place.element];
    (place.s - element.start).abs().min((element.end - place.s).abs())
}

impl Coupling for Contact {
    fn apply(&mut self, Evaluation { curve, .. }: &mut Evaluation) -> f64 {
        let (mut pressed, mut energy) = (std::mem::take(&mut curve.pressed), 0.0);
        pressed.reset(curve.elements.len(), 4);
        let all = self.inequalities.iter().zip(&self.gaps).zip(&curve.touches);
        for ((own, gap), &Touch { force, normal, .. }) in all.filter(|own| own.1.force > 0.0) {
            energy -= own.force * (gap.width + 0.5 * own.compliance[(GAP, GAP)] * force);
            for (section, gradient) in own.sections.iter().zip([normal * -force, normal * force]) {
                let row = &mut pressed[section.element];
                for (i, &gradient) in gradient.iter().enumerate() {
                    row[i] = pairwise(&row[i], &section.spread(curve, gradient), |a, b| a + b);
                    row[3].0[i] += section.stencil.end * gradient;
                }
            }
        }
        curve.pressed = pressed;
        energy
    }

    fn equate(
        &mut self,
        Evaluation { setting, curve, .. }: &mut Evaluation,
        linearisation: &mut Linearisation,
        status: &mut Status,
    ) -> Step {
        let (residual, touching) =
            (&mut linearisation.residual.touches, if self.follows { ALL_BUT_TOUCHING } else { 2.0 * TOUCHING });
        zeros(residual, WIDTH * self.gaps.len());
        let (mut missed, mut misplaced) = (0.0f64, 0.0f64);
        for (k, (row, gap)) in residual.chunks_exact_mut(WIDTH).zip(&self.gaps).enumerate() {
            (row[GAP], row[RELEASE]) = (self.unmet(k), curve.touches[k].force);
            let depth = if row[RELEASE] > 0.0 { row[GAP].abs() } else { -row[GAP] };
            missed = missed.max(depth / setting.length - touching);
            if self.slidings[k] != Sliding::Not {
                row[SLIDES] = gap.slope;
                if self.spreads(gap) {
                    // The lines read no shear, which every step brings to what the forces ask for.
                    let excess = &linearisation.correction.strain[gap.place.element];
                    row[SLIDES] -= gap.near.normal.dot(&gap.place.shear(curve, [excess[0], excess[1]]));
                }
                let places =
                    [Some(&gap.place), gap.opposite.as_ref()].into_iter().flatten().filter(|_| !self.spreads(gap));
                let apart = places.map(|own| off_knot(curve, own) / setting.length - ON_KNOT).fold(0.0, f64::max);
                misplaced =
                    misplaced.max(KNOT_SHARE * apart).max(gap.slope.abs() / (gap.curvature * setting.length).max(1.0));
                missed = missed.max(f64::from(self.slidings[k] == Sliding::AsEnd) * gap.slope.abs());
            }
        }
        self.patches.unit = linearisation.energy_unit(setting);
        status.overlap = missed;
        let sprung = self.gaps.iter().filter(|own| self.spring > 0.0 && self.spring_at(own) > 0.0);
        status.infeasibility += sprung.fold(missed, |most, own| most.max(-own.width / setting.length));
        status.violation += missed.max(misplaced);
        // A patch counts by what it touches, so that one which only moves makes no corner.
        let (mut pressing, mut blocking, mut first) = (Closed::default(), Closed::default(), 0);
        for patch in curve.touches.chunk_by(|_, next| next.role == Role::Next) {
            let presses = |k: usize| curve.touches[k].force > 0.0 || self.unmet(k) < -touching * setting.length;
            if (first..first + patch.len()).any(presses) {
                let (touch::Other::Wall(other) | touch::Other::Part(other)) = patch[0].other;
                let name = 1 + other + 7 * patch[0].part;
                pressing.rename(name as u64);
                if !wall::is_soft(&self.walls, patch[0].other) {
                    blocking.add(name, patch.iter().map(|own| own.force).sum());
                }
            }
            first += patch.len();
        }
        self.blocking = blocking;
        status.active = status.active.wrapping_mul(3).wrapping_add(pressing.names);
        status.has_switched |= std::mem::replace(&mut self.pressing, pressing.names) != pressing.names;
        Ok(())
    }

    fn add_rates(&self, _: Context, _: &mut Forcing) {}

    fn add_moving_rates(&self, on: Context, forcing: &mut Forcing, moves: bool) {
        rates::add(self, on.hessian, forcing, moves);
    }

    fn has_equations(&self) -> bool {
        self.allowance().is_finite()
    }

    fn hold(&mut self, Context { hessian, .. }: Context, hold: Hold) {
        let give = || hessian.setting.length.powi(2) / (PENALTY * hessian.linearisation.energy_unit(hessian.setting));
        self.spring = if let Hold::Penalty(strength) = hold { give() / strength } else { 0.0 };
        self.follows = hold != Hold::Exactly;
    }

    fn plan(&self, target: f64, _: bool, plan: &mut Plan) {
        let least = target.max(LEAST_UNFELT);
        self.unfelt.iter().enumerate().filter(|own| *own.1 > least).for_each(|(e, _)| plan.cut(e, 2));
    }
}
