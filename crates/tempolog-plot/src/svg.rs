//! Panels as SVG.

use tempolog_text::escape_markup;

use crate::canvas::{Anchor, Canvas, Image, Paint, Point, Shape, Text};
use crate::png;

pub(crate) fn render(width: f64, panels: impl Iterator<Item = Canvas>) -> String {
    let (mut groups, mut height) = (String::new(), 0.0);
    for panel in panels {
        groups += &group([0.0, height], &panel);
        height += panel.height;
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" font-family=\"DejaVu Sans, Verdana, sans-serif\" \
         stroke-linejoin=\"round\">\n<rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n\
         {groups}</svg>\n"
    )
}

fn group([left, top]: Point, panel: &Canvas) -> String {
    let shapes = panel.shapes.iter().map(|shape| match shape {
        Shape::Path(path, paint) => format!("<path {} d=\"{}\"/>\n", style(*paint), path.data()),
        Shape::Text(text) => element(text),
        Shape::Image(image) => embedded(image),
        Shape::Inset(corner, inset) => group(*corner, inset),
    });
    format!("<g transform=\"translate({left} {top})\">\n{}</g>\n", shapes.collect::<String>())
}

/// Editors of figures know the link by its older name alone, and browsers know both.
fn embedded(Image { corner: [x, y], size: [width, height], rows }: &Image) -> String {
    format!(
        "<image x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" preserveAspectRatio=\"none\" \
         image-rendering=\"optimizeSpeed\" style=\"image-rendering:pixelated\" \
         xmlns:xlink=\"http://www.w3.org/1999/xlink\" xlink:href=\"data:image/png;base64,{}\"/>\n",
        base64(&png::encode(rows))
    )
}

fn base64(bytes: &[u8]) -> String {
    const DIGITS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let mut text = String::new();
    for chunk in bytes.chunks(3) {
        let bits: usize =
            chunk.iter().zip([16, 8, 0]).map(|(&byte, by)| usize::from(byte) << by).sum();
        let digits = [18, 12, 6, 0].map(|by| char::from(DIGITS[bits >> by & 63]));
        text.extend(digits[..=chunk.len()].iter().chain(&['='; 3][chunk.len()..]));
    }
    text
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

#[cfg(test)]
mod tests {
    #[test]
    fn base64_gives_the_vectors_of_rfc_4648() {
        let encoded = ["f", "fo", "foobar"].map(|text| super::base64(text.as_bytes()));
        assert_eq!(encoded, ["Zg==", "Zm8=", "Zm9vYmFy"]);
    }
}
