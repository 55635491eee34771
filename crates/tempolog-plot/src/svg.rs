//! Panels as SVG.

use tempolog_text::escape_markup;

use crate::canvas::{Anchor, Canvas, Paint, Shape, Text, WIDTH};

pub(crate) fn render(panels: &[Canvas]) -> String {
    let height: f64 = panels.iter().map(|panel| panel.height).sum();
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" \
         viewBox=\"0 0 {WIDTH} {height}\" font-family=\"DejaVu Sans, Verdana, sans-serif\" \
         stroke-linejoin=\"round\">\n<rect width=\"{WIDTH}\" height=\"{height}\" fill=\"#fff\"/>\n"
    );
    let mut top = 0.0;
    for panel in panels {
        svg += &format!("<g transform=\"translate(0 {top})\">\n");
        svg.extend(panel.shapes.iter().map(|shape| match shape {
            Shape::Path(path, paint) => {
                format!("<path {} d=\"{}\"/>\n", style(*paint), path.data())
            }
            Shape::Text(text) => element(text),
        }));
        svg += "</g>\n";
        top += panel.height;
    }
    svg + "</svg>\n"
}

fn style(paint: Paint) -> String {
    let stroke =
        |colour, width| format!("fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\"");
    let [dash, gap] = Paint::DASHES;
    match paint {
        Paint::Fill(colour) => format!("fill=\"{colour}\""),
        Paint::Wash(colour) => format!("fill=\"{colour}\" opacity=\"{}\"", Paint::WASH_OPACITY),
        Paint::Solid(colour, width) => stroke(colour, width),
        Paint::Dashed(colour, width) => {
            format!("{} stroke-dasharray=\"{dash} {gap}\"", stroke(colour, width))
        }
    }
}

fn element(Text { content, at: [x, y], anchor, size, colour, upright }: &Text) -> String {
    let anchor = match anchor {
        Anchor::Start => "start",
        Anchor::Middle => "middle",
        Anchor::End => "end",
    };
    let turn =
        if *upright { format!(" transform=\"rotate(-90 {x:.1} {y:.1})\"") } else { String::new() };
    format!(
        "<text x=\"{x:.1}\" y=\"{y:.1}\" font-size=\"{size}\" fill=\"{colour}\" \
         text-anchor=\"{anchor}\"{turn}>{}</text>\n",
        escape_markup(content)
    )
}
