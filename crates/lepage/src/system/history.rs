//! The last state that was committed: what a step sets out from, and a failed one is rolled back to.

use super::{System, steps};
use crate::coupling::contact::passing::Earlier;
use crate::coupling::supports::Supports;
use crate::discrete::nodal::{Nodal, State};
use crate::discrete::touch;
use crate::numerics::small::set;
use nalgebra::{Matrix3, Vector3};

#[derive(Clone, Default)]
pub struct History {
    pub state: State,
    /// Its least clearance, if it was near a singularity.
    pub clearance: Option<f64>,
    /// Which inequalities were active.
    pub active: u64,
    /// The angles that the problem had imposed: the winding of what is held, and those of the motors.
    windings: Vec<[f64; 4]>,
    motors: Vec<f64>,
    /// Any other angles; and among ridges, how much of the rods was out, and where the poles were.
    pub(super) angles: Vec<f64>,
    pub(super) exposed: f64,
    pub(super) poles: Vec<Vector3<f64>>,

    /// Where the walls were.
    pub(super) walls: Earlier,
    /// Where a rod's base was, if it may pass anything: its origin and its axes. New parameters carry that of the state along.
    pub(super) seat: Option<(Vector3<f64>, Matrix3<f64>)>,
    /// With contact, the strain on the mesh that it had. Knots that move with the forces blur its corners.
    pub(super) sharp: Nodal,
    /// Those that a rod is fed in at.
    pub(super) parameters: Vec<f64>,
}

impl System {
    /// Starts a new history at the present state.
    pub fn set_out(&mut self) {
        self.curve.save(&mut self.history.state);
        self.history.clearance = None;
        self.history.active = self.status.active;
        self.history.seat = self.seat(&self.curve.base);
        set(&mut self.history.windings, self.couplings.windings());
        set(&mut self.history.motors, self.setting.motors().map(|(_, angle)| angle));
        set(&mut self.history.angles, self.setting.model.angles.iter().map(|&slot| self.setting.uniform[slot]));
        if self.may_have_ridges() {
            self.history.exposed = self.exposed();
            set(&mut self.history.poles, steps::poles(&self.setting));
        }

        if let Some(contact) = &self.couplings.contact {
            set(&mut self.history.walls.poses, contact.walls.iter().map(|own| own.pose));
            self.history.walls.parameters.clone_from(&self.setting.parameters);
            self.keep_sharp();
        }
    }

    /// Makes the present state, which has been evaluated, the last of the history.
    pub fn commit(&mut self) {
        self.set_out();
        self.history.clearance = self.clearances().least().map(|least| least.distance);
        self.couplings.iter_mut().for_each(|coupling| _ = coupling.commit());
    }

    /// Goes back to the last state of the history, on the present mesh, after a step that has failed.
    pub fn roll_back(&mut self) {
        self.forget_configuration();
        self.recall_mesh();
        self.curve.recall(&self.setting, &mut self.history.state);
        self.curve.hold_rigid(&self.setting);
    }

    /// Takes the last state of the history, moved along a slope.
    pub fn predict(&mut self, distance: f64, slope: &mut Nodal) {
        self.recall_mesh();
        self.curve.recall(&self.setting, &mut self.history.state);
        if !slope.is_empty() {
            let slope = slope.on(self.curve.space(&self.setting));
            // The slope is from before a slide or a hinge turned, and no correction would bring the base back to that.
            if let Some(Supports { placement, .. }) = &self.couplings.supports {
                placement.spread(&placement.travel(&slope.base), &mut slope.base);
            }
            self.curve.displace(&self.setting, distance, slope);
        }
        self.curve.hold_rigid(&self.setting);
    }

    /// Writes the change since the last state of the history, times a factor.
    pub fn change_since_commit(&self, factor: f64, change: &mut Nodal) {
        let change = change.renew(&self.curve.elements);
        change.clone_from(&self.curve.unknowns);
        self.space().axpby(factor, change, -factor, self.history.state.unknowns.parts().1);
        if !self.curve.touches.is_empty() {
            touch::change_since(
                &self.curve.touches,
                &self.history.state.touches,
                &self.setting,
                factor,
                &mut change.touches,
            );
        }
    }

    /// Whether other inequalities are active than at the last commit.
    pub fn has_switched(&self) -> bool {
        self.status.active != self.history.active
    }

    /// Whether the strain differs from that of the last commit.
    pub fn has_moved(&self) -> bool {
        self.curve.unknowns.strain.cells() != self.history.state.unknowns.parts().1.strain.cells()
    }

    /// The largest angle that the problem has imposed since the last commit. A configuration forgets whole turns.
    pub fn turned(&self) -> f64 {
        let apart =
            |(now, then): ([f64; 4], &[f64; 4])| now.iter().zip(then).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt();
        let wound = self.couplings.windings().zip(&self.history.windings).map(apart).fold(0.0, f64::max);
        self.setting
            .motors()
            .zip(&self.history.motors)
            .fold(wound, |most, ((_, now), then)| most.max((now - then).abs()))
    }
}
