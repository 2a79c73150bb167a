//! Coefficients of `1 / ((1 - x^g1) ... (1 - x^gd))`, which are the counts.
//!
//! The dynamic programme divides by one factor at a time, and takes time in proportion to the element. Halving takes
//! time in proportion to its digits. Since `1 / (1 - x^g) = (1 + x^g) / (1 - x^2g)`, the series is the product of
//! `1 + x^g` over the odd generators and a series in `x^2`, whose generators are the odd ones and half the even ones.
//! So a stretch of counts follows from a stretch at half the height, down to where the dynamic programme is cheaper.
//!
//! Halving is a case of A. Bostan and R. Mori, *A simple and fast algorithm for computing the N-th term of a linearly
//! recurrent sequence*, arXiv:2008.08822.

use rug::Integer;

use super::formula::Formula;
use super::limbs::{LimbSeries, MOST_TERMS};
use super::size::count_bits;
use crate::model::{Context, Cost, Method, Problem, Result, Rivals, tuning};

pub(super) struct Series;

impl Formula for Series {
    fn method(&self) -> &'static Method {
        &Method::Series
    }

    fn cost(&self, problem: &Problem, _: usize, _: Rivals, _: Context) -> Result<Option<Cost>> {
        Ok(Some(cost(problem.generators(), problem.element(), 1)))
    }

    fn count(&self, problem: &Problem, _: usize, context: Context) -> Result<Integer> {
        Ok(stretch(problem.generators(), problem.element(), 1, context)?.get(0))
    }
}

/// The limbs that the counts up to `n` take.
fn limbs(generators: &[Integer], n: &Integer) -> f64 {
    (count_bits(generators, n) / 32.0).ceil().max(1.0)
}

/// Of the dynamic programme to `terms` terms.
pub(super) fn table_price(generators: &[Integer], terms: &Integer) -> Cost {
    if *terms >= MOST_TERMS {
        return Cost::NEVER;
    }
    let cells = terms.to_f64() * limbs(generators, terms);
    // Making a cell takes as long as four passes over it.
    let passes = generators.len() as f64 + 4.0;
    Cost { time: tuning::FORMULA_START + cells * passes * tuning::SERIES_CELL, bytes: cells * 8.0 }
}

/// Of [`stretch`].
pub(crate) fn cost(generators: &[Integer], first: &Integer, len: usize) -> Cost {
    let reach = generators.iter().sum::<Integer>() + len;
    let end = Integer::from(first + len);
    if *first <= reach {
        return table_price(generators, &end);
    }
    if reach >= MOST_TERMS / 4 {
        return Cost::NEVER;
    }
    let steps = f64::from(first.significant_bits() - reach.significant_bits() + 2);
    let (limbs, passes) = (limbs(generators, &end), generators.len() as f64 + 6.0);
    let terms = 2.0 * reach.to_f64();
    Cost {
        time: tuning::FORMULA_START + steps * passes * (limbs + 1.0) / 2.0 * (terms + 80.0) * tuning::HALVING_CELL,
        bytes: (1.5 * terms).min(end.to_f64()) * limbs * 8.0,
    }
}

/// The counts of the `len` elements from `first` on. Its [`cost`] must be finite.
pub(crate) fn stretch(generators: &[Integer], first: &Integer, mut len: usize, context: Context) -> Result<LimbSeries> {
    let end = Integer::from(first + len);
    // The limbs grow from one to their final number, so later passes take longer.
    let growth = limbs(generators, &end) - 1.0;
    let share = |passes: f64| passes * (2.0 + growth * passes) / (2.0 + growth);
    let generators: Vec<usize> = generators.iter().filter(|g| **g < end).map(Integer::to_usize_wrapping).collect();
    let at = |depth: usize| generators.iter().map(move |&g| g >> depth.min(g.trailing_zeros() as usize));
    let odd = |depth: usize| at(depth).filter(|g| g % 2 == 1);
    let mut first = first.clone();
    let mut steps = Vec::new();
    while first > at(steps.len()).sum::<usize>() + len {
        let reach: usize = odd(steps.len()).sum();
        first -= reach;
        let skip = usize::from(first.is_odd());
        steps.push((skip, len + reach));
        len = (skip + len + reach).div_ceil(2);
        first >>= 1;
    }
    let first = first.to_usize_wrapping();
    let passes = (generators.len() + (0..steps.len()).map(|depth| odd(depth).count()).sum::<usize>()) as f64;
    let mut done = 0.0;
    let mut report = || {
        done += 1.0;
        context.report(share(done / passes))
    };
    let mut series = LimbSeries::one(first + len, context)?;
    at(steps.len()).try_for_each(|g| series.divide(g, context).and_then(|()| report()))?;
    series.drop_front(first);
    for (depth, &(skip, len)) in steps.iter().enumerate().rev() {
        series.spread(skip, len, context)?;
        odd(depth).try_for_each(|g| series.multiply(g, context).and_then(|()| report()))?;
    }
    Ok(series)
}
