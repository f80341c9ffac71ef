//! `[[factor]]`: the groups of a filament, and further fields on a rod.

use super::entry::{Entry, Section};
use super::formulas::numbered;
use super::parameters::refuse_columns;
use super::reader::{Reader, component};
use super::{POSE_COLUMNS, StatedFactor, Statement, entry_names};
use crate::error::{Origin, Result};
use crate::kinematics;
use crate::problem::Factor;
use crate::problem::units::Quantity;
use lepage_expr::{Expr, Scope, Value, is_builtin};
use lepage_lie::{Group, Kind, Matrix};

pub const MAX_DIMENSION: usize = 128;
const MAX_GENERATOR_SIZE: usize = 32;

impl<'g> Reader<'g> {
    /// Adds them to the group, and their names to those of the state.
    pub fn factors(&mut self, root: Section) -> Result<()> {
        let first = self.statement.factors.len();
        let mut names = Vec::new();
        for table in root.tables("factor", Factor::KEYS)? {
            let entries = [
                table.require("name", "give the name that formulas use for the configuration")?,
                table.require("strain", "give the name that formulas use for the strain")?,
            ];
            let own = [entries[0].name()?, entries[1].name()?];
            let copies = self.for_copies(table, |reader, copy| reader.factor(table, own.map(|x| numbered(x, copy))))?;
            for (i, entry) in entries.into_iter().enumerate() {
                let (name, mut scope) = (own[i], Scope::new(self.graph));
                match table.get("copies") {
                    Some(_) => scope.define_copies(name, copies.iter().map(|copy| copy[i].clone()).collect()),
                    None => scope.define(name, copies[0][i].clone()),
                }
                let is_taken = is_builtin(name) || ["s", "L"].contains(&name) || self.statement.state_scope.has(name);
                let columns = || copies.iter().flat_map(|copy| entry_names(name, &copy[0]));
                if i == 0 && self.statement.rod.is_some() && columns().any(|own| POSE_COLUMNS.contains(&own.as_str())) {
                    return Err(entry.error(format!("is `{name}`, which a column of the rod's pose has. Rename it")));
                } else if is_taken || names.iter().any(|&other| scope.has(other)) {
                    return Err(entry.error(format!("is `{name}`, which formulas already use for something else")));
                }
                self.statement.state_scope.extend(&scope);
                names.push(name);
            }
        }

        self.statement.declared = first..self.statement.factors.len();
        let columns = self.statement.factors[first..].iter().flat_map(|own| entry_names(&own.name, &own.value));
        refuse_columns(root.table("parameters")?, &columns.collect::<Vec<_>>())
    }

    /// Adds a factor, and returns the values of its configuration and of its strain.
    fn factor(&mut self, table: Section, [name, strain_name]: [String; 2]) -> Result<[Value<'g>; 2]> {
        table.either(&["group"], &["generators"])?;
        let group = match table.get("generators") {
            Some(entry) => self.generated(entry)?,
            None => named_group(table.require("group", "give a group such as \"SO(3)\", or generators")?)?,
        };
        let (first, n) = (self.statement.state.strain.len(), group.dim());
        if first + n > MAX_DIMENSION {
            return Err(table
                .require("name", "")?
                .error(format!("takes the group's dimension past the limit of {MAX_DIMENSION}")));
        }
        let held = |key: &str| table.get(key).filter(|entry| entry.text() != Some("free"));
        let [base, tip] = ["base", "tip"].map(|key| held(key).map(|entry| self.element(entry, &group)).transpose());
        let (base, tip) = (base?.unwrap_or_default(), tip?);
        let strain_names: Vec<String> =
            (1..=n).map(|i| if n == 1 { strain_name.clone() } else { component(&strain_name, i) }).collect();
        let factor = self.add_factor(&name, None, &strain_names, group);
        (factor.strain_name, factor.base) = (strain_name, base);
        (factor.tip, factor.base_is_free) = (tip, table.get("base").is_some() && held("base").is_none());
        [factor.base_origin, factor.tip_origin] =
            ["base", "tip"].map(|key| table.get(key).map(Entry::origin).unwrap_or_default());
        let value = factor.value.clone();
        let strain = &self.statement.state.strain[first..];
        Ok([value, if n == 1 { strain[0].into() } else { Value::Vector(strain.to_vec()) }])
    }

    /// Adds a factor to the group, at the identity. An SE(3) factor's `position` may have a name of its own.
    pub fn add_factor(
        &mut self,
        name: &str,
        position: Option<&str>,
        strain_names: &[String],
        group: Group,
    ) -> &mut StatedFactor<'g> {
        let (graph, kinematics, m) = (self.graph, kinematics::of(&group), group.size());
        let entry = |i: usize, j: usize| graph.variable(&format!("{name}[{},{}]", i + 1, j + 1));
        let square = |size: usize| (0..size * size).map(|at| entry(at / size, at % size)).collect::<Vec<_>>();
        let rows = |entries: &[Expr<'g>], size: usize| entries.chunks(size).map(<[_]>::to_vec).collect::<Vec<_>>();
        let (entries, value) = match group.kind() {
            Kind::So2 | Kind::Translations if group.dim() == 1 => {
                let x = graph.variable(name);
                (vec![x], x.into())
            }
            Kind::Translations => {
                let entries: Vec<Expr> = (1..m).map(|i| graph.variable(&component(name, i))).collect();
                (entries.clone(), Value::Vector(entries))
            }
            Kind::Se3 => {
                let position = [0, 1, 2]
                    .map(|i| position.map_or_else(|| entry(i, 3), |own| graph.variable(&component(own, i + 1))));
                let rotation = square(3);
                let mut matrix = rows(&rotation, 3);
                matrix.iter_mut().zip(position).for_each(|(row, x)| row.push(x));
                matrix.push([0.0, 0.0, 0.0, 1.0].map(|x| graph.constant(x)).to_vec());
                ([&rotation[..], &position].concat(), Value::Matrix(matrix))
            }
            _ => {
                let mut entries = square(m);
                if group.kind() == Kind::Se2 {
                    entries[6..].copy_from_slice(&[0.0, 0.0, 1.0].map(|x| graph.constant(x)));
                }
                (entries.clone(), Value::Matrix(rows(&entries, m)))
            }
        };
        let Statement { state, factors, .. } = &mut self.statement;
        let first: usize = factors.iter().map(|factor| factor.kinematics.width()).sum();
        state.strain.extend(strain_names.iter().map(|name| graph.variable(name)));
        state.entries.extend(entries.iter().copied().zip(first..).filter(|entry| entry.0.as_constant().is_none()));
        for direction in 0..group.dim() {
            let rates = entries.iter().copied().zip(kinematics.frame(&entries, direction));
            state.frame.push(rates.filter(|rate| !rate.1.is_zero()).collect());
        }
        let (name, strain_name) = (name.to_owned(), String::new());
        factors.push(StatedFactor {
            name,
            strain_name,
            group,
            kinematics,
            value,
            base: Vec::new(),
            base_origin: Origin::default(),
            base_is_free: false,
            tip: None,
            tip_origin: Origin::default(),
        });
        let last = factors.len() - 1;
        &mut factors[last]
    }

    fn generated(&mut self, entry: Entry) -> Result<Group> {
        let matrices = entry.items().ok_or_else(|| entry.mismatch("a list of matrices"))?;
        if matrices.len() > MAX_DIMENSION {
            return Err(entry.error(format!("holds more than the limit of {MAX_DIMENSION} matrices")));
        }
        let mut generators = Vec::new();
        for matrix in matrices {
            let Value::Matrix(rows) = self.value(matrix, Quantity::ANY, None)? else {
                return Err(matrix.error("must hold matrices, each a list of rows"));
            };
            if rows.len() > MAX_GENERATOR_SIZE {
                return Err(matrix.error(format!("holds a matrix of more than the limit of {MAX_GENERATOR_SIZE} rows")));
            }
            let numbers: Option<Vec<f64>> = rows.iter().flatten().map(|x| x.as_constant()).collect();
            let numbers = numbers.ok_or_else(|| matrix.error("cannot depend on parameters"))?;
            generators.push(Matrix::from_row_slice(rows.len(), rows[0].len(), &numbers));
        }
        Group::from_generators(generators).map_err(|cause| entry.error(format!("do not make a group: {cause}")))
    }

    /// The numbers of an element, written as formulas see it. A rotation may also be a rotation vector.
    fn element(&mut self, entry: Entry, group: &Group) -> Result<Vec<Expr<'g>>> {
        if entry.text() == Some("identity") {
            return Ok(Vec::new());
        }
        let (n, m) = (group.dim(), group.size());
        let expected = match group.kind() {
            Kind::So3 => return self.rotation(entry),
            Kind::So2 | Kind::Translations if n == 1 => "a number".to_owned(),
            Kind::Translations => format!("a vector of {n}"),
            _ => format!("a {m}x{m} matrix"),
        };
        match self.value(entry, Quantity::ANY, None)? {
            value if value.describe() == expected => Ok(value.entries()),
            other => Err(entry.error(format!("must be {expected}, but is {}", other.describe()))),
        }
    }
}

fn named_group(entry: Entry) -> Result<Group> {
    let name = entry.text().unwrap_or_default().to_uppercase().replace(['(', ')', '^', ' '], "");
    let dimension = name.strip_prefix('R').and_then(|n| n.parse().ok()).filter(|n| (1..=MAX_DIMENSION).contains(n));
    match (name.as_str(), dimension.map(Group::translations)) {
        ("SO2", _) => Ok(Group::so2()),
        ("SO3", _) => Ok(Group::so3()),
        ("SE2", _) => Ok(Group::se2()),
        ("SE3", _) => Ok(Group::se3()),
        (_, Some(Ok(group))) => Ok(group),
        _ => Err(entry.error(format!(
            "must be \"SO(2)\", \"SO(3)\", \"SE(2)\", \"SE(3)\" or \"R(n)\" with n from 1 to {MAX_DIMENSION}; \
             give any other group by its `generators`"
        ))),
    }
}
