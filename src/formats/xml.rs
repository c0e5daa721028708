//! Walking through an XML document within limits, and keeping names as text inside one.

use std::borrow::Cow;
use std::fmt::Display;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::error::quoted;
use super::{Job, Problem, limits, text};

pub(super) const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

/// A name as the content of an element or of a quoted attribute.
pub(super) fn escaped(name: &str, job: &mut Job) -> String {
    quick_xml::escape::escape(text::one_line(name, job)).into_owned()
}

/// An element's start tag.
#[derive(Clone)]
pub(super) struct Element<'a> {
    tag: BytesStart<'a>,
    /// The document up to the tag, for counting lines.
    before: &'a [u8],
}

impl Element<'_> {
    pub(super) fn is(&self, name: &str) -> bool {
        self.tag.local_name().into_inner() == name
    }

    pub(super) fn problem(&self, cause: impl Display) -> Problem {
        problem_after(self.before, cause)
    }

    pub(super) fn text(&self, name: &str) -> Result<Option<Cow<'_, str>>, Problem> {
        for attribute in self.tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(|error| self.problem(error))?;
            if attribute.key.0 == name {
                // Only XML's five own entities are expanded, so none can grow or fetch anything.
                let value = attribute.normalized_value(XmlVersion::Implicit1_0);
                return value
                    .map(Some)
                    .map_err(|error| self.problem(format_args!("in {name}: {error}")));
            }
        }
        Ok(None)
    }

    /// An attribute as a `kind` of value, if the element has it.
    pub(super) fn optional<T>(
        &self,
        name: &str,
        kind: &str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Result<Option<T>, Problem> {
        let Some(value) = self.text(name)? else {
            return Ok(None);
        };
        let wrong = || {
            self.problem(format_args!(
                "{name} is {}, which is not {kind}",
                quoted(&value)
            ))
        };
        parse(text::trim(&value)).map(Some).ok_or_else(wrong)
    }

    pub(super) fn required<T>(
        &self,
        name: &str,
        kind: &str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Result<T, Problem> {
        let missing = || self.problem(format_args!("{} has no {name}", self.tag.name().0));
        self.optional(name, kind, parse)?.ok_or_else(missing)
    }

    pub(super) fn number(&self, name: &str) -> Result<f64, Problem> {
        self.required(name, "a number", text::number)
    }
}

/// Shows `visit` every element of a document whose root is `root`, with those around it, the
/// outermost first. `kind` is what the user calls such a document.
pub(super) fn walk<'a>(
    document: &'a str,
    (root, kind): (&str, &str),
    mut visit: impl FnMut(&[Element<'a>], &Element<'a>) -> Result<(), Problem>,
) -> Result<(), Problem> {
    let up_to = |offset: u64| &document.as_bytes()[..document.len().min(offset as usize)];
    let mut reader = Reader::from_str(document);
    let (mut open, mut count) = (Vec::<Element>::new(), 0);
    loop {
        let before = up_to(reader.buffer_position());
        let event = reader
            .read_event()
            .map_err(|error| problem_after(up_to(reader.error_position()), error))?;
        let opens = matches!(event, Event::Start(_));
        match event {
            Event::Start(tag) | Event::Empty(tag) => {
                let element = Element { tag, before };
                if open.is_empty() && (count > 0 || !element.is(root)) {
                    let name = quoted(element.tag.name().0);
                    return Err(element.problem(format_args!(
                        "this is not {kind}: it has {name} at the top, not one {root}"
                    )));
                }
                count += 1;
                limits::check_count(count, limits::ITEMS, "XML elements")?;
                limits::check_count(open.len() + 1, limits::NESTING, "levels of nesting")?;
                visit(&open, &element)?;
                if opens {
                    open.push(element);
                }
            }
            Event::End(_) => drop(open.pop()),
            Event::Eof if count == 0 => {
                return Err(Problem::new(format_args!(
                    "this is not {kind}: it has no XML elements"
                )));
            }
            Event::Eof if open.is_empty() => return Ok(()),
            Event::Eof => return Err(problem_after(before, "the file is cut short")),
            _ => {}
        }
    }
}

fn problem_after(before: &[u8], cause: impl Display) -> Problem {
    let count = |end: u8| before.iter().filter(|&&byte| byte == end).count();
    Problem::on_line(1 + count(b'\n').max(count(b'\r')), cause)
}
