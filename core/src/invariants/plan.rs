//! Which method gives each invariant over a range, and whether any can.

use std::cell::OnceCell;

use rug::Integer;

use super::eventual::Eventual;
use super::sweep::{Distribution, Ends, LengthSet, Summary, Sweep};
use crate::count::cost::Cost;
use crate::count::formula::Formula;
use crate::count::{STEP, TOO_LONG};
use crate::error::show_bytes;
use crate::problem::gcd;
use crate::{Counted, Error, Invariant, Problem, Result, Settings};

/// What takes longer than this, in nanoseconds, is computed only when it is asked for.
const CHEAP: f64 = 3e9;
/// Catenary and tame degrees can take time quadratic in the set. Up to this size that is cheap.
const SMALL_SET: f64 = 2e4;

/// A set of more lengths than this is not printed unasked.
const MANY_LENGTHS: f64 = 6e4;

/// Where facts about lengths come from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    Eventual,
    Sweep,
    Walk,
}

/// The multiples of the gcd in a range, with the gcd divided out.
pub(super) struct Planner {
    pub(super) divisor: Integer,
    /// The problem of the last multiple. No invariant depends on the order of the generators, so it has the best.
    pub(super) top: Problem,
    first: Integer,
    elements: f64,
    settings: Settings,
    /// The rows of `top`, infinite if there are too many to walk.
    rows: OnceCell<f64>,
}

impl Planner {
    pub(super) fn new(problem: &Problem, last: &Integer, settings: &Settings) -> Result<Self> {
        let divisor = gcd(problem.generators());
        let first = (Integer::from(problem.element() + &divisor) - 1u32) / &divisor;
        let last = Integer::from(last / &divisor).max(Integer::new());
        let elements = (Integer::from(&last - &first) + 1u32).to_f64().max(0.0);
        let last = if elements == 0.0 { Integer::new() } else { last };
        let top = Problem::new(last, problem.generators().iter().map(|g| Integer::from(g / &divisor)))?.descending().0;
        Ok(Self { divisor, top, first, elements, settings: settings.clone(), rows: OnceCell::new() })
    }

    fn rows(&self) -> f64 {
        *self.rows.get_or_init(|| match self.top.try_count(&self.settings.by_formula().quiet()) {
            Ok(Counted::Exactly(rows)) => rows.to_f64(),
            Ok(Counted::BySearch(_)) => self.top.estimate().max(1e8),
            Err(_) => f64::INFINITY,
        })
    }

    /// The cheapest source for `invariant`, with its time for the whole range.
    pub(super) fn source(&self, invariant: Invariant) -> Result<(Source, f64)> {
        let eventual = |longest| Eventual::cost(self.top.generators(), &self.first, longest);
        match invariant {
            Invariant::MinLength => self.choose::<Ends>(invariant, eventual(false)),
            Invariant::MaxLength | Invariant::MaxDenumerant => self.choose::<Ends>(invariant, eventual(true)),
            Invariant::LengthDistribution => self.choose::<Distribution>(invariant, Cost::NEVER),
            _ => self.choose::<LengthSet>(invariant, Cost::NEVER),
        }
    }

    fn choose<S: Summary>(&self, invariant: Invariant, eventual: Cost) -> Result<(Source, f64)> {
        let memory = self.settings.memory;
        let mut sweep = Sweep::<S>::cost(self.top.generators(), self.top.element());
        if matches!(invariant, Invariant::Lengths | Invariant::LengthDistribution) {
            // The answer itself is a list of integers.
            sweep.bytes += self.top.coefficient_bound().to_f64() * 48.0;
        }
        let mut best = (Source::Walk, f64::INFINITY);
        for (source, cost) in [(Source::Eventual, eventual), (Source::Sweep, sweep)] {
            if cost.within(memory) < best.1 && !self.settings.enumerates() {
                best = (source, cost.time);
            }
        }
        if best.1 > 1e6 {
            let walk = self.elements * (5e4 + self.rows() * (STEP / 2.0 + self.top.dimension() as f64));
            best = if walk < best.1 { (Source::Walk, walk) } else { best };
        }
        // A long range is the user's choice, as long as its rows keep coming.
        if best.1 / self.elements.max(1.0) <= TOO_LONG / 10.0 || self.settings.enumerates() {
            return Ok(best);
        }
        let bytes = [eventual, sweep]
            .into_iter()
            .filter(|cost| cost.time <= TOO_LONG / 10.0)
            .map(|cost| cost.bytes)
            .reduce(f64::min);
        let remedy = bytes.map_or("a smaller element would help".to_owned(), |bytes| {
            format!("it needs --memory {}", show_bytes(bytes))
        });
        Err(Error::TooLarge(format!(
            "cannot compute {}: the set is too large to walk and no table fits; {remedy}",
            invariant.name()
        )))
    }

    /// Checks that a set of `rows` rows fits the memory.
    pub(super) fn check_set(&self, problem: &Problem, rows: f64) -> Result<()> {
        let cell = match problem.bits() {
            0..=32 => 4.0,
            33..=64 => 8.0,
            _ => 48.0 + f64::from(problem.coefficient_bound().significant_bits()) / 8.0,
        };
        let bytes = rows * (cell * (problem.dimension() + 1) as f64 + 12.0);
        if bytes <= self.settings.memory as f64 && rows < f64::from(u32::MAX) {
            return Ok(());
        }
        let size = if rows < 1e15 { format!("{rows:.0}") } else { "over 10^15".to_owned() };
        let remedy = if rows < f64::from(u32::MAX) {
            format!("they need --memory {}", show_bytes(bytes))
        } else {
            "that is past the limit of 2^32".to_owned()
        };
        Err(Error::TooLarge(format!(
            "the catenary and tame degrees hold all {size} factorizations in memory; {remedy}"
        )))
    }

    pub(super) fn check_largest_set(&self) -> Result<()> {
        self.check_set(&self.top, self.rows())
    }

    fn is_cheap(&self, invariant: Invariant) -> bool {
        let per_element = |time: f64| time <= CHEAP + self.elements * 1e6;
        match invariant {
            Invariant::Count => {
                Formula::new(self.top.generators(), self.top.element(), self.settings.memory).time() <= CHEAP
                    || self.rows() < 1e8
            }
            Invariant::Elasticity => self.is_cheap(Invariant::MinLength) && self.is_cheap(Invariant::MaxLength),
            Invariant::Catenary | Invariant::Tame => self.rows() <= SMALL_SET && self.check_largest_set().is_ok(),
            Invariant::RClasses => {
                self.is_cheap(Invariant::Count) && (self.top.dimension() <= 200 || self.rows() <= SMALL_SET)
            }
            Invariant::Lengths | Invariant::Delta | Invariant::LengthDistribution
                if self.top.coefficient_bound() > MANY_LENGTHS && self.rows() > MANY_LENGTHS =>
            {
                false
            }
            _ => self.source(invariant).is_ok_and(|(_, time)| per_element(time)),
        }
    }
}

impl Problem {
    /// The invariants that take little time for every element from this problem's to `last`.
    pub fn cheap_invariants(&self, last: impl Into<Integer>, settings: &Settings) -> Result<Vec<Invariant>> {
        let planner = Planner::new(self, &last.into(), settings)?;
        Ok(Invariant::ALL.iter().copied().filter(|&invariant| planner.is_cheap(invariant)).collect())
    }
}
