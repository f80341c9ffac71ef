//! Stopping a solver from within its own thread.

use super::Solver;
use std::sync::Arc;

/// Says whether the work must stop.
pub type Interrupt = Arc<dyn Fn() -> bool + Send + Sync>;

impl Solver {
    /// As [`set_interrupt`](Self::set_interrupt), with a question in place of the flag.
    ///
    /// The solving thread asks it before each evaluation of the energy, so it must be quick. Once it has said `true`, it
    /// must go on saying so until the work has ended.
    pub fn set_interrupt_check(&mut self, must_stop: impl Fn() -> bool + Send + Sync + 'static) {
        self.engine.interrupt = Some(Arc::new(must_stop));
    }
}
