//! Namespace bindings. They outlive their elements, so that a kept element can be resolved and copied later.

use std::borrow::Cow;

use foldhash::HashMap;

use super::names::XML_NAMESPACE;

/// The bindings in force at some element.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ScopeId(u32);

/// A namespace within one document. The default is "no namespace".
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NamespaceId(u32);

struct Binding<'d> {
    prefix: &'d str,
    namespace: NamespaceId,
    /// The default namespace here, so that unprefixed names need no search.
    default: NamespaceId,
    outer: ScopeId,
    count: usize,
}

pub struct Scopes<'d> {
    bindings: Vec<Binding<'d>>,
    uris: Vec<Cow<'d, str>>,
    ids: HashMap<Cow<'d, str>, NamespaceId>,
}

impl Default for Scopes<'_> {
    fn default() -> Self {
        let (namespace, default, outer) = (NamespaceId(1), NamespaceId(0), ScopeId(0));
        Self {
            bindings: vec![Binding { prefix: "xml", namespace, default, outer, count: 0 }],
            uris: vec!["".into(), XML_NAMESPACE.into()],
            ids: HashMap::default(),
        }
    }
}

impl<'d> Scopes<'d> {
    pub fn bind(&mut self, outer: ScopeId, prefix: &'d str, uri: Cow<'d, str>) -> ScopeId {
        let namespace = match &*uri {
            "" => NamespaceId(0),
            XML_NAMESPACE => NamespaceId(1),
            _ => *self.ids.entry(uri).or_insert_with_key(|uri| {
                self.uris.push(uri.clone());
                NamespaceId(self.uris.len() as u32 - 1)
            }),
        };
        if self.resolve(outer, prefix) == Some(namespace) {
            return outer;
        }
        let default = if prefix.is_empty() { namespace } else { self.bindings[outer.0 as usize].default };
        self.bindings.push(Binding { prefix, namespace, default, outer, count: self.count(outer) + 1 });
        ScopeId(self.bindings.len() as u32 - 1)
    }

    /// How many bindings a search from here may have to pass.
    pub fn count(&self, scope: ScopeId) -> usize {
        self.bindings[scope.0 as usize].count
    }

    /// The empty prefix gives the default namespace.
    pub fn resolve(&self, mut scope: ScopeId, prefix: &str) -> Option<NamespaceId> {
        loop {
            let binding = &self.bindings[scope.0 as usize];
            if prefix.is_empty() {
                return Some(binding.default);
            } else if binding.prefix == prefix {
                return Some(binding.namespace);
            } else if scope.0 == 0 {
                return None;
            }
            scope = binding.outer;
        }
    }

    pub fn uri(&self, namespace: NamespaceId) -> &str {
        &self.uris[namespace.0 as usize]
    }

    pub fn uri_of(&self, scope: ScopeId, prefix: &str) -> Option<&str> {
        self.resolve(scope, prefix).map(|namespace| self.uri(namespace))
    }
}
