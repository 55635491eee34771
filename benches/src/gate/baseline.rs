//! Figures as lines of text, and how two sets compare.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

/// A figure may rise by this much.
pub const TOLERANCE_PERCENT: u64 = 10;

/// A number for each workload and counter.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Figures(BTreeMap<(String, String), u64>);

/// The result of a comparison.
#[derive(Debug, Default)]
pub struct Verdict {
    /// A line for each figure.
    pub report: Vec<String>,
    /// The lines of the figures that rose too much, or that only one side has.
    pub failures: Vec<String>,
}

impl Figures {
    pub(super) fn set(&mut self, workload: &str, counter: &str, value: u64) {
        self.0.insert((workload.to_owned(), counter.replace(' ', "-")), value);
    }

    /// Adds the figures of `other`.
    pub fn merge(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    /// The figures of the workloads whose names start with `prefix`, and those of the others.
    pub fn split(self, prefix: &str) -> (Self, Self) {
        let (chosen, others) = self.0.into_iter().partition(|(key, _)| key.0.starts_with(prefix));
        (Self(chosen), Self(others))
    }

    /// Compares these figures with earlier ones.
    pub fn against(&self, baseline: &Self) -> Verdict {
        let mut verdict = Verdict::default();
        let gone = baseline.0.keys().filter(|key| !self.0.contains_key(key));
        for key in self.0.keys().chain(gone) {
            let (passes, change) = match (baseline.0.get(key), self.0.get(key)) {
                (Some(&old), Some(&new)) => {
                    let percent = 100.0 * (new as f64 - old as f64) / old.max(1) as f64;
                    let passes = 100 * u128::from(new)
                        <= u128::from(100 + TOLERANCE_PERCENT) * u128::from(old);
                    (passes, format!("{old:>12} -> {new:>12} {percent:>+7.1}%"))
                }
                (None, _) => (false, "not in the baseline".to_owned()),
                (_, None) => (false, "no longer measured".to_owned()),
            };
            let line = format!("{:<32} {:<18} {change}", key.0, key.1);
            verdict.failures.extend((!passes).then(|| line.clone()));
            verdict.report.push(line);
        }
        verdict
    }
}

impl fmt::Display for Figures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|((workload, counter), value)| {
            writeln!(f, "{workload:<32} {counter:<18} {value:>12}")
        })
    }
}

impl FromStr for Figures {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut figures = Self::default();
        for line in text.lines().filter(|line| !line.starts_with('#')) {
            let fault = || format!("expected a workload, a counter and a number: `{line}`");
            match line.split_whitespace().collect::<Vec<_>>()[..] {
                [] => {}
                [workload, counter, value] => {
                    figures.set(workload, counter, value.parse().map_err(|_| fault())?)
                }
                _ => return Err(fault()),
            }
        }
        Ok(figures)
    }
}
