//! CONSTRUCT's templates.

use super::condition::Call;
use super::{Pair, Reader, Rule, check_end_tag, unquote};
use crate::profile::builder::Namespace;
use crate::profile::shape::{Filler, Template, TemplateElement, Value};
use crate::profile::syntax::{fault, first_child, next};
use crate::xml::Fault;
use crate::xml::names::{SPACE, XML_NAMESPACE, checked_split, split};
use crate::xml::text::{compose, trim, unescape};

impl<'i> Reader<'i, '_> {
    pub(super) fn element(&mut self, pair: Pair<'i>) -> Result<Template, Fault> {
        self.builder.enter(&pair)?;
        let outer_declarations = self.declared.len();
        let mut parts = pair.into_inner().peekable();
        let head = next(&mut parts)?;
        let mut names = Vec::new();
        let name = match head.as_rule() {
            Rule::variable => Filler::Value(Value::Variable(self.lookup(&head)?)),
            _ => {
                names.push(head.clone());
                Filler::Literal(head.as_str().to_owned())
            }
        };
        let mut element = TemplateElement { name, attributes: Vec::new(), skolem: None, children: Vec::new() };
        while let Some(attribute) = parts.next_if(|part| part.as_rule() == Rule::attribute) {
            self.builder.count_step(&attribute)?;
            names.push(self.template_attribute(&mut element, attribute)?);
        }
        for name in &names {
            self.declare_prefix(&mut element, name)?;
        }
        self.check_names(&head, &names[usize::from(head.as_rule() != Rule::variable)..])?;
        let mut pieces: Vec<_> = parts.collect();
        if let Some(end) = pieces.pop_if(|last| last.as_rule() == Rule::end_tag) {
            check_end_tag(&end, head.as_str())?;
        }
        element.children = self.pieces(pieces)?;
        self.declared.truncate(outer_declarations);
        self.builder.leave();
        Ok(Template::Element(Box::new(element)))
    }

    /// Gives the attribute's name.
    fn template_attribute(&mut self, element: &mut TemplateElement, pair: Pair<'i>) -> Result<Pair<'i>, Fault> {
        let mut parts = pair.into_inner();
        let (name, value) = (next(&mut parts)?, next(&mut parts)?);
        let written = name.as_str();
        if element.attributes.iter().any(|(other, _)| other == written) {
            return Err(fault(&name, format!("the attribute `{written}` is given twice")));
        }
        if written == "xmlns" || written.starts_with("xmlns:") {
            let is_reserved = matches!(written, "xmlns:xml" | "xmlns:xmlns")
                || [XML_NAMESPACE, "http://www.w3.org/2000/xmlns/"].contains(&value.as_str().trim_matches(['"', '\'']));
            if value.as_rule() != Rule::string || is_reserved || (written != "xmlns" && unquote(&value).is_empty()) {
                return Err(fault(
                    &name,
                    "a namespace declaration takes a prefix of your own and a namespace in quotes",
                ));
            }
            self.declared.extend(
                written
                    .strip_prefix("xmlns:")
                    .map(|prefix| Namespace { prefix: prefix.into(), uri: unquote(&value).into() }),
            );
        }
        let filler = match value.as_rule() {
            Rule::string => Filler::Literal(compose(unquote(&value)).into_owned()),
            Rule::number => Filler::Literal(value.as_str().to_owned()),
            Rule::call if written.eq_ignore_ascii_case("ID") && !Call::read(value.clone())?.is_built_in() => {
                let call = Call::read(value)?;
                let arguments =
                    call.arguments.into_iter().map(|argument| self.value(argument)).collect::<Result<_, _>>()?;
                element.skolem = Some((call.name.to_owned(), arguments));
                return Ok(name);
            }
            _ => Filler::Value(self.value(value)?),
        };
        element.attributes.push((written.to_owned(), filler));
        Ok(name)
    }

    /// A fragment stands alone, so it declares each prefix that its template uses.
    fn declare_prefix(&mut self, element: &mut TemplateElement, name: &Pair<'i>) -> Result<(), Fault> {
        let Some((prefix, _)) = checked_split(name.as_str()) else {
            return Err(fault(name, format!("`{}` is not a name that XML allows", name.as_str())));
        };
        if matches!(prefix, "" | "xml" | "xmlns") || self.declared.iter().any(|declared| declared.prefix == prefix) {
            return Ok(());
        }
        let Some(uri) = self.builder.uri_of(prefix) else {
            return Err(fault(
                name,
                format!(
                    "the prefix `{prefix}` is not declared; add xmlns:{prefix}=\"…\" to <Profile>, or leave the prefix out"
                ),
            ));
        };
        element.attributes.push((format!("xmlns:{prefix}"), Filler::Literal(uri.to_owned())));
        self.declared.push(Namespace { prefix: prefix.to_owned(), uri: uri.to_owned() });
        Ok(())
    }

    /// What XML's namespaces forbid of an element's names.
    fn check_names(&self, head: &Pair<'i>, attributes: &[Pair<'i>]) -> Result<(), Fault> {
        if split(head.as_str()).0 == "xmlns" {
            return Err(fault(head, "the prefix `xmlns` is reserved for declarations"));
        }
        let mut seen = foldhash::HashSet::default();
        for name in attributes {
            let (prefix, local) = split(name.as_str());
            let declared = self.declared.iter().rfind(|declared| declared.prefix == prefix);
            if declared.is_some_and(|declared| !seen.insert((&declared.uri, local))) {
                return Err(fault(name, format!("the attribute `{local}` is given twice in one namespace")));
            }
        }
        Ok(())
    }

    fn pieces(&mut self, pieces: Vec<Pair<'i>>) -> Result<Vec<Template>, Fault> {
        let is_block: Vec<_> =
            pieces.iter().map(|piece| matches!(piece.as_rule(), Rule::element | Rule::query)).collect();
        let mut children = Vec::new();
        for (index, piece) in pieces.into_iter().enumerate() {
            children.push(match piece.as_rule() {
                Rule::element => self.element(piece)?,
                Rule::variable => Template::Variable(self.lookup(&piece)?),
                Rule::query => Template::Query(Box::new(self.select(piece, false)?)),
                Rule::computed => Template::Computed(self.value(first_child(piece)?)?),
                _ => {
                    let (before, after) =
                        (index.checked_sub(1).map(|index| is_block[index]), is_block.get(index + 1).copied());
                    let mut text = piece.as_str();
                    if trim(text).is_empty() && (before, after) != (Some(false), Some(false)) {
                        continue;
                    }
                    if before.is_none() {
                        text = text.trim_start_matches(SPACE);
                    }
                    if after.is_none() {
                        text = text.trim_end_matches(SPACE);
                    }
                    Template::Text(compose(unescape(&text.replace("\r\n", "\n").replace('\r', "\n"))).into_owned())
                }
            });
        }
        Ok(children)
    }
}
