//! One query, from WHERE to CONSTRUCT and its blocks. Its variables are in scope only inside it.

use super::Reader;
use super::grammar::{Pair, Rule};
use super::origin::{self, Written};
use crate::profile::builder::Level;
use crate::profile::shape::{ConstantId, Presence, Select, SortKey, Template};
use crate::profile::syntax::{fault, first_child, next, number};
use crate::xml::Fault;

impl<'i> Reader<'i, '_> {
    pub(super) fn select(&mut self, query: Pair<'i>, level: Level) -> Result<Select, Fault> {
        let (select, ()) = self.select_then(query, level, |_| Ok(()))?;
        Ok(select)
    }

    /// Reads a query, and then calls `within` while its variables are still in scope.
    pub(super) fn select_then<T>(
        &mut self,
        query: Pair<'i>,
        level: Level,
        within: impl FnOnce(&mut Self) -> Result<T, Fault>,
    ) -> Result<(Select, T), Fault> {
        self.builder.enter(&query)?;
        let outer_scope = self.variables.enter_query();
        let outer_is_ordered = self.is_ordered;

        let select = self.patterns_and_clauses(query, level)?;
        let result = within(self)?;

        self.is_ordered = outer_is_ordered;
        self.variables.leave_query(outer_scope);
        self.builder.leave();
        Ok((select, result))
    }

    /// Patterns are read first, since a condition may name a variable before the pattern that binds it.
    fn patterns_and_clauses(&mut self, query: Pair<'i>, level: Level) -> Result<Select, Fault> {
        let mut patterns = Vec::new();
        let mut clauses = Vec::new();
        for part in query.into_inner() {
            match part.as_rule() {
                Rule::ordered => self.is_ordered = true,
                Rule::presence => {
                    let keyword = part.as_str().trim();
                    return Err(fault(&part, format!("{keyword} applies only to a pattern nested in another")));
                }
                Rule::pattern => {
                    let anchor = self.variables.anchor(&part)?;
                    let pattern = self.pattern(part, Presence::Required)?;
                    patterns.push(Written { anchor, pattern, source: None });
                }
                Rule::source => {
                    if let Some(last) = patterns.last_mut() {
                        last.source = part.into_inner().next();
                    }
                }
                _ => clauses.push(part),
            }
        }

        let patterns = origin::resolve(patterns, &self.variables)?;
        let mut select = Select { ordered: self.is_ordered, patterns, ..Select::default() };
        for clause in clauses {
            self.clause(&mut select, clause, level)?;
        }
        Ok(select)
    }

    fn clause(&mut self, select: &mut Select, clause: Pair<'i>, level: Level) -> Result<(), Fault> {
        match clause.as_rule() {
            Rule::condition => {
                self.builder.note_condition(&clause, level);
                select.conditions.push(self.condition(clause)?);
            }
            Rule::order_by => {
                for key in clause.into_inner() {
                    select.order_by.push(self.sort_key(key)?);
                }
            }
            Rule::limit => select.limit = Some(self.limit(clause)?),
            Rule::key => {
                for variable in clause.into_inner() {
                    select.key.push(self.variables.look_up(&variable)?);
                }
            }
            Rule::element => select.template = Some(self.element(clause)?),
            Rule::variable => select.template = Some(Template::Variable(self.variables.look_up(&clause)?)),
            // A block.
            _ => {
                if select.template.is_none() && !select.key.is_empty() {
                    return Err(fault(&clause, "KEY must stand just before a CONSTRUCT"));
                }
                select.blocks.push(self.select(clause, Level::Nested)?);
            }
        }
        Ok(())
    }

    fn sort_key(&mut self, key: Pair<'i>) -> Result<SortKey, Fault> {
        let mut parts = key.into_inner();
        let value = self.value(next(&mut parts)?)?;
        let descending = parts.next().is_some();
        Ok(SortKey { value, descending })
    }

    fn limit(&mut self, clause: Pair<'i>) -> Result<ConstantId, Fault> {
        let written = first_child(clause)?;
        let count = number(&written)?;
        if count < 0.0 || count.fract() != 0.0 {
            return Err(fault(&written, "LIMIT takes a whole number"));
        }
        Ok(self.builder.lift_number(count))
    }
}
