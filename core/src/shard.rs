//! Consecutive parts of a listing that depend only on the problem and on their number.

use rug::Integer;
use rug::ops::Pow;

use crate::{Error, Position, Problem, Result, Settings, Slice};

/// Rank is affordable when it should take under a minute within the default memory.
const AFFORDABLE: f64 = 6e10;
/// [`by_volume`] looks at this many generators.
const DEPTH: usize = 32;

impl Problem {
    /// Part `index` of `count`, counted from 1.
    ///
    /// Wherever rank is affordable the parts differ by at most one row. Elsewhere they are cut by volume.
    ///
    /// ```
    /// # use factorset_core::Problem;
    /// let problem = Problem::new(60, [6, 9, 20])?;
    /// assert_eq!(problem.search().within(problem.shard(1, 2)?).count()?, 2);
    /// assert_eq!(problem.search().within(problem.shard(2, 2)?).count()?, 3);
    /// # Ok::<(), factorset_core::Error>(())
    /// ```
    pub fn shard(&self, index: u64, count: u64) -> Result<Slice> {
        self.shard_of_window(index, count, &Integer::new(), None)
    }

    /// Part `index` of `count` of the window of at most `limit` rows that starts at row `skip`.
    /// Fails for a true window if rank is not affordable.
    pub fn shard_of_window(&self, index: u64, count: u64, skip: &Integer, limit: Option<&Integer>) -> Result<Slice> {
        if index == 0 || index > count {
            return Err(Error::Invalid(format!("there is no shard {index} of {count}; shards count from 1")));
        }
        let edges = [index - 1, index];
        let [start, end] = match self.ranking_within(2, AFFORDABLE, &Settings::default()) {
            Ok(ranking) => {
                let rest = Integer::from(ranking.total() - skip).max(Integer::new());
                let rows = limit.filter(|limit| **limit < rest).unwrap_or(&rest);
                edges.map(|edge| {
                    let row = Integer::from(rows * edge) / count + skip;
                    if edge == count && limit.is_none() { Position::End } else { ranking.position(&row) }
                })
            }
            Err(_) if *skip == 0 && limit.is_none() => edges.map(|edge| by_volume(self, edge, count)),
            Err(_) => {
                return Err(Error::TooLarge(
                    "these generators are too large for ranks, so a window of the listing cannot be sharded".to_owned(),
                ));
            }
        };
        Ok(Slice { start, end })
    }

    /// The rows in `slice` with no long walk, wherever rank is affordable.
    pub fn count_slice(&self, slice: &Slice, settings: &Settings) -> Option<Integer> {
        let ranking = self.ranking_within(2, AFFORDABLE, &settings.quiet()).ok()?;
        let rows = ranking.rows_before(&slice.end).ok()? - ranking.rows_before(&slice.start).ok()?;
        Some(rows.max(Integer::new()))
    }
}

/// The position with about `part / whole` of the simplex before it. It never falls as `part` grows.
///
/// With `m` generators after this one, giving up at most `j` of the greatest coefficient is taken to
/// cover a share proportional to `(j + 1)^m`. All arithmetic is in integers.
pub(crate) fn by_volume(problem: &Problem, part: u64, whole: u64) -> Position {
    if part >= whole {
        return Position::End;
    }
    let (mut part, mut whole) = (Integer::from(part), Integer::from(whole));
    let mut left = problem.element().clone();
    let mut prefix = Vec::new();
    let generators = problem.generators();
    for (level, g) in generators[..generators.len() - 1].iter().enumerate().take(DEPTH) {
        if part == 0 {
            break;
        }
        let power = (generators.len() - 1 - level).min(DEPTH) as u32;
        let most = Integer::from(&left / g);
        let target = Integer::from(&most + 1u32).pow(power) * &part;
        let given_up = Integer::from(&target / &whole).root(power);
        let (before, through) = (Integer::from((&given_up).pow(power)), Integer::from(&given_up + 1u32).pow(power));
        // What is left of the share, to 64 bits, picks the place under this coefficient.
        part = ((target - &before * &whole) << 64) / (whole * (through - &before));
        whole = Integer::from(1) << 64;
        let coefficient = most - given_up;
        left -= &coefficient * g;
        prefix.push(coefficient);
    }
    Position::Before(prefix)
}
