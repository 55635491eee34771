//! Constraints on variables. Floats pick the points that can add something, and only those are
//! turned into exact pieces.

use smallvec::SmallVec;
use tempolog_polyhedra::engine::{Polyhedron, Slab, Solutions};
use tempolog_polyhedra::{Interval, Op};

use super::bits::Bits;
use super::lanes::{Candidates, Lane};
use super::scan::Scan;
use super::table::{Row, covered, spend};
use super::values::MOST_COMPUTED;
use super::{Demand, Run};
use crate::Result;
use crate::compile::node::{Atom, Normal};

/// How many times over the rows of a context may cover the trace before a join beats scanning each.
const MOST_PASSES: usize = 16;

impl Run<'_> {
    pub(super) fn atoms(
        &self,
        atoms: &[Atom],
        context: Vec<Row>,
        demand: Demand<'_>,
    ) -> Result<Vec<Row>> {
        let Some((first, last)) = demand.care.ends() else { return Ok(Vec::new()) };
        if first == last || atoms.iter().all(|atom| atom.steady) {
            let Some(piece) = self.constrain(&Polyhedron::default(), atoms, first) else {
                return Ok(Vec::new());
            };
            return self.join(context, vec![Row { piece, from: first, to: last }], demand.care);
        }

        let mut lanes = self.lanes(atoms, demand.care);
        let pins = |lane: &Lane<'_>| {
            lane.op == Op::Equal
                && context[0].piece.rough_range(lane.form).iter().all(|end| end.is_finite())
        };
        if let Some(pinned) = lanes.iter().position(pins) {
            lanes.swap(0, pinned);
            let scanned: usize = context.iter().map(|row| row.to + 1 - row.from).sum();
            if scanned > MOST_PASSES * self.len {
                let care = covered(&context, demand.care);
                let everything = vec![Row { piece: Polyhedron::default(), from: first, to: last }];
                return self.join(
                    context,
                    self.atoms(atoms, everything, Demand::each(&care))?,
                    &care,
                );
            }
        }
        let mut rows = Vec::new();
        for row in &context {
            self.scan_row(atoms, &lanes, row, demand, &mut rows)?;
        }
        Ok(rows)
    }

    /// The points of `care` at which a half-space may be looser than at all since the last of `asked`.
    pub(super) fn records(
        &self,
        atom: &Atom,
        row: &Row,
        care: &Bits,
        asked: &Bits,
    ) -> Option<Bits> {
        let lane = self
            .lanes(std::slice::from_ref(atom), care)
            .pop()
            .filter(|lane| lane.op != Op::Equal)?;
        Some(lane.records(row, care, asked))
    }

    fn lanes<'a>(&'a self, atoms: &'a [Atom], care: &'a Bits) -> Vec<Lane<'a>> {
        let lane = |atom: &'a Atom| {
            let Normal::Fixed(form) = &atom.normal else { return None };
            let (column, slack) = self.values.floats(atom.bound)?;
            Some(Lane {
                form,
                op: atom.op,
                bounds: Scan::new(column, atom.shift, care, &self.levels[atom.bound]),
                slack,
            })
        };
        // A lane only spares exact work, and may hold a column of its own.
        atoms.iter().filter_map(lane).take((MOST_COMPUTED / 2 / self.len).max(1)).collect()
    }

    fn scan_row(
        &self,
        atoms: &[Atom],
        lanes: &[Lane<'_>],
        row: &Row,
        demand: Demand<'_>,
        rows: &mut Vec<Row>,
    ) -> Result<()> {
        if lanes.is_empty() {
            let earlier = |&point: &usize| demand.care.last_in(row.from, point.checked_sub(1)?);
            let points = std::iter::successors(demand.care.last_in(row.from, row.to), earlier);
            return self.constrain_each(atoms, row, points, demand, rows);
        }
        let horizon =
            demand.horizon.filter(|_| lanes.len() == atoms.len()).map(|horizon| horizon.last);
        let mut candidates = Candidates::new(lanes, row, horizon);
        let are_alike = horizon.is_some_and(|horizon| horizon <= row.from) && row.from < row.to;
        match are_alike.then(|| candidates.sorted()).flatten() {
            Some(points) => self.constrain_each(atoms, row, points.into_iter(), demand, rows),
            None => self.constrain_each(atoms, row, candidates, demand, rows),
        }
    }

    /// Adds a row for each of `points`. Without a horizon, they must come from the last to the first.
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
            spend(self.budget, rows)?;
            let Some(piece) = self.constrain(&row.piece, atoms, point) else { continue };
            let is_final = demand.horizon.is_some() && piece == row.piece;
            match rows[first_row..].last_mut().filter(|later| later.piece == piece) {
                Some(_) if demand.horizon.is_some() => {}
                Some(later) if demand.care.first_in(point + 1, later.from - 1).is_none() => {
                    later.from = point
                }
                _ => rows.push(Row { piece, from: point, to: point }),
            }
            if is_final {
                break;
            }
        }
        spend(self.budget, rows)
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
