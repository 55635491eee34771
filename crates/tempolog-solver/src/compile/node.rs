//! The tree that a run evaluates, with constructors that keep it simple.
//!
//! A node's *value* at a point is its validity domain there: the values of its free variables that
//! make it true. Variables are numbers, and each quantifier has its own, so none hides another. `X`
//! is not a node: each leaf has a `shift`, and reads the trace that many points ahead, or at the
//! last point if that comes first.

use tempolog_polyhedra::engine::Form;
use tempolog_polyhedra::{Number, Op};
use tempolog_syntax::ltl::Relation;
use tempolog_text::Span;

use super::terms::{Affine, TermId};

/// The shift that reads the last point, wherever it starts.
pub(super) const LAST_POINT: usize = usize::MAX;

/// A subformula.
#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) kind: Kind,
    /// Its free variables, sorted. Without any, its value is a vector of bits.
    pub(crate) variables: Vec<usize>,
}

/// A node's operator and operands.
#[derive(Clone, Debug)]
pub(crate) enum Kind {
    /// A comparison without variables.
    Test(Test),
    /// A conjunction of constraints on variables.
    Atoms(Vec<Atom>),
    /// A relation such as `period`, not expanded to its definition.
    Relation(Box<Call>),
    /// A conjunction, which is true if it is empty. Its parts are solved in order.
    All(Vec<Node>),
    /// A disjunction, which is false if it is empty.
    Any(Vec<Node>),
    /// Only between nodes without variables.
    Iff(Box<[Node; 2]>),
    /// A complement. It is costly, so it stands only where negation cannot go down to the leaves
    /// (around a quantifier or a relation), or where that would cost more.
    Not(Box<Node>),
    /// The projection that removes these variables. `Forall` is its negation.
    Exists(Vec<usize>, Box<Node>),
    /// `F`, `G`, `U` or `W`.
    Sweep(Box<Sweep>),
    /// `F[a,b]` or `G[a,b]`, with constant ends.
    Window(Box<Window>),
}

/// A comparison without variables, read `shift` points ahead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Test {
    pub(crate) sides: [TermId; 2],
    pub(crate) op: Op,
    pub(crate) shift: usize,
}

/// The linear constraint `normal op bound`, read `shift` points ahead. The variables are all in
/// `normal`: `[A] + y >= x` becomes `x - y <= [A]`.
#[derive(Clone, Debug)]
pub(crate) struct Atom {
    pub(crate) normal: Normal,
    pub(crate) op: Op,
    pub(crate) bound: Bound,
    pub(crate) shift: usize,
    /// Whether it is the same constraint at every point.
    pub(crate) steady: bool,
}

/// The side of an atom that has no variable.
#[derive(Clone, Debug)]
pub(crate) enum Bound {
    /// A term, and how it follows a simpler one.
    Term(TermId, Affine),
    /// The *level* up to which, or from which, this node holds. All its atoms bound one form from
    /// one side, which the atom's `op` gives, so its value at each point is a half-space.
    Level(Box<Node>),
}

/// A place on the line of numbers that is at none of them: just before one, or just after.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cut {
    pub(crate) number: Number,
    pub(crate) is_after: bool,
}

impl Cut {
    /// Where the inequality `… op number` changes its truth.
    pub(crate) fn new(op: Op, number: Number) -> Self {
        Self { number, is_after: matches!(op, Op::AtMost | Op::Greater) }
    }
}

/// Whether `op` bounds its left side from above.
pub(crate) fn is_upper(op: Op) -> bool {
    matches!(op, Op::Less | Op::AtMost)
}

/// The operand holds at some point of the window; or, if `negated`, at none.
#[derive(Clone, Debug)]
pub(crate) struct Window {
    pub(crate) operand: Node,
    pub(crate) delays: Delays,
    pub(crate) negated: bool,
}

/// The points from the current one on whose delay lies between two cuts. Times are read `shift`
/// points ahead.
#[derive(Clone, Debug)]
pub(crate) struct Delays {
    pub(crate) start: Cut,
    pub(crate) end: End,
    pub(crate) shift: usize,
}

/// Where a window ends.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum End {
    At(Cut),
    /// After its first point.
    AtOnce,
    WithTheTrace,
}

/// The side of an atom that has the variables: the normal vector of its hyperplane.
#[derive(Clone, Debug)]
pub(crate) enum Normal {
    /// The same at every point, so two points' constraints compare by their bounds alone.
    Fixed(Form),
    /// Variables with coefficients that depend on the trace.
    Varying(Vec<(usize, TermId)>),
}

/// A relation for its dedicated solver, read `shift` points ahead.
#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub(crate) relation: Relation,
    pub(crate) signals: Vec<(String, Span)>,
    pub(crate) arguments: Vec<Argument>,
    pub(crate) transient: Option<f64>,
    pub(crate) shift: usize,
}

/// What a name or a relation's argument stands for.
#[derive(Clone, Debug)]
pub(crate) enum Argument {
    Variable(usize),
    Number(Number),
}

/// Any temporal operator but `X`, as a reach-avoid condition: some point from here on is in
/// `reach`, and no point before that one is in `avoid`.
///
/// One sweep from the end of the trace gives its value at every point:
///
/// ```text
/// value(i) = reach(i) ∪ (value(i + 1) − avoid(i))
/// ```
///
/// | Formula | `reach` | `avoid` | `past_end` |
/// |---|---|---|---|
/// | `F φ` | φ | false | false |
/// | `G φ` | false | ¬φ | true |
/// | `φ U ψ` | ψ | ¬φ | false |
/// | `φ W ψ` | ψ | ¬φ | true |
#[derive(Clone, Debug)]
pub(crate) struct Sweep {
    pub(crate) reach: Node,
    pub(crate) avoid: Node,
    /// The value past the last point, with which the sweep starts.
    pub(crate) past_end: bool,
    /// Whether a point that is in both fails: `value(i) = (reach(i) ∪ value(i + 1)) − avoid(i)`.
    /// With this choice, the negation of a sweep is a sweep.
    pub(crate) avoid_wins: bool,
}

impl Sweep {
    /// The negation, by De Morgan's laws on the recurrence. Neither operand has to be negated.
    pub(crate) fn negated(self) -> Self {
        Self {
            reach: self.avoid,
            avoid: self.reach,
            past_end: !self.past_end,
            avoid_wins: !self.avoid_wins,
        }
    }

    /// Whether it is a `G`.
    pub(crate) fn is_always(&self) -> bool {
        self.past_end && self.reach.is_false()
    }
}

impl Node {
    pub(crate) fn new(kind: Kind) -> Self {
        let mut variables = Vec::new();
        match &kind {
            Kind::Atoms(atoms) => atoms.iter().for_each(|atom| match &atom.normal {
                Normal::Fixed(form) => variables.extend(form.variables()),
                Normal::Varying(weights) => variables.extend(weights.iter().map(|weight| weight.0)),
            }),
            Kind::Relation(call) => {
                variables.extend(call.arguments.iter().filter_map(|argument| match argument {
                    Argument::Variable(variable) => Some(*variable),
                    Argument::Number(_) => None,
                }))
            }
            Kind::Exists(bound, body) => {
                variables.extend(body.variables.iter().filter(|at| !bound.contains(at)))
            }
            _ => kind.operands().for_each(|operand| variables.extend(&operand.variables)),
        }
        variables.sort_unstable();
        variables.dedup();
        Self { kind, variables }
    }

    pub(crate) fn constant(value: bool) -> Self {
        Self::new(if value { Kind::All(Vec::new()) } else { Kind::Any(Vec::new()) })
    }

    pub(crate) fn is_false(&self) -> bool {
        matches!(&self.kind, Kind::Any(parts) if parts.is_empty())
    }

    /// Its atom, if it is just one.
    pub(crate) fn only_atom(&self) -> Option<&Atom> {
        match &self.kind {
            Kind::Atoms(atoms) if atoms.len() == 1 => atoms.first(),
            _ => None,
        }
    }

    /// Whether it has at most this many nodes, and so may be copied.
    pub(super) fn is_within(&self, nodes: usize) -> bool {
        fn count(node: &Node, left: usize) -> Option<usize> {
            node.kind.operands().try_fold(left.checked_sub(1)?, |left, part| count(part, left))
        }
        count(self, nodes).is_some()
    }

    /// Whether it has no free variable, and so is just true or false at each point.
    pub(crate) fn is_closed(&self) -> bool {
        self.variables.is_empty()
    }

    pub(crate) fn uses(&self, variable: usize) -> bool {
        self.variables.binary_search(&variable).is_ok()
    }

    /// Whether its pieces at a point come from that point's atoms alone, with no sweep or relation
    /// over variables. A closed part only picks points, so it may look ahead.
    pub(crate) fn is_local(&self) -> bool {
        self.is_closed()
            || !matches!(self.kind, Kind::Sweep(_) | Kind::Window(_) | Kind::Relation(_))
                && self.kind.operands().all(Self::is_local)
    }

    /// Whether it has the same value at every point.
    pub(crate) fn is_steady(&self) -> bool {
        match &self.kind {
            Kind::Atoms(atoms) => atoms.iter().all(|atom| atom.steady),
            Kind::Test(_) | Kind::Relation(_) | Kind::Sweep(_) | Kind::Window(_) => false,
            kind => kind.operands().all(Self::is_steady),
        }
    }

    /// Whether its value at a point always includes its value at the next, as that of an `F` does.
    pub(crate) fn never_grows(&self) -> bool {
        match &self.kind {
            Kind::Sweep(sweep) => sweep.avoid.is_false(),
            Kind::All(_) | Kind::Any(_) | Kind::Exists(..) => {
                self.kind.operands().all(Self::never_grows)
            }
            _ => self.is_steady(),
        }
    }

    pub(crate) fn all(parts: Vec<Self>) -> Self {
        Self::junction(parts, true)
    }

    pub(crate) fn any(parts: Vec<Self>) -> Self {
        Self::junction(parts, false)
    }

    /// The conjunction of `parts` if `all`, and else their disjunction, without needless nesting.
    pub(crate) fn junction(parts: Vec<Self>, all: bool) -> Self {
        let mut flat = Vec::with_capacity(parts.len());
        for part in parts {
            match part.kind {
                Kind::All(inner) if all => flat.extend(inner),
                Kind::Any(inner) if !all => flat.extend(inner),
                _ => flat.push(part),
            }
        }
        match <[Self; 1]>::try_from(flat) {
            Ok([only]) => only,
            Err(flat) => Self::new(if all { Kind::All(flat) } else { Kind::Any(flat) }),
        }
    }

    /// The negation, moved inside where that needs no new comparison.
    pub(crate) fn not(self) -> Self {
        match self.kind {
            Kind::Not(inner) => *inner,
            Kind::Sweep(sweep) => Self::sweep(sweep.negated()),
            Kind::Window(window) => Self::window(Window { negated: !window.negated, ..*window }),
            Kind::Any(parts) => Self::all(parts.into_iter().map(Self::not).collect()),
            _ => Self::new(Kind::Not(Box::new(self))),
        }
    }

    pub(crate) fn window(window: Window) -> Self {
        Self::new(Kind::Window(Box::new(window)))
    }

    /// The node of a sweep. `G(φ & ψ)` becomes `G φ & G ψ`, since the two sides would otherwise
    /// split each other's pieces at every point.
    pub(crate) fn sweep(sweep: Sweep) -> Self {
        let splits = sweep.is_always() && !sweep.avoid.is_closed();
        match sweep.avoid.kind {
            Kind::Any(parts) if splits => {
                let always = |avoid| Sweep {
                    reach: Self::constant(false),
                    avoid,
                    past_end: true,
                    avoid_wins: false,
                };
                Self::all(parts.into_iter().map(always).map(Self::sweep).collect())
            }
            _ => Self::new(Kind::Sweep(Box::new(sweep))),
        }
    }
}

impl Kind {
    pub(crate) fn operands(&self) -> impl Iterator<Item = &Node> {
        let (list, second): (&[Node], _) = match self {
            Self::Test(_) | Self::Atoms(_) | Self::Relation(_) => (&[], None),
            Self::All(parts) | Self::Any(parts) => (parts, None),
            Self::Iff(sides) => (&sides[..], None),
            Self::Not(inner) | Self::Exists(_, inner) => (std::slice::from_ref(inner), None),
            Self::Sweep(sweep) => (std::slice::from_ref(&sweep.reach), Some(&sweep.avoid)),
            Self::Window(window) => (std::slice::from_ref(&window.operand), None),
        };
        list.iter().chain(second)
    }

    pub(super) fn operands_mut(&mut self) -> impl Iterator<Item = &mut Node> {
        let (list, second): (&mut [Node], _) = match self {
            Self::Test(_) | Self::Atoms(_) | Self::Relation(_) => (&mut [], None),
            Self::All(parts) | Self::Any(parts) => (parts, None),
            Self::Iff(sides) => (&mut sides[..], None),
            Self::Not(inner) | Self::Exists(_, inner) => (std::slice::from_mut(inner), None),
            Self::Sweep(sweep) => (std::slice::from_mut(&mut sweep.reach), Some(&mut sweep.avoid)),
            Self::Window(window) => (std::slice::from_mut(&mut window.operand), None),
        };
        list.iter_mut().chain(second)
    }
}
