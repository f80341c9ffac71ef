//! Making a solver, setting its parameters, and solving.

use crate::boundary::{Status, array, c_text, given, guard, put, text};
use lepage::{Error, Goal, Model, Problem, Result};
use std::ffi::{CString, c_char};
use std::ptr::{null, null_mut};

/// A problem, the values of its parameters, and its last solution.
pub struct Solver {
    pub own: lepage::Solver,
    problem: Problem,
    accuracy: (f64, Goal),
    /// What a `reach` has said of the last solution.
    pub reached: Option<Vec<String>>,
    names: Vec<CString>,
    /// The last text that has been handed out.
    pub text: CString,
    /// Room for the parameters of a Jacobian, and for its columns.
    pub places: Vec<usize>,
    pub columns: Vec<[f64; 6]>,
}

impl Solver {
    fn new(problem: Problem, model: &Model) -> Self {
        Self {
            own: lepage::Solver::new(model),
            problem,
            accuracy: (lepage::Solver::DEFAULT_TOLERANCE, Goal::Shape),
            reached: None,
            names: model.parameters().map(|own| c_text(own.0)).collect(),
            text: CString::default(),
            places: Vec::new(),
            columns: Vec::new(),
        }
    }

    fn set_accuracy(&mut self, (tolerance, goal): (f64, Goal)) -> Result<()> {
        self.own.set_tolerance(tolerance)?;
        self.own.set_goal(goal);
        self.accuracy = (tolerance, goal);
        Ok(())
    }

    fn solve(&mut self, is_warm: bool) -> Result<()> {
        self.reached = None;
        self.own.solve_next(None, is_warm).map(drop)
    }

    pub fn check_count(what: &str, count: usize, wanted: usize) -> Result<()> {
        let refusal = || Error::bad_input(format!("the problem has {wanted} {what}, but `count` is {count}"));
        (count == wanted).then_some(()).ok_or_else(refusal)
    }
}

fn finite(name: &str, value: f64) -> Result<f64> {
    value
        .is_finite()
        .then_some(value)
        .ok_or_else(|| Error::bad_input(format!("`{name}` must be finite, but is {value}")))
}

/// Runs the work of a call on its solver.
pub unsafe fn with(solver: *mut Solver, work: impl FnOnce(&mut Solver) -> Result<()>) -> Status {
    guard(|| work(given(unsafe { solver.as_mut() }, "solver")?))
}

unsafe fn hand_over(solver: *mut *mut Solver, new: impl FnOnce() -> Result<Solver>) -> Status {
    guard(|| unsafe {
        put(solver, "solver", null_mut())?;
        put(solver, "solver", Box::into_raw(Box::new(new()?)))
    })
}

unsafe fn make(solver: *mut *mut Solver, read: impl FnOnce() -> Result<Problem>) -> Status {
    let new = |problem: Problem| problem.compile().map(|model| Solver::new(problem, &model));
    unsafe { hand_over(solver, || read().and_then(new)) }
}

/// The version of the library, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn lepage_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Makes a solver for a problem file. After a failure, `*solver` is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lepage_load(path: *const c_char, solver: *mut *mut Solver) -> Status {
    unsafe { make(solver, || Problem::from_file(text(path, "path")?)) }
}

/// The same for the text of one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lepage_parse(toml: *const c_char, solver: *mut *mut Solver) -> Status {
    unsafe { make(solver, || Problem::from_toml(text(toml, "toml")?)) }
}

/// The same for a built-in problem, such as "tendon-robot".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lepage_example(name: *const c_char, solver: *mut *mut Solver) -> Status {
    unsafe { make(solver, || Problem::from_toml(lepage::Example::named(text(name, "name")?)?.text)) }
}

/// Makes another solver with the problem, the parameters and the tolerance of one, but with no solution yet.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lepage_copy(original: *mut Solver, solver: *mut *mut Solver) -> Status {
    let copy = || {
        let original = given(unsafe { original.as_mut() }, "original")?;
        let mut copy = Solver::new(original.problem.clone(), original.own.model());
        copy.own.parameters_mut().copy_from_slice(original.own.parameters_mut());
        copy.set_accuracy(original.accuracy).map(|()| copy)
    };
    unsafe { hand_over(solver, copy) }
}

/// Frees a solver, which may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lepage_free(solver: *mut Solver) {
    if !solver.is_null() {
        drop(unsafe { Box::from_raw(solver) });
    }
}

/// How many parameters can be set. They are numbered from 0, in the order of the file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lepage_parameter_count(solver: *const Solver) -> usize {
    unsafe { solver.as_ref() }.map_or(0, |own| own.names.len())
}

/// The name of one, which lasts as long as the solver. Null if there is no such parameter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lepage_parameter_name(solver: *const Solver, index: usize) -> *const c_char {
    unsafe { solver.as_ref() }.and_then(|own| own.names.get(index)).map_or(null(), |own| own.as_ptr())
}

/// The number of the one with a name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lepage_parameter_index(solver: *mut Solver, name: *const c_char, index: *mut usize) -> Status {
    unsafe { with(solver, |solver| put(index, "index", solver.own.model().parameter_index(text(name, "name")?)?)) }
}

/// Reads the present value of a parameter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lepage_get(solver: *mut Solver, name: *const c_char, value: *mut f64) -> Status {
    unsafe {
        with(solver, |solver| {
            let index = solver.own.model().parameter_index(text(name, "name")?)?;
            put(value, "value", solver.own.parameters_mut()[index])
        })
    }
}

/// Sets a parameter, for all later solves. What is read stays that of the last solution until then.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lepage_set(solver: *mut Solver, name: *const c_char, value: f64) -> Status {
    unsafe { with(solver, |solver| text(name, "name").and_then(|name| solver.own.set(name, finite(name, value)?))) }
}

/// The same from a number with a unit, such as "35 g". One of the wrong kind is refused. It takes as long as to read the problem.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lepage_set_text(solver: *mut Solver, name: *const c_char, quantity: *const c_char) -> Status {
    unsafe {
        with(solver, |solver| {
            let (name, quantity, mut trial) =
                (text(name, "name")?, text(quantity, "quantity")?, solver.problem.clone());
            let value = lepage::to_si(quantity)?;
            let model = trial.set(name, quantity).and_then(|()| trial.compile())?;
            // What would only draw a note on the problem could draw none on a solver that is already made.
            match model.notes().iter().find(|own| !solver.own.model().notes().contains(own)) {
                Some(note) => Err(Error::bad_input(format!("`{name}` cannot be {quantity}. {note}"))),
                None => solver.own.set(name, value),
            }
        })
    }
}

/// Sets all of them. `count` must be their number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lepage_set_all(solver: *mut Solver, values: *const f64, count: usize) -> Status {
    unsafe {
        with(solver, |solver| {
            Solver::check_count("parameters", count, solver.names.len())?;
            let values = array(values, count, "values")?;
            solver.own.model().parameters().zip(values).try_for_each(|(own, &value)| finite(own.0, value).map(drop))?;
            solver.own.parameters_mut().copy_from_slice(values);
            Ok(())
        })
    }
}

/// Bounds the error of positions over the length, and of orientations in radians. It may be from 1e-13 to 0.1, and is
/// 1e-8 at first. With `tip_only` it holds only at the tip, which is faster.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lepage_set_tolerance(solver: *mut Solver, tolerance: f64, tip_only: bool) -> Status {
    let goal = if tip_only { Goal::Tip } else { Goal::Shape };
    unsafe { with(solver, |solver| solver.set_accuracy((tolerance, goal))) }
}

/// Finds the equilibrium at the end of the load path. It does not depend on earlier solves.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lepage_solve(solver: *mut Solver) -> Status {
    unsafe { with(solver, |solver| solver.solve(false)) }
}

/// Finds the one that the last solution turns into, as the parameters move to their new values. With none yet, it is
/// `lepage_solve`. After a failure there is nothing to read, but the next call still sets out from the last solution.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lepage_solve_warm(solver: *mut Solver) -> Status {
    unsafe { with(solver, |solver| solver.solve(true)) }
}
