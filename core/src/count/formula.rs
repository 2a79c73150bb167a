//! The formulas that apply to one count, with their costs.

use rug::Integer;

use super::product::Product;
use super::size::count_bits;
use super::{closed, interpolate, series};
use crate::lattice::cones::likely_leaves;
use crate::lattice::counter::{ConeCounter, ConePrice, price_cones};
use crate::lattice::polytope::Polytope;
use crate::model::{Candidate, Context, Cost, Method, Problem, Result, cheapest, tuning};

/// A count, reduced to what the formulas need.
pub(crate) struct Formula {
    /// Coprime, sorted and with no generator above the element. `None` when there is plainly no row.
    problem: Option<Problem>,
    memory: usize,
}

impl Formula {
    pub(crate) fn new(generators: &[Integer], n: &Integer, memory: usize) -> Self {
        let mut usable: Vec<Integer> = generators.iter().filter(|g| *g <= n).cloned().collect();
        usable.sort();
        if *n == 0 {
            usable.push(1.into());
        }
        Self { problem: Problem::new(n.clone(), usable).ok().and_then(|problem| problem.reduced()), memory }
    }

    /// The formulas that apply. Unless `all` is set, those that cannot be the cheapest are left out unpriced.
    pub(crate) fn candidates(&self, all: bool, context: Context) -> Vec<Candidate> {
        let Some(problem) = &self.problem else {
            return vec![Candidate::new(Method::ClosedForm, Cost { time: tuning::FORMULA_START, bytes: 0.0 })];
        };
        let mut candidates = direct(problem.generators(), problem.element(), all);
        if all || candidates.iter().all(|candidate| candidate.cost.within(self.memory) >= tuning::WORTH_PEELING) {
            candidates.extend(self.peeling(problem));
            candidates.push(Candidate::new(
                Method::ModularSeries,
                Product::whole(problem.generators(), problem.element()).series_cost(),
            ));
        }
        let rival = candidates.iter().map(|candidate| candidate.cost.within(self.memory)).fold(f64::INFINITY, f64::min);
        if all || (rival >= tuning::WORTH_CONES && problem.dimension() > 3) {
            let price = self.cone_price(if all { f64::INFINITY } else { rival }, context);
            candidates.extend(price.map(|price| Candidate::new(Method::Cones, price.cost(1.0, 0))));
        }
        candidates
    }

    /// The least time of the closed form, the series, interpolation and peeling.
    pub(crate) fn series_time(&self) -> f64 {
        let Some(problem) = &self.problem else { return 0.0 };
        let times = direct(problem.generators(), problem.element(), false)
            .into_iter()
            .map(|each| each.cost.within(self.memory));
        let time = times.fold(f64::INFINITY, f64::min);
        (time >= tuning::WORTH_PEELING)
            .then(|| self.peeling(problem))
            .flatten()
            .map_or(time, |peeling| time.min(peeling.cost.within(self.memory)))
    }

    /// The price of cones, if they can beat a method that takes `rival` and the job is not cancelled first.
    pub(super) fn cone_price(&self, rival: f64, context: Context) -> Option<ConePrice> {
        let problem = self.problem.as_ref().filter(|problem| problem.dimension() <= tuning::MOST_CONE_DIMENSION)?;
        let (generators, n) = (problem.generators(), problem.element());
        // A lattice with a pattern has far fewer cones than is typical, which is worth finding out only for a long job.
        let likely = likely_leaves(generators.len() - 1, generators[generators.len() - 1].significant_bits().into());
        let is_worth = likely < 1e30 && (rival > tuning::PROGRESS_RANKING || likely * tuning::TYPICAL_LEAF < rival);
        is_worth.then(|| {
            price_cones(&Polytope::whole(problem), count_bits(generators, n), rival, context.silent()).ok()?
        })?
    }

    /// The cheapest that fits the memory, or else the one that needs least.
    pub(crate) fn best(&self, context: Context) -> Candidate {
        cheapest(self.candidates(false, context), self.memory).unwrap_or(Candidate::new(Method::Series, Cost::NEVER))
    }

    /// Summing over the coefficients of the largest generators, with as many of them as is cheapest.
    fn peeling(&self, problem: &Problem) -> Option<Candidate> {
        let (generators, n) = (problem.generators(), problem.element());
        let mut terms = Integer::from(1);
        // Each generator that is peeled off at least doubles the terms, so few are tried.
        let depths = (2..generators.len()).rev().map_while(|kept| {
            terms *= Integer::from(n / &generators[kept]) + 1u32;
            let each = (terms <= tuning::MOST_PEELED)
                .then(|| cheapest(direct(&generators[..kept], n, false), self.memory))??
                .cost;
            Some(Candidate::new(
                Method::Peeling,
                Cost { time: terms.to_f64() * (each.time + tuning::PEELED_TERM), ..each },
            ))
        });
        cheapest(depths, self.memory)
    }

    /// The count by `method`, which is one of the candidates and has a finite cost.
    pub(crate) fn evaluate(&self, method: Method, context: Context) -> Result<Integer> {
        let Some(problem) = &self.problem else { return Ok(Integer::new()) };
        let (generators, n) = (problem.generators(), problem.element());
        match (method, generators) {
            (Method::ClosedForm, _) => closed::count(problem, context),
            (Method::Cones, _) => {
                ConeCounter::new(0).count(&Polytope::whole(problem), count_bits(generators, n), context)
            }
            (Method::ModularSeries, _) => Product::whole(generators, n).by_series(self.memory, context),
            (Method::Interpolation, _) => interpolate::count(generators, n, context),
            (Method::Peeling, [rest @ .., largest]) => {
                let terms = Integer::from(n / largest).to_usize_wrapping() + 1;
                let term = |a: usize| {
                    let context = context.step(a, terms);
                    context.report(0.0)?;
                    Self::count_smaller(rest, &(n - Integer::from(largest * a)), self.memory, context)
                };
                (0..terms).map(term).sum()
            }
            _ => Ok(series::window(generators, n, 1, context)?.get(0)),
        }
    }

    /// The count of `n`, where the formula of some larger element was found to fit `memory`.
    ///
    /// Costs are not quite monotone in the element, so this one may need a little more. It is given twice the budget,
    /// rather than fail in the middle of a job that was accepted.
    pub(super) fn count_smaller(
        generators: &[Integer],
        n: &Integer,
        memory: usize,
        context: Context,
    ) -> Result<Integer> {
        let formula = Self::new(generators, n, memory.max(tuning::SMALL_TABLE).saturating_mul(2));
        formula.evaluate(formula.best(context).method, context)
    }
}

/// The formulas that make no use of another.
fn direct(generators: &[Integer], n: &Integer, all: bool) -> Vec<Candidate> {
    let closed = (generators.len() <= 3).then(|| Candidate::new(Method::ClosedForm, closed::cost(generators, n)));
    let mut candidates = Vec::from_iter(closed);
    if all || candidates.is_empty() {
        candidates.push(Candidate::new(Method::Series, series::cost(generators, n, 1)));
        candidates.extend(interpolate::cost(generators, n).map(|cost| Candidate::new(Method::Interpolation, cost)));
    }
    candidates
}
