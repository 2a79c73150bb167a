//! A file with one list on each line, read as it arrives.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use super::comments::without_comment;
use super::decode::{decode_as, marked_encoding};
use super::labels::names_ids;
use super::table::is_numeric;
use super::text::{self, is_filler, is_quote};
use super::values::{ROUNDED_NOTATION, is_rounded_notation};
use crate::error::quote;

const MAX_LINE_BYTES: usize = 16 << 20;

/// Gives each line that holds a list, or what is wrong with it, after its number. `note` hears of the headings.
pub(crate) struct Lines<R, N> {
    reader: BufReader<R>,
    note: N,
    encoding: Option<&'static Encoding>,
    /// Whether the last line ended with a carriage return, so that a line feed after it ends no other.
    after_return: bool,
    /// Lines that were parted by one of Unicode's own line ends.
    waiting: VecDeque<String>,
    number: usize,
    has_seen_a_list: bool,
}

impl<R: Read, N: FnMut(String)> Lines<R, N> {
    pub(crate) fn new(reader: R, note: N) -> Self {
        Self {
            reader: BufReader::new(reader),
            note,
            encoding: None,
            after_return: false,
            waiting: VecDeque::new(),
            number: 0,
            has_seen_a_list: false,
        }
    }

    /// The bytes of the next line, without its end.
    fn read_bytes(&mut self) -> std::io::Result<Option<Vec<u8>>> {
        if self.number == 1
            && let Some((encoding, mark)) = marked_encoding(self.reader.fill_buf()?)
        {
            self.encoding = Some(encoding);
            self.reader.consume(mark);
        }
        let is_big_endian = self.encoding == Some(UTF_16BE);
        let width = if is_big_endian || self.encoding == Some(UTF_16LE) { 2 } else { 1 };
        let mut line = Vec::new();
        for byte in (&mut self.reader).bytes().take(MAX_LINE_BYTES) {
            line.push(byte?);
            if line.len() % width != 0 {
                continue;
            }
            let character = match line[line.len() - width..] {
                [only] => only,
                [0, low] if is_big_endian => low,
                [low, 0] if !is_big_endian => low,
                _ => b'?',
            };
            let was_after_return = std::mem::replace(&mut self.after_return, character == b'\r');
            if character == b'\r' || character == b'\n' {
                line.truncate(line.len() - width);
                if character == b'\r' || !was_after_return {
                    return Ok(Some(line));
                }
            }
        }
        Ok(Some(line).filter(|line| !line.is_empty()))
    }

    fn read_line(&mut self) -> Result<Option<String>, String> {
        self.number += 1;
        if self.waiting.is_empty() {
            let bytes = self.read_bytes().map_err(|error| format!("it cannot be read: {error}"))?;
            let Some(bytes) = bytes else { return Ok(None) };
            if bytes.len() + 2 >= MAX_LINE_BYTES {
                return Err(format!("it passes the limit of {} MiB", MAX_LINE_BYTES >> 20));
            }
            self.waiting.extend(text::lines(&decode_as(&bytes, self.encoding)?));
        }
        Ok(self.waiting.pop_front())
    }

    fn next_list(&mut self) -> Result<Option<String>, String> {
        while let Some(line) = self.read_line()? {
            let line = without_comment(&line);
            if line.chars().all(is_filler) {
                continue;
            }
            let cells: Vec<&str> = line.split([',', ';', '\t']).map(|cell| cell.trim_matches(is_filler)).collect();
            // A tab at the start of a line with no other is only an indent.
            let is_indented = line.trim_start_matches(' ').starts_with('\t') && !line.trim().contains('\t');
            if cells[0].is_empty() && !is_indented {
                return Err("its first cell is empty; fill it in, or remove its column".to_owned());
            }
            if let Some(cell) = line.split(is_filler).find(|cell| is_rounded_notation(cell)) {
                return Err(format!("{}: {ROUNDED_NOTATION}", quote(cell)));
            }
            let is_heading = !self.has_seen_a_list
                && line.trim_start().trim_start_matches(is_quote).starts_with(char::is_alphabetic)
                && !line.contains(['(', '[', '{', '<', '⟨'])
                && !line.split(is_filler).any(is_numeric);
            if !is_heading {
                self.has_seen_a_list = true;
                return Ok(Some(line.trim().to_owned()));
            }
            if let Some(name) = cells.iter().find(|name| cells.len() > 1 && names_ids(name)) {
                return Err(format!("the column {} would be taken for generators; remove it", quote(name)));
            }
            (self.note)(format!("line {}: skipped the heading {}", self.number, quote(line.trim())));
        }
        Ok(None)
    }
}

impl<R: Read, N: FnMut(String)> Iterator for Lines<R, N> {
    type Item = (usize, Result<String, String>);

    fn next(&mut self) -> Option<Self::Item> {
        let list = self.next_list().transpose()?;
        Some((self.number, list))
    }
}
