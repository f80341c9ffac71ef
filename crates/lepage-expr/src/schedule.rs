//! From a graph to instructions: lowering, fusing, ordering into runs of one opcode, and assigning registers.

use crate::staircase::Staircase;
use crate::{Binary, Expr, Unary, View};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Opcode {
    /// `a b + c`
    MulAdd,
    /// `a b − c`
    MulSub,
    /// `c − a b`
    SubMul,
    Unary(Unary),
    Binary(Binary),
}

/// Registers, or before they are assigned, the numbers of values. Unused operands repeat the first.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Instruction {
    pub target: u32,
    pub operands: [u32; 3],
}

/// The first registers hold the inputs, and the next the constants.
#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    pub inputs: usize,
    pub constants: Vec<f64>,
    pub runs: Vec<(Opcode, Vec<Instruction>)>,
    pub outputs: Vec<u32>,
    pub registers: usize,
    pub staircases: Arc<Vec<Arc<Staircase>>>,
}

/// Values are numbered: inputs, constants, then one per step.
struct Lowered {
    first_step: usize,
    steps: Vec<(Opcode, [u32; 3])>,
    shared: FxHashMap<(Opcode, u32, u32), u32>,
}

impl Lowered {
    fn push(&mut self, opcode: Opcode, operands: [u32; 3]) -> u32 {
        self.steps.push((opcode, operands));
        (self.first_step + self.steps.len() - 1) as u32
    }

    /// A step of a power, shared between the powers of one base.
    fn shared(&mut self, opcode: Opcode, a: u32, b: u32) -> u32 {
        let key = (opcode, a, b);
        let value = self.shared.get(&key).copied().unwrap_or_else(|| self.push(opcode, [a, b, a]));
        self.shared.insert(key, value);
        value
    }

    /// `base^(halves / 2)` by products, with one root and one quotient at most.
    fn power(&mut self, base: u32, halves: i32, one: u32) -> u32 {
        let first = match halves {
            0 => return one,
            1 => return self.shared(Opcode::Unary(Unary::Sqrt), base, base),
            2 => return base,
            -1 => {
                let root = self.power(base, 1, one);
                return self.shared(Opcode::Binary(Binary::Div), one, root);
            }
            -2 => return self.shared(Opcode::Binary(Binary::Div), one, base),
            _ if halves % 2 == 0 => halves / 4 * 2,
            3.. => 1,
            _ => -1,
        };
        let rest = halves - first;
        let (a, b) = (self.power(base, first, one), self.power(base, rest, one));
        self.shared(Opcode::Binary(Binary::Mul), a, b)
    }
}

/// Twice the exponent, if that is a small whole number.
fn halves(exponent: Expr) -> Option<i32> {
    exponent.as_constant().map(|k| 2.0 * k).filter(|k| k.fract() == 0.0 && k.abs() <= 64.0).map(|k| k as i32)
}

pub(crate) fn compile<'g>(inputs: &[Expr<'g>], outputs: &[Expr<'g>]) -> Program {
    let mut values: FxHashMap<Expr, u32> = inputs.iter().copied().zip(0..).collect();
    let mut parts = Expr::subexpressions(outputs, inputs);
    parts.retain(|expr| !values.contains_key(expr));

    let mut uses: FxHashMap<Expr, u32> = FxHashMap::default();
    for used in parts.iter().flat_map(|expr| expr.operands()).chain(outputs.iter().copied()) {
        *uses.entry(used).or_default() += 1;
    }
    // A variable that is not an input has no value.
    let mut constants = vec![1.0];
    for &expr in parts.iter().filter(|expr| expr.operands().next().is_none()) {
        values.insert(expr, (inputs.len() + constants.len()) as u32);
        constants.push(expr.as_constant().unwrap_or(f64::NAN));
    }

    let first_step = inputs.len() + constants.len();
    let mut lowered = Lowered { first_step, steps: Vec::new(), shared: FxHashMap::default() };
    for expr in parts {
        let lone_product = |x: Expr<'g>| match x.view() {
            View::Binary(Binary::Mul, a, b) if uses[&x] == 1 && values[&x] as usize >= first_step => {
                Some((values[&a], values[&b]))
            }
            _ => None,
        };
        let value = match expr.view() {
            View::Unary(op, a) => lowered.push(Opcode::Unary(op), [values[&a]; 3]),
            View::Binary(op, a, b) => match (op, lone_product(a), lone_product(b), halves(b)) {
                (Binary::Pow, .., Some(halves)) => lowered.power(values[&a], halves, inputs.len() as u32),
                (Binary::Add, Some((x, y)), ..) => lowered.push(Opcode::MulAdd, [x, y, values[&b]]),
                (Binary::Add, _, Some((x, y)), _) => lowered.push(Opcode::MulAdd, [x, y, values[&a]]),
                (Binary::Sub, Some((x, y)), ..) => lowered.push(Opcode::MulSub, [x, y, values[&b]]),
                (Binary::Sub, _, Some((x, y)), _) => lowered.push(Opcode::SubMul, [x, y, values[&a]]),
                _ => lowered.push(Opcode::Binary(op), [values[&a], values[&b], values[&a]]),
            },
            _ => continue,
        };
        values.insert(expr, value);
    }
    let staircases = outputs.first().map(|first| first.graph().staircases()).unwrap_or_default();
    let outputs = outputs.iter().map(|output| values[output]).collect();
    schedule(&lowered, Program { inputs: inputs.len(), constants, outputs, staircases, ..Program::default() })
}

/// Takes the opcode with the most steps ready, and runs it dry. A register is reused after its last reader.
fn schedule(lowered: &Lowered, mut program: Program) -> Program {
    let Lowered { first_step, steps, .. } = lowered;
    let step_of = |value: u32| (value as usize).checked_sub(*first_step);
    // Reads still to come. A step with none is dead: it was fused into its reader.
    let mut reads = vec![0u32; steps.len()];
    let mut readers = vec![Vec::new(); steps.len()];
    let mut waiting = vec![0u8; steps.len()];
    let mut ready: BTreeMap<Opcode, Vec<usize>> = BTreeMap::new();
    program.outputs.iter().filter_map(|&value| step_of(value)).for_each(|step| reads[step] += 1);
    for (step, (opcode, operands)) in steps.iter().enumerate().rev() {
        if reads[step] > 0 {
            for source in operands.iter().filter_map(|&value| step_of(value)) {
                reads[source] += 1;
                readers[source].push(step);
                waiting[step] += 1;
            }
            if waiting[step] == 0 {
                ready.entry(*opcode).or_default().push(step);
            }
        }
    }

    let mut register: Vec<u32> = (0..(first_step + steps.len()) as u32).collect();
    let mut free = Vec::new();
    program.registers = *first_step;
    while let Some((&opcode, _)) = ready.iter().filter(|(_, list)| !list.is_empty()).max_by_key(|(_, list)| list.len())
    {
        let mut queue = ready.remove(&opcode).unwrap_or_default();
        let mut run = Vec::new();
        while let Some(&step) = queue.get(run.len()) {
            let operands = steps[step].1;
            for source in operands.into_iter().filter_map(step_of) {
                reads[source] -= 1;
                free.extend((reads[source] == 0).then_some(register[first_step + source]));
            }
            let target = free.pop().unwrap_or_else(|| {
                program.registers += 1;
                program.registers as u32 - 1
            });
            run.push(Instruction { target, operands: operands.map(|value| register[value as usize]) });
            register[first_step + step] = target;
            for &reader in &readers[step] {
                waiting[reader] -= 1;
                match steps[reader].0 {
                    _ if waiting[reader] > 0 => {}
                    same if same == opcode => queue.push(reader),
                    other => ready.entry(other).or_default().push(reader),
                }
            }
        }
        program.runs.push((opcode, run));
    }
    program.outputs.iter_mut().for_each(|output| *output = register[*output as usize]);
    program
}
