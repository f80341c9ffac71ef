//! Shapes to start a solve from.

mod departure;
mod points;
mod polygon;
mod spin;

pub(super) use departure::Departure;

use crate::Equilibrium;
use crate::coupling::joints;
use crate::discrete::nodal::State;
use crate::discrete::setting::Setting;
use crate::error::{Error, Result};
use crate::kinematics::spatial::{POSITION, turn_between};
use crate::model::part::Part;
use crate::statement::{Statement, Support};
use crate::system::{Guess, System};
use lepage_expr::{Expr, Graph, Tape};
use lepage_lie::rotation::matrix_of_quaternion;
use nalgebra::Matrix3;
use std::collections::BTreeMap;

/// Formulas are sampled at this many steps, and points at no fewer.
const STEPS: usize = 192;

#[derive(Clone, Debug)]
enum Shape {
    Saved(Box<Equilibrium>),
    Points(Vec<[f64; 3]>),
    Strain(String),
    Strains(Vec<Vec<f64>>),
    /// As text, with the parameters at which it is in equilibrium.
    State(String, BTreeMap<String, f64>),
}

/// A shape to start from, for [`Solver::solve_from`](crate::Solver::solve_from). It need not be near equilibrium.
#[derive(Clone, Debug)]
#[must_use]
pub struct Start {
    shape: Shape,
    pub(crate) accepts_unstable: bool,
    /// How many of its modes are critical, if it is an event of a diagram.
    pub(super) critical: usize,
}

fn refuse<T>(message: impl Into<String>) -> Result<T> {
    Err(Error::bad_input(message))
}

impl Start {
    fn new(shape: Shape) -> Self {
        Self { shape, accepts_unstable: false, critical: 0 }
    }

    /// An earlier result, of the same problem or a similar one.
    pub fn from_result(result: Equilibrium) -> Self {
        Self::new(Shape::Saved(Box::new(result)))
    }

    /// Points along a rod's centreline, in lab axes, from the base to the tip. Only the directions between them count.
    ///
    /// They may be noisy and unevenly spaced: a smooth curve is fitted to them.
    pub fn from_points(points: impl Into<Vec<[f64; 3]>>) -> Self {
        Self::new(Shape::Points(points.into()))
    }

    /// A list of formulas in `s` and the parameters, such as `"[0, 3*cos(2*pi*s/L), 0]"`: a rod's `u`, or all the strains.
    pub fn from_strain(formulas: &str) -> Self {
        Self::new(Shape::Strain(formulas.to_owned()))
    }

    /// The strain at evenly spaced arc lengths, from the base to the tip: a rod's `u`, or all the strains.
    pub fn from_strains(rows: impl Into<Vec<Vec<f64>>>) -> Self {
        Self::new(Shape::Strains(rows.into()))
    }

    pub(crate) fn from_state(state: String, parameters: BTreeMap<String, f64>, critical: usize) -> Self {
        Self { shape: Shape::State(state, parameters), accepts_unstable: true, critical }
    }

    /// If it is an equilibrium of this problem: that, and its parameters.
    pub(super) fn equilibrium(&self, setting: &Setting) -> Result<Option<(State, Vec<f64>)>> {
        let Shape::State(text, named) = &self.shape else { return Ok(None) };
        let lacks = |name| {
            format!(
                "the diagram is of another problem, without a value for `{name}`. If that was set to a formula for the trace, set it so again"
            )
        };
        let value = |name| named.get(name).map_or_else(|| refuse(lacks(name)), |&value| Ok(value));
        let mut values = setting.model.names.iter().map(value).collect::<Result<Vec<_>>>()?;
        values.extend(&setting.model.defaults[values.len()..]);
        let mut setting = Setting::new(setting.model.clone(), setting.isa);
        setting.assign(&values)?;
        State::from_text(text, &setting)
            .map_or(refuse("the diagram is of another problem"), |state| Ok(Some((state, values))))
    }

    /// Asks for the equilibrium nearest to the shape, stable or not, in place of the minimum downhill from it.
    pub fn accept_unstable(self, accepts_unstable: bool) -> Self {
        Self { accepts_unstable, ..self }
    }

    /// The system holds the unloaded shape, with its supports placed for the full load.
    pub(crate) fn guesses(&self, system: &System) -> Result<Vec<Guess>> {
        let (setting, model) = (&system.setting, &*system.setting.model);
        let of_part = |(number, part): (usize, &Part)| match &self.shape {
            Shape::Saved(result) if model.is_several() => saved_part(setting, result, number),
            _ if part.is_body => Ok(Guess { strain: Vec::new(), base: Vec::new() }),
            Shape::Points(_) if model.is_several() => {
                refuse("an assembly cannot start from points; give a saved result, or a strain")
            }
            _ => self.guess(system, number),
        };
        model.parts.iter().enumerate().map(of_part).collect()
    }

    fn guess(&self, system @ System { setting, couplings, .. }: &System, part: usize) -> Result<Guess> {
        let mut freedoms = couplings.supports.iter().flat_map(|supports| supports.placement.freedoms.iter());
        let (n, is_rod) = (setting.model.multipliers.start, setting.model.rod.is_some());
        let has_hinged_base = joints::stated(setting).first().is_some_and(|own| own.joint.support != Support::Clamped);
        let mut guess = match &self.shape {
            _ if !setting.model.tubes().is_empty() => {
                return refuse("tubes cannot start from a shape; `batch --warm` follows a branch");
            }
            Shape::Saved(result) => saved(setting, result)?,
            Shape::Points(points) if is_rod => {
                let (mut guess, ends) = points::guess(
                    setting,
                    points,
                    freedoms.any(|freedom| freedom[3..6] != [0.0; 3]) || has_hinged_base,
                )?;
                spin::add(system, &mut guess, ends);
                guess
            }
            Shape::Points(_) => return refuse("only a rod can start from points; give a filament its strain"),
            Shape::Strain(text) => Guess { strain: sampled(setting, part, text)?, base: Vec::new() },
            Shape::Strains(rows) => Guess { strain: rows.clone(), base: Vec::new() },
            Shape::State(..) => return refuse("a point of a diagram is no guess"),
        };
        for strain in guess.strain.iter_mut().filter(|strain| is_rod && strain.len() == 3) {
            strain.splice(..0, [0.0, 0.0, 1.0]);
        }
        // A rod's further fields are at rest, unless the start says otherwise.
        guess.strain.iter_mut().filter(|strain| is_rod && strain.len() == 6).for_each(|strain| strain.resize(n, 0.0));
        if guess.strain.len() < 2 || guess.strain.iter().any(|strain| strain.len() != n) {
            return refuse(format!(
                "the start must give {}{n} strains, at two places at least",
                if is_rod { "3 or " } else { "" }
            ));
        } else if !guess.strain.iter().flatten().chain(&guess.base).all(|x| x.is_finite()) {
            return refuse("the start is not finite everywhere");
        }
        Ok(guess)
    }
}

fn base_orientation(setting: &Setting, first: usize) -> Matrix3<f64> {
    Matrix3::from_row_slice(&setting.base[first..][..9])
}

fn saved(setting: &Setting, result: &Equilibrium) -> Result<Guess> {
    let mut guess = Guess { strain: vec![Vec::new(); result.s.len()], base: Vec::new() };
    let other_kind = || Error::bad_input("the saved result is of another kind of problem");
    if let Some(rod) = &setting.model.rod {
        let (position, &quaternion) = result.position.first().zip(result.quaternion.first()).ok_or_else(other_kind)?;
        let turn =
            turn_between(base_orientation(setting, 0), Matrix3::from(matrix_of_quaternion(quaternion)).transpose());
        guess.base.extend(
            (0..3)
                .map(|i| position[i] - setting.uniform[rod.origin[i]] - setting.base[POSITION + i])
                .chain(turn.iter().copied()),
        );
        guess.strain = result.strain.iter().map(|strain| strain.to_vec()).collect();
    }
    for factor in setting.model.declared_factors() {
        let own = result.factors.get(&factor.name).ok_or_else(other_kind)?;
        guess.strain.iter_mut().zip(&own.strain).for_each(|(strain, entries)| strain.extend(entries.to_vec()));
        // A free base sets out from the identity.
        let (q, m) = (
            own.configuration.first().map(|q| q.to_vec()).filter(|q| q.len() == factor.entry_names.len()),
            factor.group.size(),
        );
        let motion = q.and_then(|q| match factor.group.kind() {
            _ if !factor.shape.is_matrix() => Some(q),
            lepage_lie::Kind::Se3 => Some(
                [q[3], q[7], q[11]]
                    .into_iter()
                    .chain(turn_between(Matrix3::identity(), Matrix3::from_fn(|i, j| q[4 * i + j])).iter().copied())
                    .collect(),
            ),
            _ => factor.group.log(&lepage_lie::Square::from_rows(m, &q)).map(|xi| xi.to_vec()),
        });
        guess.base.extend(motion.unwrap_or_else(|| vec![0.0; factor.strain.len()]));
    }
    Ok(guess)
}

/// A rod or a body of an assembly.
fn saved_part(setting: &Setting, result: &Equilibrium, part: usize) -> Result<Guess> {
    let name = &setting.model.parts[part].name;
    let found = match setting.model.parts[part].is_body {
        true => result.bodies.iter().find(|own| own.name == *name).map(|own| (own.position, own.quaternion, &[][..])),
        false => result
            .rods
            .iter()
            .find(|own| own.name == *name && own.strain.len() > 1)
            .and_then(|own| Some((*own.position.first()?, *own.quaternion.first()?, &own.strain[..]))),
    };
    let Some((position, quaternion, strain)) = found else {
        return refuse(format!("the saved result is of another problem: it has no part `{name}`"));
    };
    let first = part * setting.model.width;
    let turn =
        turn_between(base_orientation(setting, first), Matrix3::from(matrix_of_quaternion(quaternion)).transpose());
    let base: Vec<f64> =
        (0..3).map(|i| position[i] - setting.base[first + POSITION + i]).chain(turn.iter().copied()).collect();
    match strain.iter().flatten().chain(&base).all(|x| x.is_finite()) {
        true => Ok(Guess { strain: strain.iter().map(|own| own.to_vec()).collect(), base }),
        false => refuse("the start is not finite everywhere"),
    }
}

fn sampled(setting: &Setting, part: usize, text: &str) -> Result<Vec<Vec<f64>>> {
    let graph = Graph::new();
    let mut statement = Statement::read_as(&graph, &setting.model.problem, crate::statement::Variant::AsWritten)?;
    if !statement.scope.has("L") {
        statement.scope.define("L", statement.parts[part].length);
    }
    let value =
        statement.scope.parse(text).or_else(|error| statement.scope.parse(&format!("[{text}]")).map_err(|_| error));
    let formulas =
        value.map_err(|error| Error::bad_input(format!("the strain to start from cannot be read: {error}")))?.entries();
    let inputs: Vec<Expr> =
        statement.parameters.iter().map(|parameter| parameter.variable).chain([statement.s]).collect();
    let tape = Tape::compile(&inputs, &formulas);
    Ok((0..=STEPS)
        .map(|i| {
            tape.evaluate(&[&setting.parameters[..], &[setting.length_of(part) * i as f64 / STEPS as f64]].concat())
        })
        .collect())
}
