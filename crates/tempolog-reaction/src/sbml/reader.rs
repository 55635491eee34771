//! The passes over a document, and the names that they share.

use rustc_hash::{FxHashMap, FxHashSet};
use tempolog_text::{plain_char, xml};

use super::compose::{Composition, Place};
use super::element::Element;
use super::structure;
use crate::error::{Result, Warnings};
use crate::{Expr, Kind, Law, Model, Symbol};

/// Reads the decoded `text` of the file `name`.
pub(crate) fn read(name: &str, text: &str) -> Result<Model> {
    // A blank line before the XML declaration is not allowed, but editors and pasting add one.
    let is_misplaced = text.trim_start().starts_with("<?xml") && !text.starts_with('<');
    let declaration = text.find("?>").filter(|_| is_misplaced).map(|end| text.split_at(end + 2));
    let blanked = declaration.map(|(head, rest)| head.replace(|c| c != '\n', " ") + rest);
    let text = blanked.as_deref().unwrap_or(text);
    let plain: String;
    let document = match xml::parse(text) {
        // Pasted from a PDF, the markup has curly quotes and hard spaces.
        Err(fault) if !fault.is_limit() && !text.is_ascii() => {
            plain = text.chars().map(plain_char).collect();
            xml::parse(&plain).or(Err(fault))
        }
        parsed => parsed,
    };
    let document = document.map_err(|fault| fault.in_source(name, text))?;
    let sbml = Element(document.root_element());
    let text = document.input_text();
    let mut model = Reader::of(name, sbml).map_err(|fault| fault.in_source(name, text))?.model;
    model.document = Some(text.into());
    Ok(model)
}

pub(super) struct Reader<'a> {
    file: &'a str,
    pub(super) level: u8,
    pub(super) composition: Composition<'a>,
    pub(super) model: Model,
    pub(super) symbols: FxHashMap<Place<'a>, Symbol>,
    /// For each symbol, the element that last said what its value is.
    pub(super) origins: Vec<Element<'a>>,
    pub(super) initial_assignments: FxHashMap<Symbol, Place<'a>>,
    /// The quantities that are declared constant.
    pub(super) constants: FxHashSet<Symbol>,
    /// For each target of `rateOf`, the quantity that holds its derivative.
    pub(super) derivatives: FxHashMap<Symbol, Symbol>,
    /// The targets of `rateOf` whose derivative has no law yet.
    pub(super) underived: Vec<Symbol>,
    /// The quantities that hold a use of `delay`.
    pub(super) delays: Vec<Symbol>,
    /// The expression nodes made so far.
    pub(super) nodes: usize,
    warnings: Warnings,
}

impl<'a> Reader<'a> {
    /// The reader once it has made the model of `sbml`.
    pub(super) fn of(file: &'a str, sbml: Element<'a>) -> Result<Self> {
        let mut reader = Self::new(file, sbml)?;
        reader.run(sbml)?;
        Ok(reader)
    }

    fn new(file: &'a str, sbml: Element<'a>) -> Result<Self> {
        let level = structure::level(sbml)?;
        let model = sbml.child("model").ok_or_else(|| sbml.fault("the file has no `model`"))?;
        let name = model.text("name").or(model.text("id")).filter(|name| !name.is_empty());
        let mut empty = Model::default();
        empty.name = name.map(str::to_owned);
        Ok(Self {
            file,
            level,
            composition: Composition::new(sbml, model)?,
            model: empty,
            symbols: FxHashMap::default(),
            origins: Vec::new(),
            initial_assignments: FxHashMap::default(),
            constants: FxHashSet::default(),
            derivatives: FxHashMap::default(),
            underived: Vec::new(),
            delays: Vec::new(),
            nodes: 0,
            warnings: Warnings::default(),
        })
    }

    fn run(&mut self, sbml: Element<'a>) -> Result<()> {
        self.check_structure(sbml)?;
        self.declare_quantities()?;
        self.declare_reactions()?;
        self.read_species()?;
        self.read_reactions()?;
        self.read_initial_assignments()?;
        let equations = self.read_rules()?;
        self.read_events()?;
        let solved = self.solve_algebraic_rules(equations)?;
        self.complete_values();
        self.define_derivatives()?;
        if let Some(constraint) = self.composition.all("listOfConstraints").first() {
            self.warn(constraint.element, "constraints are not checked during a simulation");
        }
        if let Err(cycle) = self.model.sort() {
            return Err(match cycle.0.iter().find(|symbol| solved.contains(symbol)) {
                Some(symbol) => self.origins[symbol.0]
                    .refusal("algebraic rules that form a system of equations are not supported"),
                None => cycle.describe(&self.model).at(self.origins[cycle.0[0].0].span()),
            });
        }
        if !self.delays.is_empty() {
            self.write_out_delays()?;
        }
        self.model.set_presence(|_| true);
        self.model.warnings = self.warnings.take();
        Ok(())
    }

    pub(super) fn warn(&mut self, element: Element<'a>, message: impl Into<String>) {
        self.warn_with_help(element, message, || None);
    }

    pub(super) fn warn_with_help(
        &mut self,
        element: Element<'a>,
        message: impl Into<String>,
        help: impl FnOnce() -> Option<String>,
    ) {
        let text = element.0.document().input_text();
        self.warnings
            .add(|| element.fault(message).with_optional_help(help()).in_source(self.file, text));
    }

    /// Adds the quantity that `place` declares, under its own id unless another is given.
    pub(super) fn declare(
        &mut self,
        place: Place<'a>,
        id: Option<String>,
        kind: Kind,
        value: Option<f64>,
    ) -> Result<Symbol> {
        let element = place.element;
        let id = (id.or_else(|| self.composition.flat_id(place)))
            .ok_or_else(|| element.fault(format!("`{}` needs an `id`", element.tag())))?;
        let law = value.map_or(Law::Undefined, |value| Law::Initial(Expr::Number(value)));
        let symbol = self.model.add(id, kind, law);
        let name =
            element.text("name").filter(|&name| !name.is_empty() && Some(name) != element.id());
        self.model.quantity_mut(symbol).name = name.map(str::to_owned);
        self.symbols.insert(place, symbol);
        self.origins.push(element);
        Ok(symbol)
    }

    pub(super) fn define(&mut self, symbol: Symbol, law: Law, origin: Element<'a>) {
        self.model.quantity_mut(symbol).law = law;
        self.origins[symbol.0] = origin;
    }

    /// The quantity that stands for `declaration`, and the factor by which its value is larger.
    pub(super) fn resolve(
        &self,
        declaration: Place<'a>,
        user: Element<'a>,
    ) -> Result<(Symbol, Expr)> {
        let symbol = |place: Place<'a>| {
            self.symbols.get(&place).copied().ok_or_else(|| {
                user.fault(format!("`{}` has no value", place.element.id().unwrap_or_default()))
            })
        };
        let (survivor, factors) = self.composition.survivor(declaration);
        let factors = factors.into_iter().map(|factor| symbol(self.composition.survivor(factor).0));
        let factors: Result<Vec<_>> = factors.map(|factor| factor.map(Expr::Symbol)).collect();
        Ok((symbol(survivor)?, Expr::product(factors?)))
    }

    /// [`resolve`](Self::resolve) for the id that an attribute holds.
    pub(super) fn referent(&self, user: Place<'a>, attribute: &str) -> Result<(Symbol, Expr)> {
        let declaration = self.composition.named(user, user.element.required(attribute)?)?;
        self.resolve(declaration, user.element)
    }

    /// The product of an attribute such as `timeConversionFactor` over the submodels around `place`.
    pub(super) fn conversion(&self, place: Place<'a>, attribute: &str) -> Result<Expr> {
        let mut factors = Vec::new();
        for origin in self.composition.origins(place.instance) {
            if origin.element.text(attribute).is_some() {
                let (symbol, scale) = self.referent(origin, attribute)?;
                factors.push(Expr::Symbol(symbol).over(scale));
            }
        }
        Ok(Expr::product(factors))
    }

    /// What turns a time in the model of `place` into a time in the main model.
    pub(super) fn time_factor(&self, place: Place<'a>) -> Result<Expr> {
        self.conversion(place, "timeConversionFactor")
    }

    /// What turns a reaction's rate in the model of `place` into a rate in the main model.
    pub(super) fn rate_factor(&self, place: Place<'a>) -> Result<Expr> {
        Ok(self.conversion(place, "extentConversionFactor")?.over(self.time_factor(place)?))
    }
}
