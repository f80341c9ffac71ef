//! Vectors and rotations of space, at eight points.

use super::gauss::{Operator, integrate};
use lepage_expr::simd::{Lanes, Simd, SimdFloat, Wide};
use std::ops::{Add, Mul, Sub};

#[derive(Clone, Copy)]
pub struct Vector<S: Simd>(pub [Wide<S>; 3]);

/// By rows.
#[derive(Clone, Copy)]
pub struct Rotation<S: Simd>(pub [Vector<S>; 3]);

impl<S: Simd> Vector<S> {
    /// The first three of `from`.
    #[inline(always)]
    pub fn load(simd: S, from: &[Lanes]) -> Self {
        let from = &from[..3];
        Self([from[0].load(simd), from[1].load(simd), from[2].load(simd)])
    }

    #[inline(always)]
    pub fn splat(simd: S, from: &[f64]) -> Self {
        Self::load(simd, &[Lanes::splat(from[0]), Lanes::splat(from[1]), Lanes::splat(from[2])])
    }

    #[inline(always)]
    pub fn store(self, to: &mut [Lanes]) {
        for (to, value) in to[..3].iter_mut().zip(self.0) {
            to.store(value);
        }
    }

    #[inline(always)]
    pub fn subtract_from(self, to: &mut [Lanes]) {
        (Self::load(self.0[0].simd, to) - self).store(to);
    }

    #[inline(always)]
    pub fn times(self, factor: Wide<S>) -> Self {
        Self([self.0[0] * factor, self.0[1] * factor, self.0[2] * factor])
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> Wide<S> {
        let ([a, b, c], [x, y, z]) = (self.0, other.0);
        a.mul_add(x, b.mul_add(y, c * z))
    }

    #[inline(always)]
    pub fn cross(self, other: Self) -> Self {
        let ([a, b, c], [x, y, z]) = (self.0, other.0);
        Self([b.mul_sub(z, c * y), c.mul_sub(x, a * z), a.mul_sub(y, b * x)])
    }

    /// [`integrate`], component by component.
    #[inline(always)]
    pub fn integrate(self, direction: &Operator, h: f64, carry: &mut [f64]) -> Self {
        let ([x, y, z], carry) = (self.0, &mut carry[..3]);
        Self([
            integrate(direction, h, x, &mut carry[0]),
            integrate(direction, h, y, &mut carry[1]),
            integrate(direction, h, z, &mut carry[2]),
        ])
    }
}

impl<S: Simd> Add for Vector<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self([self.0[0] + other.0[0], self.0[1] + other.0[1], self.0[2] + other.0[2]])
    }
}

impl<S: Simd> Sub for Vector<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self([self.0[0] - other.0[0], self.0[1] - other.0[1], self.0[2] - other.0[2]])
    }
}

impl<S: Simd> Mul<f64> for Vector<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Self([self.0[0] * factor, self.0[1] * factor, self.0[2] * factor])
    }
}

impl<S: Simd> Rotation<S> {
    /// The first nine of `from`.
    #[inline(always)]
    pub fn load(simd: S, from: &[Lanes]) -> Self {
        let from = &from[..9];
        Self([Vector::load(simd, from), Vector::load(simd, &from[3..]), Vector::load(simd, &from[6..])])
    }

    /// `R x`.
    #[inline(always)]
    pub fn to_lab(self, x: Vector<S>) -> Vector<S> {
        Vector([self.0[0].dot(x), self.0[1].dot(x), self.0[2].dot(x)])
    }

    /// `Rᵀ x`.
    #[inline(always)]
    pub fn to_body(self, x: Vector<S>) -> Vector<S> {
        Vector([self.director(0).dot(x), self.director(1).dot(x), self.director(2).dot(x)])
    }

    /// Column `i`.
    #[inline(always)]
    pub fn director(self, i: usize) -> Vector<S> {
        Vector([self.0[0].0[i], self.0[1].0[i], self.0[2].0[i]])
    }
}
