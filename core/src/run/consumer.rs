//! The consumers of blocks: each filters a block and folds it into the part of its slice.

use std::collections::BTreeMap;

use super::{Aim, Job, Part};
use crate::block::Block;
use crate::predicate::Filter;
use crate::word::Word;

/// Lengths below this are tallied in an array.
const SHORT: u64 = 1 << 16;

pub(crate) struct Consumer<'a, T> {
    aim: Aim<'a>,
    filter: Option<Filter<'a>>,
    flags: Vec<bool>,
    pub(super) block: Block<T>,
    pub(super) part: Part,
    /// Rows seen, whether accepted or not.
    pub(super) seen: u64,
    sums: Vec<T>,
    short_lengths: Vec<u64>,
    long_lengths: BTreeMap<T, u64>,
}

impl<'a, T: Word> Consumer<'a, T> {
    pub(crate) fn new(job: &Job<'a>) -> Self {
        let d = job.problem.dimension();
        let wanted = match (job.aim, job.predicate) {
            (Aim::Count, Some((predicate, _))) => predicate.columns(),
            (aim, _) => vec![!matches!(aim, Aim::Count); d],
        };
        let row_bytes = (d * size_of::<T>() + job.problem.bits() as usize).max(32);
        let slow = job.predicate.map_or(0, |(_, bits)| bits as usize);
        Self {
            aim: job.aim,
            filter: job.predicate.map(|(predicate, bits)| Filter::new(predicate, bits)),
            flags: Vec::new(),
            block: Block::new(&wanted, ((256 << 10) / (row_bytes + slow)).clamp(4, 1024)),
            part: Part::default(),
            seen: 0,
            sums: Vec::new(),
            short_lengths: Vec::new(),
            long_lengths: BTreeMap::new(),
        }
    }

    /// Starts on a slice. The part goes back in [`Self::finish`].
    pub(crate) fn begin(&mut self, part: &mut Part) {
        self.part = std::mem::take(part);
        self.seen = 0;
    }

    pub(crate) fn push(&mut self, row: &[T]) {
        self.block.push(row);
        if self.block.len >= self.block.capacity {
            self.flush();
        }
    }

    /// Consumes the block and empties it.
    #[inline(never)]
    pub(super) fn flush(&mut self) {
        self.seen += self.block.len as u64;
        if let Some(filter) = &mut self.filter {
            filter.test(&self.block, &mut self.flags);
            match self.aim {
                Aim::Count => self.block.len = self.flags.iter().map(|&flag| u16::from(flag)).sum::<u16>().into(),
                _ => self.block.retain(&self.flags),
            }
        }
        let (block, part) = (&self.block, &mut self.part);
        part.rows += block.len as u128;
        match self.aim {
            _ if block.is_empty() => {}
            Aim::Count => {}
            Aim::First => {
                part.first.get_or_insert_with(|| block.row(0).map(T::integer).collect());
                part.rows = 1;
            }
            Aim::Lengths => self.tally_lengths(),
            Aim::Encode(layout) => {
                let syntax = layout.syntax();
                (0..block.len).for_each(|row| syntax.row(&mut part.bytes, block.row(row)));
            }
            Aim::Fold(fold) => fold(&mut part.folded, block),
        }
        self.block.len = 0;
    }

    fn tally_lengths(&mut self) {
        self.sums.resize(self.block.capacity, T::default());
        let sums = &mut self.sums[..self.block.len];
        sums.clone_from_slice(self.block.column(0));
        for index in 1..self.block.columns.len() {
            sums.iter_mut().zip(self.block.column(index)).for_each(|(sum, a)| *sum += a);
        }
        for sum in sums {
            if let Some(length) = sum.small().filter(|&length| length < SHORT) {
                if self.short_lengths.len() <= length as usize {
                    self.short_lengths.resize(length as usize + 1, 0);
                }
                self.short_lengths[length as usize] += 1;
            } else if let Some(count) = self.long_lengths.get_mut(sum) {
                *count += 1;
            } else {
                self.long_lengths.insert(sum.clone(), 1);
            }
        }
    }

    pub(crate) fn finish(&mut self, part: &mut Part) {
        self.flush();
        let short = self.short_lengths.drain(..).enumerate().filter(|&(_, count)| count > 0);
        let long = std::mem::take(&mut self.long_lengths).into_iter().map(|(length, count)| (length.integer(), count));
        let all = short.map(|(length, count)| (length.into(), count)).chain(long);
        self.part.lengths.extend(all.map(|(length, count)| (length, count.into())));
        *part = std::mem::take(&mut self.part);
    }
}
