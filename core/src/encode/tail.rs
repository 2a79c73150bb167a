//! A tail table's entry for listings: row ends that are already encoded.

use super::Syntax;
use super::bytes::{Bytes, copy};

/// Each row end follows its length, in two bytes, and the whole is padded for copies of 32 bytes.
pub(crate) struct EncodedTail {
    data: Box<[u8]>,
    pub(super) rows: u32,
    widest: u32,
}

impl EncodedTail {
    /// Encodes rows of `width` coefficients. A row end is shorter than 2^16 bytes, since tails are narrow.
    pub(super) fn new(syntax: &Syntax, cells: &[u32], width: usize, scratch: &mut Bytes) -> Self {
        scratch.clear();
        let mut widest = 0;
        for row in cells.chunks_exact(width) {
            let start = scratch.len;
            scratch.len += 2;
            syntax.row_end(scratch, row.iter());
            let (end, len) = (scratch.len, scratch.len - start - 2);
            scratch.len = start;
            scratch.spare(2)[..2].copy_from_slice(&(len as u16).to_le_bytes());
            scratch.len = end;
            widest = widest.max(len);
        }
        let size = if cells.is_empty() { 0 } else { scratch.len + 32 };
        Self { data: scratch.padded()[..size].into(), rows: (cells.len() / width) as u32, widest: widest as u32 }
    }

    /// Appends every row end, each after a copy of `head`.
    #[inline(always)]
    pub(super) fn emit(&self, head: &Bytes, out: &mut Bytes) {
        match (head.len, self.widest) {
            (0..=16, 0..=16) => self.emit_as::<16, 16>(head, out),
            (0..=32, 0..=16) => self.emit_as::<32, 16>(head, out),
            (0..=32, 0..=32) => self.emit_as::<32, 32>(head, out),
            _ => self.emit_as::<0, 0>(head, out),
        }
    }

    #[inline(always)]
    fn emit_as<const HEAD: usize, const END: usize>(&self, head: &Bytes, out: &mut Bytes) {
        let target = out.spare(self.rows as usize * (head.len + self.widest as usize));
        let (head_bytes, head_len) = (head.padded(), if HEAD == 0 { head.len } else { head.len.min(HEAD) });
        let (mut from, mut at) = (0, 0);
        for _ in 0..self.rows {
            // With fixed widths, one bounds check covers each side.
            let source = if END == 0 { &self.data[from..] } else { &self.data[from..from + 2 + END] };
            let row = if HEAD == 0 { &mut target[at..] } else { &mut target[at..at + HEAD + END] };
            let len = usize::from(u16::from_le_bytes([source[0], source[1]]));
            copy::<HEAD>(row, head_bytes, head_len);
            copy::<END>(&mut row[head_len..], &source[2..], len);
            from += 2 + len;
            at += head_len + len;
        }
        out.len += at;
    }
}
