//! A state as text, which a saved diagram holds for each of its points.
//!
//! After `1:` comes Base64 of little-endian doubles: the number of elements; the start, the end and the piece of each; the
//! strains at their eight Gauss nodes, by element and then by strain; the base's configuration and motion; and the border.
//! Any touches follow, each as [its numbers](Touch::numbers).

use super::mesh::{self, Element};
use super::nodal::State;
use super::setting::Setting;
use super::touch::Touch;
use super::unknowns::Space;
use base64::prelude::{BASE64_STANDARD, Engine};

const PREFIX: &str = "1:";

impl State {
    pub fn to_text(&self) -> String {
        let (elements, unknowns) = self.unknowns.parts();
        let mesh = elements.iter().flat_map(|own| [own.start, own.end, own.piece as f64]);
        let strains = unknowns.strain.cells().iter().flat_map(|lanes| lanes.0);
        let rest = self.base.iter().chain(&unknowns.base).chain(&unknowns.border).copied();
        let numbers = [elements.len() as f64]
            .into_iter()
            .chain(mesh)
            .chain(strains)
            .chain(rest)
            .chain(self.touches.iter().flat_map(Touch::numbers));
        PREFIX.to_owned() + &BASE64_STANDARD.encode(numbers.flat_map(f64::to_le_bytes).collect::<Vec<_>>())
    }

    /// `None` unless it is a state of this problem, at these parameters.
    pub fn from_text(text: &str, setting: &Setting) -> Option<Self> {
        let bytes = BASE64_STANDARD.decode(text.strip_prefix(PREFIX)?).ok()?;
        let mut numbers = bytes.as_chunks().0.iter().map(|&own| f64::from_le_bytes(own));
        let mut next = || numbers.next().filter(|number| number.is_finite());
        let count = Some(next()? as usize).filter(|&count| count <= mesh::limit(setting))?;
        let mut elements: Vec<Element> = Vec::new();
        for _ in 0..count {
            let (start, end, piece) = (next()?, next()?, next()? as usize);
            let (before, last_piece) = elements.last().map_or((start, 0), |last| (last.end, last.piece));
            let is_seam = start == 0.0 && end == 0.0 && piece == last_piece + 1;
            let follows =
                is_seam || (start == before && end > start && (last_piece.max(1)..=last_piece + 1).contains(&piece));
            elements.last_mut().into_iter().for_each(|last| last.closes = piece > last_piece);
            elements.push(follows.then_some(Element { start, end, piece, closes: true })?);
        }
        mesh::restretch(setting, &mut elements).then_some(())?;
        let mut state = Self { base: vec![0.0; setting.base.len()], ..Self::default() };
        let unknowns = state.unknowns.on(Space { setting, elements: &elements });
        let strains = unknowns.strain.cells_mut().iter_mut().flat_map(|lanes| &mut lanes.0);
        for number in strains.chain(&mut state.base).chain(&mut unknowns.base).chain(&mut unknowns.border) {
            *number = next()?;
        }
        if !setting.model.has_supports() {
            state.base.clone_from(&setting.base);
        }
        let rest = Vec::from_iter(numbers);
        let (touches, []) = rest.as_chunks() else { return None };
        state.touches = touches.iter().map(|own| Touch::from_numbers(own, setting)).collect::<Option<_>>()?;
        Some(state)
    }
}
