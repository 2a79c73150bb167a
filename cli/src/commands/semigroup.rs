//! `factorset semigroup`.

use std::io::Read;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use factorset_core::{Fact, Integer, Key, Problem, Semigroup, Settings, Value};

use crate::args;
use crate::engine::{Engine, explain};
use crate::error::{Error, Result};
use crate::input::text::Options;
use crate::input::{lines, read, subject};
use crate::meter::{Meter, Remedy};
use crate::output::file::Output;
use crate::output::report::{Item, Style};
use crate::output::table::Lines;
use crate::stderr;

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
    // A key that would be refused is named before any other takes its time. That depends on the minimal generators.
    semigroup.minimal_generators()?;
    semigroup.plan(&named)?;
    let mut keys = Vec::new();
    let mut items = Vec::new();
    let mut left_out = Vec::new();
    for &key in if named.is_empty() { Key::ALL } else { &named } {
        let item = match key {
            _ if named.is_empty() => semigroup.get_if_quick(key)?.map(Item::Fact),
            Key::AperySet => Some(Item::List(semigroup.apery_set()?)),
            Key::Gaps => Some(Item::Set(semigroup.gaps()?)),
            _ => Some(Item::Fact(semigroup.get(key)?)),
        };
        match item {
            Some(item) => {
                keys.push(key);
                items.push(item);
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
    lines.push_text(|out| style.write_entry(out, &items, true))?;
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

impl Sweep<'_> {
    fn entry(&self, text: &str, is_first: bool, settings: &Settings, left_out: &AtomicBool) -> Result<String> {
        let semigroup = Semigroup::new(read::typed(text, false).map_err(Error::Input)?.values)?.with(settings);
        let mut items = Vec::new();
        for &key in self.keys {
            let fact = if self.only_quick { semigroup.get_if_quick(key)? } else { Some(semigroup.get(key)?) };
            left_out.fetch_or(fact.is_none(), Ordering::Relaxed);
            items.push(Item::Fact(fact.unwrap_or(Fact::Value(Value::Undefined))));
        }
        Ok(self.style.entry(&items, is_first))
    }

    /// Returns the number of semigroups.
    fn run(&self, reader: Box<dyn Read + Send>, output: Output, engine: &Engine) -> Result<usize> {
        let mut settings = engine.settings.clone();
        settings.monitor = settings.monitor.filter(|_| engine.stats);
        let note = |note: String| stderr::note(&format!("{}: {note}", self.name));
        let left_out = AtomicBool::new(false);
        let mut lines = Lines::new(output, true);
        let mut written = 0;
        let outcome = settings.for_each_in_order(
            lines::Lines::new(reader, note).enumerate(),
            |(place, (line, text)), settings| {
                let entry =
                    text.map_err(Error::Input).and_then(|text| self.entry(&text, place == 0, settings, &left_out));
                entry.map_err(|error| error.reworded(|cause| format!("{}: line {line}: {cause}", self.name)))
            },
            |entry| lines.push(entry.as_bytes()).map(|()| written += 1),
        );
        if left_out.into_inner() {
            stderr::note("keys that would be slow are left empty; ask for them with --only");
        }
        if let (Err(Error::Input(cause)), 1..) = (&outcome, written) {
            lines.push(self.style.ending(true))?;
            let kept = lines
                .into_output()?
                .set_aside()?
                .map(|path| format!(". The {written} results before it are in {}", path.display()));
            return Err(Error::Input(format!("{cause}{}", kept.unwrap_or_default())));
        }
        outcome?;
        lines.push(self.style.ending(written > 0))?;
        lines.commit().map(|()| written)
    }
}
