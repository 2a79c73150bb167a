//! The walk: every row of a slice, handed to a visitor in runs and in stored tails.

use super::cursor::Cursor;
use super::ladder::Rung;
use crate::word::Word;

/// Rows that share all but their last two coefficients:
/// `prefix, x - k * rung.stride, y + k * rung.weight` for `k` in `0..rows`.
pub(crate) struct Run<'a, T> {
    pub(crate) prefix: &'a [T],
    /// `prefix[..changed]` is as the visitor last saw it.
    pub(crate) changed: usize,
    pub(crate) x: &'a T,
    pub(crate) y: &'a T,
    pub(crate) rung: &'a Rung<T>,
    pub(crate) rows: u64,
}

impl<T: Word> Run<'_, T> {
    /// Calls `each` with the last two coefficients of every row. `pair` is scratch space.
    #[inline(always)]
    pub(crate) fn for_each(&self, pair: &mut [T; 2], mut each: impl FnMut(&T, &T)) {
        let [x, y] = pair;
        x.clone_from(self.x);
        y.clone_from(self.y);
        for row in 0..self.rows {
            if row > 0 {
                *x -= &self.rung.stride;
                *y += &self.rung.weight;
            }
            each(x, y);
        }
    }
}

/// Takes the rows of a walk, in order.
pub(crate) trait Visitor<T> {
    /// The most rows that the next run may have. Zero pauses the walk.
    fn room(&self) -> u64;

    fn run(&mut self, run: &Run<T>);

    /// The length of the prefixes that [`Self::tail`] is offered, or 0 for none.
    fn tail_level(&self) -> usize {
        0
    }

    /// Takes every row under `prefix` from a table, or returns false to have them walked.
    fn tail(&mut self, _prefix: &[T], _changed: usize, _remainder: &T) -> bool {
        false
    }
}

impl<T: Word> Cursor<'_, T> {
    /// Walks until the slice ends, the visitor is full, or `steps` runs out.
    #[inline(always)]
    pub(crate) fn walk(&mut self, visitor: &mut impl Visitor<T>, steps: &mut u64) {
        let last = self.a.len() - 1;
        let tail_level = visitor.tail_level();
        while !self.done && *steps > 0 && visitor.room() > 0 {
            *steps -= 1;
            let level = self.level;
            if level == last {
                if self.admit(true) {
                    let rows = self.run_length(visitor.room());
                    let rung = &self.tree.ladder.rungs[last];
                    let (x, y) = (&self.a[last], &self.rest[last]);
                    visitor.run(&Run { prefix: &self.a[..last], changed: self.changed, x, y, rung, rows });
                    self.changed = last;
                    self.skip(rows);
                }
                continue;
            }
            // With no bound and no fence to watch, siblings can go by in tight loops.
            let free = self.edge <= level && self.guard.is_none();
            if free {
                self.sift(steps);
            }
            if !self.admit(false) {
                continue;
            }
            if level + 1 == tail_level && self.is_whole() && self.take_tails(visitor, steps, free) {
                self.advance();
            } else {
                self.descend();
            }
        }
    }

    /// Offers the node, and if `free` its later siblings, as tails.
    /// Returns whether the node that the cursor stops at was taken.
    #[inline(always)]
    fn take_tails(&mut self, visitor: &mut impl Visitor<T>, steps: &mut u64, free: bool) -> bool {
        let level = self.level;
        let rung = &self.tree.ladder.rungs[level];
        let (prefix, rest) = (&mut self.a[..=level], &mut self.rest[level]);
        let mut left = *steps;
        let taken = loop {
            if !visitor.tail(prefix, self.changed, rest) {
                break false;
            }
            self.changed = level;
            if !free || prefix[level] < rung.stride || left == 0 || visitor.room() == 0 {
                break true;
            }
            left -= 1;
            prefix[level] -= &rung.stride;
            *rest += &rung.weight;
        };
        *steps = left;
        taken
    }
}
