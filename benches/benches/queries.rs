//! Whole queries: Table 4.6 of Traynard (2016), and periods of the 627 synthetic cells.

use std::error::Error;

use criterion::Criterion;
use tempolog::Source;
use tempolog::simplify::Method;
use tempolog::traces::{Query, QueryOptions};
use tempolog_benches::queries::{cell_periods, example, measure_cells};

const RELATIONS: [&str; 11] = [
    "max([X],[m])",
    "amplitude([X],[a])",
    "amplitude([X],[a],30)",
    "distancePeaks([X],[d])",
    "distanceSuccPeaks([X],[d])",
    "distanceSuccPeaks([X],[d],50)",
    "period([X],[p])",
    "maxDiffAmplPeaks([X],[d])",
    "peakAmplitude([X],[a])",
    "periodErrors([X],[p,e1,e2,e3])",
    "phase([X,Yc],[p])",
];

fn main() -> Result<(), Box<dyn Error>> {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(std::time::Duration::from_millis(100))
        .measurement_time(std::time::Duration::from_millis(400))
        .configure_from_args();
    let toy = example("toy.csv")?;
    let mut group = criterion.benchmark_group("relations");
    for relation in RELATIONS {
        // Extrema alone would lose the end of a transient.
        let simplified = if relation.ends_with("])") { Method::Extrema } else { Method::Crossings };
        for (solver, generic) in [("generic", true), ("dedicated", false)] {
            for (points, method) in [("whole", Method::None), ("simplified", simplified)] {
                let options =
                    QueryOptions::default().generic_relations(generic).simplification(method);
                let query = Query::new(&Source::new("formula", relation), &options)?;
                // Taking the trace anew leaves no slopes cached from the last run.
                let solve = || query.domain(&query.trace(&toy, None)?);
                solve()?;
                group.bench_function(format!("{relation}/{solver}/{points}"), |bencher| {
                    bencher.iter(solve)
                });
            }
        }
    }
    group.finish();

    let (cells, query) = (example("cells.csv")?, cell_periods()?);
    measure_cells(&query, &cells)?;
    criterion
        .bench_function("cells/periods", |bencher| bencher.iter(|| measure_cells(&query, &cells)));
    criterion.final_summary();
    Ok(())
}
