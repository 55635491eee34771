//! MaBoSS's `.bnd`, and after a line `---` its `.cfg`. What is read is run for a moment.
#![no_main]

use std::time::Duration;

use tempolog::logical::{Format, Network, Simulation};
use tempolog_fuzz::accepted;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (bnd, cfg) = text.split_once("\n---\n").unwrap_or((text, ""));
    tempolog_fuzz::network(bnd.as_bytes());
    let read = Network::read_configured(("bnd", bnd.as_bytes()), ("cfg", cfg.as_bytes()));
    if let Some(network) = accepted(read) {
        accepted(network.write(Format::Bnd));
        accepted(network.write(Format::Cfg));
        let simulation = Simulation::new(1.0, 1.0).runs(4).time_limit(Duration::ZERO);
        accepted(simulation.threads(1).run(&network));
    }
});
