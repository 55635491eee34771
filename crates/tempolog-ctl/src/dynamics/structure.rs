//! What follows from which variables each move reads and writes.

use super::{Dynamics, Move, Semantics};
use crate::bdd::{Bdd, Manager, Outcome, Variable};
use crate::graph::components;

/// Variables that all affect each other, with the indices of the moves that write them.
pub(crate) struct Component {
    pub(crate) moves: Vec<usize>,
    pub(crate) variables: Vec<Variable>,
}

impl Dynamics {
    /// The feedback loops and lone variables, each after those that drive it.
    pub(crate) fn components(&self) -> Vec<Component> {
        // Variables are vertices too, numbered after the moves, which keeps the graph sparse.
        let count = self.moves.len();
        let touched =
            |each: &Move| each.reads.iter().chain(&*each.writes).map(|v| v + count).collect();
        let writers = self.moves_by_variable(|each| &each.writes);
        let graph: Vec<_> = self.moves.iter().map(touched).chain(writers).collect();
        let split = |vertices: Vec<usize>| Component {
            moves: vertices.iter().copied().filter(|&vertex| vertex < count).collect(),
            variables: vertices.iter().filter_map(|vertex| vertex.checked_sub(count)).collect(),
        };
        components(&graph).into_iter().map(split).collect()
    }

    /// The system without the moves that can never affect whether a state is in one of `sets`.
    ///
    /// It has the same shortest paths between such sets, but not the same steps or loops.
    pub(crate) fn influencing<'a>(
        &self,
        bdd: &Manager,
        sets: impl IntoIterator<Item = &'a Bdd>,
    ) -> Self {
        let mut writers = self.moves_by_variable(|each| &each.writes);
        let mut pending: Vec<_> = sets.into_iter().flat_map(|set| bdd.support(set)).collect();
        let mut needed = vec![self.is_synchronous(); self.moves.len()];
        while let Some(variable) = pending.pop() {
            for index in std::mem::take(&mut writers[variable]) {
                if !std::mem::replace(&mut needed[index], true) {
                    pending.extend(self.moves[index].reads.iter());
                }
            }
        }
        let kept = self.moves.iter().zip(needed).filter(|(_, needed)| *needed);
        self.with_moves(kept.map(|(each, _)| each.clone()).collect())
    }

    pub(crate) fn with_moves(&self, moves: Vec<Move>) -> Self {
        let Self { width, states, semantics, .. } = self;
        Self { width: *width, states: states.clone(), moves, semantics: semantics.clone() }
    }

    /// For each variable, the indices of the moves that list it.
    pub(crate) fn moves_by_variable(&self, list: fn(&Move) -> &[Variable]) -> Vec<Vec<usize>> {
        let mut found = vec![Vec::new(); self.width];
        for (index, each) in self.moves.iter().enumerate() {
            list(each).iter().for_each(|&variable| found[variable].push(index));
        }
        found
    }

    /// The smallest cube that contains `set` and that no path leaves.
    pub(crate) fn trap_space(&self, bdd: &mut Manager, set: &Bdd) -> Outcome<Bdd> {
        let mut held = bdd.common_values(set);
        let readers = self.moves_by_variable(|each| &each.reads);
        let mut pending: Vec<usize> = (0..self.moves.len()).collect();
        while let Some(index) = pending.pop() {
            for variable in self.moves[index].disturbed(bdd, &held)? {
                held[variable] = None;
                pending.extend(&readers[variable]);
            }
        }
        bdd.cube(
            held.iter().enumerate().filter_map(|(variable, value)| Some((variable, (*value)?))),
        )
    }

    /// The system with the constants of a trap space put into its rules.
    ///
    /// Sets computed in it are right inside that space, and mean nothing outside.
    pub(crate) fn inside(&self, bdd: &mut Manager, space: &Bdd) -> Outcome<Self> {
        if *space == Bdd::constant(true) {
            return Ok(self.clone());
        }
        let mut inner = self.with_moves(Move::all_inside(bdd, &self.moves, space)?);
        inner.states = bdd.cofactor(&self.states, space)?;
        match &self.semantics {
            Semantics::Asynchronous => {}
            Semantics::Synchronous(_) => inner.synchronise(bdd)?,
            Semantics::Classes(classes) => {
                inner.semantics =
                    Semantics::Classes(classes.inside(bdd, self.width, space)?.into());
            }
            Semantics::Idling(idle) => {
                inner.semantics = Semantics::Idling(bdd.cofactor(idle, space)?)
            }
        }
        Ok(inner)
    }
}
