//! The mean rhythm of each group of series, and whether the groups differ.

use std::collections::HashMap;
use std::io::{self, Write};

use serde_json::{Map, Value};
use tempolog_rhythm::{Mean, MeanPhase, Rhythm, compare_means, compare_phases};
use tempolog_source::job::{Cell, ResultTable, write_json_line};
use tempolog_text::shortest;

use super::fitted::{Fitted, significant};
use crate::jobs::rows::Rows;

/// What the tests between groups compare, in the order of [`Groups::tests`].
const TESTED: [&str; 3] = ["period", "amplitude", "phase"];

/// The groups, in the order in which their first series come.
pub(super) struct Groups<'a>(pub(super) Vec<Group<'a>>);

pub(super) struct Group<'a> {
    pub(super) name: &'a str,
    /// Each series, with its name.
    pub(super) members: Vec<(&'a str, &'a Fitted)>,
}

impl Group<'_> {
    /// A figure of each rhythmic member. The others have no period or phase to average.
    pub(super) fn each<T>(&self, figure: impl Fn(&Rhythm) -> T) -> Vec<T> {
        let rhythmic = self.members.iter().filter(|(_, fitted)| fitted.is_rhythmic());
        rhythmic.filter_map(|(_, fitted)| fitted.rhythm()).map(figure).collect()
    }

    fn phases(&self) -> Vec<(f64, f64)> {
        self.each(|rhythm| (rhythm.phase(), rhythm.period()))
    }

    fn figures(&self) -> [(&'static str, Option<f64>); 6] {
        let [period, amplitude] =
            [Rhythm::period, Rhythm::amplitude].map(|of| Mean::of(&self.each(of)));
        let phase = MeanPhase::of(&self.phases());
        [
            ("period", period.map(Mean::value)),
            ("period_error", period.and_then(Mean::error)),
            ("amplitude", amplitude.map(Mean::value)),
            ("amplitude_error", amplitude.and_then(Mean::error)),
            ("phase", phase.map(MeanPhase::phase)),
            ("coherence", phase.map(MeanPhase::resultant)),
        ]
    }

    /// The name, how many series it has, and how many of them are in its means.
    fn counts(&self) -> [(&'static str, Cell); 3] {
        let count = self.each(|_| ()).len();
        [("group", self.name.into()), ("total", self.members.len().into()), ("count", count.into())]
    }
}

impl<'a> Groups<'a> {
    /// Where the inputs name no groups, each input is one. Else a series without one stands alone.
    pub(super) fn of(rows: &'a Rows<Fitted>) -> Self {
        let are_named = rows.results().any(|fitted| fitted.group().is_some());
        let is_one_input = rows.0.iter().all(|row| row.source() == rows.0[0].source());
        let (mut groups, mut places) = (Vec::<Group<'a>>::new(), HashMap::new());
        for row in &rows.0 {
            let (Some(series), Ok(fitted)) = (row.series(), row.result()) else { continue };
            let name = match fitted.group() {
                Some(name) => name,
                None if are_named => series,
                None if is_one_input => "all",
                None => row.source(),
            };
            let place = *places.entry(name).or_insert(groups.len());
            if place == groups.len() {
                groups.push(Group { name, members: Vec::new() });
            }
            groups[place].members.push((series, fitted));
        }
        Self(groups)
    }

    /// The p-value that all groups have the same mean, for each of [`TESTED`].
    fn tests(&self) -> [Option<f64>; 3] {
        let compare = |of: fn(&Rhythm) -> f64| {
            compare_means(&self.0.iter().map(|group| group.each(of)).collect::<Vec<_>>())
        };
        let phases: Vec<_> = self.0.iter().map(Group::phases).collect();
        [compare(Rhythm::period), compare(Rhythm::amplitude), compare_phases(&phases)]
    }

    /// Every row repeats the tests, so that the table and the JSON have rows of one kind.
    pub(super) fn table(&self) -> ResultTable {
        let tests: Vec<_> =
            TESTED.iter().map(|name| format!("{name}_p")).zip(self.tests()).collect();
        self.tabulated(&tests, |value| value)
    }

    pub(super) fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let table = self.table();
        let value = |cell: &Cell| match cell {
            Cell::Number(number) => Value::from(*number),
            Cell::Integer(count) => Value::from(*count),
            Cell::Undefined => Value::Null,
            other => other.in_full().into(),
        };
        table.rows().iter().try_for_each(|row| {
            let fields = table.header().iter().cloned().zip(row.iter().map(value));
            write_json_line(out, &fields.collect::<Map<_, _>>())
        })
    }

    pub(super) fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        self.tabulated(&[], |value| significant(value, 4)).write_text(out)?;
        let worded = |(name, p): (&str, Option<f64>)| {
            Some(format!("{name} p = {}", shortest(significant(p?, 2))))
        };
        let tests: Vec<String> = TESTED.into_iter().zip(self.tests()).filter_map(worded).collect();
        if !tests.is_empty() {
            writeln!(out, "\nbetween groups: {}", tests.join(", "))?;
        }
        Ok(())
    }

    fn tabulated(&self, tests: &[(String, Option<f64>)], shown: fn(f64) -> f64) -> ResultTable {
        let fields = |group: &Group<'_>| {
            let tests = tests.iter().map(|(name, p)| (name.as_str(), *p));
            let figures = group.figures().into_iter().chain(tests);
            let figures = figures.map(|(name, value)| (name, Cell::from(value.map(shown))));
            group.counts().into_iter().chain(figures).unzip::<_, _, Vec<_>, Vec<_>>()
        };
        let (header, _) = fields(&Group { name: "", members: Vec::new() });
        let mut table = ResultTable::new(header);
        self.0.iter().for_each(|group| table.push(fields(group).1));
        table
    }
}
