//! Running a search: slices go from a pool to workers, and their results come back in order.

mod consumer;
mod cpu;
mod crew;
mod fill;
mod pool;
mod remote;
mod reorder;
pub(crate) mod tally;

use std::any::Any;
use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;

use rug::Integer;

use crate::encode::Layout;
use crate::encode::bytes::Bytes;
use crate::{Algorithm, Position, Predicate, Problem, Slice};
pub(crate) use crew::run;

/// A caller's accumulator, with its type erased so that the pool is compiled once.
pub(crate) type Folded = Option<Box<dyn Any + Send>>;

/// What is made of the rows.
#[derive(Clone, Copy)]
pub(crate) enum Aim<'a> {
    Count,
    First,
    Lengths,
    Encode(Layout),
    /// Takes the accumulator and a `Block` of the job's own integers.
    Fold(&'a (dyn Fn(&mut Folded, &dyn Any) + Sync)),
}

/// A search, less the settings that only say who runs it.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) aim: Aim<'a>,
    pub(crate) algorithm: Algorithm,
    /// With the bits that its values need.
    pub(crate) predicate: Option<(&'a Predicate, u32)>,
    /// The rows after which the caller will stop.
    pub(crate) rows_wanted: f64,
}

/// The result of one slice.
#[derive(Default)]
pub(crate) struct Part {
    /// The rows that the predicate accepted.
    pub(crate) rows: u128,
    pub(crate) bytes: Bytes,
    pub(crate) first: Option<Vec<Integer>>,
    pub(crate) lengths: BTreeMap<Integer, u128>,
    pub(crate) folded: Folded,
}

impl Part {
    /// The memory that it holds while it waits its turn. An accumulator's is a guess.
    fn weight(&self) -> usize {
        512 + self.bytes.capacity() + self.lengths.len() * 80 + usize::from(self.folded.is_some()) * (256 << 10)
    }
}

/// Adds the rows of each length in `more` to those in `all`.
pub(crate) fn add_lengths(all: &mut BTreeMap<Integer, u128>, more: &BTreeMap<Integer, u128>) {
    more.iter().for_each(|(length, rows)| *all.entry(length.clone()).or_default() += rows);
}

/// How far a worker got with a slice.
pub(crate) struct Stint {
    /// Where it stopped, if that is before the end of the slice.
    pub(crate) rest: Option<Position>,
    /// The work done, as a share of what the worker likes a slice to hold.
    pub(crate) load: f64,
}

/// A CPU thread or a queue of a device.
pub(crate) trait Worker: Send {
    /// The work, in rows, to ask for first.
    fn appetite(&self) -> f64;

    /// Whether it is a CPU thread, whose slices take a millisecond or so.
    fn is_thread(&self) -> bool {
        true
    }

    /// Works on `slice` for a bounded time and with bounded memory. `part` starts empty.
    fn run(&mut self, slice: &Slice, part: &mut Part, stop: &AtomicBool) -> Result<Stint, String>;
}

/// Takes each part in order, with the position after it and the index of whoever made it.
pub(crate) type Sink<'a> = dyn FnMut(&mut Part, &Position, usize) -> ControlFlow<()> + Send + 'a;
