//! Reading, preparing and writing traces.

use criterion::{BenchmarkId, Criterion, Throughput};
use tempolog_benches::waves::{wave, wave_csv};
use tempolog_trace::{Preparation, ReadOptions, Table, Trace, TraceError};

fn main() -> Result<(), TraceError> {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let mut group = criterion.benchmark_group("trace");
    for points in [100_000, 1_000_000] {
        group.throughput(Throughput::Elements(points as u64));
        let plain = wave_csv(points);
        let european = plain.replace(',', ";").replace('.', ",").replace('\n', "\r\n");
        let with_text = plain.replace('\n', ",checked\n");
        for (name, text) in
            [("read", plain), ("read-semicolons", european), ("read-with-text", with_text)]
        {
            group.bench_function(BenchmarkId::new(name, points), |bencher| {
                bencher.iter(|| Table::read("wave.csv", text.as_bytes(), &ReadOptions::default()));
            });
        }
        let (times, values) = wave(points);
        let trace = Trace::new(times, [("X", values)])?;
        group.bench_function(BenchmarkId::new("smooth", points), |bencher| {
            bencher.iter(|| Preparation::default().smooth(25).apply(&trace));
        });
        group.bench_function(BenchmarkId::new("write", points), |bencher| {
            bencher.iter(|| trace.write_csv(std::hint::black_box(Vec::new())));
        });
    }
    group.finish();
    criterion.final_summary();
    Ok(())
}
