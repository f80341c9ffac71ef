//! Random rods, and their shapes by a method that shares nothing with the solver: shooting from the base on the balance
//! of forces in lab axes, with extrapolated midpoint steps.

use lepage::{Environment, Problem, Rod, Tendon, Tip};
use nalgebra::{Matrix3, Matrix3x6, Matrix6, SVector, Vector3, Vector6};
use rand::Rng;

#[derive(Clone, Copy, Debug)]
pub struct Channel {
    tension: f64,
    radius: f64,
    angle: f64,
    winding: f64,
    end: f64,
}

/// A rod of unit length.
#[derive(Clone, Debug)]
pub struct RandomRod {
    bending: [f64; 3],
    /// The stiffness falls as `1 / (1 + taper s)^2`.
    taper: f64,
    axial: Option<[f64; 3]>,
    /// `û = curvature + wave sin(frequency s)`.
    curvature: [f64; 3],
    wave: [f64; 3],
    frequency: f64,
    gravity: [f64; 3],
    force: [f64; 3],
    moment: [f64; 3],
    channels: Vec<Channel>,
}

/// r, the columns of R, and the moment about the section in lab axes.
type State = SVector<f64, 15>;

impl RandomRod {
    pub fn draw(rng: &mut impl Rng) -> Self {
        let mut sometimes = |chance: f64, most: f64| {
            let scale = if rng.random_bool(chance) { most * rng.random::<f64>() } else { 0.0 };
            [(); 3].map(|()| scale * rng.random_range(-1.0..1.0))
        };
        let (curvature, wave, gravity) = (sometimes(0.6, 8.0), sometimes(0.4, 4.0), sometimes(0.5, 15.0));
        let (force, moment) = (sometimes(0.8, 12.0), sometimes(0.15, 0.7));
        let channels = (0..rng.random_range(0..4)).map(|_| Channel {
            tension: rng.random_range(0.0..15.0),
            radius: rng.random_range(0.005..0.03),
            angle: rng.random_range(0.0..6.3),
            winding: if rng.random_bool(0.4) { rng.random_range(-9.0..9.0) } else { 0.0 },
            end: if rng.random_bool(0.5) { rng.random_range(0.1..1.0) } else { 1.0 },
        });
        let channels = channels.collect();
        Self {
            bending: [(); 3].map(|()| rng.random_range(0.8..2.0)),
            taper: if rng.random_bool(0.4) { rng.random_range(0.0..0.8) } else { 0.0 },
            axial: rng.random_bool(0.5).then(|| [(); 3].map(|()| 10f64.powf(rng.random_range(2.7..6.0)))),
            frequency: rng.random_range(1.0..12.0),
            curvature,
            wave,
            gravity,
            force,
            moment,
            channels,
        }
    }

    pub fn problem(&self) -> Problem {
        let mut rod = Rod::new()
            .length(1)
            .mass_per_length(1)
            .stiffness(self.bending.map(|k| format!("{k:e}/(1 + {:e}*s)^2", self.taper)))
            .curvature(
                [0, 1, 2].map(|i| format!("{:e} + {:e}*sin({:e}*s)", self.curvature[i], self.wave[i], self.frequency)),
            );
        if let Some(axial) = self.axial {
            rod = rod.model("cosserat").axial_stiffness(axial);
        }
        let problem = Problem::rod(rod).environment(Environment::new().gravity(self.gravity));
        self.channels.iter().fold(problem.tip(Tip::new().force(self.force).moment(self.moment)), |problem, channel| {
            let angle = format!("{:e} + {:e}*s", channel.angle, channel.winding);
            problem.tendon(Tendon::new().tension(channel.tension).radius(channel.radius).angle(angle).end(channel.end))
        })
    }

    /// The strain at which the rod and the tendons that reach past `inside` carry the momentum `p`.
    fn strain(&self, s: f64, inside: f64, p: Vector6<f64>) -> Vector6<f64> {
        let u = Vector3::from(self.curvature) + Vector3::from(self.wave) * (self.frequency * s).sin();
        let reference = Vector6::new(0.0, 0.0, 1.0, u.x, u.y, u.z);
        let compliance = Matrix6::from_diagonal(&Vector6::from_fn(|i, _| match i {
            0..3 => self.axial.map_or(0.0, |axial| 1.0 / axial[i]),
            _ => (1.0 + self.taper * s).powi(2) / self.bending[i - 3],
        }));
        let mut strain = reference;
        for _ in 0..20 {
            let (mut carried, mut tangent) = (Vector6::zeros(), Matrix6::zeros());
            for channel in self.channels.iter().filter(|channel| channel.end > inside) {
                let (sin, cos) = (channel.angle + channel.winding * s).sin_cos();
                let (rho, slope) =
                    (Vector3::new(cos, sin, 0.0) * channel.radius, Vector3::new(-sin, cos, 0.0) * channel.radius);
                let mut g = Matrix3x6::identity();
                g.fixed_columns_mut::<3>(3).copy_from(&-rho.cross_matrix());
                let w = g * strain + slope * channel.winding;
                let t = w.normalize();
                carried += g.transpose() * t * channel.tension;
                tangent += g.transpose() * (Matrix3::identity() - t * t.transpose()) * g * (channel.tension / w.norm());
            }
            let excess = strain - reference - compliance * (p - carried);
            let step = (Matrix6::identity() + compliance * tangent).lu().solve(&excess).unwrap();
            strain -= step;
            if step.norm() < 1e-8 {
                break;
            }
        }
        strain
    }

    fn rate(&self, s: f64, inside: f64, y: &State) -> State {
        let rotation = Matrix3::from_column_slice(&y.as_slice()[3..12]);
        let n = Vector3::from(self.force) + Vector3::from(self.gravity) * (1.0 - s);
        let (body_n, body_m) = (rotation.tr_mul(&n), rotation.tr_mul(&y.fixed_rows::<3>(12)));
        let strain = self.strain(s, inside, Vector6::from_iterator(body_n.iter().chain(&body_m).copied()));
        let (tangent, turning) =
            (rotation * strain.fixed_rows::<3>(0), rotation * strain.fixed_rows::<3>(3).into_owned().cross_matrix());
        State::from_iterator(tangent.iter().chain(&turning).chain(&n.cross(&tangent)).copied())
    }

    /// One step of order 12.
    fn step(&self, s: f64, h: f64, y: &State) -> State {
        let mut table: Vec<State> = Vec::new();
        for level in 1..=6 {
            let (dt, rate) =
                (h / f64::from(2 * level), |t: f64, change: &State| self.rate(s + t, s + h / 2.0, &(y + change)));
            let (mut before, mut now) = (State::zeros(), rate(0.0, &State::zeros()) * dt);
            for i in 1..2 * level {
                (before, now) = (now, before + rate(f64::from(i) * dt, &now) * (2.0 * dt));
            }
            for (k, earlier) in (1..).zip(&mut table) {
                let better = now + (now - *earlier) / ((f64::from(level) / f64::from(level - k)).powi(2) - 1.0);
                (*earlier, now) = (now, better);
            }
            table.push(now);
        }
        y + table[5]
    }

    /// The state at `s = i / intervals`.
    fn shoot(&self, base_moment: Vector3<f64>, intervals: u32) -> Vec<State> {
        let mut y = State::zeros();
        (y[3], y[7], y[11]) = (1.0, 1.0, 1.0);
        y.fixed_rows_mut::<3>(12).copy_from(&base_moment);
        let mut states = vec![y];
        for i in 0..intervals {
            let (from, to) = (f64::from(i) / f64::from(intervals), f64::from(i + 1) / f64::from(intervals));
            let mut stops: Vec<f64> =
                self.channels.iter().map(|channel| channel.end).filter(|&end| from < end && end < to).collect();
            stops.extend([from, to]);
            stops.sort_by(f64::total_cmp);
            y = stops.windows(2).fold(y, |y, stop| self.step(stop[0], stop[1] - stop[0], &y));
            states.push(y);
        }
        states
    }

    /// The position and the directors at `s = i / intervals`, of the equilibrium near this moment at the base.
    pub fn shape(&self, base_moment: [f64; 3], intervals: u32) -> Vec<[f64; 12]> {
        let miss = |states: Vec<State>| states.last().unwrap().fixed_rows::<3>(12) - Vector3::from(self.moment);
        let mut moment = Vector3::from(base_moment);
        let rough = miss(self.shoot(moment, 8));
        let column = |i: usize| (miss(self.shoot(moment + Vector3::ith(i, 1e-6), 8)) - rough) * 1e6;
        let jacobian = Matrix3::from_columns(&[0, 1, 2].map(column)).lu();
        for _ in 0..2 {
            moment -= jacobian.solve(&miss(self.shoot(moment, intervals))).unwrap();
        }
        let states = self.shoot(moment, intervals);
        assert!(miss(states.clone()).norm() < 1e-11, "shooting did not converge on {self:?}");
        states.iter().map(|y| std::array::from_fn(|i| y[i])).collect()
    }
}
