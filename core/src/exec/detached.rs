//! Calls into a driver, which may take long or never return.

use std::sync::mpsc::{RecvTimeoutError, channel};

use super::job::Stop;
use super::pace;

/// Runs `call` on a thread that nobody joins, and waits for it until `give_up` says so.
/// `None` if the wait was given up, or the system has no thread to spare.
pub(super) fn call<R: Send + 'static>(give_up: Stop, call: impl FnOnce() -> R + Send + 'static) -> Option<R> {
    let (sender, receiver) = channel();
    let thread = std::thread::Builder::new().spawn(move || drop(sender.send(call()))).ok()?;
    loop {
        match receiver.recv_timeout(pace::DEVICE_POLL) {
            Ok(result) => return Some(result),
            Err(RecvTimeoutError::Timeout) if give_up() => return None,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => std::panic::resume_unwind(thread.join().err()?),
        }
    }
}
