//! What is left of a search that met a limit, by settings of the inputs, the easy ones first.

use super::find::{Findings, Search};
use crate::bdd::{Bdd, Limit, Manager, Outcome, Variable};

/// The work that a part gets before it is halved, or put off.
const FIRST_BUDGET: usize = 300_000;
/// How much more a part gets each time that it was put off.
const GROWTH: u64 = 4;

/// Goes on with `search`, and keeps in `open` the values of `inputs` for which that is not finished.
pub(super) fn finish_in_parts(
    bdd: &mut Manager,
    search: Search,
    inputs: &[Variable],
    found: &mut Findings,
    open: &mut Bdd,
) -> Outcome<()> {
    let others = (0..search.dynamics().width).filter(|each| inputs.binary_search(each).is_err());
    let others = bdd.variables(others)?;
    *open = bdd.exists(&search.candidates, &others)?;
    let (mut pending, mut budget) = (vec![search], bdd.scaled(FIRST_BUDGET) as u64);
    let mut is_whole = true;
    while !pending.is_empty() {
        let mut put_off = Vec::new();
        while let Some(mut part) = pending.pop() {
            let before = bdd.exists(&part.candidates, &others)?;
            let outcome = bdd.attempt(budget, |bdd| part.finish(bdd, found));
            let after = bdd.exists(&part.candidates, &others)?;
            let done = bdd.minus(&before, &after)?;
            *open = bdd.minus(open, &done)?;
            match outcome {
                Ok(Some(())) => {}
                Ok(None) | Err(Limit::Nodes) => match halves(bdd, &part, inputs)? {
                    Some(halves) => pending.extend(halves),
                    None if outcome.is_ok() && !is_whole => put_off.push(part),
                    None => {}
                },
                Err(limit) => return Err(limit),
            }
            is_whole = false;
        }
        (pending, budget) = (put_off, budget.saturating_mul(GROWTH));
    }
    Ok(())
}

/// The search in two, by the input that most moves read, if the candidates differ in any that is read.
fn halves(bdd: &mut Manager, search: &Search, inputs: &[Variable]) -> Outcome<Option<[Search; 2]>> {
    let readers = search.dynamics().moves_by_variable(|each| &each.reads);
    let common = bdd.common_values(&search.candidates);
    let open =
        inputs.iter().filter(|&&input| common[input].is_none() && !readers[input].is_empty());
    let Some(&input) = open.max_by_key(|&&input| readers[input].len()) else { return Ok(None) };
    let (on, off) = (bdd.cube([(input, true)])?, bdd.cube([(input, false)])?);
    Ok(Some([search.part(bdd, &on)?, search.part(bdd, &off)?]))
}
