//! Several modes of `H x = λ N x` that are nearest to zero, by subspace iteration.

use crate::discrete::unknowns::{Space, Unknowns};
use crate::thresholds::modes::*;
use nalgebra::{DMatrix, DVector};

pub struct Mode {
    pub eigenvalue: f64,
    /// Of unit norm.
    pub change: Unknowns,
}

/// A pencil, by its two products.
pub struct Subspace<'a> {
    pub space: Space<'a>,
    /// The size of an eigenvalue that is neither large nor small.
    pub unit: f64,
    /// Gives `N x`.
    pub weigh: &'a mut dyn FnMut(&Unknowns) -> Unknowns,
    /// Writes `H⁻¹ x`.
    pub solve: &'a mut dyn FnMut(&Unknowns, &mut Unknowns),
}

pub(super) fn combine<'a>(space: Space, terms: impl Iterator<Item = (&'a Unknowns, &'a f64)>) -> Unknowns {
    let mut sum = Unknowns::default();
    space.zero(&mut sum);
    terms.for_each(|(x, &weight)| space.add(&mut sum, weight, x));
    sum
}

impl Subspace<'_> {
    /// How many starts the search for `count` modes takes.
    pub fn starts_for(count: usize) -> usize {
        2 * count + 3
    }

    /// The `count` modes that are nearest to zero, the nearest first; fewer, if the mesh has no more.
    ///
    /// The last `seeds` are the starts. All of them, in their order, decide between equal modes and between a mode's signs.
    pub fn nearest(&mut self, count: usize, seeds: &[Unknowns], accuracy: f64) -> Vec<Mode> {
        let (space, mut modes) = (self.space, Vec::<Mode>::new());
        let mut loads = self.first_loads(&seeds[seeds.len() - Self::starts_for(count)..]);
        for _ in 0..MAX_SUBSPACE_ITERATIONS {
            let [xs, ns, hs] = self.answer(loads);
            let entry = |i: usize, j: usize| (space.dot(&xs[i], &hs[j]) + space.dot(&xs[j], &hs[i])) / 2.0;
            let projected = DMatrix::from_fn(xs.len(), xs.len(), entry);
            if projected.is_empty() || !projected.iter().all(|x| x.is_finite()) {
                break;
            }
            let (eigen, mut order) = (projected.symmetric_eigen(), Vec::from_iter(0..xs.len()));
            order.sort_by(|&a, &b| eigen.eigenvalues[a].abs().total_cmp(&eigen.eigenvalues[b].abs()));
            let ritz = |basis: &[Unknowns], k: usize| combine(space, basis.iter().zip(eigen.eigenvectors.column(k)));
            loads = order.iter().map(|&k| ritz(&ns, k)).collect();
            let found =
                order.iter().take(count).map(|&k| Mode { eigenvalue: eigen.eigenvalues[k], change: ritz(&xs, k) });
            let earlier = std::mem::replace(&mut modes, found.collect());
            if !earlier.is_empty() && modes.iter().zip(&earlier).all(|(new, old)| self.agree(new, old, accuracy)) {
                break;
            }
        }
        self.settle_ties(&mut modes, seeds);
        modes
    }

    /// `N` times each start, less what it shares with those before it. Else a weight that dwarfs the others would be all that they hold.
    fn first_loads(&mut self, starts: &[Unknowns]) -> Vec<Unknowns> {
        let (space, mut pairs) = (self.space, Vec::<(Unknowns, Unknowns, f64)>::new());
        for start in starts {
            let (mut x, mut load) = (start.clone(), (self.weigh)(start));
            let before = space.dot(&x, &load);
            for (earlier, weighted, square) in pairs.iter().filter(|own| own.2 > 0.0) {
                let overlap = space.dot(&x, weighted) / square;
                space.add(&mut x, -overlap, earlier);
                space.add(&mut load, -overlap, weighted);
            }
            let square = space.dot(&x, &load);
            pairs.push(if square > DEPENDENT * before { (x, load, square) } else { (x, (self.weigh)(start), 0.0) });
        }
        pairs.into_iter().map(|own| own.1).collect()
    }

    fn agree(&self, a: &Mode, b: &Mode, accuracy: f64) -> bool {
        (a.eigenvalue - b.eigenvalue).abs() <= accuracy * (a.eigenvalue.abs() + self.unit)
    }

    /// The answers `x` to some loads, made orthonormal under `N`, with `N x` and `H x`.
    fn answer(&mut self, loads: Vec<Unknowns>) -> [Vec<Unknowns>; 3] {
        let (space, mut all) = (self.space, <[Vec<Unknowns>; 3]>::default());
        let mut respond = |load: Unknowns| {
            let mut x = Unknowns::default();
            (self.solve)(&load, &mut x);
            (space.dot(&x, &(self.weigh)(&x)), x, load)
        };
        let responses = Vec::from_iter(loads.into_iter().map(&mut respond));
        let softest = responses
            .iter()
            .fold(f64::INFINITY, |least, (square, x, load)| (space.dot(x, load) / square).abs().min(least));
        for (before, mut x, mut load) in responses {
            let [xs, ns, hs] = &all;
            for i in (0..xs.len()).chain(0..xs.len()) {
                let overlap = space.dot(&x, &ns[i]);
                space.add(&mut x, -overlap, &xs[i]);
                space.add(&mut load, -overlap, &hs[i]);
            }
            let weighted = (self.weigh)(&x);
            let square = space.dot(&x, &weighted);
            // What is held answers a load with the solver's slack, which is no mode and would drown the others.
            let is_held = space.dot(&x, &load).abs() > HIDDEN * (softest + self.unit) * square;
            if square > DEPENDENT * DEPENDENT * before && !is_held {
                for (list, mut own) in all.iter_mut().zip([x, weighted, load]) {
                    space.scale(square.sqrt().recip(), &mut own);
                    list.push(own);
                }
            }
        }
        all
    }

    fn settle_ties(&mut self, modes: &mut [Mode], seeds: &[Unknowns]) {
        let (space, loads) = (self.space, Vec::from_iter(seeds.iter().map(&mut *self.weigh)));
        for cluster in modes.chunk_by_mut(|a, b| self.agree(a, b, EQUAL)) {
            let (changes, mut basis) = (Vec::from_iter(cluster.iter().map(|mode| mode.change.clone())), Vec::new());
            for (seed, load) in seeds.iter().zip(&loads) {
                let overlap = |i: usize, _| space.dot(&changes[i], load) / space.dot(seed, load).sqrt();
                let less = |rest: DVector<f64>, unit: &DVector<f64>| &rest - unit * unit.dot(&rest);
                let rest = basis.iter().fold(DVector::from_fn(changes.len(), overlap), less);
                basis.extend(rest.try_normalize(LEAST_OVERLAP).filter(|unit| unit.norm().is_finite()));
            }
            cluster
                .iter_mut()
                .zip(&basis)
                .for_each(|(mode, own)| mode.change = combine(space, changes.iter().zip(own)));
        }
    }
}
