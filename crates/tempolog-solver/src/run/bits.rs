//! Sets of points, a word at a time.
//!
//! They are both the values of closed nodes and the sets of needed points. No bit past the trace's
//! last point is ever set.

/// The points in one word. Point `p` is bit `p % WORD` of word `p / WORD`.
pub(super) const WORD: usize = 64;

/// A set of the points of one trace. Words past the stored ones are clear, so that a few early
/// points cost no memory on a long trace.
#[derive(Clone, Debug)]
pub(super) struct Bits {
    words: Vec<u64>,
    /// The number of points in the trace, not in the set.
    len: usize,
}

/// The bits of the word at `index` that lie in `from..=to`, which must meet that word.
#[inline]
pub(super) fn span_mask(index: usize, from: usize, to: usize) -> u64 {
    let low = from.saturating_sub(index * WORD);
    let high = (to - index * WORD).min(WORD - 1);
    (u64::MAX << low) & (u64::MAX >> (WORD - 1 - high))
}

impl Bits {
    pub(super) fn none(len: usize) -> Self {
        Self { words: Vec::new(), len }
    }

    /// The empty set on the same trace.
    pub(super) fn cleared(&self) -> Self {
        Self::none(self.len)
    }

    /// The points `from..=to` of a trace of `len` points.
    pub(super) fn span(len: usize, from: usize, to: usize) -> Self {
        let mut bits = Self::none(len);
        bits.insert(from, to);
        bits
    }

    /// The set of these bits, less any past the end.
    pub(super) fn from_words(mut words: Vec<u64>, len: usize) -> Self {
        if let Some(last) = words.get_mut((len - 1) / WORD) {
            *last &= span_mask(0, 0, (len - 1) % WORD);
        }
        Self { words, len }
    }

    #[inline]
    pub(super) fn word(&self, index: usize) -> u64 {
        self.words.get(index).copied().unwrap_or(0)
    }

    fn store_up_to(&mut self, point: usize) {
        if self.words.len() <= point / WORD {
            self.words.resize(point / WORD + 1, 0);
        }
    }

    /// The stored words that meet `from..=to`.
    #[inline]
    fn indices(&self, from: usize, to: usize) -> std::ops::Range<usize> {
        from / WORD..self.words.len().min(to / WORD + 1)
    }

    /// Adds the points `from..=to`.
    #[inline]
    pub(super) fn insert(&mut self, from: usize, to: usize) {
        self.store_up_to(to);
        for index in from / WORD..=to / WORD {
            self.words[index] |= span_mask(index, from, to);
        }
    }

    #[inline]
    pub(super) fn contains(&self, point: usize) -> bool {
        self.word(point / WORD) >> (point % WORD) & 1 == 1
    }

    /// The first point in `from..=to`.
    #[inline]
    pub(super) fn first_in(&self, from: usize, to: usize) -> Option<usize> {
        if from > to {
            return None;
        }
        self.indices(from, to).find_map(|index| {
            let word = self.words[index] & span_mask(index, from, to);
            (word != 0).then(|| index * WORD + word.trailing_zeros() as usize)
        })
    }

    /// The last point in `from..=to`.
    #[inline]
    pub(super) fn last_in(&self, from: usize, to: usize) -> Option<usize> {
        if from > to {
            return None;
        }
        self.indices(from, to).rev().find_map(|index| {
            let word = self.words[index] & span_mask(index, from, to);
            (word != 0).then(|| index * WORD + word.ilog2() as usize)
        })
    }

    #[inline]
    pub(super) fn first_from(&self, from: usize) -> Option<usize> {
        self.first_in(from, self.len - 1)
    }

    /// The first and the last point.
    pub(super) fn ends(&self) -> Option<(usize, usize)> {
        self.first_from(0).zip(self.last_in(0, self.len - 1))
    }

    pub(super) fn points(&self) -> impl Iterator<Item = usize> {
        std::iter::successors(self.first_from(0), |point| self.first_from(point + 1))
    }

    /// Whether it has so few points that a pass over the whole trace would cost more than each alone.
    pub(super) fn is_sparse(&self) -> bool {
        self.points().nth(self.len / 512 + 1).is_none()
    }

    /// Whether it has every point between these two.
    pub(super) fn fills(&self, from: usize, to: usize) -> bool {
        (from / WORD..to / WORD + 1)
            .all(|index| !self.word(index) & span_mask(index, from, to) == 0)
    }

    /// Joins the words that both store, and leaves the rest of its own as they are.
    fn combine(mut self, other: &Self, join: impl Fn(u64, u64) -> u64) -> Self {
        self.words
            .iter_mut()
            .zip(&other.words)
            .for_each(|(own, &theirs)| *own = join(*own, theirs));
        self
    }

    pub(super) fn and(mut self, other: &Self) -> Self {
        self.words.truncate(other.words.len());
        self.combine(other, |a, b| a & b)
    }

    pub(super) fn and_not(self, other: &Self) -> Self {
        self.combine(other, |a, b| a & !b)
    }

    pub(super) fn xor(mut self, other: &Self) -> Self {
        self.words.resize(self.words.len().max(other.words.len()), 0);
        self.combine(other, |a, b| a ^ b)
    }

    /// The points from which the one `shift` ahead, or else the last, is in the set.
    pub(super) fn looking_ahead(&self, shift: usize) -> Self {
        let shift = shift.min(self.len - 1);
        let word = |index: usize| u128::from(self.word(index + shift / WORD));
        let words = (0..self.words.len())
            .map(|index| ((word(index + 1) << WORD | word(index)) >> (shift % WORD)) as u64);
        let mut shifted = Self { words: words.collect(), len: self.len };
        if self.contains(self.len - 1) {
            shifted.insert(self.len - 1 - shift, self.len - 1);
        }
        shifted
    }

    /// The sweep of a closed node, with this set as `reach`: adds each point that gets to one of
    /// the set, or to the end if `past_end`, without passing a point of `avoid`.
    pub(super) fn carried_back(mut self, avoid: &Self, past_end: bool) -> Self {
        let mut carry = past_end;
        self.store_up_to(self.len - 1);
        for (index, word) in self.words.iter_mut().enumerate().rev() {
            let mut passes = !avoid.word(index);
            *word |= passes & u64::from(carry) << (WORD - 1);
            // A parallel prefix, as in a Kogge-Stone adder: each round doubles how far a bit has
            // spread, and `passes` marks the points with a clear way that far ahead.
            for distance in [1, 2, 4, 8, 16, 32] {
                *word |= passes & *word >> distance;
                passes &= passes >> distance;
            }
            carry = *word & 1 == 1;
        }
        Self::from_words(self.words, self.len)
    }
}
