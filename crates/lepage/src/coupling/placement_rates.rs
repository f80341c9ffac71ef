//! How a placement changes with a parameter, under the full load.
//!
//! Where a direction is one of several that span the same space, its rate leaves out any turning within that space,
//! which would only mix the multipliers.

use super::equation::{Equation, Kind, remove_combination};
use super::placement::Placement;
use crate::discrete::forcing::Forcing;
use crate::discrete::setting::{Numbers, Setting};
use crate::kinematics::spatial::{POSITION, orientation, position, spin};
use crate::numerics::small::dot;
use crate::statement::{Joint, StatedRod, Support};
use lepage_lie::Square;
use nalgebra::{Rotation3, Vector3};

pub struct PlacementRates {
    /// The motion of the base, with its unknowns held fixed.
    pub base: Vec<f64>,
    pub freedoms: Vec<Numbers>,
    pub equations: Vec<Equation>,
    /// A spin that keeps a hinged tip on its hinge.
    pub carried: Vector3<f64>,
}

/// The spins that carry the directions in which an end slides, and the axis that it turns about.
#[derive(Clone, Copy, Default)]
struct Spins {
    moves: Vector3<f64>,
    turns: Vector3<f64>,
}

fn three(numbers: &[f64]) -> Vector3<f64> {
    Vector3::from_column_slice(&numbers[..3])
}

/// A rod's numbers, and their rates.
struct Moving<'a> {
    setting: &'a Setting,
    rod: &'a StatedRod<usize>,
    forcing: &'a Forcing,
}

impl Moving<'_> {
    fn vector(&self, slots: [usize; 3]) -> [Vector3<f64>; 2] {
        [&self.setting.uniform, &self.forcing.rates.uniform].map(|all| slots.map(|slot| all[slot]).into())
    }

    fn spins(&self, joint: &Joint<usize>) -> Spins {
        // The plane of a planar rod turns with its base.
        let plane = three(&self.forcing.base[3..]) * f64::from(self.rod.planar);
        let carrying = |slots: [usize; 3]| {
            let [direction, rate] = self.vector(slots);
            direction.cross(&rate) + direction * direction.dot(&plane)
        };
        let turns = if joint.support == Support::Hinged { carrying(joint.axis) } else { plane };
        Spins { moves: joint.slide.map_or(plane, carrying), turns }
    }

    /// The motion of the pose that the tip is held at, which has this tangent.
    fn target(&self, tangent: Vector3<f64>) -> Numbers {
        let (ends, rates) = (&self.rod.ends, &self.forcing.rates);
        let rest = if ends.tip.support == Support::Ring { &self.forcing.base } else { &self.forcing.rest };
        let mut given = [0.0; 6];
        rates.of_configuration(self.setting, &self.setting.model.factors[0], &ends.rotation, &mut given);
        let [turn, turn_rate] = self.vector(ends.turn);
        let turned = match ends.rotation.is_empty() {
            true => spin(turn, turn_rate) + Rotation3::new(turn) * three(&rest[3..]),
            false => three(&given[3..]),
        };
        let moved = ends.position.map_or(three(rest), |slots| self.vector(slots)[1]);
        let twisted = tangent * rates.uniform[ends.twist];
        moved.iter().chain(&(turned + twisted)).copied().collect()
    }
}

impl Placement {
    /// `moved` is how far the base is from where the problem puts it.
    pub(super) fn rates(&self, setting: &Setting, moved: &[f64], tip: &[f64], forcing: &Forcing) -> PlacementRates {
        let (base, carried) = (forcing.base.clone(), Vector3::zeros());
        let mut rates = PlacementRates { base, freedoms: Vec::new(), equations: Vec::new(), carried };
        let (mut target, mut spins) = (Numbers::from_iter(forcing.base.iter().map(|_| 0.0)), Spins::default());
        if let Some(rod) = &setting.model.rod {
            let moving = Moving { setting, rod, forcing };
            self.move_base(moving.spins(&rod.ends.base), moved, &mut rates);
            let hinged = self.equations.iter().find_map(|own| match own.meaning {
                Some((_, Kind::Across { target, .. })) => Some(target),
                _ => None,
            });
            target[..6].copy_from_slice(&moving.target(hinged.unwrap_or(orientation(&self.target)).column(2).into()));
            spins = moving.spins(&rod.ends.tip);
            if let Some(unturned) = hinged {
                rates.carried = spins.turns - orientation(tip) * unturned.tr_mul(&(spins.turns - three(&target[3..])));
            }
        }
        for (factor, slots) in setting.model.factors.iter().filter_map(|own| Some((own, own.tip.as_ref()?))) {
            forcing.rates.of_configuration(setting, factor, slots, &mut target[factor.strain.clone()]);
        }
        let stretch = forcing.rates.uniform[setting.model.length] / setting.length;
        rates.equations =
            self.equations.iter().map(|own| self.rate_of(setting, own, &target, spins, stretch)).collect();
        self.emptied.iter().for_each(|weights| remove_combination(&mut rates.equations, weights));
        rates
    }

    /// A rod's base is `exp(moved)` from where the problem puts it, in directions that turn.
    fn move_base(&self, spins: Spins, moved: &[f64], rates: &mut PlacementRates) {
        let carried = |x: &[f64]| [spins.moves.cross(&three(x)), spins.turns.cross(&three(&x[3..]))];
        rates.freedoms = self.freedoms.iter().map(|own| carried(own).iter().flatten().copied().collect()).collect();
        let ([slid, swung], turn) = (carried(moved), three(&moved[3..]));
        let turned = spin(turn, swung) + Rotation3::new(turn) * three(&rates.base[3..]);
        for i in 0..3 {
            rates.base[i] += slid[i];
            rates.base[3 + i] = if self.turns_freely() { 0.0 } else { turned[i] };
        }
    }

    fn rate_of(&self, setting: &Setting, equation: &Equation, motion: &[f64], spins: Spins, stretch: f64) -> Equation {
        let mut rate = Equation { weights: vec![0.0; setting.model.width], ..Equation::default() };
        let Some((factor, kind)) = equation.meaning.map(|(number, kind)| (&setting.model.factors[number], kind)) else {
            return rate;
        };
        let (zeta, target) = (&motion[factor.strain.clone()], &self.target[factor.configuration.clone()]);
        let weights = &mut rate.weights[factor.configuration.clone()];
        let theta = || three(&zeta[zeta.len() - 3..]);
        match kind {
            Kind::Entry(i) => rate.target = zeta[i] / target[i].abs().max(1.0),
            Kind::Position(direction) => {
                let turning = (spins.moves.cross(&direction) - direction * stretch) / setting.length;
                weights[POSITION..][..3].copy_from_slice(turning.as_slice());
                rate.target = turning.dot(&position(target)) + direction.dot(&three(zeta)) / setting.length;
            }
            Kind::Turn(axis) => {
                let turning = spins.turns.cross(&axis).cross_matrix() + axis.cross_matrix() * theta().cross_matrix();
                weights[..9].copy_from_slice((turning * orientation(target) / 2.0).transpose().as_slice());
            }
            Kind::Across { axis, across, target } => {
                let [fixed, slip] = [axis, (spins.turns - theta()).cross(&axis)].map(|x| target.tr_mul(&x));
                let turning = slip * across.transpose() + fixed * spins.turns.cross(&across).transpose();
                weights[..9].copy_from_slice(turning.as_slice());
            }
            Kind::Matrix(i) => {
                // The weights are `G T⁻ᵀ` for a dual generator `G`, and `δT⁻ᵀ = −hat(ζ)ᵀ T⁻ᵀ`.
                let (group, m) = (&factor.group, factor.group.size());
                let turning =
                    &group.dual()[i] * group.hat(zeta).transpose() * -setting.per_unit[factor.strain.start + i];
                let inverse = Square::from_rows(m, target).inverse().unwrap_or(Square::identity(m));
                for (at, weight) in weights[..m * m].iter_mut().enumerate() {
                    *weight = dot(turning.row(at / m), &inverse.rows()[at % m * m..]);
                }
            }
        }
        rate
    }
}
