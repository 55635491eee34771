//! Relations through their dedicated solvers, which are in `tempolog-oscillation`.
//!
//! Those work on a *view*, the signal from some point on, and give tuples of values, each of which
//! becomes a piece. They compute in exact numbers here, so the domain is that of the defining
//! formula.

use tempolog_oscillation::{Crossings, Feature, Peak, Scalar, Series, View};
use tempolog_polyhedra::engine::{Budget, Form, Polyhedron, Slab};
use tempolog_polyhedra::{Interval, Number, Op};
use tempolog_syntax::ltl::Relation;
use tempolog_text::Diagnostic;

use super::Run;
use super::bits::Bits;
use super::table::{Row, charge};
use super::values::signal;
use crate::Result;
use crate::compile::node::{Argument, Call};

/// An exact number, as the dedicated solvers' scalar.
#[derive(Clone, PartialEq, PartialOrd)]
struct Exact(Number);

impl Scalar for Exact {
    fn from_f64(sample: f64) -> Self {
        Self(Number::from_f64(sample).unwrap_or_default())
    }

    fn plus(&self, other: &Self) -> Self {
        Self(&self.0 + &other.0)
    }

    fn minus(&self, other: &Self) -> Self {
        Self(&self.0 - &other.0)
    }

    fn scaled(&self, numerator: i32, denominator: i32) -> Self {
        Self((&self.0 * &numerator.into()).checked_div(&denominator.into()).unwrap_or_default())
    }
}

/// The interval of this value alone.
fn is(value: Exact) -> Interval {
    Interval::new(Op::Equal, value.0)
}

/// The interval of this sample alone.
fn sample(value: f64) -> Interval {
    is(Exact::from_f64(value))
}

fn at_least(value: Exact) -> Interval {
    Interval::new(Op::AtLeast, value.0)
}

/// Collects the pieces of one view, each given as an interval for every argument.
struct Answers<'a> {
    arguments: &'a [Argument],
    pieces: Vec<Polyhedron>,
    budget: &'a Budget,
}

impl Answers<'_> {
    /// Adds a piece for each tuple. An argument that is a variable is bounded by its interval, and
    /// one that is a number must lie in it. Intervals past the last argument are left out.
    fn add<const N: usize>(
        &mut self,
        tuples: impl IntoIterator<Item = [Interval; N]>,
    ) -> Result<()> {
        for tuple in tuples {
            let mut fits = true;
            let slabs =
                self.arguments.iter().zip(tuple).filter_map(
                    |(argument, interval)| match argument {
                        Argument::Variable(variable) => {
                            Some(Slab::new(Form::axis(*variable), interval))
                        }
                        Argument::Number(number) => {
                            fits &= interval.contains(number);
                            None
                        }
                    },
                );
            let piece = Polyhedron::default().within(slabs);
            self.pieces.extend(piece.filter(|_| fits));
            self.budget.step(self.pieces.len())?;
        }
        Ok(())
    }

    /// Adds the whole space if `holds`, for a relation that is just true or false.
    fn add_if(&mut self, holds: bool) -> Result<()> {
        self.add(holds.then_some([]))
    }

    /// The argument at `at`, if it is a number.
    fn number(&self, at: usize) -> Option<&Number> {
        match self.arguments.get(at)? {
            Argument::Number(number) => Some(number),
            Argument::Variable(_) => None,
        }
    }

    /// The first argument, as a number of events.
    fn count(&self) -> usize {
        self.number(0).map_or(0, |count| count.to_f64().ceil() as usize)
    }
}

impl Run<'_> {
    /// The relation's table. It is solved once for each run of points from which it looks the same.
    pub(super) fn relation(&self, call: &Call, needed: &Bits) -> Result<Vec<Row>> {
        let (mut columns, mut series) = (Vec::new(), Vec::new());
        for (name, span) in &call.signals {
            let signal = signal(self.trace, name, *span)?;
            let plain = Series::new(self.trace.times(), signal.values());
            let sloped = plain.and_then(|plain| plain.with_slopes(signal.stored_slopes()));
            series.push(
                sloped
                    .map_err(|error| Diagnostic::new(error.to_string()).at(*span))?
                    .with_scalar::<Exact>(),
            );
            columns.push(signal.values());
        }
        let (own, other) = (&series[0], &series[series.len() - 1]);
        let crossings = (call.relation == Relation::Cross)
            .then(|| Crossings::new(columns[0], columns[columns.len() - 1]));

        let end = self.len - 1;
        let mut rows = Vec::new();
        let mut next = needed.first_from(0);
        while let Some(from) = next {
            let views = [own, other].map(|series| {
                let view = series.view_from(from.saturating_add(call.shift).min(end))?;
                call.transient.map_or(Some(view), |time| view.after(time))
            });
            let [Some(own), Some(other)] = views else { break };
            let mut answers =
                Answers { arguments: &call.arguments, pieces: Vec::new(), budget: self.budget };
            match &crossings {
                Some(crossings) => {
                    answers.add_if(crossings.count_from(own.start()) >= answers.count())?
                }
                None => solve(call, own, other, &mut answers)?,
            }
            let change = match &crossings {
                _ if needed.first_from(from + 1).is_none() => self.len,
                Some(crossings) => crossings.next_change(own.start()),
                None => next_change(call, own).min(next_change(call, other)),
            };
            // `change` is a point of the signal, which is read `shift` points ahead.
            let to = if change > end { end } else { change - call.shift - 1 };
            rows.extend(answers.pieces.into_iter().map(|piece| Row { piece, from, to }));
            charge(self.budget, &rows)?;
            next = needed.first_from(to + 1);
        }
        Ok(rows)
    }
}

/// The first later start from which the relation may have another answer.
fn next_change(call: &Call, view: View<'_, Exact>) -> usize {
    let timed = call.arguments.len() == 2;
    let features: &[Feature] = match call.relation {
        Relation::Max if timed => &[Feature::TimesOfMax],
        Relation::Min if timed => &[Feature::TimesOfMin],
        Relation::Max | Relation::Reached => &[Feature::Max],
        Relation::Min => &[Feature::Min],
        Relation::Amplitude | Relation::MinAmpl => &[Feature::Max, Feature::Min],
        Relation::IncrInterv => &[Feature::Rises],
        _ => &[Feature::Turns],
    };
    features.iter().map(|&feature| view.next_change(feature)).fold(usize::MAX, usize::min)
}

/// Adds the relation's pieces on one view. For a relation of one signal, `other` is the same view
/// as `own`.
fn solve(
    call: &Call,
    own: View<'_, Exact>,
    other: View<'_, Exact>,
    answers: &mut Answers<'_>,
) -> Result<()> {
    use Relation::*;
    let left_amplitude = |peak: &self::Peak| peak.left_amplitude().map(is);
    let is_within = |range: &std::ops::RangeInclusive<Exact>| {
        answers.number(0).is_some_and(|number| range.contains(&Exact(number.clone())))
    };
    match (call.relation, call.arguments.len()) {
        (Max, 1) => answers.add([[sample(own.max())]]),
        (Min, 1) => answers.add([[sample(own.min())]]),
        (Max, 2) => answers.add(own.times_of_max().map(|time| [own.max(), time].map(sample))),
        (Min, 2) => answers.add(own.times_of_min().map(|time| [own.min(), time].map(sample))),
        (Amplitude, 1) => answers.add([[is(own.amplitude())]]),
        (Reached, 1) => answers.add([[Interval::new(Op::AtMost, Exact::from_f64(own.max()).0)]]),
        (MinAmpl, 1) => answers.add([[Interval::new(Op::Less, own.amplitude().0)]]),
        (Peak, 1 | 2) => {
            answers.add(own.peaks().map(|peak| [peak.time(), peak.value()].map(sample)))
        }
        (Peak, 3) => answers.add(own.peaks().filter_map(|peak| {
            Some([sample(peak.time()), sample(peak.value()), left_amplitude(&peak)?])
        })),
        (PeakAmplitude, 1) => {
            answers.add(own.peaks().filter_map(|peak| Some([left_amplitude(&peak)?])))
        }
        (PeakAmplitude, 2) => answers.add(
            own.peaks().filter_map(|peak| Some([sample(peak.time()), left_amplitude(&peak)?])),
        ),
        (IncrInterv, 2) => {
            answers.add(own.rising_intervals().map(|(start, end)| [start, end].map(sample)))
        }
        (DistancePeaks, 1) if call.signals.len() == 1 => {
            answers.add(own.distances().map(|d| [is(d)]))
        }
        (DistancePeaks, 1) => answers.add(own.distances_to(other).map(|d| [is(d)])),
        (DistanceSuccPeaks, 1) => answers.add(own.delays(other).into_iter().map(|d| [is(d)])),
        (DistanceSuccPeaks, 3) => answers.add(own.successions(other).map(|times| {
            let [from, to] = <[f64; 2]>::from(times).map(Exact::from_f64);
            [to.minus(&from), from, to].map(is)
        })),
        (DetailedSuccPeaks, 7) => {
            answers.add(own.peaks().zip(own.peaks().skip(1)).filter_map(|(first, second)| {
                let [t1, t2, m1, m2] =
                    [first.time(), second.time(), first.value(), second.value()].map(sample);
                let [dp, da1, da2] = first.step_to(&second)?.map(is);
                Some([t1, t2, m1, m2, dp, da1, da2])
            }))
        }
        (MaxDiffDistancePeaks, 1) => answers.add(own.jitter().map(|d| [at_least(d)])),
        (MaxDiffAmplPeaks, 1) => answers.add(own.amplitude_spread().map(|d| [at_least(d)])),
        (MaxDiffAmplSuccPeaks, 1) => answers.add(own.amplitude_step().map(|d| [at_least(d)])),
        (Period, 1) => answers.add(own.period().map(|period| [is(period)])),
        (Period, 3) => answers.add(own.period().and_then(|period| {
            Some([is(period), at_least(own.jitter()?), at_least(own.amplitude_spread()?)])
        })),
        (Phase, 1) => answers.add(own.phase(other).map(|phase| [is(phase)])),
        (PeriodErrors, 4) => answers.add(own.period_errors().map(|found| {
            [found.period, found.uneven_spacing, found.uneven_amplitude, found.small_amplitude]
                .map(is)
        })),
        (Oscil, 1 | 2) => {
            let least = answers.number(1).map_or(f64::NEG_INFINITY, Number::to_f64);
            answers.add_if(own.height_of(answers.count()).is_some_and(|height| height >= least))
        }
        (HasPeriod, 1) => answers.add_if(own.settled_periods().iter().any(is_within)),
        (PhaseShift, 1) => answers.add_if(own.settled_shifts(other).iter().any(is_within)),
        _ => Err(Diagnostic::new(format!(
            "`{}` does not take these arguments",
            call.relation.name()
        ))
        .at(call.signals[0].1)),
    }
}
