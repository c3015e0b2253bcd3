//! Why a query has no result on a document, with suggestions from that document.

mod xmlql;
mod xpath;

use foldhash::HashMap;

use super::arrival::{Arrival, OtherSource};
use super::evaluate::{Budget, Documents, Evaluation, Regexes};
use super::plan::Plan;
use crate::profile::Query;
use crate::profile::scalar::{nearest, number};
use crate::profile::shape::{Form, Name, Qualifier};
use crate::xml::DocumentError;
use crate::xml::text::shorten;
use crate::xml::tree::{DOCUMENT, NodeId, Tree};

/// How many of a document's values are quoted.
const SHOWN: usize = 5;

/// The first reason why the query has no result. It is worth asking only when that is so.
pub(crate) fn explain(query: &Query, arrival: &Arrival) -> Result<String, DocumentError> {
    let plan = Plan::new(query.shape.clone());
    let mut documents = Documents {
        contents: vec![Tree::whole(arrival.document)?],
        others: HashMap::default(),
        source: arrival.source,
    };
    for OtherSource { name, document } in plan.sources.iter().filter_map(|source| arrival.other(source)) {
        documents.others.insert(name, documents.contents.len() as u16);
        documents.contents.push(Tree::whole(document)?);
    }
    let regexes = Regexes::default();
    let evaluation = Evaluation::new(&documents, &plan, &query.constants, &Budget::default(), &regexes);
    let reason = match &query.shape.form {
        Form::XmlQl(select) => xmlql::explain(&evaluation, &query.wording, select),
        Form::XPath(path) => xpath::explain(&evaluation, &query.wording, path),
    };
    Ok(reason.unwrap_or_else(|overrun| format!("the search for the reason was {overrun}")))
}

/// The name of these elements, or `*` if they have several.
fn common_name<'c>(content: &'c Tree, nodes: &[NodeId]) -> &'c str {
    let mut names = nodes.iter().filter(|&&node| node != DOCUMENT).map(|&node| content.name(node).in_a_query());
    names.next().map_or("document", |first| if names.all(|name| name == first) { first } else { "*" })
}

/// The steps down to an element, from just below `top`.
fn path_to(content: &Tree, node: NodeId, top: NodeId) -> String {
    let upward = std::iter::successors(Some(node), |&node| Some(content.node(node).parent));
    let mut names: Vec<_> = upward
        .take_while(|&node| node != top && node != DOCUMENT)
        .map(|node| content.name(node).in_a_query())
        .collect();
    names.reverse();
    names.join("/")
}

/// Why no element of this name was found below `parents` (sorted), or with none, anywhere.
fn missing_element(content: &Tree, name: &Name, parents: &[NodeId], relation: &str) -> String {
    let parents = if parents == [DOCUMENT] { &[] } else { parents };
    let problem = match parents.first() {
        None => format!("the document has no element `{name}`"),
        Some(_) => format!("`{name}` is not {relation} `{}`", common_name(content, parents)),
    };
    let all_elements = || 1..content.nodes.len() as NodeId;
    let near: Vec<_> = if parents.is_empty() {
        all_elements().collect()
    } else {
        parents.iter().flat_map(|&parent| content.children(parent)).collect()
    };
    if let Some(&other) = near.iter().find(|&&node| content.name(node).local == name.local) {
        let written = content.name(other).written;
        return match (&name.qualifier, written.contains(':')) {
            (Qualifier::Namespace(_), _) => {
                format!("{problem}; its `{written}` is in another namespace, so try `*:{}`", name.local)
            }
            _ => format!("{problem}; did you mean `{}`?", content.name(other).in_a_query()),
        };
    }
    let below_parent = parents.iter().find_map(|&parent| {
        Some((*content.descendants_called(parent, &name.local).first()?, content.node(parent).parent))
    });
    if let Some((node, top)) =
        below_parent.or_else(|| Some((*content.descendants_called(DOCUMENT, &name.local).first()?, DOCUMENT)))
    {
        return format!("{problem}; it is found at {}", path_to(content, node, top));
    }
    let names = distinct(near.iter().map(|&node| content.name(node).in_a_query()));
    let local = |name: &str| name.rsplit(':').next().unwrap_or_default().to_owned();
    let locals: Vec<_> = names.iter().map(|name| local(name)).collect();
    match nearest(&name.local, locals.iter().map(String::as_str))
        .and_then(|meant| names.iter().find(|name| local(name) == meant))
    {
        Some(meant) => format!("{problem}; did you mean `{meant}`?"),
        None if names.is_empty() => format!("{problem}, which has no child elements"),
        None => format!("{problem}; there are {}", some_of(names.iter().map(|name| format!("`{name}`")), 12)),
    }
}

fn missing_attribute(content: &Tree, name: &Name, owners: &[NodeId]) -> String {
    let problem = format!("no `{}` has an attribute `{name}`", common_name(content, owners));
    let names = distinct(owners.iter().flat_map(|&node| content.attributes(node)).map(|attribute| attribute.name));
    let same_local = names.iter().copied().find(|written| written.rsplit(':').next() == Some(&name.local));
    match same_local.or_else(|| nearest(&name.local, names.iter().copied())) {
        Some(meant) => format!("{problem}; did you mean `{meant}`?"),
        None if owners
            .iter()
            .any(|&node| content.children(node).any(|child| content.name(child).local == name.local)) =>
        {
            format!("{problem}; it has a child element of that name")
        }
        None if names.is_empty() => problem,
        None => format!("{problem}; there are {}", some_of(names.iter().map(|name| format!("`{name}`")), 12)),
    }
}

fn distinct<T: std::hash::Hash + Eq + Clone>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut known = foldhash::HashSet::default();
    items.filter(|item| known.insert(item.clone())).take(2000).collect()
}

fn some_of(items: impl ExactSizeIterator<Item = String>, most: usize) -> String {
    let more = if items.len() > most { ", …" } else { "" };
    items.take(most).collect::<Vec<_>>().join(", ") + more
}

/// `seen: "a", "b"`, with those most like the sought text first.
fn seen(values: &[String], sought: Option<&str>) -> String {
    let mut values = distinct(values.iter().map(String::as_str));
    if values.is_empty() {
        return "it has no value".into();
    }
    if let Some(sought) = sought.map(|sought| shorten(sought, 80).to_lowercase()) {
        values.sort_by_cached_key(|value| {
            let value = value.to_lowercase();
            (!value.contains(&sought), strsim::levenshtein(&shorten(&value, 80), &sought))
        });
    }
    let looks_like =
        |value: &str, sought: &str| !value.contains(sought) && plain_spaces(value).contains(&plain_spaces(sought));
    let hint = match sought {
        Some(sought) if values.iter().any(|value| looks_like(value, sought)) => {
            " (one has a no-break space where the other has a plain one)"
        }
        _ => "",
    };
    format!("seen: {}{hint}", some_of(values.iter().map(|value| format!("\"{}\"", shorten(value, 80))), SHOWN))
}

fn plain_spaces(text: &str) -> String {
    text.replace(['\u{A0}', '\u{202F}'], " ")
}

/// Names a value that was to be read as a number, and is none.
fn unreadable_number(values: &[String], variable: Option<&str>) -> Option<String> {
    let unreadable = || values.iter().filter(|value| number(value).is_none());
    let has_comma = |value: &&String| {
        value.contains(',') && crate::profile::shape::Conversion::CommaNumber.to_number(value).is_some()
    };
    Some(match (unreadable().find(has_comma), variable) {
        (Some(value), Some(variable)) if value.rsplit(',').next().is_some_and(|last| last.len() == 3) => format!(
            "\"{value}\" is not a number as it stands; if that comma is a decimal one, number({variable}, \",\") reads it"
        ),
        (Some(value), Some(variable)) => {
            format!("\"{value}\" is not a number as it stands; number({variable}, \",\") reads a decimal comma")
        }
        (Some(value), None) => {
            format!("\"{value}\" is not a number as it stands; in XML-QL, number($x, \",\") reads a decimal comma")
        }
        (None, _) => format!("\"{}\" is not a number", shorten(unreadable().next()?, 80)),
    })
}
