//! For each public item, code that compiles only while the item can be used as before.

use rustdoc_types::{
    Attribute, Crate, Enum, Function, GenericParamDefKind, Generics, Id, Item, ItemEnum, ItemKind,
    StructKind, Type, VariantKind,
};

use super::names::{Names, exports};
use super::spelling::{Scope, Speller, angled, is_named};
use super::traits;
use crate::compat::short;

pub(super) fn uses(docs: &Crate, names: &Names) -> Vec<String> {
    let speller = Speller { docs, names, this: "Self", elided: "'_" };
    let mut lines = Vec::new();
    for (path, id) in exports(docs) {
        let summary = docs.paths.get(&id);
        if let Some(module) = summary.filter(|summary| summary.kind == ItemKind::Module) {
            lines.push(format!("crate {} as {path}", short(&module.path.join("::"))));
            continue;
        }
        lines.push(format!("use {path};"));
        match (names.get(docs, id), docs.index.get(&id)) {
            (Some(first), _) if first != path => lines.push(format!("same!({path}, {first});")),
            (_, Some(item)) => lines.extend(or_note(&path, item_uses(speller, &path, item))),
            _ => {}
        }
    }
    lines.extend(traits::on_foreign_types(speller));
    lines
}

/// The lines, or else a comment, so that the record shows its own gaps.
pub(super) fn or_note(name: &str, lines: Option<Vec<String>>) -> Vec<String> {
    lines.unwrap_or_else(|| {
        vec![format!("# Not checked, as users cannot name all of its types: {name}")]
    })
}

fn item_uses(speller: Speller, path: &str, item: &Item) -> Option<Vec<String>> {
    let (generics, impls) = match &item.inner {
        ItemEnum::Function(function) => {
            return Some(vec![call(speller, &Scope::default(), path, function)?]);
        }
        ItemEnum::Constant { type_, .. } => {
            return Some(vec![format!("const _: {} = {path};", speller.ty(type_)?)]);
        }
        ItemEnum::Trait(definition) => return traits::definition(speller, path, definition),
        ItemEnum::Struct(definition) => (&definition.generics, &definition.impls[..]),
        ItemEnum::Enum(definition) => (&definition.generics, &definition.impls[..]),
        ItemEnum::TypeAlias(alias) => (&alias.generics, &[][..]),
        _ => return None,
    };
    let parameters = Vec::from_iter(generics.params.iter().map(|parameter| parameter.name.clone()));
    let this = format!("{path}{}", angled(&parameters));
    let speller = Speller { this: &this, ..speller };
    let scope = speller.scope(&Scope::default(), generics)?;
    let mut lines = Vec::from_iter(defaults(speller, path, generics));
    match &item.inner {
        ItemEnum::Struct(definition) => {
            let fields = match &definition.kind {
                StructKind::Unit => Fields::Unit,
                StructKind::Tuple(fields) => Fields::Tuple(fields),
                StructKind::Plain { fields, has_stripped_fields } => {
                    Fields::Named(fields, *has_stripped_fields)
                }
            };
            for (name, ty) in fields.public(speller)? {
                lines.push(scope.function(&format!("x: {this}"), &ty, &format!("x.{name}")));
            }
            lines.extend(fields.literal(speller, &scope, path).filter(|_| is_exhaustive(item)));
        }
        ItemEnum::Enum(definition) => {
            lines.extend(variants(speller, &scope, path, item, definition)?)
        }
        ItemEnum::TypeAlias(alias) => {
            lines.push(scope.function(&format!("x: {this}"), &speller.ty(&alias.type_)?, "x"))
        }
        _ => {}
    }
    lines.extend(traits::implementations(speller, impls));
    Some(lines)
}

fn is_exhaustive(item: &Item) -> bool {
    !item.attrs.contains(&Attribute::NonExhaustive)
}

/// That a type's parameters keep their defaults, if they have any.
fn defaults(speller: Speller, path: &str, generics: &Generics) -> Option<String> {
    let (mut required, mut arguments) = (Vec::new(), Vec::new());
    for parameter in &generics.params {
        if let GenericParamDefKind::Type { default: Some(default), .. } = &parameter.kind {
            arguments.push(speller.ty(default)?);
        } else {
            required.push(parameter.name.clone());
            arguments.push(parameter.name.clone());
        }
    }
    let (brief, full) =
        (format!("x: {path}{}", angled(&required)), format!("{path}{}", angled(&arguments)));
    let has_defaults = required.len() < arguments.len();
    has_defaults.then(|| {
        Scope { parameters: required, conditions: Vec::new() }.function(&brief, &full, "x")
    })
}

fn variants(
    speller: Speller,
    scope: &Scope,
    path: &str,
    item: &Item,
    definition: &Enum,
) -> Option<Vec<String>> {
    let (mut lines, mut patterns) = (Vec::new(), Vec::new());
    let input = format!("x: {}", speller.this);
    for variant in definition.variants.iter().map(|id| &speller.docs.index[id]) {
        let ItemEnum::Variant(shape) = &variant.inner else { return None };
        let path = format!("{path}::{}", variant.name.as_ref()?);
        let fields = match &shape.kind {
            VariantKind::Plain => Fields::Unit,
            VariantKind::Tuple(fields) => Fields::Tuple(fields),
            VariantKind::Struct { fields, has_stripped_fields } => {
                Fields::Named(fields, *has_stripped_fields)
            }
        };
        if let Some(literal) =
            fields.literal(speller, scope, &path).filter(|_| is_exhaustive(variant))
        {
            lines.push(literal);
        } else {
            lines.push(format!("use {path};"));
            for (name, ty) in fields.public(speller)? {
                let body = format!("match x {{ {path} {{ {name}: y, .. }} => y, _ => loop {{}} }}");
                lines.push(scope.function(&input, &ty, &body));
            }
        }
        patterns.push(format!("{path} {{ .. }}"));
    }
    if is_exhaustive(item) && !definition.has_stripped_variants {
        lines.push(scope.function(
            &input,
            "",
            &format!("match x {{ {} => {{}} }}", patterns.join(" | ")),
        ));
    }
    Some(lines)
}

/// The fields of a struct or a variant.
enum Fields<'a> {
    Unit,
    /// A private one is `None`.
    Tuple(&'a [Option<Id>]),
    /// The public ones, and whether there are others.
    Named(&'a [Id], bool),
}

impl Fields<'_> {
    /// The name, or number, and the type of each.
    fn public(&self, speller: Speller) -> Option<Vec<(String, String)>> {
        let ids = match self {
            Self::Unit => Vec::new(),
            Self::Tuple(fields) => fields.iter().flatten().collect(),
            Self::Named(fields, _) => fields.iter().collect(),
        };
        let field = |item: &Item| match &item.inner {
            ItemEnum::StructField(ty) => Some((item.name.clone()?, speller.ty(ty)?)),
            _ => None,
        };
        ids.into_iter().map(|id| field(&speller.docs.index[id])).collect()
    }

    /// Builds a value, if all of its fields are public.
    fn literal(&self, speller: Speller, scope: &Scope, path: &str) -> Option<String> {
        let (prefix, open, close) = match self {
            Self::Unit => ("", "", ""),
            Self::Tuple(fields) if !fields.contains(&None) => ("x", "(", ")"),
            Self::Named(_, false) => ("", " { ", " }"),
            _ => return None,
        };
        let fields = self.public(speller)?;
        let inputs =
            Vec::from_iter(fields.iter().map(|(name, ty)| format!("{prefix}{name}: {ty}")));
        let values = Vec::from_iter(fields.iter().map(|(name, _)| format!("{prefix}{name}")));
        Some(scope.function(
            &inputs.join(", "),
            speller.this,
            &format!("{path}{open}{}{close}", values.join(", ")),
        ))
    }
}

/// A function with the released signature, which hands its arguments to today's.
pub(super) fn call(
    speller: Speller,
    outer: &Scope,
    path: &str,
    function: &Function,
) -> Option<String> {
    let mut scope = speller.scope(outer, &function.generics)?;
    // A method's result borrows from `&self`. Outside an `impl`, that has to be spelt out.
    let borrowed = match function.sig.inputs.first() {
        Some((name, Type::BorrowedRef { lifetime, .. })) if name == "self" => {
            lifetime.as_deref().unwrap_or("'this")
        }
        _ => "'_",
    };
    let output = match &function.sig.output {
        Some(output) => Speller { elided: borrowed, ..speller }.ty(output)?,
        None => String::new(),
    };
    let is_borrowed = output.contains("'this");
    if is_borrowed {
        scope.parameters.push("'this".to_owned());
    }
    let (mut inputs, mut values) = (Vec::new(), Vec::new());
    for (index, (name, ty)) in function.sig.inputs.iter().enumerate() {
        let elided = if index == 0 && is_borrowed { borrowed } else { "'_" };
        inputs.push(format!(
            "{}: {}",
            argument(index, name),
            Speller { elided, ..speller }.ty(ty)?
        ));
        values.push(argument(index, name));
    }
    let types =
        function.generics.params.iter().filter(is_named).map(|parameter| parameter.name.clone());
    let types = angled(&Vec::from_iter(types.filter(|name| !name.starts_with('\''))));
    let body =
        format!("{path}{}{types}({})", if types.is_empty() { "" } else { "::" }, values.join(", "));
    let constant = if function.header.is_const { "const " } else { "" };
    Some(format!("{constant}{}", scope.function(&inputs.join(", "), &output, &body)))
}

/// A name for an argument, which the release may have written as a pattern.
fn argument(index: usize, written: &str) -> String {
    match written {
        "self" => "this".to_owned(),
        name if name != "_" && name.chars().all(|c| c.is_alphanumeric() || c == '_') => {
            name.to_owned()
        }
        _ => format!("x{index}"),
    }
}
