//! The inertia of a section or of a rigid body, and the drag on a centreline.
//!
//! A rigid body is a cloud of particles. Its coordinates are its centre `x = r + R c` and its directors `dᵢ`, in which its kinetic energy
//! `½ m ẋ·ẋ + ½ Σ Eᵢⱼ ḋᵢ·ḋⱼ` has constant coefficients. `E = ½ tr(I) − I` is the second moment of its mass. So there is no gyroscopic term, and no
//! singular angle. With `S = R c ⊗ m (x − x̃ − R c) − Σ Eᵢⱼ dᵢ ⊗ d̃ⱼ`, the moment is the axial vector of `S`, and its J is `S − tr S`.

use super::resistance::{Order, Resistance};
use super::{Site, Term};
use crate::kinematics::spatial::POSITION;
use crate::numerics::table::packed;
use crate::numerics::vector::{Rotation, Vector};
use lepage_expr::simd::{Lanes, Simd, SimdBase, Wide};
use lepage_expr::{Expr, vectorise};

/// After `X̃`, the coefficients are the origin of the positions and the mass. If it turns, `c` and `E` follow.
const MASS: usize = 3;
const OFFSET: usize = 4;
const MOMENTS: usize = 7;
const CYCLES: [(usize, usize, usize); 3] = [(0, 1, 2), (1, 2, 0), (2, 0, 1)];

pub struct Inertia {
    order: Order,
    turns: bool,
    /// If it is a tube's: where its angle about d3 is among the strains, and in a configuration.
    angle: Option<[usize; 2]>,
}

/// What a section or a body has of mass.
#[derive(Clone, Copy)]
pub struct Rigid<'g> {
    pub mass: Expr<'g>,
    pub offset: [Expr<'g>; 3],
    /// `I`, about its centre.
    pub rotary: [[Expr<'g>; 3]; 3],
}

impl<'g> Rigid<'g> {
    pub fn point(mass: Expr<'g>) -> Self {
        let zero = mass.graph().constant(0.0);
        Self { mass, offset: [zero; 3], rotary: [[zero; 3]; 3] }
    }

    pub fn times(self, share: Expr<'g>) -> Self {
        Self { mass: share * self.mass, rotary: self.rotary.map(|row| row.map(|own| share * own)), ..self }
    }
}

impl Inertia {
    /// The term and its coefficients.
    pub fn new<'g>(
        order: Order,
        Rigid { mass, offset, rotary }: Rigid<'g>,
        origin: [Expr<'g>; 3],
        angle: Option<[usize; 2]>,
    ) -> (Self, Vec<Expr<'g>>) {
        let turns = !offset.iter().chain(rotary.as_flattened()).all(|own| own.is_zero());
        let term = Self { order, turns, angle: angle.filter(|_| turns) };
        let half_trace = 0.5 * (rotary[0][0] + rotary[1][1] + rotary[2][2]);
        let moment = |i: usize, j: usize| if i == j { half_trace - rotary[i][j] } else { -rotary[i][j] };
        let turning = offset.into_iter().chain((0..3).flat_map(|i| (0..=i).map(move |j| moment(i, j))));
        let past = std::iter::repeat_n(mass.graph().constant(0.0), term.width());
        (term, past.chain(origin).chain([mass]).chain(turning.filter(|_| turns)).collect())
    }

    /// The coefficients from the mass on.
    pub fn of_mass<T>(width: usize, coefficients: &[T]) -> &[T] {
        &coefficients[width + MASS..]
    }

    #[inline(always)]
    fn directors<S: Simd>(&self, simd: S, site: Site) -> [Vector<S>; 3] {
        let rotation = Rotation::load(simd, site.configuration);
        let [a, b, tangent] = [rotation.director(0), rotation.director(1), rotation.director(2)];
        let Some([_, entry]) = self.angle else { return [a, b, tangent] };
        let angle = site.configuration[entry].0;
        let (cos, sin) = (Lanes(angle.map(f64::cos)).load(simd), Lanes(angle.map(f64::sin)).load(simd));
        [a.times(cos) + b.times(sin), b.times(cos) - a.times(sin), tangent]
    }

    /// `R c`.
    #[inline(always)]
    fn arm<S: Simd>(&self, simd: S, site: Site, directors: &[Vector<S>; 3]) -> Vector<S> {
        combine(directors, Vector::load(simd, &site.coefficients[self.width() + OFFSET..]))
    }

    #[inline(always)]
    fn position<S: Simd>(&self, simd: S, site: Site) -> Vector<S> {
        Vector::load(simd, &site.configuration[POSITION..]) + Vector::load(simd, &site.coefficients[self.width()..])
    }

    /// `Σ Eᵢⱼ yⱼ`, for the three vectors after the first of some coordinates.
    #[inline(always)]
    fn weigh<S: Simd>(&self, simd: S, site: Site, i: usize, y: &[Lanes]) -> Vector<S> {
        let moments = &site.coefficients[self.width() + MOMENTS..];
        let row = Vector::load(simd, &[moments[packed(i, 0)], moments[packed(i, 1)], moments[packed(i, 2)]]);
        combine(&[Vector::load(simd, &y[3..]), Vector::load(simd, &y[6..]), Vector::load(simd, &y[9..])], row)
    }
}

#[inline(always)]
fn combine<S: Simd>(vectors: &[Vector<S>; 3], Vector([a, b, c]): Vector<S>) -> Vector<S> {
    vectors[0].times(a) + vectors[1].times(b) + vectors[2].times(c)
}

impl Term for Inertia {
    fn add(&self, site: Site, weight: f64, sum: &mut [Lanes], _: &mut [Lanes]) {
        vectorise!(site.isa, simd => {
            let (jet, past) = (site.jet, site.coefficients);
            let (mass, at) = (past[self.width() + MASS].load(simd) * weight, |i: usize, j: usize| jet.j() + i * jet.n + j);
            let force = (self.position(simd, site) - Vector::load(simd, past)).times(mass);
            for i in 0..3 {
                sum[jet.force() + i].accumulate(force.0[i]);
                sum[at(i, i)].accumulate(mass);
            }
            if !self.turns {
                return;
            }
            let directors = self.directors(simd, site);
            let (arm, zero) = (self.arm(simd, site, &directors), Wide::splat(simd, 0.0));
            let (lever, mut s) = (arm.times(mass), [force.times(arm.0[0]), force.times(arm.0[1]), force.times(arm.0[2])]);
            for (k, director) in directors.iter().enumerate() {
                let pulled = self.weigh(simd, site, k, past) * weight;
                for i in 0..3 {
                    s[i] = s[i] - pulled.times(director.0[i]);
                }
            }
            let (trace, mut moment) = (s[0].0[0] + s[1].0[1] + s[2].0[2], Vector([zero; 3]));
            for (i, j, k) in CYCLES {
                moment.0[i] = s[j].0[k] - s[k].0[j];
                s[i].0[i] -= trace;
                sum[jet.force() + i].accumulate(lever.0[i]);
                sum[jet.force() + 3 + i].accumulate(moment.0[i]);
                for (row, column, entry) in [(j, k, lever.0[i]), (k, j, -lever.0[i])] {
                    sum[at(row, 3 + column)].accumulate(entry);
                    sum[at(3 + column, row)].accumulate(entry);
                }
                for column in 0..3 {
                    sum[at(3 + i, 3 + column)].accumulate(s[i].0[column]);
                }
            }
            // A tube's angle turns it about the tangent, which itself turns with the backbone.
            if let Some([own, _]) = self.angle {
                let tangent = directors[2];
                let (on_position, turned) = (tangent.cross(lever), combine(&s, tangent));
                sum[jet.force() + own].accumulate(tangent.dot(moment));
                sum[at(own, own)].accumulate(tangent.dot(turned));
                for i in 0..3 {
                    sum[at(i, own)].accumulate(on_position.0[i]);
                    sum[at(own, i)].accumulate(on_position.0[i]);
                    sum[at(3 + i, own)].accumulate(s[i].dot(tangent));
                    sum[at(own, 3 + i)].accumulate(turned.0[i] + tangent.cross(moment).0[i]);
                }
            }
        });
    }

    fn add_rates(&self, _: Site, _: &[Lanes], _: f64, _: &mut [Lanes], _: &mut Vec<[Lanes; 2]>) {}

    fn coupling(&self) -> u128 {
        self.angle.map_or(0, |[own, _]| 1 << own) | if self.turns { 0b111111 } else { 0b111 }
    }

    fn resistance(&self) -> Option<&dyn Resistance> {
        Some(self)
    }
}

impl Resistance for Inertia {
    fn order(&self) -> Order {
        self.order
    }

    fn width(&self) -> usize {
        if self.turns { 12 } else { 3 }
    }

    fn read(&self, site: Site, coordinates: &mut [Lanes]) {
        vectorise!(site.isa, simd => {
            let mut centre = self.position(simd, site);
            if self.turns {
                let directors = self.directors(simd, site);
                centre = centre + self.arm(simd, site, &directors);
                for (own, director) in coordinates[3..].chunks_exact_mut(3).zip(directors) {
                    director.store(own);
                }
            }
            centre.store(coordinates);
        });
    }

    fn vary(&self, site: Site, _: &[Lanes], zeta: &[Lanes], change: &mut [Lanes]) {
        vectorise!(site.isa, simd => {
            let mut moved = Vector::load(simd, zeta);
            if self.turns {
                let (directors, mut turn) = (self.directors(simd, site), Vector::load(simd, &zeta[3..]));
                if let Some([own, _]) = self.angle {
                    turn = turn + directors[2].times(zeta[own].load(simd));
                }
                moved = moved + turn.cross(self.arm(simd, site, &directors));
                for (own, director) in change[3..].chunks_exact_mut(3).zip(directors) {
                    turn.cross(director).store(own);
                }
            }
            moved.store(change);
        });
    }

    fn kinetic_energy(&self, site: Site, rates: &[Lanes]) -> Lanes {
        let mut energy = Lanes::ZERO;
        vectorise!(site.isa, simd => if self.order == Order::Acceleration {
            let velocity = Vector::load(simd, rates);
            let mut twice = velocity.dot(velocity) * site.coefficients[self.width() + MASS].load(simd);
            for i in 0..3 * usize::from(self.turns) {
                twice += Vector::load(simd, &rates[3 + 3 * i..]).dot(self.weigh(simd, site, i, rates));
            }
            energy.store(twice * 0.5);
        });
        energy
    }
}
