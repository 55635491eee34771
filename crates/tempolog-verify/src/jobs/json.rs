//! Paths and attractors as JSON. Their levels can be millions, so they are written as they go.

use serde::{Serialize, Serializer};
use serde_json::Value;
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
    states: String,
    list: Vec<Attractor<'a>>,
}

#[derive(Serialize)]
struct Attractor<'a> {
    states: String,
    levels: Pattern<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    basin: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    strong_basin: Option<String>,
}

struct State<'a>(&'a Network, &'a [Level]);

struct Pattern<'a>(&'a Network, &'a ListedAttractor);

impl<'a> Path<'a> {
    pub(super) fn new(path: &'a ctl::Path, network: &'a Network) -> Self {
        let states = path.states().iter().map(|levels| State(network, levels)).collect();
        Self { witness: path.is_witness(), states, loop_start: path.loop_start() }
    }
}

impl<'a> Summary<'a> {
    pub(super) fn new(found: &'a AttractorSummary, network: &'a Network) -> Self {
        let attractor = |listed: &'a ListedAttractor| Attractor {
            states: listed.size.to_string(),
            levels: Pattern(network, listed),
            basin: listed.basin.as_ref().map(ToString::to_string),
            strong_basin: listed.strong_basin.as_ref().map(ToString::to_string),
        };
        Self {
            fixed_points: found.fixed_points.to_string(),
            attractors: found.attractors.to_string(),
            states: found.states.to_string(),
            list: found.list.iter().map(attractor).collect(),
        }
    }
}

impl Serialize for State<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.nodes().iter().map(Node::name).zip(self.1))
    }
}

impl Serialize for Pattern<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let levels = self.1.levels().map(|level| level.map_or_else(|| "*".into(), Value::from));
        serializer.collect_map(self.0.nodes().iter().map(Node::name).zip(levels))
    }
}
