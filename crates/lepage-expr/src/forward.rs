//! Runs a tape together with its derivative in one direction.

use crate::schedule::{Instruction, Opcode};
use crate::{Binary, Tape, Unary};

/// A product in which a rate of zero hides an infinite slope.
fn chain(slope: f64, rate: f64) -> f64 {
    Binary::Chain.apply(slope, rate)
}

fn slope(op: Unary, x: f64, value: f64) -> f64 {
    match op {
        Unary::Neg => -1.0,
        Unary::Sqrt => 0.5 / value,
        Unary::Sin => x.cos(),
        Unary::Cos => -x.sin(),
        Unary::Tan => 1.0 + value * value,
        Unary::Asin => (1.0 - x * x).sqrt().recip(),
        Unary::Acos => -(1.0 - x * x).sqrt().recip(),
        Unary::Atan => (1.0 + x * x).recip(),
        Unary::Sinh => x.cosh(),
        Unary::Cosh => x.sinh(),
        Unary::Tanh => 1.0 - value * value,
        Unary::Exp => value,
        Unary::Log => x.recip(),
        Unary::Abs => Unary::Sign.apply(x),
        Unary::Sign => 0.0,
    }
}

fn slopes(op: Binary, a: f64, b: f64, value: f64) -> [f64; 2] {
    match op {
        Binary::Add => [1.0, 1.0],
        Binary::Sub => [1.0, -1.0],
        Binary::Mul | Binary::Chain => [b, a],
        Binary::Div => [b.recip(), -value / b],
        Binary::Pow => [chain(b, a.powf(b - 1.0)), chain(value, a.ln())],
        Binary::Atan2 => [b, -a].map(|x| x / (a * a + b * b)),
        Binary::Min | Binary::Max if a == b => [0.5, 0.5],
        Binary::Min | Binary::Max => [f64::from(value == a), f64::from(value == b)],
    }
}

impl Tape {
    /// The rates of the outputs, from each input's value and rate. `registers` is room to work in.
    pub fn rates<'a>(
        &'a self,
        inputs: impl IntoIterator<Item = [f64; 2]>,
        registers: &'a mut Vec<[f64; 2]>,
    ) -> impl Iterator<Item = f64> + 'a {
        registers.clear();
        registers.extend(inputs);
        registers.extend(self.0.constants.iter().map(|&constant| [constant, 0.0]));
        registers.resize(self.registers(), [f64::NAN; 2]);
        for (opcode, run) in &self.0.runs {
            for Instruction { target, operands } in run {
                let [[a, da], [b, db], [c, dc]] = operands.map(|operand| registers[operand as usize]);
                let product = || chain(b, da) + chain(a, db);
                registers[*target as usize] = match *opcode {
                    Opcode::MulAdd => [a * b + c, product() + dc],
                    Opcode::MulSub => [a * b - c, product() - dc],
                    Opcode::SubMul => [c - a * b, dc - product()],
                    Opcode::Unary(op) => {
                        let value = op.apply(a);
                        [value, if da == 0.0 { 0.0 } else { slope(op, a, value) * da }]
                    }
                    Opcode::Binary(op) if da == 0.0 && db == 0.0 => [op.apply(a, b), 0.0],
                    Opcode::Binary(op) => {
                        let value = op.apply(a, b);
                        let [by_a, by_b] = slopes(op, a, b, value);
                        [value, chain(by_a, da) + chain(by_b, db)]
                    }
                };
            }
        }
        self.outputs().iter().map(|&output| registers[output as usize][1])
    }
}
