//! The tempolog command: temporal logic for systems biology.

/// Runs the command on the process's arguments.
pub fn main() -> std::process::ExitCode {
    std::process::ExitCode::from(2)
}
