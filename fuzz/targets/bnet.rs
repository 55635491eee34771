//! A network in `.bnet` or another plain text, after a first line that is tried as each kind of list.
#![no_main]

use tempolog::logical::Rates;
use tempolog_fuzz::accepted;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (list, rules) = text.split_once('\n').unwrap_or(("", text));
    if let Some(network) = tempolog_fuzz::network(rules.as_bytes()) {
        accepted(network.perturbed(list));
        accepted(network.prioritised(list));
        accepted(Rates::parse(list, &network));
    }
});
