//! The distribution of a variable, as text, CSV or JSON.

use serde_json::json;
use tempolog::text::{rounded, shortest};
use tempolog::traces::Distribution;

use crate::console::Console;
use crate::outcome::Outcome;
use crate::table::{write_aligned, write_csv};
use crate::traces::report::FormatArgs;

const LONGEST_BAR: usize = 50;

pub(super) fn print(
    console: &Console,
    format: &FormatArgs,
    variable: &str,
    distribution: &Distribution,
    [traces, empty]: [usize; 2],
) -> Outcome<()> {
    let values = distribution.values();
    let mut bins = tempolog_plot::bins(values);
    bins.drain(..bins.iter().take_while(|bin| bin.2 == 0).count());
    while bins.pop_if(|bin| bin.2 == 0).is_some() {}
    // An edge is a multiple of a round width, give or take a rounding.
    let tidy = |edge: f64| format!("{edge:.14e}").parse().unwrap_or(edge);
    bins.iter_mut().for_each(|bin| *bin = (tidy(bin.0), tidy(bin.1), bin.2));
    if distribution.ranges() > 0 {
        console.note(format!(
            "`{variable}` is a range in {} pieces; each counts as its bound, or the middle of its two",
            distribution.ranges()
        ));
    }
    if format.json {
        let bins =
            bins.iter().map(|(from, to, count)| json!({ "from": from, "to": to, "count": count }));
        return console.json(&json!({
            "variable": variable,
            "traces": traces,
            "empty": empty,
            "count": values.len(),
            "median": distribution.median(),
            "mean": distribution.mean(),
            "bins": bins.collect::<Vec<_>>(),
        }));
    }
    let mut table = vec![["from", "to", "count"].map(str::to_owned).to_vec()];
    table.extend(
        bins.iter().map(|&(from, to, count)| vec![shortest(from), shortest(to), count.to_string()]),
    );
    if format.csv {
        return console.stream(|out| write_csv(out, &table));
    }
    let Some((median, mean)) = distribution.median().zip(distribution.mean()) else {
        return console.print(format!("`{variable}` has no value in any of the {traces} traces"));
    };
    let highest = bins.iter().map(|bin| bin.2).max().unwrap_or(1);
    for (line, bin) in table[1..].iter_mut().zip(&bins) {
        line.push("#".repeat((bin.2 * LONGEST_BAR).div_ceil(highest)));
    }
    console.stream(|out| {
        write_aligned(out, &table)?;
        let (count, median, mean) = (values.len(), rounded(median), rounded(mean));
        let used = traces - empty;
        writeln!(out, "\n{count} values of {variable} from {used} of {traces} traces: median {median}, mean {mean}")
    })
}
