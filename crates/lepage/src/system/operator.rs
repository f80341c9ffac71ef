//! The derivatives of the residual: by the unknowns, as an operator, and by a parameter.

use super::System;
use crate::discrete::border::Border;
use crate::discrete::forcing::{Effect, Forcing};
use crate::discrete::hessian::Hessian;
use crate::discrete::inequality::Inequality;
use crate::discrete::rates::Parting;
use crate::discrete::unknowns::Unknowns;
use crate::linear::Operator;
use crate::thresholds::supports::SPRING;

impl Operator for System {
    #[inline]
    fn hessian(&self) -> Hessian<'_> {
        Hessian { setting: &self.setting, curve: &self.curve, linearisation: &self.linearisation }
    }

    fn is_symmetric(&self) -> bool {
        self.is_conservative
    }

    fn fill_border(&self, border: &mut Border) {
        border.clear(&self.setting);
        self.couplings.iter().for_each(|coupling| coupling.add_to_border(self.context(), border));
        border.open_ports(&self.setting, SPRING * self.linearisation.support_unit());
    }

    fn inequalities(&self) -> &[Inequality] {
        self.contact().map_or(&[], |own| &own.inequalities)
    }

    fn has_remainder(&self) -> bool {
        self.status.has_remainder
    }

    fn add_remainder(&self, x: &Unknowns, out: &mut Unknowns) {
        self.couplings.iter().for_each(|coupling| coupling.add_remainder(self.context(), x, out));
    }

    fn project(&self, r: &Unknowns, z: &mut Unknowns, work: &mut Unknowns) -> [f64; 2] {
        let projected = self.couplings.iter().find_map(|coupling| coupling.project(self.context(), r, z, work));
        projected.unwrap_or_else(|| [self.space().dot(r, z), 0.0])
    }
}

impl System {
    /// Finds `∂r` by a parameter, under the full load. `may_skip` allows [`Effect::LoadsTip`].
    ///
    /// There is none where the parameter parts two places that coincide.
    pub fn force(&self, parameter: usize, may_skip: bool, forcing: &mut Forcing) -> Result<Effect, Parting> {
        let (hessian, Self { setting, curve, unloaded, .. }) = (self.hessian(), self);
        forcing.begin(hessian, parameter)?;
        if self.couplings.is_empty() && !forcing.rates.is_shaping && forcing.base.iter().all(|&rate| rate == 0.0) {
            return Ok(forcing.find_in_place(hessian, may_skip));
        }
        if self.has_reactions() && forcing.rates.is_shaping {
            forcing.move_unloaded(setting, &unloaded.curve);
        }
        forcing.rates.fill(setting, curve, false);
        self.space().zero(&mut forcing.residual);
        self.couplings.iter().for_each(|coupling| coupling.add_rates(self.context(), forcing));
        let effect = forcing.find(hessian, |border| self.fill_border(border));
        self.couplings
            .iter()
            .for_each(|coupling| coupling.add_moving_rates(self.context(), forcing, effect == Effect::Moves));
        Ok(effect)
    }

    /// If the parameter whose rates these are is at a corner of a coupling: how fast it leaves that corner.
    pub fn leaves_corner(&self, forcing: &Forcing) -> Option<Parting> {
        self.couplings.pulls.as_ref()?.tightening(&self.setting, &self.channels, &forcing.rates.uniform).map(Parting)
    }
}
