//! Rank and unrank. The rows whose first coefficient is at least `k` number `count(n - k * g1)`.

use rug::Integer;

use super::suffixes::Suffixes;
use super::{Choice, choose};
use crate::rows::Walker;
use crate::{Error, Position, Problem, Result, Settings, Slice};

/// Counts at one level that an unranking takes, with a good guess.
const PROBES: f64 = 6.0;

enum Method {
    Counts(Suffixes),
    Walk(Walker),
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
    problem: Problem,
    total: Integer,
    method: Method,
}

impl Problem {
    /// Prepares for about `queries` ranks or unranks, which decides the tables worth building.
    pub fn ranking(&self, queries: u64, settings: &Settings) -> Result<Ranking> {
        self.ranking_within(queries, f64::INFINITY, settings)
    }

    /// A ranking whose queries take about `nanoseconds` at most, all together.
    pub(crate) fn ranking_within(&self, queries: u64, nanoseconds: f64, settings: &Settings) -> Result<Ranking> {
        let ranking = |total: Integer, method| Ranking { problem: self.clone(), total, method };
        let Some(reduced) = self.reduced() else {
            return Ok(ranking(Integer::new(), Method::Walk(Walker::new(self, 0))));
        };
        let mut suffixes = Suffixes::plan(reduced, queries as f64 * PROBES, settings.memory);
        match choose(self, suffixes.cost, nanoseconds, settings)? {
            Choice::Walked(walker, rows) => Ok(ranking(rows.into(), Method::Walk(*walker))),
            Choice::Formula if suffixes.cost.time <= nanoseconds => {
                suffixes.build();
                Ok(ranking(suffixes.count(0, suffixes.problem.element()), Method::Counts(suffixes)))
            }
            Choice::LongWalk if nanoseconds.is_infinite() => {
                Ok(ranking(self.count_with(&settings.by_formula())?, Method::Walk(Walker::new(self, settings.memory))))
            }
            _ => Err(Error::TooLarge("ranking would take too long".to_owned())),
        }
    }

    /// Checks that `row` is a factorization. If it is one of another element, the error names that.
    pub fn check_row(&self, row: &[Integer]) -> Result<()> {
        if row.len() != self.dimension() {
            let (given, d) = (row.len(), self.dimension());
            return Err(Error::Invalid(format!("the row has {given} coefficients, and there are {d} generators")));
        }
        if let Some(negative) = row.iter().find(|a| **a < 0) {
            return Err(Error::Invalid(format!(
                "the coefficient {negative} is negative; a factorization has none below 0"
            )));
        }
        let sum: Integer = row.iter().zip(self.generators()).map(|(a, g)| a * g).sum();
        if sum == *self.element() {
            Ok(())
        } else {
            Err(Error::NotAFactorization { element: self.element().clone(), sum })
        }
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
        let Some(few) = rows.to_u128().filter(|&rows| rows < 1 << 36) else {
            return Ok((self.ranking(1, settings)?.position(rows), 0));
        };
        let walk = few as f64 * super::STEP;
        let ranking = (few > 1 << 12).then(|| self.ranking_within(1, walk.max(1e9), &settings.quiet()).ok()).flatten();
        Ok(ranking.map_or((Position::START, few), |ranking| (ranking.position(rows), 0)))
    }
}

impl Ranking {
    /// The number of rows.
    pub fn total(&self) -> &Integer {
        &self.total
    }

    /// The index of a factorization in the listing, from 0.
    pub fn rank(&self, row: &[Integer]) -> Result<Integer> {
        self.problem.check_row(row)?;
        self.rows_before(&Position::before_row(row))
    }

    /// The number of rows before `position`.
    pub fn rows_before(&self, position: &Position) -> Result<Integer> {
        position.check(&self.problem)?;
        let Some(prefix) = position.prefix() else { return Ok(self.total.clone()) };
        Ok(match &self.method {
            Method::Walk(walker) => {
                walker.count(&Slice { start: Position::START, end: position.clone() }, u64::MAX).unwrap_or(0).into()
            }
            Method::Counts(suffixes) => {
                let mut left = suffixes.problem.element().clone();
                let before = prefix.iter().zip(suffixes.problem.generators()).enumerate().map(|(level, (a, g))| {
                    left -= a * g;
                    suffixes.count(level, &Integer::from(&left - g))
                });
                before.sum()
            }
        })
    }

    /// The row at `index`, if there is one.
    pub fn unrank(&self, index: &Integer) -> Option<Vec<Integer>> {
        (*index >= 0 && *index < self.total).then(|| self.unrank_all(std::slice::from_ref(index)).remove(0))
    }

    /// The position before the row at `index`, or the end if there are not that many.
    pub fn position(&self, index: &Integer) -> Position {
        if *index <= 0 {
            return Position::START;
        }
        self.unrank(index).map_or(Position::End, |row| Position::before_row(&row))
    }

    /// How many rows are best unranked together.
    pub(super) fn batch(&self) -> usize {
        if matches!(self.method, Method::Walk(_)) { 1 + (1 << 19) / self.problem.dimension() } else { 1 }
    }

    /// The rows at `indices`, which are in range.
    pub(super) fn unrank_all(&self, indices: &[Integer]) -> Vec<Vec<Integer>> {
        match &self.method {
            Method::Counts(suffixes) => indices.iter().map(|index| unrank(suffixes, index.clone())).collect(),
            Method::Walk(walker) => {
                let mut order: Vec<(u128, usize)> = indices.iter().map(Integer::to_u128_wrapping).zip(0..).collect();
                order.sort_unstable();
                let sorted: Vec<u128> = order.iter().map(|&(index, _)| index).collect();
                let mut rows = vec![Vec::new(); indices.len()];
                walker.pick(&sorted).into_iter().zip(order).for_each(|(row, (_, place))| rows[place] = row);
                rows
            }
        }
    }
}

fn unrank(suffixes: &Suffixes, mut index: Integer) -> Vec<Integer> {
    let generators = suffixes.problem.generators();
    let mut left = suffixes.problem.element().clone();
    let mut row = Vec::with_capacity(generators.len());
    for (level, g) in generators.iter().enumerate() {
        let (most, class) = left.div_rem(g.clone());
        // Giving up j of `most` leaves class + j g. Find the least j whose count passes the index.
        // The count at `low` is `passed`, at most the index; the count at `high` is above it.
        let (mut low, mut high, mut passed) = (Integer::from(-1), most.clone(), Integer::new());
        if level + 1 == generators.len() {
            high = Integer::new();
        }
        let guessing = high > 64 && generators.len() - level <= 64;
        let mut probe = if guessing { (suffixes.guess(level, &index) - &class) / g } else { Integer::from(-1) };
        let mut stride = Integer::from(1);
        while Integer::from(&high - &low) > 1 {
            if guessing && stride == 1 {
                probe = probe.clamp(&Integer::from(&low + 1u32), &Integer::from(&high - 1u32));
            } else if probe <= low || probe >= high {
                probe = Integer::from(&low + &high) >> 1;
            }
            let count = suffixes.count(level, &(Integer::from(&probe * g) + &class));
            if count > index {
                high.clone_from(&probe);
                probe -= &stride;
            } else {
                (low, passed) = (probe.clone(), count);
                probe += &stride;
            }
            stride <<= 1;
            if !guessing {
                probe.clone_from(&low);
            }
        }
        index -= passed;
        left = Integer::from(&high * g) + class;
        row.push(most - high);
    }
    row
}
