//! Patterns. Each text in one becomes a constant, and each variable a slot.

use super::Reader;
use super::grammar::{Pair, Rule, check_end_tag};
use super::variables::PatternId;
use crate::profile::literal::Literal;
use crate::profile::shape::{Part, Path, Pattern, Presence};
use crate::profile::syntax::{fault, first_child, next};
use crate::xml::Fault;
use crate::xml::names::declared_prefix;

impl<'i> Reader<'i, '_> {
    pub(super) fn pattern(&mut self, pair: Pair<'i>, presence: Presence) -> Result<Pattern, Fault> {
        self.builder.enter(&pair)?;
        let outer_not_or_optional = self.variables.not_or_optional;
        if presence != Presence::Required {
            self.variables.not_or_optional = Some(PatternId::of(&pair));
        }

        let mut pattern =
            Pattern { presence, path: Path::Any, equals: Vec::new(), binds: Vec::new(), children: Vec::new() };
        self.fill_pattern(&mut pattern, pair)?;

        self.variables.not_or_optional = outer_not_or_optional;
        self.builder.leave();
        Ok(pattern)
    }

    fn fill_pattern(&mut self, pattern: &mut Pattern, pair: Pair<'i>) -> Result<(), Fault> {
        let mut parts = pair.into_inner();
        let head = next(&mut parts)?;
        let opened = head.as_str();
        if head.as_rule() == Rule::variable {
            self.builder.count_step(&head)?;
            self.bind(pattern, Part::Tag, &head)?;
        } else {
            pattern.path = self.path(head)?;
        }

        let mut child_presence = Presence::Required;
        for part in parts {
            match part.as_rule() {
                Rule::presence => child_presence = presence(&part),
                Rule::pattern => {
                    pattern.children.push(self.pattern(part, child_presence)?);
                    child_presence = Presence::Required;
                }
                Rule::variable => self.bind(pattern, Part::Content, &part)?,
                Rule::string => pattern.equals.push((Part::Content, self.literal(Literal::Text, &part)?)),
                Rule::text => pattern.equals.push((Part::Content, self.literal(Literal::BareText, &part)?)),
                Rule::index => self.bind(pattern, Part::Index, &first_child(part)?)?,
                Rule::attribute => self.pattern_attribute(pattern, part)?,
                Rule::binder => self.bind(pattern, bound_part(&part), &first_child(part)?)?,
                _ => check_end_tag(&part, opened)?,
            }
        }
        Ok(())
    }

    fn pattern_attribute(&mut self, pattern: &mut Pattern, attribute: Pair<'i>) -> Result<(), Fault> {
        self.builder.count_step(&attribute)?;
        let mut parts = attribute.into_inner();
        let name = next(&mut parts)?;
        let value = next(&mut parts)?;
        if declared_prefix(name.as_str()).is_some() {
            return Err(fault(&name, "a pattern cannot declare a namespace; declare a prefix on <Profile> instead"));
        }

        let part = Part::Attribute(self.builder.name(name.as_str(), &name)?);
        match value.as_rule() {
            Rule::variable => self.bind(pattern, part, &value)?,
            Rule::string => pattern.equals.push((part, self.literal(Literal::Text, &value)?)),
            Rule::number => pattern.equals.push((part, self.builder.lift_text(value.as_str()))),
            _ => return Err(fault(&value, "in a pattern, an attribute takes a text in quotes or a variable")),
        }
        Ok(())
    }

    fn bind(&mut self, pattern: &mut Pattern, part: Part, variable: &Pair<'i>) -> Result<(), Fault> {
        let slot = self.variables.bind(variable, &part)?;
        pattern.binds.push((part, slot));
        Ok(())
    }
}

/// `NOT` or `OPTIONAL`, in any case.
fn presence(keyword: &Pair) -> Presence {
    if keyword.as_str().starts_with(['N', 'n']) { Presence::Absent } else { Presence::Optional }
}

/// `ELEMENT_AS` or `CONTENT_AS`, in any case.
fn bound_part(binder: &Pair) -> Part {
    if binder.as_str().starts_with(['E', 'e']) { Part::Element } else { Part::Content }
}
