//! Reads from the source who uses what. Tests are left out.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use syn::visit::{self, Visit};
use syn::{ItemMod, ItemUse, UseTree, Visibility};

pub struct Import {
    /// A module of ours, such as `news::recorder`. The crate's root is empty.
    pub user: String,
    /// The module of ours that defines the item, or the whole path of another crate's item.
    pub used: String,
    pub is_ours: bool,
}

pub fn is_within(path: &str, module: &str) -> bool {
    path.strip_prefix(module).is_some_and(|rest| rest.is_empty() || rest.starts_with("::"))
}

pub fn files_under(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files_under(path) } else { vec![path] }).collect()
}

type Segments = Vec<String>;

/// The paths in one file, as they are written.
#[derive(Default)]
struct Written {
    paths: Vec<Segments>,
    /// What each name that a `use` brings in stands for.
    names: BTreeMap<String, Segments>,
}

impl Written {
    fn add_use(&mut self, prefix: &[String], tree: &UseTree) {
        let with = |last: &syn::Ident| {
            let last = (last != "self").then(|| last.to_string());
            prefix.iter().cloned().chain(last).collect::<Segments>()
        };
        let (name, path) = match tree {
            UseTree::Path(step) => return self.add_use(&with(&step.ident), &step.tree),
            UseTree::Group(group) => return group.items.iter().for_each(|tree| self.add_use(prefix, tree)),
            UseTree::Glob(_) => return self.paths.push(prefix.to_vec()),
            UseTree::Name(name) => (with(&name.ident).pop().unwrap(), with(&name.ident)),
            UseTree::Rename(rename) => (rename.rename.to_string(), with(&rename.ident)),
        };
        self.paths.push(path.clone());
        self.names.insert(name, path);
    }
}

impl Visit<'_> for Written {
    fn visit_item_use(&mut self, item: &ItemUse) {
        self.add_use(&[], &item.tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        if path.segments.len() > 1 {
            self.paths.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        }
        visit::visit_path(self, path);
    }

    fn visit_item_mod(&mut self, item: &ItemMod) {
        if item.ident != "tests" {
            visit::visit_item_mod(self, item);
        }
    }

    // `pub(in path)` uses nothing.
    fn visit_visibility(&mut self, _: &Visibility) {}
}

struct Modules(BTreeMap<Segments, Written>);

enum Target {
    Ours(Segments),
    Outside(Segments),
}

impl Modules {
    fn read() -> Self {
        let mut modules = BTreeMap::new();
        for file in files_under("src").into_iter().filter(|file| file.extension().is_some_and(|end| end == "rs")) {
            let mut module: Segments =
                file.with_extension("").iter().skip(1).map(|part| part.to_str().unwrap().to_owned()).collect();
            module.retain(|part| part != "mod" && part != "lib");
            if module == ["main"] || module.iter().any(|part| part == "tests") {
                continue;
            }
            let mut written = Written::default();
            written.visit_file(&syn::parse_file(&std::fs::read_to_string(&file).unwrap()).unwrap());
            modules.insert(module, written);
        }
        Self(modules)
    }

    /// Where a path leads from inside a module, through any re-exports.
    fn resolve(&self, from: &[String], path: &[String]) -> Target {
        let mut module = from.to_vec();
        for (index, segment) in path.iter().enumerate() {
            let child = [module.as_slice(), std::slice::from_ref(segment)].concat();
            // `use anyhow::anyhow` brings in a name that is its own start.
            let brought_in = self.0[&module].names.get(segment).filter(|full| full[0] != *segment);
            match (segment.as_str(), brought_in) {
                ("crate", _) => module.clear(),
                ("super", _) => module.truncate(module.len() - 1),
                _ if self.0.contains_key(&child) => module = child,
                (_, Some(full)) => return self.resolve(&module, &[full, &path[index + 1..]].concat()),
                _ if index == 0 => return Target::Outside(path.to_vec()),
                _ => break,
            }
        }
        Target::Ours(module)
    }
}

pub fn imports() -> &'static [Import] {
    static IMPORTS: OnceLock<Vec<Import>> = OnceLock::new();
    IMPORTS.get_or_init(|| {
        let modules = Modules::read();
        let mut imports = Vec::new();
        for (module, written) in &modules.0 {
            for path in &written.paths {
                let (used, is_ours) = match modules.resolve(module, path) {
                    Target::Ours(used) => (used, true),
                    Target::Outside(used) => (used, false),
                };
                imports.push(Import { user: module.join("::"), used: used.join("::"), is_ours });
            }
        }
        imports
    })
}
