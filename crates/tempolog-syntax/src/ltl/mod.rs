//! First-order linear temporal logic with linear constraints over the reals.

mod tree;

pub use tree::*;
