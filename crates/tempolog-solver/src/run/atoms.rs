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
use super::filter::{Candidates, Filter, Units};
use super::levels::{Levels, Meaning};
use super::scan::Scan;
use super::table::{Row, charge, covered};
use super::values::most_columns;
use crate::Result;
use crate::compile::mirrored;
use crate::compile::node::{Atom, Bound, Normal};
use crate::compile::terms::Affine;

/// How many times over the rows of a context may cover the trace before a join beats scanning each.
const MOST_PASSES: usize = 16;

/// A conjunction of atoms, ready to give its piece at any needed point.
struct Constraints<'a> {
    atoms: &'a [Atom],
    /// The levels of those that have one, in order.
    levels: Vec<Levels<'a>>,
}

impl Run<'_> {
    /// The part of `context` in which all the atoms hold.
    pub(super) fn atoms(
        &self,
        atoms: &[Atom],
        context: Vec<Row>,
        demand: Demand<'_>,
    ) -> Result<Vec<Row>> {
        let Some((first, last)) = demand.needed.ends() else { return Ok(Vec::new()) };
        let levels = atoms.iter().filter_map(|atom| match &atom.bound {
            Bound::Level(node) => Some(self.levels(node, atom.op, first, last)),
            Bound::Term(..) => None,
        });
        let constraints = &Constraints { atoms, levels: levels.collect::<Result<_>>()? };
        // The same constraints at every needed point make one row, and need no scan.
        if first == last || atoms.iter().all(|atom| atom.steady) {
            let Some(piece) = self.constrain(&Polyhedron::default(), constraints, first) else {
                return Ok(Vec::new());
            };
            return self.join(context, vec![Row { piece, from: first, to: last }], demand);
        }

        let mut filters = self.filters(constraints, demand.needed);
        // An equality on a form that the context bounds lets few points through, so it leads the
        // search.
        let is_selective = |filter: &Filter<'_>| {
            filter.op == Op::Equal
                && context[0].piece.rough_range(filter.form).iter().all(|end| end.is_finite())
        };
        if let Some(selective) = filters.iter().position(is_selective) {
            filters.swap(0, selective);
        }
        // No equality is looser than another, so each row would be met with every point of its own.
        let scanned = || context.iter().map(|row| row.to + 1 - row.from).sum::<usize>();
        if filters.iter().any(|filter| filter.op == Op::Equal) && scanned() > MOST_PASSES * self.len
        {
            let needed = covered(&context, demand.needed);
            let everything = vec![Row { piece: Polyhedron::default(), from: first, to: last }];
            let own = self.atoms(atoms, everything, Demand::exact(&needed))?;
            return self.join(context, own, Demand { needed: &needed, ..demand });
        }
        let mut rows = Vec::new();
        for row in &context {
            self.scan_row(constraints, &filters, row, demand, &mut rows)?;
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
        let alone = Constraints { atoms: std::slice::from_ref(atom), levels: Vec::new() };
        let filter = self.filters(&alone, needed).pop().filter(|filter| filter.op != Op::Equal)?;
        Some(filter.records(row, needed, targets))
    }

    /// A filter for each atom that can have one: its normal is fixed, and floats can bound its
    /// error.
    fn filters<'a>(
        &'a self,
        constraints: &'a Constraints<'a>,
        needed: &'a Bits,
    ) -> Vec<Filter<'a>> {
        let mut levels = constraints.levels.iter();
        let units_of = |Affine { scale, offset, .. }: &Affine| Units {
            scale: scale.to_f64(),
            offset: offset.to_f64(),
            slack: 0.0,
        };
        let filter = |atom: &'a Atom| {
            let Normal::Fixed(form) = &atom.normal else { return None };
            let ((column, max_error), units, block_ranges) = match &atom.bound {
                Bound::Term(_, affine) => (
                    self.values.floats(affine.base)?,
                    units_of(affine),
                    &self.block_ranges[affine.base],
                ),
                Bound::Level(_) => {
                    let Levels { keys, meaning, block_ranges } = levels.next()?;
                    let units = match meaning {
                        Meaning::Samples { affine, .. } => units_of(affine),
                        Meaning::Ranks { slack, .. } => Units { slack: *slack, ..Units::SAME },
                    };
                    ((keys.into(), 0.0), units, block_ranges)
                }
            };
            let op = if units.scale < 0.0 { mirrored(atom.op) } else { atom.op };
            Some(Filter {
                form,
                op,
                bounds: Scan::new(column, atom.shift, needed, block_ranges),
                units,
                max_error,
            })
        };
        // A filter only spares exact work, and may hold a column of its own.
        constraints.atoms.iter().filter_map(filter).take(most_columns(self.len) / 2).collect()
    }

    /// Adds to `rows` the parts of one row of the context in which the atoms hold.
    fn scan_row(
        &self,
        constraints: &Constraints<'_>,
        filters: &[Filter<'_>],
        row: &Row,
        demand: Demand<'_>,
        rows: &mut Vec<Row>,
    ) -> Result<()> {
        let reach_same_targets =
            demand.carry.is_some_and(|carry| carry.last_target <= row.from) && row.from < row.to;
        if filters.is_empty() {
            let earlier = |&point: &usize| demand.needed.last_in(row.from, point.checked_sub(1)?);
            let points = std::iter::successors(demand.needed.last_in(row.from, row.to), earlier);
            // A hull reads whole columns, so it is for a row that is much of the trace.
            let is_long = MOST_PASSES * MOST_PASSES * (row.to - row.from) >= self.len;
            let ([atom], true) = (constraints.atoms, reach_same_targets && is_long) else {
                return self.constrain_each(constraints, row, points, demand, rows);
            };
            let mut points = points.collect();
            self.keep_bounding(atom, &mut points);
            return self.constrain_each(constraints, row, points.into_iter(), demand, rows);
        }
        // Floats can show that one point's piece includes another's only if they see every atom.
        let last_target = demand
            .carry
            .filter(|_| filters.len() == constraints.atoms.len())
            .map(|carry| carry.last_target);
        let mut candidates = Candidates::new(filters, row, last_target);
        match (reach_same_targets && last_target.is_some())
            .then(|| candidates.undominated_by_sorting())
            .flatten()
        {
            Some(points) => self.constrain_each(constraints, row, points.into_iter(), demand, rows),
            None => self.constrain_each(constraints, row, candidates, demand, rows),
        }
    }

    /// Adds to `rows` the exact piece at each of `points`. They must come from the last to the
    /// first, unless all are carried back to the same targets.
    fn constrain_each(
        &self,
        constraints: &Constraints<'_>,
        row: &Row,
        points: impl Iterator<Item = usize>,
        demand: Demand<'_>,
        rows: &mut Vec<Row>,
    ) -> Result<()> {
        let first_row = rows.len();
        for point in points {
            charge(self.budget, rows)?;
            let Some(piece) = self.constrain(&row.piece, constraints, point) else { continue };
            let keeps_whole_row = demand.carry.is_some() && piece == row.piece;
            // A piece needs no row if the last one includes it and is carried back over it, or is
            // equal to it and can be lengthened, with no needed point between.
            match rows[first_row..].last_mut() {
                Some(later) if demand.carry.is_some() && later.piece.plainly_includes(&piece) => {}
                Some(later)
                    if demand.carry.is_none()
                        && later.piece == piece
                        && demand.needed.first_in(point + 1, later.from - 1).is_none() =>
                {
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
    fn constrain(
        &self,
        piece: &Polyhedron,
        constraints: &Constraints<'_>,
        point: usize,
    ) -> Option<Polyhedron> {
        let (mut slabs, mut levels) = (SmallVec::<[Slab; 4]>::new(), constraints.levels.iter());
        for atom in constraints.atoms {
            let exact = |id| self.values.exact(id, point, atom.shift);
            let solutions = match (&atom.normal, &atom.bound) {
                (Normal::Fixed(form), Bound::Term(bound, _)) => {
                    slabs.push(Slab::new(form.clone(), Interval::new(atom.op, exact(*bound))));
                    continue;
                }
                (Normal::Fixed(form), Bound::Level(_)) => {
                    self.level_at(levels.next()?, form, atom.op, point)
                }
                (Normal::Varying(weights), bound) => {
                    let Bound::Term(bound, _) = bound else { continue };
                    let weights = weights.iter().map(|&(variable, id)| (variable, exact(id)));
                    Slab::of_sum(weights, &Interval::new(atom.op, exact(*bound)))
                }
            };
            match solutions {
                Solutions::Slab(slab) => slabs.push(slab),
                Solutions::Everywhere => {}
                Solutions::Nowhere => return None,
            }
        }
        piece.and(slabs.into_iter())
    }
}
