//! From a state near an equilibrium to the equilibrium and its verdict; and from any state, downhill to one.

pub mod bearing;
pub mod corrector;
pub mod descent;
pub mod linear;
pub mod newton;
pub mod null_space;
pub mod retraction;
mod slide;
pub mod spectrum;
pub mod stability;

/// Which equilibrium is wanted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Seek {
    /// The one close by, which must be stable if the loads have an energy.
    #[default]
    Stable,
    /// The same, after any way downhill along the soft modes.
    Downhill,
    /// The one close by, of any index.
    Any,
}
