//! How a job is run. No setting changes a result.

use std::fmt;
use std::sync::Arc;

use crate::device::Device;
use crate::{DEFAULT_MEMORY, Problem};

/// The width B of the integers that streams compute in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Precision {
    /// The narrowest that holds the element and every generator.
    #[default]
    Auto,
    /// 32 bits.
    Bits32,
    /// 64 bits.
    Bits64,
    /// 128 bits.
    Bits128,
    /// Big integers.
    Big,
}

impl Precision {
    /// What `problem` runs in: never `Auto`, and `Big` when a value exceeds the width that was asked for.
    pub fn resolve(self, problem: &Problem) -> Self {
        match (self, problem.bits()) {
            (Self::Auto | Self::Bits32, 0..=32) => Self::Bits32,
            (Self::Auto | Self::Bits64, 0..=64) => Self::Bits64,
            (Self::Auto | Self::Bits128, 0..=128) => Self::Bits128,
            _ => Self::Big,
        }
    }
}

impl fmt::Display for Precision {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Auto => "auto",
            Self::Bits32 => "32",
            Self::Bits64 => "64",
            Self::Bits128 => "128",
            Self::Big => "big",
        })
    }
}

/// The step from one candidate to the next.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Algorithm {
    /// Strides, residue tables and tails.
    #[default]
    Tuned,
    /// The paper's `nextCandidate`.
    Reference,
    /// The paper's `nextCandidate` with its modulo step.
    ReferenceModulo,
}

/// Some devices. The crate `factorset-opencl` provides them.
pub type Devices = Vec<Arc<dyn Device>>;

/// Who does the work. Whatever a device cannot do or fails to do, CPU threads finish.
#[derive(Clone, Default)]
#[non_exhaustive]
pub enum Backend {
    /// CPU threads.
    #[default]
    Cpu,
    /// These devices.
    Devices(Devices),
    /// CPU threads and these devices, from one pool.
    Hybrid(Devices),
    /// CPU threads. Once a search that returns no rows proves long, the function is asked for devices to join in.
    Auto(Arc<dyn Fn() -> Devices + Send + Sync>),
}

/// Something that the user should hear of, though the job goes on.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notice {
    /// The job runs otherwise than was asked, or will take long.
    Note(String),
    /// A device failed.
    Warning(String),
}

/// The settings of a job.
///
/// ```
/// # use factorset_core::{Algorithm, Problem, Settings};
/// let mut settings = Settings::default();
/// settings.algorithm = Algorithm::Reference;
/// settings.threads = Some(1);
/// assert_eq!(Problem::new(1000, [13, 37, 38])?.search().with(&settings).count()?, 30);
/// # Ok::<(), factorset_core::Error>(())
/// ```
#[derive(Clone)]
#[non_exhaustive]
pub struct Settings {
    /// The width of the integers.
    pub precision: Precision,
    /// The step.
    pub algorithm: Algorithm,
    /// Who does the work.
    pub backend: Backend,
    /// CPU threads; `None` for the cores available to the process.
    pub threads: Option<usize>,
    /// The budget for tables and buffers, in bytes.
    pub memory: usize,
    /// Called with each notice, from any thread.
    pub notify: Arc<dyn Fn(Notice) + Send + Sync>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            precision: Precision::Auto,
            algorithm: Algorithm::Tuned,
            backend: Backend::Cpu,
            threads: None,
            memory: DEFAULT_MEMORY,
            notify: Arc::new(drop),
        }
    }
}

impl Settings {
    pub(crate) fn note(&self, text: String) {
        (self.notify)(Notice::Note(text));
    }

    /// The precision that `problem` runs in, with a note if it is not the one asked for.
    pub(crate) fn precision_for(&self, problem: &Problem) -> Precision {
        let precision = self.precision.resolve(problem);
        if ![precision, Precision::Auto].contains(&self.precision) {
            self.note(format!("a value does not fit {} bits; falling back to big integers on the CPU", self.precision));
        }
        precision
    }

    /// The same, for a side computation that the user need not hear of.
    pub(crate) fn quiet(&self) -> Self {
        Self { notify: Arc::new(drop), ..self.clone() }
    }

    /// The same, but free to use formulas.
    pub(crate) fn by_formula(&self) -> Self {
        Self { algorithm: Algorithm::Tuned, backend: Backend::Cpu, ..self.clone() }
    }

    /// Whether they ask for a way of visiting rows, so that counts and lengths must not come from a formula.
    pub fn enumerates(&self) -> bool {
        self.algorithm != Algorithm::Tuned || matches!(self.backend, Backend::Devices(_) | Backend::Hybrid(_))
    }
}
