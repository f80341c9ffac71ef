//! What a solver keeps for reading its solution: how it set out, and what its last factors have shown.

use super::assembly::{joint_named, parts_named};
use super::integrals::Integrals;
use crate::coupling::joints::PLACES;
use crate::discrete::hessian::Motion;
use crate::equilibrium::corrector::Corrector;
use crate::model::Compiled;
use crate::numerics::small::{set, zeros};
use crate::system::System;
use crate::thresholds::derivatives::PUSHED;

/// A part whose base has less than this share of a mode's size takes no part in it.
const STILL: f64 = 1e-4;

/// How a solve set out.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Outset {
    #[default]
    ZeroLoad,
    LastSolution,
    /// From a given shape, under the full load.
    Shape,
}

#[derive(Default)]
pub(crate) struct Report {
    pub outset: Outset,
    /// Whether the neutral modes leave the centrelines where they are, and which parts they move.
    only_spins: bool,
    is_moved: Vec<bool>,
    /// A joint for each way in which the reactions are not determined.
    redundant: Vec<usize>,
    motion: Motion,
    /// The note on a result that is far from its start, or that starts on an event.
    pub departure: Option<String>,
    /// The integrals and outputs at the tip, and the room in which they are found, if the problem has any.
    pub(super) tip_readings: Vec<f64>,
    pub(super) integrals: Option<Box<Integrals>>,
}

impl Report {
    pub fn new(model: &Compiled) -> Self {
        Self { integrals: model.readings().columns().next().map(|_| Box::default()), ..Self::default() }
    }

    /// Sees what the neutral modes of a solution do, and which joints are redundant.
    #[inline]
    pub fn look_at(&mut self, system: &System, Corrector { linear, settled, .. }: &Corrector) {
        let (System { setting, curve, .. }, model) = (system, &*system.setting.model);
        if model.assembly.is_some() {
            set(&mut self.redundant, linear.direct.redundant().map(|unknown| unknown / PLACES));
        }
        if settled.verdict.neutral == 0 {
            return;
        }
        self.only_spins = model.rod.is_some() && model.declared_factors().is_empty();
        zeros(&mut self.is_moved, model.parts.len());
        for mode in linear
            .null_space
            .modes()
            .iter()
            .filter(|own| own.eigenvalue.abs() <= settled.verdict.doubt)
            .map(|own| own.change())
        {
            self.motion.find(setting, curve, &mode.base, &mode.strain);
            let size = system.space().size(mode);
            for (element, row) in curve.elements.iter().zip(self.motion.zeta.cells().chunks_exact(model.jet.n)) {
                let largest = |count: usize| {
                    let moves = row
                        .iter()
                        .zip(&setting.per_unit)
                        .take(count)
                        .flat_map(|(own, unit)| own.0.map(|x| x.abs() * unit));
                    moves.fold(0.0, f64::max)
                };
                self.only_spins &= largest(3) < PUSHED * size;
                self.is_moved[setting.pieces[element.piece].part] |= largest(6) > STILL * size;
            }
        }
    }

    /// The note on a solution that has neutral modes.
    pub(super) fn on_neutral_modes(&self, system: &System) -> String {
        let (setting, supports) = (&system.setting, system.couplings.supports.as_ref());
        let moved = || parts_named(setting, (0..self.is_moved.len()).filter(|&part| self.is_moved[part]));
        match (self.only_spins, setting.model.is_several()) {
            (true, true) => {
                format!("{} can spin at no cost: each way is a neutral mode, which changes no position.", moved())
            }
            (false, true) => format!("The assembly has a neutral mode: {} can move at no cost in energy.", moved()),
            (true, _) if system.is_limp() && supports.is_some_and(|own| own.placement.freedoms.is_empty()) => {
                "The rod is so limp that round-off hides what holds its twist, which changes no position.".to_owned()
            }
            (true, _) => "The rod is free to spin about its own centreline: a neutral mode, which changes no position."
                .to_owned(),
            _ => "The shape has a neutral mode: it can move in some way at no cost in energy.".to_owned(),
        }
    }

    pub(super) fn on_redundant_joints(&self, system: &System) -> Option<String> {
        let joint = joint_named(&system.setting, *self.redundant.iter().min()?);
        let ways =
            if self.redundant.len() == 1 { "one way".to_owned() } else { format!("{} ways", self.redundant.len()) };
        Some(format!(
            "The joints are redundant in {ways}, as at {joint}: they hold what is rigid more than once. Their reactions are \
             not determined, and the stability may not be. Use model = \"cosserat\", or let an end `slide`."
        ))
    }
}
