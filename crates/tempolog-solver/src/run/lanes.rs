//! Picking, with floats alone, the points at which constraints can add something to a piece.

use smallvec::SmallVec;
use tempolog_polyhedra::Op;
use tempolog_polyhedra::engine::Form;

use super::bits::{Bits, WORD, span_mask};
use super::scan::Scan;
use super::table::Row;

/// How many of the loosest recent points each new one is compared with.
const MOST_CHAMPIONS: usize = 8;

/// After this many wins in a row, a champion's next challenger is searched for in blocks.
const WINS_BEFORE_LEAP: usize = 6;

type PerLane<T> = SmallVec<[T; 4]>;

/// An atom with a fixed normal, seen through floats.
pub(super) struct Lane<'a> {
    pub(super) form: &'a Form,
    pub(super) op: Op,
    pub(super) bounds: Scan<'a>,
    /// How far a bound may be from the float nearest to its exact value.
    pub(super) slack: f64,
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
    fn looseness(&self, point: usize, [low, high]: [f64; 2]) -> f64 {
        let bound = self.bounds.at(point);
        let (looseness, enough) = if self.is_upper() { (bound, high) } else { (-bound, -low) };
        if looseness - self.slack > enough { f64::INFINITY } else { looseness + 0.0 }
    }

    #[inline]
    fn is_surely_no_looser(&self, own: f64, other: f64) -> bool {
        own + 2.0 * self.slack <= other
    }

    /// Goes forward through the row's points of `care`, starting afresh at each point of `asked`,
    /// and keeps those that may be looser than all before.
    pub(super) fn records(&self, row: &Row, care: &Bits, asked: &Bits) -> Bits {
        let sign = if self.is_upper() { 1.0 } else { -1.0 };
        let (mut records, mut best) = (care.cleared(), f64::NEG_INFINITY);
        for index in row.from / WORD..=row.to / WORD {
            let restarts = asked.word(index);
            let loosest = || sign * self.bounds.range_of_word(index)[usize::from(self.is_upper())];
            if restarts == 0 && self.is_surely_no_looser(loosest(), best) {
                continue;
            }
            let mut points = (care.word(index) | restarts) & span_mask(index, row.from, row.to);
            while points != 0 {
                let point = index * WORD + points.trailing_zeros() as usize;
                points &= points - 1;
                if asked.contains(point) {
                    best = f64::NEG_INFINITY;
                }
                let looseness = sign * self.bounds.at(point);
                if care.contains(point) && !self.is_surely_no_looser(looseness, best) {
                    records.insert(point, point);
                    best = best.max(looseness);
                }
            }
        }
        records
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

/// The points of one row that the lanes let through, from the last to the first.
pub(super) struct Candidates<'a> {
    lanes: &'a [Lane<'a>],
    /// The range of each lane's form on the row's piece.
    ranges: PerLane<[f64; 2]>,
    windows: PerLane<[f64; 2]>,
    /// Whether a point is passed over when a later one is looser in every lane.
    skips_tighter: bool,
    /// The looseness in every lane of some later points, the one that won last at the end.
    champions: Vec<f64>,
    wins: usize,
    points: std::ops::Range<usize>,
}

impl<'a> Candidates<'a> {
    /// There must be a lane. A `horizon` may be given only if the lanes are all the constraints.
    pub(super) fn new(lanes: &'a [Lane<'a>], row: &Row, horizon: Option<usize>) -> Self {
        let ranges: PerLane<_> =
            lanes.iter().map(|lane| row.piece.rough_range(lane.form)).collect();
        let mut windows: PerLane<_> =
            lanes.iter().zip(&ranges).map(|(lane, &range)| lane.window(range)).collect();
        let horizon = horizon.filter(|_| lanes.iter().all(|lane| lane.op != Op::Equal));
        if let ([lane], Some(horizon)) = (lanes, horizon)
            && horizon.max(row.from) < row.to
        {
            let loosest =
                lane.bounds.range(horizon.max(row.from), row.to)[usize::from(lane.is_upper())];
            lane.raise(&mut windows[0], loosest, false);
        }
        let points = row.from..row.to + 1;
        Self {
            lanes,
            ranges,
            windows,
            skips_tighter: horizon.is_some(),
            champions: Vec::new(),
            wins: 0,
            points,
        }
    }

    /// All the points at once and in any order, less those that another makes needless, if the lanes
    /// are of a kind that sorting serves. It is for points of which none is better for being later.
    pub(super) fn sorted(&mut self) -> Option<Vec<usize>> {
        match self.lanes {
            [lane]
                if lane.op == Op::Equal
                    && lane.slack == 0.0
                    && self.ranges[0][0] < self.ranges[0][1] =>
            {
                let mut points: Vec<_> = self.map(|point| (lane.bounds.at(point), point)).collect();
                points.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
                points.dedup_by_key(|point| point.0);
                Some(points.into_iter().map(|point| point.1).collect())
            }
            [first, second] if self.skips_tighter => Some(self.staircase(first, second)),
            _ => None,
        }
    }

    fn staircase(&mut self, first: &Lane<'_>, second: &Lane<'_>) -> Vec<usize> {
        let ranges = [self.ranges[0], self.ranges[1]];
        let corner =
            |point| (first.looseness(point, ranges[0]), second.looseness(point, ranges[1]), point);
        let mut corners: Vec<_> = self.map(corner).collect();
        corners.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(b.1.total_cmp(&a.1)));
        let (mut steps, mut passed, mut highest) = (Vec::new(), 0, f64::NEG_INFINITY);
        for (at, &(across, up, point)) in corners.iter().enumerate() {
            while passed < at && first.is_surely_no_looser(across, corners[passed].0) {
                highest = highest.max(corners[passed].1);
                passed += 1;
            }
            if !second.is_surely_no_looser(up, highest) {
                steps.push(point);
            }
        }
        steps
    }

    /// Passes over the points that are looser than the last winner in no lane.
    fn leap(&mut self) {
        let winner = &self.champions[self.champions.len() - self.lanes.len()..];
        let mut end = self.points.start;
        for ((lane, &looseness), mut window) in
            self.lanes.iter().zip(winner).zip(self.windows.iter().copied())
        {
            if end < self.points.end && looseness < f64::INFINITY {
                lane.raise(&mut window, if lane.is_upper() { looseness } else { -looseness }, true);
                end = lane
                    .bounds
                    .last_within(end, self.points.end - 1, window)
                    .map_or(end, |point| point + 1);
            }
        }
        (self.points.end, self.wins) = (end, 0);
    }

    /// Whether no champion is surely as loose in every lane. If so, the point becomes one.
    #[inline]
    fn challenge(&mut self, point: usize) -> bool {
        let (lanes, width) = (self.lanes, self.lanes.len());
        let known = self.champions.len();
        self.champions.extend(
            lanes.iter().zip(&self.ranges).map(|(lane, &range)| lane.looseness(point, range)),
        );
        let (champions, own) = self.champions.split_at(known);
        let beats = |champion: &[f64]| {
            (0..width).all(|at| lanes[at].is_surely_no_looser(own[at], champion[at]))
        };
        if let Some(winner) = champions.rchunks_exact(width).position(beats) {
            self.champions.truncate(known);
            if winner > 0 {
                self.champions[known - (winner + 1) * width..].rotate_left(width);
                self.wins = 0;
            }
            self.wins += 1;
            return false;
        }
        self.wins = 0;
        if known == MOST_CHAMPIONS * width {
            self.champions.drain(..width);
        }
        true
    }
}

impl Iterator for Candidates<'_> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        while !self.points.is_empty() {
            let point = self.lanes[0].bounds.last_within(
                self.points.start,
                self.points.end - 1,
                self.windows[0],
            )?;
            self.points.end = point;
            let mut others = self.lanes.iter().zip(&self.windows).skip(1);
            if !others
                .all(|(lane, window)| (window[0]..=window[1]).contains(&lane.bounds.at(point)))
            {
                continue;
            }
            if let ([lane], true) = (self.lanes, self.skips_tighter) {
                lane.raise(&mut self.windows[0], lane.bounds.at(point), true);
            } else if self.skips_tighter && !self.challenge(point) {
                if self.wins == WINS_BEFORE_LEAP {
                    self.leap();
                }
                continue;
            }
            return Some(point);
        }
        None
    }
}
