//! Standard error: notes, and on a terminal the progress bar.

use std::io::{IsTerminal, Write};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use factorset_core::{Position, Problem, Progress, Slice};
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use crate::signals::{self, lock};

const DELAY: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(250);
/// The bar's own scale.
const STEPS: u64 = 10_000;

static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// Writes a line to standard error, clear of the bar. A closed standard error is no reason to stop.
pub(crate) fn say(line: &str) {
    let write = || drop(std::io::stderr().write_all(format!("{line}\n").as_bytes()));
    lock(&BAR).as_ref().map_or_else(write, |bar| bar.suspend(write));
}

pub(crate) fn note(text: &str) {
    say(&format!("note: {text}"));
}

fn clear() {
    if let Some(bar) = lock(&BAR).take() {
        bar.finish_and_clear();
    }
}

#[derive(Default)]
struct Reading {
    finished: bool,
    /// A search that the drawing thread has yet to measure.
    subject: Option<(Problem, Slice)>,
    /// The rows or elements after which the command ends, if that is known.
    goal: Option<f64>,
    unit: &'static str,
    done: f64,
    /// The drawing thread takes it, and so asks for the next.
    position: Option<Position>,
}

/// Shows, from a second on, that a command is at work and how far it is. It costs nothing off a terminal.
pub(crate) struct Meter(Option<Arc<Mutex<Reading>>>);

impl Meter {
    /// `to_stdout` says that results stream to standard output, where a bar would tear them.
    pub(crate) fn start(to_stdout: bool) -> Self {
        if !std::io::stderr().is_terminal() || (to_stdout && std::io::stdout().is_terminal()) {
            return Self(None);
        }
        let reading = Arc::<Mutex<Reading>>::default();
        let shared = Arc::clone(&reading);
        // It is never joined, so that a count for the bar cannot hold up the end of the run.
        let _ = std::thread::Builder::new().spawn(move || draw(&shared));
        Self(Some(reading))
    }

    fn update(&self, change: impl FnOnce(&mut Reading)) {
        if let Some(reading) = &self.0 {
            change(&mut lock(reading));
        }
    }

    /// A search of `slice` is starting. It ends early after `limit` rows.
    pub(crate) fn search(&self, problem: &Problem, slice: &Slice, limit: Option<u128>) {
        self.update(|reading| {
            (reading.subject, reading.unit) = (Some((problem.clone(), slice.clone())), "rows");
            reading.goal = limit.map(|limit| limit as f64);
        });
    }

    /// The command will make `goal` things.
    pub(crate) fn expect(&self, goal: f64, unit: &'static str) {
        self.update(|reading| (reading.goal, reading.unit) = (Some(goal), unit));
    }

    pub(crate) fn advance(&self, by: u128, position: Option<&Position>) {
        self.update(|reading| {
            reading.done += by as f64;
            if reading.position.is_none() {
                reading.position = position.cloned();
            }
        });
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.update(|reading| {
            reading.finished = true;
            clear();
        });
    }
}

/// A quantity to three figures.
pub(crate) fn short(value: f64) -> String {
    match value {
        ..1e4 => format!("{value:.0}"),
        ..1e15 => {
            let group = (value.log10() / 3.0) as usize;
            format!("{:.1}{}", value / 1e3f64.powi(group as i32), ["", "k", "M", "G", "T", "P"][group])
        }
        f64::INFINITY => "over 1e308".to_owned(),
        _ => format!("{value:.1e}"),
    }
}

pub(crate) fn show_time(seconds: f64) -> String {
    const YEAR: f64 = 365.25 * 86_400.0;
    if seconds < 100.0 * YEAR {
        HumanDuration(Duration::from_secs_f64(seconds.max(0.0))).to_string()
    } else {
        format!("{} years", short(seconds / YEAR))
    }
}

fn draw(reading: &Mutex<Reading>) {
    let started = Instant::now();
    let (mut progress, mut passed) = (None::<Progress>, 0.0);
    std::thread::sleep(DELAY - TICK);
    signals::hooks().push(Box::new(clear));
    lock(reading).position = None;
    loop {
        let subject = lock(reading).subject.take();
        progress = subject.map(|(problem, slice)| Progress::new(&problem, &slice)).or(progress);
        std::thread::sleep(TICK);
        let position = lock(reading).position.take();
        if let (Some(progress), Some(position)) = (&progress, position) {
            passed = progress.share(&position);
        }
        let reading = lock(reading);
        if reading.finished {
            return;
        }
        // A predicate's matches say nothing of the speed, so rows are taken from the position where possible.
        let made = reading.goal.map_or(0.0, |goal| reading.done / goal);
        let rows = progress
            .as_ref()
            .and_then(Progress::total)
            .map(|total| total.to_f64())
            .filter(|total| total.is_finite() && made <= passed);
        let (share, done, total) =
            (passed.max(made), rows.map_or(reading.done, |rows| rows * passed), rows.or(reading.goal));
        let seconds = started.elapsed().as_secs_f64();
        let message = if share > 0.0 {
            let of = total.map_or_else(String::new, |total| format!(" of {}", short(total)));
            let left = show_time(seconds * (1.0 - share) / share);
            format!("{}{of} {unit}, {} {unit}/s, {left} left", short(done), short(done / seconds), unit = reading.unit)
        } else {
            format!("working for {}", show_time(seconds))
        };
        let style = ProgressStyle::with_template("[{bar:16}] {percent:>2}% {msg}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let mut bar = lock(&BAR);
        let bar = bar.get_or_insert_with(|| ProgressBar::new(STEPS).with_style(style.progress_chars("=> ")));
        bar.set_position((share * STEPS as f64) as u64);
        bar.set_message(message);
    }
}
