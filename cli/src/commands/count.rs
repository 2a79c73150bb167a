//! `factorset count`.

use std::ops::ControlFlow;

use factorset_core::{Counted, Goal, Integer, Problem, Slice};

use crate::args::Count;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::input;
use crate::job::stored::Command;
use crate::job::{Job, Window};
use crate::meter::Meter;
use crate::output::format::Frame;
use crate::output::{Output, table};

pub(super) fn run(args: &Count) -> Result<()> {
    match args.searching.subject.range()? {
        (problem, None) => one(args, problem),
        (problem, Some(last)) => range(args, &problem, &last),
    }
}

fn one(args: &Count, problem: Problem) -> Result<()> {
    let mut job = Job::open(Command::Count, &args.searching, problem, Window::default())?;
    let (left, settings) = (job.left(), &job.engine.settings);
    let counted = if args.enumerate || job.predicate.is_some() || settings.enumerates() {
        None
    } else if left != Slice::ALL {
        job.problem.count_slice(&left, settings)
    } else {
        match job.problem.try_count(settings)? {
            Counted::Exactly(rows) => Some(rows),
            // A checkpoint's position refers to the generators as given.
            Counted::BySearch(_) if job.has_checkpoint() => None,
            Counted::BySearch(reordered) => {
                job.problem = reordered;
                None
            }
        }
    };
    match counted {
        Some(rows) => job.add_counted(rows),
        None => job.run(Goal::Count)?,
    }
    job.finish().map(drop)
}

fn range(args: &Count, first: &Problem, last: &Integer) -> Result<()> {
    let (long_run, destination) = (&args.searching.long_run, &args.searching.destination);
    if long_run.shard.is_some() || long_run.checkpoint.is_some() {
        return Err(Error::Input(
            "--shard and --checkpoint take one element, not a range; split the range itself".to_owned(),
        ));
    }
    let top = input::with_element(first, last)?;
    let predicate = input::predicate(args.searching.condition.as_deref(), &top)?;
    let frame = Frame::of_counts(destination.format())?;
    let mut engine = Engine::new(&args.searching.engine)?;
    let settings = engine.settings.clone();
    let output = Output::create(destination.output.as_deref())?;
    let elements = Integer::from(last - first.element()) + 1u32;
    let meter = Meter::start(!output.is_file());
    meter.expect(elements.to_f64(), "elements");

    let searched = args.enumerate || predicate.is_some() || settings.enumerates();
    let mut formula = first.counts_to(last.clone(), &settings);
    let all = std::iter::successors(Some(first.element().clone()), |n| (n < last).then(|| Integer::from(n + 1u32)));
    let rows = all.map(|n| {
        let count = if searched {
            let problem = input::with_element(first, &n)?;
            let report = problem
                .search()
                .with(&settings)
                .filter(predicate.as_ref())
                .run(Goal::Count, |_| ControlFlow::Continue(()))?;
            engine.add(&report);
            report.rows().into()
        } else {
            let (_, count) = formula.next().transpose()?.unwrap_or_default();
            engine.add_computed(&count);
            count
        };
        meter.advance(1, None);
        Ok(vec![n, count])
    });
    table::write(output, &frame, &elements, rows)?;
    drop(meter);
    engine.finish(&top);
    Ok(())
}
