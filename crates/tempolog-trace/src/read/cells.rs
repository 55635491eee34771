//! A column while it is read.

use tempolog_text::Diagnostic;

use super::DecimalMark;
use super::budget::reserve;
use super::fault::Place;
use super::number::is_missing;
use super::records::Field;

/// The numbers of a column, and what else was found in it.
#[derive(Default)]
pub(super) struct Cells {
    /// Whether its numbers are only counted, since nobody will ask for them.
    pub(super) is_dropped: bool,
    /// The row of the first number.
    pub(super) first: usize,
    /// How many rows there are from the first number to the last.
    pub(super) length: usize,
    /// One for each of those rows, with NaN where it has no number; but none if it is dropped.
    pub(super) values: Vec<f64>,
    pub(super) holes: usize,
    pub(super) texts: usize,
    pub(super) first_text: Option<(Place, String)>,
    /// A hash of each text that differs from the one before, to count them without keeping them.
    hashes: Vec<u32>,
}

impl Cells {
    pub(super) fn new(is_dropped: bool) -> Self {
        Self { is_dropped, ..Self::default() }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.length == 0 && self.texts == 0
    }

    /// Whether most cells are text, so that the column is no series.
    pub(super) fn is_text(&self) -> bool {
        self.texts > self.length - self.holes
    }

    /// Whether it is a series, and some of the table's `rows` have no number in it.
    pub(super) fn is_patchy(&self, rows: usize) -> bool {
        !self.is_empty() && !self.is_text() && self.length - self.holes < rows
    }

    /// Whether there are several texts, and more than a few of them come again.
    pub(super) fn texts_recur(&self) -> bool {
        let mut distinct = self.hashes.clone();
        distinct.sort_unstable();
        distinct.dedup();
        distinct.len() > 1 && 10 * distinct.len() < 9 * self.texts
    }

    pub(super) fn is_whole(&self) -> bool {
        self.values.iter().all(|value| value.fract() == 0.0 || value.is_nan())
    }

    /// The number in a row, or NaN.
    pub(super) fn at(&self, row: usize) -> f64 {
        self.values.get(row.wrapping_sub(self.first)).copied().unwrap_or(f64::NAN)
    }

    /// Adds a number for each row from `row` on.
    #[inline]
    pub(super) fn extend(
        &mut self,
        row: usize,
        numbers: impl ExactSizeIterator<Item = f64>,
    ) -> Result<(), Diagnostic> {
        if self.first + self.length != row {
            self.skip_to(row)?;
        }
        self.length += numbers.len();
        if !self.is_dropped {
            reserve(&mut self.values, numbers.len())?;
            self.values.extend(numbers);
        }
        Ok(())
    }

    #[cold]
    fn skip_to(&mut self, row: usize) -> Result<(), Diagnostic> {
        if self.length == 0 {
            self.first = row;
            return Ok(());
        }
        let holes = row - self.first - self.length;
        (self.holes, self.length) = (self.holes + holes, self.length + holes);
        if !self.is_dropped {
            reserve(&mut self.values, holes)?;
            self.values.resize(self.length, f64::NAN);
        }
        Ok(())
    }

    #[inline]
    pub(super) fn read(
        &mut self,
        row: usize,
        field: Field<'_>,
        mark: DecimalMark,
    ) -> Result<(), Diagnostic> {
        if let Some(value) = field.number(mark) {
            return self.extend(row, std::iter::once(value));
        }
        if !is_missing(field.raw) {
            self.texts += 1;
            self.first_text.get_or_insert_with(|| (field.place, field.text().into_owned()));
            let mix = |hash: u32, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
            let hash = field.raw.bytes().fold(0x811C_9DC5, mix);
            if !self.is_dropped && self.hashes.last() != Some(&hash) {
                reserve(&mut self.hashes, 1)?;
                self.hashes.push(hash);
            }
        }
        Ok(())
    }
}
