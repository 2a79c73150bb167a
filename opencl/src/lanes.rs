//! The states of a launch's work-items, laid out as `common.cl` says.

use factorset_core::device::Span;

const DEPTH: usize = 0;
const PRODUCED: usize = 1;
const STEPS: usize = 2;
const POSITION: usize = 3;

/// A kernel's word.
pub(crate) trait Cell: ocl::OclPrm + Into<u64> {
    /// Takes a value that fits.
    fn of(value: u64) -> Self;
}

impl Cell for u32 {
    fn of(value: u64) -> Self {
        debug_assert!(Self::try_from(value).is_ok());
        value as Self
    }
}

impl Cell for u64 {
    fn of(value: u64) -> Self {
        value
    }
}

pub(crate) struct Lanes<W> {
    levels: usize,
    pub(crate) count: usize,
    pub(crate) words: Vec<W>,
}

/// The words of one work-item.
pub(crate) fn fields(dimension: usize) -> usize {
    POSITION + 1 + 2 * (dimension - 1).max(1)
}

impl<W: Cell> Lanes<W> {
    pub(crate) fn new(dimension: usize) -> Self {
        Self { levels: (dimension - 1).max(1), count: 0, words: Vec::new() }
    }

    /// Gives each span a work-item.
    pub(crate) fn load(&mut self, spans: &[Span<u64>]) {
        self.count = spans.len();
        self.words.clear();
        self.words.resize(self.count * fields(self.levels + 1), W::of(0));
        let bound_depth = POSITION + self.levels;
        for (lane, span) in spans.iter().enumerate() {
            for (depth, first, prefix) in
                [(DEPTH, POSITION, Some(&span.start)), (bound_depth, bound_depth + 1, span.end.as_ref())]
            {
                let Some(prefix) = prefix else { continue };
                self.words[depth * self.count + lane] = W::of(prefix.len() as u64 + 1);
                for (level, &a) in prefix.iter().enumerate() {
                    self.words[(first + level) * self.count + lane] = W::of(a);
                }
            }
        }
    }

    /// The words that a launch changes.
    pub(crate) fn results(&mut self) -> &mut [W] {
        &mut self.words[..(POSITION + self.levels) * self.count]
    }

    fn field(&self, field: usize, lane: usize) -> u64 {
        self.words[field * self.count + lane].into()
    }

    pub(crate) fn produced(&self, lane: usize) -> u64 {
        self.field(PRODUCED, lane)
    }

    pub(crate) fn steps(&self, lane: usize) -> u64 {
        self.field(STEPS, lane)
    }

    /// Moves each span's start to where its work-item got, and drops those that are finished.
    /// Fails on a state that no working kernel leaves.
    pub(crate) fn advance(&self, spans: &mut Vec<Span<u64>>, element: u64) -> Result<(), String> {
        let (mut lane, mut sound) = (0, true);
        spans.retain_mut(|span| {
            let depth = self.field(DEPTH, lane) as usize;
            sound &= depth <= self.levels + 1 && (depth == 0 || self.steps(lane) > 0);
            span.start.clear();
            span.start.extend((1..depth.min(self.levels + 1)).map(|level| self.field(POSITION + level - 1, lane)));
            sound &= span.start.iter().all(|&a| a <= element);
            lane += 1;
            depth > 0
        });
        if sound { Ok(()) } else { Err("a launch left an impossible state".to_owned()) }
    }
}
