//! A query on one kind of record, in parts that a recipe can add to, and the profile that it becomes.
//!
//! The formats' templates share three idioms:
//!
//! - `ID=…` on the outermost element makes one fragment of a record, however often its fields repeat.
//! - `NOT $x != ""` holds if `$x` is missing or empty.
//! - `OPTIONAL <self? a=$a/>` takes no step, and so reads an attribute that may be missing.

use crate::profile::preferences::Language;
use crate::xml::names::first_illegal;
use crate::xml::text::{shorten, write_attribute};

const LONGEST_NAME: usize = 100;

/// What the records are to a person, which decides how they are told.
#[derive(Clone, Copy, Default)]
pub enum Subject {
    Alerts,
    FeedItems,
    Crossings,
    #[default]
    Other,
}

#[derive(Clone, Default)]
pub struct Draft {
    /// The pattern around the record's, without its end tag.
    pub parent: Option<String>,
    /// What stands in the start tag of the record's pattern. Its content is `$record`.
    pub record: String,
    /// The patterns inside that one.
    pub fields: String,
    /// The variables of its title and text, up to four.
    pub searched: &'static str,
    pub conditions: Vec<String>,
    pub key: Option<&'static str>,
    pub template: String,
    pub subject: Subject,
}

impl Draft {
    pub fn with(mut self, field: &str) -> Self {
        self.fields.extend(["\n", field]);
        self
    }

    pub fn only_if(mut self, condition: impl Into<String>) -> Self {
        self.conditions.push(condition.into());
        self
    }

    pub(super) fn profile(&self, source: &str, name: &str, language: Option<&Language>) -> String {
        let attributes = name_attribute(name);
        let query = in_cdata(&format!("\n{}\n", self.query(source)));
        let telling = match self.subject {
            Subject::Alerts => r#"<Urgent severity="Extreme"/>"#,
            Subject::FeedItems => "<OncePerItem/>",
            Subject::Crossings => "<EachTime/>",
            Subject::Other => "",
        };
        let language = language.map(|tag| format!("<Language>{tag}</Language>")).unwrap_or_default();
        format!(
            "<Profile{attributes}>\n<XML-QL>{query}</XML-QL>\n\
             <PushMode>{telling}{language}</PushMode>\n</Profile>"
        )
    }

    fn query(&self, source: &str) -> String {
        let mut pattern = format!("<{}>\n{}\n</> CONTENT_AS $record", self.record, indented(&self.fields));
        if let Some(parent) = &self.parent {
            pattern = format!("{parent}\n{}\n</>", indented(&pattern));
        }

        let mut query = format!("WHERE {pattern} IN {}", quoted(source));
        for condition in &self.conditions {
            query.extend([",\n  ", condition]);
        }
        if let Some(key) = self.key {
            query.extend(["\nKEY ", key]);
        }
        format!("{query}\nCONSTRUCT {}", self.template.trim())
    }
}

/// With a space before it.
pub(super) fn name_attribute(name: &str) -> String {
    let mut attribute = String::new();
    write_attribute(&mut attribute, "name", &shorten(&printable(name), LONGEST_NAME));
    attribute
}

pub(super) fn in_cdata(text: &str) -> String {
    format!("<![CDATA[{}]]>", text.replace("]]>", "]]]]><![CDATA[>"))
}

/// A text as a constant of a query.
pub fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', r"\\").replace('"', "\\\""))
}

fn indented(text: &str) -> String {
    text.lines().filter(|line| !line.is_empty()).map(|line| format!("  {line}")).collect::<Vec<_>>().join("\n")
}

fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || first_illegal(c.encode_utf8(&mut [0; 4])).is_some(), " ")
}
