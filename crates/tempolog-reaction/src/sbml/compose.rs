//! Hierarchical composition: the instances of submodels, and what deletions and replacements do.
//!
//! A flat model is the case of one instance in which nothing is replaced.

use rustc_hash::FxHashMap;
use tempolog_text::Diagnostic;

use super::element::Element;
use crate::error::Result;
use crate::limits::{FILE_BYTES, NAMED_ELEMENTS, NESTING};

/// What an instance counts for, in bytes, however little it holds.
const INSTANCE_BYTES: usize = 1000;

/// An element as it occurs in one instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Place<'a> {
    pub(super) instance: usize,
    pub(super) element: Element<'a>,
}

impl<'a> Place<'a> {
    /// Another element of the same instance.
    pub(super) fn with(self, element: Element<'a>) -> Self {
        Self { element, ..self }
    }
}

/// The main model, or one use of a model definition.
pub(super) struct Instance<'a> {
    pub(super) model: Element<'a>,
    /// What goes before each of its ids, such as `cell__nucleus__`.
    pub(super) prefix: String,
    /// The `submodel` element that made it.
    pub(super) origin: Option<Place<'a>>,
    pub(super) ids: FxHashMap<&'a str, Element<'a>>,
}

enum Fate<'a> {
    Deleted,
    /// The replacement's value is this element's times the factor.
    Replaced {
        by: Place<'a>,
        factor: Option<Place<'a>>,
    },
}

#[derive(Default)]
pub(super) struct Composition<'a> {
    pub(super) instances: Vec<Instance<'a>>,
    submodels: FxHashMap<Place<'a>, usize>,
    fates: FxHashMap<Place<'a>, Fate<'a>>,
    /// An element that `replacedBy` points at takes the id of the one that it replaces.
    renamed: FxHashMap<Place<'a>, Place<'a>>,
    /// Ports, units, metaids and other packages' ids, by model and the attribute that refers to them.
    handles: FxHashMap<(Element<'a>, &'static str, &'a str), Element<'a>>,
    /// The length of the submodels, written out.
    bytes: usize,
    named_elements: usize,
}

impl<'a> Composition<'a> {
    pub(super) fn new(sbml: Element<'a>, model: Element<'a>) -> Result<Self> {
        let lists = ["listOfModelDefinitions", "listOfExternalModelDefinitions"];
        let definitions = lists.into_iter().flat_map(|list| sbml.members(list));
        let definitions = std::iter::once(model).chain(definitions);
        let definitions = definitions.filter_map(|found| Some((found.id()?, found))).collect();
        let mut composition = Self::default();
        composition.instantiate(model, None, &definitions, 0)?;
        Ok(composition)
    }

    fn instantiate(
        &mut self,
        model: Element<'a>,
        origin: Option<Place<'a>>,
        definitions: &FxHashMap<&'a str, Element<'a>>,
        depth: usize,
    ) -> Result<()> {
        let here = Place { instance: self.instances.len(), element: model };
        let mut prefix = String::new();
        if let Some(origin) = origin {
            let outer = &self.instances[origin.instance].prefix;
            prefix = format!("{outer}{}__", origin.element.required("id")?);
            self.submodels.insert(origin, here.instance);
        }
        let elements = descendants(model, origin.is_some());
        if origin.is_some() {
            self.bytes += INSTANCE_BYTES + model.0.range().len() + prefix.len() * elements.len();
        }
        if self.bytes > FILE_BYTES {
            let message = format!("written out, the submodels take over {} MiB", FILE_BYTES >> 20);
            return Err(Diagnostic::limit(message).at(model.span()));
        }
        let ids = self.index(model, &elements)?;
        self.instances.push(Instance { model, prefix, origin, ids });

        for submodel in model.members("listOfSubmodels") {
            let name = submodel.required("modelRef")?;
            let definition = *(definitions.get(name))
                .ok_or_else(|| submodel.fault(format!("the file defines no model `{name}`")))?;
            if definition.tag() == "externalModelDefinition" {
                return Err(definition.refusal("submodels in other files are not supported"));
            }
            let around =
                self.origins(here.instance).map(|origin| self.instances[origin.instance].model);
            if around.chain([model]).any(|outer| outer == definition) {
                return Err(submodel.fault(format!("the model `{name}` contains itself")));
            }
            if depth == NESTING {
                let message = format!("submodels nest over {NESTING} deep");
                return Err(Diagnostic::limit(message).at(submodel.span()));
            }
            self.instantiate(definition, Some(here.with(submodel)), definitions, depth + 1)?;
        }
        elements.into_iter().try_for_each(|element| self.settle(here.with(element)))
    }

    fn index(
        &mut self,
        model: Element<'a>,
        elements: &[Element<'a>],
    ) -> Result<FxHashMap<&'a str, Element<'a>>> {
        let (mut ids, core) = (FxHashMap::default(), core_namespace(model));
        for &element in elements {
            if let Some(metaid) = element.text("metaid") {
                self.handles.insert((model, "metaIdRef", metaid), element);
            }
            let id = element.id();
            self.named_elements += usize::from(id.is_some() || element.tag() == "event");
            if self.named_elements > NAMED_ELEMENTS {
                let message =
                    format!("the model has over {NAMED_ELEMENTS} named elements and events");
                return Err(Diagnostic::limit(message).at(element.span()));
            }
            let Some(id) = id else { continue };
            let owner = element.parent().and_then(Element::parent).map(Element::tag);
            match element.tag() {
                _ if is_foreign(element, core) => {
                    _ = self.handles.insert((model, "idRef", id), element)
                }
                "port" => _ = self.handles.insert((model, "portRef", id), element),
                "unitDefinition" => _ = self.handles.insert((model, "unitRef", id), element),
                _ if owner == Some("kineticLaw") => {}
                "compartment" | "species" | "specie" | "parameter" | "reaction"
                | "functionDefinition" | "submodel" => {
                    if ids.insert(id, element).is_some_and(has_value) {
                        return Err(element.fault(format!("the id `{id}` is used twice")));
                    }
                }
                _ => _ = ids.entry(id).or_insert(element),
            }
        }
        Ok(ids)
    }

    /// Records what a `deletion`, `replacedElement` or `replacedBy` does.
    fn settle(&mut self, place: Place<'a>) -> Result<()> {
        let element = place.element;
        let (Some(parent), tag @ ("deletion" | "replacedElement" | "replacedBy")) =
            (element.parent(), element.tag())
        else {
            return Ok(());
        };
        let owner = place.with(if tag == "replacedBy" {
            parent
        } else {
            parent.parent().unwrap_or(parent)
        });
        if element.text("deletion").is_some() {
            return Ok(());
        }
        let submodel = if tag == "deletion" {
            owner
        } else {
            self.named(place, element.required("submodelRef")?)?
        };
        let target = self.follow(self.inside(submodel, element)?, element)?;
        // What a submodel deletes or replaces is settled by now, and cannot be undone.
        if let edit @ ("deletion"
        | "listOfDeletions"
        | "replacedElement"
        | "listOfReplacedElements"
        | "replacedBy") = target.element.tag()
        {
            return Err(element.refusal(format!(
                "deleting or replacing a `{edit}` of a submodel is not supported"
            )));
        }
        if tag == "deletion" {
            self.fates.insert(target, Fate::Deleted);
            return Ok(());
        }
        // A submodel may already have handed the target over to one of its own submodels.
        let (target, factors) = self.survivor(target);
        if !factors.is_empty() {
            return Err(
                element.refusal("replacing an element of a submodel twice is not supported")
            );
        }
        let (owner, _) = self.survivor(owner);
        if owner == target {
            return Ok(());
        }
        if tag == "replacedBy" {
            self.renamed.insert(target, self.renamed.get(&owner).copied().unwrap_or(owner));
            self.fates.insert(owner, Fate::Replaced { by: target, factor: None });
        } else {
            let factor = element.text("conversionFactor").map(|id| self.named(place, id));
            self.fates.insert(target, Fate::Replaced { by: owner, factor: factor.transpose()? });
        }
        Ok(())
    }

    fn inside(&self, submodel: Place<'a>, reference: Element<'a>) -> Result<usize> {
        (self.submodels.get(&submodel).copied())
            .ok_or_else(|| reference.fault("this reference goes through what is not a submodel"))
    }

    /// The element of `instance` that a reference points at, through ports and `sBaseRef`s.
    fn follow(&self, mut instance: usize, mut reference: Element<'a>) -> Result<Place<'a>> {
        loop {
            let place = self.follow_once(instance, reference)?;
            let Some(deeper) =
                reference.children().find(|c| c.tag().eq_ignore_ascii_case("sBaseRef"))
            else {
                return Ok(place);
            };
            (instance, reference) = (self.inside(place, deeper)?, deeper);
        }
    }

    /// [`follow`](Self::follow) without the reference's own `sBaseRef`.
    fn follow_once(&self, instance: usize, reference: Element<'a>) -> Result<Place<'a>> {
        let Instance { model, ids, .. } = &self.instances[instance];
        let attributes = ["idRef", "metaIdRef", "unitRef", "portRef"].into_iter();
        let found = attributes
            .filter(|&attribute| attribute != "portRef" || reference.tag() != "port")
            .find_map(|attribute| match (attribute, reference.text(attribute)?) {
                ("idRef", id) if ids.contains_key(id) => ids.get(id),
                (_, handle) => self.handles.get(&(*model, attribute, handle)),
            });
        let element = *found.ok_or_else(|| reference.fault("the submodel has no such element"))?;
        Ok(match element.tag() {
            "port" if reference.tag() != "port" => self.follow(instance, element)?,
            _ => Place { instance, element },
        })
    }

    /// The instance in which a port, deletion, replacement or `sBaseRef` looks up its name.
    pub(super) fn instance_searched_by(&self, reference: Place<'a>) -> Option<usize> {
        let is_inner = |link: &Element<'a>| link.tag().eq_ignore_ascii_case("sBaseRef");
        let outer = |link: &Element<'a>| link.parent().filter(|_| is_inner(link));
        let mut chain: Vec<_> = std::iter::successors(Some(reference.element), outer).collect();
        let mut link = chain.pop()?;
        let mut instance = match link.tag() {
            "port" => reference.instance,
            "deletion" => *self.submodels.get(&reference.with(link.parent()?.parent()?))?,
            _ => *self.submodels.get(&self.named(reference, link.text("submodelRef")?).ok()?)?,
        };
        while let Some(inner) = chain.pop() {
            instance = *self.submodels.get(&self.follow_once(instance, link).ok()?)?;
            link = inner;
        }
        Some(instance)
    }

    /// Of `instances` and those around them, the first whose definition another instance has too.
    ///
    /// An instance comes before those in it, so none around this one shares its definition.
    pub(super) fn outermost_shared(&self, instances: impl Iterator<Item = usize>) -> Option<usize> {
        let mut uses: FxHashMap<Element<'a>, usize> = FxHashMap::default();
        self.instances.iter().for_each(|instance| *uses.entry(instance.model).or_default() += 1);
        instances
            .flat_map(|own| self.origins(own).map(|origin| origin.instance).chain([own]))
            .filter(|&instance| uses[&self.instances[instance].model] > 1)
            .min()
    }

    /// The element with `id` in the instance of `user`.
    pub(super) fn named(&self, user: Place<'a>, id: &str) -> Result<Place<'a>> {
        let ids = &self.instances[user.instance].ids;
        ids.get(id).map(|&element| user.with(element)).ok_or_else(|| {
            let mut known: Vec<_> = ids.keys().collect();
            known.sort_unstable();
            let fault = user.element.fault(format!("the model has no `{id}`"));
            fault.with_optional_help(tempolog_text::did_you_mean(id, known))
        })
    }

    /// What stands for `place` in the flat model, and the factors by which its value is larger.
    pub(super) fn survivor(&self, mut place: Place<'a>) -> (Place<'a>, Vec<Place<'a>>) {
        let mut factors = Vec::new();
        while let Some(Fate::Replaced { by, factor }) = self.fates.get(&place) {
            place = *by;
            factors.extend(*factor);
        }
        (place, factors)
    }

    /// Whether the element is part of the flat model, provided that what contains it is.
    pub(super) fn keeps(&self, place: Place<'a>) -> bool {
        self.fates.is_empty() || !self.fates.contains_key(&place)
    }

    /// The `submodel` elements that lead to an instance, innermost first.
    pub(super) fn origins(&self, instance: usize) -> impl Iterator<Item = Place<'a>> {
        let origin = |instance: usize| self.instances[instance].origin;
        std::iter::successors(origin(instance), move |place| origin(place.instance))
    }

    /// The members of `list` that are kept.
    pub(super) fn members(&self, owner: Place<'a>, list: &'static str) -> Vec<Place<'a>> {
        let members = owner.element.members(list).map(|member| owner.with(member));
        members.filter(|&member| self.keeps_member(member)).collect()
    }

    fn keeps_member(&self, member: Place<'a>) -> bool {
        self.keeps(member)
            && member.element.parent().is_some_and(|list| self.keeps(member.with(list)))
    }

    /// The members of `list` in every model that is kept.
    pub(super) fn all(&self, list: &'static str) -> Vec<Place<'a>> {
        (self.instances.iter().enumerate())
            .filter(|(instance, _)| self.origins(*instance).all(|origin| self.keeps_member(origin)))
            .flat_map(|(instance, Instance { model, .. })| {
                self.members(Place { instance, element: *model }, list)
            })
            .collect()
    }

    /// The child named `tag`, if it is kept.
    pub(super) fn child(&self, owner: Place<'a>, tag: &str) -> Option<Place<'a>> {
        owner.element.child(tag).map(|child| owner.with(child)).filter(|&child| self.keeps(child))
    }

    /// The element's id in the flat model.
    pub(super) fn flat_id(&self, place: Place<'a>) -> Option<String> {
        let place = self.renamed.get(&place).copied().unwrap_or(place);
        Some(format!("{}{}", self.instances[place.instance].prefix, place.element.id()?))
    }
}

fn has_value(element: Element<'_>) -> bool {
    element.tag().starts_with("specie") && !element.tag().ends_with("Type")
        || matches!(element.tag(), "compartment" | "parameter" | "reaction" | "functionDefinition")
}

fn core_namespace(element: Element<'_>) -> Option<&str> {
    element.0.document().root_element().tag_name().namespace()
}

/// Whether the element is of a package that is passed over.
fn is_foreign(element: Element<'_>, core: Option<&str>) -> bool {
    element.namespace() != core && !element.namespace().is_some_and(|own| own.contains("/comp/"))
}

/// The elements of a model in the order of the file, less its mathematics.
///
/// Those of other packages only matter in a submodel, where deleting one is allowed and does nothing.
fn descendants(model: Element<'_>, with_foreign: bool) -> Vec<Element<'_>> {
    let core = core_namespace(model);
    let mut found = Vec::new();
    let mut pending: Vec<_> = model.children().rev().collect();
    while let Some(element) = pending.pop() {
        if element.tag() != "math" && (with_foreign || !is_foreign(element, core)) {
            found.push(element);
            pending.extend(element.children().rev());
        }
    }
    found
}
