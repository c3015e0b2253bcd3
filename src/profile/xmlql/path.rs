//! The regular path in a pattern's start tag.
//!
//! A dot parts two steps, but XML also allows it in a name. So plain names joined by dots stay together, as one
//! [`Path::Dotted`]: `<a.b>` fits both `<a><b/></a>` and `<a.b/>`.

use super::Reader;
use super::grammar::{Pair, Rule, unquote};
use crate::profile::shape::Path;
use crate::profile::syntax::{fault, next, only_or};
use crate::xml::Fault;

/// Every run of a dotted name is tried, which is quadratic in its parts.
const MOST_DOTS: usize = 32;

impl<'i> Reader<'i, '_> {
    pub(super) fn path(&mut self, pair: Pair<'i>) -> Result<Path, Fault> {
        if pair.as_rule() == Rule::plain_path {
            self.builder.count_step(&pair)?;
            return Ok(Path::Name(self.builder.name(pair.as_str(), &pair)?));
        }

        let choices = pair.into_inner().map(|sequence| self.sequence(sequence)).collect::<Result<_, _>>()?;
        Ok(only_or(choices, Path::Choice))
    }

    fn sequence(&mut self, pair: Pair<'i>) -> Result<Path, Fault> {
        let mut paths = Vec::new();
        // Present while the last path is a name that the next step may continue.
        let mut dots_in_name = None;

        for step in pair.into_inner() {
            self.builder.count_step(&step)?;
            let written = step.as_str();
            // A tail, such as the `2` of `v1.2`, cannot be a name by itself.
            let is_tail = step.as_rule() == Rule::name_tail;
            let is_name = is_tail || step.clone().into_inner().all(|part| part.as_rule() == Rule::step_name);

            match dots_in_name {
                Some(MOST_DOTS) => {
                    return Err(fault(&step, format!("this name has more dots than the limit of {MOST_DOTS}")));
                }
                Some(dots) if is_name && !written.contains(':') => {
                    continue_last_name(&mut paths, written);
                    dots_in_name = Some(dots + 1);
                }
                _ if is_tail => return Err(fault(&step, "expected a name after the dot")),
                _ => {
                    paths.push(self.step(step)?);
                    dots_in_name = is_name.then_some(0);
                }
            }
        }
        Ok(only_or(paths, Path::Sequence))
    }

    fn step(&mut self, step: Pair<'i>) -> Result<Path, Fault> {
        let mut parts = step.into_inner();
        let path = self.atom(next(&mut parts)?)?;
        let Some(repetition) = parts.next() else { return Ok(path) };

        let sign = repetition.as_str();
        Ok(Path::Repeat { path: Box::new(path), optional: matches!(sign, "?" | "*"), many: matches!(sign, "+" | "*") })
    }

    fn atom(&mut self, atom: Pair<'i>) -> Result<Path, Fault> {
        match atom.as_rule() {
            Rule::step_name => Ok(Path::Name(self.builder.name(atom.as_str(), &atom)?)),
            Rule::string => Ok(Path::Name(self.builder.name(&unquote(&atom), &atom)?)),
            Rule::any_element => Ok(Path::Any),
            Rule::any_chain => Ok(Path::Repeat { path: Box::new(Path::Any), optional: true, many: true }),
            // A path in parentheses.
            _ => {
                self.builder.enter(&atom)?;
                let path = self.path(atom)?;
                self.builder.leave();
                Ok(path)
            }
        }
    }
}

/// The last path must be a name.
fn continue_last_name(paths: &mut Vec<Path>, part: &str) {
    if let Some(Path::Name(mut name) | Path::Dotted(mut name)) = paths.pop() {
        name.local.extend([".", part]);
        paths.push(Path::Dotted(name));
    }
}
