//! The rows of data, a block of text at a time.
//!
//! A short file is one block. A long one is decoded anew at each pass over its rows, and never held.

use std::cell::{Cell, OnceCell};
use std::ops::ControlFlow;

use tempolog_text::Diagnostic;

use super::binary::Unpacked;
use super::records::{Cursor, MAX_RECORD_BYTES, Records, Sheet};

/// The signs whose absence spares a search for the decimal mark.
const SIGNS: [u8; 3] = *b",.\"";

/// A table's records from its first row of data on.
pub(super) struct Blocks<'a> {
    /// All of them; or, if there is a `stream`, those in the head of its text.
    first: Records<'a>,
    stream: Option<&'a Unpacked<'a>>,
    /// Which of the [`SIGNS`] the passes over the stream have met.
    met: Cell<[bool; SIGNS.len()]>,
    guess: OnceCell<Diagnostic>,
}

impl<'a> Blocks<'a> {
    pub(super) fn new(first: Records<'a>, stream: Option<&'a Unpacked<'a>>) -> Self {
        Self { first, stream, met: Cell::default(), guess: OnceCell::new() }
    }

    /// The first block, or more.
    pub(super) fn sheet(&self) -> Sheet<'a> {
        self.first.sheet
    }

    pub(super) fn is_streamed(&self) -> bool {
        self.stream.is_some()
    }

    /// Whether the rows have a comma, a point or a quote. Of a stream it knows the head, and what
    /// has been [visited](Self::each).
    pub(super) fn holds(&self, sign: u8) -> bool {
        let start = self.first.position().map_or(0, |cursor| cursor.offset);
        SIGNS.into_iter().zip(self.met.get()).any(|met| met == (sign, true))
            || memchr::memchr(sign, &self.sheet().text.as_bytes()[start..]).is_some()
    }

    /// The note that what has been visited of a stream is not UTF-8.
    pub(super) fn guessed_encoding(&self) -> Option<Diagnostic> {
        self.guess.get().cloned().filter(|_| self.stream.is_some_and(Unpacked::notes_encoding))
    }

    /// Shows the records of each block in turn. No record is cut in two, and lines are numbered
    /// as in the file if `visit` reads each block to its end.
    pub(super) fn each(
        &self,
        mut visit: impl FnMut(&mut Records<'_>) -> Result<ControlFlow<()>, Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let (Some(stream), Some(start)) = (self.stream, self.first.position()) else {
            return visit(&mut self.first.clone()).map(drop);
        };
        let (mut lines, mut text) = (stream.lines(), String::new());
        let (mut above, mut line) = (start.offset, start.line);
        loop {
            let wanted = stream.block_bytes().max(text.len());
            let has_more = lines.append(&mut text, wanted).map_err(|error| stream.fault(&error))?;
            if let Some(guess) = lines.guessed_encoding() {
                self.guess.get_or_init(|| guess.clone());
            }
            let skipped = text.floor_char_boundary(above);
            text.drain(..skipped);
            above = if text.is_empty() { above - skipped } else { 0 };

            let sheet = Sheet { text: &text, ..self.sheet() };
            // A quote that stays open for longer than any record is an ordinary character.
            let may_wait = has_more && text.len() <= MAX_RECORD_BYTES;
            let end = if may_wait { sheet.whole_records() } else { text.len() };
            self.note_signs(&text[..end]);
            let mut records =
                Records::lines(Sheet { text: &text[..end], ..sheet }, Cursor::at_line(line));
            if visit(&mut records)?.is_break() || !has_more {
                return Ok(());
            }
            line = records.position().map_or(line, |cursor| cursor.line);
            text.drain(..end);
        }
    }

    fn note_signs(&self, text: &str) {
        let (met, holds) = (self.met.get(), |sign| memchr::memchr(sign, text.as_bytes()).is_some());
        self.met.set(std::array::from_fn(|at| met[at] || holds(SIGNS[at])));
    }
}
