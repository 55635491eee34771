//! Finding the windows under a frozen time.
//!
//! `F[a,b] φ` is lowered as its definition, `Exists(t, Time = t & F(t + a <= Time <= t + b & φ))`,
//! so both spellings come here and get the same plan. Each bound on the delay that is a constant
//! becomes part of a window. Any other stays an atom, and keeps `t` alive.

use tempolog_polyhedra::{Number, Op};

use super::node::{Bound, Cut, Delays, End, Kind, Node, Normal, Sweep, Window, is_upper};

/// `U[a,b]` needs its operands twice, so nested ones would double at each level.
const MOST_NODES_COPIED: usize = 400;

/// The variable that is `Time + offset`, read `shift` points ahead.
struct FrozenTime {
    variable: usize,
    offset: Number,
    shift: usize,
}

/// Rewrites the conjuncts under `Exists(variable, …)` if one sets it to the time. Tells whether the
/// variable is gone, with that conjunct.
pub(super) fn find_windows(variable: usize, parts: &mut Vec<Node>) -> bool {
    let frozen = |(at, part): (usize, &Node)| {
        let atom = part.freezing(variable)?;
        let offset = after_time(&atom.bound)?.clone();
        Some((at, FrozenTime { variable, offset, shift: atom.shift }))
    };
    let Some((at, now)) = parts.iter().enumerate().find_map(frozen) else { return false };
    let equality = parts.remove(at);
    *parts = std::mem::take(parts).into_iter().map(|part| now.rewritten(part)).collect();
    let is_used = parts.iter().any(|part| part.uses(variable));
    if is_used {
        parts.insert(at, equality);
    }
    !is_used
}

fn after_time(bound: &Bound) -> Option<&Number> {
    match bound {
        Bound::Term(_, affine) => affine.after_time(),
        Bound::Level(_) => None,
    }
}

impl FrozenTime {
    /// The node with a window in the place of each sweep that starts at the frozen time.
    fn rewritten(&self, node: Node) -> Node {
        let each = |parts: Vec<Node>| parts.into_iter().map(|part| self.rewritten(part)).collect();
        match node.kind {
            _ if !node.uses(self.variable) => node,
            Kind::All(parts) => Node::all(each(parts)),
            Kind::Any(parts) => Node::any(each(parts)),
            Kind::Not(inner) => self.rewritten(*inner).not(),
            Kind::Exists(bound, body) => {
                Node::new(Kind::Exists(bound, Box::new(self.rewritten(*body))))
            }
            Kind::Sweep(sweep) if sweep.past_end => {
                Node::any(self.conjuncts(sweep.negated()).into_iter().map(Node::not).collect())
            }
            Kind::Sweep(sweep) => Node::all(self.conjuncts(*sweep)),
            _ => node,
        }
    }

    /// Sweeps and windows whose conjunction is this sweep, which is false past the end.
    ///
    /// `φ U[a,b] ψ` is `F[a,b] ψ`, φ at each point before the window, and `φ U ψ` at its first point.
    fn conjuncts(&self, mut sweep: Sweep) -> Vec<Node> {
        let is_until = !sweep.avoid.is_false();
        let is_small =
            || [&sweep.reach, &sweep.avoid].map(|it| it.is_within(MOST_NODES_COPIED)) == [true; 2];
        if is_until && (sweep.avoid_wins || !is_small()) {
            return vec![Node::sweep(sweep)];
        }
        let delays;
        (delays, sweep.reach) = self.split_delays(sweep.reach);
        let window = |operand, start, end, negated| {
            Node::window(Window {
                operand,
                delays: Delays { start, end, shift: self.shift },
                negated,
            })
        };
        let (starts_now, ends) = (delays.start == Cut::default(), delays.end != End::WithTheTrace);
        if starts_now && !ends {
            return vec![Node::sweep(sweep)];
        } else if !is_until {
            return vec![window(sweep.reach, delays.start, delays.end, false)];
        }
        let mut parts = Vec::new();
        if ends {
            parts.push(window(sweep.reach.clone(), delays.start.clone(), delays.end, false));
        }
        if starts_now {
            parts.push(Node::sweep(sweep));
        } else {
            parts.push(window(
                sweep.avoid.clone(),
                Cut::default(),
                End::At(delays.start.clone()),
                true,
            ));
            parts.push(window(Node::sweep(sweep), delays.start, End::AtOnce, false));
        }
        parts
    }

    /// The constant bounds on the delay among the conjuncts of `reach`, and the rest of it.
    fn split_delays(&self, reach: Node) -> (Delays, Node) {
        let (mut start, mut end) = (Cut::default(), None::<Cut>);
        let mut parts = match reach.kind {
            Kind::All(parts) => parts,
            _ => vec![reach],
        };
        parts.retain(|part| {
            let Some((op, delay)) = self.bound_on_delay(part) else { return true };
            // `t <= Time - a` says that the delay is at least `a`.
            if op == Op::Equal || is_upper(op) {
                start = std::mem::take(&mut start)
                    .max(Cut { number: delay.clone(), is_after: op == Op::Less });
            }
            if !is_upper(op) {
                let cut = Cut { number: delay, is_after: op != Op::Greater };
                end = end.take().into_iter().chain([cut]).min();
            }
            false
        });
        (
            Delays { start, end: end.map_or(End::WithTheTrace, End::At), shift: self.shift },
            Node::all(parts),
        )
    }

    /// The `op` and the `delay` of an atom `t op Time - delay`, as if `t` had no offset.
    fn bound_on_delay(&self, part: &Node) -> Option<(Op, Number)> {
        let atom = part.only_atom().filter(|_| part.variables == [self.variable])?;
        let is_plain = atom.shift == self.shift && matches!(atom.normal, Normal::Fixed(_));
        Some((atom.op, &self.offset - after_time(&atom.bound).filter(|_| is_plain)?))
    }
}
