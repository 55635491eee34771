//! xlsx. The input is a worksheet, since a mutated archive would fail its checksum.
#![no_main]

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;

const PARTS: [(&str, &str); 5] = [
    (
        "_rels/.rels",
        r#"<Relationships><Relationship Id="b" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument" Target="xl/workbook.xml"/></Relationships>"#,
    ),
    (
        "xl/workbook.xml",
        r#"<workbook><sheets><sheet name="S" sheetId="1" r:id="s"/></sheets></workbook>"#,
    ),
    (
        "xl/_rels/workbook.xml.rels",
        r#"<Relationships><Relationship Id="s" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet" Target="worksheets/s.xml"/></Relationships>"#,
    ),
    (
        "xl/styles.xml",
        r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="46"/></cellXfs></styleSheet>"#,
    ),
    ("xl/sharedStrings.xml", "<sst><si><t>Time</t></si><si><t>1,5</t></si></sst>"),
];

libfuzzer_sys::fuzz_target!(|sheet: &[u8]| {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    let parts = PARTS.map(|(name, xml)| (name, xml.as_bytes()));
    for (name, content) in parts.into_iter().chain([("xl/worksheets/s.xml", sheet)]) {
        archive.start_file(name, stored).unwrap();
        archive.write_all(content).unwrap();
    }
    tempolog_fuzz::table(&archive.finish().unwrap().into_inner(), &Default::default());
});
