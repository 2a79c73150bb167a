//! Meeting in the middle.

use super::sorting::{Builder, Sorting};
use crate::exec::job::SliceGoal;
use crate::model::{Candidate, Cost, Listed, Method, Offer, Rivals, Slice, tuning};
use crate::query::kinds::{Offered, RowsQuestion};
use crate::query::planner::Planner;
use crate::walk::halves::{self, HalvesShape};
use crate::walk::price::is_sparse;

pub(crate) struct Halves;

impl Listed for Halves {
    fn names(&self) -> &'static [Method] {
        &[Method::Halves]
    }
}

impl Sorting for Halves {
    fn source<'a>(&self, question: RowsQuestion<'a>, planner: &Planner, rivals: Rivals) -> Offered<Builder<'a>> {
        let RowsQuestion { job, slice } = question;
        if rivals.asked_for.is_none() && (planner.walks_only || !is_sparse(job.set)) {
            return Ok(None);
        }
        let Some(shape) = HalvesShape::best(job.set, planner.memory()) else { return Ok(None) };
        let row_time = job.problem().dimension() as f64 * tuning::HALVES_CELL;
        // Where bounds are the whole condition it makes no row that is refused, and can count without making any.
        let made = match job.goal {
            _ if !job.set.is_box(false) => shape.rows,
            SliceGoal::Count if *slice == Slice::ALL => 0.0,
            _ => shape.rows.min(job.rows_wanted),
        };
        let cost = shape.cost.plus(Cost::of_time(made * row_time));
        let build: Builder =
            Box::new(move |planner| Ok(Box::new(halves::Halves::new(job.set, shape, planner.context())?)));
        Ok(Some(Offer::new(Candidate { row_time, ..Candidate::priced(Method::Halves, cost) }, build)))
    }
}
