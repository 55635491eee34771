//! The ways to simplify, and their names.

use std::fmt;
use std::str::FromStr;

use tempolog_text::{Diagnostic, shortest};

/// Which points of a trace to keep, besides the first and the last.
///
/// It is read and written as `auto`, `none`, `extrema`, `crossings`, `guards`, `mainpeaks:2`,
/// `prominence:0.5`, `prominence:5%` or `rhythm`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Method {
    /// The first of `Extrema`, `Crossings` and `Guards` that is proved to keep the domain.
    #[default]
    Auto,
    /// All of them.
    None,
    /// Those where the sign of a signal's slope changes.
    Extrema,
    /// Those too where a comparison without variables changes its truth.
    Crossings,
    /// Those too that come just before such a change.
    Guards,
    /// The turns that remain once each peak is dropped whose neighbour stands more than this many
    /// times as high over the trough between them. The factor is at least 1.
    MainPeaks(f64),
    /// The turns that remain once each peak of less than this topographic prominence is dropped.
    Prominence(f64),
    /// The same, with the prominence as a percentage of the signal's range.
    RelativeProminence(f64),
    /// One peak and one trough in each cycle of the rhythm that the whole signal shows, and none if
    /// it shows none.
    Rhythm,
}

impl Method {
    /// Whether it removes noise, and so is meant to change results.
    pub fn is_filter(self) -> bool {
        matches!(
            self,
            Self::MainPeaks(_) | Self::Prominence(_) | Self::RelativeProminence(_) | Self::Rhythm
        )
    }
}

impl FromStr for Method {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        let lower = text.to_lowercase();
        let (name, value) = lower.split_once(':').unwrap_or((&lower, ""));
        let at_least = |least: f64, value: &str, example: &str| {
            let number = value.trim().parse().ok().filter(|&x: &f64| x >= least && x.is_finite());
            number.ok_or_else(|| {
                Diagnostic::new(format!(
                    "`{name}` needs a number of at least {least}, as in {example}"
                ))
            })
        };
        let prominence = |value| at_least(0.0, value, "`prominence:0.5` or `prominence:5%`");
        match (name.trim(), value) {
            ("auto", "") => Ok(Self::Auto),
            ("none", "") => Ok(Self::None),
            ("extrema", "") => Ok(Self::Extrema),
            ("crossings", "") => Ok(Self::Crossings),
            ("guards", "") => Ok(Self::Guards),
            ("rhythm", "") => Ok(Self::Rhythm),
            ("mainpeaks", _) => at_least(1.0, value, "`mainpeaks:2`").map(Self::MainPeaks),
            ("prominence", _) => match value.strip_suffix('%') {
                Some(percentage) => prominence(percentage).map(Self::RelativeProminence),
                None => prominence(value).map(Self::Prominence),
            },
            _ => Err(Diagnostic::new(format!("unknown simplification `{text}`")).with_help(
                "choose auto, none, extrema, crossings, guards, rhythm, mainpeaks:C or prominence:P",
            )),
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Auto => f.write_str("auto"),
            Self::None => f.write_str("none"),
            Self::Extrema => f.write_str("extrema"),
            Self::Crossings => f.write_str("crossings"),
            Self::Guards => f.write_str("guards"),
            Self::Rhythm => f.write_str("rhythm"),
            Self::MainPeaks(factor) => write!(f, "mainpeaks:{}", shortest(factor)),
            Self::Prominence(least) => write!(f, "prominence:{}", shortest(least)),
            Self::RelativeProminence(least) => write!(f, "prominence:{}%", shortest(least)),
        }
    }
}
