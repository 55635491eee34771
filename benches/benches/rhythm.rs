//! Fits to a plate of short series, with and without a rhythm, and to one long series.

use criterion::{Criterion, Throughput};
use tempolog_benches::plates::plate;
use tempolog_rhythm::{Options, Rhythm};

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let mut group = criterion.benchmark_group("rhythm");
    for (name, wells, points, amplitude) in
        [("clear", 1000, 300, 2.0), ("noise", 1000, 300, 0.0), ("long", 1, 1_000_000, 2.0)]
    {
        let (times, wells) = plate(wells, points, amplitude);
        let fit = |well: &Vec<f64>| Rhythm::fit(&times, well, &Options::default());
        group.throughput(Throughput::Elements((wells.len() * points) as u64));
        group.bench_function(name, |bencher| {
            bencher.iter(|| wells.iter().map(fit).collect::<Vec<_>>());
        });
    }
    group.finish();
    criterion.final_summary();
}
