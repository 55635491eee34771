//! A domain with its degrees, as it is printed.

use serde::Serialize;
use serde_json::{Map, Value};
use tempolog::Error;
use tempolog::polyhedra::Domain;
use tempolog::solver::{Degrees, Objective};
use tempolog::text::{Diagnostic, rounded, shortest};
use tempolog::trace::Trace;
use tempolog::traces::{DomainColumns, Query, Stats};

use crate::console::Console;
use crate::outcome::Outcome;
use crate::traces::asking::Row;
use crate::traces::report::{
    FormatArgs, Lines, STATS_HEADER, print_json, stats_cells, stats_sentence,
};

const DEGREES: [&str; 3] = ["violation", "satisfaction", "robustness"];

pub(super) struct Finding {
    pub(super) domain: Domain,
    pub(super) degrees: Option<Degrees>,
    pub(super) stats: Option<Stats>,
    pub(super) why_empty: Option<Diagnostic>,
    /// Kept only to be drawn.
    pub(super) trace: Option<Trace>,
}

pub(super) struct Printer<'a> {
    pub(super) query: &'a Query,
    pub(super) format: &'a FormatArgs,
    pub(super) exact: bool,
    pub(super) stats: bool,
}

#[derive(Serialize)]
struct Fields<'a, D> {
    #[serde(flatten)]
    domain: D,
    #[serde(flatten)]
    degrees: Map<String, Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stats: Option<&'a Stats>,
    #[serde(skip_serializing_if = "Option::is_none")]
    note: Option<&'a str>,
}

impl Printer<'_> {
    pub(super) fn print(
        &self,
        console: &Console,
        rows: &[Row<Finding>],
        many: bool,
    ) -> Outcome<()> {
        let only = rows[0].result.as_ref().ok().filter(|_| !many);
        match (self.format.json, only) {
            (true, _) if self.exact => {
                print_json(console, rows, |found| found.fields(&found.domain))?
            }
            (true, _) => {
                print_json(console, rows, |found| found.fields(found.domain.with_floats()))?
            }
            (false, Some(found)) if !self.format.csv => self.print_one(console, found)?,
            (false, _) => self.print_table(console, rows)?,
        }
        only.iter().flat_map(|found| &found.why_empty).for_each(|why| console.note(why));
        Ok(())
    }

    fn text(&self, domain: &Domain) -> String {
        if self.exact { format!("{domain:#}") } else { format!("{domain:.6}") }
    }

    fn print_one(&self, console: &Console, found: &Finding) -> Outcome<()> {
        console.stream(|out| {
            writeln!(out, "{}", self.text(&found.domain))?;
            if let Some(degrees) = &found.degrees {
                writeln!(out)?;
                for (name, value) in DEGREES.into_iter().zip(values(degrees)) {
                    writeln!(out, "{name:14}{}", rounded(value))?;
                }
                if let Some(nearest) = degrees.nearest() {
                    let goal = |(name, value)| format!("{name} = {}", rounded(value));
                    let goals: Vec<String> = nearest.goals().map(goal).collect();
                    writeln!(out, "{:14}{}", "nearest", goals.join(", "))?;
                }
            }
            found.stats.iter().try_for_each(|stats| writeln!(out, "\n{}", stats_sentence(stats)))
        })
    }

    fn print_table(&self, console: &Console, rows: &[Row<Finding>]) -> Outcome<()> {
        let domains = rows.iter().filter_map(|row| Some(&row.result.as_ref().ok()?.domain));
        let variables = self.query.variables();
        let columns = (self.format.csv && !variables.is_empty())
            .then(|| DomainColumns::new(variables, domains, self.exact));
        let mut header =
            columns.as_ref().map_or_else(|| vec!["domain".to_owned()], DomainColumns::header);
        let width = header.len();
        header.extend(
            DEGREES.map(str::to_owned).into_iter().filter(|_| self.query.objective().is_some()),
        );
        header.extend(STATS_HEADER.map(str::to_owned).into_iter().filter(|_| self.stats));
        let number = if self.format.csv { shortest } else { rounded };
        let lines = |found: &Finding| -> Result<Lines, Error> {
            let mut lines: Vec<Vec<String>> = match &columns {
                Some(_) if found.domain.is_empty() => vec![vec![String::new(); width]],
                Some(columns) => found
                    .domain
                    .pieces()
                    .map(|piece| columns.cells(piece))
                    .collect::<Result<_, _>>()?,
                None => {
                    self.text(&found.domain).lines().map(|piece| vec![piece.to_owned()]).collect()
                }
            };
            for line in &mut lines {
                line.extend(found.degrees.iter().flat_map(values).map(number));
                line.extend(found.stats.iter().flat_map(stats_cells));
            }
            let note = found.domain.is_empty().then(|| match &found.why_empty {
                Some(why) => format!("empty domain: {}", why.message()),
                None => "empty domain".to_owned(),
            });
            Ok((lines, note))
        };
        self.format.print_table(console, rows, ("series", header), lines)
    }
}

impl Finding {
    fn fields<D>(&self, domain: D) -> Fields<'_, D> {
        let mut degrees = Map::new();
        if let Some(measured) = &self.degrees {
            let point = |nearest: &Objective| nearest.goals().collect::<Value>();
            degrees.extend(
                DEGREES.map(str::to_owned).into_iter().zip(values(measured).map(Value::from)),
            );
            degrees.insert("nearest".to_owned(), measured.nearest().map_or(Value::Null, point));
        }
        let note = self.why_empty.as_ref().map(Diagnostic::message);
        Fields { domain, degrees, stats: self.stats.as_ref(), note }
    }
}

fn values(degrees: &Degrees) -> [f64; 3] {
    [degrees.violation(), degrees.satisfaction(), degrees.robustness()]
}
