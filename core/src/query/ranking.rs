//! Rank and unrank, by whichever method is cheapest.

use std::fmt;

use rug::Integer;

use super::planner::Planner;
use super::walks::RowOrder;
use crate::count::conditional::Conditional;
use crate::count::suffixes::Suffixes;
use crate::encode::layout::Layout;
use crate::exec::job::{Job, SliceGoal};
use crate::model::{
    Algorithm, Candidate, Context, Error, Method, Position, Problem, Result, Slice, tuning, usable_memory,
};
use crate::predicate::set::RowSet;
use crate::walk::serial::Walker;
use crate::walk::sorted_rows::{SortedRows, SortedSource};

/// How ranks will be found.
pub(crate) struct RankingPlan {
    pub(crate) chosen: Candidate,
    counts: Option<Index>,
}

enum Index {
    Counts(Box<Suffixes>),
    Cases(Box<Conditional>),
    Walk(Walker),
    /// With the first rows that fit the memory, which are often all.
    Sorted(Box<dyn SortedSource>, SortedRows),
}

/// Random access to a listing. It keeps its tables between queries.
///
/// ```
/// # use factorset_core::{Integer, Problem, Settings};
/// let ranking = Problem::new(60, [6, 9, 20])?.ranking(2, &Settings::default())?;
/// let row = ranking.unrank(&Integer::from(3)).unwrap();
/// assert_eq!(row, [1, 6, 0]);
/// assert_eq!(ranking.rank(&row)?, 3);
/// # Ok::<(), factorset_core::Error>(())
/// ```
pub struct Ranking {
    pub(super) set: RowSet<'static>,
    total: Integer,
    index: Index,
    pub(super) planner: Planner,
}

impl fmt::Debug for Ranking {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Ranking")
            .field("problem", &self.set.problem)
            .field("total", &self.total)
            .finish_non_exhaustive()
    }
}

impl Planner {
    /// For about `queries` ranks or unranks, which must not surely take more than `patience` nanoseconds in all.
    pub(crate) fn plan_ranking(&self, set: &RowSet, queries: u64, patience: f64) -> Result<RankingPlan> {
        let job = Job {
            set,
            goal: SliceGoal::Encode(Layout::Spaces),
            algorithm: Algorithm::Tuned,
            rows_wanted: f64::INFINITY,
        };
        let counts = if !set.cases().is_exact {
            None
        } else if set.predicate.is_some() {
            let probes = 1.0 + queries as f64 * Conditional::probes(&set.problem);
            let cases = self.plan_cases(&job, probes, patience)?;
            cases.map(|cases| (cases.chosen.cost, Index::Cases(cases.into())))
        } else {
            let (probes, cones) = (queries as f64 * tuning::UNRANK_PROBES, self.forced == Some(Method::Cones));
            let suffixes = set
                .problem
                .reduced()
                .map(|problem| Suffixes::plan(problem, probes, self.memory, cones, self.context()));
            suffixes.map(|suffixes| (suffixes.cost, Index::Counts(suffixes.into())))
        };
        let mut candidates = Vec::from_iter(counts.iter().map(|(cost, _)| Candidate::new(Method::SuffixCounts, *cost)));
        let is_formula = matches!(self.forced, Some(Method::Cones | Method::ModularSeries));
        if !(self.is_settled(&candidates)
            || counts.as_ref().is_some_and(|(cost, _)| is_formula || self.beats_pricing(set, *cost)))
        {
            let rival =
                candidates.first().map_or(f64::INFINITY, |counts| counts.cost.within(self.memory)).min(patience);
            let job = Job { goal: SliceGoal::Count, rows_wanted: f64::MAX, ..job };
            // One walk gives the total, and one more answers a batch of queries.
            let walks = 1.0 + (queries as f64 / batch(&set.problem) as f64).ceil();
            let repeated = |walk: Candidate| Candidate {
                cost: walk.cost.times(walks),
                least_time: walk.least_time * walks,
                ..walk
            };
            candidates.extend(
                self.by_formula().walks(&job, &Slice::ALL, RowOrder::Listing, rival)?.into_iter().map(repeated),
            );
        }
        Ok(RankingPlan {
            chosen: self.choose("rank this set", candidates, patience)?,
            counts: counts.map(|(_, index)| index),
        })
    }

    pub(crate) fn build_ranking(&self, set: &RowSet, plan: RankingPlan) -> Result<Ranking> {
        let (context, memory) = (self.start(&plan.chosen)?, usable_memory(self.memory));
        let (total, index) = match (plan.chosen.method, plan.counts) {
            (Method::SuffixCounts, Some(Index::Counts(mut suffixes))) => {
                suffixes.build(context.silent())?;
                (suffixes.total(context.silent())?, Index::Counts(suffixes))
            }
            (Method::SuffixCounts, Some(Index::Cases(cases))) => (cases.total(context.silent())?, Index::Cases(cases)),
            (method, _) if method.sorts() => {
                let (source, capacity) =
                    (self.source(method, set, context)?, SortedRows::capacity(&set.problem, memory));
                let mut rows = source.pass(&Slice::ALL, f64::INFINITY, context)?;
                while let Some(start) = rows.rest.clone().filter(|_| rows.len() < capacity) {
                    rows.append(source.pass(&Slice { start, end: Position::End }, f64::INFINITY, context)?)?;
                }
                let total =
                    if rows.rest.is_none() { rows.len() as u128 } else { source.count(&Slice::ALL, context)? };
                (total.into(), Index::Sorted(source, rows))
            }
            _ => {
                let walker = Walker::new(set, memory, context)?;
                (walker.count(&Slice::ALL, context)?.into(), Index::Walk(walker))
            }
        };
        Ok(Ranking { set: set.owned(), total, index, planner: self.clone() })
    }

    pub(crate) fn ranking(&self, set: &RowSet, queries: u64, patience: f64) -> Result<Ranking> {
        self.build_ranking(set, self.plan_ranking(set, queries, patience)?)
    }

    /// A plan that should take no more than `patience`, if there is one. The caller has another way.
    pub(crate) fn quick_ranking(&self, set: &RowSet, queries: u64, patience: f64) -> Result<Option<RankingPlan>> {
        match self.plan_ranking(set, queries, patience) {
            Err(Error::Cancelled) => Err(Error::Cancelled),
            plan => Ok(plan.ok().filter(|plan| plan.chosen.cost.time <= patience)),
        }
    }
}

/// How many rows one walk unranks together.
fn batch(problem: &Problem) -> usize {
    1 + (1 << 19) / problem.dimension()
}

impl Ranking {
    /// The number of rows.
    pub fn total(&self) -> &Integer {
        &self.total
    }

    /// The index of a factorization in the listing, from 0.
    pub fn rank(&self, row: &[Integer]) -> Result<Integer> {
        let row = self.set.completed(row)?;
        self.set.check_row(&row)?;
        self.rows_before(&Position::before_row(&row))
    }

    /// The number of rows before `position`.
    pub fn rows_before(&self, position: &Position) -> Result<Integer> {
        position.check(&self.set.problem)?;
        let Some(prefix) = position.prefix() else { return Ok(self.total.clone()) };
        let (context, before) =
            (self.planner.context().silent(), || Slice { start: Position::START, end: position.clone() });
        Ok(match &self.index {
            Index::Counts(suffixes) => suffixes.rows_before(prefix, context)?,
            Index::Cases(cases) => cases.rows_before(prefix, context)?,
            Index::Walk(walker) => walker.count(&before(), context)?.into(),
            Index::Sorted(_, rows) if rows.rest.as_ref().is_none_or(|rest| position <= rest) => {
                rows.before(position).into()
            }
            Index::Sorted(walk, _) => walk.count(&before(), context)?.into(),
        })
    }

    /// The number of rows in `slice`.
    pub(crate) fn rows_in(&self, slice: &Slice) -> Result<Integer> {
        Ok((self.rows_before(&slice.end)? - self.rows_before(&slice.start)?).max(Integer::new()))
    }

    /// The row at `index`, if there is one. It ignores the token; [`Self::try_unrank`] does not.
    pub fn unrank(&self, index: &Integer) -> Option<Vec<Integer>> {
        self.unrank_with(index, &self.planner.uncancellable()).expect("memory that the system granted to the plan")
    }

    /// The row at `index`, if there is one.
    pub fn try_unrank(&self, index: &Integer) -> Result<Option<Vec<Integer>>> {
        self.unrank_with(index, &self.planner)
    }

    fn unrank_with(&self, index: &Integer, planner: &Planner) -> Result<Option<Vec<Integer>>> {
        Ok(self.whole_row(index, planner)?.map(|row| self.shown(row)))
    }

    pub(super) fn shown(&self, mut row: Vec<Integer>) -> Vec<Integer> {
        row.truncate(self.set.columns());
        row
    }

    /// With the slack of a window.
    pub(super) fn whole_row(&self, index: &Integer, planner: &Planner) -> Result<Option<Vec<Integer>>> {
        let inside = *index >= 0 && *index < self.total;
        Ok(if inside { self.unrank_all(std::slice::from_ref(index), planner.context())?.pop() } else { None })
    }

    /// The position before the row at `index`, or the end if there are not that many.
    /// It ignores the token; [`Self::try_position`] does not.
    pub fn position(&self, index: &Integer) -> Position {
        self.position_with(index, &self.planner.uncancellable()).expect("memory that the system granted to the plan")
    }

    /// The position before the row at `index`, or the end if there are not that many.
    pub fn try_position(&self, index: &Integer) -> Result<Position> {
        self.position_with(index, &self.planner)
    }

    fn position_with(&self, index: &Integer, planner: &Planner) -> Result<Position> {
        Ok(if *index <= 0 {
            Position::START
        } else {
            self.whole_row(index, planner)?.map_or(Position::End, |row| Position::before_row(&row))
        })
    }

    /// How many rows are best unranked together.
    pub(super) fn batch(&self) -> usize {
        match &self.index {
            Index::Counts(_) | Index::Cases(_) | Index::Sorted(_, SortedRows { rest: None, .. }) => 1,
            _ => batch(&self.set.problem),
        }
    }

    /// The rows at `indices`, which are in range.
    pub(super) fn unrank_all(&self, indices: &[Integer], context: Context) -> Result<Vec<Vec<Integer>>> {
        context.check()?;
        match &self.index {
            Index::Counts(suffixes) => {
                indices.iter().map(|index| suffixes.unrank(index.clone(), context.silent())).collect()
            }
            Index::Cases(cases) => {
                indices.iter().map(|index| cases.unrank(index.clone(), &self.total, context.silent())).collect()
            }
            Index::Walk(walker) => in_rising_order(indices, |sorted| walker.pick(sorted, context)),
            Index::Sorted(walk, first) => in_rising_order(indices, |sorted| {
                let (mut passed, mut later) = (0, None::<SortedRows>);
                let mut row = |&index: &u128| loop {
                    let rows = later.as_ref().unwrap_or(first);
                    match rows.rest.clone().filter(|_| index - passed >= rows.len() as u128) {
                        Some(start) => {
                            passed += rows.len() as u128;
                            drop(later.take());
                            later = Some(walk.pass(&Slice { start, end: Position::End }, f64::INFINITY, context)?);
                        }
                        None => return Ok(rows.row((index - passed) as usize)),
                    }
                };
                sorted.iter().map(&mut row).collect()
            }),
        }
    }
}

/// The rows at `indices`, from `pick`, which takes them sorted. A set that is walked has fewer than 2^128 rows.
fn in_rising_order(
    indices: &[Integer],
    pick: impl FnOnce(&[u128]) -> Result<Vec<Vec<Integer>>>,
) -> Result<Vec<Vec<Integer>>> {
    let mut order: Vec<(u128, usize)> = indices.iter().map(Integer::to_u128_wrapping).zip(0..).collect();
    order.sort_unstable();
    let sorted: Vec<u128> = order.iter().map(|&(index, _)| index).collect();
    let mut rows = vec![Vec::new(); indices.len()];
    pick(&sorted)?.into_iter().zip(order).for_each(|(row, (_, place))| rows[place] = row);
    Ok(rows)
}
