//! The rules of "Namespaces in XML" on declaring and using a prefix, and the limits that keep a look-up short.

use crate::xml::error::Fault;
use crate::xml::names::{XML_NAMESPACE, XMLNS_NAMESPACE};
use crate::xml::scopes::{NamespaceId, ScopeId, Scopes};
use crate::xml::tag::Attribute;
use crate::xml::text::{shown, unescape};

const MOST_BINDINGS: usize = 512;
const LONGEST_NAMESPACE: usize = 2048;

/// Binds the `prefix` that `attribute` declares. The error is the cause.
pub fn declare<'d>(
    scopes: &mut Scopes<'d>,
    outer: ScopeId,
    prefix: &'d str,
    attribute: Attribute<'d>,
) -> Result<ScopeId, String> {
    let uri = unescape(attribute.raw);
    if is_reserved(prefix, &uri) {
        return Err(format!("`{}` rebinds a reserved prefix or namespace", shown(attribute.name)));
    }
    if uri.is_empty() && !prefix.is_empty() {
        return Err(format!("the prefix `{}` is bound to an empty namespace", shown(prefix)));
    }
    if uri.len() > LONGEST_NAMESPACE {
        return Err(format!("a namespace is longer than the limit of {LONGEST_NAMESPACE} bytes"));
    }
    if scopes.binding_count(outer) >= MOST_BINDINGS {
        return Err(format!("more namespaces are in scope than the limit of {MOST_BINDINGS}"));
    }
    Ok(scopes.bind(outer, prefix, uri))
}

/// `xml` and its namespace go only with each other; `xmlns` and its namespace cannot be declared at all.
fn is_reserved(prefix: &str, uri: &str) -> bool {
    prefix == "xmlns" || uri == XMLNS_NAMESPACE || (prefix == "xml") != (uri == XML_NAMESPACE)
}

/// The namespace of a prefix that is used at `offset`.
#[inline]
pub fn resolve(scopes: &Scopes, scope: ScopeId, prefix: &str, offset: usize) -> Result<NamespaceId, Fault> {
    scopes.resolve(scope, prefix).ok_or_else(|| undeclared(prefix, offset))
}

#[cold]
fn undeclared(prefix: &str, offset: usize) -> Fault {
    let prefix = shown(prefix);
    Fault::new(offset, format!("the prefix `{prefix}` is not declared; add xmlns:{prefix}=\"…\""))
}
