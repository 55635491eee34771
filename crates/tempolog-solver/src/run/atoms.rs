//! Constraints on variables.
//!
//! An atom gives a new constraint at each point, and exact pieces are costly. So floats first pick
//! the points that can add something (see `filter`), and only those are turned into pieces, from
//! the exact values. No float ever becomes a bound.

use smallvec::SmallVec;
use tempolog_polyhedra::engine::{Polyhedron, Slab, Solutions};
use tempolog_polyhedra::{Interval, Op};

use super::Run;
use super::bits::Bits;
use super::demand::Demand;
use super::filter::{Candidates, Filter};
use super::scan::Scan;
use super::table::{Row, charge, covered};
use super::values::MOST_COMPUTED;
use crate::Result;
use crate::compile::node::{Atom, Normal};

/// How many times over the rows of a context may cover the trace before a join beats scanning each.
const MOST_PASSES: usize = 16;

impl Run<'_> {
    /// The part of `context` in which all the atoms hold.
    pub(super) fn atoms(
        &self,
        atoms: &[Atom],
        context: Vec<Row>,
        demand: Demand<'_>,
    ) -> Result<Vec<Row>> {
        let Some((first, last)) = demand.needed.ends() else { return Ok(Vec::new()) };
        // The same constraints at every needed point make one row, and need no scan.
        if first == last || atoms.iter().all(|atom| atom.steady) {
            let Some(piece) = self.constrain(&Polyhedron::default(), atoms, first) else {
                return Ok(Vec::new());
            };
            return self.join(context, vec![Row { piece, from: first, to: last }], demand.needed);
        }

        let mut filters = self.filters(atoms, demand.needed);
        // An equality on a form that the context bounds lets few points through, so it leads the
        // search.
        let is_selective = |filter: &Filter<'_>| {
            filter.op == Op::Equal
                && context[0].piece.rough_range(filter.form).iter().all(|end| end.is_finite())
        };
        if let Some(selective) = filters.iter().position(is_selective) {
            filters.swap(0, selective);
            let scanned: usize = context.iter().map(|row| row.to + 1 - row.from).sum();
            if scanned > MOST_PASSES * self.len {
                let needed = covered(&context, demand.needed);
                let everything = vec![Row { piece: Polyhedron::default(), from: first, to: last }];
                return self.join(
                    context,
                    self.atoms(atoms, everything, Demand::exact(&needed))?,
                    &needed,
                );
            }
        }
        let mut rows = Vec::new();
        for row in &context {
            self.scan_row(atoms, &filters, row, demand, &mut rows)?;
        }
        Ok(rows)
    }

    /// The needed points at which an inequality may be looser than at every one since the last
    /// target. There is no answer for an equality, or for an atom without a filter.
    pub(super) fn records(
        &self,
        atom: &Atom,
        row: &Row,
        needed: &Bits,
        targets: &Bits,
    ) -> Option<Bits> {
        let filter = self
            .filters(std::slice::from_ref(atom), needed)
            .pop()
            .filter(|filter| filter.op != Op::Equal)?;
        Some(filter.records(row, needed, targets))
    }

    /// A filter for each atom that can have one: its normal is fixed, and floats can bound its
    /// error.
    fn filters<'a>(&'a self, atoms: &'a [Atom], needed: &'a Bits) -> Vec<Filter<'a>> {
        let filter = |atom: &'a Atom| {
            let Normal::Fixed(form) = &atom.normal else { return None };
            let (column, max_error) = self.values.floats(atom.bound)?;
            Some(Filter {
                form,
                op: atom.op,
                bounds: Scan::new(column, atom.shift, needed, &self.levels[atom.bound]),
                max_error,
            })
        };
        // A filter only spares exact work, and may hold a column of its own.
        atoms.iter().filter_map(filter).take((MOST_COMPUTED / 2 / self.len).max(1)).collect()
    }

    /// Adds to `rows` the parts of one row of the context in which the atoms hold.
    fn scan_row(
        &self,
        atoms: &[Atom],
        filters: &[Filter<'_>],
        row: &Row,
        demand: Demand<'_>,
        rows: &mut Vec<Row>,
    ) -> Result<()> {
        if filters.is_empty() {
            let earlier = |&point: &usize| demand.needed.last_in(row.from, point.checked_sub(1)?);
            let points = std::iter::successors(demand.needed.last_in(row.from, row.to), earlier);
            return self.constrain_each(atoms, row, points, demand, rows);
        }
        // Floats can show that one point's piece includes another's only if they see every atom.
        let last_target =
            demand.carry.filter(|_| filters.len() == atoms.len()).map(|carry| carry.last_target);
        let mut candidates = Candidates::new(filters, row, last_target);
        let reach_same_targets =
            last_target.is_some_and(|last| last <= row.from) && row.from < row.to;
        match reach_same_targets.then(|| candidates.undominated_by_sorting()).flatten() {
            Some(points) => self.constrain_each(atoms, row, points.into_iter(), demand, rows),
            None => self.constrain_each(atoms, row, candidates, demand, rows),
        }
    }

    /// Adds to `rows` the exact piece at each of `points`. They must come from the last to the
    /// first, unless all are carried back to the same targets.
    fn constrain_each(
        &self,
        atoms: &[Atom],
        row: &Row,
        points: impl Iterator<Item = usize>,
        demand: Demand<'_>,
        rows: &mut Vec<Row>,
    ) -> Result<()> {
        let first_row = rows.len();
        for point in points {
            charge(self.budget, rows)?;
            let Some(piece) = self.constrain(&row.piece, atoms, point) else { continue };
            let keeps_whole_row = demand.carry.is_some() && piece == row.piece;
            // A piece equal to the last one needs no row: that one is carried back over it, or is
            // lengthened if no needed point lies between.
            match rows[first_row..].last_mut().filter(|later| later.piece == piece) {
                Some(_) if demand.carry.is_some() => {}
                Some(later) if demand.needed.first_in(point + 1, later.from - 1).is_none() => {
                    later.from = point
                }
                _ => rows.push(Row { piece, from: point, to: point }),
            }
            // No other point can add to the whole of the context's piece.
            if keeps_whole_row {
                break;
            }
        }
        charge(self.budget, rows)
    }

    /// The part of `piece` in which the atoms hold at `point`.
    fn constrain(&self, piece: &Polyhedron, atoms: &[Atom], point: usize) -> Option<Polyhedron> {
        let mut slabs = SmallVec::<[Slab; 4]>::new();
        for atom in atoms {
            let exact = |id| self.values.exact(id, point, atom.shift);
            let interval = Interval::new(atom.op, exact(atom.bound));
            match &atom.normal {
                Normal::Fixed(form) => slabs.push(Slab::new(form.clone(), interval)),
                Normal::Varying(weights) => {
                    match Slab::of_sum(
                        weights.iter().map(|&(variable, id)| (variable, exact(id))),
                        &interval,
                    ) {
                        Solutions::Slab(slab) => slabs.push(slab),
                        Solutions::Everywhere => {}
                        Solutions::Nowhere => return None,
                    }
                }
            }
        }
        piece.and(slabs.into_iter())
    }
}
