//! The regression gate passes what is unchanged and names what got slower.
#![cfg(test)]

use std::process::Command;

use tempolog_benches::gate::{self, Figures};
use tempolog_benches::workloads;

#[test]
fn every_workload_gives_the_same_counts_each_time() {
    for workload in workloads::all() {
        let [first, second] = [(); 2].map(|()| gate::run(workload, false).unwrap());
        assert_eq!(first, second, "{}", workload.name);
    }
}

#[test]
fn a_rise_of_more_than_a_tenth_fails_and_so_does_a_mismatch() {
    let old: Figures =
        "a pieces 100\nb pieces 100\nc pieces 100\nd calls 0\ne calls 1".parse().unwrap();
    let new: Figures =
        "a pieces 110\nb pieces 111\nc pieces 50\nd calls 1\nf calls 1".parse().unwrap();
    let failed: String = new.against(&old).failures.iter().map(|line| &line[..1]).collect();
    assert_eq!(failed, "bdfe");
}

#[test]
#[ignore = "needs valgrind"]
fn a_planted_slowdown_is_caught() {
    let baseline = tempfile::NamedTempFile::new().unwrap();
    let gate = |action: &str, flags: &[&str]| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_gate"));
        let output = command
            .arg(action)
            .arg(baseline.path())
            .arg("trace/smooth")
            .args(flags)
            .output()
            .unwrap();
        (output.status.success(), String::from_utf8(output.stderr).unwrap())
    };
    assert_eq!(gate("bless", &[]), (true, String::new()));
    assert_eq!(gate("check", &[]), (true, String::new()));
    let (passed, complaint) = gate("check", &["--plant"]);
    assert!(!passed && complaint.contains("trace/smooth"), "{complaint}");
}
