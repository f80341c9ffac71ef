//! One element's part of the operator, as matrices.
//!
//! The columns answer each free strain at each node, and then each motion of the near end. The rows are the residual in
//! those strains, and then the change of momentum at the near end, while that at the far end stays as it is.

use super::hessian::{Hessian, Motion};
use crate::kinematics::{ElementMatrix, FreeStrain};
use crate::numerics::dense::at_mut;
use crate::numerics::small::zeros;
use crate::numerics::table::{packed, triangle};
use lepage_expr::simd::{LANES, Lanes};

impl Hessian<'_> {
    /// The strains of an element that are unknowns.
    pub fn free_strains(&self, e: usize) -> impl Iterator<Item = FreeStrain> {
        let fixed = self.setting.fixed(self.curve.elements[e].piece);
        self.setting.model.factors.iter().flat_map(move |factor| {
            let (first, count) = (factor.strain.start as u8, factor.strain.len() as u8);
            (first..first + count).filter(move |i| fixed >> i & 1 == 0).map(move |strain| FreeStrain {
                strain,
                first,
                count,
            })
        })
    }

    /// Fills an element's matrices, which hold zeros, for the operator `H + shift M`.
    pub fn assemble(&self, e: usize, shift: f64, mut out: ElementMatrix, motion: &mut Motion) {
        let (model, is_uncoupled) = (&*self.setting.model, self.piece(e).coupling == 0);
        let is_done = matches!(&model.factors[..], [only] if is_uncoupled
            && only.kinematics.assemble(self.curve.arc(self.setting, e, only), &self.linearisation.lab[e], out.reborrow()));
        if !is_done {
            self.probe(e, &mut out, motion);
            self.find_levers(e, &mut out, motion);
        }
        let (p, height) = (&self.linearisation.jets[e][model.jet.p()..], out.block.height());
        let boosts = &self.linearisation.metric[e][triangle(self.n())..];
        for (own, columns) in out.free.iter().zip(out.matrix.chunks_exact_mut(LANES * height)) {
            for (row, other) in out.free.iter().enumerate() {
                let (i, j) = (usize::from(other.strain), usize::from(own.strain));
                // The shift leaves the pointwise constraints as they are.
                let shift = if i.max(j) < model.multipliers.start { shift } else { 0.0 };
                let (p, boost) = (&p[packed(i, j)], if i == j { &boosts[i] } else { &Lanes::ZERO });
                for lane in 0..LANES {
                    columns[lane * height + row].0[lane] += p.0[lane] + shift * (p.0[lane] + boost.0[lane]);
                }
            }
        }
    }

    /// Finds all of the matrix but `P` in any group, by one product for each column.
    fn probe(&self, e: usize, out: &mut ElementMatrix, motion: &mut Motion) {
        let (n, mut rows) = (self.n(), std::mem::take(&mut motion.rows));
        zeros(&mut rows, 2 * n);
        let (unit, response) = rows.split_at_mut(n);
        let strains = out.free.iter().flat_map(|own| (0..LANES).map(|lane| (usize::from(own.strain), Some(lane))));
        let causes = strains.chain((0..n).map(|direction| (direction, None)));
        for ((i, lane), column) in causes.zip(out.matrix.chunks_exact_mut(out.block.height())) {
            let factor = self.setting.model.factor_of(i);
            motion.carry.fill(0.0);
            *lane.map_or(&mut motion.carry[i], |lane| &mut unit[i].0[lane]) = 1.0;
            self.vary_factor(e, factor, unit, motion);
            motion.carry.fill(0.0);
            self.respond_to_factor(e, factor, unit, motion, response);
            column.iter_mut().zip(out.free).for_each(|(entry, own)| *entry = response[usize::from(own.strain)]);
            motion.carry.iter().enumerate().for_each(|(k, &own)| *at_mut(column, out.block.leading() + k) = own);
            unit[i] = Lanes::ZERO;
        }
        motion.rows = rows;
    }

    /// Carries each unit of `π` back from the far end.
    fn find_levers(&self, e: usize, out: &mut ElementMatrix, Motion { rows, carry, .. }: &mut Motion) {
        let (n, width) = (self.n(), self.setting.model.widest_factor);
        for factor in &self.setting.model.factors {
            let (arc, own) = (self.curve.arc(self.setting, e, factor), factor.strain.clone());
            for (k, direction) in own.clone().enumerate() {
                zeros(rows, 3 * own.len());
                let (force, rest) = rows.split_at_mut(own.len());
                let (lab, negated) = rest.split_at_mut(own.len());
                carry.iter_mut().enumerate().for_each(|(i, momentum)| *momentum = f64::from(i == direction));
                factor.kinematics.transmit(arc, force, &mut carry[own.clone()], lab, negated);
                for (row, free) in out.free.iter().enumerate().filter(|(_, free)| usize::from(free.first) == own.start)
                {
                    out.levers[row * width + k] = Lanes(negated[usize::from(free.strain - free.first)].0.map(|p| -p));
                }
                let column = &mut out.transport[direction * n.div_ceil(LANES)..];
                own.clone().for_each(|i| *at_mut(column, i) = carry[i] - f64::from(i == direction));
            }
        }
    }
}
