//! The standard descriptors, which a caller may have closed.

use std::fs::File;
use std::os::fd::{AsRawFd, IntoRawFd};

/// Opens `/dev/null` in place of each that is closed. Otherwise the next file would take its number, and get the notes
/// or the rows. Rust's runtime does this for a binary, but not for the command that Python starts.
pub(crate) fn reopen_standard() {
    // A new file always gets the lowest free number.
    while let Ok(null) = File::options().read(true).write(true).open("/dev/null")
        && null.as_raw_fd() <= libc::STDERR_FILENO
    {
        let _stays_open = null.into_raw_fd();
    }
}
