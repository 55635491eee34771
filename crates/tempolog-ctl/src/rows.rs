//! States written out, as rows of bits.

use crate::bdd::Variable;

/// A list of states. Bit `v % 64` of a row's word `v / 64` is the value of variable `v`.
#[derive(Clone, Debug)]
pub(crate) struct Rows {
    stride: usize,
    words: Vec<u64>,
}

pub(crate) fn bit(row: &[u64], variable: Variable) -> bool {
    row[variable / 64] >> (variable % 64) & 1 == 1
}

pub(crate) fn set_bit(row: &mut [u64], variable: Variable, value: bool) {
    let word = &mut row[variable / 64];
    *word = *word & !(1 << (variable % 64)) | u64::from(value) << (variable % 64);
}

impl Rows {
    /// An empty list of states of `width` variables.
    pub(crate) fn new(width: usize) -> Self {
        Self { stride: width.div_ceil(64).max(1), words: Vec::new() }
    }

    /// An empty list of states as wide as these.
    pub(crate) fn emptied(&self) -> Self {
        Self { stride: self.stride, words: Vec::new() }
    }

    /// The number of words in a row.
    pub(crate) fn stride(&self) -> usize {
        self.stride
    }

    pub(crate) fn len(&self) -> usize {
        self.words.len() / self.stride
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    pub(crate) fn get(&self, index: usize) -> &[u64] {
        &self.words[index * self.stride..][..self.stride]
    }

    pub(crate) fn get_mut(&mut self, index: usize) -> &mut [u64] {
        &mut self.words[index * self.stride..][..self.stride]
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[u64]> {
        self.words.chunks_exact(self.stride)
    }

    pub(crate) fn push(&mut self, row: &[u64]) {
        self.words.extend_from_slice(row);
    }

    pub(crate) fn append(&mut self, other: &Self) {
        self.words.extend_from_slice(&other.words);
    }

    /// The rows at `indices`, in that order.
    pub(crate) fn select(&self, indices: impl IntoIterator<Item = usize>) -> Self {
        let mut selected = self.emptied();
        indices.into_iter().for_each(|index| selected.push(self.get(index)));
        selected
    }

    /// The rows that `keep` accepts, each once.
    pub(crate) fn distinct(&self, mut keep: impl FnMut(&[u64]) -> bool) -> Self {
        let mut seen = rustc_hash::FxHashSet::default();
        seen.reserve(self.len());
        self.select((0..self.len()).filter(|&at| seen.insert(self.get(at)) && keep(self.get(at))))
    }
}
