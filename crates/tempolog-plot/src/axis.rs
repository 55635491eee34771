//! From values to positions, and where to put ticks.

/// Values beyond this are drawn at it, so that no difference overflows.
const LARGEST: f64 = 1e300;

/// A range of values. On a logarithmic axis the ends are exponents.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Axis {
    pub(crate) low: f64,
    pub(crate) high: f64,
    log: bool,
}

/// A label, at a share of the way along an axis.
pub(crate) type Tick = (f64, String);

impl Axis {
    /// The least axis that shows `values`. It is linear if none of them has a logarithm.
    pub(crate) fn covering(values: impl Iterator<Item = f64> + Clone, log: bool) -> Self {
        let log = log && values.clone().any(|value| value > 0.0 && value.is_finite());
        let scaled = values.map(|value| if log { value.log10() } else { value });
        let ends = scaled.filter(|value| value.is_finite()).fold(None, |ends, value| {
            let (low, high) = ends.unwrap_or((value, value));
            Some((value.min(low), value.max(high)))
        });
        let (low, high) = ends.unwrap_or((0.0, 1.0));
        let [low, high] = [low, high].map(|end| end.clamp(-LARGEST, LARGEST));
        if high - low > (1e-12 * high.abs()).max(1e-290) {
            return Self { low, high, log };
        }
        let reach = if log || low.abs() < 1e-280 { 1.0 } else { 0.1 * low.abs() };
        Self { low: low - reach, high: high + reach, log }
    }

    /// Longer by these shares of its length at the low and the high end.
    pub(crate) fn padded(self, below: f64, above: f64) -> Self {
        let length = self.high - self.low;
        Self { low: self.low - below * length, high: self.high + above * length, ..self }
    }

    /// How far along a value lies; NaN if it cannot be shown.
    pub(crate) fn share(self, value: f64) -> f64 {
        let scaled = if self.log { value.log10() } else { value };
        if scaled.is_finite() {
            (scaled.clamp(-LARGEST, LARGEST) - self.low) / (self.high - self.low)
        } else {
            f64::NAN
        }
    }

    /// At most about `most` ticks at round values.
    pub(crate) fn ticks(self, most: usize) -> Vec<Tick> {
        self.ticks_of_at_least(most, 0.0)
    }

    /// Ticks at whole numbers.
    pub(crate) fn count_ticks(self, most: usize) -> Vec<Tick> {
        self.ticks_of_at_least(most, 1.0)
    }

    fn ticks_of_at_least(self, most: usize, least_step: f64) -> Vec<Tick> {
        let length = self.high - self.low;
        let values: Vec<f64> = if !self.log {
            multiples(self.low, self.high, round_step(length / most as f64).max(least_step))
        } else if length < 1.0 {
            let [low, high] = [self.low, self.high].map(|exponent| 10f64.powf(exponent));
            multiples(low, high, round_step((high - low) / most.min(6) as f64))
        } else {
            let step = round_step(length / most as f64).max(1.0);
            let leads: &[f64] = if length < 2.5 { &[1.0, 2.0, 5.0] } else { &[1.0] };
            let exponents = multiples(self.low - 1.0, self.high, step);
            exponents
                .iter()
                .flat_map(|exponent| leads.iter().map(|lead| lead * 10f64.powf(*exponent)))
                .collect()
        };
        let ticks = values.into_iter().map(|value| (self.share(value), label(value, 14)));
        ticks.filter(|tick| (-1e-9..=1.0 + 1e-9).contains(&tick.0)).collect()
    }
}

/// The least of 1, 2 and 5 times a power of ten that is at least `least`.
pub(crate) fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|lead| lead * power)
        .find(|&step| step >= least)
        .unwrap_or(10.0 * power)
}

fn multiples(low: f64, high: f64, step: f64) -> Vec<f64> {
    let (first, last) = ((low / step).floor() as i64, (high / step).ceil() as i64);
    (first..=last).take(100).map(|count| count as f64 * step).collect()
}

/// A number to so many significant digits, with an exponent if it is very large or small.
pub(crate) fn label(value: f64, digits: usize) -> String {
    let value = format!("{value:.*e}", digits - 1).parse().unwrap_or(value) + 0.0;
    let (plain, scientific) = (value.to_string(), format!("{value:e}"));
    let extreme = !(1e-4..1e7).contains(&value.abs());
    let text = if extreme && scientific.len() < plain.len() { scientific } else { plain };
    text.replace('-', "−")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(low: f64, high: f64, log: bool) -> String {
        let ticks = Axis::covering([low, high].into_iter(), log).ticks(5);
        ticks.into_iter().map(|tick| tick.1).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round() {
        assert_eq!(labels(-0.1, 0.35, false), "−0.1 0 0.1 0.2 0.3");
        assert_eq!(labels(1e-9, 10.0, true), "1e−8 1e−6 0.0001 0.01 1");
        assert_eq!(labels(0.2, 6.0, true), "0.2 0.5 1 2 5");
        assert_eq!(labels(0.0, 0.0, true), "−1 −0.5 0 0.5 1");
    }
}
