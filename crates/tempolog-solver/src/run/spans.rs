//! The points that lie in each point's window, and the sliding of an operation over them.
//!
//! Delays are compared exactly, so a window of 0.3 on a grid of 0.1 always has four points. Both ends
//! of a span only move forward from one point to the next.

use std::borrow::Cow;
use std::ops::Range;

use tempolog_polyhedra::Number;

use super::bits::Bits;
use crate::compile::node::{Cut, Delays, End};

/// Times that are tested at once, without an early exit, so that the test is vectorised.
const CHUNK: usize = 1024;

/// The span of each of the points `first..=last`.
pub(super) struct Spans {
    pub(super) first: usize,
    pub(super) last: usize,
    len: usize,
    layout: Layout,
}

enum Layout {
    /// Every span starts and ends this many points ahead, as on an even grid.
    Even([usize; 2]),
    /// The starts, and the ends.
    Listed([Vec<usize>; 2]),
}

/// Whether the delay from one time to another is before the cut.
#[inline]
fn is_before(from: f64, to: f64, cut: &Cut) -> bool {
    let limit = cut.number.to_f64();
    let gap = to - from - limit;
    if gap.abs() > 4.0 * f64::EPSILON * (from.abs() + to.abs() + limit.abs()) + f64::MIN_POSITIVE {
        return gap < 0.0;
    }
    let exact = |time| Number::from_f64(time).unwrap_or_default();
    Cut { number: &exact(to) - &exact(from), is_after: true } <= *cut
}

/// The ticks in a unit of time, as many as leave the times and `others` 14 digits, if `others` are then
/// whole. No two decimals so short share a float, so a time that is a whole
/// number of ticks as a float is so exactly.
fn ticks_per_unit(times: &[f64], others: &[f64]) -> Option<f64> {
    let size = [times[0], times[times.len() - 1]]
        .iter()
        .chain(others)
        .fold(0.0, |most, it| it.abs().max(most));
    let scales = std::iter::successors(Some(1.0), |scale| Some(scale * 10.0)).take(23);
    scales.take_while(|scale| size * scale < 1e14).last().filter(|&scale| are_whole(others, scale))
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn are_whole(times: &[f64], scale: f64) -> bool {
    let is_whole = |time: f64| (time * scale).round_ties_even() / scale == time;
    times.chunks(CHUNK).all(|chunk| chunk.iter().fold(true, |whole, &time| whole & is_whole(time)))
}

/// Whether the times are whole ticks with one step between them.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn is_even(times: &[f64]) -> bool {
    let ([first, second, ..], Some(scale)) = (times, ticks_per_unit(times, &[])) else {
        return false;
    };
    let start = (first * scale).round();
    let step = (second * scale).round() - start;
    step > 0.0
        && times.chunks(CHUNK).enumerate().all(|(index, chunk)| {
            let start = start + step * (index * CHUNK) as f64;
            let is_on_grid = |at: i32, time| (start + step * f64::from(at)) / scale == time;
            (0..CHUNK as i32).zip(chunk).fold(true, |even, (at, &time)| even & is_on_grid(at, time))
        })
}

/// For each of `points`, the first one from it on whose delay is not before the cut.
fn passing_each(times: &[f64], points: Range<usize>, cut: &Cut) -> Vec<usize> {
    fn follow(
        times: &[f64],
        points: Range<usize>,
        is_before: impl Fn(f64, f64) -> bool,
    ) -> Vec<usize> {
        let mut found = 0;
        let next = |point: usize| {
            found = found.max(point);
            found +=
                times[found..].iter().take_while(|&&time| is_before(times[point], time)).count();
            found
        };
        points.map(next).collect()
    }
    let limit = cut.number.to_f64();
    let is_short = Number::from_f64(limit).as_ref() == Some(&cut.number);
    // Delays of whole ticks are never near a cut that lies half-way between two.
    match ticks_per_unit(times, &[limit]).filter(|&scale| is_short && are_whole(times, scale)) {
        _ if *cut == Cut::default() => points.collect(),
        Some(scale) => {
            let limit = limit + if cut.is_after { 0.5 } else { -0.5 } / scale;
            follow(times, points, |from, to| to - from < limit)
        }
        None => follow(times, points, |from, to| is_before(from, to, cut)),
    }
}

impl Spans {
    pub(super) fn new(times: &[f64], delays: &Delays, first: usize, last: usize) -> Self {
        let len = times.len();
        let times: Cow<'_, [f64]> = match delays.shift {
            0 => times.into(),
            shift => (0..len).map(|at| times[at.saturating_add(shift).min(len - 1)]).collect(),
        };
        let passing = |point: usize, cut: &Cut| {
            point + times[point..].partition_point(|&time| is_before(times[point], time, cut))
        };
        let ends_at = |point: usize| {
            let start = passing(point, &delays.start);
            [
                start,
                match &delays.end {
                    End::At(cut) => passing(point, cut),
                    End::AtOnce => len.min(start + 1),
                    End::WithTheTrace => len,
                },
            ]
        };
        let [start, end] = ends_at(first);
        let is_grid =
            || is_even(&times[first..len.min(ends_at(last).into_iter().max().unwrap_or(len) + 1)]);
        if first == last || is_grid() {
            return Self { first, last, len, layout: Layout::Even([start - first, end - first]) };
        }
        let starts = passing_each(&times, first..last + 1, &delays.start);
        let ends = match &delays.end {
            End::At(cut) => passing_each(&times, first..last + 1, cut),
            End::AtOnce => starts.iter().map(|start| len.min(start + 1)).collect(),
            End::WithTheTrace => vec![len; starts.len()],
        };
        Self { first, last, len, layout: Layout::Listed([starts, ends]) }
    }

    /// The points in the window of `point`. An empty range may end before it starts.
    #[inline]
    pub(super) fn of(&self, point: usize) -> Range<usize> {
        let [start, end] = match &self.layout {
            Layout::Even(ahead) => ahead.map(|ahead| self.len.min(point + ahead)),
            Layout::Listed([starts, ends]) => {
                [starts[point - self.first], ends[point - self.first]]
            }
        };
        start..end
    }

    /// The last point that any of them reads, and at least `last`.
    pub(super) fn reach(&self) -> usize {
        self.of(self.last).end.saturating_sub(1).max(self.last)
    }

    /// The first point from `from` on whose span `has_passed` something, or else `last + 1`.
    fn first_that(&self, mut from: usize, has_passed: impl Fn(Range<usize>) -> bool) -> usize {
        // The step doubles and then halves, so the cost follows the logarithm of the way.
        let (mut step, mut grows) = (1, true);
        while step > 0 {
            let is_short = from + step - 1 <= self.last && !has_passed(self.of(from + step - 1));
            from += if is_short { step } else { 0 };
            grows &= is_short;
            step = if grows { step * 2 } else { step / 2 };
        }
        from
    }

    /// The points whose spans end after `from` and start by `to`. Unless it is empty, each of those
    /// spans meets `from..=to`.
    pub(super) fn meeting(&self, from: usize, to: usize) -> Range<usize> {
        match self.layout {
            Layout::Even([start, end]) => {
                (from + 1).saturating_sub(end).max(self.first)
                    ..(to + 1).saturating_sub(start).min(self.last + 1)
            }
            Layout::Listed(_) => {
                let first = self.first_that(self.first, |span| span.end > from);
                first..self.first_that(first, |span| span.start > to)
            }
        }
    }

    /// The points whose spans hold a point of `held`.
    pub(super) fn reaching(&self, held: &Bits) -> Bits {
        let (mut found, mut point) = (held.cleared(), self.first);
        while point <= self.last {
            let span = self.of(point);
            if let Some(witness) =
                span.end.checked_sub(1).and_then(|last| held.last_in(span.start, last))
            {
                let next = self.first_that(point + 1, |span| span.start > witness);
                found.insert(point, next - 1);
                point = next;
            } else {
                let Some(next) = held.first_from(span.start.max(span.end)) else { break };
                point = self.first_that(point + 1, |span| span.end > next);
            }
        }
        found
    }

    /// The points that lie in the span of a needed one, and perhaps more.
    pub(super) fn covered_from(&self, needed: &Bits) -> Bits {
        let (mut covered, mut done) = (needed.cleared(), 0);
        let mut cover = |span: Range<usize>| {
            if span.start.max(done) < span.end {
                covered.insert(span.start.max(done), span.end - 1);
                done = span.end;
            }
        };
        if needed.is_sparse() {
            needed.points().map(|point| self.of(point)).for_each(cover);
        } else {
            cover(self.of(self.first).start..self.of(self.last).end);
        }
        covered
    }

    /// Replaces the value at each point by the `join` of those in its span. `values` go from `first`
    /// to [`reach`](Self::reach), and end up going to `last`.
    ///
    /// The join must not mind order or repeats. A span is a suffix of the last block that was
    /// summarised and a prefix of what follows it (van Herk, 1992), so each value is read twice.
    #[inline]
    pub(super) fn slide<T: Copy>(
        &self,
        values: &mut Vec<T>,
        empty: impl Fn(usize) -> T,
        join: impl Fn(T, T) -> T,
    ) {
        let (mut suffixes, mut block, mut read) = (Vec::new(), 0..0, 0);
        let mut prefix = empty(self.first);
        for point in self.first..=self.last {
            let span = self.of(point);
            let (start, end) = (span.start - self.first, span.end - self.first);
            if start >= end {
                values[point - self.first] = empty(point);
                continue;
            }
            if start >= block.end {
                (block, read, prefix) = (start..end, end, values[end - 1]);
                let mut suffix = prefix;
                suffixes.clear();
                suffixes.extend(values[start..end].iter().rev().map(|&value| {
                    suffix = join(value, suffix);
                    suffix
                }));
            }
            while read < end {
                prefix = join(values[read], prefix);
                read += 1;
            }
            values[point - self.first] = join(suffixes[block.end - 1 - start], prefix);
        }
        values.truncate(self.last + 1 - self.first);
    }
}
