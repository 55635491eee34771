//! What a document holds beside its mathematics, and a BIOCHAM file cannot.

use tempolog_text::xml::{self, Node};

use super::element::Element;
use super::structure::package_name;

/// The kinds of such things in `document`, which has been read before, in words.
pub(crate) fn extras(document: &str) -> Vec<String> {
    const KINDS: [&str; 9] = [
        "notes",
        "annotations",
        "units",
        "SBO terms",
        "names other than ids",
        "constraints",
        "comments",
        "function definitions (their calls are written out)",
        "submodels (they are flattened)",
    ];
    let Ok(document) = xml::parse(document) else { return Vec::new() };
    let sbml = Element(document.root_element());
    let mut found = [false; KINDS.len()];
    for node in document.descendants() {
        let (element, is_core) = (Element(node), Element(node).namespace() == sbml.namespace());
        let is = |tags: &[&str]| is_core && tags.contains(&element.tag());
        let attributes = || node.attributes().filter(|_| is_core).map(|own| own.name());
        let has_name = || element.text("name").is_some_and(|name| Some(name) != element.id());
        let holds = [
            is(&["notes"]),
            is(&["annotation", "annotations"]),
            is(&["unitDefinition"])
                || attributes()
                    .any(|n| n == "units" || n.ends_with("Units") && n != "hasOnlySubstanceUnits"),
            attributes().any(|name| name == "sboTerm"),
            is_core && element.tag() != "model" && has_name(),
            is(&["constraint"]),
            Node::is_comment(&node),
            is(&["functionDefinition"]),
            element.tag() == "submodel",
        ];
        found = std::array::from_fn(|kind| found[kind] || holds[kind]);
    }
    let kinds = KINDS.into_iter().zip(found).filter(|kind| kind.1).map(|kind| kind.0.to_owned());
    let required = sbml.0.attributes().filter(|attribute| attribute.name() == "required");
    let packages = required.filter_map(|attribute| attribute.namespace()).map(package_name);
    let packages = packages.filter(|&name| !matches!(name, "comp" | "l3v2extendedmath"));
    kinds.chain(packages.map(|name| format!("the package `{name}`"))).collect()
}
