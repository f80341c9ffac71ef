//! Random assemblies, each confirmed by a method that shares nothing with the solver: every rod is integrated anew from its
//! base, every joint must be closed and carry only what it can, and every body must be in balance.

use lepage::{Equilibrium, ErrorKind, Problem, Reaction, RodSamples};
use nalgebra::{Matrix3, Quaternion, SVector, UnitQuaternion, Vector3};
use rand::{Rng, SeedableRng};

type Vector = Vector3<f64>;

#[derive(Clone, Copy, PartialEq)]
enum On {
    Ground,
    Body(usize),
    /// At a share of its length.
    Rod(usize, f64),
}

struct Seat {
    on: On,
    position: Vector,
    support: &'static str,
    axis: Vector,
    slide: Option<Vector>,
}

struct Member {
    base: Seat,
    tip: Option<Seat>,
    /// With its base's rotation and its curvature, unless it runs between its seats.
    shape: Option<(f64, Vector, Vector)>,
    bending: Vector,
    axial: Option<f64>,
    mass: f64,
}

struct Assembly {
    gravity: Vector,
    /// The position, the force and the mass of each.
    bodies: Vec<(Vector, Vector, f64)>,
    rods: Vec<Member>,
}

fn vector(rng: &mut impl Rng, size: f64) -> Vector {
    Vector::from_fn(|_, _| rng.random_range(-size..size))
}

fn list(own: &Vector) -> String {
    format!("{:?}", own.as_slice())
}

fn frame([w, x, y, z]: [f64; 4]) -> Matrix3<f64> {
    UnitQuaternion::from_quaternion(Quaternion::new(w, x, y, z)).to_rotation_matrix().into_inner()
}

impl Assembly {
    /// A tree of clamped rods carries the bodies. Further rods close loops, and some of those do not fit.
    fn draw(rng: &mut impl Rng) -> Self {
        let (load, count) = (rng.random_range(0.1..3.0), rng.random_range(1..5));
        let body = |k: usize| {
            let position = vector(rng, 0.35) + Vector::z() * (0.8 + 0.3 * k as f64);
            (position, vector(rng, load), rng.random_range(0.0..1.0))
        };
        let mut own = Self { bodies: (0..count).map(body).collect(), gravity: vector(rng, load), rods: Vec::new() };
        for k in 0..count + rng.random_range(0..5) {
            let (far, is_loop) = (if k < count { k } else { rng.random_range(0..count) }, k >= count);
            let near = rng.random_range(0..=far).checked_sub(1).map_or(On::Ground, On::Body);
            let [base, tip] = [near, On::Body(far)].map(|on| {
                let support = if is_loop { ["clamped", "pinned", "hinged"][rng.random_range(0..3)] } else { "clamped" };
                let (position, axis) =
                    (vector(rng, if on == On::Ground { 0.5 } else { 0.1 }), vector(rng, 1.0).normalize());
                let slide = (is_loop && on != near && rng.random_bool(0.15)).then(|| vector(rng, 1.0).normalize());
                Seat { on, position: position.component_mul(&Vector::new(1.0, 1.0, 0.3)), support, axis, slide }
            });
            let stated =
                |seat: &Seat| seat.position + if let On::Body(k) = seat.on { own.bodies[k].0 } else { Vector::zeros() };
            let chord = stated(&tip) - stated(&base);
            let turn = UnitQuaternion::rotation_between(&Vector::z(), &chord).unwrap().scaled_axis();
            let shape = (chord.norm() * rng.random_range(1.0..1.15), turn + vector(rng, 0.2), vector(rng, 1.0));
            let shape = Some(shape).filter(|_| is_loop && rng.random_bool(0.5));
            own.add(rng, base, Some(tip), shape);
        }
        for _ in 0..rng.random_range(0..3) {
            let on = On::Rod(rng.random_range(0..count), f64::from(rng.random_range(1..=8)) / 8.0);
            let base = Seat { on, position: vector(rng, 0.05), support: "clamped", axis: Vector::z(), slide: None };
            let shape = (rng.random_range(0.2..0.6), vector(rng, 1.5), vector(rng, 3.0));
            own.add(rng, base, None, Some(shape));
        }
        own
    }

    fn add(&mut self, rng: &mut impl Rng, base: Seat, tip: Option<Seat>, shape: Option<(f64, Vector, Vector)>) {
        let (bending, mass) = (vector(rng, 0.5).add_scalar(1.2), rng.random_range(0.0..1.0));
        let axial = rng.random_bool(0.5).then(|| 10f64.powf(rng.random_range(2.7..6.0)));
        self.rods.push(Member { base, tip, shape, bending, axial, mass });
    }

    fn length(&self, rod: usize) -> f64 {
        let stated =
            |seat: &Seat| seat.position + if let On::Body(k) = seat.on { self.bodies[k].0 } else { Vector::zeros() };
        let own = &self.rods[rod];
        own.shape.map_or_else(|| (stated(own.tip.as_ref().unwrap()) - stated(&own.base)).norm(), |shape| shape.0)
    }

    fn text(&self) -> String {
        let mut text = format!("environment.gravity = {}\n", list(&self.gravity));
        for (k, (position, force, mass)) in self.bodies.iter().enumerate() {
            text += &format!(
                "[[body]]\nname = 'b{k}'\nposition = {}\nforce = {}\nmass = {mass}\n",
                list(position),
                list(force)
            );
        }
        for (k, own) in self.rods.iter().enumerate() {
            text += &format!(
                "[[rod]]\nname = 'r{k}'\nstiffness = {}\nmass_per_length = {}\n",
                list(&own.bending),
                own.mass
            );
            text.extend(own.axial.map(|a| format!("model = 'cosserat'\naxial_stiffness = [{a}, {a}, {a}]\n")));
            text.extend(own.shape.map(|(length, turn, u)| {
                format!("length = {length}\nbase.rotation = {}\ncurvature = {}\n", list(&turn), list(&u))
            }));
            for (end, seat) in [("base", &own.base)].into_iter().chain(own.tip.iter().map(|seat| ("tip", seat))) {
                text += &format!("{end}.position = {}\n{end}.support = '{}'\n", list(&seat.position), seat.support);
                text.extend((seat.support == "hinged").then(|| format!("{end}.axis = {}\n", list(&seat.axis))));
                text.extend(seat.slide.map(|slide| format!("{end}.slide = {}\n", list(&slide))));
                text += &match seat.on {
                    On::Ground => String::new(),
                    On::Body(k) => format!("{end}.on = 'b{k}'\n"),
                    On::Rod(k, share) => format!("{end}.on = 'r{k}'\n{end}.at = {}\n", share * self.length(k)),
                };
            }
        }
        text
    }

    /// The force that the rods put on something, and its moment about the origin.
    fn load_on(&self, shape: &Equilibrium, on: On) -> [Vector; 2] {
        let ends = self.rods.iter().zip(&shape.rods).flat_map(|(own, found)| ends(own, found));
        ends.filter(|end| end.0.on == on).fold([Vector::zeros(); 2], |[f, m], (_, place, load)| {
            [f + Vector::from(load.force), m + Vector::from(load.moment) + place.cross(&Vector::from(load.force))]
        })
    }

    /// The most that a rod misses its samples and its tip's load by, with classical Runge-Kutta steps from each sample.
    fn integrate(&self, shape: &Equilibrium, k: usize) -> f64 {
        let (own, found) = (&self.rods[k], &shape.rods[k]);
        // The position, the frame, the force, and the moment about the origin.
        let rate = |y: SVector<f64, 18>| {
            let (r, frame) = (y.fixed_rows::<3>(0), Matrix3::from_column_slice(&y.as_slice()[3..12]));
            let (n, m) = (y.fixed_rows::<3>(12), y.fixed_rows::<3>(15) - r.cross(&y.fixed_rows::<3>(12)));
            let u = frame.tr_mul(&m).component_div(&own.bending) + own.shape.map_or(Vector::zeros(), |shape| shape.2);
            let (tangent, f) = (frame.column(2) + n / own.axial.unwrap_or(f64::INFINITY), -self.gravity * own.mass);
            SVector::from_iterator(
                tangent.iter().chain(&(frame * u.cross_matrix())).chain(&f).chain(&r.cross(&f)).copied(),
            )
        };
        let state = |i: usize| {
            let (r, frame) = (Vector::from(found.position[i]), frame(found.quaternion[i]));
            let [n, m] = [0, 3].map(|first| frame * Vector::from_column_slice(&found.momentum[i][first..first + 3]));
            SVector::<f64, 18>::from_iterator(r.iter().chain(&frame).chain(&n).chain(&(m + r.cross(&n))).copied())
        };
        let about_origin = |load: Reaction, r: [f64; 3]| {
            let moment = Vector::from(load.moment) + Vector::from(r).cross(&Vector::from(load.force));
            SVector::<f64, 6>::from_iterator(load.force.into_iter().chain(moment.iter().copied()))
        };
        let (mut y, h) = (state(0), self.length(k) / 800.0);
        let scale = 1.0 + y.fixed_rows::<6>(12).amax();
        let mut missed = (y.fixed_rows::<6>(12) - about_origin(found.base, found.position[0])).amax() / scale;
        for i in 1..=8 {
            for _ in 0..100 {
                let a = rate(y);
                let b = rate(y + a * (h / 2.0));
                let c = rate(y + b * (h / 2.0));
                y += (a + (b + c) * 2.0 + rate(y + c * h)) * (h / 6.0);
            }
            let apart = y - state(i);
            missed = missed.max(apart.fixed_rows::<12>(0).amax()).max(apart.fixed_rows::<6>(12).amax() / scale);
            // From the sample, since tension would magnify the errors of a longer shot.
            y = state(i);
            let [force, moment] = self.load_on(shape, On::Rod(k, i as f64 / 8.0));
            y.iter_mut().skip(12).zip(force.iter().chain(&moment)).for_each(|(own, load)| *own -= load);
        }
        let held = found.tip_reaction.map_or(SVector::zeros(), |load| about_origin(load, found.tip.position));
        missed.max((y.fixed_rows::<6>(12) + held).amax() / scale)
    }

    /// The most by which anything is not as it must be.
    fn missed(&self, shape: &Equilibrium) -> f64 {
        let mut missed: Vec<f64> = (0..self.rods.len()).map(|k| self.integrate(shape, k)).collect();
        let scale = shape.rods.iter().flat_map(|own| own.base.force).fold(1.0, |most: f64, own| most.max(own.abs()));
        for (k, (_, force, mass)) in self.bodies.iter().enumerate() {
            let ([f, m], applied) = (self.load_on(shape, On::Body(k)), force + self.gravity * *mass);
            missed.extend(
                [f + applied, m + Vector::from(shape.bodies[k].position).cross(&applied)].map(|own| own.amax() / scale),
            );
        }
        for (seat, place, load) in self.rods.iter().zip(&shape.rods).flat_map(|(own, found)| ends(own, found)) {
            let (origin, axes) = match seat.on {
                On::Ground => ([0.0; 3], Matrix3::identity()),
                On::Body(k) => (shape.bodies[k].position, frame(shape.bodies[k].quaternion)),
                On::Rod(k, share) => {
                    let i = (8.0 * share) as usize;
                    (shape.rods[k].position[i], frame(shape.rods[k].quaternion[i]))
                }
            };
            let (gap, slide) =
                (axes.tr_mul(&(place - Vector::from(origin))) - seat.position, seat.slide.unwrap_or_default());
            let [force, moment] = [load.force, load.moment].map(|own| axes.tr_mul(&Vector::from(own)) / scale);
            missed.extend([(gap - slide * slide.dot(&gap)).amax(), slide.dot(&force).abs()]);
            missed.extend((seat.support == "pinned").then(|| moment.amax()));
            missed.extend((seat.support == "hinged").then(|| moment.dot(&seat.axis).abs()));
        }
        missed.into_iter().fold(0.0, f64::max)
    }
}

/// The seats of a rod, each with where that end is and what it puts on it.
fn ends<'a>(own: &'a Member, found: &RodSamples) -> impl Iterator<Item = (&'a Seat, Vector, Reaction)> + use<'a> {
    let tip = own.tip.as_ref().map(|seat| (seat, found.tip.position.into(), found.tip_reaction.unwrap()));
    [(&own.base, found.position[0].into(), found.base)].into_iter().chain(tip)
}

/// Returns how many fail.
fn sweep(seeds: std::ops::Range<u64>) -> usize {
    let fails = |&seed: &u64| {
        let assembly = Assembly::draw(&mut rand_chacha::ChaCha8Rng::seed_from_u64(seed));
        let text = assembly.text();
        let mut solver = lepage::Solver::new(&Problem::from_toml(&text).unwrap().compile().unwrap());
        match solver.solve().and_then(|own| own.sample(9)) {
            Ok(shape) => assert!(
                shape.index == Some(0) && assembly.missed(&shape) < 1e-6,
                "{seed}, {:e}:\n{text}",
                assembly.missed(&shape)
            ),
            Err(error) => {
                assert_ne!(error.kind(), ErrorKind::BadInput, "{error}\n{text}");
                println!("seed {seed}: {error}\n{text}");
                return true;
            }
        }
        false
    };
    seeds.filter(fails).count()
}

#[test]
fn random_assemblies_end_in_a_stable_equilibrium() {
    // The last is so taut that it counts as limp.
    assert_eq!(sweep(0..40) + sweep(1880..1881), 0);
}

#[test]
#[ignore = "it takes minutes"]
fn so_do_all_but_one_in_a_thousand() {
    assert!(sweep(1000..3000) <= 2);
}
