//! Searching a column from the end, past the blocks that cannot hold what is sought.
//!
//! A *column* has a float for each point. A tree of block ranges is built over it, the first time
//! that a search is long enough to need it. A block's range includes the values at all its needed
//! points, so a block whose range misses the window can be skipped.

use std::borrow::Cow;
use std::cell::OnceCell;

use super::bits::{Bits, WORD, span_mask};

/// How many blocks of one level make a block of the next.
const FAN: usize = 16;
/// The empty range, from which `merge` starts.
const NOTHING: [f64; 2] = [f64::INFINITY, f64::NEG_INFINITY];

/// The least and the greatest value of each block, by level: of each word of 64 points, of each
/// `FAN` words, and so on.
pub(super) type BlockRanges = OnceCell<Vec<Vec<[f64; 2]>>>;

/// The values of a column at the needed points, read `shift` points ahead.
pub(super) struct Scan<'a> {
    column: Cow<'a, [f64]>,
    shift: usize,
    needed: &'a Bits,
    /// The first and the last needed point.
    ends: (usize, usize),
    /// The ranges over the needed points alone.
    own: BlockRanges,
    /// The ranges over the whole column, which all scans of it share. They serve in place of its
    /// own if the needed points are one run over most of the trace.
    shared: Option<&'a BlockRanges>,
}

/// The least range around both.
#[inline]
fn merge(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    // Unlike `f64::min` and `max`, these are single vector instructions.
    [if a[0] < b[0] { a[0] } else { b[0] }, if a[1] > b[1] { a[1] } else { b[1] }]
}

impl<'a> Scan<'a> {
    pub(super) fn new(
        column: Cow<'a, [f64]>,
        shift: usize,
        needed: &'a Bits,
        shared: &'a BlockRanges,
    ) -> Self {
        let ends = needed.ends().unwrap_or((1, 0));
        let is_most =
            matches!(column, Cow::Borrowed(_)) && 2 * (ends.1 + 1 - ends.0) > column.len();
        let shared = (is_most && shift == 0 && needed.fills(ends.0, ends.1)).then_some(shared);
        Self {
            shift: shift.min(column.len()),
            column,
            needed,
            ends,
            own: BlockRanges::new(),
            shared,
        }
    }

    /// The part of `from..=to` between the first and the last needed point.
    #[inline]
    fn clip(&self, from: usize, to: usize) -> Option<(usize, usize)> {
        Some((from.max(self.ends.0), to.min(self.ends.1))).filter(|(from, to)| from <= to)
    }

    #[inline]
    pub(super) fn at(&self, point: usize) -> f64 {
        self.column[(point + self.shift).min(self.column.len() - 1)]
    }

    /// The last needed point in `from..=to` whose value is in the closed range `window`.
    #[inline]
    pub(super) fn last_within(&self, from: usize, to: usize, window: [f64; 2]) -> Option<usize> {
        let (from, to) = self.clip(from, to)?;
        let mut index = to / WORD;
        loop {
            let mut points = self.needed.word(index) & span_mask(index, from, to);
            while points != 0 {
                let bit = points.ilog2() as usize;
                if (window[0]..=window[1]).contains(&self.at(index * WORD + bit)) {
                    return Some(index * WORD + bit);
                }
                points ^= 1 << bit;
            }
            // One more word is cheaper to read than the tree is to build.
            index = match index - from / WORD {
                0 => return None,
                1 => index - 1,
                _ => last_block(self.levels(), from / WORD, index - 1, window)?,
            };
        }
    }

    /// The least and the greatest value at the needed points in `from..=to`.
    pub(super) fn range(&self, from: usize, to: usize) -> [f64; 2] {
        let Some((from, to)) = self.clip(from, to) else { return NOTHING };
        let (first, last) = (from / WORD, to / WORD);
        let word = |index: usize| {
            self.word_range(index, self.needed.word(index) & span_mask(index, from, to))
        };
        match last - first {
            0 => word(first),
            1 => merge(word(first), word(last)),
            _ => merge(merge(word(first), word(last)), block_range(self.levels(), first + 1, last)),
        }
    }

    /// A range that holds the values in the word at `index`.
    pub(super) fn range_of_word(&self, index: usize) -> [f64; 2] {
        self.levels()[0].get(index).copied().unwrap_or(NOTHING)
    }

    /// The range of the values at the set bits of `points`, in the word at `index`.
    #[inline]
    fn word_range(&self, index: usize, mut points: u64) -> [f64; 2] {
        let mut range = NOTHING;
        while points != 0 {
            range = merge(range, [self.at(index * WORD + points.trailing_zeros() as usize); 2]);
            points &= points - 1;
        }
        range
    }

    fn levels(&self) -> &[Vec<[f64; 2]>] {
        self.shared.unwrap_or(&self.own).get_or_init(|| {
            let mut levels = vec![word_ranges(self)];
            while let Some(below) = levels.last().filter(|below| below.len() > FAN) {
                levels.push(
                    below
                        .chunks(FAN)
                        .map(|blocks| blocks.iter().copied().fold(NOTHING, merge))
                        .collect(),
                );
            }
            levels
        })
    }
}

/// The lowest level of the tree. It is the one pass over the whole column, so it is vectorised.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn word_ranges(scan: &Scan<'_>) -> Vec<[f64; 2]> {
    const VECTOR_WIDTH: usize = 8;
    let last = if scan.shared.is_some() { scan.column.len() - 1 } else { scan.ends.1 };
    let mut ranges = vec![NOTHING; last / WORD + 1];
    for (index, range) in ranges.iter_mut().enumerate() {
        let points =
            if scan.shared.is_some() { span_mask(index, 0, last) } else { scan.needed.word(index) };
        let whole =
            scan.column.get(index * WORD + scan.shift..).and_then(<[f64]>::first_chunk::<WORD>);
        *range = match whole {
            Some(values) if points == u64::MAX => {
                let (mut low, mut high) = ([NOTHING[0]; VECTOR_WIDTH], [NOTHING[1]; VECTOR_WIDTH]);
                for vector in values.as_chunks::<VECTOR_WIDTH>().0 {
                    for at in 0..VECTOR_WIDTH {
                        low[at] = if low[at] < vector[at] { low[at] } else { vector[at] };
                        high[at] = if high[at] > vector[at] { high[at] } else { vector[at] };
                    }
                }
                (0..VECTOR_WIDTH).fold(NOTHING, |range, at| merge(range, [low[at], high[at]]))
            }
            _ => scan.word_range(index, points),
        };
    }
    ranges
}

/// The last block in `first..=last` of the lowest level whose range meets `window`.
fn last_block(
    levels: &[Vec<[f64; 2]>],
    first: usize,
    mut last: usize,
    window: [f64; 2],
) -> Option<usize> {
    let meets = |&at: &usize| levels[0][at][0] <= window[1] && window[0] <= levels[0][at][1];
    loop {
        let start = first.max(last - last % FAN);
        let found = (start..last + 1).rev().find(meets);
        if found.is_some() || start == first {
            return found;
        }
        // Nothing in this group of blocks: the level above finds the next group worth reading.
        last = last_block(&levels[1..], first / FAN, last / FAN - 1, window)? * FAN + FAN - 1;
    }
}

/// The range of the blocks `start..end` of the lowest level.
fn block_range(levels: &[Vec<[f64; 2]>], start: usize, end: usize) -> [f64; 2] {
    let plain =
        |start: usize, end: usize| levels[0][start..end].iter().copied().fold(NOTHING, merge);
    let (inner_start, inner_end) = (start.div_ceil(FAN), end / FAN);
    if inner_start >= inner_end || levels.len() == 1 {
        return plain(start, end);
    }
    let edges = merge(plain(start, inner_start * FAN), plain(inner_end * FAN, end));
    merge(edges, block_range(&levels[1..], inner_start, inner_end))
}
