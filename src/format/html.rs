//! Text for a card, which has one line and no HTML.

pub use crate::xml::text::is_inline_html as is_inline;
use crate::xml::text::{normalize, without_html};

/// The text on one line, without tags and entities.
pub fn plain_text(text: &str) -> String {
    on_one_line(&without_html(text))
}

pub fn on_one_line(plain: &str) -> String {
    let is_odd_space = |c: char| c.is_control() || matches!(c, '\u{A0}' | '\u{2028}' | '\u{2029}');
    normalize(&plain.replace(is_odd_space, " ")).into_owned()
}
