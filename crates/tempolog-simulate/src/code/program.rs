//! Flat programs and their interpreter.

use super::Op;
#[cfg(all(target_arch = "x86_64", unix))]
use super::native::Native;

/// `target = op(operands)`, all of them registers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Instruction {
    pub(super) op: Op,
    pub(super) target: u32,
    pub(super) operands: [u32; 3],
}

/// Instructions without branches, each with a target of its own.
#[derive(Debug, Default)]
pub(crate) struct Program {
    instructions: Vec<Instruction>,
    #[cfg(all(target_arch = "x86_64", unix))]
    native: Option<Native>,
}

impl Program {
    pub(super) fn new(instructions: Vec<Instruction>) -> Self {
        Self { instructions, ..Self::default() }
    }

    /// The program as machine code, if that is `wanted` and the processor and system allow it.
    ///
    /// Its outputs keep every bit. Other registers that the interpreter writes may be left alone.
    #[must_use]
    pub(crate) fn compiled(self, wanted: bool) -> Self {
        if !wanted || self.instructions.is_empty() {
            return self;
        }
        Self {
            #[cfg(all(target_arch = "x86_64", unix))]
            native: Native::new(&self.instructions),
            ..self
        }
    }

    /// The time that a run takes, in additions.
    pub(crate) fn cost(&self) -> usize {
        self.instructions.iter().map(|instruction| instruction.op.cost()).sum()
    }

    #[inline(always)]
    pub(crate) fn run(&self, registers: &mut [f64]) {
        #[cfg(all(target_arch = "x86_64", unix))]
        if let Some(native) = &self.native
            && native.run(registers)
        {
            return;
        }
        self.interpret(registers);
    }

    #[inline(never)]
    fn interpret(&self, registers: &mut [f64]) {
        for &Instruction { op, target, operands: [a, b, c] } in &self.instructions {
            let (a, b) = (registers[a as usize], registers[b as usize]);
            registers[target as usize] = op.apply(a, b, || registers[c as usize]);
        }
    }
}
