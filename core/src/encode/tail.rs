//! A tail table's shelf for listings: row ends that are already encoded.
//!
//! A row is then three copies: the head that a family shares, the low digits of the sibling's own
//! coefficient, and the row end.

use std::ops::Range;

use super::Syntax;
use super::bytes::{Bytes, Mark, SLACK, copy};
use super::digits::{BASE, Table};
use super::head::Head;
use crate::simd::vectorised;
use crate::tuned::tails::{Excerpt, Packer};
use crate::tuned::walk::Run;
use crate::word::Word;

/// Where a row end starts in the text, above a byte with the number of its tail.
/// A shelf has few enough coefficients for its text to stay below 2^24 bytes.
#[derive(Clone, Copy)]
struct Entry(u32);

impl Entry {
    #[inline(always)]
    fn new(offset: usize, tail: u8) -> Self {
        assert!(offset < 1 << 24);
        Self((offset as u32) << 8 | u32::from(tail))
    }

    #[inline(always)]
    fn offset(self) -> usize {
        (self.0 >> 8) as usize
    }

    #[inline(always)]
    fn tail(self) -> u64 {
        u64::from(self.0 as u8)
    }
}

pub(crate) struct RowEnds {
    /// Each starts with a separator. The slack follows the last.
    text: Box<[u8]>,
    /// One for each row and one for the end, with offsets that never fall.
    entries: Box<[Entry]>,
    longest: usize,
}

pub(super) struct EndPacker<T> {
    syntax: Syntax,
    head: Head,
    pair: [T; 2],
    text: Bytes,
    entries: Vec<Entry>,
}

impl<T: Word> EndPacker<T> {
    pub(super) fn new(syntax: Syntax, levels: usize) -> Self {
        let head = Head::new(syntax.separator, levels);
        Self { syntax, head, pair: Default::default(), text: Bytes::default(), entries: Vec::new() }
    }
}

impl<T: Word> Packer<T> for EndPacker<T> {
    type Packed = RowEnds;

    #[inline(always)]
    fn add(&mut self, tail: u8, run: &Run<T>) {
        self.head.set(&self.syntax, run.prefix, run.changed);
        run.for_each(
            &mut self.pair,
            #[inline(always)]
            |x, y| {
                self.entries.push(Entry::new(self.text.len, tail));
                self.syntax.row_after(&mut self.text, &self.head.bytes, x, y);
            },
        );
    }

    fn finish(&mut self) -> (RowEnds, usize) {
        self.entries.push(Entry::new(self.text.len, 0));
        let lengths = self.entries.iter().zip(&self.entries[1..]).map(|(entry, next)| (next.0 >> 8) - (entry.0 >> 8));
        let longest = lengths.max().unwrap_or(0) as usize;
        self.text.spare(0);
        let ends = RowEnds {
            text: self.text.padded()[..self.text.len + SLACK].into(),
            entries: self.entries[..].into(),
            longest,
        };
        self.text.clear();
        self.entries.clear();
        let bytes = ends.text.len() + size_of_val(&*ends.entries);
        (ends, bytes)
    }
}

/// What differs from sibling to sibling: `value` for the first, and `fall` less for each next.
#[derive(Clone, Copy)]
pub(super) struct Falling {
    /// The table of digits, or `None` for eight binary bytes.
    pub(super) table: Option<&'static Table>,
    pub(super) value: u64,
    pub(super) fall: u64,
}

/// Appends the rows of `excerpt`, each after `head` and its sibling's part of `own`.
pub(super) fn emit(excerpt: &Excerpt<RowEnds>, head: &Bytes, own: Falling, out: &mut Bytes) {
    let (ends, rows) = (excerpt.packed, excerpt.rows.clone());
    let (rise, first) = (own.fall.wrapping_neg(), u64::from(excerpt.first));
    // What the shelf's first tail would have. It wraps only where a single sibling is taken, and then wraps back.
    let origin = own.value.wrapping_sub(rise.wrapping_mul(first));
    let Some(table) = own.table else {
        let binary = move |tail: u64| Mark { bits: origin.wrapping_add(rise.wrapping_mul(tail)), len: 8 };
        return vectorised(
            #[inline(always)]
            move || ends.emit(rows, head, binary, out),
        );
    };
    assert!(own.value < BASE && (excerpt.siblings - 1).saturating_mul(own.fall) <= own.value);
    let digits = table.digits.as_ptr().wrapping_add(origin as usize);
    let lengths = table.lengths.as_ptr().wrapping_add(origin as usize);
    let decimal = move |tail: u64| {
        let step = rise.wrapping_mul(tail) as usize;
        // SAFETY: the rows of an excerpt have the tails of its siblings, whose values the assertion keeps in the table.
        unsafe { Mark { bits: (*digits.wrapping_add(step)).into(), len: (*lengths.wrapping_add(step)).into() } }
    };
    vectorised(
        #[inline(always)]
        move || ends.emit(rows, head, decimal, out),
    );
}

impl RowEnds {
    #[inline(always)]
    fn emit(&self, rows: Range<usize>, head: &Bytes, own: impl Fn(u64) -> Mark + Copy, out: &mut Bytes) {
        let entries = &self.entries[rows.start..=rows.end];
        match (head.len, self.longest) {
            (..=16, ..=16) => self.emit_short::<16, 16>(entries, head, own, out),
            (..=16, ..=32) => self.emit_short::<16, 32>(entries, head, own, out),
            (..=32, ..=16) => self.emit_short::<32, 16>(entries, head, own, out),
            (..=32, ..=32) => self.emit_short::<32, 32>(entries, head, own, out),
            (..=64, ..=64) => self.emit_short::<64, 64>(entries, head, own, out),
            _ => self.emit_long(entries, head, own, out),
        }
    }

    /// Room for the rows between `entries`.
    #[inline(always)]
    fn room<'o>(entries: &[Entry], head: &Bytes, out: &'o mut Bytes) -> &'o mut [u8] {
        let rows = entries.len() - 1;
        out.spare(rows * (head.len + 8) + entries[rows].offset() - entries[0].offset())
    }

    #[inline(always)]
    fn emit_short<const HEAD: usize, const END: usize>(
        &self,
        entries: &[Entry],
        head: &Bytes,
        own: impl Fn(u64) -> Mark + Copy,
        out: &mut Bytes,
    ) {
        const { assert!(HEAD <= SLACK && END <= SLACK) };
        let (target, text, head_len) = (Self::room(entries, head, out).as_mut_ptr(), self.text.as_ptr(), head.len);
        let mut prefix = [0; HEAD];
        prefix.copy_from_slice(&head.padded()[..HEAD]);
        // A row's head ends at its offset plus this, so no address waits for the length of the row end before.
        let mut base = target.wrapping_add(head_len).wrapping_sub(entries[0].offset());
        let rows = entries.len() - 1;
        for &entry in &entries[..rows] {
            let (own, middle) = (own(entry.tail()), base.wrapping_add(entry.offset()));
            // SAFETY: the row ends before this one take the difference of the offsets, and each row adds
            // the head and at most 8 bytes, so every store starts inside the room and ends inside its
            // slack. The load starts inside the text and ends inside the slack of that.
            unsafe {
                middle.sub(head_len).cast::<[u8; HEAD]>().write(prefix);
                middle.cast::<[u8; 8]>().write(own.bits.to_le_bytes());
                middle.add(own.len).copy_from_nonoverlapping(text.add(entry.offset()), END);
            }
            base = base.wrapping_add(head_len + own.len);
        }
        out.len += base.wrapping_add(entries[rows].offset()).addr() - head_len - target.addr();
    }

    #[inline(always)]
    fn emit_long(&self, entries: &[Entry], head: &Bytes, own: impl Fn(u64) -> Mark + Copy, out: &mut Bytes) {
        let target = Self::room(entries, head, out);
        let mut at = 0;
        for (&entry, next) in entries.iter().zip(&entries[1..]) {
            let (own, len) = (own(entry.tail()), next.offset() - entry.offset());
            copy(&mut target[at..], head.padded(), head.len);
            at += head.len;
            target[at..at + 8].copy_from_slice(&own.bits.to_le_bytes());
            at += own.len;
            copy(&mut target[at..], &self.text[entry.offset()..], len);
            at += len;
        }
        out.len += at;
    }
}
