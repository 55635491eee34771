//! Keeps expressions defined where their switches are held, or are exactly at their turn.

use rustc_hash::{FxHashMap, FxHashSet};
use tempolog_reaction::Unary;

use super::lower::Lowering;
use crate::code::{Graph, Id, Op};

/// Stands for 0 in a limit. Its cube is still a normal number.
const NEARLY_ZERO: f64 = 1e-100;

impl Lowering {
    /// Makes `roots` compute each jump in a curved function of time, and not hold it. The search for
    /// such a switch samples the function, whereas bounds on a root see every pulse.
    pub(super) fn release_curved_switches(&mut self, roots: &mut [Id]) {
        let nodes = self.graph.dependencies(roots);
        let switches = nodes.iter().filter_map(|id| Some((*id, self.switches.get(id)?.gaps[0])));
        let (held, gaps): (Vec<Id>, Vec<Id>) = switches.unzip();
        let shapes = self.graph.shapes(&gaps);
        let is_curved = |id| held.binary_search(&id).is_ok_and(|switch| shapes[switch].curved);
        release(&mut self.graph, roots, is_curved);
    }

    /// Lets each root fall back on its true value where its held switches make it NaN. Returns
    /// whether any needed that.
    ///
    /// A step must pass a switch to find it. So `sqrt(max(0, x))` is evaluated at a negative `x`
    /// while `max` still holds its choice.
    pub(super) fn guard_domains(&mut self, roots: &mut [Id]) -> bool {
        if self.switches.is_empty() {
            return false;
        }
        let graph = &mut self.graph;
        // The nodes at or above a switch, and those at or above a function with a bounded domain.
        let (mut switched, mut partial) = (FxHashSet::default(), FxHashSet::default());
        let mut is_switched_by_state = false;
        let nodes = graph.dependencies(roots);
        for &id in &nodes {
            let gaps = self.switches.get(&id).map_or(&[][..], |switch| &switch.gaps);
            is_switched_by_state |= gaps.iter().any(|&gap| graph.moves_with_state(gap));
        }
        for id in nodes {
            let Some((op, operands)) = graph.as_operation(id) else { continue };
            if self.switches.contains_key(&id) || operands.iter().any(|o| switched.contains(o)) {
                switched.insert(id);
            }
            let may_stray = graph.moves_with_time(operands[0])
                || is_switched_by_state && graph.moves_with_state(operands[0]);
            if has_bounded_domain(op) && may_stray || operands.iter().any(|o| partial.contains(o)) {
                partial.insert(id);
            }
        }
        let is_exposed = |id: &Id| switched.contains(id) && partial.contains(id);
        let mut live: Vec<Id> = roots.iter().copied().filter(is_exposed).collect();
        release(graph, &mut live, |id| self.switches.contains_key(&id));
        let mut is_guarded = false;
        for (root, live) in roots.iter_mut().filter(|root| is_exposed(root)).zip(live) {
            if !graph.is_steady(*root) {
                let is_number = graph.apply(Op::Equal, &[*root, *root]);
                *root = graph.select(is_number, *root, live);
                is_guarded = true;
            }
        }
        is_guarded
    }

    /// `above / below`. A step written `x / abs(x)` is 0/0 at its turn, and takes its limit there.
    pub(super) fn quotient(&mut self, above: Id, below: Id) -> Id {
        let graph = &mut self.graph;
        let quotient = graph.divide(above, below);
        if self.folded.is_empty() || graph.is_steady(below) {
            return quotient;
        }
        let nodes = graph.moving_dependencies(&[quotient]);
        let is_step = |x: &&Id| {
            self.folded.contains(*x) && {
                let zeros = vanishing_with(graph, **x, &nodes);
                zeros.contains(&above) && zeros.contains(&below)
            }
        };
        let Some(&x) = nodes.iter().find(is_step) else { return quotient };
        self.steps.insert(graph.as_negation(quotient).unwrap_or(quotient));
        let mut near = FxHashMap::from_iter([(x, graph.number(NEARLY_ZERO))]);
        for id in nodes.into_iter().filter(|&id| id > x) {
            if let Some((op, old)) = graph.as_operation(id) {
                let new = old.map(|operand| near.get(&operand).copied().unwrap_or(operand));
                near.insert(id, graph.apply(op, &new));
            }
        }
        graph.select(x, quotient, near.get(&quotient).copied().unwrap_or(quotient))
    }
}

/// Makes `roots` compute the held nodes that are `chosen`, and those that hold what depends on them.
fn release(graph: &mut Graph, roots: &mut [Id], chosen: impl Fn(Id) -> bool) {
    let mut released = FxHashMap::default();
    for id in graph.dependencies(roots) {
        let Some((op, old)) = graph.as_operation(id) else { continue };
        let new = old.map(|operand| released.get(&operand).copied().unwrap_or(operand));
        if new != old || chosen(id) {
            released.insert(id, if op == Op::Hold { new[0] } else { graph.apply(op, &new) });
        }
    }
    roots.iter_mut().for_each(|root| *root = released.get(root).copied().unwrap_or(*root));
}

fn has_bounded_domain(op: Op) -> bool {
    use Unary::*;
    matches!(op, Op::Sqrt | Op::Power | Op::Call(Ln | Log10 | Asin | Acos | Acosh | Atanh))
}

/// Those of `nodes`, in ascending order, whose form shows that they are 0 when `x` is.
fn vanishing_with(graph: &Graph, x: Id, nodes: &[Id]) -> FxHashSet<Id> {
    let mut zeros = FxHashSet::from_iter([Id::ZERO, x]);
    for &id in nodes {
        let Some((op, operands)) = graph.as_operation(id) else { continue };
        let [a, b, c] = operands.map(|operand| zeros.contains(&operand));
        let vanishes = match op {
            Op::Multiply => a || b,
            Op::Add | Op::Subtract => a && b,
            Op::Divide => a && !b,
            Op::Sqrt | Op::Power => a,
            Op::Select => b && c,
            _ => false,
        };
        if vanishes {
            zeros.insert(id);
        }
    }
    zeros
}
