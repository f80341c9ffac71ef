//! A solver that stays warm between the moves of one tab.

use super::file::Edition;
use super::messages::{Aim, Handle, Shown};
use super::way::{Stop, Way};
use crate::Shape;
use crate::number::length;
use crate::page::content::Shapes;
use crate::style::Style;
use lepage::{ErrorKind, Quantity, Result, Solver, Target};
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// Few enough for a browser to redraw as a slider moves.
const SAMPLES: usize = 101;
/// A tip is held if a force moves it by less than this share of what it would move the softest mode, or a moment the tip.
const HELD: f64 = 1e-9;

/// `None` for a failure after which the work can go on.
fn attempt<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::Interrupted => Err(error),
        result => Ok(result.ok()),
    }
}

pub struct Rod {
    edition: Arc<Edition>,
    solver: Solver,
    /// The parameters of a force on the tip, if its model has one.
    force: Vec<String>,
}

impl Rod {
    pub fn new(edition: &Arc<Edition>, is_pulled: bool) -> Result<Self> {
        let (mut model, mut force) = (edition.model.clone(), Vec::new());
        if is_pulled {
            let (text, mut stem) = (edition.problem.to_toml(), "dragged_".to_owned());
            while text.contains(&stem) {
                stem.push('_');
            }
            force = Vec::from(["x", "y", "z"].map(|axis| format!("{stem}{axis}")));
            let declared = force.iter().fold(edition.problem.clone(), |problem, name| problem.parameter(name, 0));
            model = declared.tip_force(force.clone()).compile()?;
        }
        let mut solver = Solver::new(&model);
        solver.set_tolerance(edition.tolerance)?;
        Ok(Self { edition: Arc::clone(edition), solver, force })
    }

    pub fn is_of(&self, edition: &Arc<Edition>) -> bool {
        Arc::ptr_eq(&self.edition, edition)
    }

    pub fn is_pulled(&self) -> bool {
        !self.force.is_empty()
    }

    pub fn obey(&mut self, cancelled: &Arc<AtomicBool>) {
        self.solver.set_interrupt(Arc::clone(cancelled));
    }

    fn set(&mut self, stop: &Stop) -> Result<()> {
        self.edition.sliders.iter().try_for_each(|slider| self.solver.set(&slider.name, stop.value(slider)))?;
        self.force.iter().zip(stop.force).try_for_each(|(name, value)| self.solver.set(name, value))
    }

    /// Goes along a way from zero load. Returns it without the stops that this problem cannot get to.
    pub fn retrace(&mut self, way: &Way) -> Result<Way> {
        let mut retraced = Way::default();
        for stop in &way.stops {
            self.set(stop)?;
            if let Some(has_snapped) = attempt(self.solver.solve_warm().map(|own| own.has_snapped()))? {
                retraced.has_snapped |= has_snapped && !retraced.stops.is_empty();
                retraced.stops.push(stop.clone());
            }
        }
        Ok(retraced)
    }

    /// Goes on from the end of the way that it has come. Returns whether that was barred, so that it set out from zero load.
    pub fn go(&mut self, way: &mut Way, stop: Stop) -> Result<bool> {
        self.set(&stop)?;
        if way.stops.last() == Some(&stop) && self.solver.solution().is_ok() {
            return Ok(false);
        }
        let is_warm = !way.stops.is_empty();
        let warm = if is_warm { attempt(self.solver.solve_warm().map(|own| own.has_snapped()))? } else { None };
        match warm {
            Some(has_snapped) => way.has_snapped |= has_snapped,
            None => *way = self.solver.solve().map(|_| Way::default())?,
        }
        way.push(stop, &self.edition.sliders);
        Ok(is_warm && warm.is_none())
    }

    /// The values that take the tip from the last shape to a target, and a remark if they fall short of it.
    pub fn reach(&mut self, Aim { target, vary }: &Aim) -> Result<(BTreeMap<String, f64>, Option<String>)> {
        // After a warm solve, the search keeps to the branch.
        self.solver.solve_warm()?;
        let reached = self.solver.reach(&Target::new(*target), vary)?;
        let gap = length(reached.residual, self.edition.model.is_si());
        let remark = (!reached.is_reached).then(|| format!("The target is out of reach: the tip stays {gap} from it."));
        Ok((reached.parameters, remark))
    }

    fn handle(&mut self, length: f64, margin: Option<f64>) -> Result<Option<Handle>> {
        let Some(position) = self.solver.solution()?.tip().map(|own| own.position) else { return Ok(None) };
        let compliance = attempt(self.solver.jacobian(&[""; 0]))?.map(|own| own.compliance).unwrap_or_default();
        let [moves, turns] = [0..3, 3..6].map(|rows| rows.map(|i| compliance[i][i].abs()).sum::<f64>());
        let least = HELD * length * length * margin.map_or(turns, |own| own.abs().recip());
        let stiffness = Some(moves.recip()).filter(|own| own.is_finite() && moves > least);
        Ok(Some(Handle { position, stiffness }))
    }

    /// The last shape, and with `has_mode` its softest mode.
    pub fn show(&mut self, has_mode: bool) -> Result<Shown> {
        let style = Style { is_si: self.edition.model.is_si(), ..Style::default() };
        let (mut shape, mut remarks) = (Shape::sampled(&self.solver.solution()?, SAMPLES)?, Vec::new());

        shape.margin = attempt(self.solver.read(&[Quantity::Margin]))?.and_then(|own| own.first().copied());
        let handle = self.handle(shape.equilibrium.as_ref().map_or(1.0, |own| own.length), shape.margin)?;
        match has_mode.then(|| self.solver.softest_scenes(SAMPLES)) {
            Some(Ok(scenes)) => shape.softest = scenes,
            Some(Err(error)) => remarks.push(format!("There is no softest mode to show: {error}.")),
            None => {}
        }
        Ok(Shown { shapes: Some(Arc::new(Shapes::of(&[shape], &style)?)), handle, remarks, ..Shown::default() })
    }
}
