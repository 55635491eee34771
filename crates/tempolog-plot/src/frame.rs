//! What surrounds the data: title, legend, axes and grid.

use crate::axis::{Axis, Tick};
use crate::canvas::{Anchor, Canvas, Paint, Path, Point, TEXT};
use crate::colour::Colour;
use crate::font;

const LINE: f64 = 18.0;
const MOST_KEYS: usize = 14;

/// The room for a name in a legend or on an axis, in a panel of this width.
fn longest_name(width: f64) -> f64 {
    (width / 4.0).min(190.0)
}

/// The height of a plotting area that has no reason to be another, in a panel of this width.
pub(crate) fn usual_height(width: f64) -> f64 {
    (0.55 * width).min(320.0).round()
}

/// Draws an example of a mark around a point.
type Sample = dyn Fn(&mut Canvas, Point);

/// A name in the legend, after its sample.
pub(crate) struct Key {
    pub(crate) name: String,
    pub(crate) sample: Box<Sample>,
}

impl Key {
    pub(crate) fn new(name: &str, sample: impl Fn(&mut Canvas, Point) + 'static) -> Self {
        Self { name: name.to_owned(), sample: Box::new(sample) }
    }

    pub(crate) fn swatch(name: &str, paint: Paint) -> Self {
        Self::new(name, move |canvas, [x, y]| {
            let path = match paint {
                Paint::Fill(_) | Paint::Wash(_) => {
                    Path::rectangle([x - 8.0, y - 5.0], [x + 8.0, y + 5.0])
                }
                Paint::Solid(..) | Paint::Dashed(..) => Path::line([[x - 8.0, y], [x + 8.0, y]]),
            };
            canvas.draw(path, paint);
        })
    }
}

/// One side of a frame.
#[derive(Default)]
pub(crate) struct Side<'a> {
    pub(crate) label: &'a str,
    pub(crate) ticks: Vec<Tick>,
    pub(crate) grid: bool,
}

impl<'a> Side<'a> {
    pub(crate) fn horizontal(label: &'a str, axis: Axis, width: f64) -> Self {
        let most = if width < 600.0 { 7 } else { 10 };
        let ticks = axis.ticks(most);
        let ticks = if widest(&ticks) > 50.0 { axis.ticks(most / 2) } else { ticks };
        Self { label, ticks, grid: true }
    }

    pub(crate) fn vertical(label: &'a str, axis: Axis) -> Self {
        Self { label, ticks: axis.ticks(8), grid: true }
    }

    /// A name in the middle of each of equal parts, or of as many as `most` of them.
    pub(crate) fn named(
        label: &'a str,
        names: &[String],
        most: usize,
        downwards: bool,
        width: f64,
    ) -> Self {
        let stride = names.len().div_ceil(most.max(1)).max(1);
        let tick = |(rank, name): (usize, &String)| {
            let share = (rank as f64 + 0.5) / names.len() as f64;
            (
                if downwards { 1.0 - share } else { share },
                font::abridged(name, TEXT, longest_name(width)),
            )
        };
        Self {
            label,
            ticks: names.iter().enumerate().step_by(stride).map(tick).collect(),
            grid: false,
        }
    }
}

pub(crate) fn widest(ticks: &[Tick]) -> f64 {
    ticks.iter().map(|tick| font::width(&tick.1, TEXT)).fold(0.0, f64::max)
}

/// What to put around a plotting area.
#[derive(Default)]
pub(crate) struct Frame<'a> {
    pub(crate) title: &'a str,
    pub(crate) keys: Vec<Key>,
    pub(crate) x: Side<'a>,
    pub(crate) y: Side<'a>,
    /// The height of the plotting area.
    pub(crate) height: f64,
    /// Room to leave on its right.
    pub(crate) gutter: f64,
}

/// The plotting area.
#[derive(Clone, Copy)]
pub(crate) struct Area {
    pub(crate) left: f64,
    pub(crate) right: f64,
    pub(crate) top: f64,
    pub(crate) bottom: f64,
}

impl Area {
    /// The pixel at these shares of the way from the bottom left corner.
    pub(crate) fn at(self, [x, y]: [f64; 2]) -> Point {
        [self.left + x * (self.right - self.left), self.bottom + y * (self.top - self.bottom)]
    }

    pub(crate) fn say(self, canvas: &mut Canvas, message: &str) {
        canvas.text(message, self.at([0.5, 0.5]), Anchor::Middle);
    }
}

impl Frame<'_> {
    /// Draws the frame, with whatever `content` draws between its grid and its border.
    pub(crate) fn around(self, width: f64, content: impl FnOnce(&mut Canvas, Area)) -> Canvas {
        let mut canvas = Canvas::new(width);
        let left = (widest(&self.y.ticks) + if self.y.label.is_empty() { 20.0 } else { 42.0 })
            .max(72.0)
            .ceil();
        let right = width - 30.0 - self.gutter;
        let top = self.head(&mut canvas, left);
        let area = Area { left, right, top, bottom: top + self.height };
        let mut grid = Path::default();
        for (x, _) in self.x.ticks.iter().filter(|_| self.x.grid) {
            grid.add_line([area.at([*x, 0.0]), area.at([*x, 1.0])]);
        }
        for (y, _) in self.y.ticks.iter().filter(|_| self.y.grid) {
            grid.add_line([area.at([0.0, *y]), area.at([1.0, *y])]);
        }
        canvas.draw(grid, Paint::Solid(Colour::GRID, 1.0));
        content(&mut canvas, area);
        self.sides(&mut canvas, area);
        canvas
    }

    /// Draws the title and the legend, and returns where they end.
    pub(crate) fn head(&self, canvas: &mut Canvas, left: f64) -> f64 {
        let mut top = 14.0;
        if !self.title.is_empty() {
            let title = font::fitted(self.title, 14.0, canvas.width - left - 10.0);
            canvas.styled_text(title, [left, top + 12.0], Anchor::Start, |text| text.size = 14.0);
            top += 24.0;
        }
        let others = self.keys.len().saturating_sub(MOST_KEYS);
        let more = (others > 0).then(|| Key::new(&format!("and {others} more"), |_, _| ()));
        let mut x = left;
        for key in self.keys.iter().take(MOST_KEYS).chain(&more) {
            let name = font::abridged(&key.name, TEXT, 280.0);
            let width = 22.0 + font::width(&name, TEXT);
            if x + width > canvas.width - 10.0 {
                (x, top) = (left, top + LINE);
            }
            (key.sample)(canvas, [x + 8.0, top + 7.0]);
            canvas.text(name, [x + 22.0, top + 11.0], Anchor::Start);
            x += width + 18.0;
        }
        if self.keys.is_empty() { top } else { top + LINE + 4.0 }
    }

    fn sides(&self, canvas: &mut Canvas, area: Area) {
        let mut lines = Path::rectangle(area.at([0.0; 2]), area.at([1.0; 2]));
        let spacing =
            self.x.ticks.windows(2).map(|pair| (pair[1].0 - pair[0].0).abs()).fold(1.0, f64::min);
        let crowded = widest(&self.x.ticks) + 4.0 > spacing * (area.right - area.left);
        for (share, label) in &self.x.ticks {
            let [x, y] = area.at([*share, 0.0]);
            lines.add_line([[x, y], [x, y + 4.0]]);
            if crowded {
                canvas.styled_text(label, [x + 4.0, y + 8.0], Anchor::End, |text| {
                    text.upright = true
                });
            } else {
                canvas.text(label, [x, y + LINE], Anchor::Middle);
            }
        }
        for (share, label) in &self.y.ticks {
            let [x, y] = area.at([0.0, *share]);
            lines.add_line([[x, y], [x - 4.0, y]]);
            canvas.text(label, [x - 8.0, y + 4.0], Anchor::End);
        }
        canvas.draw(lines, Paint::Solid(Colour::AXIS, 1.0));
        let [middle_x, middle_y] = area.at([0.5; 2]);
        let below =
            area.bottom + 22.0 + if crowded { widest(&self.x.ticks).ceil() + 4.0 } else { LINE };
        canvas.text(
            font::fitted(self.x.label, TEXT, area.right - area.left),
            [middle_x, below],
            Anchor::Middle,
        );
        let label = font::fitted(self.y.label, TEXT, self.height + 20.0);
        canvas.styled_text(label, [22.0, middle_y], Anchor::Middle, |text| text.upright = true);
        canvas.height = below + 14.0;
    }
}
