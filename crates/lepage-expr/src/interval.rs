//! Runs a tape on intervals: bounds on its outputs that hold wherever the inputs are within theirs.
//!
//! Nothing is rounded outwards, so they are good to round-off.

use crate::schedule::{Instruction, Opcode, Program};
use crate::{Binary, Tape, Unary};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// The least and the greatest value.
pub type Interval = [f64; 2];

const ANY: Interval = [f64::NEG_INFINITY, f64::INFINITY];
/// The most cells of a staircase that are looked through.
const MAX_CELLS: usize = 64;

fn hull(values: impl IntoIterator<Item = f64>) -> Interval {
    let widen = |[low, high]: Interval, x: f64| if x.is_nan() { ANY } else { [low.min(x), high.max(x)] };
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], widen)
}

fn holds_zero([low, high]: Interval) -> bool {
    low <= 0.0 && 0.0 <= high
}

/// Whether it holds an angle, or one that differs from that by whole periods.
fn meets([low, high]: Interval, angle: f64, period: f64) -> bool {
    ((low - angle) / period).ceil() <= (high - angle) / period
}

fn unary(program: &Program, op: Unary, x @ [low, high]: Interval) -> Interval {
    let at = |x: f64| op.apply(x, &program.staircases);
    match op {
        Unary::Steps(number) => {
            let own = &program.staircases[number as usize];
            let [first, last] = x.map(|x| own.breaks.partition_point(|&own| own <= x));
            if last - first > MAX_CELLS { ANY } else { hull(own.values[first..=last].iter().copied()) }
        }
        Unary::Sin | Unary::Cos => {
            let (crest, [least, most]) = (if op == Unary::Sin { FRAC_PI_2 } else { 0.0 }, hull(x.map(at)));
            [if meets(x, crest + PI, TAU) { -1.0 } else { least }, if meets(x, crest, TAU) { 1.0 } else { most }]
        }
        Unary::Tan if meets(x, FRAC_PI_2, PI) => ANY,
        Unary::Abs | Unary::Cosh => hull([low, high, 0.0f64.clamp(low, high)].map(at)),
        Unary::Sqrt | Unary::Log => hull(x.map(|x| at(x.max(0.0)))),
        Unary::Asin | Unary::Acos => hull(x.map(|x| at(x.clamp(-1.0, 1.0)))),
        _ => hull(x.map(at)),
    }
}

/// Away from these singularities, each operation is monotone in each operand.
fn binary(op: Binary, a: Interval, b: Interval) -> Interval {
    let corners = |op: Binary| a.into_iter().flat_map(move |a| b.map(|b| op.apply(a, b)));
    match op {
        Binary::Div if holds_zero(b) => ANY,
        Binary::Atan2 if holds_zero(a) && b[0] <= 0.0 && a[0] < a[1] => [-PI, PI],
        Binary::Pow if holds_zero(a) && b[0] <= 0.0 => ANY,
        Binary::Pow if holds_zero(a) => hull(corners(op).chain([0.0])),
        Binary::Mul => hull(corners(Binary::Chain)),
        _ => hull(corners(op)),
    }
}

impl Tape {
    /// Leaves an interval in each register.
    pub fn run_bounds(&self, inputs: impl IntoIterator<Item = Interval>, registers: &mut Vec<Interval>) {
        registers.clear();
        registers.extend(inputs.into_iter().chain(self.0.constants.iter().map(|&constant| [constant; 2])).map(hull));
        registers.resize(self.registers(), ANY);
        for (opcode, run) in &self.0.runs {
            for Instruction { target, operands } in run {
                let [a, b, c] = operands.map(|operand| registers[operand as usize]);
                let product = || {
                    let [low, high] = binary(Binary::Mul, a, b);
                    [if operands[0] == operands[1] { low.max(0.0) } else { low }, high]
                };
                registers[*target as usize] = match *opcode {
                    Opcode::MulAdd => binary(Binary::Add, product(), c),
                    Opcode::MulSub => binary(Binary::Sub, product(), c),
                    Opcode::SubMul => binary(Binary::Sub, c, product()),
                    Opcode::Binary(Binary::Mul) => product(),
                    Opcode::Binary(op) => binary(op, a, b),
                    Opcode::Unary(op) => unary(&self.0, op, a),
                };
            }
        }
    }
}
