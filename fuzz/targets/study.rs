//! Study files.
#![no_main]

use tempolog::Source;
use tempolog::studies::StudyFile;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Without a slash, a model's name cannot leave the working folder.
    if !bytes.iter().any(|byte| b"/\\".contains(byte)) {
        tempolog_fuzz::accepted(StudyFile::read(&Source::new("input", bytes)));
    }
});
