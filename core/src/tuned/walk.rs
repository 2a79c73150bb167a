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

/// Consecutive siblings. The first is `prefix` and leaves `remainder`; each next has a last coefficient `stride` lower.
pub(crate) struct Family<'a, T> {
    pub(crate) prefix: &'a [T],
    /// `prefix[..changed]` is as the visitor last saw it.
    pub(crate) changed: usize,
    pub(crate) remainder: &'a T,
    pub(crate) stride: &'a T,
    /// At least 1.
    pub(crate) size: u64,
}

/// Takes the rows of a walk, in order.
pub(crate) trait Visitor<T> {
    /// The most rows that the next run may have. Zero pauses the walk.
    fn room(&self) -> u64;

    fn run(&mut self, run: &Run<T>);

    /// The length of the prefixes that [`Self::tails`] is offered, or 0 for none.
    fn tail_level(&self) -> usize {
        0
    }

    /// Takes from a table every row under the first few of `family`, and says how many those are.
    /// With 0, the first is walked.
    fn tails(&mut self, _family: &Family<T>) -> u64 {
        0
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
            let (fenced, tabled) = (self.guard.is_some(), level + 1 == tail_level);
            if (fenced && !self.admit(tabled)) || (tabled && self.offer(visitor)) {
                continue;
            }
            // With no bound and no fence to watch, dead siblings can go by in a tight loop.
            if !fenced && self.edge <= level {
                self.sift(steps);
            }
            if fenced || self.admit(false) {
                self.descend();
            }
        }
    }

    /// Offers the tails of the nodes from this one on, and moves past those taken, if any.
    #[inline(always)]
    fn offer(&mut self, visitor: &mut impl Visitor<T>) -> bool {
        let (level, size) = (self.level, self.run_length(u64::MAX));
        let (remainder, stride) = (&self.rest[level], &self.tree.ladder.rungs[level].stride);
        let family = Family { prefix: &self.a[..=level], changed: self.changed, remainder, stride, size };
        let taken = if size > 0 { visitor.tails(&family) } else { 0 };
        if taken > 0 {
            self.changed = level;
            self.skip(taken);
        }
        taken > 0
    }
}
