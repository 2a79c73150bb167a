//! Ranks from counts.
//!
//! The rows whose first coefficient is above `k` number `count(n - (k + 1) * g1)`, and the same holds for each later
//! coefficient with the generators from there on. So a rank is a sum of `d` counts, and unranking searches each
//! coefficient in turn. Short suffixes get a table that all queries share, and the others are counted one at a time.
//!
//! A. Nijenhuis and H. Wilf, *Combinatorial Algorithms*, describe ranking by counts in general.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::sync::Mutex;

use rug::Integer;

use super::formula::Formula;
use super::interpolate::extrapolate;
use super::limbs::LimbSeries;
use super::size::count_bits;
use super::{interpolate, series};
use crate::lattice::counter::ConeCounter;
use crate::lattice::polytope::Polytope;
use crate::model::{Context, Cost, Problem, Result, gcd, lock, tuning};

/// The counts of one suffix: up to the element, or else for as many periods as it has generators.
struct Table {
    counts: LimbSeries,
    period: Option<usize>,
}

pub(crate) struct Suffixes {
    /// With the gcd divided out.
    problem: Problem,
    /// The length and the period of the table of each level, from the last level up.
    layout: Vec<(usize, Option<usize>)>,
    tables: Vec<Table>,
    /// The memory for a count that has no table.
    memory: usize,
    /// The levels that are counted by cones, which do not depend on the element.
    by_cones: Vec<bool>,
    counter: ConeCounter,
    /// Counts by cones, by level and element. Many samples ask for the same ones at the first levels.
    remembered: Mutex<BTreeMap<(usize, Integer), Integer>>,
    pub(crate) cost: Cost,
}

impl Suffixes {
    /// Plans for about `queries` counts at each level. Nothing is computed until [`Self::build`].
    pub(crate) fn plan(problem: Problem, queries: f64, memory: usize, prefers_cones: bool, context: Context) -> Self {
        let (generators, n) = (problem.generators(), problem.element());
        let d = generators.len();
        let whole = Formula::new(generators, n, memory).best(context).cost;
        let mut layout = Vec::new();
        let (mut bytes, mut time, mut last) = (0.0, 0.0, None);
        // Planning each of thousands of levels would be slow; the whole bounds them all.
        let (known, kept) = (vec![OnceCell::new(); d], tuning::KEPT_CONES.of(memory));
        let priced = |level: usize| {
            let formula = Formula::new(&generators[level..], n, memory);
            let each = formula.best(context).cost;
            let is_worth = prefers_cones || (d - level > 3 && each.within(memory) * queries >= tuning::WORTH_CONES);
            let price = is_worth
                .then(|| {
                    formula.cone_price(
                        if prefers_cones { f64::INFINITY } else { each.within(memory) * queries / tuning::CONE_GAIN },
                        context,
                    )
                })
                .flatten();
            let cones = price.map(|price| price.cost(queries, kept).times(1.0 / queries.max(1.0)));
            cones
                .filter(|cones| prefers_cones || tuning::CONE_GAIN * cones.time <= each.within(memory))
                .map_or((each, false), |cones| (cones, true))
        };
        let direct = |level: usize| if d > 64 { whole } else { known[level].get_or_init(|| priced(level)).0 };
        let mut periodic = true;
        for level in (0..d).rev().filter(|_| !prefers_cones) {
            let suffix = &generators[level..];
            let period = periodic.then(|| interpolate::period(suffix, n)).flatten();
            periodic = period.is_some();
            let terms =
                period.as_ref().map_or_else(|| Integer::from(n + 1u32), |period| Integer::from(period * suffix.len()));
            let table = match last {
                // A table as long as the one before takes one more pass.
                Some((ref before, each)) if *before == terms && d > 64 => each,
                _ => {
                    let all = series::table_price(if d > 64 { generators } else { suffix }, &terms);
                    Cost { time: if d > 64 { all.time * 3.0 / d as f64 } else { all.time }, ..all }
                }
            };
            if bytes + table.bytes > tuning::SUFFIX_TABLES.of(memory) as f64
                || table.time
                    > 1e6
                        + queries
                            * direct(level).within(memory)
                            * if known[level].get().is_some_and(|each| each.1) { tuning::CONE_GAIN } else { 1.0 }
            {
                break;
            }
            bytes += table.bytes;
            time += table.time + queries * tuning::TABLE_COUNT;
            layout.push((terms.to_usize_wrapping(), period.map(|period| period.to_usize_wrapping())));
            last = Some((terms, table));
        }
        let mut cost = Cost { time, bytes: 0.0 };
        for each in (0..d - layout.len()).map(direct) {
            cost = Cost { time: cost.time + queries * each.time, bytes: cost.bytes.max(each.bytes) };
        }
        if cost.bytes > tuning::SUFFIX_TABLES.of(memory) as f64 {
            (layout, cost.time) = (Vec::new(), queries * (0..d).map(|level| direct(level).time).sum::<f64>());
        } else {
            cost.bytes += bytes;
        }
        let by_cones = known.iter().map(|each| each.get().is_some_and(|each| each.1)).collect();
        Self {
            problem,
            layout,
            tables: Vec::new(),
            memory,
            by_cones,
            counter: ConeCounter::new(kept),
            remembered: Mutex::default(),
            cost,
        }
    }

    pub(crate) fn build(&mut self, context: Context) -> Result<()> {
        let generators = self.problem.generators();
        let size = |g: &Integer| g.to_usize().unwrap_or(usize::MAX);
        for (done, &(terms, period)) in self.layout.iter().enumerate() {
            let suffix = &generators[generators.len() - 1 - done..];
            let (mut counts, missing) = match self.tables.last() {
                Some(table) if table.counts.len() == terms => (table.counts.copy(context)?, &suffix[..1]),
                _ => (LimbSeries::one(terms, context)?, suffix),
            };
            missing.iter().try_for_each(|g| counts.divide(size(g), context))?;
            self.tables.push(Table { counts, period });
            context.report((done + 1) as f64 / generators.len() as f64)?;
        }
        Ok(())
    }

    /// The rows of the generators from `level` on for `x`, which may be negative but is at most the element.
    fn count(&self, level: usize, x: &Integer, context: Context) -> Result<Integer> {
        let suffix = &self.problem.generators()[level..];
        match (self.tables.get(suffix.len() - 1), x.to_usize()) {
            _ if *x < 0 => Ok(Integer::new()),
            (Some(table), Some(x)) if x < table.counts.len() => Ok(table.counts.get(x)),
            (Some(Table { counts, period: Some(period) }), _) => {
                let (t, class) = x.clone().div_rem(Integer::from(*period));
                extrapolate(
                    (0..suffix.len()).map(|k| counts.get(class.to_usize_wrapping() + k * period)).collect(),
                    &t,
                    context,
                )
            }
            _ if self.by_cones[level] => self.count_by_cones(level, x, context),
            _ => Formula::count_smaller(suffix, x, self.memory, context),
        }
    }

    fn count_by_cones(&self, level: usize, x: &Integer, context: Context) -> Result<Integer> {
        let key = (level, x.clone());
        if let Some(count) = lock(&self.remembered).get(&key) {
            return Ok(count.clone());
        }
        // In the order that was priced, and with every generator, so that the same cones serve each element.
        let mut sorted = self.problem.generators()[level..].to_vec();
        sorted.sort();
        let bits = count_bits(&sorted, x);
        let count = self.counter.count(&Polytope::whole(&Problem::new(x.clone(), sorted)?), bits, context)?;
        let mut remembered = lock(&self.remembered);
        if bits < 512.0 && remembered.len() < tuning::REMEMBERED_COUNTS.min(self.memory >> 12) {
            remembered.insert(key, count.clone());
        }
        Ok(count)
    }

    /// About the remainder at which the generators from `level` on have `count` rows, from the leading terms.
    fn guess(&self, level: usize, count: &Integer) -> Integer {
        let suffix = &self.problem.generators()[level..];
        let degree = suffix.len() as u32 - 1;
        let scale = Integer::from(Integer::factorial(degree)) * suffix.iter().product::<Integer>() / gcd(suffix);
        (scale * count).root(degree) - suffix.iter().sum::<Integer>() / 2u32
    }

    pub(crate) fn total(&self, context: Context) -> Result<Integer> {
        self.count(0, self.problem.element(), context)
    }

    /// The rows before those that start with `prefix`.
    pub(crate) fn rows_before(&self, prefix: &[Integer], context: Context) -> Result<Integer> {
        let mut left = self.problem.element().clone();
        let before = prefix.iter().zip(self.problem.generators()).enumerate().map(|(level, (a, g))| {
            left -= a * g;
            self.count(level, &Integer::from(&left - g), context.step(level, prefix.len()))
        });
        before.sum()
    }

    /// The row at `index`, which is in range.
    pub(crate) fn unrank(&self, mut index: Integer, context: Context) -> Result<Vec<Integer>> {
        let generators = self.problem.generators();
        let mut left = self.problem.element().clone();
        let mut row = Vec::with_capacity(generators.len());
        for (level, g) in generators.iter().enumerate() {
            context.report(level as f64 / generators.len() as f64)?;
            let (most, class) = left.div_rem(g.clone());
            // Giving up j of `most` leaves class + j g. Find the least j whose count passes the index.
            // The count at `low` is `passed`, at most the index; the count at `high` is above it.
            let (mut low, mut high, mut passed) = (Integer::from(-1), most.clone(), Integer::new());
            if level + 1 == generators.len() {
                high = Integer::new();
            }
            let guessing = high > 64 && generators.len() - level <= 64;
            let mut probe = if guessing { (self.guess(level, &index) - &class) / g } else { Integer::from(-1) };
            let mut stride = Integer::from(1);
            while Integer::from(&high - &low) > 1 {
                if guessing && stride == 1 {
                    probe = probe.clamp(&Integer::from(&low + 1u32), &Integer::from(&high - 1u32));
                } else if probe <= low || probe >= high {
                    probe = Integer::from(&low + &high) >> 1;
                }
                let count = self.count(level, &(Integer::from(&probe * g) + &class), context.silent())?;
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
        Ok(row)
    }
}
