//! Counting without listing, and what follows from it: ranks, samples and skipping.

mod closed;
pub(crate) mod cost;
pub(crate) mod formula;
mod planes;
mod range;
mod rank;
mod sample;
mod series;
mod suffixes;

use rug::Integer;

use crate::error::show_bytes;
use crate::rows::Walker;
use crate::{Error, Problem, Result, Settings, Slice};
use cost::Cost;
use formula::Formula;
pub use range::Counts;
pub use rank::Ranking;
pub use sample::Samples;

/// The time of a step of a walk, in nanoseconds.
pub(crate) const STEP: f64 = 10.0;
/// A trial walk is given up after this many steps.
const TRIAL_STEPS: f64 = 2e7;
/// Nothing is started unasked that should take longer than this, about three hours.
pub(crate) const TOO_LONG: f64 = 1e13;
/// A wait from this long on is announced.
const LONG: f64 = 3e10;

/// How the rows of a problem are best counted.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Counted {
    /// They have been.
    Exactly(Integer),
    /// By a search of this problem, which has the same generators in the best order for it.
    BySearch(Problem),
}

/// The choice between a formula that takes `time` and walking `problem`.
enum Choice {
    Formula,
    /// The walk is short, and found this many rows.
    Walked(Box<Walker>, u128),
    LongWalk,
}

/// `patience` is the time after which the caller would rather have no answer.
fn choose(problem: &Problem, formula: Cost, patience: f64, settings: &Settings) -> Result<Choice> {
    let time = formula.within(settings.memory);
    let nodes = cost::walk_nodes(problem.generators(), problem.element());
    let attempt = |steps: f64, memory| {
        let walker = Walker::new(problem, memory);
        walker.count(&Slice::ALL, steps as u64).map(|rows| Choice::Walked(Box::new(walker), rows))
    };
    // A trial that fails adds a fraction to the formula's time. Sieves can make a walk far shorter than its nodes.
    let trial = time.min(patience) / STEP / 8.0;
    if time > 1e6 && (nodes < trial || time > LONG / 10.0) {
        let worth_tables = crate::tuned::table_cost(problem, settings.memory) as f64 <= trial;
        if let Some(choice) = attempt(trial.min(TRIAL_STEPS), if worth_tables { settings.memory } else { 0 }) {
            return Ok(choice);
        }
    }
    // The nodes are a lower bound, so a walk must look far better to be taken.
    let walk = nodes.max(TRIAL_STEPS) * STEP;
    let by_formula = time <= (100.0 * walk).min(TOO_LONG);
    let time = if by_formula { time } else { walk };
    if time > TOO_LONG {
        return Err(too_large(formula, nodes));
    }
    if by_formula
        && time > LONG
        && time <= patience
        && let Some(choice) = attempt(10.0 * TRIAL_STEPS, settings.memory)
    {
        return Ok(choice);
    }
    if time > LONG {
        settings.note(format!("the generators are large, and counting may take about {:.0} s or more", time / 1e9));
    }
    Ok(if by_formula { Choice::Formula } else { Choice::LongWalk })
}

fn too_large(formula: Cost, nodes: f64) -> Error {
    let walk = if nodes.is_finite() { format!("at least {nodes:.0e} steps") } else { "over 1e300 steps".to_owned() };
    let tables = if formula.time <= TOO_LONG {
        format!("the tables for these generators need --memory {}", show_bytes(formula.bytes))
    } else {
        "the generators are too large for tables, whatever --memory allows".to_owned()
    };
    Error::TooLarge(format!(
        "cannot count this set: {tables}, and a walk takes {walk}. A smaller element or fewer generators would help; \
         `count --enumerate` walks regardless, and --shard spreads that over machines"
    ))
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
        match self.try_count(settings)? {
            Counted::Exactly(count) => Ok(count),
            Counted::BySearch(problem) => Ok(problem.search().with(settings).count()?.into()),
        }
    }

    /// Counts, unless that needs a long search, which the caller may want to watch or to save.
    pub fn try_count(&self, settings: &Settings) -> Result<Counted> {
        if settings.enumerates() {
            return Ok(Counted::BySearch(self.clone()));
        }
        let formula = Formula::new(self.generators(), self.element(), settings.memory);
        // Only for its note: a formula has no width, but one that was asked for and does not fit is still reported.
        settings.precision_for(self);
        let (sorted, _) = self.descending();
        Ok(match choose(&sorted, formula.cost, f64::INFINITY, settings)? {
            Choice::Formula => Counted::Exactly(formula.evaluate()),
            Choice::Walked(_, rows) => Counted::Exactly(rows.into()),
            Choice::LongWalk => Counted::BySearch(sorted),
        })
    }

    /// The count, if a formula gives it within about `nanoseconds`.
    pub(crate) fn quick_count(&self, nanoseconds: f64, memory: usize) -> Option<Integer> {
        let formula = Formula::new(self.generators(), self.element(), memory);
        (formula.time() <= nanoseconds).then(|| formula.evaluate())
    }
}
