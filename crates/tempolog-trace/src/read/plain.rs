//! Lines of nothing but numbers and empty cells, which make up nearly all of a long recording.

use super::DecimalMark;
use super::number::leading;
use super::records::BLANKS;

/// Lines are read into a buffer of about so many numbers, which stays in the processor's cache.
const BATCH_CELLS: usize = 16_384;

/// What the lines of a table must be like to be plain.
pub(super) struct Shape {
    pub(super) separator: u8,
    pub(super) mark: DecimalMark,
    /// How many cells each has.
    pub(super) width: usize,
    /// The cells from this one on have no label, and must be empty.
    pub(super) labelled: usize,
    /// This cell must not be empty. Without one, any other will do.
    pub(super) time: Option<usize>,
}

/// Some successive plain lines.
#[derive(Default)]
pub(super) struct Batch {
    /// Row after row, with NaN for an empty cell. Those after the last row mean nothing.
    numbers: Vec<f64>,
    width: usize,
    pub(super) rows: usize,
    /// Whether any cell may be empty.
    pub(super) has_holes: bool,
}

impl Batch {
    /// Takes the plain lines that `bytes` start with, as many as fit, and returns what follows.
    #[inline(never)]
    pub(super) fn fill<'a>(&mut self, mut bytes: &'a [u8], shape: &Shape) -> &'a [u8] {
        let &Shape { separator, mark, width, labelled, time } = shape;
        if self.width != width {
            let rows = (BATCH_CELLS / width).clamp(4, 512).min(1 + bytes.len() / width);
            (self.numbers, self.width) = (vec![f64::NAN; rows * width], width);
        }
        let (mut rows, mut has_holes) = (0, false);
        for numbers in self.numbers.chunks_exact_mut(width) {
            let Some((rest, is_full)) = line(bytes, separator, mark, numbers) else { break };
            if !is_full || labelled < width {
                let is_number = |number: &f64| !number.is_nan();
                let is_row = time
                    .map_or_else(|| numbers.iter().any(is_number), |at| is_number(&numbers[at]));
                if !is_row || numbers[labelled..].iter().any(is_number) {
                    break;
                }
                has_holes = true;
            }
            (bytes, rows) = (rest, rows + 1);
        }
        (self.rows, self.has_holes) = (rows, has_holes);
        bytes
    }

    /// Whether it ended for want of room, so that more plain lines may follow.
    pub(super) fn is_full(&self) -> bool {
        self.rows * self.width == self.numbers.len()
    }

    pub(super) fn column(&self, column: usize) -> impl ExactSizeIterator<Item = f64> + Clone {
        let rows = self.numbers[..self.rows * self.width].chunks_exact(self.width);
        rows.map(move |row| row[column])
    }
}

/// Fills `numbers` from a line of just so many cells. Returns what follows, and whether every cell
/// has a number.
#[inline(always)]
fn line<'a>(
    mut bytes: &'a [u8],
    separator: u8,
    mark: DecimalMark,
    numbers: &mut [f64],
) -> Option<(&'a [u8], bool)> {
    let (last, mut is_full) = (numbers.len() - 1, true);
    for (column, number) in numbers.iter_mut().enumerate() {
        let end = if column == last { b'\n' } else { separator };
        let (value, length) = if *bytes.first()? == end && separator != BLANKS {
            is_full = false;
            (f64::NAN, 0)
        } else {
            leading(bytes, mark)?
        };
        (*number, bytes) = (value, bytes.get(length..)?.strip_prefix(&[end])?);
    }
    Some((bytes, is_full))
}
