//! Whole calls of the command: the exit status, and the fields and types of what each prints.
//!
//! The calls are written by hand, on lines that start with `$`. Recording fills in the lines below each.

use std::collections::{BTreeMap, BTreeSet};
use std::process::Output;

use serde_json::Value;

use super::{Tempolog, complaint};
use crate::Result;
use crate::compat::{Breaks, entries};

/// Fields whose values are words that programs match on.
const KEYWORDS: [&str; 7] = ["analysis", "format", "kind", "measure", "op", "status", "stop"];

/// What was seen at each place: `.domain[].value` may be `integer` and `number`.
type Shape = BTreeMap<String, BTreeSet<String>>;

pub(super) fn check(tempolog: &Tempolog, record: &str) -> Result<Breaks> {
    let calls = parse(record);
    let mut breaks = Breaks::new();
    for (call, released) in &calls {
        let done = tempolog.run(&words(call))?;
        let mut changes = changes(released, &shape(call, &done));
        // A call that now fails has lost every field, and only the cause is of use.
        if let Some(exit) = changes.iter().find(|change| change.starts_with("`exit`")) {
            changes = vec![format!("{exit} ({})", complaint(&done))];
        }
        if released.is_empty() {
            changes.push("nothing is recorded for this call".to_owned());
        }
        breaks.extend(changes.iter().map(|change| format!("`tempolog {call}`: {change}")));
    }
    let fields: usize = calls.iter().map(|(_, shape)| shape.len().saturating_sub(1)).sum();
    println!("ran {} calls, with {fields} fields and columns", calls.len());
    Ok(breaks)
}

pub(super) fn record(tempolog: &Tempolog, old: &str) -> Result<String> {
    let mut text = String::new();
    for line in old.lines().filter(|line| !line.starts_with(' ')) {
        text += &format!("{line}\n");
        if let Some(call) = line.strip_prefix("$ ") {
            for (place, kinds) in shape(call, &tempolog.run(&words(call))?) {
                text += &format!("  {place}: {}\n", listed(&kinds));
            }
        }
    }
    Ok(text)
}

fn parse(record: &str) -> Vec<(&str, Shape)> {
    let mut calls = Vec::new();
    for line in entries(record) {
        if let Some(call) = line.strip_prefix("$ ") {
            calls.push((call, Shape::new()));
        } else if let Some(((_, shape), (place, kinds))) =
            calls.last_mut().zip(line.trim().rsplit_once(": "))
        {
            shape.insert(place.to_owned(), kinds.split(" | ").map(str::to_owned).collect());
        }
    }
    calls
}

/// Splits at spaces, except between single quotes.
fn words(call: &str) -> Vec<&str> {
    let parts = call.split('\'').zip([false, true].into_iter().cycle());
    parts
        .flat_map(
            |(part, quoted)| if quoted { vec![part] } else { part.split_whitespace().collect() },
        )
        .collect()
}

fn shape(call: &str, done: &Output) -> Shape {
    let exit = done.status.code().map_or("a signal".to_owned(), |code| code.to_string());
    let mut shape = Shape::from([("exit".to_owned(), [exit].into())]);
    let printed = String::from_utf8_lossy(&done.stdout);
    if call.contains("--json") {
        for line in printed.lines() {
            match serde_json::from_str(line) {
                Ok(value) => describe(&value, "", &mut shape),
                Err(_) => {
                    shape.entry("line".to_owned()).or_default().insert("not JSON".to_owned());
                }
            }
        }
    } else if call.contains("--csv") {
        for column in printed.lines().take(1).flat_map(|header| header.split(',')) {
            shape.insert(column.to_owned(), ["column".to_owned()].into());
        }
    }
    shape
}

fn describe(value: &Value, place: &str, shape: &mut Shape) {
    let is_keyword = place.rsplit('.').next().is_some_and(|field| KEYWORDS.contains(&field));
    let kind = match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(number) if number.is_f64() => "number",
        Value::Number(_) => "integer",
        Value::String(_) if is_keyword => &value.to_string(),
        Value::String(_) => "string",
        Value::Array(elements) => {
            elements.iter().for_each(|element| describe(element, &format!("{place}[]"), shape));
            "array"
        }
        Value::Object(fields) => {
            fields
                .iter()
                .for_each(|(name, field)| describe(field, &format!("{place}.{name}"), shape));
            "object"
        }
    };
    let place = if place.is_empty() { "line" } else { place };
    shape.entry(place.to_owned()).or_default().insert(kind.to_owned());
}

fn listed(kinds: &BTreeSet<String>) -> String {
    Vec::from_iter(kinds.iter().map(String::as_str)).join(" | ")
}

/// New places pass, and so do new keywords, which a new example or analysis brings.
fn changes(released: &Shape, today: &Shape) -> Vec<String> {
    let change = |(place, was): (&String, &BTreeSet<String>)| {
        let Some(now) = today.get(place) else { return Some(format!("`{place}` is gone")) };
        // Whoever reads a number can read an integer, but not the other way round.
        let widened = |kinds: &BTreeSet<String>| -> BTreeSet<String> {
            let is_number = |kind: &str| kind == "integer" && was.contains("number");
            let kept = kinds.iter().filter(|kind| !kind.starts_with('"') || was.contains(*kind));
            kept.map(|kind| if is_number(kind) { "number".to_owned() } else { kind.clone() })
                .collect()
        };
        (widened(was) != widened(now))
            .then(|| format!("`{place}` was {}, and is {}", listed(was), listed(now)))
    };
    released.iter().filter_map(change).collect()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn compared(today: Value) -> Vec<String> {
        let record =
            "$ call\n  .count: integer\n  .rows[].mean: null | number\n  .stop: \"target\"\n";
        let mut shape = Shape::new();
        describe(&today, "", &mut shape);
        changes(&parse(record)[0].1, &shape)
    }

    #[test]
    fn new_fields_and_other_values_pass() {
        let rows = json!([{ "mean": 2, "median": 2.5 }, { "mean": null }]);
        assert!(
            compared(json!({ "count": 7, "rows": rows, "stop": "target", "new": [] })).is_empty()
        );
    }

    #[test]
    fn a_renamed_field_another_type_and_another_keyword_are_named() {
        assert_eq!(
            compared(json!({ "count": 7.0, "rows": [{ "average": 2.5 }], "stop": "reached" })),
            [
                "`.count` was integer, and is number",
                "`.rows[].mean` is gone",
                "`.stop` was \"target\", and is \"reached\""
            ]
        );
        assert_eq!(
            compared(json!({ "count": 7, "rows": [{ "mean": 2.5 }, {}], "stop": "target" })),
            ["`.rows[].mean` was null | number, and is number"]
        );
    }

    #[test]
    fn quotes_keep_a_formula_whole() {
        assert_eq!(words("check 'F([X] > 1)' a.csv"), ["check", "F([X] > 1)", "a.csv"]);
    }
}
