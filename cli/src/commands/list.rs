//! `factorset list`.

use std::io::IsTerminal;
use std::ops::ControlFlow;

use factorset_core::{Goal, Integer};

use crate::args::List;
use crate::error::Result;
use crate::job::stored::Command;
use crate::job::{Job, Window};
use crate::meter;
use crate::output::format::Format;

/// A generous speed for a disk or a pipe, in bytes a second.
const FAST_OUTPUT: f64 = 2e9;
const DAY: f64 = 86_400.0;

pub(super) fn run(args: List) -> Result<()> {
    let window = Window { skip: args.skip.unwrap_or_default(), limit: args.limit };
    let skip = window.skip.to_f64();
    let mut job = Job::open(Command::List, &args.searching, args.searching.subject.problem()?, window)?;
    let goal = job.listing();
    if std::io::stderr().is_terminal() && job.predicate.is_none() {
        warn_if_endless(&job, goal, skip);
    }
    let rows = if job.frame.format == Format::Npy && job.streams() { rows_ahead(&job, goal)? } else { Integer::new() };
    job.write_header(&rows)?;
    job.run(goal)?;
    job.finish().map(drop)
}

fn warn_if_endless(job: &Job, goal: Goal, skip: f64) {
    let Goal::List { limit, .. } = goal else { return };
    let d = job.problem.dimension() as f64;
    let typical = job.problem.coefficient_bound() / job.problem.dimension();
    let row_seconds = d * (2.0 + f64::from(typical.significant_bits()) * 0.3).floor() / FAST_OUTPUT;
    let limit = limit.map_or(f64::INFINITY, |limit| limit as f64);
    if limit * row_seconds < DAY {
        return;
    }
    let rows = ((job.problem.estimate() - skip.min(f64::MAX)) / job.shards() as f64).min(limit);
    if rows * row_seconds > DAY {
        let (rows, time) = (meter::short(rows), meter::show_time(rows * row_seconds));
        meter::note(&format!(
            "this listing has about {rows} rows and would take more than a day, about {time}; see --limit, count and sample"
        ));
    }
}

/// The rows that the listing will have. The header of `npy` states them, and a stream cannot be rewritten.
fn rows_ahead(job: &Job, goal: Goal) -> Result<Integer> {
    if let (Goal::List { skip, limit, .. }, None) = (goal, &job.predicate)
        && let Some(rows) = job.problem.count_slice(&job.left(), &job.engine.settings)
    {
        let rows = (rows - skip).max(Integer::new());
        return Ok(limit.map(Integer::from).filter(|limit| *limit < rows).unwrap_or(rows));
    }
    let report = job.search().run(goal, |_| ControlFlow::Continue(()))?;
    Ok(report.rows().into())
}
