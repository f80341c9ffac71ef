//! Jacobians, and the parameters that put the tip on a target.

use crate::boundary::{Status, array, fail, given, put, room, text};
use crate::solver::{Solver, with};
use lepage::{Error, Result};
use std::ffi::c_char;

/// A neutral mode of unit size that moves the tip by less leaves it still.
const STILL: f64 = 1e-6;

/// Where the tip should be. Start from one that is all zero.
#[repr(C)]
pub struct Target {
    /// In lab axes.
    pub position: [f64; 3],
    /// The direction of d3, or zero for any.
    pub tangent: [f64; 3],
    /// The whole orientation as (w, x, y, z), or zero for any.
    pub quaternion: [f64; 4],
}

impl Target {
    fn read(&self) -> Result<lepage::Target> {
        let target = lepage::Target::new(self.position);
        match (self.tangent != [0.0; 3], self.quaternion != [0.0; 4]) {
            (false, false) => Ok(target),
            (true, false) => Ok(target.tangent(self.tangent)),
            (false, true) => Ok(target.quaternion(self.quaternion)),
            (true, true) => Err(Error::bad_input("a target has a tangent or a quaternion, but not both")),
        }
    }
}

unsafe fn names<'a>(pointer: *const *const c_char, count: usize) -> Result<Vec<&'a str>> {
    unsafe { array(pointer, count, "names")?.iter().map(|&name| text(name, "names")).collect() }
}

/// Reads the derivatives of the tip by `count` parameters. `columns` gets six numbers for each: the motion of the tip's
/// position, and then its turn, in lab axes. Where the notes tell of a neutral mode, any motion along that may be added.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lepage_jacobian(
    solver: *mut Solver,
    names: *const *const c_char,
    count: usize,
    columns: *mut f64,
) -> Status {
    unsafe {
        with(solver, |Solver { own, places, columns: found, .. }| {
            places.clear();
            for &name in array(names, count, "names")? {
                places.push(own.model().parameter_index(text(name, "names")?)?);
            }
            own.jacobian_into(places, found)?;
            if found.len() != count {
                return Err(Error::bad_input("this filament has no pose to differentiate"));
            }
            room(columns.cast(), count, "columns")?
                .iter_mut()
                .zip(found)
                .for_each(|(place, own)| _ = place.write(*own));
            Ok(())
        })
    }
}

/// Reads the same motion per added force and moment on the tip: 36 numbers, by rows. It is refused if a neutral mode
/// moves the tip, since the least load along that would move it far.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lepage_compliance(solver: *mut Solver, compliance: *mut f64) -> Status {
    unsafe {
        with(solver, |Solver { own, .. }| {
            own.solution()?.tip().ok_or_else(|| Error::bad_input("a filament has no compliance"))?;
            let found = own.jacobian(&[""; 0])?;
            if found.neutral.iter().flatten().any(|own| own.abs() > STILL) {
                return Err(Error::bad_input("the tip has no compliance, since a neutral mode moves it at no cost"));
            }
            put(compliance.cast(), "compliance", found.compliance)
        })
    }
}

/// Changes `count` parameters, as little as it can and within their ranges, so that the tip is on a target, and solves
/// there. After `lepage_solve_warm` it keeps to the branch. Unless it is null, `distance` gets how far the tip stays from
/// the target. With `LEPAGE_OUT_OF_REACH`, the parameters and the solution are the nearest that were found.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lepage_reach(
    solver: *mut Solver,
    target: *const Target,
    names: *const *const c_char,
    count: usize,
    distance: *mut f64,
) -> Status {
    let mut shortfall = None;
    let status = unsafe {
        with(solver, |solver| {
            let reached = solver.own.reach(&given(target.as_ref(), "target")?.read()?, &self::names(names, count)?)?;
            solver.own.solve_next(None, !reached.needs_cold_solve)?;
            solver.reached = Some(reached.notes);
            shortfall = (!reached.is_reached).then_some((reached.residual, reached.angle_residual));
            if distance.is_null() { Ok(()) } else { put(distance, "distance", reached.residual) }
        })
    };
    shortfall.map_or(status, |(way, angle)| {
        let angle = angle.map_or(String::new(), |angle| format!(", and {angle:.3e} radians from its heading"));
        fail(Status::LepageOutOfReach, &format!("the target is out of reach: the tip stays {way:.3e} from it{angle}"))
    })
}
