//! Decimal digits by table, four at a time.

use super::bytes::{Bytes, Mark};
use crate::word::Word;

/// Numbers below this are in the tables.
pub(super) const BASE: u64 = 10_000;

/// The digits of each number, first digit in the low byte.
pub(super) type Table = [u32; BASE as usize];

/// With no leading zeros; unused bytes are 0.
pub(super) static PLAIN: Table = table(false);
/// Always four digits.
pub(super) static PADDED: Table = table(true);

const fn table(padded: bool) -> Table {
    let mut table = [0; BASE as usize];
    let mut value = 0;
    while value < table.len() {
        let (mut rest, mut digits) = (value as u32, 0);
        while digits == 0 || rest > 0 || (padded && digits < 4) {
            table[value] = table[value] << 8 | (b'0' as u32 + rest % 10);
            rest /= 10;
            digits += 1;
        }
        value += 1;
    }
    table
}

/// The digits of `value` followed by a mark of at most four bytes.
#[inline(always)]
pub(super) fn marked(table: &Table, value: usize, mark: Mark) -> Mark {
    let digits = table[value];
    let bits = 32 - (digits.leading_zeros() & 24);
    Mark { bits: u64::from(digits) | mark.bits << bits, len: bits as usize / 8 + mark.len }
}

/// Appends a number and a mark of at most four bytes.
#[inline(always)]
pub(super) fn push<T: Word>(out: &mut Bytes, value: &T, mark: Mark) {
    match value.small() {
        Some(small) if small < BASE => out.push_mark(marked(&PLAIN, small as usize, mark)),
        _ => push_long(out, value, mark),
    }
}

#[inline(never)]
fn push_long<T: Word>(out: &mut Bytes, value: &T, mark: Mark) {
    match value.small() {
        Some(small) if small < BASE * BASE => {
            out.push_mark(marked(&PLAIN, (small / BASE) as usize, Mark::NONE));
            out.push_mark(marked(&PADDED, (small % BASE) as usize, mark));
        }
        _ => {
            out.len += value.write_decimal(out.spare(value.decimal_room()));
            out.push_mark(mark);
        }
    }
}
