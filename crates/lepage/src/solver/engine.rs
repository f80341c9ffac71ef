//! The state of a solve, and the changes of mesh that keep all of it together.

use super::accuracy::{Accuracy, Goal};
use super::balance::Balance;
use super::bound::Bound;
use super::conjugate::Conjugate;
use super::curve::{Advanced, Curve};
use super::direct::Direct;
use super::mesh::{self, Element};
use super::modes::Modes;
use super::setting::Setting;
use super::unloaded::Unloaded;
use super::{Setback, picard_accuracy};
use crate::numerics::table::Table;

/// The operator at the present state, with a shift. A macro, so that the rest of the engine can still be borrowed.
macro_rules! hessian {
    ($engine:expr, $shift:expr) => {
        $crate::solver::hessian::Hessian {
            setting: &$engine.setting,
            curve: &$engine.curve,
            balance: &$engine.balance,
            shift: $shift,
        }
    };
}
pub(crate) use hessian;

/// What a solve found out on its way.
#[derive(Clone, Copy, Debug, Default)]
pub struct Findings {
    pub error: f64,
    /// The fraction of the path at which stability was first lost.
    pub buckled_at: Option<f64>,
    /// The fraction at which loads without an energy first took the path through a branch point.
    pub branched_at: Option<f64>,
    /// Whether the shape can move at no cost.
    pub neutral: bool,
    /// Whether a mode is so soft that round-off moves the shape along it by more than the tolerance.
    pub nearly_neutral: bool,
    /// At the last point of the path: the least clearance, and how much the loads amplify errors beyond a factor of 1.
    pub clearance: Option<f64>,
    pub amplification: f64,
    pub evaluations: usize,
    /// The elements eliminated in going downhill.
    pub descent_work: usize,
}

pub struct Engine {
    pub setting: Setting,
    pub tolerance: f64,
    pub goal: Goal,
    pub unloaded: Unloaded,
    pub curve: Curve,
    pub balance: Balance,
    /// Whether every load has an energy.
    pub conservative: bool,
    pub findings: Findings,
    /// The strain at the last point of the path, and its rate along the path.
    pub accepted: Table,
    pub slope: Table,
    /// The last solution of a linear system.
    pub step: Table,
    pub conjugate: Conjugate,
    pub direct: Direct,
    pub bound: Bound,
    pub modes: Modes,
    pub accuracy: Accuracy,
    /// How many parts each element is to be cut into.
    pub parts: Vec<usize>,
    next_elements: Vec<Element>,
    pub spare: Table,
}

impl Engine {
    pub fn new(setting: Setting, tolerance: f64) -> Self {
        Self {
            setting,
            tolerance,
            goal: Goal::default(),
            unloaded: Unloaded::default(),
            curve: Curve::default(),
            balance: Balance::default(),
            conservative: true,
            findings: Findings::default(),
            accepted: Table::default(),
            slope: Table::default(),
            step: Table::default(),
            conjugate: Conjugate::default(),
            direct: Direct::default(),
            bound: Bound::default(),
            modes: Modes::default(),
            accuracy: Accuracy::default(),
            parts: Vec::new(),
            next_elements: Vec::new(),
            spare: Table::default(),
        }
    }

    /// Takes new parameters, and says whether the unloaded shape changed with them.
    pub fn assign(&mut self, parameters: &[f64]) -> Result<bool, Setback> {
        let is_current = std::mem::replace(&mut self.unloaded.is_current, false);
        let reshaped = self.setting.assign(parameters).map_err(Setback::Input)? || !is_current;
        if reshaped {
            self.unloaded.build(&self.setting, self.tolerance, self.goal)?;
        }
        self.unloaded.is_current = true;
        Ok(reshaped)
    }

    /// Evaluates the coefficients on the present mesh.
    pub fn load_coefficients(&mut self) {
        self.curve.load_coefficients(&self.setting);
        self.conservative = self.curve.is_conservative(&self.setting);
    }

    /// Makes the present strain the start of a path.
    pub fn start_path(&mut self) {
        self.accepted.clone_from(&self.curve.strain);
        self.slope.reset(self.curve.elements.len(), self.setting.model.jet.n);
    }

    /// Cuts the elements into their `parts`.
    pub fn split(&mut self) -> Result<(), Setback> {
        if !mesh::split(&self.setting, &self.curve.elements, &self.parts, &mut self.next_elements) {
            return Err(Setback::TooFine);
        }
        self.move_to_next_elements();
        Ok(())
    }

    /// Moves to the unloaded shape's mesh, refined until it is at most `coarseness` times as coarse as the present one.
    pub fn regrade(&mut self, coarseness: f64) {
        self.next_elements.clear();
        for &element in &self.unloaded.curve.elements {
            mesh::grade(element, self.setting.length, &self.curve.elements, coarseness, &mut self.next_elements);
        }
        self.move_to_next_elements();
    }

    fn move_to_next_elements(&mut self) {
        for table in [&mut self.curve.strain, &mut self.accepted, &mut self.slope] {
            mesh::transfer(&self.curve.elements, table, &self.next_elements, &mut self.spare);
            table.clone_from(&self.spare);
        }
        self.curve.elements.clone_from(&self.next_elements);
        self.curve.forget_configuration(&self.setting);
        self.load_coefficients();
        self.curve.hold_rigid(&self.setting);
    }

    /// Integrates the strain to within `accuracy` and evaluates the balance. Returns the size of the residual.
    pub fn evaluate(&mut self, accuracy: f64) -> Result<f64, Setback> {
        self.findings.evaluations += 1;
        loop {
            match self.curve.advance(
                &self.setting,
                picard_accuracy(accuracy, self.curve.elements.len()),
                &mut self.parts,
            ) {
                Advanced::Done => break,
                Advanced::MustSplit => self.split()?,
                Advanced::Undefined => return Err(Setback::Undefined),
            }
        }
        let is_defined = self.balance.evaluate(&self.setting, &self.curve);
        let residual = self.curve.size(&self.setting, &self.balance.correction);
        if is_defined && residual.is_finite() { Ok(residual) } else { Err(Setback::Undefined) }
    }
}
