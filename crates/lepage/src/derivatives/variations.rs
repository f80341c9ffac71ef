//! The partial derivatives of the energy, the reactions and the margin: what an adjoint needs of them.
//!
//! Each is a variation of the energy `L`, whose gradient is the residual `r`. Since derivatives commute, theirs in all the unknowns
//! and all the data are those of `r` and of [`Data`] along one direction, which two states beside the equilibrium give.
//!
//! | number | is | in the unknowns | in the data |
//! |---|---|---|---|
//! | The energy | `L`, less that at rest | Zero | `∂L` |
//! | The reaction of a base, along a rigid motion `w` | `−D_w L` | `−D_w r` | `−w·∂r` |
//! | An eigenvalue `μ`, with `x·N x = 1` | `D_x D_x L` | `D_x D_x r − μ ∇(x·N x)` | `D_x (x·∂r)` |

use super::data::{Data, Summand};
use super::loads::Loads;
use crate::discrete::hessian::Motion;
use crate::discrete::linearisation::Linearisation;
use crate::discrete::unknowns::Unknowns;
use crate::failure::{Step, StepFailure};
use crate::linear::Operator;
use crate::numerics::small::zeros;
use crate::system::System;
use crate::thresholds::newton::EXACT;
use nalgebra::{Vector3, Vector6};

/// Where the partial derivatives of a weighted sum are gathered.
pub struct Partials<'a> {
    pub loads: &'a mut Loads,
    pub data: &'a mut Data,
    /// How far the states are from the equilibrium, in radians.
    pub distance: f64,
}

/// Visits the states at a distance on either side of an equilibrium, each with its sign, and comes back. Fails if an
/// inequality switches on the way.
fn visit(system: &mut System, direction: &Unknowns, distance: f64, mut look: impl FnMut(&System, f64)) -> Step {
    let count = system.curve.elements.len();
    system.set_aside();
    let visited = [1.0, -1.0].into_iter().try_for_each(|sign| {
        system.roll_back();
        system.displace(sign * distance, direction);
        system.evaluate(EXACT)?;
        let is_alike = !system.has_switched() && system.curve.elements.len() == count;
        is_alike.then(|| look(system, sign)).ok_or(StepFailure::Undefined)
    });
    system.roll_back();
    system.evaluate(EXACT).and(visited)
}

impl Partials<'_> {
    pub fn add_energy(&mut self, system: &mut System, weight: f64) -> Step {
        let System { setting, curve, unloaded, .. } = system;
        self.data.add(setting, curve, weight, Summand::Energy(None));
        unloaded.curve.load_coefficients(setting);
        let (mut at_rest, n) = (Linearisation::default(), setting.model.jet.n);
        let nothing_held = vec![0.0; if setting.model.has_supports() { setting.pieces.len() * n } else { 0 }];
        at_rest.evaluate(setting, &unloaded.curve, &nothing_held)?;
        self.data.add(setting, &unloaded.curve, -weight, Summand::Energy(Some(&at_rest.residual.strain)));
        Ok(())
    }

    /// With a weight for each number of [`all`](crate::result::reactions::all) the reactions.
    pub fn add_reactions(&mut self, system: &mut System, weights: &[f64]) -> Step {
        let (mut weights, curve) = (weights.chunks(6).map(Vector6::from_column_slice), &system.curve);
        if let Some(joints) = &system.couplings.joints {
            for (pieces, load) in joints.pull_back(&system.setting, weights, &mut self.loads.right.border) {
                let places = pieces.into_iter().zip(load.as_slice().chunks(6));
                places.for_each(|(piece, own)| piece.iter().for_each(|&piece| self.loads.on_end(curve, piece, own)));
            }
            return Ok(());
        }
        let on_base = weights.next().unwrap_or_default();
        if let Some((supports, on_tip)) = system.couplings.supports.as_ref().zip(weights.next()) {
            let load = supports.pull_back(system.hessian(), on_tip.as_slice(), &mut self.loads.right.border);
            self.loads.on_end(curve, system.setting.pieces.len() - 1, &load);
        }
        self.add_base_reaction(system, on_base)
    }

    fn add_base_reaction(&mut self, system: &mut System, weights: Vector6<f64>) -> Step {
        let (mut rigid, mut motion) = (Unknowns::default(), Motion::default());
        system.space().zero(&mut rigid);
        zeros(&mut rigid.base, system.setting.model.jet.n);
        rigid.base[..6].copy_from_slice(weights.as_slice());
        let size = system.space().size(&rigid);
        if size == 0.0 {
            return Ok(());
        }
        motion.find(&system.setting, &system.curve, &rigid.base, &rigid.strain);
        self.data.add(&system.setting, &system.curve, -1.0, Summand::Work(&rigid, &motion));
        let right = &mut self.loads.right;
        // Turns do not commute.
        if let Some(moment) = system.linearisation.base_gradient.get(3..6) {
            let bracket = Vector3::from_column_slice(moment).cross(&weights.fixed_rows::<3>(3));
            right.base[3..6].iter_mut().zip(&bracket).for_each(|(sum, own)| *sum -= own);
        }
        system.space().scale(size.recip(), &mut rigid);
        let distance = self.distance;
        visit(system, &rigid, distance, |own, sign| {
            own.space().add(right, -0.5 * sign * size / distance, &own.linearisation.residual)
        })
    }

    pub fn add_eigenvalue(&mut self, system: &mut System, (eigenvalue, mode): (f64, &Unknowns), weight: f64) -> Step {
        let (mut x, mut mass, mut motion, mut moved) =
            (mode.clone(), Unknowns::default(), Motion::default(), Motion::default());
        system.space().scale(system.space().size(mode).recip(), &mut x);
        system.hessian().mass(&x, &mut motion, &mut mass);
        let (weight, distance) = (weight / system.space().dot(&x, &mass), self.distance);
        let (right, curving) = (&mut self.loads.right, weight / (distance * distance));
        system.space().add(right, -2.0 * curving, &system.linearisation.residual);
        visit(system, &x, distance, |own @ System { setting, curve, .. }, sign| {
            own.space().add(right, curving, &own.linearisation.residual);
            own.hessian().weigh(&mut motion, &mut mass);
            own.space().add(right, -sign * eigenvalue * weight / distance, &mass);
            moved.find(setting, curve, &x.base, &x.strain);
            self.data.add(setting, curve, 0.5 * sign * weight / distance, Summand::Work(&x, &moved));
        })
    }
}
