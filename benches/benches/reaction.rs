//! Reading and writing reaction models, at two sizes so that the growth shows.

use std::fmt::Write;
use std::hint::black_box;

use criterion::{BenchmarkId, Criterion, Throughput};
use tempolog_reaction::{Error, Format, Model};

/// A chain of enzymes, each with its constant and its two rules.
fn chain(rules: usize) -> String {
    (0..rules / 2).fold(String::new(), |mut text, i| {
        let _ = writeln!(text, "parameter(k{i}, 0.5). present(E{i}, 1).");
        let _ = writeln!(text, "MA(k{i}) for E{i} + S{i} => E{i}-S{i}.");
        let _ = writeln!(text, "MM(k{i}, 2) for E{i}-S{i} => E{i} + S{}.", i + 1);
        text
    })
}

/// Patterns of 20 instances each, with complexes of up to five proteins as in Kohn's map.
fn patterns(rules: usize) -> String {
    let declarations = "declare K~parts_of({p1,p2,p3}). declare C~parts_of({p1}).\n";
    (0..rules / 20).fold(declarations.to_owned(), |mut text, i| {
        let _ = writeln!(text, "K~$P-B{i}-$X =[W-V{i}]=> K~{{p2}}~$P-B{i}-$X");
        let _ = writeln!(text, "  where p2 not in $P and $X in {{_, C~?, D-E-C~?}}.");
        text
    })
}

fn main() -> Result<(), Error> {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let mut group = criterion.benchmark_group("reaction");
    for rules in [3_000, 30_000] {
        group.throughput(Throughput::Elements(rules as u64));
        let model = Model::parse("chain.bc", chain(rules))?;
        let inputs = [
            ("read-bc", chain(rules)),
            ("expand-patterns", patterns(rules)),
            ("read-sbml", model.write(Format::Sbml)?),
        ];
        for (name, text) in &inputs {
            assert_eq!(Model::parse(name, text)?.reactions().len(), rules);
            group.bench_function(BenchmarkId::new(*name, rules), |b| {
                b.iter(|| Model::parse(name, black_box(text)))
            });
        }
        for (name, format) in [("write-bc", Format::Biocham), ("write-sbml", Format::Sbml)] {
            group.bench_function(BenchmarkId::new(name, rules), |b| {
                b.iter(|| black_box(&model).write(format))
            });
        }
    }
    group.finish();
    criterion.final_summary();
    Ok(())
}
