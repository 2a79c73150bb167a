//! The pool: it cuts slices off the front of what is left, and hands their results on in order.
//!
//! Every row is at all times in exactly one place: in a pending slice, in one that workers hold, in a
//! waiting part, or before the frontier. There is no writer thread: workers deliver between slices, and
//! each its own bytes where it can, so that they leave from the cache of the core that made them.
//!
//! A thread that loses its core would hold up all the others. So a second may take the slice that it
//! holds; the first to finish takes that slice from both, and the other's part is dropped.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::{Part, Sink, Stint, Worker};
use crate::encode::bytes::Bytes;
use crate::{Position, Slice};

#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// Once this much weight waits, only the slice at the frontier is handed out.
    pub(super) window: usize,
    /// Whether two threads may work on one slice. A caller's closure must see each row once.
    pub(super) repeat: bool,
}

pub(super) trait Cutter: Sync {
    /// A position inside `slice` after about `work` rows of work, unless the slice holds no more
    /// than that; and the work before it. With `insist`, the slice is known to be long.
    fn cut(&self, slice: &Slice, work: f64, insist: bool) -> (Option<Position>, f64);
}

struct Pending {
    end: Position,
    /// A worker could not finish the slice that this is the rest of.
    overran: bool,
}

struct Waiting {
    end: Position,
    part: Part,
    maker: usize,
    seat: usize,
}

/// What the pool keeps for one worker.
struct Seat {
    /// Spare buffers. One that changed cores would have to change caches too.
    buffers: Vec<Bytes>,
    is_thread: bool,
    /// Its work, until it or another has done that.
    slice: Option<Arc<Slice>>,
}

impl Seat {
    /// The work of a CPU thread, which should be back in a moment.
    fn brief_work(&self) -> Option<&Arc<Slice>> {
        self.slice.as_ref().filter(|_| self.is_thread)
    }
}

struct State {
    pending: BTreeMap<Position, Pending>,
    waiting: BTreeMap<Position, Waiting>,
    /// The weight of the parts that are made and not yet delivered.
    weight: usize,
    frontier: Position,
    delivering: bool,
    sleepers: usize,
    seats: Vec<Seat>,
    /// The buffers that threads have beyond their share. Making one anew costs more than filling it.
    surplus: Vec<Bytes>,
}

impl State {
    /// Whether the part at the frontier is made, and is not bytes that can wait for their maker to deliver them.
    fn is_due(&self, window: usize) -> bool {
        self.waiting.first_key_value().is_some_and(|(start, waiting)| {
            let can_wait = waiting.part.bytes.len() > 0 && self.seats[waiting.seat].brief_work().is_some();
            *start == self.frontier && (!can_wait || self.weight >= window)
        })
    }

    /// The slice at the frontier, if just one thread holds it.
    fn straggler(&self) -> Option<Arc<Slice>> {
        let mut held = self.seats.iter().filter_map(Seat::brief_work).filter(|slice| slice.start == self.frontier);
        held.next().filter(|_| held.next().is_none()).cloned()
    }
}

pub(super) struct Pool<'a, 'b> {
    state: Mutex<State>,
    /// Workers wait here. They are woken one at a time, each by the one before, however many there are.
    changed: Condvar,
    stopped: Condvar,
    /// Set when everything is delivered, the sink has had enough, or a worker panicked.
    stop: AtomicBool,
    sink: Mutex<&'a mut Sink<'b>>,
    cutter: &'a dyn Cutter,
    end: Position,
    limits: Limits,
}

impl<'a, 'b> Pool<'a, 'b> {
    pub(super) fn new(slice: Slice, cutter: &'a dyn Cutter, limits: Limits, sink: &'a mut Sink<'b>) -> Self {
        let state = State {
            pending: BTreeMap::from([(slice.start.clone(), Pending { end: slice.end.clone(), overran: false })]),
            waiting: BTreeMap::new(),
            weight: 0,
            frontier: slice.start.clone(),
            delivering: false,
            sleepers: 0,
            seats: Vec::new(),
            surplus: Vec::new(),
        };
        let stop = AtomicBool::new(slice.is_empty());
        Self {
            state: Mutex::new(state),
            changed: Condvar::new(),
            stopped: Condvar::new(),
            stop,
            sink: Mutex::new(sink),
            cutter,
            end: slice.end,
            limits,
        }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn is_stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    /// Waits for `time`, and returns what is undelivered then; `None` as soon as the pool stops.
    pub(super) fn left_after(&self, time: Duration) -> Option<Slice> {
        let waited = self.stopped.wait_timeout_while(self.lock(), time, |_| !self.is_stopped());
        let start = waited.unwrap_or_else(PoisonError::into_inner).0.frontier.clone();
        (!self.is_stopped()).then(|| Slice { start, end: self.end.clone() })
    }

    /// Feeds `worker` until the pool stops or `retired` is set. When the worker fails, it sets that and its slice goes back.
    pub(super) fn work(&self, worker: &mut dyn Worker, maker: usize, retired: &AtomicBool) -> Result<(), String> {
        let _guard = StopOnPanic(self);
        let mut appetite = worker.appetite();
        let seat = {
            let seats = &mut self.lock().seats;
            seats.push(Seat { buffers: Vec::new(), is_thread: worker.is_thread(), slice: None });
            seats.len() - 1
        };
        while let Some((slice, sated, mut part)) = self.take(appetite, seat, retired) {
            match worker.run(&slice, &mut part, &self.stop) {
                Ok(Stint { rest, load }) => {
                    // The gauge knows proportions; only running tells what this worker can take.
                    let factor = if rest.is_some() { 0.25 } else { (1.0 / load).clamp(0.25, 4.0) };
                    if sated || factor < 1.0 {
                        appetite = (appetite * factor).clamp(1.0, 1e290);
                    }
                    self.give(slice, rest, part, maker, seat);
                }
                Err(cause) => {
                    retired.store(true, Ordering::Relaxed);
                    self.lock().pending.insert(slice.start.clone(), Pending { end: slice.end.clone(), overran: false });
                    self.changed.notify_all();
                    return Err(cause);
                }
            }
        }
        Ok(())
    }

    /// The next slice, whether it is as large as was asked, and an empty part for it.
    fn take(&self, appetite: f64, seat: usize, retired: &AtomicBool) -> Option<(Arc<Slice>, bool, Part)> {
        let mut state = self.lock();
        let (slice, sated) = loop {
            if self.is_stopped() || retired.load(Ordering::Relaxed) {
                return None;
            }
            if self.has_work(&state) {
                break self.cut_front(&mut state, appetite)?;
            }
            let held_up = self.limits.repeat && state.seats[seat].is_thread && state.weight >= self.limits.window;
            if let Some(slice) = held_up.then(|| state.straggler()).flatten() {
                break (slice, false);
            }
            state.sleepers += 1;
            state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.sleepers -= 1;
        };
        state.seats[seat].slice = Some(Arc::clone(&slice));
        let (own, is_thread) = (state.seats[seat].buffers.pop(), state.seats[seat].is_thread);
        let bytes = own.or_else(|| state.surplus.pop_if(|_| is_thread)).unwrap_or_default();
        self.release(state);
        Some((slice, sated, Part { bytes, ..Part::default() }))
    }

    fn cut_front(&self, state: &mut State, appetite: f64) -> Option<(Arc<Slice>, bool)> {
        let (start, Pending { end, overran }) = state.pending.pop_first()?;
        let mut slice = Slice { start, end };
        let cut = self.cutter.cut(&slice, appetite, overran).0.filter(|cut| slice.start < *cut && *cut < slice.end);
        let sated = cut.is_some();
        if let Some(cut) = cut {
            let end = std::mem::replace(&mut slice.end, cut.clone());
            state.pending.insert(cut, Pending { end, overran: false });
        }
        Some((Arc::new(slice), sated))
    }

    fn has_work(&self, state: &State) -> bool {
        let allowed = |start| state.weight < self.limits.window || (start == &state.frontier && !state.delivering);
        state.pending.keys().next().is_some_and(allowed)
    }

    /// The caller holds the lock, so that no worker is between its check and its wait.
    fn halt(&self, _: &State) {
        self.stop.store(true, Ordering::Relaxed);
        self.changed.notify_all();
        self.stopped.notify_all();
    }

    fn give(&self, slice: Arc<Slice>, rest: Option<Position>, part: Part, maker: usize, seat: usize) {
        let mut state = self.lock();
        if state.seats[seat].slice.is_none() {
            return self.recycle(&mut state, part.bytes, seat);
        }
        for seat in &mut state.seats {
            seat.slice.take_if(|held| Arc::ptr_eq(held, &slice));
        }
        let Slice { start, mut end } = Arc::unwrap_or_clone(slice);
        if let Some(rest) = rest {
            let end = std::mem::replace(&mut end, rest.clone());
            state.pending.insert(rest, Pending { end, overran: true });
        }
        if start < end {
            state.weight += part.weight();
            state.waiting.insert(start, Waiting { end, part, maker, seat });
        }
        while !state.delivering && !self.is_stopped() && state.is_due(self.limits.window) {
            let Some((_, Waiting { end, mut part, maker, seat })) = state.waiting.pop_first() else { break };
            state.delivering = true;
            self.release(state);
            let weight = part.weight();
            let flow = self.sink.lock().unwrap_or_else(PoisonError::into_inner)(&mut part, &end, maker);
            state = self.lock();
            if flow.is_break() || end == self.end {
                self.halt(&state);
            }
            state.weight -= weight;
            (state.frontier, state.delivering) = (end, false);
            self.recycle(&mut state, part.bytes, seat);
        }
        self.release(state);
    }

    fn recycle(&self, state: &mut State, mut bytes: Bytes, seat: usize) {
        if bytes.capacity() == 0 {
            return;
        }
        bytes.clear();
        let (share, seat) = (self.limits.window / state.seats.len(), &mut state.seats[seat]);
        if seat.buffers.iter().map(Bytes::capacity).sum::<usize>() < share {
            seat.buffers.push(bytes);
        } else if seat.is_thread {
            state.surplus.push(bytes);
        }
    }

    fn release(&self, state: MutexGuard<State>) {
        // Behind a slow sink, a worker sleeps until half the window is free and not for every slice.
        let wake = state.sleepers > 0
            && (state.weight <= self.limits.window / 2 || !state.delivering)
            && self.has_work(&state);
        drop(state);
        if wake {
            self.changed.notify_one();
        }
    }
}

/// Keeps a panic in a caller's closure from leaving the other workers waiting for ever.
struct StopOnPanic<'p, 'a, 'b>(&'p Pool<'a, 'b>);

impl Drop for StopOnPanic<'_, '_, '_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.halt(&self.0.lock());
        }
    }
}

#[cfg(test)]
mod tests;
