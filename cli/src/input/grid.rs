//! Finding a table in lines of text: CSV and its relatives, and tables as programs print them.

use super::amount::Amount;
use super::one_column;
use super::rows::{self, DELIMITERS, Row};
use super::table::{Column, Table, is_numeric, is_running};
use super::text::{Cell, Text};

/// The table that the text holds, if it is one. It may have a single column.
pub(super) fn parse(text: &Text, is_series: bool, notes: &mut Vec<String>) -> Result<Option<Table>, String> {
    // Excel names the delimiter in a first line such as `sep=;`.
    let first_line = text.clean.lines().next().unwrap_or_default();
    if let Some(&[delimiter, ..]) = first_line.trim_start_matches('"').strip_prefix("sep=").map(str::as_bytes)
        && (delimiter.is_ascii_punctuation() || delimiter == b'\t')
    {
        let mut rows = rows::split(&text.clean, delimiter);
        rows.remove(0);
        return Layout { text, rows, delimiter, is_series }.table();
    }
    // R labels a matrix with `[1,]` and `[,1]`.
    let has_r_labels = text.clean.contains("[,1]") || text.clean.contains("[1,]");
    let mut single = None;
    for delimiter in DELIMITERS {
        let is_present = delimiter == b' ' || text.clean.contains(char::from(delimiter));
        if (single.is_some() && !is_present) || (delimiter == b',' && has_r_labels) {
            continue;
        }
        match (Layout { text, rows: rows::split(&text.clean, delimiter), delimiter, is_series }).table()? {
            Some(table) if table.columns.len() == 1 => single = single.or(Some(table)),
            Some(wide) => return one_column::or_wide(text, single, wide, notes).map(Some),
            None => {}
        }
    }
    Ok(single)
}

/// The text as it is cut by one delimiter.
struct Layout<'a> {
    text: &'a Text<'a>,
    rows: Vec<Row<'a>>,
    delimiter: u8,
    /// Whether pandas printed it as a series, which has labels and no header.
    is_series: bool,
}

fn has_number(row: &Row) -> bool {
    row.cells.iter().any(|cell| is_numeric(&cell.text))
}

fn is_indented(row: &Row) -> bool {
    row.line.starts_with([' ', '\t'])
}

impl Layout<'_> {
    fn is_printed(&self) -> bool {
        self.delimiter == b' '
    }

    /// In a printed table, the words of one label are one cell.
    fn cells(&self, row: &Row) -> Vec<Cell> {
        if !self.is_printed() {
            return row.cells.clone();
        }
        let joined = |words: &[Cell]| Cell {
            text: words.iter().map(|word| &*word.text).collect::<Vec<_>>().join(" "),
            at: words[0].at,
        };
        row.cells.chunk_by(|one, other| !is_numeric(&one.text) && !is_numeric(&other.text)).map(joined).collect()
    }

    /// pandas numbers the columns that have no names, and leaves a gap above the labels.
    fn is_numbered_header(&self, index: usize) -> bool {
        let (row, Some(next)) = (&self.rows[index], self.rows.get(index + 1)) else { return false };
        let counts_from_zero = |names: &[Cell]| names.first().is_some_and(|name| name.text == "0") && is_running(names);
        match &row.cells[..] {
            [gap, names @ ..] if gap.text.is_empty() => counts_from_zero(names) && !next.cells[0].text.is_empty(),
            names => counts_from_zero(names) && is_indented(row) && next.cells.len() > names.len(),
        }
    }

    fn first_row_of_numbers(&self) -> Option<usize> {
        let rows = &self.rows;
        let has_title = self.is_printed() && rows.len() > 2 && !has_number(&rows[1]);
        let has_title = has_title && !rows[0].cells.first().is_some_and(|cell| is_numeric(&cell.text));
        (usize::from(has_title)..rows.len()).find(|&index| has_number(&rows[index]) && !self.is_numbered_header(index))
    }

    /// The first line above row `first` that is as wide as it, or lacks only a name for the labels.
    fn header(&self, first: usize) -> Option<usize> {
        let body = self.cells(&self.rows[first]);
        let is_header = |&index: &usize| {
            let row = &self.rows[index];
            if row.cells.len() + 1 == body.len() {
                let is_quoted_by_r = row.line.starts_with('"') && self.rows[first].line.starts_with('"');
                return is_quoted_by_r || if self.is_printed() { is_indented(row) } else { row.cells.len() > 1 };
            }
            // A title above the header has only its first cell filled.
            let is_title = body.len() > 1
                && index + 1 < first
                && row.cells.iter().enumerate().all(|(place, cell)| cell.text.is_empty() == (place > 0));
            row.cells.len() == body.len() && !is_title
        };
        (0..first).filter(|_| !self.is_series).find(is_header)
    }

    /// The line that has the name which the user gave. A bank's export has lines of any shape above it.
    fn named_header(&self) -> Option<usize> {
        let wanted = self.text.options.column?.trim();
        let has_name = |row: &Row| row.cells.iter().any(|cell| cell.text.eq_ignore_ascii_case(wanted));
        let header = self.rows.iter().position(has_name)?;
        let width = self.rows.get(header + 1)?.cells.len();
        (wanted.parse::<usize>().is_err() && !self.is_printed() && self.rows[header].cells.len() == width)
            .then_some(header)
    }

    fn table(&self) -> Result<Option<Table>, String> {
        let Some(mut first) = self.first_row_of_numbers() else { return Ok(None) };
        let header = self.named_header().or_else(|| self.header(first));
        // With a delimiter, a line of the right width after the header is a row whose value is missing.
        if let (Some(header), false) = (header, self.is_printed()) {
            first = header + 1;
        }
        let body: Vec<Vec<Cell>> = self.rows[first..].iter().map(|row| self.cells(row)).collect();
        let width = body[0].len();
        if body.iter().any(|row| row.len() != width) || (header.is_none() && self.may_mark_thousands(first, &body)) {
            return Ok(None);
        }
        let names = header.map_or(&[][..], |header| &self.rows[header].cells);
        if names.len() > width {
            return Ok(None);
        }
        if header.is_some() && names.len() < width {
            self.check_no_amount_is_split(&body)?;
        }
        let mut columns: Vec<Column> = (0..width).map(|_| Column { name: None, cells: Vec::new() }).collect();
        for (column, name) in columns.iter_mut().rev().zip(names.iter().rev()) {
            column.name = Some(name.text.clone());
        }
        for row in body {
            columns.iter_mut().zip(row).for_each(|(column, cell)| column.cells.push(cell));
        }
        let is_labelled = width > 1 && (self.is_series || self.has_labels(header, first, &columns[0]));
        // One line of words and numbers is more likely a sentence than a table.
        let is_sentence = self.is_printed() && columns[0].cells.len() == 1 && !is_labelled && width > 1;
        Ok((!is_sentence).then_some(Table { columns, is_labelled, may_be_rounded: true }))
    }

    /// Whether the header shows that the first column holds the labels of the rows.
    fn has_labels(&self, header: Option<usize>, first: usize, column: &Column) -> bool {
        let (Some(header), line) = (header, self.rows[first].line) else { return false };
        match column.name.as_deref() {
            Some("Row") => line.contains('│'),
            // A title can look like a header that lacks a name. So one row has a label only if that is a word or an index.
            None | Some("") => {
                let is_marked = column.name.is_some()
                    || line.starts_with('"')
                    || (self.is_printed() && is_indented(&self.rows[header]));
                column.cells.len() > 1 || !is_numeric(&column.cells[0].text) || (is_running(&column.cells) && is_marked)
            }
            Some(_) => false,
        }
    }

    /// `1,234` above `2,345` may be an index and a value, or two numbers with thousands marked.
    fn may_mark_thousands(&self, first: usize, body: &[Vec<Cell>]) -> bool {
        let is_grouped = |row: &Vec<Cell>| {
            row.len() > 1
                && row[0].text.len() <= 3
                && row[0].text != "0"
                && row.iter().all(|cell| is_numeric(&cell.text))
                && row[1..].iter().all(|cell| cell.text.len() == 3)
        };
        let is_tight = |row: &Row| !row.line.contains("  ") && !row.line.contains('"');
        b", ".contains(&self.delimiter)
            && !self.is_series
            && body.iter().all(is_grouped)
            && self.rows[first..].iter().all(is_tight)
    }

    /// Rows with a cell more than their header may have labels, as R writes them, or a comma in each amount.
    fn check_no_amount_is_split(&self, body: &[Vec<Cell>]) -> Result<(), String> {
        let joined = |row: &[Cell], place: usize| format!("{},{}", row[place - 1].text, row[place].text);
        let is_money = |amount: Amount| {
            amount.currency.is_some()
                || amount.number.ends_with(",00")
                || (self.text.options.allows_point && amount.has_cents())
        };
        let is_split = |&place: &usize| {
            body.iter().all(|row| Amount::parse(&joined(row, place)).is_some())
                && body.iter().any(|row| Amount::parse(&joined(row, place)).is_some_and(is_money))
        };
        match (1..body[0].len()).filter(|_| self.delimiter == b',').find(is_split) {
            Some(place) => Err(self.text.about_cell(
                &Cell { text: joined(&body[0], place), at: body[0][0].at },
                "the rows have a cell more than the header, so this may be one amount; put amounts in quotes, or name every column",
            )),
            None => Ok(()),
        }
    }
}

/// Why the text is no table: the first row that is not as wide as the one with the name `wanted`.
pub(super) fn first_uneven_row(text: &Text, wanted: &str) -> Option<String> {
    DELIMITERS[..4].iter().find_map(|&delimiter| {
        let rows = rows::split(&text.clean, delimiter);
        let has_name = |row: &Row| row.cells.iter().any(|cell| cell.text.eq_ignore_ascii_case(wanted));
        let header = rows.iter().position(has_name)?;
        let width = rows[header].cells.len();
        let row = rows[header..].iter().find(|row| row.cells.len() != width)?;
        let cause = format!(
            "it has {} cells and the header {width}; fill in what is missing, and put a cell with a comma in quotes",
            row.cells.len()
        );
        Some(text.about_cell(&Cell { text: row.line.to_owned(), at: row.cells[0].at }, &cause))
    })
}

/// The matrix under a line that gives its numbers of rows and columns, as 4ti2 writes one.
pub(super) fn under_its_shape(text: &Text) -> Option<Table> {
    let rows = rows::split(&text.clean, b' ');
    let (shape, rows) = rows.split_first()?;
    let shape: Vec<usize> = shape.cells.iter().map(|size| size.text.parse().ok()).collect::<Option<_>>()?;
    let [height, width] = shape[..] else { return None };
    if height != rows.len() || height == 0 || rows.iter().any(|row| row.cells.len() != width) {
        return None;
    }
    let column = |index: usize| Column { name: None, cells: rows.iter().map(|row| row.cells[index].clone()).collect() };
    Some(Table { columns: (0..width).map(column).collect(), is_labelled: false, may_be_rounded: false })
}
