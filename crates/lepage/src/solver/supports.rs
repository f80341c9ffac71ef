//! What holds the ends, as numbers: the directions in which the base may move, and equations for the tip.
//!
//! Every such equation is affine in the entries of the tip's configuration, and has no dimension.

use super::border::Numbers;
use super::holonomic::Overlap;
use super::setting::Setting;
use crate::error::{Result, brief};
use crate::kinematics::spatial::{POSITION, QUATERNION};
use crate::model::Factor;
use crate::numerics::pool::Pool;
use crate::statement::{Ends, Joint, StatedRod, Support};
use arrayvec::ArrayVec;
use lepage_lie::rotation::{quaternion_of_matrix, vector_of_quaternion};
use lepage_lie::{Kind, Square};
use nalgebra::{Matrix3, Rotation3, Vector3};

/// A rod is taut if its ends are this near, relatively, to being its length apart.
const TAUT: f64 = 1e-12;

type Directions = ArrayVec<Vector3<f64>, 3>;

/// `weights · q = target`.
#[derive(Default)]
pub struct Equation {
    pub weights: Vec<f64>,
    pub target: f64,
}

#[derive(Default)]
pub struct Supports {
    /// Orthonormal directions in the frame `E`, each purely linear or purely angular.
    pub freedoms: Pool<Vec<f64>>,
    pub equations: Pool<Equation>,
    /// The equations of an orientation also hold half a turn from it. These give the cosine of the angle that is missed,
    /// and must stay above 1/2. Others like them stand in for equations that have been emptied.
    pub cosines: Pool<Equation>,
    /// The turn and the twist that the tip has been given so far. Its orientation alone forgets whole turns.
    pub winding: [f64; 4],
    /// The configuration that the tip is held at, as far as it is held.
    pub target: Vec<f64>,
    /// Orthonormal combinations of the equations that have been emptied, and whose multipliers are kept at zero.
    pub emptied: Vec<Numbers>,
    /// The orientation in which a hinged tip was last seen. What it shares with a constraint depends on its turn.
    pub swivel: Option<Matrix3<f64>>,
    pub overlap: Overlap,
    /// Room for the numbers of a pose, and for its configuration.
    work: [Vec<f64>; 2],
}

pub fn orientation(configuration: &[f64]) -> Matrix3<f64> {
    Matrix3::from_row_slice(&configuration[..9])
}

pub fn position(configuration: &[f64]) -> Vector3<f64> {
    Vector3::from_column_slice(&configuration[POSITION..][..3])
}

/// The shortest turn, in lab axes, from one orientation to another.
pub fn turn_between(from: Matrix3<f64>, to: Matrix3<f64>) -> Vector3<f64> {
    quaternion_of_matrix((from * to.transpose()).into(), 1.0)
        .map_or(Vector3::zeros(), |q| vector_of_quaternion(q).into())
}

/// An orthonormal basis of what is perpendicular to some directions.
fn complement(directions: impl IntoIterator<Item = Vector3<f64>>) -> Directions {
    let rest = |x: Vector3<f64>, basis: &[Vector3<f64>]| basis.iter().fold(x, |x, unit| x - unit * unit.dot(&x));
    let mut basis = Directions::new();
    for direction in directions {
        basis.extend(rest(direction, &basis).try_normalize(1e-9).filter(|_| !basis.is_full()));
    }
    let given = basis.len();
    while basis.len() < 3 {
        basis.extend(
            (0..3)
                // The bias keeps the choice steady beside the axes, where it would be a tie.
                .map(|i| (rest(Vector3::ith(i, 1.0), &basis), 0.0123 * i as f64))
                .max_by(|a, b| (a.0.norm() + a.1).total_cmp(&(b.0.norm() + b.1)))
                .map(|(x, _)| x.normalize()),
        );
    }
    basis.drain(given..).collect()
}

/// Makes a row of zeros, with `part` from its place `first` on.
fn pad(row: &mut Vec<f64>, width: usize, first: usize, part: &[f64]) {
    row.clear();
    row.resize(width, 0.0);
    row[first..][..part.len()].copy_from_slice(part);
}

impl Pool<Equation> {
    /// Adds one whose weights are zero but for these, from their place `first` on.
    fn add(&mut self, setting: &Setting, first: usize, weights: &[f64], target: f64) {
        let equation = self.grow();
        pad(&mut equation.weights, setting.model.width, first, weights);
        equation.target = target;
    }
}

impl Supports {
    /// How far the tip has been turned since it had this winding.
    pub fn turned_since(&self, winding: [f64; 4]) -> f64 {
        winding.iter().zip(self.winding).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
    }

    /// The configuration that a factor's numbers in these slots stand for. It is to be put back into `work`.
    fn place(
        &mut self,
        setting: &Setting,
        factor: &Factor,
        slots: &[usize],
    ) -> std::result::Result<Vec<f64>, &'static str> {
        let [given, placed] = &mut self.work;
        given.clear();
        given.extend(slots.iter().map(|&slot| setting.uniform[slot]));
        placed.resize(factor.configuration.len(), 0.0);
        factor.kinematics.place(given, placed).map(|()| std::mem::take(placed))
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
        let turn = self.swivel.map_or(0.0, |seen| {
            let between = seen * target.transpose();
            axis.cross_matrix().dot(&between).atan2(between.trace() - axis.dot(&(between * axis)))
        });
        self.orient(0, Rotation3::new(axis * turn) * target);
        self.cosines.add(setting, 0, (fixed * axis.transpose()).as_slice(), 0.0);
        for across in complement([target * fixed]) {
            self.equations.add(setting, 0, (fixed * across.transpose()).as_slice(), 0.0);
        }
    }

    /// `axis · axial(R Tᵀ) = 0` for each axis.
    fn clamp(&mut self, setting: &Setting, first: usize, target: Matrix3<f64>, axes: &[Vector3<f64>]) {
        self.orient(first, target);
        self.cosines.add(setting, first, (target / 2.0).transpose().as_slice(), 0.5);
        axes.iter().for_each(|axis| {
            self.equations.add(setting, first, (axis.cross_matrix() * target / 2.0).transpose().as_slice(), 0.0)
        });
    }

    fn pin(&mut self, setting: &Setting, first: usize, target: Vector3<f64>, directions: &[Vector3<f64>]) {
        self.target[first + POSITION..][..3].copy_from_slice(target.as_slice());
        for direction in directions.iter().map(|direction| direction / setting.length) {
            self.equations.add(setting, first + POSITION, direction.as_slice(), direction.dot(&target));
        }
    }

    pub fn release_tip(&mut self) {
        self.equations.clear();
        self.cosines.clear();
        self.emptied.clear();
    }

    /// Sets the supports for the present parameters, with the tip moved from `rest` as far as the load has grown.
    /// Without `rest` the tip is left free.
    pub fn aim(&mut self, setting: &Setting, rest: Option<&[f64]>) -> Result<()> {
        pad(&mut self.target, setting.model.width, 0, rest.unwrap_or(&setting.base));
        self.freedoms.clear();
        self.release_tip();
        self.winding = [0.0; 4];
        if let Some(rod) = &setting.model.rod {
            return rest.map_or(Ok(()), |rest| self.aim_rod(setting, rod, rest));
        }
        for factor in &setting.model.factors {
            for i in factor.strain.clone().filter(|_| factor.base_is_free) {
                pad(self.freedoms.grow(), setting.model.jet.n, i, &[1.0]);
            }
            if let (Some(given), Some(rest)) = (&factor.tip, rest) {
                let end = self.place(setting, factor, given).map_err(|cause| factor.tip_origin.error(cause))?;
                self.aim_factor(setting, factor, &rest[factor.configuration.clone()], &end)?;
                self.work[1] = end;
            }
        }
        Ok(())
    }

    fn aim_factor(&mut self, setting: &Setting, factor: &Factor, rest: &[f64], end: &[f64]) -> Result<()> {
        let (first, group, left) = (factor.configuration.start, &factor.group, 1.0 - setting.load);
        let between = |i: usize| end[i] + left * (rest[i] - end[i]);
        match group.kind() {
            Kind::So2 | Kind::Translations => {
                for (i, per_unit) in end.iter().map(|x| x.abs().max(1.0).recip()).enumerate() {
                    self.target[first + i] = between(i);
                    self.equations.add(setting, first + i, &[per_unit], per_unit * between(i));
                }
            }
            Kind::So3 | Kind::Se3 => {
                let back = turn_between(orientation(end), orientation(rest)) * left;
                self.clamp(setting, first, Rotation3::new(back) * orientation(end), &complement([]));
                self.winding[3] += back.norm();
                if group.kind() == Kind::Se3 {
                    self.pin(setting, first, Vector3::from_fn(|i, _| between(POSITION + i)), &complement([]));
                }
            }
            _ => {
                let refusal = || factor.tip_origin.error("cannot be reached from the unloaded tip by one exponential");
                self.aim_matrix(setting, factor, rest, end).ok_or_else(refusal)?;
            }
        }
        Ok(())
    }

    /// `vee(q T⁻¹ − I) = 0`, where the target `T` moves from `rest` to `end` along an exponential.
    fn aim_matrix(&mut self, setting: &Setting, factor: &Factor, rest: &[f64], end: &[f64]) -> Option<()> {
        let (first, group, left) = (factor.configuration.start, &factor.group, 1.0 - setting.load);
        let m = group.size();
        let mut target = Square::from_rows(m, end);
        if left > 0.0 {
            let back = group.log(&(&Square::from_rows(m, rest) * &target.inverse()?))?;
            target = &group.exp(&back.iter().map(|x| left * x).collect::<Numbers>())? * &target;
        }
        if group.kind() == Kind::Se2 {
            (0..2).for_each(|i| target[(i, 2)] = end[3 * i + 2] + left * (rest[3 * i + 2] - end[3 * i + 2]));
        }
        self.target[first..][..m * m].copy_from_slice(target.rows());
        let inverse = target.inverse()?;
        self.cosines.add(setting, first, Square::from_fn(m, |i, j| inverse[(j, i)] / 2.0).rows(), m as f64 / 2.0 - 1.0);
        for (dual, per_unit) in group.dual().iter().zip(&setting.per_unit[factor.strain.clone()]) {
            let weights = Square::from_fn(m, |i, k| (0..m).map(|j| per_unit * dual[(i, j)] * inverse[(k, j)]).sum());
            self.equations.add(setting, first, weights.rows(), per_unit * dual.trace());
        }
        Some(())
    }

    fn aim_rod(&mut self, setting: &Setting, rod: &StatedRod<usize>, rest: &[f64]) -> Result<()> {
        let (ends, vector) = (&rod.ends, |slots: [usize; 3]| Vector3::from(slots.map(|slot| setting.uniform[slot])));
        let normal = rod.planar.then(|| orientation(&setting.base).column(1).into_owned());
        let in_plane = |x: &Vector3<f64>| {
            normal.is_none_or(|normal| normal.dot(x).abs() <= 1e-9 * x.norm().max(setting.length.min(1.0)))
        };
        let about_normal =
            |x: &Vector3<f64>| normal.is_none_or(|normal| normal.cross(x).norm() <= 1e-9 * x.norm().max(1.0));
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
            pad(self.freedoms.grow(), setting.model.jet.n, first, direction.as_slice());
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
        check_reach(setting, ends, end, &complement(base_moves.into_iter().chain(moves.clone())))?;

        let load = setting.load;
        let target =
            |load: f64| Rotation3::new(turn * load) * orientation(rest) * Rotation3::new(Vector3::z() * (twist * load));
        self.winding = [turn.x, turn.y, turn.z, twist].map(|angle| angle * load);
        self.pin(setting, 0, end + (position(rest) - end) * (1.0 - load), &complement(moves.into_iter().chain(normal)));
        match turns[..] {
            [] => self.clamp(setting, 0, target(load), &all_axes),
            [axis] if !rod.planar => self.hinge(setting, target(load), target(1.0).tr_mul(&axis)),
            _ => {}
        }
        Ok(())
    }
}

/// Refuses ends that an inextensible rod cannot join, or can join only when taut. They are `held` apart in these directions.
fn check_reach(setting: &Setting, ends: &Ends<usize>, end: Vector3<f64>, held: &[Vector3<f64>]) -> Result<()> {
    let distance = held.iter().map(|direction| direction.dot(&end).powi(2)).sum::<f64>().sqrt();
    if setting.pieces[1..].iter().any(|piece| piece.rigid & 0b111 != 0b111) || distance < (1.0 - TAUT) * setting.length
    {
        return Ok(());
    }
    let advice = "Use model = \"cosserat\", which stretches, or let an end `slide` along the rod";
    Err(ends.position_origin.error(if distance > (1.0 + TAUT) * setting.length {
        format!(
            "holds the ends {} apart, farther than the inextensible rod is long ({}). {advice}",
            brief(distance),
            brief(setting.length)
        )
    } else {
        format!("holds an inextensible rod exactly taut: it cannot bend, and its tension is not determined. {advice}, or bring the ends a little nearer")
    }))
}
