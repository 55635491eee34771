//! Constraints on variables. Floats pick the points that can add something, and only those are
//! turned into exact pieces.

use smallvec::SmallVec;
use tempolog_polyhedra::engine::{Form, Polyhedron, Slab};
use tempolog_polyhedra::{Interval, Op};

use super::bits::Bits;
use super::scan::Scan;
use super::table::{Row, covered};
use super::{Demand, Run};
use crate::compile::node::{Atom, Normal};
use crate::error::Result;

/// How many of the loosest recent points a scan compares each new one with.
const MOST_CHAMPIONS: usize = 8;
/// How many times over the rows of a context may cover the trace before a join beats scanning each.
const MOST_PASSES: usize = 16;

type PerLane<T> = SmallVec<[T; 4]>;

/// An atom with a fixed normal, seen through floats.
struct Lane<'a> {
    form: &'a Form,
    op: Op,
    bounds: Scan<'a>,
    slack: f64,
}

impl Lane<'_> {
    fn is_upper(&self) -> bool {
        matches!(self.op, Op::Less | Op::AtMost)
    }

    /// The bounds that may leave something of a piece on which the form has this range.
    fn window(&self, [low, high]: [f64; 2]) -> [f64; 2] {
        match self.op {
            Op::Equal => [low - self.slack, high + self.slack],
            Op::Less | Op::AtMost => [low - self.slack, f64::INFINITY],
            Op::AtLeast | Op::Greater => [f64::NEG_INFINITY, high + self.slack],
        }
    }

    /// How much a half-space leaves: more is looser, and all that leave the whole piece are alike.
    #[inline]
    fn looseness(&self, bound: f64, [low, high]: [f64; 2]) -> f64 {
        let (looseness, enough) = if self.is_upper() { (bound, high) } else { (-bound, -low) };
        if looseness - self.slack > enough { f64::INFINITY } else { looseness }
    }

    /// Keeps in `window` the bounds that may be at least as loose as `bound`, or looser if `beyond`.
    fn raise(&self, window: &mut [f64; 2], bound: f64, beyond: bool) {
        if self.is_upper() {
            window[0] =
                window[0].max(if beyond { bound.next_up() } else { bound } - 2.0 * self.slack);
        } else {
            window[1] =
                window[1].min(if beyond { bound.next_down() } else { bound } + 2.0 * self.slack);
        }
    }
}

/// The loosest points seen so far, each with its looseness in every lane.
#[derive(Default)]
struct Champions(Vec<PerLane<f64>>);

impl Champions {
    /// Whether the point is not surely tighter in every lane than one before. If so, it joins them.
    #[inline]
    fn admit(&mut self, point: PerLane<f64>, lanes: &[Lane<'_>]) -> bool {
        let beats = |champion: &PerLane<f64>| {
            champion
                .iter()
                .zip(&point)
                .zip(lanes)
                .all(|((best, own), lane)| own + 2.0 * lane.slack <= *best)
        };
        if self.0.iter().rev().any(beats) {
            return false;
        }
        self.0.retain(|champion| champion.iter().zip(&point).any(|(best, own)| best > own));
        if self.0.len() == MOST_CHAMPIONS {
            self.0.remove(0);
        }
        self.0.push(point);
        true
    }
}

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

    fn lanes<'a>(&'a self, atoms: &'a [Atom], care: &'a Bits) -> Vec<Lane<'a>> {
        let lane = |atom: &'a Atom| {
            let Normal::Fixed(form) = &atom.normal else { return None };
            let (column, slack) = self.values.floats(atom.bound)?;
            Some(Lane { form, op: atom.op, bounds: Scan::new(column, atom.shift, care), slack })
        };
        atoms.iter().filter_map(lane).collect()
    }

    /// Goes through one row of the context from its end.
    fn scan_row(
        &self,
        atoms: &[Atom],
        lanes: &[Lane<'_>],
        row: &Row,
        demand: Demand<'_>,
        rows: &mut Vec<Row>,
    ) -> Result<()> {
        let ranges: PerLane<_> =
            lanes.iter().map(|lane| row.piece.rough_range(lane.form)).collect();
        let mut windows: PerLane<_> =
            lanes.iter().zip(&ranges).map(|(lane, &range)| lane.window(range)).collect();
        let are_ordered =
            lanes.len() == atoms.len() && lanes.iter().all(|lane| lane.op != Op::Equal);
        let horizon = demand.horizon.filter(|_| are_ordered);
        if let ([lane], Some(horizon)) = (lanes, horizon)
            && horizon.max(row.from) < row.to
        {
            let loosest =
                lane.bounds.range(horizon.max(row.from), row.to)[usize::from(lane.is_upper())];
            lane.raise(&mut windows[0], loosest, false);
        }

        let mut champions = Champions::default();
        let (first_row, mut end) = (rows.len(), row.to + 1);
        while end > row.from {
            let found = match lanes.first() {
                Some(lead) => lead.bounds.last_within(row.from, end - 1, windows[0]),
                None => demand.care.last_in(row.from, end - 1),
            };
            let Some(point) = found else { break };
            end = point;
            let fits = |(lane, window): (&Lane<'_>, &[f64; 2])| {
                (window[0]..=window[1]).contains(&lane.bounds.at(point))
            };
            if !lanes.iter().zip(&windows).skip(1).all(fits) {
                continue;
            }
            match lanes {
                _ if horizon.is_none() => {}
                [lane] => lane.raise(&mut windows[0], lane.bounds.at(point), true),
                _ => {
                    let looseness = lanes
                        .iter()
                        .zip(&ranges)
                        .map(|(lane, &range)| lane.looseness(lane.bounds.at(point), range));
                    if !champions.admit(looseness.collect(), lanes) {
                        continue;
                    }
                }
            }
            self.budget.step(rows.len())?;
            let Some(piece) = self.constrain(&row.piece, atoms, point) else { continue };
            let is_final = demand.horizon.is_some() && piece == row.piece;
            match rows[first_row..].last_mut() {
                Some(later)
                    if later.piece == piece
                        && demand.care.first_in(point + 1, later.from - 1).is_none() =>
                {
                    later.from = point;
                }
                _ => rows.push(Row { piece, from: point, to: point }),
            }
            if is_final {
                break;
            }
        }
        Ok(self.budget.step(rows.len())?)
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
                        Ok(slab) => slabs.push(slab),
                        Err(always) => always.then_some(())?,
                    }
                }
            }
        }
        piece.and(slabs.into_iter())
    }
}
