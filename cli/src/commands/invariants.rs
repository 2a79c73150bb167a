//! `factorset invariants`.

use factorset_core::{Integer, Invariant, Value};

use crate::args::Invariants;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::input;
use crate::meter::{self, Meter};
use crate::output::Output;
use crate::output::format::Format;
use crate::output::table::Lines;

pub(super) fn run(args: &Invariants) -> Result<()> {
    let (problem, range_end) = args.subject.range()?;
    let last = range_end.clone().unwrap_or_else(|| problem.element().clone());
    let top = input::with_element(&problem, &last)?;
    let format = args.destination.format();
    if format == Format::Npy {
        return Err(Error::Input(
            "invariants are not a table of integers, which npy needs; use --format csv or jsonl".to_owned(),
        ));
    }
    let engine = Engine::new(&args.engine)?;
    let output = Output::create(args.destination.output.as_deref())?;
    let meter = Meter::start(range_end.is_some() && !output.is_file());
    let wanted: Vec<Invariant> = if args.only.is_empty() {
        problem.cheap_invariants(last.clone(), &engine.settings)?
    } else {
        Invariant::ALL.iter().copied().filter(|invariant| args.only.contains(invariant)).collect()
    };
    let left_out: Vec<&str> = Invariant::ALL
        .iter()
        .filter(|invariant| !wanted.contains(invariant))
        .map(|invariant| invariant.name())
        .collect();
    if wanted.is_empty() {
        return Err(Error::Input("no invariant is quick for generators this large; name one with --only to try it, or to learn what it needs".to_owned()));
    }
    if args.only.is_empty() && !left_out.is_empty() {
        meter::note(&format!(
            "the set is large, so the costly invariants are left out; ask for them with --only {}",
            left_out.join(",")
        ));
    }
    meter.expect((Integer::from(&last - problem.element()) + 1u32).to_f64(), "elements");

    let keys: Vec<&str> = std::iter::once("n").chain(wanted.iter().map(|invariant| invariant.name())).collect();
    let style = Style { format, keys, is_range: range_end.is_some(), digits: last.to_string().len() };
    let survey = problem.survey_to(last, &wanted, &engine.settings)?;
    let mut lines = Lines::new(output);
    let mut meter = Some(meter);
    for (index, item) in survey.enumerate() {
        let (n, mut values) = item?;
        meter.take_if(|_| !style.is_range);
        meter.iter().for_each(|meter| meter.advance(1, None));
        values.insert(0, Value::Number(n));
        lines.push(style.entry(&values, index == 0).as_bytes())?;
    }
    drop(meter);
    if matches!(format, Format::Json | Format::Gap) {
        lines.push(if style.is_range { b"\n]\n" } else { b"\n" })?;
    }
    lines.commit()?;
    engine.finish(&top);
    Ok(())
}

struct Style<'a> {
    format: Format,
    keys: Vec<&'a str>,
    is_range: bool,
    /// Those of the last element.
    digits: usize,
}

fn joined(items: impl Iterator<Item = String>, separator: &str) -> String {
    items.collect::<Vec<_>>().join(separator)
}

/// A value in JSON or, with `gap`, in GAP.
fn literal(value: &Value, gap: bool) -> String {
    match value {
        Value::Undefined => if gap { "fail" } else { "null" }.to_owned(),
        Value::Fraction(..) if !gap => format!("\"{value}\""),
        Value::Number(_) | Value::Fraction(..) => value.to_string(),
        Value::Set(values) => format!("[{}]", joined(values.iter().map(Integer::to_string), ", ")),
        Value::Pairs(pairs) => {
            format!("[{}]", joined(pairs.iter().map(|(length, rows)| format!("[{length}, {rows}]")), ", "))
        }
    }
}

/// A value for a person. Runs of consecutive numbers in a set are written `7..10`.
fn readable(value: &Value) -> String {
    let Value::Set(values) = value else { return value.to_string() };
    let run = |run: &[Integer]| match run {
        [first, _, .., last] => format!("{first}..{last}"),
        _ => joined(run.iter().map(Integer::to_string), ", "),
    };
    format!("{{{}}}", joined(values.chunk_by(|low, high| Integer::from(high - low) == 1).map(run), ", "))
}

impl Style<'_> {
    /// The text for one element, with the header if it is the `first`.
    fn entry(&self, values: &[Value], first: bool) -> String {
        let pairs = || self.keys.iter().zip(values);
        let object = || {
            format!("{{{}}}", joined(pairs().map(|(key, value)| format!("\"{key}\": {}", literal(value, false))), ", "))
        };
        let item =
            |text: String| if self.is_range { format!("{}\n{text}", if first { "[" } else { "," }) } else { text };
        let with_header = |line: &dyn Fn(Vec<String>) -> String, cell: fn(&Value) -> String| {
            let header = if first { line(self.keys.iter().map(ToString::to_string).collect()) } else { String::new() };
            header + &line(values.iter().map(cell).collect())
        };
        match self.format {
            Format::Jsonl => object() + "\n",
            Format::Json => item(object()),
            Format::Gap => item(format!(
                "rec({})",
                joined(pairs().map(|(key, value)| format!("{key} := {}", literal(value, true))), ", ")
            )),
            Format::Csv => with_header(&|cells| cells.join(",") + "\n", |value| match value {
                Value::Undefined => String::new(),
                Value::Set(_) | Value::Pairs(_) => format!("\"{}\"", literal(value, false)),
                _ => value.to_string(),
            }),
            _ if self.is_range => with_header(&|cells| self.aligned(&cells), readable),
            _ => {
                let width = self.keys.iter().map(|key| key.len()).max().unwrap_or(0);
                pairs().map(|(key, value)| format!("{key:<width$}  {}\n", readable(value))).collect()
            }
        }
    }

    /// Lines go out as they come, so widths are fixed beforehand and a long cell pushes the rest along.
    fn aligned(&self, cells: &[String]) -> String {
        let width = |key: &str| match key {
            "n" => self.digits.min(100),
            "lengths" => 24,
            "count" | "delta" => 12,
            _ => key.len(),
        };
        let line = joined(self.keys.iter().zip(cells).map(|(key, cell)| format!("{cell:<0$}", width(key))), "  ");
        format!("{}\n", line.trim_end())
    }
}
