//! Patterns and their paths.

use super::{Pair, Reader, Rule, check_end_tag, unquote};
use crate::profile::shape::{Part, Path, Pattern, Presence};
use crate::profile::syntax::{fault, first_child, next};
use crate::profile::walk::bit;
use crate::xml::Fault;
use crate::xml::text::unescape;

/// Every run of a dotted name is tried, which is quadratic in its parts.
const MOST_DOTS: usize = 32;

impl<'i> Reader<'i, '_> {
    pub(super) fn pattern(&mut self, pair: Pair<'i>, presence: Presence) -> Result<Pattern, Fault> {
        self.builder.enter(&pair)?;
        let outer_enclosure = self.enclosure;
        if presence != Presence::Required {
            self.enclosures += 1;
            self.enclosure = self.enclosures;
        }
        let mut parts = pair.into_inner();
        let head = next(&mut parts)?;
        let opened = head.as_str();
        let mut pattern =
            Pattern { presence, path: Path::Any, equals: Vec::new(), binds: Vec::new(), children: Vec::new() };
        match head.as_rule() {
            Rule::variable => {
                self.builder.count_step(&head)?;
                self.bind_part(&mut pattern, Part::Tag, &head)?;
            }
            _ => pattern.path = self.path(head)?,
        }
        let mut next_presence = Presence::Required;
        for part in parts {
            match part.as_rule() {
                Rule::presence => {
                    next_presence =
                        if part.as_str().starts_with(['N', 'n']) { Presence::Absent } else { Presence::Optional }
                }
                Rule::pattern => pattern
                    .children
                    .push(self.pattern(part, std::mem::replace(&mut next_presence, Presence::Required))?),
                Rule::variable => self.bind_part(&mut pattern, Part::Content, &part)?,
                Rule::string => pattern.equals.push((Part::Content, self.builder.lift_text(&unquote(&part)))),
                Rule::text => {
                    pattern.equals.push((Part::Content, self.builder.lift_text(&unescape(bare_text(&part)?))))
                }
                Rule::index => self.bind_part(&mut pattern, Part::Index, &first_child(part)?)?,
                Rule::attribute => self.attribute(&mut pattern, part)?,
                Rule::binder => {
                    let bound = if part.as_str().starts_with(['E', 'e']) { Part::Element } else { Part::Content };
                    self.bind_part(&mut pattern, bound, &first_child(part)?)?;
                }
                _ => check_end_tag(&part, opened)?,
            }
        }
        self.enclosure = outer_enclosure;
        self.builder.leave();
        Ok(pattern)
    }

    fn bind_part(&mut self, pattern: &mut Pattern, part: Part, variable: &Pair<'i>) -> Result<(), Fault> {
        let slot = self.bind(variable)?;
        if matches!(part, Part::Content | Part::Element) {
            self.containers |= bit(slot);
        }
        pattern.binds.push((part, slot));
        Ok(())
    }

    fn attribute(&mut self, pattern: &mut Pattern, pair: Pair<'i>) -> Result<(), Fault> {
        self.builder.count_step(&pair)?;
        let mut parts = pair.into_inner();
        let (name, value) = (next(&mut parts)?, next(&mut parts)?);
        if name.as_str() == "xmlns" || name.as_str().starts_with("xmlns:") {
            return Err(fault(&name, "a pattern cannot declare a namespace; declare a prefix on <Profile> instead"));
        }
        let part = Part::Attribute(self.builder.name(name.as_str(), &name)?);
        match value.as_rule() {
            Rule::variable => self.bind_part(pattern, part, &value)?,
            Rule::string => pattern.equals.push((part, self.builder.lift_text(&unquote(&value)))),
            Rule::number => pattern.equals.push((part, self.builder.lift_text(value.as_str()))),
            _ => return Err(fault(&value, "in a pattern, an attribute takes a text in quotes or a variable")),
        }
        Ok(())
    }

    fn path(&mut self, pair: Pair<'i>) -> Result<Path, Fault> {
        if pair.as_rule() == Rule::plain_path {
            self.builder.count_step(&pair)?;
            return Ok(Path::Name(self.builder.name(pair.as_str(), &pair)?));
        }
        let choices = pair.into_inner().map(|sequence| self.sequence(sequence)).collect::<Result<_, _>>()?;
        Ok(only_or(choices, Path::Choice))
    }

    fn sequence(&mut self, pair: Pair<'i>) -> Result<Path, Fault> {
        let mut paths = Vec::new();
        let mut dots = None;
        for step in pair.into_inner() {
            self.builder.count_step(&step)?;
            let written = step.as_str();
            let is_tail = step.as_rule() == Rule::name_tail;
            let is_plain = is_tail || step.clone().into_inner().all(|part| part.as_rule() == Rule::step_name);
            match (dots, paths.pop()) {
                (Some(MOST_DOTS), _) => {
                    return Err(fault(&step, format!("this name has more dots than the limit of {MOST_DOTS}")));
                }
                (Some(count), Some(Path::Name(mut name) | Path::Dotted(mut name)))
                    if is_plain && !written.contains(':') =>
                {
                    name.local.extend([".", written]);
                    paths.push(Path::Dotted(name));
                    dots = Some(count + 1);
                }
                _ if is_tail => return Err(fault(&step, "expected a name after the dot")),
                (_, last) => {
                    paths.extend(last.into_iter().chain([self.step(step)?]));
                    dots = is_plain.then_some(0);
                }
            }
        }
        Ok(only_or(paths, Path::Sequence))
    }

    fn step(&mut self, pair: Pair<'i>) -> Result<Path, Fault> {
        let repeat = |path, sign| Path::Repeat { path: Box::new(path), optional: sign != "+", many: sign != "?" };
        let mut parts = pair.into_inner();
        let atom = next(&mut parts)?;
        let path = match atom.as_rule() {
            Rule::step_name => Path::Name(self.builder.name(atom.as_str(), &atom)?),
            Rule::string => Path::Name(self.builder.name(&unquote(&atom), &atom)?),
            Rule::any_element => Path::Any,
            Rule::any_chain => repeat(Path::Any, "*"),
            _ => {
                self.builder.enter(&atom)?;
                self.path(atom).inspect(|_| self.builder.leave())?
            }
        };
        Ok(match parts.next() {
            Some(sign) => repeat(path, sign.as_str()),
            None => path,
        })
    }
}

fn only_or(mut paths: Vec<Path>, several: fn(Vec<Path>) -> Path) -> Path {
    if paths.len() == 1 { paths.remove(0) } else { several(paths) }
}

fn bare_text<'i>(pair: &Pair<'i>) -> Result<&'i str, Fault> {
    let text = pair.as_str();
    match text.match_indices('$').find(|&(at, _)| text[at + 1..].starts_with(|c: char| c.is_alphabetic() || c == '_')) {
        None => Ok(text),
        Some((at, _)) => Err(Fault::new(
            pair.as_span().start() + at,
            "a pattern holds one text, one variable, or patterns, and then `</>`; put a text with `$` in quotes, or use CONTENT_AS",
        )),
    }
}
