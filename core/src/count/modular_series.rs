//! A coefficient of a [`Product`] by the dynamic programme, modulo one prime at a time on each thread.
//!
//! A table has a word for each element and each power of `y`, however large the counts are.

use std::sync::{Mutex, PoisonError};

use rug::Integer;

use super::formula::Formula;
use super::product::{Factor, Mark, Product};
use super::size::count_bits;
use crate::arith::{Modulus, PRIME_BITS, Remainders, widest_vectors};
use crate::model::{CELLS_BETWEEN_CHECKS, Context, Cost, Method, Problem, Result, Rivals, for_each_task, lock, tuning};

pub(super) struct ModularSeries;

impl Formula for ModularSeries {
    fn method(&self) -> &'static Method {
        &Method::ModularSeries
    }

    fn cost(&self, problem: &Problem, _: usize, _: Rivals, _: Context) -> Result<Option<Cost>> {
        Ok(Some(Product::whole(problem.generators(), problem.element()).series_cost()))
    }

    fn count(&self, problem: &Problem, memory: usize, context: Context) -> Result<Integer> {
        Product::whole(problem.generators(), problem.element()).by_series(memory, context)
    }
}

/// The table of one prime: a row for each power of `y`.
struct ModularTable {
    cells: Vec<u64>,
    len: usize,
    modulus: Modulus,
}

/// `target[i]` gains or loses `source[i]`.
fn combine(target: &mut [u64], source: &[u64], subtracts: bool, m: Modulus, context: Context) -> Result<()> {
    for (target, source) in target.chunks_mut(CELLS_BETWEEN_CHECKS).zip(source.chunks(CELLS_BETWEEN_CHECKS)) {
        context.check()?;
        widest_vectors(
            #[inline(always)]
            || {
                // The sign of the result says whether the prime is to be added, which every vector unit can test.
                let wrapped = |value: u64| if (value as i64) < 0 { value.wrapping_add(m.prime) } else { value };
                if subtracts {
                    target.iter_mut().zip(source).for_each(|(x, y)| *x = wrapped(x.wrapping_sub(*y)));
                } else {
                    target.iter_mut().zip(source).for_each(|(x, y)| *x = wrapped((*x + y).wrapping_sub(m.prime)));
                }
            },
        );
    }
    Ok(())
}

/// Divides one row by `1 - x^step`, or multiplies it.
fn along(row: &mut [u64], step: usize, multiplies: bool, m: Modulus, context: Context) -> Result<()> {
    if step < 16 && !multiplies {
        return (step..row.len()).step_by(CELLS_BETWEEN_CHECKS).try_for_each(|start| {
            (start..row.len().min(start + CELLS_BETWEEN_CHECKS))
                .for_each(|at| row[at] = m.add(row[at], row[at - step]));
            context.check()
        });
    }
    let blocks = row.len().div_ceil(step);
    (1..blocks).map(|block| step * if multiplies { blocks - block } else { block }).try_for_each(|start| {
        let (before, after) = row.split_at_mut(start);
        combine(after, &before[start - step..], multiplies, m, context)
    })
}

impl ModularTable {
    /// Divides by `1 - x^step y^rise`, or multiplies.
    fn apply(&mut self, (step, rise): (usize, usize), multiplies: bool, context: Context) -> Result<()> {
        let (len, m, rows) = (self.len, self.modulus, self.cells.len() / self.len);
        if step >= len || rise >= rows {
            return Ok(());
        }
        if rise == 0 {
            return self.cells.chunks_exact_mut(len).try_for_each(|row| along(row, step, multiplies, m, context));
        }
        (rise..rows).map(|row| if multiplies { rows - 1 + rise - row } else { row }).try_for_each(|row| {
            let (before, after) = self.cells.split_at_mut(row * len);
            combine(&mut after[step..len], &before[(row - rise) * len..], multiplies, m, context)
        })
    }

    /// Multiplies by `1 + y (x^step + x^(2 step) + ...)`, with so many terms at most.
    fn apply_presence(&mut self, step: usize, most: usize, context: Context) -> Result<()> {
        let (len, m, mut scratch) = (self.len, self.modulus, context.table(self.len - step, 0)?);
        (1..self.cells.len() / len).rev().try_for_each(|row| {
            scratch.copy_from_slice(&self.cells[(row - 1) * len..][..len - step]);
            along(&mut scratch, step, false, m, context)?;
            along(&mut scratch, step.saturating_mul(most), true, m, context)?;
            combine(&mut self.cells[row * len + step..], &scratch, false, m, context)
        })
    }
}

impl Product {
    /// The rows of the table in which `y` is followed, if it is.
    fn marked_rows(&self) -> Option<Integer> {
        let (least, most) = &self.powers;
        most.clone().map(|most| most + 1u32).or(least.clone())
    }

    fn bits(&self) -> f64 {
        let choices =
            |factor: &Factor| factor.most.as_ref().map_or(self.element.significant_bits(), Integer::significant_bits);
        count_bits(&self.generators(), &self.element)
            .min(self.factors.iter().map(|factor| f64::from(choices(factor))).sum())
    }

    /// Of [`Self::by_series`], with the table of one thread.
    pub(crate) fn series_cost(&self) -> Cost {
        let cells = (self.element.to_f64().max(0.0) + 1.0)
            * (self.marked_rows().map_or(1.0, |rows| rows.to_f64()) + f64::from(u8::from(self.powers.0.is_some())));
        let passes = |factor: &Factor| {
            1.0 + f64::from(u8::from(factor.most.is_some()) + 2 * u8::from(factor.mark == Mark::Presence))
        };
        let (primes, passes) =
            ((self.bits() / f64::from(PRIME_BITS)).ceil().max(1.0), self.factors.iter().map(passes).sum::<f64>());
        let time = tuning::FORMULA_START
            + primes * ((passes + 2.0) * (cells * tuning::MODULAR_CELL + 50.0) + tuning::FORMULA_START);
        if cells < 1e15 { Cost { time, bytes: 8.0 * cells } } else { Cost::NEVER }
    }

    /// The coefficients of `x^element` for the first `rows` powers of `y`, or with `y = 1`.
    fn column(&self, rows: Option<usize>, modulus: Modulus, context: Context) -> Result<Vec<u64>> {
        let len = self.element.to_usize_wrapping() + 1;
        let mut table = ModularTable { cells: context.table(len * rows.unwrap_or(1), 0)?, len, modulus };
        table.cells[0] = modulus.of_word(1);
        for (done, factor) in self.factors.iter().enumerate() {
            context.report(done as f64 / self.factors.len() as f64)?;
            let (step, most) =
                (factor.generator.to_usize_wrapping(), factor.most.as_ref().map_or(len, Integer::to_usize_wrapping));
            match rows.map_or(Mark::Weight(0), |_| factor.mark) {
                Mark::Presence => table.apply_presence(step, most, context)?,
                Mark::Weight(rise) => {
                    table.apply((step, rise), false, context)?;
                    table.apply((step.saturating_mul(most + 1), rise.saturating_mul(most + 1)), true, context)?;
                }
            }
        }
        Ok(table.cells.chunks_exact(len).map(|row| row[len - 1]).collect())
    }

    fn residue(&self, m: Modulus, context: Context) -> Result<u64> {
        let sum = |cells: &[u64]| cells.iter().fold(0, |sum, &cell| m.add(sum, cell));
        let column = self.column(self.marked_rows().map(|rows| rows.to_usize_wrapping()), m, context)?;
        Ok(match &self.powers {
            // With no upper bound, it is everything but what lies under the lower one.
            (Some(_), None) => m.subtract(self.column(None, m, context.silent())?[0], sum(&column)),
            (least, _) => sum(&column[least.as_ref().map_or(0, Integer::to_usize_wrapping).min(column.len())..]),
        })
    }

    /// Its count, on as many threads as have room for a table in `memory`. Its cost must be finite.
    pub(crate) fn by_series(&self, memory: usize, context: Context) -> Result<Integer> {
        if self.element < 0 {
            return Ok(Integer::new());
        }
        let (cost, known) = (self.series_cost(), Mutex::new(Remainders::new()));
        let primes = Remainders::new().missing(self.bits());
        let threads = context.threads_for(cost.time).min((memory as f64 / cost.bytes) as usize).clamp(1, primes);
        for_each_task((0..primes).rev().collect(), threads, |index, _| {
            // Threads take the primes in turn, so the progress of every first one stands for a whole round.
            let round = context.step(index / threads, primes.div_ceil(threads));
            let residue =
                self.residue(Modulus::nth(index), if index % threads == 0 { round } else { round.silent() })?;
            lock(&known).join(Modulus::nth(index), residue);
            Ok(())
        })?;
        Ok(known.into_inner().unwrap_or_else(PoisonError::into_inner).value)
    }
}
