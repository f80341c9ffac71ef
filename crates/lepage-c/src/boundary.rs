//! What crosses between C and Rust: pointers, text and failures. No panic does.

use lepage::{Error, ErrorKind, Result};
use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char};
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// How a call has ended. Later releases may add further failures.
#[repr(C)]
#[derive(Clone, Copy, PartialEq)]
#[allow(clippy::enum_variant_names, reason = "C has one scope for all names")]
pub enum Status {
    /// It has done what was asked.
    LepageOk = 0,
    /// The problem or an argument is wrong.
    LepageBadInput = 1,
    /// No equilibrium was found.
    LepageNoEquilibrium = 2,
    /// A tendon's channel shrinks to a point before the full load is reached.
    LepageTendonCollapse = 3,
    /// The load path turns back, and the loads have no energy to descend.
    LepageFold = 4,
    /// An equilibrium was found, but not to the tolerance.
    LepageToleranceNotMet = 5,
    /// The target of `lepage_reach` was not reached.
    LepageOutOfReach = 6,
    /// A fault in Lepage itself. The solver can only be freed.
    LepageInternalError = 7,
}

thread_local!(static MESSAGE: RefCell<CString> = RefCell::default());

pub fn c_text(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

pub fn fail(status: Status, message: &str) -> Status {
    // A thread that is ending has nobody to read it.
    let _ = MESSAGE.try_with(|own| own.replace(c_text(message)));
    status
}

/// Why the last call of this thread that has failed did so. The text lasts until the next one fails.
#[unsafe(no_mangle)]
pub extern "C" fn lepage_message() -> *const c_char {
    MESSAGE.try_with(|own| own.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// Runs the work of a call.
pub fn guard(work: impl FnOnce() -> Result<()>) -> Status {
    let error = match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(())) => return Status::LepageOk,
        Ok(Err(error)) => error,
        Err(_) => return fail(Status::LepageInternalError, "Lepage has met a fault of its own; please report it"),
    };
    let status = match error.kind() {
        ErrorKind::BadInput => Status::LepageBadInput,
        ErrorKind::TendonCollapse => Status::LepageTendonCollapse,
        ErrorKind::Fold => Status::LepageFold,
        ErrorKind::ToleranceNotMet => Status::LepageToleranceNotMet,
        _ => Status::LepageNoEquilibrium,
    };
    fail(status, &error.line().map_or_else(|| error.to_string(), |line| format!("line {line}: {error}")))
}

pub fn given<T>(argument: Option<T>, name: &str) -> Result<T> {
    argument.ok_or_else(|| Error::bad_input(format!("`{name}` is a null pointer")))
}

pub unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Result<&'a str> {
    let text = unsafe { CStr::from_ptr(given(pointer.as_ref(), name).map(|_| pointer)?) };
    text.to_str().map_err(|_| Error::bad_input(format!("`{name}` is not UTF-8")))
}

/// An array with no entries may be null.
pub unsafe fn array<'a, T>(pointer: *const T, count: usize, name: &str) -> Result<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    given((!pointer.is_null()).then(|| unsafe { std::slice::from_raw_parts(pointer, count) }), name)
}

/// Room for results, which need hold nothing yet.
pub unsafe fn room<'a, T>(pointer: *mut T, count: usize, name: &str) -> Result<&'a mut [MaybeUninit<T>]> {
    if count == 0 {
        return Ok(&mut []);
    }
    given((!pointer.is_null()).then(|| unsafe { std::slice::from_raw_parts_mut(pointer.cast(), count) }), name)
}

/// Hands over one result.
pub unsafe fn put<T>(pointer: *mut T, name: &str, value: T) -> Result<()> {
    unsafe { room(pointer, 1, name) }.map(|own| _ = own[0].write(value))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status() {
        assert!(guard(|| panic!()) == Status::LepageInternalError);
        assert!(unsafe { text(lepage_message(), "") }.unwrap().contains("fault"));
    }
}
