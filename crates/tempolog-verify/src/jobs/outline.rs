//! What was read from a network's file.

use std::io::{self, Write};

use serde::Serialize;
use tempolog_ctl::Count;
use tempolog_logical::{Format, Node};
use tempolog_plot::Figure;
use tempolog_source::job::{Log, Remark, ResultTable, write_aligned};

use crate::{LogicalModel, Result, Source, pictures};

/// A network's size and nodes. It serialises as the JSON of the job that describes it.
#[derive(Clone, Debug, Serialize)]
pub struct Outline {
    source: String,
    format: String,
    nodes: usize,
    inputs: usize,
    edges: usize,
    states: String,
    list: Vec<Entry>,
    perturbations: Vec<Stored>,
    stored_states: Vec<Stored>,
    priorities: Vec<Stored>,
    #[serde(skip)]
    model: LogicalModel,
}

#[derive(Clone, Debug, Serialize)]
struct Entry {
    name: String,
    label: String,
    max: u8,
    /// `None` for an input.
    regulators: Option<Vec<String>>,
}

#[derive(Clone, Debug, Serialize)]
struct Stored {
    name: String,
    list: String,
}

impl Outline {
    /// The outline of `source`, if that is a logical network.
    pub fn read(
        source: &Source,
        config: Option<&Source>,
        log: &mut Log<'_>,
    ) -> Result<Option<Self>> {
        let format = LogicalModel::format_of(source).or(config.map(|_| Format::Bnd));
        let Some(format) = format else { return Ok(None) };
        let model = match config {
            Some(config) => {
                log.read(config).and_then(|()| LogicalModel::read_configured(source, config))?
            }
            None => LogicalModel::read(source)?,
        };
        log.extend(model.warnings().iter().cloned().map(Remark::warning));
        let network = model.rules()?;
        let nodes = network.nodes();
        let names = |read: Vec<usize>| read.into_iter().map(|at| nodes[at].name().into()).collect();
        let entry = |node: &Node| {
            let regulators = node.rule().map(|rule| names(rule.regulators()));
            Entry {
                name: node.name().into(),
                label: node.label().into(),
                max: node.max(),
                regulators,
            }
        };
        let list: Vec<_> = nodes.iter().map(entry).collect();
        let stored = |(name, list): (&str, &str)| Stored { name: name.into(), list: list.into() };
        Ok(Some(Self {
            source: source.name().to_owned(),
            format: format.to_string(),
            nodes: nodes.len(),
            inputs: list.iter().filter(|entry| entry.regulators.is_none()).count(),
            edges: list.iter().flat_map(|entry| &entry.regulators).map(Vec::len).sum(),
            states: Count::of_states(network).to_string(),
            list,
            perturbations: network.stored_perturbations().map(stored).collect(),
            stored_states: network.stored_states().map(stored).collect(),
            priorities: network.stored_priorities().map(stored).collect(),
            model: model.clone(),
        }))
    }

    /// A row for each node, with its id if some node is shown by another name.
    pub fn table(&self) -> ResultTable {
        let nodes = self.model.network().nodes();
        let ids = nodes.iter().any(|node| node.label() != node.name());
        let header = ["node"].into_iter().chain(ids.then_some("id"));
        let mut table = ResultTable::new(header.chain(["levels", "regulators"]));
        for node in nodes {
            let read = node.rule().map_or("(input)".to_owned(), |rule| {
                let labels = rule.regulators().into_iter().map(|at| match nodes[at].label() {
                    words if words.contains(' ') => format!("\"{words}\""),
                    word => word.to_owned(),
                });
                labels.collect::<Vec<_>>().join(" ")
            });
            let names = [node.label()].into_iter().chain(ids.then(|| node.name()));
            table.push(names.map(String::from).chain([format!("0..{}", node.max()), read]));
        }
        table
    }

    /// The regulatory graph.
    pub fn figure(&self) -> Result<Figure> {
        pictures::regulatory_graph(&self.source, self.model.network())
    }

    /// Writes it for people.
    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let Self { source, format, nodes, inputs, edges, states, .. } = self;
        writeln!(out, "{source}: a logical network in {format}")?;
        writeln!(out, "nodes: {nodes}, inputs: {inputs}, edges: {edges}, states: {states}\n")?;
        self.table().write_text(out)?;
        let kinds = [
            ("perturbations", &self.perturbations),
            ("states", &self.stored_states),
            ("priorities", &self.priorities),
        ];
        for (kind, lists) in kinds.into_iter().filter(|kind| !kind.1.is_empty()) {
            let row = |stored: &Stored| vec![stored.name.clone(), stored.list.clone()];
            writeln!(out, "\nstored {kind}:")?;
            write_aligned(out, &lists.iter().map(row).collect::<Vec<_>>())?;
        }
        Ok(())
    }
}
