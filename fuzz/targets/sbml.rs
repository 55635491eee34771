//! SBML.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tempolog_fuzz::model(bytes));
