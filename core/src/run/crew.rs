//! Who works on a job, and from when.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::thread::{self, Scope};
use std::time::{Duration, Instant};

use super::cpu::{Plan, Portion};
use super::pool::{Cutter, Limits, Pool};
use super::remote::{DeviceWorker, self_check};
use super::{Aim, Job, Part, Sink, Worker, reorder};
use crate::device::{Device, Failure, Task};
use crate::encode::bytes::Bytes;
use crate::tuned::table_cost;
use crate::word::Word;
use crate::{Algorithm, Backend, Notice, Position, Precision, Settings, Slice};

/// A job with less than this left ends sooner without threads, whose buffers are all fresh memory.
const WORTH_THREADS: Duration = Duration::from_millis(4);
/// `Backend::Auto` looks for devices when a job has run this long and has several times as much left.
const PATIENCE: Duration = Duration::from_secs(1);
const WORTH_A_DEVICE: Duration = Duration::from_secs(4);

/// The names of those who joined a job, by the index that their parts carry, and whether each is a device.
pub(crate) type Roster = Vec<(String, bool)>;

/// Runs `job` on `slice`, with CPU threads computing in `T`, which is `precision`.
pub(crate) fn run<T: Word>(
    job: &Job,
    mut slice: Slice,
    precision: Precision,
    settings: &Settings,
    sink: &mut Sink,
) -> Roster {
    let crew = Crew { job, precision, settings, roster: Mutex::default(), task: OnceLock::new() };
    let (devices, cpu_too) = match &settings.backend {
        Backend::Devices(devices) => (&devices[..], false),
        Backend::Hybrid(devices) => (&devices[..], true),
        _ => (&[][..], true),
    };
    let cpu = cpu_too.then(|| crew.enrol("cpu".to_owned(), false));
    let teams = crew.teams(devices);
    if let (Some(cpu), true) = (cpu, teams.is_empty()) {
        let Some(left) = head_start::<T>(job, slice, settings.memory, cpu, sink) else { return crew.roll_call() };
        slice = left;
        if let Some(rows) =
            (job.algorithm == Algorithm::Tuned).then(|| reorder::rows(job.problem, settings.memory)).flatten()
        {
            reorder::deliver::<T>(job, &rows, &slice, cpu, sink);
            return crew.roll_call();
        }
    }

    let threads = settings.threads.unwrap_or_else(|| thread::available_parallelism().map_or(1, usize::from)).max(1);
    let plan = Plan::<T>::new(job, settings.memory / if teams.is_empty() { 4 } else { 8 } * 3, threads);
    // Whoever asks for several threads gets them at once.
    if let (Some(cpu), true, None | Some(..=1)) = (cpu, teams.is_empty(), settings.threads) {
        let Some(left) = solo(&plan, slice, Portion::medium(settings.memory / 32), cpu, sink) else {
            return crew.roll_call();
        };
        slice = left;
    }

    let portion = Portion::full(settings.memory / 32 / threads);
    // Threads that list need few slices in hand, which then stay in the caches. All others need room to run ahead.
    let (most, repeat) = (settings.memory / 8, matches!(job.aim, Aim::Encode(_)));
    let window = if repeat && teams.is_empty() { most.min(threads * 3 * portion.bytes) } else { most };
    let pool = Pool::new(slice.clone(), &plan, Limits { window, repeat }, sink);
    let never = AtomicBool::new(false);
    let cpu_work = |maker| {
        // CPU workers do not fail.
        let _ = pool.work(&mut *plan.worker(portion), maker, &never);
    };
    let all_threads = |maker| {
        thread::scope(|scope| {
            // If the system refuses more threads, those that started do all the work.
            (1..threads).take_while(|_| thread::Builder::new().spawn_scoped(scope, || cpu_work(maker)).is_ok()).count();
            cpu_work(maker);
        });
    };
    thread::scope(|scope| {
        teams.into_iter().for_each(|team| crew.dispatch(team, &pool, scope));
        if let (Backend::Auto(find), Aim::Count | Aim::First | Aim::Lengths) = (&settings.backend, job.aim) {
            let (crew, pool, plan, slice) = (&crew, &pool, &plan, &slice);
            let _ = thread::Builder::new().spawn_scoped(scope, move || {
                if crew.suits_a_device() && proves_long(pool, plan, &slice.start) {
                    crew.teams(&find()).into_iter().for_each(|team| crew.dispatch(team, pool, scope));
                }
            });
        }
        cpu.map(all_threads);
    });
    if !pool.is_stopped() || crew.roster.lock().is_ok_and(|roster| roster.is_empty()) {
        all_threads(crew.enrol("cpu".to_owned(), false));
    }
    crew.roll_call()
}

/// Works on the calling thread, a portion at a time, while `go_on` says so of what is left.
/// Returns that, if anything is wanted.
fn alone(
    worker: &mut dyn Worker,
    mut slice: Slice,
    maker: usize,
    sink: &mut Sink,
    mut go_on: impl FnMut(&Slice) -> bool,
) -> Option<Slice> {
    let mut bytes = Bytes::default();
    while !slice.is_empty() {
        let mut part = Part { bytes, ..Part::default() };
        let rest = worker.run(&slice, &mut part, &AtomicBool::new(false)).ok()?.rest;
        slice.start = rest.unwrap_or_else(|| slice.end.clone());
        if sink(&mut part, &slice.start, maker).is_break() || slice.is_empty() {
            break;
        }
        if !go_on(&slice) {
            return Some(slice);
        }
        bytes = part.bytes;
        bytes.clear();
    }
    None
}

/// Works with no tables for about as long as they would take to build, so that small jobs need none
/// and first rows come at once.
fn head_start<T: Word>(job: &Job, slice: Slice, memory: usize, maker: usize, sink: &mut Sink) -> Option<Slice> {
    let (mut done, mut allowed) = (0, None);
    alone(&mut *Plan::<T>::new(job, 0, 1).worker(Portion::SMALL), slice, maker, sink, |_| {
        done += 8 * Portion::SMALL.steps;
        done <= *allowed.get_or_insert_with(|| table_cost(job.problem, memory / 4))
    })
}

/// Works with no threads for as long as they would take to pay for their start, and then on while the end is near.
fn solo<T: Word>(plan: &Plan<T>, slice: Slice, portion: Portion, maker: usize, sink: &mut Sink) -> Option<Slice> {
    let (started, start, mut review) = (Instant::now(), slice.start.clone(), WORTH_THREADS / 2);
    alone(&mut *plan.worker(portion), slice, maker, sink, |left| {
        let spent = started.elapsed();
        if spent < review {
            return true;
        }
        review = spent + WORTH_THREADS / 2;
        spent < 4 * WORTH_THREADS && !lasts(plan, &start, left, spent, WORTH_THREADS)
    })
}

/// Whether `left` will take `time` or more, if the way to it from `start` took `spent`.
fn lasts(cutter: &dyn Cutter, start: &Position, left: &Slice, spent: Duration, time: Duration) -> bool {
    let work = |slice: &Slice| cutter.cut(slice, f64::MAX, false).1;
    let done = work(&Slice { start: start.clone(), end: left.start.clone() });
    work(left) * spent.as_secs_f64() >= done * time.as_secs_f64()
}

/// Watches the pool until it stops, or until the time that it has left would pay for starting a device.
fn proves_long(pool: &Pool, cutter: &dyn Cutter, start: &Position) -> bool {
    let started = Instant::now();
    std::iter::from_fn(|| pool.left_after(PATIENCE))
        .any(|left| lasts(cutter, start, &left, started.elapsed(), WORTH_A_DEVICE))
}

/// The queues of one device, checked and ready.
struct Team<'a> {
    name: String,
    workers: Vec<DeviceWorker<'a>>,
}

struct Crew<'a> {
    job: &'a Job<'a>,
    precision: Precision,
    settings: &'a Settings,
    roster: Mutex<Roster>,
    task: OnceLock<Result<Task, String>>,
}

impl Crew<'_> {
    fn enrol(&self, name: String, device: bool) -> usize {
        let mut roster = self.roster.lock().unwrap_or_else(PoisonError::into_inner);
        roster.push((name, device));
        roster.len() - 1
    }

    fn roll_call(&self) -> Roster {
        self.roster.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// A plain count takes whole runs and tails at a step on the CPU, which no device can match.
    fn suits_a_device(&self) -> bool {
        let per_row = self.job.predicate.is_some() || matches!(self.job.aim, Aim::Lengths);
        per_row && Task::refusal(self.job, self.precision).is_none()
    }

    fn warn(&self, name: &str, cause: &str) {
        let text = format!("{name} failed: {cause}. Its work goes back to the pool, and the result is not affected");
        (self.settings.notify)(Notice::Warning(text));
    }

    fn teams(&self, devices: &[Arc<dyn Device>]) -> Vec<Team<'_>> {
        if devices.is_empty() {
            return Vec::new();
        }
        let memory = self.settings.memory / 2;
        let task = match self
            .task
            .get_or_init(|| Task::new(self.job, self.precision, memory / 4, memory / 4 * 3 / devices.len()))
        {
            Ok(task) => task,
            Err(reason) => {
                self.settings.note(format!("{reason}; running on the CPU"));
                return Vec::new();
            }
        };
        let ready = |device: &Arc<dyn Device>| {
            let mut workers: Vec<_> =
                device.queues(task)?.into_iter().map(|queue| DeviceWorker::new(self.job, task, queue)).collect();
            workers.first_mut().map_or(Ok(()), |worker| self_check(self.job, worker)).map_err(Failure::Broken)?;
            Ok(Team { name: device.name(), workers })
        };
        let report = |device: &Arc<dyn Device>, failure| match failure {
            Failure::Unsuited(reason) => self.settings.note(format!("{}: {reason}; running on the CPU", device.name())),
            Failure::Broken(cause) => self.warn(&device.name(), &cause),
        };
        devices.iter().filter_map(|device| ready(device).map_err(|failure| report(device, failure)).ok()).collect()
    }

    /// Starts a thread for each queue. When one fails, the device's other queues retire too.
    fn dispatch<'s>(&'s self, team: Team<'s>, pool: &'s Pool, scope: &'s Scope<'s, '_>) {
        let maker = self.enrol(team.name.clone(), true);
        let shared = Arc::new((team.name, AtomicBool::new(false), AtomicBool::new(false)));
        for mut worker in team.workers {
            let shared = Arc::clone(&shared);
            let _ = thread::Builder::new().spawn_scoped(scope, move || {
                let (name, retired, warned) = &*shared;
                if let Err(cause) = pool.work(&mut worker, maker, retired)
                    && !warned.swap(true, Ordering::Relaxed)
                {
                    self.warn(name, &cause);
                }
            });
        }
    }
}
