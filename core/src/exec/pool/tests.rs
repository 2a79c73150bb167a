//! The pool under workers that stall, dawdle and stop short. The rows are the numbers from `ROWS` down to 1.

use std::ops::ControlFlow;
use std::sync::atomic::AtomicUsize;
use std::thread;

use super::*;
use crate::{Integer, Layout};

const ROWS: u64 = 3000;

fn before(row: u64) -> Position {
    Position::Before(vec![row.into()])
}

fn row_after(position: &Position) -> u64 {
    position.prefix().unwrap()[0].to_u64().unwrap()
}

struct Tens;

impl Cutter for Tens {
    fn cut(&self, slice: &Slice, _: f64, _: bool, _: usize) -> (Option<Position>, f64) {
        (row_after(&slice.start).checked_sub(10).map(before), 10.0)
    }
}

/// `pace` is called for each slice, and says how many of its rows to make at most.
struct Paced<F>(F);

impl<F: FnMut() -> usize + Send> Worker for Paced<F> {
    fn target_work(&self) -> f64 {
        10.0
    }

    fn run(
        &mut self,
        slice: &Slice,
        result: &mut SliceResult,
        _: crate::exec::job::Stop,
    ) -> Result<SliceOutcome, String> {
        let mut rows = (row_after(&slice.end) + 1..=row_after(&slice.start)).rev();
        for row in rows.by_ref().take(self.0()) {
            Layout::Spaces.syntax().row(&mut result.bytes, [row].iter());
        }
        Ok(SliceOutcome { rest: rows.next().map(before), load: 1.0 })
    }
}

/// Runs `workers` on a pool, and checks that every row is delivered once and in order.
fn check(repeat: bool, workers: impl FnOnce(&Pool)) {
    let mut text = Vec::new();
    let mut sink = |result: &mut SliceResult, _: &Position, _| {
        text.extend_from_slice(result.bytes.as_slice());
        ControlFlow::Continue(())
    };
    let options = PoolOptions { backlog: 2500, repeat };
    workers(&Pool::new(Slice { start: before(ROWS), end: before(0) }, &Tens, options, &Cancel::default(), &mut sink));
    assert!(text == (1..=ROWS).rev().flat_map(|row| Layout::Spaces.encode(&[Integer::from(row)])).collect::<Vec<_>>());
}

fn work(pool: &Pool, pace: impl FnMut() -> usize + Send) {
    pool.work(&mut Paced(pace), 0, &AtomicBool::new(false)).unwrap();
}

#[test]
fn a_thread_that_stalls_holds_up_no_other() {
    check(true, |pool| {
        let (stalled, has_stalled) = std::sync::mpsc::channel();
        thread::scope(|scope| {
            scope.spawn(move || {
                work(pool, move || {
                    stalled.send(()).unwrap();
                    assert!(pool.left_after(Duration::from_secs(60)).is_none(), "the other thread waited");
                    10
                });
            });
            has_stalled.recv().unwrap();
            work(pool, || 10);
        });
    });
}

#[test]
fn rows_come_once_however_threads_race_and_are_made_once_unless_repeats_are_allowed() {
    for (seed, repeat) in (0..12).zip([true, true, false].into_iter().cycle()) {
        let made = AtomicUsize::new(0);
        let racer = |pool: &Pool, mut state: u64| {
            work(pool, || {
                state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                if state >> 60 == 0 {
                    thread::sleep(Duration::from_micros(state >> 40 & 511));
                }
                made.fetch_add(1, Ordering::Relaxed);
                if repeat { (state >> 32) as usize % 14 } else { 10 }
            });
        };
        check(repeat, |pool| {
            thread::scope(|scope| {
                (0..2 + seed % 4).for_each(|index| drop(scope.spawn(move || racer(pool, 8 * seed + index))))
            });
        });
        assert!(repeat || made.into_inner() == ROWS as usize / 10);
    }
}
