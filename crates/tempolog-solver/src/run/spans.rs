//! The points that lie in each point's window, and the sliding of an operation over them.
//!
//! Delays are compared exactly, so a window of 0.3 on a grid of 0.1 always has four points. Both ends
//! of a span only move forward from one point to the next.

use std::borrow::Cow;
use std::ops::Range;

use tempolog_polyhedra::Number;

use super::bits::Bits;
use crate::compile::node::{Cut, Delays, End};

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
    /// The start and the end of each.
    Listed(Vec<[usize; 2]>),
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

/// Whether the times are decimals of at most 15 digits with one step between them.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn is_even(times: &[f64]) -> bool {
    let [first, second, .., last] = *times else { return false };
    // No two such decimals share a float, so a tick that divides to a time is that time.
    let fits = |scale: &f64| first.abs().max(last.abs()) * scale < 1e15;
    let is_whole =
        |scale: &f64| [first, second].iter().all(|time| (time * scale).round() / scale == *time);
    let mut scales =
        std::iter::successors(Some(1.0), |scale| Some(scale * 10.0)).take(23).take_while(fits);
    let Some(scale) = scales.find(is_whole) else { return false };
    let start = (first * scale).round();
    let step = (second * scale).round() - start;
    step > 0.0
        && times.chunks(1 << 10).enumerate().all(|(index, chunk)| {
            let start = start + step * (index << 10) as f64;
            (0..).zip(chunk).fold(true, |even, (at, &time): (i32, _)| {
                even & ((start + step * f64::from(at)) / scale == time)
            })
        })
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
        let [mut start, mut end] = ends_at(first);
        let is_grid =
            || is_even(&times[first..len.min(ends_at(last).into_iter().max().unwrap_or(len) + 1)]);
        if first == last || is_grid() {
            return Self { first, last, len, layout: Layout::Even([start - first, end - first]) };
        }
        let advanced = |from: usize, point: usize, cut: &Cut| {
            let from = from.max(point);
            from + times[from..]
                .iter()
                .take_while(|&&time| is_before(times[point], time, cut))
                .count()
        };
        let next = |point| {
            start = advanced(start, point, &delays.start);
            end = match &delays.end {
                End::At(cut) => advanced(end, point, cut),
                End::AtOnce => len.min(start + 1),
                End::WithTheTrace => len,
            };
            [start, end]
        };
        Self { first, last, len, layout: Layout::Listed((first..=last).map(next).collect()) }
    }

    /// The points in the window of `point`. An empty range may end before it starts.
    #[inline]
    pub(super) fn of(&self, point: usize) -> Range<usize> {
        let [start, end] = match &self.layout {
            Layout::Even(ahead) => ahead.map(|ahead| self.len.min(point + ahead)),
            Layout::Listed(spans) => spans[point - self.first],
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
