//! What can be told from a node's expression about how its value moves, without computing it.
//!
//! The integrator controls the error of the state alone. An observable or a trigger that is linear
//! in the state is then as accurate as the state, but a curved one must be sampled within each
//! step. The analysis goes by the operations, so it may call a node curved that is not, such as
//! `x * x / x`. That costs only time.

use tempolog_reaction::Unary;

use super::graph::Node;
use super::{Graph, Id, Op};

/// How a node moves with time and the state. The default is that of a steady node.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Shape {
    /// Whether it moves other than by jumps, as `2 * x` does and `floor(x)` does not.
    sloped: bool,
    /// Whether its slope moves too, as that of `x * y` does and that of `2 * x + y` does not.
    pub(crate) curved: bool,
    /// Whether its moving part has a difference, or a function that may act as one. Its value may
    /// then be far smaller than its operands, and yet have all of their noise.
    pub(crate) cancels: bool,
}

impl Graph {
    /// The shape of each root, in one pass over what they share.
    pub(crate) fn shapes(&self, roots: &[Id]) -> Vec<Shape> {
        let mut shapes = vec![Shape::default(); self.len()];
        for id in self.moving_dependencies(roots) {
            shapes[id.index()] = match self.node(id) {
                Node::Apply(op, ids) => self.shape(op, ids, ids.map(|id| shapes[id.index()])),
                // A moving leaf is the time or a variable.
                _ => Shape { sloped: true, ..Shape::default() },
            };
        }
        roots.iter().map(|root| shapes[root.index()]).collect()
    }

    /// The shape of `op` on the nodes `ids`, from their own shapes.
    fn shape(&self, op: Op, ids: [Id; 3], operands @ [a, b, c]: [Shape; 3]) -> Shape {
        let moves = ids.map(|id| !self.is_steady(id));
        // The operands whose slopes it takes on, and whether it bends them.
        let (sources, bends): (&[Shape], bool) = match op {
            Op::Add | Op::Subtract | Op::Call(Unary::Fraction) => (&[a, b], false),
            Op::Multiply => (&[a, b], moves[0] && moves[1]),
            Op::Divide | Op::Remainder => (&[a, b], moves[1]),
            Op::Select => (&[b, c], moves[0]),
            // These are flat between their jumps, whatever their operands do.
            Op::Less | Op::LessOrEqual | Op::Equal | Op::NotEqual | Op::Hold => (&[], false),
            Op::Call(Unary::Floor | Unary::Ceiling | Unary::Factorial) => (&[], false),
            Op::Sqrt | Op::Power | Op::Call(_) | Op::Past | Op::PastSlope => (&[a, b], true),
        };
        let subtracts = match op {
            Op::Subtract | Op::Remainder | Op::Call(_) => true,
            // A negative constant can turn a sum into a difference, here or further up.
            Op::Add | Op::Multiply => {
                ids.iter().any(|&id| self.as_number(id).is_some_and(|value| value < 0.0))
            }
            _ => false,
        };
        Shape {
            sloped: sources.iter().any(|source| source.sloped),
            curved: sources.iter().any(|source| source.curved || source.sloped && bends),
            cancels: subtracts || operands.iter().any(|operand| operand.cancels),
        }
    }
}
