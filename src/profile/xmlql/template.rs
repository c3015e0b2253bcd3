//! CONSTRUCT's templates. The names written in one are legal, and each of their prefixes is declared in the fragment.

use foldhash::HashSet;

use super::Reader;
use super::call::Call;
use super::grammar::{Pair, Rule, check_end_tag, unquote};
use crate::profile::builder::{Level, Namespace};
use crate::profile::shape::{Skolem, Template, TemplateAttribute, TemplateElement, TextOrValue, Value};
use crate::profile::syntax::{fault, first_child, next};
use crate::xml::Fault;
use crate::xml::names::{SPACE, XML_NAMESPACE, XMLNS_NAMESPACE, checked_split, declared_prefix, split};
use crate::xml::text::{compose, trim, unescape, with_lf_line_ends};

impl<'i> Reader<'i, '_> {
    pub(super) fn element(&mut self, pair: Pair<'i>) -> Result<Template, Fault> {
        self.builder.enter(&pair)?;
        self.builder.end_blanks(&pair);
        let outer_namespaces = self.template_namespaces.len();

        let mut parts = pair.into_inner().peekable();
        let head = next(&mut parts)?;
        let name = self.element_name(&head)?;
        let mut element = TemplateElement { name, attributes: Vec::new(), skolem: None, children: Vec::new() };

        let mut attribute_names = Vec::new();
        while let Some(attribute) = parts.next_if(|part| part.as_rule() == Rule::attribute) {
            self.builder.count_step(&attribute)?;
            let mut parts = attribute.into_inner();
            let name = next(&mut parts)?;
            self.template_attribute(&mut element, &name, next(&mut parts)?)?;
            attribute_names.push(name);
        }
        // Only now, since any attribute may declare a prefix that an earlier name uses.
        self.resolve_names(&mut element, &head, &attribute_names)?;

        let mut pieces: Vec<_> = parts.collect();
        if let Some(end_tag) = pieces.pop_if(|last| last.as_rule() == Rule::end_tag) {
            check_end_tag(&end_tag, head.as_str())?;
        }
        element.children = self.pieces(pieces)?;

        self.template_namespaces.truncate(outer_namespaces);
        self.builder.leave();
        Ok(Template::Element(Box::new(element)))
    }

    fn element_name(&self, head: &Pair<'i>) -> Result<TextOrValue, Fault> {
        if head.as_rule() == Rule::variable {
            return Ok(TextOrValue::Value(Value::Variable(self.variables.look_up(head)?)));
        }
        Ok(TextOrValue::Text(head.as_str().to_owned()))
    }

    fn template_attribute(
        &mut self,
        element: &mut TemplateElement,
        name: &Pair<'i>,
        value: Pair<'i>,
    ) -> Result<(), Fault> {
        let written = name.as_str();
        if element.attributes.iter().any(|other| other.name == written) {
            return Err(fault(name, format!("the attribute `{written}` is given twice")));
        }
        if let Some(prefix) = declared_prefix(written) {
            self.namespace_declaration(prefix, name, &value)?;
        }

        if let Some(call) = skolem_call(written, &value)? {
            let arguments = call.arguments.into_iter().map(|argument| self.value(argument));
            let arguments = arguments.collect::<Result<_, _>>()?;
            element.skolem = Some(Skolem { function: call.name.to_owned(), arguments });
            return Ok(());
        }

        let content = match value.as_rule() {
            Rule::string => TextOrValue::Text(compose(unquote(&value)).into_owned()),
            Rule::number => TextOrValue::Text(value.as_str().to_owned()),
            _ => TextOrValue::Value(self.value(value)?),
        };
        element.attributes.push(TemplateAttribute { name: written.to_owned(), value: content });
        Ok(())
    }

    /// `prefix` is empty for the default namespace.
    fn namespace_declaration(&mut self, prefix: &str, name: &Pair<'i>, value: &Pair<'i>) -> Result<(), Fault> {
        let refuse = || fault(name, "a namespace declaration takes a prefix of your own and a namespace in quotes");
        let written_uri = value.as_str().trim_matches(['"', '\'']);
        let is_reserved = matches!(prefix, "xml" | "xmlns") || matches!(written_uri, XML_NAMESPACE | XMLNS_NAMESPACE);
        if is_reserved || value.as_rule() != Rule::string {
            return Err(refuse());
        }
        if prefix.is_empty() {
            return Ok(());
        }

        let uri = unquote(value).into_owned();
        if uri.is_empty() {
            return Err(refuse());
        }
        self.template_namespaces.push(Namespace { prefix: prefix.to_owned(), uri });
        Ok(())
    }

    /// Declares the prefixes of an element's names, and refuses what XML's namespaces forbid of them.
    fn resolve_names(
        &mut self,
        element: &mut TemplateElement,
        head: &Pair<'i>,
        attribute_names: &[Pair<'i>],
    ) -> Result<(), Fault> {
        if head.as_rule() != Rule::variable {
            self.declare_prefix(element, head)?;
        }
        for name in attribute_names {
            self.declare_prefix(element, name)?;
        }

        if head.as_str().starts_with("xmlns:") {
            return Err(fault(head, "the prefix `xmlns` is reserved for declarations"));
        }
        self.check_distinct(attribute_names)
    }

    /// A fragment stands alone, so it declares each prefix that its template takes from `<Profile>`.
    fn declare_prefix(&mut self, element: &mut TemplateElement, name: &Pair<'i>) -> Result<(), Fault> {
        let Some((prefix, _)) = checked_split(name.as_str()) else {
            return Err(fault(name, format!("`{}` is not a name that XML allows", name.as_str())));
        };
        if matches!(prefix, "" | "xml" | "xmlns") || self.template_uri_of(prefix).is_some() {
            return Ok(());
        }

        let Some(uri) = self.builder.uri_of(prefix) else {
            let remedy = format!("add xmlns:{prefix}=\"…\" to <Profile>, or leave the prefix out");
            return Err(fault(name, format!("the prefix `{prefix}` is not declared; {remedy}")));
        };
        element
            .attributes
            .push(TemplateAttribute { name: format!("xmlns:{prefix}"), value: TextOrValue::Text(uri.to_owned()) });
        self.template_namespaces.push(Namespace { prefix: prefix.to_owned(), uri: uri.to_owned() });
        Ok(())
    }

    /// Two prefixes may stand for one namespace.
    fn check_distinct(&self, attribute_names: &[Pair<'i>]) -> Result<(), Fault> {
        let mut seen = HashSet::default();
        for name in attribute_names {
            let (prefix, local) = split(name.as_str());
            let Some(uri) = self.template_uri_of(prefix) else { continue };
            if !seen.insert((uri, local)) {
                return Err(fault(name, format!("the attribute `{local}` is given twice in one namespace")));
            }
        }
        Ok(())
    }

    fn template_uri_of(&self, prefix: &str) -> Option<&str> {
        let innermost = self.template_namespaces.iter().rfind(|namespace| namespace.prefix == prefix)?;
        Some(&innermost.uri)
    }

    /// An element's content.
    fn pieces(&mut self, pieces: Vec<Pair<'i>>) -> Result<Vec<Template>, Fault> {
        let mut children = Vec::new();
        let mut pieces = pieces.into_iter().peekable();
        let mut before = Neighbour::Tag;

        while let Some(piece) = pieces.next() {
            let rule = piece.as_rule();
            match rule {
                Rule::element => children.push(self.element(piece)?),
                Rule::variable => children.push(Template::Variable(self.variables.look_up(&piece)?)),
                Rule::query => children.push(Template::Query(Box::new(self.select(piece, Level::Nested)?))),
                Rule::computed => children.push(Template::Computed(self.written_value(first_child(piece)?)?)),
                _ => {
                    let after = pieces.peek().map_or(Neighbour::Tag, |next| Neighbour::of(next.as_rule()));
                    if let Some(text) = literal(piece.as_str(), before, after) {
                        children.push(Template::Text(text));
                    }
                }
            }
            before = Neighbour::of(rule);
        }
        Ok(children)
    }
}

/// `ID=F(…)` calls a Skolem function, unless `F` is a built-in one.
fn skolem_call<'i>(attribute_name: &str, value: &Pair<'i>) -> Result<Option<Call<'i>>, Fault> {
    if value.as_rule() != Rule::call || !attribute_name.eq_ignore_ascii_case("ID") {
        return Ok(None);
    }
    let call = Call::read(value.clone())?;
    Ok(call.function().is_none().then_some(call))
}

/// What stands beside a literal text, which decides whether its white space is meant.
#[derive(Clone, Copy, PartialEq)]
enum Neighbour {
    /// The start or end tag of the element that holds it.
    Tag,
    /// An element or a nested query.
    Markup,
    /// A variable, a computed value or more text.
    Text,
}

impl Neighbour {
    fn of(rule: Rule) -> Self {
        if matches!(rule, Rule::element | Rule::query) { Self::Markup } else { Self::Text }
    }
}

/// The text that a literal stands for, or `None` if it only lays the template out.
fn literal(mut written: &str, before: Neighbour, after: Neighbour) -> Option<String> {
    let is_within_text = before == Neighbour::Text && after == Neighbour::Text;
    if !is_within_text && trim(written).is_empty() {
        return None;
    }

    if before == Neighbour::Tag {
        written = written.trim_start_matches(SPACE);
    }
    if after == Neighbour::Tag {
        written = written.trim_end_matches(SPACE);
    }
    let raw = with_lf_line_ends(written);
    Some(compose(unescape(&raw)).into_owned())
}
