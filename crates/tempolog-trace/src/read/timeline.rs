//! The time column: numbers as they are, dates and clock times as hours from the start.

use std::borrow::Cow;

use tempolog_text::{Diagnostic, Hint, shortest};

use super::budget::reserve;
use super::fault::{Place, quoted};
use super::hours::{RowOrder, hours};
use super::layout::Layout;
use super::moment::{Form, HOUR, Moment};
use super::notes::Notes;
use super::number::{is_missing, is_number};
use super::records::Field;
use super::samples::Names;
use super::stamp::Stamp;
use super::{DateOrder, DecimalMark};

/// The times read so far. Only one of the lists is used.
#[derive(Default)]
pub(super) struct Timeline {
    numbers: Vec<f64>,
    moments: Vec<Moment>,
    first_moment: String,
    pub(super) samples: Option<Names>,
}

impl Timeline {
    /// An empty one, for times that are `stamped` into names of samples or for plain ones.
    pub(super) fn new(stamped: bool) -> Self {
        Self { samples: stamped.then(Names::default), ..Self::default() }
    }

    /// Whether the times so far are plain numbers.
    pub(super) fn takes_numbers(&self) -> bool {
        self.moments.is_empty() && self.samples.is_none()
    }

    /// Adds times to a timeline that [takes numbers](Self::takes_numbers).
    #[inline]
    pub(super) fn extend(
        &mut self,
        times: impl ExactSizeIterator<Item = f64>,
    ) -> Result<(), Diagnostic> {
        reserve(&mut self.numbers, times.len())?;
        // `-0` and `0` are one time.
        self.numbers.extend(times.map(|time| time + 0.0));
        Ok(())
    }

    pub(super) fn push(
        &mut self,
        field: Field<'_>,
        date: Option<Field<'_>>,
        mark: DecimalMark,
    ) -> Result<(), Diagnostic> {
        if let Some(names) = &mut self.samples {
            return names.push(field);
        }
        if let Some(time) = field.number(mark).filter(|_| self.takes_numbers()) {
            return self.extend(std::iter::once(time));
        }
        let text =
            || date.map_or(field.text(), |date| format!("{} {}", date.raw, field.raw).into());
        let moment = Moment::parse(field.raw)
            .and_then(|moment| date.map_or(Some(moment), |date| moment.on(date.raw)));
        let alike = |moment: &Moment| {
            self.numbers.is_empty()
                && self.moments.first().is_none_or(|first| first.has_date() == moment.has_date())
        };
        let moment = moment.filter(alike).ok_or_else(|| self.refusal(field, &text()))?;
        if self.moments.is_empty() {
            self.first_moment = quoted(&text());
        }
        reserve(&mut self.moments, 1)?;
        self.moments.push(moment);
        Ok(())
    }

    /// Whether a row has a time that is written like those so far.
    pub(super) fn is_in(&self, row: &[Field<'_>], layout: &Layout) -> bool {
        let Some(field) = layout.time.and_then(|time| row.get(time)) else { return false };
        if self.samples.is_some() {
            Stamp::parse(field.raw).is_some()
        } else if self.moments.is_empty() {
            is_number(field.raw)
        } else {
            Moment::parse(field.raw).is_some()
        }
    }

    fn refusal(&self, field: Field<'_>, text: &str) -> Diagnostic {
        let at = |cause: &str| field.place.fault(format!("the time {} is {cause}", quoted(text)));
        if is_missing(field.raw) {
            field.place.fault("the row has values but no time")
        } else if !self.numbers.is_empty() {
            at("not a number")
                .with_help("remove the row, or start it with `#`; a file holds one table")
        } else if !self.moments.is_empty() {
            at(&format!("not a valid time of the form of {}", self.first_moment))
        } else {
            at("not a number, a date or a clock time").with_hint(Hint::new(
                "name the time column with {}, pass {} if there is none, or {} if each row is a series",
                ["time_column", "dt", "rows"],
            ))
        }
    }

    pub(super) fn has_moments(&self) -> bool {
        !self.moments.is_empty()
    }

    /// Numbers that are equal and ordered as the times are, well enough to find the series.
    pub(super) fn rough(&self) -> Cow<'_, [f64]> {
        let orders = [DateOrder::DayFirst, DateOrder::MonthFirst, DateOrder::YearFirst];
        if self.moments.is_empty() {
            return self.numbers.as_slice().into();
        }
        let read = |rows| orders.iter().find_map(|&order| hours(&self.moments, order, rows).ok());
        let found = read(RowOrder::ByTime).or_else(|| read(RowOrder::Unknown));
        found.map_or_else(
            || (0..self.moments.len()).map(|row| row as f64).collect(),
            |found| found.0.into(),
        )
    }

    /// The times of the column with this label. `place` locates the time of a row.
    pub(super) fn finish(
        mut self,
        rows: RowOrder<'_>,
        label: &str,
        order: Option<DateOrder>,
        place: impl Fn(usize) -> Place,
        notes: &mut Notes,
    ) -> Result<Vec<f64>, Diagnostic> {
        let lower = label.to_lowercase();
        let Some(&first) = self.moments.first() else {
            if lower.starts_with("date") {
                let label = quoted(label);
                notes.push(format!(
                    "the times under {label} are plain numbers, and keep their unit: days, if they \
                     are a spreadsheet's dates"
                ));
            }
            return Ok(self.numbers);
        };
        let form = match first.form {
            Form::TwoParts if self.has_minutes_first(&lower) => {
                let short = self.moments.iter_mut().filter(|moment| moment.form == Form::TwoParts);
                short.for_each(|moment| moment.clock /= 60);
                " (read as minutes:seconds)"
            }
            Form::TwoParts => " (read as hours:minutes, unless the label says `mm:ss`)",
            _ => "",
        };
        let (times, how) = if order.is_none()
            && self.moments.iter().any(|moment| moment.depends_on_order())
        {
            self.in_the_only_order(rows, &place)?
        } else {
            let (times, midnights) =
                hours(&self.moments, order.unwrap_or(DateOrder::DayFirst), rows)
                    .map_err(|(row, cause)| place(row).fault(cause))?;
            (
                times,
                if midnights > 0 { ", where an earlier clock time is on the next day" } else { "" },
            )
        };
        let start = (0..times.len()).find(|&row| times[row] == 0.0).filter(|&row| row > 0);
        let start = start.map_or(self.first_moment.clone(), |row| format!("at {}", place(row)));
        notes.push(match first.form {
            Form::Duration => format!("times such as {} become hours", self.first_moment),
            _ => format!("times are hours from the start, {start}{form}{how}"),
        });
        Ok(times)
    }

    /// Whether `12:30` is minutes and seconds: the label says so, or `59:30` leads to `1:00:00`.
    fn has_minutes_first(&self, label: &str) -> bool {
        let long = self.moments.iter().position(|moment| moment.form != Form::TwoParts);
        let shows_hours_later = long.is_some_and(|long| {
            let (short, long) = self.moments.split_at(long);
            (HOUR..2 * HOUR).contains(&long[0].clock)
                && short[short.len() - 1].clock >= long[0].clock
                && long.iter().all(|moment| moment.form == Form::Clock)
        });
        shows_hours_later
            || ((label.contains("mm:ss") || label.contains("min")) && !label.contains('h'))
    }

    /// The hours, if the dates allow but one reading, and words that say which.
    fn in_the_only_order(
        &self,
        rows: RowOrder<'_>,
        place: impl Fn(usize) -> Place,
    ) -> Result<(Vec<f64>, &'static str), Diagnostic> {
        let read = |order| hours(&self.moments, order, rows).map(|(times, _)| times);
        let ambiguous = |which: &str, other: &str| {
            let cause = format!(
                "dates such as {} are ambiguous: {which} may come first",
                self.first_moment
            );
            let hint = Hint::new("pass {} or {}", [("date_order", "dmy"), ("date_order", other)]);
            Err(place(0).fault(cause).with_hint(hint))
        };
        let dotted = !self.first_moment.contains(['/', '-']);
        let usual = match (read(DateOrder::DayFirst), read(DateOrder::MonthFirst)) {
            (Ok(days), Ok(months)) if days == months => Ok((days, "")),
            (Ok(_), Ok(_)) if !dotted => {
                return ambiguous("the day or the month", "mdy");
            }
            (Ok(days), _) => Ok((days, ", with the day before the month")),
            (_, Ok(months)) => Ok((months, ", with the month before the day")),
            (Err(days), Err(months)) => Err(days.max(months)),
        };
        // Most dates such as `13/01/24` also exist with the year first, but then days become years.
        let span = |times: &[f64]| times.iter().copied().fold(0.0, f64::max);
        let rivals = |years: Vec<f64>| {
            !usual.as_ref().is_ok_and(|usual| span(&usual.0) <= 10.0 * span(&years))
        };
        if read(DateOrder::YearFirst).is_ok_and(rivals) {
            return ambiguous("the year", "ymd");
        }
        usual.map_err(|(row, cause)| place(row).fault(cause))
    }
}

/// Refuses a time that goes back, down a column or `across` a header.
pub(super) fn check_order(
    times: &[f64],
    across: bool,
    place: impl Fn(usize) -> Place,
) -> Result<(), Diagnostic> {
    let Some(row) = times.windows(2).position(|pair| pair[1] < pair[0]) else { return Ok(()) };
    let [last, time] = [row, row + 1].map(|row| shortest(times[row]));
    let hint = if across {
        "put replicates side by side, or name them as in `4_rep2`".into()
    } else {
        let help = "{} names the columns that tell several series apart, {} names another time, \
                    and {} says that there is none";
        Hint::new(help, ["series_columns", "time_column", "dt"])
    };
    Err(place(row + 1)
        .fault(format!("time must increase, but {time} follows {last}"))
        .with_hint(hint))
}
