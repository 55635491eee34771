//! The distribution of one variable over many domains, in bins.

use std::io::{self, Write};

use serde_json::json;
use tempolog_plot::Figure;
use tempolog_polyhedra::Domain;
use tempolog_source::job::{Cell, Remark, ResultTable, write_aligned, write_json_line};
use tempolog_text::{Diagnostic, rounded, shortest};

use super::figures;
use crate::{Distribution, Result};

const LONGEST_BAR: usize = 50;
const HEADER: [&str; 3] = ["from", "to", "count"];

#[derive(Clone, Debug)]
pub(super) struct Histogram {
    variable: String,
    distribution: Distribution,
    /// The two edges and the count of each bin, from the first that has a value to the last.
    bins: Vec<(f64, f64, usize)>,
    traces: usize,
    /// How many of the traces have an empty domain.
    empty: usize,
}

impl Histogram {
    pub(super) fn new<'a>(
        variable: &str,
        domains: impl Iterator<Item = &'a Domain> + Clone,
    ) -> Result<Self> {
        let distribution = Distribution::new(variable, domains.clone())?;
        let mut bins = tempolog_plot::bins(distribution.values());
        bins.drain(..bins.iter().take_while(|bin| bin.2 == 0).count());
        while bins.pop_if(|bin| bin.2 == 0).is_some() {}
        // An edge is a multiple of a round width, give or take a rounding.
        let tidy = |edge: f64| format!("{edge:.14e}").parse().unwrap_or(edge);
        bins.iter_mut().for_each(|bin| *bin = (tidy(bin.0), tidy(bin.1), bin.2));
        let empty = domains.clone().filter(|domain| domain.is_empty()).count();
        Ok(Self {
            variable: variable.to_owned(),
            distribution,
            bins,
            traces: domains.count(),
            empty,
        })
    }

    pub(super) fn remark(&self) -> Option<Remark> {
        let (variable, ranges) = (&self.variable, self.distribution.ranges());
        (ranges > 0).then(|| {
            Remark::note(Diagnostic::new(format!(
                "`{variable}` is a range in {ranges} pieces; each counts as its bound, or the middle of its two"
            )))
        })
    }

    pub(super) fn table(&self) -> ResultTable {
        let mut table = ResultTable::new(HEADER);
        for &(from, to, count) in &self.bins {
            table.push([Cell::from(from), to.into(), count.into()]);
        }
        table
    }

    pub(super) fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let bin = |&(from, to, count)| json!({ "from": from, "to": to, "count": count });
        let object = json!({
            "variable": self.variable,
            "traces": self.traces,
            "empty": self.empty,
            "count": self.distribution.values().len(),
            "median": self.distribution.median(),
            "mean": self.distribution.mean(),
            "bins": self.bins.iter().map(bin).collect::<Vec<_>>(),
        });
        write_json_line(out, &object)
    }

    pub(super) fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let Self { variable, distribution, bins, traces, empty } = self;
        let Some((median, mean)) = distribution.median().zip(distribution.mean()) else {
            return writeln!(out, "`{variable}` has no value in any of the {traces} traces");
        };
        let highest = bins.iter().map(|bin| bin.2).max().unwrap_or(1);
        let mut lines = vec![HEADER.map(str::to_owned).to_vec()];
        for &(from, to, count) in bins {
            let bar = "#".repeat((count * LONGEST_BAR).div_ceil(highest));
            lines.push(vec![shortest(from), shortest(to), count.to_string(), bar]);
        }
        write_aligned(out, &lines)?;
        let (count, used) = (distribution.values().len(), traces - empty);
        let [median, mean] = [median, mean].map(rounded);
        writeln!(
            out,
            "\n{count} values of {variable} from {used} of {traces} traces: median {median}, mean {mean}"
        )
    }

    pub(super) fn figure(&self) -> Figure {
        figures::histogram(&self.variable, &self.distribution)
    }
}
