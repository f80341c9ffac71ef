//! The supports of `[base]` and `[tip]`.

use super::Rule;
use super::entry::Section;
use super::reader::Reader;
use crate::error::{Origin, Result};
use crate::problem::units::Quantity;
use lepage_expr::{Expr, dot};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Support {
    Free,
    Clamped,
    Pinned,
    Hinged,
    /// A tip that is joined to the base.
    Ring,
}

/// The support of one end of a rod.
#[derive(Clone, Debug)]
pub struct Joint<T> {
    pub support: Support,
    /// A hinge's, in lab axes.
    pub axis: [T; 3],
    pub slide: Option<[T; 3]>,
    pub origin: Origin,
}

/// Both ends of a rod.
#[derive(Clone, Debug)]
pub struct Ends<T> {
    pub base: Joint<T>,
    pub tip: Joint<T>,
    /// Where the tip is held, relative to the base.
    pub position: Option<[T; 3]>,
    pub position_origin: Origin,
    /// A rotation vector or a matrix; empty if `turn` gives the orientation.
    pub rotation: Vec<T>,
    pub turn: [T; 3],
    pub twist: T,
    pub rotation_origin: Origin,
}

impl<T: Copy> Joint<T> {
    pub fn map<U>(self, f: &mut impl FnMut(T) -> U) -> Joint<U> {
        Joint {
            support: self.support,
            axis: self.axis.map(&mut *f),
            slide: self.slide.map(|slide| slide.map(f)),
            origin: self.origin,
        }
    }
}

impl<T: Copy> Ends<T> {
    pub fn is_cantilever(&self) -> bool {
        (self.base.support, self.tip.support) == (Support::Clamped, Support::Free) && self.base.slide.is_none()
    }

    pub fn map<U>(self, mut f: impl FnMut(T) -> U) -> Ends<U> {
        Ends {
            base: self.base.map(&mut f),
            tip: self.tip.map(&mut f),
            position: self.position.map(|position| position.map(&mut f)),
            position_origin: self.position_origin,
            rotation: self.rotation.into_iter().map(&mut f).collect(),
            turn: self.turn.map(&mut f),
            twist: f(self.twist),
            rotation_origin: self.rotation_origin,
        }
    }
}

impl<'g> Reader<'g> {
    pub fn direction(&mut self, table: Section, key: &str) -> Result<Option<[Expr<'g>; 3]>> {
        let Some(entry) = table.get(key) else { return Ok(None) };
        let direction = self.vector(Some(entry), Quantity::ANY, None)?;
        let size = dot(&direction, &direction).sqrt();
        self.demand(entry.origin(), [size; 2], Rule::Positive, "is a direction, so its length must be positive", None)?;
        Ok(Some(direction.map(|x| x / size)))
    }

    pub fn joint(&mut self, table: Section, words: &[&'static str]) -> Result<Joint<Expr<'g>>> {
        let support = match table.get("support").map_or(Ok(words[0]), |entry| entry.choice(words))? {
            "free" => Support::Free,
            "clamped" => Support::Clamped,
            "pinned" => Support::Pinned,
            "hinged" => Support::Hinged,
            _ => Support::Ring,
        };
        let is_tip = ["tip", "support"].contains(&table.name);
        let unused: &[&str] = match support {
            Support::Free if is_tip => &["axis", "slide", "position", "rotation", "turn", "twist"],
            Support::Free => &["axis", "slide"],
            Support::Pinned if is_tip => &["axis", "rotation", "turn", "twist"],
            Support::Ring => &["axis", "slide", "position", "rotation", "turn"],
            Support::Hinged => &[],
            _ => &["axis"],
        };
        if let Some(entry) = table.any(unused) {
            let name = format!("{support:?}").to_lowercase();
            return Err(entry.key_error(format!(
                "has no meaning on a {name} {}: remove it, or choose another `support`",
                table.name
            )));
        }
        if support == Support::Hinged {
            table.require("axis", "give the direction that the hinge turns about, in lab axes")?;
        }
        let axis = self.direction(table, "axis")?.unwrap_or([self.zero(); 3]);
        let origin = table
            .get("support")
            .map_or(Origin { key: Some(format!("{}.support", table.name)), span: None }, |entry| entry.origin());
        Ok(Joint { support, axis, slide: self.direction(table, "slide")?, origin })
    }

    /// Those of a cantilever.
    pub fn no_ends(&self) -> Ends<Expr<'g>> {
        let (zero, origin) = (self.zero(), Origin::default);
        let [base, tip] = [Support::Clamped, Support::Free].map(|support| Joint {
            support,
            axis: [zero; 3],
            slide: None,
            origin: origin(),
        });
        let (position_origin, rotation_origin) = (origin(), origin());
        Ends {
            base,
            tip,
            position: None,
            position_origin,
            rotation: Vec::new(),
            turn: [zero; 3],
            twist: zero,
            rotation_origin,
        }
    }

    pub fn ends(&mut self, base: Section, tip: Section, origin: [Expr<'g>; 3]) -> Result<Ends<Expr<'g>>> {
        if let Some(entry) = [base, tip].iter().find_map(|end| end.any(&["on", "at"])) {
            return Err(entry.key_error("needs an assembly, whose rods are each headed [[rod]]"));
        }
        let joints = [
            self.joint(base, &["clamped", "pinned", "hinged", "free"])?,
            self.joint(tip, &["free", "clamped", "pinned", "hinged", "ring"])?,
        ];
        if joints[1].support == Support::Ring && (joints[0].support != Support::Clamped || joints[0].slide.is_some()) {
            return Err(joints[0]
                .origin
                .error("must be \"clamped\", without `slide`, for a ring: both ends share that clamp"));
        }
        tip.either(&["rotation"], &["turn"])?;
        let position =
            tip.get("position").map(|entry| self.vector::<3>(Some(entry), Quantity::LENGTH, None)).transpose()?;
        let blame = |keys: &[&str]| tip.any(keys).map_or(joints[1].origin.clone(), |entry| entry.origin());
        Ok(Ends {
            position: position.map(|position| [0, 1, 2].map(|i| position[i] - origin[i])),
            position_origin: blame(&["position"]),
            rotation: tip.get("rotation").map_or(Ok(Vec::new()), |entry| self.rotation(entry))?,
            turn: self.vector(tip.get("turn"), Quantity::ANGLE, None)?,
            twist: tip.get("twist").map_or(Ok(self.zero()), |entry| self.number(entry, Quantity::ANGLE, None))?,
            rotation_origin: blame(&["rotation", "turn", "twist"]),
            base: joints[0].clone(),
            tip: joints[1].clone(),
        })
    }
}
