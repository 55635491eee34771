//! Statements of the form `name` or `name(arguments)`.

use tempolog_text::{Diagnostic, did_you_mean};

use super::Phrase;
use super::definitions::DEFINITIONS;

/// A statement of the form `name` or `name(arguments)`.
#[derive(Clone, Debug)]
pub struct Command {
    name: Phrase,
    arguments: Vec<Phrase>,
}

impl Command {
    /// The commands of a script that do not edit its model. Reading a model passes over them.
    #[rustfmt::skip]
    pub const OF_SCRIPTS: &[&str] = &[
        "load_biocham", "add_biocham", "load_sbml", "add_sbml", "export_biocham", "export_sbml",
        "current_directory", "change_directory", "help", "quit",
        "list_rules", "expand_rules", "list_molecules", "list_initial_state", "list_parameters",
        "list_macros", "list_events", "list_model", "parameter", "macro",
        "numerical_method", "numerical_simulation", "step_size", "step_doubling", "no_step_doubling",
        "seed", "load_trace", "set_simplification_trace", "get_period_from_trace",
        "get_max_from_trace", "get_min_from_trace",
        "plot", "keep_plot", "export_plot", "hide_molecules", "show_molecules", "show_hide",
        "show_macros", "hide_macros",
        "check_ltl", "add_ltl", "list_ltl", "clear_ltl", "domains", "validity_domain", "trace_analyze",
        "satisfaction_degree", "domains_parameter", "landscape", "landscape_log",
        "search_parameters", "learn_parameter", "learn_parameters", "cmaes_params",
        "search_parameters_cmaes", "search_parameters_cmaes_log", "first_search_condition",
        "add_search_condition", "cmaes_multi_conditions", "robustness", "robustness_log", "sa_local",
        "gsa_morris",
        "check_ctl", "nusmv", "why", "check_reachable", "check_steady", "check_stable",
        "check_checkpoint", "check_loop", "check_oscil", "add_spec", "add_specs", "list_spec",
        "clear_spec", "check_spec", "check_all_spec", "boolean_simulation",
    ];

    /// The phrase as a command, if it has that form.
    pub fn parse(phrase: &Phrase) -> Option<Self> {
        let mut scanner = phrase.scanner();
        scanner.name()?;
        let name = phrase.at(scanner.since(phrase.span().start()));
        if !scanner.is_done() && !scanner.rest().starts_with('(') {
            return None;
        }
        let rest = phrase.trimmed(scanner.position(), phrase.span().end());
        let arguments = if scanner.is_done() { Vec::new() } else { rest.items()? };
        Some(Self { name, arguments })
    }

    /// Every name that a statement may start with, for completion and suggestions.
    pub fn names() -> impl Iterator<Item = &'static str> {
        let others =
            DEFINITIONS.iter().map(|known| known.0).filter(|name| !Self::OF_SCRIPTS.contains(name));
        others.chain(["declare"]).chain(Self::OF_SCRIPTS.iter().copied())
    }

    /// The name.
    pub fn name(&self) -> &str {
        self.name.text()
    }

    /// The arguments.
    pub fn arguments(&self) -> &[Phrase] {
        &self.arguments
    }

    /// A message that points at the name.
    pub fn fault(&self, message: impl Into<String>) -> Diagnostic {
        self.name.fault(message)
    }

    /// The error for arguments that do not fit `usage`, such as `parameter(name, value)`.
    pub fn misuse(&self, usage: &str) -> Diagnostic {
        let count = self.arguments.len();
        let plural = if count == 1 { "" } else { "s" };
        self.fault(format!("`{}` cannot take {count} argument{plural}", self.name()))
            .with_help(format!("write `{usage}`"))
    }

    /// The warning for a command that does not exist, with the nearest that do.
    pub fn skipped(&self) -> Diagnostic {
        self.fault(format!("there is no command `{}`, so this is skipped", self.name()))
            .with_optional_help(did_you_mean(self.name(), Self::names()))
    }
}
