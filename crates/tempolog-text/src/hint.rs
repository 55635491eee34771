//! Advice that names options as data, so that a command, a script and a library each spell them.

use std::fmt;
use std::ops::Range;

/// An option that a [`Hint`] names, with the value that it suggests.
///
/// It displays as a Rust program would give it, as in `decimal(comma)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Setting {
    name: &'static str,
    key: Option<String>,
    value: Option<String>,
}

impl Setting {
    /// An option that maps names to values, with one entry: the objective `p` at 24, say.
    pub fn entry(name: &'static str, key: impl Into<String>, value: impl Into<String>) -> Self {
        Self { name, key: Some(key.into()), value: Some(value.into()) }
    }

    /// Its name in the libraries, such as `time_limit`: as a rule, that of the function that sets it.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The entry's name, if the option maps names to values.
    pub fn key(&self) -> Option<&str> {
        self.key.as_deref()
    }

    /// The value to give it, if one is suggested.
    pub fn value(&self) -> Option<&str> {
        self.value.as_deref()
    }
}

impl From<&'static str> for Setting {
    fn from(name: &'static str) -> Self {
        Self { name, key: None, value: None }
    }
}

impl From<(&'static str, &str)> for Setting {
    fn from((name, value): (&'static str, &str)) -> Self {
        Self { name, key: None, value: Some(value.to_owned()) }
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.key(), self.value()) {
            (Some(key), Some(value)) => write!(f, "{}({key:?}, {value})", self.name),
            (None, Some(value)) => write!(f, "{}({value})", self.name),
            _ => f.write_str(self.name),
        }
    }
}

/// What to do about an error or a warning: words, and the options that they name.
///
/// ```
/// use tempolog_text::{Hint, Setting};
///
/// let hint = Hint::new("raise {}, or take fewer runs", ["time_limit"]);
/// assert_eq!(hint.as_str(), "raise `time_limit`, or take fewer runs");
///
/// let in_a_menu = |_: &Setting| Some(Hint::from("Settings > Patience"));
/// let spelt = hint.spelt(in_a_menu).unwrap();
/// assert_eq!(spelt.as_str(), "raise Settings > Patience, or take fewer runs");
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Hint {
    text: String,
    /// Where each option stands in `text`, from left to right.
    settings: Vec<(Range<usize>, Setting)>,
}

impl Hint {
    /// The sentence with each `{}` replaced by the next option.
    ///
    /// The sentence is fixed, so that braces in a user's names are never taken for a place. Add
    /// such text with [`then`](Self::then).
    pub fn new(
        sentence: &'static str,
        settings: impl IntoIterator<Item = impl Into<Setting>>,
    ) -> Self {
        let (mut hint, mut settings) = (Self::default(), settings.into_iter());
        for (position, words) in sentence.split("{}").enumerate() {
            if position > 0
                && let Some(setting) = settings.next()
            {
                hint = hint.then(setting.into());
            }
            hint = hint.then(words);
        }
        hint
    }

    /// This hint, continued by words or by another hint.
    #[must_use]
    pub fn then(mut self, more: impl Into<Self>) -> Self {
        let (more, offset) = (more.into(), self.text.len());
        self.text += &more.text;
        for (place, setting) in more.settings {
            self.settings.push((place.start + offset..place.end + offset, setting));
        }
        self
    }

    /// The words, with each option as it displays.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The options that it names.
    pub fn settings(&self) -> impl ExactSizeIterator<Item = &Setting> {
        self.settings.iter().map(|(_, setting)| setting)
    }

    /// The hint with each option replaced by its spelling.
    ///
    /// There is none if `spell` lacks one of the options, since its user cannot follow the advice.
    pub fn spelt(&self, spell: impl Fn(&Setting) -> Option<Self>) -> Option<Self> {
        let (mut hint, mut done) = (Self::default(), 0);
        for (place, setting) in &self.settings {
            hint = hint.then(&self.text[done..place.start]).then(spell(setting)?);
            done = place.end;
        }
        Some(hint.then(&self.text[done..]))
    }
}

impl From<Setting> for Hint {
    fn from(setting: Setting) -> Self {
        let text = format!("`{setting}`");
        Self { settings: vec![(0..text.len(), setting)], text }
    }
}

impl From<String> for Hint {
    fn from(text: String) -> Self {
        Self { text, settings: Vec::new() }
    }
}

impl From<&str> for Hint {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl fmt::Display for Hint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_users_text_is_never_taken_for_an_option() {
        let set = Setting::entry("set", "A~{}", "1");
        let hint = Hint::from("`sheet` µ{} lacks it; ")
            .then(Hint::new("give {} or {}", [set, "dt".into()]));
        assert_eq!(hint.as_str(), "`sheet` µ{} lacks it; give `set(\"A~{}\", 1)` or `dt`");
        let loud = |setting: &Setting| Some(setting.name().to_uppercase().into());
        assert_eq!(hint.spelt(loud).unwrap().as_str(), "`sheet` µ{} lacks it; give SET or DT");
    }

    #[test]
    fn advice_that_cannot_be_followed_is_dropped() {
        let only_rtol =
            |setting: &Setting| (setting.name() == "rtol").then(|| setting.clone().into());
        let tighten = Hint::new("lower {}", ["rtol"]);
        assert_eq!(tighten.spelt(only_rtol), Some(tighten));
        assert_eq!(Hint::new("lower {} and {}", ["rtol", "atol"]).spelt(only_rtol), None);
    }
}
