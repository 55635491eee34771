//! Expressions as one graph, in which equal subterms are one node (hash consing).
//!
//! - A node's operands are older than it, so have smaller ids. Ascending order is thus an order of
//!   evaluation, and no walk needs recursion, however deep the expression.
//! - Simplification changes no value, but for the sign of a zero: `1 * x` is `x`, but `0 * x` stays,
//!   since `x` may be infinite. Only [`Graph::sum`] and [`Graph::product`] may change the rounding.
//! - There is no operation for `-x`. It is `-1 * x`, and the builders move it outward until an
//!   addition can absorb it as a subtraction. A reaction's loss and gain then share one product.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{FIXED_SLOTS, Op, TIME_SLOT};

/// A node of a [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Id(pub(super) u32);

impl Id {
    // `Graph::new` makes these four first, in this order.
    pub(crate) const ZERO: Self = Self(0);
    pub(crate) const ONE: Self = Self(1);
    pub(crate) const MINUS_ONE: Self = Self(2);
    pub(crate) const TIME: Self = Self(3);

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a node computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// A constant, as bits, since a float cannot be hashed.
    Number(u64),
    /// The slot of a register that the caller writes.
    Input(u32),
    /// Operands that the operation does not take are [`Id::ZERO`].
    Apply(Op, [Id; 3]),
}

// What a node moves with, as a set of bits.
const STEADY: u8 = 0;
const WITH_TIME: u8 = 1;
const WITH_STATE: u8 = 2;

/// The nodes of all of a model's expressions, and the builders that add to them.
///
/// It knows which nodes are *steady*, that is change only at a refresh. Programs read those from
/// registers and do not compute them, which takes them out of the integrator's loop.
#[derive(Debug)]
pub(crate) struct Graph {
    nodes: Vec<Node>,
    /// For each node, what it moves with.
    moves: Vec<u8>,
    /// The inverse of `nodes`, which finds an equal subterm.
    ids: FxHashMap<Node, Id>,
    /// The number of registers set aside so far. The linker adds those of intermediate results.
    slots: usize,
}

impl Graph {
    /// Nodes past this many are not stored, and [`is_full`](Self::is_full) says so.
    pub(crate) const MAX_NODES: usize = 8_000_000;

    pub(crate) fn new() -> Self {
        let slots = FIXED_SLOTS;
        let mut graph = Self { nodes: vec![], moves: vec![], ids: FxHashMap::default(), slots };
        for value in [0.0, 1.0, -1.0] {
            graph.number(value);
        }
        graph.intern(Node::Input(TIME_SLOT as u32), WITH_TIME);
        graph
    }

    /// Whether nodes may have been lost. From then on the builders return 0 for what they cannot
    /// store, so that they need not return errors. The caller must ask this before it links.
    pub(crate) fn is_full(&self) -> bool {
        self.nodes.len() >= Self::MAX_NODES
    }

    /// Frees the table of equal subterms, which is most of its memory. No node may be added after.
    pub(crate) fn seal(&mut self) {
        self.ids = FxHashMap::default();
    }

    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn slots(&self) -> usize {
        self.slots
    }

    pub(super) fn node(&self, id: Id) -> Node {
        self.nodes[id.index()]
    }

    /// The id of `node`, which is added if it is new.
    fn intern(&mut self, node: Node, moves: u8) -> Id {
        if self.is_full() {
            return Id::ZERO;
        }
        *self.ids.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.moves.push(moves);
            Id(self.nodes.len() as u32 - 1)
        })
    }

    /// Sets aside `count` adjacent registers.
    pub(crate) fn reserve(&mut self, count: usize) -> Range<usize> {
        self.slots += count;
        self.slots - count..self.slots
    }

    /// Sets aside at least `count` registers, whose first slot and number are multiples of
    /// `alignment`, so that they can be read as whole SIMD vectors.
    pub(crate) fn reserve_aligned(&mut self, count: usize, alignment: usize) -> Range<usize> {
        self.slots = self.slots.next_multiple_of(alignment);
        self.reserve(count.next_multiple_of(alignment))
    }

    /// The node of a register of the state, which may change between any two runs of a program.
    pub(crate) fn moving_input(&mut self, slot: usize) -> Id {
        self.intern(Node::Input(slot as u32), WITH_STATE)
    }

    /// The node of a register that changes only just before a refresh, such as a parameter.
    pub(crate) fn steady_input(&mut self, slot: usize) -> Id {
        self.intern(Node::Input(slot as u32), STEADY)
    }

    pub(crate) fn number(&mut self, value: f64) -> Id {
        self.intern(Node::Number(value.to_bits()), STEADY)
    }

    pub(crate) fn as_number(&self, id: Id) -> Option<f64> {
        match self.node(id) {
            Node::Number(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    /// The slot of a node that is an input.
    pub(crate) fn as_input(&self, id: Id) -> Option<usize> {
        match self.node(id) {
            Node::Input(slot) => Some(slot as usize),
            _ => None,
        }
    }

    /// The operation and the operands of a node that is computed.
    pub(crate) fn as_operation(&self, id: Id) -> Option<(Op, [Id; 3])> {
        match self.node(id) {
            Node::Apply(op, operands) => Some((op, operands)),
            _ => None,
        }
    }

    pub(crate) fn is_steady(&self, id: Id) -> bool {
        self.moves[id.index()] == STEADY
    }

    /// Whether the node reads the time itself, and not only through the state.
    pub(crate) fn moves_with_time(&self, id: Id) -> bool {
        self.moves[id.index()] & WITH_TIME != 0
    }

    pub(crate) fn moves_with_state(&self, id: Id) -> bool {
        self.moves[id.index()] & WITH_STATE != 0
    }

    /// `op` on `operands`, simplified only if they are all numbers.
    pub(crate) fn apply(&mut self, op: Op, operands: &[Id]) -> Id {
        let mut all = [Id::ZERO; 3];
        all[..operands.len()].copy_from_slice(operands);
        if op.recalls() {
            return self.intern(Node::Apply(op, all), WITH_TIME | WITH_STATE);
        }
        // Unused operands are the number 0, so this folds an operation of any arity.
        if let Some(a) = self.as_number(all[0])
            && let Some(b) = self.as_number(all[1])
            && let Some(c) = self.as_number(all[2])
        {
            return self.number(op.apply(a, b, || c));
        }
        // One order of operands makes `a + b` and `b + a` one node.
        if op.commutes() && all[0] > all[1] {
            all.swap(0, 1);
        }
        let [a, b, c] = all;
        let moves = self.moves[a.index()] | self.moves[b.index()] | self.moves[c.index()];
        self.intern(Node::Apply(op, all), if op == Op::Hold { STEADY } else { moves })
    }

    /// The value that `id` had at the last refresh.
    pub(crate) fn hold(&mut self, id: Id) -> Id {
        self.apply(Op::Hold, &[id])
    }

    /// The `x` of a node that is `-x`.
    pub(crate) fn as_negation(&self, id: Id) -> Option<Id> {
        match self.node(id) {
            Node::Apply(Op::Multiply, [Id::MINUS_ONE, operand, _]) => Some(operand),
            _ => None,
        }
    }

    /// `-a`.
    pub(crate) fn negate(&mut self, a: Id) -> Id {
        self.as_negation(a).unwrap_or_else(|| self.apply(Op::Multiply, &[Id::MINUS_ONE, a]))
    }

    /// `a + b`, as a subtraction if one of them is a negation.
    pub(crate) fn add(&mut self, a: Id, b: Id) -> Id {
        match (self.as_negation(a), self.as_negation(b)) {
            _ if a == Id::ZERO => b,
            _ if b == Id::ZERO => a,
            (Some(a), Some(b)) => {
                let sum = self.apply(Op::Add, &[a, b]);
                self.negate(sum)
            }
            (None, Some(b)) => self.apply(Op::Subtract, &[a, b]),
            (Some(a), None) => self.apply(Op::Subtract, &[b, a]),
            (None, None) => self.apply(Op::Add, &[a, b]),
        }
    }

    /// `a - b`, without a negation among its operands.
    pub(crate) fn subtract(&mut self, a: Id, b: Id) -> Id {
        match self.as_negation(b) {
            _ if b == Id::ZERO => a,
            _ if a == Id::ZERO => self.negate(b),
            Some(b) => self.add(a, b),
            None => match self.as_negation(a) {
                Some(a) => {
                    let sum = self.add(a, b);
                    self.negate(sum)
                }
                None => self.apply(Op::Subtract, &[a, b]),
            },
        }
    }

    /// `a * b`.
    pub(crate) fn multiply(&mut self, a: Id, b: Id) -> Id {
        // Only 0 has a smaller id than 1, and only those two a smaller one than -1.
        match (a.min(b), a.max(b)) {
            (Id::ONE, other) | (other, Id::ONE) => other,
            (Id::MINUS_ONE, other) => self.negate(other),
            _ => self.with_signs_outside(Op::Multiply, a, b),
        }
    }

    /// `a / b`.
    pub(crate) fn divide(&mut self, a: Id, b: Id) -> Id {
        if b == Id::ONE { a } else { self.with_signs_outside(Op::Divide, a, b) }
    }

    /// A product or quotient with its negations moved outward: `(-a) * b` is `-(a * b)`.
    fn with_signs_outside(&mut self, op: Op, a: Id, b: Id) -> Id {
        let (inner_a, inner_b) = (self.as_negation(a), self.as_negation(b));
        let result = self.apply(op, &[inner_a.unwrap_or(a), inner_b.unwrap_or(b)]);
        if inner_a.is_some() == inner_b.is_some() { result } else { self.negate(result) }
    }

    /// `then` if `condition` is not 0, else `otherwise`.
    pub(crate) fn select(&mut self, condition: Id, then: Id, otherwise: Id) -> Id {
        match self.as_number(condition) {
            Some(0.0) => otherwise,
            Some(_) => then,
            None if then == otherwise => then,
            None => self.apply(Op::Select, &[condition, then, otherwise]),
        }
    }

    /// The sum of `terms`, in whichever order is quickest. It may not round as written.
    pub(crate) fn sum(&mut self, terms: Vec<Id>) -> Id {
        self.regroup(terms, Id::ZERO, Self::add)
    }

    /// The product of `factors`, in whichever order is quickest. It may not round as written.
    pub(crate) fn product(&mut self, factors: Vec<Id>) -> Id {
        self.regroup(factors, Id::ONE, Self::multiply)
    }

    /// Combines `ids` by `join`, whose neutral element is `unit`.
    ///
    /// The steady operands are joined first, into one node that the refresh computes. The rest form
    /// a balanced tree: the processor can overlap its branches, and each operand lies under few
    /// nodes, which keeps the gradient small.
    fn regroup(&mut self, mut ids: Vec<Id>, unit: Id, join: fn(&mut Self, Id, Id) -> Id) -> Id {
        let mut steady = unit;
        ids.retain(|&id| {
            let moves = !self.is_steady(id);
            if !moves {
                steady = join(self, steady, id);
            }
            moves
        });
        if steady != unit || ids.is_empty() {
            ids.insert(0, steady);
        }
        // Each round joins neighbours in pairs, into the front of the list.
        let mut count = ids.len();
        while count > 1 {
            for i in 0..count.div_ceil(2) {
                let (left, has_right) = (ids[2 * i], 2 * i + 1 < count);
                ids[i] = if has_right { join(self, left, ids[2 * i + 1]) } else { left };
            }
            count = count.div_ceil(2);
        }
        ids[0]
    }

    /// The nodes that `roots` depend on, themselves included, operands first.
    pub(crate) fn dependencies(&self, roots: &[Id]) -> Vec<Id> {
        self.walk(roots, |_| true)
    }

    /// The same without the steady nodes, and without what only they depend on. This is what a
    /// program for `roots` has to compute.
    pub(crate) fn moving_dependencies(&self, roots: &[Id]) -> Vec<Id> {
        self.walk(roots, |id| !self.is_steady(id))
    }

    /// The nodes reached from `roots` through nodes that `enters` accepts, in ascending order.
    fn walk(&self, roots: &[Id], enters: impl Fn(Id) -> bool) -> Vec<Id> {
        // One bit for each node that is reached but not yet visited. Operands have smaller ids, so
        // always taking the highest bit visits each node once, and leaves nothing to sort.
        let mut pending = vec![0_u64; roots.iter().max().map_or(0, |last| last.index() / 64 + 1)];
        let mark = |pending: &mut [u64], id: Id| {
            pending[id.index() / 64] |= u64::from(enters(id)) << (id.index() % 64);
        };
        roots.iter().for_each(|&root| mark(&mut pending, root));
        let mut found = Vec::new();
        for word in (0..pending.len()).rev() {
            while let Some(bit) = pending[word].checked_ilog2() {
                pending[word] ^= 1 << bit;
                let id = Id(word as u32 * 64 + bit);
                found.push(id);
                if let Node::Apply(op, operands) = self.node(id) {
                    operands[..op.arity()].iter().for_each(|&operand| mark(&mut pending, operand));
                }
            }
        }
        found.reverse();
        found
    }
}
