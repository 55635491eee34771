//! Domains as text and as JSON, and exact numbers.
#![no_main]

use std::time::Duration;

use tempolog::polyhedra::{Domain, Limits, Number, Parser};
use tempolog_fuzz::accepted;

libfuzzer_sys::fuzz_target!(|text: &str| {
    tempolog_fuzz::prints_back(text, str::parse::<Number>);
    reads_back(text);
    if let Some(domain) = accepted(serde_json::from_str::<Domain>(text)) {
        let again: Domain = serde_json::from_str(&serde_json::to_string(&domain).unwrap()).unwrap();
        assert_eq!(again.is_empty(), domain.is_empty());
    }
});

/// Each format of a domain parses, and the exact one gives the same set. Only a limit may prevent it.
fn reads_back(text: &str) {
    let limits = Limits::default().max_pieces(1000).time_limit(Duration::from_millis(500));
    let parser = Parser::default().limits(limits);
    let Some(domain) = accepted(parser.parse(text)) else { return };
    let read = |printed: String| match parser.parse(&printed) {
        Err(error) if !error.is_limit() => panic!("{printed}\n{error}"),
        outcome => outcome.ok(),
    };
    read(format!("{domain}"));
    read(format!("{domain:.3}"));
    if let Some(again) = read(format!("{domain:#}")) {
        assert_ne!(again.includes(&domain), Ok(false));
        assert_ne!(domain.includes(&again), Ok(false));
    }
}
