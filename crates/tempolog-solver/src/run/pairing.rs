//! The join of two large tables, which looks only for the pairs that add something.
//!
//! Two staircases meet in every pair of steps, and a frozen value meets every step that lasts over
//! its point. Yet few of those pairs are outside all the others. So a row asks for its most promising
//! partner first, and then only about what that leaves of it.

use tempolog_polyhedra::engine::{Polyhedron, Slab, Visit};

use super::Run;
use super::demand::Demand;
use super::table::{Row, RowIndex, are_regions, charge};
use crate::Result;

/// After a row has started again this often, it pairs with all that are left.
const MOST_RESTARTS: usize = 48;

/// One row's search for its partners.
struct Asker<'a> {
    row: &'a Row,
    /// The part of its piece that no pair holds yet, or more, once that is less than all.
    rest: Option<Polyhedron>,
    /// The partners after which the search started again.
    tried: Vec<usize>,
}

/// What a partner does to the search.
enum Outcome {
    /// Nothing: it goes on.
    Passes,
    /// It is wholly in its pair, so no other row needs it.
    IsUsedUp,
    /// It leaves only this side of the row.
    Leaves(Slab),
    /// It leaves nothing of the row.
    Covers,
}

impl Run<'_> {
    /// Rows whose union is the intersection of the two tables, or has the same shadow if the demand
    /// hides some variables.
    pub(super) fn pairs(
        &self,
        asking: &[Row],
        partners: &[Row],
        demand: Demand<'_>,
    ) -> Result<Vec<Row>> {
        let (mut index, mut joined) = (RowIndex::new(partners, asking), Vec::new());
        for row in asking {
            let mut asker = Asker { row, rest: None, tried: Vec::new() };
            loop {
                let (mut outcome, left) =
                    (Ok(Outcome::Passes), asker.rest.as_ref().unwrap_or(&row.piece));
                if are_regions(partners) {
                    let Some(best) = index.best_across(left, row, demand.hidden, &asker.tried)
                    else {
                        break;
                    };
                    outcome = self.pair(&asker, &partners[best], demand, &mut joined);
                    if matches!(outcome, Ok(Outcome::IsUsedUp)) {
                        index.remove(&partners[best], best);
                        continue;
                    }
                    asker.tried.push(best);
                }
                let mut last = None;
                if matches!(outcome, Ok(Outcome::Passes)) {
                    index.sift_across(left, row, |at| {
                        if asker.tried.contains(&at) {
                            return Visit::Keep;
                        }
                        (outcome, last) =
                            (self.pair(&asker, &partners[at], demand, &mut joined), Some(at));
                        match outcome {
                            Ok(Outcome::Passes) => Visit::Keep,
                            Ok(Outcome::IsUsedUp) => Visit::Remove,
                            _ => Visit::Stop,
                        }
                    });
                }
                let Outcome::Leaves(side) = outcome? else { break };
                let Some(rest) = left.and([side].into_iter()) else { break };
                asker.rest = Some(rest);
                asker.tried.extend(last);
            }
        }
        Ok(joined)
    }

    /// Adds the pair of two rows to `joined`, if it holds anything new.
    fn pair(
        &self,
        asker: &Asker<'_>,
        partner: &Row,
        demand: Demand<'_>,
        joined: &mut Vec<Row>,
    ) -> Result<Outcome> {
        charge(self.budget, joined)?;
        let Asker { row, rest, tried } = asker;
        let Some((from, to)) = row.overlap(partner.from, partner.to, demand.needed) else {
            return Ok(Outcome::Passes);
        };
        if rest.as_ref().is_some_and(|rest| rest.meet(&partner.piece).is_none()) {
            return Ok(Outcome::Passes);
        }
        let Some(mut piece) = row.piece.meet(&partner.piece) else { return Ok(Outcome::Passes) };
        let is_used_up = (from, to) == (partner.from, partner.to) && piece == partner.piece;
        piece.eliminate(demand.hidden, self.budget)?;
        // A shadow says nothing of the hidden variables, so it holds all of the row that lies over it.
        let (lasts, left) = ((from, to) == (row.from, row.to), rest.as_ref().unwrap_or(&row.piece));
        let outcome = if lasts && piece.plainly_includes(left) {
            Outcome::Covers
        } else if is_used_up {
            Outcome::IsUsedUp
        } else {
            let side = (lasts && tried.len() < MOST_RESTARTS).then(|| piece.only_side_within(left));
            side.flatten().map_or(Outcome::Passes, Outcome::Leaves)
        };
        joined.push(Row { piece, from, to });
        Ok(outcome)
    }
}
