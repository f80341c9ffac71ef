//! Any energy, from its formula.

use super::{Jet, Site, Term};
use crate::numerics::table::{packed, pairwise};
use lepage_expr::simd::{Lanes, SimdFloat};
use lepage_expr::{Expr, Tape, vectorise};
use std::sync::OnceLock;

/// Differentiation gives up on a larger graph, and the caller must refuse the problem.
pub const MAX_OPERATIONS: usize = 4_000_000;

/// The variables of the state, as formulas see them.
#[derive(Clone, Default)]
pub struct State<'g> {
    pub strain: Vec<Expr<'g>>,
    /// The entries of the configuration, each with its place in a row of nodes.
    pub entries: Vec<(Expr<'g>, usize)>,
    /// For each direction of the frame `E`, the rates of the entries that move.
    pub frame: Vec<Vec<(Expr<'g>, Expr<'g>)>>,
}

impl<'g> State<'g> {
    pub fn variables(&self) -> Vec<Expr<'g>> {
        self.strain.iter().copied().chain(self.entries.iter().map(|entry| entry.0)).collect()
    }

    /// The entries of an energy's jet that are not zero, each with its place in a row.
    fn jet(&self, energy: Expr<'g>, applied: &[Expr<'g>]) -> Vec<(usize, Expr<'g>)> {
        let (n, one) = (self.strain.len(), energy.graph().constant(1.0));
        let jet = Jet { n };
        // A term of a large group sees few of its directions: those that move some of the `parts` of its `roots`.
        let along = |roots: &[Expr<'g>], parts: &[Expr<'g>], field: &[(Expr<'g>, Expr<'g>)]| {
            let is_seen = field.iter().any(|(variable, _)| parts.binary_search(variable).is_ok());
            match is_seen && energy.graph().size() <= MAX_OPERATIONS {
                true => Expr::all_along(roots, field),
                false => vec![one * 0.0; roots.len()],
            }
        };
        let parts = Expr::subexpressions(&[energy], &[]);
        let momentum = self.strain.iter().map(|&xi| along(&[energy], &parts, &[(xi, one)])[0]);
        let force = |(i, field): (usize, &Vec<_>)| {
            let gradient = along(&[energy], &parts, field)[0];
            applied.get(i).map_or(gradient, |&load| gradient - load)
        };
        let first: Vec<Expr> = momentum.chain(self.frame.iter().enumerate().map(force)).collect();
        let parts = Expr::subexpressions(&first, &[]);
        let mut entries = vec![(Jet::ENERGY, energy)];
        entries.extend((Jet::MOMENTUM..).zip(first.iter().copied()));
        for j in 0..n {
            let by_strain = along(&first, &parts, &[(self.strain[j], one)]);
            let by_frame = along(&first[n..], &parts, &self.frame[j]);
            entries.extend((j..n).map(|i| (jet.p() + packed(i, j), by_strain[i])));
            entries.extend((0..n).map(|i| (jet.q() + i * n + j, by_strain[n + i])));
            entries.extend((0..n).map(|i| (jet.j() + i * n + j, by_frame[i])));
        }
        entries.retain(|entry| !entry.1.is_zero() && energy.graph().size() <= MAX_OPERATIONS);
        entries
    }
}

/// The tape's inputs are the strains and the entries that it uses, then the coefficients.
pub struct Formula {
    tape: Tape,
    /// Its part for the energy, the momentum and the force, which come first.
    first_order: OnceLock<Tape>,
    strains: Vec<usize>,
    entries: Vec<usize>,
    /// Where each output goes in the jet. Any further outputs are the switches.
    places: Vec<usize>,
    coupling: u128,
    /// How many coefficients the tape takes. One more is the size of a load that has no energy.
    inputs: usize,
}

impl Formula {
    /// The term and its coefficients: the parts of its jet that do not depend on the state.
    pub fn compile<'g>(energy: Expr<'g>, state: &State<'g>) -> (Self, Vec<Expr<'g>>) {
        Self::with_load(energy, &[], state)
    }

    /// The same with a load besides, in the frame `E`. The caller adds its size to the coefficients.
    pub fn with_load<'g>(energy: Expr<'g>, applied: &[Expr<'g>], state: &State<'g>) -> (Self, Vec<Expr<'g>>) {
        let (places, mut outputs): (Vec<usize>, Vec<Expr>) = state.jet(energy, applied).into_iter().unzip();
        let variables = state.variables();
        outputs.extend(
            Expr::switches(&[&[energy], applied].concat()).into_iter().filter(|switch| switch.depends_on(&variables)),
        );
        let coefficients = Expr::invariants(&outputs, &variables);
        let parts = Expr::subexpressions(&outputs, &[]);
        let is_used = |variable: &(Expr, usize)| parts.binary_search(&variable.0).is_ok();
        let (mut inputs, strains): (Vec<Expr>, _) = state.strain.iter().copied().zip(0..).filter(is_used).unzip();
        let (entry_inputs, entries): (Vec<Expr>, _) = state.entries.iter().copied().filter(is_used).unzip();
        inputs.extend(entry_inputs.iter().chain(&coefficients));
        let jet @ Jet { n } = Jet { n: state.strain.len() };
        let directions = |&place: &usize| match (place.checked_sub(jet.q()), place.checked_sub(jet.j())) {
            (_, Some(at)) => 1 << (at / n) | 1 << (at % n),
            (Some(at), None) => 1 << (at / n),
            _ => 0,
        };
        let term = Self {
            tape: Tape::compile(&inputs, &outputs),
            first_order: OnceLock::new(),
            strains,
            entries,
            coupling: places.iter().map(directions).fold(0, |all, own: u128| all | own),
            inputs: coefficients.len(),
            places,
        };
        (term, coefficients)
    }

    /// Writes the tape's inputs.
    #[inline(always)]
    fn load(&self, site: Site, registers: &mut [Lanes]) {
        let (strains, rest) = registers.split_at_mut(self.strains.len());
        let (entries, rest) = rest.split_at_mut(self.entries.len());
        for (register, &i) in strains.iter_mut().zip(&self.strains) {
            *register = site.strain[i];
        }
        for (register, &i) in entries.iter_mut().zip(&self.entries) {
            *register = site.configuration[i];
        }
        rest[..self.inputs].copy_from_slice(&site.coefficients[..self.inputs]);
    }
}

impl Term for Formula {
    fn add(&self, site: Site, weight: f64, sum: &mut [Lanes], registers: &mut [Lanes]) {
        if weight == 0.0 {
            return;
        }
        vectorise!(site.isa, simd => {
            self.load(site, registers);
            self.tape.run_with(simd, registers);
            for (&place, &output) in self.places.iter().zip(self.tape.outputs()) {
                sum[place].store(registers[output as usize].load(simd).mul_add(weight, sum[place].load(simd)));
            }
        });
    }

    fn scratch(&self) -> usize {
        self.tape.registers()
    }

    fn add_rates(&self, site: Site, rates: &[Lanes], weight: f64, sum: &mut [Lanes], registers: &mut Vec<[Lanes; 2]>) {
        let first = self.places.partition_point(|&place| place < site.jet.p());
        let tape = self.first_order.get_or_init(|| self.tape.part(0..first));
        let state =
            self.strains.iter().map(|&i| site.strain[i]).chain(self.entries.iter().map(|&i| site.configuration[i]));
        let coefficients = site.coefficients.iter().zip(rates).take(self.inputs).map(|(x, rate)| [*x, *rate]);
        tape.run_rates(site.isa, state.map(|x| [x, Lanes::ZERO]).chain(coefficients), registers);
        for (&place, &output) in self.places.iter().zip(tape.outputs()) {
            sum[place] = pairwise(&sum[place], &registers[output as usize][1], |sum, rate| sum + weight * rate);
        }
    }

    fn may_be_concave(&self) -> bool {
        !self.strains.is_empty()
    }

    fn coupling(&self) -> u128 {
        self.coupling
    }

    fn lacks_energy(&self, coefficients: &[Lanes]) -> bool {
        coefficients.get(self.inputs).is_some_and(|size| *size != Lanes::ZERO)
    }

    fn is_smooth(&self) -> bool {
        self.tape.outputs().len() == self.places.len()
    }

    fn any_switch(&self, site: Site, registers: &mut [Lanes], test: &dyn Fn(&Lanes) -> bool) -> bool {
        self.load(site, registers);
        self.tape.run_lanes(site.isa, registers);
        self.tape.outputs()[self.places.len()..].iter().any(|&output| test(&registers[output as usize]))
    }
}
