//! Rustdoc's types, bounds and generics as Rust text.
//!
//! Each method gives `None` for what a user could not write, such as a hidden type.

use rustdoc_types::{
    AssocItemConstraintKind, Crate, GenericArg, GenericArgs, GenericBound, GenericParamDef,
    GenericParamDefKind, Generics, Path, PreciseCapturingArg, Term, TraitBoundModifier, Type,
    WherePredicate,
};

use super::names::Names;

#[derive(Clone, Copy)]
pub(super) struct Speller<'a> {
    pub(super) docs: &'a Crate,
    pub(super) names: &'a Names,
    /// What stands for `Self`.
    pub(super) this: &'a str,
    /// What stands for a lifetime that is left out.
    pub(super) elided: &'a str,
}

/// The generics of a function or an `impl`, which may be gathered from several items.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Scope {
    pub(super) parameters: Vec<String>,
    pub(super) conditions: Vec<String>,
}

impl Scope {
    /// `<'a, T>`, or nothing.
    pub(super) fn brackets(&self) -> String {
        let mut parameters = self.parameters.clone();
        parameters.sort_by_key(|parameter| !parameter.starts_with('\''));
        angled(&parameters)
    }

    /// ` where T: Clone`, or nothing.
    pub(super) fn clause(&self) -> String {
        if self.conditions.is_empty() {
            String::new()
        } else {
            format!(" where {}", self.conditions.join(", "))
        }
    }

    pub(super) fn signature(&self, name: &str, inputs: &str, output: &str) -> String {
        let output = if output.is_empty() { String::new() } else { format!(" -> {output}") };
        format!("fn {name}{}({inputs}){output}{}", self.brackets(), self.clause())
    }

    pub(super) fn function(&self, inputs: &str, output: &str, body: &str) -> String {
        format!("{} {{ {body} }}", self.signature("f", inputs, output))
    }
}

pub(super) fn angled(arguments: &[String]) -> String {
    if arguments.is_empty() { String::new() } else { format!("<{}>", arguments.join(", ")) }
}

/// Whether a parameter was written by name, and not as `impl Trait`.
pub(super) fn is_named(parameter: &&GenericParamDef) -> bool {
    !matches!(parameter.kind, GenericParamDefKind::Type { is_synthetic: true, .. })
}

impl Speller<'_> {
    pub(super) fn ty(&self, ty: &Type) -> Option<String> {
        Some(match ty {
            Type::ResolvedPath(path) => self.path(path)?,
            Type::Generic(name) if name == "Self" => self.this.to_owned(),
            Type::Primitive(name) if name == "never" => "!".to_owned(),
            Type::Generic(name) | Type::Primitive(name) => name.clone(),
            Type::Tuple(parts) if parts.len() == 1 => format!("({},)", self.list(parts)?),
            Type::Tuple(parts) => format!("({})", self.list(parts)?),
            Type::Slice(element) => format!("[{}]", self.ty(element)?),
            Type::Array { type_, len } => format!("[{}; {len}]", self.ty(type_)?),
            Type::ImplTrait(bounds) => format!("impl {}", self.bounds(bounds)?),
            Type::DynTrait(object) => {
                let traits = object.traits.iter().map(|bound| self.path(&bound.trait_));
                let lifetime = object.lifetime.iter().map(|name| Some(self.lifetime(name)));
                format!("dyn {}", traits.chain(lifetime).collect::<Option<Vec<_>>>()?.join(" + "))
            }
            Type::BorrowedRef { lifetime, is_mutable, type_ } => {
                let lifetime = self.lifetime(lifetime.as_deref().unwrap_or("'_")) + " ";
                let (mutable, target) = (if *is_mutable { "mut " } else { "" }, self.ty(type_)?);
                let is_sum = matches!(**type_, Type::DynTrait(_) | Type::ImplTrait(_))
                    && target.contains('+');
                let target = if is_sum { format!("({target})") } else { target };
                format!("&{}{mutable}{target}", lifetime.trim_start_matches("'_ "))
            }
            Type::FunctionPointer(pointer) => {
                let inputs = pointer.sig.inputs.iter().map(|(_, ty)| ty);
                format!("fn{}", self.call(inputs, pointer.sig.output.as_ref())?)
            }
            Type::QualifiedPath { name, self_type, trait_, .. } => {
                match trait_.as_ref().filter(|path| !path.path.is_empty()) {
                    Some(path) => {
                        format!("<{} as {}>::{name}", self.ty(self_type)?, self.path(path)?)
                    }
                    None => format!("{}::{name}", self.ty(self_type)?),
                }
            }
            Type::Pat { .. } | Type::Infer | Type::RawPointer { .. } => return None,
        })
    }

    fn list<'t>(&self, types: impl IntoIterator<Item = &'t Type>) -> Option<String> {
        Some(types.into_iter().map(|ty| self.ty(ty)).collect::<Option<Vec<_>>>()?.join(", "))
    }

    fn lifetime(&self, name: &str) -> String {
        if name == "'_" { self.elided } else { name }.to_owned()
    }

    /// `(A, B) -> C`, whose lifetimes are its own.
    fn call<'t>(
        &self,
        inputs: impl IntoIterator<Item = &'t Type>,
        output: Option<&Type>,
    ) -> Option<String> {
        let inner = Self { elided: "'_", ..*self };
        let inputs = inner.list(inputs)?;
        Some(match output {
            Some(output) => format!("({inputs}) -> {}", inner.ty(output)?),
            None => format!("({inputs})"),
        })
    }

    pub(super) fn path(&self, path: &Path) -> Option<String> {
        self.path_with(path, Vec::new())
    }

    /// A path with further arguments, such as `Item = f64`.
    pub(super) fn path_with(&self, path: &Path, further: Vec<String>) -> Option<String> {
        let name = self.names.get(self.docs, path.id)?;
        let mut arguments = Vec::new();
        match path.args.as_deref() {
            Some(GenericArgs::Parenthesized { inputs, output }) => {
                return Some(name + &self.call(inputs, output.as_ref())?);
            }
            Some(GenericArgs::AngleBracketed { args, constraints }) => {
                for argument in args {
                    arguments.push(match argument {
                        GenericArg::Lifetime(name) => self.lifetime(name),
                        GenericArg::Type(ty) => self.ty(ty)?,
                        GenericArg::Const(constant) => constant.expr.clone(),
                        GenericArg::Infer => return None,
                    });
                }
                for constraint in constraints {
                    let binding = match &constraint.binding {
                        AssocItemConstraintKind::Equality(Term::Type(ty)) => {
                            format!(" = {}", self.ty(ty)?)
                        }
                        AssocItemConstraintKind::Equality(Term::Constant(_)) => return None,
                        AssocItemConstraintKind::Constraint(bounds) => {
                            format!(": {}", self.bounds(bounds)?)
                        }
                    };
                    arguments.push(format!("{}{binding}", constraint.name));
                }
            }
            Some(GenericArgs::ReturnTypeNotation) | None => {}
        }
        arguments.extend(further);
        Some(name + &angled(&arguments))
    }

    pub(super) fn bounds(&self, bounds: &[GenericBound]) -> Option<String> {
        let spell = |bound: &GenericBound| match bound {
            GenericBound::TraitBound { trait_, generic_params, modifier } => {
                let maybe = if *modifier == TraitBoundModifier::Maybe { "?" } else { "" };
                Some(format!("{}{maybe}{}", binder(generic_params), self.path(trait_)?))
            }
            GenericBound::Outlives(name) => Some(self.lifetime(name)),
            GenericBound::Use(captured) => {
                let names = captured.iter().map(|argument| match argument {
                    PreciseCapturingArg::Lifetime(name) => self.lifetime(name),
                    PreciseCapturingArg::Param(name) => name.clone(),
                });
                Some(format!("use<{}>", Vec::from_iter(names).join(", ")))
            }
        };
        Some(bounds.iter().map(spell).collect::<Option<Vec<_>>>()?.join(" + "))
    }

    /// The outer scope with these generics added.
    pub(super) fn scope(&self, outer: &Scope, generics: &Generics) -> Option<Scope> {
        let mut scope = outer.clone();
        for GenericParamDef { name, kind } in generics.params.iter().filter(is_named) {
            let (keyword, bounds) = match kind {
                GenericParamDefKind::Lifetime { outlives } => ("", outlives.join(" + ")),
                GenericParamDefKind::Type { bounds, .. } => ("", self.bounds(bounds)?),
                GenericParamDefKind::Const { type_, .. } => ("const ", self.ty(type_)?),
            };
            let colon = if bounds.is_empty() { "" } else { ": " };
            scope.parameters.push(format!("{keyword}{name}{colon}{bounds}"));
        }
        for predicate in &generics.where_predicates {
            scope.conditions.push(match predicate {
                WherePredicate::BoundPredicate { type_, bounds, generic_params } => {
                    format!(
                        "{}{}: {}",
                        binder(generic_params),
                        self.ty(type_)?,
                        self.bounds(bounds)?
                    )
                }
                WherePredicate::LifetimePredicate { lifetime, outlives } => {
                    format!("{lifetime}: {}", outlives.join(" + "))
                }
                WherePredicate::EqPredicate { .. } => return None,
            });
        }
        Some(scope)
    }
}

/// `for<'a> `, or nothing.
fn binder(lifetimes: &[GenericParamDef]) -> String {
    let names = Vec::from_iter(lifetimes.iter().map(|lifetime| lifetime.name.clone()));
    if names.is_empty() { String::new() } else { format!("for{} ", angled(&names)) }
}
