//! The options that say how to read a trace, or to simulate a model in its place.

use std::path::PathBuf;
use std::time::Duration;

use tempolog::trace::{DateOrder, DecimalMark, Preparation, ReadOptions};
use tempolog::traces::{Batch, Input};

use crate::arguments::positive;
use crate::console::Console;
use crate::models::SimulationArgs;

/// How to read a file, or to simulate it if it is a model.
#[derive(clap::Args)]
#[command(next_help_heading = "Measured data")]
pub(super) struct InputArgs {
    /// Take the times from this column [default: the one named like a time, or else the first]
    #[arg(long, value_name = "NAME")]
    time_column: Option<String>,

    /// The time between rows, where there is no time column; with --time-column, one frame's length
    #[arg(long, value_name = "H", value_parser = positive)]
    dt: Option<f64>,

    /// Read a series from each row, not from each column
    #[arg(long)]
    rows: bool,

    /// Read this sheet of a workbook [default: the first with a table of numbers]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,

    /// The decimal mark, where `1,234` could be read either way
    #[arg(long, value_name = "MARK", ignore_case = true)]
    decimal: Option<Mark>,

    /// The order of day, month and year, where `01/02/2024` could be read either way
    #[arg(long, value_name = "ORDER", ignore_case = true)]
    date_order: Option<Order>,

    /// Fill gaps linearly, and add the point that a `Time = c` asks for
    #[arg(long)]
    interpolate: bool,

    /// Take the moving average over N points
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    smooth: Option<u32>,

    /// Subtract the moving average over N points, best those of one period
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(2..))]
    detrend: Option<u32>,

    /// Give up on a simulation, or on a formula's answer for one trace, after this long [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = positive, help_heading = None::<&str>)]
    timeout: Option<f64>,

    #[command(flatten)]
    simulation: SimulationArgs,

    /// The seed of a stochastic simulation
    #[arg(long, value_name = "N", help_heading = "Simulation of a model")]
    seed: Option<u64>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Mark {
    Point,
    Comma,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Order {
    Dmy,
    Mdy,
    Ymd,
}

impl InputArgs {
    pub(super) fn preparation(&self) -> Preparation {
        let window = |points: Option<u32>| points.unwrap_or(0) as usize;
        Preparation::default()
            .interpolate(self.interpolate)
            .smooth(window(self.smooth))
            .detrend(window(self.detrend))
    }

    pub(super) fn time_limit(&self) -> Option<Duration> {
        self.timeout.map(|seconds| Duration::from_secs_f64(seconds.min(1e9)))
    }

    /// The inputs at these paths, which from now on no output replaces.
    pub(super) fn batch(&self, paths: &[PathBuf], console: &Console) -> Batch {
        paths.iter().for_each(|path| console.protect(path));
        let simulation = self.simulation.options().seed(self.seed).time_limit(self.time_limit());
        Batch::new(paths.iter().map(Input::argument)).reading(self.reading()).simulation(simulation)
    }

    fn reading(&self) -> ReadOptions {
        let mut options = ReadOptions::default().rows(self.rows);
        if let Some(name) = &self.time_column {
            options = options.time_column(name);
        }
        if let Some(name) = &self.sheet {
            options = options.sheet(name);
        }
        if let Some(step) = self.dt {
            options = options.dt(step);
        }
        options = match self.decimal {
            Some(Mark::Point) => options.decimal(DecimalMark::Point),
            Some(Mark::Comma) => options.decimal(DecimalMark::Comma),
            None => options,
        };
        match self.date_order {
            Some(Order::Dmy) => options.date_order(DateOrder::DayFirst),
            Some(Order::Ymd) => options.date_order(DateOrder::YearFirst),
            Some(Order::Mdy) => options.date_order(DateOrder::MonthFirst),
            None => options,
        }
    }
}
