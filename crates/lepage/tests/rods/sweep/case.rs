//! A random rod, and the checks of an answer: Runge-Kutta steps on Kirchhoff's equations from each sample to the next, its
//! conditions at the ends, and its second variation on linear finite elements.

use lepage::{Base, Environment, Equilibrium, Problem, Rod, Solution, Solver, Start, Tip};
use nalgebra::{DMatrix, Matrix3, Quaternion, SVector, UnitQuaternion, Vector3};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

#[derive(Clone, Debug)]
pub struct Case {
    pub stiffness: [f64; 3],
    pub curvature: [f64; 3],
    pub wave: [f64; 3],
    pub gravity: [f64; 3],
    pub force: [f64; 3],
    pub base: &'static str,
    pub tip: &'static str,
    pub position: [f64; 3],
    pub turn: [f64; 3],
    /// Of a ring.
    pub twist: f64,
}

/// Position, quaternion, and the force and moment in lab axes.
pub type State = SVector<f64, 13>;

impl Case {
    pub fn draw(seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let tip = ["free", "free", "clamped", "pinned"][rng.random_range(0..4)];
        let base = if tip != "free" && rng.random_bool(0.3) { "pinned" } else { "clamped" };
        let stiffness = if rng.random_bool(0.3) {
            [1.0, 1.0, 0.77]
        } else {
            [1.0, rng.random_range(1.0..4.0), rng.random_range(0.5..2.0)]
        };
        let mut vector = |chance: f64, sizes: std::ops::Range<f64>| {
            let size =
                if rng.random_bool(chance) { rng.random_range(sizes.start.ln()..sizes.end.ln()).exp() } else { 0.0 };
            (Vector3::from([(); 3].map(|()| rng.random_range(-1.0..1.0))).normalize() * size).into()
        };
        let (curvature, wave, gravity) = (vector(0.6, 0.5..15.0), vector(0.3, 0.5..8.0), vector(0.5, 1.0..1e3));
        let force = vector(f64::from(tip == "free"), 1.0..1e3);
        Self {
            stiffness,
            curvature,
            wave,
            gravity,
            force,
            base,
            tip,
            position: vector(1.0, 0.2..0.95),
            turn: vector(0.8, 0.3..6.0),
            twist: 0.0,
        }
    }

    pub fn reference(&self) -> [String; 3] {
        [0, 1, 2].map(|i| format!("{:e} + {:e}*sin(7*s)", self.curvature[i], self.wave[i]))
    }

    /// Its loads are multiplied by the parameter `T`, which is 1.
    pub fn problem(&self) -> Problem {
        let scaled = |load: [f64; 3]| load.map(|own| format!("T*{own:e}"));
        let tip = match self.tip {
            "free" => Tip::new().force(scaled(self.force)),
            "pinned" => Tip::new().position(self.position),
            "ring" => Tip::new().twist(self.twist),
            _ => Tip::new().position(self.position).turn(self.turn),
        };
        Problem::rod(Rod::new().length(1).stiffness(self.stiffness).curvature(self.reference()).mass_per_length(1))
            .parameter("T", 1)
            .environment(Environment::new().gravity(scaled(self.gravity)))
            .base(Base::new().support(self.base))
            .tip(tip.support(self.tip))
    }

    fn rate(&self, s: f64, y: &State) -> State {
        let q = Quaternion::new(y[3], y[4], y[5], y[6]);
        let (frame, n, m) =
            (UnitQuaternion::from_quaternion(q), y.fixed_rows::<3>(7), y.fixed_rows::<3>(10).into_owned());
        let u = Vector3::from(self.curvature)
            + Vector3::from(self.wave) * (7.0 * s).sin()
            + (frame.inverse() * m).component_div(&Vector3::from(self.stiffness));
        let (tangent, dq) = (frame * Vector3::z(), q * Quaternion::from_imag(u / 2.0));
        State::from_iterator(
            tangent
                .iter()
                .copied()
                .chain([dq.w, dq.i, dq.j, dq.k])
                .chain(self.gravity.map(|g| -g))
                .chain(n.cross(&tangent).iter().copied()),
        )
    }

    pub fn shoot(&self, first: State, from: f64, to: f64, steps: u32) -> State {
        let h = (to - from) / f64::from(steps);
        (0..steps).map(|k| from + h * f64::from(k)).fold(first, |y, s| {
            let k1 = self.rate(s, &y);
            let k2 = self.rate(s + h / 2.0, &(y + k1 * (h / 2.0)));
            let k3 = self.rate(s + h / 2.0, &(y + k2 * (h / 2.0)));
            y + (k1 + (k2 + k3) * 2.0 + self.rate(s + h, &(y + k3 * h))) * (h / 6.0)
        })
    }

    /// A solve's shape, or `None` if it has failed. An answer that is wrong is not a failure: it panics.
    pub fn confirmed(&self, solved: lepage::Result<Solution>) -> Option<Equilibrium> {
        let sampled = solved.and_then(|solution| Ok([solution.sample(101)?, solution.sample(201)?]));
        let [shape, finer] = sampled.inspect_err(|error| println!("{error}\n{self:?}")).ok()?;
        assert!(shape.index == Some(0) && self.mismatch(&shape) < 1e-6, "{:e} for {self:?}", self.mismatch(&shape));
        assert!(self.is_stable(&finer), "not stable for {self:?}");
        Some(shape)
    }

    pub fn solver(&self) -> Solver {
        Solver::new(&self.problem().compile().unwrap())
    }

    /// The worst mismatch, with forces and moments relative to their size.
    fn mismatch(&self, shape: &Equilibrium) -> f64 {
        let state = |i: usize| {
            let [w, x, y, z] = shape.quaternion[i];
            let [n, m] = [0, 3].map(|first| {
                UnitQuaternion::from_quaternion(Quaternion::new(w, x, y, z))
                    * Vector3::from_column_slice(&shape.momentum[i][first..first + 3])
            });
            State::from_iterator(shape.position[i].into_iter().chain([w, x, y, z]).chain(n.iter().chain(&m).copied()))
        };
        let states: Vec<State> = (0..shape.s.len()).map(state).collect();
        let sizes = [7, 10].map(|first| states.iter().map(|y| y.fixed_rows::<3>(first).norm()).fold(1.0, f64::max));
        let scale = State::from_fn(|i, _| if i < 7 { 1.0 } else { sizes[usize::from(i >= 10)] });
        let interval = |i: usize| {
            let end = self.shoot(states[i], shape.s[i], shape.s[i + 1], 16);
            (end - states[i + 1]).component_div(&scale).amax()
        };
        let (first, last) = (states[0], states[states.len() - 1]);
        let moment = |y: State| y.fixed_rows::<3>(10).norm() / sizes[1];
        let mut conditions = vec![
            first.xyz().norm(),
            if self.base == "pinned" { moment(first) } else { first.fixed_rows::<3>(4).norm() },
        ];
        conditions.push(if self.tip == "free" {
            (last.fixed_rows::<3>(7) - Vector3::from(self.force)).norm() / sizes[0]
        } else {
            (last.xyz() - Vector3::from(self.position)).norm()
        });
        conditions.push(if self.holds_frame() { self.misalignment(&last) } else { moment(last) });
        (0..states.len() - 1).map(interval).chain(conditions).fold(0.0, f64::max)
    }

    /// Whether, for every small turn `ψ(s)` in lab axes that the supports allow, and to within a margin for neutral modes,
    /// `∫ ψ'·R K Rᵀ ψ' + ψ·(m × ψ') − n·(ψ × (ψ × d3)) ds > 0`. An element spans three samples, for Simpson's rule.
    pub fn is_stable(&self, shape: &Equilibrium) -> bool {
        const MARGIN: f64 = 1e-3;
        let count = shape.s.len() / 2;
        let (h, size) = (shape.s[2], 3 * (count + 1));
        let (mut form, mut tip_motion) = (DMatrix::<f64>::zeros(size, size), DMatrix::<f64>::zeros(3, size));
        for (e, k) in (0..count).flat_map(|e| (0..3).map(move |k| (e, k))) {
            let ([w, x, y, z], momentum) = (shape.quaternion[2 * e + k], &shape.momentum[2 * e + k]);
            let frame = UnitQuaternion::from_quaternion(Quaternion::new(w, x, y, z)).to_rotation_matrix().into_inner();
            let [n, m] = [0, 3].map(|first| frame * Vector3::from_column_slice(&momentum[first..first + 3]));
            let (tangent, weight) = (frame * Vector3::z(), [1.0, 4.0, 1.0][k] * h / 6.0);
            let elastic = frame * Matrix3::from_diagonal(&self.stiffness.into()) * frame.transpose() * (1.0 + MARGIN);
            let loading = Matrix3::identity() * (n.dot(&tangent) + MARGIN) - n * tangent.transpose();
            let hats = [(3 * e, 1.0 - k as f64 / 2.0, -1.0 / h), (3 * e + 3, k as f64 / 2.0, 1.0 / h)];
            for (row, a, da) in hats {
                let mut motion = tip_motion.fixed_view_mut::<3, 3>(0, row);
                motion -= tangent.cross_matrix() * (weight * a);
                for (column, b, db) in hats {
                    let mut block = form.fixed_view_mut::<3, 3>(row, column);
                    block += (elastic * (da * db) + m.cross_matrix() * (a * db) + loading * (a * b)) * weight;
                }
            }
        }
        // Supports are stiff springs, which can only make the rod less stable.
        let spring = 1e10;
        form = (&form + form.transpose()) / 2.0
            + tip_motion.tr_mul(&tip_motion) * (spring * f64::from(self.tip != "free"));
        for (first, is_held) in [(0, self.base == "clamped"), (size - 3, self.holds_frame())] {
            (first..first + 3).for_each(|i| form[(i, i)] += spring * f64::from(is_held));
        }
        form.cholesky().is_some()
    }

    fn holds_frame(&self) -> bool {
        ["clamped", "ring"].contains(&self.tip)
    }

    fn misalignment(&self, tip: &State) -> f64 {
        let unloaded = (0..4000).fold(UnitQuaternion::identity(), |frame, k| {
            // Magnus steps of order 4.
            let [a, b] = [-1.0, 1.0].map(|side| {
                (Vector3::from(self.curvature)
                    + Vector3::from(self.wave) * (7.0 * (f64::from(k) + 0.5 + side / 12f64.sqrt()) / 4000.0).sin())
                    / 4000.0
            });
            frame * UnitQuaternion::new((a + b) / 2.0 + a.cross(&b) * (3f64.sqrt() / 12.0))
        });
        let reached = UnitQuaternion::from_quaternion(Quaternion::new(tip[3], tip[4], tip[5], tip[6]));
        let wanted = match self.tip {
            "ring" => UnitQuaternion::new(Vector3::z() * self.twist),
            _ => UnitQuaternion::new(Vector3::from(self.turn)) * unloaded,
        };
        2.0 * (reached.inverse() * wanted).imag().norm()
    }
}

#[test]
fn the_check_of_stability_tells_the_sides_of_a_critical_load() {
    let bar = |tip, position, force| Case {
        stiffness: [1.0, 2.0, 0.8],
        curvature: [0.0; 3],
        wave: [0.0; 3],
        gravity: [0.0; 3],
        force: [0.0, 0.0, force],
        base: "clamped",
        tip,
        position: [0.0, 0.0, position],
        turn: [0.0; 3],
        twist: 0.0,
    };
    // Euler's load is 2.467. Between clamps, the bar may be bent in its soft plane or in its stiff one.
    for (case, strain, is_stable) in [
        (bar("free", 0.0, -2.45), "[0, 0, 0]", true),
        (bar("free", 0.0, -2.48), "[0, 0, 0]", false),
        (bar("clamped", 0.8, 0.0), "[5*cos(2*pi*s), 0, 0]", true),
        (bar("clamped", 0.8, 0.0), "[0, 5*cos(2*pi*s), 0]", false),
    ] {
        let (mut solver, start) = (case.solver(), Start::from_strain(strain));
        let shape = solver.solve_from(&start.accept_unstable(true)).unwrap().sample(201).unwrap();
        assert_eq!(case.is_stable(&shape), is_stable, "{strain} for {case:?}");
    }
}
