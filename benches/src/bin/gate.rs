//! The program behind `cargo xtask bench --check` and `--bless`.
#![expect(clippy::print_stdout, clippy::print_stderr, reason = "this is a command")]

use std::error::Error;
use std::process::ExitCode;

use tempolog_benches::gate::{self, Figures, TOLERANCE_PERCENT};
use tempolog_benches::workloads;

const USAGE: &str = "usage: gate check|bless BASELINE [PREFIX] [--plant], or gate run WORKLOAD";
const HEADER: &str = "# Written by `cargo xtask bench --bless`; see docs/performance.md.\n";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let slowed = arguments.iter().any(|argument| argument == "--plant");
    let words: Vec<&str> =
        arguments.iter().map(String::as_str).filter(|word| *word != "--plant").collect();
    let outcome = match words[..] {
        ["run", name] => run(name, slowed),
        ["check", baseline, ref prefix @ ..] => check(baseline, &prefix.concat(), slowed),
        ["bless", baseline, ref prefix @ ..] => bless(baseline, &prefix.concat()),
        _ => Err(USAGE.into()),
    };
    outcome
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn run(name: &str, slowed: bool) -> Result<(), Box<dyn Error>> {
    let workload =
        workloads::all().find(|workload| workload.name == name).ok_or("no such workload")?;
    print!("{}", gate::run(workload, slowed)?);
    Ok(())
}

fn measure(prefix: &str, slowed: bool) -> Result<Figures, Box<dyn Error>> {
    let (program, mut figures) = (std::env::current_exe()?, Figures::default());
    for workload in workloads::all().filter(|workload| workload.name.starts_with(prefix)) {
        figures.merge(gate::measure(&program, workload.name, slowed)?);
    }
    if figures == Figures::default() {
        return Err(format!("no workload starts with `{prefix}`").into());
    }
    Ok(figures)
}

fn read(baseline: &str) -> Result<Figures, Box<dyn Error>> {
    Ok(std::fs::read_to_string(baseline)
        .map_err(|cause| format!("{baseline}: {cause}"))?
        .parse()?)
}

fn check(baseline: &str, prefix: &str, slowed: bool) -> Result<(), Box<dyn Error>> {
    let (old, _) = read(baseline)?.split(prefix);
    let verdict = measure(prefix, slowed)?.against(&old);
    println!("{}", verdict.report.join("\n"));
    if verdict.failures.is_empty() {
        return Ok(());
    }
    Err(format!(
        "these rose by more than {TOLERANCE_PERCENT}%, or cannot be compared:\n{}\n\
         If that is intended, run `cargo xtask bench --bless` and commit the baseline.",
        verdict.failures.join("\n")
    )
    .into())
}

fn bless(baseline: &str, prefix: &str) -> Result<(), Box<dyn Error>> {
    let mut figures =
        if prefix.is_empty() { Figures::default() } else { read(baseline)?.split(prefix).1 };
    figures.merge(measure(prefix, false)?);
    print!("{figures}");
    Ok(std::fs::write(baseline, format!("{HEADER}{figures}"))?)
}
