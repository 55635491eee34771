//! `scan`, `calibrate`, `robustness` and `sensitivity`, mostly on a model with a closed form.

mod built_in;
mod calibrate;
mod files;
mod long_runs;
mod perturb;
mod ranks;
mod scan;

use serde_json::Value;

use crate::support::Sandbox;

/// A = A₀ exp(−k t), and `plane` is 3u − v + w.
const DECAY: &str = "MA(k) for A => B. present(A, 1). parameter(k, 1).
parameter(u, 1). parameter(v, 1). parameter(w, 0). macro(plane, 3*u - v + w).";

/// X = 1 / (1 − k t), which blows up before time 1 if k > 1.
const BLOW_UP: &str = "k*[X]^2 for _ =[X]=> X. present(X, 1). parameter(k, 0.5).";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("decay.bc", DECAY).write("blow.bc", BLOW_UP);
    sandbox
}

/// The words of a command whose formulas have no spaces.
fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}

#[track_caller]
fn assert_near(found: &Value, expected: f64, tolerance: f64) {
    let near = found.as_f64().is_some_and(|found| (found - expected).abs() <= tolerance);
    assert!(near, "{found} is not within {tolerance} of {expected}");
}

/// The status and the message of a command that must fail.
fn refusal(sandbox: &Sandbox, line: &str) -> String {
    let run = sandbox.run(&words(line));
    assert_eq!(run.stdout, "", "{line}");
    format!("[{}] {}", run.status.unwrap(), run.stderr)
}
