//! The big-integer paths allocate for slices and tables, never for rows.

use std::alloc::{GlobalAlloc, Layout as Shape, System};
use std::ffi::c_void;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};

use factorset_core::{Algorithm, Goal, Layout, Method, Precision, Predicate, Problem, Settings, parse_integer};
use gmp_mpfr_sys::gmp;

static CALLS: AtomicU64 = AtomicU64::new(0);

struct Counting;

// SAFETY: every call goes straight to the system allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, shape: Shape) -> *mut u8 {
        CALLS.fetch_add(1, Ordering::Relaxed);
        // SAFETY: as the caller promises.
        unsafe { System.alloc(shape) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, shape: Shape) {
        // SAFETY: as the caller promises.
        unsafe { System.dealloc(pointer, shape) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

unsafe extern "C" {
    fn realloc(pointer: *mut c_void, size: usize) -> *mut c_void;
}

extern "C" fn allocate(size: usize) -> *mut c_void {
    // SAFETY: a null pointer asks for new memory.
    unsafe { reallocate(std::ptr::null_mut(), 0, size) }
}

unsafe extern "C" fn reallocate(pointer: *mut c_void, _: usize, size: usize) -> *mut c_void {
    CALLS.fetch_add(1, Ordering::Relaxed);
    // SAFETY: GMP passes what `realloc` returned, and its default function frees with `free`.
    unsafe { realloc(pointer, size) }
}

#[test]
fn big_integers_allocate_nothing_for_each_row() {
    // SAFETY: this is the only test of its process, and no integer exists yet.
    unsafe { gmp::set_memory_functions(Some(allocate), Some(reallocate), None) };
    let wide = "10^40";
    let cases = [
        ("30000", ["13", "37", "38", "40"], Precision::Big, Algorithm::Tuned, None),
        ("30000", ["13", "37", "38", "40"], Precision::Big, Algorithm::ReferenceModulo, None),
        ("30000", ["13", "37", "38", "40"], Precision::Big, Algorithm::Tuned, Some("a1^30 >= 0")),
        ("10^100", ["13", "37", "38", "40"], Precision::Auto, Algorithm::Tuned, None),
        ("10^100", [wide, "10^40+1", "6", "9"], Precision::Auto, Algorithm::Tuned, Some("len > 0")),
    ];
    for (n, generators, precision, algorithm, condition) in cases {
        let problem = Problem::new(parse_integer(n).unwrap(), generators.map(|g| parse_integer(g).unwrap())).unwrap();
        let predicate = condition.map(|text| Predicate::parse(text, &problem).unwrap());
        let mut settings = Settings::default();
        (settings.precision, settings.algorithm, settings.threads) = (precision, algorithm, Some(1));
        settings.method = Some(Method::Walk);
        let calls = |rows: u128| {
            let before = CALLS.load(Ordering::Relaxed);
            let goal = Goal::List { layout: Layout::Spaces, skip: 0, limit: Some(rows) };
            let report =
                problem.search().with(&settings).filter(predicate.as_ref()).run(goal, |_| ControlFlow::Continue(()));
            assert_eq!(report.unwrap().rows(), rows);
            CALLS.load(Ordering::Relaxed) - before
        };
        let more = calls(400_000).saturating_sub(calls(100_000));
        assert!(more < 300_000 / 10, "{more} allocations for 300000 more rows of {n} in {generators:?}");
    }
}
