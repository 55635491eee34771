//! Draws one picture of each kind into a folder: `cargo run -p tempolog-plot --example gallery DIR`.

use std::path::PathBuf;

use tempolog_plot::Relation::{AtLeast, AtMost, Equal, Greater, Less};
use tempolog_plot::{Bars, Chart, Circle, Constraint, Figure, Heatmap, Marker, Region, Strips};

fn main() -> Result<(), tempolog_plot::Error> {
    let folder = PathBuf::from(std::env::args_os().nth(1).unwrap_or_else(|| ".".into()));
    let groups = ["Wild type", "Cry1 knockout", "Cry2 knockout"];
    let plate = Figure::grid(2, rhythms(&groups, 96));
    for (name, figure) in
        [("charts", charts()), ("domains", domains()), ("maps", maps()), ("plate", plate)]
    {
        figure.save(folder.join(format!("{name}.svg")))?;
        figure.save(folder.join(format!("{name}.png")))?;
    }
    Ok(())
}

fn sampled(xs: &[f64], function: impl Fn(f64) -> f64) -> Vec<f64> {
    xs.iter().copied().map(function).collect()
}

fn charts() -> Figure {
    let hours: Vec<f64> = (0..=96).map(f64::from).collect();
    let wave = |hour: f64| 2.0 + (hour * std::f64::consts::TAU / 24.0).sin() * (-hour / 90.0).exp();
    let (peaks, troughs) = ([6.0, 30.0, 54.0, 78.0], [18.0, 42.0, 66.0, 90.0]);
    let trace = Chart::new("Time (h)", "Concentration (µM)")
        .title("A trace, and a mean with its spread")
        .line("Per2", &hours, &sampled(&hours, wave))
        .points("peaks", &peaks, &sampled(&peaks, wave), Marker::Peak)
        .points("kept", &troughs, &sampled(&troughs, wave), Marker::Ring)
        .band("mean", &hours, &sampled(&hours, |t| t / 200.0), &sampled(&hours, |t| t / 90.0))
        .line("mean", &hours, &sampled(&hours, |t| t / 120.0));
    let best = sampled(&hours, |count| (-(count / 7.0).floor()).exp());
    let convergence = Chart::new("Evaluations", "Violation")
        .log_y()
        .steps("best", &hours, &best)
        .level("target", 1e-5);
    let periods = sampled(&hours, |cell| 24.0 + (cell * cell).sin() + (cell * 7.0).sin());
    Figure::stack(
        [trace, convergence, Chart::histogram("Period (h)", &periods)].map(|chart| chart.figure()),
    )
}

fn domains() -> Figure {
    let x = |relation, value| Constraint::new([1.0, 0.0], relation, value);
    let y = |relation, value| Constraint::new([0.0, 1.0], relation, value);
    let plane = Region::plane("x", "y")
        .title("Two variables")
        .piece([x(AtMost, 3.0), y(Greater, 1.0)])
        .piece([x(Less, 6.0), y(AtLeast, 2.0), Constraint::new([1.0, -1.0], AtMost, 3.0)])
        .piece([Constraint::new([1.0, 2.0], Equal, 6.0), x(Greater, 4.0), x(AtMost, 6.0)])
        .piece([x(Equal, 1.0), y(Equal, 0.0)])
        .objective([7.0, 4.0])
        .nearest([6.0, 4.0]);
    let line = Region::line("v")
        .piece([x(Greater, 0.5), x(AtMost, 3.0)])
        .piece([x(Equal, 4.0)])
        .piece([x(AtLeast, 6.0)]);
    let line = line.objective([5.2, 0.0]).nearest([6.0, 0.0]);
    Figure::stack([plane, line, Region::line("v")].map(|region| region.figure()))
}

fn maps() -> Figure {
    let names = ["Cdc2", "Cdc2-Cyclin~{p1}", "Cyclin"];
    let scores = [f64::NAN, 0.9, -0.2, 0.0, f64::NAN, 0.45, -0.7, 0.1, f64::NAN];
    let matrix = Heatmap::matrix(("From", names), ("To", names), "Influence", &scores);
    let rates: Vec<f64> = (0..30).map(|step| 0.01 * 1.3f64.powi(step)).collect();
    let levels: Vec<f64> = (0..20).map(f64::from).collect();
    let heights = rates
        .iter()
        .flat_map(|rate| sampled(&levels, |level| 1.0 / (1.0 + (rate.ln() + level / 5.0).abs())));
    let landscape = Heatmap::landscape(
        ("k1", &rates),
        ("k2", &levels),
        "Satisfaction",
        &Vec::from_iter(heights),
    );
    let bars = Bars::new("Sobol index", ["k_synthesis", "k_decay", "Km"])
        .series("first order", &[0.5, 0.2, -0.02])
        .intervals(&[0.4, 0.15, -0.06], &[0.6, 0.25, 0.02])
        .series("total", &[0.7, 0.35, f64::NAN]);
    Figure::stack([matrix.figure(), landscape.figure(), bars.figure()])
}

/// A made-up plate, whose wells are shared among the groups.
fn rhythms(groups: &[&str], wells: usize) -> Vec<Figure> {
    let noise = |at: f64| (at * at * 12.9898).sin();
    let hours: Vec<f64> = (0..=240).map(|step| f64::from(step) / 2.0).collect();
    let group = |well: usize| (well * groups.len() / wells) as f64;
    let period = |well: usize| 24.0 + 1.5 * (2.0 * group(well)).sin() + 0.4 * noise(well as f64);
    let phase = |well: usize| 5.0 + 4.0 * group(well) + 2.0 * noise(well as f64 + 0.5);
    let amplitude = |well: usize| 1.0 + 0.4 * noise(well as f64 + 0.25);
    let fit = |well: usize, hour: f64| {
        let turns = (hour - phase(well)) / period(well);
        amplitude(well) * (-hour / 90.0).exp() * (std::f64::consts::TAU * turns).cos()
    };
    let raw =
        |well: usize| sampled(&hours, |hour| fit(well, hour) + 0.2 * noise(hour + well as f64));
    let peaks: Vec<f64> = (0..5).map(|cycle| phase(0) + f64::from(cycle) * period(0)).collect();
    let one = Chart::new("Time (h)", "Luminescence")
        .points("A1", &hours, &raw(0), Marker::Faint)
        .line("A1", &hours, &sampled(&hours, |hour| fit(0, hour)))
        .points("A1", &peaks, &sampled(&peaks, |hour| fit(0, hour)), Marker::Peak);
    let mut means = Chart::new("Time (h)", "Luminescence");
    let mut periods = Strips::new("Period (h)");
    let mut phases = Circle::new("Phase", 24.0).unit("h").radius_label("Amplitude");
    for (rank, name) in groups.iter().enumerate() {
        let members: Vec<usize> = (0..wells).filter(|&well| group(well) == rank as f64).collect();
        let each = |of: &dyn Fn(usize) -> f64| Vec::from_iter(members.iter().map(|&well| of(well)));
        let mean = |hour| each(&|well| fit(well, hour)).iter().sum::<f64>() / members.len() as f64;
        let [lows, middles, highs] =
            [-0.1, 0.0, 0.1].map(|by| sampled(&hours, |hour| mean(hour) + by));
        means = means.band(name, &hours, &lows, &highs).line(name, &hours, &middles);
        periods = periods.group(*name, &each(&period));
        phases = phases.group(*name, &each(&phase), &each(&amplitude));
    }
    let across = if wells > 96 { 24 } else { 12 };
    let name =
        |well: usize| format!("{}{}", char::from(b'A' + (well / across) as u8), well % across + 1);
    let values: Vec<f64> = (0..wells).flat_map(raw).collect();
    let series =
        Heatmap::series(("Time (h)", &hours), (0..wells).map(name), "Luminescence", &values);
    let plate =
        Heatmap::plate((0..wells).map(name), "Period (h)", &Vec::from_iter((0..wells).map(period)));
    let figures =
        [one.figure(), means.figure(), periods.figure(), phases.figure(), series.figure()];
    figures.into_iter().chain(plate.map(|plate| plate.figure())).collect()
}
