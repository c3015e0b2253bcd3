//! Finds the first pattern, join or condition of an XML-QL query that nothing passes.

use super::{common_name, missing_attribute, missing_element, seen, unreadable_number};
use crate::engine::evaluate::bind::{At, Rules, Start};
use crate::engine::evaluate::table::{Binding, Table};
use crate::engine::evaluate::{DocumentId, Evaluation, Overrun};
use crate::profile::Wording;
use crate::profile::geo::{Area, Point};
use crate::profile::shape::{
    Condition, Constant, Conversion, Origin, Part, Path, Pattern, Presence, Select, Slot, Value,
};
use crate::profile::walk::each_slot;
use crate::xml::text::{normalize, shorten};
use crate::xml::tree::NodeId;

/// How many bindings are searched for values to quote.
const SAMPLE: usize = 2000;

struct Explainer<'a, 'e, 'd> {
    evaluation: &'a Evaluation<'e, 'd>,
    wording: &'a Wording,
}

pub fn explain(evaluation: &Evaluation, wording: &Wording, select: &Select) -> Result<String, Overrun> {
    let blank = evaluation.blank();
    Explainer { evaluation, wording }.select(select, &Table::of(Binding { cells: &blank, slots: 0 }), true)
}

impl Explainer<'_, '_, '_> {
    fn select(&self, select: &Select, outer: &Table, is_outermost: bool) -> Result<String, Overrun> {
        let mut table = outer.clone();
        for (count, outermost) in select.patterns.iter().enumerate() {
            let starts: Vec<_> = table
                .rows()
                .filter_map(|cells| self.evaluation.start_of(&outermost.origin, Binding { cells, slots: table.slots }))
                .collect();
            let Some(&(document, first)) = starts.first() else {
                return Ok(match &outermost.origin {
                    Origin::Variable(slot) => format!("`{}` has no value, so nothing lies IN it", self.variable(*slot)),
                    Origin::Source(source) => format!("the source \"{source}\" has no current version to join with"),
                    Origin::Any => unreachable!("the arriving document is always there"),
                });
            };
            let starts: Vec<_> = if matches!(first, Start::Anywhere) {
                vec![first]
            } else {
                starts.into_iter().map(|(_, start)| start).collect()
            };
            if let Some(reason) = self.pattern(&outermost.pattern, document, &starts, select.ordered)? {
                return Ok(reason);
            }
            table = self.extend(
                &Select { ordered: select.ordered, patterns: select.patterns[..=count].to_vec(), ..Select::default() },
                outer,
            )?;
            if table.is_empty() {
                return Ok(format!("each pattern matches on its own, but {}", self.joins(&outermost.pattern)));
            }
        }
        for (index, condition) in select.conditions.iter().enumerate() {
            let passing = |table: &Table| {
                table.filter(|cells| self.evaluation.holds(condition, Binding { cells, slots: table.slots }))
            };
            let kept = passing(&table)?;
            if kept.is_empty() {
                let written = self
                    .wording
                    .conditions
                    .get(index)
                    .filter(|_| is_outermost)
                    .map(|span| normalize(&self.wording.text[span.clone()]));
                let name = written.map_or_else(
                    || "a condition of a block".into(),
                    |written| format!("the condition `{}`", shorten(&written, 120)),
                );
                let scope = if index > 0 { " together with those before it" } else { "" };
                return Ok(format!("{name} is never met{scope}{}", self.evidence(condition, &table)?));
            }
            table = kept;
        }
        Ok(match (&select.template, select.blocks.first()) {
            _ if select.limit.is_some_and(|limit| self.evaluation.constant(limit).number() == 0.0) => {
                "LIMIT 0 allows no result".into()
            }
            (None, Some(block)) => self.select(block, &table, false)?,
            _ => "the patterns match, but what CONSTRUCT inserts is empty".into(),
        })
    }

    fn extend(&self, select: &Select, outer: &Table) -> Result<Table, Overrun> {
        let mut all = outer.select([]);
        for cells in outer.rows() {
            let table = self.evaluation.bindings(select, &[], Binding { cells, slots: outer.slots }, None)?;
            all.slots |= table.slots;
            table.rows().for_each(|row| _ = all.push(row, Default::default()));
        }
        Ok(all)
    }

    fn variable(&self, slot: Slot) -> &str {
        &self.wording.text[self.wording.variables[slot as usize].clone()]
    }

    fn joins(&self, pattern: &Pattern) -> String {
        let first_slots = &self.evaluation.plan.shape.first_slots;
        let joined = each_slot(pattern.slots()).filter(|&slot| first_slots[slot as usize] != slot);
        match &super::distinct(joined.map(|slot| self.variable(slot)))[..] {
            [] => "never together".into(),
            [only] => format!("the occurrences of `{only}` never have equal values"),
            several => format!("the occurrences of `{}` never all agree", several.join("`, `")),
        }
    }

    fn matching(
        &self,
        pattern: &Pattern,
        document: DocumentId,
        nodes: &[NodeId],
        ordered: bool,
    ) -> Result<Vec<NodeId>, Overrun> {
        let (blank, mut matching) = (self.evaluation.blank(), Vec::new());
        for &node in nodes {
            let mut table = Table::empty(blank.len(), 0);
            self.evaluation.matches(
                pattern,
                At { document, node },
                Binding { cells: &blank, slots: 0 },
                &Rules::only_order(ordered),
                &mut table,
            )?;
            matching.extend((!table.is_empty()).then_some(node));
        }
        Ok(matching)
    }

    /// `None` if the pattern matches from one of these starts.
    fn pattern(
        &self,
        pattern: &Pattern,
        document: DocumentId,
        starts: &[Start],
        ordered: bool,
    ) -> Result<Option<String>, Overrun> {
        let content = self.evaluation.content(document);
        let mut nodes = Vec::new();
        starts.iter().try_for_each(|&start| {
            self.evaluation.follow(&pattern.path, document, start).map(|found| nodes.extend(found))
        })?;
        nodes.sort_unstable();
        nodes.dedup();
        if nodes.is_empty() {
            return Ok(Some(self.no_element(&pattern.path, document, starts)));
        } else if !self.matching(pattern, document, &nodes, ordered)?.is_empty() {
            return Ok(None);
        }
        let name = common_name(content, &nodes);
        if let Some(reason) = self.own_parts(pattern, document, &nodes)? {
            return Ok(Some(reason));
        }
        let inside = |nodes: &[NodeId]| nodes.iter().map(|&node| Start::Inside(node)).collect::<Vec<_>>();
        for child in pattern.children.iter().filter(|child| child.presence == Presence::Required) {
            if let Some(reason) = self.pattern(child, document, &inside(&nodes), ordered)? {
                return Ok(Some(reason));
            }
        }
        if ordered && !self.matching(pattern, document, &nodes, false)?.is_empty() {
            return Ok(Some(format!(
                "the patterns in `{name}` match, but not in the order written, which ORDERED asks for"
            )));
        }
        // Each part occurs somewhere, so they are added one by one until no element is left.
        let mut partial = Pattern { children: Vec::new(), ..pattern.clone() };
        nodes = self.matching(&partial, document, &nodes, false)?;
        for child in pattern.children.iter().take_while(|_| !nodes.is_empty()).collect::<Vec<_>>() {
            partial.children.push(child.clone());
            let left = self.matching(&partial, document, &nodes, false)?;
            if left.is_empty() && child.presence == Presence::Absent {
                return Ok(Some(format!("every `{name}` that otherwise matches has a child that NOT excludes")));
            } else if left.is_empty() {
                let reason =
                    self.pattern(child, document, &inside(&nodes), false)?.unwrap_or_else(|| self.joins(child));
                return Ok(Some(format!(
                    "no one `{name}` matches all its patterns: in those that match the earlier ones, {reason}"
                )));
            }
            nodes = left;
        }
        Ok(Some(format!("each of the values is found, but no one `{name}` has them all")))
    }

    fn no_element(&self, path: &Path, document: DocumentId, starts: &[Start]) -> String {
        let content = self.evaluation.content(document);
        let parents: Vec<_> = starts
            .iter()
            .filter_map(|start| if let Start::Inside(node) = start { Some(*node) } else { None })
            .collect();
        match (path, starts.first()) {
            (_, Some(&Start::At(node))) => format!(
                "the element variable after IN holds a `{}`, which its pattern does not name",
                content.name(node).in_a_query()
            ),
            (Path::Name(name) | Path::Dotted(name), _) => missing_element(content, name, &parents, "a child of"),
            (_, Some(&Start::Inside(parent))) => {
                format!("a path in `{}` leads to no element", content.name(parent).in_a_query())
            }
            _ => "an outermost pattern's path leads to no element".into(),
        }
    }

    /// Why none of these elements has the attributes or the value that the pattern asks for.
    fn own_parts(&self, pattern: &Pattern, document: DocumentId, nodes: &[NodeId]) -> Result<Option<String>, Overrun> {
        let content = self.evaluation.content(document);
        let name = common_name(content, nodes);
        let tests =
            pattern.equals.iter().map(|(part, constant)| (part, Some(self.evaluation.constant(*constant).text())));
        for (part, sought) in tests.chain(
            pattern.binds.iter().map(|(part, _)| (part, None)).filter(|(part, _)| matches!(part, Part::Attribute(_))),
        ) {
            let mut values = Vec::new();
            for &node in nodes {
                for cell in self.evaluation.cells(part, At { document, node })? {
                    values.extend(self.evaluation.cell_value(cell)?.text().map(String::from));
                }
            }
            return Ok(Some(match (part, sought.filter(|sought| values.iter().all(|value| value != sought))) {
                (Part::Attribute(attribute), _) if values.is_empty() => missing_attribute(content, attribute, nodes),
                (_, None) => continue,
                (Part::Attribute(attribute), Some(sought)) => {
                    format!("no `{name}` has {attribute}=\"{}\"; {}", shorten(sought, 80), seen(&values, Some(sought)))
                }
                (_, Some(sought)) => {
                    format!("no `{name}` equals \"{}\"; {}", shorten(sought, 80), seen(&values, Some(sought)))
                }
            }));
        }
        Ok(None)
    }

    fn unreadable_in_aggregate(
        &self,
        value: Option<&Value>,
        select: &Select,
        outer: &Table,
    ) -> Result<Option<String>, Overrun> {
        let Some(value @ Value::Variable(slot)) = value else { return Ok(None) };
        let (table, mut values) = (self.extend(select, &outer.select(0..outer.len().min(20)))?, Vec::new());
        for cells in table.rows().take(SAMPLE) {
            values
                .extend(self.evaluation.value(value, Binding { cells, slots: table.slots })?.text().map(String::from));
        }
        Ok(unreadable_number(&values, Some(self.variable(*slot))))
    }

    /// What the condition's variables and aggregates were, and which values could not be read.
    fn evidence(&self, condition: &Condition, table: &Table) -> Result<String, Overrun> {
        let texts = |value: &Value| {
            let bindings = table.rows().take(SAMPLE).map(|cells| Binding { cells, slots: table.slots });
            bindings
                .filter_map(|binding| {
                    self.evaluation.value(value, binding).map(|value| value.text().map(String::from)).transpose()
                })
                .collect::<Result<Vec<_>, _>>()
        };
        let mut operands = Vec::new();
        condition.each_value(&mut |value| operands.push(value));
        let sought = match (condition, operands.iter().find(|value| matches!(value, Value::Text(_)))) {
            (Condition::In(_, set), _) => self.evaluation.constant(*set).members().first().map(|member| member.text()),
            (_, Some(Value::Text(constant))) => Some(self.evaluation.constant(*constant).text()),
            _ => None,
        };
        let is_numeric = match condition {
            Condition::Covers(_) => false,
            Condition::In(_, set) => {
                self.evaluation.constant(*set).members().iter().any(|member| matches!(member, Constant::Number(_)))
            }
            _ => operands.iter().any(|value| self.evaluation.is_numeric(value)),
        };
        let mut notes = Vec::new();
        let compares_dates = operands.iter().any(|value| matches!(value, Value::Convert(Conversion::Date, _)));
        for &operand in &operands {
            let (inner, conversion) = match operand {
                Value::Convert(conversion, inner) => (&**inner, Some(*conversion)),
                Value::Distance(arguments) => (&arguments[0], None),
                other => (other, None),
            };
            let Value::Variable(slot) = inner else {
                match (inner, conversion) {
                    (Value::Aggregate(_, value, select), _) => {
                        notes.extend(self.unreadable_in_aggregate(value.as_deref(), select, table)?);
                        notes.push(format!("for the aggregate, {}", seen(&texts(inner)?, None)));
                    }
                    (Value::Text(constant), _) => {
                        let text = shorten(self.evaluation.constant(*constant).text(), 80);
                        notes.extend(match conversion {
                            Some(Conversion::Date) => Some(format!("\"{text}\" is not a date such as \"2026-01-31\"")),
                            Some(_) => Some(format!("\"{text}\" is not a number")),
                            None => compares_dates.then(|| format!("to compare with a date, write date(\"{text}\")")),
                        });
                    }
                    _ => {}
                }
                continue;
            };
            let (variable, values) = (self.variable(*slot), texts(inner)?);
            let first_that_is_no = |what: &str, is_readable: &dyn Fn(&str) -> bool| {
                values
                    .iter()
                    .find(|value| !is_readable(value))
                    .map(|value| format!("\"{}\" is not {what}", shorten(value, 80)))
            };
            notes.extend(match (operand, conversion, condition) {
                (Value::Distance(_), ..) => {
                    match texts(operand)?.iter().filter_map(|km| km.parse().ok()).reduce(f64::min) {
                        Some(km) => Some(format!("the nearest is {km:.1} km away")),
                        None => {
                            first_that_is_no("a point (`lat lon` or `lat,lon`)", &|text| Point::parse(text).is_some())
                        }
                    }
                }
                (_, _, Condition::Covers(_)) => {
                    first_that_is_no("a polygon or a circle", &|text| Area::parse(text).is_some())
                }
                (_, Some(Conversion::Date), _) => {
                    first_that_is_no("a date", &|text| Conversion::Date.to_number(text).is_some())
                }
                (_, Some(Conversion::CommaNumber), _) => {
                    first_that_is_no("a number", &|text| Conversion::CommaNumber.to_number(text).is_some())
                }
                _ if is_numeric => unreadable_number(&values, Some(variable)),
                _ => None,
            });
            notes.push(format!("for `{variable}`, {}", seen(&values, sought)));
        }
        Ok(super::distinct(notes.iter()).into_iter().take(4).flat_map(|note| ["; ", note]).collect())
    }
}
