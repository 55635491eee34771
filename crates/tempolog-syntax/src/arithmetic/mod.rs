//! Arithmetic expressions: rate laws, rules, conditions and the formulas of events.
//!
//! The tree is generic over what a name stands for, so that a reader can resolve names once. It
//! holds the operators of both BIOCHAM and SBML.
//!
//! ```
//! use tempolog_syntax::arithmetic::Expr;
//!
//! let rate = Expr::product([Expr::Number(0.5), Expr::Symbol("A")]);
//! assert_eq!(rate.evaluate(0.0, &|_| 4.0), 2.0);
//! ```

mod operator;
mod tree;

pub use operator::{Binary, Nary, Unary};
pub use tree::Expr;
