//! Dates and clock times.

use super::DateOrder;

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

/// A date, a clock time or both.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Moment {
    /// The day's number if the day comes first, and if the month does. They are mostly the same.
    pub(super) days: Option<[Option<i32>; 2]>,
    /// Microseconds, in UTC if there was an offset. A stopwatch may pass 24 hours.
    pub(super) clock: Option<i64>,
}

impl Moment {
    pub(super) fn parse(text: &str) -> Option<Self> {
        if text.len() > 48 || !text.contains([':', '-', '/', '.', ' ']) {
            return None;
        }
        let Some(colon) = text.find(':') else {
            return Some(Self { days: Some(date(text)?), clock: None });
        };
        let hour = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len();
        let day = text[..hour].trim_end_matches([' ', 'T', ',', '_']);
        let days = if day.is_empty() { None } else { Some(date(day)?) };
        Some(Self { days, clock: Some(clock(&text[hour..])?) })
    }

    /// Microseconds from some origin, if the date exists in this order.
    pub(super) fn instant(self, order: DateOrder) -> Option<i64> {
        let day = self.days.map_or(Some(0), |days| days[order as usize])?;
        Some(i64::from(day) * DAY + self.clock.unwrap_or(0))
    }
}

fn whole(digits: &str, longest: usize) -> Option<i64> {
    let plain = digits.len() <= longest && digits.bytes().all(|byte| byte.is_ascii_digit());
    plain.then(|| digits.parse().ok())?
}

fn date(text: &str) -> Option<[Option<i32>; 2]> {
    let mut parts = text.split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty());
    let [a, b, c] = [parts.next()?, parts.next()?, parts.next()?];
    if parts.next().is_some() {
        return None;
    }
    let day_of = |year: &str, month: Option<i64>, day: &str| {
        let century = [(2, 2000), (4, 0)].iter().find(|form| form.0 == year.len())?.1;
        day_number(century + whole(year, 4)?, month?, whole(day, 2)?)
    };
    let month = |part: &str| whole(part, 2).or_else(|| named_month(part));
    let days = if a.len() == 4 && named_month(a).is_none() {
        [day_of(a, month(b), c); 2]
    } else if let Some(named) = named_month(a) {
        [day_of(c, Some(named), b); 2]
    } else if named_month(b).is_some() || text.contains('.') {
        [day_of(c, month(b), a); 2]
    } else if text.contains(['/', '-']) {
        [day_of(c, month(b), a), day_of(c, month(a), b)]
    } else {
        [None; 2]
    };
    (days != [None; 2]).then_some(days)
}

fn named_month(name: &str) -> Option<i64> {
    let starts =
        |month: &str| month.get(..name.len()).is_some_and(|s| s.eq_ignore_ascii_case(name));
    (1..).zip(MONTHS).find(|(_, month)| name.len() >= 3 && starts(month)).map(|found| found.0)
}

/// The days since the start of the Gregorian calendar's year 0, if the date exists.
fn day_number(year: i64, month: i64, day: i64) -> Option<i32> {
    let leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    let lengths = [31, 28 + i64::from(leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let month = usize::try_from(month - 1).ok()?;
    let leap_days = (year + 3) / 4 - (year + 99) / 100 + (year + 399) / 400;
    (1..=*lengths.get(month)?)
        .contains(&day)
        .then(|| (365 * year + leap_days + lengths[..month].iter().sum::<i64>() + day - 1) as i32)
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
        "AM" if hours <= 12 => (hours % 12 - hours) * HOUR,
        "PM" if hours <= 12 => (hours % 12 + 12 - hours) * HOUR,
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
    fn other_text_is_no_moment() {
        for text in ["2023-02-29", "1:2", "10:61", "1.2.3", "1 2 2024", "Cell 1:10", "-1:00", ":"] {
            assert_eq!(Moment::parse(text), None, "{text}");
        }
    }
}
