//! Dates, clock times and durations.

use std::num::NonZeroU32;

use tempolog_text::plain_char;

use super::DateOrder;
use super::DecimalMark::{Comma, Point};
use super::number::parse;

pub(super) const HOUR: i64 = 3_600_000_000;
pub(super) const DAY: i64 = 24 * HOUR;
const MINUTE: i64 = HOUR / 60;
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// The day's number in each [`DateOrder`] in which it exists. They are mostly the same.
type Days = [Option<NonZeroU32>; 3];

/// A date, a clock time, both, or a duration.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Moment {
    days: Days,
    /// Microseconds, in UTC if there was an offset. A stopwatch may pass 24 hours.
    pub(super) clock: i64,
    pub(super) form: Form,
}

/// How the time of a [`Moment`] is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Form {
    /// Not at all.
    Date,
    Clock,
    /// `12:30`, which is read as hours and minutes, and could be minutes and seconds.
    TwoParts,
    /// With units.
    Duration,
}

impl Moment {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let timed = |clock| Self { days: [None; 3], clock, form: Form::Duration };
        Self::date_or_clock(text).or_else(|| duration(text).map(timed))
    }

    pub(super) fn date_or_clock(text: &str) -> Option<Self> {
        if text.len() > 48 {
            return None;
        }
        if !text.is_ascii() {
            let plain: String = text.chars().map(plain_char).collect();
            return plain.is_ascii().then(|| Self::date_or_clock(&plain))?;
        }
        let Some(colon) = text.find(':') else {
            return Some(Self { days: date(text)?, clock: 0, form: Form::Date });
        };
        let hour = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len();
        let day = text[..hour].trim_end_matches([' ', 'T', ',', '_']);
        let days = if day.is_empty() { [None; 3] } else { date(day)? };
        let two_parts = day.is_empty() && whole(&text[colon + 1..], 2).is_some();
        let form = if two_parts { Form::TwoParts } else { Form::Clock };
        Some(Self { days, clock: clock(&text[hour..])?, form })
    }

    /// This clock time on a day that is a date or a number.
    pub(super) fn on(self, day: &str) -> Option<Self> {
        let days = match day.parse::<u16>() {
            Ok(number) => [NonZeroU32::new(u32::from(number) + 1); 3],
            Err(_) => Self::date_or_clock(day).filter(|day| day.is_date())?.days,
        };
        (self.is_clock() || self.is_within_a_day()).then_some(Self {
            days,
            form: Form::Clock,
            ..self
        })
    }

    pub(super) fn has_date(self) -> bool {
        self.days != [None; 3]
    }

    pub(super) fn is_date(self) -> bool {
        self.form == Form::Date
    }

    pub(super) fn is_clock(self) -> bool {
        !self.has_date() && self.form != Form::Duration
    }

    /// Whether it is a duration that could be a time of day, as a spreadsheet's `[h]:mm` shows one.
    pub(super) fn is_within_a_day(self) -> bool {
        self.form == Form::Duration && (0..DAY).contains(&self.clock)
    }

    pub(super) fn depends_on_order(self) -> bool {
        self.days != [self.days[0]; 3]
    }

    /// Microseconds from some origin, if the date exists in this order.
    pub(super) fn instant(self, order: DateOrder) -> Option<i64> {
        let day = if self.has_date() { self.days[order as usize]?.get() } else { 0 };
        Some(i64::from(day) * DAY + self.clock)
    }
}

/// The microseconds of `600s`, `2 h 30 min`, `8h30`, `1 days 02:00:00`, `1.02:00:00` or `ZT4`.
fn duration(text: &str) -> Option<i64> {
    let times = |count: &str, unit: i64| {
        // `1,000 s` could be read in two ways.
        let count = match (parse(count, Point), parse(count, Comma)) {
            (Some(_), Some(_)) if count.contains(',') => return None,
            (point, comma) => point.or(comma)?,
        };
        Some((count * unit as f64).round())
            .filter(|micros| micros.abs() < 1e17)
            .map(|micros| micros as i64)
    };
    if text.len() > 48 {
        return None;
    }
    if let Some(hours) = text.strip_prefix("ZT").or(text.strip_prefix("CT")) {
        return times(hours.trim(), HOUR);
    }
    if let Some((days, rest)) = text.split_once('.').filter(|(_, rest)| rest.contains(':'))
        && let Some(days) = whole(days, 4)
    {
        return Some(days * DAY + clock(rest)?);
    }
    let (mut rest, mut total, mut last) = (text, 0, i64::MAX);
    while let Some(letter) = rest.find(char::is_alphabetic) {
        let after = rest[letter..].trim_start_matches(char::is_alphabetic);
        let unit = match &rest[letter..rest.len() - after.len()] {
            "d" | "day" | "days" => DAY,
            "h" | "hr" | "hrs" | "hour" | "hours" => HOUR,
            "min" | "mins" | "minute" | "minutes" => MINUTE,
            "s" | "sec" | "secs" | "second" | "seconds" => 1_000_000,
            "ms" => 1000,
            _ => return None,
        };
        // The sign of `-1 h 30 min` would cover both parts.
        let signed = text.starts_with(|c| plain_char(c) == '-');
        if unit >= last || (signed && !after.is_empty()) {
            return None;
        }
        total += times(rest[..letter].trim(), unit)?;
        (rest, last) = (after.trim_start_matches([' ', ',']), unit);
    }
    match last {
        i64::MAX => None,
        _ if rest.is_empty() => Some(total),
        DAY => Some(total + clock(rest)?),
        HOUR if rest.len() == 2 => Some(total + whole(rest, 2)? * MINUTE),
        _ => None,
    }
}

fn whole(digits: &str, longest: usize) -> Option<i64> {
    let plain = digits.len() <= longest && digits.bytes().all(|byte| byte.is_ascii_digit());
    plain.then(|| digits.parse().ok())?
}

fn date(text: &str) -> Option<Days> {
    let mut parts = text.split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty());
    let [a, b, c] = [parts.next()?, parts.next()?, parts.next()?];
    if parts.next().is_some() {
        return None;
    }
    let day_of = |year: &str, month: Option<i64>, day: &str| {
        let year = match (year.len(), whole(year, 4)?) {
            (2, year) => year + if year < 69 { 2000 } else { 1900 },
            (4, year) => year,
            _ => return None,
        };
        day_number(year, month?, whole(day, 2)?)
    };
    let month = |part: &str| whole(part, 2).or_else(|| named_month(part));
    let days = if a.len() == 4 && named_month(a).is_none() {
        [day_of(a, month(b), c); 3]
    } else if let Some(named) = named_month(a) {
        [day_of(c, Some(named), b); 3]
    } else if named_month(b).is_some() {
        [day_of(c, month(b), a); 3]
    } else if text.contains(['/', '-', '.']) {
        [day_of(c, month(b), a), day_of(c, month(a), b), day_of(a, month(b), c)]
    } else {
        [None; 3]
    };
    (days != [None; 3]).then_some(days)
}

fn named_month(name: &str) -> Option<i64> {
    let starts =
        |month: &str| month.get(..name.len()).is_some_and(|s| s.eq_ignore_ascii_case(name));
    (1..).zip(MONTHS).find(|(_, month)| name.len() >= 3 && starts(month)).map(|found| found.0)
}

/// The day's number from the start of the Gregorian calendar's year 0, if the date exists.
fn day_number(year: i64, month: i64, day: i64) -> Option<NonZeroU32> {
    let leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    let lengths = [31, 28 + i64::from(leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let month = usize::try_from(month - 1).ok()?;
    let leap_days = (year + 3) / 4 - (year + 99) / 100 + (year + 399) / 400;
    (1..=*lengths.get(month)?).contains(&day).then_some(())?;
    NonZeroU32::new((365 * year + leap_days + lengths[..month].iter().sum::<i64>() + day) as u32)
}

fn clock(text: &str) -> Option<i64> {
    let end = text.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).unwrap_or(text.len());
    let (reading, suffix) = (&text[..end], text[end..].trim());
    let (reading, fraction) = reading.split_once(['.', ',']).unwrap_or((reading, ""));
    let sixtieths = |part: &str| whole(part, 2).filter(|&count| part.len() == 2 && count < 60);
    let mut parts = reading.split(':');
    let (first, second) = (whole(parts.next()?, 5)?, sixtieths(parts.next()?)?);
    let (hours, minutes, seconds) = match (parts.next(), parts.next()) {
        (Some(third), None) => (first, second, sixtieths(third)?),
        (None, _) if fraction.is_empty() => (first, second, 0),
        (None, _) => (0, first, second),
        _ => return None,
    };
    let micros = match fraction.len() {
        0 => 0,
        digits => whole(fraction, 9)? * 1_000_000 / 10i64.pow(digits as u32),
    };
    let shift = match suffix.to_ascii_uppercase().as_str() {
        "" | "Z" | "UTC" | "GMT" => 0,
        "AM" | "A.M." if hours <= 12 => (hours % 12 - hours) * HOUR,
        "PM" | "P.M." if hours <= 12 => (hours % 12 + 12 - hours) * HOUR,
        offset => -utc_offset(offset)?,
    };
    Some(hours * HOUR + minutes * MINUTE + seconds * 1_000_000 + micros + shift)
}

fn utc_offset(text: &str) -> Option<i64> {
    let digits = text.strip_prefix(['+', '-'])?.replace(':', "");
    let (hours, minutes) = digits.split_at_checked(2)?;
    let minutes = if minutes.is_empty() { 0 } else { whole(minutes, 2)? };
    let size = whole(hours, 2)? * HOUR + minutes * MINUTE;
    Some(if text.starts_with('-') { -size } else { size })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn instant(text: &str) -> Option<i64> {
        Moment::parse(text)?.instant(DateOrder::DayFirst)
    }

    #[test]
    fn spellings_of_one_instant_agree() {
        let spellings = [
            "2024-02-29T13:30:00Z",
            "2024/02/29 13:30",
            "2024−02−29\u{A0}1:30 p.m.",
            "29/02/2024 1:30 pm",
            "29.02.24 13:30:00,000",
            "29-Feb-2024 13:30",
            "February 29, 2024, 13:30",
            "2024-02-29 19:00:00+05:30",
            "2024-02-29T08:30:00-0500",
        ];
        let unix_epoch = instant("1970-01-01").unwrap();
        for text in spellings {
            assert_eq!(instant(text), Some(unix_epoch + 1_709_213_400_000_000), "{text}");
        }
    }

    #[test]
    fn stopwatches_and_midnight_are_read() {
        let hours = ["36:30:00", "12:15 AM", "45:00.0"].map(|t| instant(t).unwrap() * 4 / HOUR);
        assert_eq!(hours, [146, 1, 3]);
    }

    #[test]
    fn durations_have_units() {
        let spellings = [
            "25.5 h",
            "25,5h",
            "1530 min",
            "91800s",
            "25 h 30 min",
            "25h30",
            "ZT25.5",
            "1 days 01:30:00",
            "1 day, 1:30:00",
            "1.01:30:00",
        ];
        assert_eq!(spellings.map(instant), [Some(51 * HOUR / 2); 10]);
        assert_eq!(
            ["1,000 s", "18S", "5 min 2 h", "-1 h 30 min", "h", "12"].map(instant),
            [None; 6]
        );
    }

    #[test]
    fn other_text_is_no_moment() {
        for text in ["2023-02-29", "1:2", "10:61", "1.2.3", "1 2 2024", "Cell 1:10", "-1:00", ":"] {
            assert_eq!(Moment::parse(text), None, "{text}");
        }
    }
}
