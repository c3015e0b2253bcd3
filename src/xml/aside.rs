//! Asides: comments and processing instructions. They are checked wherever they stand, and otherwise passed over.

use super::names::{SPACE, is_local_name};
use super::text::{Token, shown, tokens};

/// The whole aside that `text` starts with.
pub fn leading(text: &str) -> Option<&str> {
    // Anything else would be searched to its end, only to be called text.
    if !text.starts_with('<') {
        return None;
    }
    match tokens(text).next() {
        Some(Token::Aside(aside)) => Some(aside),
        _ => None,
    }
}

/// Checks a whole aside. The error is the cause.
pub fn check(aside: &str) -> Result<(), String> {
    match aside.strip_prefix("<!--") {
        Some(rest) => check_comment(rest),
        None => check_instruction(aside),
    }
}

/// `rest` is what follows `<!--`.
fn check_comment(rest: &str) -> Result<(), String> {
    match rest.find("--") {
        Some(at) if at + "-->".len() == rest.len() => Ok(()),
        _ => Err("`--` is not allowed inside a comment".into()),
    }
}

fn check_instruction(instruction: &str) -> Result<(), String> {
    let inside = instruction.strip_prefix("<?").and_then(|rest| rest.strip_suffix("?>")).unwrap_or_default();
    let target = inside.split(SPACE).next().unwrap_or_default();

    if target.eq_ignore_ascii_case("xml") {
        return Err("an XML declaration may stand only at the very start, as `<?xml version=\"1.0\"?>`".into());
    }
    if !is_local_name(target) {
        return Err(format!("`{}` is not a legal name for a processing instruction", shown(target)));
    }
    Ok(())
}
