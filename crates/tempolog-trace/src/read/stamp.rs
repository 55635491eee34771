//! Names of samples that hold a time: `ZT4_rep2`, `WT_CT4.1`, `4h_b`, R's `X4.1`.

use super::labels::time_unit;

/// The parts of one such name.
#[derive(Clone, Copy)]
pub(super) struct Stamp<'a> {
    /// Digits, perhaps with a sign and points. What follows the last point may count replicates.
    pub(super) number: &'a str,
    /// How many of its unit make an hour, if it has one.
    pub(super) per_hour: Option<f64>,
    /// Whether letters mark the number as a time.
    pub(super) marked: bool,
    /// What comes before the time and after it.
    rest: [&'a str; 2],
}

impl<'a> Stamp<'a> {
    pub(super) fn parse(label: &'a str) -> Option<Self> {
        if label.len() > 100 {
            return None;
        }
        let is_break = |c: char| matches!(c, '_' | ' ' | '-' | '.');
        let after_breaks = label.match_indices(is_break).map(|(at, _)| at + 1);
        let all = [0].into_iter().chain(after_breaks).filter_map(|at| Self::at(label, at));
        // In `T1_ZT4`, the time is the number with a unit.
        all.min_by_key(|stamp| (stamp.per_hour.is_none(), !stamp.marked))
    }

    fn at(label: &'a str, start: usize) -> Option<Self> {
        let (marker, rest) = split_while(&label[start..], |c| c.is_ascii_alphabetic());
        let by_marker = match marker.to_ascii_lowercase().as_str() {
            "zt" | "ct" => Some(1.0),
            "day" => Some(1.0 / 24.0),
            "" | "x" | "t" | "tp" | "time" => None,
            _ => return None,
        };
        let rest = rest.strip_prefix([' ', '_', '.']).filter(|_| marker.len() > 1).unwrap_or(rest);
        let sign = usize::from(rest.starts_with('-'));
        let digits = split_while(&rest[sign..], |c| c.is_ascii_digit() || c == '.').0;
        let digits = digits.split("..").next()?.trim_end_matches('.');
        digits.starts_with(|c: char| c.is_ascii_digit()).then_some(())?;
        let (number, rest) = rest.split_at(sign + digits.len());
        let (letters, after_unit) =
            split_while(rest.strip_prefix([' ', '.']).unwrap_or(rest), char::is_alphabetic);
        // `18S` is an RNA, and `ZT4d` a fourth replicate.
        let unit =
            Some(letters).filter(|all| !all.is_empty()).and_then(time_unit).filter(|&unit| {
                letters.starts_with(char::is_lowercase) && (by_marker.is_none() || unit == "h")
            });
        let per_hour = unit.map(|unit| match unit {
            "ms" => 3_600_000.0,
            "s" => 3600.0,
            "min" => 60.0,
            "h" => 1.0,
            _ => 1.0 / 24.0,
        });
        let after = if unit.is_some() { after_unit } else { rest };
        let marked = !marker.is_empty() || unit.is_some();
        let rest = [&label[..start], after];
        let stamp = Self { number, per_hour: per_hour.or(by_marker), marked, rest };
        // A number is a time only if nothing but a replicate goes with it, and `X2` is often a name.
        let is_bare =
            || start == 0 && stamp.words().all(|word| is_replicate(word) || is_letter(word));
        let is_clock = after.starts_with([':', '/', ',']);
        let is_named = stamp.per_hour.is_some() || (marked && !marker.eq_ignore_ascii_case("x"));
        let is_attached = split_while(after, char::is_alphanumeric).0;
        let ends = is_attached.is_empty() || is_replicate(is_attached) || is_letter(is_attached);
        (!is_clock && ends && (is_named || is_bare())).then_some(stamp)
    }

    /// The words other than the time.
    pub(super) fn words(self) -> impl Iterator<Item = &'a str> {
        let words =
            self.rest.into_iter().flat_map(|part| part.split(|c: char| !c.is_alphanumeric()));
        words.filter(|word| !word.is_empty())
    }

    /// Whether nothing but a time is written like this.
    pub(super) fn is_unmistakable(self) -> bool {
        self.per_hour.is_some() || self.words().any(|word| word.to_lowercase().starts_with("rep"))
    }
}

/// Whether a word only counts replicates: `2`, `r2`, `rep`, `Rep2`.
pub(super) fn is_replicate(word: &str) -> bool {
    let stem = word.trim_end_matches(|c: char| c.is_ascii_digit()).to_ascii_lowercase();
    let is_lettered = stem.len() == 4 && stem.starts_with("rep");
    is_lettered
        || ["", "rep", "replicate"].contains(&stem.as_str())
        || (stem == "r" && word.len() > 1)
}

pub(super) fn is_letter(word: &str) -> bool {
    word.len() == 1 && word.as_bytes()[0].is_ascii_alphabetic()
}

fn split_while(text: &str, keeps: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|c| !keeps(c)).unwrap_or(text.len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn other_names_hold_no_time() {
        let names =
            ["A1", "D3", "18S rRNA", "Cell 1", "Per2", "12:30", "T4SS", "X1_mean", "2-NBDG", ""];
        for name in names {
            assert!(Stamp::parse(name).is_none(), "{name}");
        }
    }
}
