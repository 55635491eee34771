//! Benchmarks: criterion's, the regression gate, and the comparison with other tools.

use std::path::{Path, PathBuf};

use crate::Result;
use crate::shell::{build, build_command, cargo, command, entries, root, run};

pub(crate) fn criterion(choice: &[&str]) -> Result {
    let mut bench = cargo("bench --locked --package tempolog-benches");
    if let [layer, filters @ ..] = choice {
        let files = entries(&root().join("benches/benches"))?;
        let layers: Vec<&str> = files.iter().map(|file| file.trim_end_matches(".rs")).collect();
        if !layers.contains(layer) {
            return Err(format!("the layers are {}", layers.join(", ")).into());
        }
        bench.args(["--no-default-features", "--features", layer]);
        bench.args(["--bench", layer, "--"]).args(filters);
    }
    run(&mut bench)
}

pub(crate) fn gate(action: &str, options: &[&str]) -> Result {
    // A part of the tests' own build, so that after them nothing is compiled again.
    let gate = build("test --workspace --release --locked --test gate --no-run --quiet", "gate")?;
    run(command(gate).args([action, "benches/baseline.txt"]).args(options))
}

pub(crate) fn peers(options: &[&str]) -> Result {
    let python = match std::env::var_os("PEERS_PYTHON") {
        Some(python) => PathBuf::from(python),
        None => install_peers()?,
    };
    measure(&python, "peers", options)
}

pub(crate) fn readers() -> Result {
    measure(Path::new("python3"), "peers.readers", &[])
}

fn measure(python: &Path, module: &str, options: &[&str]) -> Result {
    let binary = match std::env::var_os("TEMPOLOG") {
        Some(binary) => PathBuf::from(binary),
        None => build_command()?,
    };
    let mut measure = command(python);
    measure.env("PYTHONPATH", root().join("benches")).env("TEMPOLOG", binary);
    run(measure.current_dir(std::env::current_dir()?).args(["-m", module]).args(options))
}

fn install_peers() -> Result<PathBuf> {
    let environment = root().join("target/peers");
    let python = environment.join("bin/python");
    if !python.exists() {
        run(command("python3").args(["-m", "venv"]).arg(&environment))?;
    }
    run(command(&python).args([
        "-m",
        "pip",
        "install",
        "--quiet",
        "-r",
        "benches/peers/requirements.txt",
    ]))?;
    Ok(python)
}
