//! The join of two large tables, which looks only for the pairs that add something.
//!
//! Two staircases meet in every pair of steps, and a frozen value meets every step that lasts over
//! its point. Yet few of those pairs are outside all the others. So a row asks for its most promising
//! partner first, and then only about what that leaves of it.

use tempolog_polyhedra::engine::Visit;

use super::Run;
use super::bits::Bits;
use super::table::{Row, RowIndex, charge};
use crate::Result;

/// After this many partners have each taken a side from a row, it pairs with all that are left.
const MOST_RESTARTS: usize = 24;

impl Run<'_> {
    /// Rows whose union is the intersection of the two tables.
    pub(super) fn pairs(
        &self,
        asking: &[Row],
        partners: &[Row],
        needed: &Bits,
    ) -> Result<Vec<Row>> {
        let (mut index, mut joined) = (RowIndex::new(partners, asking), Vec::new());
        for row in asking {
            // `rest` is the part of the row's piece that no pair holds yet, or more.
            let (mut rest, mut takers) = (None, Vec::new());
            loop {
                let (mut outcome, mut side) = (Ok(()), None);
                let left = rest.as_ref().unwrap_or(&row.piece);
                index.most_across(left, row.from, row.to, |at| {
                    let partner = &partners[at];
                    let Some((from, to)) = row.overlap(partner.from, partner.to, needed) else {
                        return Visit::Keep;
                    };
                    let pair =
                        (!takers.contains(&at)).then(|| row.piece.meet(&partner.piece)).flatten();
                    let adds = |piece: &_| rest.is_none() || left.meet(piece).is_some();
                    let mut next = Visit::Keep;
                    if let Some(piece) = pair.filter(adds) {
                        let lasts = (from, to) == (row.from, row.to);
                        if lasts && piece.plainly_includes(left) {
                            next = Visit::Stop;
                        } else if (from, to) == (partner.from, partner.to) && piece == partner.piece
                        {
                            // No other pair with this partner can be larger.
                            next = Visit::Remove;
                        } else if lasts
                            && takers.len() < MOST_RESTARTS
                            && let Some(only) = piece.only_side_within(left)
                        {
                            (side, next) = (Some(only), Visit::Stop);
                            takers.push(at);
                        }
                        joined.push(Row { piece, from, to });
                    }
                    outcome = charge(self.budget, &joined);
                    if outcome.is_ok() { next } else { Visit::Stop }
                });
                outcome?;
                let Some(smaller) = side.and_then(|side| left.and([side].into_iter())) else {
                    break;
                };
                rest = Some(smaller);
            }
        }
        Ok(joined)
    }
}
