//! The `tempolog` binary.

fn main() -> std::process::ExitCode {
    tempolog_cli::main()
}
