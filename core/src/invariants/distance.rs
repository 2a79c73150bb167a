//! The catenary and tame degrees, which need the set in memory.
//!
//! Both are a greatest least distance. Each search stops as soon as it cannot raise the answer, and
//! the difference that it finds is a trade that usually settles most other rows with no search at all.

use super::classes::Components;
use crate::word::Word;
use crate::{Block, Problem, Result, Settings};

/// A set of factorizations in listing order.
pub(super) struct Set<T> {
    dimension: usize,
    cells: Vec<T>,
    lengths: Vec<T>,
}

/// Giving up `taken` for `given`, which have the same sum and no generator in common.
struct Trade<T> {
    taken: Vec<T>,
    given: Vec<T>,
}

impl<T: Word> Trade<T> {
    fn new(from: &[T], to: &[T]) -> Self {
        let excess = |x: &[T], y: &[T]| {
            let each = |(x, y): (&T, &T)| {
                let mut excess = x.clone();
                excess -= x.min(y);
                excess
            };
            x.iter().zip(y).map(each).collect()
        };
        Self { taken: excess(from, to), given: excess(to, from) }
    }

    fn suits(&self, row: &[T]) -> bool {
        row.iter().zip(&self.taken).all(|(have, need)| have >= need)
    }
}

impl<T: Word> Set<T> {
    /// Lists the `rows` rows of `problem`.
    pub(super) fn collect(problem: &Problem, rows: usize, settings: &Settings) -> Result<Self> {
        let dimension = problem.dimension();
        let add = |cells: &mut Vec<T>, block: &Block<T>| {
            (0..block.len()).for_each(|row| cells.extend(block.row(row).cloned()))
        };
        let cells = problem.search().with(settings).fold(Vec::new, add, |all, later| {
            all.reserve_exact((rows * dimension).saturating_sub(all.len()));
            all.extend(later);
        })?;
        let length = |row: &[T]| {
            let mut sum = T::default();
            row.iter().for_each(|a| sum += a);
            sum
        };
        Ok(Self { dimension, lengths: cells.chunks_exact(dimension).map(length).collect(), cells })
    }

    fn len(&self) -> usize {
        self.lengths.len()
    }

    fn row(&self, index: usize) -> &[T] {
        &self.cells[index * self.dimension..][..self.dimension]
    }

    /// Improves `best`, a distance and two rows, with the rows near `from` that are `wanted`.
    /// It looks outwards, since neighbours in the listing are often near, and stops at `enough`.
    fn approach(&self, from: usize, wanted: impl Fn(usize) -> bool, enough: &T, best: &mut Option<(T, usize, usize)>) {
        let (x, mut distance) = (self.row(from), T::default());
        let mut open = [true, true];
        for step in 1.. {
            for (side, to) in
                [from.checked_sub(step), Some(from + step).filter(|&to| to < self.len())].into_iter().enumerate()
            {
                let Some(to) = to.filter(|_| open[side]) else {
                    open[side] = false;
                    continue;
                };
                let y = self.row(to);
                // First coefficients only drift further apart on this side.
                distance.clone_from((&x[0]).max(&y[0]));
                distance -= (&x[0]).min(&y[0]);
                open[side] = best.as_ref().is_none_or(|(least, ..)| distance < *least);
                if open[side] && wanted(to) {
                    distance.clone_from((&self.lengths[from]).max(&self.lengths[to]));
                    x.iter().zip(y).for_each(|(a, b)| distance -= a.min(b));
                    if best.as_ref().is_none_or(|(least, ..)| distance < *least) {
                        *best = Some((distance.clone(), from, to));
                    }
                }
            }
            if open == [false, false] || best.as_ref().is_some_and(|(least, ..)| least <= enough) {
                return;
            }
        }
    }

    /// The least distance at which the set is connected.
    ///
    /// The gap between any component and the rest is a lower bound, and every trade that is used
    /// is within the bound so far; so once one component is left, the bound is the answer.
    pub(super) fn catenary(&self) -> T {
        let mut components = Components::new(self.len());
        let mut degree = T::default();
        let mut moved = vec![T::default(); self.dimension];
        while components.count > 1 {
            let root = components.smallest();
            let inside: Vec<bool> = (0..self.len()).map(|index| components.find(index) == root).collect();
            let mut best: Option<(T, usize, usize)> = None;
            for from in (0..self.len()).filter(|&index| inside[index]) {
                self.approach(from, |to| !inside[to], &degree, &mut best);
                if best.as_ref().is_some_and(|(least, ..)| *least <= degree) {
                    break;
                }
            }
            let Some((gap, from, to)) = best else { break };
            degree = degree.max(gap);
            // A trade keeps the order of rows, so one pass finds all the images.
            let trade = Trade::new(self.row(from), self.row(to));
            let mut image = 0;
            for index in (0..self.len()).filter(|&index| trade.suits(self.row(index))) {
                moved.clone_from_slice(self.row(index));
                for ((a, taken), given) in moved.iter_mut().zip(&trade.taken).zip(&trade.given) {
                    *a -= taken;
                    *a += given;
                }
                while self.row(image) > &moved[..] {
                    image += 1;
                }
                components.join(index, image);
            }
        }
        degree
    }

    /// The greatest distance from a row that lacks a generator to the nearest that has it.
    pub(super) fn tame(&self) -> T {
        let mut degree = T::default();
        for generator in 0..self.dimension {
            let has = |index: usize| !self.row(index)[generator].is_nil();
            let mut trades: Vec<Trade<T>> = Vec::new();
            for from in (0..self.len()).filter(|&index| !has(index)) {
                if trades.iter().rev().any(|trade| trade.suits(self.row(from))) {
                    continue;
                }
                let mut best = None;
                self.approach(from, has, &degree, &mut best);
                let Some((distance, _, to)) = best else { break };
                degree = degree.max(distance);
                trades.push(Trade::new(self.row(from), self.row(to)));
            }
        }
        degree
    }
}
