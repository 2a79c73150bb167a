//! Small sets whose generators come in an order that makes the walk long, such as a small generator
//! before huge ones. They are listed in the best order, and then sorted.

use rug::Integer;

use super::consumer::Consumer;
use super::{Job, Part, Sink};
use crate::count::cost::walk_nodes;
use crate::rows::Walker;
use crate::word::{Word, words};
use crate::{Position, Problem, Slice};

/// The most steps to spend on the other order. The given one must need a hundred times as many as that does.
const MOST_STEPS: f64 = 1e7;

/// Every row in listing order, if reordering pays and they fit `memory`.
pub(super) fn rows(problem: &Problem, memory: usize) -> Option<Vec<Vec<Integer>>> {
    let given = walk_nodes(problem.generators(), problem.element());
    if given < MOST_STEPS {
        return None;
    }
    let (best, order) = problem.descending();
    let steps = (given / 100.0).min(MOST_STEPS);
    if walk_nodes(best.generators(), best.element()) > steps {
        return None;
    }
    let count = Walker::new(&best, 0).count(&Slice::ALL, steps as u64)?;
    let row_bytes = problem.dimension() * (48 + problem.element().significant_bits() as usize / 8);
    // A set with nearly as many rows as the given order has nodes gains nothing.
    if count > (memory / row_bytes) as u128 || count as f64 > given / 100.0 {
        return None;
    }
    let restore = |row: Vec<Integer>| {
        let mut restored = vec![Integer::new(); row.len()];
        row.into_iter().zip(&order).for_each(|(a, &index)| restored[index] = a);
        restored
    };
    let mut rows: Vec<_> = best.factorizations().map(restore).collect();
    rows.sort_unstable_by(|one, other| other.cmp(one));
    Some(rows)
}

/// Consumes those of `rows` that lie in `slice`.
pub(super) fn deliver<T: Word>(job: &Job, rows: &[Vec<Integer>], slice: &Slice, maker: usize, sink: &mut Sink) {
    let index = |position: &Position| rows.partition_point(|row| Position::before_row(row) < *position);
    let mut left = &rows[index(&slice.start)..index(&slice.end)];
    let mut consumer = Consumer::<T>::new(job);
    loop {
        let (now, later) = left.split_at(left.len().min(1024));
        let mut part = Part::default();
        consumer.begin(&mut part);
        now.iter().for_each(|row| consumer.push(&words(row)));
        consumer.finish(&mut part);
        let next = later.first().map_or_else(|| slice.end.clone(), |row| Position::before_row(row));
        if sink(&mut part, &next, maker).is_break() || later.is_empty() {
            return;
        }
        left = later;
    }
}
