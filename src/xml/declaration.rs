//! The XML declaration. One that is miswritten is a repair; only one that never ends refuses the document.

use super::error::Fault;
use super::names::{is_local_name, is_space};
use super::repairs::Repairs;
use super::tag::Attributes;

const OPENING: &str = "<?xml";
const CLOSING: &str = "?>";
const MISWRITTEN: &str = "the XML declaration should read \
                          `<?xml version=\"1.0\" encoding=\"…\" standalone=\"yes|no\"?>`, the last two optional";

#[derive(Clone, Copy)]
pub struct Declaration {
    pub end: usize,
    pub standalone: Standalone,
}

/// Whether the document says that it needs nothing from an external DTD.
#[derive(Clone, Copy, PartialEq)]
pub enum Standalone {
    Yes,
    No,
}

/// Reads the declaration at `start`, if there is one.
pub fn read(text: &str, start: usize, repairs: &mut Repairs) -> Result<Option<Declaration>, Fault> {
    let Some(rest) = text[start..].strip_prefix(OPENING) else { return Ok(None) };
    // Such as `<?xml-stylesheet`, which is a processing instruction.
    if !rest.bytes().next().is_some_and(is_space) {
        return Ok(None);
    }

    if start > 0 {
        repairs.make(0, "it is skipped", || "white space before the XML declaration".into())?;
    }
    let Some((inside, after)) = rest.split_once(CLOSING) else {
        return Err(Fault::new(start, "the document is truncated inside its XML declaration"));
    };
    if !is_well_formed(inside) {
        repairs.make(start, "it is read all the same", || MISWRITTEN.into())?;
    }

    Ok(Some(Declaration { end: text.len() - after.len(), standalone: standalone(inside) }))
}

fn standalone(inside: &str) -> Standalone {
    let mut attributes = Attributes(inside).map_while(Result::ok);
    let says_yes = attributes.any(|attribute| attribute.name == "standalone" && attribute.raw == "yes");
    if says_yes { Standalone::Yes } else { Standalone::No }
}

fn is_well_formed(inside: &str) -> bool {
    if !inside.trim_start().starts_with("version") {
        return false;
    }

    // Each search uses up the names that it passes, which enforces their order.
    let mut allowed = ["version", "encoding", "standalone"].into_iter();
    Attributes(inside).all(|attribute| {
        let Ok(attribute) = attribute else { return false };
        match allowed.find(|&name| name == attribute.name) {
            Some("version") => is_version(attribute.raw),
            Some("encoding") => is_encoding_name(attribute.raw),
            Some(_) => matches!(attribute.raw, "yes" | "no"),
            None => false,
        }
    })
}

fn is_version(value: &str) -> bool {
    let Some(minor) = value.strip_prefix("1.") else { return false };
    !minor.is_empty() && minor.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_encoding_name(value: &str) -> bool {
    value.starts_with(|c: char| c.is_ascii_alphabetic()) && value.is_ascii() && is_local_name(value)
}
