//! Solids as pixels. A depth buffer decides what is seen, so that occlusion is right even where solids cross.

use crate::colour::Colour;
use crate::space::Vector;
use crate::stage::sweep::Sweep;
use lepage::Result;
use tiny_skia::{Pixmap, PremultipliedColorU8};

/// Where each pixel is sampled. No two share a row or a column, which smooths edges near the horizontal and vertical.
const SAMPLES: [[f64; 2]; 4] = [[0.375, 0.125], [0.875, 0.375], [0.625, 0.875], [0.125, 0.625]];

/// Each kind of surface has a layer of its own, in which only the nearest is seen.
#[derive(Clone, Copy)]
pub enum Opacity {
    Opaque,
    Translucent,
    Faint,
}

impl Opacity {
    pub fn of(solid: &Sweep) -> Self {
        if solid.translucent { Self::Translucent } else { Self::Opaque }
    }
}

/// How much of its own colour each of those gives.
const OPACITIES: [f64; 3] = [1.0, 0.55, 0.4];

/// Positions are in pixels, with y down and z towards the eye. Normals have y up.
pub enum Primitive {
    Triangle { corners: [Vector; 3], normals: [Vector; 3], colour: Colour, opacity: Opacity },
    Ball { centre: Vector, radius: f64, colour: Colour },
}

/// A colour under a light from the upper left. Surfaces darken towards their outline, which parts those that overlap.
fn lit(Colour(colour): Colour, normal: Vector) -> Colour {
    // An obstacle is seen from either side.
    let normal = normal.try_normalize(0.0).map_or(Vector::z(), |own| own * 1f64.copysign(own.z));
    let (light, halfway) = (Vector::new(-0.40, 0.56, 0.73), Vector::new(-0.215, 0.301, 0.929));
    let brightness = 0.40 + 0.42 * normal.dot(&light).max(0.0) + 0.27 * normal.z.abs().sqrt();
    let gleam = 55.0 * normal.dot(&halfway).max(0.0).powi(36);
    Colour(colour.map(|channel| (f64::from(channel) * brightness + gleam) as u8))
}

/// The nearest surface at one sample of each pixel.
struct Layer {
    size: [usize; 2],
    nearest: Vec<(f32, Colour)>,
}

impl Layer {
    const EMPTY: (f32, Colour) = (f32::NEG_INFINITY, Colour::WHITE);

    /// The pixels along an axis whose samples lie between two coordinates.
    fn between(&self, axis: usize, from: f64, to: f64) -> std::ops::Range<usize> {
        from.ceil() as usize..((to + 1.0) as usize).min(self.size[axis])
    }

    fn offer(&mut self, [x, y]: [usize; 2], depth: f64, colour: impl FnOnce() -> Colour) {
        let nearest = &mut self.nearest[y * self.size[0] + x];
        if depth as f32 > nearest.0 {
            *nearest = (depth as f32, colour());
        }
    }

    fn triangle(&mut self, corners: [Vector; 3], normals: &[Vector; 3], colour: Colour) {
        let [a, b, c] = corners;
        let area = (b.x - a.x) * (c.y - a.y) - (c.x - a.x) * (b.y - a.y);
        if !area.is_normal() {
            return;
        }
        for y in self.between(1, a.y.min(b.y).min(c.y), a.y.max(b.y).max(c.y)) {
            // Along a row, the weight of each corner is `slope * x + start`. The triangle is where none is negative.
            let weights = [(b, c), (c, a), (a, b)].map(|(p, q)| {
                let slope = (p.y - q.y) / area;
                (slope, (q.x - p.x) * (y as f64 - p.y) / area - slope * p.x)
            });
            let (mut from, mut to) = (a.x.min(b.x).min(c.x), a.x.max(b.x).max(c.x));
            for (slope, start) in weights {
                if slope > 0.0 {
                    from = from.max(-start / slope);
                } else if slope < 0.0 {
                    to = to.min(-start / slope);
                }
            }
            for x in self.between(0, from - 1e-6, to + 1e-6) {
                let [u, v, w] = weights.map(|(slope, start)| slope * x as f64 + start);
                let shade = || lit(colour, normals[0] * u + normals[1] * v + normals[2] * w);
                self.offer([x, y], a.z * u + b.z * v + c.z * w, shade);
            }
        }
    }

    fn ball(&mut self, centre: Vector, radius: f64, colour: Colour) {
        for y in self.between(1, centre.y - radius, centre.y + radius) {
            for x in self.between(0, centre.x - radius, centre.x + radius) {
                let (right, up) = (x as f64 - centre.x, centre.y - y as f64);
                // Outside the disc this is not a number, which is never the nearest.
                let out = (radius * radius - right * right - up * up).sqrt();
                self.offer([x, y], centre.z + out, || lit(colour, Vector::new(right, up, out)));
            }
        }
    }
}

/// The colour, already multiplied by the opacity, and the opacity, of the layers at one place.
fn blend(layers: [(f32, Colour); 3]) -> [u16; 4] {
    let mut order = [0, 1, 2];
    order.sort_by(|&a, &b| layers[a].0.total_cmp(&layers[b].0));
    let cover = |behind: [f64; 4], layer: usize| {
        let Colour([red, green, blue]) = layers[layer].1;
        std::array::from_fn(|i| behind[i] + OPACITIES[layer] * (f64::from([red, green, blue, 255][i]) - behind[i]))
    };
    order.into_iter().filter(|&layer| layers[layer].0.is_finite()).fold([0.0; 4], cover).map(|own| own.round() as u16)
}

/// An image of this many pixels, transparent where there is nothing.
pub fn render(primitives: &[Primitive], size: [f64; 2]) -> Result<Pixmap> {
    let mut pixmap = super::png::blank(size)?;
    let (size, count) = ([pixmap.width() as usize, pixmap.height() as usize], pixmap.pixels().len());
    let mut sums = vec![[0_u16; 4]; count];
    let mut layers = [(); 3].map(|()| Layer { size, nearest: vec![Layer::EMPTY; count] });
    for [x, y] in SAMPLES {
        let shift = Vector::new(x, y, 0.0);
        for primitive in primitives {
            match primitive {
                Primitive::Triangle { corners, normals, colour, opacity } => {
                    layers[*opacity as usize].triangle(corners.map(|corner| corner - shift), normals, *colour);
                }
                Primitive::Ball { centre, radius, colour } => layers[0].ball(centre - shift, *radius, *colour),
            }
        }
        for (k, sum) in sums.iter_mut().enumerate() {
            let sample = blend(layers.each_mut().map(|layer| std::mem::replace(&mut layer.nearest[k], Layer::EMPTY)));
            *sum = [0, 1, 2, 3].map(|i| sum[i] + sample[i]);
        }
    }
    for (pixel, sum) in pixmap.pixels_mut().iter_mut().zip(sums) {
        let [red, green, blue, alpha] = sum.map(|channel| (channel / SAMPLES.len() as u16) as u8);
        *pixel = PremultipliedColorU8::from_rgba(red, green, blue, alpha).unwrap_or(PremultipliedColorU8::TRANSPARENT);
    }
    Ok(pixmap)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// No order of painting gets this right: each is in front on one side.
    #[test]
    fn triangles_that_pierce_each_other_are_both_seen() {
        let tilted = |slope: f64, colour| Primitive::Triangle {
            corners: [[0.0, 0.0], [40.0, 0.0], [20.0, 40.0]].map(|[x, y]| Vector::new(x, y, slope * (x - 20.0))),
            normals: [Vector::z(); 3],
            colour,
            opacity: Opacity::Opaque,
        };
        let image = render(&[tilted(1.0, Colour::RED), tilted(-1.0, Colour::BLUE)], [40.0, 40.0]).unwrap();
        let [left, right, outside] = [(12, 5), (28, 5), (2, 35)].map(|(x, y)| image.pixel(x, y).unwrap());
        assert!(left.blue() > left.red() && right.red() > right.blue());
        assert_eq!([left.alpha(), outside.alpha()], [255, 0]);
    }
}
