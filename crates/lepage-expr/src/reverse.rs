//! Runs a tape backwards, for the gradient of one sum of its outputs in all its inputs.

use crate::forward::{chain, slope, slopes};
use crate::schedule::{Instruction, Opcode};
use crate::{Tape, Unary};
use std::array::from_fn;

/// Room for [`Tape::pull_back`], at `N` points at once.
#[derive(Default)]
pub struct Reverse<const N: usize> {
    values: Vec<[f64; N]>,
    /// What each instruction has overwritten.
    lost: Vec<[f64; N]>,
    weights: Vec<[f64; N]>,
}

impl Tape {
    /// For each input, the slope of a sum of results, each given by its register and its weight.
    pub fn pull_back<'a, const N: usize>(
        &self,
        inputs: impl IntoIterator<Item = [f64; N]>,
        results: impl IntoIterator<Item = (usize, [f64; N])>,
        Reverse { values, lost, weights }: &'a mut Reverse<N>,
    ) -> &'a [[f64; N]] {
        values.clear();
        values.extend(inputs.into_iter().chain(self.0.constants.iter().map(|&own| [own; N])));
        values.resize(self.registers(), [0.0; N]);
        for (opcode, run) in &self.0.runs {
            for Instruction { target, operands } in run {
                let (a, b, c) =
                    (&values[operands[0] as usize], &values[operands[1] as usize], &values[operands[2] as usize]);
                let value = match *opcode {
                    Opcode::MulAdd => from_fn(|k| a[k] * b[k] + c[k]),
                    Opcode::MulSub => from_fn(|k| a[k] * b[k] - c[k]),
                    Opcode::SubMul => from_fn(|k| c[k] - a[k] * b[k]),
                    Opcode::Unary(op) => from_fn(|k| op.apply(a[k], &self.0.staircases)),
                    Opcode::Binary(op) => from_fn(|k| op.apply(a[k], b[k])),
                };
                lost.push(std::mem::replace(&mut values[*target as usize], value));
            }
        }
        weights.clear();
        weights.resize(self.registers(), [0.0; N]);
        for (register, weight) in results {
            weights[register] = from_fn(|k| weights[register][k] + weight[k]);
        }
        for (opcode, run) in self.0.runs.iter().rev() {
            for Instruction { target, operands } in run.iter().rev() {
                let value = std::mem::replace(&mut values[*target as usize], lost.pop().unwrap_or([0.0; N]));
                let weight = std::mem::replace(&mut weights[*target as usize], [0.0; N]);
                if weight == [0.0; N] {
                    continue;
                }
                let (a, b) = (values[operands[0] as usize], values[operands[1] as usize]);
                let mut add = |operand: usize, slope: [f64; N]| {
                    let sum = &mut weights[operands[operand] as usize];
                    *sum = from_fn(|k| sum[k] + chain(slope[k], weight[k]));
                };
                match *opcode {
                    Opcode::MulAdd | Opcode::MulSub | Opcode::SubMul => {
                        let sign = if *opcode == Opcode::SubMul { -1.0 } else { 1.0 };
                        add(0, from_fn(|k| sign * b[k]));
                        add(1, from_fn(|k| sign * a[k]));
                        add(2, [if *opcode == Opcode::MulSub { -1.0 } else { 1.0 }; N]);
                    }
                    Opcode::Unary(Unary::Sign | Unary::Steps(_)) => {}
                    Opcode::Unary(op) => add(0, from_fn(|k| slope(op, a[k], value[k]))),
                    Opcode::Binary(op) => {
                        let both: [_; N] = from_fn(|k| slopes(op, a[k], b[k], value[k]));
                        (0..2).for_each(|operand| add(operand, from_fn(|k| both[k][operand])));
                    }
                }
            }
        }
        &weights[..self.0.inputs]
    }
}
