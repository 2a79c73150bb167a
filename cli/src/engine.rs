//! From the options that say how to compute to settings, and back to the line of `--stats`.

use std::sync::{Arc, Mutex};
use std::time::Instant;

use factorset_core::{Algorithm, Backend, Device as _, Integer, Notice, Precision, Problem, Report, Settings};
use factorset_opencl::Device;
use serde_json::Value;

use crate::args::{self, AlgorithmChoice, BackendChoice, PrecisionChoice};
use crate::error::{Error, Result};
use crate::meter;
use crate::signals::lock;

pub(crate) struct Engine {
    pub(crate) settings: Settings,
    stats: bool,
    started: Instant,
    devices: Arc<Mutex<Vec<Arc<Device>>>>,
    /// Who has worked, whether it is a device, and the rows that it found.
    workers: Vec<(String, bool, Integer)>,
}

/// Says each notice once, however many elements of a range give it.
fn notifier() -> Arc<dyn Fn(Notice) + Send + Sync> {
    let said = Mutex::new(Vec::new());
    Arc::new(move |notice| {
        let mut said = lock(&said);
        if !said.contains(&notice) {
            match &notice {
                Notice::Warning(text) => meter::say(&format!("warning: {text}")),
                Notice::Note(text) => meter::note(text),
                _ => {}
            }
            said.push(notice);
        }
    })
}

impl Engine {
    pub(crate) fn new(args: &args::Engine) -> Result<Self> {
        let started = Instant::now();
        let devices = Arc::<Mutex<Vec<Arc<Device>>>>::default();
        let (chosen, work_items) = (Arc::clone(&devices), args.work_items);
        let adopt = move |found: Vec<Arc<Device>>| {
            found
                .iter()
                .zip(work_items.iter().cycle())
                .for_each(|(device, &items)| device.set_work_items(items as usize));
            let workers = factorset_opencl::as_workers(&found);
            *lock(&chosen) = found;
            workers
        };
        let mut settings = Settings::default();
        settings.backend = match (args.backend, args.device.is_empty()) {
            (BackendChoice::Cpu, true) => Backend::Cpu,
            (BackendChoice::Cpu, false) => {
                return Err(Error::Input("--device has no use with --backend cpu; drop one of them".to_owned()));
            }
            (BackendChoice::Auto, true) => {
                let gpus = std::sync::OnceLock::new();
                let find = || factorset_opencl::devices().into_iter().filter(|device| device.is_gpu()).collect();
                Backend::Auto(Arc::new(move || gpus.get_or_init(|| adopt(find())).clone()))
            }
            (BackendChoice::Auto | BackendChoice::Opencl, _) => {
                Backend::Devices(adopt(factorset_opencl::select(&args.device)?))
            }
            (BackendChoice::Hybrid, _) => Backend::Hybrid(adopt(factorset_opencl::select(&args.device)?)),
        };
        settings.precision = match args.precision {
            PrecisionChoice::Auto => Precision::Auto,
            PrecisionChoice::Bits32 => Precision::Bits32,
            PrecisionChoice::Bits64 => Precision::Bits64,
            PrecisionChoice::Bits128 => Precision::Bits128,
            PrecisionChoice::Big => Precision::Big,
        };
        settings.algorithm = match args.algorithm {
            AlgorithmChoice::Tuned => Algorithm::Tuned,
            AlgorithmChoice::Reference => Algorithm::Reference,
            AlgorithmChoice::ReferenceModulo => Algorithm::ReferenceModulo,
        };
        settings.threads = args.threads.map(|threads| threads as usize);
        settings.memory = args.memory;
        settings.notify = notifier();
        Ok(Self { settings, stats: args.stats, started, devices, workers: Vec::new() })
    }

    fn credit(&mut self, name: &str, device: bool, rows: Integer) {
        match self.workers.iter_mut().find(|(known, ..)| known == name) {
            Some((.., total)) => *total += rows,
            None => self.workers.push((name.to_owned(), device, rows)),
        }
    }

    /// Records a search.
    pub(crate) fn add(&mut self, report: &Report) {
        report.workers.iter().for_each(|share| self.credit(&share.name, share.device, share.rows.into()));
    }

    /// Records rows that needed no search.
    pub(crate) fn add_computed(&mut self, rows: impl Into<Integer>) {
        self.credit("cpu", false, rows.into());
    }

    /// Prints the line of `--stats`, if it was asked for. `problem` is the largest that was solved.
    pub(crate) fn finish(mut self, problem: &Problem) {
        if !self.stats {
            return;
        }
        let devices = lock(&self.devices).clone();
        // Invariants run searches of their own, which only the devices' counters show.
        for device in
            devices.iter().filter(|device| self.workers.is_empty() && device.usage().launches > 0).collect::<Vec<_>>()
        {
            self.credit(&device.name(), true, Integer::new());
        }
        if self.workers.is_empty() {
            self.add_computed(0);
        }
        let backend = match [false, true].map(|kind| self.workers.iter().any(|(_, device, _)| *device == kind)) {
            [true, true] => "hybrid",
            [false, true] => "opencl",
            _ => "cpu",
        };
        let worker = |(name, _, rows): &(String, bool, Integer)| {
            let usage = devices.iter().find(|device| device.name() == *name).map(|device| device.usage());
            let launches = usage.map_or_else(String::new, |usage| {
                let (launches, items, busy, longest) = (usage.launches, usage.work_items, usage.busy_share(), usage.longest_launch.as_secs_f64());
                format!(r#", "launches": {launches}, "work_items": {items}, "busy_share": {busy:.4}, "longest_launch": {longest:.4}"#)
            });
            format!(r#"{{"name": {}, "rows": {rows}{launches}}}"#, Value::from(name.as_str()))
        };
        let workers = self.workers.iter().map(worker).collect::<Vec<_>>().join(", ");
        let rows: Integer = self.workers.iter().map(|(.., rows)| rows).sum();
        let (precision, seconds) = (self.settings.precision.resolve(problem), self.started.elapsed().as_secs_f64());
        meter::say(&format!(
            r#"{{"backend": "{backend}", "precision": "{precision}", "rows": {rows}, "seconds": {seconds:.6}, "workers": [{workers}]}}"#
        ));
    }
}
