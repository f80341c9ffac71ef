//! The state of a solve, and the changes of mesh that keep all of it together.

use super::accuracy::{Accuracy, Goal};
use super::balance::Balance;
use super::border::motion;
use super::bound::Bound;
use super::conjugate::Conjugate;
use super::curve::{Advanced, Curve};
use super::deflation::Deflation;
use super::direct::Direct;
use super::interrupt::Interrupt;
use super::mesh::{self, Corner, Element};
use super::modes::Modes;
use super::sensitivity::Sensitivity;
use super::setting::Setting;
use super::unloaded::Unloaded;
use super::{Setback, picard_accuracy};
use crate::error::{Error, ErrorKind};
use crate::numerics::table::Table;
use crate::result::integrals::Integrals;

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
    pub index: usize,
    /// The fraction of the path at which stability was first lost.
    pub buckled_at: Option<f64>,
    /// The fraction at which loads without an energy first took the path through a branch point.
    pub branched_at: Option<f64>,
    /// The fraction at which the load path was given up for a descent under the full load.
    pub abandoned_at: Option<f64>,
    /// Whether the shape can move at no cost.
    pub neutral: bool,
    /// Whether a mode is so soft that round-off moves the shape along it by more than the tolerance.
    pub nearly_neutral: bool,
    /// Whether opposed tendons kept Newton's method from its tolerance.
    pub is_opposed: bool,
    /// The bound, if it has shown that the Hessian is definite and not far from the metric.
    pub bound: Option<f64>,
    /// Whether conjugate gradients have proved slower than the direct solver.
    pub is_stiff: bool,
    /// A lower bound on the largest eigenvalue, from the last step.
    pub stiffest: f64,
    /// Whether the path was followed in one step.
    pub is_one_step: bool,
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
    pub interrupt: Option<Interrupt>,
    pub unloaded: Unloaded,
    pub curve: Curve,
    pub balance: Balance,
    /// Whether every load has an energy.
    pub conservative: bool,
    pub findings: Findings,
    /// The integrals and outputs at the tip of the last solution.
    pub tip_readings: Vec<f64>,
    /// The room in which they are found, if the problem has any.
    pub integrals: Option<Box<Integrals>>,
    /// The strain at the last point of the path, and its rate along the path.
    pub accepted: Table,
    pub slope: Table,
    pub accepted_base: Vec<f64>,
    /// Where the load path takes a held tip from. While this is empty, the tip is free.
    pub rest: Vec<f64>,
    /// Whether an equilibrium of any index will do.
    pub accepts_unstable: bool,
    /// The last solution of a linear system.
    pub step: Table,
    pub conjugate: Conjugate,
    pub direct: Direct,
    /// The momentum at the knots when Newton's method last factorised.
    pub factorised_momentum: Table<f64>,
    pub bound: Bound,
    pub deflation: Deflation,
    pub modes: Modes,
    pub sensitivity: Option<Box<Sensitivity>>,
    pub accuracy: Accuracy,
    /// How many parts each element is to be cut into.
    pub parts: Vec<usize>,
    next_elements: Vec<Element>,
    corners: Vec<Corner>,
    pub spare: Table,
    /// The last step onto the constraints.
    pub fitted: Table,
}

impl Engine {
    pub fn new(setting: Setting, tolerance: f64) -> Self {
        let integrals = setting.model.readings.columns().next().map(|_| Box::default());
        Self {
            integrals,
            setting,
            tolerance,
            goal: Goal::default(),
            interrupt: None,
            unloaded: Unloaded::default(),
            curve: Curve::default(),
            balance: Balance::default(),
            conservative: true,
            findings: Findings::default(),
            tip_readings: Vec::new(),
            accepted: Table::default(),
            slope: Table::default(),
            accepted_base: Vec::new(),
            rest: Vec::new(),
            accepts_unstable: false,
            step: Table::default(),
            conjugate: Conjugate::default(),
            direct: Direct::default(),
            factorised_momentum: Table::default(),
            bound: Bound::default(),
            deflation: Deflation::default(),
            modes: Modes::default(),
            sensitivity: None,
            accuracy: Accuracy::default(),
            parts: Vec::new(),
            next_elements: Vec::new(),
            corners: Vec::new(),
            spare: Table::default(),
            fitted: Table::default(),
        }
    }

    /// Takes new parameters, and says whether the unloaded shape changed with them.
    pub fn assign(&mut self, parameters: &[f64]) -> Result<bool, Setback> {
        let is_current = std::mem::replace(&mut self.unloaded.is_current, false);
        let reshaped = self.setting.assign(parameters).map_err(Setback::Input)? || !is_current;
        if reshaped {
            // The curve's coefficients are out of date, so their room can be lent.
            std::mem::swap(&mut self.curve.coefficients, &mut self.unloaded.curve.coefficients);
            let built = self.unloaded.build(&self.setting, self.tolerance, self.goal);
            std::mem::swap(&mut self.curve.coefficients, &mut self.unloaded.curve.coefficients);
            built?;
        }
        self.unloaded.is_current = true;
        Ok(reshaped)
    }

    /// Takes new parameters, and the unloaded shape.
    pub fn unload(&mut self, parameters: &[f64]) -> Result<(), Setback> {
        self.assign(parameters)?;
        self.curve.copy_from(&self.unloaded.curve);
        self.setting.rescale(&[]);
        self.load_coefficients();
        self.rest.clear();
        (self.setting.load, self.setting.supports.swivel, self.accepts_unstable) = (0.0, None, false);
        self.aim()
    }

    /// Evaluates the coefficients on the present mesh.
    pub fn load_coefficients(&mut self) {
        self.curve.load_coefficients(&self.setting);
        self.conservative = self.curve.is_conservative(&self.setting);
    }

    /// Places the supports, for the present parameters and load.
    pub fn aim(&mut self) -> Result<(), Setback> {
        if !self.setting.model.bordered && self.setting.model.holonomic.is_empty() {
            return Ok(());
        }
        let rest = if self.setting.model.rod.is_some() { self.unloaded.curve.tip() } else { &self.rest };
        let mut supports = std::mem::take(&mut self.setting.supports);
        let aimed = supports.aim(&self.setting, Some(rest).filter(|rest| !rest.is_empty())).and_then(|()| {
            if self.setting.model.holonomic.is_empty() { Ok(()) } else { supports.yield_to_constraints(&self.setting) }
        });
        self.setting.supports = supports;
        aimed.map_err(Setback::Input)
    }

    /// Makes the present state the last point of the path.
    pub fn accept(&mut self) {
        self.accepted.clone_from(&self.curve.strain);
        self.accepted_base.clone_from(&self.curve.base);
    }

    /// Makes the present state the start of a path.
    pub fn start_path(&mut self) {
        self.accept();
        self.slope.reset(self.curve.rows(&self.setting), self.setting.model.jet.n);
    }

    /// Takes the last point, moved along its slope.
    pub fn predict(&mut self, distance: f64) {
        self.curve.strain.clone_from(&self.accepted);
        self.curve.base.clone_from(&self.accepted_base);
        self.curve.displace(&self.setting, distance, &self.slope);
        self.curve.hold_rigid(&self.setting);
    }

    /// Takes new parameters, and carries the present state and the path over to them.
    pub fn move_parameters(&mut self, parameters: &[f64]) -> Result<(), Setback> {
        if self.assign(parameters)? {
            if mesh::restretch(&self.setting, &mut self.curve.elements) {
                self.follow_data()?;
            } else {
                self.regrade(1.5);
            }
            self.load_coefficients();
            self.curve.hold_rigid(&self.setting);
            self.move_base();
        } else {
            self.load_coefficients();
        }
        self.aim()
    }

    /// Refines to the unloaded shape's mesh, which has seen any feature of the data that has appeared or moved.
    fn follow_data(&mut self) -> Result<(), Setback> {
        if !self.setting.model.terms.iter().any(|term| term.coefficients.varies()) {
            return Ok(());
        }
        self.next_elements.clear();
        for &element in &self.curve.elements {
            mesh::grade(element, self.setting.length, &self.unloaded.curve.elements, 1.2, &mut self.next_elements);
        }
        if self.next_elements.len() > mesh::limit(&self.setting) {
            return Err(Setback::TooFine);
        } else if self.next_elements.len() > self.curve.elements.len() {
            self.move_to_next_elements();
        }
        Ok(())
    }

    /// Follows the setting's base, in all but the ways in which the base has been free to move.
    fn move_base(&mut self) {
        let (setting, last) = (&self.setting, self.curve.elements.len());
        let turns_freely = setting
            .supports
            .freedoms
            .iter()
            .filter(|freedom| setting.model.rod.is_some() && freedom[3..6] != [0.0; 3])
            .count()
            == 3;
        for (base, unknowns) in [(&mut self.curve.base, &self.curve.strain), (&mut self.accepted_base, &self.accepted)]
        {
            // The angles of tubes follow their motors.
            let placed = setting.model.factors.iter().take(if setting.model.rod.is_some() { 1 } else { usize::MAX });
            for factor in placed.filter(|factor| !factor.base_is_free && !turns_freely) {
                base[factor.configuration.clone()].copy_from_slice(&setting.base[factor.configuration.clone()]);
                if !setting.supports.freedoms.is_empty() {
                    // Slides and turns about one axis add up.
                    let moved = motion(&unknowns[last], 1.0);
                    factor.kinematics.displace(&moved[factor.strain.clone()], &mut base[factor.configuration.clone()]);
                }
            }
        }
    }

    /// Goes back to a curve that was in equilibrium at these parameters, and starts a path there.
    pub fn restore(&mut self, curve: &Curve, parameters: &[f64]) -> Result<(), Setback> {
        self.assign(parameters)?;
        self.curve.remember(curve);
        self.curve.forget_configuration(&self.setting);
        self.load_coefficients();
        self.start_path();
        self.aim()
    }

    /// Cuts the elements into their `parts`.
    pub fn split(&mut self) -> Result<(), Setback> {
        if !mesh::split(&self.setting, &self.curve.elements, &self.parts, &mut self.next_elements) {
            return Err(Setback::TooFine);
        }
        self.move_to_next_elements();
        Ok(())
    }

    /// Puts knots on the inflections of tendons that have friction, so that each element is smooth. Returns whether it had to.
    pub fn align_with_corners(&mut self, tolerance: f64) -> bool {
        self.balance.tendons.corners(&self.setting, &self.curve, tolerance, &mut self.corners);
        self.next_elements.clone_from(&self.curve.elements);
        let is_changed = mesh::align(&self.corners, &mut self.next_elements)
            && self.next_elements.len() <= mesh::limit(&self.setting);
        if is_changed {
            self.move_to_next_elements();
        }
        is_changed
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

    /// A limit on work, in elements, raised for a rod whose unloaded shape already needs very many.
    pub fn allowance(&self, usual: usize) -> usize {
        usual.max(usual / 1500 * self.unloaded.curve.elements.len())
    }

    /// Fails if the user has asked for the work to stop.
    pub fn may_go_on(&self) -> Result<(), Error> {
        match &self.interrupt {
            Some(must_stop) if must_stop() => Err(Error::new(ErrorKind::Interrupted, "the work was interrupted")),
            _ => Ok(()),
        }
    }

    /// Integrates the strain to within `accuracy` and evaluates the balance. Returns the size of the residual.
    pub fn evaluate(&mut self, accuracy: f64) -> Result<f64, Setback> {
        self.may_go_on().map_err(Setback::Input)?;
        self.findings.evaluations += 1;
        self.setting.motors().for_each(|(entry, angle)| self.curve.base[entry] = angle);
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
        self.balance.evaluate(&self.setting, &mut self.curve)?;
        let missed = if self.setting.model.bordered && self.setting.tip_penalty == 0.0 {
            self.balance.reaction.violation.norm()
        } else {
            0.0
        };
        let residual =
            self.curve.size(&self.setting, &self.balance.correction) + missed + self.balance.tendons.unsettled;
        if residual.is_finite() { Ok(residual) } else { Err(Setback::Undefined) }
    }
}
