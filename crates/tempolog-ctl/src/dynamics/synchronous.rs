//! The relation between a state and its one successor, when all nodes move at once.

use super::{Direction, Move};
use crate::bdd::{Bdd, Manager, Outcome, Variable};

/// A part of the relation stops growing at this many nodes.
const PART_SIZE: usize = 500;

/// A conjunction, kept in parts so that variables can be quantified early.
///
/// Variable `v + width` is the next value of `v`. One that never moves has no next value.
#[derive(Clone)]
pub(crate) struct Relation {
    parts: Vec<Part>,
    moving: Vec<bool>,
}

#[derive(Clone)]
struct Part {
    constraint: Bdd,
    /// The moving variables that no later part reads.
    last_read: Bdd,
    /// The next values that this part defines.
    defined: Bdd,
}

impl Relation {
    /// Each of `moves` flips a variable of its own.
    pub(super) fn new(bdd: &mut Manager, width: usize, moves: &[Move]) -> Outcome<Self> {
        let mut flips: Vec<_> = moves.iter().map(|each| (each.writes[0], &each.active)).collect();
        flips.sort_by_key(|&(variable, _)| std::cmp::Reverse(bdd.level_of(variable)));
        let mut moving = vec![false; width];
        let mut groups = Vec::<(Bdd, Vec<Variable>)>::new();
        for (variable, active) in flips {
            moving[variable] = true;
            let (now, next) = (bdd.variables([variable])?, bdd.cube([(variable + width, false)])?);
            let same = bdd.xor(&now, &next)?;
            let constraint = bdd.xor(&same, active)?;
            match groups.last_mut().filter(|group| bdd.size(&group.0) < PART_SIZE) {
                Some((joined, defined)) => {
                    *joined = bdd.and(joined, &constraint)?;
                    defined.push(variable + width);
                }
                None => groups.push((constraint, vec![variable + width])),
            }
        }
        let mut last_reader = vec![0; 2 * width];
        for (index, (constraint, _)) in groups.iter().enumerate() {
            bdd.support(constraint).into_iter().for_each(|variable| last_reader[variable] = index);
        }
        let mut last_read = vec![Vec::new(); groups.len()];
        for variable in (0..width).filter(|&variable| moving[variable]) {
            last_read[last_reader[variable]].push(variable);
        }
        let mut parts = Vec::new();
        for ((constraint, defined), last_read) in groups.into_iter().zip(last_read) {
            let (last_read, defined) = (bdd.variables(last_read)?, bdd.variables(defined)?);
            parts.push(Part { constraint, last_read, defined });
        }
        Ok(Self { parts, moving })
    }

    /// The successors or predecessors of `set` in `within`.
    pub(super) fn image(
        &self,
        bdd: &mut Manager,
        direction: Direction,
        set: &Bdd,
        within: &Bdd,
    ) -> Outcome<Bdd> {
        let width = self.moving.len();
        let image = if direction == Direction::Forward {
            let next = self.parts.iter().try_fold(set.clone(), |product, part| {
                bdd.and_exists(&product, &part.constraint, &part.last_read)
            })?;
            bdd.rename(&next, |variable| variable % width)?
        } else {
            let primed = |old| if self.moving.get(old) == Some(&true) { old + width } else { old };
            let next = bdd.rename(set, primed)?;
            // A small bound prunes the product early, and a large one would only multiply it.
            let start = if bdd.size(within) <= 4 * width { bdd.and(&next, within)? } else { next };
            self.parts.iter().try_fold(start, |product, part| {
                bdd.and_exists(&product, &part.constraint, &part.defined)
            })?
        };
        bdd.and(&image, within)
    }
}
