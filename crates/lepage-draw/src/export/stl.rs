//! Binary STL.

use super::{Geometry, parts};
use crate::Shape;
use crate::space::direction;
use lepage::{Error, Result};

const HEADER_BYTES: usize = 80;

pub fn stl(shapes: &[Shape]) -> Result<Vec<u8>> {
    let (mut records, mut count) = (Vec::new(), 0_usize);
    for part in parts(shapes)? {
        let Geometry::Surface(mesh) = part.geometry else { continue };
        for triangle in &mesh.triangles {
            let [a, b, c] = triangle.corners.map(|corner| mesh.vertices[corner].position);
            let normal = direction((b - a).cross(&(c - a))).unwrap_or_default();
            records.extend([normal, a, b, c].iter().flatten().flat_map(|&number| (number as f32).to_le_bytes()));
            // The count of attribute bytes.
            records.extend([0; 2]);
        }
        count += mesh.triangles.len();
    }
    let count = u32::try_from(count).map_err(|_| Error::bad_input("there are too many triangles for an STL file"))?;
    Ok([format!("{:HEADER_BYTES$}", "Lepage").as_bytes(), &count.to_le_bytes(), &records].concat())
}
