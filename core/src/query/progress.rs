//! How much of a slice lies before a position.

use std::fmt;

use rug::Integer;

use super::kinds::RankQuestion;
use super::planner::Planner;
use super::ranking::Ranking;
use crate::exec::settings::Settings;
use crate::model::{Context, Position, Problem, Slice, budget, tuning};
use crate::predicate::set::RowSet;
use crate::walk::reachability::TableBudget;
use crate::walk::tree::Tree;

/// The nodes kept at each level of a sample: about a millisecond a level.
const SAMPLES: usize = 400;

enum Scale {
    /// With the rows in the slice.
    Exact(Box<Ranking>, Integer),
    /// With the time of a row, beside that of a node.
    Sampled(Option<Box<Tree<Integer>>>, f64),
}

/// The work of a slice, in some unit, by two estimates that owe nothing to each other.
#[derive(Clone, Copy)]
pub(super) struct Measure(pub(super) [f64; 2]);

impl Measure {
    pub(super) fn mean(self) -> f64 {
        self.0[0] / 2.0 + self.0[1] / 2.0
    }

    /// Whether the two agree well enough to be shown as an estimate.
    pub(super) fn is_sure(self) -> bool {
        self.0[0] <= 2.0 * self.0[1] && self.0[1] <= 2.0 * self.0[0]
    }
}

/// Measures positions in a slice: in rows where rank is cheap, and from a sample of the walk elsewhere.
///
/// ```
/// # use factorset_core::{Position, Problem, Progress, Slice};
/// let progress = Progress::new(&Problem::new(60, [6, 9, 20])?, &Slice::ALL);
/// assert_eq!(*progress.total().unwrap(), 5);
/// assert_eq!(progress.share(&Position::Before(vec![4.into()])), 0.4);
/// # Ok::<(), factorset_core::Error>(())
/// ```
pub struct Progress {
    slice: Slice,
    scale: Scale,
}

impl fmt::Debug for Progress {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Progress").field("slice", &self.slice).field("total", &self.total()).finish()
    }
}

impl Progress {
    /// This can take a moment, so it belongs on a thread beside the search.
    pub fn new(problem: &Problem, slice: &Slice) -> Self {
        Self::of(&RowSet::whole(problem), slice, tuning::STEP, 5e9)
    }

    /// For a walk of `set` in which a row takes `row_time`. Rows measure it only if it visits every one of them.
    pub(super) fn of(set: &RowSet, slice: &Slice, row_time: f64, patience: f64) -> Self {
        let (bounds, whole) = (set.bounds(), RowSet::whole(&set.problem));
        let planner = Planner::new(&Settings { memory: budget::PROGRESS_MEMORY, ..Settings::default() });
        let exact = || {
            let ranking = RankQuestion { set: &whole, queries: 1 }.quick_answer(&planner, patience)?;
            let total = ranking.rows_in(slice).ok()?;
            Some(Scale::Exact(Box::new(ranking), total))
        };
        let sampled = || {
            let tree =
                Tree::within(&set.problem, bounds.as_ref(), TableBudget::of(budget::PROGRESS_MEMORY), 0, Context::NONE);
            Scale::Sampled(tree.unwrap_or_else(|_| Tree::bare(&set.problem, bounds.as_ref())).map(Box::new), row_time)
        };
        let scale = (bounds.is_none() && row_time > 0.0).then(exact).flatten().unwrap_or_else(sampled);
        Self { slice: slice.clone(), scale }
    }

    /// The rows in the slice, if they are known exactly.
    pub fn total(&self) -> Option<&Integer> {
        if let Scale::Exact(_, total) = &self.scale { Some(total) } else { None }
    }

    /// The work between two positions: rows if they are known exactly.
    pub(super) fn between(&self, start: &Position, end: &Position) -> Measure {
        let slice = Slice { start: start.clone(), end: end.clone() };
        Measure(match &self.scale {
            Scale::Exact(ranking, _) => [ranking.rows_in(&slice).unwrap_or_default().to_f64().min(f64::MAX); 2],
            Scale::Sampled(None, _) => [0.0; 2],
            Scale::Sampled(Some(tree), row_time) => [1, 2].map(|seed| {
                let work = tree.sample_work(&slice, SAMPLES, seed);
                work.nodes * tuning::STEP + work.rows * row_time
            }),
        })
    }

    /// The share of the slice, from 0 to 1, that lies before `position`.
    pub fn share(&self, position: &Position) -> f64 {
        let share = match &self.scale {
            Scale::Exact(ranking, total) => {
                let done = ranking.rows_in(&Slice { start: self.slice.start.clone(), end: position.clone() });
                let shift = total.significant_bits().saturating_sub(1000);
                (done.unwrap_or_default() >> shift).to_f64() / Integer::from(total >> shift).to_f64()
            }
            Scale::Sampled(..) => {
                let done = self.between(&self.slice.start, position).mean();
                done / (done + self.between(position, &self.slice.end).mean())
            }
        };
        if share.is_nan() { 1.0 } else { share.clamp(0.0, 1.0) }
    }
}
