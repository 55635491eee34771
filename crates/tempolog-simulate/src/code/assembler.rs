//! The bytes of the few x86-64 instructions that programs need.
//!
//! All arithmetic is scalar AVX: it works on the low `f64` of an `xmm` register, and has the form
//! `target = left op right`, in which only `right` may be in memory. From the first instruction to
//! the last, `rbx` points at the array of registers, so slot `n` is the memory at `rbx + 8n`. Nothing
//! here addresses any other memory, which the safety of `native` relies on.
//!
//! The encodings are in volume 2 of Intel's Software Developer's Manual, under each mnemonic.

/// The number of one of the processor's `xmm` registers, from 0 to 15.
pub(super) type Xmm = u8;

/// Where the second source of an instruction is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Xmm(Xmm),
    /// An index into the array of registers, under 2²⁸.
    Slot(u32),
}

/// The opcodes of the instructions that have the form `target = left op right`.
#[derive(Clone, Copy, Debug)]
pub(super) enum Scalar {
    Sqrt = 0x51,
    Add = 0x58,
    Multiply = 0x59,
    Subtract = 0x5C,
    Divide = 0x5E,
}

/// The predicates of `vcmpsd` that treat NaN as Rust's operators do.
#[derive(Clone, Copy, Debug)]
pub(super) enum Predicate {
    Equal = 0,
    Less = 1,
    LessOrEqual = 2,
    NotEqual = 4,
}

// An instruction is named by a prefix, an opcode map and an opcode. These are the codes that the
// VEX encoding has for the first two.
/// The prefix `66`, of instructions on a whole `xmm` register. Their mnemonics end in `pd`.
const PACKED: u8 = 1;
/// The prefix `F2`, of instructions on its low `f64`. Their mnemonics end in `sd`.
const SCALAR: u8 = 3;
const MAP_0F: u8 = 1;
const MAP_0F3A: u8 = 3;

/// The number of `rbx` among the general registers.
const RBX: u8 = 3;

/// The body of an `extern "sysv64" fn(*mut f64)`.
#[derive(Debug)]
pub(super) struct Assembler {
    bytes: Vec<u8>,
}

impl Assembler {
    /// Opens the function.
    pub(super) fn new() -> Self {
        // push rbx; mov rbx, rdi
        // The argument moves to `rbx` because calls preserve that. Our own caller expects the same,
        // hence the push, which also aligns the stack to the 16 bytes that a call needs.
        Self { bytes: vec![0x53, 0x48, 0x89, 0xFB] }
    }

    /// Closes the function, and gives its code.
    pub(super) fn finish(mut self) -> Vec<u8> {
        // pop rbx; ret
        self.bytes.extend([0x5B, 0xC3]);
        self.bytes
    }

    /// Appends one instruction in the VEX encoding, which has a short and a long form:
    ///
    /// ```text
    /// C5  [R vvvv L pp]                 opcode  ModRM  displacement
    /// C4  [R X B map]  [W vvvv L pp]    opcode  ModRM  displacement
    /// ```
    ///
    /// `vvvv` is `left`, and `pp` the prefix. ModRM has the low three bits of `target` and `right`,
    /// whose fourth bits are `R` and `B`. `R`, `X`, `B` and `vvvv` are stored inverted. `X`, `W` and
    /// `L` stand for an index register, wide integers and 256 bits, none of which is used.
    ///
    /// An instruction without a `left` needs `vvvv` to be all ones, so it passes 0.
    fn vex(&mut self, [prefix, map, opcode]: [u8; 3], target: Xmm, left: Xmm, right: Place) {
        let high_right = matches!(right, Place::Xmm(8..));
        let inverted_r = u8::from(target < 8) << 7;
        let vvvv_pp = (!left & 15) << 3 | prefix;
        // The short form has no room for `B` or a map.
        if map == MAP_0F && !high_right {
            self.bytes.extend([0xC5, inverted_r | vvvv_pp, opcode]);
        } else {
            let rxb_map = inverted_r | 1 << 6 | u8::from(!high_right) << 5 | map;
            self.bytes.extend([0xC4, rxb_map, vvvv_pp, opcode]);
        }
        // ModRM's top two bits say what `right` is: a register (C0), or memory at an offset from
        // `rbx` of one signed byte (40), which reaches 16 slots, or of four (80).
        let target = (target & 7) << 3;
        match right {
            Place::Xmm(xmm) => self.bytes.push(0xC0 | target | xmm & 7),
            Place::Slot(slot @ ..16) => self.bytes.extend([0x40 | target | RBX, slot as u8 * 8]),
            Place::Slot(slot) => {
                self.bytes.push(0x80 | target | RBX);
                self.bytes.extend((slot * 8).to_le_bytes());
            }
        }
    }

    /// `target = left op right`: `vaddsd` and its like. A square root is that of `right`.
    pub(super) fn scalar(&mut self, op: Scalar, target: Xmm, left: Xmm, right: Place) {
        self.vex([SCALAR, MAP_0F, op as u8], target, left, right);
    }

    /// `vmovsd target, [slot]`.
    pub(super) fn load(&mut self, target: Xmm, slot: u32) {
        self.vex([SCALAR, MAP_0F, 0x10], target, 0, Place::Slot(slot));
    }

    /// `vmovsd [slot], source`.
    pub(super) fn store(&mut self, slot: u32, source: Xmm) {
        self.vex([SCALAR, MAP_0F, 0x11], source, 0, Place::Slot(slot));
    }

    /// `target = source`: nothing, `vmovapd` or a load.
    pub(super) fn copy(&mut self, target: Xmm, source: Place) {
        match source {
            Place::Xmm(xmm) if xmm == target => {}
            Place::Xmm(_) => self.vex([PACKED, MAP_0F, 0x28], target, 0, source),
            Place::Slot(slot) => self.load(target, slot),
        }
    }

    /// `vcmpsd`, which makes a *mask*: all 64 bits set if the comparison holds, and none otherwise.
    pub(super) fn compare(&mut self, predicate: Predicate, target: Xmm, left: Xmm, right: Place) {
        self.vex([SCALAR, MAP_0F, 0xC2], target, left, right);
        self.bytes.push(predicate as u8);
    }

    /// `vandpd`: the bits that `left` and `right` both have.
    pub(super) fn and(&mut self, target: Xmm, left: Xmm, right: Xmm) {
        self.vex([PACKED, MAP_0F, 0x54], target, left, Place::Xmm(right));
    }

    /// `vblendvpd`: `then` if `mask` is set, else `otherwise`.
    pub(super) fn blend(&mut self, target: Xmm, mask: Xmm, then: Xmm, otherwise: Xmm) {
        self.vex([PACKED, MAP_0F3A, 0x4B], target, otherwise, Place::Xmm(then));
        // A fourth register goes in the high half of a last byte.
        self.bytes.push(mask << 4);
    }

    /// Calls the function at the address `function` on the integer `argument`, `xmm0` and `xmm1`.
    /// Its result is in `xmm0`, and no other `xmm` register survives.
    pub(super) fn call(&mut self, function: usize, argument: usize) {
        // mov rdi, argument; mov rax, function; call rax. The operands have eight bytes even on x32.
        self.bytes.extend([0x48, 0xBF]);
        self.bytes.extend((argument as u64).to_le_bytes());
        self.bytes.extend([0x48, 0xB8]);
        self.bytes.extend((function as u64).to_le_bytes());
        self.bytes.extend([0xFF, 0xD0]);
    }
}
