//! Paths and attractors as JSON. Their levels can be millions, so they are written as they go.

use std::ops::RangeInclusive;

use serde::{Serialize, Serializer};
use serde_json::{Map, Value, json};
use tempolog_ctl as ctl;
use tempolog_logical::{Level, Network, Node};

use crate::{AttractorSummary, ListedAttractor};

#[derive(Serialize)]
pub(super) struct Path<'a> {
    witness: bool,
    states: Vec<State<'a>>,
    #[serde(rename = "loop")]
    loop_start: Option<usize>,
}

#[derive(Serialize)]
pub(super) struct Summary<'a> {
    fixed_points: String,
    attractors: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    states: Option<String>,
    complete: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    open: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    phenotypes: Option<Vec<Value>>,
    list: Vec<Attractor<'a>>,
}

#[derive(Serialize)]
struct Attractor<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    states: Option<String>,
    levels: Pattern<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    basin: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    strong_basin: Option<String>,
}

struct State<'a>(&'a Network, &'a [Level]);

/// The ranges of the nodes' levels, and the nodes for which those are only bounds.
#[derive(Clone, Copy)]
pub(super) struct Pattern<'a>(
    pub(super) &'a Network,
    pub(super) &'a [RangeInclusive<Level>],
    pub(super) &'a [usize],
);

impl<'a> Path<'a> {
    pub(super) fn new(path: &'a ctl::Path, network: &'a Network) -> Self {
        let states = path.states().iter().map(|levels| State(network, levels)).collect();
        Self { witness: path.is_witness(), states, loop_start: path.loop_start() }
    }
}

impl<'a> Summary<'a> {
    pub(super) fn new(found: &'a AttractorSummary, network: &'a Network) -> Self {
        let attractor = |listed: &'a ListedAttractor| Attractor {
            states: found.has_sizes.then(|| listed.size.to_string()),
            levels: Pattern(network, &listed.ranges, &listed.unsure),
            basin: listed.basin.as_ref().map(ToString::to_string),
            strong_basin: listed.strong_basin.as_ref().map(ToString::to_string),
        };
        Self {
            fixed_points: found.fixed_points.to_string(),
            attractors: found.attractors.to_string(),
            states: found.has_sizes.then(|| found.states.to_string()),
            complete: found.open.is_none(),
            open: found.open.as_ref().map(|open| settings(open, network)),
            phenotypes: found.selected.as_ref().map(|nodes| {
                found.phenotypes.iter().map(|each| phenotype(each, nodes, network)).collect()
            }),
            list: found.list.iter().map(attractor).collect(),
        }
    }
}

impl Pattern<'_> {
    /// Each node's level, or `*` if it varies, or `?` if that is not known.
    pub(super) fn marks(self) -> impl Iterator<Item = Result<Level, &'static str>> {
        self.1.iter().enumerate().map(move |(node, range)| match range.len() {
            1 => Ok(*range.start()),
            _ if self.2.contains(&node) => Err("?"),
            _ => Err("*"),
        })
    }
}

fn phenotype(phenotype: &ctl::Phenotype, nodes: &[usize], network: &Network) -> Value {
    let level = |(&node, level): (&usize, &Option<Level>)| {
        (network.nodes()[node].name().to_owned(), level.map_or_else(|| "*".into(), Value::from))
    };
    json!({
        "levels": nodes.iter().zip(phenotype.levels()).map(level).collect::<Map<_, _>>(),
        "attractors": phenotype.count().to_string(),
        "fixed_points": phenotype.fixed_points().to_string(),
        "inputs": settings(phenotype.settings(), network),
    })
}

/// A cube gives each input that it confines a level, or its lowest and its highest.
fn settings(settings: &ctl::Settings, network: &Network) -> Value {
    let entry = |(node, range): &(usize, RangeInclusive<Level>)| {
        let (low, high) = (range.start(), range.end());
        let levels = if low == high { json!(low) } else { json!([low, high]) };
        (network.nodes()[*node].name().to_owned(), levels)
    };
    let cubes = settings.cubes().iter().map(|cube| cube.iter().map(entry).collect::<Map<_, _>>());
    json!({
        "settings": settings.count().to_string(),
        "cubes": cubes.collect::<Vec<_>>(),
        "all_listed": settings.is_listed(),
    })
}

impl Serialize for State<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.nodes().iter().map(Node::name).zip(self.1))
    }
}

impl Serialize for Pattern<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let levels = self.marks().map(|mark| mark.map_or_else(Value::from, Value::from));
        serializer.collect_map(self.0.nodes().iter().map(Node::name).zip(levels))
    }
}
