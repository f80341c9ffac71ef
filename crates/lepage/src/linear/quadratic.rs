//! The slowest modes of `(H + λ C + λ² N) x = 0`, where `C` need not vanish nor `H` be symmetric, by Davidson's method.
//!
//! It solves with `K = H + σ C + σ² N`. In `μ = λ − σ`, the pencil is `K + μ D + μ² N` with `D = C + 2σ N`. That is projected onto a
//! real basis, which each round extends by `K⁻¹` times the residuals.
//!
//! A mode has two roots `λ`, of which one is kept: that with a positive frequency, or else the one that decays less. Modes are ranked by
//! `|x* H x| / x* N x`, which is the product of the two. So the countless modes that viscosity makes creep all keep their own places.

use super::subspace::combine;
use crate::discrete::unknowns::{Space, Unknowns};
use crate::numerics::eigen::{Number, eigenpairs};
use crate::thresholds::vibration::{DEPENDENT, MAX_ROUNDS, REAL};
use nalgebra::{DMatrix, DVector};

pub struct Root {
    pub value: Number,
    /// The real and the imaginary part of `x`.
    pub change: [Unknowns; 2],
}

pub struct Quadratic<'a> {
    pub space: Space<'a>,
    pub shift: f64,
    /// Gives `(a C + b N) x`.
    pub resist: &'a mut dyn FnMut([f64; 2], &Unknowns) -> Unknowns,
    /// Writes `K⁻¹ x`.
    pub solve: &'a mut dyn FnMut(&Unknowns, &mut Unknowns),
    pub is_damped: bool,
}

/// Orthonormal vectors, their products with `K`, `D` and `N`, and the three matrices that those project to.
#[derive(Default)]
struct Basis {
    vectors: Vec<Unknowns>,
    products: [Vec<Unknowns>; 3],
    projected: [DMatrix<f64>; 3],
}

/// The real part of a complex sum of vectors.
fn real_part(space: Space, vectors: &[Unknowns], weights: &DVector<Number>) -> Unknowns {
    combine(space, vectors.iter().zip(&weights.map(|own| own.re)))
}

impl Quadratic<'_> {
    /// The `count` slowest roots, or as many as there are, from the responses to some loads. `None` if they do not converge.
    pub fn slowest(&mut self, count: usize, loads: Vec<Unknowns>, accuracy: f64) -> Option<Vec<Root>> {
        let (space, mut basis) = (self.space, Basis::default());
        loads.into_iter().for_each(|load| _ = self.extend(&mut basis, load, 0.0));
        let parts = |weights: DVector<Number>| [weights.clone(), weights * -Number::i()];
        for _ in 0..MAX_ROUNDS {
            let (mut roots, mut has_grown) = (self.project(&basis)?, false);
            roots.truncate(count);
            for (mu, y) in &roots {
                for weights in parts(y.clone()) {
                    let mut residual = real_part(space, &basis.products[0], &weights);
                    for (products, power) in basis.products[1..].iter().zip([*mu, mu * mu]) {
                        space.add(&mut residual, 1.0, &real_part(space, products, &(&weights * power)));
                    }
                    has_grown |= self.extend(&mut basis, residual, accuracy);
                }
            }
            if !has_grown {
                let root = |(mu, y)| Root {
                    value: mu + self.shift,
                    change: parts(y).map(|own| real_part(space, &basis.vectors, &own)),
                };
                return Some(roots.into_iter().map(root).collect());
            }
        }
        None
    }

    /// Adds the response to a load, unless what is new in it is shorter than `least`. Returns whether it has.
    fn extend(&mut self, Basis { vectors, products, projected }: &mut Basis, mut load: Unknowns, least: f64) -> bool {
        let (space, mut x) = (self.space, Unknowns::default());
        (self.solve)(&load, &mut x);
        let before = space.product(&x, &x).sqrt();
        for i in (0..vectors.len()).chain(0..vectors.len()) {
            let overlap = space.product(&x, &vectors[i]);
            space.add(&mut x, -overlap, &vectors[i]);
            space.add(&mut load, -overlap, &products[0][i]);
        }
        let length = space.product(&x, &x).sqrt();
        if !(length > least && length > DEPENDENT * before) {
            return false;
        }
        [&mut x, &mut load].into_iter().for_each(|own| space.scale(length.recip(), own));
        let new = [load, (self.resist)([1.0, 2.0 * self.shift], &x), (self.resist)([0.0, 1.0], &x)];
        let last = vectors.len();
        vectors.push(x);
        for ((products, matrix), new) in products.iter_mut().zip(projected).zip(new) {
            products.push(new);
            matrix.resize_mut(last + 1, last + 1, 0.0);
            for (i, j) in (0..=last).flat_map(|i| [(i, last), (last, i)]) {
                matrix[(i, j)] = space.dot(&vectors[i], &products[j]);
            }
        }
        true
    }

    /// `μ` and the weights of the basis for each mode of the projection, the slowest first.
    fn project(&self, Basis { projected: [k, d, n], .. }: &Basis) -> Option<Vec<(Number, DVector<Number>)>> {
        let (size, factors, sigma) = (k.nrows(), k.clone().lu(), self.shift);
        let (damping, inertia) = (factors.solve(d)?, factors.solve(n)?);
        let roots: Vec<(Number, DVector<Number>)> = if self.is_damped {
            // Its eigenvalues are 1/μ, in a unit that balances it.
            let (unit, mut companion) = (inertia.norm().sqrt(), DMatrix::zeros(2 * size, 2 * size));
            companion.view_mut((0, size), (size, size)).fill_with_identity();
            companion.view_mut((size, 0), (size, size)).copy_from(&(inertia / -(unit * unit)));
            companion.view_mut((size, size), (size, size)).copy_from(&(damping / -unit));
            eigenpairs(companion)?
                .into_iter()
                .map(|(own, y)| ((own * unit).inv(), y.rows(0, size).normalize()))
                .collect()
        } else {
            let both = |(own, y): (Number, DVector<Number>)| {
                [1.0, -1.0].map(|sign| (sign * (sigma * sigma - own.inv()).sqrt() - sigma, y.clone()))
            };
            eigenpairs(inertia)?.into_iter().flat_map(both).collect()
        };
        let [d, n] = [d, n].map(|own| own.map(Number::from));
        let ranked = |(mu, y): (Number, DVector<Number>)| {
            let [d, n] = [&d, &n].map(|own| y.dotc(&(own * &y)).re);
            // How far it is from the other root of its mode, times n.
            let (lambda, apart) = (mu + sigma, 2.0 * mu * n + d);
            let rank = (lambda * (apart / n - lambda)).norm();
            // The phase that makes the most of it real.
            let phase = Number::from_polar(1.0, -y.dot(&y).arg() / 2.0);
            let is_kept = if mu.im.abs() > REAL * mu.norm() { mu.im > 0.0 } else { REAL * apart.re + apart.im > 0.0 };
            (n > 0.0 && rank.is_finite() && is_kept).then(|| (rank, (mu, y * phase)))
        };
        let mut roots: Vec<_> = roots.into_iter().filter_map(ranked).collect();
        roots.sort_by(|a, b| a.0.total_cmp(&b.0));
        Some(roots.into_iter().map(|own| own.1).collect())
    }
}
