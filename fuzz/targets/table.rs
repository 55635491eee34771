//! CSV and its relatives. The first byte picks the options.
#![no_main]

use tempolog::trace::{DecimalMark, ReadOptions};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((choice, bytes)) = input.split_first() else { return };
    let options = ReadOptions::default().rows(choice & 1 != 0);
    let options = if choice & 2 != 0 { options.dt(0.1) } else { options };
    let options = if choice & 4 != 0 { options.decimal(DecimalMark::Comma) } else { options };
    let options = if choice & 8 != 0 { options.time_column("t") } else { options };
    let options = if choice & 16 != 0 { options.series_columns(["id"]) } else { options };
    let options = if choice & 32 != 0 { options.group_column("g") } else { options };
    tempolog_fuzz::table(bytes, &options);
});
