//! Changes to the text of a parsed document, which leave every other character as it is.

use std::ops::Range;

use super::element::Element;

/// Replacements for stretches of a text. They must not overlap.
pub(super) struct Edits<'t> {
    text: &'t str,
    replacements: Vec<(Range<usize>, String)>,
}

impl<'t> Edits<'t> {
    pub(super) fn new(text: &'t str) -> Self {
        Self { text, replacements: Vec::new() }
    }

    /// No edits yet, of the same text.
    pub(super) fn fresh(&self) -> Self {
        Self::new(self.text)
    }

    pub(super) fn replace(&mut self, stretch: Range<usize>, new: impl Into<String>) {
        self.replacements.push((stretch, new.into()));
    }

    /// Replaces the value of the attribute that takes up `attribute`, name and quotes included.
    pub(super) fn set_value(&mut self, attribute: Range<usize>, value: &str) {
        let quote = self.text[attribute.clone()].find(['"', '\'']).unwrap_or_default();
        self.replace(attribute.start + quote + 1..attribute.end - 1, value);
    }

    /// Gives `element` the attribute `name`, in place of whichever of `old` it has.
    pub(super) fn set_attribute(
        &mut self,
        element: Element,
        old: &[&str],
        name: &str,
        value: &str,
    ) {
        let attribute = format!(r#"{name}="{value}""#);
        match old.iter().find_map(|&old| Some((old, element.attribute_range(old)?))) {
            Some((old, range)) if old == name => self.set_value(range, value),
            Some((_, range)) => self.replace(range, attribute),
            None => {
                let last = element.0.attributes().map(|own| own.range().end).max();
                let end = last.unwrap_or(element.0.range().start + 1 + self.name(element).len());
                self.replace(end..end, format!(" {attribute}"));
            }
        }
    }

    /// Replaces the children of `element`, which has some.
    pub(super) fn set_content(&mut self, element: Element, content: &str) {
        if let (Some(first), Some(last)) = (element.children().next(), element.children().last()) {
            self.replace(first.0.range().start..last.0.range().end, content);
        }
    }

    /// The element's tag as it is written, with its prefix.
    fn name(&self, element: Element) -> &'t str {
        let inside = &self.text[element.0.range().start + 1..];
        inside.split(|c: char| c.is_whitespace() || c == '/' || c == '>').next().unwrap_or_default()
    }

    /// The prefix of the element's tag with its colon, or nothing.
    pub(super) fn prefix(&self, element: Element) -> &'t str {
        let name = self.name(element);
        &name[..name.find(':').map_or(0, |colon| colon + 1)]
    }

    /// The text has been decoded, so an encoding that it declares no longer holds.
    pub(super) fn declare_utf8(&mut self) {
        let declaration = self.text.find("?>").filter(|_| self.text.starts_with("<?xml"));
        let declaration = &self.text[..declaration.unwrap_or_default()];
        let Some(start) = declaration.find("encoding") else { return };
        let mut parts = declaration[start..].split(['"', '\'']);
        if let (Some(name), Some(value)) = (parts.next(), parts.next())
            && !value.eq_ignore_ascii_case("UTF-8")
        {
            let start = start + name.len() + 1;
            self.replace(start..start + value.len(), "UTF-8");
        }
    }

    /// The whole text, with the edits made.
    pub(super) fn apply(self) -> String {
        let whole = 0..self.text.len();
        self.apply_within(whole)
    }

    /// The stretch of the text that holds all the edits, with those made.
    pub(super) fn apply_within(mut self, stretch: Range<usize>) -> String {
        self.replacements.sort_by_key(|(range, _)| (range.start, range.end));
        let (mut edited, mut done) = (String::with_capacity(stretch.len()), stretch.start);
        for (range, new) in &self.replacements {
            edited.extend([&self.text[done..range.start], new]);
            done = range.end;
        }
        edited + &self.text[done..stretch.end]
    }
}
