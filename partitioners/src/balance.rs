//! The cap on a part's load.

use streamcut_graph::{Result, State, Stored};

use std::{fmt, str::FromStr};

const BILLION: u64 = 1_000_000_000;

/// How far above the mean a part's load may go: `0.03` or `3%`, or `off` for no cap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Imbalance {
    /// Exact, since in floating point 1.1 × 10 rounds up to 12.
    billionths: Option<u64>,
}

impl Imbalance {
    /// No cap.
    pub const OFF: Self = Self { billionths: None };

    /// ⌈(1 + imbalance)·items/parts⌉, if there is a cap.
    pub fn cap(self, items: u64, parts: usize) -> Option<u64> {
        let allowed = u128::from(items) * u128::from(BILLION + self.billionths?);
        let cap = allowed.div_ceil(u128::from(BILLION) * parts as u128);
        Some(cap.min(items.into()) as u64)
    }

    /// The most at which so many `items` in so many `parts` stay within `cap`, which has room for them.
    pub(crate) fn up_to(cap: u64, items: u64, parts: usize) -> Self {
        let allowed = u128::from(cap.min(items)) * parts as u128 * u128::from(BILLION)
            / u128::from(items.max(1));
        Self { billionths: Some((allowed as u64).saturating_sub(BILLION)) }
    }

    /// The imbalance as a fraction, if there is a cap.
    pub fn fraction(self) -> Option<f64> {
        self.billionths.map(|billionths| billionths as f64 / BILLION as f64)
    }
}

impl Default for Imbalance {
    fn default() -> Self {
        Self { billionths: Some(3 * BILLION / 100) }
    }
}

impl FromStr for Imbalance {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let fraction = match text.strip_suffix('%') {
            Some(percent) => percent.parse::<f64>().map(|percent| percent / 100.0),
            None => text.parse(),
        };
        match fraction {
            Ok(value @ 0.0..=1e6) => {
                Ok(Self { billionths: Some((value * BILLION as f64).round() as u64) })
            }
            _ if text == "off" => Ok(Self::OFF),
            _ => Err("expected a fraction such as 0.03, a percentage such as 3%, or off"),
        }
    }
}

impl fmt::Display for Imbalance {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.fraction() {
            Some(fraction) => write!(out, "{fraction}"),
            None => out.write_str("off"),
        }
    }
}

/// The cap for a stream of unknown length, which follows the edges read so far.
///
/// It rises at points that depend on the count alone, so that batch sizes cannot change a result.
#[derive(Debug)]
pub(crate) struct RunningCap {
    imbalance: Imbalance,
    parts: usize,
    read: u64,
    holds_until: u64,
    cap: u64,
}

impl RunningCap {
    pub fn new(imbalance: Imbalance, parts: usize) -> Self {
        Self { imbalance, parts, read: 0, holds_until: 0, cap: 0 }
    }

    /// Raises the cap to all that the edges read so far allow, and gives it.
    pub fn catch_up(&mut self) -> u64 {
        self.cap = self.imbalance.cap(self.read, self.parts).unwrap_or(u64::MAX);
        self.cap
    }

    /// Notes that an edge has been deleted.
    pub fn forget(&mut self) {
        self.read -= 1;
        self.holds_until = self.read;
    }

    /// Reads up to `available` edges that can share a cap; gives their number and the cap.
    pub fn admit(&mut self, available: usize) -> (usize, u64) {
        if self.read == self.holds_until {
            self.cap = self.imbalance.cap(self.read + 1, self.parts).unwrap_or(u64::MAX);
            let slack = self.cap.saturating_mul(self.parts as u64) - self.read;
            self.holds_until = self.read + (slack / 16).max(1);
        }
        let admitted = (self.holds_until - self.read).min(available as u64);
        self.read += admitted;
        (admitted as usize, self.cap)
    }
}

impl Stored for RunningCap {
    fn save(&self) -> State {
        State::new(1)
            .with("read", self.read)
            .with("holds until", self.holds_until)
            .with("cap", self.cap)
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.read = saved.get("read")?;
        self.holds_until = saved.get("holds until")?;
        self.cap = saved.get("cap")?;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cap_is_exact() {
        let cap = |text: &str, edges, parts| text.parse::<Imbalance>().unwrap().cap(edges, parts);
        assert_eq!(cap("0.1", 100, 10), Some(11));
        assert_eq!(cap("0.03", 3200, 32), Some(103));
        assert_eq!(cap("0.03", 3201, 32), Some(104));
        assert_eq!(cap("3%", 3201, 32), Some(104));
        assert_eq!(cap("0", 1, 65_536), Some(1));
        assert_eq!(cap("off", 100, 10), None);
        assert!("-1".parse::<Imbalance>().is_err() && "nan".parse::<Imbalance>().is_err());
    }
}
