//! A small compiler for arithmetic, which makes a model's equations quick to evaluate.
//!
//! An integrator evaluates the same rates millions of times. So rates, Jacobians, factorisations and
//! triggers are compiled once, to programs without branches or loops that all work on one array of
//! numbers. This module knows nothing of models: `system` decides what to compile.
//!
//! | Word | Meaning |
//! |---|---|
//! | *register* | One number of that array. Each run of a model has its own copy of the array |
//! | *slot* | The index of a register |
//! | *node* | A constant, an input, or an operation on earlier nodes. A [`Graph`] holds them all |
//! | *input* | A register that the caller writes: the time, a variable, a parameter that may vary |
//! | *root* | A node whose value is asked for |
//! | *refresh* | The run of the program that computes the steady nodes: at the start and after events |
//! | *steady* | Said of a node that keeps its value from one refresh to the next |
//! | *moving* | Said of any other node. It depends on the time or on the integrated state |
//!
//! # One rate law, from expression to machine code
//!
//! Take `kcat * E * S / (K + S)`, in which the substrate `S` is integrated, and the rest are
//! parameters that a search varies. Slots 0 to 2 always hold 0, 1 and the time. Say that `S`, `kcat`,
//! `E` and `K` are given slots 3 to 6, and that the rate is wanted in slot 7.
//!
//! **1. The graph** ([`graph`]). The caller builds the expression from the leaves up.
//! [`Graph::product`] multiplies the steady factors first, so that they form a node of their own.
//! If another rate has `K + S` too, it gets the same node.
//!
//! ```text
//! sum  = S + K         moving
//! vmax = kcat * E      steady
//! flux = S * vmax      moving
//! rate = flux / sum    moving
//! ```
//!
//! **2. Derivatives** ([`derivative`]). For a stiff method, [`Graph::gradients`] adds the node of
//! `d rate / d S`, which is `(vmax - rate) * (1 / sum)`. It reuses three of the nodes above, and is
//! compiled like any other. We leave it out from here on.
//!
//! **3. Programs** ([`linker`], [`program`]). The [`Linker`] gives each node a register, and lists
//! the moving nodes as one [`Program`]. The steady nodes of all programs go to the refresh.
//!
//! ```text
//! at each evaluation       at a refresh
//! r8  = r3 + r6            r9 = r4 * r5
//! r10 = r3 * r9
//! r11 = r10 / r8
//! r7  = r11
//! ```
//!
//! **4. Machine code** (`emitter`, `assembler`, `native`). Any program can be interpreted. On x86-64,
//! [`Program::compiled`] also translates it, and then `r8`, `r10` and `r11` never leave the
//! processor. Here `[r6]` is the memory of register 6.
//!
//! ```text
//! vmovsd xmm0, [r6]
//! vaddsd xmm0, xmm0, [r3]    sum
//! vmovsd xmm1, [r9]
//! vmulsd xmm1, xmm1, [r3]    flux
//! vdivsd xmm0, xmm1, xmm0    rate
//! vmovsd [r7], xmm0
//! ```
//!
//! The tests in `walkthrough.rs` hold the code to these listings.

#[cfg(all(target_arch = "x86_64", unix))]
mod assembler;
mod derivative;
#[cfg(all(target_arch = "x86_64", unix))]
mod emitter;
mod graph;
mod interval;
mod linker;
#[cfg(all(target_arch = "x86_64", unix))]
mod native;
mod op;
mod past;
mod program;
mod shape;
#[cfg(test)]
mod walkthrough;

pub(crate) use graph::{Graph, Id};
pub(crate) use interval::Interval;
pub(crate) use linker::Linker;
pub(crate) use op::Op;
pub(crate) use past::Past;
pub(crate) use program::Program;
pub(crate) use shape::Shape;

/// The register that holds 0.
const ZERO_SLOT: usize = 0;
/// The register that holds 1.
const ONE_SLOT: usize = 1;
/// The register that holds the time.
pub(crate) const TIME_SLOT: usize = 2;
/// The number of those registers, which every program may read.
const FIXED_SLOTS: usize = 3;
