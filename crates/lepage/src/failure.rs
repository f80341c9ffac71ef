//! Why a step was not taken. The solver puts this into words only if it ends a solve.

use crate::error::Error;

/// What comes of a step.
pub type Step<T = ()> = Result<T, StepFailure>;

#[derive(Debug)]
pub enum StepFailure {
    /// Bad input, or an interruption.
    Input(Error),
    /// Something is not finite.
    Undefined,
    /// Newton's method did not contract.
    Diverged,
    /// The step would move the shape too far to be sure of its branch. One this much shorter might do.
    TooFar { shrink: f64 },
    /// The supports and the constraints cannot all be met.
    OutOfReach,
    /// The equilibrium is not a minimum.
    Unstable,
    /// A term has passed its singularity.
    Singular,
    /// The linear equations could not be solved, since the operator's remainder outweighs the rest.
    IllPosed,
    /// The mesh has reached its limit.
    TooFine,
    /// Round-off leaves this error, which is above the tolerance.
    Inaccurate { error: f64 },
    /// The path has reached its limit of steps.
    TooLong,
    /// A descent did not end. It is shallow if the energy had all but stopped falling.
    Bottomless { is_shallow: bool },
    /// The inequalities of a coupling cannot all be met.
    Conflict,
}

impl StepFailure {
    /// Whether it may be that of this place on a path alone.
    pub fn is_local(&self) -> bool {
        matches!(self, Self::Diverged | Self::TooFar { .. } | Self::Unstable | Self::Bottomless { .. })
    }

    /// Whether no other step could do better.
    pub fn is_final(&self) -> bool {
        matches!(self, Self::Input(_) | Self::TooFine | Self::TooLong | Self::Inaccurate { .. } | Self::Conflict)
    }
}

impl From<Error> for StepFailure {
    fn from(error: Error) -> Self {
        Self::Input(error)
    }
}
