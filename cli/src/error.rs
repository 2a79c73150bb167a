//! Why a command stops early, and the exit code for it.

use std::io;
use std::path::Path;
use std::process::ExitCode;

use crate::meter;

pub(crate) type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    /// Bad input, or input past a limit.
    #[error("{0}")]
    Input(String),
    /// The disk, a device or a shard let the run down.
    #[error("{0}")]
    Failed(String),
    /// The reader has all that it wants.
    #[error("the pipe was closed")]
    Closed,
}

impl Error {
    /// A failure to `action` the file at `path`.
    pub(crate) fn io(action: &str, path: &Path, error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::Closed,
            _ => Self::Failed(format!("cannot {action} {}: {error}", path.display())),
        }
    }

    pub(crate) fn report(&self) -> ExitCode {
        let code = match self {
            Self::Closed => return ExitCode::SUCCESS,
            Self::Input(_) => 2,
            Self::Failed(_) => 3,
        };
        meter::say(&format!("error: {self}"));
        ExitCode::from(code)
    }
}

impl From<factorset_core::Error> for Error {
    fn from(error: factorset_core::Error) -> Self {
        Self::Input(error.to_string())
    }
}

impl From<factorset_opencl::MissingDevice> for Error {
    fn from(error: factorset_opencl::MissingDevice) -> Self {
        Self::Failed(error.to_string())
    }
}

/// Users' text for a message: quoted, cut short, and with no control characters.
pub(crate) fn quote(text: &str) -> String {
    let shown: String = text.chars().take(60).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("'{shown}{}'", if text.chars().nth(60).is_some() { "..." } else { "" })
}
