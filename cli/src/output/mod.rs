//! Where results go. A regular file gets its name only when it is complete and on disk.

pub(crate) mod format;
#[cfg(target_os = "linux")]
mod pipe;
pub(crate) mod table;

use std::fs::{self, File, OpenOptions, Permissions};
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use crate::error::{Error, Result};
use crate::signals;

#[cfg(target_os = "linux")]
use pipe::Pump;

/// Elsewhere a pipe is written like any file.
#[cfg(not(target_os = "linux"))]
#[derive(Default)]
struct Pump {}

#[cfg(not(target_os = "linux"))]
impl Pump {
    fn write(&mut self, mut file: &File, bytes: &[u8]) -> io::Result<usize> {
        file.write(bytes)
    }
}

enum Place {
    /// Standard output, a pipe or a device.
    Stream,
    /// A hidden file, which is removed unless it is committed.
    Temporary(TempPath),
    /// A file that a checkpoint counts on, which stays.
    Partial(PathBuf),
}

pub(crate) struct Output {
    pub(crate) file: File,
    place: Place,
    /// The final name.
    name: PathBuf,
    pump: Pump,
}

/// `path` with `suffix` after its name.
pub(crate) fn beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

fn directory(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Whether `path` is to be written in place: `-`, a pipe, a device, or a name for an open descriptor.
pub(crate) fn is_stream(path: &Path) -> bool {
    let descriptor =
        ["-", "/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|name| path.starts_with(name));
    descriptor || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file())
}

/// Whether the output that `-o` names, or standard output without it, is written in place.
pub(crate) fn streams(path: Option<&Path>) -> bool {
    path.is_none_or(is_stream)
}

/// The file that `path` leads to, so that a link is written through and not replaced.
pub(crate) fn resolved(path: &Path) -> PathBuf {
    let next = |path: &PathBuf| fs::read_link(path).ok().map(|target| directory(path).join(target));
    std::iter::successors(Some(path.to_owned()), next).take(40).last().unwrap_or_default()
}

/// A hidden file in the directory of `path`, with the permissions that `path` has or would get.
fn temporary(path: &Path) -> io::Result<NamedTempFile> {
    fs::metadata(directory(path))?;
    let file = tempfile::Builder::new()
        .prefix(".factorset-")
        .suffix(".tmp")
        .permissions(Permissions::from_mode(0o666))
        .tempfile_in(directory(path));
    // The crate's message would name the temporary file, which the user never chose.
    let file = file.map_err(|error| io::Error::from(error.kind()))?;
    if let Ok(metadata) = fs::metadata(path) {
        let _ = file.as_file().set_permissions(metadata.permissions());
    }
    Ok(file)
}

/// A hidden file that holds `bytes` on disk, ready to be renamed to `path`.
pub(crate) fn staged(path: &Path, bytes: &[u8]) -> io::Result<NamedTempFile> {
    let mut file = temporary(path)?;
    file.as_file_mut().write_all(bytes)?;
    file.as_file().sync_data()?;
    Ok(file)
}

/// Makes a rename in the directory of `path` last. Not every file system can, and none needs it to stay consistent.
pub(crate) fn sync_directory(path: &Path) {
    let _ = File::open(directory(path)).and_then(|directory| directory.sync_all());
}

impl Output {
    /// `None` and `-` are standard output.
    pub(crate) fn create(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path.filter(|path| *path != Path::new("-")) else {
            let name = PathBuf::from("standard output");
            let file =
                io::stdout().as_fd().try_clone_to_owned().map_err(|error| Error::io("write", &name, &error))?.into();
            return Ok(Self { file, place: Place::Stream, name, pump: Pump::default() });
        };
        let failed = |error| Error::io("write", path, &error);
        if is_stream(path) {
            let file = OpenOptions::new().append(true).open(path).map_err(failed)?;
            return Ok(Self { file, place: Place::Stream, name: path.to_owned(), pump: Pump::default() });
        }
        let name = resolved(path);
        let mut hooks = signals::hooks();
        let (file, hidden) = temporary(&name).map_err(failed)?.into_parts();
        let leftover = hidden.to_path_buf();
        hooks.push(Box::new(move || drop(fs::remove_file(leftover))));
        Ok(Self { file, place: Place::Temporary(hidden), name, pump: Pump::default() })
    }

    /// Goes on with `file`, which is open at `partial` and will become `name`.
    pub(crate) fn resume(file: File, partial: PathBuf, name: PathBuf) -> Self {
        Self { file, place: Place::Partial(partial), name, pump: Pump::default() }
    }

    pub(crate) fn is_file(&self) -> bool {
        !matches!(self.place, Place::Stream)
    }

    pub(crate) fn failure(&self, error: &io::Error) -> Error {
        Error::io("write", &self.name, error)
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let mut rest = bytes;
        while !rest.is_empty() {
            match self.pump.write(&self.file, rest) {
                Ok(0) => return Err(self.failure(&io::ErrorKind::WriteZero.into())),
                Ok(count) => rest = &rest[count..],
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                // Some launchers leave standard output non-blocking.
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    std::thread::sleep(std::time::Duration::from_millis(1))
                }
                Err(error) => return Err(self.failure(&error)),
            }
        }
        Ok(())
    }

    /// Waits until what was written is on disk. A network file system may report a full disk only now.
    pub(crate) fn sync(&self) -> Result<()> {
        if self.is_file() { self.file.sync_data().map_err(|error| self.failure(&error)) } else { Ok(()) }
    }

    /// Gives the file its name.
    pub(crate) fn commit(self) -> Result<()> {
        self.sync()?;
        match self.place {
            Place::Stream => return Ok(()),
            Place::Temporary(hidden) => hidden.persist(&self.name).map_err(|error| error.error),
            Place::Partial(partial) => fs::rename(partial, &self.name),
        }
        .map_err(|error| Error::io("write", &self.name, &error))?;
        sync_directory(&self.name);
        Ok(())
    }
}

/// Writes a whole result at once.
pub(crate) fn write_whole(path: Option<&Path>, bytes: &[u8]) -> Result<()> {
    let mut output = Output::create(path)?;
    output.write(bytes)?;
    output.commit()
}
