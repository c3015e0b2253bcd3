//! Counts over every distinct path in some documents. Its size is bounded, whatever they hold.

use std::ops::Index;

use foldhash::HashMap;

use super::records::JSON_ROOT;
use super::values::Values;
use crate::xml::tag::Tag;
use crate::xml::text::{attribute_value, trim};
use crate::xml::tree::{DOCUMENT, NodeId, Tree};

const MOST_PATHS: usize = 3000;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct PathId(usize);

impl PathId {
    pub const DOCUMENT: Self = Self(0);
    /// The first document's root element.
    pub const ROOT: Self = Self(1);
}

/// The elements or attributes that one sequence of names leads to.
#[derive(Default)]
pub struct Path {
    pub name: String,
    pub is_attribute: bool,
    pub parent: PathId,
    pub children: Vec<PathId>,
    pub count: usize,
    /// How many of the parent's elements have at least one.
    pub holders: usize,
    /// Whether one of the parent's elements has several.
    pub repeats: bool,
    pub values: Values,
    last_holder: Option<Holder>,
}

/// One element of one of the documents.
#[derive(Clone, Copy, PartialEq)]
struct Holder {
    document: usize,
    node: NodeId,
}

#[derive(PartialEq, Eq, Hash)]
struct Step {
    parent: PathId,
    is_attribute: bool,
    name: String,
}

pub struct Survey {
    paths: Vec<Path>,
    ids: HashMap<Step, PathId>,
    /// Those that the first document's root declares.
    namespaces: Vec<String>,
}

impl Index<PathId> for Survey {
    type Output = Path;

    fn index(&self, id: PathId) -> &Path {
        &self.paths[id.0]
    }
}

impl Survey {
    pub fn of(trees: &[Tree]) -> Self {
        let documents = Path { count: trees.len(), ..Path::default() };
        let namespaces = trees.first().map(root_namespaces).unwrap_or_default();
        let mut survey = Self { paths: vec![documents], ids: HashMap::default(), namespaces };
        for (document, tree) in trees.iter().enumerate() {
            // By node: the path that its children are counted under, if they are counted.
            let mut parents = vec![Some(PathId::DOCUMENT)];
            for node in 1..tree.nodes.len() as NodeId {
                let parent = parents[tree.node(node).parent as usize];
                parents.push(parent.and_then(|parent| survey.add_element(tree, Holder { document, node }, parent)));
            }
        }
        survey
    }

    /// Gives the element's path, if what lies inside it is to be counted too.
    fn add_element(&mut self, tree: &Tree, element: Holder, parent: PathId) -> Option<PathId> {
        let Holder { document, node } = element;
        let step = Step { parent, is_attribute: false, name: tree.name(node).in_a_query().to_owned() };
        let id = self.count(step, Holder { document, node: tree.node(node).parent })?;

        for attribute in tree.attributes(node).filter(|attribute| !is_schema_hint(attribute.name)) {
            let step = Step { parent: id, is_attribute: true, name: attribute.name.to_owned() };
            if let Some(attribute_id) = self.count(step, element) {
                self.paths[attribute_id.0].values.add(&attribute_value(attribute.raw), document);
            }
        }

        if is_text(tree, node) {
            self.paths[id.0].values.add(&tree.value(node), document);
            return None;
        }
        Some(id)
    }

    fn count(&mut self, step: Step, holder: Holder) -> Option<PathId> {
        let id = match self.ids.get(&step) {
            Some(&id) => id,
            None => self.add_path(step)?,
        };
        let path = &mut self.paths[id.0];
        path.count += 1;
        if path.last_holder.replace(holder) == Some(holder) {
            path.repeats = true;
        } else {
            path.holders += 1;
        }
        Some(id)
    }

    fn add_path(&mut self, step: Step) -> Option<PathId> {
        let is_signature = step.name == "Signature" || step.name.ends_with(":Signature");
        if is_signature || self.paths.len() == MOST_PATHS {
            return None;
        }
        let id = PathId(self.paths.len());
        let Step { parent, is_attribute, ref name } = step;
        self.paths.push(Path { name: name.clone(), is_attribute, parent, ..Path::default() });
        self.paths[parent.0].children.push(id);
        self.ids.insert(step, id);
        Some(id)
    }

    /// Every path but the document's, in the order first seen.
    pub fn ids(&self) -> impl Iterator<Item = PathId> {
        (1..self.paths.len()).map(PathId)
    }

    pub fn root_name(&self) -> Option<&str> {
        self.paths.get(PathId::ROOT.0).map(|root| &*root.name)
    }

    pub fn is_json(&self) -> bool {
        self.root_name() == Some(JSON_ROOT)
    }

    /// The elements with this local name.
    pub fn named(&self, name: &str) -> impl Iterator<Item = PathId> {
        self.ids().filter(move |&id| self.is_named(id, name))
    }

    /// By its local name.
    pub fn has_child(&self, parent: PathId, name: &str) -> bool {
        self[parent].children.iter().any(|&child| self.is_named(child, name))
    }

    fn is_named(&self, id: PathId, name: &str) -> bool {
        !self[id].is_attribute && last_step(&self[id].name) == name
    }

    /// Whether the root declares a namespace that starts so.
    pub fn declares(&self, start: &str) -> bool {
        self.namespaces.iter().any(|namespace| namespace.starts_with(start))
    }

    /// The names from the root down.
    pub fn names_to(&self, mut id: PathId) -> Vec<String> {
        let mut names = Vec::new();
        while id != PathId::DOCUMENT {
            names.push(self[id].name.clone());
            id = self[id].parent;
        }
        names.reverse();
        names
    }

    /// The path of a record's field, such as `link/@href`.
    pub fn find(&self, record: PathId, field: &str) -> Option<&Path> {
        let mut id = record;
        for step in field.split('/') {
            let name = step.trim_start_matches('@').to_owned();
            id = *self.ids.get(&Step { parent: id, is_attribute: step.starts_with('@'), name })?;
        }
        Some(&self[id])
    }
}

/// The last step of a path, without its prefix.
pub fn last_step(path: &str) -> &str {
    path.rsplit(['/', '@', ':']).next().unwrap_or_default()
}

fn root_namespaces(tree: &Tree) -> Vec<String> {
    let Some(root) = tree.children(DOCUMENT).next().map(|root| tree.node(root)) else { return Vec::new() };
    let attributes = Tag(tree.slice(root.start..root.content_start)).attributes();
    let declarations = attributes.filter(|attribute| attribute.declared_prefix().is_some());
    declarations.map(|declaration| attribute_value(declaration.raw).into_owned()).collect()
}

fn is_schema_hint(attribute: &str) -> bool {
    attribute.starts_with("xsi:") && attribute != "xsi:type"
}

/// A leaf, or mixed content, whose inner elements are no fields.
fn is_text(tree: &Tree, node: NodeId) -> bool {
    let is_leaf = tree.children(node).next().is_none();
    let is_xhtml = tree.attributes(node).any(|attribute| attribute.name == "type" && attribute.raw == "xhtml");
    let mut has_own_text = false;
    tree.each_text(node, |range| has_own_text |= !trim(tree.slice(range)).is_empty());
    is_leaf || is_xhtml || has_own_text
}
