//! From a table's series to what an analysis takes: a trace, or the values as they were measured.

use std::ops::Range;
use std::sync::Arc;

use tempolog_text::{Diagnostic, Hint, shortest};

use crate::interpolate::fill_gaps;
use crate::read::{Budget, listed, quoted};
use crate::series::{Series, union, within};
use crate::table::Column;
use crate::{Observations, Preparation, Signal, Table, Trace, TraceError};

/// A gap is long if a line replaces more than this many of the series' usual steps.
const LONG_GAP: f64 = 4.5;

/// A series that was asked for, cut to a span.
struct Choice<'a> {
    column: &'a Column,
    series: &'a Series,
    /// Never empty, and with a value at both ends.
    points: Range<usize>,
}

impl Choice<'_> {
    fn times(&self) -> &[f64] {
        &self.series.times()[self.points.clone()]
    }

    fn start(&self) -> f64 {
        self.series.times()[self.points.start]
    }

    fn end(&self) -> f64 {
        self.series.times()[self.points.end - 1]
    }

    /// The value at each of `times`, or NaN. They include all its own from the first to the last.
    fn on(&self, times: &[f64]) -> Arc<Vec<f64>> {
        let own = within(self.series.times(), [times[0], times[times.len() - 1]]);
        if own.len() == times.len() {
            return part(&self.series.values, own);
        }
        let mut known = self.series.known(own).peekable();
        let value = |time: &f64| known.next_if(|at| at.0 == *time).map_or(f64::NAN, |at| at.1);
        Arc::new(times.iter().map(value).collect())
    }

    /// The same with gaps filled, also from the values just outside `times`.
    fn filled_on(&self, times: &[f64]) -> Vec<f64> {
        let all = union([self.times(), times]);
        fill_gaps(&all, &self.on(&all))[within(&all, [times[0], times[times.len() - 1]])].to_vec()
    }

    /// The ends of the longest stretch without a value that has one of `times` in it, if it is long.
    fn long_gap(&self, times: &[f64]) -> Option<[f64; 2]> {
        let known: Vec<f64> = self.series.known(self.points.clone()).map(|at| at.0).collect();
        let is_bridged =
            |&[from, to]: &[f64; 2]| !within(times, [from.next_up(), to.next_down()]).is_empty();
        let length = |[from, to]: &[f64; 2]| to - from;
        let stretches = || known.windows(2).map(|pair| [pair[0], pair[1]]);
        let longest =
            stretches().filter(is_bridged).max_by(|a, b| length(a).total_cmp(&length(b)))?;
        let mut steps: Vec<f64> = self.times().windows(2).map(|pair| pair[1] - pair[0]).collect();
        let middle = (steps.len() - 1) / 2;
        let usual = *steps.select_nth_unstable_by(middle, f64::total_cmp).1;
        (length(&longest) > LONG_GAP * usual).then_some(longest)
    }
}

impl Table {
    /// The named series, from the time when all of them have started until the first of them ends.
    ///
    /// They are cut to the preparation's span before anything else. Replicates give their mean.
    /// Whole series are not copied.
    ///
    /// # Errors
    ///
    /// A name is unknown, a series has a bad cell or nothing in the span, or it lacks a value at one
    /// of the trace's times and the preparation does not interpolate.
    pub fn trace(
        &self,
        names: impl IntoIterator<Item = impl AsRef<str>>,
        preparation: &Preparation,
    ) -> Result<Trace, Diagnostic> {
        let names: Vec<_> = names.into_iter().collect();
        self.trace_as(names.iter().map(|name| (name, name)), preparation)
    }

    /// Like [`trace`](Self::trace), with the series `from` of each pair `(from, to)` named `to`.
    pub fn trace_as(
        &self,
        names: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
        preparation: &Preparation,
    ) -> Result<Trace, Diagnostic> {
        let (from, to): (Vec<_>, Vec<_>) = names.into_iter().unzip();
        let names = to.iter().map(|name| name.as_ref().into());
        let trace =
            self.cut_all(from, preparation).and_then(|all| self.join(&all, names, preparation));
        trace.map_err(|error| error.in_file(self.source()))
    }

    /// Every measured value of one series within the preparation's span.
    ///
    /// Gaps are left out, never filled. If the preparation smooths or detrends, it does so to the
    /// means of the replicates, and each of those keeps its distance from its mean.
    ///
    /// ```
    /// use tempolog_trace::{Preparation, ReadOptions, Table};
    ///
    /// let file = "Time,A\n0,1\n0,3\n4,NA\n8,5\n";
    /// let table = Table::read("a.csv", file.as_bytes(), &ReadOptions::default())?;
    /// let measured = table.observations("A", &Preparation::default())?;
    /// assert_eq!(measured.times(), [0.0, 0.0, 8.0]);
    /// assert_eq!(measured.values(), [1.0, 3.0, 5.0]);
    /// # Ok::<(), tempolog_trace::Diagnostic>(())
    /// ```
    pub fn observations(
        &self,
        name: &str,
        preparation: &Preparation,
    ) -> Result<Observations, Diagnostic> {
        let measured = self.cut(name, preparation).and_then(|one| self.measured(&one, preparation));
        measured.map_err(|error| error.in_file(self.source()))
    }

    /// Warnings about the [`trace`](Self::trace) of these series: that interpolation bridges a gap
    /// of five or more of a series' usual steps, and that a window's unit is taken for that of the
    /// times.
    pub fn doubts(
        &self,
        names: impl IntoIterator<Item = impl AsRef<str>>,
        preparation: &Preparation,
    ) -> Vec<Diagnostic> {
        let gaps = preparation.interpolates().then(|| self.long_gaps(names, preparation).ok());
        let converted = preparation.clone().in_unit(self.time_unit()).unwrap_or_default();
        let unit = converted.assumed_unit().map(|unit| {
            Diagnostic::new(format!(
                "the file gives no unit of time, so it is taken to be `{unit}`"
            ))
            .with_help("name the unit in the header, as in `Time (min)`")
        });
        gaps.flatten().into_iter().flatten().chain(unit).collect()
    }

    fn long_gaps(
        &self,
        names: impl IntoIterator<Item = impl AsRef<str>>,
        preparation: &Preparation,
    ) -> Result<Vec<Diagnostic>, Diagnostic> {
        let choices = self.cut_all(names, preparation)?;
        let times = self.common_times(&choices, preparation)?;
        let doubt = |choice: &Choice<'_>| {
            let [from, to] = choice.long_gap(&times)?.map(shortest);
            let name = quoted(&choice.column.name);
            let doubt = format!(
                "{name} has no value between times {from} and {to}, so a straight line stands for \
                 any peak in that gap"
            );
            let hint = Hint::new("{} or {} keeps to one side of it", ["from", "to"]);
            Some(Diagnostic::new(doubt).with_hint(hint))
        };
        Ok(choices.iter().filter_map(doubt).collect())
    }

    fn cut_all(
        &self,
        names: impl IntoIterator<Item = impl AsRef<str>>,
        preparation: &Preparation,
    ) -> Result<Vec<Choice<'_>>, Diagnostic> {
        names.into_iter().map(|name| self.cut(name.as_ref(), preparation)).collect()
    }

    fn cut(&self, name: &str, preparation: &Preparation) -> Result<Choice<'_>, Diagnostic> {
        let (column, series) = self.series(name)?;
        let points = series.trimmed(preparation.rows(series.times()));
        if points.is_empty() {
            return Err(nothing_within(&quoted(&column.name), series.times(), preparation));
        }
        Ok(Choice { column, series, points })
    }

    fn join(
        &self,
        choices: &[Choice<'_>],
        names: impl Iterator<Item = Arc<str>>,
        preparation: &Preparation,
    ) -> Result<Trace, Diagnostic> {
        let times = self.common_times(choices, preparation)?;
        let mut signals = Vec::with_capacity(choices.len());
        for (choice, name) in choices.iter().zip(names) {
            let mut values = choice.on(&times);
            let may_lack = choice.series.gaps || !Arc::ptr_eq(&values, &choice.series.values);
            if may_lack && let Some(gap) = values.iter().position(|value| value.is_nan()) {
                if !preparation.interpolates() {
                    return Err(self.gap(choice, times[gap], choices));
                }
                values = choice.filled_on(&times).into();
            }
            signals.push(Signal::new(name, times.clone(), values));
        }
        let trace = Trace::assemble(times, signals.into_iter().map(Ok)).map_err(fault)?;
        self.prepared(&trace, preparation)
    }

    fn prepared(&self, trace: &Trace, preparation: &Preparation) -> Result<Trace, Diagnostic> {
        let preparation = preparation.clone().in_unit(self.time_unit())?;
        preparation.check(trace.times())?;
        preparation.apply(trace).map_err(fault)
    }

    fn measured(
        &self,
        choice: &Choice<'_>,
        preparation: &Preparation,
    ) -> Result<Observations, Diagnostic> {
        let (times, means) = choice.series.known(choice.points.clone()).unzip();
        let raw = Trace::new(times, [(&choice.column.name, means)]).map_err(fault)?;
        let prepared = self.prepared(&raw, preparation)?;
        let [before, after] = [&raw, &prepared].map(|trace| trace.signals()[0].values());
        let Some(all) = &choice.series.replicates else {
            return Ok(Observations { times: raw.times().to_vec(), values: after.to_vec() });
        };
        let kept = within(&all.times, [choice.start(), choice.end()]);
        let (times, mut values) = (all.times[kept.clone()].to_vec(), all.values[kept].to_vec());
        let mut point = 0;
        for (&time, value) in times.iter().zip(&mut values) {
            point += usize::from(raw.times()[point] < time);
            *value += after[point] - before[point];
        }
        crate::trace::check_values(&choice.column.name, &times, &values).map_err(fault)?;
        Ok(Observations { times, values })
    }

    /// The times of any of the series, while all of them last. There is at least one.
    fn common_times(
        &self,
        choices: &[Choice<'_>],
        preparation: &Preparation,
    ) -> Result<Arc<Vec<f64>>, Diagnostic> {
        let latest = choices.iter().max_by(|a, b| a.start().total_cmp(&b.start()));
        let earliest = choices.iter().min_by(|a, b| a.end().total_cmp(&b.end()));
        let (Some(latest), Some(earliest)) = (latest, earliest) else {
            let rows = preparation.rows(&self.times);
            if rows.is_empty() {
                return Err(nothing_within("the table", &self.times, preparation));
            }
            return Ok(part(&self.times, rows));
        };
        let span = [latest.start(), earliest.end()];
        if span[0] > span[1] {
            let [start, end] = span.map(shortest);
            let [first, second] = [earliest, latest].map(|choice| quoted(&choice.column.name));
            let cause = format!("{first} ends at time {end}, before {second} starts at {start}");
            return Err(Diagnostic::new(cause));
        }
        let axis = &latest.series.axis;
        if choices.iter().all(|choice| Arc::ptr_eq(&choice.series.axis, axis)) {
            return Ok(part(axis, within(axis, span)));
        }
        let times = union(choices.iter().map(|one| &one.times()[within(one.times(), span)]));
        check_cells(choices.len(), times.len(), self.budget)?;
        Ok(times.into())
    }

    fn gap(&self, choice: &Choice<'_>, time: f64, all: &[Choice<'_>]) -> Diagnostic {
        let (name, when) = (quoted(&choice.column.name), shortest(time));
        let fault = match choice.series.row_at(time) {
            Some(row) => {
                let place = self.places.of(row, choice.column.position);
                place.fault(format!("{name} has a gap at time {when}"))
            }
            None => {
                let others = all.iter().filter(|other| other.series.row_at(time).is_some());
                let others = listed(others.map(|other| quoted(&other.column.name)));
                Diagnostic::new(format!("{name} has no row at time {when}, unlike {others}"))
            }
        };
        fault.with_hint(Hint::new("{} fills gaps linearly", ["interpolate"]))
    }
}

/// Series on different times fill far more cells side by side than they did in their file.
pub(crate) fn check_cells(series: usize, times: usize, budget: Budget) -> Result<(), Diagnostic> {
    let cause = |most| format!("{series} series on all their {times} times make over {most} cells");
    budget.check(series.saturating_mul(times), cause)
}

fn nothing_within(what: &str, times: &[f64], preparation: &Preparation) -> Diagnostic {
    let span = match preparation.span() {
        [from, f64::INFINITY] => format!("from time {} on", shortest(from)),
        [f64::NEG_INFINITY, to] => format!("up to time {}", shortest(to)),
        [from, to] => format!("from time {} to {}", shortest(from), shortest(to)),
    };
    let [start, end] = [times[0], times[times.len() - 1]].map(shortest);
    Diagnostic::new(format!("{what} has no value {span}: it runs from {start} to {end}"))
        .with_hint(Hint::new("{} and {} are in the unit of the file's times", ["from", "to"]))
}

pub(crate) fn fault(error: TraceError) -> Diagnostic {
    Diagnostic::new(error.to_string())
}

fn part(values: &Arc<Vec<f64>>, rows: Range<usize>) -> Arc<Vec<f64>> {
    if rows.len() == values.len() { values.clone() } else { values[rows].to_vec().into() }
}
