//! The planner: the one place where methods are compared, refused and started.
//!
//! Each question lists the methods that apply to it as [`Candidate`]s, each priced by its own file, and asks
//! [`Planner::choose`]. A new method is a new candidate.

use std::sync::{Arc, Mutex};

use rug::Integer;

use super::plan::{Estimate, Step};
use crate::exec::device::DeviceTraits;
use crate::exec::monitor::Monitor;
use crate::exec::settings::{Backend, Settings};
use crate::model::{
    Algorithm, Cancel, Candidate, Context, Error, Method, Precision, Problem, Result, can_allocate, thread_count,
    tuning,
};
use crate::walk::sample::Work;

/// The settings that bear on a choice. It holds no closure, so whatever keeps one can cross threads and unwinds.
#[derive(Debug, Clone)]
pub(crate) struct Planner {
    pub(crate) memory: usize,
    pub(crate) forced: Option<Method>,
    pub(crate) algorithm: Algorithm,
    /// Whether rows must be visited, because a way of visiting them was asked for.
    pub(crate) enumerates: bool,
    /// Whether even a method that visits each row is ruled out, unless it is a walk.
    pub(crate) walks_only: bool,
    pub(crate) on_devices: bool,
    /// The first device that was asked for, if no threads work beside it.
    pub(crate) sole_device: Option<DeviceTraits>,
    /// Whether integers of over 64 bits were asked for.
    pub(crate) always_wide: bool,
    pub(crate) monitor: Option<Monitor>,
    threads: Option<usize>,
    cancel: Cancel,
    /// The last whole problem whose walk was sampled with reachability tables, which take a while to build.
    pub(super) sampled: Arc<Mutex<Option<(Problem, Work)>>>,
}

impl Planner {
    pub(crate) fn new(settings: &Settings) -> Self {
        Self {
            memory: settings.memory,
            forced: settings.method,
            algorithm: settings.algorithm,
            enumerates: settings.enumerates(),
            walks_only: false,
            on_devices: !settings.backend.devices().is_empty(),
            sole_device: if let Backend::Devices(devices) = &settings.backend {
                devices.first().map(|device| device.traits())
            } else {
                None
            },
            always_wide: matches!(settings.precision, Precision::Bits128 | Precision::Big),
            monitor: settings.monitor.clone(),
            threads: settings.threads,
            cancel: settings.cancel.clone(),
            sampled: Arc::default(),
        }
    }

    /// For a side computation: it is free to use any method, and nobody watches it.
    pub(crate) fn aside(&self) -> Self {
        Self { forced: None, monitor: None, ..self.by_formula() }
    }

    pub(crate) fn by_formula(&self) -> Self {
        Self {
            algorithm: Algorithm::Tuned,
            enumerates: false,
            walks_only: false,
            on_devices: false,
            sole_device: None,
            ..self.clone()
        }
    }

    /// For a caller that has no way to return an error.
    pub(crate) fn uncancellable(&self) -> Self {
        Self { cancel: Cancel::default(), ..self.clone() }
    }

    pub(crate) fn threads(&self) -> usize {
        thread_count(self.threads)
    }

    pub(crate) fn context(&self) -> Context<'_> {
        Context::new(&self.cancel, self.monitor.as_ref().map(Monitor::share_done)).with_threads(self.threads)
    }

    /// Whether a method that takes a while to price need not be, because one of `known` is quick or is forced.
    pub(crate) fn is_settled(&self, known: &[Candidate]) -> bool {
        known.iter().any(|candidate| match self.forced {
            Some(method) => candidate.method == method,
            None => candidate.cost.within(self.memory) <= tuning::WORTH_PLANNING,
        })
    }

    /// The forced method if it applies, and otherwise the fastest that fits the memory.
    /// It refuses a `task` that surely takes more than `patience` nanoseconds, and says what memory would help.
    pub(crate) fn choose(&self, task: &str, mut candidates: Vec<Candidate>, patience: f64) -> Result<Candidate> {
        // Pricing that was cancelled leaves candidates out, which must not pass for a refusal.
        self.context().check()?;
        let is_forced = |candidate: &Candidate| Some(candidate.method) == self.forced;
        if candidates.iter().any(is_forced) {
            candidates.retain(is_forced);
        }
        candidates.sort_by(|one, other| one.cost.time.total_cmp(&other.cost.time));
        let timely = || {
            candidates.iter().filter(|candidate| candidate.least_time <= patience && candidate.cost.bytes.is_finite())
        };
        let mut fitting = timely().filter(|candidate| candidate.cost.fits(self.memory));
        if let Some(chosen) = fitting.clone().find(|candidate| can_allocate(candidate.cost.bytes)) {
            return Ok(*chosen);
        }
        if let Some(refused) = fitting.next() {
            return Err(Error::OutOfMemory { bytes: refused.cost.bytes as u64 });
        }
        let task = task.to_owned();
        Err(match timely().map(|candidate| candidate.cost.bytes).reduce(f64::min) {
            Some(bytes) => Error::OverBudget { task, needed: bytes.ceil() as u64 },
            None => {
                let time = candidates.first().map_or(f64::MAX, |candidate| candidate.cost.time.min(f64::MAX));
                Error::TooLong { task, seconds: Integer::from_f64(time / 1e9).unwrap_or_default() }
            }
        })
    }

    /// Tells the monitor that `chosen` starts, and gives what it runs with.
    pub(crate) fn start(&self, chosen: &Candidate) -> Result<Context<'_>> {
        self.context().check()?;
        if let Some(monitor) = &self.monitor {
            monitor.credit(chosen.method);
            monitor.begin(Some(chosen.cost.time / 1e9), None);
        }
        Ok(self.context())
    }

    /// A chosen method as a person is told of it. `parallel` says whether it uses every thread.
    pub(crate) fn step(&self, purpose: &'static str, chosen: &Candidate, parallel: bool) -> Step {
        let seconds = chosen.cost.time
            / 1e9
            / if parallel || matches!(chosen.method, Method::Cones | Method::ModularSeries) {
                self.threads() as f64
            } else {
                1.0
            };
        Step { purpose, method: chosen.method, time: Estimate::About(seconds), bytes: chosen.cost.bytes as u64 }
    }
}
