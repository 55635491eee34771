//! Making names that are unique, and valid in a format.

use rustc_hash::FxHashSet;

/// `wanted`, or if that is taken, `wanted_2` or the like.
///
/// `serial` differs between calls, so that a thousand things of one name cost no more than that.
pub(crate) fn unused(wanted: String, serial: usize, taken: impl Fn(&str) -> bool) -> String {
    if !taken(&wanted) {
        return wanted;
    }
    let mut numbered = (2..10).chain(serial.max(10)..).map(|number| format!("{wanted}_{number}"));
    numbered.find(|name| !taken(name)).unwrap_or_default()
}

/// `text` as ASCII letters, digits and `_`, with no digit first: `Cdc2~{p1}` gives `Cdc2_p1`.
pub(crate) fn identifier(text: &str) -> String {
    let is_foreign = |c: char| !c.is_ascii_alphanumeric() && c != '_';
    let words: Vec<&str> = text.split(is_foreign).filter(|word| !word.is_empty()).collect();
    let joined = words.join("_");
    if joined.starts_with(|c: char| !c.is_ascii_digit()) { joined } else { format!("x{joined}") }
}

/// The names that a writer has given out.
#[derive(Default)]
pub(crate) struct Namespace(FxHashSet<String>);

impl Namespace {
    /// Takes `name` if it is free.
    pub(crate) fn claim(&mut self, name: &str) -> bool {
        self.0.insert(name.to_owned())
    }

    /// A free identifier that resembles `text`.
    pub(crate) fn fresh(&mut self, text: &str) -> String {
        let name = unused(identifier(text), self.0.len(), |name| self.0.contains(name));
        self.claim(&name);
        name
    }

    /// An identifier for each of `ids`. Those that are one already keep their spelling.
    pub(crate) fn for_all<'a>(
        &mut self,
        ids: impl Iterator<Item = &'a String> + Clone,
    ) -> Vec<String> {
        let kept: Vec<bool> =
            ids.clone().map(|id| identifier(id) == *id && self.claim(id)).collect();
        ids.zip(kept).map(|(id, kept)| if kept { id.clone() } else { self.fresh(id) }).collect()
    }
}
