//! From the files on the command line to tables of series.

use std::path::Path;
use std::time::Duration;

use tempolog::models::{self, simulator_for};
use tempolog::simulate::Options;
use tempolog::trace::{DateOrder, DecimalMark, Preparation, ReadOptions, Table};
use tempolog::traces::Query;
use tempolog::{Error, Source};

use crate::arguments::{positive, split_list};
use crate::console::Console;
use crate::models::{SimulationArgs, load_model};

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

    /// The series of a file. A model is simulated, with what the query needs if there is one.
    pub(super) fn table(
        &self,
        console: &Console,
        path: &Path,
        query: Option<&Query>,
    ) -> Result<Table, Error> {
        let source = console.open(path)?;
        if models::is_model(&source) {
            return self.simulate(console, &source, query);
        }
        if self.simulation != SimulationArgs::default() {
            console.warn(format!(
                "{} is a trace, so the options of a simulation do nothing to it",
                source.name()
            ));
        }
        self.read(console, &source)
    }

    /// The series that `--select` lists, or else all of them.
    pub(super) fn selection<'a>(
        table: &'a Table,
        select: Option<&'a str>,
    ) -> Result<Vec<&'a str>, Error> {
        let names = select.map_or_else(|| table.names().collect(), split_list);
        if names.is_empty() {
            return Err(Error::input(format!(
                "{}: there is no series besides the time",
                table.source()
            ))
            .with_help("if its one column is a series, give the time between rows with `--dt`"));
        }
        Ok(names)
    }

    fn simulate(
        &self,
        console: &Console,
        source: &Source,
        query: Option<&Query>,
    ) -> Result<Table, Error> {
        let model = load_model(console, source)?;
        let options = self.seed.into_iter().fold(self.simulation.options(&model)?, Options::seed);
        let options = self.time_limit().into_iter().fold(options, Options::time_limit);
        let simulator = match query {
            Some(query) => simulator_for(&model, &[query.formula()], &options)
                .map_err(|error| query.locate(error))?,
            None => simulator_for(&model, &[], &options)?,
        };
        Ok(Table::from_trace(source.name(), &simulator.run()?.to_trace()?))
    }

    fn read(&self, console: &Console, source: &Source) -> Result<Table, Error> {
        let mut options = ReadOptions::default().rows(self.rows);
        options = self.time_column.iter().fold(options, ReadOptions::time_column);
        options = self.sheet.iter().fold(options, ReadOptions::sheet);
        options = self.dt.into_iter().fold(options, ReadOptions::dt);
        options = match self.decimal {
            Some(Mark::Point) => options.decimal(DecimalMark::Point),
            Some(Mark::Comma) => options.decimal(DecimalMark::Comma),
            None => options,
        };
        options = match self.date_order {
            Some(Order::Dmy) => options.date_order(DateOrder::DayFirst),
            Some(Order::Ymd) => options.date_order(DateOrder::YearFirst),
            Some(Order::Mdy) => options.date_order(DateOrder::MonthFirst),
            None => options,
        };
        let table = Table::read(source.name(), source.bytes(), &options)?;
        for note in table.remarks() {
            console.note(crate::spelling::spelt(note).in_file(source.name()));
        }
        Ok(table)
    }
}
