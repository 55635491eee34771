//! The rate law that the module's documentation follows, stage by stage.

use super::{Graph, Id, Linker, Op, Program};

/// The graph of `kcat * E * S / (K + S)`, and its root.
fn rate_law() -> (Graph, Id) {
    let mut graph = Graph::new();
    assert_eq!(graph.reserve(5), 3..8);
    let substrate = graph.moving_input(3);
    let [kcat, enzyme, k] = [4, 5, 6].map(|slot| graph.steady_input(slot));
    let sum = graph.sum(vec![k, substrate]);
    let flux = graph.product(vec![kcat, enzyme, substrate]);
    let rate = graph.divide(flux, sum);
    (graph, rate)
}

/// Each instruction as its target, its operation and its first two operands.
fn listing(program: &Program) -> Vec<(u32, Op, u32, u32)> {
    program.instructions().iter().map(|i| (i.target, i.op, i.operands[0], i.operands[1])).collect()
}

#[test]
fn the_derivative_reuses_the_nodes_of_the_rate() {
    let (mut graph, rate) = rate_law();
    let before = graph.len();
    let gradients = graph.gradients(&[rate], 1).unwrap();
    assert_eq!(graph.len(), before + 3);

    let substrate = graph.moving_input(3);
    let [kcat, enzyme, k] = [4, 5, 6].map(|slot| graph.steady_input(slot));
    let (vmax, sum) = (graph.multiply(kcat, enzyme), graph.add(substrate, k));
    let (difference, inverse) = (graph.subtract(vmax, rate), graph.divide(Id::ONE, sum));
    assert_eq!(gradients, [[(3, graph.multiply(difference, inverse))]]);
}

#[test]
fn the_steady_product_goes_to_the_refresh() {
    use Op::*;
    let (graph, rate) = rate_law();
    let mut linker = Linker::new(&graph);
    let program = linker.program([(7, rate)]);
    let expected = [(8, Add, 3, 6), (10, Multiply, 3, 9), (11, Divide, 10, 8), (7, Hold, 11, 0)];
    assert_eq!(listing(&program), expected);
    assert_eq!(listing(&linker.finish().0), [(9, Multiply, 4, 5)]);
}

#[test]
#[cfg(all(target_arch = "x86_64", unix))]
fn machine_code_stores_only_the_output() {
    let (graph, rate) = rate_law();
    let program = Linker::new(&graph).program([(7, rate)]);
    let ops: Vec<Op> = program.instructions().iter().map(|instruction| instruction.op).collect();
    // The bytes are those that the GNU assembler gives for the listing.
    let expected: [&[u8]; 8] = [
        &[0x53, 0x48, 0x89, 0xFB],       // push rbx; mov rbx, rdi
        &[0xC5, 0xFB, 0x10, 0x43, 0x30], // vmovsd xmm0, [r6]
        &[0xC5, 0xFB, 0x58, 0x43, 0x18], // vaddsd xmm0, xmm0, [r3]
        &[0xC5, 0xFB, 0x10, 0x4B, 0x48], // vmovsd xmm1, [r9]
        &[0xC5, 0xF3, 0x59, 0x4B, 0x18], // vmulsd xmm1, xmm1, [r3]
        &[0xC5, 0xF3, 0x5E, 0xC0],       // vdivsd xmm0, xmm1, xmm0
        &[0xC5, 0xFB, 0x11, 0x43, 0x38], // vmovsd [r7], xmm0
        &[0x5B, 0xC3],                   // pop rbx; ret
    ];
    assert_eq!(super::emitter::machine_code(program.instructions(), &ops, 12), expected.concat());
}
