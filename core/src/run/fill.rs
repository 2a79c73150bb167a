//! The visitor that turns a walk into blocks.

use super::consumer::Consumer;
use crate::block::LANES;
use crate::tuned::Tree;
use crate::tuned::tails::{Builder, Tails};
use crate::tuned::walk::{Run, Visitor};
use crate::word::Word;

/// A tail table's entry for blocks: the columns one after the other, padded by a vector.
pub(super) struct ColumnTail {
    cells: Box<[u32]>,
    rows: usize,
}

impl ColumnTail {
    fn new(cells: &[u32], width: usize) -> Self {
        let columns = (0..width).flat_map(|column| cells.iter().skip(column).step_by(width).copied());
        Self { cells: columns.chain([0; LANES]).collect(), rows: cells.len() / width }
    }
}

pub(super) struct Filler<'a, T> {
    pub(super) consumer: Consumer<'a, T>,
    tails: &'a Tails<ColumnTail>,
    builder: Builder<'a, T>,
    /// The walk pauses at this many rows seen, or this many bytes of output.
    pub(super) most: (u64, usize),
}

impl<'a, T: Word> Filler<'a, T> {
    pub(super) fn new(tree: &'a Tree<T>, consumer: Consumer<'a, T>, tails: &'a Tails<ColumnTail>) -> Self {
        Self { consumer, tails, builder: Builder::new(tree), most: (0, 0) }
    }

    #[inline(always)]
    fn grow(&mut self, rows: usize) {
        self.consumer.block.len += rows;
        if self.consumer.block.len == self.consumer.block.capacity {
            self.consumer.flush();
        }
    }
}

/// Sets the first `rows` cells. Machine words go in whole vectors, and so may set some more.
#[inline(always)]
fn set<T: Word>(column: &mut [T], rows: usize, mut cell: impl FnMut(&mut [T], usize)) {
    if T::BITS.is_some() {
        (0..rows).step_by(LANES).for_each(|at| cell(&mut column[at..at + LANES], at));
    } else {
        cell(&mut column[..rows], 0);
    }
}

#[inline(always)]
fn repeat<T: Word>(column: &mut [T], rows: usize, value: &T) {
    set(column, rows, |cells, _| cells.iter_mut().for_each(|cell| cell.clone_from(value)));
}

impl<T: Word> Visitor<T> for Filler<'_, T> {
    #[inline(always)]
    fn room(&self) -> u64 {
        let Consumer { block, part, seen, .. } = &self.consumer;
        let open = *seen < self.most.0 && part.bytes.len() < self.most.1 && part.first.is_none();
        if open { (block.capacity - block.len) as u64 } else { 0 }
    }

    #[inline(always)]
    fn run(&mut self, run: &Run<T>) {
        let (block, rows) = (&mut self.consumer.block, run.rows as usize);
        for &index in &block.kept {
            let column = &mut block.columns[index][block.len..];
            match index.checked_sub(run.prefix.len()) {
                None => repeat(column, rows, &run.prefix[index]),
                Some(0) => T::progression(&mut column[..rows], run.x, &run.rung.stride, false),
                Some(_) => T::progression(&mut column[..rows], run.y, &run.rung.weight, true),
            }
        }
        self.grow(rows);
    }

    fn tail_level(&self) -> usize {
        self.tails.level
    }

    #[inline(always)]
    fn tail(&mut self, prefix: &[T], _: usize, remainder: &T) -> bool {
        let Some(tail) = self.tails.get(remainder, &mut self.builder, ColumnTail::new) else { return false };
        let mut done = 0;
        while done < tail.rows {
            let block = &mut self.consumer.block;
            let rows = (tail.rows - done).min(block.capacity - block.len);
            for &index in &block.kept {
                let column = &mut block.columns[index][block.len..];
                match index.checked_sub(prefix.len()) {
                    None => repeat(column, rows, &prefix[index]),
                    Some(own) => set(column, rows, |cells, at| {
                        let source = &tail.cells[own * tail.rows + done + at..][..cells.len()];
                        cells.iter_mut().zip(source).for_each(|(cell, &value)| cell.set_u64(value.into()));
                    }),
                }
            }
            done += rows;
            self.grow(rows);
        }
        true
    }
}
