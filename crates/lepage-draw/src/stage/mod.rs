//! From scenes to coloured solids: every choice of size and colour, made once for pictures and pages alike.

pub mod bodies;
mod fittings;
mod footing;
mod loads;
mod masses;
pub mod mesh;
mod mounts;
pub mod obstacles;
pub mod plates;
pub mod sweep;
mod tendons;

use crate::camera::Viewpoint;
use crate::chart::{KeyEntry, Pen};
use crate::colour::Colour;
use crate::number::{largest, significant};
use crate::space::{Bounds, Vector, direction, point};
use crate::style::Style;
use crate::{Shape, palette};
use bodies::Member;
use lepage::scene::{ArrowKind, Scene, Surface};
use masses::Masses;
use obstacles::Sheet;
use serde::Serialize;
use sweep::{Profile, Sweep};
use tendons::Tendon;

/// Sections are enlarged until the largest has this radius, over the scale: about a millimetre across in print.
const VISIBLE_RADIUS: f64 = 1.0 / 240.0;
/// No part of a section is drawn thinner than this, over the scale, so that a strip seen edge on is still a line.
const HAIRLINE: f64 = 1.0 / 500.0;
/// The radius of a tendon, over the scale.
const TENDON_RADIUS: f64 = 1.0 / 520.0;
/// More members than this are each too thin to show stripes or facets.
const CROWD: usize = 60;

/// Each of several overlaid scenes is lifted by this share of the thickest radius: more than its facets are deep.
const LIFT: f64 = 0.3;
/// More tendons than this take the colours of the first again, and share an entry of the key.
const MOST_NAMED: usize = 12;

/// The sizes that scenes must share to be compared.
pub struct Proportions {
    scale: f64,
    magnification: f64,
    /// Whether any section has a size of its own, which the nominal ones then follow.
    is_sized: bool,
    /// The greatest radius that is drawn.
    thickest: f64,
    /// The greatest magnitude of each kind of arrow.
    strongest: Vec<(ArrowKind, f64)>,
    /// The direction of the ground from each mount, which must not turn with the rod. A joint between parts has none.
    grounds: Vec<Option<Vector>>,
}

impl Proportions {
    pub fn of(scenes: &[&Scene], magnification: Option<f64>) -> Self {
        let members: Vec<Member> = scenes.iter().flat_map(|scene| bodies::members(scene)).collect();
        let (scale, girth) = (bodies::scale(members.iter()), largest(members.iter().map(Member::reach)));
        let needed = if girth > 0.0 { (VISIBLE_RADIUS * scale / girth).round().clamp(1.0, 1e12) } else { 1.0 };
        let mut strongest: Vec<(ArrowKind, f64)> = Vec::new();
        for arrow in scenes.iter().flat_map(|scene| &scene.arrows) {
            let strength = point(arrow.vector).map_or(0.0, |vector| vector.norm()).max(f64::MIN_POSITIVE);
            match strongest.iter_mut().find(|(kind, _)| *kind == arrow.kind) {
                Some((_, most)) => *most = most.max(strength),
                None => strongest.push((arrow.kind, strength)),
            }
        }
        let mut grounds = Vec::new();
        for scene in scenes {
            if let Some(further @ [_, ..]) = scene.mounts.get(grounds.len()..) {
                grounds.extend(further.iter().map(|mount| footing::ground(mount, scene)));
            }
        }
        let magnification = magnification.unwrap_or(needed);
        let thickest = magnification * if girth > 0.0 { girth } else { bodies::NOMINAL_RADIUS * scale };
        Self { scale, magnification, is_sized: girth > 0.0, thickest, strongest, grounds }
    }

    /// The members of a scene, at the sizes at which they are drawn.
    fn members(&self, scene: &Scene) -> Vec<Member> {
        let mut members = bodies::members(scene);
        let hairline = HAIRLINE * self.scale;
        for segment in members.iter_mut().flat_map(|member| &mut member.segments).filter(|sweep| sweep.reach() > 0.0) {
            let least = if segment.profile == Profile::Rectangle { [hairline; 2] } else { [hairline / 2.0, 0.0] };
            for section in &mut segment.sections {
                section.size = [0, 1].map(|i| (section.size[i] * self.magnification).max(least[i]));
            }
        }
        bodies::choose_sizes(&mut members, self.scale);
        for segment in members.iter_mut().flat_map(|member| &mut member.segments).filter(|_| !self.is_sized) {
            segment.sections.iter_mut().for_each(|own| own.size = own.size.map(|size| size * self.magnification));
        }
        members
    }
}

/// The label and the colour of each member.
fn looks(scene: &Scene, members: &[Member]) -> Vec<(String, Colour)> {
    let names: Vec<&str> = members.iter().map(|member| member.name.as_str()).collect();
    // Only a filament has nothing that holds it. Its strands lie close, and need their colours however many they are.
    if scene.mounts.is_empty() && scene.plates.is_empty() {
        return names.iter().enumerate().map(|(number, &name)| (name.to_owned(), Colour::nth(number))).collect();
    }
    palette::looks(&names)
}

/// A uniform field, which is shown beside the axes.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Field {
    pub symbol: &'static str,
    pub direction: [f64; 3],
}

/// All that is seen in space.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Stage {
    pub solids: Vec<Sweep>,
    pub sheets: Vec<Sheet>,
    pub key: Vec<KeyEntry>,
    pub fields: Vec<Field>,
    /// Says so if sections are not at their true size.
    pub caveat: Option<String>,
}

impl Stage {
    /// Scenes with their labels, overlaid. `None` if none has a body.
    pub fn new(scenes: &[(&Scene, Option<&str>)], proportions: &Proportions) -> Option<Self> {
        let factor = proportions.magnification;
        let caveat = (factor != 1.0).then(|| format!("sections × {}", significant(factor, 3)));
        let mut stage = Self { caveat, ..Self::default() };
        let tint = |number: usize| (scenes.len() > 1).then(|| Colour::of_overlay(number, scenes.len()));
        for (number, (_, label)) in scenes.iter().enumerate() {
            label.iter().for_each(|label| stage.name(label, tint(number).unwrap_or(Colour::BLUE), Pen::Band));
        }
        for (number, (scene, _)) in scenes.iter().enumerate() {
            let first = stage.solids.len();
            stage.add(scene, tint(number), proportions);
            let lift = LIFT * number as f64 * proportions.thickest;
            stage.solids[first..].iter_mut().for_each(|solid| solid.lift = lift as f32);
            // What shapes share is drawn once.
            let is_new = |own: &&Surface| scenes[..number].iter().all(|earlier| !earlier.0.obstacles.contains(own));
            for surface in scene.obstacles.iter().filter(is_new) {
                stage.name("obstacle", Colour::SAND, Pen::Band);
                stage.sheets.push(Sheet::new(surface, Colour::SAND));
            }
        }
        (!stage.solids.is_empty()).then_some(stage)
    }

    /// The stage of a figure, and where it is seen from.
    pub fn of_shapes(shapes: &[Shape], style: &Style) -> Option<(Self, Viewpoint)> {
        let scenes: Vec<&Scene> = shapes.iter().map(|shape| &shape.scene).collect();
        let labelled: Vec<_> = shapes.iter().map(|shape| (&shape.scene, shape.label.as_deref())).collect();
        let proportions = Proportions::of(&scenes, style.magnification);
        let mut stage = Self::new(&labelled, &proportions)?;
        shapes.iter().flat_map(|shape| &shape.softest).for_each(|scene| stage.add_mode(scene, &proportions));
        Some((stage, Viewpoint::of_scenes(&scenes, style.camera)))
    }

    /// A box that holds every solid.
    pub fn bounds(&self) -> Bounds {
        let of_solids = self.solids.iter().flat_map(|solid| {
            let reach = Vector::repeat(solid.reach());
            solid.sections.iter().flat_map(move |section| [section.centre - reach, section.centre + reach])
        });
        Bounds::of(of_solids.chain(self.sheets.iter().flat_map(|sheet| &sheet.mesh.vertices).map(|own| own.position)))
    }

    fn name(&mut self, label: &str, colour: Colour, pen: Pen) {
        let entry = KeyEntry::new(label, colour, pen);
        if !self.key.contains(&entry) {
            self.key.push(entry);
        }
    }

    /// `tint` is the colour of a scene among several. A scene alone has a colour for each member.
    fn add(&mut self, scene: &Scene, tint: Option<Colour>, proportions: &Proportions) {
        let members = proportions.members(scene);
        if members.is_empty() {
            return;
        }
        let mut tendons: Vec<Tendon> = scene.tendons.iter().map(|route| Tendon::new(route, &members)).collect();
        let translucent = !scene.chambers.is_empty() || tendons.iter().any(|tendon| tendon.is_buried);
        let (girth, spread) = (largest(members.iter().map(Member::reach)), largest(tendons.iter().map(Tendon::offset)));
        let (scale, masses) = (proportions.scale, Masses::of(scene, &members, &tendons, [proportions.scale, girth]));
        if masses.has_discs() {
            tendons.iter_mut().for_each(Tendon::remove_ribs);
        }
        self.add_members(&members, looks(scene, &members), tint, translucent);
        // Several rods have the first colours themselves.
        self.add_tendons(&tendons, if members.len() > 1 { 6 } else { 0 }, tint, scale);
        self.add_arrows(scene, (&members, &masses), proportions);
        self.add_fittings(scene, &masses, tint, [scale, girth]);
        if members.len() == 1 && members[0].is_closed(scale) && scene.mounts.len() == 1 {
            // A ring needs holding only against loads.
            self.solids.extend(mounts::collar(&scene.mounts[0], girth).filter(|_| !scene.arrows.is_empty()));
            return;
        }
        for (mount, &ground) in scene.mounts.iter().zip(&proportions.grounds) {
            self.solids.extend(mounts::solids(mount, ground, scale, girth, spread));
        }
    }

    /// The rods alone, faintly, behind any that are in the same place.
    fn add_mode(&mut self, scene: &Scene, proportions: &Proportions) {
        self.name("softest mode", Colour::MAGENTA, Pen::Band);
        let (colour, lift) = (Colour::MAGENTA, (-LIFT * proportions.thickest) as f32);
        let segments = proportions.members(scene).into_iter().flat_map(|member| member.segments);
        self.solids.extend(segments.map(|own| Sweep { colour, translucent: true, lift, ..own }));
    }

    fn add_members(
        &mut self,
        members: &[Member],
        looks: Vec<(String, Colour)>,
        tint: Option<Colour>,
        translucent: bool,
    ) {
        let is_crowded = members.len() > CROWD;
        for (number, (member, (label, own))) in members.iter().zip(looks).enumerate() {
            let depth = 0.4 * number as f64 / members.len() as f64;
            let colour = tint.map_or(own, |tint| tint.towards(Colour::INK, depth));
            if tint.is_none() && members.len() > 1 {
                self.name(&label, colour, Pen::Band);
            }
            let stripes =
                (!is_crowded).then(|| [colour.towards(Colour::WHITE, 0.7), colour.towards(Colour::INK, 0.45)]);
            let painted = |segment: &Sweep| {
                let is_wire = is_crowded && segment.profile == Profile::SMOOTH;
                let profile = if is_wire { Profile::WIRE } else { segment.profile.clone() };
                Sweep { stripes, translucent, ..Sweep::new(profile, segment.sections.clone(), colour) }
            };
            self.solids.extend(member.segments.iter().map(painted));
        }
    }

    fn add_tendons(&mut self, tendons: &[Tendon], first_colour: usize, tint: Option<Colour>, scale: f64) {
        let rib_colour = tint.unwrap_or(Colour::BLUE).towards(Colour::WHITE, 0.45);
        for (number, tendon) in tendons.iter().enumerate() {
            let own = Colour::of_tendon(first_colour + number);
            let (label, plain) = match tint {
                None if tendons.len() == 1 && tendon.is_slack => ("slack tendon".to_owned(), Colour::STEEL),
                None if tendons.len() > MOST_NAMED => ("tendons".to_owned(), own),
                None if tendon.is_slack => (format!("tendon {}, slack", number + 1), own.towards(Colour::WHITE, 0.6)),
                None if tendons.len() > 1 => (format!("tendon {}", number + 1), own),
                _ => ("tendon".to_owned(), Colour::INK),
            };
            self.name(&label, if tendons.len() > MOST_NAMED { Colour::INK } else { plain }, Pen::Solid);
            let colour = tint.map_or(plain, |tint| tint.towards(Colour::INK, 0.6));
            self.solids.extend(tendon.solids(TENDON_RADIUS * scale, colour, rib_colour));
        }
    }

    fn add_fittings(&mut self, scene: &Scene, masses: &Masses, tint: Option<Colour>, sizes: [f64; 2]) {
        let colour = |plain| tint.map_or(plain, |tint| tint.towards(Colour::INK, 0.3));
        for plate in &scene.plates {
            self.name(if scene.plates.len() == 1 { &plate.name } else { "rigid body" }, Colour::SLATE, Pen::Band);
            self.solids.extend(plates::solids(plate, sizes, colour(Colour::SLATE)));
        }
        for cavity in &scene.chambers {
            self.name("chamber", Colour::GREEN, Pen::Band);
            self.solids.extend(fittings::chamber(cavity, colour(Colour::GREEN)));
        }
        for mass in &masses.0 {
            let (label, plain) = if mass.is_disc() { ("disc", Colour::STEEL) } else { ("mass", Colour::GREY) };
            self.name(label, plain, Pen::Band);
            self.solids.extend(mass.solids(colour(plain)));
        }
    }

    fn add_arrows(&mut self, scene: &Scene, (members, masses): (&[Member], &Masses), proportions: &Proportions) {
        for &(kind, strongest) in &proportions.strongest {
            let count = scene.arrows.iter().filter(|arrow| arrow.kind == kind).count();
            let sizes = loads::Sizes { strongest, scale: proportions.scale, count };
            for arrow in scene.arrows.iter().filter(|arrow| arrow.kind == kind) {
                let solids = loads::solids(arrow, sizes, members, &scene.plates, masses);
                if let Some((look, solids)) = loads::Look::of(kind).zip(solids) {
                    self.name(look.label, look.colour, Pen::Arrow);
                    self.solids.extend(solids);
                }
                let field = loads::field_symbol(kind).zip(direction(arrow.vector));
                let field = field.map(|(symbol, direction)| Field { symbol, direction: direction.into() });
                self.fields.extend(field.filter(|field| !self.fields.contains(field)));
            }
        }
    }
}
