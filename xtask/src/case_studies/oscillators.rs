//! Single measurements on the small oscillators, and the toy model's four formulas.

use super::runner::{Runner, number};
use super::table;
use crate::Result;

pub(super) fn traces(runner: &Runner) -> Result<String> {
    let (toy, tyson) = ("toy.csv", "tyson.bc --time 100");
    let two_oscillations = "Exists([a,b],F([MPF]>a&F([MPF]<b&F([MPF]>a&F([MPF]<b))))&a-b>v)";
    let measures = [
        ("Maximum of X", "max([X],[v])", toy, "3.26102 (thesis)"),
        (
            "First interval between its peaks",
            "Exists([a,b],distanceSuccPeaks([X],[v,a,b])&a<10)",
            toy,
            "30.0212 (thesis)",
        ),
        ("Maximum of MPF", "max([MPF],[v])", tyson, "0.194 (2007)"),
        ("Maximum of `Cyclin~{p1}`", "max([Cyclin~{p1}],[v])", tyson, "0.159 (2007)"),
        ("Amplitude of two oscillations of MPF", two_oscillations, tyson, "0.192 (2007)"),
    ];
    let row = |(what, formula, input, published): (&str, &str, &str, &str)| {
        let found = runner.json(&format!("domain {formula} example:{input}"))?;
        Ok(format!(
            "{what} | `{input}` | {:.5} | {published}",
            number(&found["pieces"][0][0]["value"])
        ))
    };
    table("Measure | Input | Ours | Published", measures.map(row))
}

pub(super) fn toy(runner: &Runner) -> Result<String> {
    const RATES: &str = "0.05,0.2,0.25,0.3,0.4,0.5";
    // Table 3.2 of the thesis.
    let published = [
        "0.056 9.59 11.21 6.56 0.72 9.47",
        "0.096 10.99 11.66 9.52 8.48 9.47",
        "0.096 10.99 inf inf inf inf",
        "2.00 2.28 4.06 8.97 15.67 159.83",
    ];
    let row = |(formula, thesis): (usize, &str)| {
        let line =
            format!("scan example:toy-landscape-{formula}.toml --vary k1=0.5 --vary kdx={RATES}");
        let points = runner.json_lines(&line)?.into_iter().zip(thesis.split(' '));
        let cells =
            points.map(|(ours, theirs)| format!(" | {:.2} ({theirs})", number(&ours["violation"])));
        Ok(format!("ψ{formula}{}", cells.collect::<String>()))
    };
    table(&format!("kdx | {}", RATES.replace(',', " | ")), (1..).zip(published).map(row))
}
