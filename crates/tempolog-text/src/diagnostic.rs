//! Errors and warnings that point at their place in a text.

use std::fmt;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use crate::{Hint, Setting};

/// A range of bytes in a text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    start: usize,
    end: usize,
}

impl Span {
    /// The bytes from `start` up to, but without, `end`.
    pub fn new(start: usize, end: usize) -> Self {
        Self { start, end: end.max(start) }
    }

    /// The offset of the first byte.
    pub fn start(self) -> usize {
        self.start
    }

    /// The offset after the last byte.
    pub fn end(self) -> usize {
        self.end
    }

    /// The smallest span that covers both.
    #[must_use]
    pub fn to(self, other: Self) -> Self {
        Self::new(self.start.min(other.start), self.end.max(other.end))
    }
}

/// Why there is no answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file, a formula or an option is wrong.
    #[default]
    Input,
    /// The input is sound, but has a feature that tempolog, or the format to write, lacks.
    Unsupported,
    /// The input may be sound, but is too large or too hard.
    Limit,
    /// The computation, or writing its result, failed.
    Failure,
}

/// An error or a warning, shown with its place underlined once it knows its source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic(Box<Report>);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Report {
    kind: ErrorKind,
    message: String,
    hint: Option<Hint>,
    span: Option<Span>,
    file: Option<String>,
    excerpt: Option<Excerpt>,
}

/// How many bytes of a long line are kept on each side of a place's start.
const CONTEXT: usize = 500;

/// The one line that a diagnostic shows, or the part of it around the place.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Excerpt {
    text: String,
    line: usize,
    column: usize,
    underline: Span,
}

impl Excerpt {
    fn new(text: &str, span: Span) -> Self {
        let start = text.floor_char_boundary(span.start);
        let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
        let from = text.floor_char_boundary(start.saturating_sub(CONTEXT)).max(line_start);
        let after = &text[start..text.ceil_char_boundary(start + CONTEXT)];
        let to = start + after.find('\n').unwrap_or(after.len());
        Self {
            text: text[from..to].to_owned(),
            line: text[..line_start].bytes().filter(|&byte| byte == b'\n').count() + 1,
            column: text[line_start..start].chars().count() + 1,
            underline: Span::new(start - from, text.ceil_char_boundary(span.end).min(to) - from),
        }
    }

    fn render(&self, file: &str, message: &str) -> String {
        let Self { text, line, column, underline } = self;
        let mark = AnnotationKind::Primary.span(underline.start..underline.end);
        let snippet = Snippet::source(text).line_start(*line).path(file).annotation(mark);
        let group = Level::ERROR.no_name().primary_title(message).element(snippet);
        // The renderer counts columns within the part that it is given.
        let seen = text[..underline.start].chars().count() + 1;
        let [seen, real] = [seen, *column].map(|column| format!("--> {file}:{line}:{column}\n"));
        Renderer::plain().render(&[group]).replacen(&seen, &real, 1)
    }
}

impl Diagnostic {
    /// A fault of the input, with no place yet. The message states the cause, in lower case.
    pub fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Report { message: message.into(), ..Report::default() }))
    }

    /// A limit that was hit. The message names it.
    pub fn limit(message: impl Into<String>) -> Self {
        Self::new(message).with_kind(ErrorKind::Limit)
    }

    /// Changes the kind.
    #[must_use]
    pub fn with_kind(mut self, kind: ErrorKind) -> Self {
        self.0.kind = kind;
        self
    }

    /// Sets the place.
    #[must_use]
    pub fn at(mut self, span: Span) -> Self {
        self.0.span = Some(span);
        self
    }

    /// Adds a line that says what to do about it.
    #[must_use]
    pub fn with_help(self, help: impl Into<String>) -> Self {
        self.with_optional_help(Some(help.into()))
    }

    /// Adds a help line if there is one, such as the result of [`did_you_mean`](crate::did_you_mean).
    #[must_use]
    pub fn with_optional_help(mut self, help: Option<String>) -> Self {
        self.0.hint = help.map(Hint::from).or(self.0.hint.take());
        self
    }

    /// Adds a help line that may name options. With `None`, the one that it has stays.
    #[must_use]
    pub fn with_hint(mut self, hint: impl Into<Option<Hint>>) -> Self {
        self.0.hint = hint.into().or(self.0.hint.take());
        self
    }

    /// Respells the options in its help line, or drops the line, as [`Hint::spelt`] does.
    #[must_use]
    pub fn spelt(mut self, spell: impl Fn(&Setting) -> Option<Hint>) -> Self {
        self.0.hint = self.0.hint.take().and_then(|hint| hint.spelt(spell));
        self
    }

    /// Names the file, keeping any excerpt that the diagnostic already has.
    #[must_use]
    pub fn in_file(mut self, name: impl Into<String>) -> Self {
        self.0.file = Some(name.into());
        self
    }

    /// Names the text that the span refers to, and keeps the line to show. The first excerpt stays.
    #[must_use]
    pub fn in_source(mut self, name: impl Into<String>, text: &str) -> Self {
        if self.0.excerpt.is_some() {
            return self;
        }
        self.0.excerpt = self.0.span.map(|span| Excerpt::new(text, span));
        self.in_file(name)
    }

    /// Why there is no answer, if this is an error.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Whether the kind is [`ErrorKind::Limit`].
    pub fn is_limit(&self) -> bool {
        self.0.kind == ErrorKind::Limit
    }

    /// The cause, without place or help.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.hint().map(Hint::as_str)
    }

    /// What to do about it, with the options that this names as data.
    pub fn hint(&self) -> Option<&Hint> {
        self.0.hint.as_ref()
    }

    /// The message with its place: all that it displays but the help line.
    pub fn cause(&self) -> String {
        let Report { message, file, excerpt, .. } = &*self.0;
        match (file, excerpt) {
            (Some(file), Some(excerpt)) => excerpt.render(file, message),
            (Some(file), None) => format!("{file}: {message}"),
            (None, _) => message.clone(),
        }
    }

    /// All of it on one line, for a cell of a table. An underlined place is left out.
    pub fn one_line(&self) -> String {
        let cause = if self.0.excerpt.is_some() { self.0.message.clone() } else { self.cause() };
        let help = self.help().map(|help| format!("; {help}")).unwrap_or_default();
        (cause + &help).replace('\n', " ")
    }

    /// The place, in bytes.
    pub fn span(&self) -> Option<Span> {
        self.0.span
    }

    /// The place, counted from 1, once the source is known.
    pub fn line_and_column(&self) -> Option<(usize, usize)> {
        self.0.excerpt.as_ref().map(|excerpt| (excerpt.line, excerpt.column))
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.cause())?;
        self.0.hint.iter().try_for_each(|hint| write!(f, "\nhelp: {hint}"))
    }
}

impl std::error::Error for Diagnostic {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_place_is_underlined() {
        let error = Diagnostic::new("not a number").at(Span::new(7, 10)).with_help("fix it");
        insta::assert_snapshot!(error.in_source("a.csv", "t,µ\n1,abc\n"), @r"
        not a number
         --> a.csv:2:3
          |
        2 | 1,abc
          |   ^^^
        help: fix it
        ");
    }

    #[test]
    fn a_long_line_is_not_kept_but_its_column_is() {
        let text = format!("{}here{}", "µ ".repeat(50_000), " x".repeat(50_000));
        let error = Diagnostic::new("odd").at(Span::new(150_000, 150_004)).in_source("f", &text);
        assert!(format!("{error:?}").len() < 2000);
        let shown = error.to_string();
        assert!(shown.contains("--> f:1:100001\n") && shown.contains("µ here x"), "{shown}");
    }

    #[test]
    fn a_span_past_the_end_points_at_the_end() {
        let error = Diagnostic::new("cut short").at(Span::new(9, 12)).in_source("f", "F(µ");
        assert_eq!(error.line_and_column(), Some((1, 4)));
        assert!(error.to_string().contains("F(µ"));
    }
}
