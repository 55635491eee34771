//! Times from peak to peak.

use std::cmp::Ordering;

use crate::grid::Grid;
use crate::scalar::difference;
use crate::{Scalar, View};

/// The widest set of differences kept as bits: 32 MB.
const MOST_BITS: i64 = 1 << 28;

impl<'a, N: Scalar> View<'a, N> {
    /// The time of each peak with that of the first peak of `other` strictly after it.
    ///
    /// With the view itself as `other`, these are the successive peaks.
    pub fn successions(self, other: Self) -> impl Iterator<Item = (f64, f64)> + Clone + 'a {
        let mut later = other.peak_times();
        self.peak_times().iter().map_while(move |&time| {
            while *later.first()? <= time {
                later = &later[1..];
            }
            Some((time, later[0]))
        })
    }

    /// The distinct lengths of the [successions](Self::successions), in increasing order.
    pub fn delays(self, other: Self) -> Vec<N> {
        let grid = self.time_grid(other);
        // A rhythm repeats a few lengths, which a small table of the latest keeps out of the list.
        let (mut ticks, mut latest) = (Vec::new(), [0; 64]);
        let is_on_grid = self.successions(other).all(|(from, to)| {
            let Some(length) = grid.ticks(to).zip(grid.ticks(from)).map(|(to, from)| to - from)
            else {
                return false;
            };
            let slot = (length as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 58;
            if std::mem::replace(&mut latest[slot as usize], length) != length {
                ticks.push(length);
            }
            true
        });
        if is_on_grid {
            ticks.sort_unstable();
            ticks.dedup();
            return ticks.into_iter().map(|ticks| N::from_f64(grid.sample(ticks))).collect();
        }
        let mut delays: Vec<N> =
            self.successions(other).map(|(from, to)| difference(to, from)).collect();
        delays.sort_unstable_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        delays.dedup();
        delays
    }

    /// Any peak time less any earlier one. See [`distances_to`](Self::distances_to).
    pub fn distances(self) -> impl Iterator<Item = N> + 'a {
        let zero = N::from_f64(0.0);
        self.distances_to(self).filter(move |distance| *distance > zero)
    }

    /// Any peak time of `other` less any peak time of this view, in no set order.
    ///
    /// On regularly sampled series each distance comes once. Otherwise one comes for each pair.
    pub fn distances_to(self, other: Self) -> impl Iterator<Item = N> + 'a {
        let (from, to) = (self.peak_times(), other.peak_times());
        let distinct = distinct_differences(from, to, self.time_grid(other));
        let unpaired = if distinct.is_some() { &[] } else { from };
        let pairs =
            unpaired.iter().flat_map(move |&from| to.iter().map(move |&to| difference(to, from)));
        distinct.into_iter().flatten().map(N::from_f64).chain(pairs)
    }

    /// The times of the peaks, in order.
    pub fn peak_times(self) -> &'a [f64] {
        &self.series.peak_time_list()[self.ranks()]
    }

    fn time_grid(self, other: Self) -> Grid {
        let ends = [self, other].map(|view| [view.peak_times().first(), view.peak_times().last()]);
        Grid::reaching(ends.iter().flatten().flatten().fold(0.0, |most, time| time.abs().max(most)))
    }
}

/// The distinct differences of two increasing lists, if marking them as bits beats trying each pair.
fn distinct_differences(from: &[f64], to: &[f64], grid: Grid) -> Option<Vec<f64>> {
    let in_ticks = |times: &[f64]| -> Option<Vec<i64>> {
        let ticks: Vec<i64> = times.iter().map(|&time| grid.ticks(time)).collect::<Option<_>>()?;
        ticks.is_sorted().then_some(ticks)
    };
    let (from, to) = (in_ticks(from)?, in_ticks(to)?);
    let (&latest, &earliest) = (from.last()?, to.first()?);
    let shifts = || from.iter().map(|from| latest - from);
    let places = || to.iter().map(|to| to - earliest);
    let unit = shifts().chain(places()).fold(0, gcd).max(1);
    let width = (shifts().max()? + places().max()?) / unit + 1;
    // A word is marked some fifty times faster than a pair is subtracted and kept.
    if width > MOST_BITS || width / 64 > 50 * to.len() as i64 {
        return None;
    }
    let mut pattern = vec![0u64; (places().max()? / unit / 64 + 1) as usize];
    for place in places().map(|place| (place / unit) as usize) {
        pattern[place / 64] |= 1 << (place % 64);
    }
    let mut marked = vec![0u64; (width / 64 + 2) as usize];
    for shift in shifts() {
        mark_shifted(&mut marked, &pattern, (shift / unit) as usize);
    }
    let found = (0..width).filter(|&bit| marked[bit as usize / 64] >> (bit % 64) & 1 == 1);
    Some(found.map(|bit| grid.sample(earliest - latest + bit * unit)).collect())
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn mark_shifted(marked: &mut [u64], pattern: &[u64], shift: usize) {
    let (marked, bits) = (&mut marked[shift / 64..], shift % 64);
    for (target, word) in marked.iter_mut().zip(pattern) {
        *target |= word << bits;
    }
    if bits > 0 {
        for (target, word) in marked[1..].iter_mut().zip(pattern) {
            *target |= word >> (64 - bits);
        }
    }
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
