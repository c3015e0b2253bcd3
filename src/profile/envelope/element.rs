//! One element of a profile. Whoever asks for its attributes or children names all that it may have, and any other
//! is refused. A child is read only when it is asked for.

use pest::iterators::Pairs;

use super::grammar::{Pair, Rule};
use crate::profile::builder::Namespace;
use crate::profile::hint::{list, suggestion};
use crate::profile::syntax::{fault, next};
use crate::xml::Fault;
use crate::xml::names::declared_prefix;
use crate::xml::text::{attribute_value, inside_cdata, normalize, shown, trim, unescape};

pub struct Element<'i> {
    name: Pair<'i>,
    attributes: Vec<Attribute<'i>>,
    /// Without comments and processing instructions.
    content: Vec<Pair<'i>>,
}

struct Attribute<'i> {
    name: Pair<'i>,
    value: String,
    #[cfg(feature = "service")]
    end: usize,
}

pub struct Child<'i> {
    pub element: Element<'i>,
    /// Which of the known names it has.
    name_index: usize,
}

impl<'i> Attribute<'i> {
    fn read(pair: Pair<'i>) -> Result<Self, Fault> {
        let mut parts = pair.into_inner();
        let name = next(&mut parts)?;
        let written = next(&mut parts)?;
        let quoted = written.as_str();
        let value = attribute_value(&quoted[1..quoted.len() - 1]).into_owned();
        Ok(Self {
            name,
            value,
            #[cfg(feature = "service")]
            end: written.as_span().end(),
        })
    }
}

impl<'i> Element<'i> {
    pub fn read(pair: Pair<'i>) -> Result<Self, Fault> {
        let mut parts = pair.into_inner();
        let mut element = Self { name: next(&mut parts)?, attributes: Vec::new(), content: Vec::new() };
        for part in parts {
            match part.as_rule() {
                Rule::attribute => element.attributes.push(Attribute::read(part)?),
                Rule::end_tag | Rule::query_end => element.check_end_tag(&part)?,
                Rule::unclosed => {
                    // The likely cause is an element further in, which took this one's end tag.
                    element.check_closed_descendants()?;
                    let message = format!("expected the end tag `</{}>`, but found the end", element.name());
                    return Err(fault(&part, message));
                }
                Rule::comment | Rule::instruction => {}
                _ => element.content.push(part),
            }
        }
        Ok(element)
    }

    fn check_end_tag(&self, end_tag: &Pair) -> Result<(), Fault> {
        let written = end_tag.as_str();
        let closed = trim(&written["</".len()..written.len() - ">".len()]);
        if closed.is_empty() || self.is(closed) {
            return Ok(());
        }
        Err(fault(end_tag, format!("`</{}>` does not close `<{}>`", shown(closed), self.name())))
    }

    /// Finds the first end tag inside it that closes the wrong element.
    fn check_closed_descendants(&self) -> Result<(), Fault> {
        let descendants = self.content.iter().flat_map(|part| Pairs::single(part.clone()).flatten());
        let mut closed: Vec<_> = descendants.filter(is_closed_element).collect();
        closed.sort_by_key(|element| element.as_span().end());

        for element in closed {
            Self::read(element)?;
        }
        Ok(())
    }

    /// As written.
    pub fn name(&self) -> &'i str {
        self.name.as_str()
    }

    pub fn name_end(&self) -> usize {
        self.name.as_span().end()
    }

    /// With the space before it. If it has none of that name, the empty place after its own name.
    #[cfg(feature = "service")]
    pub fn place_of_attribute(&self, name: &str) -> std::ops::Range<usize> {
        match self.attributes.iter().find(|attribute| attribute.name.as_str().eq_ignore_ascii_case(name)) {
            Some(attribute) => attribute.name.as_span().start() - " ".len()..attribute.end,
            None => self.name_end()..self.name_end(),
        }
    }

    pub fn is(&self, name: &str) -> bool {
        self.name().eq_ignore_ascii_case(name)
    }

    pub fn content(&self) -> &[Pair<'i>] {
        &self.content
    }

    /// A fault at its start tag.
    pub fn fault(&self, message: impl Into<String>) -> Fault {
        Fault::new(self.name.as_span().start() - "<".len(), message)
    }

    /// The prefixes that it declares.
    pub fn namespaces(&self) -> Vec<Namespace> {
        let mut namespaces = Vec::new();
        for Attribute { name, value, .. } in &self.attributes {
            if let Some(prefix) = name.as_str().strip_prefix("xmlns:")
                && !value.is_empty()
            {
                namespaces.push(Namespace { prefix: prefix.to_owned(), uri: value.clone() });
            }
        }
        namespaces
    }

    /// The value of each `known` attribute, if it has one.
    pub fn attributes<const N: usize>(&self, known: [&str; N]) -> Result<[Option<String>; N], Fault> {
        let mut values = [const { None }; N];
        for Attribute { name, value, .. } in &self.attributes {
            let written = name.as_str();
            match known.iter().position(|known| known.eq_ignore_ascii_case(written)) {
                Some(index) if values[index].is_some() => {
                    return Err(fault(name, format!("the attribute `{written}` is given twice")));
                }
                Some(index) => values[index] = Some(value.clone()),
                None if self.is("Profile") && is_declaration_or_schema_hint(written) => {}
                None => {
                    let hint = suggestion(written, known);
                    return Err(fault(name, format!("<{}> has no attribute `{}`{hint}", self.name(), shown(written))));
                }
            }
        }
        Ok(values)
    }

    pub fn refuse_attributes(&self) -> Result<(), Fault> {
        let [] = self.attributes([])?;
        Ok(())
    }

    /// Its children, each of which must have one of the `known` names.
    pub fn children(&self, known: &[&str]) -> Result<Vec<Child<'i>>, Fault> {
        let mut children = Vec::new();
        for part in &self.content {
            if part.as_rule() == Rule::element {
                children.push(self.child(part, known)?);
            } else if let Some(at) = part.as_str().find(|c: char| !c.is_whitespace()) {
                return Err(Fault::new(part.as_span().start() + at, self.does_not_hold("text", known)));
            }
        }
        Ok(children)
    }

    fn child(&self, pair: &Pair<'i>, known: &[&str]) -> Result<Child<'i>, Fault> {
        let element = Self::read(pair.clone())?;
        if let Some(name_index) = known.iter().position(|known| element.is(known)) {
            return Ok(Child { element, name_index });
        }

        let name = shown(element.name());
        let cause = self.does_not_hold(&format!("<{name}>"), known);
        let hint = suggestion(&name, known.iter().copied());
        Err(element.fault(cause + &hint))
    }

    fn does_not_hold(&self, what: &str, known: &[&str]) -> String {
        format!("{what} does not belong in <{}>, which holds {}", self.name(), list(known))
    }

    /// The child of each `known` name, if it has one.
    pub fn unique_children<const N: usize>(&self, known: [&str; N]) -> Result<[Option<Self>; N], Fault> {
        let mut found = [const { None }; N];
        for Child { element, name_index } in self.children(&known)? {
            if found[name_index].is_some() {
                let name = known[name_index];
                let hint = if element.is("address") { "; list several in <PushMode><PushTo>" } else { "" };
                return Err(element.fault(format!("<{name}> may stand only once in <{}>{hint}", self.name())));
            }
            found[name_index] = Some(element);
        }
        Ok(found)
    }

    /// The value of an element that may have no children.
    pub fn text(&self) -> Result<String, Fault> {
        let mut text = String::new();
        for part in &self.content {
            match part.as_rule() {
                Rule::text => text.push_str(&unescape(part.as_str())),
                Rule::cdata => text.push_str(inside_cdata(part.as_str())),
                _ => return Err(fault(part, format!("<{}> holds only text; is its end tag missing?", self.name()))),
            }
        }
        Ok(normalize(&text).into_owned())
    }

    /// The value of an element that may have no attributes either.
    pub fn plain_text(&self) -> Result<String, Fault> {
        self.refuse_attributes()?;
        self.text()
    }

    /// Its plain text as `parse` reads it. `expected` completes the sentence "this is not …".
    pub fn parsed<T>(&self, expected: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T, Fault> {
        let text = self.plain_text()?;
        parse(&text).ok_or_else(|| self.fault(format!("`{}` is not {expected}", shown(&text))))
    }
}

fn is_closed_element(pair: &Pair) -> bool {
    let last_rule = pair.clone().into_inner().next_back().map(|last| last.as_rule());
    pair.as_rule() == Rule::element && last_rule != Some(Rule::unclosed)
}

fn is_declaration_or_schema_hint(attribute_name: &str) -> bool {
    declared_prefix(attribute_name).is_some() || attribute_name.starts_with("xsi:")
}
