//! Encoding arithmetic runs, which are nearly all of the work in low dimensions.
//!
//! A run is cut into stretches in which only the low four digits of the last two coefficients
//! change. A row is then two constant pieces and two table look-ups, whatever the size of the numbers.

use super::Syntax;
use super::bytes::{Bytes, Mark, copy};
use super::digits::{self, BASE, PADDED, PLAIN, Table};
use crate::tuned::walk::Run;
use crate::word::Word;

/// The low digits of one coefficient along a stretch.
#[derive(Clone, Copy)]
struct Low {
    table: &'static Table,
    value: usize,
    step: usize,
    mark: Mark,
}

/// Scratch space for runs.
#[derive(Default)]
pub(super) struct Stretcher<T> {
    pair: [T; 2],
    scratch: [T; 2],
    /// The high digits of the last coefficient.
    middle: Bytes,
}

impl<T: Word> Stretcher<T> {
    /// Appends the rows of `run`. `head` holds the encoded prefix.
    #[inline(always)]
    pub(super) fn encode(&mut self, syntax: &Syntax, head: &mut Bytes, run: &Run<T>, out: &mut Bytes) {
        let step = |value: &T| value.small().map_or(BASE, |small| small.min(BASE)) as usize;
        let (fall, rise) = (step(&run.rung.stride), step(&run.rung.weight));
        if syntax.binary || fall + rise > BASE as usize / 4 {
            return run.for_each(&mut self.pair, |x, y| {
                copy::<0>(out.spare(head.len), head.padded(), head.len);
                out.len += head.len;
                syntax.cell(out, x, syntax.separator);
                syntax.cell(out, y, syntax.close);
            });
        }
        let prefix_len = head.len;
        let [x, y] = &mut self.pair;
        x.clone_from(run.x);
        y.clone_from(run.y);
        let mut left = run.rows as usize;
        loop {
            self.middle.clear();
            let first = split(x, fall, syntax.separator, head, &mut self.scratch);
            let second = split(y, rise, syntax.close, &mut self.middle, &mut self.scratch);
            let mut rows = left;
            if (rows - 1) * fall > first.value || second.value + (rows - 1) * rise >= BASE as usize {
                rows = 1 + (first.value / fall).min((BASE as usize - 1 - second.value) / rise);
            }
            let middle = &mut self.middle;
            middle.spare(0);
            match (head.len, middle.len) {
                (0..=16, 0..=8) => stretch::<16, 8>(head, middle, first, second, rows, out),
                (0..=32, 0..=8) => stretch::<32, 8>(head, middle, first, second, rows, out),
                _ => stretch::<0, 0>(head, middle, first, second, rows, out),
            }
            head.len = prefix_len;
            left -= rows;
            if left == 0 {
                return;
            }
            self.scratch[0].set_u64((rows * fall) as u64);
            *x -= &self.scratch[0];
            self.scratch[0].set_u64((rows * rise) as u64);
            *y += &self.scratch[0];
        }
    }
}

/// Appends all but the low four digits of `value` to `high`, and returns those four.
#[inline(always)]
fn split<T: Word>(value: &T, step: usize, mark: Mark, high: &mut Bytes, [part, base]: &mut [T; 2]) -> Low {
    if let Some(small) = value.small().filter(|&small| small < BASE) {
        return Low { table: &PLAIN, value: small as usize, step, mark };
    }
    base.set_u64(BASE);
    part.clone_from(value);
    *part /= base;
    digits::push(high, part, Mark::NONE);
    part.clone_from(value);
    *part %= base;
    Low { table: &PADDED, value: part.low_bits() as usize, step, mark }
}

#[inline(always)]
fn stretch<const HEAD: usize, const MIDDLE: usize>(
    head: &Bytes,
    middle: &Bytes,
    mut x: Low,
    mut y: Low,
    rows: usize,
    out: &mut Bytes,
) {
    let target = out.spare(rows * (head.len + middle.len + 16));
    let (head_bytes, middle_bytes) = (head.padded(), middle.padded());
    let (head_len, middle_len) = (head.len, middle.len);
    let mut at = 0;
    for _ in 0..rows {
        // With fixed widths, one bounds check covers the row.
        let row = if HEAD == 0 { &mut target[at..] } else { &mut target[at..at + HEAD + MIDDLE + 16] };
        let (first, second) = (digits::marked(x.table, x.value, x.mark), digits::marked(y.table, y.value, y.mark));
        copy::<HEAD>(row, head_bytes, head_len);
        let mut len = if HEAD == 0 { head_len } else { head_len.min(HEAD) };
        row[len..len + 8].copy_from_slice(&first.bits.to_le_bytes());
        len += first.len.min(8);
        copy::<MIDDLE>(&mut row[len..], middle_bytes, middle_len);
        len += if HEAD == 0 { middle_len } else { middle_len.min(MIDDLE) };
        row[len..len + 8].copy_from_slice(&second.bits.to_le_bytes());
        at += len + second.len;
        // After the last row this may pass zero, but is not used again.
        x.value = x.value.wrapping_sub(x.step);
        y.value += y.step;
    }
    out.len += at;
}
