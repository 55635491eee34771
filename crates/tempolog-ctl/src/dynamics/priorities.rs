//! Priority classes: a move waits until no move of an earlier rank is possible.

use tempolog_logical::{Priorities, PriorityClass};

use super::synchronous::Relation;
use super::{Direction, Dynamics, Move, Semantics};
use crate::bdd::{Bdd, Manager, Outcome};
use crate::encoding::Encoding;

/// The transitions under classes of which some are synchronous. A state may have several.
#[derive(Clone)]
pub(crate) struct Classes {
    /// The moves that are made one at a time, each where it is its turn.
    alone: Vec<Move>,
    together: Vec<Together>,
    /// The states that have no move, and so repeat.
    resting: Bdd,
}

/// A synchronous class.
#[derive(Clone)]
struct Together {
    /// Its moves, whatever the earlier ranks do.
    moves: Vec<Move>,
    relation: Relation,
    /// The states in which it is its turn and it has a move.
    acting: Bdd,
}

impl Dynamics {
    /// Ranks the moves of a network. If a class is synchronous, the manager has primed variables.
    ///
    /// There is still one move for each variable, which says where any class flips it.
    pub(crate) fn prioritise(
        &mut self,
        bdd: &mut Manager,
        priorities: &Priorities,
        encoding: &Encoding,
    ) -> Outcome<()> {
        let mut guards = vec![Bdd::constant(false); self.width];
        self.moves.iter().for_each(|each| guards[each.writes[0]] = each.guard().clone());
        let mut flipping = vec![Bdd::constant(false); self.width];
        let (mut alone, mut together, mut resting) = (Vec::new(), Vec::new(), Bdd::constant(true));
        let mut earlier = Vec::new();
        for rank in priorities.ranks() {
            resting = bdd.fold(resting, std::mem::take(&mut earlier), Manager::minus)?;
            for class in rank {
                let moves = class_moves(bdd, class, &guards, encoding)?;
                let active: Vec<_> = moves.iter().map(|each| each.active.clone()).collect();
                for each in &moves {
                    let (variable, turn) = (each.writes[0], bdd.and(&each.active, &resting)?);
                    flipping[variable] = bdd.or(&flipping[variable], &turn)?;
                    if !class.is_synchronous() {
                        alone.extend(each.with_guard(bdd, turn)?);
                    }
                }
                if class.is_synchronous() {
                    let still = bdd.fold(resting.clone(), active.clone(), Manager::minus)?;
                    let acting = bdd.minus(&resting, &still)?;
                    together.push(Together::new(bdd, self.width, moves, acting)?);
                }
                earlier.extend(active);
            }
        }
        self.moves.clear();
        for (variable, guard) in flipping.into_iter().enumerate() {
            self.moves.extend(Move::flip(bdd, variable, guard)?);
        }
        if !together.is_empty() {
            let resting = bdd.fold(resting, earlier, Manager::minus)?;
            self.semantics = Semantics::Classes(Classes { alone, together, resting }.into());
        }
        Ok(())
    }
}

/// The moves that belong to `class`, given the guard of each variable's flip.
fn class_moves(
    bdd: &mut Manager,
    class: &PriorityClass,
    guards: &[Bdd],
    encoding: &Encoding,
) -> Outcome<Vec<Move>> {
    let mut moves = Vec::new();
    for &(node, direction) in class.members() {
        for variable in encoding.variables(node) {
            let one_way = direction.rises() != direction.falls();
            let before = bdd.cube(one_way.then_some((variable, direction.falls())))?;
            let guard = bdd.and(&guards[variable], &before)?;
            moves.extend(Move::flip(bdd, variable, guard)?);
        }
    }
    Ok(moves)
}

impl Together {
    fn new(bdd: &mut Manager, width: usize, moves: Vec<Move>, acting: Bdd) -> Outcome<Self> {
        Ok(Self { relation: Relation::new(bdd, width, &moves)?, moves, acting })
    }
}

impl Classes {
    /// The successors or predecessors of `set` in `within`.
    pub(super) fn image(
        &self,
        bdd: &mut Manager,
        direction: Direction,
        set: &Bdd,
        within: &Bdd,
    ) -> Outcome<Bdd> {
        let steps: Vec<_> = self.alone.iter().map(|each| each.step(direction).clone()).collect();
        let both = bdd.and(set, within)?;
        let mut parts = vec![bdd.and(&both, &self.resting)?];
        for Together { relation, acting, .. } in &self.together {
            let (set, within) = match direction {
                Direction::Forward => (bdd.and(set, acting)?, within.clone()),
                Direction::Backward => (set.clone(), bdd.and(within, acting)?),
            };
            parts.push(relation.image(bdd, direction, &set, &within)?);
        }
        let moved = bdd.image(&steps, set, within)?;
        bdd.fold(moved, parts, Manager::or)
    }

    /// As [`Dynamics::inside`].
    pub(super) fn inside(&self, bdd: &mut Manager, width: usize, space: &Bdd) -> Outcome<Self> {
        let mut together = Vec::new();
        for Together { moves, acting, .. } in &self.together {
            let (moves, acting) =
                (Move::all_inside(bdd, moves, space)?, bdd.cofactor(acting, space)?);
            together.push(Together::new(bdd, width, moves, acting)?);
        }
        let alone = Move::all_inside(bdd, &self.alone, space)?;
        Ok(Self { alone, together, resting: bdd.cofactor(&self.resting, space)? })
    }
}
