//! Weak fairness: no move stays possible for ever without being taken.
//!
//! A move that is taken has nothing left to do in the next state. So a path is fair exactly if it
//! leaves, again and again, the states in which each move is *due*: possible, and not yet done.

use super::{Direction, Dynamics, Semantics};
use crate::bdd::{Bdd, Manager, Outcome, Variable};

/// The states in which a move is due, with a variable that it writes.
pub(crate) struct Due {
    pub(crate) states: Bdd,
    pub(crate) variable: Variable,
}

impl Dynamics {
    /// The sets in which no fair path stays for ever.
    pub(crate) fn dues(&self, bdd: &mut Manager) -> Outcome<Vec<Due>> {
        let mut dues = Vec::new();
        if !matches!(self.semantics, Semantics::Synchronous(_)) {
            for each in &self.moves {
                let sets = each.due(bdd)?.into_iter().filter(|set| !set.is_empty());
                dues.extend(sets.map(|states| Due { states, variable: each.writes[0] }));
            }
        }
        Ok(dues)
    }

    /// The states from which some fair path stays in `set` for ever, by Emerson and Lei's method.
    pub(crate) fn staying_fairly(&self, bdd: &mut Manager, set: &Bdd) -> Outcome<Bdd> {
        let dues = self.dues(bdd)?;
        if dues.is_empty() {
            return self.staying(bdd, set);
        }
        // What is kept needs no test for a successor: a state in which nothing is due repeats.
        let (mut kept, mut unchanged) = (set.clone(), 0);
        for due in dues.iter().cycle() {
            let relieved = bdd.minus(&kept, &due.states)?;
            let next = match relieved == kept {
                true => relieved,
                false => self.closure(bdd, Direction::Backward, &relieved, &kept)?,
            };
            unchanged = if next == kept { unchanged + 1 } else { 1 };
            kept = next;
            if unchanged == dues.len() {
                break;
            }
        }
        Ok(kept)
    }
}
