//! GINML.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| drop(tempolog_fuzz::network(bytes)));
