//! What the readers of SBML-qual and GINML ask of an XML element. Prefixes are ignored.

use std::borrow::Cow;
use std::collections::HashMap;

use tempolog_text::{Diagnostic, ErrorKind, did_you_mean, xml};

use super::limits::Terms;
use crate::{Level, Network, Node};

pub(super) type Element<'a> = xml::Node<'a, 'a>;

pub(super) fn fault(element: Element<'_>, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(message).at(xml::span(element))
}

pub(super) fn unsupported(element: Element<'_>, message: impl Into<String>) -> Diagnostic {
    fault(element, message).with_kind(ErrorKind::Unsupported)
}

/// GINML's document type declares the prefix of links, so its files need not. Offsets stay.
pub(super) fn with_plain_links(text: &str) -> Cow<'_, str> {
    match text.contains(" xlink:") && !text.contains("xmlns:xlink") {
        true => text.replace(" xlink:", " xlink_").into(),
        false => text.into(),
    }
}

pub(super) fn children<'a>(
    parent: Element<'a>,
    name: &'static str,
) -> impl Iterator<Item = Element<'a>> {
    parent.children().filter(move |child| child.tag_name().name() == name)
}

/// The `item` elements in the `list` children of `parent`.
pub(super) fn listed<'a>(
    parent: Element<'a>,
    list: &'static str,
    item: &'static str,
) -> impl Iterator<Item = Element<'a>> {
    children(parent, list).flat_map(move |list| children(list, item))
}

/// The words for each of the `tags` that stands anywhere in `root`.
pub(super) fn present(root: Element<'_>, tags: &[(&str, &'static str)]) -> Vec<&'static str> {
    let stands = |tag: &str| root.descendants().any(|element| element.tag_name().name() == tag);
    tags.iter().filter(|tag| stands(tag.0)).map(|tag| tag.1).collect()
}

pub(super) fn optional<'a>(element: Element<'a>, name: &str) -> Option<&'a str> {
    element.attributes().find(|found| found.name() == name).map(|found| found.value().trim())
}

pub(super) fn required<'a>(element: Element<'a>, name: &str) -> Result<&'a str, Diagnostic> {
    optional(element, name).filter(|value| !value.is_empty()).ok_or_else(|| missing(element, name))
}

fn missing(element: Element<'_>, name: &str) -> Diagnostic {
    fault(element, format!("this `{}` has no `{name}`", element.tag_name().name()))
}

pub(super) fn flag(element: Element<'_>, name: &str) -> Result<bool, Diagnostic> {
    match optional(element, name).map(str::to_ascii_lowercase).as_deref() {
        Some("true" | "1") => Ok(true),
        Some("false" | "0") | None => Ok(false),
        Some(other) => Err(fault(element, format!("`{name}` is `{other}`, not true or false"))),
    }
}

pub(super) fn parse_level(element: Element<'_>, text: &str) -> Result<Level, Diagnostic> {
    let cause = || format!("`{text}` is not a level from 0 to {}", Level::MAX);
    text.parse().map_err(|_| fault(element, cause()))
}

pub(super) fn optional_level(
    element: Element<'_>,
    name: &str,
) -> Result<Option<Level>, Diagnostic> {
    optional(element, name).map(|text| parse_level(element, text)).transpose()
}

pub(super) fn required_level(element: Element<'_>, name: &str) -> Result<Level, Diagnostic> {
    optional_level(element, name)?.ok_or_else(|| missing(element, name))
}

/// The nodes that a file declares, before they have rules.
pub(super) struct Declared<'a> {
    pub(super) nodes: Vec<Node>,
    /// For each node, the element that an error in its rule points at.
    pub(super) places: Vec<Element<'a>>,
    indices: HashMap<&'a str, usize>,
}

impl<'a> Declared<'a> {
    /// Declares each element's `id`, with the maximum that `max` gives it.
    pub(super) fn new(
        places: Vec<Element<'a>>,
        terms: &Terms,
        max: impl Fn(Element<'a>) -> Result<Level, Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        terms.add(places.len())?;
        let (mut nodes, mut indices) = (Vec::new(), HashMap::with_capacity(places.len()));
        for &element in &places {
            let id = required(element, "id")?;
            if indices.insert(id, nodes.len()).is_some() {
                return Err(fault(element, format!("there are two nodes named `{id}`")));
            }
            nodes.push(
                Node::new(id, max(element)?, None).titled(optional(element, "name").unwrap_or("")),
            );
        }
        Ok(Self { nodes, places, indices })
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.indices.contains_key(name)
    }

    pub(super) fn index(&self, name: &str) -> Result<usize, Diagnostic> {
        self.indices.get(name).copied().ok_or_else(|| {
            let help = did_you_mean(name, self.nodes.iter().map(Node::name));
            Diagnostic::new(format!("unknown node `{name}`")).with_optional_help(help)
        })
    }

    /// The node that an attribute of `element` names.
    pub(super) fn named_by(
        &self,
        element: Element<'_>,
        attribute: &str,
    ) -> Result<usize, Diagnostic> {
        self.index(required(element, attribute)?).map_err(|error| error.at(xml::span(element)))
    }

    pub(super) fn into_network(self) -> Result<Network, Diagnostic> {
        let placed = |index: usize, error: Diagnostic| match self.places.get(index) {
            Some(&place) => error.at(xml::span(place)),
            None => error,
        };
        let (mut network, overlaps) =
            Network::checked(self.nodes).map_err(|(index, error)| placed(index, error))?;
        for (index, overlap) in overlaps {
            let warning = overlap.told(&network.nodes[index], "overlap, so the higher prevails");
            network.warnings.push(placed(index, warning));
        }
        Ok(network)
    }
}
