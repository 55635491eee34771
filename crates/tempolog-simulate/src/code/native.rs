//! Programs as x86-64 machine code, in executable memory.
//!
//! `emitter` chooses the instructions and `assembler` encodes them. This file maps the bytes and
//! calls them, which is the one `unsafe` step. Compiling takes microseconds, where a general code
//! generator would take longer than a whole scan.

use memmap2::{Mmap, MmapMut};

use super::emitter::machine_code;
use super::op::Instruction;
use super::{FIXED_SLOTS, Op};

/// Keeps each byte offset within a signed 32-bit displacement.
const MAX_SLOTS: usize = 1 << 28;

/// Executable memory that holds one program.
#[derive(Debug)]
pub(super) struct Native {
    code: Mmap,
    /// One past the last slot that the code touches.
    slots: usize,
    /// The operation of each instruction. The code passes their addresses to the functions that it
    /// calls, so they must never be changed or reallocated.
    _ops: Vec<Op>,
}

impl Native {
    /// `None` without AVX, or where the system refuses executable memory.
    pub(super) fn new(instructions: &[Instruction]) -> Option<Self> {
        let highest = |i: &Instruction| i.operands.into_iter().fold(i.target, u32::max) as usize;
        // The code reads the slots of 0 and 1 even where no instruction names them.
        let slots = instructions.iter().map(highest).fold(FIXED_SLOTS - 1, usize::max) + 1;
        if !is_x86_feature_detected!("avx") || slots > MAX_SLOTS {
            return None;
        }
        let ops: Vec<Op> = instructions.iter().map(|instruction| instruction.op).collect();
        let bytes = machine_code(instructions, &ops, slots);
        // The memory is first writable and then executable, and never both.
        let mut memory = MmapMut::map_anon(bytes.len()).ok()?;
        memory.copy_from_slice(&bytes);
        Some(Self { code: memory.make_exec().ok()?, slots, _ops: ops })
    }

    /// Runs the code and returns true, unless `registers` is too short for it.
    #[inline(always)]
    #[expect(unsafe_code, reason = "machine code is several times faster than the interpreter")]
    pub(super) fn run(&self, registers: &mut [f64]) -> bool {
        if registers.len() < self.slots {
            return false;
        }
        // SAFETY: `code` is a whole System V function, mapped for as long as `self` lives, on a
        // processor with AVX. Of the registers that a callee must keep it changes only `rbx`, which
        // it restores. It reads and writes eight bytes at a time, only in the first `slots` numbers
        // behind its argument; `MAX_SLOTS` keeps their offsets positive. It calls only the functions
        // in `emitter`, which do not panic, on an aligned stack and with an `Op` of `_ops`.
        unsafe {
            let entry: extern "sysv64" fn(*mut f64) = std::mem::transmute(self.code.as_ptr());
            entry(registers.as_mut_ptr());
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;
    use tempolog_reaction::Unary;

    use super::*;
    use crate::code::{Graph, Linker};

    #[test]
    fn machine_code_gives_the_bits_of_the_interpreter() {
        use Op::*;
        let common = [Add, Subtract, Multiply, Divide];
        let rare = [Sqrt, Less, LessOrEqual, Equal, NotEqual, Select, Power, Remainder];
        let calls = [Call(Unary::Exp), Call(Unary::Sin)];
        let ops = [&common[..], &common, &common, &rare, &calls].concat();
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for size in 1..200 {
            let mut graph = Graph::new();
            let inputs = graph.reserve(40);
            let mut nodes: Vec<_> = inputs.clone().map(|slot| graph.moving_input(slot)).collect();
            for _ in 0..2 * size {
                // Half of the programs have no call, so that registers run out.
                let op = ops[random.random_range(0..ops.len() - 4 * (size % 2))];
                let operands = [(); 3].map(|()| nodes[random.random_range(0..nodes.len())]);
                nodes.push(graph.apply(op, &operands[..op.arity()]));
            }
            let outputs = graph.reserve(size);
            let mut linker = Linker::new(&graph);
            let mut link = || linker.program(outputs.clone().zip(nodes.iter().rev().copied()));
            let (plain, compiled) = (link(), link().compiled(true));
            let (_, mut expected) = linker.finish();
            for slot in inputs {
                let special = [0.0, 1.0, f64::NAN, f64::INFINITY].get(random.random_range(0..30));
                expected[slot] = special.copied().unwrap_or(random.random_range(-1.0..3.0));
            }
            let mut found = expected.clone();
            plain.run(&mut expected);
            compiled.run(&mut found);
            assert_eq!(
                format!("{:?}", &found[outputs.clone()]),
                format!("{:?}", &expected[outputs])
            );
        }
    }
}
