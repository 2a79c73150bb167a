//! The visitor that only counts the rows of a walk.

use crate::tuned::Tree;
use crate::tuned::tails::{Builder, Packer, Tails};
use crate::tuned::walk::{Family, Run, Visitor};
use crate::word::Word;

/// A shelf knows its numbers of rows, so none need be stored.
struct Nothing;

impl<T> Packer<T> for Nothing {
    type Packed = ();

    fn add(&mut self, _: u8, _: &Run<T>) {}

    fn finish(&mut self) -> ((), usize) {
        ((), 0)
    }
}

pub(crate) struct Tally<'a, T> {
    tails: &'a Tails<()>,
    builder: Builder<'a, T, Nothing>,
    pub(crate) rows: u128,
}

impl<'a, T: Word> Tally<'a, T> {
    pub(crate) fn new(tree: &'a Tree<T>, tails: &'a Tails<()>) -> Self {
        Self { tails, builder: Builder::new(tree, Nothing), rows: 0 }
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
        self.tails.level()
    }

    #[inline(always)]
    fn tails(&mut self, family: &Family<T>) -> u64 {
        let Some(excerpt) = self.tails.get(family, u64::MAX, &mut self.builder) else { return 0 };
        self.rows += excerpt.rows().len() as u128;
        excerpt.siblings() as u64
    }
}
