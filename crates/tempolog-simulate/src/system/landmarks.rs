//! The values that are followed to place the points that formulas need.

use std::ops::Range;

use tempolog_syntax::arithmetic::{Binary, Expr, Nary, Unary};
use tempolog_text::Diagnostic;

use super::probe::{Probe, ProbeDraft};
use crate::Landmark;
use crate::code::{Graph, Id, Linker, Op};
use crate::error::Result;

/// A probe, with what each of its results is for.
#[derive(Debug)]
pub(crate) struct Landmarks {
    pub(crate) probe: Probe,
    pub(crate) roles: Vec<Role>,
    /// A register for each landmark. That of a [sample](Landmark::Sample) holds its value, or NaN.
    pub(crate) samples: Range<usize>,
    /// Whether the points can be placed only once a whole run is known.
    pub(crate) needs_preview: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    /// Its changes of sign get a point on each side.
    Gap,
    /// Its zeros get a point too.
    Equality,
    /// At a zero of the equality just before it, the observable in this column has this value.
    Level(usize),
    Extrema,
    /// Its area between two times is wanted.
    Area(f64, f64),
    /// It is the observable in this column, whose moves are limited.
    Refined(usize),
}

pub(super) struct LandmarksDraft {
    probe: ProbeDraft,
    roles: Vec<Role>,
    samples: Range<usize>,
    needs_preview: bool,
}

impl LandmarksDraft {
    pub(super) fn new(
        graph: &mut Graph,
        landmarks: &[Landmark],
        outputs: &[Id],
        state: &Range<usize>,
    ) -> Result<Self> {
        let (mut results, samples) = (Vec::new(), graph.reserve(landmarks.len()));
        let sampled = samples.clone().map(|slot| graph.steady_input(slot));
        let symbols: Vec<Id> = outputs.iter().copied().chain(sampled).collect();
        for landmark in landmarks {
            let mut lower = |expr| lower(graph, expr, &symbols);
            match landmark {
                Landmark::Crossing(left, right) | Landmark::Meeting(left, right) => {
                    let sides = [(left, lower(right)?), (right, lower(left)?)];
                    let gap = graph.subtract(sides[1].1, sides[0].1);
                    if graph.is_steady(gap) {
                        continue;
                    } else if matches!(landmark, Landmark::Crossing(..)) {
                        results.push((gap, Role::Gap));
                        continue;
                    }
                    results.push((gap, Role::Equality));
                    results.extend(sides.into_iter().find_map(|side| match side {
                        (&Expr::Symbol(column), level) if !graph.is_steady(symbols[column]) => {
                            Some((level, Role::Level(column)))
                        }
                        _ => None,
                    }));
                }
                Landmark::Extrema(expr) => results.push((lower(expr)?, Role::Extrema)),
                Landmark::Area(expr, from, to) => {
                    results.push((lower(expr)?, Role::Area(*from, *to)));
                }
                Landmark::Sample(..) => {}
                Landmark::Resolution => {
                    results.extend(outputs.iter().copied().zip((0..).map(Role::Refined)));
                }
            }
        }
        results.retain(|&(id, role)| matches!(role, Role::Level(_)) || !graph.is_steady(id));
        let (nodes, roles): (Vec<Id>, Vec<Role>) = results.into_iter().unzip();
        let is_sample = |id| graph.as_input(id).is_some_and(|slot| samples.contains(&slot));
        let needs_preview = roles.iter().any(|role| matches!(role, Role::Refined(_)))
            || !nodes.is_empty() && graph.dependencies(&nodes).into_iter().any(is_sample);
        Ok(Self { probe: ProbeDraft::new(graph, nodes, state), roles, samples, needs_preview })
    }

    pub(super) fn nodes(&self) -> &[Id] {
        self.probe.nodes()
    }

    pub(super) fn link(self, linker: &mut Linker<'_>, native: bool) -> Landmarks {
        let Self { probe, roles, samples, needs_preview } = self;
        Landmarks { probe: probe.link(linker, native), roles, samples, needs_preview }
    }
}

/// The node of an expression over `symbols`. It has no switches, since it must not change the run.
fn lower(graph: &mut Graph, expr: &Expr<usize>, symbols: &[Id]) -> Result<Id> {
    let operands = expr.operands().map(|operand| lower(graph, operand, symbols));
    let operands: Vec<Id> = operands.collect::<Result<_>>()?;
    let node = match expr {
        Expr::Number(value) => Some(graph.number(*value)),
        Expr::Symbol(column) => symbols.get(*column).copied(),
        Expr::Time => Some(Id::TIME),
        Expr::Unary(Unary::Negate, _) => Some(graph.negate(operands[0])),
        Expr::Unary(function, _) => Some(graph.apply(Op::Call(*function), &operands)),
        Expr::Binary(Binary::Divide, _) => Some(graph.divide(operands[0], operands[1])),
        Expr::Binary(Binary::Power, _) => Some(graph.apply(Op::Power, &operands)),
        Expr::Nary(Nary::Sum, _) => operands.into_iter().reduce(|a, b| graph.add(a, b)),
        Expr::Nary(Nary::Product, _) => operands.into_iter().reduce(|a, b| graph.multiply(a, b)),
        Expr::Nary(extreme @ (Nary::Min | Nary::Max), _) => operands.into_iter().reduce(|a, b| {
            let order = if *extreme == Nary::Min { [b, a] } else { [a, b] };
            let takes_over = graph.apply(Op::Less, &order);
            graph.select(takes_over, b, a)
        }),
        _ => None,
    };
    node.ok_or_else(|| Diagnostic::new("a landmark must be arithmetic on the observables"))
}
