//! How far a search has come, for a person who is waiting.

use rug::Integer;

use crate::slice::Span;
use crate::tuned::Tree;
use crate::tuned::cursor::Cursor;
use crate::word::Flex;
use crate::{Position, Problem, Ranking, Settings, Slice};

/// Memory for tables, which come on top of the search's own.
const MEMORY: usize = 24 << 20;

enum Scale {
    /// With the rows before the slice and those in it.
    Exact(Box<Ranking>, Integer, Integer),
    Estimated(Option<Tree<Flex>>),
}

/// Measures positions in a slice: in rows where rank is cheap, and by volume elsewhere.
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

impl Progress {
    /// This can take a moment, so it belongs on a thread beside the search.
    pub fn new(problem: &Problem, slice: &Slice) -> Self {
        let settings = Settings { memory: MEMORY, ..Settings::default() };
        let exact = problem.ranking_within(1, 5e9, &settings).and_then(|ranking| {
            let (before, through) = (ranking.rows_before(&slice.start)?, ranking.rows_before(&slice.end)?);
            let total = (through - &before).max(Integer::new());
            Ok(Scale::Exact(Box::new(ranking), before, total))
        });
        Self { slice: slice.clone(), scale: exact.unwrap_or_else(|_| Scale::Estimated(Tree::new(problem, None, 0))) }
    }

    /// The rows in the slice, if they are known exactly.
    pub fn total(&self) -> Option<&Integer> {
        if let Scale::Exact(_, _, total) = &self.scale { Some(total) } else { None }
    }

    /// The share of the slice, from 0 to 1, that lies before `position`.
    pub fn share(&self, position: &Position) -> f64 {
        let share = match &self.scale {
            Scale::Exact(ranking, before, total) => {
                let done = ranking.rows_before(position).unwrap_or_default() - before;
                let shift = total.significant_bits().saturating_sub(1000);
                (done >> shift).to_f64() / Integer::from(total >> shift).to_f64()
            }
            Scale::Estimated(None) => 1.0,
            Scale::Estimated(Some(tree)) => {
                let work = |end: &Position| {
                    let slice = Slice { start: self.slice.start.clone(), end: end.clone() };
                    Cursor::new(tree).measure(&slice.span().unwrap_or(Span::EMPTY))
                };
                work(position) / work(&self.slice.end)
            }
        };
        if share.is_nan() { 1.0 } else { share.clamp(0.0, 1.0) }
    }
}

impl Problem {
    /// About how many rows there are, within a few milliseconds. It is infinite past the range of a float.
    pub fn estimate(&self) -> f64 {
        let by_volume = || Tree::<Flex>::new(self, None, 0).map_or(0.0, |tree| tree.gauge.rows(0, tree.gauge.element));
        self.quick_count(1e7, MEMORY).map_or_else(by_volume, |count| count.to_f64())
    }
}
