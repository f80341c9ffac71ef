//! Reading the last solution.

use crate::boundary::{Status, array, c_text, put, room};
use crate::solver::{Solver, with};
use lepage::{Error, Result};
use std::ffi::c_char;

fn notes_of(Solver { own, reached, .. }: &mut Solver) -> Result<Vec<String>> {
    let solution = own.solution()?;
    Ok(reached.clone().unwrap_or_else(|| solution.notes()))
}

/// The position and the orientation of a section, in lab axes.
#[repr(C)]
pub struct Pose {
    /// Its centre.
    pub position: [f64; 3],
    /// As (w, x, y, z).
    pub quaternion: [f64; 4],
    /// By rows. Its columns are the directors d1, d2 and d3.
    pub rotation: [[f64; 3]; 3],
}

impl From<lepage::Pose> for Pose {
    fn from(lepage::Pose { position, quaternion, rotation, .. }: lepage::Pose) -> Self {
        Self { position, quaternion, rotation }
    }
}

/// What is known of a solution as a whole.
#[repr(C)]
pub struct Verdict {
    /// Whether all the loads have an energy. If not, stability is not judged, and the next three are 0.
    pub is_judged: bool,
    /// Whether it is a local minimum of the energy.
    pub is_stable: bool,
    /// The number of unstable directions.
    pub index: usize,
    /// Elastic plus potential.
    pub energy: f64,
    /// Whether it lost its stability on the way, and went on from a minimum downhill.
    pub has_snapped: bool,
    /// In the terms of the tolerance.
    pub error_estimate: f64,
    /// The arc length of the tip.
    pub length: f64,
}

fn no_pose() -> Error {
    Error::bad_input("a filament has no poses of its own; `lepage_json` has its strands")
}

unsafe fn hand_out(solver: &mut Solver, text: &str, pointer: *mut *const c_char, name: &str) -> Result<()> {
    solver.text = c_text(text);
    unsafe { put(pointer, name, solver.text.as_ptr()) }
}

/// Reads the verdict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lepage_verdict(solver: *mut Solver, verdict: *mut Verdict) -> Status {
    let of = |own: lepage::Solution| Verdict {
        is_judged: own.index().is_some(),
        is_stable: own.index() == Some(0),
        index: own.index().unwrap_or(0),
        energy: own.energy().unwrap_or(0.0),
        has_snapped: own.has_snapped(),
        error_estimate: own.error_estimate(),
        length: own.length(),
    };
    unsafe { with(solver, |solver| put(verdict, "verdict", of(solver.own.solution()?))) }
}

/// Reads the pose of the tip: that of a rod, of tubes, or of the part that an assembly has as its tip.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lepage_tip(solver: *mut Solver, pose: *mut Pose) -> Status {
    unsafe { with(solver, |solver| put(pose, "pose", solver.own.solution()?.tip().ok_or_else(no_pose)?.into())) }
}

/// Reads the poses of that rod at `count` arc lengths.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lepage_poses(solver: *mut Solver, s: *const f64, count: usize, poses: *mut Pose) -> Status {
    unsafe {
        with(solver, |solver| {
            let solution = solver.own.solution()?;
            solution.tip().ok_or_else(no_pose)?;
            for (&s, pose) in array(s, count, "s")?.iter().zip(room(poses, count, "poses")?) {
                let refusal =
                    || Error::bad_input(format!("an arc length must be from 0 to {}, but is {s}", solution.length()));
                pose.write(solution.pose_at(s).ok_or_else(refusal)?.into());
            }
            Ok(())
        })
    }
}

/// How many tendons the problem has.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lepage_tendon_count(solver: *const Solver) -> usize {
    unsafe { solver.as_ref() }.map_or(0, |solver| solver.own.model().tendon_count())
}

/// Reads the tension of each at its motor, which is 0 if it is slack. `count` must be their number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lepage_tensions(solver: *mut Solver, tensions: *mut f64, count: usize) -> Status {
    unsafe {
        with(solver, |solver| {
            Solver::check_count("tendons", count, solver.own.model().tendon_count())?;
            let pairs = room(tensions, count, "tensions")?.iter_mut().zip(solver.own.solution()?.tensions());
            pairs.for_each(|(place, tension)| _ = place.write(tension));
            Ok(())
        })
    }
}

/// Reads what else the user should know, a line for each note. The text lasts until this or `lepage_json` is next called
/// on the solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lepage_notes(solver: *mut Solver, notes: *mut *const c_char) -> Status {
    unsafe {
        with(solver, |solver| {
            let text = notes_of(solver)?.join("\n");
            hand_out(solver, &text, notes, "notes")
        })
    }
}

/// Reads all of the result at so many samples, with the fields of `lepage solve --json`. The text lasts as that of
/// `lepage_notes` does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lepage_json(solver: *mut Solver, samples: usize, json: *mut *const c_char) -> Status {
    unsafe {
        with(solver, |solver| {
            let mut shape = solver.own.solution()?.sample(samples)?;
            let mut of_reach = solver.reached.clone().unwrap_or_default();
            of_reach.retain(|own| !shape.notes.contains(own));
            shape.notes.extend(of_reach);
            let mut result = serde_json::json!(shape);
            (result["format"], result["status"]) = (lepage::Equilibrium::FORMAT.into(), "converged".into());
            hand_out(solver, &result.to_string(), json, "json")
        })
    }
}
