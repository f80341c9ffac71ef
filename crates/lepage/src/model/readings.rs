//! Formulas that are read off a solution, and take no part in finding it.

use super::Entries;
use super::field::{Slot, Slots};
use super::steepness::is_steep;
use crate::error::{Error, Origin, Result, brief};
use crate::statement::{Aspect, Place, StatedReading, Statement, entry_names};
use lepage_expr::simd::{Isa, LANES, Lanes};
use lepage_expr::{Binary, Expr, Tape, Unary, Value, View};
use std::collections::HashMap;
use std::sync::Arc;

/// Its nodes are within about a thousandth of the length of any place.
const STEEP_PANEL: f64 = 0.015;

/// The state at one point.
#[derive(Clone, Debug, Default)]
pub struct Sample {
    pub s: f64,
    pub configuration: Vec<f64>,
    pub strain: Vec<f64>,
    pub momentum: Vec<f64>,
    pub stress: Vec<f64>,
    pub hamiltonian: f64,
    /// For each constraint on the configuration, what the solver's momentum holds beyond the true one, in lab axes.
    pub excess: Vec<Vec<f64>>,
    /// Of each tendon; zero beyond its end.
    pub tensions: Vec<f64>,
    /// The entries of the problem's integrals, if they have been worked out.
    pub integrals: Vec<f64>,
    /// The link, the twist and the writhe of the whole rod, if an output reads them.
    pub topology: [f64; 3],
}

/// A tape that takes all that is known at a sample.
pub struct Probe {
    tape: Tape,
    /// How many momenta or stresses, integrals and numbers of the topology it takes.
    counts: [usize; 3],
    /// Where the entries that it takes lie in a configuration.
    places: Vec<usize>,
    /// The numbers of the inputs that its formulas hold.
    read: Vec<usize>,
    /// Whether it reads a momentum, a stress or a multiplier, which are dear to sample.
    pub reads_forces: bool,
    pub reads_topology: bool,
}

/// The variables of the momenta, the stresses and the multipliers.
fn forces<'g>(statement: &Statement<'g>) -> Vec<Expr<'g>> {
    let multipliers = &statement.state.strain[statement.state.strain.len() - statement.multipliers..];
    [multipliers, &statement.readings.momentum, &statement.readings.stress].concat()
}

/// The variables whose rates are not known, and for each integral whether its own are.
///
/// Those of an integral are not if it reads a force, or if its integrand may jump with the state: the motion of a jump
/// adds to them. One in `s` alone is on a break, which moves with it.
fn without_rates<'g>(statement: &Statement<'g>) -> (Vec<Expr<'g>>, Vec<bool>) {
    let varying = [statement.state.variables(), statement.readings.variables()].concat();
    let may_jump = |part: &Expr<'g>| match part.view() {
        View::Unary(Unary::Steps(_), _) => part.graph().has_steps_in(*part, &varying),
        View::Unary(Unary::Sign, _) | View::Binary(Binary::Atan2, ..) => part.depends_on(&varying),
        _ => false,
    };
    let (mut unknown, mut have_rates) = ([forces(statement), statement.readings.topology.clone()].concat(), Vec::new());
    for integral in &statement.readings.integrals {
        let parts = Expr::subexpressions(&integral.rate.value.entries(), &[]);
        let has_rates = !parts.iter().any(|part| unknown.contains(part) || may_jump(part));
        have_rates.push(has_rates);
        unknown.extend(integral.variables.iter().filter(|_| !has_rates));
    }
    (unknown, have_rates)
}

/// From the entries of a configuration and its motion `ζ`, to the rates of those entries.
fn entry_rates(statement: &Statement) -> Tape {
    let (graph, state) = (statement.s.graph(), &statement.state);
    let zeta: Vec<Expr> = state.frame.iter().map(|_| graph.variable("zeta")).collect();
    let mut rates: HashMap<Expr, Vec<Expr>> = HashMap::new();
    for (field, &zeta) in state.frame.iter().zip(&zeta) {
        field.iter().for_each(|&(entry, rate)| rates.entry(entry).or_default().push(rate * zeta));
    }
    let entries: Vec<Expr> = state.entries.iter().map(|entry| entry.0).collect();
    let outputs: Vec<Expr> = entries.iter().map(|entry| graph.sum(rates.remove(entry).unwrap_or_default())).collect();
    Tape::compile(&[entries, zeta].concat(), &outputs)
}

impl Probe {
    fn compile<'g>(formulas: &[Expr<'g>], statement: &Statement<'g>) -> Self {
        let (parameters, late) = (statement.parameters.iter().map(|own| own.variable), statement.readings.variables());
        let conjugates = statement.readings.stress.len();
        let topology = &statement.readings.topology;
        let counts = [conjugates, late.len() - 2 * conjugates, topology.len()];
        let inputs: Vec<Expr> = parameters
            .chain([statement.s])
            .chain(statement.state.variables())
            .chain(late)
            .chain(topology.clone())
            .collect();
        let places = statement.state.entries.iter().map(|entry| entry.1).collect();
        let forces = forces(statement);
        let reads_forces = formulas.iter().any(|formula| formula.depends_on(&forces));
        let reads_topology = formulas.iter().any(|formula| formula.depends_on(topology));
        let parts = Expr::subexpressions(formulas, &inputs);
        let read = (0..inputs.len()).filter(|&i| parts.binary_search(&inputs[i]).is_ok()).collect();
        Self { tape: Tape::compile(&inputs, formulas), counts, places, read, reads_forces, reads_topology }
    }

    /// The parameters that its formulas hold, among so many.
    pub fn parameters(&self, count: usize) -> &[usize] {
        &self.read[..self.read.partition_point(|&own| own < count)]
    }

    /// One of its inputs. Integrals that the sample does not have yet count as zero.
    #[inline(always)]
    fn input(&self, parameters: &[f64], sample: &Sample, number: usize) -> f64 {
        let ([conjugates, integrals, _], state) = (self.counts, parameters.len() + 1);
        match (number.checked_sub(state), number.checked_sub(state + sample.strain.len() + self.places.len())) {
            (None, _) => parameters.get(number).copied().unwrap_or(sample.s),
            (Some(k), None) if k < sample.strain.len() => sample.strain[k],
            (Some(k), None) => sample.configuration[self.places[k - sample.strain.len()]],
            (_, Some(k)) if k < conjugates => sample.momentum[k],
            (_, Some(k)) if k < 2 * conjugates => sample.stress[k - conjugates],
            (_, Some(k)) if k < 2 * conjugates + integrals => {
                sample.integrals.get(k - 2 * conjugates).copied().unwrap_or(0.0)
            }
            (_, Some(k)) => sample.topology[k - 2 * conjugates - integrals],
        }
    }

    pub fn evaluate<'a>(&self, parameters: &[f64], sample: &Sample, room: &'a mut Vec<f64>) -> &'a [f64] {
        room.resize(self.tape.registers() + self.tape.outputs().len(), 0.0);
        let (registers, outputs) = room.split_at_mut(self.tape.registers());
        self.read.iter().for_each(|&i| registers[i] = self.input(parameters, sample, i));
        self.tape.run(registers);
        outputs.iter_mut().zip(self.tape.outputs()).for_each(|(output, &own)| *output = registers[own as usize]);
        outputs
    }

    /// The same at eight samples, one to a lane.
    pub fn evaluate_each<'a>(
        &'a self,
        isa: Isa,
        parameters: &[f64],
        samples: &[Sample; LANES],
        room: &'a mut Vec<Lanes>,
    ) -> impl Iterator<Item = &'a Lanes> {
        self.run_lanes(isa, room, move |i| Lanes(samples.each_ref().map(|own| self.input(parameters, own, i))))
    }

    fn run_lanes<'a, Input: Fn(usize) -> Lanes>(
        &'a self,
        isa: Isa,
        room: &'a mut Vec<Lanes>,
        input: Input,
    ) -> impl Iterator<Item = &'a Lanes> + use<'a, Input> {
        room.resize(room.len().max(self.tape.registers()), Lanes::ZERO);
        self.read.iter().for_each(|&i| room[i] = input(i));
        self.tape.run_lanes(isa, room);
        let registers = &room[..];
        self.tape.outputs().iter().map(move |&output| &registers[output as usize])
    }

    /// The same at the nodes of an element, for formulas that read no force and no integral.
    pub fn evaluate_lanes<'a>(
        &'a self,
        isa: Isa,
        parameters: &[f64],
        (s, strain, configuration): (Lanes, &[Lanes], &[Lanes]),
        room: &'a mut Vec<Lanes>,
    ) -> impl Iterator<Item = &'a Lanes> {
        self.run_lanes(isa, room, move |i| match i.checked_sub(parameters.len()) {
            None => Lanes::splat(parameters[i]),
            Some(0) => s,
            Some(k) if k <= strain.len() => strain[k - 1],
            Some(k) => configuration[self.places[k - 1 - strain.len()]],
        })
    }

    /// The rates of its formulas, from a sample and its rate, as a `parameter` grows. Forces count as fixed.
    pub fn rates<'a>(
        &'a self,
        parameters: &[f64],
        parameter: Option<usize>,
        state: [&Sample; 2],
        registers: &'a mut Vec<[f64; 2]>,
    ) -> impl Iterator<Item = f64> + use<'a> {
        let ([conjugates, integrals, topology], sample) = (self.counts, state[0]);
        let parameters = parameters.iter().enumerate().map(|(i, &value)| [value, f64::from(Some(i) == parameter)]);
        let mut inputs: Vec<[f64; 2]> = parameters.chain([state.map(|own| own.s)]).collect();
        inputs.extend((0..sample.strain.len()).map(|i| state.map(|own| own.strain[i])));
        inputs.extend(self.places.iter().map(|&at| state.map(|own| own.configuration[at])));
        inputs.extend(sample.momentum[..conjugates].iter().chain(&sample.stress[..conjugates]).map(|&x| [x, 0.0]));
        inputs.extend((0..integrals).map(|i| state.map(|own| own.integrals.get(i).copied().unwrap_or(0.0))));
        inputs.extend(sample.topology[..topology].iter().map(|&x| [x, 0.0]));
        self.tape.rates(inputs, registers)
    }
}

/// Something to draw.
pub struct Feature {
    pub name: String,
    pub aspect: Aspect,
    pub place: Place<Slot>,
    pub probe: Probe,
}

/// A formula with a name.
pub struct Reading {
    pub name: String,
    /// What tables call its entries.
    pub columns: Vec<String>,
    pub origin: Origin,
    /// The length of a row, for a matrix.
    row: Option<usize>,
    /// The problem's text, for the line of a fault.
    text: Option<Arc<str>>,
    pub probe: Probe,
    /// Whether the rates of all that it reads are known.
    pub has_rates: bool,
    /// For the rate of an integral that may have a narrow feature: the formulas of the state in which it has corners, and
    /// their values there.
    pub steep: Option<(Probe, Vec<Vec<f64>>)>,
}

impl Reading {
    fn compile<'g>(
        stated: &StatedReading<'g>,
        statement: &Statement<'g>,
        unknown: &[Expr<'g>],
        text: &Option<Arc<str>>,
    ) -> Self {
        Self {
            has_rates: !stated.value.entries().iter().any(|formula| formula.depends_on(unknown)),
            steep: None,
            name: stated.name.clone(),
            columns: entry_names(&stated.name, &stated.value),
            origin: stated.origin.clone(),
            text: text.clone(),
            row: if let Value::Matrix(rows) = &stated.value { Some(rows[0].len()) } else { None },
            probe: Probe::compile(&stated.value.entries(), statement),
        }
    }

    pub fn evaluate<'a>(&self, parameters: &[f64], sample: &Sample, room: &'a mut Vec<f64>) -> Result<&'a [f64]> {
        Some(self.probe.evaluate(parameters, sample, room))
            .filter(|numbers| numbers.iter().all(|x| x.is_finite()))
            .ok_or_else(|| self.undefined_at(sample))
    }

    pub fn undefined_at(&self, sample: &Sample) -> crate::Error {
        self.fault(format!("is not finite at s = {}", brief(sample.s)))
    }

    pub fn fault(&self, words: String) -> crate::Error {
        self.origin.error(words).located(self.text.as_deref())
    }

    pub fn show(&self, numbers: &[f64]) -> Entries {
        Entries::shaped(numbers, self.row)
    }
}

pub struct Sensor {
    pub reading: Reading,
    pub at: Slot,
    /// Whether it reads only the strain and the configuration there.
    pub is_local: bool,
}

pub struct Strand {
    pub name: String,
    pub position: Reading,
    pub rotation: Reading,
    pub force: Option<Reading>,
    pub moment: Option<Reading>,
    pub stress: Vec<Reading>,
}

pub struct Readings {
    pub features: Vec<Feature>,
    /// The rates.
    pub integrals: Vec<Reading>,
    /// The values of all the integrals at the base.
    pub bases: Vec<Slot>,
    pub outputs: Vec<Reading>,
    pub sensors: Vec<Sensor>,
    pub strands: Vec<Strand>,
    /// The position and the rotation of a filament's first factor that has them.
    factor_pose: Option<[Reading; 2]>,
    /// For a filament or for sensors: from the entries of a configuration and its motion `ζ`, to the rates of those entries.
    pub entry_rates: Tape,
}

impl Readings {
    pub fn compile<'g>(
        statement: &Statement<'g>,
        factor_pose: Option<&[StatedReading<'g>; 2]>,
        slots: &mut Slots<'g>,
        text: &Option<Arc<str>>,
    ) -> Self {
        let (unknown, have_rates) = without_rates(statement);
        let (stated, reading) =
            (&statement.readings, |own: &StatedReading<'g>| Reading::compile(own, statement, &unknown, text));
        let features = statement.features.iter().map(|own| Feature {
            name: own.name.clone(),
            aspect: own.aspect,
            place: own.place.map(|at| slots.of(at)),
            probe: Probe::compile(&own.formulas, statement),
        });
        let strands = stated.strands.iter().map(|own| Strand {
            name: own.name.clone(),
            position: reading(&own.position),
            rotation: reading(&own.rotation),
            force: own.force.as_ref().map(reading),
            moment: own.moment.as_ref().map(reading),
            stress: own.stress.iter().map(reading).collect(),
        });
        let integrals = stated.integrals.iter().zip(have_rates);
        let state = [statement.state.variables(), stated.variables()].concat();
        let afar = [stated.variables(), unknown.clone()].concat();
        let steep = |rate: &StatedReading<'g>| {
            let (arguments, breaks): (Vec<Expr>, _) =
                Expr::breaks(&rate.value.entries()).into_iter().filter(|own| own.0.depends_on(&state)).unzip();
            let is_steep = !arguments.is_empty() || is_steep(&rate.value.entries(), statement, &[statement.s]);
            is_steep.then(|| (Probe::compile(&arguments, statement), breaks))
        };
        Self {
            features: features.collect(),
            integrals: integrals
                .map(|(own, has_rates)| Reading { has_rates, steep: steep(&own.rate), ..reading(&own.rate) })
                .collect(),
            bases: stated.integrals.iter().flat_map(|own| &own.base).map(|&x| slots.of(x)).collect(),
            outputs: stated.outputs.iter().map(reading).collect(),
            sensors: stated
                .sensors
                .iter()
                .map(|(own, at)| Sensor {
                    reading: reading(own),
                    at: slots.of(*at),
                    is_local: !own.value.entries().iter().any(|own| own.depends_on(&afar)),
                })
                .collect(),
            strands: strands.collect(),
            factor_pose: factor_pose.map(|pose| pose.each_ref().map(reading)),
            entry_rates: if statement.rod.is_none() || !stated.sensors.is_empty() {
                entry_rates(statement)
            } else {
                Tape::default()
            },
        }
    }

    /// A filament's position and rotation: those of its first strand, or else of its first factor that has them.
    pub fn pose(&self) -> Result<[&Reading; 2]> {
        let of_strand = self.strands.first().map(|strand| [&strand.position, &strand.rotation]);
        of_strand.or(self.factor_pose.as_ref().map(<[_; 2]>::each_ref)).ok_or_else(|| {
            Error::bad_input(
                "the filament has no pose: add a [[strand]] with a `position` and a `rotation`, or a factor SE(3), \
                 SE(2), SO(3), or R(n) with n up to 3",
            )
        })
    }

    /// The same, if their rates are known.
    pub fn pose_with_rates(&self) -> Result<[&Reading; 2]> {
        let pose = self.pose()?;
        let words = "has no derivative, since it reads a momentum, a stress, a multiplier, or an integral of one of \
                     these or of something that may jump. Put another strand first";
        pose.iter().find(|own| !own.has_rates).map_or(Ok(pose), |own| Err(own.fault(words.to_owned())))
    }

    /// The longest panel that an integral may start with, over the length.
    pub fn longest_panel(&self) -> f64 {
        if self.integrals.iter().any(|own| own.steep.is_some()) { STEEP_PANEL } else { f64::INFINITY }
    }

    /// What tables call the entries of the integrals, and then those of the outputs.
    pub fn columns(&self) -> impl Iterator<Item = &String> {
        self.integrals.iter().chain(&self.outputs).flat_map(|reading| &reading.columns)
    }
}
