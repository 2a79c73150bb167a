//! Counts for every suffix of the generators, with tables that queries share.

use rug::Integer;

use super::cost::{self, Cost};
use super::formula::{Formula, period};
use super::planes::Planes;
use super::series::extrapolate;
use crate::Problem;
use crate::problem::gcd;

/// The counts of one suffix: up to the element, or else for as many periods as it has generators.
struct Table {
    counts: Planes,
    period: Option<usize>,
}

pub(super) struct Suffixes {
    /// With the gcd divided out.
    pub(super) problem: Problem,
    /// The length and the period of the table of each level, from the last level up.
    layout: Vec<(usize, Option<usize>)>,
    tables: Vec<Table>,
    /// The memory for a count that has no table.
    memory: usize,
    pub(super) cost: Cost,
}

impl Suffixes {
    /// Plans for about `queries` counts at each level. Nothing is computed until [`Self::build`].
    pub(super) fn plan(problem: Problem, queries: f64, memory: usize) -> Self {
        let (generators, n) = (problem.generators(), problem.element());
        let d = generators.len();
        let whole = Formula::new(generators, n, memory).cost;
        let mut layout = Vec::new();
        let (mut bytes, mut time, mut last) = (0.0, 0.0, None);
        // Planning each of thousands of levels would be slow; the whole bounds them all.
        let direct = |level: usize| if d > 64 { whole } else { Formula::new(&generators[level..], n, memory).cost };
        let mut periodic = true;
        for level in (0..d).rev() {
            let suffix = &generators[level..];
            let period = periodic.then(|| period(suffix, &Integer::from(n / suffix.len()))).flatten();
            periodic = period.is_some();
            let terms =
                period.as_ref().map_or_else(|| Integer::from(n + 1u32), |period| Integer::from(period * suffix.len()));
            let table = match last {
                // A table as long as the one before takes one more pass.
                Some((ref before, each)) if *before == terms && d > 64 => each,
                _ => {
                    let all = cost::table(if d > 64 { generators } else { suffix }, &terms);
                    Cost { time: if d > 64 { all.time * 3.0 / d as f64 } else { all.time }, ..all }
                }
            };
            bytes += table.bytes;
            if bytes > (memory / 2) as f64 || table.time > 1e6 + queries * direct(level).within(memory) {
                break;
            }
            time += table.time + queries * 200.0;
            layout.push((terms.to_usize_wrapping(), period.map(|period| period.to_usize_wrapping())));
            last = Some((terms, table));
        }
        let mut cost = Cost { time, bytes: 0.0 };
        for each in (0..d - layout.len()).map(direct) {
            cost = Cost { time: cost.time + queries * each.time, bytes: cost.bytes.max(each.bytes) };
        }
        if cost.bytes > (memory / 2) as f64 {
            (layout, cost.time) = (Vec::new(), queries * (0..d).map(|level| direct(level).time).sum::<f64>());
        }
        Self { problem, layout, tables: Vec::new(), memory, cost }
    }

    pub(super) fn build(&mut self) {
        let generators = self.problem.generators();
        let size = |g: &Integer| g.to_usize().unwrap_or(usize::MAX);
        for (done, &(terms, period)) in self.layout.iter().enumerate() {
            let suffix = &generators[generators.len() - 1 - done..];
            let (mut counts, missing) = match self.tables.last() {
                Some(table) if table.counts.len() == terms => (table.counts.clone(), &suffix[..1]),
                _ => (Planes::one(terms), suffix),
            };
            missing.iter().for_each(|g| counts.divide(size(g)));
            self.tables.push(Table { counts, period });
        }
    }

    /// The rows of the generators from `level` on for `x`, which may be negative but is at most the element.
    pub(super) fn count(&self, level: usize, x: &Integer) -> Integer {
        let suffix = &self.problem.generators()[level..];
        match (self.tables.get(suffix.len() - 1), x.to_usize()) {
            _ if *x < 0 => Integer::new(),
            (Some(table), Some(x)) if x < table.counts.len() => table.counts.get(x),
            (Some(Table { counts, period: Some(period) }), _) => {
                let (t, class) = x.clone().div_rem(Integer::from(*period));
                extrapolate((0..suffix.len()).map(|k| counts.get(class.to_usize_wrapping() + k * period)).collect(), &t)
            }
            _ => Formula::count_below_plan(suffix, x, self.memory),
        }
    }

    /// About the remainder at which the generators from `level` on have `count` rows, from the leading terms.
    pub(super) fn guess(&self, level: usize, count: &Integer) -> Integer {
        let suffix = &self.problem.generators()[level..];
        let degree = suffix.len() as u32 - 1;
        let scale = Integer::from(Integer::factorial(degree)) * suffix.iter().product::<Integer>() / gcd(suffix);
        (scale * count).root(degree) - suffix.iter().sum::<Integer>() / 2u32
    }
}
