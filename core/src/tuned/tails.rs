//! Tail tables, the paper's "dynamic behavior": the rows of the last generators, kept for each remainder.
//!
//! An entry is built by the first worker that needs it, so a run that ends early pays only for what it used.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::Tree;
use super::cursor::Cursor;
use super::walk::{Run, Visitor};
use crate::word::Word;

/// The most coefficients in one entry, which bounds how far a tail can overfill a buffer.
const MOST_CELLS: usize = 1 << 19;
/// The most generators in a tail.
const MOST_WIDTH: usize = 256;
/// Tails know nothing of fences, so under fences they have at most this many rows for each generator.
const FENCED_ROWS: f64 = 100.0;

/// What a consumer's table costs.
pub(crate) struct Prices {
    /// The bytes stored for a coefficient.
    pub(crate) cell_bytes: f64,
    /// The nanoseconds that a run takes, beyond its rows.
    pub(crate) run: f64,
}

/// Entries of type `E` for the remainders at one level.
pub(crate) struct Tails<E> {
    /// The length of the prefixes; 0 for no table.
    pub(crate) level: usize,
    slots: Vec<OnceLock<Option<E>>>,
    /// Bytes that new entries may still take.
    budget: AtomicUsize,
    cell_bytes: f64,
}

impl<E> Tails<E> {
    pub(crate) fn none() -> Self {
        Self { level: 0, slots: Vec::new(), budget: AtomicUsize::new(0), cell_bytes: 0.0 }
    }

    /// Picks the depth that makes a job of at most `rows` rows fastest within `memory` bytes.
    pub(crate) fn plan<T: Word>(tree: &Tree<T>, prices: &Prices, rows: f64, memory: usize) -> Self {
        let (gauge, d) = (&tree.gauge, tree.ladder.rungs.len() + 1);
        // The first rows of a listing are those of a smaller element, with a1 raised.
        let mut reach = gauge.element.min(1e30);
        while reach > 64.0 && gauge.rows(0, (reach * 0.9).floor()) > rows {
            reach = (reach * 0.9).floor();
        }
        let rows = gauge.rows(0, reach).min(rows);
        let run = prices.run * T::COST;
        // The nodes down to each level. Volumes shrink in high dimensions, where true counts never do.
        let mut nodes = vec![(0.0, 0.0)];
        for level in 1..d - 1 {
            let (before, sum) = nodes[level - 1];
            let here = gauge.prefixes(level, reach).max(before).min(rows * 16.0);
            nodes.push((here, sum + here));
        }
        let walk = |level: usize| nodes[level].1 * 7.0 * T::COST;
        let mut best = (walk(d - 2) + nodes[d - 2].0 * run + rows * 0.5, 0, 0.0);
        for level in (d.saturating_sub(MOST_WIDTH).max(1)..d - 1).rev() {
            let (width, unit) = ((d - level) as f64, gauge.unit(level));
            let slots = (reach / unit).floor() + 1.0;
            let sum = |of: &dyn Fn(f64) -> f64| {
                (0..64).map(|k| of((slots * (f64::from(k) + 0.5) / 64.0).floor() * unit)).sum::<f64>() * slots / 64.0
            };
            let stored = sum(&|x| gauge.rows(level, x));
            let bytes = stored * width * prices.cell_bytes + slots * 96.0;
            let largest = gauge.rows(level, (slots - 1.0) * unit);
            let too_long =
                largest * width > MOST_CELLS as f64 || (tree.fences.is_some() && largest > FENCED_ROWS * width);
            if bytes > memory as f64 || slots > f64::from(u32::MAX) || too_long {
                continue;
            }
            let tried = sum(&|x| gauge.leaves(level, x)).clamp(stored * (width - 2.0) / 4.0, stored * width.max(16.0));
            let build = tried * 15.0 * T::COST + stored * width * 2.0 + bytes * 0.5 + slots * 60.0;
            let uncached = if bytes > 16e6 { 0.6 } else { 0.0 };
            let cost = build + walk(level) + rows * uncached;
            if cost < best.0 {
                best = (cost, level, slots);
            }
        }
        Self::at(best.1, best.2 as usize, prices, memory)
    }

    /// A table for prefixes of length `level` and remainders below `slots`.
    pub(crate) fn at(level: usize, slots: usize, prices: &Prices, memory: usize) -> Self {
        Self {
            level,
            slots: (0..slots).map(|_| OnceLock::new()).collect(),
            budget: AtomicUsize::new(memory.saturating_sub(slots * 96)),
            cell_bytes: prices.cell_bytes,
        }
    }

    /// Whether the table is meant for prefixes of this length with this remainder.
    pub(crate) fn covers<T: Word>(&self, level: usize, remainder: &T) -> bool {
        level == self.level && remainder.small().is_some_and(|remainder| remainder < self.slots.len() as u64)
    }

    /// The entry for `remainder`, if the table has room for it.
    /// `make` turns rows, given one after the other, and their width into an entry.
    #[inline(always)]
    pub(crate) fn get<T: Word>(
        &self,
        remainder: &T,
        builder: &mut Builder<T>,
        make: impl FnOnce(&[u32], usize) -> E,
    ) -> Option<&E> {
        let slot = self.slots.get(usize::try_from(remainder.small()?).ok()?)?;
        slot.get_or_init(|| self.build(remainder, builder, make)).as_ref()
    }

    #[cold]
    fn build<T: Word>(
        &self,
        remainder: &T,
        builder: &mut Builder<T>,
        make: impl FnOnce(&[u32], usize) -> E,
    ) -> Option<E> {
        let cells = builder.collect(self.level, remainder)?;
        let bytes = (cells as f64 * self.cell_bytes) as usize;
        self.budget.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |left| left.checked_sub(bytes)).ok()?;
        Some(make(&builder.rows.cells, builder.cursor.a.len() + 1 - self.level))
    }
}

/// A worker's means of listing one tail.
pub(crate) struct Builder<'a, T> {
    cursor: Cursor<'a, T>,
    rows: Collector<T>,
}

impl<'a, T: Word> Builder<'a, T> {
    pub(crate) fn new(tree: &'a Tree<T>) -> Self {
        Self {
            cursor: Cursor::new(tree),
            rows: Collector { level: 0, width: 1, cells: Vec::new(), pair: Default::default() },
        }
    }

    /// Lists a tail and returns its number of cells, unless it is too long.
    fn collect(&mut self, level: usize, remainder: &T) -> Option<usize> {
        self.rows.cells.clear();
        (self.rows.level, self.rows.width) = (level, self.cursor.a.len() + 1 - level);
        self.cursor.seek_subtree(level, remainder);
        self.cursor.walk(&mut self.rows, &mut (16 * MOST_CELLS as u64));
        self.cursor.done.then_some(self.rows.cells.len())
    }
}

struct Collector<T> {
    level: usize,
    width: usize,
    cells: Vec<u32>,
    pair: [T; 2],
}

impl<T: Word> Visitor<T> for Collector<T> {
    fn room(&self) -> u64 {
        if self.cells.len() < MOST_CELLS { (MOST_CELLS / 8 / self.width) as u64 } else { 0 }
    }

    #[inline]
    fn run(&mut self, run: &Run<T>) {
        // No coefficient exceeds the remainder, which is the index of a slot.
        let cell = |value: &T| value.low_bits() as u32;
        run.for_each(&mut self.pair, |x, y| {
            self.cells.extend(run.prefix[self.level..].iter().map(cell));
            self.cells.extend([cell(x), cell(y)]);
        });
    }
}
