//! The jobs on time series, whether measured or simulated, each with its one result.

mod batch;
mod check;
mod domain;
mod figures;
mod histogram;
mod input;
mod profiles;
mod rhythms;
mod rows;
mod solved;
mod subtrace;

pub use batch::Batch;
pub use check::{CheckJob, Checks};
pub use domain::{DomainJob, Domains};
pub use input::Input;
pub use profiles::{ProfileJob, Profiles};
pub use rhythms::{Fitted, RhythmFigure, RhythmJob, Rhythms};
pub use rows::TraceRow;
pub use solved::Solved;
pub use subtrace::{Simplified, SimplifyJob};
