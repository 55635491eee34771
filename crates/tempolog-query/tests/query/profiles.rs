//! A profile's amplitudes, against the formula of Fages and Rizk (2007).

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tempolog_query::simplify::Method;
use tempolog_query::trace::Preparation;
use tempolog_query::{Profiler, QueryOptions};

use crate::{answer, table};

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn amplitudes_are_those_of_their_formula(tenths in prop::collection::vec(1..12_i32, 1..24)) {
        // A rise at the start makes every fall one from a peak.
        let values: Vec<f64> = [0].iter().chain(&tenths).map(|&count| f64::from(count) / 10.0).collect();
        let table = table(&[&values]);
        let profiler = Profiler::new(Method::None, Preparation::default(), 4).unwrap();
        for (count, found) in (1..).zip(profiler.profile(&table, "A").unwrap().amplitudes) {
            let swings = "F([A] >= high & F([A] <= low & ".repeat(count) + "true" + &"))".repeat(count);
            let formula = format!("Exists([high,low], {swings} & high - low >= a) & a > 0");
            let answer = answer(&formula, &table, &QueryOptions::default());
            let widest = answer.domain().pieces().next().map(|piece| piece.range(0).unwrap().to_f64()[1]);
            prop_assert_eq!(found, widest);
        }
    }
}
