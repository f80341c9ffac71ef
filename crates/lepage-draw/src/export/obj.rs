//! Wavefront OBJ.

use super::{Geometry, parts};
use crate::Shape;
use crate::space::Vector;
use lepage::Result;

/// One word. The format has no way to quote a name, so anything else could start a statement of its own.
fn word(name: &str) -> String {
    name.chars().map(|letter| if letter.is_alphanumeric() || "=.-+".contains(letter) { letter } else { '_' }).collect()
}

pub fn obj(shapes: &[Shape]) -> Result<Vec<u8>> {
    let mut text = String::new();
    // Vertices are numbered through the whole file, from 1.
    let mut first = 1;
    for (number, part) in parts(shapes)?.iter().enumerate() {
        let (points, elements): (Vec<Vector>, String) = match &part.geometry {
            Geometry::Surface(mesh) => {
                let corners = mesh.triangles.iter().map(|triangle| triangle.corners.map(|corner| first + corner));
                let faces = corners.map(|[a, b, c]| format!("f {a} {b} {c}\n"));
                (mesh.vertices.iter().map(|vertex| vertex.position).collect(), faces.collect())
            }
            Geometry::Line(points) => (
                points.iter().map(|point| point.position).collect(),
                (first + 1..first + points.len()).map(|end| format!("l {} {end}\n", end - 1)).collect(),
            ),
        };
        text += &format!("o {}_{}\n", number + 1, word(&part.name));
        text.extend(points.iter().map(|point| format!("v {:.8e} {:.8e} {:.8e}\n", point.x, point.y, point.z)));
        text += &elements;
        first += points.len();
    }
    Ok(text.into_bytes())
}
