//! The forward and backward rates that a reversible reaction's net rate stands for.
//!
//! The law is multiplied out as a polynomial in the reaction's own species, and like terms are
//! collected, so the split does not depend on how the law is spelt. A term runs backward while it
//! is negative, if it vanishes without the products. All other terms add up to the forward rate.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::{Graph, Id, Op};

/// A part of a law that has more terms than this is not multiplied out.
const MAX_TERMS: usize = 256;

/// The factors of a term that depend on the reaction's species, with their exponents. Each is a
/// species, or a function of some that cannot be multiplied out.
type Factors = BTreeMap<Id, i32>;
/// The node of each term, coefficient included.
type Terms = BTreeMap<Factors, Id>;

/// Whether `root` is sure to be 0 when `absent` is, whatever the parameters.
pub(super) fn vanishes(graph: &Graph, root: Id, absent: Id) -> bool {
    let is_power = |&id: &Id| matches!(graph.as_operation(id), Some((Op::Power, _)));
    vanishing(graph, root, &[absent]).contains(&root)
        && !graph.moving_dependencies(&[root]).iter().any(is_power)
}

/// The nodes under `root` that are 0 when the `absent` ones are. An unknown exponent is taken to be
/// positive.
fn vanishing(graph: &Graph, root: Id, absent: &[Id]) -> FxHashSet<Id> {
    let mut known: FxHashMap<Id, f64> = absent.iter().map(|&id| (id, 0.0)).collect();
    for id in graph.moving_dependencies(&[root]) {
        let Some((op, operands)) = graph.as_operation(id).filter(|_| !absent.contains(&id)) else {
            continue;
        };
        let values = operands.map(|id| graph.as_number(id).or(known.get(&id).copied()));
        let value = match (op, values) {
            (_, [Some(a), Some(b), Some(c)]) => Some(op.apply(a, b, || c)),
            (Op::Multiply | Op::Divide | Op::Power, [Some(0.0), ..])
            | (Op::Multiply, [_, Some(0.0), _]) => Some(0.0),
            (Op::Select, [Some(0.0), _, otherwise]) => otherwise,
            (Op::Select, [test, then, otherwise]) if test.is_some() || then == otherwise => then,
            _ => None,
        };
        known.extend(value.map(|value| (id, value)));
    }
    known.into_iter().filter(|entry| entry.1 == 0.0).map(|entry| entry.0).collect()
}

/// The forward and backward rates, given the nodes of the reactants and products that can change.
pub(super) fn split(graph: &mut Graph, net: Id, reactants: &[Id], products: &[Id]) -> [Id; 2] {
    let has_products = !products.is_empty();
    let vanishing = vanishing(graph, net, if has_products { products } else { reactants });
    let mut expansion = Expansion { graph, vanishing, has_products, terms: FxHashMap::default() };
    for id in expansion.graph.moving_dependencies(&[net]) {
        if reactants.contains(&id) || products.contains(&id) {
            expansion.terms.insert(id, whole(id));
        } else if let Some(terms) = expansion.expand(id) {
            expansion.terms.insert(id, terms);
        }
    }
    let (mut forward, mut backward) = (Vec::new(), Vec::new());
    for (factors, term) in expansion.of(net) {
        if expansion.may_reverse(&factors) {
            let graph = &mut *expansion.graph;
            let (negative, size) = (graph.apply(Op::Less, &[term, Id::ZERO]), graph.negate(term));
            forward.push(graph.select(negative, Id::ZERO, term));
            backward.push(graph.select(negative, size, Id::ZERO));
        } else {
            forward.push(term);
        }
    }
    [forward, backward].map(|terms| graph.sum(terms))
}

struct Expansion<'a> {
    graph: &'a mut Graph,
    /// The nodes that vanish without the products, or if there are none, without the reactants.
    vanishing: FxHashSet<Id>,
    has_products: bool,
    /// Those of each node that depends on the reaction's species.
    terms: FxHashMap<Id, Terms>,
}

impl Expansion<'_> {
    fn of(&self, id: Id) -> Terms {
        self.terms.get(&id).cloned().unwrap_or_else(|| Terms::from([(Factors::new(), id)]))
    }

    /// Where no product can run out, as in an exchange with a reservoir, the way back is what goes
    /// on without the reactants.
    fn may_reverse(&self, factors: &Factors) -> bool {
        let vanishing = factors.iter().filter(|(factor, _)| self.vanishing.contains(factor));
        (vanishing.map(|(_, exponent)| exponent).sum::<i32>() > 0) == self.has_products
    }

    /// The terms of a node, unless it is free of the reaction's species.
    fn expand(&mut self, id: Id) -> Option<Terms> {
        let (op, operands @ [a, b, c]) = self.graph.as_operation(id)?;
        operands.iter().find(|operand| self.terms.contains_key(operand))?;
        let mut terms = Terms::new();
        match op {
            Op::Add | Op::Subtract => {
                terms = self.of(a);
                for (factors, term) in self.of(b) {
                    let term = if op == Op::Add { term } else { self.graph.negate(term) };
                    self.collect(&mut terms, factors, term);
                }
            }
            Op::Multiply => {
                let (left, right) = (self.factor(a, b), self.factor(b, a));
                for (factors, &term) in &left {
                    for (more, &other) in &right {
                        let product = self.graph.multiply(term, other);
                        self.collect(&mut terms, joined(factors, more, 1)?, product);
                    }
                }
            }
            Op::Divide => {
                let divisor = Some(self.of(b)).filter(|terms| terms.len() == 1);
                let (below, _) = divisor.unwrap_or_else(|| whole(b)).pop_first()?;
                for (factors, term) in self.of(a) {
                    terms.insert(joined(&factors, &below, -1)?, self.graph.divide(term, b));
                }
            }
            // A test of the species themselves, as in `max(0, A - B)`, is no mere switch.
            Op::Select if !self.terms.contains_key(&a) => {
                for (factors, term) in self.of(b) {
                    terms.insert(factors, self.graph.select(a, term, Id::ZERO));
                }
                for (factors, term) in self.of(c) {
                    let term = self.graph.select(a, Id::ZERO, term);
                    self.collect(&mut terms, factors, term);
                }
            }
            _ => return Some(whole(id)),
        }
        // `1 - exp(-B)` vanishes without `B`, though neither of its terms does.
        let vanishes_only_whole = self.has_products
            && self.vanishing.contains(&id)
            && !terms.keys().all(|factors| self.may_reverse(factors));
        Some(if vanishes_only_whole || terms.len() > MAX_TERMS { whole(id) } else { terms })
    }

    /// The terms of `id`, to multiply `other` by. A sum with no way back in it scales both directions
    /// of another sum, so it stays whole.
    fn factor(&self, id: Id, other: Id) -> Terms {
        let terms = self.of(id);
        let both_are_sums = terms.len() > 1 && self.of(other).len() > 1;
        let scales = both_are_sums && !terms.keys().any(|factors| self.may_reverse(factors));
        if scales { whole(id) } else { terms }
    }

    fn collect(&mut self, terms: &mut Terms, factors: Factors, term: Id) {
        let sum = terms.entry(factors).or_insert(Id::ZERO);
        *sum = self.graph.add(*sum, term);
    }
}

/// A node as one term, which is its own factor.
fn whole(id: Id) -> Terms {
    Terms::from([(Factors::from([(id, 1)]), id)])
}

/// `factors` times `more` to the power `sign`, unless an exponent is absurd.
fn joined(factors: &Factors, more: &Factors, sign: i32) -> Option<Factors> {
    let mut all = factors.clone();
    for (&factor, exponent) in more {
        let sum = all.entry(factor).or_default();
        *sum = Some(*sum + sign * exponent).filter(|sum| sum.abs() < 1 << 16)?;
    }
    all.retain(|_, exponent| *exponent != 0);
    Some(all)
}
