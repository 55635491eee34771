//! The commands for logical networks.

pub(crate) mod attractors;
pub(crate) mod control;
pub(crate) mod ctl;
pub(crate) mod repair;
pub(crate) mod stochastic;
pub(crate) mod trapspaces;
pub(crate) mod verify;

use std::path::PathBuf;
use std::time::Duration;

use tempolog::ctl::{Options, Update};
use tempolog::networks::NetworkInput;
use tempolog::{Result, Source};

use crate::arguments::{list_source, seconds};
use crate::console::Console;

/// A network, and what is done to it before any question.
#[derive(clap::Args)]
struct ModelArgs {
    /// A logical network (.bnet, SBML-qual, GINML, .bnd, .aeon, BooleanNet, .rules), or a reaction model
    network: PathBuf,

    /// The initial states, as a formula or @file: 'A & others=0', 'initial', a stored name [default: all]
    #[arg(long, value_name = "FORMULA")]
    init: Option<String>,

    /// Hold levels or cut edges: CycE=0, Rb=1..2, E2F[Rb@0], or a name stored in a .zginml
    #[arg(long, value_name = "LIST")]
    perturb: Vec<String>,

    /// Rank the moves: a name stored in a .zginml, or a list such as 'A,B[+]:C/D'
    #[arg(long, value_name = "CLASSES")]
    priorities: Option<String>,

    /// The .cfg of a MaBoSS .bnd, with its variables and initial states
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
}

/// The settings of the symbolic checker.
#[derive(clap::Args)]
struct CheckerArgs {
    /// Whether one node moves at a time, or all at once [default: asynchronous]
    #[arg(long, value_enum)]
    update: Option<UpdateArg>,

    /// Give up on a question after this many seconds [default: 30]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,

    /// Give up when the sets of states need more decision nodes than this [default: 16777216]
    #[arg(long, value_name = "N")]
    max_nodes: Option<usize>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum UpdateArg {
    #[value(alias = "async")]
    Asynchronous,
    #[value(alias = "sync")]
    Synchronous,
}

impl ModelArgs {
    fn input(&self, console: &Console) -> Result<NetworkInput> {
        let config = self.config.as_deref().map(|path| console.open(path)).transpose()?;
        let network = NetworkInput::from(console.open(&self.network)?).config(config);
        let init = match self.init.as_deref() {
            Some(file) if file.starts_with('@') => Some(console.formula(file)?),
            text => text.map(|text| Source::new("--init", text)),
        };
        let network = network.priorities(priorities(self.priorities.as_deref()));
        Ok(network.perturb(list_source("--perturb", &self.perturb)).init(init))
    }
}

fn priorities(classes: Option<&str>) -> Option<Source> {
    classes.map(|text| Source::new("--priorities", text))
}

impl CheckerArgs {
    fn update(&self) -> Option<Update> {
        self.update.map(|update| match update {
            UpdateArg::Asynchronous => Update::Asynchronous,
            UpdateArg::Synchronous => Update::Synchronous,
        })
    }

    fn options(&self) -> Options {
        let mut options = Options::default().update(self.update().unwrap_or_default());
        if let Some(nodes) = self.max_nodes {
            options = options.max_nodes(nodes);
        }
        if let Some(limit) = self.timeout {
            options = options.time_limit(limit);
        }
        options
    }
}
