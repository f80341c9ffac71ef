//! Every surface's derivatives against differences, and a mesh against the solid that it bounds.

use super::channel::Channel;
use super::mesh::Mesh;
use super::{Hint, Near, Point, solids};
use crate::numerics::{scattered, smoothing};

const HALF: Point = Point::new(0.3, 0.5, 0.2);

fn points() -> impl Iterator<Item = Point> {
    (0..400).map(|k| Point::from_fn(|i, _| scattered(3 * k + i)) * 0.9)
}

/// Its triangles are turned at random.
fn cuboid() -> Mesh {
    let face = |k: usize| {
        let corner = |u: f64, v: f64| {
            let mut own = [0.0; 3];
            (own[k / 2], own[(k / 2 + 1) % 3], own[(k / 2 + 2) % 3]) = ([1.0, -1.0][k % 2], u, v);
            [0, 1, 2].map(|i| own[i] * HALF[i])
        };
        [
            [corner(-1.0, -1.0), corner(1.0, -1.0), corner(1.0, 1.0)],
            [corner(-1.0, -1.0), corner(-1.0, 1.0), corner(1.0, 1.0)],
        ]
    };
    Mesh::new(&Vec::from_iter((0..6).flat_map(face))).unwrap()
}

#[test]
fn normals_and_bends_are_the_derivatives_of_the_distance() {
    let centres = Vec::from_iter(
        (0..30).map(|k| f64::from(k) / 10.0 - 1.5).map(|z| Point::new(0.2 * z.sin(), 0.1 * z * z, z * 0.5)),
    );
    let radii = Vec::from_iter(centres.iter().map(|own| 0.4 + 0.05 * (2.0 * own.z).sin()));
    let (channel, mesh) = (Channel::new(smoothing::fit(&centres), Some(&radii)), cuboid());
    let surfaces: [&dyn Fn(&Point) -> Near; 5] = [
        &|point| Near::sphere(*point, 0.4).inverted(),
        &|point| solids::cuboid(point, &HALF),
        &|point| solids::drum(point, 0.3, 0.4),
        &|point| channel.near(point, 0.0, &mut Hint::default()),
        &|point| mesh.nearest(point, 1.0, &mut Hint::default()),
    ];
    for (number, surface) in surfaces.into_iter().enumerate() {
        let is_off = |point: &Point| {
            let (near, way) = (surface(point), Point::new(0.6, -0.48, 0.64));
            let [before, after] = [-1e-4, 1e-4].map(|step| surface(&(point + way * step)).distance);
            let second = (before + after - 2.0 * near.distance) / 1e-8;
            ((after - before) / 2e-4 - near.normal.dot(&way)).abs() > 1e-5
                || (second - near.curvature_along(&way)).abs() > 1e-3 * (1.0 + second.abs())
        };
        // A difference may straddle the line between two faces.
        assert!(points().filter(is_off).count() <= 1, "surface {number}");
    }
}

#[test]
fn a_mesh_is_the_solid_that_it_bounds() {
    let mesh = cuboid();
    assert_eq!(mesh.open_edges, 0);
    let mut hint = Hint::default();
    mesh.nearest(&Point::new(2.0, 0.0, 0.0), 1.0, &mut hint);
    for point in points() {
        let expected = solids::cuboid(&point, &HALF).distance;
        assert!((mesh.nearest(&point, 1.0, &mut hint).distance - expected).abs() < 1e-14, "{point}");
        assert_eq!(mesh.surrounds(&point), expected < 0.0);
    }
}
