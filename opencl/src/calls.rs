//! Which threads are inside a driver. A process that exits runs the driver's destructors, and would crash those threads.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::time::{Duration, Instant};

static THREADS_INSIDE: AtomicUsize = AtomicUsize::new(0);
static IS_EXITING: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// The guards that this thread holds.
    static DEPTH: Cell<usize> = const { Cell::new(0) };
}

/// Held while the driver works for this thread.
pub(crate) struct InDriver(());

impl InDriver {
    /// Never returns once the process is exiting.
    pub(crate) fn enter() -> Self {
        if DEPTH.replace(DEPTH.get() + 1) == 0 {
            THREADS_INSIDE.fetch_add(1, SeqCst);
            if IS_EXITING.load(SeqCst) {
                THREADS_INSIDE.fetch_sub(1, SeqCst);
                loop {
                    std::thread::park();
                }
            }
        }
        Self(())
    }
}

impl Drop for InDriver {
    fn drop(&mut self) {
        if DEPTH.replace(DEPTH.get() - 1) == 1 {
            THREADS_INSIDE.fetch_sub(1, SeqCst);
        }
    }
}

/// For a process that is about to exit. Keeps every thread out of the drivers from now on, and waits for those inside.
/// Says whether all have left within `patience`.
pub fn leave_drivers(patience: Duration) -> bool {
    IS_EXITING.store(true, SeqCst);
    let started = Instant::now();
    while THREADS_INSIDE.load(SeqCst) > 0 {
        if started.elapsed() > patience {
            return false;
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    true
}
