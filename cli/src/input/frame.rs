//! Taking away what surrounds a list: comments, headings, an assignment, a call and brackets.

use std::ops::Range;

use factorset_core::MAX_DEPTH;

use super::cells::{is_quote, is_separator};
use crate::error::quote;

const CALLS: [&str; 2] = ["NumericalSemigroupByGenerators", "NumericalSemigroup"];
const SHEET_ERRORS: [&str; 7] = ["N/A", "DIV/0!", "VALUE!", "REF!", "NAME?", "NUM!", "NULL!"];
/// Words that stand for a missing number, and so are never a heading.
const MISSING: [&str; 8] = ["nan", "na", "n/a", "null", "none", "inf", "infinity", "fail"];
const BRACKETS: [(char, char); 6] = [('[', ']'), ('(', ')'), ('{', '}'), ('<', '>'), ('⟨', '⟩'), ('〈', '〉')];

/// A text with plain line ends and no comments, which remembers its line numbers.
pub(super) struct Text {
    pub(super) clean: String,
    /// Where each line of the original starts in `clean`.
    starts: Vec<usize>,
    pub(super) is_file: bool,
}

/// The list itself.
pub(super) struct Body {
    pub(super) range: Range<usize>,
    /// The innermost bracket around it.
    pub(super) bracket: Option<char>,
}

fn is_filler(c: char) -> bool {
    is_separator(c) || is_quote(c)
}

impl Text {
    pub(super) fn new(text: &str, is_file: bool) -> Self {
        let text = text.replace("\r\n", "\n");
        let (mut clean, mut starts) = (String::new(), Vec::new());
        // Old Windows tools end a file with Ctrl-Z.
        for line in text.trim_end_matches('\u{1a}').split(['\n', '\r', '\u{85}', '\u{2028}', '\u{2029}']) {
            starts.push(clean.len());
            let line = if is_file { without_comment(line) } else { line };
            // GAP breaks a long number with a backslash.
            let continued = line.trim_end().strip_suffix('\\');
            clean.extend(
                continued
                    .unwrap_or(line)
                    .chars()
                    .filter(|c| !matches!(c, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}')),
            );
            clean.extend(continued.is_none().then_some('\n'));
        }
        Self { clean, starts, is_file }
    }

    pub(super) fn line(&self, at: usize) -> usize {
        self.starts.partition_point(|&start| start <= at)
    }

    /// A message about the place `at`, with its line if this is a file.
    pub(super) fn about(&self, at: usize, message: impl AsRef<str>) -> String {
        if self.is_file { format!("line {}: {}", self.line(at), message.as_ref()) } else { message.as_ref().to_owned() }
    }

    fn range_of(&self, part: &str) -> Range<usize> {
        let start = part.as_ptr() as usize - self.clean.as_ptr() as usize;
        start..start + part.len()
    }

    /// What follows the titles and headers. Each of those adds a note, so that none is dropped in silence.
    fn after_headings(&self, notes: &mut Vec<String>) -> Result<&str, String> {
        let (mut rest, mut header) = (&self.clean[..], "");
        while let (true, Some((line, after))) = (self.is_file, rest.split_once('\n')) {
            let words = line.trim_matches(is_filler);
            let is_last = after.trim_start_matches(is_filler).is_empty();
            if !words.is_empty() {
                let at = self.range_of(words).start;
                let is_heading = words.starts_with(char::is_alphabetic)
                    && !MISSING.iter().any(|word| words.eq_ignore_ascii_case(word));
                if is_last || !is_heading || without_name(words).len() < words.len() {
                    if is_last && lacks_a_value(header, line) {
                        return Err(
                            self.about(at, "a column has a name but an empty cell; fill it in or remove the name")
                        );
                    }
                    break;
                }
                let is_number = |part: &&str| !part.is_empty() && part.chars().all(|c| c.is_ascii_digit());
                let mut cells = words.split([',', ';', '\t']).map(|cell| cell.trim_matches(is_filler));
                if cells.any(|cell| is_number(&cell))
                    || words.split(|c: char| is_filler(c) || "[](){}<>".contains(c)).filter(is_number).count()
                        > usize::from(header.is_empty())
                {
                    let message =
                        format!("{} mixes words and numbers; if it is a title, start it with #", quote(words));
                    return Err(self.about(at, message));
                }
                if notes.len() == MAX_DEPTH {
                    return Err(
                        self.about(at, format!("no numbers after {MAX_DEPTH} lines of headings; start them with #"))
                    );
                }
                notes.push(self.about(at, format!("skipped the heading {}", quote(words))));
                header = line;
            } else if is_last {
                break;
            }
            rest = after;
        }
        Ok(rest)
    }

    pub(super) fn body(&self, notes: &mut Vec<String>) -> Result<Body, String> {
        let (mut rest, mut bracket) = (self.after_headings(notes)?, None);
        for _ in 0..=MAX_DEPTH {
            let trimmed = without_name(rest.trim_matches(is_separator));
            let pair = BRACKETS.into_iter().find(|&(open, close)| encloses(trimmed, open, close));
            let quoted = trimmed.strip_prefix(is_quote).and_then(|inner| inner.strip_suffix(is_quote));
            if let Some((open, close)) = pair {
                (rest, bracket) = (&trimmed[open.len_utf8()..trimmed.len() - close.len_utf8()], Some(open));
            } else if let Some(inner) = quoted.filter(|inner| !inner.contains(is_quote) && !is_grouped_number(inner)) {
                rest = inner;
            } else {
                return Ok(Body { range: self.range_of(trimmed), bracket });
            }
        }
        Err(self.about(self.range_of(rest).start, format!("the nesting passes the limit of {MAX_DEPTH} levels")))
    }
}

/// A spreadsheet's error, such as `#N/A`, stands for a lost number and is no comment.
fn without_comment(line: &str) -> &str {
    match line.split_once('#') {
        _ if ["//", "```"].iter().any(|start| line.trim_start().starts_with(start)) => "",
        Some((before, after)) if !SHEET_ERRORS.iter().any(|error| after.starts_with(error)) => before,
        _ => line,
    }
}

/// Whether `row` has as many cells as `header`, and an empty one under a name.
fn lacks_a_value(header: &str, row: &str) -> bool {
    let filled = |line: &str| {
        line.split([',', ';', '\t']).map(|cell| !cell.trim_matches(is_filler).is_empty()).collect::<Vec<_>>()
    };
    let (names, values) = (filled(header), filled(row));
    names.len() == values.len() && names.iter().zip(values).any(|(&named, has_value)| named && !has_value)
}

/// Whether a lone quoted cell could be one number, with thousands marked or with a decimal comma.
fn is_grouped_number(text: &str) -> bool {
    let groups: Vec<&str> = text.split(',').collect();
    let digits = groups.iter().all(|group| group.chars().all(|c| c.is_ascii_digit()));
    digits && (groups.len() == 2 || (groups[0].len() <= 3 && groups[1..].iter().all(|group| group.len() == 3)))
}

/// Drops `name :=` or `name =`, and the name of GAP's and Sage's constructor, where a bracket follows.
fn without_name(text: &str) -> &str {
    let after_name = text.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_').trim_start();
    let assigned = after_name
        .strip_prefix(":=")
        .or(after_name.strip_prefix('='))
        .filter(|_| text.starts_with(char::is_alphabetic));
    let value = assigned.unwrap_or(text).trim_start_matches(is_separator);
    let value =
        CALLS.iter().find_map(|call| value.strip_prefix(call)).unwrap_or(value).trim_start_matches(is_separator);
    if BRACKETS.iter().any(|&(open, _)| value.starts_with(open)) { value } else { text }
}

/// Whether the bracket that opens `text` is closed by its last character.
fn encloses(text: &str, open: char, close: char) -> bool {
    let mut depth = 0;
    let closing = text.char_indices().find(|&(_, c)| {
        depth += i64::from(c == open) - i64::from(c == close);
        depth == 0
    });
    text.starts_with(open) && closing.is_some_and(|(at, c)| at + c.len_utf8() == text.len())
}
