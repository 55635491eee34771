//! What the cells of a header say.

use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};

use tempolog_text::plain_char;

const TIME_UNITS: [&str; 19] = [
    "ms", "s", "sec", "secs", "second", "seconds", "min", "mins", "minute", "minutes", "h", "hr",
    "hrs", "hour", "hours", "d", "day", "days", "hh:mm",
];

/// A label with plain punctuation and single spaces, and without BIOCHAM's brackets.
pub(crate) fn tidy(label: &str) -> String {
    let plain: String = label.chars().map(plain_char).collect();
    let words = plain.split(|c: char| c.is_whitespace() || c.is_control());
    let label = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
    let bracketed = label.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    // A leading apostrophe is how a spreadsheet is told that `=A` is not a formula.
    let escaped = label.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@']));
    let in_quotes = label.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\''));
    bracketed
        .filter(|inner| !inner.contains(['[', ']']))
        .or(escaped)
        .or(in_quotes)
        .unwrap_or(&label)
        .trim()
        .to_owned()
}

/// The words of a label before any bracket, in lower case. A capital after a small letter starts one.
pub(super) fn words(label: &str) -> Vec<String> {
    let stem = label.split(['(', '[', '（']).next().unwrap_or_default();
    let (mut words, mut last) = (Vec::<String>::new(), ' ');
    for letter in stem.chars() {
        let continues = last.is_alphanumeric() && !(last.is_lowercase() && letter.is_uppercase());
        match words.last_mut() {
            _ if !letter.is_alphanumeric() => {}
            Some(word) if continues => word.extend(letter.to_lowercase()),
            _ => words.push(letter.to_lowercase().collect()),
        }
        last = letter;
    }
    words
}

/// The order of names in which `A2` comes before `A10`.
pub(super) fn natural_order(a: &str, b: &str) -> Ordering {
    fn parts(name: &str) -> impl Iterator<Item = (bool, usize, &[u8])> {
        name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit()).map(|part| {
            let zeros = part.iter().take_while(|&&byte| byte == b'0').count();
            (!part[0].is_ascii_digit(), part.len() - zeros, &part[zeros..])
        })
    }
    parts(a).cmp(parts(b)).then_with(|| a.cmp(b))
}

/// The unit of time that a label or a cell of units names, as in `Time (min)`, `TimesH` or `ZT`.
pub(super) fn time_unit(label: &str) -> Option<&'static str> {
    const SPELLINGS: [(&str, &str); 5] = [
        ("ms", "ms msec millisecond milliseconds"),
        ("s", "s sec secs second seconds sekunden"),
        ("min", "min mins minute minutes minuten"),
        ("h", "h hr hrs hour hours stunden heure heures zt ct hpf"),
        ("d", "d day days tage jours"),
    ];
    let only_unit = |text: &str| {
        let words = words(text);
        let is_named = |list: &str| list.split(' ').any(|one| words.iter().any(|word| word == one));
        let mut units = SPELLINGS.iter().filter(|unit| is_named(unit.1));
        let is_scaled = words.iter().any(|word| word.starts_with(|c: char| c.is_ascii_digit()));
        units.next().filter(|_| units.next().is_none() && !is_scaled).map(|unit| unit.0)
    };
    // `Time of day` counts no days.
    let of_day = words(label).ends_with(&["of".into(), "day".into()]);
    bracketed(label).map_or_else(|| only_unit(label).filter(|_| !of_day), only_unit)
}

/// What stands in the brackets that end a label.
pub(super) fn bracketed(label: &str) -> Option<&str> {
    let (_, inner) = label.strip_suffix([')', ']'])?.rsplit_once(['(', '['])?;
    Some(inner.trim())
}

/// How surely a label names the time. The surest comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum TimeLabel {
    /// `Time`, `time (h)`, `Time_min`
    Time,
    /// `t`, `t [s]`
    Letter,
    /// `Elapsed time`, `Date`, `hours`
    Related,
    /// `frame`
    Frame,
    /// `T`, which is also a temperature and a protein
    Capital,
}

const RELATED: &str = "time times timepoint timestamp datetime date elapsed hour hours minutes \
    seconds day days zt zeit datum stunden temps heure heures tiempo tempo tijd czas aika Время \
    время 时间 時間";

/// Whether a label has only words of time, unlike `Doubling time`.
pub(super) fn is_plainly_time(label: &str) -> bool {
    const OTHERS: &str = "t ct hpf frame frames image number no nr index id point stamp in of \
        since start rel relative abs absolute sampling sample collection metadata position";
    let known = || RELATED.split(' ').chain(OTHERS.split(' ')).chain(TIME_UNITS);
    words(label).iter().all(|word| known().any(|known| known == word))
}

pub(super) fn time_label(label: &str) -> Option<TimeLabel> {
    let label = label.trim_start_matches(['#', '[', ' ']);
    let stem = label.split(['(', '[', '（']).next()?;
    let words: Vec<&str> =
        stem.split(|c: char| !c.is_alphanumeric()).filter(|w| !w.is_empty()).collect();
    let among =
        |word: &str, list: &[&str]| list.iter().any(|known| known.eq_ignore_ascii_case(word));
    let (&first, rest) = words.split_first()?;
    let alone = rest.iter().all(|word| among(word, &TIME_UNITS) || *word == "in");
    match first {
        "t" if alone => Some(TimeLabel::Letter),
        "T" if alone => Some(TimeLabel::Capital),
        _ if alone
            && among(first, &["time"])
            && bracketed(label).is_some_and(|unit| among(unit, &["frame", "frames"])) =>
        {
            Some(TimeLabel::Frame)
        }
        _ if alone && among(first, &["time"]) => Some(TimeLabel::Time),
        _ if among(first, &["frame", "frames"]) => Some(TimeLabel::Frame),
        // TrackMate and CellProfiler
        "POSITION" if rest == ["T"] => Some(TimeLabel::Time),
        "Metadata" if rest == ["T"] => Some(TimeLabel::Related),
        "Metadata" if rest == ["Frame"] => Some(TimeLabel::Frame),
        "ImageNumber" => Some(TimeLabel::Frame),
        _ if rest.is_empty() && is_time_with_unit(first) => Some(TimeLabel::Related),
        _ => {
            let is_related = |known: &str| among(known, &words);
            RELATED.split(' ').any(is_related).then_some(TimeLabel::Related)
        }
    }
}

/// `TimesH`, `timeMin`
fn is_time_with_unit(word: &str) -> bool {
    let is_unit = |rest: &str| {
        let rest = rest.strip_prefix("In").unwrap_or(rest);
        TIME_UNITS.iter().any(|unit| unit.eq_ignore_ascii_case(rest))
    };
    ["Time", "time", "Times", "times"]
        .iter()
        .any(|stem| word.strip_prefix(stem).is_some_and(is_unit))
}

/// Whether a cell under a header may be a unit, such as `(h)`, `ng/ml` or `10^3 cells`.
pub(super) fn is_unit(cell: &str) -> bool {
    const WORDS: &str = "% au a.u a.u. rlu rfu cps cpm counts count photons cells cell molecules \
        od fold units unit °c";
    const BASES: [&str; 4] = ["m", "l", "g", "mol"];
    let cell = cell.to_lowercase();
    let is_simple = |part: &str| {
        let base = part.strip_prefix(['k', 'm', 'u', 'µ', 'μ', 'n', 'p', 'f']);
        TIME_UNITS.contains(&part)
            || WORDS.split(' ').any(|word| word == part)
            || BASES.contains(&part)
            || base.is_some_and(|base| BASES.contains(&base))
    };
    // `m1` and `s2` are names, so digits count only as a power or a factor.
    let parts = cell.split(['/', ' ', '*', '·', '^', '-']);
    let mut parts = parts.filter(|part| !part.bytes().all(|byte| byte.is_ascii_digit())).peekable();
    let bracketed = |open, close| cell.starts_with(open) && cell.ends_with(close);
    (parts.peek().is_some() && parts.all(is_simple)) || bracketed('(', ')') || bracketed('[', ']')
}

/// Turns repeats of `A` into `A 1`, `A 2`, …, and returns each repeated label once.
pub(super) fn number_repeats(labels: &mut [&mut String]) -> Vec<String> {
    let mut taken = HashSet::new();
    let mut next: HashMap<String, usize> = HashMap::new();
    let mut repeated = Vec::new();
    for label in labels.iter() {
        if !taken.insert(label.to_string()) && next.insert(label.to_string(), 1).is_none() {
            repeated.push(label.to_string());
        }
    }
    for label in labels {
        let Some(number) = next.get_mut(label.as_str()) else { continue };
        **label = loop {
            let numbered = format!("{label} {number}");
            *number += 1;
            if taken.insert(numbered.clone()) {
                break numbered;
            }
        };
    }
    repeated
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn genes_are_not_times() {
        assert_eq!(["#Time", "TIME (h)", "time_min"].map(time_label), [Some(TimeLabel::Time); 3]);
        assert_eq!(["Timeless", "T cells", "t_cell", "Min", ""].map(time_label), [None; 5]);
    }

    #[test]
    fn numbering_avoids_names_in_use() {
        let mut labels = ["A", "A 2", "A", "B"].map(String::from);
        assert_eq!(number_repeats(&mut labels.each_mut()), ["A"]);
        assert_eq!(labels, ["A 1", "A 2", "A 3", "B"]);
    }
}
