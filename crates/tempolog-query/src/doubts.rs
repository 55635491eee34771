//! Reasons why an answer that is exact on a trace may not be what was meant of the recording.

use tempolog_oscillation::Series;
use tempolog_simplify::Method;
use tempolog_syntax::ltl::{Comparator, FormulaKind, Relation, RelationCall, TermKind};
use tempolog_text::{Diagnostic, Hint, shortest};
use tempolog_trace::Trace;

use crate::Query;
use crate::jitter::jitter;
use crate::series::column;

/// Two times that differ by less than this share of their size differ by rounding alone.
const ROUNDING: f64 = 1e-12;

/// A warning, with its kind. Over many traces, one warning of each kind stands for all.
pub(crate) type Doubt = (Kind, Diagnostic);

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Kind {
    Preparation,
    MissingTime,
    RoundedTime,
    EmptyRange,
    NoisyPeaks,
    WrappedPhase,
    MergedValues,
}

impl Query {
    /// Why the answer on this trace may mislead: a time or a range of times that it lacks, peaks that
    /// look like noise, or a phase that wraps round.
    pub fn doubts(&self, trace: &Trace) -> Vec<Diagnostic> {
        let doubts = self.doubts_on(trace, &self.as_forced(trace), None);
        doubts.into_iter().map(|(_, warning)| warning).collect()
    }

    /// `solved` is what the solver was given of `whole`, and `series` what `[_]` stands for.
    pub(crate) fn doubts_on(
        &self,
        whole: &Trace,
        solved: &Trace,
        series: Option<&str>,
    ) -> Vec<Doubt> {
        let seen = if self.options.simplification.is_filter() { solved } else { whole };
        let noisy = self.relations().find_map(|call| self.noisy_peaks(call, whole, seen, series));
        // Of peaks that are noise, nothing more need be said.
        let wrapped = || self.relations().find_map(|call| wrapped_phase(call, seen));
        let found = [
            (Kind::MissingTime, self.missing_times(whole)),
            (Kind::RoundedTime, self.rounded_time(whole)),
            (Kind::EmptyRange, self.range_without_points(whole.times())),
            (Kind::WrappedPhase, if noisy.is_none() { wrapped() } else { None }),
            (Kind::NoisyPeaks, noisy),
        ];
        found.into_iter().filter_map(|(kind, warning)| Some((kind, warning?))).collect()
    }

    /// A warning if a domain has one piece for several events, so that counting pieces misses some.
    pub(crate) fn merged_values(&self, solved: &Trace, variable: &str) -> Option<Doubt> {
        let is_merged = |call: &&RelationCall| {
            let [only] = &call.arguments[..] else { return false };
            matches!(only.kind(), TermKind::Variable(name) if name == variable)
                && events(call, solved).is_some_and(has_repeats)
        };
        let (things, with_times) = match self.relations().find(is_merged)?.relation {
            Relation::PeakAmplitude => ("amplitudes", format!("[t,{variable}]")),
            _ => ("intervals", format!("[{variable},t1,t2]")),
        };
        let warning = format!(
            "equal {things} are one value of `{variable}`, so the histogram counts them once"
        );
        let help = format!("write `{with_times}`, so that their times keep them apart");
        Some((Kind::MergedValues, Diagnostic::new(warning).with_help(help)))
    }

    fn relations(&self) -> impl Iterator<Item = &RelationCall> {
        self.formula().subformulas().filter_map(|part| match part.kind() {
            FormulaKind::Relation(call) => Some(&**call),
            _ => None,
        })
    }

    fn noisy_peaks(
        &self,
        call: &RelationCall,
        whole: &Trace,
        seen: &Trace,
        series: Option<&str>,
    ) -> Option<Diagnostic> {
        use Relation::{Amplitude, Cross, Max, Min, MinAmpl, Reached};
        let reads_peaks =
            !matches!(call.relation, Min | Max | Amplitude | Reached | MinAmpl | Cross);
        if !reads_peaks || self.options.simplification == Method::Rhythm {
            return None;
        }
        let mut names = call.signals.iter().map(|(name, _)| name);
        let noisy = names.find(|name| jitter(whole, seen, name, start(call)).is_some())?;
        let (name, relation) = (column(noisy, series), call.relation.name());
        let warning =
            format!("the peaks of [{name}] look like noise, and `{relation}` counts each one");
        let hint = Hint::new("{} keeps one peak in each cycle", [("simplification", "rhythm")]);
        Some(Diagnostic::new(warning).with_hint(hint))
    }

    /// A bound on `Time` that a point is on the other side of than its decimals were meant to be.
    fn rounded_time(&self, trace: &Trace) -> Option<Diagnostic> {
        let times = trace.times();
        self.formula().subformulas().find_map(|part| {
            let FormulaKind::Compare(left, comparator, right) = part.kind() else { return None };
            let (bound, time_is_left) = match (left.kind(), right.kind()) {
                (TermKind::Time, TermKind::Number(bound)) => (*bound, true),
                (TermKind::Number(bound), TermKind::Time) => (*bound, false),
                _ => return None,
            };
            let holds = |time: f64| {
                let (a, b) = if time_is_left { (time, bound) } else { (bound, time) };
                match comparator {
                    Comparator::Less => a < b,
                    Comparator::AtMost => a <= b,
                    Comparator::AtLeast => a >= b,
                    Comparator::Greater => a > b,
                    // These are for `missing_times`.
                    Comparator::Equal | Comparator::NotEqual => false,
                }
            };
            let next = times.partition_point(|&time| time < bound);
            if times.get(next) == Some(&bound) {
                return None;
            }
            let mut near = times[next.saturating_sub(1)..].iter().take(2);
            let missed = near.find(|&&time| {
                (time - bound).abs() <= ROUNDING * bound.abs() && holds(time) != holds(bound)
            })?;
            let (missed, bound) = (shortest(*missed), shortest(bound));
            let warning =
                format!("the point at time {missed} is not at {bound}, by rounding alone");
            Some(Diagnostic::new(warning).with_help("move that bound on `Time` between two points"))
        })
    }
}

fn start(call: &RelationCall) -> f64 {
    call.transient.unwrap_or(f64::NEG_INFINITY)
}

fn series<'a>(trace: &'a Trace, name: &str) -> Option<Series<'a>> {
    let signal = trace.signal(name)?;
    Series::new(trace.times(), signal.values()).ok()?.with_slopes(signal.stored_slopes()).ok()
}

/// The delay from each peak of a relation's first signal to the next of its last, or else each left
/// amplitude.
fn events(call: &RelationCall, trace: &Trace) -> Option<Vec<f64>> {
    let (first, last) =
        (series(trace, &call.signals.first()?.0)?, series(trace, &call.signals.last()?.0)?);
    let (from, to) = (first.view().after(start(call))?, last.view().after(start(call))?);
    match call.relation {
        Relation::DistanceSuccPeaks | Relation::Phase => {
            Some(from.successions(to).map(|(from, to)| to - from).collect())
        }
        Relation::PeakAmplitude => {
            Some(from.peaks().filter_map(|peak| peak.left_amplitude()).collect())
        }
        _ => None,
    }
}

/// Whether two are equal as decimals, which their floats may miss by a rounding.
fn has_repeats(mut values: Vec<f64>) -> bool {
    values.sort_by(f64::total_cmp);
    values.array_windows().any(|[a, b]| b - a <= 1e-9 * b.abs())
}

/// A peak that comes just before its partner is taken to come a whole cycle after it.
fn wrapped_phase(call: &RelationCall, trace: &Trace) -> Option<Diagnostic> {
    let (Relation::Phase, [(first, _), _]) = (call.relation, &call.signals[..]) else {
        return None;
    };
    let own = series(trace, first)?;
    let peaks = own.view().after(start(call))?.peak_times();
    let period = (peaks.last()? - peaks.first()?) / (peaks.len() - 1) as f64;
    let mut delays = events(call, trace)?;
    let last_two_differ = delays.last_chunk().is_some_and(|[a, b]| (a - b).abs() > period / 2.0);
    delays.sort_by(f64::total_cmp);
    let (shortest, longest) = (*delays.first()?, *delays.last()?);
    (last_two_differ || shortest < period / 4.0 && longest > 0.75 * period).then(|| {
        let warning = "the delays of `phase` lie on both sides of 0, and those under it count as a whole cycle more";
        let hint = Hint::new("{} gives each signal's phase from all its cycles", ["RhythmJob"]);
        Diagnostic::new(warning).with_hint(hint)
    })
}
