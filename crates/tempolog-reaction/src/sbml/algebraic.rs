//! Algebraic rules, where each can be solved for its own variable and so become an assignment.

use rustc_hash::{FxHashMap, FxHashSet};

use super::element::Element;
use super::reader::Reader;
use crate::error::Result;
use crate::{Binary, Expr, Kind, Law, Nary, Symbol, Unary};

/// An algebraic rule: an expression that is 0 at all times.
pub(super) struct Equation<'a> {
    pub(super) element: Element<'a>,
    pub(super) zero: Expr,
}

impl<'a> Reader<'a> {
    /// Solves each rule that has one unknown left, until none is, and returns what was solved for.
    ///
    /// A variable with an initial assignment counts as known, unless a rule has no other unknown.
    pub(super) fn solve_algebraic_rules(
        &mut self,
        equations: Vec<Equation<'a>>,
    ) -> Result<FxHashSet<Symbol>> {
        let mut solved = FxHashSet::default();
        if equations.is_empty() {
            return Ok(solved);
        }
        let free = self.undetermined();
        let mut unknowns: Vec<FxHashSet<Symbol>> = (equations.iter())
            .map(|rule| {
                rule.zero.symbols().into_iter().copied().filter(|s| free.contains(s)).collect()
            })
            .collect();
        let mut users: FxHashMap<Symbol, Vec<usize>> = FxHashMap::default();
        for (index, symbols) in unknowns.iter().enumerate() {
            symbols.iter().for_each(|&symbol| users.entry(symbol).or_default().push(index));
        }
        let mut done = vec![false; equations.len()];
        let mut pending: Vec<usize> = (0..equations.len()).collect();
        let mut is_first_pass = true;
        loop {
            let Some(index) = pending.pop() else {
                if !std::mem::take(&mut is_first_pass) {
                    break;
                }
                for symbols in &mut unknowns {
                    symbols.retain(|symbol| !self.initial_assignments.contains_key(symbol));
                }
                pending.extend(0..equations.len());
                continue;
            };
            let (1, Some(&unknown)) = (unknowns[index].len(), unknowns[index].iter().next()) else {
                continue;
            };
            let Equation { element, zero } = &equations[index];
            let [slope, offset] = linear_parts(zero, unknown).ok_or_else(|| {
                let id = &self.model[unknown].id;
                element.refusal(format!(
                    "this algebraic rule is not linear in `{id}`, so it is not supported"
                ))
            })?;
            self.assign(unknown, offset.negated().over(slope), *element);
            solved.insert(unknown);
            done[index] = true;
            for &user in &users[&unknown] {
                unknowns[user].remove(&unknown);
                pending.push(user);
            }
        }
        match done.iter().position(|&done| !done) {
            None => Ok(solved),
            Some(index) => Err(equations[index].element.refusal(
                "this algebraic rule does not determine one variable, so it is not supported",
            )),
        }
    }

    /// The quantities that are not constant, and that nothing else sets or takes the `rateOf`.
    fn undetermined(&self) -> FxHashSet<Symbol> {
        let model = &self.model;
        let mut free: FxHashSet<Symbol> = (model.symbols())
            .filter(|symbol| {
                !self.constants.contains(symbol) && model[*symbol].kind != Kind::Reaction
            })
            .filter(|&symbol| matches!(model[symbol].law, Law::Initial(_) | Law::Undefined))
            .collect();
        let participants =
            model.reactions.iter().flat_map(|r| r.reactants.iter().chain(&r.products));
        let reacting = (participants.map(|participant| participant.species))
            .filter(|&symbol| model.species_of(symbol).is_some_and(|species| !species.boundary));
        let set = model.events.iter().flat_map(|event| &event.assignments).map(|pair| pair.0);
        let derived =
            self.derivatives.iter().flat_map(|(&symbol, &derivative)| [symbol, derivative]);
        for symbol in reacting.chain(set).chain(derived) {
            free.remove(&symbol);
        }
        free
    }
}

/// `[a, b]` such that `value` is `a * unknown + b`, if it is of that form.
fn linear_parts(value: &Expr, unknown: Symbol) -> Option<[Expr; 2]> {
    let mentions = |part: &Expr| part.any(&|node| *node == Expr::Symbol(unknown));
    if !mentions(value) {
        return Some([Expr::Number(0.0), value.clone()]);
    }
    let is_zero = |part: &Expr| part.as_number() == Some(0.0);
    let each = |parts: [Expr; 2], change: &dyn Fn(Expr) -> Expr| {
        parts.map(|part| if is_zero(&part) { part } else { change(part) })
    };
    match value {
        Expr::Symbol(_) => Some([Expr::Number(1.0), Expr::Number(0.0)]),
        Expr::Unary(Unary::Negate, operand) => {
            Some(each(linear_parts(operand, unknown)?, &Expr::negated))
        }
        Expr::Binary(Binary::Divide, pair) if !mentions(&pair[1]) => {
            Some(each(linear_parts(&pair[0], unknown)?, &|part| part.over(pair[1].clone())))
        }
        Expr::Nary(Nary::Sum, terms) => {
            let parts = terms.iter().map(|term| linear_parts(term, unknown).map(<(_, _)>::from));
            let (slopes, offsets): (Vec<_>, Vec<_>) = parts.collect::<Option<_>>()?;
            Some(
                [slopes, offsets].map(|terms| Expr::sum(terms.into_iter().filter(|t| !is_zero(t)))),
            )
        }
        Expr::Nary(Nary::Product, factors) => {
            let (with, without): (Vec<_>, Vec<_>) =
                factors.iter().partition(|factor| mentions(factor));
            let [only] = with[..] else { return None };
            let scale = |part| Expr::product(without.iter().copied().cloned().chain([part]));
            Some(each(linear_parts(only, unknown)?, &scale))
        }
        _ => None,
    }
}
