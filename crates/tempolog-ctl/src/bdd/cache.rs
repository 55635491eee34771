//! A lossy cache of the results of operations.

use super::store::Edge;

/// Operands. A word is an edge, or with its top bit set an operation's tag.
pub(super) type Key = [u32; 4];

const TAG: u32 = 1 << 31;

/// The operations that have a tag. The one with four operands has no room for any.
#[derive(Clone, Copy)]
pub(super) enum Operation {
    And,
    Choose,
    AndExists,
    Pick,
    Grow,
    AddFlipped,
    Advance,
    Saturate,
    Image,
}

impl Operation {
    /// The details that a tag can hold are below this.
    pub(super) const DETAILS: u32 = 1 << 27;

    #[inline(always)]
    pub(super) fn key(self, a: Edge, b: Edge, c: Edge, detail: u32) -> Key {
        [a.0, b.0, c.0, TAG | ((self as u32) * Self::DETAILS) | detail]
    }
}

#[inline(always)]
pub(super) fn mix(a: u64, b: u64) -> u32 {
    let product = u128::from(a ^ 0x9E37_79B9_7F4A_7C15) * u128::from(b ^ 0xD6E8_FEB8_6659_FD93);
    let folded = (product >> 64) as u64 ^ product as u64;
    (folded >> 32) as u32 ^ folded as u32
}

/// Each entry is a key and its result. The key of zeros, which nobody asks for, marks a free one.
pub(super) struct Cache(Vec<[u32; 5]>);

impl Cache {
    /// `size` is a power of two.
    pub(super) fn new(size: usize) -> Self {
        Self(vec![[0; 5]; size])
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    fn place(&self, [a, b, c, d]: Key) -> usize {
        let join = |high, low| u64::from(high) << 32 | u64::from(low);
        mix(join(a, b), join(d, c)) as usize & (self.0.len() - 1)
    }

    #[inline(always)]
    pub(super) fn get(&self, key: Key) -> Option<Edge> {
        let [a, b, c, d, result] = self.0[self.place(key)];
        ((a ^ key[0]) | (b ^ key[1]) | (c ^ key[2]) | (d ^ key[3]) == 0).then_some(Edge(result))
    }

    #[inline(always)]
    pub(super) fn insert(&mut self, key: Key, result: Edge) {
        let place = self.place(key);
        self.0[place] = [key[0], key[1], key[2], key[3], result.0];
    }

    pub(super) fn clear(&mut self) {
        self.0.fill([0; 5]);
    }

    pub(super) fn resize(&mut self, size: usize) {
        for [a, b, c, d, result] in std::mem::replace(self, Self::new(size)).0 {
            if a | b | c | d != 0 {
                self.insert([a, b, c, d], Edge(result));
            }
        }
    }

    /// Follows the nodes to their new places, and forgets the entries that mention a dead one.
    pub(super) fn relocate(&mut self, moved: impl Fn(Edge) -> Option<Edge>) {
        let word = |word| if word & TAG == 0 { Some(moved(Edge(word))?.0) } else { Some(word) };
        let entry = |[a, b, c, d, result]: [u32; 5]| {
            Some(([word(a)?, word(b)?, word(c)?, word(d)?], moved(Edge(result))?))
        };
        let used = self.0.iter_mut().map(std::mem::take).filter(|old| *old != [0; 5]);
        for (key, result) in used.filter_map(entry).collect::<Vec<_>>() {
            self.insert(key, result);
        }
    }
}
