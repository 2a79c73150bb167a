//! The visitor that turns a walk straight into bytes.

use super::Syntax;
use super::bytes::Bytes;
use super::stretch::Stretcher;
use super::tail::EncodedTail;
use crate::tuned::Tree;
use crate::tuned::tails::{Builder, Tails};
use crate::tuned::walk::{Run, Visitor};
use crate::word::Word;

pub(crate) struct Lister<'a, T> {
    syntax: Syntax,
    tails: &'a Tails<EncodedTail>,
    builder: Builder<'a, T>,
    stretcher: Stretcher<T>,
    scratch: (Bytes, Vec<u16>),
    /// The encoded prefix. Its first `known` coefficients are current, and number `i` starts at `starts[i]`.
    head: Bytes,
    starts: Vec<usize>,
    known: usize,
    /// The most rows in a run, so that one cannot overfill the buffer by much.
    run_rows: u64,
    row_bytes: usize,
    full: usize,
    pub(crate) out: Bytes,
    pub(crate) rows: u64,
}

impl<'a, T: Word> Lister<'a, T> {
    pub(crate) fn new(tree: &'a Tree<T>, syntax: Syntax, tails: &'a Tails<EncodedTail>) -> Self {
        let mut head = Bytes::default();
        head.push_mark(syntax.open);
        Self {
            syntax,
            tails,
            builder: Builder::new(tree),
            stretcher: Stretcher::default(),
            scratch: Default::default(),
            starts: vec![head.len; tree.ladder.rungs.len()],
            head,
            known: 0,
            run_rows: 1,
            row_bytes: 2 * tree.ladder.rungs.len() + 3 * tree.ladder.root.decimal_room(),
            full: 0,
            out: Bytes::default(),
            rows: 0,
        }
    }

    /// Starts on a slice, which pauses once `out` holds `full` bytes.
    pub(crate) fn start(&mut self, out: Bytes, full: usize) {
        (self.out, self.full, self.rows) = (out, full, 0);
        self.run_rows = (full / self.row_bytes).max(1) as u64;
    }

    #[inline(always)]
    fn set_head(&mut self, prefix: &[T], changed: usize) {
        let from = changed.min(self.known).min(prefix.len());
        self.head.len = self.starts[from];
        for (value, next) in prefix[from..].iter().zip(&mut self.starts[from + 1..]) {
            self.syntax.cell(&mut self.head, value, self.syntax.separator);
            *next = self.head.len;
        }
        self.known = prefix.len();
    }
}

impl<T: Word> Visitor<T> for Lister<'_, T> {
    #[inline(always)]
    fn room(&self) -> u64 {
        if self.out.len < self.full { self.run_rows } else { 0 }
    }

    #[inline(always)]
    fn run(&mut self, run: &Run<T>) {
        self.set_head(run.prefix, run.changed);
        self.stretcher.encode(&self.syntax, &mut self.head, run, &mut self.out);
        self.rows += run.rows;
    }

    fn tail_level(&self) -> usize {
        self.tails.level
    }

    #[inline(always)]
    fn tail(&mut self, prefix: &[T], changed: usize, remainder: &T) -> bool {
        let make = |cells: &[u32], width| EncodedTail::new(&self.syntax, cells, width, &mut self.scratch);
        let Some(tail) = self.tails.get(remainder, &mut self.builder, make) else { return false };
        if tail.rows == 0 {
            self.known = self.known.min(changed);
            return true;
        }
        let (before, last) = (&prefix[..prefix.len() - 1], &prefix[prefix.len() - 1]);
        if changed < before.len() || self.head.len != self.starts[before.len()] || self.known != before.len() {
            self.set_head(before, changed);
        }
        let mark = self.syntax.short_cell(last);
        if !mark.is_some_and(
            #[inline(always)]
            |mark| tail.emit_few(&self.head, mark, &mut self.out),
        ) {
            if tail.rows as usize * (self.head.len + last.decimal_room()) > 8 * self.full {
                return false;
            }
            let len = self.head.len;
            self.syntax.cell(&mut self.head, last, self.syntax.separator);
            tail.emit(&self.head, &mut self.out);
            self.head.len = len;
        }
        self.rows += u64::from(tail.rows);
        true
    }
}
