//! The slopes of what reads forces or eigenvalues: differences along the exact tangent, which take evaluations but no solves.
//!
//! That needs unknowns that are smooth in the parameter. The multipliers of supports are not, since the directions that they hold are
//! chosen anew, so they are fitted to each shape. Touches move through the mesh, and the scale of an assembly is its longest rod.
//! There the differences are those of equilibria.

use super::{Gauge, Obstacle, failed, not_determined};
use crate::discrete::nodal::Nodal;
use crate::discrete::unknowns::Unknowns;
use crate::equilibrium::Seek;
use crate::equilibrium::corrector::Corrector;
use crate::equilibrium::retraction::Retraction;
use crate::equilibrium::spectrum::{eigenvalues_near, lowest_modes};
use crate::error::{Error, ErrorKind, Result};
use crate::failure::{Step, StepFailure};
use crate::linear::direct::Direct;
use crate::model::Compiled;
use crate::system::System;
use crate::thresholds::derivatives::{
    BENT, CORNER, DIFFERENCE, DOUBLE, IDLE, LOST, SHORTEST_DIFFERENCE, WIDENING, WIDEST,
};
use crate::thresholds::newton::EXACT;

/// Gives the numbers of some gauges, in the equilibrium that is near the last one at other parameters.
pub type Beside<'a> = &'a mut dyn FnMut(&[f64], &[Gauge]) -> Result<Vec<Vec<f64>>>;

/// What three readings give.
struct Slopes {
    all: Vec<f64>,
    /// The largest second difference of any gauge, over its first.
    bend: f64,
    /// For each number, whether the difference of its gauge is lost in round-off.
    is_lost: Vec<bool>,
}

impl Slopes {
    /// Replaces those that are lost. The others are better from the shorter step.
    fn take_lost(&mut self, wider: &Self) {
        for (k, is_lost) in self.is_lost.iter_mut().enumerate().filter(|own| *own.1) {
            (self.all[k], *is_lost) = (wider.all[k], wider.is_lost[k]);
        }
    }
}

#[derive(Default)]
pub struct Differences {
    /// For each parameter, and then for each neutral mode: that parameter, and the rate of the unknowns.
    tangents: Vec<(Option<usize>, Nodal)>,
    /// So many neutral modes, and then the lowest of the others. If that is double, the other and their sum follow.
    modes: Vec<Nodal>,
    neutral: usize,
    eigenvalue: f64,
    direct: Direct,
    retraction: Retraction,
    /// The sign of the only side that may be looked at, or zero.
    pub side: f64,
}

/// Eigenvalues with their modes.
type Modes = Vec<(f64, Unknowns)>;

/// The neutral modes of the last equilibrium, and the lowest of the others.
pub fn lowest(system: &mut System, corrector: &mut Corrector, seek: Seek, count: usize) -> Result<[Modes; 2]> {
    if !system.is_conservative {
        return Err(Error::bad_input("there is no margin of stability, since a load has no energy"));
    }
    system.set_aside();
    let modes = lowest_modes(system, corrector, seek, count + corrector.settled.verdict.neutral).unwrap_or_default();
    let mut both = <[Modes; 2]>::default();
    modes.into_iter().for_each(|(own, is_neutral)| both[usize::from(!is_neutral)].push((own.eigenvalue, own.change)));
    both[1].truncate(count);
    Some(both)
        .filter(|own| !own[1].is_empty())
        .ok_or_else(|| Error::new(ErrorKind::ToleranceNotMet, "the lowest mode could not be resolved"))
}

fn has_rough_unknowns(System { setting, curve, .. }: &System, parameter: usize) -> bool {
    let is_touching = curve.touches.iter().any(|own| own.force > 0.0);
    is_touching || (setting.model.assembly.is_some() && setting.model.shaping.contains(&parameter))
}

impl Differences {
    /// Finds the lowest mode, and refines the mesh for it.
    pub fn find_modes(&mut self, system: &mut System, corrector: &mut Corrector, seek: Seek) -> Result<()> {
        let [neutral, mut modes] = lowest(system, corrector, seek, 2)?;
        let (first, unit) = (modes[0].0, system.linearisation.energy_unit(&system.setting));
        modes.retain(|own| own.0 - first <= DOUBLE[0] * (first.abs() + unit));
        if let [(_, a), (_, b)] = &modes[..] {
            let mut sum = a.clone();
            system.space().add(&mut sum, 1.0, b);
            modes.push((first, sum));
        }
        self.neutral = neutral.len();
        self.eigenvalue = first;
        self.modes.resize_with(neutral.len() + modes.len(), Nodal::default);
        let pairs = self.modes.iter_mut().zip(neutral.iter().chain(&modes));
        pairs.for_each(|(kept, own)| kept.renew(&system.curve.elements).clone_from(&own.1));
        Ok(())
    }

    /// How many of the modes that it has found belong to the margin.
    pub fn lowest_count(&self) -> usize {
        self.modes.len() - self.neutral
    }

    /// One of those, with its eigenvalue.
    pub fn lowest_mode(&mut self, system: &System, number: usize) -> (f64, &Unknowns) {
        (self.eigenvalue, self.modes[self.neutral + number].on(system.space()))
    }

    pub fn clear(&mut self) {
        self.tangents.clear();
    }

    /// Keeps a tangent, along which the unknowns change by `share` times this.
    pub fn keep(&mut self, system: &System, parameter: Option<usize>, share: f64, change: &Unknowns) {
        let mut slope = Nodal::default();
        slope.renew(&system.curve.elements).clone_from(change);
        system.space().scale(share, slope.on(system.space()));
        self.tangents.push((parameter, slope));
    }

    /// The numbers of the gauges at a distance along a tangent, and then the eigenvalues of any further modes.
    fn read(
        &mut self,
        system: &mut System,
        (tangent, distance): (usize, f64),
        centre: &[f64],
        gauges: &[Gauge],
    ) -> Step<Vec<Vec<f64>>> {
        let ((parameter, slope), mut parameters) = (&mut self.tangents[tangent], centre.to_vec());
        parameter.iter().for_each(|&own| parameters[own] += distance);
        system.move_parameters(&parameters)?;
        system.predict(distance, slope);
        system.evaluate(EXACT)?;
        if system.has_reactions() {
            self.retraction.fit_multipliers(system, &mut self.direct)?;
            system.evaluate(EXACT)?;
        }
        let margins = match gauges.contains(&Gauge::Margin) {
            true => eigenvalues_near(system, &mut self.direct, &mut self.modes, self.neutral)
                .ok_or(StepFailure::Undefined)?,
            false => vec![0.0],
        };
        let mut numbers = Vec::new();
        for gauge in gauges {
            numbers.push(match gauge.is_direct(&system.setting.model) {
                true => vec![0.0; gauge.len(&system.setting.model)],
                false => gauge.read(system, margins[0])?,
            });
        }
        numbers.extend((margins.len() > 1).then_some(margins));
        Ok(numbers)
    }

    /// The slopes of what is read at a distance, to second order: from both sides, or else from the one that the problem allows.
    /// The round-off of each gauge is at least that of its number in `floors`.
    fn slopes(only: f64, step: f64, floors: &[f64], mut read: impl FnMut(f64) -> Step<Vec<Vec<f64>>>) -> Step<Slopes> {
        let mut from = |side: f64| {
            let found = [-1.0, 0.0, 1.0].into_iter().map(|own| read((side + own) * step)).collect::<Step<Vec<_>>>()?;
            let mut slopes = Slopes { all: Vec::new(), bend: 0.0, is_lost: Vec::new() };
            for (k, ((before, middle), after)) in found[0].iter().zip(&found[1]).zip(&found[2]).enumerate() {
                let (first, second) =
                    (|i: usize| after[i] - before[i], |i: usize| after[i] - 2.0 * middle[i] + before[i]);
                let most = |of: &dyn Fn(usize) -> f64| (0..middle.len()).map(|i| of(i).abs()).fold(0.0, f64::max);
                let size = most(&|i| middle[i]).max(floors.get(k).copied().unwrap_or(0.0));
                slopes.bend = (most(&second) / (most(&first) + DIFFERENCE * size)).max(slopes.bend);
                slopes.is_lost.extend(vec![most(&first) < LOST * most(&|i| middle[i]); middle.len()]);
                slopes.all.extend((0..middle.len()).map(|i| (0.5 * first(i) - side * second(i)) / step));
            }
            Ok(slopes)
        };
        let mut outcome = Err(StepFailure::Undefined);
        for side in [0.0, 1.0, -1.0].into_iter().filter(|&own| only == 0.0 || own == only) {
            outcome = outcome.or_else(|_| from(side));
        }
        outcome
    }

    /// Those along a tangent. The step is shortened if they bend within it, or if it changes the reactions much, as that of a stiff strain may.
    fn along_tangent(
        &mut self,
        system: &mut System,
        (tangent, mut step): (usize, f64),
        centre: &[f64],
        gauges: &[Gauge],
    ) -> Step<Slopes> {
        let shortest = step * if self.tangents[tangent].0.is_some() { SHORTEST_DIFFERENCE } else { 1.0 };
        let most = |of: &Unknowns| {
            of.border[system.setting.model.reactions.clone()].iter().fold(0.0, |most, own| own.abs().max(most))
        };
        let unit = system.linearisation.energy_unit(&system.setting);
        let held = most(&system.curve.unknowns) + unit;
        // An energy that is all but zero, as just past buckling, is still a difference of terms that are not.
        let floors = Vec::from_iter(gauges.iter().map(|own| if *own == Gauge::Energy { unit } else { 0.0 }));
        step = shortest.max(step.min(BENT * held / most(self.tangents[tangent].1.parts().1)));
        loop {
            let slopes @ Slopes { bend, .. } = Self::slopes(self.side, step, &floors, |distance| {
                self.read(system, (tangent, distance), centre, gauges)
            })?;
            if bend <= BENT || step <= shortest {
                return Ok(slopes);
            }
            step = shortest.max(step * (0.5 * BENT / bend).max(BENT));
        }
    }

    /// Those between equilibria. Fails where the two sides differ.
    fn of_equilibria(
        &self,
        (model, centre): (&Compiled, &[f64]),
        (parameter, step): (usize, f64),
        gauges: &[Gauge],
        beside: Beside,
    ) -> Step<Slopes> {
        let mut parameters = centre.to_vec();
        let slopes = Self::slopes(self.side, step, &[], |distance| {
            parameters[parameter] = centre[parameter] + distance;
            let mut own = beside(&parameters, gauges).map_err(StepFailure::Input)?;
            own.iter_mut().zip(gauges).filter(|own| own.1.is_direct(model)).for_each(|own| own.0.fill(0.0));
            Ok(own)
        })?;
        if slopes.bend > CORNER {
            let causes = "as where a contact is made or a mode overtakes another";
            let message = format!("the result has a corner or a sharp bend in `{}`, {causes}", model.name(parameter));
            return Err(StepFailure::Input(not_determined(&message)));
        }
        Ok(slopes)
    }

    /// Adds the slopes of the gauges that are not direct to a row for each tangent, and leaves the system as it was.
    pub fn add_to<'a>(
        &mut self,
        system: &mut System,
        (gauges, beside): (&[Gauge], Beside),
        rows: impl Iterator<Item = &'a mut Vec<f64>>,
    ) -> std::result::Result<(), Obstacle> {
        let (centre, model) = (system.setting.parameters.clone(), system.setting.model.clone());
        let unit = system.linearisation.energy_unit(&system.setting);
        let step = |(parameter, slope): &(Option<usize>, Nodal)| {
            let (rate, declared) =
                (system.space().size(slope.parts().1), parameter.map_or(0.0, |own| model.defaults[own].abs()));
            let size = parameter.map_or(0.0, |own| centre[own].abs()).max(declared);
            // A value that is zero, or all but idle, says nothing of the parameter's scale.
            let usual = if declared == 0.0 || (0.0 < rate && size * rate < IDLE) { size.max(1.0) } else { size };
            // One that does not move the shape is not worth many further equilibria.
            let rough = parameter.filter(|&own| has_rough_unknowns(system, own));
            let widest = size.max(1.0) * if rate == 0.0 && rough.is_some() { 1.0 } else { WIDEST };
            ([usual, widest].map(|own| DIFFERENCE * own.min(rate.recip())), rough)
        };
        let steps = Vec::from_iter(self.tangents.iter().map(step));
        system.set_aside();
        let added = rows.zip(steps).enumerate().try_for_each(|(tangent, (row, ([mut step, widest], rough)))| {
            let mut with_step = |step: f64| match rough {
                Some(parameter) => self.of_equilibria((&model, &centre), (parameter, step), gauges, beside),
                None => self.along_tangent(system, (tangent, step), &centre, gauges),
            };
            let mut slopes = with_step(step);
            // Nor does one that changes only the last digits, unless the problem allows no longer step.
            while let Some(known) = slopes.as_mut().ok().filter(|own| step < widest && own.is_lost.contains(&true)) {
                step = widest.min(WIDENING * step);
                let Some(wider) = with_step(step).ok().filter(|own| own.bend <= BENT) else { break };
                known.take_lost(&wider);
            }
            let slopes = slopes.map_err(|failure| match failure {
                StepFailure::Input(error) => Obstacle::Failed(error),
                _ => failed("the energy is not finite beside this shape"),
            })?;
            let (own, of_modes) = slopes.all.split_at(row.len());
            row.iter_mut().zip(own).for_each(|(sum, own)| *sum += own);
            let is_apart =
                |own: &f64| (own - of_modes[0]).abs() > DOUBLE[1] * (own.abs() + DOUBLE[1] * unit * DIFFERENCE / step);
            match self.tangents[tangent].0.and_then(|own| model.names.get(own)) {
                Some(name) if of_modes.iter().any(is_apart) => Err(failed(&format!(
                    "the lowest eigenvalue is double, and `{name}` parts it, so the margin has a corner"
                ))),
                _ => Ok(()),
            }
        });
        let restored = system.move_parameters(&centre).and_then(|()| {
            system.roll_back();
            system.evaluate(EXACT)
        });
        added.and(restored.map(drop).map_err(|_| failed("the shape could not be evaluated again")))
    }
}
