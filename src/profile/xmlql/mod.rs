//! Reads XML-QL into a shape and its constants.

mod condition;
mod pattern;
mod template;

use std::borrow::Cow;

use pest::Parser;

use super::builder::{Builder, Namespace};
use super::hint::suggestion;
use super::query::Query;
use super::shape::{Constant, Form, MOST_SLOTS, Origin, Outermost, Pattern, Presence, Select, Slot, SortKey, Template};
use super::syntax::{fault, first_child, from_pest, next, number};
use super::walk::{Slots, bit};
use crate::xml::Fault;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/common.pest"]
#[grammar = "../grammar/xmlql.pest"]
struct Grammar;

type Pair<'i> = pest::iterators::Pair<'i, Rule>;

/// Whether a query of unknown syntax is meant as XML-QL, rightly written or not.
pub fn is_meant(text: &str) -> bool {
    fn after<'a>(text: &'a str, keyword: &str) -> Option<&'a str> {
        let rest = text.get(keyword.len()..).filter(|_| text[..keyword.len()].eq_ignore_ascii_case(keyword))?;
        rest.starts_with(|c: char| c.is_whitespace() || "<{$".contains(c)).then(|| rest.trim_start())
    }
    let text = text.trim_start();
    let text = after(text, "ORDERED").unwrap_or(text);
    let has_keyword = ["WHERE", "CONSTRUCT", "FUNCTION"].iter().any(|keyword| after(text, keyword).is_some());
    has_keyword
        || text.starts_with(['{', '<'])
        || text == "WHERE"
        || (!text.starts_with('/') && !text.contains('[') && text.contains('<'))
}

pub fn parse(text: &str, builder: Builder) -> Result<Query, Fault> {
    let mut parts = Grammar::parse(Rule::xmlql, text).map_err(|error| from_pest(&error, text, describe))?;
    if let Some(function) = parts.clone().find(|part| part.as_rule() == Rule::user_function) {
        return Err(fault(&function, "user-defined FUNCTIONs are not supported; write the query out in full"));
    }
    let query = next(&mut parts)?;
    let mut reader = Reader {
        builder,
        scope: Vec::new(),
        first_slots: Vec::new(),
        containers: 0,
        where_start: 0,
        enclosure: 0,
        enclosures: 0,
        regexes: 0,
        ordered: false,
        declared: Vec::new(),
    };
    let select = reader.select(query, true)?;
    Ok(reader.builder.finish(text, Form::XmlQl(select), reader.first_slots))
}

fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::query | Rule::where_keyword => "WHERE",
        Rule::construct_keyword => "CONSTRUCT",
        Rule::pattern => "a pattern such as `<name>…</>`",
        Rule::element => "an element such as `<result>…</>`",
        Rule::plain_path | Rule::path | Rule::sequence | Rule::step | Rule::name => "a name",
        Rule::attribute => "an attribute",
        Rule::condition | Rule::conjunction | Rule::test => "a condition such as `$x > 3`",
        Rule::variable => "a variable such as `$x`",
        Rule::string => "a text in quotes",
        Rule::source => "a source's name in quotes, or a variable",
        Rule::number => "a number",
        Rule::word => "a word",
        Rule::sort_key => "a value to sort by",
        Rule::set => "a set such as `{\"a\", \"b\"}`",
        Rule::comparator => "a comparison such as `=`",
        Rule::end_tag => "the end tag `</>`",
        Rule::tag_end => "`>`",
        Rule::equals_sign => "`=`",
        Rule::comma => "`,`",
        Rule::close_paren => "`)`",
        Rule::close_bracket => "`]`",
        Rule::close_brace => "`}`",
        Rule::close_quote => "a closing quote",
        Rule::EOI => "the end of the query",
        _ => return None,
    })
}

/// The text of a `string`. `\"`, `\'` and `\\` are the only escapes.
fn unquote<'i>(pair: &Pair<'i>) -> Cow<'i, str> {
    let inside = &pair.as_str()[1..pair.as_str().len() - 1];
    if !inside.contains('\\') {
        return inside.into();
    }
    let mut chars = inside.chars().peekable();
    std::iter::from_fn(|| chars.next().map(|c| chars.next_if(|next| c == '\\' && "\"'\\".contains(*next)).unwrap_or(c)))
        .collect()
}

struct Variable<'i> {
    name: &'i str,
    slot: Slot,
    /// The NOT or OPTIONAL pattern that first names it, or 0.
    enclosure: usize,
}

struct Reader<'i, 'p> {
    builder: Builder<'p>,
    /// The variables of the query being read, after those of the queries around it.
    scope: Vec<Variable<'i>>,
    /// Where in `scope` the WHERE being read starts.
    where_start: usize,
    first_slots: Vec<Slot>,
    /// The slots that hold an element or its content, and so can follow IN.
    containers: Slots,
    enclosure: usize,
    enclosures: usize,
    regexes: usize,
    ordered: bool,
    /// The prefixes that the enclosing template elements declare.
    declared: Vec<Namespace>,
}

impl<'i> Reader<'i, '_> {
    fn select(&mut self, query: Pair<'i>, is_outermost: bool) -> Result<Select, Fault> {
        self.select_then(query, is_outermost, |_| Ok(())).map(|(select, ())| select)
    }

    /// Reads a query, and then calls `within` while its variables are still in scope.
    fn select_then<T>(
        &mut self,
        query: Pair<'i>,
        is_outermost: bool,
        within: impl FnOnce(&mut Self) -> Result<T, Fault>,
    ) -> Result<(Select, T), Fault> {
        self.builder.enter(&query)?;
        let outer = (self.scope.len(), self.ordered);
        self.where_start = self.scope.len();
        let (mut patterns, mut rest) = (Vec::new(), Vec::new());
        // Patterns are read first, since a condition may name a variable before the pattern that binds it.
        for part in query.into_inner() {
            match part.as_rule() {
                Rule::ordered => self.ordered = true,
                Rule::presence => {
                    return Err(fault(
                        &part,
                        format!("{} applies only to a pattern nested in another", part.as_str().trim()),
                    ));
                }
                Rule::pattern => {
                    patterns.push((self.new_slot(&part, None)?, self.pattern(part, Presence::Required)?, None))
                }
                Rule::source => {
                    patterns.last_mut().into_iter().for_each(|last| last.2 = part.clone().into_inner().next())
                }
                _ => rest.push(part),
            }
        }
        let mut select = Select { ordered: self.ordered, patterns: self.place(patterns)?, ..Select::default() };
        for part in rest {
            self.clause(&mut select, part, is_outermost)?;
        }
        let result = within(self)?;
        self.scope.truncate(outer.0);
        self.ordered = outer.1;
        self.builder.leave();
        Ok((select, result))
    }

    fn clause(&mut self, select: &mut Select, part: Pair<'i>, is_outermost: bool) -> Result<(), Fault> {
        match part.as_rule() {
            Rule::condition => {
                if is_outermost {
                    self.builder.wording.conditions.push(part.as_span().start()..part.as_span().end());
                }
                select.conditions.push(self.condition(part)?);
            }
            Rule::order_by => {
                for key in part.into_inner() {
                    let mut parts = key.into_inner();
                    select
                        .order_by
                        .push(SortKey { value: self.value(next(&mut parts)?)?, descending: parts.next().is_some() });
                }
            }
            Rule::limit => {
                let count = first_child(part)?;
                let limit = number(&count)?;
                if limit < 0.0 || limit.fract() != 0.0 {
                    return Err(fault(&count, "LIMIT takes a whole number"));
                }
                select.limit = Some(self.builder.lift(Constant::Number(limit)));
            }
            Rule::key => {
                select.key = part.into_inner().map(|variable| self.lookup(&variable)).collect::<Result<_, _>>()?
            }
            Rule::element => select.template = Some(self.element(part)?),
            Rule::variable => select.template = Some(Template::Variable(self.lookup(&part)?)),
            _ if select.template.is_none() && !select.key.is_empty() => {
                return Err(fault(&part, "KEY must stand just before a CONSTRUCT"));
            }
            _ => select.blocks.push(self.select(part, false)?),
        }
        Ok(())
    }

    /// Gives each pattern its origin, and puts it after the pattern that binds its `IN $variable`.
    fn place(&mut self, written: Vec<(Slot, Pattern, Option<Pair<'i>>)>) -> Result<Vec<Outermost>, Fault> {
        let mut origins = Vec::with_capacity(written.len());
        for (_, _, source) in &written {
            origins.push(source.as_ref().map(|source| self.origin(source)).transpose()?);
        }
        let mut waiting = Vec::with_capacity(written.len());
        for (index, (anchor, pattern, source)) in written.into_iter().enumerate() {
            // A pattern cannot lie in a variable that it, or a later one, is still to bind.
            let can_take = |origin: &&Origin| !matches!(origin, Origin::Variable(slot) if *slot > anchor);
            let origin = origins[index].as_ref().or_else(|| origins[index..].iter().flatten().find(can_take));
            waiting.push((Outermost { pattern, origin: origin.cloned().unwrap_or(Origin::Any), anchor }, source));
        }
        let mut placed = Vec::with_capacity(waiting.len());
        while let Some((_, source)) = waiting.first() {
            let unbound = waiting.iter().fold(0, |slots, (outermost, _)| slots | outermost.pattern.slots());
            let is_ready = |(outermost, _): &(Outermost, _)| !matches!(outermost.origin, Origin::Variable(slot) if unbound & bit(slot) != 0);
            let Some(ready) = waiting.iter().position(is_ready) else {
                let offset = source.as_ref().map_or(0, |source| source.as_span().start());
                return Err(Fault::new(offset, "a pattern cannot lie IN a variable that depends on that pattern"));
            };
            placed.push(waiting.remove(ready).0);
        }
        Ok(placed)
    }

    fn origin(&self, source: &Pair<'i>) -> Result<Origin, Fault> {
        if source.as_rule() == Rule::string {
            let name = crate::xml::text::normalize(&unquote(source)).into_owned();
            return if name.is_empty() {
                Err(fault(source, "a source's name cannot be empty"))
            } else {
                Ok(Origin::Source(name))
            };
        }
        let slot = self.lookup(source)?;
        if self.containers & bit(slot) == 0 {
            return Err(fault(
                source,
                format!("IN needs an element or its content, and `{}` holds neither", source.as_str()),
            ));
        }
        Ok(Origin::Variable(slot))
    }

    fn new_slot(&mut self, at: &Pair<'i>, first: Option<Slot>) -> Result<Slot, Fault> {
        if self.first_slots.len() == MOST_SLOTS {
            return Err(fault(
                at,
                format!("the query has more variables and outermost patterns than the limit of {MOST_SLOTS}"),
            ));
        }
        let slot = self.first_slots.len() as Slot;
        self.first_slots.push(first.unwrap_or(slot));
        self.builder.wording.variables.push(at.as_span().start()..at.as_span().end());
        Ok(slot)
    }

    /// An occurrence in a pattern.
    fn bind(&mut self, variable: &Pair<'i>) -> Result<Slot, Fault> {
        let name = variable.as_str();
        let Some(index) = self.scope.iter().position(|known| known.name == name) else {
            let slot = self.new_slot(variable, None)?;
            self.scope.push(Variable { name, slot, enclosure: self.enclosure });
            return Ok(slot);
        };
        if index >= self.where_start && self.scope[index].enclosure != self.enclosure {
            return Err(fault(
                variable,
                format!("`{name}` stands inside NOT or OPTIONAL, so no other pattern of this WHERE may name it"),
            ));
        }
        self.new_slot(variable, Some(self.scope[index].slot))
    }

    /// An occurrence anywhere else.
    fn lookup(&self, variable: &Pair<'i>) -> Result<Slot, Fault> {
        let name = variable.as_str();
        self.scope.iter().find(|known| known.name == name).map(|known| known.slot).ok_or_else(|| {
            let hint = suggestion(name, self.scope.iter().map(|known| known.name));
            fault(variable, format!("no pattern binds the variable `{name}`{hint}"))
        })
    }
}

/// Checks a named end tag against its start tag.
fn check_end_tag(end: &Pair, opened: &str) -> Result<(), Fault> {
    let closed = end.as_str()[2..end.as_str().len() - 1].trim();
    if closed.is_empty() || closed == opened {
        return Ok(());
    }
    Err(fault(end, format!("`</{closed}>` does not close `<{opened}>`; write `</{opened}>` or `</>` first")))
}
