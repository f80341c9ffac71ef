//! The choices of how a derivation is written.

use crate::error::{Error, Result};
use crate::mechanics::Encoding;
use crate::statement::Statement;
use lepage_lie::Kind;

/// How [`Problem::derive_in`](crate::Problem::derive_in) writes the text and the LaTeX.
#[derive(Clone, Debug)]
#[must_use]
pub struct Notation {
    pub(super) components: bool,
    pub(super) encoding: Encoding,
}

impl Default for Notation {
    fn default() -> Self {
        Self::new()
    }
}

impl Notation {
    /// Vectors, with rotations as matrices.
    pub fn new() -> Self {
        Self { components: false, encoding: Encoding::Matrix }
    }

    /// Sets whether each component is written, in place of vectors. A rod is then always on SE(3).
    pub fn components(self, components: bool) -> Self {
        Self { components, ..self }
    }

    /// Sets how the vector equations carry the rotations of SO(3) and SE(3). A Cayley vector is measured from the lab's axes.
    pub fn encoding(self, encoding: Encoding) -> Self {
        Self { encoding, ..self }
    }

    pub(super) fn check(&self, statement: &Statement) -> Result<()> {
        let name = match self.encoding {
            Encoding::Matrix => return Ok(()),
            Encoding::Quaternion => "quaternion",
            Encoding::Cayley => "cayley",
        };
        let cause = if self.components {
            "cannot be used with components, which are those of matrices"
        } else if !statement.factors.iter().any(|factor| matches!(factor.group.kind(), Kind::So3 | Kind::Se3)) {
            "is for rotations of space, and no factor of this filament is SO(3) or SE(3)"
        } else {
            return Ok(());
        };
        Err(Error::bad_input(format!("the encoding \"{name}\" {cause}")))
    }
}
