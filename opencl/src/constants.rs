//! A task's numbers, in the order that the kernels read them. The head of each `.cl` file gives it.

use factorset_core::device::Task;
use factorset_core::{Algorithm, Integer};

/// The fences that a level has room for in `tuned.cl`.
const FENCES: usize = 6;

pub(crate) struct Constants {
    pub(crate) words: Vec<u64>,
    pub(crate) fences: Vec<i64>,
    pub(crate) sieves: Vec<u64>,
}

/// The least and the greatest length that a row can have.
pub(crate) fn length_range(task: &Task) -> (u64, u64) {
    let over = |g: Option<&u64>| g.map_or(0, |g| task.element / g);
    (over(task.generators.iter().max()), over(task.generators.iter().min()))
}

/// For each level, the fences that fit a `long`. Leaving one out only prunes less.
pub(crate) fn fences(task: &Task) -> impl Iterator<Item = Vec<[i64; 5]>> {
    task.fences().iter().map(|level| {
        let fitting = level.iter().filter(|fence| fence.bits < 64).take(FENCES);
        let narrow = Integer::to_i64_wrapping;
        fitting
            .map(|fence| {
                [
                    narrow(&fence.coefficient),
                    narrow(&fence.rest),
                    narrow(&fence.length),
                    narrow(&fence.limit),
                    (fence.slope >= 0).into(),
                ]
            })
            .collect()
    })
}

impl Constants {
    /// No list is empty, since a buffer cannot be.
    pub(crate) fn new(task: &Task) -> Self {
        let top = u64::MAX >> (64 - task.bits);
        let mut constants =
            Self { words: vec![task.element, length_range(task).0], fences: Vec::new(), sieves: vec![0] };
        if task.algorithm == Algorithm::Tuned {
            constants.words[0] = task.root();
            for (rung, sieve) in task.rungs().iter().zip(task.sieves()) {
                let scaled = ((u128::from(rung.inverse) << task.bits) / u128::from(rung.weight)) as u64;
                let (start, size) = (constants.sieves.len() as u64, sieve.least.len() as u64);
                let open_from = if size == 0 { 0 } else { sieve.open_from };
                constants.words.extend([rung.weight, top / rung.weight, rung.stride, rung.inverse, scaled]);
                constants.words.extend([open_from, start, size, top / size.max(1)]);
                constants.sieves.extend(sieve.least.iter().map(|&least| least.min(top)));
            }
        } else {
            constants.words.push(task.rungs().last().map_or(1, |rung| rung.stride));
            constants.words.extend(task.generators.iter().flat_map(|&g| [g, top / g]));
        }
        for mut level in fences(task) {
            constants.fences.push(level.len() as i64);
            level.resize(FENCES, [0; 5]);
            constants.fences.extend(level.concat());
        }
        constants.fences.push(0);
        constants
    }
}
