//! `factorset invariants`.

use factorset_core::{Fact, Integer, Invariant, Value};

use crate::args::Invariants;
use crate::engine::{Engine, explain};
use crate::error::{Error, Result};
use crate::input::subject;
use crate::meter::{Meter, Remedy};
use crate::output::file::Output;

use crate::output::report::{Item, Style};
use crate::output::table::Lines;
use crate::stderr;

pub(super) fn run(args: &Invariants) -> Result<()> {
    let (problem, range_end) = args.subject.range()?;
    let last = range_end.clone().unwrap_or_else(|| problem.element().clone());
    let top = subject::with_element(&problem, &last)?;
    let format = Style::check(args.destination.format())?;
    let engine = Engine::new(&args.engine)?;
    let output = Output::create(args.destination.output.as_deref().filter(|_| !args.engine.explain))?;
    let remedy = if range_end.is_some() { Remedy::Range } else { Remedy::Smaller };
    let meter = Meter::start(&engine.monitor, remedy, range_end.is_some() && !output.is_file());
    let wanted: Vec<Invariant> = if args.only.is_empty() {
        problem.cheap_invariants(last.clone(), &engine.settings)?
    } else {
        Invariant::ALL
            .iter()
            .chain(Invariant::ON_REQUEST)
            .copied()
            .filter(|invariant| args.only.contains(invariant))
            .collect()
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
        stderr::note(&format!(
            "the set is large, so the costly invariants are left out; ask for them with --only {}",
            left_out.join(",")
        ));
    }
    let query = problem.query().with(&engine.settings);
    if args.engine.explain {
        return explain(&query.plan_survey_to(last, &wanted)?);
    }

    let keys: Vec<&str> = std::iter::once("n").chain(wanted.iter().map(|invariant| invariant.name())).collect();
    let style = Style { format, keys, is_range: range_end.is_some(), digits: last.to_string().len() };
    let survey = query.survey_to(last, &wanted)?;
    match survey.refusal().cloned().map(Error::from) {
        // A file would never get its name, but lines on a stream are of use as far as they go.
        Some(refusal) if output.is_file() => return Err(refusal),
        Some(refusal) => stderr::note(&format!("the lines will end before the range does: {refusal}")),
        None => {}
    }
    let mut lines = Lines::new(output, style.is_range);
    let mut meter = Some(meter);
    for (index, item) in survey.enumerate() {
        let (n, values) = item?;
        meter.take_if(|_| !style.is_range);

        let values: Vec<Item> =
            std::iter::once(Value::Number(n)).chain(values).map(Fact::Value).map(Item::Fact).collect();
        lines.push(style.entry(&values, index == 0).as_bytes())?;
    }
    drop(meter);
    lines.push(style.ending(true))?;
    lines.commit()?;
    engine.finish(&top, &Integer::ZERO);
    Ok(())
}
