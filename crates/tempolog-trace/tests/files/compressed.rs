//! Tables in gzip.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use tempolog_trace::ReadOptions;

use crate::{cleaned, refusal};

pub(crate) fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut file = GzEncoder::new(Vec::new(), Compression::fast());
    file.write_all(bytes).unwrap();
    file.finish().unwrap()
}

#[test]
fn every_member_is_read() {
    let file = [&b"Time,A\n0,1\n1,"[..], b"", b"2\n2,3\n"].map(gzipped).concat();
    assert_eq!(cleaned(file, ReadOptions::default()).unwrap(), "Time,A\n0,1\n1,2\n2,3\n");
}

#[test]
fn a_file_that_is_cut_short_or_packed_twice_is_refused() {
    let file = gzipped(b"Time,A\n0,1\n1,2\n");
    assert!(refusal(&file[..file.len() - 3]).starts_with("a.csv: the gzip file is damaged"));
    assert!(refusal(gzipped(&file)).contains("a gzip file inside another"));
}

#[test]
fn unpacking_stops_at_a_line_without_end() {
    let error =
        cleaned(gzipped(&[b'1'; 1 << 20]).repeat(5000), ReadOptions::default()).unwrap_err();
    assert!(error.is_limit());
    assert_eq!(error.message(), "a line is over 128 MiB");
}
