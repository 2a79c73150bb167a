//! The plan of a job in one integer type, and the CPU workers that follow it.

use std::sync::atomic::AtomicBool;

use super::consumer::Consumer;
use super::fill::{Columns, Filler};
use super::pool::Cutter;
use super::tally::Tally;
use super::{Aim, Job, Part, Stint, Worker};
use crate::encode::listing::Lister;
use crate::encode::tail::RowEnds;
use crate::reference::{Stream, split_work};
use crate::simd::vectorised;
use crate::slice::Span;
use crate::tuned::Tree;
use crate::tuned::cursor::Cursor;
use crate::tuned::depth::{Depth, Prices};
use crate::tuned::tails::Tails;
use crate::tuned::walk::Visitor;
use crate::word::Word;
use crate::{Algorithm, Layout, Position, Slice};

/// How much a slice should hold. A worker gives the rest back at twice as much.
#[derive(Clone, Copy)]
pub(super) struct Portion {
    pub(super) steps: u64,
    pub(super) rows: u64,
    pub(super) bytes: usize,
}

impl Portion {
    /// Tens of microseconds.
    pub(super) const SMALL: Self = Self { steps: 1 << 10, rows: 1 << 10, bytes: 8 << 10 };

    /// A fraction of a millisecond, in a buffer of few pages.
    pub(super) fn medium(bytes: usize) -> Self {
        Self { steps: 1 << 12, rows: 1 << 14, bytes: bytes.clamp(1 << 10, 32 << 10) }
    }

    /// About a millisecond, or as many bytes as stay in the cache until they are written.
    pub(super) fn full(bytes: usize) -> Self {
        Self { steps: 1 << 17, rows: 1 << 19, bytes: bytes.clamp(1 << 10, 896 << 10) }
    }
}

/// How rows get from the tuned walk to the part.
enum Route {
    Bytes(Layout, Tails<RowEnds>),
    Count(Tails<()>),
    Blocks(Tails<Columns>),
}

pub(super) struct Plan<'a, T> {
    job: Job<'a>,
    /// Cuts slices for every algorithm.
    pub(super) tree: Option<Tree<T>>,
    route: Route,
}

impl<'a, T: Word> Plan<'a, T> {
    /// Tables take at most `memory` bytes. With none, planning takes microseconds.
    pub(super) fn new(job: &Job<'a>, memory: usize, threads: usize) -> Self {
        let tuned = job.algorithm == Algorithm::Tuned;
        let bounds = job.predicate.filter(|_| tuned).map(|(predicate, _)| predicate.bounds());
        let mut tree = Tree::new(job.problem, bounds.as_ref(), memory / 3);
        tree.iter_mut().for_each(|tree| tree.gauge.focus(job.rows_wanted));
        let tabled = tree.as_ref().filter(|_| tuned && memory > 0);
        let memory = memory / 3 * 2;
        let depth =
            |prices| tabled.map_or(Depth::NONE, |tree| Depth::best(tree, prices, job.rows_wanted, memory, threads));
        let route = match (job.aim, job.predicate) {
            (Aim::Encode(layout), None) => {
                Route::Bytes(layout, Tails::new(depth(Prices::listing(layout.cell_bytes())), memory))
            }
            (Aim::Count, None) => Route::Count(Tails::new(depth(Prices::COUNT), memory)),
            _ => Route::Blocks(Tails::new(depth(Prices::BLOCKS), memory)),
        };
        Self { job: *job, tree, route }
    }

    pub(super) fn worker(&self, portion: Portion) -> Box<dyn Worker + '_> {
        let Some(tree) = self.tree.as_ref().filter(|_| self.job.algorithm == Algorithm::Tuned) else {
            return Box::new(Reference { job: self.job, portion, consumer: Consumer::<T>::new(&self.job) });
        };
        let cursor = Cursor::new(tree);
        match &self.route {
            Route::Bytes(layout, tails) => {
                Box::new(Tuned { cursor, portion, visitor: Lister::new(tree, layout.syntax(), tails) })
            }
            Route::Count(tails) => Box::new(Tuned { cursor, portion, visitor: Tally::new(tree, tails) }),
            Route::Blocks(tails) => {
                Box::new(Tuned { cursor, portion, visitor: Filler::new(tree, Consumer::new(&self.job), tails) })
            }
        }
    }
}

impl<T: Word> Cutter for Plan<'_, T> {
    fn cut(&self, slice: &Slice, work: f64, insist: bool) -> (Option<Position>, f64) {
        let (Some(tree), Some(span)) = (&self.tree, slice.span::<T>()) else { return (None, 0.0) };
        let mut cursor = Cursor::new(tree);
        cursor.seek(&span);
        let passed = cursor.travel(work, |level, remainder| match &self.route {
            Route::Bytes(_, tails) => tails.covers(level, remainder),
            Route::Count(tails) => tails.covers(level, remainder),
            Route::Blocks(tails) => tails.covers(level, remainder),
        });
        let fallback = if insist && cursor.position().is_none() { split_work(&span) } else { None };
        let cut = cursor.position().or(fallback.as_deref()).map(|prefix| Position::of_words(Some(prefix)));
        (cut, passed)
    }
}

/// A visitor that fills the part of a slice.
trait Producer<T>: Visitor<T> + Send {
    fn begin(&mut self, part: &mut Part, portion: Portion);
    /// Returns the share of the portion that was used.
    fn finish(&mut self, part: &mut Part, portion: Portion) -> f64;
}

impl<T: Word> Producer<T> for Lister<'_, T> {
    fn begin(&mut self, part: &mut Part, portion: Portion) {
        self.start(std::mem::take(&mut part.bytes), 2 * portion.bytes);
    }

    fn finish(&mut self, part: &mut Part, portion: Portion) -> f64 {
        (part.bytes, part.rows) = (std::mem::take(&mut self.out), self.rows.into());
        part.bytes.len() as f64 / portion.bytes as f64
    }
}

impl<T: Word> Producer<T> for Tally<'_, T> {
    fn begin(&mut self, _: &mut Part, _: Portion) {
        self.rows = 0;
    }

    fn finish(&mut self, part: &mut Part, _: Portion) -> f64 {
        part.rows = self.rows;
        0.0
    }
}

impl<T: Word> Producer<T> for Filler<'_, T> {
    fn begin(&mut self, part: &mut Part, portion: Portion) {
        self.consumer.begin(part);
        self.most = (2 * portion.rows, 2 * portion.bytes);
    }

    fn finish(&mut self, part: &mut Part, portion: Portion) -> f64 {
        self.consumer.finish(part);
        (self.consumer.seen as f64 / portion.rows as f64).max(part.bytes.len() as f64 / portion.bytes as f64)
    }
}

const FIRST_APPETITE: f64 = 4096.0;

fn stint<T: Word>(position: Option<&[T]>, steps_left: u64, portion: Portion, load: f64) -> Stint {
    let walked = 2.0 - steps_left as f64 / portion.steps as f64;
    Stint { rest: position.map(|prefix| Position::of_words(Some(prefix))), load: load.max(walked) }
}

struct Tuned<'a, T, V> {
    cursor: Cursor<'a, T>,
    portion: Portion,
    visitor: V,
}

impl<T: Word, V: Producer<T>> Worker for Tuned<'_, T, V> {
    fn appetite(&self) -> f64 {
        FIRST_APPETITE
    }

    fn run(&mut self, slice: &Slice, part: &mut Part, _: &AtomicBool) -> Result<Stint, String> {
        let mut steps = 2 * self.portion.steps;
        self.cursor.seek(&slice.span().unwrap_or(Span::EMPTY));
        self.visitor.begin(part, self.portion);
        if T::COST == 1.0 {
            vectorised(
                #[inline(always)]
                || self.cursor.walk(&mut self.visitor, &mut steps),
            );
        } else {
            self.cursor.walk(&mut self.visitor, &mut steps);
        }
        let load = self.visitor.finish(part, self.portion);
        Ok(stint(self.cursor.position(), steps, self.portion, load))
    }
}

struct Reference<'a, T> {
    job: Job<'a>,
    portion: Portion,
    consumer: Consumer<'a, T>,
}

impl<T: Word> Worker for Reference<'_, T> {
    fn appetite(&self) -> f64 {
        FIRST_APPETITE
    }

    fn run(&mut self, slice: &Slice, part: &mut Part, _: &AtomicBool) -> Result<Stint, String> {
        let modulo = self.job.algorithm == Algorithm::ReferenceModulo;
        let mut stream = Stream::new(self.job.problem, &slice.span().unwrap_or(Span::EMPTY), modulo);
        // The paper's step reads the whole candidate, so fewer steps take the same time in high dimensions.
        let portion = Portion {
            steps: (self.portion.steps / (1 + self.job.problem.dimension() as u64 / 16)).max(1),
            ..self.portion
        };
        let mut steps = 2 * portion.steps;
        self.consumer.begin(part);
        while !stream.end_of_stream && steps > 0 && self.consumer.part.bytes.len() < 2 * self.portion.bytes {
            if stream.was_valid {
                self.consumer.push(&stream.candidate);
            }
            stream.next_factorization(&mut steps);
        }
        self.consumer.finish(part);
        Ok(stint(stream.position(), steps, portion, part.bytes.len() as f64 / self.portion.bytes as f64))
    }
}

#[cfg(test)]
mod tests;
