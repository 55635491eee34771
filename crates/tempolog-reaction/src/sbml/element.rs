//! An XML element, with attributes read as SBML types them.

use std::ops::Range;

use tempolog_text::ErrorKind;
use tempolog_text::xml::{self, Node};
use tempolog_text::{Diagnostic, Span};

use crate::error::Result;

/// An element of the document. Names are compared without their namespace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Element<'a>(pub(super) Node<'a, 'a>);

impl<'a> Element<'a> {
    pub(super) fn tag(self) -> &'a str {
        self.0.tag_name().name()
    }

    pub(super) fn span(self) -> Span {
        xml::span(self.0)
    }

    /// The child elements, less notes and annotations.
    pub(super) fn children(self) -> impl DoubleEndedIterator<Item = Self> + use<'a> {
        let children = self.0.children().filter(Node::is_element).map(Self);
        // Level 1 Version 1 also has the plural.
        children.filter(|child| {
            !matches!(child.tag(), "notes" | "annotation" | "annotations" | "annotation-xml")
        })
    }

    pub(super) fn child(self, tag: &str) -> Option<Self> {
        self.children().find(|child| child.tag() == tag)
    }

    pub(super) fn parent(self) -> Option<Self> {
        self.0.parent_element().map(Self)
    }

    /// The members of the child named `list`, less those that another package put there.
    pub(super) fn members(self, list: &'static str) -> impl Iterator<Item = Self> + use<'a> {
        self.children().filter(move |child| child.tag() == list).flat_map(|list| {
            list.children().filter(move |member| member.namespace() == list.namespace())
        })
    }

    pub(super) fn namespace(self) -> Option<&'a str> {
        self.0.tag_name().namespace()
    }

    /// An attribute that has no namespace, or that of the element.
    pub(super) fn text(self, name: &str) -> Option<&'a str> {
        let mut own = self.0.attributes().filter(|found| self.owns(found.namespace()));
        own.find(|found| found.name() == name).map(|found| found.value().trim())
    }

    /// Where the attribute that [`text`](Self::text) reads is written, from its name to its quote.
    pub(super) fn attribute_range(self, name: &str) -> Option<Range<usize>> {
        let mut named = self.0.attributes().filter(|found| found.name() == name);
        named.find(|found| self.owns(found.namespace())).map(|found| found.range())
    }

    fn owns(self, namespace: Option<&str>) -> bool {
        namespace.is_none() || namespace == self.namespace()
    }

    pub(super) fn required(self, name: &str) -> Result<&'a str> {
        self.text(name).ok_or_else(|| self.fault(format!("`{}` needs a `{name}`", self.tag())))
    }

    /// The element's id. Level 1 has it in `name`.
    pub(super) fn id(self) -> Option<&'a str> {
        self.text("id").or_else(|| {
            let level = self.0.document().root_element().attribute("level");
            self.text("name").filter(|_| level.map(str::trim) == Some("1"))
        })
    }

    pub(super) fn number(self, name: &str) -> Result<Option<f64>> {
        self.text(name).map(|text| self.parse_number(text)).transpose()
    }

    /// `text` as an XML Schema double, which includes `INF`, `-INF` and `NaN`.
    pub(super) fn parse_number(self, text: &str) -> Result<f64> {
        let plain = || text.chars().map(tempolog_text::plain_char).collect::<String>();
        (text.trim().parse().or_else(|_| plain().trim().parse()))
            .map_err(|_| self.fault(format!("`{}` is not a number", text.trim())))
    }

    pub(super) fn flag(self, name: &str) -> Result<Option<bool>> {
        match self.text(name) {
            None => Ok(None),
            Some("true" | "1") => Ok(Some(true)),
            Some("false" | "0") => Ok(Some(false)),
            Some(other) => {
                Err(self.fault(format!("`{name}` must be true or false, not `{other}`")))
            }
        }
    }

    /// The texts inside, one more than there are child elements. Comments do not split them.
    pub(super) fn contents(self) -> Vec<String> {
        let mut texts = Vec::new();
        let mut current = String::new();
        for node in self.0.children() {
            if node.is_element() {
                texts.push(std::mem::take(&mut current).trim().to_owned());
            } else if node.is_text() {
                current.push_str(node.text().unwrap_or_default());
            }
        }
        texts.push(current.trim().to_owned());
        texts
    }

    pub(super) fn fault(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message).at(self.span())
    }

    pub(super) fn refusal(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message).at(self.span()).with_kind(ErrorKind::Unsupported)
    }
}
