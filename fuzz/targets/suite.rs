//! Suites of properties.
#![no_main]

use tempolog::Source;
use tempolog::networks::Suite;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    tempolog_fuzz::accepted(Suite::read(&Source::new("input", bytes)));
});
