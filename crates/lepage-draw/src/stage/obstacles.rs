//! The surfaces of obstacles, which let all else show through.

use super::mesh::{Mesh, Triangle, Vertex};
use crate::colour::Colour;
use crate::space::{Vector, direction, point};
use lepage::scene::Surface;
use serde::Serialize;
use std::collections::BTreeMap;

/// Faces whose normals have a smaller cosine than this meet in a sharp edge.
const CREASE_COSINE: f64 = 0.8;

/// A surface whose triangles share a vertex only where it is smooth.
#[derive(Clone, Debug, Serialize)]
pub struct Sheet {
    /// In single precision, as a sweep's sections are.
    pub vertices: Vec<[f32; 3]>,
    pub triangles: Vec<[usize; 3]>,
    pub colour: Colour,
    #[serde(skip)]
    pub mesh: Mesh,
}

/// Its triangles that have an area, with their vertices shared.
pub fn mesh(surface: &Surface, colour: Colour) -> Mesh {
    let vertex = |&own: &[f64; 3]| Vertex { position: point(own).unwrap_or_default(), s: f64::NAN };
    let triangle = |corners: &[u32; 3]| {
        let [a, b, c] = corners.map(|own| point(*surface.vertices.get(own as usize)?));
        let normal = direction((b? - a?).cross(&(c? - a?)))?;
        Some(Triangle { corners: corners.map(|own| own as usize), normals: [normal; 3], colour })
    };
    Mesh {
        vertices: surface.vertices.iter().map(vertex).collect(),
        triangles: surface.triangles.iter().filter_map(triangle).collect(),
    }
}

impl Sheet {
    pub fn new(surface: &Surface, colour: Colour) -> Self {
        let Mesh { vertices: shared, mut triangles } = mesh(surface, colour);
        // For each shared vertex: its copies, each with the normal of its first face.
        let mut copies: BTreeMap<usize, Vec<(usize, Vector)>> = BTreeMap::new();
        let (mut vertices, mut sums) = (Vec::new(), Vec::new());
        for Triangle { corners, normals: [normal, ..], .. } in &mut triangles {
            for corner in corners {
                let known = copies.entry(*corner).or_default();
                let alike = known.iter().find(|own| own.1.dot(normal) > CREASE_COSINE).map(|own| own.0);
                *corner = alike.unwrap_or_else(|| {
                    known.push((vertices.len(), *normal));
                    vertices.push(shared[*corner]);
                    sums.push(Vector::zeros());
                    sums.len() - 1
                });
                sums[*corner] += *normal;
            }
        }
        triangles.iter_mut().for_each(|own| own.normals = own.corners.map(|corner| sums[corner].normalize()));
        Self {
            vertices: vertices.iter().map(|own| own.position.cast().into()).collect(),
            triangles: triangles.iter().map(|own| own.corners).collect(),
            colour,
            mesh: Mesh { vertices, triangles },
        }
    }
}
