//! Uses of `impl` blocks and of traits.

use rustdoc_types::{Function, Id, Impl, ItemEnum, Trait, Type};

use super::items::{call, or_note};
use super::spelling::{Scope, Speller, angled};

/// Traits that rustdoc lists, but that no stable program can ask for.
const UNSTABLE: [&str; 4] = ["Freeze", "StructuralPartialEq", "TrivialClone", "UnsafeUnpin"];

/// A type's methods and constants, then the traits that it has.
pub(super) fn implementations(speller: Speller, impls: &[Id]) -> Vec<String> {
    let mut lines = Vec::new();
    let mut groups = Vec::<(Scope, String, Vec<String>)>::new();
    for id in impls {
        let ItemEnum::Impl(block) = &speller.docs.index[id].inner else { continue };
        if block.trait_.is_none() {
            lines.extend(or_note(speller.this, inherent(speller, block)));
        } else if let Some((scope, this, bound)) = implemented(speller, block) {
            // Two of `From<A>` and `From<B>` in one bound would be harder to read than two lines.
            let is_plain = |bounds: &[String]| !bounds[0].contains('<') && !bound.contains('<');
            match groups
                .iter_mut()
                .find(|group| group.0 == scope && group.1 == this && is_plain(&group.2))
            {
                Some(group) => group.2.push(bound),
                None => groups.push((scope, this, vec![bound])),
            }
        }
    }
    for (scope, this, bounds) in groups {
        lines.push(scope.function(
            &format!("x: {this}"),
            &format!("impl {}", bounds.join(" + ")),
            "x",
        ));
    }
    lines
}

/// Such as `From<Level> for usize`, which no type of the crate need list.
pub(super) fn on_foreign_types(speller: Speller) -> Vec<String> {
    let is_foreign = |ty: &Type| !matches!(ty, Type::ResolvedPath(path) if speller.docs.index.contains_key(&path.id));
    let blocks = speller.docs.index.values().filter(|item| {
        item.crate_id == 0
            && matches!(&item.inner, ItemEnum::Impl(block) if is_foreign(&block.for_))
    });
    let mut lines = Vec::from_iter(blocks.flat_map(|item| implementations(speller, &[item.id])));
    lines.sort();
    lines
}

fn inherent(speller: Speller, block: &Impl) -> Option<Vec<String>> {
    let (this, scope) = subject(speller, block)?;
    let speller = Speller { this: &this, ..speller };
    let owner = if this.contains('<') { format!("<{this}>") } else { this.clone() };
    Some(members(speller, &scope, &owner, &block.items))
}

/// The type of a block and its generics, with a name for any lifetime that it leaves out.
fn subject(speller: Speller, block: &Impl) -> Option<(String, Scope)> {
    let this = Speller { elided: "'any", ..speller }.ty(&block.for_)?;
    let mut scope = Speller { this: &this, ..speller }.scope(&Scope::default(), &block.generics)?;
    scope.parameters.retain(|parameter| parameter != "'_");
    if this.contains("'any") {
        scope.parameters.push("'any".to_owned());
    }
    Some((this, scope))
}

fn members(speller: Speller, scope: &Scope, owner: &str, items: &[Id]) -> Vec<String> {
    let mut lines = Vec::new();
    for item in items.iter().map(|id| &speller.docs.index[id]) {
        let path = format!("{owner}::{}", item.name.as_deref().unwrap_or_default());
        let line = match &item.inner {
            ItemEnum::Function(function) => call(speller, scope, &path, function),
            ItemEnum::AssocConst { type_, .. } => {
                let ty = Speller { elided: "'static", ..speller }.ty(type_);
                ty.map(|ty| format!("const {}", scope.function("", &ty, &path)))
            }
            _ => continue,
        };
        lines.extend(or_note(&path, line.map(|line| vec![line])));
    }
    lines
}

/// The generics, the type and the bound of a trait's `impl`, if users can rely on it.
fn implemented(speller: Speller, block: &Impl) -> Option<(Scope, String, String)> {
    let path = block.trait_.as_ref()?;
    let name = path.path.rsplit("::").next()?;
    if block.is_negative
        || block.blanket_impl.is_some()
        || name == "Drop"
        || UNSTABLE.contains(&name)
    {
        return None;
    }
    let (this, mut scope) = subject(speller, block)?;
    let speller = Speller { this: &this, elided: "'other", ..speller };
    let mut bindings = Vec::new();
    for item in block.items.iter().filter_map(|id| speller.docs.index.get(id)) {
        if let ItemEnum::AssocType { type_: Some(ty), .. } = &item.inner {
            bindings.extend(
                speller.ty(ty).zip(item.name.as_ref()).map(|(ty, name)| format!("{name} = {ty}")),
            );
        }
    }
    let bound = speller.path_with(path, bindings)?;
    if bound.contains("'other") {
        scope.parameters.push("'other".to_owned());
    }
    Some((scope, this, bound))
}

/// What a user can do with a trait: call it, rely on its bounds, make an object of it, implement it.
pub(super) fn definition(speller: Speller, path: &str, definition: &Trait) -> Option<Vec<String>> {
    if !definition.generics.params.is_empty() {
        return None;
    }
    let any = Scope { parameters: vec![format!("This: {path}")], conditions: Vec::new() };
    let owner = format!("<This as {path}>");
    let mut lines = members(Speller { this: "This", ..speller }, &any, &owner, &definition.items);
    if definition.is_dyn_compatible {
        lines.push(format!("fn f(_: &dyn {path}) {{}}"));
    }
    // `User` has only the bounds that the release asked for, so a new one fails.
    let mut user = Scope { parameters: vec!["Inner".to_owned()], conditions: Vec::new() };
    let mut arguments = user.parameters.clone();
    let supertraits = speller.bounds(&definition.bounds)?;
    if !supertraits.is_empty() {
        lines.push(any.function("x: This", &format!("impl {supertraits}"), "x"));
        user.conditions.push(format!("Self: {supertraits}"));
    }
    let (mut required, mut provided) = (Vec::new(), Vec::new());
    for item in definition.items.iter().map(|id| &speller.docs.index[id]) {
        let name = item.name.as_ref()?;
        let (has_default, code) = match &item.inner {
            ItemEnum::Function(function) => (function.has_body, method(speller, name, function)?),
            ItemEnum::AssocConst { type_, value } => {
                (value.is_some(), format!("const {name}: {} = panic!();", speller.ty(type_)?))
            }
            ItemEnum::AssocType { bounds, .. } => {
                let bounds = speller.bounds(bounds)?;
                if !bounds.is_empty() {
                    lines.push(any.function(
                        &format!("x: This::{name}"),
                        &format!("impl {bounds}"),
                        "x",
                    ));
                }
                user.parameters.push(format!("{name}: {bounds}"));
                arguments.push(name.clone());
                (false, format!("type {name} = {name};"))
            }
            _ => return None,
        };
        if has_default { &mut provided } else { &mut required }.push(code);
    }
    let (ty, fields) = (format!("User{}", angled(&arguments)), arguments.join(", "));
    let head =
        format!("struct {ty}({fields}); impl{} {path} for {ty}{}", user.brackets(), user.clause());
    lines.push(format!("{head} {{ {} }}", required.join(" ")));
    if !provided.is_empty() {
        lines.push(format!("{head} {{ {} {} }}", required.join(" "), provided.join(" ")));
    }
    Some(lines)
}

fn method(speller: Speller, name: &str, function: &Function) -> Option<String> {
    let input = |(name, ty): &(String, Type)| {
        Some(format!("{}: {}", if name == "self" { "self" } else { "_" }, speller.ty(ty)?))
    };
    let inputs = function.sig.inputs.iter().map(input).collect::<Option<Vec<_>>>()?.join(", ");
    let output = function.sig.output.as_ref().map_or(Some(String::new()), |ty| speller.ty(ty))?;
    let scope = speller.scope(&Scope::default(), &function.generics)?;
    Some(format!("{} {{ loop {{}} }}", scope.signature(name, &inputs, &output)))
}
