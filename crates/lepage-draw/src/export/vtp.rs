//! VTK's XML polygonal data.

use super::{Geometry, Part, parts};
use crate::Shape;
use base64::prelude::{BASE64_STANDARD, Engine};
use lepage::{Equilibrium, Result};

/// The arc lengths of a rod's samples, its strain, stress and momentum there, and any pressure on it.
type Samples<'a> = (&'a [f64], [&'a [[f64; 6]]; 3], &'a [f64]);

/// A field along a rod, by its name, its place among those three, and the first of three components.
type Field = (&'static str, usize, usize);

const FIELDS: [Field; 6] = [
    ("strain_v", 0, 0),
    ("strain_u", 0, 3),
    ("stress_force", 1, 0),
    ("stress_moment", 1, 3),
    ("momentum_force", 2, 0),
    ("momentum_moment", 2, 3),
];

fn samples(whole: &Equilibrium, rod: Option<usize>) -> Samples<'_> {
    match rod.map(|number| &whole.rods[number]) {
        Some(rod) => (&rod.s, [&rod.strain, &rod.stress, &rod.momentum], &rod.contact_pressure),
        None => (&whole.s, [&whole.strain, &whole.stress, &whole.momentum], &whole.contact_pressure),
    }
}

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
fn interpolate((places, fields, _): Samples, (_, field, first): Field, s: f64) -> Option<[f64; 3]> {
    let after = places.partition_point(|&own| own < s).min(places.len().checked_sub(1)?).max(1);
    let (places, values) = (places.get(after - 1..=after)?, fields[field].get(after - 1..=after)?);
    let fraction = (s - places[0]) / (places[1] - places[0]);
    Some(std::array::from_fn(|i| values[0][first + i] * (1.0 - fraction) + values[1][first + i] * fraction))
}

/// That of the next sample. An obstacle has no arc length, and so none.
fn pressure((places, _, pressures): Samples, s: f64) -> Option<f64> {
    pressures.get(places.partition_point(|&own| own < s)).copied().filter(|_| s.is_finite())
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
    for (part, Part { shape, rod, geometry, .. }) in parts.iter().enumerate() {
        let (first, along) = (points.len(), shapes[*shape].equilibrium.as_ref().map(|own| samples(own, *rod)));
        match geometry {
            Geometry::Surface(mesh) => {
                points.extend(mesh.vertices.iter().map(|vertex| (vertex.position, vertex.s, along)));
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
    if shapes
        .iter()
        .filter_map(|shape| shape.equilibrium.as_ref())
        .any(|own| !(own.strain.is_empty() && own.rods.is_empty()))
    {
        for field in FIELDS {
            let values = points.iter().map(|&(_, s, along)| interpolate(along?, field, s));
            point_data += &reals(field.0, 3, values.flat_map(|value| value.unwrap_or([f64::NAN; 3])));
        }
    }
    let has_contact = |shape: &Shape| shape.equilibrium.as_ref().is_some_and(|own| own.contacts.is_some());
    if shapes.iter().any(has_contact) {
        let pressures = points.iter().map(|&(_, s, along)| pressure(along?, s));
        point_data += &reals("contact_pressure", 1, pressures.map(|own| own.unwrap_or(f64::NAN)));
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
