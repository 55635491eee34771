//! Colours that colour-blind readers can tell apart.

use std::fmt;

/// `0xRRGGBB`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Colour(u32);

impl Colour {
    pub(crate) const WHITE: Self = Self(0xFFFFFF);
    pub(crate) const INK: Self = Self(0x222222);
    pub(crate) const AXIS: Self = Self(0x777777);
    pub(crate) const GRID: Self = Self(0xE8E8E8);
    pub(crate) const ABSENT: Self = Self(0xC8C8C8);

    /// The palette of Okabe and Ito, without its yellow, which is faint on white.
    const SERIES: [u32; 7] = [0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7, 0xE69F00, 0x56B4E9, 0x333333];
    pub(crate) const SERIES_COUNT: usize = Self::SERIES.len();

    pub(crate) fn series(rank: usize) -> Self {
        Self(Self::SERIES[rank % Self::SERIES_COUNT])
    }

    /// From dark at 0 to light at 1, through the stops of the viridis map (van der Walt and Smith).
    pub(crate) fn sequential(share: f64) -> Self {
        Self::along(&[0x440154, 0x414487, 0x2A788E, 0x22A884, 0x7AD151, 0xFDE725], share)
    }

    /// From blue at 0, through white, to orange at 1.
    pub(crate) fn diverging(share: f64) -> Self {
        Self::along(&[0x004A80, 0x5AA5D2, 0xF7F7F7, 0xEE9A55, 0x9C3A00], share)
    }

    /// Mixed with this share of white.
    pub(crate) fn lightened(self, share: f64) -> Self {
        Self::along(&[self.0, Self::WHITE.0], share)
    }

    pub(crate) fn channels(self) -> [u8; 3] {
        let [_, red, green, blue] = self.0.to_be_bytes();
        [red, green, blue]
    }

    /// The colour for text on this one.
    pub(crate) fn contrasting(self) -> Self {
        let [red, green, blue] = self.channels().map(f64::from);
        if 0.3 * red + 0.59 * green + 0.11 * blue < 130.0 { Self::WHITE } else { Self::INK }
    }

    fn along(stops: &[u32], share: f64) -> Self {
        let position = share.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
        let below = (position as usize).min(stops.len() - 2);
        let [from, to] = [below, below + 1].map(|stop| Self(stops[stop]).channels().map(f64::from));
        let mixed =
            |at: usize| (from[at] + (to[at] - from[at]) * (position - below as f64)).round() as u8;
        Self(u32::from_be_bytes([0, mixed(0), mixed(1), mixed(2)]))
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{:06x}", self.0)
    }
}
