//! Floating-point filters: picking, with floats alone, the points at which atoms can add something
//! to a piece.
//!
//! A point is passed over for one of two reasons:
//!
//! - its constraint misses the piece; or
//! - the pieces will be carried back (see `Carry`) and the point is *dominated*: another, which
//!   gets to the same targets, is at least as loose in every atom.
//!
//! A filter errs on one side only. It may keep a useless point, and drops one only if the reason
//! holds whatever the rounding errors are.

use smallvec::SmallVec;
use tempolog_polyhedra::Op;
use tempolog_polyhedra::engine::{Form, Polyhedron};

use super::bits::{Bits, WORD, span_mask};
use super::scan::Scan;
use super::table::Row;
use crate::compile::node::is_upper;

/// How many of the points kept so far each new one is compared with.
const MOST_DOMINATORS: usize = 8;

/// Once one point has dominated this many in a row, whole blocks of the trace are tested against
/// it.
const STREAK_BEFORE_SKIP: usize = 6;

type PerFilter<T> = SmallVec<[T; 4]>;

/// An atom as `(form - offset) / scale op bound`, with a float for that bound at each point. So the
/// bounds of `x <= 1 - [A]` are the samples of `A`, and compare exactly.
pub(super) struct Filter<'a> {
    pub(super) form: &'a Form,
    pub(super) op: Op,
    pub(super) bounds: Scan<'a>,
    pub(super) units: Units,
    /// How far a bound may be from the float nearest to its exact value, beyond the slack of the
    /// units. If it is 0, the floats are in the order of the exact values, and tie where those do.
    pub(super) max_error: f64,
}

/// How the values of a form turn into those of a filter's bounds.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Units {
    pub(super) scale: f64,
    pub(super) offset: f64,
    /// How far a bound may be from its exact value, though it is in the right order.
    pub(super) slack: f64,
}

impl Units {
    pub(super) const SAME: Self = Self { scale: 1.0, offset: 0.0, slack: 0.0 };
}

impl Filter<'_> {
    /// Whether a greater bound is looser.
    fn is_upper(&self) -> bool {
        is_upper(self.op)
    }

    /// A range that holds the form's values on `piece`, in the units of the bounds.
    #[inline]
    fn range_on(&self, piece: &Polyhedron) -> [f64; 2] {
        let (range, Units { scale, offset, slack }) = (piece.rough_range(self.form), self.units);
        if self.units == Units::SAME {
            return range;
        }
        let widened = |end: f64, outwards: f64| {
            let error = 4.0 * f64::EPSILON * (end.abs() + offset.abs()) + f64::MIN_POSITIVE;
            let moved = (end - offset) / scale
                + outwards * (error / scale.abs() + slack + f64::MIN_POSITIVE);
            if moved.is_nan() { outwards * f64::INFINITY } else { moved }
        };
        let [low, high] = if scale < 0.0 { [range[1], range[0]] } else { range };
        [widened(low, -1.0), widened(high, 1.0)]
    }

    /// The *window* for a piece on which the form has this range: the closed range of the bounds
    /// that may leave something of the piece.
    fn window(&self, [low, high]: [f64; 2]) -> [f64; 2] {
        match self.op {
            Op::Equal => [low - self.max_error, high + self.max_error],
            // A level that is infinite on the tight side is false.
            Op::Less | Op::AtMost => [(low - self.max_error).max(f64::MIN), f64::INFINITY],
            Op::AtLeast | Op::Greater => [f64::NEG_INFINITY, (high + self.max_error).min(f64::MAX)],
        }
    }

    /// How much the inequality at `point` leaves of a piece on which the form has this range. More
    /// is looser, and all that surely leave the whole piece are infinite.
    #[inline]
    fn looseness(&self, point: usize, [low, high]: [f64; 2]) -> f64 {
        let bound = self.bounds.at(point);
        let (looseness, enough) = if self.is_upper() { (bound, high) } else { (-bound, -low) };
        // Adding 0 turns -0 into 0, which sorting would tell apart.
        if looseness - self.max_error > enough { f64::INFINITY } else { looseness + 0.0 }
    }

    /// Whether `own <= other` holds for the exact values too. Each may be off by `max_error`.
    #[inline]
    fn is_surely_no_looser(&self, own: f64, other: f64) -> bool {
        own + 2.0 * self.max_error <= other
    }

    /// The *records* among the row's needed points: those that may be looser than all before,
    /// counting afresh from each target.
    pub(super) fn records(&self, row: &Row, needed: &Bits, targets: &Bits) -> Bits {
        let sign = if self.is_upper() { 1.0 } else { -1.0 };
        let (mut records, mut best) = (needed.cleared(), f64::NEG_INFINITY);
        for index in row.from / WORD..=row.to / WORD {
            let restarts = targets.word(index);
            let loosest = || sign * self.bounds.range_of_word(index)[usize::from(self.is_upper())];
            // A word without a target or a new record is passed over whole.
            if restarts == 0 && self.is_surely_no_looser(loosest(), best) {
                continue;
            }
            let mut points = (needed.word(index) | restarts) & span_mask(index, row.from, row.to);
            while points != 0 {
                let point = index * WORD + points.trailing_zeros() as usize;
                points &= points - 1;
                if targets.contains(point) {
                    best = f64::NEG_INFINITY;
                }
                let looseness = sign * self.bounds.at(point);
                if needed.contains(point) && !self.is_surely_no_looser(looseness, best) {
                    records.insert(point, point);
                    best = best.max(looseness);
                }
            }
        }
        records
    }

    /// Keeps in `window` the bounds that may be at least as loose as `bound`, or looser if `beyond`.
    fn narrow_window(&self, window: &mut [f64; 2], bound: f64, beyond: bool) {
        if self.is_upper() {
            window[0] =
                window[0].max(if beyond { bound.next_up() } else { bound } - 2.0 * self.max_error);
        } else {
            window[1] = window[1]
                .min(if beyond { bound.next_down() } else { bound } + 2.0 * self.max_error);
        }
    }
}

/// The needed points of one row that the filters let through, from the last to the first.
pub(super) struct Candidates<'a> {
    filters: &'a [Filter<'a>],
    /// The range of each filter's form on the row's piece.
    ranges: PerFilter<[f64; 2]>,
    /// For each filter, the bounds that are still worth a look. They only narrow.
    windows: PerFilter<[f64; 2]>,
    /// Whether a point is passed over when a later one is looser in every filter.
    skips_dominated: bool,
    /// Some later points that were kept, each as its looseness in every filter. The one that was
    /// last kept or last dominated another is at the end, and is tried first.
    dominators: Vec<f64>,
    /// How many points in a row that one has dominated.
    streak: usize,
    /// The points not yet visited.
    points: std::ops::Range<usize>,
}

impl<'a> Candidates<'a> {
    /// There must be a filter. `last_target` allows skipping dominated points, and may be given
    /// only if the pieces will be carried back and every atom has a filter.
    pub(super) fn new(filters: &'a [Filter<'a>], row: &Row, last_target: Option<usize>) -> Self {
        let ranges: PerFilter<_> =
            filters.iter().map(|filter| filter.range_on(&row.piece)).collect();
        let mut windows: PerFilter<_> =
            filters.iter().zip(&ranges).map(|(filter, &range)| filter.window(range)).collect();
        // No equality is looser than another.
        let last_target =
            last_target.filter(|_| filters.iter().all(|filter| filter.op != Op::Equal));
        // The points from the last target on are carried back to every target, so the loosest of
        // them dominates every tighter point of the row.
        if let ([filter], Some(last_target)) = (filters, last_target)
            && last_target.max(row.from) < row.to
        {
            let loosest = filter.bounds.range(last_target.max(row.from), row.to)
                [usize::from(filter.is_upper())];
            filter.narrow_window(&mut windows[0], loosest, false);
        }
        let points = row.from..row.to + 1;
        Self {
            filters,
            ranges,
            windows,
            skips_dominated: last_target.is_some(),
            dominators: Vec::new(),
            streak: 0,
            points,
        }
    }

    /// All the points at once and in any order, less those that another makes needless.
    ///
    /// It is for points that all get to the same targets, so that none is better for being later.
    /// Sorting serves one equality, whose repeated values go, or two inequalities; else there is no
    /// answer.
    pub(super) fn undominated_by_sorting(&mut self) -> Option<Vec<usize>> {
        match self.filters {
            [filter]
                if filter.op == Op::Equal
                    && filter.max_error == 0.0
                    && self.ranges[0][0] < self.ranges[0][1] =>
            {
                let mut points: Vec<_> =
                    self.map(|point| (filter.bounds.at(point), point)).collect();
                points.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
                points.dedup_by_key(|point| point.0);
                Some(points.into_iter().map(|point| point.1).collect())
            }
            [first, second] if self.skips_dominated => Some(self.pareto_front(first, second)),
            _ => None,
        }
    }

    /// The points that no other surely dominates in both filters. Their pieces form a staircase.
    fn pareto_front(&mut self, first: &Filter<'_>, second: &Filter<'_>) -> Vec<usize> {
        let ranges = [self.ranges[0], self.ranges[1]];
        let corner =
            |point| (first.looseness(point, ranges[0]), second.looseness(point, ranges[1]), point);
        let mut corners: Vec<_> = self.map(corner).collect();
        corners.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(b.1.total_cmp(&a.1)));
        // From the loosest in `first` down, `highest` is the best in `second` among the `passed`
        // corners, which are surely as loose in `first` as this one.
        let (mut front, mut passed, mut highest) = (Vec::new(), 0, f64::NEG_INFINITY);
        for (at, &(across, up, point)) in corners.iter().enumerate() {
            while passed < at && first.is_surely_no_looser(across, corners[passed].0) {
                highest = highest.max(corners[passed].1);
                passed += 1;
            }
            if !second.is_surely_no_looser(up, highest) {
                front.push(point);
            }
        }
        front
    }

    /// Goes back to the latest point that may be looser than the last dominator in some filter.
    fn skip_dominated(&mut self) {
        let dominator = &self.dominators[self.dominators.len() - self.filters.len()..];
        let mut end = self.points.start;
        for ((filter, &looseness), mut window) in
            self.filters.iter().zip(dominator).zip(self.windows.iter().copied())
        {
            if end < self.points.end && looseness < f64::INFINITY {
                filter.narrow_window(
                    &mut window,
                    if filter.is_upper() { looseness } else { -looseness },
                    true,
                );
                end = filter
                    .bounds
                    .last_within(end, self.points.end - 1, window)
                    .map_or(end, |point| point + 1);
            }
        }
        (self.points.end, self.streak) = (end, 0);
    }

    /// Whether none of the dominators is surely as loose in every filter. If so, the point joins
    /// them.
    #[inline]
    fn keep_if_undominated(&mut self, point: usize) -> bool {
        let (filters, width) = (self.filters, self.filters.len());
        let known = self.dominators.len();
        self.dominators.extend(
            filters.iter().zip(&self.ranges).map(|(filter, &range)| filter.looseness(point, range)),
        );
        let (dominators, own) = self.dominators.split_at(known);
        let dominates = |later: &[f64]| {
            (0..width).all(|at| filters[at].is_surely_no_looser(own[at], later[at]))
        };
        if let Some(dominator) = dominators.rchunks_exact(width).position(dominates) {
            self.dominators.truncate(known);
            // Neighbouring points are alike, so this one is likely to dominate the next too.
            if dominator > 0 {
                self.dominators[known - (dominator + 1) * width..].rotate_left(width);
                self.streak = 0;
            }
            self.streak += 1;
            return false;
        }
        self.streak = 0;
        if known == MOST_DOMINATORS * width {
            self.dominators.drain(..width);
        }
        true
    }
}

impl Iterator for Candidates<'_> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        while !self.points.is_empty() {
            // The first filter searches by blocks, and the others check what it finds.
            let point = self.filters[0].bounds.last_within(
                self.points.start,
                self.points.end - 1,
                self.windows[0],
            )?;
            self.points.end = point;
            let mut others = self.filters.iter().zip(&self.windows).skip(1);
            if !others
                .all(|(filter, window)| (window[0]..=window[1]).contains(&filter.bounds.at(point)))
            {
                continue;
            }
            // With one filter, the window itself can shut out all that this point dominates.
            if let ([filter], true) = (self.filters, self.skips_dominated) {
                filter.narrow_window(&mut self.windows[0], filter.bounds.at(point), true);
            } else if self.skips_dominated && !self.keep_if_undominated(point) {
                if self.streak == STREAK_BEFORE_SKIP {
                    self.skip_dominated();
                }
                continue;
            }
            return Some(point);
        }
        None
    }
}
