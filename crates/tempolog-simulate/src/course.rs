//! The result of a run.

use std::io::{self, Write};
use std::sync::Arc;

use tempolog_text::{csv_cell, shortest};
use tempolog_trace::Trace;

use crate::Error;

/// Values at strictly increasing times. Unlike in a [`Trace`], they may be infinite or NaN.
#[derive(Clone, Debug, PartialEq)]
pub struct TimeCourse {
    pub(crate) names: Arc<[String]>,
    pub(crate) times: Vec<f64>,
    pub(crate) columns: Vec<Vec<f64>>,
}

impl TimeCourse {
    /// The most numbers that a result holds, times included.
    pub const MAX_NUMBERS: usize = 50_000_000;

    /// The time of each point, from 0 to the end of the run.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The name of each column.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The values of each observable.
    pub fn columns(&self) -> &[Vec<f64>] {
        &self.columns
    }

    /// The same as a trace. That fails on a value that is not finite, or a repeated name.
    pub fn to_trace(&self) -> Result<Trace, Error> {
        let signals = self.names.iter().zip(&self.columns);
        Trace::new(self.times.clone(), signals.map(|(name, values)| (name, values.clone())))
            .map_err(|fault| {
                self.first_not_finite().unwrap_or(Error::Unsupported(fault.to_string()))
            })
    }

    fn first_not_finite(&self) -> Option<Error> {
        self.names.iter().zip(&self.columns).find_map(|(name, values)| {
            let (&time, &value) = self.times.iter().zip(values).find(|(_, v)| !v.is_finite())?;
            Some(Error::NotFinite { name: name.clone(), value, time })
        })
    }

    /// Writes a `Time` column and then the others, each number in its shortest exact form.
    pub fn write_csv(&self, writer: impl Write) -> io::Result<()> {
        let mut writer = io::BufWriter::new(writer);
        writer.write_all(b"Time")?;
        self.names.iter().try_for_each(|name| write!(writer, ",{}", csv_cell(name)))?;
        for (point, &time) in self.times.iter().enumerate() {
            write!(writer, "\n{}", shortest(time))?;
            for column in &self.columns {
                write!(writer, ",{}", shortest(column[point]))?;
            }
        }
        writer.write_all(b"\n")?;
        writer.flush()
    }
}
