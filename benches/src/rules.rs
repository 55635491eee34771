//! Reaction models of any size.

use std::fmt::Write;

/// A chain of enzymes, each with its constant and its two rules.
pub fn chain(rules: usize) -> String {
    (0..rules / 2).fold(String::new(), |mut text, i| {
        let _ = writeln!(text, "parameter(k{i}, 0.5). present(E{i}, 1).");
        let _ = writeln!(text, "MA(k{i}) for E{i} + S{i} => E{i}-S{i}.");
        let _ = writeln!(text, "MM(k{i}, 2) for E{i}-S{i} => E{i} + S{}.", i + 1);
        text
    })
}

/// Patterns of 20 instances each, with complexes of up to five proteins as in Kohn's map.
pub fn patterns(rules: usize) -> String {
    let declarations = "declare K~parts_of({p1,p2,p3}). declare C~parts_of({p1}).\n";
    (0..rules / 20).fold(declarations.to_owned(), |mut text, i| {
        let _ = writeln!(text, "K~$P-B{i}-$X =[W-V{i}]=> K~{{p2}}~$P-B{i}-$X");
        let _ = writeln!(text, "  where p2 not in $P and $X in {{_, C~?, D-E-C~?}}.");
        text
    })
}
