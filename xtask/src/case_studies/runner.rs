//! Runs the release binary, and reads what it prints.

use std::path::PathBuf;
use std::time::Instant;

use serde_json::Value;

use crate::{Result, shell};

/// Another integrator than the default ones, at a thousandth of their tolerance.
pub(super) const STRICTER: &str = "--method bdf --rtol 1e-9";

pub(super) struct Runner(PathBuf);

impl Runner {
    /// Builds the command, unless `TEMPOLOG` names one.
    pub(super) fn new() -> Result<Self> {
        std::env::var_os("TEMPOLOG")
            .map_or_else(shell::build_command, |path| Ok(path.into()))
            .map(Self)
    }

    /// The output of a command whose arguments have no spaces in them.
    pub(super) fn text(&self, line: &str) -> Result<String> {
        shell::output(shell::command(&self.0).args(line.split_whitespace()))
    }

    pub(super) fn json_lines(&self, line: &str) -> Result<Vec<Value>> {
        self.text(&format!("{line} --json"))?
            .lines()
            .map(|line| Ok(serde_json::from_str(line)?))
            .collect()
    }

    pub(super) fn json(&self, line: &str) -> Result<Value> {
        Ok(serde_json::from_str(&self.text(&format!("{line} --json"))?)?)
    }

    /// A calibration on one thread, and its seconds: of the processor where Linux tells them.
    pub(super) fn calibrate(&self, study: &str, options: &str) -> Result<(Value, f64)> {
        let (clock, before) = (Instant::now(), children_seconds());
        let found = self.json(&format!("calibrate example:{study}.toml --threads 1 {options}"))?;
        let used = children_seconds().zip(before).map(|(after, before)| after - before);
        Ok((found, used.unwrap_or(clock.elapsed().as_secs_f64())))
    }

    /// A study's violation at the values of an object.
    pub(super) fn violation(&self, study: &str, values: &Value, options: &str) -> Result<f64> {
        let values = values.as_object().into_iter().flatten();
        let point: String = values.map(|(name, value)| format!(" --vary {name}={value}")).collect();
        Ok(number(
            &self.json(&format!("scan example:{study}.toml {options} {point}"))?["violation"],
        ))
    }
}

/// JSON has `null` for infinity.
pub(super) fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(f64::INFINITY)
}

/// The `cutime` and `cstime` of proc(5), which count hundredths of a second.
fn children_seconds() -> Option<f64> {
    let stat = std::fs::read_to_string("/proc/self/stat").ok()?;
    let fields = stat.rsplit_once(')')?.1.split_whitespace().skip(13).take(2);
    fields.map(|ticks| Some(ticks.parse::<f64>().ok()? / 100.0)).sum()
}
