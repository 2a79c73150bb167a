//! Counts for a range of elements, a stretch of the series at a time.

use std::fmt;

use rug::Integer;

use super::listing::Listing;
use super::methods::formulas::Series;
use super::plan::{Estimate, Step};
use super::planner::Planner;
use crate::count::limbs::LimbSeries;
use crate::count::plain::PlainCount;
use crate::count::series;
use crate::exec::job::SliceGoal;
use crate::exec::settings::Settings;
use crate::model::{Candidate, Cost, Error, Method, Offer, Result, Slice, gcd, tuning};
use crate::predicate::set::RowSet;

/// The fewest and the most counts in a stretch, where the range has as many.
const STRETCH: (u32, u32) = (1 << 16, 1 << 26);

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
    stretch: Option<(LimbSeries, usize)>,
    /// How many multiples are to be counted one at a time before a stretch is considered again.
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
struct Stretch {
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
        Self { set, next, last, planner, settings, divisor, stretch: None, singles: 0, reports: false, errors }
    }

    fn plan_stretch(&self, from: &Integer) -> Result<Stretch> {
        let (first, last) = (Integer::from(from / &self.divisor), Integer::from(&self.last / &self.divisor));
        let all = self.set.problem.generators().iter().map(|g| Integer::from(g / &self.divisor));
        let generators: Vec<Integer> = all.filter(|g| *g <= last).collect();
        let roomy = generators.iter().sum::<Integer>().clamp(&STRETCH.0, &STRETCH.1);
        let (mut len, memory) = ((last - &first + 1u32).min(roomy).to_usize_wrapping(), self.planner.memory());
        while len > 1 && !series::cost(&generators, &first, len).fits(memory) {
            len /= 2;
        }
        let series = self.series(&generators, &first, len)?;
        Ok(Stretch { generators, first, len, series })
    }

    /// The series for `len` counts at once, if it beats counting each by itself.
    fn series(&self, generators: &[Integer], first: &Integer, len: usize) -> Result<Option<Candidate>> {
        let planner = &self.planner;
        if planner.enumerates || self.set.predicate.is_some() || len < 2 {
            return Ok(None);
        }
        let patience = match planner.chooser.asked_for(&Series) {
            Some(Method::Series) => tuning::TOO_LONG,
            Some(_) => return Ok(None),
            None => {
                let last = Integer::from(first + (len - 1));
                let single = PlainCount::cheapest(generators, &last, planner.memory(), planner.context())?.candidate;
                (single.cost.within(planner.memory()) * len as f64).min(tuning::TOO_LONG)
            }
        };
        let offer = Offer::new(Candidate::priced(Method::Series, series::cost(generators, first, len)), ());
        Ok(planner.chooser.lineup("count this range", vec![offer], patience).ok().map(|lineup| lineup.favourite()))
    }

    /// Asks `question` of one element.
    fn ask<T>(&self, element: Integer, planner: &Planner, question: impl FnOnce(Listing) -> Result<T>) -> Result<T> {
        let problem = self.set.problem.with_element(element);
        let set = RowSet::new(&problem, self.set.predicate.as_deref())?;
        question(Listing { set: &set, slice: &Slice::ALL, settings: &self.settings, planner })
    }

    /// The step for the whole range, from its last stretch or from three of its elements.
    pub(crate) fn step(&self) -> Result<Step> {
        let multiples = (Integer::from(&self.last - &self.next) / &self.divisor).to_f64().max(0.0) + 1.0;
        let from = (&self.last - &self.divisor * Integer::from(STRETCH.0 - 1)).max(self.next.clone());
        let stretch = (from <= self.last).then(|| self.plan_stretch(&from)).transpose()?;
        if let Some(Stretch { series: Some(series), len, generators, .. }) = stretch {
            let len = generators.iter().sum::<Integer>().to_f64().max(len as f64);
            let cost = series.cost.times((multiples / len).max(1.0));
            let cost = Cost { time: cost.time + multiples * tuning::TABLE_COUNT, ..cost };
            return Ok(Step::new("count", Candidate { cost, ..series }));
        }
        let step_at = |halves: u32| {
            let element = Integer::from(&self.last - &self.next).max(Integer::new()) * halves / 2u32 + &self.next;
            let multiple = element / &self.divisor * &self.divisor;
            let favourite =
                self.ask(multiple, &self.planner.explaining(), |listing| listing.count_favourite(SliceGoal::Count));
            favourite.map(|favourite| Step::new("count", favourite))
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
        self.stretch.take_if(|(stretch, next)| *next == stretch.len());
        if self.stretch.is_none() && self.singles == 0 {
            let Stretch { generators, first, len, series } = self.plan_stretch(&self.next)?;
            match series {
                Some(chosen) => {
                    self.planner.start(&chosen)?;
                    self.stretch = Some((series::stretch(&generators, &first, len, self.planner.context())?, 0));
                    self.planner.credit(chosen.method);
                }
                None => self.singles = len,
            }
        }
        if let Some((stretch, next)) = &mut self.stretch {
            *next += 1;
            return Ok(stretch.get(*next - 1));
        }
        self.singles -= 1;
        self.ask(self.next.clone(), &self.planner, |listing| listing.count(u128::MAX, None))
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
