//! The order in which a conjunction is joined.
//!
//! Each part is solved within the result of those before it, so the parts with the fewest pieces go
//! first. That is guessed from a part's shape, and a bad guess only costs time. The run relies on
//! one thing: in every conjunction and disjunction with variables, the closed parts come first.

use rustc_hash::FxHashSet;
use tempolog_polyhedra::Op;

use super::definitions::lists_events;
use super::node::{Bound, Kind, Node, Normal};
use super::reshape::{Use, reshape};

/// Each complement in a conjunction is a pass over all the pieces so far, so more than this many
/// are gathered into one.
const MOST_COMPLEMENTS: usize = 32;

/// With more variables, an index does not tell the pieces apart.
const MOST_VARIABLES_INDEXED: usize = 7;

/// How many pieces a conjunct is likely to have, from the first to solve to the last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    /// Bits, which narrow the points that the rest is needed at.
    Closed,
    /// One piece at each point, as in `G([A] <= v)`.
    Narrow,
    /// A piece for each of some events, as in `peak([A],[t])`.
    Sparse,
    /// Up to a piece for each later point, as in `F([A] = v)`.
    Wide,
    /// A `G` that takes many pieces away, as in `G([A] != v)`. It is cheapest within all that is
    /// known.
    Complement,
    /// A new constraint at each point, as in `[A] >= v`. When it comes late, a scan can skip the
    /// points that add nothing.
    Moving,
    /// Alternatives between constraints, which multiply the pieces.
    Choice,
    /// An explicit complement, such as `!Exists(…)`.
    Negation,
}

/// Reshapes the node and orders its parts, and does so for all below it.
pub(super) fn schedule(node: &mut Node, usage: Use) {
    *node = reshape(std::mem::replace(node, Node::constant(false)), usage);
    let (is_closed, repeated) = (node.is_closed(), usage != Use::Once);
    let each_point = if repeated { Use::EachPoint } else { Use::Once };
    // A closed node is wanted at each point, whatever becomes of its truth.
    let usage = if is_closed { each_point } else { usage };
    let carried_if = |carried| if carried { Use::Carried } else { Use::EachPoint };
    match &mut node.kind {
        Kind::Test(_) | Kind::Relation(_) => {}
        Kind::Atoms(atoms) => {
            for atom in atoms {
                if let Bound::Level(level) = &mut atom.bound {
                    schedule_closed_parts(level);
                }
            }
        }
        Kind::Iff(sides) => sides.iter_mut().for_each(|side| schedule(side, usage)),
        Kind::Not(inner) => schedule(inner, each_point),
        Kind::Exists(_, inner) => schedule(inner, usage),
        Kind::Sweep(sweep) => {
            let (is_always, is_eventually) = (sweep.is_always(), sweep.avoid.is_closed());
            schedule(&mut sweep.reach, carried_if(is_eventually || !repeated));
            schedule(&mut sweep.avoid, carried_if(is_always));
        }
        Kind::Window(window) => schedule(&mut window.operand, carried_if(!repeated)),
        Kind::Any(parts) => {
            parts.iter_mut().for_each(|part| schedule(part, usage));
            parts.sort_by_key(|part| !part.is_closed());
        }
        Kind::All(parts) => {
            gather_complements(parts);
            schedule_conjuncts(parts, usage);
            if !is_closed {
                *parts = ordered(std::mem::take(parts), repeated);
            }
        }
    }
}

/// Schedules each conjunct, and takes in the parts of any that thereby becomes a conjunction.
fn schedule_conjuncts(parts: &mut Vec<Node>, usage: Use) {
    for mut part in std::mem::take(parts) {
        schedule(&mut part, usage);
        match part.kind {
            Kind::All(inner) => parts.extend(inner),
            _ => parts.push(part),
        }
    }
}

/// A level is computed on floats as it stands, but its closed parts are nodes like any other.
fn schedule_closed_parts(node: &mut Node) {
    if node.is_closed() {
        schedule(node, Use::EachPoint);
    } else {
        node.kind.operands_mut().for_each(schedule_closed_parts);
    }
}

/// Turns a long `a & b & …` into `!(!a | !b | …)`: one subtraction, in which each part finds the
/// pieces that it meets through one index.
fn gather_complements(parts: &mut Vec<Node>) {
    let is_complement = |part: &Node| match &part.kind {
        Kind::Sweep(_) => stage(part) == Stage::Complement,
        _ => stage(part) >= Stage::Choice,
    };
    if parts.len() <= MOST_COMPLEMENTS {
        return;
    }
    let complements = || parts.iter().filter(|part| is_complement(part));
    let variables: FxHashSet<_> = complements().flat_map(|part| &part.variables).collect();
    if complements().count() > MOST_COMPLEMENTS && variables.len() <= MOST_VARIABLES_INDEXED {
        let excluded = parts.extract_if(.., |part| is_complement(part)).map(Node::not).collect();
        parts.push(Node::new(Kind::Not(Box::new(Node::any(excluded)))));
    }
}

/// The conjuncts by stage, with the links among them.
///
/// A *link* is a constraint that is the same at every point needed, such as `d = t2 - t1`. It goes
/// in once it has at most one variable that nothing before it bounds. It then filters, or ties the
/// next conjunct to those before, so that their join is no full product.
fn ordered(parts: Vec<Node>, repeated: bool) -> Vec<Node> {
    let is_link =
        |part: &Node| matches!(part.kind, Kind::Atoms(_)) && (!repeated || part.is_steady());
    let (mut links, mut others): (Vec<_>, Vec<_>) = parts.into_iter().partition(is_link);
    others.sort_by_cached_key(stage);
    let mut bounded = FxHashSet::default();
    let mut order = Vec::new();
    let mut links_may_be_ready = true;
    for part in others {
        if links_may_be_ready && !part.is_closed() {
            let is_ready = |link: &mut Node| {
                link.variables.iter().filter(|at| !bounded.contains(*at)).count() <= 1
            };
            order.extend(links.extract_if(.., is_ready));
        }
        let before = bounded.len();
        bounded.extend(part.variables.iter().copied());
        links_may_be_ready = part.is_closed() || bounded.len() > before;
        order.push(part);
    }
    order.extend(links);
    // A link between two moving constraints would keep them from being scanned together.
    let is_moving = |part: &Node| matches!(part.kind, Kind::Atoms(_)) && !is_link(part);
    let first_moving = order.iter().position(is_moving).unwrap_or(order.len());
    order[first_moving..].sort_by_key(|part| !is_moving(part));
    merge_atoms(order, is_link)
}

/// Makes one node of neighbouring atoms, so that one scan serves them. Links stay apart from the
/// others, since they need no scan.
fn merge_atoms(parts: Vec<Node>, is_link: impl Fn(&Node) -> bool) -> Vec<Node> {
    let mut merged = Vec::new();
    let mut parts = parts.into_iter().peekable();
    while let Some(part) = parts.next() {
        let linking = is_link(&part);
        let Kind::Atoms(mut atoms) = part.kind else {
            merged.push(part);
            continue;
        };
        let is_alike =
            |next: &Node| matches!(next.kind, Kind::Atoms(_)) && is_link(next) == linking;
        while let Some(Node { kind: Kind::Atoms(more), .. }) = parts.next_if(is_alike) {
            atoms.extend(more);
        }
        merged.push(Node::new(Kind::Atoms(atoms)));
    }
    merged
}

fn stage(node: &Node) -> Stage {
    match &node.kind {
        _ if node.is_closed() => Stage::Closed,
        Kind::Atoms(_) => Stage::Moving,
        Kind::Not(_) => Stage::Negation,
        _ if node.is_local() => Stage::Choice,
        Kind::Relation(call) if !lists_events(call.relation, call.arguments.len()) => Stage::Narrow,
        Kind::Relation(_) => Stage::Sparse,
        Kind::Sweep(sweep) if sweep.is_always() => {
            if is_half_space(&sweep.avoid)
                || node.variables.len() == 1 && !has_equality_on(&sweep.avoid, node.variables[0])
            {
                Stage::Narrow
            } else {
                Stage::Complement
            }
        }
        Kind::Sweep(_) if is_half_space(node) => Stage::Narrow,
        Kind::Sweep(sweep) if !sweep.avoid.is_false() || is_guarded(&sweep.reach) => Stage::Sparse,
        Kind::Sweep(_) => Stage::Wide,
        Kind::Window(_) if is_half_space(node) => Stage::Narrow,
        Kind::Window(window) if window.negated => Stage::Complement,
        Kind::Window(window) if is_guarded(&window.operand) => Stage::Sparse,
        Kind::Window(_) => Stage::Wide,
        kind => {
            let stages = kind.operands().filter(|part| !part.is_local()).map(stage);
            // A union is as large as its largest part, and a join is led by its smallest.
            (if matches!(kind, Kind::Any(_)) { stages.max() } else { stages.min() })
                .unwrap_or(Stage::Wide)
        }
    }
}

/// Whether it only ever bounds one form from one side, so that its pieces include one another.
fn is_half_space(node: &Node) -> bool {
    match &node.kind {
        Kind::Atoms(atoms) => {
            matches!(&atoms[..], [atom] if atom.op != Op::Equal && matches!(atom.normal, Normal::Fixed(_)))
        }
        Kind::Not(_) | Kind::Exists(..) | Kind::Relation(_) => false,
        kind => {
            let mut open = kind.operands().filter(|part| !part.is_closed());
            open.next().is_some_and(is_half_space) && open.next().is_none()
        }
    }
}

/// Whether one of its constraints is an equality on `variable`.
fn has_equality_on(node: &Node, variable: usize) -> bool {
    match &node.kind {
        _ if !node.uses(variable) => false,
        Kind::Atoms(atoms) => atoms.iter().any(|atom| atom.op == Op::Equal),
        Kind::Relation(_) => true,
        kind => kind.operands().any(|part| has_equality_on(part, variable)),
    }
}

/// Whether a condition without variables picks the points at which it can hold.
fn is_guarded(node: &Node) -> bool {
    match &node.kind {
        Kind::All(parts) => parts.iter().any(|part| part.is_closed() || is_guarded(part)),
        Kind::Exists(_, body) => is_guarded(body),
        _ => false,
    }
}
