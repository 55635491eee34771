//! From a finished graph to programs that share one array of registers.

use super::graph::Node;
use super::program::Instruction;
use super::{Graph, Id, ONE_SLOT, Op, Program, ZERO_SLOT};

const UNPLACED: u32 = u32::MAX;

/// Gives registers to the nodes that programs use, and collects the steady ones for the refresh.
#[derive(Debug)]
pub(crate) struct Linker<'a> {
    graph: &'a Graph,
    slots: Vec<u32>,
    registers: Vec<f64>,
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

    /// The register of a node. That of a steady node is valid after each refresh.
    pub(crate) fn slot(&mut self, id: Id) -> usize {
        if self.slots[id.index()] == UNPLACED {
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

    fn instruction(&mut self, id: Id) -> Option<Instruction> {
        let Node::Apply(op, [a, b, c]) = self.graph.node(id) else { return None };
        let operands = [self.slot(a) as u32, self.slot(b) as u32, self.slot(c) as u32];
        Some(Instruction { op, target: self.slot(id) as u32, operands })
    }

    /// A program that writes each node to its register, none of which it may read.
    pub(crate) fn program(&mut self, outputs: impl IntoIterator<Item = (usize, Id)>) -> Program {
        let mut outputs: Vec<(usize, Id)> = outputs.into_iter().collect();
        outputs.sort_by_key(|output| output.1);
        let roots: Vec<Id> = outputs.iter().map(|output| output.1).collect();
        let mut outputs = outputs.into_iter().peekable();
        let mut instructions = Vec::new();
        let last = Id(u32::MAX);
        for id in self.graph.moving_cone(&roots).into_iter().chain([last]) {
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

    /// The program that computes every steady node in use, and the registers before any run.
    pub(crate) fn finish(mut self) -> (Program, Vec<f64>) {
        let cone = self.graph.cone(&self.steady);
        let instructions = cone.into_iter().filter_map(|id| self.instruction(id)).collect();
        (Program::new(instructions), self.registers)
    }
}
