//! Computation tree logic, in NuSMV's syntax with BIOCHAM's additions.
//!
//! ```
//! use tempolog_syntax::ctl::{Formula, Quantifier, Query};
//!
//! let formula = Formula::parse("AG (Rb>=1 -> E[!CycB U CycE])")?;
//! assert_eq!(formula.atoms().len(), 3);
//!
//! let query = Query::parse("Ei(reachable(cdk1~{p3}-cycB))")?;
//! assert_eq!(query.scope(), Some(Quantifier::Exists));
//! assert_eq!(query.formula().to_string(), "EF cdk1~{p3}-cycB");
//! # Ok::<(), tempolog_syntax::Diagnostic>(())
//! ```

mod lexer;
mod parser;
mod printer;
#[cfg(test)]
mod tests;
mod tree;

pub use tree::{Atom, Comparison, Formula, Quantifier, Query};
