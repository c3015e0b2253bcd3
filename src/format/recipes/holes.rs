//! A text with `{{name}}` wherever a value is to go.

use std::ops::Range;

const OPENING: &str = "{{";
const CLOSING: &str = "}}";

pub struct Holed {
    holes: Vec<Hole>,
    /// What follows the last.
    tail: String,
}

struct Hole {
    before: String,
    name: String,
}

/// A text with its holes filled, and where each filling stands.
pub struct Filled {
    pub text: String,
    pub places: Vec<Range<usize>>,
}

pub fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-'))
}

impl Holed {
    /// Other braces stay, as do the outer ones of `{{{a}}, {{b}}}`.
    pub fn read(text: &str) -> Self {
        let mut holes = Vec::new();
        let mut taken = 0;
        for (end, _) in text.match_indices(CLOSING) {
            if let Some((before, name)) = text[taken..end].rsplit_once(OPENING)
                && is_name(name.trim())
            {
                holes.push(Hole { before: before.to_owned(), name: name.trim().to_owned() });
                taken = end + CLOSING.len();
            }
        }
        Self { holes, tail: text[taken..].to_owned() }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.holes.iter().map(|hole| &*hole.name)
    }

    /// Takes away the quotes around each hole that has some, since its filling brings its own.
    pub fn unquote(&mut self) {
        for index in 0..self.holes.len() {
            let (before, after) = self.around(index);
            if let Some(quote) = before.chars().next_back().filter(|quote| matches!(quote, '"' | '\''))
                && after.starts_with(quote)
            {
                before.pop();
                after.remove(0);
            }
        }
    }

    pub fn put_in_braces(&mut self, index: usize) {
        let (before, after) = self.around(index);
        before.push('{');
        after.insert(0, '}');
    }

    fn around(&mut self, index: usize) -> (&mut String, &mut String) {
        let (through, later) = self.holes.split_at_mut(index + 1);
        (&mut through[index].before, later.first_mut().map_or(&mut self.tail, |next| &mut next.before))
    }

    pub fn fill(&self, filling: impl Fn(&str) -> String) -> Filled {
        let mut text = String::new();
        let mut places = Vec::new();
        for Hole { before, name } in &self.holes {
            text += before;
            let start = text.len();
            text += &filling(name);
            places.push(start..text.len());
        }
        Filled { text: text + &self.tail, places }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_name_in_double_braces_is_a_hole() {
        let mut holed = Holed::read(r#"IN {{{a}}, "{{ b }}"} {{WHERE x}} {{}} {{c}}}"#);
        holed.unquote();
        assert_eq!(holed.fill(str::to_uppercase).text, "IN {A, B} {{WHERE x}} {{}} C}");
    }
}
