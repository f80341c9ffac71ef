//! A solver that has met its meshes allocates nothing.

#![allow(unsafe_code, reason = "an allocator can be observed in no other way")]

use lepage::{Example, Problem, Solver};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: both calls go to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn solving_again_allocates_nothing() {
    // Integrals and outputs are worked out afresh for each solution. The bundle would only be slow.
    for example in Example::ALL.iter().filter(|own| !own.text.contains("[outputs]") && own.name != "bundle") {
        let model = Problem::from_toml(example.text).unwrap().compile().unwrap();
        let mut solver = Solver::new(&model);
        let mut round = || {
            let before = ALLOCATIONS.get();
            for (warm, scale) in [(false, 1.0), (true, 0.9), (true, 0.95), (false, 0.5)] {
                solver
                    .parameters_mut()
                    .iter_mut()
                    .zip(model.parameters())
                    .for_each(|(value, (_, own))| *value = scale * own);
                if warm { solver.solve_warm() } else { solver.solve() }.unwrap();
            }
            ALLOCATIONS.get() - before
        };
        assert!(round() > 0);
        assert_eq!(round(), 0, "{}", example.name);
    }
}
