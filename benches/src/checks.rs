//! Networks and reactions for the model checker, with the questions asked of them.

use tempolog_ctl::{Checker, Counters, Diagnostic, Options, Reaction, Update};
use tempolog_logical::{Network, Node};
use tempolog_syntax::ctl::{Formula, Query};

use crate::tangle::tangle;

/// A job for a new checker.
pub type Job = fn() -> Result<Counters, Diagnostic>;

/// Fauré's cell cycle in several copies, each started by an input or by the mitosis of the last.
fn cell_cycles(copies: usize, update: Update) -> Result<Checker, Diagnostic> {
    let cycle = |i: usize| {
        format!(
            "D{i}, signal{i} | B{previous}
             Rb{i}, !D{i} & !B{i} & (p{i} | !E{i} & !A{i})
             F{i}, !Rb{i} & !B{i} & (p{i} | !A{i})
             E{i}, F{i} & !Rb{i}
             A{i}, (F{i} | A{i}) & !Rb{i} & !C{i} & !(H{i} & U{i})
             p{i}, !D{i} & !B{i} & (!E{i} & !A{i} | p{i} & !(E{i} & A{i}))
             C{i}, B{i}
             H{i}, !A{i} & !B{i} | C{i} | p{i} & !B{i}
             U{i}, !H{i} | U{i} & (C{i} | A{i} | B{i})
             B{i}, !C{i} & !H{i}\n",
            previous = i - 1
        )
    };
    let text: String = (1..=copies).map(cycle).collect();
    let network = Network::read("cycles.bnet", text.as_bytes())?;
    Checker::new(&network, &Options::default().update(update))
}

fn explain(mut checker: Checker, query: &str, initial: &str) -> Result<Counters, Diagnostic> {
    let initial = checker.states(&Formula::parse(initial)?)?;
    checker.explain(&Query::parse(query)?, &initial)?;
    Ok(checker.counters())
}

fn find_attractors(mut checker: Checker) -> Result<Counters, Diagnostic> {
    let attractors = checker.attractors(&checker.all_states())?;
    checker.list(&attractors, 20)?;
    Ok(checker.counters())
}

/// Nested reachability in one tangle of 32 nodes.
pub fn reachability() -> Result<Counters, Diagnostic> {
    let checker = Checker::new(&tangle(32)?, &Options::default())?;
    explain(checker, "AG EF (n1 & !n5 & n9)", "TRUE")
}

/// A counterexample with a loop, on 23 nodes.
pub fn lasso() -> Result<Counters, Diagnostic> {
    let at_rest =
        |i| format!("Rb{i} & p{i} & H{i} & !(D{i} | F{i} | E{i} | A{i} | C{i} | U{i} | B{i})");
    let initial = format!("signal1 & !signal2 & !B0 & {} & {}", at_rest(1), at_rest(2));
    explain(cell_cycles(2, Update::Asynchronous)?, "AF (B2 & E1)", &initial)
}

/// The attractors of 89 nodes with 9 inputs.
pub fn attractors() -> Result<Counters, Diagnostic> {
    find_attractors(cell_cycles(8, Update::Asynchronous)?)
}

/// The attractors of the same network, counted without their states.
pub fn census() -> Result<Counters, Diagnostic> {
    let mut checker = cell_cycles(8, Update::Asynchronous)?;
    let census = checker.census(&checker.all_states(), false)?;
    checker.extents(&census, 20)?;
    Ok(checker.counters())
}

/// The minimal trap spaces of a tangle of 120 nodes.
pub fn trap_spaces() -> Result<Counters, Diagnostic> {
    let mut checker = Checker::new(&tangle(120)?, &Options::default())?;
    checker.trap_spaces(&checker.all_states(), 20)?;
    Ok(checker.counters())
}

/// The synchronous attractors of 34 nodes.
pub fn synchronous() -> Result<Counters, Diagnostic> {
    find_attractors(cell_cycles(3, Update::Synchronous)?)
}

/// A shortest witness through a cascade of 40 kinases, each of which binds and activates the next.
pub fn reactions() -> Result<Counters, Diagnostic> {
    let names =
        (0..40).flat_map(|tier| ["rest", "bound", "active"].map(|form| format!("{form}{tier}")));
    let species = Network::new(names.map(|name| Node::new(name, 1, None)).collect())?;
    let tier = |rest: usize| {
        let (kinase, bound, active) = (rest - 1, rest + 1, rest + 2);
        [([kinase, rest], [bound; 2]), ([bound; 2], [kinase, active]), ([active; 2], [rest; 2])]
    };
    let sides = (1..40).flat_map(|index| tier(3 * index));
    let reactions: Vec<_> = sides.map(|(left, right)| Reaction::new(left, right)).collect();
    let checker = Checker::for_reactions(&species, &reactions, &Options::default())?;
    let unlit: Vec<_> = (1..40).map(|tier| format!("!bound{tier} & !active{tier}")).collect();
    explain(checker, "Ei(EF active39)", &unlit.join(" & "))
}
