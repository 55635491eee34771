//! The short texts that stand for ranges and axes, in options and study files alike.

use std::str::FromStr;

use tempolog_search::{Axis, Range, Scale};
use tempolog_text::{plain_char, rounded};

use crate::{Error, Result};

/// Where a searched value may go.
///
/// As text it is `lo:hi`, `lo:hi:log`, or `100x` for a hundredth to a hundred times the start.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Bounds {
    /// Between two numbers.
    Within(Range),
    /// Within this factor of the starting value, on a log scale.
    Factor(f64),
}

impl Bounds {
    pub(super) fn around(self, name: &str, start: f64) -> Result<Range> {
        match self {
            Self::Within(range) => Ok(range),
            Self::Factor(factor) => Range::log(start / factor, start * factor).map_err(|_| {
                let (start, factor) = (rounded(start), rounded(factor));
                Error::input(format!("`{name}` starts at {start}, which has no range of {factor}x"))
                    .with_help("give both ends, as in `0:10`")
            }),
        }
    }
}

impl From<Range> for Bounds {
    fn from(range: Range) -> Self {
        Self::Within(range)
    }
}

impl FromStr for Bounds {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let plain = plain(text);
        if let Some(factor) = plain.strip_suffix(['x', '×']).filter(|rest| !rest.contains(':')) {
            let factor = Some(number(factor)?).filter(|&factor| factor > 1.0);
            return factor
                .map(Self::Factor)
                .ok_or_else(|| Error::input("a factor must be above 1"));
        }
        match fields(&plain) {
            (ends, scale) if ends.len() == 2 => {
                Ok(Range::new(number(ends[0])?, number(ends[1])?, scale)?.into())
            }
            _ => {
                Err(Error::input(format!("expected `lo:hi`, `lo:hi:log` or `10x`, found `{text}`")))
            }
        }
    }
}

/// Reads the values of a scan's axis: `lo:hi:n`, `lo:hi:n:log`, or a list such as `1,2,5`.
pub fn parse_axis(text: &str) -> Result<Axis> {
    let plain = plain(text);
    let (fields, scale) = fields(&plain);
    match fields[..] {
        [list] if scale == Scale::Linear => {
            Ok(Axis::listed(list.split(',').map(number).collect::<Result<_>>()?)?)
        }
        [first, last, count] => {
            let whole = Some(number(count)?).filter(|count| count.fract() == 0.0 && *count >= 1.0);
            let count = whole.ok_or_else(|| {
                Error::input(format!("`{count}` is not a count of values"))
                    .with_help("in `lo:hi:n`, n is how many values there are, not the step")
            })?;
            Ok(Axis::spaced(number(first)?, number(last)?, count as u64, scale)?)
        }
        _ => Err(Error::input(format!(
            "expected `lo:hi:n`, `lo:hi:n:log` or `1,2,5`, found `{text}`"
        ))),
    }
}

fn plain(text: &str) -> String {
    text.chars().map(plain_char).collect::<String>().trim().to_lowercase()
}

fn fields(text: &str) -> (Vec<&str>, Scale) {
    let (logs, rest): (Vec<_>, _) =
        text.split(':').map(str::trim).partition(|field| *field == "log");
    (rest, if logs.is_empty() { Scale::Linear } else { Scale::Log })
}

fn number(text: &str) -> Result<f64> {
    let value = text.trim().parse().ok().filter(|value: &f64| value.is_finite());
    value.ok_or_else(|| {
        let error = Error::input(format!("`{}` is not a number", text.trim()));
        if text.contains(',') { error.with_help("write decimals with a point") } else { error }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pasted_text_reads_like_typed_text() {
        let typed: Bounds = Range::linear(-1.0, 1e-3).unwrap().into();
        assert_eq!("\u{A0}−1 : 1E−3".parse(), Ok(typed));
        assert_eq!("10×".parse(), Ok(Bounds::Factor(10.0)));
        assert_eq!(parse_axis("1:100:3:LOG"), parse_axis("1:100:log:3"));
    }

    #[test]
    fn mistakes_are_named() {
        let axes = ["0:1", "0:1:0.1", "0,5:1:3", "0:1:3:log", "0:inf:3", "0:1:1"];
        let ranges = ["2:1", "1x", "0:1:5"];
        let errors = axes.map(|text| parse_axis(text).unwrap_err()).into_iter();
        let errors = errors.chain(ranges.map(|text| text.parse::<Bounds>().unwrap_err()));
        insta::assert_snapshot!(errors.map(|error| format!("{error}\n")).collect::<String>(), @r"
        expected `lo:hi:n`, `lo:hi:n:log` or `1,2,5`, found `0:1`
        `0.1` is not a count of values
        help: in `lo:hi:n`, n is how many values there are, not the step
        `0,5` is not a number
        help: write decimals with a point
        both ends must be above 0 on a log scale
        `inf` is not a number
        an axis needs two values to include both its ends
        the lower end must be below the upper end
        a factor must be above 1
        expected `lo:hi`, `lo:hi:log` or `10x`, found `0:1:5`
        ");
    }
}
