//! The colours of a map, and the bar that explains them.

use crate::axis::Axis;
use crate::canvas::{Anchor, Canvas, Paint, Path, TEXT};
use crate::colour::Colour;
use crate::font;
use crate::frame::{Area, widest};

const SHADES: f64 = 64.0;

/// From values to colours.
pub(super) struct Scale {
    pub(super) axis: Axis,
    pub(super) signed: bool,
}

impl Scale {
    pub(super) fn of(values: &[f64]) -> Self {
        let axis = Axis::covering(values.iter().copied(), false);
        let (signed, reach) = (axis.low < 0.0 && axis.high > 0.0, axis.high.max(-axis.low));
        Self {
            axis: if signed { Axis::covering([-reach, reach].into_iter(), false) } else { axis },
            signed,
        }
    }

    pub(super) fn colour(&self, value: f64) -> Colour {
        self.shade((self.axis.share(value) * SHADES).round() / SHADES)
    }

    fn shade(&self, share: f64) -> Colour {
        match self.signed {
            _ if share.is_nan() => Colour::ABSENT,
            true => Colour::diverging(share),
            false => Colour::sequential(share),
        }
    }

    pub(super) fn draw(&self, canvas: &mut Canvas, map: Area, label: &str) {
        let bar = Area { left: map.right + 16.0, right: map.right + 30.0, ..map };
        for step in 0..SHADES as usize {
            let [low, high] = [step, step + 1].map(|step| step as f64 / SHADES);
            let [from, to] = [[0.0, low], [1.0, high]].map(|shares| bar.at(shares).map(f64::round));
            canvas.draw(Path::rectangle(from, to), Paint::Fill(self.shade((low + high) / 2.0)));
        }
        let mut lines = Path::rectangle(bar.at([0.0; 2]), bar.at([1.0; 2]));
        let ticks = self.axis.ticks(6);
        let beside = (bar.right + widest(&ticks) + 26.0).min(canvas.width - 16.0);
        for (share, text) in ticks {
            let [x, y] = bar.at([1.0, share]);
            lines.add_line([[x, y], [x + 4.0, y]]);
            canvas.text(text, [x + 7.0, y + 4.0], Anchor::Start);
        }
        canvas.draw(lines, Paint::Solid(Colour::AXIS, 1.0));
        let (label, middle) =
            (font::fitted(label, TEXT, map.bottom - map.top), map.at([0.0, 0.5])[1]);
        canvas.styled_text(label, [beside, middle], Anchor::Middle, |text| text.upright = true);
    }
}
