//! Ranks under a linear condition.
//!
//! A rank is a sum of counts, one for each coefficient: of the rows that agree with it so far and are greater there.
//! Unranking searches each coefficient in turn, by the secant method with bisection as its safeguard.

use rug::Integer;

use super::conditional::{Conditional, PricedCase};
use crate::model::{Context, Index, Problem, Result};

pub(crate) struct ConditionalIndex {
    counts: Conditional,
    total: Integer,
}

/// A value of one coefficient, and the rows that have that value or a greater one.
#[derive(Clone)]
struct Probe {
    value: Integer,
    rows: Integer,
}

impl ConditionalIndex {
    pub(crate) fn new(counts: Conditional, context: Context) -> Result<Self> {
        Ok(Self { total: counts.total(context)?, counts })
    }

    /// About the counts that an unranking takes, in units of a count of the whole.
    pub(crate) fn probes(problem: &Problem) -> f64 {
        let each =
            |g: &Integer| (problem.element().significant_bits() + 1).saturating_sub(g.significant_bits()).min(12);
        1.0 + problem.generators().iter().map(|g| f64::from(each(g))).sum::<f64>() / 3.0
    }

    /// What is left of `parts` where coefficient `level` is from `least` to `most`.
    fn narrowed(&self, parts: &[PricedCase], level: usize, least: &Integer, most: Option<&Integer>) -> Vec<PricedCase> {
        let narrow = |part: &PricedCase| {
            let limits = (Some(least.clone()), most.cloned());
            let case = part.case.clone().with_range(level, limits, self.counts.problem.dimension())?;
            Some(PricedCase { case, cone_time: part.cone_time })
        };
        parts.iter().filter_map(narrow).collect()
    }

    fn probe(&self, parts: &[PricedCase], level: usize, value: Integer, context: Context) -> Result<Probe> {
        Ok(Probe { rows: self.counts.count(&self.narrowed(parts, level, &value, None), context)?, value })
    }

    /// The row at `index`, which is in range.
    fn unrank(&self, mut index: Integer, context: Context) -> Result<Vec<Integer>> {
        let generators = self.counts.problem.generators();
        let mut remainder = self.counts.problem.element().clone();
        let mut parts = self.counts.priced.clone();
        let mut rows = self.total.clone();
        let mut row = Vec::new();
        for (level, g) in generators.iter().enumerate() {
            context.report(level as f64 / generators.len() as f64)?;
            let ranges = || parts.iter().map(|part| part.case.range(level));
            let bound = ranges().map(|range| range.1).try_fold(Integer::new(), |most, next| Some(most.max(next?)));
            let most = bound.into_iter().fold(Integer::from(&remainder / g), Integer::min);
            let is_last = level + 1 == generators.len();
            let least = if is_last { most.clone() } else { ranges().map(|range| range.0).min().unwrap_or_default() };
            let ends = (Probe { value: least, rows }, Probe { value: most + 1u32, rows: Integer::new() });
            let (low, high) = search(ends, &index, |value| self.probe(&parts, level, value, context.silent()))?;
            rows = low.rows - &high.rows;
            index -= high.rows;
            remainder -= &low.value * g;
            parts = self.narrowed(&parts, level, &low.value, Some(&low.value));
            row.push(low.value);
        }
        Ok(row)
    }
}

/// Narrows two probes down to neighbours. The rows of the lower are more than `index`, and those of the higher are not.
fn search(
    (mut low, mut high): (Probe, Probe),
    index: &Integer,
    probe: impl Fn(Integer) -> Result<Probe>,
) -> Result<(Probe, Probe)> {
    let distance = |one: &Probe, other: &Probe| Integer::from(&one.value - &other.value).abs();
    let (mut last, mut earlier) = (low.clone(), high.clone());
    let mut slow_steps = 0;
    while distance(&low, &high) > 1 {
        let width = distance(&low, &high);
        let fall = Integer::from(&earlier.rows - &last.rows);
        let mut value = Integer::from(&low.value + &high.value) >> 1u32;
        if fall != 0 && slow_steps < 4 {
            let step = Integer::from(index - &last.rows) * Integer::from(&earlier.value - &last.value) / fall;
            let secant = step + &last.value;
            if low.value <= secant && secant <= high.value {
                value = secant;
            }
        }
        let next = probe(value.clamp(&Integer::from(&low.value + 1u32), &Integer::from(&high.value - 1u32)))?;
        if next.rows > *index {
            low = next.clone();
        } else {
            high = next.clone();
        }
        // A secant closes in from one side, so it is judged by its steps as well as by the interval.
        if distance(&low, &high) * 2u32 <= width + 1u32 {
            slow_steps = 0;
        } else if distance(&next, &last) * 2u32 >= distance(&last, &earlier) {
            slow_steps += 1;
        }
        earlier = std::mem::replace(&mut last, next);
    }
    Ok((low, high))
}

impl Index for ConditionalIndex {
    fn total(&self) -> &Integer {
        &self.total
    }

    fn rows_before(&self, prefix: &[Integer], context: Context) -> Result<Integer> {
        let mut parts = self.counts.priced.clone();
        let mut before = Integer::new();
        for (level, a) in prefix.iter().enumerate() {
            before += self.probe(&parts, level, (a + 1u32).into(), context.step(level, prefix.len()))?.rows;
            parts = self.narrowed(&parts, level, a, Some(a));
        }
        Ok(before)
    }

    fn rows_at(&self, indices: &[Integer], context: Context) -> Result<Vec<Vec<Integer>>> {
        indices.iter().map(|index| self.unrank(index.clone(), context.silent())).collect()
    }
}
