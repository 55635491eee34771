//! Queries on the built-in traces.

use tempolog::simplify::Method;
use tempolog::trace::{Preparation, ReadOptions, Table};
use tempolog::traces::{Query, QueryOptions};
use tempolog::{Result, Source, examples};

/// The table of a built-in trace.
pub fn example(name: &str) -> Result<Table> {
    Ok(Table::read(name, &examples::find(name)?.bytes(), &ReadOptions::default())?)
}

/// The intervals between the marked peaks of a noisy marker, as Traynard (2016) measures them.
pub fn cell_periods() -> Result<Query> {
    let formula = "Exists([t1,t2,a1,a2], distanceSuccPeaks([_],[p,t1,t2])
        & peakAmplitude([_],[t1,a1]) & peakAmplitude([_],[t2,a2]) & a1 > 1 & a2 > 1)";
    let options = QueryOptions::default()
        .preparation(Preparation::default().smooth(9))
        .simplification(Method::MainPeaks(2.0));
    Query::new(&Source::new("formula", formula), &options)
}

/// Asks the query of every column on one thread, and counts the pieces of the answers.
pub fn measure_cells(query: &Query, cells: &Table) -> Result<usize> {
    let pieces = |series| Ok(query.domain(&query.trace(cells, Some(series))?)?.pieces().len());
    query.series(cells)?.into_iter().map(pieces).sum()
}
