//! The memories of the drives, which are the last parameters.

use super::Compiled;
use super::field::Slot;
use crate::statement::Memory;

/// Over the length: how far a motor that has taken up its play counts as beyond that, so that the pull has a slope.
const ENGAGED: f64 = 1e-12;

impl Compiled {
    /// Each memory, with its place among the parameters.
    pub fn memories(&self) -> impl Iterator<Item = (usize, Memory<Slot>)> {
        (self.names.len()..).zip(self.memory.iter().copied())
    }

    /// What messages call a parameter or a memory.
    pub fn name(&self, parameter: usize) -> &str {
        self.names.get(parameter).map_or("backlash", String::as_str)
    }

    /// Takes the drives to have only ever pulled in.
    #[inline]
    pub fn forget(&self, parameters: &mut [f64]) {
        self.memories().for_each(|(place, _)| parameters[place] = self.defaults[place]);
    }

    /// Has each backlash set out from its pull among these uniform numbers.
    pub fn remember_pulls(&self, uniform: &[f64], parameters: &mut [f64]) {
        for (place, memory) in self.memories() {
            if let Memory::Backlash { motor, play, share, .. } = memory {
                let side = f64::from(uniform[share] == 1.0) - f64::from(uniform[share] == 0.0);
                parameters[place] =
                    uniform[motor] + uniform[share] * uniform[play] + side * ENGAGED * uniform[self.length];
            }
        }
    }

    /// Sets the memories for a move between two sets of parameters. One that goes nowhere changes none.
    pub fn remember(&self, from: &mut [f64], to: &mut [f64]) {
        let named = self.names.len();
        if self.memory.is_empty() || from[..named] == to[..named] {
            return to[named..].copy_from_slice(&from[named..]);
        }
        let before = self.uniform.evaluate(from);
        self.remember_pulls(&before, from);
        to[named..].copy_from_slice(&from[named..]);
        let after = self.uniform.evaluate(to);
        for (place, memory) in self.memories() {
            if let Memory::Sliding(drive) = memory
                && (after[drive] - before[drive]).abs() > 2.0 * ENGAGED * before[self.length]
            {
                to[place] = (after[drive] - before[drive]).signum();
            }
        }
    }

    /// The turn of a tendon's motor, and the play that it has and the share of that which is open when it pulls in.
    pub fn backlash(&self, tendon: usize) -> Option<[Slot; 3]> {
        self.memory.iter().find_map(|own| match *own {
            Memory::Backlash { tendon: which, motor, play, share } if which == tendon => Some([motor, play, share]),
            _ => None,
        })
    }
}
