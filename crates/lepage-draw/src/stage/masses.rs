//! What a rod carries. A row of masses or of forces on the centreline of a tendon robot are its discs, and any other mass is a ball.

use super::bodies::Member;
use super::sweep::Sweep;
use super::tendons::Tendon;
use crate::colour::Colour;
use crate::number::largest;
use crate::space::{Vector, point};
use lepage::scene::{ArrowKind, Payload, Scene};

/// The radius of the heaviest ball, over the scale. The others have the same density. In a crowd, all are smaller.
const BALL: f64 = 1.0 / 45.0;
/// The radius of the arm that holds one, over its own.
const ARM: f64 = 0.15;
/// The radius of a disc over that of its tendons, and half its thickness over the scale.
const RIM: f64 = 1.2;
const HALF_THICKNESS: f64 = 1.0 / 400.0;
/// Fewer masses than this are no row of discs.
const FEWEST_DISCS: usize = 3;

pub struct Mass {
    centre: Vector,
    seat: Vector,
    radius: f64,
    /// From the middle of a disc to one of its faces.
    face: Option<Vector>,
}

impl Mass {
    pub fn is_disc(&self) -> bool {
        self.face.is_some()
    }

    pub fn solids(&self, colour: Colour) -> Vec<Sweep> {
        let Self { centre, seat, radius, face } = *self;
        if let Some(face) = face {
            return vec![Sweep::turned(
                centre,
                face.normalize(),
                [-1.0, 1.0].map(|side| [side * face.norm(), radius]),
                colour,
            )];
        }
        let arm = ((centre - seat).norm() > radius).then(|| Sweep::wire(&[seat, centre], ARM * radius, colour));
        [Sweep::ball(centre, radius, colour)].into_iter().chain(arm).collect()
    }
}

pub struct Masses(pub Vec<Mass>);

impl Masses {
    /// `girth` is the radius of the rods.
    pub fn of(scene: &Scene, members: &[Member], tendons: &[Tendon], [scale, girth]: [f64; 2]) -> Self {
        let carried = || scene.masses.iter().filter(|own| own.mass > 0.0);
        let disc_at = |place: [f64; 3]| {
            let centre = point(place).filter(|_| !tendons.is_empty())?;
            let sections = members.iter().flat_map(Member::sections);
            let nearest = sections.min_by(|a, b| (a.centre - centre).norm().total_cmp(&(b.centre - centre).norm()))?;
            let axis = nearest.frame * Vector::z();
            let radius = RIM * tendons.iter().filter_map(|own| own.distance_in(centre, axis)).reduce(f64::max)?;
            Some(Mass { centre, seat: centre, radius, face: Some(axis * HALF_THICKNESS * scale) })
        };
        let (heaviest, count) = (largest(carried().map(|own| own.mass)), carried().count());
        let ball = |own: &Payload| {
            let radius = girth + BALL * scale * (own.mass / heaviest * (3.0 / count as f64).min(1.0)).cbrt();
            Some(Mass { centre: point(own.position)?, seat: point(own.seat)?, radius, face: None })
        };
        let discs = Vec::from_iter(carried().map(|own| disc_at(own.seat).filter(|_| own.position == own.seat)));
        let is_row = discs.iter().flatten().count() >= FEWEST_DISCS;
        // A payload on the last disc is a ball.
        let is_payload = |own: &Payload| carried().any(|other| other.seat == own.seat && other.mass < own.mass);
        let choose =
            |(own, disc): (&Payload, Option<Mass>)| disc.filter(|_| is_row && !is_payload(own)).or_else(|| ball(own));
        let forces = scene.arrows.iter().filter(|own| own.kind == ArrowKind::Force && !is_row);
        let loaded = Some(Vec::from_iter(forces.filter_map(|own| disc_at(own.position))));
        let loaded = loaded.filter(|own| own.len() >= FEWEST_DISCS).unwrap_or_default();
        Self(carried().zip(discs).filter_map(choose).chain(loaded).collect())
    }

    pub fn has_discs(&self) -> bool {
        self.0.iter().any(Mass::is_disc)
    }

    /// How far an arrow must be from a point, in a direction, to leave the masses there in sight.
    pub fn clearance(&self, place: Vector, direction: Vector) -> f64 {
        let there = self.0.iter().filter(|own| (own.centre - place).norm() < 0.01 * own.radius);
        largest(
            there.map(|own| own.face.map_or(own.radius, |face| own.radius * face.normalize().cross(&direction).norm())),
        )
    }
}
