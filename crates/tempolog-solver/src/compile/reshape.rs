//! Rewriting a node into one that the run has a quicker way for, just before it is scheduled.

use tempolog_polyhedra::Op;
use tempolog_polyhedra::engine::Form;

use super::frozen::{freeze_together, loosen};
use super::node::{Atom, Bound, Kind, Node, Normal, Window, is_upper};

/// A level holds a column for each of its atoms.
const MOST_ATOMS_OF_A_LEVEL: usize = 32;

/// A conjunction of choices is multiplied out only up to this many alternatives, and nodes.
const MOST_ALTERNATIVES: usize = 8;
const MOST_NODES_COPIED: usize = 40;

/// How the parent will use a node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    /// At one point.
    Once,
    /// At many, each for itself.
    EachPoint,
    /// At many, but only for the union over later points, as `F` does.
    Carried,
}

/// The form that all of a node's atoms bound, and whether its value lies under that bound.
struct Side<'a> {
    found: Option<(&'a Form, bool)>,
    atoms: usize,
}

impl<'a> Side<'a> {
    /// Whether the node, or else its negation, has the side that was found so far.
    fn agrees(&mut self, node: &'a Node, positive: bool) -> bool {
        match &node.kind {
            _ if node.is_closed() => true,
            Kind::Atoms(atoms) => atoms.iter().all(|atom| {
                let Normal::Fixed(form) = &atom.normal else { return false };
                let own = (form, is_upper(atom.op) == positive);
                self.atoms += 1;
                atom.op != Op::Equal
                    && self.atoms <= MOST_ATOMS_OF_A_LEVEL
                    && *self.found.get_or_insert(own) == own
            }),
            Kind::All(parts) | Kind::Any(parts) => {
                parts.iter().all(|part| self.agrees(part, positive))
            }
            Kind::Not(inner) => self.agrees(inner, !positive),
            Kind::Window(window) => self.agrees(&window.operand, positive != window.negated),
            Kind::Sweep(sweep) => {
                self.agrees(&sweep.reach, positive) && self.agrees(&sweep.avoid, !positive)
            }
            _ => false,
        }
    }
}

/// An equivalent node. Its operands are left as they are.
pub(super) fn reshape(node: Node, usage: Use) -> Node {
    if node.is_closed() && !matches!(node.kind, Kind::Exists(..)) {
        return node;
    }
    let mut side = Side { found: None, atoms: 0 };
    if gains_as_level(&node, usage)
        && side.agrees(&node, true)
        && let Some((form, upper)) = side.found
    {
        let (normal, op) =
            (Normal::Fixed(form.clone()), if upper { Op::AtMost } else { Op::AtLeast });
        let bound = Bound::Level(Box::new(node));
        return Node::new(Kind::Atoms(vec![Atom { normal, op, bound, shift: 0, steady: false }]));
    }
    match node.kind {
        // The sides of `G[a,b](φ & ψ)` would split each other's pieces, and each may be a level.
        Kind::Window(window) if matches!(window.operand.kind, Kind::Any(_)) => {
            let Window { operand, delays, negated } = *window;
            let parts = match operand.kind {
                Kind::Any(parts) => parts,
                _ => vec![operand],
            };
            let alone = |operand| Node::window(Window { operand, delays: delays.clone(), negated });
            Node::junction(parts.into_iter().map(alone).collect(), negated)
        }
        Kind::Exists(mut bound, mut body) if usage != Use::Once => {
            if let Kind::All(parts) = &mut body.kind {
                freeze_together(&mut bound, parts);
                if let ([variable], Use::Carried) = (&bound[..], usage) {
                    loosen(*variable, parts);
                }
                *body = Node::all(std::mem::take(parts));
            }
            Node::new(Kind::Exists(bound, body))
        }
        Kind::All(parts) if usage == Use::Carried && gains_multiplied_out(&parts) => {
            multiplied_out(parts)
        }
        _ => node,
    }
}

/// Whether a column of levels is less work than a table. It is not where one scan finds the few
/// points that matter.
fn gains_as_level(node: &Node, usage: Use) -> bool {
    let is_plain = |part: &Node| match &part.kind {
        Kind::All(parts) | Kind::Any(parts) => {
            part.is_local() && parts.iter().filter(|part| !part.is_closed()).count() <= 1
        }
        _ => part.is_local(),
    };
    match &node.kind {
        Kind::Window(window) => usage != Use::Once || !is_plain(&window.operand),
        Kind::Sweep(sweep) if sweep.avoid.is_closed() => !sweep.reach.is_local(),
        Kind::Sweep(sweep) => usage != Use::Once || !sweep.is_always() || !sweep.avoid.is_local(),
        _ => false,
    }
}

/// A choice keeps the atoms beside it from being scanned with its own, so each point would get a
/// piece. Each alternative of the product is one scan.
fn gains_multiplied_out(parts: &[Node]) -> bool {
    let moving = || parts.iter().filter(|part| !part.is_closed() && !part.is_steady());
    let alternatives = |part: &Node| match &part.kind {
        Kind::Any(choices) => choices.len(),
        _ => 1,
    };
    let count = moving().map(alternatives).fold(1, usize::saturating_mul);
    let is_small =
        |part: &Node| part.is_closed() || part.is_local() && part.is_within(MOST_NODES_COPIED);
    (2..=MOST_ALTERNATIVES).contains(&count)
        && moving().count() > 1
        && parts.len() <= MOST_NODES_COPIED
        && parts.iter().all(is_small)
}

fn multiplied_out(mut parts: Vec<Node>) -> Node {
    let mut alternatives = vec![Node::constant(true)];
    for part in parts.extract_if(.., |part| !part.is_closed() && !part.is_steady()) {
        let choices = match part.kind {
            Kind::Any(choices) => choices,
            _ => vec![part],
        };
        let with_each = |so_far: &Node| {
            choices
                .iter()
                .map(|choice| Node::all(vec![so_far.clone(), choice.clone()]))
                .collect::<Vec<_>>()
        };
        alternatives = alternatives.iter().flat_map(with_each).collect();
    }
    parts.push(Node::any(alternatives));
    Node::all(parts)
}
