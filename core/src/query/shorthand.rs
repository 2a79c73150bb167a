//! The commonest questions as methods of a problem. Each is a [`Query`] with errors that carry no data.

use rug::Integer;

use super::count::CountPlan;
use super::counts::Counts;
use super::planner::Planner;
use super::ranking::Ranking;
use super::walks::RowOrder;
use crate::count::formula::Formula;
use crate::exec::settings::Settings;
use crate::model::{Context, Error, Position, Problem, Result, Slice, tuning};
use crate::predicate::set::RowSet;
use crate::walk::tree::Tree;

/// How the rows of a problem are best counted.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Counted {
    /// They have been.
    Exactly(Integer),
    /// By a search of this problem, which has the same generators in the best order for it.
    BySearch(Problem),
}

impl Problem {
    /// The number of factorizations, by formula wherever that is cheaper than a walk.
    ///
    /// ```
    /// # use factorset_core::Problem;
    /// assert_eq!(Problem::new(100, 1..=100)?.count()?, 190_569_292);
    /// # Ok::<(), factorset_core::Error>(())
    /// ```
    pub fn count(&self) -> Result<Integer> {
        self.count_with(&Settings::default())
    }

    /// [`Self::count`] with other settings. Fails at once if no table fits the memory and the set is too large to walk.
    pub fn count_with(&self, settings: &Settings) -> Result<Integer> {
        self.query().with(settings).count().map_err(Error::without_data)
    }

    /// Counts, unless that needs a long search, which the caller may want to watch or to save.
    pub fn try_count(&self, settings: &Settings) -> Result<Counted> {
        let plan = Planner::new(settings).plan_count(&RowSet::whole(self), &Slice::ALL, RowOrder::Any);
        Ok(match plan.map_err(Error::without_data)? {
            CountPlan::Search(None) => Counted::BySearch(self.clone()),
            CountPlan::Search(Some(walk)) if walk.cost.time > tuning::CHEAP.0 => Counted::BySearch(self.descending().0),
            _ => Counted::Exactly(self.count_with(settings)?),
        })
    }

    /// Each element from this problem's to `last`, with its count. The elements share their work.
    ///
    /// ```
    /// # use factorset_core::{Problem, Settings};
    /// let counts = Problem::new(17, [6, 9, 20])?.counts_to(20, &Settings::default());
    /// let counts: Vec<_> = counts.map(|item| item.unwrap().1).collect();
    /// assert_eq!(counts, [0, 2, 0, 1]);
    /// # Ok::<(), factorset_core::Error>(())
    /// ```
    pub fn counts_to(&self, last: impl Into<Integer>, settings: &Settings) -> Counts {
        let mut counts = Counts::new(&RowSet::whole(self), last.into(), Planner::new(settings), settings).report();
        counts.errors = Error::without_data;
        counts
    }

    /// The rows in `slice` with no long walk, wherever rank is affordable. `None` also if the job is cancelled.
    pub fn count_slice(&self, slice: &Slice, settings: &Settings) -> Option<Integer> {
        let (planner, set) = (Planner::new(settings).aside(), RowSet::whole(self));
        let plan = planner.quick_ranking(&set, 2, tuning::SLICE_RANKING).ok()??;
        planner.build_ranking(&set, plan).ok()?.rows_in(slice).ok()
    }

    /// About how many rows there are, within a few milliseconds. It is infinite past the range of a float.
    pub fn estimate(&self) -> f64 {
        let formula = Formula::new(self.generators(), self.element(), tuning::PROGRESS_MEMORY);
        let best = Some(formula.best(Context::NONE))
            .filter(|best| best.cost.within(tuning::PROGRESS_MEMORY) <= tuning::QUICK_COUNT);
        let exact = best.and_then(|best| formula.evaluate(best.method, Context::NONE).ok());
        let sampled =
            || Tree::bare(self, None).map_or(0.0, |tree| tree.sample_work(&Slice::ALL, tuning::PLAN_SAMPLES, 0).rows);
        exact.map_or_else(sampled, |count| count.to_f64())
    }

    /// Prepares for about `queries` ranks or unranks, which decides the tables worth building.
    pub fn ranking(&self, queries: u64, settings: &Settings) -> Result<Ranking> {
        self.query().with(settings).ranking(queries).map_err(Error::without_data)
    }

    /// How to leave out the first `rows` rows: where to start, and how many rows to drop from there.
    /// A few are simply dropped, since that is quicker than any table.
    ///
    /// ```
    /// # use factorset_core::{Position, Problem, Settings};
    /// let problem = Problem::new(1_000_000, [6, 9, 20])?;
    /// let (start, rest) = problem.skip(&400_000_000.into(), &Settings::default())?;
    /// assert!(start > Position::START && rest == 0);
    /// # Ok::<(), factorset_core::Error>(())
    /// ```
    pub fn skip(&self, rows: &Integer, settings: &Settings) -> Result<(Position, u128)> {
        let query = self.query().with(settings).skip(rows.max(&Integer::ZERO));
        let extent = query.extent().map_err(Error::without_data)?;
        Ok((extent.slice.start, extent.skip.to_u128_wrapping()))
    }

    /// Part `index` of `count`, counted from 1.
    ///
    /// Wherever rank is affordable the parts differ by at most one row. Elsewhere they are cut by volume.
    /// Every release cuts them in the same places.
    ///
    /// ```
    /// # use factorset_core::Problem;
    /// let problem = Problem::new(60, [6, 9, 20])?;
    /// assert_eq!(problem.search().within(problem.shard(1, 2)?).count()?, 2);
    /// assert_eq!(problem.search().within(problem.shard(2, 2)?).count()?, 3);
    /// # Ok::<(), factorset_core::Error>(())
    /// ```
    pub fn shard(&self, index: u64, count: u64) -> Result<Slice> {
        self.shard_of_window(index, count, &Integer::new(), None)
    }

    /// Part `index` of `count` of the window of at most `limit` rows that starts at row `skip`.
    /// Fails for a true window if the set cannot be ranked.
    pub fn shard_of_window(&self, index: u64, count: u64, skip: &Integer, limit: Option<&Integer>) -> Result<Slice> {
        Planner::new(&Settings::default()).shard(self, (index, count), skip, limit).map_err(Error::without_data)
    }
}
