//! The obstacles as numbers, in the coordinates of the rods' configurations.

use crate::discrete::rates::Rates;
use crate::discrete::seating::vector;
use crate::discrete::setting::Setting;
use crate::discrete::touch::Other;

use crate::error::Result;
use crate::geometry::level_set::Level;
use crate::geometry::mesh::Mesh;
use crate::geometry::{Hint, Near, Point, across, solids};
use crate::kinematics::spatial::orientation;
use crate::model::field::Slot;
use crate::statement::{Form, StatedObstacle};
use crate::thresholds::geometry::{ROUGH_DISTANCE, SLIGHT_STEP};
use lepage_expr::Tape;
use nalgebra::{Matrix3, Rotation3};

/// Where an obstacle is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    pub position: Point,
    /// A normal or an axis is its last column.
    pub rotation: Matrix3<f64>,
    pub scale: f64,
}

/// An obstacle, or one face of one that is touched from within.
#[derive(Clone, Copy)]
pub struct Wall {
    pub obstacle: usize,
    face: usize,
    pub pose: Pose,
    pub sizes: Point,
    /// The depth that a unit of force per length presses into it.
    pub compliance: f64,
}

/// What a parameter does to a wall, at a point beside it.
#[derive(Default)]
pub struct Drift {
    pub velocity: Point,
    /// The rate of its normal.
    pub turning: Point,
}

pub fn stated(setting: &Setting) -> &[StatedObstacle<Slot>] {
    setting.model.contact.as_ref().map_or(&[], |own| &own.obstacles)
}

/// Whether what is touched is a wall that gives way.
pub fn is_soft(walls: &[Wall], other: Other) -> bool {
    matches!(other, Other::Wall(wall) if walls[wall].compliance > 0.0)
}

/// Where those coordinates begin, in the lab.
pub fn origin(setting: &Setting, numbers: &[f64]) -> Point {
    setting.model.rod.as_ref().map_or(Point::zeros(), |rod| vector(numbers, rod.origin))
}

/// Places all the walls, for the present parameters.
pub fn place(setting: &Setting, walls: &mut Vec<Wall>) -> Result<()> {
    walls.clear();
    for (obstacle, own) in stated(setting).iter().enumerate() {
        let rotation = match own.direction.map(|slots| vector(&setting.uniform, slots)) {
            Some(z) => Matrix3::from_columns(&[across(&z), z.cross(&across(&z)), z]),
            None => {
                let (given, mut placed) = (own.rotation.iter().map(|&slot| setting.uniform[slot]), [0.0; 32]);
                let given = arrayvec::ArrayVec::<f64, 9>::from_iter(given);
                setting.model.factors[0]
                    .kinematics
                    .place(&given, &mut placed)
                    .map_err(|cause| own.origin.error(cause))?;
                orientation(&placed)
            }
        };
        let position = vector(&setting.uniform, own.position) - origin(setting, &setting.uniform);
        let (pose, sizes) =
            (Pose { position, rotation, scale: setting.uniform[own.scale] }, vector(&setting.uniform, own.sizes));
        let faces = match own.form {
            Form::Box if own.is_inside => 6,
            Form::Cylinder { has_ends: true } if own.is_inside => 3,
            _ => 1,
        };
        let compliance = setting.uniform[own.compliance];
        walls.extend((0..faces).map(|face| Wall { obstacle, face, pose, sizes, compliance }));
    }
    Ok(())
}

/// The surface of a formula that is nearest to a point.
fn level(tape: &Tape, setting: &Setting, point: &Point, room: &mut Vec<f64>) -> (Level, Option<f64>) {
    let at = |place: Point| {
        let jet = tape.evaluate_in(setting.parameters.iter().chain(&place).copied(), room);
        Level {
            place,
            value: jet[0],
            gradient: Point::from_column_slice(&jet[1..4]),
            second: Matrix3::from_row_slice(&jet[4..]),
        }
    };
    Level::read(*point, at, setting.length)
}

impl Pose {
    pub fn to_own(self, point: &Point) -> Point {
        self.rotation.tr_mul(&(point - self.position)) / self.scale
    }

    pub fn to_lab(self, point: &Point) -> Point {
        self.position + self.rotation * point * self.scale
    }
}

impl Wall {
    pub fn stated<'a>(&self, setting: &'a Setting) -> &'a StatedObstacle<Slot> {
        &stated(setting)[self.obstacle]
    }

    pub fn mesh<'a>(&self, setting: &'a Setting) -> Option<&'a Mesh> {
        if let Form::Mesh(mesh) = &self.stated(setting).form { Some(mesh) } else { None }
    }

    /// Whether a step could take a rod through it, to where it is free again.
    pub fn can_be_passed(&self, setting: &Setting) -> bool {
        match self.stated(setting) {
            StatedObstacle { form: Form::Mesh(_) | Form::Formula(_) | Form::Channel(_), .. } => true,
            StatedObstacle { form: Form::Plane, .. } => false,
            own => !own.is_inside,
        }
    }

    /// The factor by which a distance may be too long, where a bound on it will do.
    pub fn slack(&self, setting: &Setting) -> f64 {
        if self.mesh(setting).is_some() { ROUGH_DISTANCE } else { 1.0 }
    }

    /// How far the surface of a formula has come towards a point since `earlier` parameters, to first order. It has no pose to tell by.
    pub fn approach(&self, setting: &Setting, earlier: &[f64], point: &Point, room: &mut Vec<f64>) -> f64 {
        let StatedObstacle { form: Form::Formula(tape), is_inside, .. } = self.stated(setting) else { return 0.0 };
        if earlier == setting.parameters {
            return 0.0;
        }
        let slope =
            Point::from_column_slice(&tape.evaluate_in(earlier.iter().chain(point).copied(), room)[1..4]).norm();
        let mut at = |share: f64| {
            let parameters = earlier.iter().zip(&setting.parameters).map(|(from, to)| from + share * (to - from));
            tape.evaluate_in(parameters.chain(point.iter().copied()), room)[0]
        };
        let approach = (at(0.0) - at(SLIGHT_STEP)) / (SLIGHT_STEP * slope);
        if !approach.is_finite() {
            0.0
        } else if *is_inside {
            -approach
        } else {
            approach
        }
    }

    /// Where a point that it carried from an `earlier` pose now is.
    pub fn carry(&self, setting: &Setting, earlier: Pose, point: &Point) -> Point {
        // What has only an axis has no spin about it.
        let turn = || Rotation3::rotation_between(&earlier.rotation.column(2), &self.pose.rotation.column(2));
        let turned = self.stated(setting).direction.and_then(|_| turn()).map(|own| own.inverse() * self.pose.rotation);
        self.pose.to_lab(&Pose { rotation: turned.unwrap_or(earlier.rotation), ..earlier }.to_own(point))
    }

    /// Its part near a hint.
    pub fn near(&self, setting: &Setting, point: &Point, hint: &mut Hint, room: &mut Vec<f64>) -> Near {
        let (stated, own, [radius, length, _]) = (self.stated(setting), self.pose.to_own(point), self.sizes.into());
        let sided = |near: Near| if stated.is_inside { near.inverted() } else { near };
        let near = match &stated.form {
            Form::Plane => sided(Near::plane(own.z, Point::z())),
            Form::Sphere => sided(Near::sphere(own, radius)),
            Form::Cylinder { has_ends: true } if !stated.is_inside => solids::drum(&own, radius, length / 2.0),
            Form::Cylinder { .. } if self.face > 0 => {
                solids::inner_face(&own, &Point::repeat(length / 2.0), 3 + self.face)
            }
            Form::Cylinder { .. } => sided(Near::cylinder(own, &Point::z(), radius)),
            Form::Box if stated.is_inside => solids::inner_face(&own, &(self.sizes / 2.0), self.face),
            Form::Box => solids::cuboid(&own, &(self.sizes / 2.0)),
            Form::Channel(channel) => channel.near(&own, radius / self.pose.scale, hint),
            Form::Mesh(mesh) => mesh.near(&own, hint),
            Form::Formula(tape) => {
                let (level, distance) = level(tape, setting, point, room);
                return sided(level.near(distance, setting.length));
            }
        };
        near.carried(&self.pose.rotation, self.pose.scale)
    }

    /// Its nearest part of all, for a point that follows the last one along a rod. That of a mesh may be too far by a factor `slack`.
    pub fn nearest(
        &self,
        setting: &Setting,
        (point, slack): (&Point, f64),
        hint: &mut Hint,
        room: &mut Vec<f64>,
    ) -> Near {
        match self.mesh(setting) {
            Some(mesh) => {
                mesh.nearest(&self.pose.to_own(point), slack, hint).carried(&self.pose.rotation, self.pose.scale)
            }
            None => self.near(setting, point, hint, room),
        }
    }

    /// The radius of the largest ball that fits into it there, if it is round and hollow.
    pub fn bore(&self, setting: &Setting, near: &Near) -> Option<f64> {
        let is_hollow = match self.stated(setting) {
            StatedObstacle { form: Form::Channel(_), .. } => near.bends[0].is_some_and(|own| own.radius <= 0.0),
            own => own.is_inside && matches!(own.form, Form::Sphere | Form::Cylinder { .. }),
        };
        near.bends[0].filter(|_| is_hollow).map(|bend| near.distance - bend.radius)
    }

    pub fn drift(&self, setting: &Setting, rates: &Rates, point: &Point, (near, hint): (&Near, &Hint)) -> Drift {
        let (stated, Pose { position, rotation, scale }) = (self.stated(setting), self.pose);
        if let Form::Formula(tape) = &stated.form {
            let parameters =
                setting.parameters.iter().enumerate().map(|(i, &value)| [value, f64::from(i == rates.parameter)]);
            let (Level { place, gradient, second, .. }, distance) = level(tape, setting, point, &mut Vec::new());
            let rates =
                Vec::from_iter(tape.rates(parameters.chain(place.iter().map(|&own| [own, 0.0])), &mut Vec::new()));
            let (slope, normal) = (gradient.dot(&near.normal), near.normal);
            let velocity = normal * (-rates[0] / slope);
            let rate = Point::from_column_slice(&rates[1..4]) + second * velocity;
            let turning = (rate - normal * normal.dot(&rate)) / slope;
            return Drift { velocity: velocity + turning * distance.map_or(0.0, |_| near.distance), turning };
        }
        let mut motion = [0.0; 6];
        rates.of_configuration(setting, &setting.model.factors[0], &stated.rotation, &mut motion);
        let spin = match stated.direction {
            Some(slots) => rotation.column(2).cross(&vector(&rates.uniform, slots)),
            None => Point::from_column_slice(&motion[3..]),
        };
        let (own, growth) = (self.pose.to_own(point), vector(&rates.uniform, stated.sizes));
        let (outward, normal) = (if stated.is_inside { -1.0 } else { 1.0 }, rotation.tr_mul(&near.normal));
        let sides = (normal * outward).map(f64::signum);
        let swelling = match &stated.form {
            Form::Sphere => normal * outward * growth.x,
            Form::Cylinder { .. } => {
                own.xy().try_normalize(0.0).unwrap_or_default().push(0.0) * growth.x
                    + Point::z() * sides.z * growth.y / 2.0
            }
            Form::Box => sides.component_mul(&growth) / 2.0,
            // A radius that is given does not grow with the scale.
            Form::Channel(channel) => {
                channel.outward(&own, hint) * (growth.x - self.sizes.x * rates.uniform[stated.scale] / scale)
            }
            _ => Point::zeros(),
        };
        let scaling = (point - position - near.normal * near.distance) * (rates.uniform[stated.scale] / scale);
        let moved = vector(&rates.uniform, stated.position) - origin(setting, &rates.uniform);
        Drift {
            velocity: moved + spin.cross(&(point - position)) + scaling + rotation * swelling,
            turning: spin.cross(&near.normal),
        }
    }
}
