//! What a regular path says about the names at its two ends. The answers may admit too much, but never too little.

use crate::profile::shape::{Name, Path, Qualifier};

#[derive(Clone, Copy)]
pub enum End {
    First,
    Last,
}

/// The names that an element may have.
pub enum Names {
    Any,
    OneOf(Vec<Name>),
}

pub fn is_one_step(path: &Path) -> bool {
    match path {
        Path::Choice(paths) => paths.iter().all(is_one_step),
        _ => path.is_simple(),
    }
}

/// The names that the path's first or last element may have.
pub fn end_names(path: &Path, end: End) -> Names {
    match path {
        Path::Any => Names::Any,
        Path::Name(name) => Names::OneOf(vec![name.clone()]),
        Path::Dotted(name) => Names::OneOf(dotted_end_names(name, end)),
        Path::Repeat { path, .. } => end_names(path, end),
        Path::Choice(paths) => union(paths, end),
        Path::Sequence(paths) => match end {
            End::First => union(until_not_empty(paths.iter()), end),
            End::Last => union(until_not_empty(paths.iter().rev()), end),
        },
    }
}

/// `a.b.c` may begin with `a`, `a.b` or `a.b.c`, and end with `b.c`, `c` or `a.b.c`.
fn dotted_end_names(name: &Name, end: End) -> Vec<Name> {
    let mut names = Vec::new();
    for (dot, _) in name.local.match_indices('.') {
        names.push(match end {
            End::First => Name { qualifier: name.qualifier.clone(), local: name.local[..dot].to_owned() },
            End::Last => Name { qualifier: Qualifier::Plain, local: name.local[dot + 1..].to_owned() },
        });
    }
    names.push(name.clone());
    names
}

/// The parts of a sequence that may hold its end: from there inward, up to the first that cannot be empty.
fn until_not_empty<'p>(inward: impl Iterator<Item = &'p Path>) -> Vec<&'p Path> {
    let mut paths = Vec::new();
    for path in inward {
        paths.push(path);
        if !path.may_be_empty() {
            break;
        }
    }
    paths
}

fn union<'p>(paths: impl IntoIterator<Item = &'p Path>, end: End) -> Names {
    let mut all = Vec::new();
    for path in paths {
        match end_names(path, end) {
            Names::Any => return Names::Any,
            Names::OneOf(names) => all.extend(names),
        }
    }
    Names::OneOf(all)
}
