//! Walks on the calling thread: the iterator, and what counting and ranking need of a walk.

use std::collections::VecDeque;

use rug::Integer;

use crate::run::tally::Tally;
use crate::slice::Span;
use crate::tuned::cursor::Cursor;
use crate::tuned::depth::Depth;
use crate::tuned::tails::Tails;
use crate::tuned::walk::{Run, Visitor};
use crate::tuned::{Tree, table_cost};
use crate::word::{Flex, integers};
use crate::{DEFAULT_MEMORY, Problem, Slice};

/// The iterator of [`Problem::factorizations`].
pub struct Factorizations {
    problem: Problem,
    tree: Option<Tree<Flex>>,
    /// Where the walk goes on.
    next: Option<Vec<Flex>>,
    /// Steps to take before building tables; `None` once they are built.
    patience: Option<u64>,
    ready: Picker<std::ops::RangeFrom<u128>>,
    batch: usize,
}

impl Problem {
    /// Every factorization, in descending lexicographic order.
    ///
    /// Each row is allocated. For many rows, [`Problem::search`] is far faster.
    ///
    /// ```
    /// # use factorset_core::Problem;
    /// let rows: Vec<_> = Problem::new(18, [6, 9, 20])?.factorizations().collect();
    /// assert_eq!(rows, [[3, 0, 0], [0, 2, 0]]);
    /// # Ok::<(), factorset_core::Error>(())
    /// ```
    pub fn factorizations(&self) -> Factorizations {
        let mut ready = Picker::new(0..);
        ready.rows.extend(self.only_row());
        let patience = Some(table_cost(self, DEFAULT_MEMORY / 4) + 4096);
        Factorizations {
            problem: self.clone(),
            tree: Tree::new(self, None, 0),
            next: Some(Vec::new()),
            patience,
            ready,
            batch: 1,
        }
    }

    /// The row of a problem with one generator, which has no tree.
    fn only_row(&self) -> Option<Vec<Integer>> {
        self.reduced().filter(|problem| problem.dimension() == 1).map(|problem| vec![problem.element().clone()])
    }
}

impl Iterator for Factorizations {
    type Item = Vec<Integer>;

    fn next(&mut self) -> Option<Vec<Integer>> {
        const STEPS: u64 = 1 << 14;
        while self.ready.rows.is_empty() {
            let mut cursor = Cursor::new(self.tree.as_ref()?);
            cursor.seek(&Span { start: self.next.take()?, end: None });
            self.ready.most = self.batch;
            let mut steps = STEPS;
            cursor.walk(&mut self.ready, &mut steps);
            self.next = cursor.position().map(<[Flex]>::to_vec);
            self.batch = (self.batch * 2).min(1 + 4096 / self.problem.dimension());
            if let (Some(patience), Some(_)) = (self.patience, &self.next) {
                self.patience = patience.checked_sub(STEPS - steps);
                if self.patience.is_none() {
                    self.tree = Tree::new(&self.problem, None, DEFAULT_MEMORY / 4);
                }
            }
        }
        self.ready.rows.pop_front()
    }
}

/// Picks out the rows at some indices, which do not fall.
struct Picker<I: Iterator> {
    indices: std::iter::Peekable<I>,
    passed: u128,
    rows: VecDeque<Vec<Integer>>,
    /// The walk pauses at this many rows.
    most: usize,
    /// Whether every row is wanted, so that runs must be short.
    dense: bool,
}

impl<I: Iterator<Item = u128>> Picker<I> {
    fn new(indices: I) -> Self {
        let dense = indices.size_hint().1.is_none();
        Self { indices: indices.peekable(), passed: 0, rows: VecDeque::new(), most: 0, dense }
    }
}

impl<I: Iterator<Item = u128>> Visitor<Flex> for Picker<I> {
    fn room(&self) -> u64 {
        let wanted = self.most.saturating_sub(self.rows.len()) as u64;
        if self.dense || wanted == 0 { wanted } else { 1 << 48 }
    }

    fn run(&mut self, run: &Run<Flex>) {
        let end = self.passed + u128::from(run.rows);
        while let Some(index) = self.indices.next_if(|&index| index < end) {
            let mut row = integers(run.prefix);
            let [x, y, stride, weight] =
                [run.x, run.y, &run.rung.stride, &run.rung.weight].map(crate::word::Arithmetic::integer);
            row.extend([x - stride * (index - self.passed), y + weight * (index - self.passed)]);
            self.rows.push_back(row);
        }
        self.passed = end;
    }
}

/// Counts and picks rows by walking. How far it gets in a number of steps depends only on the
/// problem and the memory, never on the machine.
pub(crate) struct Walker {
    tree: Option<Tree<Flex>>,
    only_row: Option<Vec<Integer>>,
}

impl Walker {
    pub(crate) fn new(problem: &Problem, memory: usize) -> Self {
        Self { tree: Tree::new(problem, None, memory), only_row: problem.only_row() }
    }

    /// The rows of `slice`, unless that takes more than `steps` steps.
    pub(crate) fn count(&self, slice: &Slice, mut steps: u64) -> Option<u128> {
        let (Some(tree), Some(span)) = (&self.tree, slice.span()) else {
            return Some((self.only_row.is_some() && !slice.is_empty()).into());
        };
        let (mut cursor, tails) = (Cursor::new(tree), Tails::new(Depth::NONE, 0));
        let mut tally = Tally::new(tree, &tails);
        cursor.seek(&span);
        cursor.walk(&mut tally, &mut steps);
        cursor.position().is_none().then_some(tally.rows)
    }

    /// The rows at `indices`, which are sorted and in range, from one walk.
    pub(crate) fn pick(&self, indices: &[u128]) -> Vec<Vec<Integer>> {
        let Some(tree) = &self.tree else { return indices.iter().filter_map(|_| self.only_row.clone()).collect() };
        let mut picker = Picker { most: indices.len(), ..Picker::new(indices.iter().copied()) };
        let mut cursor = Cursor::new(tree);
        cursor.seek(&Span { start: Vec::new(), end: None });
        cursor.walk(&mut picker, &mut { u64::MAX });
        picker.rows.into()
    }
}
