//! Measures of a checker's work.

/// The work that a checker has done, in figures that are the same on every machine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// The most decision nodes held at once, garbage included.
    pub peak_nodes: u64,
    /// All decision nodes made.
    pub created_nodes: u64,
    /// The results that operations on diagrams computed, rather than found in a cache.
    pub steps: u64,
}
