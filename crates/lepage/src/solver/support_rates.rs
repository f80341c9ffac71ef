//! How the supports of a rod change with a parameter.
//!
//! They are closed forms in angles and in lengths over L, so that a difference of fourth order, with a step that is
//! known beforehand, leaves only round-off.

use super::border::Reaction;
use super::engine::Engine;
use super::hessian::{Hessian, Motion};
use super::rates::Rates;
use super::setting::Setting;
use super::supports::{Supports, orientation, position, turn_between};
use crate::error::Result;
use crate::numerics::table::Table;
use nalgebra::{DVector, Vector6};

/// In radians. The second is for supports that are this near to what is not allowed.
const STEPS: [f64; 2] = [3e-4, 1e-7];

/// All in the frame `E`, with the unknowns held fixed.
#[derive(Default)]
pub struct SupportRates {
    /// The motion of the base.
    pub base: Vector6<f64>,
    /// The momentum at the base that is left unbalanced in its freedoms.
    pub unbalanced: Vector6<f64>,
    /// What the rod puts on the tip's support, and how far that support's equations are from being met.
    pub force: Vector6<f64>,
    pub violation: Vector6<f64>,
}

fn motion(from: &[f64], to: &[f64]) -> Vector6<f64> {
    let (shift, turn) = (position(to) - position(from), turn_between(orientation(from), orientation(to)));
    Vector6::from_iterator(shift.iter().chain(&turn).copied())
}

fn derivative(size: f64, at: impl Fn(f64) -> Result<DVector<f64>>) -> Result<DVector<f64>> {
    let with = |h: f64| Ok(((at(h)? - at(-h)?) * 8.0 - (at(2.0 * h)? - at(-2.0 * h)?)) / (12.0 * h));
    with(STEPS[0] / size).or_else(|_: crate::Error| with(STEPS[1] / size))
}

impl Engine {
    /// A setting whose uniform numbers have moved along their rates, with its base placed.
    fn beside(&self, rates: &[f64], step: f64) -> Result<Setting> {
        let (own, factor) = (&self.setting, &self.setting.model.factors[0]);
        let mut setting = Setting::new(own.model.clone(), own.isa);
        setting.uniform = own.uniform.iter().zip(rates).map(|(value, rate)| value + step * rate).collect();
        (setting.length, setting.pieces) = (setting.uniform[own.model.length], own.pieces.clone());
        let given: Vec<f64> = factor.base.iter().map(|&slot| setting.uniform[slot]).collect();
        let placed = factor.kinematics.place(&given, &mut setting.base[factor.configuration.clone()]);
        placed.map_err(|cause| factor.base_origin.error(cause)).map(|()| setting)
    }

    /// The motion of the unloaded tip, from which supports are placed.
    fn rest_rate(&self, rates: &mut Rates, base: &[f64]) -> Vector6<f64> {
        let (curve, mut x, mut motion) = (&self.unloaded.curve, Table::default(), Motion::default());
        rates.fill(&self.setting, curve, true);
        rates.as_strain(curve, &mut x);
        Hessian { setting: &self.setting, curve, balance: &self.balance, shift: 0.0 }.move_from(base, &x, &mut motion);
        Vector6::from_column_slice(&motion.carry[..6])
    }

    /// What the supports do, a step away, as the fields of [`SupportRates`] one after another.
    fn supports_beside(&self, rates: &[f64], rest_rate: Vector6<f64>, step: f64) -> Result<DVector<f64>> {
        let (own, mut setting, mut supports) = (&self.setting, self.beside(rates, step)?, Supports::default());
        let (kinematics, mut rest) = (&own.model.factors[0].kinematics, self.unloaded.curve.tip().to_vec());
        kinematics.displace((rest_rate * step).as_slice(), &mut rest);
        supports.aim(&setting, Some(&rest))?;
        own.supports.emptied.iter().for_each(|weights| supports.empty(weights));

        let six = |numbers: &[f64]| Vector6::from_column_slice(&numbers[..6]);
        let (moved, momentum) = (motion(&own.base, &self.curve.base), six(&self.balance.knots[0]));
        let (mut zeta, mut unbalanced) = (Vector6::zeros(), Vector6::zeros());
        for (before, now) in own.supports.freedoms.iter().zip(supports.freedoms.iter()) {
            zeta += six(now) * six(before).dot(&moved);
            unbalanced -= six(before) * six(now).dot(&momentum);
        }
        let mut base = setting.base.clone();
        kinematics.displace(zeta.as_slice(), &mut base);
        setting.supports = supports;
        let mut reaction = Reaction::default();
        reaction.evaluate(&setting, &self.curve);
        let (base, violation) = (motion(&self.curve.base, &base), reaction.violation.resize_vertically(6, 0.0));
        Ok(DVector::from_vec(
            [base.as_slice(), unbalanced.as_slice(), &reaction.force.as_slice()[..6], violation.as_slice()].concat(),
        ))
    }

    /// Takes rates that have been begun, and may fill them for another curve.
    pub fn support_rates(&self, rates: &mut Rates) -> Result<SupportRates> {
        let (setting, model) = (&self.setting, &*self.setting.model);
        if !rates.is_shaping && !model.bordered {
            return Ok(SupportRates::default());
        }
        let largest = |slots: &[usize]| slots.iter().fold(0.0, |most: f64, &slot| most.max(rates.uniform[slot].abs()));
        let (mut size, mut base) = (largest(&model.factors[0].base), Vector6::zeros());
        if size > 0.0 {
            let turned = |step| {
                Ok(DVector::from_column_slice(
                    motion(&setting.base, &self.beside(&rates.uniform, step)?.base).as_slice(),
                ))
            };
            base.copy_from(&derivative(size, turned)?);
        }
        let Some(ends) = model.rod.as_ref().map(|rod| &rod.ends).filter(|_| model.bordered) else {
            return Ok(SupportRates { base, ..SupportRates::default() });
        };
        let joints = [&ends.base, &ends.tip].into_iter().flat_map(|joint| joint.slide.into_iter().chain([joint.axis]));
        let angles: Vec<usize> =
            joints.chain([ends.turn]).flatten().chain(ends.rotation.iter().copied()).chain([ends.twist]).collect();
        let lengths: Vec<usize> = ends.position.into_iter().flatten().chain([model.length]).collect();
        size = size.max(largest(&angles)).max(largest(&lengths) / setting.length);
        let rest = self.rest_rate(rates, base.as_slice());
        size = size.max(rest.fixed_rows::<3>(0).amax() / setting.length).max(rest.fixed_rows::<3>(3).amax());
        if size == 0.0 {
            return Ok(SupportRates::default());
        }
        let all = derivative(size, |step| self.supports_beside(&rates.uniform, rest, step))?;
        let [base, unbalanced, force, violation] = [0, 6, 12, 18].map(|first| all.fixed_rows::<6>(first).into_owned());
        Ok(SupportRates { base, unbalanced, force, violation })
    }
}
