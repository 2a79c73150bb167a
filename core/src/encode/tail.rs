//! A tail table's entry for listings: row ends that are already encoded.

use super::Syntax;
use super::bytes::{Bytes, Mark, SLACK, copy};

/// Row ends in cells of one size, so that no row's address waits for the length of the one before.
/// A cell of 8, 16 or 32 bytes ends in its text's length; a larger one ends in two bytes of length.
pub(crate) struct EncodedTail {
    cells: Box<[u8]>,
    pub(super) rows: u32,
    cell: u32,
}

impl EncodedTail {
    /// Encodes rows of `width` coefficients. A row end is shorter than 2^16 bytes, since tails are narrow.
    pub(super) fn new(syntax: &Syntax, rows: &[u32], width: usize, scratch: &mut (Bytes, Vec<u16>)) -> Self {
        let (text, lengths) = scratch;
        text.clear();
        lengths.clear();
        for row in rows.chunks_exact(width) {
            let start = text.len;
            syntax.row_end(text, row.iter());
            lengths.push((text.len - start) as u16);
        }
        let cell = match lengths.iter().max().map_or(0, |&longest| usize::from(longest)) {
            ..8 => 8,
            8..16 => 16,
            16..32 => 32,
            longest => (longest + 2).next_multiple_of(32),
        };
        let mut cells = vec![0; cell * lengths.len()].into_boxed_slice();
        let mut source = text.padded();
        for (target, &len) in cells.chunks_exact_mut(cell).zip(lengths.iter()) {
            match cell {
                8 => target.copy_from_slice(&source[..8]),
                16 => target.copy_from_slice(&source[..16]),
                _ => copy(target, source, len.into()),
            }
            target[cell - 1] = len as u8;
            if cell > 32 {
                target[cell - 2] = (len >> 8) as u8;
            }
            source = &source[len.into()..];
        }
        Self { cells, rows: lengths.len() as u32, cell: cell as u32 }
    }

    /// Appends every row end, each after a copy of `head`.
    #[inline(always)]
    pub(super) fn emit(&self, head: &Bytes, out: &mut Bytes) {
        match (head.len, self.cell) {
            (0..=16, 8) => self.emit_short::<16, 8>(head, None, out),
            (0..=16, 16) => self.emit_short::<16, 16>(head, None, out),
            (0..=32, 8) => self.emit_short::<32, 8>(head, None, out),
            (0..=32, 16) => self.emit_short::<32, 16>(head, None, out),
            (0..=32, 32) => self.emit_short::<32, 32>(head, None, out),
            _ => self.emit_long(head, out),
        }
    }

    /// Like [`Self::emit`] with `last` after the head, for a few short rows; otherwise returns false.
    /// Reading a head just after writing its end would stall for longer than those rows take.
    #[inline(always)]
    pub(super) fn emit_few(&self, head: &Bytes, last: Mark, out: &mut Bytes) -> bool {
        match (head.len, self.cell, self.rows) {
            (0..=16, 8, ..=8) => self.emit_short::<16, 8>(head, Some(last), out),
            (0..=16, 16, ..=8) => self.emit_short::<16, 16>(head, Some(last), out),
            _ => return false,
        }
        true
    }

    #[inline(always)]
    fn emit_short<const HEAD: usize, const CELL: usize>(&self, head: &Bytes, last: Option<Mark>, out: &mut Bytes) {
        let (cells, _) = self.cells.as_chunks::<CELL>();
        let (last_at, head_len) = (head.len, head.len + last.map_or(0, |last| last.len));
        let target = out.spare(cells.len() * (head_len + CELL)).as_mut_ptr();
        let mut prefix = [0; HEAD];
        prefix.copy_from_slice(&head.padded()[..HEAD]);
        const { assert!(HEAD <= SLACK) };
        let mut at = 0;
        for cell in cells {
            let len = usize::from(cell[CELL - 1]) % CELL;
            // SAFETY: `at` grows by less than `head_len + CELL` for each cell, and there is room for
            // that much for every cell and for the slack, which covers the prefix and the mark.
            unsafe {
                target.add(at).cast::<[u8; HEAD]>().write(prefix);
                if let Some(last) = last {
                    target.add(at + last_at).cast::<[u8; 8]>().write(last.bits.to_le_bytes());
                }
                target.add(at + head_len).copy_from_nonoverlapping(cell.as_ptr(), CELL);
            }
            at += head_len + len;
        }
        out.len += at;
    }

    #[inline(always)]
    fn emit_long(&self, head: &Bytes, out: &mut Bytes) {
        let size = self.cell as usize;
        let target = out.spare(self.rows as usize * (head.len + size));
        let mut at = 0;
        for cell in self.cells.chunks_exact(size) {
            let len = usize::from(cell[size - 1]) | if size > 32 { usize::from(cell[size - 2]) << 8 } else { 0 };
            copy(&mut target[at..], head.padded(), head.len);
            at += head.len;
            match size {
                8 => target[at..at + 8].copy_from_slice(cell),
                16 => target[at..at + 16].copy_from_slice(cell),
                _ => copy(&mut target[at..], cell, len),
            }
            at += len;
        }
        out.len += at;
    }
}
