//! The parts of an xlsx or ods workbook.
#![no_main]

const ODS: [&str; 3] = ["content.xml", "META-INF/manifest.xml", "styles.xml"];
const XLSX: [&str; 6] = [
    "xl/worksheets/s.xml",
    "xl/sharedStrings.xml",
    "xl/styles.xml",
    "xl/workbook.xml",
    "xl/_rels/workbook.xml.rels",
    "_rels/.rels",
];

libfuzzer_sys::fuzz_target!(|parts: &[u8]| {
    let names: &[&str] = if parts.starts_with(b"<office") { &ODS } else { &XLSX };
    tempolog_fuzz::table(&tempolog_fuzz::packed(names, parts), &Default::default());
});
