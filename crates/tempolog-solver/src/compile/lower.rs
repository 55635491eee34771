//! From the syntax tree to nodes.
//!
//! Negations and `X` are not built but handed down, in a `Position`. Each function returns the node
//! of its formula with those already applied.

use tempolog_polyhedra::{Number, Op};
use tempolog_syntax::ltl::{Comparator, Formula, FormulaKind, RelationCall, Window};
use tempolog_text::{Diagnostic, Span};

use super::definitions::{Definition, lists_events};
use super::linear::Linear;
use super::node::{Argument, Call, Kind, LAST_POINT, Node, Sweep};
use super::scope::{Scope, Series};
use super::terms::{TIME, Terms};
use crate::Result;

/// Each `<->` between formulas with variables doubles them.
const MOST_NODES: usize = 1_000_000;

/// What the operators above a subformula do to it.
#[derive(Clone, Copy)]
struct Position {
    /// Whether an even number of negations is above it.
    positive: bool,
    /// How many `X` are above it. They commute with every operator, since the last point loops.
    shift: usize,
    /// Whether it is needed at more than one point.
    repeated: bool,
}

impl Position {
    fn signed(self, positive: bool) -> Self {
        Self { positive, ..self }
    }
}

/// The state of one walk over a formula.
struct Lowering {
    terms: Terms,
    generic_relations: bool,
    /// The number for the next quantified variable.
    next_variable: usize,
    /// How many subformulas have been visited, repeats included.
    nodes: usize,
}

/// The tree of a formula whose free variables are `variables`, and the terms that it refers to.
pub(super) fn lower(
    formula: &Formula,
    variables: &[&str],
    generic_relations: bool,
) -> Result<(Node, Terms)> {
    if formula.subformulas().nth(MOST_NODES).is_some() {
        return Err(too_large("ask it in several parts"));
    }
    let numbered = variables.iter().enumerate().map(|(at, &name)| (name, Argument::Variable(at)));
    let mut scope = Scope { variables: numbered.collect(), signals: None };
    let mut lowering = Lowering {
        terms: Terms::new(),
        generic_relations,
        next_variable: variables.len(),
        nodes: 0,
    };
    let root = lowering.formula(
        formula,
        Position { positive: true, shift: 0, repeated: false },
        &mut scope,
    )?;
    Ok((root, lowering.terms))
}

impl Lowering {
    fn formula<'a>(
        &mut self,
        formula: &'a Formula,
        position: Position,
        scope: &mut Scope<'a>,
    ) -> Result<Node> {
        use FormulaKind::*;
        self.nodes += 1;
        if self.nodes > MOST_NODES {
            return Err(too_large(
                "each nested `<->` between formulas with variables doubles them",
            ));
        }
        let positive = position.positive;
        Ok(match formula.kind() {
            Constant(value) => Node::constant(*value == positive),
            Compare(left, comparator, right) => {
                let (left, right) =
                    (self.terms.linear(left, scope)?, self.terms.linear(right, scope)?);
                self.terms.compare(left, ops(*comparator, positive), right, position.shift)
            }
            Relation(call) => self.relation(call, formula.span(), position, scope)?,
            Not(inner) => self.formula(inner, position.signed(!positive), scope)?,
            And(parts) | Or(parts) => {
                let parts = parts
                    .iter()
                    .map(|part| self.formula(part, position, scope))
                    .collect::<Result<_>>()?;
                Node::junction(parts, matches!(formula.kind(), And(_)) == positive)
            }
            Implies(a, b) => {
                let parts = vec![
                    self.formula(a, position.signed(!positive), scope)?,
                    self.formula(b, position, scope)?,
                ];
                Node::junction(parts, !positive)
            }
            Iff(a, b) => self.iff(a, b, position, scope)?,
            Next(inner) => self.formula(
                inner,
                Position { shift: position.shift.saturating_add(1), ..position },
                scope,
            )?,
            Eventually(inner) | Always(inner) => self.eventually_or_always(
                inner,
                matches!(formula.kind(), Always(_)),
                position,
                scope,
            )?,
            Until(a, b) | WeakUntil(a, b) => {
                let repeated = Position { repeated: true, ..position };
                let avoid = self.formula(a, repeated.signed(false), scope)?;
                let reach = self.formula(b, repeated.signed(true), scope)?;
                let sweep = Sweep {
                    reach,
                    avoid,
                    past_end: matches!(formula.kind(), WeakUntil(..)),
                    avoid_wins: false,
                };
                Node::sweep(if positive { sweep } else { sweep.negated() })
            }
            Exists(names, body) | Forall(names, body) => {
                // `Forall(x, φ)` is `!Exists(x, !φ)`.
                let exists = matches!(formula.kind(), Exists(..));
                let node = self.exists(names, body, position.signed(exists), scope)?;
                if exists == positive { node } else { node.negated() }
            }
            EventuallyWithin(window, goal) => {
                self.windowed(window, None, (goal, true), position, scope)?
            }
            // `G[a,b] φ` is `!F[a,b] !φ`.
            AlwaysWithin(window, goal) => {
                self.windowed(window, None, (goal, false), position.signed(!positive), scope)?
            }
            UntilWithin(window, hold, goal) => {
                self.windowed(window, Some(hold), (goal, true), position, scope)?
            }
            _ => {
                return Err(
                    Diagnostic::new("this operator has no meaning on a trace").at(formula.span())
                );
            }
        })
    }

    /// `a <-> b`. With variables it is `a & b | !a & !b`, and its negation is `a <-> !b`.
    fn iff<'a>(
        &mut self,
        a: &'a Formula,
        b: &'a Formula,
        position: Position,
        scope: &mut Scope<'a>,
    ) -> Result<Node> {
        let both =
            [self.formula(a, position.signed(true), scope)?, self.formula(b, position, scope)?];
        if both.iter().all(Node::is_closed) {
            return Ok(Node::new(Kind::Iff(Box::new(both))));
        }
        let neither = vec![
            self.formula(a, position.signed(false), scope)?,
            self.formula(b, position.signed(!position.positive), scope)?,
        ];
        Ok(Node::any(vec![Node::all(both.into()), Node::all(neither)]))
    }

    /// `G inner` if `always`, and else `F inner`.
    fn eventually_or_always<'a>(
        &mut self,
        inner: &'a Formula,
        always: bool,
        position: Position,
        scope: &mut Scope<'a>,
    ) -> Result<Node> {
        let (same, opposite) = match inner.kind() {
            FormulaKind::Always(_) => (always, !always),
            FormulaKind::Eventually(_) => (!always, always),
            _ => (false, false),
        };
        if same || opposite || position.shift == LAST_POINT {
            // `F F φ` is `F φ`, and `G G φ` is `G φ`. `F G φ` and `G F φ` both say that φ holds at
            // the last point, where `F` and `G` change nothing.
            return self.formula(
                inner,
                Position { shift: if opposite { LAST_POINT } else { position.shift }, ..position },
                scope,
            );
        }
        // `G φ` is `!F !φ`.
        let reach = self.under_eventually(
            inner,
            Position { positive: !always, repeated: true, ..position },
            scope,
        )?;
        let sweep =
            Sweep { reach, avoid: Node::constant(false), past_end: false, avoid_wins: false };
        Ok(Node::sweep(if always == position.positive { sweep.negated() } else { sweep }))
    }

    /// A node that can stand for `formula` right under an `F`.
    ///
    /// There only the end of a `U` or `W` counts, which spares a sweep:
    ///
    /// | Under `F` | is the same as |
    /// |---|---|
    /// | `φ U ψ` | ψ |
    /// | `φ W ψ` | ψ, or φ at the last point |
    /// | `!(φ W ψ)` | `!φ & !ψ` |
    /// | `!(φ U ψ)` | `!φ & !ψ`, or `!ψ` at the last point |
    fn under_eventually<'a>(
        &mut self,
        formula: &'a Formula,
        position: Position,
        scope: &mut Scope<'a>,
    ) -> Result<Node> {
        let (left, right, weak) = match formula.kind() {
            FormulaKind::Not(inner) => {
                return self.under_eventually(inner, position.signed(!position.positive), scope);
            }
            FormulaKind::Until(left, right) => (left, right, false),
            FormulaKind::WeakUntil(left, right) => (left, right, true),
            _ => return self.formula(formula, position, scope),
        };
        let (ends, lasting) = if position.positive {
            (self.under_eventually(right, position, scope)?, weak.then_some(left))
        } else {
            let both =
                vec![self.formula(left, position, scope)?, self.formula(right, position, scope)?];
            (Node::all(both), (!weak).then_some(right))
        };
        let at_last = lasting
            .map(|part| self.formula(part, Position { shift: LAST_POINT, ..position }, scope))
            .transpose()?;
        Ok(Node::any([ends].into_iter().chain(at_last).collect()))
    }

    /// `hold U[a,b] goal`, or else `F[a,b] goal`, by its definition: `windows` makes a window of that.
    /// The goal comes with the truth that it must have.
    fn windowed<'a>(
        &mut self,
        window: &'a Window,
        hold: Option<&'a Formula>,
        (goal, truth): (&'a Formula, bool),
        position: Position,
        scope: &mut Scope<'a>,
    ) -> Result<Node> {
        let now = self.next_variable;
        self.next_variable += 1;
        let mut time_is = |op, delay: Option<_>| -> Result<Node> {
            let mut parts = vec![self.terms.variable(now)];
            parts.extend(delay.map(|delay| self.terms.linear(delay, scope)).transpose()?);
            let then = self.terms.total(parts);
            Ok(self.terms.compare(Linear::without_variables(TIME), &[op], then, position.shift))
        };
        let frozen = time_is(Op::Equal, None)?;
        let mut reach = vec![time_is(Op::AtLeast, Some(window.start()))?];
        reach.extend(window.end().map(|end| time_is(Op::AtMost, Some(end))).transpose()?);
        let repeated = Position { repeated: true, ..position };
        let avoid =
            hold.map(|hold| self.formula(hold, repeated.signed(false), scope)).transpose()?;
        reach.push(self.formula(goal, repeated.signed(truth), scope)?);
        let sweep = Sweep {
            reach: Node::all(reach),
            avoid: avoid.unwrap_or_else(|| Node::constant(false)),
            past_end: false,
            avoid_wins: false,
        };
        let sweep = Node::sweep(if position.positive { sweep } else { sweep.negated() });
        Ok(Node::exists(&[now], Node::all(vec![frozen, sweep])))
    }

    /// `Exists(names, body)`, with new numbers for the names while the body is lowered.
    fn exists<'a>(
        &mut self,
        names: &'a [String],
        body: &'a Formula,
        position: Position,
        scope: &mut Scope<'a>,
    ) -> Result<Node> {
        let bound: Vec<usize> = (self.next_variable..).take(names.len()).collect();
        self.next_variable += names.len();
        let bind = |(name, &at): (&'a String, &usize)| {
            (name, scope.variables.insert(name, Argument::Variable(at)))
        };
        let shadowed: Vec<_> = names.iter().zip(&bound).map(bind).collect();
        let body = self.formula(body, position, scope)?;
        for (name, outer) in shadowed.into_iter().rev() {
            match outer {
                Some(outer) => scope.variables.insert(name, outer),
                None => scope.variables.remove(name.as_str()),
            };
        }
        Ok(Node::exists(&bound, body))
    }

    /// A call to the relation's dedicated solver, or else its defining formula.
    fn relation<'a>(
        &mut self,
        call: &'a RelationCall,
        span: Span,
        position: Position,
        scope: &Scope<'a>,
    ) -> Result<Node> {
        let arguments: Vec<_> =
            call.arguments.iter().map(|term| scope.argument(term)).collect::<Result<_>>()?;
        let series = |((name, span), expression): (&'a (String, Span), &'a Option<_>)| {
            scope.series(Series { name, span: *span, expression: expression.as_ref() })
        };
        let signals: Vec<_> = call.signals.iter().zip(&call.expressions).map(series).collect();
        let misfit = || {
            Diagnostic::new(format!("`{}` does not take these arguments", call.relation.name()))
                .at(span)
        };
        let (&first, &last) = signals.first().zip(signals.last()).ok_or_else(misfit)?;

        // A dedicated solver would list the events anew from each point, where the formula shares them.
        // And it reads floats, which may not hold an expression's values.
        let expand = self.generic_relations
            || scope.is_definition()
            || signals.iter().any(|series| series.expression.is_some())
            || position.repeated && lists_events(call.relation, arguments.len());
        if !expand || call.relation.is_abbreviation() {
            let signals = signals.into_iter().map(|it| (it.name.to_owned(), it.span)).collect();
            let (relation, transient, shift) = (call.relation, call.transient, position.shift);
            let node = Node::new(Kind::Relation(Box::new(Call {
                relation,
                signals,
                arguments,
                transient,
                shift,
            })));
            return Ok(if position.positive { node } else { node.not() });
        }

        let definition = Definition::of(call).ok_or_else(misfit)?;
        let variables = definition.parameters().zip(arguments).collect();
        let mut inner = Scope { variables, signals: Some([first, last]) };
        let Some(time) = call.transient else {
            return self.formula(&definition.body, position, &mut inner);
        };
        let body = self.formula(
            &definition.body,
            Position { positive: true, repeated: true, ..position },
            &mut inner,
        )?;
        // After a transient, the relation is read at the first point past that time:
        // `!late U (late & body)`.
        let late = self.terms.time_against(
            Op::Greater,
            Number::from_f64(time).ok_or_else(misfit)?,
            position.shift,
        );
        let sweep = Sweep {
            reach: Node::all(vec![late.clone(), body]),
            avoid: late,
            past_end: false,
            avoid_wins: false,
        };
        let node = Node::sweep(sweep);
        // Negating the sweep itself would ask for the body at every later point, not just the first.
        Ok(if position.positive { node } else { Node::new(Kind::Not(Box::new(node))) })
    }
}

fn too_large(help: &str) -> Diagnostic {
    let message = format!("the formula comes to more than {MOST_NODES} operators");
    Diagnostic::limit(message).with_help(help)
}

/// The comparisons of which one holds when `comparator` has this truth value.
fn ops(comparator: Comparator, holds: bool) -> &'static [Op] {
    use Comparator::*;
    match (comparator, holds) {
        (Less, true) | (AtLeast, false) => &[Op::Less],
        (AtMost, true) | (Greater, false) => &[Op::AtMost],
        (Equal, true) | (NotEqual, false) => &[Op::Equal],
        (NotEqual, true) | (Equal, false) => &[Op::Less, Op::Greater],
        (AtLeast, true) | (Less, false) => &[Op::AtLeast],
        (Greater, true) | (AtMost, false) => &[Op::Greater],
    }
}
