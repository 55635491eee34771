//! What the files hold.
#![cfg(test)]

use std::io::Read;

use tempolog_plot::{
    Bars, Chart, Circle, Constraint, Error, Figure, Graph, Heatmap, Link, Marker, Region, Relation,
    Strips,
};

fn every_kind(name: &str, numbers: &[f64]) -> [Figure; 11] {
    let chart = || {
        Chart::new(name, name)
            .title(name)
            .line("a", numbers, numbers)
            .band(name, numbers, numbers, numbers)
    };
    let constraints =
        numbers.iter().map(|&number| Constraint::new([1.0, number], Relation::Less, number));
    let graph = Graph::new(name).caption(name).node(name, true).node("", false);
    let graph = graph.edge(0, 0, Link::Dual).edge(1, 0, Link::Inhibits).edge_label(name);
    [
        graph.edge(0, 7, Link::Plain).figure().unwrap(),
        chart().points("b", numbers, numbers, Marker::Ring).figure(),
        chart().log_x().log_y().steps("b", numbers, numbers).level("c", f64::NAN).figure(),
        Chart::histogram(name, numbers).figure(),
        Bars::new(name, [name; 3]).series(name, numbers).intervals(numbers, numbers).figure(),
        Heatmap::landscape((name, numbers), (name, numbers), name, numbers).figure(),
        Strips::new(name).group(name, numbers).group("", &[]).figure(),
        Circle::new(name, 24.0).group(name, numbers, numbers).group("", numbers, &[]).figure(),
        Circle::new(name, numbers.last().copied().unwrap_or(0.0))
            .group(name, numbers, &[])
            .figure(),
        Figure::grid(0, [Heatmap::series((name, numbers), [name; 2], name, numbers).figure()]),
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
        let mut lines = svg.lines().filter(|line| !line.starts_with("<image"));
        assert!(lines.all(|line| !line.contains("NaN") && !line.contains("inf")), "{svg}");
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

/// The rows of a figure's PNG.
fn pixels(figure: &Figure) -> Vec<Vec<[u8; 3]>> {
    let file = figure.to_png();
    let size = |at: usize| u32::from_be_bytes(file[at..at + 4].try_into().unwrap()) as usize;
    let (width, height, mut rows) = (size(16), size(20), Vec::new());
    flate2::read::ZlibDecoder::new(&file[41..]).read_to_end(&mut rows).unwrap();
    assert_eq!(rows.len(), height * (3 * width + 1));
    rows.chunks(3 * width + 1).map(|row| row[1..].as_chunks().0.to_vec()).collect()
}

#[test]
fn a_png_shows_the_domain_on_the_right_side() {
    let piece = [Constraint::new([1.0, 0.0], Relation::AtLeast, 5.0)];
    let rows = pixels(&Region::line("v").piece(piece).figure());
    let middle = &rows[rows.len() / 2];
    assert_eq!([middle[170], middle[1500]], [[255, 255, 255], [191, 220, 236]]);
}

#[test]
fn each_of_many_series_has_its_row_and_gaps_are_blank() {
    let (dark, light) = ([0x44, 0x01, 0x54], [0xFD, 0xE7, 0x25]);
    let values: Vec<f64> = (0..1500).flat_map(|row| [f64::from(row % 2), f64::NAN]).collect();
    let rows = pixels(&Heatmap::series(("t", &[0.0, 1.0]), ["a"; 1500], "", &values).figure());
    let stripes = rows.windows(2).filter(|pair| [pair[0][300], pair[1][300]] == [dark, light]);
    // The border covers the first and the last row.
    assert_eq!(stripes.count(), 748);
    assert_eq!(rows[700][1200], [255; 3]);
}

#[test]
fn wells_find_their_place_on_a_plate() {
    let plate = |wells: &[&str]| Heatmap::plate(wells, "", &[21.5, 27.5]);
    let svg = plate(&["B07", "H1"]).unwrap().figure().to_svg();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let place = |text: &str, side: &str| -> f64 {
        let node = document.descendants().find(|node| node.text() == Some(text)).unwrap();
        node.attribute(side).unwrap().parse().unwrap()
    };
    for (value, row, column) in [("21.5", "B", "7"), ("27.5", "H", "1")] {
        assert!((place(value, "x") - place(column, "x")).abs() < 1.0);
        assert!((place(value, "y") - place(row, "y")).abs() < 1.0);
    }
    for wells in [&["A1", "A01"][..], &["A0"], &["Q1"], &["A25"], &["A1", "Per2"], &["é1"], &[]] {
        assert!(plate(wells).is_none(), "{wells:?}");
    }
}

#[test]
fn a_grid_puts_lettered_panels_side_by_side() {
    let domain = Region::line("v").piece([]).figure();
    let grid = Figure::grid(2, [Region::line("v").figure(), domain.clone(), domain]);
    assert!([">A<", ">B<", ">C<"].iter().all(|letter| grid.to_svg().contains(letter)));
    let rows = pixels(&grid);
    let shaded = |row: usize| [170, 1500].map(|x| rows[row][x] == [191, 220, 236]);
    assert_eq!([shaded(rows.len() / 4), shaded(rows.len() * 3 / 4)], [[false, true], [true; 2]]);
}

#[test]
fn the_extension_picks_the_format() {
    let (folder, figure) = (tempfile::tempdir().unwrap(), Region::line("v").figure());
    figure.save(folder.path().join("a.SVG")).unwrap();
    assert_eq!(std::fs::read_to_string(folder.path().join("a.SVG")).unwrap(), figure.to_svg());
    assert!(matches!(figure.save(folder.path().join("a.pdf")), Err(Error::UnknownFormat(_))));
    assert!(matches!(figure.save(folder.path().join("none/a.svg")), Err(Error::Write(..))));
}
