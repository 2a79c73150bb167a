//! A list of integers, as people type or save one.

use factorset_core::{Integer, parse_integer};

use super::cells::{self, Cell};
use super::frame::Text;
use crate::error::quote;

pub(super) const MAX_NUMBERS: usize = 100_000;
const MAX_TOTAL_DIGITS: u64 = 10_000_000;
/// A spreadsheet keeps this many digits of a number, and writes zeros for the rest.
const SPREADSHEET_DIGITS: usize = 15;

#[derive(Default)]
pub(crate) struct List {
    pub(crate) values: Vec<Integer>,
    pub(crate) notes: Vec<String>,
    digits: u64,
}

impl List {
    pub(super) fn push(&mut self, value: Integer) -> Result<(), String> {
        self.digits += u64::from(value.significant_bits()) * 3 / 10;
        if self.values.len() == MAX_NUMBERS {
            return Err(format!("the list passes the limit of {MAX_NUMBERS} numbers"));
        }
        if self.digits > MAX_TOTAL_DIGITS {
            return Err(format!("the list passes the limit of {MAX_TOTAL_DIGITS} digits in all"));
        }
        self.values.push(value);
        Ok(())
    }

    fn push_cell(&mut self, text: &str, is_file: bool) -> Result<(), String> {
        let read =
            |part: &str| parse_integer(part.trim_matches(cells::is_separator)).map_err(|error| error.to_string());
        if is_file && is_rounded_notation(text) {
            return Err("a spreadsheet writes this form when it has rounded a number; save all the digits".to_owned());
        }
        let text = text.strip_prefix('[').and_then(|inner| inner.strip_suffix(']')).unwrap_or(text);
        if text.starts_with('[') || (text.contains(',') && text.contains(char::is_whitespace)) {
            return Err("a list inside a list is a table; give one flat list".to_owned());
        }
        let Some((first, last)) = text.split_once("..") else { return self.push(read(text)?) };
        let (mut value, last) = (read(first)?, read(last)?);
        if value > last {
            return Err("the range is empty; put the smaller end first".to_owned());
        }
        while value <= last {
            self.push(value.clone())?;
            value += 1u32;
        }
        Ok(())
    }
}

/// Whether `text` is like `1.23457E+11`, which may have lost digits, and not like `6.0E+00`, which cannot have.
fn is_rounded_notation(text: &str) -> bool {
    let text = text.to_ascii_uppercase();
    let Some((mantissa, exponent)) = text.split_once("E+") else { return false };
    let exponent = exponent.parse().unwrap_or(usize::MAX);
    // A spreadsheet shows numbers below 10^11 in full, unless it is told to show some decimals.
    let shown = mantissa.split_once('.').map_or(10, |(_, decimals)| decimals.len());
    exponent > shown.min(SPREADSHEET_DIGITS - 1)
}

/// A cell that a spreadsheet seems to have cut to fifteen digits, as it would have every long number.
fn rounded<'a>(cells: &'a [Cell<'a>]) -> Option<&'a Cell<'a>> {
    let long = || {
        cells
            .iter()
            .filter(|cell| cell.text.len() > SPREADSHEET_DIGITS && cell.text.chars().all(|c| c.is_ascii_digit()))
    };
    let significant = |cell: &Cell| cell.text.trim_end_matches('0').len();
    let all_cut = long().all(|cell| significant(cell) <= SPREADSHEET_DIGITS);
    long().find(|cell| all_cut && significant(cell) + 1 >= SPREADSHEET_DIGITS)
}

/// Reads a list. For a file, comments and headings are allowed, and messages give the line.
pub(crate) fn parse(text: &str, is_file: bool) -> Result<List, String> {
    let text = Text::new(text, is_file);
    let mut list = List::default();
    let body = text.body(&mut list.notes)?;
    let cells = cells::split(&text, &body)?;
    let about = |cell: &Cell, cause: &str| text.about(cell.at, format!("{}: {cause}", quote(cell.text)));
    for cell in &cells {
        list.push_cell(cell.text, is_file).map_err(|cause| about(cell, &cause))?;
        if let (true, Some(value)) = (is_file, list.values.last().filter(|value| **value < 0)) {
            return Err(about(cell, &format!("{value} is negative")));
        }
    }
    cells::check(&text, &body, &cells, &mut list.notes)?;
    if let Some(cell) = rounded(&cells).filter(|_| is_file && body.bracket.is_none()) {
        return Err(about(cell, "it looks rounded to 15 digits by a spreadsheet; if it is exact, put the list in [ ]"));
    }
    if let (Some('['), [first, second], [start, next, ..]) = (body.bracket, &cells[..], &list.values[..])
        && !first.text.contains("..")
        && second.text.contains("..")
        && Integer::from(next - start) != 1
    {
        return Err(about(
            second,
            "ambiguous: GAP reads [a, b..c] as a range with a step; write the numbers out, or drop the brackets",
        ));
    }
    Ok(list)
}
