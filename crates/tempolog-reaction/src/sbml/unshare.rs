//! Giving a submodel a copy of its definition, so that a value can change in that submodel alone.

use rustc_hash::{FxHashMap, FxHashSet};
use tempolog_text::xml::Node;

use super::compose::{Composition, Instance};
use super::edits::Edits;
use super::element::Element;
use crate::error::Result;
use crate::naming::unused;

/// Copies the definition of `instance`. No instance around it may share its own.
///
/// A metaid is unique in the whole document, so those of the copy get an ending, and so do the
/// references to them.
pub(super) fn unshare(
    composition: &Composition<'_>,
    instance: usize,
    edits: &mut Edits<'_>,
) -> Result<()> {
    let Instance { model: definition, origin: Some(submodel), .. } =
        composition.instances[instance]
    else {
        return Ok(());
    };
    let all = || elements(definition.0.document().root_element());
    let names = all().flat_map(|element| [element.id(), element.text("metaid")]);
    let mut taken: FxHashSet<String> = names.flatten().map(str::to_owned).collect();
    let ending = submodel.element.required("id")?;
    let mut fresh = |old: &str| {
        let new = unused(format!("{old}_{ending}"), taken.len(), |name| taken.contains(name));
        taken.insert(new.clone());
        tempolog_text::escape_markup(&new)
    };
    let id = fresh(definition.required("id")?);
    let metaids = elements(definition.0).filter_map(|element| element.text("metaid"));
    let metaids: FxHashMap<&str, String> = metaids.map(|old| (old, fresh(old))).collect();

    let mut copy = edits.fresh();
    copy.set_attribute(definition, &["id"], "id", &id);
    for attribute in elements(definition.0).flat_map(|element| element.0.attributes()) {
        // Annotations point at a metaid as `#name`. Packages call theirs `metaIdRef` or the like.
        let (value, name) = (attribute.value().trim(), attribute.name().to_ascii_lowercase());
        let (mark, old) = match value.strip_prefix('#') {
            Some(old) => ("#", old),
            None if name.starts_with("metaid") => ("", value),
            None => continue,
        };
        if let Some(new) = metaids.get(old) {
            copy.set_value(attribute.range(), &format!("{mark}{new}"));
        }
    }
    let original = definition.0.range();
    edits.replace(original.end..original.end, format!("\n{}", copy.apply_within(original.clone())));
    edits.set_attribute(submodel.element, &["modelRef"], "modelRef", &id);

    // Only the models around the instance can refer into it.
    for outer in composition.origins(instance) {
        let model = composition.instances[outer.instance].model;
        for reference in elements(model.0) {
            if let Some(new) = reference.text("metaIdRef").and_then(|old| metaids.get(old))
                && composition.instance_searched_by(outer.with(reference)) == Some(instance)
            {
                edits.set_attribute(reference, &["metaIdRef"], "metaIdRef", new);
            }
        }
    }
    Ok(())
}

/// `root` and every element in it, those of annotations included.
fn elements<'a>(root: Node<'a, 'a>) -> impl Iterator<Item = Element<'a>> {
    root.descendants().filter(Node::is_element).map(Element)
}
