//! Lists that people type, in which double quotes shield a name such as `"ERK1/2, MAPK"`.

use tempolog_text::{Span, plain_char};

/// `text` before and after the first `separator` that stands outside quotes.
pub(crate) fn split_once<'a>(text: &'a str, separator: &str) -> Option<(&'a str, &'a str)> {
    let mut quoted = false;
    let (at, _) = text.char_indices().find(|&(at, character)| {
        quoted ^= plain_char(character) == '"';
        !quoted && text[at..].starts_with(separator)
    })?;
    Some((&text[..at], &text[at + separator.len()..]))
}

/// The items between separators, trimmed, with their places. `text` starts at byte `offset`.
pub(crate) fn items<'a>(
    text: &'a str,
    separator: &'a str,
    mut offset: usize,
) -> impl Iterator<Item = (&'a str, Span)> {
    let mut rest = Some(text);
    let all = std::iter::from_fn(move || {
        let whole = rest?;
        let split = split_once(whole, separator);
        let item = split.map_or(whole, |split| split.0);
        let start = offset + item.len() - item.trim_start().len();
        offset += item.len() + separator.len();
        rest = split.map(|split| split.1);
        Some((item.trim(), Span::new(start, start + item.trim().len())))
    });
    all.filter(|(item, _)| !item.is_empty())
}

/// A name without the spaces and the pair of quotes around it.
pub(crate) fn unquoted(name: &str) -> &str {
    let (name, quote) = (name.trim(), |character| plain_char(character) == '"');
    name.strip_prefix(quote).and_then(|rest| rest.strip_suffix(quote)).unwrap_or(name)
}

/// A name as a list must spell it.
pub(crate) fn quoted(name: &str) -> String {
    let plain = !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_-".contains(c));
    if plain { name.to_owned() } else { format!("\"{name}\"") }
}

/// The first few of `names` for a message, as in "`a`, `b`, `c` and 4 more".
pub(crate) fn some_of<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names = names.into_iter();
    let shown: Vec<_> = names.by_ref().take(5).map(|name| format!("`{name}`")).collect();
    match names.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
