//! Files that hold others: the zip layer of xlsx, ods and zginml, gzip, and xls with its records.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"PK") {
        tempolog_fuzz::table(bytes, &Default::default());
        tempolog_fuzz::network(bytes);
    } else if bytes.starts_with(b"\x1F\x8B") || bytes.starts_with(b"\xD0\xCF") {
        tempolog_fuzz::table(bytes, &Default::default());
    }
});
