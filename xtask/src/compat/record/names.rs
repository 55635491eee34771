//! The paths by which users name items. Rustdoc gives only where each is defined, which may be private.

use std::collections::HashMap;

use rustdoc_types::{Crate, Id, ItemEnum};

use crate::compat::short;

const PRELUDE: &str = "AsMut AsRef Box Clone Copy Default DoubleEndedIterator Eq ExactSizeIterator \
    Extend Fn FnMut FnOnce From FromIterator Into IntoIterator Iterator Option Ord PartialEq \
    PartialOrd Send Sized String Sync ToString TryFrom Unpin Vec";

/// The shortest public path of each of our items, by the path of its definition.
pub(super) struct Names(HashMap<Vec<String>, String>);

impl Names {
    pub(super) fn of<'a>(crates: impl Iterator<Item = &'a Crate>) -> Self {
        let mut names = HashMap::new();
        for docs in crates {
            let mut exports = exports(docs);
            exports.sort_by_key(|(path, _)| path.matches("::").count());
            for (path, id) in exports {
                if let Some(item) = docs.paths.get(&id).filter(|item| item.crate_id == 0) {
                    names.entry(item.path.clone()).or_insert(path);
                }
            }
        }
        Self(names)
    }

    /// Nothing, for an item of ours that is hidden or has no public path.
    pub(super) fn get(&self, docs: &Crate, id: Id) -> Option<String> {
        let definition = &docs.paths.get(&id)?.path;
        Some(match &Vec::from_iter(definition.iter().map(String::as_str))[..] {
            [ours, ..] if ours.starts_with("tempolog") => self.0.get(definition)?.clone(),
            ["core", "result", "Result"] => "Result".to_owned(),
            ["core", "sync", "atomic", name] => format!("std::sync::atomic::{name}"),
            ["core" | "alloc" | "std", module, .., name] => {
                let is_known = PRELUDE.split(' ').any(|known| known == *name);
                if is_known { (*name).to_owned() } else { format!("std::{module}::{name}") }
            }
            ["serde_core", .., "DeserializeOwned"] => "serde::de::DeserializeOwned".to_owned(),
            ["serde_core", .., name] => format!("serde::{name}"),
            // A wrong guess fails the first check, which is of the release itself.
            [other, .., name] => format!("{other}::{name}"),
            _ => return None,
        })
    }
}

/// Every public path of a crate but those of its own modules, in order.
pub(super) fn exports(docs: &Crate) -> Vec<(String, Id)> {
    let mut found = Vec::new();
    visit(docs, docs.root, short(&docs.paths[&docs.root].path[0]), &mut found);
    found.sort_by(|a, b| a.0.cmp(&b.0));
    found
}

fn visit(docs: &Crate, id: Id, path: &str, found: &mut Vec<(String, Id)>) {
    let Some(ItemEnum::Module(module)) = docs.index.get(&id).map(|item| &item.inner) else {
        return found.push((path.to_owned(), id));
    };
    for item in module.items.iter().filter_map(|id| docs.index.get(id)) {
        match (&item.inner, &item.name) {
            (ItemEnum::Use(import), _) => {
                let inner = if import.is_glob {
                    path.to_owned()
                } else {
                    format!("{path}::{}", import.name)
                };
                import.id.into_iter().for_each(|id| visit(docs, id, &inner, found));
            }
            (_, Some(name)) => visit(docs, item.id, &format!("{path}::{name}"), found),
            _ => {}
        }
    }
}
