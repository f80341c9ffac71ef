//! What a drive remembers of its last move. Each memory is one more parameter, which has no name, and which a warm solve sets.

use super::Parameter;
use super::reader::Reader;
use lepage_expr::{Binary, Expr};

/// The last pull of a motor that has only ever pulled in, and a play that stands for none.
const NEVER: f64 = -1e100;
const NO_PLAY: f64 = 1e-100;

#[derive(Clone, Copy)]
pub enum Memory<T> {
    /// A tendon's last pull. The present one is ahead of its `motor` by a `share` of the `play`.
    Backlash { tendon: usize, motor: T, play: T, share: T },
    /// 1 if this pull or tension last grew, and −1 if it fell.
    Sliding(T),
}

impl<T> Memory<T> {
    pub fn map<U>(self, mut f: impl FnMut(T) -> U) -> Memory<U> {
        match self {
            Self::Backlash { tendon, motor, play, share } => {
                Memory::Backlash { tendon, motor: f(motor), play: f(play), share: f(share) }
            }
            Self::Sliding(drive) => Memory::Sliding(f(drive)),
        }
    }
}

impl<'g> Reader<'g> {
    /// The pull of the next tendon: its last one, unless the motor has taken up the play on either side.
    pub fn with_backlash(&mut self, motor: Expr<'g>, play: Expr<'g>) -> Expr<'g> {
        let (last, constant) = (self.graph.variable("pull"), |own| self.graph.constant(own));
        let share = (last - motor) / play.binary(Binary::Max, constant(NO_PLAY));
        let share = share.binary(Binary::Max, constant(0.0)).binary(Binary::Min, constant(1.0));
        let tendon = self.statement.rod.as_ref().map_or(0, |rod| rod.tendons.len());
        self.statement.memories.push((last, Memory::Backlash { tendon, motor, play, share }));
        motor + share * play
    }

    /// The sign of the last change in a pull or a tension.
    pub fn last_sense(&mut self, drive: Expr<'g>) -> Expr<'g> {
        let sense = self.graph.variable("sliding");
        self.statement.memories.push((sense, Memory::Sliding(drive)));
        sense
    }

    /// Makes them the last parameters, with the values that a cold solve has.
    pub fn close_memories(&mut self) {
        for &(variable, memory) in &self.statement.memories {
            let value = if let Memory::Sliding(_) = memory { 1.0 } else { NEVER };
            self.statement.parameters.push(Parameter { name: String::new(), variable, value, range: None });
        }
    }
}
