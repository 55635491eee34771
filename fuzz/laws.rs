//! What must hold for any input, beyond not crashing or hanging.

use std::fmt::Display;
use std::io::{Cursor, Write};

use tempolog::logical::{self, Network};
use tempolog::reaction::{self, Model};
use tempolog::trace::{Preparation, ReadOptions, Table};

/// The value, once any error has been rendered as the command would show it.
pub fn accepted<T>(result: Result<T, impl Display>) -> Option<T> {
    result.map_err(|error| assert!(!error.to_string().is_empty())).ok()
}

/// A zip archive of these files, whose contents are separated by form feeds.
///
/// A fuzzer that changed an archive's content directly would only break its checksums.
pub fn packed(names: &[&str], contents: &[u8]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, content) in names.iter().zip(contents.split(|&byte| byte == b'\x0C')) {
        archive.start_file(name, stored).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// Whether a model or a script may load a file, which a fuzzer has no business naming.
pub fn names_files(bytes: &[u8]) -> bool {
    let text = tempolog::text::decode(bytes);
    let commands = ["load_", "add_biocham", "add_sbml", "_directory", "externalModel"];
    commands.iter().any(|command| text.contains(command))
}

/// What is parsed prints as text that parses, and prints the same again.
pub fn prints_back<T: Display, E: Display>(text: &str, parse: impl Fn(&str) -> Result<T, E>) {
    let Some(printed) = accepted(parse(text)).map(|tree| tree.to_string()) else { return };
    match parse(&printed) {
        Ok(again) => assert_eq!(again.to_string(), printed),
        // Printing adds parentheses and expands macros, which may pass a limit.
        Err(error) => assert!(printed.len() > 200, "{printed}\n{error}"),
    }
}

/// Each series gives an error, or a trace that survives being written and read.
pub fn table(bytes: &[u8], options: &ReadOptions) {
    let Some(table) = accepted(Table::read("input", bytes, options)) else { return };
    for name in table.names().take(4) {
        accepted(table.trace([name], &Preparation::default().smooth(3).detrend(2)));
        let filled = table.trace_as([(name, "A")], &Preparation::default().interpolate(true));
        let Some(trace) = accepted(filled) else { continue };
        let mut written = Vec::new();
        trace.write_csv(&mut written).unwrap();
        let again = Table::read("written", &written, &ReadOptions::default()).unwrap();
        assert_eq!(again.trace(["A"], &Preparation::default()).unwrap(), trace);
    }
}

/// Whatever is written of a reaction model can be read.
pub fn model(bytes: &[u8]) {
    if names_files(bytes) {
        return;
    }
    let Some(model) = accepted(Model::read("input", bytes)) else { return };
    for format in [reaction::Format::Biocham, reaction::Format::Sbml] {
        if let Some(text) = accepted(model.write(format)).filter(|text| text.len() < 50_000) {
            Model::read("written", &text).unwrap_or_else(|error| panic!("{text}\n{error}"));
        }
    }
}

/// Whatever is written of a logical network can be read.
pub fn network(bytes: &[u8]) -> Option<Network> {
    use logical::Format::{Bnd, Bnet, Cfg, Dot, Ginml, NuSmv, Rules, SbmlQual};
    let network = accepted(Network::read("input", bytes))?;
    for format in [Cfg, Dot, NuSmv] {
        accepted(network.write(format));
    }
    for format in [Bnet, SbmlQual, Ginml, Rules, Bnd] {
        if let Some(file) = accepted(network.write(format)).filter(|file| file.bytes.len() < 50_000)
        {
            Network::read("written", &file.bytes).unwrap_or_else(|error| {
                panic!("{}\n{error}", String::from_utf8_lossy(&file.bytes))
            });
        }
    }
    Some(network)
}
