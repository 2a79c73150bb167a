//! `factorset any`.

use factorset_core::Goal;

use crate::args::Searching;
use crate::error::Result;
use crate::job::stored::Command;
use crate::job::{Job, Window};

/// Returns whether a row was found.
pub(super) fn run(args: &Searching) -> Result<bool> {
    let mut job = Job::open(Command::Any, args, args.subject.problem()?, Window::default())?;
    job.run(Goal::First)?;
    Ok(job.finish()? > 0)
}
