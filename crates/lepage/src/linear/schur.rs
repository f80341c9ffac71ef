//! The Schur complement: what the eliminations leave, in the motions of the bases and ports and in the multipliers.
//!
//! By Haynsworth's formula, the index is the number of negative pivots of the eliminations and of this system, less one
//! for each multiplier. A line's spring changes neither the index nor the solution. It makes the parts beyond each knot
//! stable whenever the whole is, so that the elimination meets no small pivot. That of a port is taken away again here.
//!
//! Each part is a dense block, in the freedoms of its base, its lines, and the freedoms of its ports. Each junction is another.

use super::riccati::Riccati;
use crate::discrete::border::{Border, Carried, Gradient, Junction};
use crate::discrete::hessian::Hessian;
use crate::discrete::setting::Setting;
use crate::discrete::unknowns::Unknowns;
use crate::numerics::frontal::Frontal;
use crate::numerics::small::{Indefinite, dot, set, zeros};
use crate::thresholds::linear::{JOINT_SLACK, SLACK};
use arrayvec::ArrayVec;

#[derive(Default)]
pub struct Schur {
    /// The factors of a single block, and those of several.
    dense: Indefinite,
    sparse: Frontal,
    /// The first unknown of each part, and then of each junction.
    firsts: Vec<usize>,
    unknowns: Vec<f64>,
    /// `Z` times each freedom.
    moved: Vec<f64>,
}

/// The number of unknowns in a part's block, and its entries.
fn block<'a>(
    riccati: &'a Riccati,
    (border, part): (&'a Border, &'a Carried),
    [shift, slack]: [f64; 2],
    moved: &'a mut Vec<f64>,
) -> (usize, impl Fn(usize, usize) -> f64) {
    let (n, lines) = (part.at_ends.width(), &part.lines);
    let (free, trailing) = (border.freedoms.rows(), n + lines.len());
    let freedom = |j: usize| border.freedoms[j].iter().enumerate();
    let product = |j: usize, row: usize| freedom(j).map(|(k, motion)| riccati.at_base(row, k) * motion).sum::<f64>();
    set(moved, (0..free * trailing).map(|at| product(at / trailing, at % trailing)));
    let column = move |row: usize, j: usize| match j.checked_sub(free) {
        None => moved[j * trailing + row],
        Some(k) => riccati.at_base(row, n + k) * lines[k].scale,
    };
    let (carried, of_ports) = (free + lines.len(), free * part.ports.len());
    // A motion of a port meets only itself and its own line.
    let of_port = move |motion: usize, other: usize| {
        let k = lines.len() - of_ports + motion - carried;
        let read = || dot(&part.at_ends[k], &border.freedoms[(motion - carried) % free]);
        match other {
            _ if other == motion => -lines[k].spring * read().powi(2),
            _ if other == free + k => -lines[k].scale * read(),
            _ => 0.0,
        }
    };
    let entry = move |i: usize, j: usize| match i.checked_sub(free) {
        _ if i.max(j) >= carried => of_port(i.max(j), i.min(j)),
        None => f64::from(i == j) * shift - freedom(i).map(|(k, motion)| motion * column(k, j)).sum::<f64>(),
        Some(k) => -f64::from(i == j && lines[k].unknown().is_some()) * slack - lines[k].scale * column(n + k, j),
    };
    (carried + of_ports, entry)
}

impl Schur {
    /// Counts the negative pivots. `None` if one is zero.
    pub fn factorise(&mut self, hessian: Hessian, riccatis: &[Riccati], border: &Border, shift: f64) -> Option<usize> {
        // A shift stiffens everything, so the slack must shrink with it to stay at round-off.
        let (setting, firm, shift) = (hessian.setting, 1.0 + shift.max(0.0), shift * border.metric);
        set(&mut self.firsts, [0]);
        if let ([riccati], [part], []) = (riccatis, &border.parts[..], &border.junctions[..]) {
            let (size, entry) = block(riccati, (border, part), [shift, SLACK / firm], &mut self.moved);
            self.firsts.push(size);
            return self.dense.factorise(size, entry);
        }
        self.sparse.begin(riccatis.len());
        for ((riccati, part), &step) in riccatis.iter().zip(border.parts.iter()).zip(&setting.model.structure.steps) {
            let (size, entry) = block(riccati, (border, part), [shift, JOINT_SLACK[0] / firm], &mut self.moved);
            let first = self.sparse.add_unknowns(size, step);
            self.sparse.add_block(first..first + size, entry);
            self.firsts.push(first + size);
        }
        border
            .junctions
            .iter()
            .for_each(|junction| self.add_junction(setting, border, junction, JOINT_SLACK[0] / firm));
        self.sparse.factorise(setting.isa)
    }

    /// The first unknown of the motion at the end of a piece.
    fn motion_at(&self, setting: &Setting, border: &Border, piece: usize) -> usize {
        let (number, free) = (setting.pieces[piece].part, border.freedoms.rows());
        let part = &border.parts[number];
        let port = part.ports.iter().position(|&own| own == piece);
        self.firsts[number] + port.map_or(0, |port| part.lines.len() + free * (1 + port))
    }

    fn add_junction(&mut self, setting: &Setting, border: &Border, junction: &Junction, slack: f64) {
        let Junction { pieces, stiffness, lines, scale, shared } = junction;
        // Each freedom is along one direction of the frame: that, and its size there.
        let mut motions = ArrayVec::<(usize, usize, f64), 12>::new();
        for (end, piece) in pieces.iter().enumerate().filter_map(|(end, piece)| Some((end, (*piece)?))) {
            let first = self.motion_at(setting, border, piece);
            let entries = border.freedoms.cells().iter().enumerate().filter(|(_, size)| **size != 0.0);
            motions.extend(entries.map(|(at, &size)| (first + at / 6, 6 * end + at % 6, size)));
        }
        let steps = pieces.iter().flatten().map(|&piece| setting.model.structure.steps[setting.pieces[piece].part]);
        let first = self.sparse.add_unknowns(lines.len(), steps.min().unwrap_or(0));
        self.firsts.push(first + lines.len());
        let mut rows: ArrayVec<(usize, Gradient), 7> =
            lines.iter().zip(first..).map(|(own, k)| (k, own.1 * *scale)).collect();
        rows.extend(shared.map(|(part, k, gradient)| {
            (self.firsts[part] + border.freedoms.rows() + k, gradient * border.parts[part].lines[k].scale)
        }));
        let entry = |i: usize, j: usize| match (motions.get(i), motions.get(j)) {
            (Some(a), Some(b)) => a.2 * stiffness[(a.1, b.1)] * b.2,
            (Some(own), None) | (None, Some(own)) => own.2 * rows[i.max(j) - motions.len()].1[own.1],
            (None, None) => -f64::from(i == j) * slack,
        };
        self.sparse.add_block(motions.iter().map(|own| own.0).chain(rows.iter().map(|own| own.0)), entry);
    }

    fn is_dense(&self) -> bool {
        self.firsts.len() <= 2
    }

    pub fn least_pivot(&self) -> f64 {
        if self.is_dense() {
            self.dense.least_pivot()
        } else {
            self.sparse.pivots().map(|own| own.0).fold(f64::INFINITY, f64::min)
        }
    }

    /// The multipliers of junctions that only the slack determines, by their places in the border of the unknowns.
    pub fn redundant(&self, border: &Border) -> impl Iterator<Item = usize> {
        let firsts = self.firsts.get(border.parts.len()..).unwrap_or_default();
        let pivots = self.sparse.pivots().filter(|&(size, _)| !self.is_dense() && size < JOINT_SLACK[1]);
        pivots.filter_map(|(_, unknown)| {
            let number = firsts.partition_point(|&first| first <= unknown).checked_sub(1)?;
            Some(border.junctions.get(number)?.lines[unknown - firsts[number]].0)
        })
    }

    /// Finds the motions of the bases and the multipliers. Each of the `carries` comes from a sweep to a base, and starts the sweep back.
    pub fn solve(&mut self, border: &Border, right: &Unknowns, carries: &mut [Vec<f64>], x: &mut Unknowns) {
        let (n, free) = (border.freedoms.width(), border.freedoms.rows());
        let (freedoms, width) = (border.freedoms.cells().chunks_exact(n), (right.base.len() / carries.len()).max(1));
        self.unknowns.clear();
        for (number, (part, carry)) in border.parts.iter().zip(&*carries).enumerate() {
            let base = right.base.chunks(width).nth(number).unwrap_or_default();
            self.unknowns.extend(freedoms.clone().map(|freedom| dot(freedom, base) - dot(freedom, carry)));
            self.unknowns.extend(part.lines.iter().zip(&carry[n..]).map(|(line, own)| -line.scale * own));
            self.unknowns.resize(self.firsts[number + 1], 0.0);
        }
        let lines = || border.junctions.iter().flat_map(|own| own.lines.iter().map(|line| (line.0, own.scale)));
        self.unknowns.extend(lines().map(|(unknown, scale)| scale * right.border[unknown]));
        if self.is_dense() {
            self.dense.solve(&mut self.unknowns)
        } else {
            self.sparse.solve(&mut self.unknowns)
        }
        x.border.clone_from(&right.border);
        for (number, (part, carry)) in border.parts.iter().zip(&mut *carries).enumerate() {
            let solved = &self.unknowns[self.firsts[number]..];
            zeros(carry, n);
            for (freedom, amount) in freedoms.clone().zip(solved) {
                carry.iter_mut().zip(freedom).for_each(|(zeta, direction)| *zeta += amount * direction);
            }
            x.base.iter_mut().skip(number * width).take(width).zip(&*carry).for_each(|(motion, zeta)| *motion = *zeta);
            for (line, scaled) in part.lines.iter().zip(&solved[free..]) {
                carry.push(line.scale * scaled);
                line.unknown()
                    .into_iter()
                    .for_each(|own| x.border[own] = line.scale * scaled + line.spring * right.border[own]);
            }
        }
        let solved = &self.unknowns[self.firsts[carries.len()]..];
        lines().zip(solved).for_each(|((unknown, scale), scaled)| x.border[unknown] = scale * scaled);
    }
}
