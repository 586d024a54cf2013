//! The range and the ticks of an axis.

/// About so many gaps between ticks.
const GAPS: f64 = 5.0;
/// Ticks at the data's own values keep this share of the axis between them.
const LEAST_GAP: f64 = 0.11;

#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    /// It takes in this value, whatever the data.
    From(f64),
    /// The same, for counts.
    Whole(f64),
    /// Logarithmic, with its ticks at the data's own values.
    Doubling,
}

pub struct Axis {
    is_logarithmic: bool,
    range: [f64; 2],
    pub ticks: Vec<f64>,
}

impl Axis {
    pub fn new(scale: Scale, values: impl Iterator<Item = f64>) -> Self {
        let mut values: Vec<_> = values.collect();
        values.extend(if let Scale::From(anchor) | Scale::Whole(anchor) = scale {
            Some(anchor)
        } else {
            None
        });
        values.sort_by(f64::total_cmp);
        let [low, high] = [values.first(), values.last()].map(|end| end.copied().unwrap_or(1.0));
        if scale == Scale::Doubling {
            let margin = (high / low).max(4.0).powf(0.06);
            let mut axis = Self {
                is_logarithmic: true,
                range: [low / margin, high * margin],
                ticks: Vec::new(),
            };
            values.dedup_by(|next, kept| axis.place(*next) - axis.place(*kept) < LEAST_GAP);
            axis.ticks = values;
            return axis;
        }
        let high = if high > low { high } else { low + 1.0 };
        let rough = ((high - low) / GAPS).max(if let Scale::Whole(_) = scale { 1.0 } else { 0.0 });
        let power = 10f64.powf(rough.log10().floor());
        let step = power
            * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= rough).unwrap_or(10.0);
        // Rounding must not add a tick beyond a value that is on one.
        let [first, last] = [(low / step + 1e-9).floor(), (high / step - 1e-9).ceil()];
        let ticks = (first as i64..=last as i64).map(|count| count as f64 * step).collect();
        Self { is_logarithmic: false, range: [first * step, last * step], ticks }
    }

    /// How far along the axis `value` is, from 0 to 1.
    pub fn place(&self, value: f64) -> f64 {
        let [low, high, value] = [self.range[0], self.range[1], value]
            .map(|at| if self.is_logarithmic { at.ln() } else { at });
        (value - low) / (high - low)
    }
}

/// A number in few characters, without the noise of its arithmetic.
pub fn label(value: f64) -> String {
    let (unit, suffix) = match value.abs() {
        1e9.. => (1e9, "G"),
        1e6.. => (1e6, "M"),
        size @ 1e4.. if size % 1e3 == 0.0 => (1e3, "k"),
        _ => (1.0, ""),
    };
    format!("{}{suffix}", (value / unit * 1e6).round() / 1e6 + 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: Scale, values: &[f64]) -> String {
        Axis::new(scale, values.iter().copied())
            .ticks
            .into_iter()
            .map(label)
            .collect::<Vec<_>>()
            .join(" ")
    }

    #[test]
    fn ticks_are_round_and_cover_the_data() {
        assert_eq!(labels(Scale::From(1.0), &[1.03, 1.28]), "1 1.1 1.2 1.3");
        assert_eq!(labels(Scale::From(0.0), &[-12.0, 55.0]), "-20 0 20 40 60");
        assert_eq!(labels(Scale::From(0.0), &[1.9e6]), "0 500k 1M 1.5M 2M");
        assert_eq!(labels(Scale::From(0.0), &[]), "0 0.2 0.4 0.6 0.8 1");
        assert_eq!(labels(Scale::Whole(1.0), &[2.0]), "1 2");
        assert_eq!(labels(Scale::Doubling, &[32.0, 4.0, 33.0, 4.0, 16384.0]), "4 32 16384");
    }
}
