//! `factorset semigroup`.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};

use factorset_core::{Fact, Integer, Key, Problem, Semigroup, Settings, Value};

use crate::args;
use crate::engine::{Engine, explain};
use crate::error::{Error, Result};
use crate::input::text::Options;
use crate::input::{lines, read, subject};
use crate::meter::{Meter, Remedy};
use crate::output::file::Output;
use crate::output::report::Style;
use crate::output::table::Lines;
use crate::stderr;
use crate::sync::lock;

/// The results that may wait for an earlier one.
const MOST_WAITING: usize = 1 << 12;

pub(super) fn run(args: &args::Semigroup) -> Result<()> {
    let (format, engine) = (Style::check(args.destination.format())?, Engine::new(&args.engine)?);
    let named: Vec<Key> = Key::ALL.iter().copied().filter(|key| args.only.contains(key)).collect();
    let style = |keys: &[Key]| Style {
        format,
        keys: keys.iter().map(|key| key.name()).collect(),
        is_range: args.each.is_some(),
        digits: 0,
    };
    let create = || Output::create(args.destination.output.as_deref());
    if let Some(path) = &args.each {
        let short = Key::ALL.iter().copied().filter(|key| !matches!(key, Key::AperySet | Key::Gaps));
        let keys = if named.is_empty() { short.collect() } else { named };
        let sweep = Sweep { keys: &keys, only_quick: args.only.is_empty(), style: style(&keys), name: name_of(path) };
        let count = sweep.run(open(path)?, create()?, &engine)?;
        engine.finish(&Problem::new(0, [1])?, &count.into());
        return Ok(());
    }
    let options = Options { column: args.column.as_deref(), ..Options::default() };
    let generators = subject::numbers(&args.generators, "generators", options)?;
    let problem = Problem::new(0, generators.values)?;
    let semigroup = Semigroup::new(problem.generators())?.with(&engine.settings);
    generators.notes.iter().for_each(|note| stderr::note(note));
    if args.engine.explain {
        let possible = || Key::ALL.iter().copied().filter(|&key| semigroup.plan(&[key]).is_ok()).collect();
        return explain(&semigroup.plan(&if named.is_empty() { possible() } else { named })?);
    }
    let (output, meter) = (create()?, Meter::start(&engine.monitor, Remedy::Smaller, false));
    // A key that would be refused is named before any other takes its time.
    semigroup.plan(&named)?;
    let (mut keys, mut facts, mut left_out) = (Vec::new(), Vec::new(), Vec::new());
    for &key in if named.is_empty() { Key::ALL } else { &named } {
        match if named.is_empty() { semigroup.get_if_quick(key)? } else { Some(semigroup.get(key)?) } {
            Some(fact) => {
                keys.push(key);
                facts.push(fact);
            }
            None => left_out.push(key.name()),
        }
    }
    drop(meter);
    if !left_out.is_empty() {
        stderr::note(&format!(
            "what would be slow or very long is left out; ask for it with --only {}",
            left_out.join(",")
        ));
    }
    let (style, mut lines) = (style(&keys), Lines::new(output, false));
    lines.push(style.entry(&facts, true).as_bytes())?;
    lines.push(style.ending(true))?;
    lines.commit()?;
    engine.finish(&problem, Integer::ONE);
    Ok(())
}

fn name_of(path: &Path) -> String {
    if path == "-" { "standard input".to_owned() } else { path.display().to_string() }
}

fn open(path: &Path) -> Result<Box<dyn Read + Send>> {
    if path == "-" {
        return Ok(Box::new(std::io::stdin()));
    }
    Ok(Box::new(
        std::fs::File::open(path).map_err(|error| Error::Input(format!("cannot read {}: {error}", path.display())))?,
    ))
}

/// One semigroup from each line, on all threads.
struct Sweep<'a> {
    keys: &'a [Key],
    only_quick: bool,
    style: Style<'a>,
    name: String,
}

/// Results go out in order. The first error ends them.
struct Results {
    lines: Lines,
    written: usize,
    waiting: BTreeMap<usize, Result<String>>,
    failure: Option<Error>,
}

impl Sweep<'_> {
    fn entry(&self, text: &str, is_first: bool, settings: &Settings, left_out: &AtomicBool) -> Result<String> {
        let semigroup = Semigroup::new(read::typed(text, false).map_err(Error::Input)?.values)?.with(settings);
        let fact = |&key: &Key| match self.only_quick {
            false => semigroup.get(key),
            true => semigroup.get_if_quick(key).map(|fact| {
                left_out.fetch_or(fact.is_none(), Ordering::Relaxed);
                fact.unwrap_or(Fact::Value(Value::Undefined))
            }),
        };
        Ok(self.style.entry(&self.keys.iter().map(fact).collect::<factorset_core::Result<Vec<_>>>()?, is_first))
    }

    /// Returns the number of semigroups.
    fn run(&self, reader: Box<dyn Read + Send>, output: Output, engine: &Engine) -> Result<usize> {
        let threads =
            engine.settings.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
        let mut settings = engine.settings.clone();
        (settings.threads, settings.memory) = (Some(1), settings.memory / threads);
        settings.monitor = settings.monitor.filter(|_| engine.stats);
        let note = |note: String| stderr::note(&format!("{}: {note}", self.name));
        let source = Mutex::new(lines::Lines::new(reader, note).enumerate());
        let results = Mutex::new(Results {
            lines: Lines::new(output, true),
            written: 0,
            waiting: BTreeMap::new(),
            failure: None,
        });
        let (room, left_out, has_failed) = (Condvar::new(), AtomicBool::new(false), AtomicBool::new(false));
        let work = || {
            while let Some((place, (line, text))) =
                (!has_failed.load(Ordering::Relaxed)).then(|| lock(&source).next()).flatten()
            {
                let entry =
                    text.map_err(Error::Input).and_then(|text| self.entry(&text, place == 0, &settings, &left_out));
                has_failed.fetch_or(entry.is_err(), Ordering::Relaxed);
                let mut guard = lock(&results);
                let Results { lines, written, waiting, failure } = &mut *guard;
                let was_full = waiting.len() >= MOST_WAITING;
                waiting.insert(
                    place,
                    entry.map_err(|error| error.reworded(|cause| format!("{}: line {line}: {cause}", self.name))),
                );
                while let Some(entry) = waiting.remove(written).filter(|_| failure.is_none()) {
                    (*failure, *written) = (entry.and_then(|entry| lines.push(entry.as_bytes())).err(), *written + 1);
                }
                if failure.is_some() {
                    has_failed.store(true, Ordering::Relaxed);
                    settings.cancel.cancel();
                }
                if was_full {
                    room.notify_all();
                }
                let is_full = |results: &mut Results| {
                    results.waiting.len() >= MOST_WAITING && results.failure.is_none() && results.written < place
                };
                drop(room.wait_while(guard, is_full).unwrap_or_else(PoisonError::into_inner));
            }
        };
        std::thread::scope(|scope| {
            (1..threads).take_while(|_| std::thread::Builder::new().spawn_scoped(scope, work).is_ok()).count();
            work();
        });
        let Results { mut lines, written, failure, .. } = results.into_inner().unwrap_or_else(PoisonError::into_inner);
        if left_out.into_inner() {
            stderr::note("keys that would be slow are left empty; ask for them with --only");
        }
        let before = written - usize::from(failure.is_some());
        if let (Some(Error::Input(cause)), 1..) = (&failure, before) {
            lines.push(self.style.ending(true))?;
            let kept = lines
                .into_output()?
                .set_aside()?
                .map(|path| format!(". The {before} results before it are in {}", path.display()));
            return Err(Error::Input(format!("{cause}{}", kept.unwrap_or_default())));
        }
        failure.map_or(Ok(()), Err)?;
        lines.push(self.style.ending(written > 0))?;
        lines.commit().map(|()| written)
    }
}
