//! `[rod]` and what surrounds it, as a filament in SE(3).

use super::entry::Section;
use super::parameters::refuse_columns;
use super::reader::Reader;
use super::section::Layers;
use super::{Law, Place, Rule, StatedRod, StatedTerm, Support};
use crate::error::Result;
use crate::problem::units::Quantity;
use crate::problem::{Base, Constraint, Energy, Environment, Load, Rod, Segment, Tendon, Tip};
use crate::result::{ArrowKind, POSE_COLUMNS};
use crate::terms::elastic::Elastic;
use lepage_expr::{Expr, Value};
use lepage_lie::Group;

const TABLES: [&str; 11] =
    ["parameters", "ranges", "rod", "segment", "environment", "base", "tip", "load", "tendon", "energy", "constraint"];
/// v2, u1 and u3.
const OUT_OF_PLANE: u128 = 0b101010;

impl<'g> Reader<'g> {
    pub fn rod(&mut self, root: Section) -> Result<()> {
        root.only(&TABLES)?;
        let (rod, parameters) = (root.table("rod")?.only(Rod::KEYS)?, root.table("parameters")?);
        let segments = root.tables("segment", Segment::KEYS)?;
        if !rod.is_present() && segments.is_empty() {
            return Err(root.missing("rod", "a problem needs a [rod] or a [filament]; `lepage example` shows some"));
        }
        if let Some(length) = rod.get("length").filter(|_| !segments.is_empty()) {
            return Err(length.key_error("cannot be used with [[segment]]: the segments' lengths add up to it"));
        }
        let stretches = if segments.is_empty() { vec![rod] } else { segments };
        let lengths: Vec<_> =
            stretches.iter().map(|table| table.require("length", "give a length")).collect::<Result<_>>()?;
        refuse_columns(parameters, &POSE_COLUMNS.map(str::to_owned))?;
        let lengths = self.parameters(parameters, &lengths)?;

        let (base, tip) = (root.table("base")?.only(Base::KEYS)?, root.table("tip")?.only(Tip::KEYS)?);
        self.pose(base)?;
        let origin = self.vector(base.get("position"), Quantity::LENGTH, None)?;
        let planar = rod.flag("planar")?.unwrap_or(false);
        let ends = self.ends(base, tip, origin)?;
        let is_loose = [&ends.base, &ends.tip]
            .iter()
            .all(|joint| joint.support == Support::Free)
            .then(|| ends.base.origin.clone());
        self.statement.rod = Some(StatedRod { origin, planar, ends, tendons: Vec::new() });

        let cosserat =
            rod.get("model").map(|model| model.choice(&["kirchhoff", "cosserat"])).transpose()? == Some("cosserat");
        let gravity = root.table("environment")?.only(Environment::KEYS)?.get("gravity");
        let acceleration = self.vector::<3>(gravity, Quantity::ACCELERATION, None)?;
        let (mut from, mut has_mass) = (self.zero(), false);
        for (number, (&table, length)) in stretches.iter().zip(lengths).enumerate() {
            let suffix = if stretches.len() == 1 { String::new() } else { format!(" {}", number + 1) };
            let layers = Layers { own: table, rod, along: [from, from + length] };
            self.elastic(format!("elastic{suffix}"), layers, cosserat, planar)?;
            let outline = self.outline(layers)?;
            self.show_body("rod", layers.along, self.frame(), outline);
            if let Some(mass) = self.mass_per_length(layers)? {
                let weight = [acceleration.map(|g| mass * g), [self.zero(); 3]];
                self.wrench(format!("gravity{suffix}"), Place::Span(from, from + length), weight, false);
                has_mass = true;
            }
            from = from + length;
        }
        self.show_arrow(ArrowKind::Gravity, Place::Point(self.zero()), acceleration);
        if !has_mass && acceleration.iter().any(|g| !g.is_zero()) {
            self.statement
                .notes
                .push("Gravity has no effect: the rod has no `density` or `mass_per_length`.".to_owned());
        }
        if !cosserat && stretches.iter().chain([&rod]).any(|table| table.get("axial_stiffness").is_some()) {
            self.statement.notes.push("`axial_stiffness` has no effect unless `model` is \"cosserat\".".to_owned());
        }

        self.point_load("tip load".to_owned(), tip, self.statement.length)?;
        for (number, table) in root.tables("load", Load::KEYS)?.into_iter().enumerate() {
            self.load(format!("load {}", number + 1), table)?;
        }
        if let Some(origin) = is_loose.filter(|_| self.statement.terms.iter().any(|term| term.load)) {
            return Err(
                origin.error("leaves a loaded rod that nothing holds, since the tip is free too. Clamp or pin one end")
            );
        }
        for table in root.tables("tendon", Tendon::KEYS)? {
            self.tendon(table)?;
        }
        let energies = root.tables("energy", Energy::KEYS)?;
        self.statement.state_names = self.rod_names(origin);
        let constraints = root.tables("constraint", Constraint::KEYS)?;
        if !energies.is_empty() || !constraints.is_empty() {
            let scope = self.state_scope(parameters)?;
            self.energies(&energies, &scope, false)?;
            self.constraints(&constraints, &scope)?;
        }
        Ok(())
    }

    fn pose(&mut self, base: Section) -> Result<()> {
        let rotation = base.get("rotation").map(|entry| Ok((self.rotation(entry)?, entry.origin()))).transpose()?;
        let factor = self.add_factor("R", &["v1", "v2", "v3", "u1", "u2", "u3"].map(str::to_owned), Group::se3());
        (factor.base, factor.base_origin) = rotation.unwrap_or_default();
        Ok(())
    }

    fn elastic(&mut self, name: String, layers: Layers<'_, 'g>, cosserat: bool, planar: bool) -> Result<()> {
        let curvature = layers.get("curvature");
        let [u1, u2, u3] = self.vector(curvature, Quantity::CURVATURE, Some(layers.along))?;
        if let Some(entry) = curvature.filter(|_| planar) {
            for u in [u1, u3] {
                let words = "must be zero about d1 and d3 on a planar rod, which bends about d2";
                self.demand(entry.origin(), [-(u * u), u], Rule::NotNegative, words, Some(layers.along))?;
            }
        }
        let law = self.stiffness(layers, cosserat)?;
        let reference = [self.zero(), self.zero(), self.graph.constant(1.0), u1, u2, u3];
        let coefficients = Elastic::coefficients(reference, law.a, law.k);
        self.statement.terms.push(StatedTerm {
            name,
            place: Place::Span(layers.along[0], layers.along[1]),
            formula: Elastic::formula(&coefficients, &self.statement.state.strain),
            applied: Vec::new(),
            law: Law::Native(Box::new(Elastic), coefficients),
            internal: true,
            load: false,
            references: 6,
            penalty: None,
            rigid: law.rigid | if planar { OUT_OF_PLANE } else { 0 },
        });
        Ok(())
    }

    /// What a rod's `[[energy]]` can see of the state.
    fn rod_names(&self, origin: [Expr<'g>; 3]) -> Vec<(String, Value<'g>)> {
        let state = &self.statement.state;
        let entry = |at: usize| state.entries[at].0;
        let vector = |entries: [Expr<'g>; 3]| Value::Vector(entries.to_vec());
        let mut names = vec![
            ("r".to_owned(), vector([0, 1, 2].map(|i| origin[i] + entry(9 + i)))),
            ("R".to_owned(), Value::Matrix((0..3).map(|i| (0..3).map(|j| entry(3 * i + j)).collect()).collect())),
            ("v".to_owned(), Value::Vector(state.strain[..3].to_vec())),
            ("u".to_owned(), Value::Vector(state.strain[3..].to_vec())),
        ];
        names.extend((0..3).map(|j| (format!("d{}", j + 1), vector([0, 1, 2].map(|i| entry(3 * i + j))))));
        names
    }
}
