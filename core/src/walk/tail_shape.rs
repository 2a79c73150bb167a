//! The shape of a tail table, and the cost model that picks it.

use super::tree::Tree;
use crate::arith::Word;
use crate::model::{Cost, budget, tuning};

/// A chunk of several tails is meant to have no more coefficients than this.
const CHUNK_CELLS: f64 = (1 << 18) as f64;
/// The most generators in a tail.
pub(crate) const MOST_TAIL_WIDTH: usize = 256;
/// Stored tails ignore a bound on the length, and their estimates ignore all, so under bounds they have at most this many rows for each generator.
const PRUNED_TAIL_ROWS: f64 = 100.0;
/// A run is encoded row by row, or in short stretches, for about this many rows.
const EARLY_ROWS: f64 = 40.0;
/// Filling a table, in nodes: a run that is tried, a remainder, a byte and a chunk.
const FILLING: [f64; 4] = [0.3, 0.4, 0.085, 5.0];
/// The bytes of tails that stay in the caches.
const CACHED_BYTES: f64 = 16e6;

/// The most coefficients in one chunk, which bounds how far a tail can overfill a buffer.
pub(super) const MOST_CELLS: usize = 1 << 19;
/// A chunk's memory beyond its rows.
pub(super) const CHUNK_BYTES: usize = 128;

/// What a consumer's work costs.
#[derive(Clone, Copy)]
pub(crate) struct TailCosts {
    /// The bytes stored for a coefficient.
    cell_bytes: f64,
    /// The time of a range of tails and of a run, beyond their rows.
    range: f64,
    run: f64,
    /// The extra time of each of a run's early rows.
    early_row: f64,
}

impl TailCosts {
    pub(crate) const COUNT: Self = Self::new(0.0, (0.35, 0.2), 0.0);
    pub(crate) const BLOCKS: Self = Self::new(4.0, (2.75, 1.0), 0.0);

    /// The times are given in nodes.
    const fn new(cell_bytes: f64, (range, run): (f64, f64), early_row: f64) -> Self {
        Self { cell_bytes, range: range * tuning::NODE, run: run * tuning::NODE, early_row: early_row * tuning::NODE }
    }

    pub(crate) fn listing(cell_bytes: f64) -> Self {
        Self::new(cell_bytes, (1.6, 2.0), 0.11)
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct TailShape {
    /// The length of the prefixes.
    pub(crate) level: usize,
    /// The remainders below this are stored.
    pub(super) slots: u32,
    /// Remainders that are equal modulo this form a chain.
    pub(super) chains: u32,
    /// A chunk holds `1 << shift` tails, 256 at most.
    pub(super) shift: u32,
}

impl TailShape {
    pub(crate) const NONE: Self = Self { level: 0, slots: 0, chains: 1, shift: 0 };

    /// For prefixes of length `level` and remainders below `slots`, with at most `tails` in a chunk.
    pub(crate) fn new<T: Word>(tree: &Tree<T>, level: usize, slots: u32, tails: u32) -> Self {
        let weight = tree.levels.equations[level - 1].weight.small().unwrap_or(u64::MAX);
        Self { level, slots, chains: weight.min(slots.into()) as u32, shift: tails.clamp(1, 256).ilog2() }
    }

    pub(super) fn chunks(&self) -> usize {
        self.slots.div_ceil(self.chains).div_ceil(1 << self.shift) as usize * self.chains as usize
    }

    /// The one that makes a job of at most `rows` rows fastest within `memory` bytes, for so many `threads`.
    /// The cost is that of the walk with it, less what every row takes whatever the shape.
    pub(crate) fn best<T: Word>(
        tree: &Tree<T>,
        costs: TailCosts,
        rows: f64,
        memory: usize,
        threads: usize,
    ) -> (Self, Cost) {
        let (estimator, d) = (&tree.estimator, tree.levels.equations.len() + 1);
        // The first rows of a listing are those of a smaller element, with a1 raised.
        let mut reach = estimator.exact_to().unwrap_or(estimator.element.min(1e30));
        while reach > 64.0 && estimator.rows(0, (reach * 0.9).floor()) > rows {
            reach = (reach * 0.9).floor();
        }
        let rows = estimator.rows(0, reach).min(rows);
        // The nodes at each level, and the time of all down to it.
        let (mut nodes, living) = (vec![(1.0, 0.0)], estimator.living(reach));
        for level in 1..d - 1 {
            let (before, time) = nodes[level - 1];
            // Volumes shrink in high dimensions, where true counts never do.
            let guess = || estimator.prefixes(level, reach).max(before).min(rows * 16.0);
            let here = living.as_ref().map_or_else(guess, |living| living[level]);
            nodes.push((here, time + here * tuning::DEAD_NODE + here.min(rows) * (tuning::NODE - tuning::DEAD_NODE)));
        }
        let runs = nodes[d - 2].0.min(rows);
        let early = rows.min(EARLY_ROWS * runs) * costs.early_row;
        let mut best = (Self::NONE, Cost { time: (nodes[d - 2].1 + runs * costs.run + early) * T::COST, bytes: 0.0 });
        // Each thread has scratch space for a chunk.
        let chunk_cells =
            CHUNK_CELLS.min((budget::TAIL_SCRATCH.of(memory) / threads) as f64 / (1.0 + costs.cell_bytes));
        for level in (d.saturating_sub(MOST_TAIL_WIDTH).max(1)..d - 1).rev() {
            let (width, unit) = ((d - level) as f64, estimator.unit(level));
            let slots = (reach / unit).floor() + 1.0;
            let largest = estimator.rows(level, (slots - 1.0) * unit);
            let too_long = largest * width > MOST_CELLS as f64
                || (tree.linear_bounds.is_some() && largest > PRUNED_TAIL_ROWS * width);
            if slots > f64::from(1u32 << 30) || too_long {
                continue;
            }
            // A chunk is filled whole, so its size must not rest on a hopeful guess.
            let tails = chunk_cells / (estimator.most_rows(level, (slots - 1.0) * unit) * width);
            let shape = Self::new(tree, level, slots as u32, tails as u32);
            let sum = |of: &dyn Fn(f64) -> f64| {
                (0..64).map(|k| of((slots * (f64::from(k) + 0.5) / 64.0).floor() * unit)).sum::<f64>() * slots / 64.0
            };
            let (stored, chunks) = (sum(&|x| estimator.rows(level, x)), shape.chunks() as f64);
            let bytes = stored * width * costs.cell_bytes + slots * 4.0 + chunks * CHUNK_BYTES as f64;
            if bytes > memory as f64 {
                continue;
            }
            let tried =
                sum(&|x| estimator.leaves(level, x)).clamp(stored * (width - 2.0) / 4.0, stored * width.max(16.0));
            // The children of one parent take one range for each chunk that they span.
            let (parents, walked) = nodes[level - 1];
            let ranges = parents.min(rows) + nodes[level].0 / f64::from(1u32 << shape.shift);
            let [each_run, each_slot, each_byte, each_chunk] = FILLING.map(|nodes| nodes * tuning::NODE);
            let steps = tried * each_run + slots * each_slot + walked + ranges * costs.range;
            let uncached = if bytes > CACHED_BYTES { tuning::LISTED_CELL } else { 0.0 };
            let time = steps * T::COST + bytes * each_byte + chunks * each_chunk + rows * uncached;
            if time < best.1.time {
                best = (shape, Cost { time, bytes });
            }
        }
        best
    }
}
