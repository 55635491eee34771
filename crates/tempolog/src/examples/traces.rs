//! The built-in traces.

use super::{Example, stored};

pub(super) const EXAMPLES: &[Example] = &[stored!(
    "toy.csv",
    Trace,
    "400 h of the toy oscillator of Traynard (2016), in 672 points: X, Yc and Yn",
)];
