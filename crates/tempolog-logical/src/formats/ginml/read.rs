//! Nodes, edges, logical parameters and functions, with the meaning that GINsim gives them.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Bound::{Excluded, Unbounded};

use tempolog_text::{Diagnostic, xml};

use crate::formats::element::{
    Declared, Element, children, fault, flag, optional, optional_level, parse_level, present,
    required, unsupported,
};
use crate::formats::infix;
use crate::formats::limits::Terms;
use crate::overlap::Separator;
use crate::{Condition, Level, Network, Rule};

/// A regulator and a threshold. It is active from there up to the regulator's next threshold.
type Interaction = (usize, Level);

/// The interactions that reach one node.
#[derive(Clone, Default)]
struct Incoming<'a> {
    thresholds: BTreeMap<usize, BTreeSet<Level>>,
    /// The interactions of the edge with each id.
    edges: BTreeMap<&'a str, Vec<Interaction>>,
}

pub(in crate::formats) fn read(root: Element<'_>) -> Result<Network, Diagnostic> {
    let mut graphs = children(root, "graph");
    let graph = graphs.next().ok_or_else(|| fault(root, "there is no graph"))?;
    if let Some(second) = graphs.next() {
        return Err(unsupported(second, "a file with several graphs is not supported"));
    }
    if let Some(class) = optional(graph, "class").filter(|&class| class != "regulatory") {
        return Err(fault(graph, format!("this graph is `{class}`, not a regulatory one")));
    }
    let (terms, max) =
        (Terms::default(), |node| Ok(optional_level(node, "maxvalue")?.unwrap_or(1)));
    let mut declared = Declared::new(ordered_nodes(graph), &terms, max)?;
    let mut incoming = vec![Incoming::default(); declared.nodes.len()];
    let mut bounded = Vec::new();
    for edge in children(graph, "edge") {
        let target = declared.named_by(edge, "to")?;
        let interaction = incoming[target].add(edge, &declared, &terms)?;
        if let Some(last) = optional(edge, "maxvalue").and_then(|text| text.parse::<Level>().ok()) {
            bounded.push((edge, target, interaction, last));
        }
    }
    let gap = bounded.into_iter().find(|&(_, target, interaction, last)| {
        let max = declared.nodes[interaction.0].max();
        last < incoming[target].next(interaction).map_or(max, |next| next - 1)
    });
    let (mut separator, mut warnings) = (Separator::default(), Vec::new());
    for (index, incoming) in incoming.into_iter().enumerate() {
        let node = declared.places[index];
        if !flag(node, "input")? {
            let parameters = incoming.parameters(node, &terms)?;
            let mut functions = incoming.functions(node, &declared, &terms)?.cases().to_vec();
            let (nodes, mut first) = (&declared.nodes, None);
            for function in &mut functions {
                let overlap = separator.cut(&nodes[index], function, parameters.cases(), nodes);
                first = first.or(overlap.map_err(|error| error.at(xml::span(node)))?);
            }
            warnings.extend(first.map(|overlap| {
                let verb = format!("overlap, so the parameter's {} prevails", overlap.prevails);
                overlap.told(&nodes[index], &verb).at(xml::span(node))
            }));
            let cases = parameters.cases().iter().cloned().chain(functions);
            declared.nodes[index].rule = Some(Rule::new(cases, 0));
        }
    }
    let mut network = declared.into_network()?;
    let parts = [("annotation", "the annotations"), ("nodevisualsetting", "the layout")];
    network.stored_mut().unread = present(root, &parts);
    network.warnings.extend(warnings);
    network.warnings.extend(gap.map(|(edge, ..)| {
        fault(edge, "an edge's `maxvalue` is ignored, as GINsim ignores it")
            .with_help("an interaction ends only at the next threshold of its regulator")
    }));
    Ok(network)
}

fn target(element: Element<'_>) -> Result<Level, Diagnostic> {
    Ok(optional_level(element, "val")?.unwrap_or(0))
}

fn ordered_nodes(graph: Element<'_>) -> Vec<Element<'_>> {
    let mut nodes: Vec<_> = children(graph, "node").collect();
    let order = optional(graph, "nodeorder").unwrap_or_default().split_whitespace();
    let ranks: HashMap<&str, usize> = order.zip(0..nodes.len()).collect();
    nodes.sort_by_cached_key(|&node| {
        optional(node, "id").and_then(|id| ranks.get(id).copied()).unwrap_or(usize::MAX)
    });
    nodes
}

impl<'a> Incoming<'a> {
    /// Adds the interactions of `edge`, and gives the last.
    fn add(
        &mut self,
        edge: Element<'a>,
        declared: &Declared<'_>,
        terms: &Terms,
    ) -> Result<Interaction, Diagnostic> {
        let regulator = declared.named_by(edge, "from")?;
        let effects = optional(edge, "effects").filter(|effects| !effects.is_empty());
        let single = || optional(edge, "minvalue").filter(|level| !level.is_empty());
        let mut threshold = 0;
        for effect in effects.or_else(single).unwrap_or("1").split_whitespace() {
            threshold = parse_level(edge, effect.split(':').next().unwrap_or(effect))?;
            let checked = declared.nodes[regulator].checked_level(threshold.into());
            checked.and_then(|_| terms.add(1)).map_err(|error| error.at(xml::span(edge)))?;
            if threshold == 0 {
                return Err(fault(edge, "0 cannot be an edge's threshold"));
            }
            self.thresholds.entry(regulator).or_default().insert(threshold);
            if let Some(id) = optional(edge, "id") {
                self.edges.entry(id).or_default().push((regulator, threshold));
            }
        }
        Ok((regulator, threshold))
    }

    /// The regulator's next threshold.
    fn next(&self, (regulator, threshold): Interaction) -> Option<Level> {
        self.thresholds.get(&regulator)?.range((Excluded(threshold), Unbounded)).next().copied()
    }

    /// The states in which an interaction is active. For the threshold 0, none of its regulator's is.
    fn active(&self, (regulator, threshold): Interaction) -> Condition {
        let from = (threshold > 0).then_some(Condition::AtLeast(regulator, threshold));
        let below =
            self.next((regulator, threshold)).map(|next| !Condition::AtLeast(regulator, next));
        Condition::all(from.into_iter().chain(below))
    }

    /// The states in which the `active` interactions are the only active ones.
    fn exactly(&self, active: &HashMap<usize, Level>) -> Condition {
        let state_of = |&node| self.active((node, active.get(&node).copied().unwrap_or(0)));
        Condition::all(self.thresholds.keys().map(state_of))
    }

    fn parameters(&self, node: Element<'_>, terms: &Terms) -> Result<Rule, Diagnostic> {
        let mut cases = Vec::new();
        if let Some(base) = optional_level(node, "basevalue")?.filter(|&base| base > 0) {
            cases.push((base, self.exactly(&HashMap::new())));
        }
        for parameter in children(node, "parameter") {
            terms.add(self.thresholds.len()).map_err(|error| error.at(xml::span(parameter)))?;
            cases.push((target(parameter)?, self.exactly(&self.parameter(parameter)?)));
        }
        Ok(Rule::new(cases, 0))
    }

    fn functions(
        &self,
        node: Element<'_>,
        declared: &Declared<'_>,
        terms: &Terms,
    ) -> Result<Rule, Diagnostic> {
        let mut cases = Vec::new();
        for value in children(node, "value") {
            for function in children(value, "exp") {
                let text = optional(function, "str").unwrap_or_default();
                if text.is_empty() {
                    continue;
                }
                // Escapes shift the offsets within an attribute, so errors point at the element.
                let condition =
                    infix::parse(text, 0, terms, |word| self.word(word, node, declared))
                        .map_err(|error| error.at(xml::span(function)))?;
                cases.push((target(value)?, condition));
            }
        }
        Ok(Rule::new(cases, 0))
    }

    fn parameter(&self, parameter: Element<'_>) -> Result<HashMap<usize, Level>, Diagnostic> {
        let mut active = HashMap::new();
        for id in optional(parameter, "idActiveInteractions").unwrap_or_default().split_whitespace()
        {
            let unknown =
                || fault(parameter, format!("`{id}` is not one interaction of this node"));
            let (regulator, threshold) = self.interaction(id).ok_or_else(unknown)?;
            if active.insert(regulator, threshold).is_some_and(|other| other != threshold) {
                let cause =
                    format!("`{id}` cannot be active with another of its regulator's edges");
                return Err(fault(parameter, cause));
            }
        }
        Ok(active)
    }

    /// What an edge's id stands for. A threshold follows it if the edge has several.
    fn interaction(&self, id: &str) -> Option<Interaction> {
        let (edge, threshold) = match self.edges.get(id) {
            Some(edge) => (edge, None),
            None => {
                let (id, threshold) = id.rsplit_once([':', '#'])?;
                (self.edges.get(id)?, threshold.parse().ok())
            }
        };
        match edge[..] {
            [only] => Some(only),
            _ => edge.iter().copied().find(|each| Some(each.1) == threshold),
        }
    }

    /// The meaning of a word in a function of `node`: `X`, `X:2` by threshold, or `X#2` by rank.
    fn word(
        &self,
        word: &str,
        node: Element<'_>,
        declared: &Declared<'_>,
    ) -> Result<Condition, Diagnostic> {
        let split = word.rsplit_once([':', '#']);
        let numbered = split.and_then(|(name, number)| Some((name, number.parse::<Level>().ok()?)));
        let name = numbered.map_or(word, |(name, _)| name);
        let (regulator, target) = (declared.index(name)?, required(node, "id")?);
        let absent = |what| Diagnostic::new(format!("no edge from `{name}` to `{target}`{what}"));
        let thresholds = self.thresholds.get(&regulator).ok_or_else(|| absent(String::new()))?;
        let Some((_, number)) = numbered else { return Ok(!self.active((regulator, 0))) };
        let (kind, threshold) = match word[name.len()..].starts_with(':') {
            true => ("threshold", thresholds.get(&number)),
            false => ("rank", thresholds.iter().nth(usize::from(number).wrapping_sub(1))),
        };
        let threshold = threshold.ok_or_else(|| absent(format!(" has the {kind} {number}")))?;
        Ok(self.active((regulator, *threshold)))
    }
}
