//! Data at the nodes that survives a change of mesh.
//!
//! It remembers the mesh that it was made on. So whoever keeps it need not be told of a change: it is interpolated when
//! it is next asked for.

use super::mesh::{self, Element};
use super::touch::Touch;
use super::unknowns::{Space, Unknowns};
use crate::numerics::table::Table;

#[derive(Clone, Default)]
pub struct Nodal {
    elements: Vec<Element>,
    values: Unknowns,
    spare: Table,
}

impl Nodal {
    pub fn is_empty(&self) -> bool {
        self.elements.is_empty()
    }

    pub fn clear(&mut self) {
        self.elements.clear();
    }

    /// The mesh that it is on, and its values there.
    pub fn parts(&self) -> (&[Element], &Unknowns) {
        (&self.elements, &self.values)
    }

    /// Room for new values on a mesh.
    #[inline]
    pub fn renew(&mut self, elements: &[Element]) -> &mut Unknowns {
        elements.clone_into(&mut self.elements);
        &mut self.values
    }

    /// Its values on the mesh of a space: zeros, if it is empty.
    #[inline]
    pub fn on(&mut self, space: Space) -> &mut Unknowns {
        if self.is_empty() {
            space.zero(self.renew(space.elements));
        } else if self.elements != space.elements {
            mesh::transfer(space.setting.isa, &self.elements, &self.values.strain, space.elements, &mut self.spare);
            self.values.strain.clone_from(&self.spare);
            self.renew(space.elements);
        }
        &mut self.values
    }
}

/// What defines a curve, without the configuration that follows from it.
#[derive(Clone, Default)]
pub struct State {
    pub unknowns: Nodal,
    /// The configuration at the base.
    pub base: Vec<f64>,
    pub touches: Vec<Touch>,
}
