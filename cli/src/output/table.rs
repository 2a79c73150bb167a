//! Results that come a line at a time.

use std::time::{Duration, Instant};

use factorset_core::Integer;

use super::Output;
use super::format::Frame;
use crate::error::Result;

/// Gathers small pieces into large writes, but holds none back from a slow computation for long.
pub(crate) struct Lines {
    output: Output,
    pending: Vec<u8>,
    flushed: Instant,
}

impl Lines {
    pub(crate) fn new(output: Output) -> Self {
        Self { output, pending: Vec::new(), flushed: Instant::now() }
    }

    pub(crate) fn push(&mut self, bytes: &[u8]) -> Result<()> {
        self.pending.extend_from_slice(bytes);
        if self.pending.len() >= 64 << 10 || self.flushed.elapsed() > Duration::from_millis(100) {
            self.output.write(&self.pending)?;
            self.pending.clear();
            self.flushed = Instant::now();
        }
        Ok(())
    }

    pub(crate) fn commit(mut self) -> Result<()> {
        self.output.write(&self.pending)?;
        self.output.commit()
    }
}

/// Writes a table of `count` rows.
pub(crate) fn write(
    output: Output,
    frame: &Frame,
    count: &Integer,
    rows: impl Iterator<Item = Result<Vec<Integer>>>,
) -> Result<()> {
    frame.check_rows(count)?;
    let mut lines = Lines::new(output);
    lines.push(&frame.header(count))?;
    let mut dropped = frame.joint().len();
    for row in rows {
        lines.push(&frame.layout().encode(&row?)[std::mem::take(&mut dropped)..])?;
    }
    lines.push(frame.footer())?;
    lines.commit()
}
