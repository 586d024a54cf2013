//! Durations and sizes, as people write them.

use std::time::Duration;

use fundu::{CustomDurationParser, CustomTimeUnit, TimeUnit};

const TIME_UNITS: [CustomTimeUnit; 6] = [
    CustomTimeUnit::with_default(TimeUnit::MilliSecond, &["ms"]),
    CustomTimeUnit::with_default(TimeUnit::Second, &["s"]),
    CustomTimeUnit::with_default(TimeUnit::Minute, &["m", "min"]),
    CustomTimeUnit::with_default(TimeUnit::Hour, &["h"]),
    CustomTimeUnit::with_default(TimeUnit::Day, &["d"]),
    CustomTimeUnit::with_default(TimeUnit::Week, &["w"]),
];

/// A window of no length would never close, and one beyond 30 years would overflow a clock.
const DURATIONS: std::ops::RangeInclusive<Duration> =
    Duration::from_micros(1)..=Duration::from_secs(1_000_000_000);

/// Parses `250ms`, `1.5s`, `2m`, `1h`, `1d` or `2w`; a bare number is seconds.
pub fn duration(text: &str) -> Result<Duration, &'static str> {
    let parsed = CustomDurationParser::with_time_units(&TIME_UNITS).parse(text).ok();
    match parsed.map(Duration::try_from) {
        Some(Ok(duration)) if DURATIONS.contains(&duration) => Ok(duration),
        _ => Err("expected a duration such as 500ms, 30s, 5m or 1d"),
    }
}

/// How often something happens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Every {
    /// After so many edges.
    Edges(std::num::NonZeroU64),
    /// After so much time.
    Time(Duration),
}

impl Every {
    /// Whether it has come round since the `last` time, which was after so many edges, now that so many are `read`.
    pub fn has_passed(self, last: (u64, std::time::Instant), read: u64) -> bool {
        match self {
            Self::Edges(every) => read / every > last.0 / every,
            Self::Time(every) => last.1.elapsed() >= every,
        }
    }
}

impl std::fmt::Display for Every {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Edges(edges) => write!(out, "{edges}"),
            Self::Time(time) => write!(out, "{}s", time.as_secs_f64()),
        }
    }
}

impl std::str::FromStr for Every {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let every = match text.ends_with(|c: char| c.is_ascii_digit()) {
            true => text.replace('_', "").parse().ok().map(Self::Edges),
            false => duration(text).ok().map(Self::Time),
        };
        every.ok_or("expected a number of edges, or a duration such as 500ms")
    }
}

const SIZES: [(char, u64); 4] =
    [('T', 1_000_000_000_000), ('G', 1_000_000_000), ('M', 1_000_000), ('K', 1_000)];

/// Parses `512M`, `1.5GB` or `2GiB` as bytes; `K`, `M`, `G` and `T` are powers of 1000.
pub fn size(text: &str) -> Result<u64, &'static str> {
    // The parser wants a digit first, and people also write `.5G`.
    let text = if text.starts_with('.') { format!("0{text}") } else { text.into() };
    match parse_size::parse_size(text) {
        Ok(bytes @ 1..1_000_000_000_000_000_000) => Ok(bytes),
        _ => Err("expected a size such as 512M or 4G"),
    }
}

/// A size that [`size`] reads as at least `bytes`, with at least two digits unless it is exact.
pub fn show_size(bytes: u64) -> String {
    for (unit, scale) in SIZES {
        if bytes >= 10 * scale || bytes.is_multiple_of(scale) {
            return format!("{}{unit}", bytes.div_ceil(scale));
        }
    }
    bytes.to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_and_durations() {
        assert_eq!(
            ["100M", "1.5gb", "2KiB", "7", "3Mi", ".5G", "1e8"].map(size),
            [100_000_000, 1_500_000_000, 2048, 7, 3 << 20, 500_000_000, 100_000_000].map(Ok)
        );
        assert!(["", "M", "-1G", "1X"].into_iter().all(|text| size(text).is_err()));
        assert_eq!([4_000_000_000, 57_000_001].map(show_size), ["4G", "58M"]);
        assert_eq!(
            ["250ms", "2m", "3", "1.5d", "1w", ".5min", "1e3ms"].map(duration),
            [250, 120_000, 3000, 129_600_000, 604_800_000, 30_000, 1000]
                .map(|ms| Ok(Duration::from_millis(ms)))
        );
        assert!(
            ["", "s", "0s", "-1s", "inf", "1y"].into_iter().all(|text| duration(text).is_err())
        );
    }
}
