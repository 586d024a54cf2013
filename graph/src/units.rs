//! Durations and sizes, as people write them.

use std::time::Duration;

/// Parses `250ms`, `1.5s`, `2m`, `1h`, `1d` or `2w`; a bare number is seconds.
pub fn duration(text: &str) -> Result<Duration, &'static str> {
    let units = [
        ("ms", 0.001),
        ("s", 1.0),
        ("min", 60.0),
        ("m", 60.0),
        ("h", 3600.0),
        ("d", 86_400.0),
        ("w", 604_800.0),
        ("", 1.0),
    ];
    let seconds = units
        .iter()
        .find_map(|(unit, scale)| Some(text.strip_suffix(unit)?.parse::<f64>().ok()? * scale));
    let seconds = seconds.filter(|seconds| (1e-6..=1e9).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("expected a duration such as 500ms, 30s, 5m or 1d")
}

/// How often something happens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Every {
    /// After so many edges.
    Edges(std::num::NonZeroU64),
    /// After so much time.
    Time(Duration),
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
    let text = text.to_ascii_uppercase();
    let bare = text.strip_suffix('B').unwrap_or(&text);
    let scaled = SIZES.iter().zip([40, 30, 20, 10]).find_map(|(&(unit, decimal), bits)| {
        let (number, scale) =
            bare.strip_suffix('I').map_or((bare, decimal), |rest| (rest, 1 << bits));
        Some((number.strip_suffix(unit)?, scale))
    });
    let (number, scale) = scaled.unwrap_or((bare, 1));
    let bytes = number.parse::<f64>().ok().map(|number| number * scale as f64);
    let bytes = bytes.filter(|bytes| (1.0..1e18).contains(bytes));
    bytes.map(|bytes| bytes as u64).ok_or("expected a size such as 512M or 4G")
}

/// A size that [`size`] reads as at least `bytes`.
pub fn show_size(bytes: u64) -> String {
    let fits = |&&(_, scale): &&(char, u64)| bytes >= 10 * scale || bytes.is_multiple_of(scale);
    SIZES
        .iter()
        .find(fits)
        .map_or(bytes.to_string(), |(unit, scale)| format!("{}{unit}", bytes.div_ceil(*scale)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_and_durations() {
        assert_eq!(
            ["100M", "1.5gb", "2KiB", "7"].map(size),
            [100_000_000, 1_500_000_000, 2048, 7].map(Ok)
        );
        assert!(["", "M", "-1G", "1X"].into_iter().all(|text| size(text).is_err()));
        assert_eq!([4_000_000_000, 57_000_001].map(show_size), ["4G", "58M"]);
        assert_eq!(
            ["250ms", "2m", "3", "1.5d", "1w"].map(duration),
            [250, 120_000, 3000, 129_600_000, 604_800_000].map(|ms| Ok(Duration::from_millis(ms)))
        );
    }
}
