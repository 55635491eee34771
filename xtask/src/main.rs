//! Housekeeping commands of the workspace, run as `cargo xtask COMMAND`.
#![expect(clippy::print_stdout, clippy::print_stderr, reason = "this is a command")]

mod bench;
mod case_studies;
mod compat;
mod dist;
mod fuzz;
mod shell;
mod tidy;

use std::process::ExitCode;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

const USAGE: &str = "\
usage: cargo xtask COMMAND

  bench [LAYER [FILTER]]      the criterion benchmarks of every layer, or of one
  bench --check [PREFIX]      compare instruction counts and counters with the baseline
  bench --bless [PREFIX]      make the present counts the baseline
  bench --peers [OPTIONS]     measure beside other tools, and rewrite docs/performance.md
                              (--only ROW, --models FOLDER)
  bench --readers             time each reader at two sizes, and rewrite docs/performance.md
  case-studies [PART]         rerun the built-in studies, and rewrite docs/case-studies.md
  compat [api|command]        check that what was released still works
  compat --record [FOLDER]    record the release whose source is here, or in that folder
  tidy                        check the crates' dependencies, licences and files
  dist                        make an archive of the command in target/dist
  fuzz [TARGET] [SECONDS]     fuzz every parser, or one (300 seconds each)";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let outcome = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["bench", "--check", ref prefix @ ..] => bench::gate("check", prefix),
        ["bench", "--bless", ref prefix @ ..] => bench::gate("bless", prefix),
        ["bench", "--peers", ref options @ ..] => bench::peers(options),
        ["bench", "--readers"] => bench::readers(),
        ["bench", ref layer @ ..] if !layer.first().is_some_and(|word| word.starts_with('-')) => {
            bench::criterion(layer)
        }
        ["case-studies", ref part @ ..] if part != ["--help"] => case_studies::run(part),
        ["compat"] => compat::check(&[compat::api, compat::command]),
        ["compat", "api"] => compat::check(&[compat::api]),
        ["compat", "command"] => compat::check(&[compat::command]),
        ["compat", "--record"] => compat::record(shell::root()),
        ["compat", "--record", folder] if folder != "--help" => compat::record(folder.as_ref()),
        ["tidy"] => tidy::run(),
        ["dist"] => dist::run(),
        ["fuzz", ref choice @ ..] => fuzz::run(choice),
        [] | ["help" | "--help" | "-h"] | [_, "--help"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => Err(format!("unknown command\n\n{USAGE}").into()),
    };
    outcome
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
