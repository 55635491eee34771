//! What the files hold.
#![cfg(test)]

use std::io::Read;

use tempolog_plot::{Bars, Chart, Constraint, Error, Figure, Heatmap, Marker, Region, Relation};

fn every_kind(name: &str, numbers: &[f64]) -> [Figure; 6] {
    let chart = || {
        Chart::new(name, name)
            .title(name)
            .line("a", numbers, numbers)
            .band(name, numbers, numbers, numbers)
    };
    let constraints =
        numbers.iter().map(|&number| Constraint::new([1.0, number], Relation::Less, number));
    [
        chart().points("b", numbers, numbers, Marker::Ring).figure(),
        chart().log_x().log_y().steps("b", numbers, numbers).level("c", f64::NAN).figure(),
        Chart::histogram(name, numbers).figure(),
        Bars::new(name, [name; 3]).series(name, numbers).intervals(numbers, numbers).figure(),
        Heatmap::landscape((name, numbers), (name, numbers), name, numbers).figure(),
        Region::plane(name, name).piece(constraints).objective([f64::NAN, 1.0]).figure(),
    ]
}

#[test]
fn odd_numbers_and_names_give_sound_svg() {
    let name = "<b>&\"\u{1}";
    let lists: [&[f64]; 6] = [
        &[],
        &[0.0],
        &[f64::NAN, f64::INFINITY, 1.0],
        &[f64::MIN, 0.0, f64::MAX],
        &[5e-324, 1e-323],
        &[1.0, 1.0 + f64::EPSILON],
    ];
    for figure in lists.into_iter().flat_map(|numbers| every_kind(name, numbers)) {
        let svg = figure.to_svg();
        let document = roxmltree::Document::parse(&svg).unwrap();
        assert!(document.descendants().any(|node| node.text() == Some("<b>&\" ")), "{svg}");
        assert!(!svg.contains("NaN") && !svg.contains("inf"), "{svg}");
    }
}

#[test]
fn a_million_points_stay_a_small_file() {
    let times: Vec<f64> = (0..1_000_000).map(f64::from).collect();
    let noise: Vec<f64> = times.iter().map(|time| (time * time).sin()).collect();
    let chart = Chart::new("t", "y").line("y", &times, &noise).points(
        "p",
        &times[..50_000],
        &noise,
        Marker::Dot,
    );
    assert!(chart.figure().to_svg().len() < 300_000);
}

#[test]
fn a_png_shows_the_domain_on_the_right_side() {
    let piece = [Constraint::new([1.0, 0.0], Relation::AtLeast, 5.0)];
    let file = Region::line("v").piece(piece).figure().to_png();
    let size = |at: usize| u32::from_be_bytes(file[at..at + 4].try_into().unwrap()) as usize;
    let (width, height, mut rows) = (size(16), size(20), Vec::new());
    flate2::read::ZlibDecoder::new(&file[41..]).read_to_end(&mut rows).unwrap();
    assert_eq!(rows.len(), height * (3 * width + 1));
    let pixel = |x: usize| &rows[height / 2 * (3 * width + 1) + 1 + 3 * x..][..3];
    assert_eq!([pixel(170), pixel(1500)], [[255, 255, 255], [191, 220, 236]]);
}

#[test]
fn the_extension_picks_the_format() {
    let (folder, figure) = (tempfile::tempdir().unwrap(), Region::line("v").figure());
    figure.save(folder.path().join("a.SVG")).unwrap();
    assert_eq!(std::fs::read_to_string(folder.path().join("a.SVG")).unwrap(), figure.to_svg());
    assert!(matches!(figure.save(folder.path().join("a.pdf")), Err(Error::UnknownFormat(_))));
    assert!(matches!(figure.save(folder.path().join("none/a.svg")), Err(Error::Write(..))));
}
