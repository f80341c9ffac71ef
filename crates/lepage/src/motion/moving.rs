//! An equilibrium, carried over to the model that has inertia.

use crate::discrete::accuracy::Goal;
use crate::discrete::coordinates::{Coordinates, Resisted};
use crate::discrete::hessian::Motion;
use crate::discrete::mesh::{self, Element};
use crate::discrete::nodal::{Nodal, State};
use crate::discrete::setting::{SAME_PLACE, Setting};
use crate::discrete::unknowns::{Space, Unknowns};
use crate::equilibrium::Seek;
use crate::equilibrium::corrector::Corrector;
use crate::error::Error;
use crate::failure::Step;
use crate::linear::Operator;
use crate::model::Model;
use crate::system::System;
use crate::thresholds::vibration::AS_FINE;

pub struct Moving {
    pub system: System,
    pub corrector: Corrector,
    /// The modes that were last found, which the next search sets out from.
    pub(super) modes: Vec<Nodal>,
}

/// Products with the operator's part that damps, `C`, and with its part that has mass, `N`.
#[derive(Default)]
pub struct Products {
    motion: Motion,
    change: Coordinates,
    resisted: Resisted,
}

impl Products {
    /// `(a C + b N) x`.
    pub fn of(&mut self, system: &System, weights: [f64; 2], x: &Unknowns) -> Unknowns {
        let (System { setting, curve, .. }, size) = (system, system.space().size(x));
        // At the size of a radian, the change has as many digits as the coordinates.
        let (mut out, mut unit) = (Unknowns::default(), x.clone());
        system.space().scale(if size > 0.0 { size.recip() } else { 0.0 }, &mut unit);
        self.change.vary(setting, curve, &unit, &mut self.motion);
        self.resisted.find(setting, curve, weights.map(|own| (own * size, &self.change)), &mut out);
        out
    }
}

/// The knots of a mesh, on pieces that may have further breaks.
fn on_pieces(setting: &Setting, elements: &[Element]) -> Vec<Element> {
    let (parts, mut cut) = (Vec::from_iter(mesh::by_part(elements)), Vec::new());
    for (piece, own) in setting.pieces.iter().enumerate().skip(1) {
        let (mut start, margin) = (own.start, SAME_PLACE * setting.length);
        let inner =
            parts[own.part].iter().map(|old| old.end).filter(|&s| own.start + margin < s && s < own.end - margin);
        for end in inner.chain([own.end]) {
            cut.push(Element { start: std::mem::replace(&mut start, end), end, piece, closes: end == own.end });
        }
    }
    cut
}

impl Moving {
    /// At rest in the equilibrium that a system holds, stable or not. It takes over the modes of one that is `near`, and their mesh.
    pub fn at(resting: &System, tolerance: f64, near: Option<Self>) -> Step<Self> {
        if resting.couplings.friction.is_some() {
            let words = "a tendon with `friction` has no frequencies and no motion in time: it is taken to slide one way only, \
                         and a vibration would reverse it. Set its friction to 0";
            return Err(Error::bad_input(words).into());
        } else if resting.setting.model.rod.is_none() {
            return Err(
                Error::bad_input("a [filament] has no mass, and so no frequencies and no motion in time").into()
            );
        }
        let (model, parameters) = (Model(resting.setting.model.clone()).with_inertia()?, &resting.setting.parameters);
        let mut system = System::new(Setting::new(model.0, resting.setting.isa));
        (system.tolerance, system.goal) = (tolerance, Goal::Tip);
        system.interrupt.clone_from(&resting.interrupt);
        system.setting.assign(parameters)?;
        let (mut state, elements) = (State::default(), on_pieces(&system.setting, &resting.curve.elements));
        resting.curve.save(&mut state);
        state.unknowns.on(Space { setting: &system.setting, elements: &elements });
        system.restore(&state, parameters)?;
        // Statics has not looked at the mass or the damping.
        system.follow_data()?;
        let modes = near.map(|own| own.modes).unwrap_or_default();
        modes.first().into_iter().for_each(|own| system.refine_to(own.parts().0, AS_FINE));
        let mut moving = Self { system, corrector: Corrector::default(), modes };
        moving.settle().map(|()| moving)
    }

    /// Finds the equilibrium again, on the present mesh or a finer one.
    pub fn settle(&mut self) -> Step {
        self.system.setting.resisting = [0.0; 2];
        self.corrector.settle(&mut self.system, None, Seek::Any).map(drop)
    }

    /// About the lowest angular frequency that its stiffness alone would give it, and the mass of a radian of that mode. Fails if nothing
    /// that can move has mass.
    pub fn typical_mode(&self) -> Step<(f64, f64)> {
        let (system, space, mut products) = (&self.system, self.system.space(), Products::default());
        let [mut x, mut stiff] = <[Unknowns; 2]>::default();
        system.seed(None, 0, &mut x);
        let load = products.of(system, [0.0, 1.0], &x);
        system.hessian().precondition(&Unknowns { base: Vec::new(), ..load }, &mut stiff);
        // A mass on a base that is free to move bends nothing.
        let y = if space.size(&stiff) > 0.0 { stiff.clone() } else { x };
        system.hessian().metric(&y, &mut stiff);
        let mass = space.dot(&y, &products.of(system, [0.0, 1.0], &y));
        let square = space.dot(&y, &stiff) / mass;
        let words =
            "nothing that can move has mass: give the rod a `density` or a `mass_per_length`, or add a [[mass]]";
        if square.is_normal() && square > 0.0 {
            Ok((square.sqrt(), mass / space.size(&y).powi(2)))
        } else {
            Err(Error::bad_input(words).into())
        }
    }
}
