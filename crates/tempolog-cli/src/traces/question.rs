//! The arguments that `domain` and `check` share.

use std::path::PathBuf;

use tempolog::Error;
use tempolog::simplify::Method;
use tempolog::traces::{Batch, Query, QueryOptions};

use super::inputs::InputArgs;
use crate::console::Console;

/// A formula and the traces to ask it of.
#[derive(clap::Args)]
pub(super) struct Question {
    /// The formula, or @FILE
    #[arg(allow_hyphen_values = true, value_parser = not_an_option)]
    formula: String,

    /// Traces (CSV, TSV, workbooks) or reaction models (.bc, SBML); `-` is standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// Ask once for each column, which `[_]` stands for
    #[arg(long)]
    each: bool,

    /// auto, none, extrema, crossings or guards; or filter noise with rhythm, mainpeaks:C, prominence:P or
    /// prominence:P%
    #[arg(long, value_name = "METHOD", default_value = "auto")]
    simplify: Method,

    /// With `generic`, relations are solved by their defining formulas
    #[arg(long, default_value = "auto", hide_possible_values = true)]
    solver: Solver,

    /// Give up on a trace once a subformula has this many pieces [default: 2000000]
    #[arg(long, value_name = "N")]
    max_pieces: Option<usize>,

    #[command(flatten)]
    input: InputArgs,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Solver {
    Auto,
    Generic,
}

/// A formula may start with a minus sign, but not with two.
fn not_an_option(text: &str) -> Result<String, &'static str> {
    if text.starts_with("--") { Err("there is no such option") } else { Ok(text.to_owned()) }
}

impl Question {
    pub(super) fn query(&self, console: &Console, options: QueryOptions) -> Result<Query, Error> {
        let mut options = options
            .generic_relations(self.solver == Solver::Generic)
            .simplification(self.simplify)
            .preparation(self.input.preparation());
        if let Some(pieces) = self.max_pieces {
            options = options.max_pieces(pieces);
        }
        if let Some(limit) = self.input.time_limit() {
            options = options.time_limit(limit);
        }
        Query::new(&console.formula(&self.formula)?, &options)
    }

    pub(super) fn batch(&self, console: &Console) -> Batch {
        self.input.batch(&self.inputs, console).each(self.each)
    }
}
