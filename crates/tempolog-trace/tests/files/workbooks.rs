//! Workbooks written here from their XML, and samples that other programs wrote.

use std::io::{Cursor, Write};

use tempolog_trace::{Preparation, ReadOptions, Table};
use zip::write::SimpleFileOptions;

use crate::compressed::gzipped;
use crate::{cleaned, refusal};

const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

/// A workbook of named sheets, each with `|` between cells. A cell `@n` is a date with the serial
/// number n, `=` is a formula without a result, and `far` is a number in the last column. A last
/// line such as `merge B1:C1 D1:E1` merges cells.
fn workbook(sheets: &[(&str, &str)], styles: &str) -> Vec<u8> {
    let mut parts = Vec::new();
    let mut add = |name: &str, xml: String| parts.push((name.to_owned(), xml));
    let link = |id: &str, kind: &str, target: &str| {
        format!(r#"<Relationship Id="{id}" Type="{RELATIONS}/{kind}" Target="{target}"/>"#)
    };
    let (mut listed, mut links) = (String::new(), link("styles", "styles", "styles.xml"));
    for (at, (name, rows)) in sheets.iter().enumerate() {
        listed += &format!(r#"<sheet name="{name}" sheetId="{at}" r:id="s{at}"/>"#);
        links += &link(&format!("s{at}"), "worksheet", &format!("worksheets/{at}.xml"));
        let (rows, merges) = rows.split_once("\nmerge ").unwrap_or((rows, ""));
        let merge = |cells| format!(r#"<mergeCells><mergeCell ref="{cells}"/></mergeCells>"#);
        let merges: String = merges.split_whitespace().map(merge).collect();
        let merges = merges.replace("</mergeCells><mergeCells>", "");
        let rows: String =
            (1..).zip(rows.lines()).map(|(number, line)| row(number, line)).collect();
        add(
            &format!("xl/worksheets/{at}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData>{merges}</worksheet>"),
        );
    }
    let root = link("book", "officeDocument", "xl/workbook.xml");
    add("_rels/.rels", format!("<Relationships>{root}</Relationships>"));
    add(
        "xl/workbook.xml",
        format!(r#"<workbook xmlns:r="{RELATIONS}"><sheets>{listed}</sheets></workbook>"#),
    );
    add("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>"));
    let formats = r#"<cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs>"#;
    add("xl/styles.xml", format!("<styleSheet>{formats}{styles}</styleSheet>"));
    add("xl/sharedStrings.xml", "<sst></sst>".to_owned());
    zipped(parts)
}

fn zipped(parts: impl IntoIterator<Item = (String, String)>) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, xml) in parts {
        archive.start_file(name, stored).unwrap();
        archive.write_all(xml.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn row(number: usize, line: &str) -> String {
    let cell = |(column, text): (char, &str)| match (text.strip_prefix('@'), text.parse::<f64>()) {
        _ if text.is_empty() => String::new(),
        _ if text == "far" => format!(r#"<c r="XFD{number}"><v>1</v></c>"#),
        _ if text == "=" => format!(r#"<c r="{column}{number}"><f>1+1</f><v></v></c>"#),
        (Some(serial), _) => format!(r#"<c r="{column}{number}" s="1"><v>{serial}</v></c>"#),
        (_, Ok(_)) => format!(r#"<c r="{column}{number}"><v>{text}</v></c>"#),
        _ => format!(r#"<c r="{column}{number}" t="inlineStr"><is><t>{text}</t></is></c>"#),
    };
    format!(
        r#"<row r="{number}">{}</row>"#,
        ('A'..).zip(line.split('|')).map(cell).collect::<String>()
    )
}

#[test]
fn the_first_sheet_of_numbers_is_read_unless_another_is_named() {
    let sheets =
        [("Notes", "By me\nPlate|3"), ("One", "\n|t|A\n|0|1.234\n|1|2,5"), ("Two", "t|B\n0|7")];
    let read = |options| cleaned(workbook(&sheets, ""), options);
    assert_eq!(read(ReadOptions::default()).unwrap(), "Time,A\n0,1.234\n1,2.5\n");
    assert_eq!(read(ReadOptions::default().sheet("two")).unwrap(), "Time,B\n0,7\n");
    let error = read(ReadOptions::default().sheet("Data")).unwrap_err();
    assert_eq!(error.help(), Some("the sheets are `Notes`, `One`, `Two`"));
}

#[test]
fn serial_dates_become_hours() {
    for rows in ["t|A\n@45000.75|1\n@45000.99999999999|2\n@45001.5|3", "t|A\n@0.75|1\n@1|2\n@1.5|3"]
    {
        let text = cleaned(workbook(&[("S", rows)], ""), ReadOptions::default());
        assert_eq!(text.unwrap(), "Time,A\n0,1\n6,2\n18,3\n");
    }
}

#[test]
fn faults_name_the_cell() {
    let message = refusal(workbook(&[("S", "t|A\n0|1\n1|high\n2|1")], ""));
    assert!(message.contains("cell B3: `high` under `A` is not a number"), "{message}");
}

#[test]
fn a_formula_without_a_result_is_not_a_missing_value() {
    let message = refusal(workbook(&[("S", "t|A\n0|1\n1|2\n2|=")], ""));
    assert!(message.contains("cell B4: `=…` under `A` is not a number"), "{message}");
}

#[test]
fn damaged_and_oversized_workbooks_are_refused() {
    let sound = workbook(&[("S", "t|A\n0|1")], "");
    assert!(refusal(&sound[..sound.len() - 30]).contains("the workbook is damaged"));
    for styles in [" ".repeat(9 << 20), " ".repeat(1 << 20) + &"<a/>".repeat(300)] {
        let swollen = workbook(&[("S", "t|A\n0|1")], &styles);
        assert!(cleaned(swollen, ReadOptions::default()).unwrap_err().is_limit());
    }
    // The archive's directory says how large each part is: first a sheet, last the shared strings.
    let entries = || (0..sound.len()).filter(|&at| sound[at..].starts_with(b"PK\x01\x02"));
    for (entry, most) in [(entries().next(), 256_u32), (entries().next_back(), 64)] {
        let mut declared = sound.clone();
        declared[entry.unwrap() + 24..][..4].copy_from_slice(&((most + 1) << 20).to_le_bytes());
        assert!(refusal(declared).contains(&format!("unpacks to more than {most} MiB")));
    }
}

#[test]
fn empty_cells_count_towards_the_text_of_a_sheet() {
    let sparse = workbook(&[("S", &"far\n".repeat(7000))], "");
    assert!(refusal(sparse).contains("more than 100 MiB of text"));
}

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/files/samples/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn opened(bytes: &[u8]) -> Table {
    Table::read("book", bytes, &ReadOptions::default()).unwrap()
}

fn read_sheet(name: &str, sheet: &str) -> String {
    cleaned(sample(name), ReadOptions::default().sheet(sheet)).unwrap()
}

/// Each series as `group/name`, or its name alone.
fn grouped_names(bytes: &[u8]) -> String {
    let table = opened(bytes);
    let shown =
        |name: &str| table.group(name).map_or(name.into(), |group| format!("{group}/{name}"));
    table.names().map(shown).collect::<Vec<_>>().join(", ")
}

/// One workbook as xlwt wrote it, and as LibreOffice then saved it in each format. It has a hidden
/// sheet, a title, two levels of labels, durations, a repeated row, truths, dates and formulas.
#[test]
fn every_format_gives_the_same_table() {
    let wanted = "Time,WT 1,WT 2,KO & µ 1,KO & µ 2,Light\n12,1.5,2,2,2,1\n24,2.5,3,4,5,0\n37.5,0,-1,0.25,7,1\n";
    for name in ["xlwt.xls", "office.xls", "office.xlsx", "office.ods"] {
        assert_eq!(cleaned(sample(name), ReadOptions::default()).unwrap(), wanted, "{name}");
        assert_eq!(cleaned(gzipped(&sample(name)), ReadOptions::default()).unwrap(), wanted);
        assert_eq!(opened(&sample(name)).group("WT 2"), Some("WT"));
        assert!(read_sheet(name, "old").ends_with("3,103\n"));
    }
}

#[test]
fn zeros_are_read_only_if_they_were_calculated() {
    for name in ["office.xls", "office.xlsx", "office.ods"] {
        assert_eq!(read_sheet(name, "Formulas"), "Time,raw,zero\n0,1,0\n30,2,0\n36,3,0\n");
    }
    assert_eq!(read_sheet("xlwt.xls", "Formulas"), "Time,raw\n0,1\n30,2\n36,3\n");
    let table = opened(&sample("uncalculated.xlsx"));
    assert!(table.names().eq(["raw"]) && table.notes()[0].contains("result, from cell C2"));
    assert!(table.trace(["norm"], &Preparation::default()).is_err());
    // Here XlsxWriter was given the results 0, 1 and 2.
    assert_eq!(read_sheet("values.xlsx", "Sheet1"), "Time,A\n1,0\n2,1\n3,2\n");
    assert!(opened(&sample("values.xlsx")).notes()[0].contains("store 0, from cell B2"));
}

#[test]
fn durations_keep_their_origin_and_pass_no_midnight() {
    assert_eq!(opened(&sample("dur_origin.xlsx")).times(), [12.0, 18.0, 24.0, 30.0, 36.0]);
    assert!(refusal(sample("dur_back.xlsx")).contains("cell A5: time must increase"));
}

#[test]
fn a_hidden_sheet_loses_to_one_with_more_words() {
    let table = opened(&sample("hidden.xlsx"));
    assert_eq!(table.remarks()[0].message(), "read the sheet `Sheet`");
    assert!(table.notes()[0].ends_with("`old` (hidden)"));
}

#[test]
fn the_levels_of_pandas_are_joined() {
    assert_eq!(grouped_names(&sample("multi.xlsx")), "WT/WT 1, WT/WT 2, KO/KO 1, KO/KO 2");
    let table = opened(&sample("pandas.ods"));
    assert!(table.names().skip(3).eq(["WT b 2", "KO a 1", "KO a 2", "KO b 1", "KO b 2"]));
}

#[test]
fn merged_labels_belong_to_all_that_they_cover() {
    let data = "0|1|2|3|4\n1|5|6|7|8\n2|1|2|3|4";
    for (header, merges, wanted) in [
        ("|WT||KO\nTime|a|b|a|b", "B1:C1 D1:E1", "WT/WT a, WT/WT b, KO/KO a, KO/KO b"),
        ("|WT||KO\nTime|A1|A2|B1|B2", "B1:C1 D1:E1", "WT/A1, WT/A2, KO/B1, KO/B2"),
        ("Time|WT||KO", "B1:C1 D1:E1", "WT/WT 1, WT/WT 2, KO/KO 1, KO/KO 2"),
        ("Time|WT||KO\nh|RLU|RLU|RLU|RLU", "B1:C1 D1:E1", "WT/WT 1, WT/WT 2, KO/KO 1, KO/KO 2"),
        ("Plate 7\nTime|a|b|c|e", "A1:E1", "a, b, c, e"),
        ("Operator|Ann\nTime|a|b|c|e", "B1:E1", "a, b, c, e"),
    ] {
        let book = workbook(&[("S", &format!("{header}\n{data}\nmerge {merges}"))], "");
        assert_eq!(grouped_names(&book), wanted, "{header}");
    }
    let long = "cell|Time|v\na|0|1\n|1|2\nb|0|3\n|1|4\nmerge A2:A3 A4:A1048576";
    let text = cleaned(workbook(&[("S", long)], ""), ReadOptions::default());
    assert_eq!(text.unwrap(), "Time,a,b\n0,1,3\n1,2,4\n");
}

/// An ods file of one sheet. Each row is its repeats, and for each cell its repeats and attributes.
fn ods(rows: &[(u32, &[(u32, &str)])]) -> Vec<u8> {
    let cell = |(repeats, rest): &(u32, &str)| {
        format!(r#"<table:table-cell table:number-columns-repeated="{repeats}" {rest}/>"#)
    };
    let row = |(repeats, cells): &(u32, &[(u32, &str)])| {
        let cells: String = cells.iter().map(cell).collect();
        format!(
            r#"<table:table-row table:number-rows-repeated="{repeats}">{cells}</table:table-row>"#
        )
    };
    let rows: String = rows.iter().map(row).collect();
    let content =
        format!("<office:spreadsheet><table:table>{rows}</table:table></office:spreadsheet>");
    zipped([("content.xml".into(), content), ("META-INF/manifest.xml".into(), String::new())])
}

#[test]
fn repeats_in_an_ods_file_are_free_if_empty_and_else_bounded() {
    let [one, two] = ["1", "2"].map(|value| format!(r#"office:value="{value}""#));
    let padded = ods(&[
        (9, &[]),
        (1, &[(2, &one), (u32::MAX, "")]),
        (1, &[(2, &two)]),
        (u32::MAX, &[(9, "")]),
    ]);
    assert_eq!(opened(&padded).times(), [1.0, 2.0]);
    assert!(refusal(ods(&[(1 << 20, &[(1 << 14, &one)])])).contains("more than 100 MiB of text"));
    assert!(refusal(ods(&[(1, &[(u32::MAX, &one)])])).contains("out of range"));
    let formula = ods(&[(1, &[(2, &one)]), (1, &[(1, &two), (1, r#"table:formula="of:=1""#)])]);
    assert!(opened(&formula).notes()[0].contains("without a stored result, from cell B2"));
}

#[test]
fn a_small_xls_file_cannot_take_much_memory() {
    // One text of 30,000 letters in 4,000 cells, and two cells in opposite corners.
    assert!(refusal(sample("copies.xls.gz")).contains("text may take more than 256 MiB"));
    assert!(refusal(sample("sparse.xls.gz")).contains("spans more than 10000000 cells"));
    assert!(refusal(&sample("xlwt.xls")[..2000]).contains("the workbook is damaged"));
}
