//! The tuned step: a walk over the tree of prefixes that aims at one candidate for each row.

pub(crate) mod cursor;
pub(crate) mod depth;
pub(crate) mod fence;
pub(crate) mod gauge;
pub(crate) mod ladder;
pub(crate) mod sieve;
pub(crate) mod tails;
mod travel;
pub(crate) mod walk;

use crate::Problem;
use crate::predicate::Bounds;
use crate::word::Word;
use fence::Fences;
use gauge::Gauge;
use ladder::Ladder;
use sieve::Sieve;

/// All that the walks over one problem share.
pub(crate) struct Tree<T> {
    pub(crate) ladder: Ladder<T>,
    /// For each level, which remainders the later generators can reach.
    pub(crate) sieves: Vec<Sieve<T>>,
    pub(crate) fences: Option<Fences>,
    pub(crate) gauge: Gauge,
}

impl<T: Word> Tree<T> {
    /// `None` when there is nothing to walk: one generator, or a gcd that does not divide the element.
    /// Tables take at most `memory` bytes.
    pub(crate) fn new(problem: &Problem, bounds: Option<&Bounds>, memory: usize) -> Option<Self> {
        let problem = problem.reduced().filter(|problem| problem.dimension() > 1)?;
        let ladder = Ladder::new(&problem);
        Some(Self {
            sieves: sieve::build(&problem, &ladder, memory / 4 * 3),
            fences: bounds.and_then(|bounds| Fences::new(&problem, &ladder, bounds)),
            gauge: Gauge::new(&problem, &ladder, memory / 4),
            ladder: ladder.narrow(),
        })
    }
}

/// About how many steps of a walk it would take to build the tables of a [`Tree`].
pub(crate) fn table_cost(problem: &Problem, memory: usize) -> u64 {
    problem.reduced().map_or(0, |problem| sieve::cost(&problem, memory / 4 * 3))
}
