//! Three MPI ranks on this host. `TEMPOLOG_MPI` names a binary built with `--features mpi`.

use std::process::{Command, Output, Stdio};

use super::long_runs::REPEATABLE;
use super::{DECAY, sandbox, words};
use crate::support::Sandbox;

/// Runs `mpirun`, with `tempolog` standing for the binary.
fn mpirun(sandbox: &Sandbox, line: &str) -> Output {
    let binary = std::env::var("TEMPOLOG_MPI").unwrap();
    Command::new("mpirun")
        .args(words(
            "--allow-run-as-root --oversubscribe --timeout 120 --mca pml ob1 --mca btl self,vader",
        ))
        .args(words(line).into_iter().map(|word| if word == "tempolog" { &binary } else { word }))
        .current_dir(sandbox.path(""))
        // Two jobs that start together race to make Open MPI's folder, unless each has its own.
        .env("TMPDIR", sandbox.path(""))
        .stdin(Stdio::null())
        .output()
        .unwrap()
}

#[test]
#[ignore = "needs Open MPI and TEMPOLOG_MPI"]
fn three_ranks_give_the_result_of_threads() {
    let sandbox = sandbox();
    for line in REPEATABLE {
        let line = format!("{line} --json");
        let output = mpirun(&sandbox, &format!("-n 3 tempolog {line}"));
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        assert_eq!(
            String::from_utf8_lossy(&output.stdout),
            sandbox.output(&words(&line)),
            "{line}"
        );
    }
}

#[test]
#[ignore = "needs Open MPI and TEMPOLOG_MPI"]
fn a_rank_with_missing_or_other_input_ends_the_job_with_a_message() {
    let sandbox = sandbox();
    sandbox.write("stale.bc", format!("{DECAY}\n0.1 for _ => A.\n"));
    let scan = |model| format!("tempolog scan min([A],[x]) {model} --time 1 --vary k=1:2:5000");
    let cases = [
        ("decay.bc", "lost.bc", 3, "cannot evaluate"),
        ("decay.bc", "stale.bc", 3, "rank 1 read other inputs"),
        ("lost.bc", "decay.bc", 2, "no file lost.bc"),
    ];
    for (first, others, status, cause) in cases {
        let output = mpirun(&sandbox, &format!("-n 1 {} : -n 2 {}", scan(first), scan(others)));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(status) && message.contains(cause), "{message}");
    }
}
