//! The parts of a problem, and what joins them. A single rod or a filament is one part.

use super::{Joint, StatedFeature, StatedReadings};
use crate::error::Origin;
use lepage_expr::Expr;

/// A place on a part. A body has only the arc length 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Port<T> {
    pub part: usize,
    pub at: T,
}

/// A rod, a filament or a rigid body.
pub struct StatedPart<'g> {
    pub name: String,
    pub is_body: bool,
    pub length: Expr<'g>,
    pub sheathed: Option<Expr<'g>>,
    pub features: Vec<StatedFeature<'g>>,
    pub readings: StatedReadings<'g>,
}

/// What holds a place of a part to its *seat*: a pose that is fixed on another part, or on the ground.
#[derive(Clone, Debug)]
pub struct StatedJoint<T> {
    pub held: Port<T>,
    pub on: Option<Port<T>>,
    pub role: Role,
    /// Its directions, like the rest, are in the axes of what it is on.
    pub joint: Joint<T>,
    /// Without these, the seat is where the held place is in the unloaded assembly.
    pub position: Option<[T; 3]>,
    pub rotation: Option<Vec<T>>,
    pub turn: [T; 3],
    pub twist: T,
    /// Of the position and of the rotation.
    pub origins: [Origin; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// It places its part, whether or not it holds it.
    Base,
    Tip,
    Between,
}

/// A point that is fixed on a part, or on the ground.
#[derive(Clone, Copy, Debug)]
pub struct Anchor<T> {
    pub on: Option<Port<T>>,
    pub position: [T; 3],
}

pub struct StatedAssembly<T> {
    /// The base of each part, in the order of the parts, and then the others.
    pub joints: Vec<StatedJoint<T>>,
    /// The parts, each after the one that its base is on.
    pub order: Vec<usize>,
    /// The part whose end is the tip of the whole.
    pub tip: usize,
    /// Whether the problem is written as one rod, and is reported as one.
    pub is_one_rod: bool,
}

impl<T: Copy> Port<T> {
    pub fn map<U>(self, f: &mut impl FnMut(T) -> U) -> Port<U> {
        Port { part: self.part, at: f(self.at) }
    }
}

impl<T: Copy> Anchor<T> {
    pub fn map<U>(self, f: &mut impl FnMut(T) -> U) -> Anchor<U> {
        Anchor { on: self.on.map(|port| port.map(f)), position: self.position.map(f) }
    }
}

impl<T: Copy> StatedJoint<T> {
    pub fn ports(&self) -> [Option<Port<T>>; 2] {
        [Some(self.held), self.on]
    }

    fn map<U>(self, f: &mut impl FnMut(T) -> U) -> StatedJoint<U> {
        StatedJoint {
            held: self.held.map(f),
            on: self.on.map(|port| port.map(f)),
            role: self.role,
            joint: self.joint.map(f),
            position: self.position.map(|own| own.map(&mut *f)),
            rotation: self.rotation.map(|own| own.into_iter().map(&mut *f).collect()),
            turn: self.turn.map(&mut *f),
            twist: f(self.twist),
            origins: self.origins,
        }
    }
}

impl<T: Copy> StatedAssembly<T> {
    pub fn map<U>(self, mut f: impl FnMut(T) -> U) -> StatedAssembly<U> {
        let Self { joints, order, tip, is_one_rod } = self;
        StatedAssembly { joints: joints.into_iter().map(|own| own.map(&mut f)).collect(), order, tip, is_one_rod }
    }
}
