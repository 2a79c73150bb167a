//! A device's queue as a worker, and the check that it agrees with the CPU.

use std::sync::atomic::AtomicBool;

use super::consumer::Consumer;
use super::cpu::{Plan, Portion};
use super::{Job, Part, Stint, Worker, add_lengths};
use crate::device::{Harvest, Queue, Task};
use crate::word::integers;
use crate::{Position, Slice, shard};

pub(super) struct DeviceWorker<'a> {
    task: &'a Task,
    queue: Box<dyn Queue>,
    /// Encodes rows, which the device has already filtered.
    consumer: Consumer<'a, u64>,
}

impl<'a> DeviceWorker<'a> {
    pub(super) fn new(job: &Job<'a>, task: &'a Task, queue: Box<dyn Queue>) -> Self {
        Self { task, queue, consumer: Consumer::new(&Job { predicate: None, ..*job }) }
    }
}

impl Worker for DeviceWorker<'_> {
    fn appetite(&self) -> f64 {
        self.queue.appetite()
    }

    fn is_thread(&self) -> bool {
        false
    }

    fn run(&mut self, slice: &Slice, part: &mut Part, stop: &AtomicBool) -> Result<Stint, String> {
        let Some(span) = slice.span() else { return Ok(Stint { rest: None, load: 0.0 }) };
        let outcome = self.queue.run(self.task, span, stop)?;
        match outcome.harvest {
            Harvest::Count(rows) => part.rows = rows,
            Harvest::Lengths(lengths) => {
                part.rows = lengths.iter().map(|&(_, rows)| rows).sum();
                part.lengths = lengths.into_iter().map(|(length, rows)| (length.into(), rows)).collect();
            }
            Harvest::Rows(cells) => {
                check_rows(self.task, &cells)?;
                self.consumer.begin(part);
                cells.chunks_exact(self.task.generators.len()).for_each(|row| self.consumer.push(row));
                self.consumer.finish(part);
            }
        }
        Ok(Stint { rest: outcome.rest.map(|prefix| Position::Before(integers(&prefix))), load: outcome.load })
    }
}

/// Rows cost little to verify next to their transfer, so none that a failing card spoiled gets out.
fn check_rows(task: &Task, cells: &[u64]) -> Result<(), String> {
    let rows = cells.chunks_exact(task.generators.len());
    let term = |(&a, &g): (&u64, &u64)| u128::from(a) * u128::from(g);
    let sum = |row: &[u64]| row.iter().zip(&task.generators).map(term).fold(0, u128::saturating_add);
    if rows.clone().all(|row| sum(row) == u128::from(task.element))
        && rows.is_sorted_by(|earlier, later| earlier > later)
    {
        return Ok(());
    }
    Err("it returned rows that are not factorizations in order".to_owned())
}

/// Has the device redo two small slices after the CPU, one at the start and one in the middle.
pub(super) fn self_check(job: &Job, device: &mut dyn Worker) -> Result<(), String> {
    let plan = Plan::<u64>::new(job, 0, 1);
    let mut cpu = plan.worker(Portion { steps: 256, rows: 256, bytes: 2048 });
    let never = AtomicBool::new(false);
    for start in [Position::START, shard::by_volume(job.problem, 1, 2)] {
        let mut slice = Slice { start, end: Position::End };
        let mut expected = Part::default();
        slice.end = cpu.run(&slice, &mut expected, &never)?.rest.unwrap_or(Position::End);
        let (mut found, mut bytes) = (Part::default(), Vec::new());
        while !slice.is_empty() && found.first.is_none() {
            let mut part = Part::default();
            let rest = device.run(&slice, &mut part, &never)?.rest.unwrap_or(Position::End);
            if rest <= slice.start {
                return Err("its kernel made no progress in the self-check".to_owned());
            }
            (slice.start, found.first) = (rest, part.first);
            found.rows += part.rows;
            bytes.extend_from_slice(part.bytes.as_slice());
            add_lengths(&mut found.lengths, &part.lengths);
        }
        if (found.rows, &bytes[..], found.first, found.lengths)
            != (expected.rows, expected.bytes.as_slice(), expected.first, expected.lengths)
        {
            return Err("its kernel disagrees with the CPU in the self-check".to_owned());
        }
    }
    Ok(())
}
