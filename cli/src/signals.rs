//! SIGINT and SIGTERM: leave at once, after whatever tidying is registered.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, Once, PoisonError};

use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::{flag, low_level};

type Hook = Box<dyn FnOnce() + Send>;

/// While set, the handler itself ends the process, so that most runs need no thread for signals.
static IMMEDIATE: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| Arc::new(AtomicBool::new(true)));
static HOOKS: Mutex<Vec<Hook>> = Mutex::new(Vec::new());

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// If a handler cannot be set, the signal keeps its default action, which loses nothing that a kill would not.
pub(crate) fn install() {
    for signal in [SIGINT, SIGTERM] {
        let _ = flag::register_conditional_shutdown(signal, 128 + signal, Arc::clone(&IMMEDIATE));
    }
    // With a handler, passing a file size limit is a write error and not a core dump.
    let _ = flag::register(SIGXFSZ, Arc::default());
}

/// The hooks that run, last first, before an interrupted process ends. No signal is acted on while
/// the guard is held, so a file can be made and its hook added as one step.
pub(crate) fn hooks() -> MutexGuard<'static, Vec<Hook>> {
    static LISTEN: Once = Once::new();
    LISTEN.call_once(|| {
        let Ok(mut signals) = Signals::new([SIGINT, SIGTERM]) else { return };
        let listener = std::thread::Builder::new().spawn(move || {
            if let Some(signal) = signals.forever().next() {
                let mut hooks = lock(&HOOKS);
                hooks.drain(..).rev().for_each(|hook| hook());
                low_level::exit(128 + signal);
            }
        });
        IMMEDIATE.store(listener.is_err(), Ordering::SeqCst);
    });
    lock(&HOOKS)
}
