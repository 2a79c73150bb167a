//! One count, by whichever method is cheapest.

use std::ops::ControlFlow;

use rug::Integer;

use super::goal::{Batch, Goal};
use super::plan::Step;
use super::planner::Planner;
use super::ranking::RankingPlan;
use super::walks::RowOrder;
use crate::count::conditional::Conditional;
use crate::count::formula::Formula;
use crate::exec::job::{Job, SliceGoal};
use crate::exec::settings::Settings;
use crate::model::{Candidate, Cost, Error, Method, Problem, Result, Slice, cheapest, tuning, usable_memory};
use crate::predicate::set::RowSet;
use crate::walk::estimate::walk_nodes;
use crate::walk::serial::Walker;

/// How the rows of a slice will be counted.
pub(crate) enum CountPlan {
    Formula(Formula, Candidate),
    /// By a formula for each linear case.
    Cases(Box<Conditional>, Candidate),
    /// By a method that sorts, and can count without the rows' order.
    Sorted(Candidate),
    /// As the difference of two ranks.
    Ranks(RankingPlan),
    /// By a search, which picks its own order. It was priced only if it had a rival.
    Search(Option<Candidate>),
}

impl CountPlan {
    fn visiting(chosen: Candidate, order: RowOrder) -> Self {
        let is_unsaved = order == RowOrder::Any || chosen.cost.time <= tuning::UNSAVED_WALK;
        if matches!(chosen.method, Method::Lattice | Method::Halves) && is_unsaved {
            Self::Sorted(chosen)
        } else {
            Self::Search(Some(chosen))
        }
    }

    /// The nanoseconds that it should take, which are infinite where they are not known.
    pub(crate) fn time(&self) -> f64 {
        match self {
            Self::Formula(_, chosen)
            | Self::Cases(_, chosen)
            | Self::Sorted(chosen)
            | Self::Ranks(RankingPlan { chosen, .. })
            | Self::Search(Some(chosen)) => chosen.cost.time,
            Self::Search(None) => f64::INFINITY,
        }
    }
}

impl Planner {
    pub(crate) fn count_job<'a>(&self, set: &'a RowSet) -> Job<'a> {
        Job { set, goal: SliceGoal::Count, algorithm: self.algorithm, rows_wanted: f64::INFINITY }
    }

    pub(crate) fn plan_count(&self, set: &RowSet, slice: &Slice, order: RowOrder) -> Result<CountPlan> {
        if self.enumerates || !set.cases().is_exact {
            return Ok(CountPlan::Search(None));
        }
        if *slice != Slice::ALL {
            let patience = match set.predicate {
                Some(_) => self.walk(&self.count_job(set), slice, 0.0)?.cost.time,
                None => tuning::SLICE_RANKING,
            };
            let ranks = self.quick_ranking(set, 2, patience)?;
            return Ok(ranks
                .filter(|plan| plan.chosen.method == Method::SuffixCounts)
                .map_or(CountPlan::Search(None), CountPlan::Ranks));
        }
        if set.predicate.is_some() {
            return self.plan_filtered_count(set, order);
        }
        let formula = Formula::new(set.problem.generators(), set.problem.element(), self.memory);
        let mut candidates = formula.candidates(self.forced.is_some(), self.context());
        let rival = cheapest(candidates.iter().copied(), self.memory)
            .map_or(f64::INFINITY, |best| best.cost.within(self.memory));
        // Sampling a vast tree would take about as long as a quick formula does.
        let is_vast = || {
            let best = set.problem.descending().0;
            walk_nodes(best.generators(), best.element()) * tuning::STEP > tuning::TOO_LONG
        };
        if !(self.is_settled(&candidates) || (self.forced.is_none() && rival <= tuning::QUICK_COUNT && is_vast())) {
            // A formula's cost is sure and a walk's is a guess, so a walk must look clearly better.
            let wary = |walk: Candidate| Candidate { cost: walk.cost.times(2.0), ..walk };
            candidates.extend(self.walks(&self.count_job(set), slice, order, rival)?.into_iter().map(wary));
        }
        let chosen = self.choose("count this set", candidates, tuning::TOO_LONG)?;
        let walks = chosen.method.is_search() || chosen.method.sorts();
        Ok(if walks { CountPlan::visiting(chosen, order) } else { CountPlan::Formula(formula, chosen) })
    }

    /// Whether a formula of this cost ends about as soon as the walks of `set` could be priced.
    pub(super) fn beats_pricing(&self, set: &RowSet, cost: Cost) -> bool {
        self.forced.is_none() && cost.within(self.memory) <= set.problem.dimension() as f64 * tuning::PRICED_LEVEL
    }

    /// Formulas for `counts` counts of the linear cases of a job, if they can beat its walk and `patience`.
    pub(super) fn plan_cases(&self, job: &Job, counts: f64, patience: f64) -> Result<Option<Conditional>> {
        // Only cones take long to price, and with many generators there are none.
        let has_rival = self.forced.is_none() && job.problem().dimension() <= tuning::MOST_CONE_DIMENSION;
        let rival = if has_rival { patience.min(self.walk(job, &Slice::ALL, 0.0)?.cost.time) } else { patience };
        Conditional::plan(job.set, counts, (self.memory, self.forced), rival, self.context().silent())
    }

    /// For a linear predicate. A search is never refused, since it can be sharded and saved.
    fn plan_filtered_count(&self, set: &RowSet, order: RowOrder) -> Result<CountPlan> {
        let job = self.count_job(set);
        let cases = self.plan_cases(&job, 1.0, tuning::TOO_LONG)?;
        let mut candidates = Vec::from_iter(cases.iter().map(|cases| cases.chosen));
        if !(self.is_settled(&candidates) || candidates.iter().any(|cases| self.beats_pricing(set, cases.cost))) {
            let rival = candidates.first().map_or(f64::INFINITY, |cases| cases.cost.within(self.memory));
            candidates.extend(self.walks(&job, &Slice::ALL, order, rival)?);
        }
        if self.forced == Some(Method::HeadsTails) {
            return Ok(CountPlan::Search(None));
        }
        let chosen = self.choose("count this set", candidates, f64::INFINITY)?;
        Ok(match cases.filter(|_| !chosen.method.is_search() && !chosen.method.sorts()) {
            Some(cases) => CountPlan::Cases(cases.into(), chosen),
            None => CountPlan::visiting(chosen, order),
        })
    }

    pub(crate) fn count_step(&self, set: &RowSet, slice: &Slice, order: RowOrder) -> Result<Step> {
        match self.plan_count(set, slice, order)? {
            CountPlan::Formula(_, chosen)
            | CountPlan::Cases(_, chosen)
            | CountPlan::Sorted(chosen)
            | CountPlan::Ranks(RankingPlan { chosen, .. }) => Ok(self.step("count", &chosen, false)),
            CountPlan::Search(_) => self.search_step("count", &self.count_job(set), slice, order),
        }
    }

    /// The rows of `slice`. If they are searched, `sink` sees each batch, and may break to end the search early.
    pub(crate) fn count(
        &self,
        set: &RowSet,
        slice: &Slice,
        order: RowOrder,
        settings: &Settings,
        sink: impl FnMut(Batch) -> ControlFlow<()> + Send,
    ) -> Result<Integer> {
        let plan = self.plan_count(set, slice, order)?;
        if !matches!(plan, CountPlan::Search(_)) {
            // A formula has no width, but one that was asked for and does not fit is still reported.
            settings.precision_for(&set.problem);
        }
        match plan {
            CountPlan::Formula(formula, chosen) => formula.evaluate(chosen.method, self.start(&chosen)?),
            CountPlan::Cases(cases, chosen) => cases.total(self.start(&chosen)?),
            CountPlan::Sorted(chosen) => {
                let context = self.start(&chosen)?;
                Ok(self.source(chosen.method, set, context)?.count(slice, context)?.into())
            }
            CountPlan::Ranks(plan) => self.build_ranking(set, plan)?.rows_in(slice),
            CountPlan::Search(_) => {
                let mut search =
                    set.problem.search().with(settings).filter(set.predicate.as_deref()).within(slice.clone());
                search.walks_only = self.walks_only;
                Ok(search.run_in(order, Goal::Count, sink)?.rows().into())
            }
        }
    }

    /// The count of `problem` on the calling thread, if it should take no more than `patience` nanoseconds.
    pub(crate) fn quick_count(&self, problem: &Problem, patience: f64) -> Result<Option<Integer>> {
        let (planner, set) = (self.aside(), RowSet::whole(problem));
        match planner.plan_count(&set, &Slice::ALL, RowOrder::Any) {
            Err(Error::Cancelled) => Err(Error::Cancelled),
            Ok(CountPlan::Formula(formula, chosen)) if chosen.cost.time <= patience => {
                formula.evaluate(chosen.method, planner.context()).map(Some)
            }
            Ok(CountPlan::Sorted(chosen)) if chosen.cost.time <= patience => Ok(Some(
                planner.source(chosen.method, &set, planner.context())?.count(&Slice::ALL, planner.context())?.into(),
            )),
            Ok(plan) if plan.time() <= patience => {
                let walker = Walker::new(&set.descending().0, usable_memory(self.memory), planner.context())?;
                let steps = (4.0 * patience / tuning::STEP) as u64;
                Ok(walker.count_within(&Slice::ALL, steps, planner.context())?.map(Integer::from))
            }
            _ => Ok(None),
        }
    }
}
