//! Finds the first pattern, join or condition of an XML-QL query that nothing passes.
//!
//! They are tried in the order written, so the patterns before each one are matched again with it.

mod conditions;
mod mentions;
mod patterns;

use super::quoting::{as_written, distinct, never_met};
use crate::engine::evaluate::{Evaluation, Order, Overrun, Start, Table};
use crate::profile::Wording;
use crate::profile::shape::{Origin, Outermost, Pattern, Select, Slot};

struct Explainer<'a, 'e, 'd> {
    evaluation: &'a Evaluation<'e, 'd>,
    wording: &'a Wording,
}

/// Only the outermost query's conditions can be quoted.
#[derive(Clone, Copy, PartialEq)]
enum Level {
    Outermost,
    Block,
}

pub fn explain(evaluation: &Evaluation, wording: &Wording, select: &Select) -> Result<String, Overrun> {
    let outer = Table::of(evaluation.blank().binding());
    Explainer { evaluation, wording }.select(select, &outer, Level::Outermost)
}

impl Explainer<'_, '_, '_> {
    fn select(&self, select: &Select, outer: &Table, level: Level) -> Result<String, Overrun> {
        let mut table = outer.clone();
        for (index, outermost) in select.patterns.iter().enumerate() {
            if let Some(reason) = self.outermost(outermost, &table, Order::from_ordered(select.ordered))? {
                return Ok(reason);
            }

            let patterns = select.patterns[..=index].to_vec();
            let so_far = Select { ordered: select.ordered, patterns, ..Select::default() };
            table = self.matches_of_patterns(&so_far, outer)?;
            if table.is_empty() {
                return Ok(format!("each pattern matches on its own, but {}", self.failed_join(&outermost.pattern)));
            }
        }

        for (index, condition) in select.conditions.iter().enumerate() {
            let kept = self.evaluation.meeting(condition, &table)?;
            if kept.is_empty() {
                let problem = never_met(&self.condition_name(index, level), index);
                return Ok(problem + &self.evidence(condition, &table)?);
            }
            table = kept;
        }

        if select.limit.is_some_and(|limit| self.evaluation.constant(limit).number() == 0.0) {
            return Ok("LIMIT 0 allows no result".into());
        }
        match (&select.template, select.blocks.first()) {
            (None, Some(block)) => self.select(block, &table, Level::Block),
            _ => Ok("the patterns match, but what CONSTRUCT inserts is empty".into()),
        }
    }

    /// `None` if the pattern matches on its own, where one of these bindings has it begin.
    fn outermost(&self, outermost: &Outermost, table: &Table, order: Order) -> Result<Option<String>, Overrun> {
        let origin = &outermost.origin;
        let mut origins = table.bindings().filter_map(|binding| self.evaluation.start_of(origin, binding));
        let Some((document, first)) = origins.next() else { return Ok(Some(self.nothing_to_read(origin))) };

        // In a source, every binding has the same start.
        let mut starts = vec![first];
        if !matches!(first, Start::Anywhere) {
            starts.extend(origins.map(|(_, start)| start));
        }
        self.pattern(&outermost.pattern, document, &starts, order)
    }

    fn nothing_to_read(&self, origin: &Origin) -> String {
        match origin {
            Origin::Variable(slot) => format!("`{}` has no value, so nothing lies IN it", self.variable(*slot)),
            Origin::Source(source) => format!("the source \"{source}\" has no current version to join with"),
            Origin::Any => unreachable!("the arriving document is always there"),
        }
    }

    /// The query's bindings under each of the outer ones, without its conditions.
    fn matches_of_patterns(&self, select: &Select, outer: &Table) -> Result<Table, Overrun> {
        let mut all = outer.empty_like();
        for binding in outer.bindings() {
            all.append(&self.evaluation.bindings(select, &[], binding, None)?);
        }
        Ok(all)
    }

    /// Names the variables by which the pattern is joined with earlier ones.
    fn failed_join(&self, pattern: &Pattern) -> String {
        let joined = pattern.slots().iter().filter(|&slot| self.evaluation.first_slot(slot) != slot);
        match &distinct(joined.map(|slot| self.variable(slot)))[..] {
            [] => "never together".into(),
            [only] => format!("the occurrences of `{only}` never have equal values"),
            several => format!("the occurrences of `{}` never all agree", several.join("`, `")),
        }
    }

    fn condition_name(&self, index: usize, level: Level) -> String {
        match self.wording.conditions.get(index) {
            Some(span) if level == Level::Outermost => format!("the condition `{}`", as_written(self.wording, span)),
            _ => "a condition of a block".into(),
        }
    }

    fn variable(&self, slot: Slot) -> &str {
        let span = self.wording.variables[slot as usize].clone();
        &self.wording.text[span]
    }
}
