//! The shape of a tail table, and the cost model that picks it.

use super::Tree;
use crate::word::Word;

/// The most coefficients on one shelf, which bounds how far a tail can overfill a buffer.
pub(super) const MOST_CELLS: usize = 1 << 19;
/// A shelf of several tails is meant to have no more coefficients than this.
const SHELF_CELLS: f64 = (1 << 18) as f64;
/// A shelf's memory beyond its rows.
pub(super) const SHELF_BYTES: usize = 128;
/// The most generators in a tail.
const MOST_WIDTH: usize = 256;
/// Tails know nothing of fences, so under fences they have at most this many rows for each generator.
const FENCED_ROWS: f64 = 100.0;

/// The time of a node that leads to rows. Times are nanoseconds, fitted to runs of random problems at each depth.
const NODE: f64 = 20.0;
/// The time of a node that the sieve refuses.
const DEAD_NODE: f64 = 3.0;
/// A run is encoded row by row, or in short stretches, for about this many rows.
const EARLY_ROWS: f64 = 40.0;

/// What a consumer's work costs.
#[derive(Clone, Copy)]
pub(crate) struct Prices {
    /// The bytes stored for a coefficient.
    cell_bytes: f64,
    /// The time of an excerpt and of a run, beyond their rows.
    excerpt: f64,
    run: f64,
    /// The extra time of each of a run's early rows.
    early_row: f64,
}

impl Prices {
    pub(crate) const COUNT: Self = Self { cell_bytes: 0.0, excerpt: 7.0, run: 4.0, early_row: 0.0 };
    pub(crate) const BLOCKS: Self = Self { cell_bytes: 4.0, excerpt: 55.0, run: 20.0, early_row: 0.0 };

    pub(crate) fn listing(cell_bytes: f64) -> Self {
        Self { cell_bytes, excerpt: 32.0, run: 40.0, early_row: 2.2 }
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Depth {
    /// The length of the prefixes.
    pub(super) level: usize,
    /// The remainders below this are stored.
    pub(super) slots: u32,
    /// Remainders that are equal modulo this form a chain.
    pub(super) chains: u32,
    /// A shelf holds `1 << shift` tails, 256 at most.
    pub(super) shift: u32,
}

impl Depth {
    pub(crate) const NONE: Self = Self { level: 0, slots: 0, chains: 1, shift: 0 };

    /// For prefixes of length `level` and remainders below `slots`, with at most `tails` on a shelf.
    pub(crate) fn new<T: Word>(tree: &Tree<T>, level: usize, slots: u32, tails: u32) -> Self {
        let weight = tree.ladder.rungs[level - 1].weight.small().unwrap_or(u64::MAX);
        Self { level, slots, chains: weight.min(slots.into()) as u32, shift: tails.clamp(1, 256).ilog2() }
    }

    pub(super) fn shelves(&self) -> usize {
        self.slots.div_ceil(self.chains).div_ceil(1 << self.shift) as usize * self.chains as usize
    }

    /// The one that makes a job of at most `rows` rows fastest within `memory` bytes, for so many `threads`.
    pub(crate) fn best<T: Word>(tree: &Tree<T>, prices: Prices, rows: f64, memory: usize, threads: usize) -> Self {
        let (gauge, d) = (&tree.gauge, tree.ladder.rungs.len() + 1);
        // The first rows of a listing are those of a smaller element, with a1 raised.
        let mut reach = gauge.exact_to().unwrap_or(gauge.element.min(1e30));
        while reach > 64.0 && gauge.rows(0, (reach * 0.9).floor()) > rows {
            reach = (reach * 0.9).floor();
        }
        let rows = gauge.rows(0, reach).min(rows);
        // The nodes at each level, and the time of all down to it.
        let (mut nodes, living) = (vec![(1.0, 0.0)], gauge.living(reach));
        for level in 1..d - 1 {
            let (before, time) = nodes[level - 1];
            // Volumes shrink in high dimensions, where true counts never do.
            let guess = || gauge.prefixes(level, reach).max(before).min(rows * 16.0);
            let here = living.as_ref().map_or_else(guess, |living| living[level]);
            nodes.push((here, time + here * DEAD_NODE + here.min(rows) * (NODE - DEAD_NODE)));
        }
        let runs = nodes[d - 2].0.min(rows);
        let early = rows.min(EARLY_ROWS * runs) * prices.early_row;
        let mut best = ((nodes[d - 2].1 + runs * prices.run + early) * T::COST, Self::NONE);
        // Each thread has scratch space for a shelf.
        let shelf_cells = SHELF_CELLS.min((memory / 8 / threads) as f64 / (1.0 + prices.cell_bytes));
        for level in (d.saturating_sub(MOST_WIDTH).max(1)..d - 1).rev() {
            let (width, unit) = ((d - level) as f64, gauge.unit(level));
            let slots = (reach / unit).floor() + 1.0;
            let largest = gauge.rows(level, (slots - 1.0) * unit);
            let too_long =
                largest * width > MOST_CELLS as f64 || (tree.fences.is_some() && largest > FENCED_ROWS * width);
            if slots > f64::from(1u32 << 30) || too_long {
                continue;
            }
            // A shelf is filled whole, so its size must not rest on a hopeful guess.
            let tails = shelf_cells / (gauge.most_rows(level, (slots - 1.0) * unit) * width);
            let depth = Self::new(tree, level, slots as u32, tails as u32);
            let sum = |of: &dyn Fn(f64) -> f64| {
                (0..64).map(|k| of((slots * (f64::from(k) + 0.5) / 64.0).floor() * unit)).sum::<f64>() * slots / 64.0
            };
            let (stored, shelves) = (sum(&|x| gauge.rows(level, x)), depth.shelves() as f64);
            let bytes = stored * width * prices.cell_bytes + slots * 4.0 + shelves * SHELF_BYTES as f64;
            if bytes > memory as f64 {
                continue;
            }
            let tried = sum(&|x| gauge.leaves(level, x)).clamp(stored * (width - 2.0) / 4.0, stored * width.max(16.0));
            // A family takes one excerpt for each shelf that it spans.
            let (families, walked) = nodes[level - 1];
            let excerpts = families.min(rows) + nodes[level].0 / f64::from(1u32 << depth.shift);
            let steps = tried * 6.0 + slots * 8.0 + walked + excerpts * prices.excerpt;
            let uncached = if bytes > 16e6 { 0.3 } else { 0.0 };
            let cost = steps * T::COST + bytes * 1.7 + shelves * 100.0 + rows * uncached;
            if cost < best.0 {
                best = (cost, depth);
            }
        }
        best.1
    }
}
