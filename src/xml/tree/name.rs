//! Whether a name in a document fits a name in a query. Local names are compared in NFC.

use std::borrow::Cow;

use crate::xml::name_test::{Name, Qualifier};
use crate::xml::names::split;
use crate::xml::scopes::{NamespaceId, ScopeId, Scopes};
use crate::xml::tag::Attribute;
use crate::xml::text::compose;

/// One of the distinct element names in a document.
pub struct ElementName<'d> {
    pub written: &'d str,
    pub local: Cow<'d, str>,
    namespace: NamespaceId,
    /// It has no prefix, or is in the root element's namespace.
    pub is_plain: bool,
}

impl<'d> ElementName<'d> {
    /// The root's own name is made without a `root`.
    pub(super) fn new(written: &'d str, namespace: NamespaceId, root: Option<&Self>) -> Self {
        let (prefix, local) = split(written);
        let is_plain = prefix.is_empty() || root.is_none_or(|root| root.namespace == namespace);
        Self { written, local: compose(local.into()), namespace, is_plain }
    }

    /// The shortest way for a query to name it.
    pub fn in_a_query(&self) -> &str {
        if self.is_plain { &self.local } else { self.written }
    }

    #[inline]
    pub fn fits(&self, qualifier: &Qualifier, scopes: &Scopes) -> bool {
        match qualifier {
            Qualifier::Plain => self.is_plain,
            Qualifier::Any => true,
            Qualifier::Prefix(wanted) => {
                let (prefix, _) = split(self.written);
                prefix == &**wanted
            }
            Qualifier::Namespace(uri) => scopes.uri(self.namespace) == &**uri,
        }
    }
}

/// Without a `name`, every attribute fits.
#[inline]
pub fn attribute_fits(attribute: &Attribute, name: Option<&Name>, scopes: &Scopes, scope: ScopeId) -> bool {
    let Some(name) = name else { return true };
    match only_spelling(name) {
        Some(spelling) => attribute.name == spelling,
        None => qualified_attribute_fits(attribute, name, scopes, scope),
    }
}

/// How an attribute of this name is written, if there is just one way. Nearly every name is of that kind.
#[inline]
pub fn only_spelling(name: &Name) -> Option<&str> {
    (matches!(name.qualifier, Qualifier::Plain) && name.local.is_ascii()).then_some(&name.local)
}

fn qualified_attribute_fits(attribute: &Attribute, name: &Name, scopes: &Scopes, scope: ScopeId) -> bool {
    let (prefix, local) = split(attribute.name);
    if compose(local.into()) != name.local {
        return false;
    }

    match &name.qualifier {
        Qualifier::Plain => prefix.is_empty(),
        Qualifier::Any => true,
        Qualifier::Prefix(wanted) => prefix == &**wanted,
        Qualifier::Namespace(uri) => !prefix.is_empty() && scopes.uri_of(scope, prefix) == Some(uri),
    }
}
