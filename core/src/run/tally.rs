//! The visitor that only counts the rows of a walk.

use crate::tuned::Tree;
use crate::tuned::tails::{Builder, Tails};
use crate::tuned::walk::{Run, Visitor};
use crate::word::Word;

pub(crate) struct Tally<'a, T> {
    tails: &'a Tails<u32>,
    builder: Builder<'a, T>,
    pub(crate) rows: u128,
}

impl<'a, T: Word> Tally<'a, T> {
    pub(crate) fn new(tree: &'a Tree<T>, tails: &'a Tails<u32>) -> Self {
        Self { tails, builder: Builder::new(tree), rows: 0 }
    }
}

impl<T: Word> Visitor<T> for Tally<'_, T> {
    /// With runs this short, the count could not pass 128 bits in any feasible number of steps.
    #[inline(always)]
    fn room(&self) -> u64 {
        1 << 48
    }

    #[inline(always)]
    fn run(&mut self, run: &Run<T>) {
        self.rows += u128::from(run.rows);
    }

    fn tail_level(&self) -> usize {
        self.tails.level
    }

    #[inline(always)]
    fn tail(&mut self, _: &[T], _: usize, remainder: &T) -> bool {
        let rows = self.tails.get(remainder, &mut self.builder, |cells, width| (cells.len() / width) as u32);
        rows.map(|&rows| self.rows += u128::from(rows)).is_some()
    }
}
