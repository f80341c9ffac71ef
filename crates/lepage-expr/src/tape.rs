//! Runs compiled formulas, on one point or on eight.

use crate::schedule::{Instruction, Opcode, Program, compile};
use crate::simd::{Isa, LANES, Lanes, Select, Simd, SimdBase, SimdFloat, Wide};
use crate::{Binary, Expr, Unary, vectorise};
use std::ops::Range;

/// Formulas compiled to a list of instructions, sorted into runs of one opcode so that the cost of choosing an
/// operation is paid once per run.
///
/// The caller owns the registers: it puts the inputs in the first ones, runs the tape, and finds each result in the
/// register that [`outputs`](Self::outputs) names.
#[derive(Clone, Debug, Default)]
pub struct Tape(pub(crate) Program);

impl Tape {
    /// Compiles `outputs`. An input may be any subexpression: it is then read, not computed.
    pub fn compile<'g>(inputs: &[Expr<'g>], outputs: &[Expr<'g>]) -> Self {
        Self(compile(inputs, outputs))
    }

    /// The tape for some of the outputs, without the instructions that only the others need.
    pub fn part(&self, outputs: Range<usize>) -> Self {
        let mut part = Program { outputs: self.0.outputs[outputs].to_vec(), ..self.0.clone() };
        let mut is_needed = vec![false; part.registers];
        part.outputs.iter().for_each(|&output| is_needed[output as usize] = true);
        for (_, run) in part.runs.iter_mut().rev() {
            run.reverse();
            run.retain(|Instruction { target, operands }| {
                let is_kept = std::mem::take(&mut is_needed[*target as usize]);
                operands.iter().for_each(|&operand| is_needed[operand as usize] |= is_kept);
                is_kept
            });
            run.reverse();
            run.shrink_to_fit();
        }
        Self(part)
    }

    /// How many registers a run needs.
    pub fn registers(&self) -> usize {
        self.0.registers
    }

    /// The register of each output.
    pub fn outputs(&self) -> &[u32] {
        &self.0.outputs
    }

    /// The number of instructions.
    pub fn instructions(&self) -> usize {
        self.0.runs.iter().map(|(_, run)| run.len()).sum()
    }

    /// The outputs at one point, in registers of its own.
    pub fn evaluate(&self, inputs: &[f64]) -> Vec<f64> {
        self.evaluate_in(inputs.iter().copied(), &mut Vec::new()).to_vec()
    }

    /// The same in `room`, which grows to what is needed.
    pub fn evaluate_in<'a>(&self, inputs: impl IntoIterator<Item = f64>, room: &'a mut Vec<f64>) -> &'a [f64] {
        room.clear();
        room.extend(inputs);
        room.resize(self.registers() + self.outputs().len(), f64::NAN);
        let (registers, outputs) = room.split_at_mut(self.registers());
        self.run(registers);
        outputs.iter_mut().zip(self.outputs()).for_each(|(output, &register)| *output = registers[register as usize]);
        outputs
    }

    /// Runs on one point.
    pub fn run(&self, registers: &mut [f64]) {
        registers[self.0.inputs..][..self.0.constants.len()].copy_from_slice(&self.0.constants);
        for (opcode, run) in &self.0.runs {
            for Instruction { target, operands } in run {
                let [a, b, c] = operands.map(|operand| registers[operand as usize]);
                registers[*target as usize] = match opcode {
                    Opcode::MulAdd => a * b + c,
                    Opcode::MulSub => a * b - c,
                    Opcode::SubMul => c - a * b,
                    Opcode::Unary(op) => op.apply(a, &self.0.staircases),
                    Opcode::Binary(op) => op.apply(a, b),
                };
            }
        }
    }

    /// Runs on eight points.
    pub fn run_lanes(&self, isa: Isa, registers: &mut [Lanes]) {
        vectorise!(isa, simd => self.run_with(simd, registers));
    }

    /// [`run_lanes`](Self::run_lanes), from inside a kernel.
    #[inline(always)]
    pub fn run_with<S: Simd>(&self, simd: S, registers: &mut [Lanes]) {
        for (register, &constant) in registers[self.0.inputs..].iter_mut().zip(&self.0.constants) {
            register.store(Wide::splat(simd, constant));
        }
        for (opcode, run) in &self.0.runs {
            macro_rules! each {
                ($($name:ident $slot:literal),+ => $result:expr) => {
                    for instruction in run {
                        $(let $name = registers[instruction.operands[$slot] as usize].load(simd);)+
                        registers[instruction.target as usize].store($result);
                    }
                };
            }
            match *opcode {
                Opcode::MulAdd => each!(a 0, b 1, c 2 => a.mul_add(b, c)),
                Opcode::MulSub => each!(a 0, b 1, c 2 => a.mul_sub(b, c)),
                Opcode::SubMul => each!(a 0, b 1, c 2 => (-a).mul_add(b, c)),
                Opcode::Binary(Binary::Add) => each!(a 0, b 1 => a + b),
                Opcode::Binary(Binary::Sub) => each!(a 0, b 1 => a - b),
                Opcode::Binary(Binary::Mul) => each!(a 0, b 1 => a * b),
                Opcode::Binary(Binary::Div) => each!(a 0, b 1 => a / b),
                Opcode::Binary(Binary::Chain) => each!(a 0, b 1 => chained(a, b)),
                // An undefined operand is kept, whichever it is.
                Opcode::Binary(Binary::Min) => each!(a 0, b 1 => (a.simd_le(b) | !a.simd_eq(a)).select(a, b)),
                Opcode::Binary(Binary::Max) => each!(a 0, b 1 => (a.simd_ge(b) | !a.simd_eq(a)).select(a, b)),
                Opcode::Unary(Unary::Neg) => each!(a 0 => -a),
                Opcode::Unary(Unary::Sqrt) => each!(a 0 => a.sqrt()),
                Opcode::Unary(Unary::Abs) => each!(a 0 => a.abs()),
                Opcode::Unary(Unary::Exp) => {
                    for Instruction { target, operands } in run {
                        let power = crate::simd::exp(simd, &registers[operands[0] as usize]);
                        registers[*target as usize].store(power);
                    }
                }
                Opcode::Unary(op @ (Unary::Sin | Unary::Cos)) => {
                    for Instruction { target, operands } in run {
                        let [sin, cos] = crate::simd::sin_cos(simd, &registers[operands[0] as usize]);
                        registers[*target as usize].store(if op == Unary::Sin { sin } else { cos });
                    }
                }
                Opcode::Unary(Unary::Steps(number)) => {
                    for Instruction { target, operands } in run {
                        registers[*target as usize] =
                            self.0.staircases[number as usize].at_lanes(&registers[operands[0] as usize]);
                    }
                }
                Opcode::Unary(op) => lane_by_lane(run, registers, |a, _| op.apply(a, &self.0.staircases)),
                Opcode::Binary(op) => lane_by_lane(run, registers, |a, b| op.apply(a, b)),
            }
        }
    }
}

/// [`Binary::Chain`], at eight points.
#[inline(always)]
pub(crate) fn chained<S: Simd>(a: Wide<S>, b: Wide<S>) -> Wide<S> {
    let zero = Wide::splat(a.simd, 0.0);
    (a.simd_eq(zero) | b.simd_eq(zero)).select(zero, a * b)
}

#[inline(never)]
fn lane_by_lane(run: &[Instruction], registers: &mut [Lanes], f: impl Fn(f64, f64) -> f64) {
    for Instruction { target, operands } in run {
        let (a, b) = (registers[operands[0] as usize], registers[operands[1] as usize]);
        for lane in 0..LANES {
            registers[*target as usize].0[lane] = f(a.0[lane], b.0[lane]);
        }
    }
}
