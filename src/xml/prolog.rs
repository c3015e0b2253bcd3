//! What stands before the root element: the declaration, asides and the DOCTYPE.
//!
//! Everything before [`Prolog::body_start`] is checked here, and everything after it by the scan. An HTML page is
//! refused by name, even a well-formed one, because it is nearly always a server's error page.

use super::aside;
use super::declaration::{self, Standalone};
use super::dtd::{self, Dtd};
use super::error::Fault;
use super::names::{SPACE, is_legal, leading_name_token};
use super::repairs::Repairs;
use super::text::{Token, tokens};

const XHTML_NAMESPACE: &str = "http://www.w3.org/1999/xhtml";
const HTML_PAGE: &str = "this is an HTML page, not an XML document; a server may have sent an error page in its place";

pub struct Prolog {
    /// Where the declaration and the DOCTYPE end.
    pub body_start: usize,
    pub dtd: Dtd,
}

pub fn read(text: &str, repairs: &mut Repairs, limit: usize) -> Result<Prolog, Fault> {
    let Some(start) = text.find(|c| !is_padding(c)) else {
        return Err(Fault::new(0, "the document is empty"));
    };

    let declaration = declaration::read(text, start, repairs)?;
    let asides_start = declaration.map_or(start, |declaration| declaration.end);
    let markup_start = skip_asides(text, asides_start);

    let Some(doctype_name) = doctype_name(&text[markup_start..]) else {
        refuse_html(root_name(&text[markup_start..]), text, markup_start, repairs)?;
        let body_start = declaration.map_or(0, |declaration| declaration.end);
        return Ok(Prolog { body_start, dtd: Dtd::default() });
    };
    refuse_html(doctype_name, text, markup_start, repairs)?;
    check_asides(&text[asides_start..markup_start]).map_err(|cause| Fault::new(asides_start, cause))?;

    let standalone = declaration.map_or(Standalone::No, |declaration| declaration.standalone);
    let doctype = dtd::read(text, markup_start, standalone, repairs, limit)?;
    if let Some(at) = text[..doctype.end].find(|c| !is_legal(c)) {
        repairs.make(at, "it is skipped", || "a control character in the prolog".into())?;
    }

    let root_start = skip_asides(text, doctype.end);
    refuse_html(root_name(&text[root_start..]), text, root_start, repairs)?;
    Ok(Prolog { body_start: doctype.end, dtd: doctype.dtd })
}

/// What some publishers put before the declaration.
fn is_padding(c: char) -> bool {
    SPACE.contains(&c) || c == '\u{FEFF}' || !is_legal(c)
}

/// The first offset from `start` on that is neither white space nor in an aside.
fn skip_asides(text: &str, start: usize) -> usize {
    let mut rest = text[start..].trim_start_matches(SPACE);
    while let Some(aside) = aside::leading(rest) {
        rest = rest[aside.len()..].trim_start_matches(SPACE);
    }
    text.len() - rest.len()
}

fn check_asides(text: &str) -> Result<(), String> {
    for token in tokens(text) {
        if let Token::Aside(aside) = token {
            aside::check(aside)?;
        }
    }
    Ok(())
}

/// `None` if `markup` does not start with a DOCTYPE, in whichever case.
fn doctype_name(markup: &str) -> Option<&str> {
    let (keyword, rest) = markup.split_at_checked(dtd::DOCTYPE.len())?;
    keyword.eq_ignore_ascii_case(dtd::DOCTYPE).then(|| leading_name_token(rest.trim_start()))
}

fn root_name(markup: &str) -> &str {
    markup.strip_prefix('<').map_or("", leading_name_token)
}

/// `name` is that of the DOCTYPE or the root element at `start`.
fn refuse_html(name: &str, text: &str, start: usize, repairs: &Repairs) -> Result<(), Fault> {
    if !name.eq_ignore_ascii_case("html") {
        return Ok(());
    }

    // Error pages come as XHTML too, so only a reader that was asked to be strict takes XHTML for a document.
    let is_strict_xhtml = !repairs.are_allowed() && text[start..].contains(XHTML_NAMESPACE);
    if is_strict_xhtml { Ok(()) } else { Err(Fault::new(start, HTML_PAGE)) }
}
