//! Tells XML-QL from XPath without parsing, so that a miswritten query gets the errors of the syntax that was meant.

const OPENING_KEYWORDS: [&str; 3] = ["WHERE", "CONSTRUCT", "FUNCTION"];

/// Whether a query of unknown syntax is meant as XML-QL, rightly written or not.
pub fn is_meant(text: &str) -> bool {
    let text = text.trim_start();
    // Both syntaxes may start with it.
    let text = after_keyword(text, "ORDERED").unwrap_or(text);

    let has_keyword = text == "WHERE" || OPENING_KEYWORDS.iter().any(|keyword| after_keyword(text, keyword).is_some());
    has_keyword || text.starts_with(['{', '<']) || has_pattern(text)
}

/// In XPath, a `<` can stand only in a predicate.
fn has_pattern(text: &str) -> bool {
    !text.starts_with('/') && !text.contains('[') && text.contains('<')
}

/// What follows `keyword`, if `text` starts with it as a keyword and not as an element's name.
fn after_keyword<'a>(text: &'a str, keyword: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(keyword.len())?;
    let ends_keyword = |c: char| c.is_whitespace() || matches!(c, '<' | '{' | '$');
    let is_keyword = start.eq_ignore_ascii_case(keyword) && rest.starts_with(ends_keyword);
    is_keyword.then(|| rest.trim_start())
}
