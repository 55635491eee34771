//! Reaction models, read from and written to BIOCHAM and SBML files.

mod model;

pub use model::{
    Conservation, Event, Expr, Kind, Law, Measure, Model, Participant, Quantity, Reaction, Species,
    Symbol,
};
pub use tempolog_syntax::arithmetic::{Binary, Nary, Unary};
