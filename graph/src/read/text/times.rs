//! Times, as seconds since 1970 in UTC.

use std::str::FromStr;

use jiff::Timestamp;
use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;

use crate::choice::choice;

/// What a number in the time column counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TimeUnit {
    /// Seconds.
    Seconds,
    /// Milliseconds.
    Milliseconds,
    /// Microseconds.
    Microseconds,
    /// Nanoseconds.
    Nanoseconds,
    /// Days.
    Days,
    /// Nothing: its digits are a date, as in `20240131`, perhaps with a time of day after them.
    Date,
}

impl FromStr for TimeUnit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let units = [
            ("s", Self::Seconds),
            ("ms", Self::Milliseconds),
            ("us", Self::Microseconds),
            ("ns", Self::Nanoseconds),
            ("days", Self::Days),
            ("date", Self::Date),
        ];
        choice(text, &units)
    }
}

pub(in crate::read) const SECONDS_A_DAY: f64 = 86_400.0;

/// The seconds of a date such as `2024-01-31`, perhaps with a time of day and an offset from UTC.
///
/// The year must come first: `01/02/2024` is a day in January to some and in February to others.
pub(in crate::read) fn date_time(text: &[u8]) -> Option<f64> {
    let [_, _, _, _, b'-' | b'/', ..] = text else { return None };
    parse(text).or_else(|| {
        let text = std::str::from_utf8(text).ok()?;
        let text = text.strip_suffix(" UTC").or(text.strip_suffix(" GMT")).unwrap_or(text);
        parse(text.replacen('/', "-", 2).replace(" +", "+").replace(" -", "-").as_bytes())
    })
}

fn parse(text: &[u8]) -> Option<f64> {
    let pieces = Pieces::parse(text).ok()?;
    // The name of a zone with no offset would take a database of zones to resolve.
    if pieces.time_zone_annotation().is_some() && pieces.offset().is_none() {
        return None;
    }
    let civil = pieces.date().to_datetime(pieces.time().unwrap_or_default());
    let instant = pieces.to_numeric_offset().unwrap_or(Offset::UTC).to_timestamp(civil).ok()?;
    Some(instant.as_duration().as_secs_f64())
}

/// The seconds of digits such as `20240131` or `20240131120000`.
fn packed_date(number: f64) -> Option<f64> {
    if number.fract() != 0.0 || !(1e7..1e14).contains(&number) {
        return None;
    }
    let digits = (number as u64).to_string();
    match digits.split_at(8) {
        (date, "") => parse(date.as_bytes()),
        (date, time) => parse(format!("{date}T{time}").as_bytes()),
    }
}

/// The seconds that `number` stands for in `unit`.
pub(in crate::read) fn seconds(number: f64, unit: TimeUnit) -> Option<f64> {
    match unit {
        TimeUnit::Seconds => Some(number),
        TimeUnit::Milliseconds => Some(number / 1e3),
        TimeUnit::Microseconds => Some(number / 1e6),
        TimeUnit::Nanoseconds => Some(number / 1e9),
        TimeUnit::Days => Some(number * SECONDS_A_DAY).filter(|seconds| seconds.is_finite()),
        TimeUnit::Date => packed_date(number),
    }
}

/// A time such as `2024-01-31T12:00:00Z`, if `seconds` is within the years −9999 to 9999.
pub fn utc_time(seconds: f64) -> Option<String> {
    // Finer digits would be the float's rounding.
    let microseconds = (seconds * 1e6).round() as i64;
    Timestamp::from_microsecond(microseconds).ok().map(|time| time.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_moment_in_many_spellings() {
        const NOON: f64 = 1_706_702_400.0;
        for text in [
            "2024-01-31T12:00:00Z",
            "2024-01-31 12:00",
            "2024/01/31 12:00:00",
            "2024-01-31 12:00:00+00",
            "2024-01-31 12:00:00 UTC",
            "2024-01-31T13:30:00.000+01:30",
            "2024-01-31 07:00:00 -0500",
        ] {
            assert_eq!(date_time(text.as_bytes()), Some(NOON), "{text}");
        }
        assert_eq!(seconds(20_240_131_120_000.0, TimeUnit::Date), Some(NOON));
        assert_eq!(seconds(20_240_131.0, TimeUnit::Date), date_time(b"2024-01-31"));
        assert_eq!(date_time(b"1969-12-31"), Some(-SECONDS_A_DAY));
        assert_eq!(utc_time(NOON).unwrap(), "2024-01-31T12:00:00Z");
        for text in
            ["01/02/2024", "2024-02-30", "2024-01-31 12:00 CET", "2024-01-31T12:00[Europe/Oslo]"]
        {
            assert_eq!(date_time(text.as_bytes()), None, "{text}");
        }
    }
}
