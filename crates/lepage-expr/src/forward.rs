//! Runs a tape together with its derivative in one direction.

use crate::schedule::{Instruction, Opcode, Program};
use crate::simd::{Isa, LANES, Lanes, SimdFloat};
use crate::tape::chained;
use crate::{Binary, Tape, Unary, vectorise};
use std::array::from_fn;

/// A product in which a rate of zero hides an infinite slope.
pub(crate) fn chain(slope: f64, rate: f64) -> f64 {
    Binary::Chain.apply(slope, rate)
}

pub(crate) fn slope(op: Unary, x: f64, value: f64) -> f64 {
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
        Unary::Abs => Unary::Sign.apply(x, &[]),
        Unary::Sign | Unary::Steps(_) => 0.0,
    }
}

pub(crate) fn slopes(op: Binary, a: f64, b: f64, value: f64) -> [f64; 2] {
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

/// One instruction, on values and their rates.
fn step(program: &Program, opcode: Opcode, [[a, da], [b, db], [c, dc]]: [[f64; 2]; 3]) -> [f64; 2] {
    let product = || chain(b, da) + chain(a, db);
    match opcode {
        Opcode::MulAdd => [a * b + c, product() + dc],
        Opcode::MulSub => [a * b - c, product() - dc],
        Opcode::SubMul => [c - a * b, dc - product()],
        Opcode::Unary(op) => {
            let value = op.apply(a, &program.staircases);
            [value, if da == 0.0 { 0.0 } else { slope(op, a, value) * da }]
        }
        Opcode::Binary(op) if da == 0.0 && db == 0.0 => [op.apply(a, b), 0.0],
        Opcode::Binary(op) => {
            let value = op.apply(a, b);
            let [by_a, by_b] = slopes(op, a, b, value);
            [value, chain(by_a, da) + chain(by_b, db)]
        }
    }
}

#[inline(never)]
fn step_lane_by_lane(program: &Program, opcode: Opcode, operands: [&[Lanes; 2]; 3]) -> [Lanes; 2] {
    match opcode {
        Opcode::Unary(Unary::Steps(number)) => {
            return [program.staircases[number as usize].at_lanes(&operands[0][0]), Lanes::ZERO];
        }
        Opcode::Unary(op) if operands[0][1] == Lanes::ZERO => {
            return [Lanes(from_fn(|k| op.apply(operands[0][0].0[k], &[]))), Lanes::ZERO];
        }
        _ => {}
    }
    let lanes: [_; LANES] = from_fn(|lane| step(program, opcode, operands.map(|[x, rate]| [x.0[lane], rate.0[lane]])));
    from_fn(|part| Lanes(lanes.map(|own| own[part])))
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
                registers[*target as usize] =
                    step(&self.0, *opcode, operands.map(|operand| registers[operand as usize]));
            }
        }
        self.outputs().iter().map(|&output| registers[output as usize][1])
    }

    /// The same at eight points. It leaves a value and a rate in each register.
    pub fn run_rates(&self, isa: Isa, inputs: impl IntoIterator<Item = [Lanes; 2]>, registers: &mut Vec<[Lanes; 2]>) {
        registers.resize(registers.len().max(self.registers()), [Lanes::ZERO; 2]);
        let constants = self.0.constants.iter().map(|&constant| [Lanes::splat(constant), Lanes::ZERO]);
        inputs.into_iter().chain(constants).enumerate().for_each(|(i, given)| registers[i] = given);
        vectorise!(isa, simd => for (opcode, run) in &self.0.runs {
            for Instruction { target, operands: [a, b, c] } in run {
                let operands @ [a, b, c] = [&registers[*a as usize], &registers[*b as usize], &registers[*c as usize]];
                let (da, db, dc) = (a[1].load(simd), b[1].load(simd), c[1].load(simd));
                let (a, b, c) = (a[0].load(simd), b[0].load(simd), c[0].load(simd));
                let product = chained(b, da) + chained(a, db);
                let [value, rate] = match *opcode {
                    Opcode::MulAdd => [a.mul_add(b, c), product + dc],
                    Opcode::MulSub => [a.mul_sub(b, c), product - dc],
                    Opcode::SubMul => [(-a).mul_add(b, c), dc - product],
                    Opcode::Binary(Binary::Add) => [a + b, da + db],
                    Opcode::Binary(Binary::Sub) => [a - b, da - db],
                    Opcode::Binary(Binary::Mul) => [a * b, product],
                    Opcode::Binary(Binary::Chain) => [chained(a, b), product],
                    Opcode::Binary(Binary::Div) => [a / b, chained(1.0 / b, da - chained(a / b, db))],
                    Opcode::Unary(Unary::Neg) => [-a, -da],
                    Opcode::Unary(Unary::Sqrt) => [a.sqrt(), chained(0.5 / a.sqrt(), da)],
                    Opcode::Unary(op @ (Unary::Sin | Unary::Cos)) => {
                        let [sin, cos] = crate::simd::sin_cos(simd, &operands[0][0]);
                        if op == Unary::Sin { [sin, chained(cos, da)] } else { [cos, chained(-sin, da)] }
                    }
                    other => {
                        let [value, rate] = step_lane_by_lane(&self.0, other, operands);
                        [value.load(simd), rate.load(simd)]
                    }
                };
                let target = &mut registers[*target as usize];
                target[0].store(value);
                target[1].store(rate);
            }
        });
    }
}
