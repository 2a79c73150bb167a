//! Counts and ranks under a linear condition, each case by its cheapest formula.
//!
//! A rank is a sum of counts, one for each coefficient: of the rows that agree with it so far and are greater there.
//! Unranking searches each coefficient in turn, by the secant method with bisection as its safeguard.

use std::sync::Arc;

use rug::Integer;

use super::formula::Formula;
use super::product::Product;
use super::size::count_bits;
use crate::lattice::counter::{ConeCounter, ConePrice, price_cones};
use crate::lattice::polytope::Polytope;
use crate::model::{Candidate, Context, Cost, Error, Method, Problem, Result, cheapest, tuning};
use crate::predicate::linear::{Case, Cases, Limits};
use crate::predicate::set::RowSet;

/// How one case is counted.
enum CaseFormula {
    Series(Product),
    /// By inclusion and exclusion.
    Unbounded(Vec<Integer>, Vec<(Integer, Integer)>),
    Cones,
}

pub(crate) struct Conditional {
    problem: Problem,
    cases: Arc<Cases>,
    /// For each case, the nanoseconds of a count by cones.
    cone_times: Vec<f64>,
    counter: ConeCounter,
    memory: usize,
    forced: Option<Method>,
    /// The method of the case that takes longest, and the cost of all.
    pub(crate) chosen: Candidate,
}

impl Conditional {
    /// Plans for about `counts` counts of each case or of parts of it, if they can beat a method that takes `rival`.
    /// `None` if a case has no formula. Where the cases are not exact, it counts more than the set.
    pub(crate) fn plan(
        set: &RowSet,
        counts: f64,
        (memory, forced): (usize, Option<Method>),
        rival: f64,
        context: Context,
    ) -> Result<Option<Self>> {
        let (cases, problem, kept) =
            (set.cases(), set.problem.as_ref().clone(), if counts > 1.0 { tuning::KEPT_CONES.of(memory) } else { 0 });

        let chosen = Candidate::new(Method::ClosedForm, Cost { time: tuning::FORMULA_START, bytes: 0.0 });
        let mut plan = Self {
            problem,
            cases: Arc::clone(&cases),
            cone_times: Vec::new(),
            counter: ConeCounter::new(kept),
            memory,
            forced,
            chosen,
        };
        let mut longest = 0.0;
        for case in &cases.cases {
            context.check()?;
            let product = plan
                .product(case, context)
                .map(|(_, candidate)| Candidate::new(candidate.method, candidate.cost.times(counts)));
            let other = product
                .filter(|_| forced != Some(Method::Cones))
                .map_or(f64::INFINITY, |product| product.cost.within(memory));
            let is_settled =
                other <= counts * tuning::WORTH_CONES || product.is_some_and(|product| Some(product.method) == forced);
            let patience =
                if forced == Some(Method::Cones) { f64::INFINITY } else { other.min(rival - plan.chosen.cost.time) };
            let cones = if is_settled { None } else { plan.price_cones(case, patience, context)? };
            let cones = cones.map(|price| Candidate::new(Method::Cones, price.cost(counts, kept / cases.cases.len())));
            let Some(best) = cheapest(
                product.filter(|_| forced != Some(Method::Cones) || cones.is_none()).into_iter().chain(cones),
                memory,
            ) else {
                return Ok(None);
            };
            plan.cone_times.push(cones.map_or(f64::INFINITY, |cones| cones.cost.time / counts));
            let cost = Cost {
                time: plan.chosen.cost.time + best.cost.time,
                bytes: plan.chosen.cost.bytes.max(best.cost.bytes),
            };
            let is_longest = best.cost.time > longest && Some(plan.chosen.method) != forced;
            plan.chosen = Candidate::new(
                if is_longest || Some(best.method) == forced { best.method } else { plan.chosen.method },
                cost,
            );
            longest = longest.max(best.cost.time);
        }
        Ok(Some(plan))
    }

    fn bits(&self) -> f64 {
        count_bits(self.problem.generators(), self.problem.element())
    }

    fn polytopes(&self, case: &Case) -> Option<Vec<Polytope>> {
        let parts = self.cases.by_support(std::slice::from_ref(case))?;
        Some(parts.iter().map(|part| Polytope::new(&self.problem, &self.cases, part)).collect())
    }

    fn price_cones(&self, case: &Case, patience: f64, context: Context) -> Result<Option<ConePrice>> {
        let applies = self.problem.dimension() <= tuning::MOST_CONE_DIMENSION;
        let (Some(polytopes), mut total) = (applies.then(|| self.polytopes(case)).flatten(), ConePrice::default())
        else {
            return Ok(None);
        };
        for polytope in polytopes {
            let Some(price) = price_cones(&polytope, self.bits(), patience - total.first, context)? else {
                return Ok(None);
            };
            total = ConePrice {
                first: total.first + price.first,
                again: total.again + price.again,
                kept: total.kept + price.kept,
            };
        }
        Ok(Some(total))
    }

    /// The cheaper way to count `case` as a product, if it is one.
    fn product(&self, case: &Case, context: Context) -> Option<(CaseFormula, Candidate)> {
        let product = Product::of(&self.problem, &self.cases, case)?;
        let setup = self.problem.dimension() as f64 * tuning::CASE_BOUND;
        let priced = |method, cost: Cost| Candidate::new(method, Cost { time: cost.time + setup, ..cost });
        let series = priced(Method::ModularSeries, product.series_cost());
        let affordable = (series.cost.within(self.memory) / tuning::PEELED_TERM).min(tuning::MOST_EXCLUDED) as usize;
        let terms = (self.forced != Some(Method::ModularSeries) || !series.cost.fits(self.memory))
            .then(|| product.terms(affordable))
            .flatten();
        let unbounded = terms.map(|terms| {
            let generators = product.generators();
            let each = Formula::new(&generators, &product.element, self.memory).best(context);
            let cost = Cost { time: terms.len() as f64 * (each.cost.time + tuning::PEELED_TERM), ..each.cost };
            (CaseFormula::Unbounded(generators, terms.into_iter().collect()), priced(each.method, cost))
        });
        let is_cheaper = |other: &Candidate| {
            cheapest([series, *other], self.memory).is_some_and(|best| best.cost.time == other.cost.time)
        };
        unbounded.filter(|(_, other)| is_cheaper(other)).or(Some((CaseFormula::Series(product), series)))
    }

    fn count_case(&self, case: &Case, cone_time: f64, context: Context) -> Result<Integer> {
        // A part of a case may need a little more than the whole, and is not refused in the middle of a job.
        let beats_cones = |candidate: &Candidate| {
            cone_time.is_infinite()
                || (candidate.cost.within(self.memory) <= cone_time && self.forced != Some(Method::Cones))
        };
        match self
            .product(case, context)
            .filter(|(_, candidate)| beats_cones(candidate))
            .map_or(CaseFormula::Cones, |(formula, _)| formula)
        {
            CaseFormula::Series(product) => product.by_series(self.memory, context),
            CaseFormula::Unbounded(generators, terms) => {
                let term = |(index, (element, multiple)): (usize, &(Integer, Integer))| {
                    Ok(Formula::count_smaller(&generators, element, self.memory, context.step(index, terms.len()))?
                        * multiple)
                };
                terms.iter().enumerate().map(term).sum()
            }
            CaseFormula::Cones => {
                let polytopes = self
                    .polytopes(case)
                    .ok_or_else(|| Error::TooLarge("the support makes too many cases".to_owned()))?;
                let each =
                    |(index, polytope)| self.counter.count(polytope, self.bits(), context.step(index, polytopes.len()));
                polytopes.iter().enumerate().map(each).sum()
            }
        }
    }

    /// Each case with its time by cones.
    fn parts(&self) -> Vec<(Case, f64)> {
        self.cases.cases.iter().cloned().zip(self.cone_times.iter().copied()).collect()
    }

    fn narrowed(&self, parts: Vec<(Case, f64)>, level: usize, limits: &Limits) -> Vec<(Case, f64)> {
        let narrow =
            |(case, time): (Case, f64)| Some((case.with_range(level, limits.clone(), self.problem.dimension())?, time));
        parts.into_iter().filter_map(narrow).collect()
    }

    fn count_parts(&self, parts: &[(Case, f64)], context: Context) -> Result<Integer> {
        context.check()?;
        parts
            .iter()
            .enumerate()
            .map(|(index, (case, time))| self.count_case(case, *time, context.step(index, parts.len())))
            .sum()
    }

    /// The rows of `parts` whose coefficient `level` is `least` or more.
    fn from(&self, parts: &[(Case, f64)], level: usize, least: &Integer, context: Context) -> Result<Integer> {
        self.count_parts(&self.narrowed(parts.to_vec(), level, &(Some(least.clone()), None)), context)
    }

    pub(crate) fn total(&self, context: Context) -> Result<Integer> {
        self.count_parts(&self.parts(), context)
    }

    /// About the counts that an unranking takes, in units of a count of the whole.
    pub(crate) fn probes(problem: &Problem) -> f64 {
        let each =
            |g: &Integer| (problem.element().significant_bits() + 1).saturating_sub(g.significant_bits()).min(12);
        1.0 + problem.generators().iter().map(|g| f64::from(each(g))).sum::<f64>() / 3.0
    }

    /// The rows before those that start with `prefix`.
    pub(crate) fn rows_before(&self, prefix: &[Integer], context: Context) -> Result<Integer> {
        let (mut parts, mut before) = (self.parts(), Integer::new());
        for (level, a) in prefix.iter().enumerate() {
            before += self.from(&parts, level, &(a + 1u32).into(), context.step(level, prefix.len()))?;
            parts = self.narrowed(parts, level, &(Some(a.clone()), Some(a.clone())));
        }
        Ok(before)
    }

    /// The row at `index`, which is less than `total`.
    pub(crate) fn unrank(&self, mut index: Integer, total: &Integer, context: Context) -> Result<Vec<Integer>> {
        let (generators, mut left) = (self.problem.generators(), self.problem.element().clone());
        let (mut parts, mut rows, mut row) = (self.parts(), total.clone(), Vec::new());
        for (level, g) in generators.iter().enumerate() {
            context.report(level as f64 / generators.len() as f64)?;
            let ranges = || parts.iter().map(|(case, _)| case.range(level));
            let most = ranges().map(|range| range.1).try_fold(Integer::new(), |most, next| Some(most.max(next?)));
            let most = most.into_iter().fold(Integer::from(&left / g), Integer::min);
            let least = if level + 1 == generators.len() {
                most.clone()
            } else {
                ranges().map(|range| range.0).min().unwrap_or_default()
            };
            // Each is a value with the rows from that value up. Those of `low` pass the index, and those of `high` do not.
            let (mut low, mut high) = ((least, rows), (most + 1u32, Integer::new()));
            let (mut last, mut earlier, mut slow_steps) = (low.clone(), high.clone(), 0);
            while Integer::from(&high.0 - &low.0) > 1 {
                let (width, fall) = (Integer::from(&high.0 - &low.0), Integer::from(&earlier.1 - &last.1));
                let secant = (fall != 0 && slow_steps < 4)
                    .then(|| Integer::from(&index - &last.1) * Integer::from(&earlier.0 - &last.0) / fall + &last.0);
                let probe = secant
                    .filter(|probe| low.0 <= *probe && *probe <= high.0)
                    .unwrap_or_else(|| Integer::from(&low.0 + &high.0) >> 1u32);
                let probe = probe.clamp(&Integer::from(&low.0 + 1u32), &Integer::from(&high.0 - 1u32));
                let point = (probe.clone(), self.from(&parts, level, &probe, context.silent())?);
                // A secant closes in from one side, so it is judged by its steps as well as by the interval.
                let is_closing =
                    Integer::from(&point.0 - &last.0).abs() * 2u32 < Integer::from(&last.0 - &earlier.0).abs();
                *(if point.1 > index { &mut low } else { &mut high }) = point.clone();
                slow_steps = if Integer::from(&high.0 - &low.0) * 2u32 <= width + 1u32 {
                    0
                } else {
                    slow_steps + u32::from(!is_closing)
                };
                earlier = std::mem::replace(&mut last, point);
            }
            (rows, index, left) = (low.1 - &high.1, index - high.1, left - &low.0 * g);
            parts = self.narrowed(parts, level, &(Some(low.0.clone()), Some(low.0.clone())));
            row.push(low.0);
        }
        Ok(row)
    }
}
