//! From a finished graph to programs that share one array of registers.
//!
//! Each node in use has one register, the same in every program, and no two nodes share one. A
//! program computes all the moving nodes that it needs, so programs can run in any order. It only
//! reads the steady ones: the linker notes each, and [`Linker::finish`] makes the refresh from them.

use super::graph::Node;
use super::op::Instruction;
use super::{Graph, Id, ONE_SLOT, Op, Program, ZERO_SLOT};

/// In place of the slot of a node that has no register yet.
const UNPLACED: u32 = u32::MAX;

/// Gives registers to the nodes that programs use, and collects the steady ones for the refresh.
#[derive(Debug)]
pub(crate) struct Linker<'a> {
    graph: &'a Graph,
    /// For each node, its slot or [`UNPLACED`].
    slots: Vec<u32>,
    /// The registers before any run: constants have their values, and all else is 0.
    registers: Vec<f64>,
    /// The steady nodes that have a register.
    steady: Vec<Id>,
}

impl<'a> Linker<'a> {
    pub(crate) fn new(graph: &'a Graph) -> Self {
        let mut slots = vec![UNPLACED; graph.len()];
        let mut registers = vec![0.0; graph.slots()];
        slots[Id::ZERO.index()] = ZERO_SLOT as u32;
        slots[Id::ONE.index()] = ONE_SLOT as u32;
        registers[ONE_SLOT] = 1.0;
        Self { graph, slots, registers, steady: Vec::new() }
    }

    /// The slot of a node, which gets a register if it has none.
    ///
    /// That of a steady node holds its value after each refresh. To read a moving node that is no
    /// input, make it an output of a [`program`](Self::program).
    pub(crate) fn slot(&mut self, id: Id) -> usize {
        if self.slots[id.index()] == UNPLACED {
            // An input already has the register that its writer reserved.
            let slot = self.graph.as_input(id).unwrap_or_else(|| {
                self.registers.push(self.graph.as_number(id).unwrap_or(0.0));
                self.registers.len() - 1
            });
            self.slots[id.index()] = slot as u32;
            if self.graph.is_steady(id) {
                self.steady.push(id);
            }
        }
        self.slots[id.index()] as usize
    }

    /// The instruction that computes a node. Constants and inputs need none.
    fn instruction(&mut self, id: Id) -> Option<Instruction> {
        let Node::Apply(op, [a, b, c]) = self.graph.node(id) else { return None };
        let operands = [self.slot(a) as u32, self.slot(b) as u32, self.slot(c) as u32];
        Some(Instruction { op, target: self.slot(id) as u32, operands })
    }

    /// A program that, for each `(slot, node)` of `outputs`, leaves the node's value in that slot.
    ///
    /// No node of the program may read one of those slots, since they are written along the way.
    pub(crate) fn program(&mut self, outputs: impl IntoIterator<Item = (usize, Id)>) -> Program {
        let mut outputs: Vec<(usize, Id)> = outputs.into_iter().collect();
        outputs.sort_by_key(|output| output.1);
        let roots: Vec<Id> = outputs.iter().map(|output| output.1).collect();
        let mut outputs = outputs.into_iter().peekable();
        let mut instructions = Vec::new();
        // Outputs and nodes are merged by id, so each output is copied as soon as it is computed,
        // while machine code still has it in the processor. `last` comes after every node, and
        // flushes the steady outputs that remain.
        let last = Id(u32::MAX);
        for id in self.graph.moving_dependencies(&roots).into_iter().chain([last]) {
            if id != last {
                instructions.extend(self.instruction(id));
            }
            while let Some((target, value)) = outputs.next_if(|output| output.1 <= id) {
                let operands = [self.slot(value) as u32, ZERO_SLOT as u32, ZERO_SLOT as u32];
                instructions.push(Instruction { op: Op::Hold, target: target as u32, operands });
            }
        }
        Program::new(instructions)
    }

    /// The refresh, which computes every steady node in use, and the registers before any run.
    pub(crate) fn finish(mut self) -> (Program, Vec<f64>) {
        // These include moving nodes, where a `Hold` takes the value of one.
        let needed = self.graph.dependencies(&self.steady);
        let instructions = needed.into_iter().filter_map(|id| self.instruction(id)).collect();
        (Program::new(instructions), self.registers)
    }
}
