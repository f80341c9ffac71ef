//! What resists motion: `rotary_inertia`, `damping` and `drag`, beside the masses.
//!
//! The keys are always checked. Their terms are stated only in the [variant](Variant) that moves, so that statics does not pay for them.

use super::entry::Entry;
use super::reader::{Along, Reader};
use super::section::Layers;
use super::stiffness::{Stiffness, square};
use super::{Law, Place, Rule, StatedTerm, Variant};
use crate::error::Result;
use crate::problem::units::Quantity;
use crate::terms::Term;
use crate::terms::inertia::{Inertia, Rigid};
use crate::terms::resistance::{Order, Viscous};
use lepage_expr::{Expr, Value};

impl<'g> Reader<'g> {
    /// A tensor of inertia, which is zero if there is no entry.
    pub fn tensor(&mut self, entry: Option<Entry>, quantity: Quantity, along: Along<'g>) -> Result<[[Expr<'g>; 3]; 3]> {
        let Some(entry) = entry else { return Ok([[self.zero(); 3]; 3]) };
        let value = self.value(entry, quantity, along)?;
        let refusal = || entry.error(format!("must be 3 numbers or a 3x3 matrix, but is {}", value.describe()));
        let tensor = square::<3>(&value).ok_or_else(refusal)?;
        for i in 0..3 {
            self.demand(entry.origin(), [tensor[i][i]; 2], Rule::NotNegative, "cannot be negative", along)?;
        }
        self.symmetric(entry, &tensor, along).map(|()| tensor)
    }

    /// Adds a term that resists motion, if this reading has any.
    pub fn resist(
        &mut self,
        name: &str,
        place: Place<Expr<'g>>,
        term: impl Term + 'static,
        coefficients: Vec<Expr<'g>>,
    ) {
        if self.variant == Variant::WithInertia {
            let law = Law::Native(Box::new(term), coefficients);
            self.statement.terms.push(StatedTerm::elastic(name.to_owned(), place, law, self.zero()));
        }
    }

    /// Adds an inertia or a drag, which may turn with a tube.
    pub fn add_inertia(&mut self, order: Order, place: Place<Expr<'g>>, rigid: Rigid<'g>, tube: Option<usize>) {
        let origin = self.statement.rod.as_ref().map_or([self.zero(); 3], |rod| rod.origin);
        let angle = tube.map(|tube| [6 + tube, self.statement.state.entries[12 + tube].1]);
        let (term, coefficients) = Inertia::new(order, rigid, origin, angle);
        self.resist(if order == Order::Velocity { "drag" } else { "inertia" }, place, term, coefficients);
    }

    /// That of a mass at a point. It turns with the innermost tube present.
    pub fn carry(&mut self, at: Expr<'g>, rigid: Rigid<'g>) {
        let shares = self.innermost();
        if shares.is_empty() {
            self.add_inertia(Order::Acceleration, Place::Point(at), rigid, None);
        }
        for (tube, share) in shares.into_iter().enumerate() {
            self.add_inertia(Order::Acceleration, Place::Point(at), rigid.times(share), Some(tube));
        }
    }

    fn rotary_inertia(&mut self, layers: Layers<'_, 'g>) -> Result<[[Expr<'g>; 3]; 3]> {
        let (given, along) = (layers.get("rotary_inertia"), Some(layers.along));
        let Some(density) = layers.chosen(&["density"], &["mass_per_length"])?.filter(|_| given.is_none()) else {
            return self.tensor(given, Quantity::INERTIA_PER_LENGTH, along);
        };
        let (density, [a, b, _]) = (self.number(density, Quantity::DENSITY, along)?, self.geometry(layers)?.moments);
        let diagonal = Value::Vector([a, b, a + b].map(|own| density * own).to_vec());
        Ok(square(&diagonal).unwrap_or([[self.zero(); 3]; 3]))
    }

    /// Adds the inertia and the drag of a stretch with this mass per length, and returns its rotary inertia.
    pub fn section_inertia(
        &mut self,
        layers: Layers<'_, 'g>,
        mass: Option<Expr<'g>>,
        tube: Option<usize>,
    ) -> Result<[[Expr<'g>; 3]; 3]> {
        let (place, rotary) = (Place::Span(layers.along[0], layers.along[1]), self.rotary_inertia(layers)?);
        self.add_inertia(
            Order::Acceleration,
            place,
            Rigid { rotary, ..Rigid::point(mass.unwrap_or(self.zero())) },
            tube,
        );
        let drag = self.coefficient(layers, "drag", Quantity::DRAG)?;
        drag.into_iter().for_each(|drag| self.add_inertia(Order::Velocity, place, Rigid::point(drag), None));
        Ok(rotary)
    }

    /// A number that cannot be negative, unless it is missing or zero.
    fn coefficient(&mut self, layers: Layers<'_, 'g>, key: &str, quantity: Quantity) -> Result<Option<Expr<'g>>> {
        let given = layers.get(key).map(|entry| self.not_negative(entry, quantity, Some(layers.along)));
        Ok(given.transpose()?.filter(|own| !own.is_zero()))
    }

    pub fn damping(&mut self, layers: Layers<'_, 'g>) -> Result<Option<Expr<'g>>> {
        self.coefficient(layers, "damping", Quantity::TIME)
    }

    /// Adds the viscosity of a stretch of a rod with this stiffness.
    pub fn viscosity(&mut self, layers: Layers<'_, 'g>, stiffness: &Stiffness<'g>) -> Result<()> {
        let Some(damping) = self.damping(layers)? else { return Ok(()) };
        let matrix = stiffness.matrix.map(|row| row.map(|own| damping * own));
        let (term, coefficients) = Stiffness { matrix, ..*stiffness }.term([self.zero(); 6]);
        self.resist("damping", Place::Span(layers.along[0], layers.along[1]), Viscous(term), coefficients);
        Ok(())
    }
}
