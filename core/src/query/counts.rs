//! Counts for a range of elements, a window of the series at a time.

use std::fmt;
use std::ops::ControlFlow;

use rug::Integer;

use super::plan::{Estimate, Step};
use super::planner::Planner;
use super::walks::RowOrder;
use crate::count::formula::Formula;
use crate::count::limbs::LimbSeries;
use crate::count::series;
use crate::exec::settings::Settings;
use crate::model::{Candidate, Cost, Error, Method, Result, Slice, gcd, tuning};
use crate::predicate::set::RowSet;

/// The iterator of [`Problem::counts_to`](crate::Problem::counts_to) and [`Query::counts_to`](crate::Query::counts_to).
/// It ends after an error.
pub struct Counts {
    set: RowSet<'static>,
    next: Integer,
    last: Integer,
    planner: Planner,
    settings: Settings,
    divisor: Integer,
    /// Counts for multiples of the divisor, and the index of the next one.
    window: Option<(LimbSeries, usize)>,
    /// How many multiples are to be counted one at a time before a window is considered again.
    singles: usize,
    /// Whether its elements are what a monitor follows.
    reports: bool,
    pub(crate) errors: fn(Error) -> Error,
}

impl fmt::Debug for Counts {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Counts").field("next", &self.next).field("last", &self.last).finish_non_exhaustive()
    }
}

/// Consecutive multiples of the gcd, with the gcd divided out.
struct Window {
    generators: Vec<Integer>,
    first: Integer,
    len: usize,
    /// The series, if it beats counting each by itself.
    series: Option<Candidate>,
}

impl Counts {
    pub(crate) fn new(set: &RowSet, last: Integer, planner: Planner, settings: &Settings) -> Self {
        let (next, divisor) = (set.problem.element().clone(), gcd(set.problem.generators()));
        let (set, settings, errors) = (set.owned(), settings.clone(), std::convert::identity);
        Self { set, next, last, planner, settings, divisor, window: None, singles: 0, reports: false, errors }
    }

    fn plan_window(&self, from: &Integer) -> Window {
        let (first, last) = (Integer::from(from / &self.divisor), Integer::from(&self.last / &self.divisor));
        let all = self.set.problem.generators().iter().map(|g| Integer::from(g / &self.divisor));
        let generators: Vec<Integer> = all.filter(|g| *g <= last).collect();
        let roomy = generators.iter().sum::<Integer>().clamp(&tuning::COUNT_WINDOW.0, &tuning::COUNT_WINDOW.1);
        let (mut len, memory) = ((last - &first + 1u32).min(roomy).to_usize_wrapping(), self.planner.memory);
        while len > 1 && !series::cost(&generators, &first, len).fits(memory) {
            len /= 2;
        }
        let by_formula = !self.planner.enumerates && self.set.predicate.is_none() && len > 1;
        let series = (by_formula && self.planner.forced.is_none_or(|method| method == Method::Series)).then(|| {
            let single = Formula::new(&generators, &Integer::from(&first + (len - 1)), memory)
                .best(self.planner.context())
                .cost
                .within(memory);
            let window = Candidate::new(Method::Series, series::cost(&generators, &first, len));
            let patience = if self.planner.forced.is_some() {
                tuning::TOO_LONG
            } else {
                (single * len as f64).min(tuning::TOO_LONG)
            };
            self.planner.choose("count this range", vec![window], patience).ok()
        });
        Window { generators, first, len, series: series.flatten() }
    }

    /// The step for the whole range, from its last window or from three of its elements.
    pub(crate) fn step(&self) -> Result<Step> {
        let multiples = (Integer::from(&self.last - &self.next) / &self.divisor).to_f64().max(0.0) + 1.0;
        let from = (&self.last - &self.divisor * Integer::from(tuning::COUNT_WINDOW.0 - 1)).max(self.next.clone());
        let window = (from <= self.last).then(|| self.plan_window(&from));
        if let Some(Window { series: Some(series), len, generators, .. }) = window {
            let len = generators.iter().sum::<Integer>().to_f64().max(len as f64);
            let cost = series.cost.times((multiples / len).max(1.0));
            let cost = Cost { time: cost.time + multiples * tuning::TABLE_COUNT, ..cost };
            return Ok(self.planner.step("count", &Candidate { cost, ..series }, false));
        }
        let step_at = |halves: u32| {
            let element = Integer::from(&self.last - &self.next).max(Integer::new()) * halves / 2u32 + &self.next;
            let problem = self.set.problem.with_element(element / &self.divisor * &self.divisor);
            self.planner.count_step(&RowSet::new(&problem, self.set.predicate.as_deref())?, &Slice::ALL, RowOrder::Any)
        };
        let steps = [step_at(0)?, step_at(1)?, step_at(2)?];
        let [first, middle, last] = steps.each_ref().map(|step| step.time.seconds().unwrap_or(0.0));
        // Simpson's rule.
        Ok(Step { time: Estimate::About(multiples * (first + 4.0 * middle + last) / 6.0), ..steps[2].clone() })
    }

    /// Has the monitor follow its elements.
    pub(crate) fn report(mut self) -> Self {
        if let Some(monitor) = &self.planner.monitor {
            let expected = self.step().ok().and_then(|step| step.time.seconds()).unwrap_or(0.0);
            monitor.expect_range(&self.next, &self.last, expected);
            self.reports = true;
        }
        self
    }

    fn count(&mut self) -> Result<Integer> {
        self.planner.context().check()?;
        if !self.next.is_divisible(&self.divisor) {
            return Ok(Integer::new());
        }
        self.window.take_if(|(window, next)| *next == window.len());
        if self.window.is_none() && self.singles == 0 {
            let Window { generators, first, len, series } = self.plan_window(&self.next);
            match series {
                Some(chosen) => {
                    self.window = Some((series::window(&generators, &first, len, self.planner.start(&chosen)?)?, 0))
                }
                None => self.singles = len,
            }
        }
        if let Some((window, next)) = &mut self.window {
            *next += 1;
            return Ok(window.get(*next - 1));
        }
        self.singles -= 1;
        let problem = self.set.problem.with_element(self.next.clone());
        let set = RowSet::new(&problem, self.set.predicate.as_deref())?;
        self.planner.count(&set, &Slice::ALL, RowOrder::Any, &self.settings, |_| ControlFlow::Continue(()))
    }
}

impl Iterator for Counts {
    type Item = Result<(Integer, Integer)>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.next > self.last {
            return None;
        }
        let count = self.count().map_err(self.errors);
        let following = Integer::from(if count.is_ok() { &self.next } else { &self.last } + 1u32);
        let element = std::mem::replace(&mut self.next, following);
        self.planner.monitor.as_ref().filter(|_| self.reports).inspect(|monitor| monitor.finish_items(1));
        Some(count.map(|count| (element, count)))
    }
}
