//! One run of `list`, `count` or `any`, with its shard, its checkpoint and its output.

mod checkpoint;
mod launcher;
mod ledger;
pub(crate) mod stored;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use factorset_core::{Goal, Integer, Position, Predicate, Problem, Search, Slice};

use crate::args::Searching;
use crate::checksum::Checksum;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::input;
use crate::input::options::ShardChoice;
use crate::meter::{self, Meter};
use crate::output::format::Frame;
use crate::output::{Output, beside, is_stream, resolved, streams};
use crate::signals::{self, lock};
use checkpoint::Checkpoint;
use ledger::Ledger;
use stored::{Command, Identity, Natural, Record, naturals, record_path};

/// `--skip` and `--limit`.
#[derive(Default)]
pub(crate) struct Window {
    pub(crate) skip: Integer,
    pub(crate) limit: Option<Integer>,
}

pub(crate) struct Job {
    pub(crate) problem: Problem,
    pub(crate) predicate: Option<Predicate>,
    pub(crate) engine: Engine,
    pub(crate) frame: Frame,
    path: Option<PathBuf>,
    /// The thread for signals saves it, so it is shared.
    ledger: Arc<Mutex<Ledger>>,
    meter: Meter,
}

/// `path` with the number of the shard for `{shard}`.
fn name_for(path: Option<&Path>, shard: Option<(u64, u64)>) -> Result<Option<PathBuf>> {
    let Some(text) = path.and_then(Path::to_str).filter(|text| text.contains("{shard}")) else {
        return Ok(path.map(Path::to_owned));
    };
    let (index, _) =
        shard.ok_or_else(|| Error::Input(format!("the name {text} has {{shard}} in it, but there is no --shard")))?;
    Ok(Some(text.replace("{shard}", &index.to_string()).into()))
}

fn check_checkpoint_name(command: Command, checkpoint: &Path, output: Option<&Path>) -> Result<()> {
    let Some(output) = output.filter(|path| !is_stream(path)) else {
        let needed =
            "list needs -o with a regular file for --checkpoint, since rows sent elsewhere cannot be taken back";
        return if command == Command::List { Err(Error::Input(needed.to_owned())) } else { Ok(()) };
    };
    let place = |path: &Path| {
        let path = std::path::absolute(resolved(path)).unwrap_or_default();
        (path.parent().and_then(|parent| parent.canonicalize().ok()), path.file_name().map(ToOwned::to_owned))
    };
    if [output, &record_path(output), &beside(output, ".partial")]
        .into_iter()
        .any(|path| place(path) == place(checkpoint))
    {
        return Err(Error::Input(format!(
            "{} is needed for the output; give the checkpoint another name",
            checkpoint.display()
        )));
    }
    Ok(())
}

impl Job {
    pub(crate) fn open(command: Command, args: &Searching, problem: Problem, window: Window) -> Result<Self> {
        let predicate = input::predicate(args.condition.as_deref(), &problem)?;
        let shard = match args.long_run.shard {
            Some(ShardChoice::Auto) => Some(launcher::detect()?),
            Some(ShardChoice::Fixed(index, count)) => Some((index, count)),
            None => None,
        };
        if shard.is_some() && predicate.is_some() && (window.skip > 0 || window.limit.is_some()) {
            let cause = "a shard cannot know how many rows --where kept before it, so --skip and --limit cannot be added; cut the merged result";
            return Err(Error::Input(cause.to_owned()));
        }
        let path = name_for(args.destination.output.as_deref(), shard)?;
        let checkpoint = name_for(args.long_run.checkpoint.as_deref(), shard)?;
        checkpoint.iter().try_for_each(|checkpoint| check_checkpoint_name(command, checkpoint, path.as_deref()))?;
        let identity = Identity {
            command,
            n: Natural(problem.element().clone()),
            generators: naturals(problem.generators()),
            condition: predicate.as_ref().map(Predicate::to_string),
            format: args.destination.format(),
            skip: Natural(window.skip),
            limit: window.limit.map(Natural),
            shards: shard.map(|(_, count)| count),
        };
        let frame = identity.frame()?;
        let engine = Engine::new(&args.engine)?;
        let meter = Meter::start(command == Command::List && streams(path.as_deref()));

        let (checkpoint, saved) = checkpoint.as_deref().map(Checkpoint::open).transpose()?.unzip();
        let saved = saved.flatten();
        if let (Some(checkpoint), Some(saved)) = (&checkpoint, &saved) {
            let other_shard = (saved.shard != shard.map(|(index, _)| index)).then_some("shard");
            if let Some(difference) = saved.job.difference(&identity).or(other_shard) {
                return Err(
                    checkpoint.refusal(&format!("it belongs to another problem, which differs in its {difference}"))
                );
            }
        }
        // Placing a shard or a skip can take long, and a run that resumes seldom needs it.
        let fresh = || first_record(identity.clone(), &problem, shard, &engine);
        let record = saved.map_or_else(fresh, Ok)?;
        let mut ledger = Ledger {
            record,
            frame: frame.clone(),
            output: None,
            checkpoint,
            interval: args.long_run.checkpoint_every,
            saved: Instant::now(),
        };
        match (&path, command, ledger.checkpoint.is_some()) {
            (Some(path), Command::List, true) => ledger.resume_listing(path, fresh)?,
            _ => {
                ledger.output = Some(Output::create(path.as_deref())?);
                ledger.save()?;
            }
        }
        let saves = ledger.checkpoint.is_some();
        let ledger = Arc::new(Mutex::new(ledger));
        if saves {
            let shared = Arc::downgrade(&ledger);
            signals::hooks().push(Box::new(move || {
                let Some(ledger) = shared.upgrade() else { return };
                let mut ledger = lock(&ledger);
                match ledger.save() {
                    Ok(()) => meter::note("interrupted; the same command goes on from the checkpoint"),
                    Err(error) => drop(error.report()),
                }
                // The lock is kept, so that no worker is in the middle of another save when the process ends.
                std::mem::forget(ledger);
            }));
        }
        Ok(Self { problem, predicate, engine, frame, path, ledger, meter })
    }

    /// The slice that is still to do.
    pub(crate) fn left(&self) -> Slice {
        let record = &lock(&self.ledger).record;
        Slice { start: record.next.position(), end: record.end.position() }
    }

    /// The goal of a listing from here on. No listing could reach a limit past 2^128.
    pub(crate) fn listing(&self) -> Goal {
        let record = &lock(&self.ledger).record;
        let limit = record.job.limit.as_ref().and_then(|limit| Integer::from(&limit.0 - &record.rows.0).to_u128());
        Goal::List { layout: self.frame.layout(), skip: record.to_skip.0.to_u128().unwrap_or(u128::MAX), limit }
    }

    pub(crate) fn shards(&self) -> u64 {
        lock(&self.ledger).record.job.shards.unwrap_or(1)
    }

    pub(crate) fn has_checkpoint(&self) -> bool {
        lock(&self.ledger).checkpoint.is_some()
    }

    pub(crate) fn streams(&self) -> bool {
        streams(self.path.as_deref())
    }

    pub(crate) fn search(&self) -> Search<'_> {
        self.problem.search().with(&self.engine.settings).filter(self.predicate.as_ref()).within(self.left())
    }

    /// Starts a listing that has no checkpoint; one that has, starts as it is opened.
    pub(crate) fn write_header(&self, rows: &Integer) -> Result<()> {
        self.frame.check_rows(rows)?;
        let mut ledger = lock(&self.ledger);
        let needed = ledger.checkpoint.is_none();
        ledger.output.as_mut().filter(|_| needed).map_or(Ok(()), |output| output.write(&self.frame.header(rows)))
    }

    /// Adds the rows of what is left, which were counted with no search.
    pub(crate) fn add_counted(&mut self, rows: Integer) {
        let record = &mut lock(&self.ledger).record;
        record.rows.0 += &rows;
        record.next = record.end.clone();
        self.engine.add_computed(rows);
    }

    /// Searches what is left. If that fails, the checkpoint keeps what it can.
    pub(crate) fn run(&mut self, goal: Goal) -> Result<()> {
        let limit = if let Goal::List { limit, .. } = goal { limit } else { None };
        let finished = lock(&self.ledger).record.is_finished() && self.has_checkpoint();
        if finished || limit == Some(0) {
            return Ok(());
        }
        self.meter.search(&self.problem, &self.left(), limit);
        let mut failure = None;
        let report = self.search().run(goal, |batch| {
            self.meter.advance(batch.rows, Some(batch.next));
            failure = lock(&self.ledger).absorb(&batch).err();
            if failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        self.engine.add(&report);
        match failure {
            None | Some(Error::Closed) => Ok(()),
            Some(failure) => {
                // The first failure is the one to report, and the last checkpoint stands if this one fails too.
                let _ = lock(&self.ledger).save();
                Err(failure)
            }
        }
    }

    /// Completes the result and returns its rows.
    pub(crate) fn finish(self) -> Result<Integer> {
        drop(self.meter);
        let mut ledger = lock(&self.ledger);
        match ledger.finish(self.path.as_deref()) {
            Ok(()) | Err(Error::Closed) => self.engine.finish(&self.problem),
            Err(error) => return Err(error),
        }
        Ok(ledger.record.rows.0.clone())
    }
}

/// The record of a job that has not begun.
fn first_record(job: Identity, problem: &Problem, shard: Option<(u64, u64)>, engine: &Engine) -> Result<Record> {
    let (slice, to_skip) = match shard {
        Some((index, count)) => (
            problem.shard_of_window(index, count, &job.skip.0, job.limit.as_ref().map(|limit| &limit.0))?,
            Integer::new(),
        ),
        None if job.condition.is_some() => (Slice::ALL, job.skip.0.clone()),
        None => {
            let (start, rest) = problem.skip(&job.skip.0, &engine.settings)?;
            (Slice { start, end: Position::End }, rest.into())
        }
    };
    Ok(Record {
        job,
        shard: shard.map(|(index, _)| index),
        start: (&slice.start).into(),
        end: (&slice.end).into(),
        next: (&slice.start).into(),
        to_skip: Natural(to_skip),
        rows: Natural::default(),
        found: None,
        output: Checksum::default(),
    })
}
