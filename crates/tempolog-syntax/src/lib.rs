//! Trees, parsers and printers for first-order LTL, CTL and arithmetic.

pub mod arithmetic;
pub mod ctl;
pub mod ltl;
