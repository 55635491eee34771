//! Moving each quantifier down to the least part that holds all uses of its variable (miniscoping).
//!
//! A variable that is projected away early never multiplies the pieces of a later join.

use rustc_hash::FxHashMap;

use super::node::{Kind, Node, Sweep, Window};
use super::windows::find_windows;

/// A chain of conjuncts would nest as deep as it is long. Each round lets it grow this much deeper,
/// so stretches of the chain close first, and then stretches of those.
const DEPTH_PER_ROUND: usize = 16;
const ROUNDS: usize = 4;

/// Looking for windows takes a pass over the conjuncts for each variable.
const MOST_FROZEN_TIMES: usize = 32;

impl Node {
    /// A node equivalent to `Exists(bound, body)`. The variables must be sorted.
    pub(super) fn exists(bound: &[usize], body: Self) -> Self {
        let is_bound = |variable: &usize| bound.binary_search(variable).is_ok();
        let bound: Vec<usize> = body.variables.iter().copied().filter(is_bound).collect();
        if bound.is_empty() {
            return body;
        }
        match body.kind {
            Kind::Any(parts) => {
                Self::any(parts.into_iter().map(|part| Self::exists(&bound, part)).collect())
            }
            Kind::All(parts) => exists_among(bound, parts),
            Kind::Exists(inner, body) => {
                let mut both = [bound, inner].concat();
                both.sort_unstable();
                Self::exists(&both, *body)
            }
            Kind::Sweep(sweep) => {
                // `Exists` commutes with "at some point", but not with "at every point before",
                // where one value has to serve them all.
                let (outside, inside): (Vec<_>, Vec<_>) =
                    bound.into_iter().partition(|&at| sweep.avoid.uses(at));
                let sweep = Sweep { reach: Self::exists(&inside, sweep.reach), ..*sweep };
                quantified(outside, Self::new(Kind::Sweep(Box::new(sweep))))
            }
            Kind::Window(window) if !window.negated => {
                Self::window(Window { operand: Self::exists(&bound, window.operand), ..*window })
            }
            _ => quantified(bound, body),
        }
    }
}

/// The quantifier right here, moved no further.
fn quantified(mut bound: Vec<usize>, mut body: Node) -> Node {
    if let Kind::All(parts) = &mut body.kind {
        let count = bound.len();
        if parts.iter().any(|part| !part.is_local()) && count <= MOST_FROZEN_TIMES {
            bound.retain(|&variable| !find_windows(variable, parts));
            body = Node::all(std::mem::take(parts));
        }
        if bound.len() < count {
            bound.sort_unstable();
            return Node::exists(&bound, body);
        }
    }
    if bound.is_empty() { body } else { Node::new(Kind::Exists(bound, Box::new(body))) }
}

/// The place of one conjunct.
enum Slot {
    /// A conjunct, under `depth` quantifiers that were put on it here.
    Holds { part: Node, depth: usize },
    /// The conjunct has become part of the one in this slot.
    MovedTo(usize),
}

/// Bucket elimination: a variable gathers the conjuncts that use it, the rarest variable first.
fn exists_among(mut bound: Vec<usize>, parts: Vec<Node>) -> Node {
    let mut users = FxHashMap::<usize, Vec<usize>>::default();
    for (at, part) in parts.iter().enumerate() {
        part.variables.iter().for_each(|&variable| users.entry(variable).or_default().push(at));
    }
    bound.sort_by_key(|variable| users[variable].len());
    let mut left = parts.len();
    let mut slots: Vec<Slot> =
        parts.into_iter().map(|part| Slot::Holds { part, depth: 0 }).collect();
    for round in 1..=ROUNDS {
        bound.retain(|variable| {
            let (mut places, depths): (Vec<_>, Vec<_>) =
                users[variable].iter().map(|&at| follow(&slots, at)).unzip();
            places.sort_unstable();
            places.dedup();
            let depth = 1 + depths.into_iter().max().unwrap_or(0);
            // The variable stays outside if all that is left uses it, or for now if its bucket
            // would nest too deep.
            if places.len() == left || depth > round * DEPTH_PER_ROUND {
                return true;
            }
            let take = |&at: &usize| std::mem::replace(&mut slots[at], Slot::MovedTo(places[0]));
            let bucket = Node::all(places.iter().map(take).filter_map(Slot::into_part).collect());
            slots[places[0]] = Slot::Holds { part: Node::exists(&[*variable], bucket), depth };
            left -= places.len() - 1;
            false
        });
    }
    quantified(bound, Node::all(slots.into_iter().filter_map(Slot::into_part).collect()))
}

/// Where the conjunct that started at `at` is now, and how deep that part is.
fn follow(slots: &[Slot], mut at: usize) -> (usize, usize) {
    loop {
        match slots[at] {
            Slot::Holds { depth, .. } => return (at, depth),
            Slot::MovedTo(next) => at = next,
        }
    }
}

impl Slot {
    fn into_part(self) -> Option<Node> {
        match self {
            Self::Holds { part, .. } => Some(part),
            Self::MovedTo(_) => None,
        }
    }
}
