//! The zip archive in which GINsim keeps a graph and what is stored with it.

use std::io::{Cursor, Read, Write};

use tempolog_text::{Diagnostic, decode, escape_markup, xml};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use super::stored::{read_priorities, read_states, write_priorities, write_states};
use crate::Network;
use crate::formats::element::{Element, required, unsupported, with_plain_links};
use crate::formats::limits::MAX_BYTES;
use crate::formats::outline::identifiers;
use crate::formats::{Format, read_text};
use crate::perturbation::Change;
use crate::stored::Stored;

/// The files of an archive that are not read, each with the text that shows it to hold something.
const UNREAD: [(&str, &str, &str); 2] = [
    ("modelsimplifier", "<simplificationConfig", "the reductions"),
    ("reg2dyn_parameters", "<parameter ", "the settings of simulations"),
];

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

pub(in crate::formats) fn is_archive(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

pub(in crate::formats) fn holds_graph(bytes: &[u8]) -> bool {
    ZipArchive::new(Cursor::new(bytes)).is_ok_and(|archive| graph_entry(&archive).is_some())
}

/// The first entry whose own name, in lower case, is `wanted`. macOS adds shadows named `._*`.
fn entry(archive: &Archive<'_>, wanted: impl Fn(&str) -> bool) -> Option<usize> {
    archive.file_names_raw().position(|path| {
        let path = String::from_utf8_lossy(path).to_lowercase();
        path.rsplit(['/', '\\']).next().is_some_and(|name| !name.starts_with("._") && wanted(name))
    })
}

fn graph_entry(archive: &Archive<'_>) -> Option<usize> {
    entry(archive, |name| name == "regulatorygraph.ginml")
        .or_else(|| entry(archive, |name| name == "ginml" || name.ends_with(".ginml")))
}

fn damaged(cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(format!("the archive is damaged: {cause}"))
}

fn unpack(archive: &mut Archive<'_>, index: usize) -> Result<Vec<u8>, Diagnostic> {
    let mut bytes = Vec::new();
    let file = archive.by_index(index).map_err(damaged)?;
    file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(damaged)?;
    if bytes.len() > MAX_BYTES {
        let mebibytes = MAX_BYTES >> 20;
        return Err(Diagnostic::limit(format!("the archive unpacks to more than {mebibytes} MiB")));
    }
    Ok(bytes)
}

pub(in crate::formats) fn read_archive(bytes: &[u8], name: &str) -> Result<Network, Diagnostic> {
    let named = |error: Diagnostic| error.in_file(name);
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged).map_err(named)?;
    let absent = || Diagnostic::new("the archive holds no regulatory graph").in_file(name);
    let graph = graph_entry(&archive).ok_or_else(absent)?;
    let mut network =
        read_text(&decode(&unpack(&mut archive, graph).map_err(named)?), name, Format::Ginml)?;
    let mut part = |file: &str, what: &str, read: fn(Element<'_>) -> Result<Vec<_>, _>| {
        let Some(index) = entry(&archive, |name| name == file) else { return Vec::new() };
        let lists = unpack(&mut archive, index)
            .and_then(|bytes| read(xml::parse(&with_plain_links(&decode(&bytes)))?.root_element()));
        lists.unwrap_or_else(|error| {
            let warning = format!("the stored {what} are left out: {}", error.message());
            network.warnings.push(Diagnostic::new(warning).in_file(name));
            Vec::new()
        })
    };
    let perturbations = part("mutant", "perturbations", perturbations);
    let states = part("initialstate", "states", read_states);
    let priorities = part("reg2dyn_parameters", "priority classes", read_priorities);
    let mut unread = network.stored.unread.clone();
    for (file, tag, what) in UNREAD {
        let bytes =
            entry(&archive, |name| name == file).and_then(|at| unpack(&mut archive, at).ok());
        unread.extend(bytes.is_some_and(|bytes| decode(&bytes).contains(tag)).then_some(what));
    }
    *network.stored_mut() = Stored { perturbations, states, priorities, settings: None, unread };
    Ok(network)
}

/// Each mutant's name and changes.
fn perturbations(root: Element<'_>) -> Result<Vec<(String, String)>, Diagnostic> {
    let mut stored = Vec::new();
    for mutant in root.descendants().filter(|element| element.has_tag_name("mutant")) {
        let changes = mutant.children().filter(|e| e.is_element() && !e.has_tag_name("annotation"));
        let changes = changes.map(change).collect::<Result<Vec<_>, _>>()?;
        stored.push((required(mutant, "name")?.to_owned(), changes.join(",")));
    }
    Ok(stored)
}

fn change(element: Element<'_>) -> Result<String, Diagnostic> {
    let get = |name| required(element, name);
    // A change under a condition has no spelling of ours, so that using it is an error.
    let condition = get("condition").map(|text| format!(" if {text}")).unwrap_or_default();
    Ok(match element.tag_name().name() {
        "change" if get("min")? == get("max")? => format!("{}={}", get("target")?, get("min")?),
        "change" => format!("{}={}..{}", get("target")?, get("min")?, get("max")?),
        "regulatorChange" => format!("{}[{}@{}]", get("target")?, get("regulator")?, get("value")?),
        other => {
            return Err(unsupported(element, format!("the change `{other}` is not supported")));
        }
    } + &condition)
}

pub(in crate::formats) fn write_archive(
    network: &Network,
    warnings: &mut Vec<String>,
) -> Result<Vec<u8>, Diagnostic> {
    let ids = identifiers(network, warnings);
    let mut entries =
        vec![("regulatoryGraph.ginml", super::write::graph(network, &ids, warnings)?)];
    let Stored { perturbations, states, priorities, .. } = &*network.stored;
    let parts: [(_, _, fn(_, _, &mut _) -> String); 3] = [
        ("mutant", perturbations, mutants),
        ("initialState", states, write_states),
        ("reg2dyn_parameters", priorities, write_priorities),
    ];
    for (file, _, write) in parts.into_iter().filter(|part| !part.1.is_empty()) {
        let text = write(network, &ids[..], warnings);
        entries.push((file, format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{text}")));
    }
    let pack = || -> zip::result::ZipResult<_> {
        let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
        for (name, text) in entries {
            archive.start_file(format!("GINsim-data/{name}"), SimpleFileOptions::default())?;
            archive.write_all(text.as_bytes())?;
        }
        Ok(archive.finish()?.into_inner())
    };
    pack().map_err(|cause| Diagnostic::limit(format!("the archive cannot be written: {cause}")))
}

fn mutants(network: &Network, ids: &[String], warnings: &mut Vec<String>) -> String {
    let mut text = String::from("<perturbationConfig>\n  <listOfPerturbations>\n");
    for (name, list) in network.stored_perturbations() {
        let changes = match network.changes(list, false) {
            // GINsim cannot load a mutant without changes.
            Ok(changes) if changes.is_empty() => {
                warnings.push(format!("the perturbation `{name}` is left out: it changes nothing"));
                continue;
            }
            Ok(changes) => changes,
            Err(error) => {
                warnings
                    .push(format!("the perturbation `{name}` is left out: {}", error.message()));
                continue;
            }
        };
        text += &format!("    <mutant name=\"{}\">\n", escape_markup(name));
        for (change, _) in changes {
            text += &match change {
                Change::Range { node, low, high } => {
                    format!(
                        "      <change target=\"{}\" min=\"{low}\" max=\"{high}\"/>\n",
                        ids[node]
                    )
                }
                Change::Edge { target, regulator, level } => format!(
                    "      <regulatorChange regulator=\"{}\" target=\"{}\" value=\"{level}\"/>\n",
                    ids[regulator], ids[target]
                ),
            };
        }
        text += "    </mutant>\n";
    }
    text + "  </listOfPerturbations>\n</perturbationConfig>\n"
}
