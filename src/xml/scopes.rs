//! Namespace bindings. They outlive their elements, so that a kept element can be resolved and copied later.
//!
//! A scope is the innermost binding in force, and each binding links to the scope around it. In
//! `<a xmlns:p="u"><b xmlns:q="v"/><c/></a>`, the scope of `b` is `q → p → xml`, and `a` and `c` share `p → xml`.
//! Resolving a prefix walks that chain; the default namespace takes one step.

use std::borrow::Cow;

use foldhash::HashMap;

use super::names::XML_NAMESPACE;

/// The bindings in force at some element. The default is the outermost scope.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ScopeId(u32);

impl ScopeId {
    /// Outside the root element, where only `xml` is bound.
    pub const OUTERMOST: Self = Self(0);
}

/// A namespace within one document. Equal URIs have one id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NamespaceId(u32);

impl NamespaceId {
    pub const NONE: Self = Self(0);
    const XML: Self = Self(1);
}

struct Binding<'d> {
    prefix: &'d str,
    namespace: NamespaceId,
    /// The default namespace here, so that unprefixed names need no search.
    default: NamespaceId,
    outer: ScopeId,
    /// The declared bindings in its chain, itself among them.
    count: usize,
}

pub struct Scopes<'d> {
    /// By [`ScopeId`].
    bindings: Vec<Binding<'d>>,
    /// By [`NamespaceId`].
    uris: Vec<Cow<'d, str>>,
    ids: HashMap<Cow<'d, str>, NamespaceId>,
}

impl Default for Scopes<'_> {
    fn default() -> Self {
        let xml = Binding {
            prefix: "xml",
            namespace: NamespaceId::XML,
            default: NamespaceId::NONE,
            outer: ScopeId::OUTERMOST,
            count: 0,
        };
        Self { bindings: vec![xml], uris: vec!["".into(), XML_NAMESPACE.into()], ids: HashMap::default() }
    }
}

impl<'d> Scopes<'d> {
    /// The scope `outer` with one more binding. A binding that is already in force adds nothing.
    pub fn bind(&mut self, outer: ScopeId, prefix: &'d str, uri: Cow<'d, str>) -> ScopeId {
        let namespace = self.intern(uri);
        if self.resolve(outer, prefix) == Some(namespace) {
            return outer;
        }

        let default = if prefix.is_empty() { namespace } else { self.binding(outer).default };
        let count = self.binding_count(outer) + 1;
        self.bindings.push(Binding { prefix, namespace, default, outer, count });
        ScopeId(self.bindings.len() as u32 - 1)
    }

    fn intern(&mut self, uri: Cow<'d, str>) -> NamespaceId {
        match &*uri {
            "" => NamespaceId::NONE,
            XML_NAMESPACE => NamespaceId::XML,
            _ => *self.ids.entry(uri).or_insert_with_key(|uri| {
                self.uris.push(uri.clone());
                NamespaceId(self.uris.len() as u32 - 1)
            }),
        }
    }

    #[inline]
    fn binding(&self, scope: ScopeId) -> &Binding<'d> {
        &self.bindings[scope.0 as usize]
    }

    /// How many bindings a search from here may have to pass.
    pub fn binding_count(&self, scope: ScopeId) -> usize {
        self.binding(scope).count
    }

    /// The empty prefix gives the default namespace.
    #[inline]
    pub fn resolve(&self, mut scope: ScopeId, prefix: &str) -> Option<NamespaceId> {
        if prefix.is_empty() {
            return Some(self.binding(scope).default);
        }

        loop {
            let binding = self.binding(scope);
            if binding.prefix == prefix {
                return Some(binding.namespace);
            }
            if scope == ScopeId::OUTERMOST {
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
