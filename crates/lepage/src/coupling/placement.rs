//! What holds the ends, as numbers: the directions in which the base may move, and equations for the tip.

use super::equation::{Equation, Kind};
use super::overlap::Overlap;
use crate::discrete::setting::{Numbers, Setting};
use crate::error::{Result, brief};
use crate::kinematics::spatial::{POSITION, QUATERNION, orientation, position, turn_between};
use crate::model::Factor;
use crate::numerics::pool::Pool;
use crate::numerics::small::{dot, set, zeros};
use crate::statement::{Joint, StatedRod, Support};
use crate::thresholds::supports::*;
use arrayvec::ArrayVec;
use lepage_lie::Square;
use lepage_lie::rotation::quaternion_of_matrix;
use nalgebra::{Matrix3, Rotation3, Vector3};

pub(super) type Directions = ArrayVec<Vector3<f64>, 3>;

#[derive(Default)]
pub struct Placement {
    /// Orthonormal directions in the frame `E`, each purely linear or purely angular.
    pub freedoms: Pool<Vec<f64>>,
    pub equations: Pool<Equation>,
    /// These must stay positive, for the equations also hold elsewhere: half a turn from an orientation, say.
    pub(super) guards: Pool<Equation>,
    /// The turn and the twist that the tip has been given so far. Its orientation alone forgets whole turns.
    pub winding: [f64; 4],
    /// For a hinge: the orientation that its angle is counted from.
    pub(super) unturned: Matrix3<f64>,
    /// The twist that the load path takes the tip from: for a ring, that of the unloaded rod.
    pub first_twist: f64,
    /// Whether the load path takes a rod's tip from its base, in place of its unloaded position.
    pub is_led_from_base: bool,
    /// The turn of the base with which the load path begins.
    pub swing: Vector3<f64>,
    /// The configuration that the tip is held at, as far as it is held.
    pub(super) target: Vec<f64>,
    /// Orthonormal combinations of the equations that have been emptied, and whose multipliers are kept at zero.
    pub(super) emptied: Vec<Numbers>,
    /// Whether the tip is hinged on a constraint, and how it was last seen: what the two share depends on its turn.
    pub(super) swivels: bool,
    pub(super) swivel: Option<Matrix3<f64>>,
    overlap: Overlap,
    /// Room for the numbers of a pose, and for its configuration.
    work: [Vec<f64>; 2],
}

/// An orthonormal basis of what is perpendicular to some directions.
pub(super) fn complement(directions: impl IntoIterator<Item = Vector3<f64>>) -> Directions {
    let rest = |x: Vector3<f64>, basis: &[Vector3<f64>]| basis.iter().fold(x, |x, unit| x - unit * unit.dot(&x));
    let mut basis = Directions::new();
    for direction in directions {
        basis.extend(rest(direction, &basis).try_normalize(ALIGNED).filter(|_| !basis.is_full()));
    }
    let given = basis.len();
    while basis.len() < 3 {
        basis.extend(
            (0..3)
                .map(|i| (rest(Vector3::ith(i, 1.0), &basis), AXIS_BIAS * i as f64))
                .max_by(|a, b| (a.0.norm() + a.1).total_cmp(&(b.0.norm() + b.1)))
                .map(|(x, _)| x.normalize()),
        );
    }
    basis.drain(given..).collect()
}

/// The angle of a rotation that is nearly about an axis.
pub(super) fn angle_about(axis: Vector3<f64>, rotation: Matrix3<f64>) -> f64 {
    axis.cross_matrix().dot(&rotation).atan2(rotation.trace() - axis.dot(&(rotation * axis)))
}

/// The least turn that takes one direction to another. Half a turn is about the part of `axis` that is across them.
fn swing(from: Vector3<f64>, to: Vector3<f64>, axis: Vector3<f64>) -> Vector3<f64> {
    let across = from.cross(&to).try_normalize(ALIGNED * from.norm() * to.norm());
    let across = across.or_else(|| from.cross(&axis).cross(&from).try_normalize(0.0));
    across.map_or(Vector3::zeros(), |across| across * from.cross(&to).norm().atan2(from.dot(&to)))
}

impl Placement {
    /// Whether a rod's base turns about all axes.
    pub fn turns_freely(&self) -> bool {
        self.freedoms.iter().filter(|freedom| freedom[3..6] != [0.0; 3]).count() == 3
    }

    /// The turn about its tangent that brings a rod's tip from an orientation nearest to its support, if that cares.
    pub fn spin_of_tip(&self, frame: Matrix3<f64>) -> Option<f64> {
        let held = frame.tr_mul(&Matrix3::from_row_slice(&self.guards.first()?.weights[..9]));
        let (sin, cos) = (held[(1, 0)] - held[(0, 1)], held[(0, 0)] + held[(1, 1)]);
        (sin.hypot(cos) > GUARD).then(|| sin.atan2(cos))
    }

    /// How far a motion of the base goes in each of the ways in which it is free to.
    pub fn travel(&self, moved: &[f64]) -> Numbers {
        self.freedoms.iter().map(|freedom| dot(freedom, moved)).collect()
    }

    /// Writes the motion of the base that has this travel. A slide or a hinge takes its own along as it turns.
    pub fn spread(&self, travel: &[f64], moved: &mut [f64]) {
        moved.fill(0.0);
        for (freedom, own) in self.freedoms.iter().zip(travel) {
            moved.iter_mut().zip(freedom).for_each(|(motion, direction)| *motion += own * direction);
        }
    }

    /// Puts a base where the problem does, but for its travel. Writes how far it has then `moved`.
    pub fn carry_base(&self, setting: &Setting, travel: &[f64], base: &mut [f64], moved: &mut [f64]) {
        self.spread(travel, moved);
        if setting.model.rod.is_some() && self.turns_freely() {
            // Slides and turns about one axis add up, and other turns do not.
            return base[POSITION..][..3].copy_from_slice(&moved[..3]);
        }
        for factor in setting.model.factors.iter().filter(|factor| !factor.base_is_free) {
            let own = &mut base[factor.configuration.clone()];
            own.copy_from_slice(&setting.base[factor.configuration.clone()]);
            if !self.freedoms.is_empty() {
                factor.kinematics.displace(&moved[factor.strain.clone()], own);
            }
        }
    }

    /// The configuration that a factor's numbers in these slots stand for. It is to be put back into `work`.
    fn place(
        &mut self,
        setting: &Setting,
        factor: &Factor,
        slots: &[usize],
    ) -> std::result::Result<Vec<f64>, &'static str> {
        let [given, placed] = &mut self.work;
        set(given, slots.iter().map(|&slot| setting.uniform[slot]));
        placed.resize(factor.configuration.len(), 0.0);
        factor.kinematics.place(given, placed).map(|()| std::mem::take(placed))
    }

    fn free(&mut self, setting: &Setting, first: usize, direction: &[f64]) {
        let freedom = self.freedoms.grow();
        zeros(freedom, setting.model.jet.n);
        freedom[first..][..direction.len()].copy_from_slice(direction);
    }

    fn orient(&mut self, first: usize, target: Matrix3<f64>) {
        self.target[first..][..9].copy_from_slice(target.transpose().as_slice());
        if let Some(quaternion) = quaternion_of_matrix(target.transpose().into(), 1.0) {
            self.target[first + QUATERNION..][..4].copy_from_slice(&quaternion);
        }
    }

    /// Keeps the material direction `fixed` where the target has it.
    fn hinge(&mut self, setting: &Setting, target: Matrix3<f64>, fixed: Vector3<f64>) {
        let axis = (target * fixed).normalize();
        self.unturned = target;
        let turn = self.swivel.map_or(0.0, |seen| angle_about(axis, seen * target.transpose()));
        self.orient(0, Rotation3::new(axis * turn) * target);
        self.swivels = !setting.model.holonomic.is_empty();
        self.guards.grow().set(setting, 0, (fixed * axis.transpose()).as_slice(), GUARD);
        for across in complement([axis]) {
            let kind = Kind::Across { axis, across, target };
            self.equations.grow().set(setting, 0, (fixed * across.transpose()).as_slice(), 0.0).label(0, kind);
        }
    }

    fn clamp(&mut self, setting: &Setting, factor: usize, target: Matrix3<f64>, axes: &[Vector3<f64>]) {
        let first = setting.model.factors[factor].configuration.start;
        self.orient(first, target);
        // The cosine of an angle is half the trace, less a half.
        self.guards.grow().set(setting, first, (target / 2.0).transpose().as_slice(), 0.5 + GUARD);
        for &axis in axes {
            let weights = (axis.cross_matrix() * target / 2.0).transpose();
            self.equations.grow().set(setting, first, weights.as_slice(), 0.0).label(factor, Kind::Turn(axis));
        }
    }

    fn pin(&mut self, setting: &Setting, factor: usize, target: Vector3<f64>, directions: &[Vector3<f64>]) {
        let first = setting.model.factors[factor].configuration.start + POSITION;
        self.target[first..][..3].copy_from_slice(target.as_slice());
        for &direction in directions {
            let (weights, kind) = (direction / setting.length, Kind::Position(direction));
            self.equations.grow().set(setting, first, weights.as_slice(), weights.dot(&target)).label(factor, kind);
        }
    }

    pub fn release_tip(&mut self) {
        self.equations.clear();
        self.guards.clear();
        self.emptied.clear();
        self.swivels = false;
    }

    /// Sets the supports for the present parameters, with the tip moved from `rest` as far as the load has grown.
    /// Without `rest` the tip is left free.
    pub fn aim(&mut self, setting: &Setting, rest: Option<&[f64]>) -> Result<()> {
        rest.unwrap_or(&setting.base).clone_into(&mut self.target);
        self.freedoms.clear();
        self.release_tip();
        self.winding = [0.0; 4];
        if let (Some(rod), Some(rest)) = (&setting.model.rod, rest) {
            self.aim_rod(setting, rod, rest)?;
        }
        for (number, factor) in setting.model.factors.iter().enumerate() {
            factor.strain.clone().filter(|_| factor.base_is_free).for_each(|i| self.free(setting, i, &[1.0]));
            if let (Some(given), Some(rest)) = (&factor.tip, rest) {
                let end = self.place(setting, factor, given).map_err(|cause| factor.tip_origin.error(cause))?;
                self.aim_factor(setting, number, &rest[factor.configuration.clone()], &end)?;
                self.work[1] = end;
            }
        }
        if setting.model.holonomic.is_empty() {
            return Ok(());
        }
        let Self { freedoms, equations, guards, target, emptied, overlap, .. } = self;
        overlap.check_base(setting, freedoms)?;
        overlap.remove(setting, target, [equations, guards], emptied)
    }

    fn aim_factor(&mut self, setting: &Setting, number: usize, rest: &[f64], end: &[f64]) -> Result<()> {
        use lepage_lie::Kind::{Se3, So2, So3, Translations};
        let (factor, left) = (&setting.model.factors[number], 1.0 - setting.load);
        let between = |i: usize| end[i] + left * (rest[i] - end[i]);
        match factor.group.kind() {
            So2 | Translations => {
                for (i, per_unit) in end.iter().map(|x| x.abs().max(1.0).recip()).enumerate() {
                    let place = factor.configuration.start + i;
                    self.target[place] = between(i);
                    self.equations
                        .grow()
                        .set(setting, place, &[per_unit], per_unit * between(i))
                        .label(number, Kind::Entry(i));
                }
            }
            So3 | Se3 => {
                let back = turn_between(orientation(end), orientation(rest)) * left;
                self.clamp(setting, number, Rotation3::new(back) * orientation(end), &complement([]));
                self.winding[3] += back.norm();
                if factor.group.kind() == Se3 {
                    self.pin(setting, number, Vector3::from_fn(|i, _| between(POSITION + i)), &complement([]));
                }
            }
            _ => {
                let refusal = || factor.tip_origin.error("cannot be reached from the unloaded tip by one exponential");
                self.aim_matrix(setting, number, rest, end).ok_or_else(refusal)?;
            }
        }
        Ok(())
    }

    /// The target moves from `rest` to `end` along an exponential.
    fn aim_matrix(&mut self, setting: &Setting, number: usize, rest: &[f64], end: &[f64]) -> Option<()> {
        let factor = &setting.model.factors[number];
        let (first, group, left) = (factor.configuration.start, &factor.group, 1.0 - setting.load);
        let m = group.size();
        let mut target = Square::from_rows(m, end);
        if left > 0.0 {
            let back = group.log(&(&Square::from_rows(m, rest) * &target.inverse()?))?;
            target = &group.exp(&back.iter().map(|x| left * x).collect::<Numbers>())? * &target;
        }
        if group.kind() == lepage_lie::Kind::Se2 {
            (0..2).for_each(|i| target[(i, 2)] = end[3 * i + 2] + left * (rest[3 * i + 2] - end[3 * i + 2]));
        }
        self.target[first..][..m * m].copy_from_slice(target.rows());
        let inverse = target.inverse()?;
        let trace = Square::from_fn(m, |i, j| inverse[(j, i)] / 2.0);
        self.guards.grow().set(setting, first, trace.rows(), m as f64 / 2.0 - 1.0 + GUARD);
        for (k, (dual, per_unit)) in group.dual().iter().zip(&setting.per_unit[factor.strain.clone()]).enumerate() {
            let weights = Square::from_fn(m, |i, k| per_unit * dot(dual.row(i), &inverse.rows()[k * m..]));
            self.equations
                .grow()
                .set(setting, first, weights.rows(), per_unit * dual.trace())
                .label(number, Kind::Matrix(k));
        }
        Some(())
    }

    fn aim_rod(&mut self, setting: &Setting, rod: &StatedRod<usize>, rest: &[f64]) -> Result<()> {
        let (ends, vector) = (&rod.ends, |slots: [usize; 3]| Vector3::from(slots.map(|slot| setting.uniform[slot])));
        let normal = rod.planar.then(|| orientation(&setting.base).column(1).into_owned());
        let in_plane = |x: &Vector3<f64>| {
            normal.is_none_or(|normal| normal.dot(x).abs() <= ALIGNED * x.norm().max(setting.length.min(1.0)))
        };
        let about_normal =
            |x: &Vector3<f64>| normal.is_none_or(|normal| normal.cross(x).norm() <= ALIGNED * x.norm().max(1.0));
        let all_axes = normal.map_or(complement([]), |normal| Directions::from_iter([normal]));
        // The directions in which a joint lets its end move, and the axes that it lets it turn about.
        let freedoms = |joint: &Joint<usize>| {
            let moves = if joint.support == Support::Free {
                complement(normal)
            } else {
                joint.slide.map(vector).into_iter().collect()
            };
            let turns = match joint.support {
                Support::Free | Support::Pinned => all_axes.clone(),
                Support::Hinged => Directions::from_iter([vector(joint.axis)]),
                _ => Directions::new(),
            };
            let is_planar = moves.iter().all(in_plane) && turns.iter().all(about_normal);
            is_planar.then_some((moves, turns)).ok_or_else(|| {
                joint.origin.error("on a planar rod must slide in its plane, and turn about the plane's normal")
            })
        };
        let ((base_moves, base_turns), (moves, turns)) = (freedoms(&ends.base)?, freedoms(&ends.tip)?);
        for (first, direction) in base_moves.iter().map(|x| (0, x)).chain(base_turns.iter().map(|x| (3, x))) {
            self.free(setting, first, direction.as_slice());
        }
        if ends.tip.support == Support::Free {
            return Ok(());
        }

        let rest = if ends.tip.support == Support::Ring { &setting.base } else { rest };
        let (end, twist) = (ends.position.map_or(position(rest), vector), setting.uniform[ends.twist]);
        let mut turn = vector(ends.turn);
        if !ends.rotation.is_empty() {
            let placed = self.place(setting, &setting.model.factors[0], &ends.rotation);
            self.work[1] = placed.map_err(|cause| ends.rotation_origin.error(cause))?;
            turn = turn_between(orientation(rest), orientation(&self.work[1]));
        }
        if !in_plane(&end) {
            return Err(ends.position_origin.error("must be in the plane of a planar rod"));
        } else if !about_normal(&turn) || (rod.planar && twist != 0.0) {
            return Err(ends.rotation_origin.error("must keep a planar rod in its plane"));
        }
        check_reach(setting, rod, end, &complement(base_moves.into_iter().chain(moves.clone())))?;

        let load = setting.load;
        let first = self.first_twist;
        let twisted = |load: f64| first * (1.0 - load) + twist * load;
        let target =
            |load: f64| Rotation3::new(turn * load) * orientation(rest) * Rotation3::new(Vector3::z() * twisted(load));
        self.winding = [turn.x * load, turn.y * load, turn.z * load, twisted(load)];
        // Between ball joints the rod is first turned towards its target, which costs nothing.
        let is_ball = |joint: &Joint<usize>| joint.support == Support::Pinned && joint.slide.is_none();
        let swings = is_ball(&ends.base) && is_ball(&ends.tip) && setting.model.holonomic.is_empty();
        self.swing = swing(position(rest), end, normal.unwrap_or(orientation(&setting.base).column(1).into()))
            * f64::from(swings);
        let start = Rotation3::new(self.swing) * position(if self.is_led_from_base { &setting.base } else { rest });
        self.pin(setting, 0, end + (start - end) * (1.0 - load), &complement(moves.into_iter().chain(normal)));
        match turns[..] {
            [] => self.clamp(setting, 0, target(load), &all_axes),
            [axis] if !rod.planar => self.hinge(setting, target(load), target(1.0).tr_mul(&axis)),
            _ => {}
        }
        Ok(())
    }
}

/// Refuses ends that an inextensible rod cannot join, or can join only when taut. They are `held` apart in these directions.
fn check_reach(setting: &Setting, rod: &StatedRod<usize>, end: Vector3<f64>, held: &[Vector3<f64>]) -> Result<()> {
    let length = setting.uniform[rod.natural_length];
    let distance = held.iter().map(|direction| direction.dot(&end).powi(2)).sum::<f64>().sqrt();
    if setting.pieces[1..].iter().any(|piece| piece.rigid & 0b111 != 0b111) || distance < (1.0 - TAUT) * length {
        return Ok(());
    }
    let advice = "Use model = \"cosserat\", which stretches, or let an end `slide` along the rod";
    Err(rod.ends.position_origin.error(if distance > (1.0 + TAUT) * length {
        format!(
            "holds the ends {} apart, farther than the inextensible rod is long ({}). {advice}",
            brief(distance),
            brief(length)
        )
    } else {
        format!("holds an inextensible rod exactly taut: it cannot bend, and its tension is not determined. {advice}, or bring the ends a little nearer")
    }))
}
