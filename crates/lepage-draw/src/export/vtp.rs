//! VTK's XML polygonal data.

use super::{Geometry, Part, parts};
use crate::Shape;
use base64::prelude::{BASE64_STANDARD, Engine};
use lepage::{Equilibrium, Result};

/// A field along a rod, by its name, its samples, and the first of three components.
type Field = (&'static str, fn(&Equilibrium) -> &[[f64; 6]], usize);

const FIELDS: [Field; 6] = [
    ("strain_v", |e| &e.strain, 0),
    ("strain_u", |e| &e.strain, 3),
    ("stress_force", |e| &e.stress, 0),
    ("stress_moment", |e| &e.stress, 3),
    ("momentum_force", |e| &e.momentum, 0),
    ("momentum_moment", |e| &e.momentum, 3),
];

/// Little-endian numbers after their count of bytes, in base 64.
fn array(kind: &str, name: &str, components: usize, bytes: Vec<u8>) -> String {
    let data = BASE64_STANDARD.encode([&(bytes.len() as u64).to_le_bytes()[..], &bytes].concat());
    format!(
        "<DataArray type=\"{kind}\" Name=\"{name}\" NumberOfComponents=\"{components}\" format=\"binary\">{data}</DataArray>\n"
    )
}

fn reals(name: &str, components: usize, numbers: impl Iterator<Item = f64>) -> String {
    array("Float64", name, components, numbers.flat_map(f64::to_le_bytes).collect())
}

fn integers(name: &str, numbers: impl Iterator<Item = usize>) -> String {
    array("Int64", name, 1, numbers.flat_map(|number| (number as i64).to_le_bytes()).collect())
}

/// A field between the two samples around an arc length.
fn interpolate(equilibrium: &Equilibrium, (_, samples, first): Field, s: f64) -> Option<[f64; 3]> {
    let after = equilibrium.s.partition_point(|&own| own < s).min(equilibrium.s.len().checked_sub(1)?).max(1);
    let (places, values) = (equilibrium.s.get(after - 1..=after)?, samples(equilibrium).get(after - 1..=after)?);
    let fraction = (s - places[0]) / (places[1] - places[0]);
    Some(std::array::from_fn(|i| values[0][first + i] * (1.0 - fraction) + values[1][first + i] * fraction))
}

/// A line or a triangle.
struct Cell {
    corners: Vec<usize>,
    part: usize,
}

fn cells(tag: &str, cells: &[Cell]) -> String {
    let ends = cells.iter().scan(0, |end, cell| {
        *end += cell.corners.len();
        Some(*end)
    });
    let corners = cells.iter().flat_map(|cell| cell.corners.iter().copied());
    format!("<{tag}>\n{}{}</{tag}>\n", integers("connectivity", corners), integers("offsets", ends))
}

/// What does not apply to a point is not a number, which ParaView leaves out of its colour scales.
pub fn vtp(shapes: &[Shape]) -> Result<Vec<u8>> {
    let parts = parts(shapes)?;
    let (mut points, mut tensions, mut lines, mut triangles) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (part, Part { shape, geometry, .. }) in parts.iter().enumerate() {
        let (first, equilibrium) = (points.len(), shapes[*shape].equilibrium.as_ref());
        match geometry {
            Geometry::Surface(mesh) => {
                points.extend(mesh.vertices.iter().map(|vertex| (vertex.position, vertex.s, equilibrium)));
                tensions.resize(points.len(), f64::NAN);
                let corners = mesh.triangles.iter().map(|triangle| triangle.corners.map(|corner| first + corner));
                triangles.extend(corners.map(|corners| Cell { corners: corners.to_vec(), part }));
            }
            Geometry::Line(route) => {
                points.extend(route.iter().map(|point| (point.position, point.s, None)));
                tensions.extend(route.iter().map(|point| point.tension));
                lines.push(Cell { corners: (first..points.len()).collect(), part });
            }
        }
    }
    let mut point_data = reals("s", 1, points.iter().map(|&(_, s, _)| s)) + &reals("tension", 1, tensions.into_iter());
    if shapes.iter().filter_map(|shape| shape.equilibrium.as_ref()).any(|equilibrium| !equilibrium.strain.is_empty()) {
        for field in FIELDS {
            let values = points.iter().map(|&(_, s, equilibrium)| interpolate(equilibrium?, field, s));
            point_data += &reals(field.0, 3, values.flat_map(|value| value.unwrap_or([f64::NAN; 3])));
        }
    }
    // VTK numbers lines before polygons.
    let all = || lines.iter().chain(&triangles);
    let cell_data =
        integers("part", all().map(|cell| cell.part)) + &integers("shape", all().map(|cell| parts[cell.part].shape));
    let positions = reals("position", 3, points.iter().flat_map(|(position, ..)| position.iter().copied()));
    let text = format!(
        "<?xml version=\"1.0\"?>\n\
         <VTKFile type=\"PolyData\" version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\">\n<PolyData>\n\
         <Piece NumberOfPoints=\"{}\" NumberOfLines=\"{}\" NumberOfPolys=\"{}\">\n\
         <PointData>\n{point_data}</PointData>\n<CellData>\n{cell_data}</CellData>\n<Points>\n{positions}</Points>\n\
         {}{}</Piece>\n</PolyData>\n</VTKFile>\n",
        points.len(),
        lines.len(),
        triangles.len(),
        cells("Lines", &lines),
        cells("Polys", &triangles),
    );
    Ok(text.into_bytes())
}
