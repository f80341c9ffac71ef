//! A model's formulas, split by how often they change: once per solve, or from node to node.

use crate::thresholds::survey::{FEW_WAVES, WAVY_DEGREE};
use lepage_expr::simd::{Isa, LANES, Lanes};
use lepage_expr::{Expr, Interval, Reverse, Tape, Unary, View};
use std::collections::HashMap;

/// The place of a *uniform* number, one that depends on the parameters alone, among those of a model.
pub type Slot = usize;

/// The uniform formulas met so far.
#[derive(Default)]
pub struct Slots<'g> {
    pub formulas: Vec<Expr<'g>>,
    known: HashMap<Expr<'g>, Slot>,
    /// Those that have been asked for as anything but data of terms, or checks on them.
    pub structural: Vec<Expr<'g>>,
}

impl<'g> Slots<'g> {
    pub fn of(&mut self, formula: Expr<'g>) -> Slot {
        self.structural.push(formula);
        *self.known.entry(formula).or_insert_with(|| {
            self.formulas.push(formula);
            self.formulas.len() - 1
        })
    }

    /// Takes some that only the terms read, where they act.
    pub fn as_data<T>(&mut self, take: impl FnOnce(&mut Self) -> T) -> T {
        let (count, taken) = (self.structural.len(), take(self));
        self.structural.truncate(count);
        taken
    }

    /// Takes the angles that the parameters turn: these, and those whose sine or cosine is among its formulas.
    pub fn angles(&mut self, given: &[Expr<'g>]) -> Vec<Slot> {
        let angle =
            |own: Expr<'g>| if let View::Unary(Unary::Sin | Unary::Cos, x) = own.view() { Some(x) } else { None };
        let all = Expr::subexpressions(&self.formulas, &[]).into_iter().filter_map(angle).chain(given.iter().copied());
        self.as_data(|slots| all.filter(|own| own.as_constant().is_none()).map(|own| slots.of(own)).collect())
    }

    /// Takes the stairs that the parameters may climb among its formulas.
    pub fn stairs(&mut self) -> Vec<Slot> {
        let all = Expr::subexpressions(&self.formulas, &[]).into_iter();
        let stairs = all.filter(|own| matches!(own.view(), View::Unary(Unary::Steps(_), _)));
        self.as_data(|slots| stairs.map(|own| slots.of(own)).collect())
    }

    /// The rates that are not zero, if the formulas are all affine in a parameter, as they usually are in a motor's.
    pub fn constant_rates(&self, parameter: Expr<'g>) -> Option<Vec<(Slot, f64)>> {
        let rates = Expr::all_along(&self.formulas, &[(parameter, parameter.graph().constant(1.0))]);
        let moving = rates.into_iter().enumerate().filter(|(_, rate)| !rate.is_zero());
        moving.map(|(slot, rate)| Some((slot, rate.as_constant()?))).collect()
    }
}

#[derive(Clone, Copy)]
enum Source {
    Uniform(Slot),
    Register(usize),
}

/// A list of formulas in the parameters and `s`.
pub struct Field {
    sources: Vec<Source>,
    /// Computes those that depend on `s`, from `s` and the `inputs`.
    tape: Option<Tape>,
    pub inputs: Vec<Slot>,
    /// Their degree in `s`, if they are polynomials between their breaks.
    pub degree: Option<usize>,
    /// Whether they can have no narrow feature, since they are a few waves times plain polynomials.
    pub is_wavy: bool,
}

impl Field {
    pub fn compile<'g>(formulas: &[Expr<'g>], s: Expr<'g>, slots: &mut Slots<'g>) -> Self {
        let mut varying: Vec<Expr> = formulas.iter().copied().filter(|formula| formula.depends_on(&[s])).collect();
        varying.sort_unstable();
        let invariants = Expr::invariants(&varying, &[s]);
        let tape = Tape::compile(&[&[s], &invariants[..]].concat(), &varying);
        let source = |formula: &Expr<'g>| match varying.binary_search(formula) {
            Ok(output) => Source::Register(tape.outputs()[output] as usize),
            Err(_) => Source::Uniform(slots.of(*formula)),
        };
        let sources = formulas.iter().map(source).collect();
        let inputs = invariants.into_iter().map(|formula| slots.of(formula)).collect();
        Self {
            sources,
            tape: (!varying.is_empty()).then_some(tape),
            inputs,
            degree: Expr::piecewise_degree(&varying, s),
            is_wavy: Expr::degree_with_waves(&varying, s, FEW_WAVES).is_some_and(|degree| degree <= WAVY_DEGREE),
        }
    }

    pub fn len(&self) -> usize {
        self.sources.len()
    }

    pub fn varies(&self) -> bool {
        self.tape.is_some()
    }

    pub fn varies_at(&self, formula: usize) -> bool {
        matches!(self.sources[formula], Source::Register(_))
    }

    /// The uniform numbers that they depend on.
    pub fn slots(&self) -> impl Iterator<Item = Slot> {
        let own = self
            .sources
            .iter()
            .filter_map(|source| if let Source::Uniform(slot) = *source { Some(slot) } else { None });
        own.chain(self.inputs.iter().copied())
    }

    pub fn scratch(&self) -> usize {
        self.tape.as_ref().map_or(0, Tape::registers)
    }

    /// Evaluates the list at eight arc lengths.
    #[inline(always)]
    pub fn fill(&self, isa: Isa, uniform: &[f64], s: &Lanes, scratch: &mut [Lanes], values: &mut [Lanes]) {
        self.fill_from(0, isa, uniform, s, scratch, values);
    }

    /// The same for as many as fit in `values`, from the `first` on.
    #[inline(always)]
    pub fn fill_from(
        &self,
        first: usize,
        isa: Isa,
        uniform: &[f64],
        s: &Lanes,
        scratch: &mut [Lanes],
        values: &mut [Lanes],
    ) {
        if let Some(tape) = &self.tape {
            scratch[0] = *s;
            for (register, &slot) in scratch[1..].iter_mut().zip(&self.inputs) {
                *register = Lanes::splat(uniform[slot]);
            }
            tape.run_lanes(isa, scratch);
        }
        for (value, source) in values.iter_mut().zip(&self.sources[first..]) {
            *value = match *source {
                Source::Uniform(slot) => Lanes::splat(uniform[slot]),
                Source::Register(register) => scratch[register],
            };
        }
    }

    /// Bounds on the first of the list, if it is a polynomial between its breaks, and so is defined everywhere.
    pub fn first_bounds(&self, uniform: &[f64], s: Interval, registers: &mut Vec<Interval>) -> Option<Interval> {
        let Source::Register(register) = *self.sources.first().filter(|_| self.degree.is_some())? else { return None };
        drop(self.bounds(uniform, s, registers));
        Some(registers[register])
    }

    /// Bounds on those of the list that vary, over a stretch of `s`.
    pub fn bounds<'a>(
        &'a self,
        uniform: &[f64],
        s: Interval,
        registers: &'a mut Vec<Interval>,
    ) -> impl Iterator<Item = Interval> {
        let inputs = [s].into_iter().chain(self.inputs.iter().map(|&slot| [uniform[slot]; 2]));
        self.tape.iter().for_each(|tape| tape.run_bounds(inputs.clone(), registers));
        self.tape.iter().flat_map(Tape::outputs).map(|&output| registers[output as usize])
    }

    /// Adds the slopes of a weighted sum of the list in the uniform numbers to `slopes`.
    pub fn pull_back(
        &self,
        uniform: &[f64],
        s: &Lanes,
        weights: &[Lanes],
        room: &mut Reverse<LANES>,
        slopes: &mut [f64],
    ) {
        for (weight, source) in weights.iter().zip(&self.sources) {
            if let Source::Uniform(slot) = *source {
                slopes[slot] += weight.0.iter().sum::<f64>();
            }
        }
        let Some(tape) = &self.tape else { return };
        let inputs = [s.0].into_iter().chain(self.inputs.iter().map(|&slot| [uniform[slot]; LANES]));
        let results = weights.iter().zip(&self.sources).filter_map(|(weight, source)| match *source {
            Source::Register(register) => Some((register, weight.0)),
            Source::Uniform(_) => None,
        });
        for (&slot, slope) in self.inputs.iter().zip(&tape.pull_back(inputs, results, room)[1..]) {
            slopes[slot] += slope.iter().sum::<f64>();
        }
    }

    /// The rates of the list from the `first` on, given the values and rates of `s` and of the uniform numbers.
    #[inline(always)]
    pub fn fill_rates(
        &self,
        first: usize,
        isa: Isa,
        [uniform, rates]: [&[f64]; 2],
        s: [&Lanes; 2],
        registers: &mut Vec<[Lanes; 2]>,
        out: &mut [Lanes],
    ) {
        for (out, source) in out.iter_mut().zip(&self.sources[first..]) {
            *out = Lanes::splat(if let Source::Uniform(slot) = *source { rates[slot] } else { 0.0 });
        }
        let moves = || *s[1] != Lanes::ZERO || self.inputs.iter().any(|&slot| rates[slot] != 0.0);
        let Some(tape) = self.tape.as_ref().filter(|_| moves()) else { return };
        let inputs = self.inputs.iter().map(|&slot| [uniform[slot], rates[slot]].map(Lanes::splat));
        tape.run_rates(isa, [s.map(|s| *s)].into_iter().chain(inputs), registers);
        for (out, source) in out.iter_mut().zip(&self.sources[first..]) {
            if let Source::Register(register) = *source {
                *out = registers[register][1];
            }
        }
    }
}
