//! Finished pictures, and their files.

use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, io};

use crate::canvas::{Anchor, Canvas, Shape};
use crate::{png, svg};

/// In pixels of the SVG.
const WIDTH: f64 = 800.0;
const COLUMN_WIDTH: f64 = 480.0;
const MOST_COLUMNS: usize = 8;

/// Why a picture was not saved.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The name does not say which format to write.
    #[error("cannot draw {}: the name of a plot must end in .svg or .png", .0.display())]
    UnknownFormat(PathBuf),
    /// The file could not be written.
    #[error("cannot write {}: {}", .0.display(), .1)]
    Write(PathBuf, io::Error),
    /// A graph has too many nodes or edges for one picture.
    #[error("the graph is too large to draw")]
    TooLarge,
}

/// A file format for pictures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Vector graphics, whose text stays text.
    Svg,
    /// Pixels, 1,600 across, or 960 for each column of a grid, or as many as a graph needs.
    Png,
}

impl Format {
    /// The format that a file's extension names, in either case.
    pub fn of(path: impl AsRef<Path>) -> Result<Self, Error> {
        match path.as_ref().extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "svg" => Ok(Self::Svg),
            Some(extension) if extension == "png" => Ok(Self::Png),
            _ => Err(Error::UnknownFormat(path.as_ref().to_owned())),
        }
    }
}

/// What can be drawn at any width, so that its text keeps its size in a grid.
pub(crate) trait Panel: fmt::Debug + Send + Sync + RefUnwindSafe {
    fn draw(&self, width: f64) -> Canvas;
}

/// A picture of one or more panels.
#[derive(Clone, Debug)]
pub struct Figure {
    rows: Vec<Arc<dyn Panel>>,
    width: f64,
    /// Its panels cannot be drawn any narrower.
    least_width: f64,
}

/// Figures side by side, each under its letter.
#[derive(Debug)]
struct GridRow {
    cells: Vec<(String, Figure)>,
}

impl Panel for GridRow {
    fn draw(&self, width: f64) -> Canvas {
        let (mut canvas, share) = (Canvas::new(width), (width / self.cells.len() as f64).floor());
        for (column, (letter, figure)) in self.cells.iter().enumerate() {
            let (left, mut top) = (column as f64 * share, 16.0);
            canvas.styled_text(letter, [left + 8.0, 22.0], Anchor::Start, |text| text.size = 18.0);
            for panel in figure.rows.iter().map(|row| row.draw(share)) {
                let corner = [left, top];
                top += panel.height;
                canvas.shapes.push(Shape::Inset(corner, panel));
            }
            canvas.height = canvas.height.max(top);
        }
        canvas
    }
}

/// `A` to `Z`, then `AA`.
fn letters(rank: usize) -> String {
    let before = if rank < 26 { String::new() } else { letters(rank / 26 - 1) };
    format!("{before}{}", char::from(b'A' + (rank % 26) as u8))
}

impl Figure {
    pub(crate) fn of(panel: impl Panel + 'static) -> Self {
        Self { rows: vec![Arc::new(panel)], width: WIDTH, least_width: 0.0 }
    }

    pub(crate) fn needing(self, width: f64) -> Self {
        Self { width, least_width: width, ..self }
    }

    /// The figures one under another.
    pub fn stack(figures: impl IntoIterator<Item = Self>) -> Self {
        let mut stack = Self { rows: Vec::new(), width: WIDTH, least_width: 0.0 };
        for figure in figures {
            stack.rows.extend(figure.rows);
            stack.width = stack.width.max(figure.width);
            stack.least_width = stack.least_width.max(figure.least_width);
        }
        stack
    }

    /// The figures in rows of 1 to 8 `columns`, lettered A, B, … as in a paper.
    ///
    /// Each is laid out again for its column. A shorter last row shares the whole width.
    pub fn grid(columns: usize, figures: impl IntoIterator<Item = Self>) -> Self {
        let cells: Vec<_> = (0..).map(letters).zip(figures).collect();
        Self::stack(cells.chunks(columns.clamp(1, MOST_COLUMNS)).map(|cells| {
            let needed = |figure: &Self| {
                if figure.width > WIDTH {
                    figure.width
                } else {
                    figure.least_width.max(COLUMN_WIDTH)
                }
            };
            let widest = cells.iter().map(|cell| needed(&cell.1)).fold(0.0, f64::max);
            let row = GridRow { cells: cells.to_vec() };
            Self { width: widest * cells.len() as f64, ..Self::of(row) }
        }))
    }

    /// The panels from the top. There is at least one.
    fn drawn(&self) -> impl Iterator<Item = Canvas> {
        let blank = self.rows.is_empty().then(|| Canvas { height: 1.0, ..Canvas::new(self.width) });
        self.rows.iter().map(|row| row.draw(self.width)).chain(blank)
    }

    /// An SVG document, which can also stand inside HTML.
    pub fn to_svg(&self) -> String {
        svg::render(self.width, self.drawn())
    }

    /// The bytes of a PNG file.
    pub fn to_png(&self) -> Vec<u8> {
        png::render(self.width, self.drawn())
    }

    /// Writes the [format](Format::of) that the name asks for, replacing any old file in one step.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let bytes = match Format::of(path)? {
            Format::Svg => self.to_svg().into_bytes(),
            Format::Png => self.to_png(),
        };
        tempolog_text::write_atomically(path, |out| out.write_all(&bytes))
            .map_err(|cause| Error::Write(path.to_owned(), cause))
    }
}
