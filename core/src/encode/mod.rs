//! Rows as bytes. Workers encode their own rows, so that the writer only moves memory.

pub(crate) mod bytes;
mod digits;
mod head;
pub(crate) mod listing;
mod splice;
mod stretch;
pub(crate) mod tail;

use rug::Integer;

use crate::word::Word;
use bytes::{Bytes, Mark, copy};

/// How one row is written. Headers and footers are the caller's.
///
/// ```
/// # use factorset_core::Layout;
/// let row = [7.into(), 2.into(), 0.into()];
/// assert_eq!(Layout::Spaces.encode(&row), b"7 2 0\n");
/// assert_eq!(Layout::JsonItems.encode(&row), b",\n[7,2,0]");
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// `7 2 0` and a line end.
    Spaces,
    /// `7,2,0` and a line end.
    Commas,
    /// `[7,2,0]` and a line end.
    JsonLines,
    /// A comma, a line end and `[7,2,0]`. The caller drops the very first comma.
    JsonItems,
    /// A comma, a line end and an indented `[ 7, 2, 0 ]`. The caller drops the very first comma.
    GapItems,
    /// The low eight bytes of each coefficient, little-endian. A search refuses larger coefficients.
    Binary,
}

impl Layout {
    /// One row.
    pub fn encode(self, row: &[Integer]) -> Vec<u8> {
        let mut out = Bytes::default();
        self.syntax().row(&mut out, row.iter());
        out.as_slice().to_vec()
    }

    /// Where row `row` starts in `bytes`, which holds whole rows; the length if there are fewer.
    pub(crate) fn offset(self, bytes: &[u8], dimension: usize, row: usize) -> usize {
        let mut line_ends = bytes.iter().enumerate().filter(|&(_, &byte)| byte == b'\n').map(|(at, _)| at);
        match self {
            _ if row == 0 => 0,
            Self::Binary => (row * dimension * 8).min(bytes.len()),
            Self::JsonItems | Self::GapItems => line_ends.nth(row).map_or(bytes.len(), |at| at - 1),
            _ => line_ends.nth(row - 1).map_or(bytes.len(), |at| at + 1),
        }
    }

    /// About the bytes of a small coefficient in a tail table.
    pub(crate) fn cell_bytes(self) -> f64 {
        if self == Self::Binary { 10.0 } else { 3.5 + self.syntax().separator.len as f64 }
    }

    pub(crate) fn syntax(self) -> Syntax {
        let [open, separator, close] = match self {
            Self::Spaces => ["", " ", "\n"],
            Self::Commas => ["", ",", "\n"],
            Self::JsonLines => ["[", ",", "]\n"],
            Self::JsonItems => [",\n[", ",", "]"],
            Self::GapItems => [",\n  [ ", ", ", " ]"],
            Self::Binary => ["", "", ""],
        }
        .map(Mark::new);
        Syntax { open, separator, close, binary: self == Self::Binary }
    }
}

/// The punctuation of a layout.
#[derive(Clone, Copy)]
pub(crate) struct Syntax {
    open: Mark,
    separator: Mark,
    close: Mark,
    binary: bool,
}

impl Syntax {
    /// Appends a coefficient and the mark after it.
    #[inline(always)]
    fn cell<T: Word>(&self, out: &mut Bytes, value: &T, mark: Mark) {
        if self.binary {
            out.push_mark(Mark { bits: value.low_bits() as u64, len: 8 });
        } else {
            digits::push(out, value, mark);
        }
    }

    /// Appends `head` and the last two coefficients of a row.
    #[inline(always)]
    fn row_after<T: Word>(&self, out: &mut Bytes, head: &Bytes, x: &T, y: &T) {
        copy(out.spare(head.len), head.padded(), head.len);
        out.len += head.len;
        self.cell(out, x, self.separator);
        self.cell(out, y, self.close);
    }

    /// Appends a whole row.
    #[inline(always)]
    pub(crate) fn row<'a, T: Word>(&self, out: &mut Bytes, values: impl ExactSizeIterator<Item = &'a T>) {
        out.push_mark(self.open);
        let count = values.len();
        for (index, value) in values.enumerate() {
            self.cell(out, value, if index + 1 == count { self.close } else { self.separator });
        }
    }
}
