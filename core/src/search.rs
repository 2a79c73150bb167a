//! Visiting the rows of a problem in parallel.

use std::any::Any;
use std::collections::BTreeMap;
use std::ops::ControlFlow;

use rug::Integer;

use crate::run::{self, Aim, Folded, Job, Part};
use crate::word::{Flex, Word};
use crate::{Block, Error, Layout, Position, Precision, Predicate, Problem, Result, Settings, Slice};

/// What [`Search::run`] makes of the rows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// Their number.
    Count,
    /// The first of them.
    First,
    /// How many there are of each length.
    Lengths,
    /// The rows as bytes.
    List {
        /// How each is written.
        layout: Layout,
        /// Rows to visit and drop first. [`Problem::skip`] passes many without visiting them.
        skip: u128,
        /// The most rows to hand on.
        limit: Option<u128>,
    },
}

/// The result of the next stretch of a search.
#[derive(Debug)]
#[non_exhaustive]
pub struct Batch<'a> {
    /// The rows that it adds.
    pub rows: u128,
    /// The rows that it drops for `skip`.
    pub skipped: u128,
    /// For [`Goal::List`], the rows.
    pub bytes: &'a [u8],
    /// For [`Goal::First`], the row, if it is in this batch.
    pub first: Option<&'a [Integer]>,
    /// For [`Goal::Lengths`], how many rows have each length.
    pub lengths: &'a BTreeMap<Integer, u128>,
    /// Where a later search would start in order to go on from here.
    pub next: &'a Position,
}

/// What really ran.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The precision; never `Auto`.
    pub precision: Precision,
    /// The CPU and each device that joined in.
    pub workers: Vec<Share>,
}

impl Report {
    /// The rows of the result.
    pub fn rows(&self) -> u128 {
        self.workers.iter().map(|share| share.rows).sum()
    }
}

/// The part that the CPU or one device had in a search.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Share {
    /// `cpu`, or the name of a device.
    pub name: String,
    /// Whether it is a device.
    pub device: bool,
    /// The rows of the result that it found.
    pub rows: u128,
}

/// A walk over a problem's rows, in descending lexicographic order, on a pool of workers.
///
/// ```
/// # use factorset_core::{Predicate, Problem};
/// let problem = Problem::new(60, [6, 9, 20])?;
/// assert_eq!(problem.search().count()?, 5);
///
/// let short = Predicate::parse("len < 9", &problem)?;
/// assert_eq!(problem.search().filter(&short).first()?.unwrap(), [4, 4, 0]);
/// # Ok::<(), factorset_core::Error>(())
/// ```
#[derive(Clone)]
#[must_use = "a search does nothing until it is run"]
pub struct Search<'a> {
    problem: &'a Problem,
    settings: Settings,
    slice: Slice,
    predicate: Option<&'a Predicate>,
}

impl Problem {
    /// A search of every row, with the default settings.
    pub fn search(&self) -> Search<'_> {
        Search { problem: self, settings: Settings::default(), slice: Slice::ALL, predicate: None }
    }
}

impl<'a> Search<'a> {
    /// Uses these settings.
    pub fn with(self, settings: &Settings) -> Self {
        Self { settings: settings.clone(), ..self }
    }

    /// Visits only this slice.
    pub fn within(self, slice: Slice) -> Self {
        Self { slice, ..self }
    }

    /// Keeps only the rows that `predicate` accepts. It replaces any earlier one.
    pub fn filter(self, predicate: impl Into<Option<&'a Predicate>>) -> Self {
        Self { predicate: predicate.into(), ..self }
    }

    /// Counts the rows by visiting them. With no predicate, [`Problem::count`] is far faster.
    pub fn count(&self) -> Result<u128> {
        Ok(self.run(Goal::Count, |_| ControlFlow::Continue(()))?.rows())
    }

    /// The first row in listing order.
    pub fn first(&self) -> Result<Option<Vec<Integer>>> {
        let mut first = None;
        self.run(Goal::First, |batch| {
            first = batch.first.map(<[Integer]>::to_vec);
            ControlFlow::Continue(())
        })?;
        Ok(first)
    }

    /// How many rows have each length. Fails if the lengths outgrow the memory budget.
    pub fn length_distribution(&self) -> Result<BTreeMap<Integer, u128>> {
        let mut all = BTreeMap::new();
        let most = (self.settings.memory / 400).max(1 << 16);
        self.run(Goal::Lengths, |batch| {
            run::add_lengths(&mut all, batch.lengths);
            if all.len() > most { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        if all.len() > most {
            return Err(Error::TooLarge(format!(
                "there are over {most} different lengths, more than the memory budget holds; raise --memory"
            )));
        }
        Ok(all)
    }

    /// Folds blocks of rows on CPU threads, in the integers `T`, and merges the results in listing order.
    ///
    /// ```
    /// # use factorset_core::{Block, Problem};
    /// let sixes = Problem::new(60, [6, 9, 20])?.search().fold(
    ///     || 0,
    ///     |sum, block: &Block<u32>| *sum += block.column(0).iter().sum::<u32>(),
    ///     |sum, later| *sum += later,
    /// )?;
    /// assert_eq!(sixes, 10 + 7 + 4 + 1);
    /// # Ok::<(), factorset_core::Error>(())
    /// ```
    pub fn fold<T: Word, A: Send + 'static>(
        &self,
        start: impl Fn() -> A + Sync,
        fold: impl Fn(&mut A, &Block<T>) + Sync,
        mut merge: impl FnMut(&mut A, A) + Send,
    ) -> Result<A> {
        let precision = match T::BITS {
            Some(bits) if self.problem.bits() > bits => {
                return Err(Error::TooLarge(format!(
                    "the element or a generator does not fit {bits} bits; fold in a wider type"
                )));
            }
            Some(32) => Precision::Bits32,
            Some(64) => Precision::Bits64,
            Some(_) => Precision::Bits128,
            None => Precision::Big,
        };
        let erased = |folded: &mut Folded, block: &dyn Any| {
            let folded = folded.get_or_insert_with(|| Box::new(start()));
            fold(folded.downcast_mut().expect("made by `start`"), block.downcast_ref().expect("the job runs in `T`"));
        };
        let mut total = start();
        self.drive(Aim::Fold(&erased), f64::INFINITY, precision, precision, &mut |part, _| {
            if let Some(folded) = part.folded.take() {
                merge(&mut total, *folded.downcast().expect("made by `start`"));
            }
            ControlFlow::Continue(())
        })?;
        Ok(total)
    }

    /// Hands `sink` the result in batches, in listing order, until it breaks or the goal is reached.
    /// Memory stays within the budget however slow the sink is.
    ///
    /// ```
    /// # use std::ops::ControlFlow;
    /// # use factorset_core::{Goal, Layout, Problem};
    /// let mut text = Vec::new();
    /// let goal = Goal::List { layout: Layout::Spaces, skip: 1, limit: Some(2) };
    /// Problem::new(60, [6, 9, 20])?.search().run(goal, |batch| {
    ///     text.extend_from_slice(batch.bytes);
    ///     ControlFlow::Continue(())
    /// })?;
    /// assert_eq!(text, b"7 2 0\n4 4 0\n");
    /// # Ok::<(), factorset_core::Error>(())
    /// ```
    pub fn run(&self, goal: Goal, mut sink: impl FnMut(Batch) -> ControlFlow<()> + Send) -> Result<Report> {
        let (aim, mut skip, mut limit) = match goal {
            Goal::Count => (Aim::Count, 0, u128::MAX),
            Goal::First => (Aim::First, 0, 1),
            Goal::Lengths => (Aim::Lengths, 0, u128::MAX),
            Goal::List { layout, skip, limit } => (Aim::Encode(layout), skip, limit.unwrap_or(u128::MAX)),
        };
        if matches!(aim, Aim::Encode(Layout::Binary)) && self.problem.coefficient_bound().significant_bits() > 64 {
            return Err(Error::TooLarge(
                "coefficients can pass 64 bits, which a binary layout cannot hold; use a text format".to_owned(),
            ));
        }
        let (asked, precision) = (self.settings.precision, self.settings.precision_for(self.problem));
        let wanted = if self.predicate.is_some() { f64::INFINITY } else { skip as f64 + limit as f64 };
        let dimension = self.problem.dimension();
        self.drive(aim, wanted, asked, precision, &mut |part, next| {
            let skipped = skip.min(part.rows);
            let rows = limit.min(part.rows - skipped);
            let mut bytes = part.bytes.as_slice();
            if let (Aim::Encode(layout), true) = (aim, rows < part.rows) {
                let offset = |bytes, row: u128| layout.offset(bytes, dimension, row as usize);
                bytes = if rows == 0 { &[] } else { &bytes[offset(bytes, skipped)..] };
                bytes = &bytes[..offset(bytes, rows)];
            }
            (skip, limit, part.rows) = (skip - skipped, limit - rows, rows);
            let next = if limit == 0 { &self.slice.end } else { next };
            sink(Batch { rows, skipped, bytes, first: part.first.as_deref(), lengths: &part.lengths, next })?;
            if limit == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })
    }

    fn drive(
        &self,
        aim: Aim,
        rows_wanted: f64,
        asked: Precision,
        precision: Precision,
        sink: &mut (dyn FnMut(&mut Part, &Position) -> ControlFlow<()> + Send),
    ) -> Result<Report> {
        self.slice.start.check(self.problem)?;
        self.slice.end.check(self.problem)?;
        let predicate = self.predicate.map(|predicate| Ok((predicate, predicate.bits(self.problem)?))).transpose()?;
        let job = Job { problem: self.problem, aim, algorithm: self.settings.algorithm, predicate, rows_wanted };
        let mut slice = self.slice.clone();
        if self.problem.reduced().is_none() {
            slice.start = Position::End;
        }
        let run = match precision {
            Precision::Bits32 => run::run::<u32>,
            Precision::Bits64 => run::run::<u64>,
            Precision::Bits128 => run::run::<u128>,
            _ if asked == Precision::Big => run::run::<Integer>,
            _ => run::run::<Flex>,
        };
        let mut rows = BTreeMap::<usize, u128>::new();
        let roster = run(&job, slice, precision, &self.settings, &mut |part, next, maker| {
            let flow = sink(part, next);
            *rows.entry(maker).or_default() += part.rows;
            flow
        });
        let share = |(maker, (name, device))| Share { name, device, rows: rows.get(&maker).copied().unwrap_or(0) };
        Ok(Report { precision, workers: roster.into_iter().enumerate().map(share).collect() })
    }
}
