//! The standard questions about one signal, after Fages and Rizk (2007).

use serde::Serialize;
use tempolog_oscillation::{Series, View};
use tempolog_polyhedra::Number;
use tempolog_simplify::{Method, Simplifier};
use tempolog_trace::{Preparation, Table, Trace};

use super::jitter::jitter;
use super::summary::median;
use super::swings::Swings;
use crate::{Error, Result};

/// The most oscillations whose shared amplitude can be asked for.
const MAX_OSCILLATIONS: usize = 100;

/// How many standard deviations noise alone seldom spans between two real peaks.
const NOISE_SPREAD: f64 = 6.0;

/// Ripples under this share of a signal's range come from its digits, or from an integrator.
const DIGITS: f64 = 2e-5;
/// Noise under this share of a signal's range hardly moves its peaks.
const NEGLIGIBLE: f64 = 0.003;

/// A prepared series and what the filter leaves of it.
pub(super) struct Filtered {
    pub(super) traces: [Trace; 2],
    /// False for a noisy series without a rhythm, whose intervals would be those of its noise.
    is_periodic: bool,
}

/// What one signal does.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Profile {
    /// Its name.
    pub signal: String,
    /// The number of its points.
    pub points: usize,
    /// Its least value.
    pub minimum: f64,
    /// Its greatest value.
    pub maximum: f64,
    /// Its least and greatest value in the last third of its time span.
    pub last_third: [f64; 2],
    /// The number of peaks that the filter leaves.
    pub peaks: usize,
    /// For n = 1, 2, …: the widest band of values that it falls through from n peaks.
    pub amplitudes: Vec<Option<f64>>,
    /// The mean of the last two intervals between peaks, as `period` has it.
    pub period: Option<f64>,
    /// The median of all the intervals between peaks.
    pub median_interval: Option<f64>,
    /// Whether it has no period because it is noisy and shows no rhythm.
    #[serde(skip)]
    pub(super) is_arrhythmic: bool,
}

/// Makes the [`Profile`] of any number of signals.
#[derive(Clone, Debug)]
pub struct Profiler {
    filter: Method,
    pub(super) preparation: Preparation,
    pub(super) oscillations: usize,
}

impl Profiler {
    /// A profiler that counts the peaks left by `filter`, and gives the amplitudes of up to
    /// `oscillations` of them. The extreme values never pass through the filter.
    ///
    /// [`Method::Auto`] keeps the peaks of a clean signal, and applies [`Method::Rhythm`] to a
    /// noisy one. A noisy one without a rhythm gets no period.
    pub fn new(filter: Method, preparation: Preparation, oscillations: usize) -> Result<Self> {
        if oscillations > MAX_OSCILLATIONS {
            return Err(Error::limit(format!(
                "a profile has at most {MAX_OSCILLATIONS} amplitudes"
            )));
        }
        Ok(Self { filter, preparation, oscillations })
    }

    /// The prepared series of this name, and what the filter leaves of it.
    pub fn traces(&self, table: &Table, name: &str) -> Result<[Trace; 2]> {
        Ok(self.filtered(table, name)?.traces)
    }

    pub(super) fn filtered(&self, table: &Table, name: &str) -> Result<Filtered> {
        let trace = table.trace([name], &self.preparation)?;
        let through = |filter, is_periodic| {
            let kept = Simplifier::of_signals(filter, [name]).apply(&trace);
            Filtered { traces: [trace.clone(), kept.unwrap_or_else(|| trace.clone())], is_periodic }
        };
        if self.filter != Method::Auto {
            return Ok(through(self.filter, true));
        }
        // Smoothing hides noise from these estimates sooner than it removes its peaks.
        let unsmoothed = table.trace([name], &self.preparation.clone().smooth(0))?;
        let range = series(&trace)?.view().amplitude();
        let noise = NOISE_SPREAD * noise_deviation(unsmoothed.signals()[0].values());
        let jitter = jitter(&unsmoothed, &unsmoothed, name, f64::NEG_INFINITY);
        let clean = || through(Method::Prominence(noise.min(range / 4.0).max(range / 100.0)), true);
        let cycles =
            || Some(through(Method::Rhythm, true)).filter(|found| found.traces[1].len() > 2);
        let Some(jitter) = jitter.filter(|found| found.usual_size > DIGITS * range) else {
            return Ok(clean());
        };
        // A few sharp turns that coarse samples cannot resolve are no sign that all is noise.
        let is_everywhere = 100 * jitter.count >= trace.len();
        if jitter.size <= NEGLIGIBLE * range {
            // A burst or a drift may make the range so wide that the rhythm is negligible too.
            let peaks = clean();
            let is_lost = is_everywhere && series(&peaks.traces[1])?.view().peaks().len() < 3;
            return Ok(is_lost.then(cycles).flatten().unwrap_or(peaks));
        }
        Ok(cycles().unwrap_or_else(|| {
            // Pulses that come at no steady pace are still peaks, if they stand out.
            let pulses = Method::Prominence(noise.max(2.0 * jitter.size));
            if is_everywhere { through(pulses, false) } else { clean() }
        }))
    }

    /// The profile of the series of this name.
    pub fn profile(&self, table: &Table, name: &str) -> Result<Profile> {
        self.profile_of(name, &self.filtered(table, name)?)
    }

    pub(super) fn profile_of(&self, name: &str, found: &Filtered) -> Result<Profile> {
        let [trace, filtered] = &found.traces;
        let (measured, main) = (series(trace)?, series(filtered)?);
        let (whole, turns, times) = (measured.view(), main.view(), trace.times());
        let late = whole.after((times[0] + 2.0 * times[times.len() - 1]) / 3.0).unwrap_or(whole);
        let mut intervals: Vec<f64> =
            turns.successions(turns).filter_map(|(from, to)| length([from, to])).collect();
        intervals.sort_by(f64::total_cmp);
        let last_two =
            turns.peak_times().last_chunk().and_then(|&[from, _, to]| length([from, to]));
        Ok(Profile {
            signal: name.to_owned(),
            points: trace.len(),
            minimum: whole.min(),
            maximum: whole.max(),
            last_third: [late.min(), late.max()],
            peaks: turns.peaks().len(),
            amplitudes: self.amplitudes(turns, filtered.signals()[0].values()),
            is_arrhythmic: !found.is_periodic,
            period: last_two.map(|both| both / 2.0).filter(|_| found.is_periodic),
            median_interval: median(&intervals).filter(|_| found.is_periodic),
        })
    }

    fn amplitudes(&self, turns: View<'_>, values: &[f64]) -> Vec<Option<f64>> {
        let first = turns.peaks().next().map_or(usize::MAX, |peak| peak.point());
        let troughs = turns.troughs().filter(|&trough| trough > first);
        let falls =
            turns.peaks().zip(troughs).flat_map(|(peak, trough)| [peak.value(), values[trough]]);
        let bands = Swings::new(falls).widest(self.oscillations);
        bands.into_iter().map(|band| length(band?)).collect()
    }
}

/// The difference of two decimals, rounded only once.
fn length([from, to]: [f64; 2]) -> Option<f64> {
    Some((&Number::from_f64(to)? - &Number::from_f64(from)?).to_f64())
}

/// The only signal of a trace.
fn series(trace: &Trace) -> Result<Series<'_>> {
    let signal = &trace.signals()[0];
    Series::new(trace.times(), signal.values())
        .and_then(|series| series.with_slopes(signal.stored_slopes()))
        .map_err(|error| Error::failure(error.to_string()))
}

/// The standard deviation of independent noise on a smooth curve.
///
/// A third difference cancels the curve, and has 20 times the variance of the noise. The median
/// of a normal variable's size is 0.6745 of its deviation.
fn noise_deviation(values: &[f64]) -> f64 {
    let third = |&[a, b, c, d]: &[f64; 4]| (d - a - 3.0 * (c - b)).abs();
    let mut sizes: Vec<f64> = values.array_windows().map(third).collect();
    if sizes.is_empty() {
        return 0.0;
    }
    let middle = sizes.len() / 2;
    *sizes.select_nth_unstable_by(middle, f64::total_cmp).1 / (0.6745 * 20.0_f64.sqrt())
}
