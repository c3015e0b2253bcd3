//! The attributes of the current start tag: legal names, declared prefixes, and none given twice.
//!
//! One list serves every tag. A few plain names are compared in pairs; any others are resolved and sorted.

use smallvec::SmallVec;

use super::namespaces;
use crate::xml::error::Fault;
use crate::xml::names::{checked_split, leading_name_token, split};
use crate::xml::scopes::{NamespaceId, ScopeId, Scopes};
use crate::xml::tag::{Attribute, Attributes, Malformed};
use crate::xml::text::{offset_in, shown};

const MOST_ATTRIBUTES: usize = 4096;
/// Comparing in pairs is quadratic, but for so few it beats sorting.
const MOST_COMPARED_IN_PAIRS: usize = 16;
/// So many names are sorted without an allocation.
const NAMES_ON_STACK: usize = 8;

pub struct AttributeList<'d> {
    /// The document's body, for the offsets of faults.
    text: &'d str,
    attributes: Vec<Attribute<'d>>,
}

/// Sorted by its fields in this order, so that a repeated name comes right after its first use.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct ExpandedName<'d> {
    namespace: NamespaceId,
    local: &'d str,
    offset: usize,
}

impl<'d> AttributeList<'d> {
    pub fn new(text: &'d str) -> Self {
        Self { text, attributes: Vec::new() }
    }

    /// Without the namespace declarations.
    #[inline]
    pub fn as_slice(&self) -> &[Attribute<'d>] {
        &self.attributes
    }

    /// Reads what follows a tag's name in place of the last tag's attributes, and gives the scope inside the tag.
    #[inline]
    pub fn read(&mut self, written: &'d str, outer: ScopeId, scopes: &mut Scopes<'d>) -> Result<ScopeId, Fault> {
        self.attributes.clear();
        // Most tags have none, and are spared the call.
        if written.is_empty() { Ok(outer) } else { self.fill(written, outer, scopes) }
    }

    fn fill(&mut self, written: &'d str, mut scope: ScopeId, scopes: &mut Scopes<'d>) -> Result<ScopeId, Fault> {
        let mut has_namespaces = false;
        for attribute in Attributes(written) {
            let attribute = attribute.map_err(|malformed| self.malformed(&malformed))?;
            let Some((prefix, _)) = checked_split(attribute.name) else {
                let message = format!("`{}` is not a legal attribute name", shown(attribute.name));
                return Err(self.fault(attribute.name, message));
            };
            if self.attributes.len() == MOST_ATTRIBUTES {
                let message = format!("an element has more attributes than the limit of {MOST_ATTRIBUTES}");
                return Err(self.fault(attribute.name, message));
            }

            has_namespaces |= !prefix.is_empty();
            if let Some(declared) = attribute.declared_prefix() {
                has_namespaces = true;
                scope = namespaces::declare(scopes, scope, declared, attribute)
                    .map_err(|cause| self.fault(attribute.name, cause))?;
            }
            self.attributes.push(attribute);
        }

        if has_namespaces || !self.are_few_and_distinct() {
            self.check_expanded_names(scope, scopes)?;
            self.attributes.retain(|attribute| attribute.declared_prefix().is_none());
        }
        Ok(scope)
    }

    fn are_few_and_distinct(&self) -> bool {
        let is_new = |(index, attribute): (usize, &Attribute)| {
            self.attributes[..index].iter().all(|earlier| earlier.name != attribute.name)
        };
        self.attributes.len() <= MOST_COMPARED_IN_PAIRS && self.attributes.iter().enumerate().all(is_new)
    }

    fn check_expanded_names(&self, scope: ScopeId, scopes: &Scopes) -> Result<(), Fault> {
        let mut names = SmallVec::<[_; NAMES_ON_STACK]>::new();
        for attribute in &self.attributes {
            let offset = offset_in(self.text, attribute.name);
            let (namespace, local) = match split(attribute.name) {
                ("" | "xmlns", _) => (NamespaceId::NONE, attribute.name),
                (prefix, local) => (namespaces::resolve(scopes, scope, prefix, offset)?, local),
            };
            names.push(ExpandedName { namespace, local, offset });
        }

        names.sort_unstable();
        for [first, second] in names.array_windows() {
            if first.namespace == second.namespace && first.local == second.local {
                let message = format!("the attribute `{}` is given twice", shown(second.local));
                return Err(Fault::new(second.offset, message));
            }
        }
        Ok(())
    }

    fn malformed(&self, malformed: &Malformed) -> Fault {
        let name = match leading_name_token(malformed.rest) {
            "" => malformed.rest,
            name => name,
        };
        self.fault(malformed.rest, format!("the attribute `{}` {}", shown(name), malformed.cause))
    }

    fn fault(&self, part: &str, message: String) -> Fault {
        Fault::new(offset_in(self.text, part), message)
    }
}
