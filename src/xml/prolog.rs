//! What stands before the root element: the declaration, comments and the DOCTYPE.

use super::dtd::{self, Dtd};
use super::error::Fault;
use super::names::{SPACE, is_legal, is_local_name, is_space, leading_name_token};
use super::repairs::Repairs;
use super::tag::Attributes;
use super::text::{Token, shorten, tokens};

pub struct Prolog {
    /// Where the declaration and the DOCTYPE end.
    pub body: usize,
    pub dtd: Dtd,
}

pub fn read(text: &str, repairs: &mut Repairs, limit: usize) -> Result<Prolog, Fault> {
    let is_padding = |c: char| SPACE.contains(&c) || c == '\u{FEFF}' || !is_legal(c);
    let offset = |rest: &str| text.len() - rest.len();
    let mut rest = text.trim_start_matches(is_padding);
    if rest.is_empty() {
        return Err(Fault::new(0, "the document is empty"));
    }
    let (mut prolog, mut is_standalone) = (Prolog { body: 0, dtd: Dtd::default() }, false);
    if rest.starts_with("<?xml") && rest.as_bytes().get(5).is_some_and(|&byte| is_space(byte)) {
        if offset(rest) > 0 {
            repairs.make(0, "it is skipped", || "white space before the XML declaration".into())?;
        }
        let end = rest
            .find("?>")
            .ok_or_else(|| Fault::new(offset(rest), "the document is truncated inside its XML declaration"))?;
        if !is_good_declaration(&rest[5..end]) {
            let cause = || {
                "the XML declaration should read `<?xml version=\"1.0\" encoding=\"…\" standalone=\"yes|no\"?>`, the last two optional".into()
            };
            repairs.make(offset(rest), "it is read all the same", cause)?;
        }
        let mut attributes = Attributes(&rest[5..end]).map_while(Result::ok);
        is_standalone = attributes.any(|attribute| (attribute.name, attribute.raw) == ("standalone", "yes"));
        rest = &rest[end + 2..];
        prolog.body = offset(rest);
    }
    let asides = offset(rest);
    rest = skip_asides(rest);
    if starts_with_ignoring_case(rest, "<!DOCTYPE") {
        if leading_name_token(rest[9..].trim_start()).eq_ignore_ascii_case("html") && !is_strict_xhtml(rest, repairs) {
            return Err(html_page(offset(rest)));
        }
        // The scan starts after the DOCTYPE, so what comes before it is checked here.
        for token in tokens(&text[asides..offset(rest)]) {
            if let Token::Aside(aside) = token {
                check_aside(aside).map_err(|cause| Fault::new(asides, cause))?;
            }
        }
        (prolog.dtd, prolog.body) = dtd::read(text, offset(rest), is_standalone, repairs, limit)?;
        if let Some(at) = text[..prolog.body].find(|c| !is_legal(c)) {
            repairs.make(at, "it is skipped", || "a control character in the prolog".into())?;
        }
        rest = skip_asides(&text[prolog.body..]);
    }
    let root = rest.strip_prefix('<').map_or("", leading_name_token);
    if root.eq_ignore_ascii_case("html") && !is_strict_xhtml(rest, repairs) {
        return Err(html_page(offset(rest)));
    }
    Ok(prolog)
}

fn html_page(offset: usize) -> Fault {
    Fault::new(offset, "this is an HTML page, not an XML document; a server may have sent an error page in its place")
}

/// Error pages come as XHTML too, so only a reader that was asked to be strict takes XHTML for a document.
fn is_strict_xhtml(rest: &str, repairs: &Repairs) -> bool {
    !repairs.are_allowed() && rest.contains("http://www.w3.org/1999/xhtml")
}

fn starts_with_ignoring_case(text: &str, start: &str) -> bool {
    text.get(..start.len()).is_some_and(|head| head.eq_ignore_ascii_case(start))
}

fn skip_asides(mut rest: &str) -> &str {
    loop {
        rest = rest.trim_start_matches(SPACE);
        match tokens(rest).next() {
            Some(Token::Aside(aside)) => rest = &rest[aside.len()..],
            _ => return rest,
        }
    }
}

fn is_good_declaration(inside: &str) -> bool {
    let mut allowed = ["version", "encoding", "standalone"].into_iter();
    let has_version = inside.trim_start().starts_with("version");
    has_version
        && Attributes(inside).all(|attribute| {
            let Ok(attribute) = attribute else { return false };
            let value = attribute.raw;
            match allowed.find(|&name| name == attribute.name) {
                Some("version") => value
                    .strip_prefix("1.")
                    .is_some_and(|minor| !minor.is_empty() && minor.bytes().all(|b| b.is_ascii_digit())),
                Some("encoding") => {
                    value.starts_with(|c: char| c.is_ascii_alphabetic()) && value.is_ascii() && is_local_name(value)
                }
                Some(_) => value == "yes" || value == "no",
                None => false,
            }
        })
}

/// Checks a whole comment or processing instruction.
pub fn check_aside(aside: &str) -> Result<(), String> {
    if let Some(comment) = aside.strip_prefix("<!--") {
        return match comment.find("--") {
            Some(at) if at + 3 == comment.len() => Ok(()),
            _ => Err("`--` is not allowed inside a comment".into()),
        };
    }
    let inside = aside.strip_prefix("<?").and_then(|rest| rest.strip_suffix("?>")).unwrap_or_default();
    let target = inside.split(SPACE).next().unwrap_or_default();
    if target.eq_ignore_ascii_case("xml") {
        Err("an XML declaration may stand only at the very start, as `<?xml version=\"1.0\"?>`".into())
    } else if !is_local_name(target) {
        Err(format!("`{}` is not a legal name for a processing instruction", shorten(target, 60)))
    } else {
        Ok(())
    }
}
