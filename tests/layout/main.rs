//! The rules of docs/architecture.md on who may know whom.

mod imports;

use std::collections::{BTreeMap, BTreeSet};

use imports::{Import, imports, is_within};

/// Small modules that any part of the service may use.
const HELPERS: &[&str] = &["error", "gazetteer", "locale", "metrics", "outbound", "parallel", "secret", "tasks"];

/// Each part that does no I/O, with all of ours that it may use.
const PURE_PARTS: &[(&str, &[&str])] = &[
    ("xml", &[]),
    ("profile", &["xml"]),
    ("engine", &["xml", "profile"]),
    ("format", &["xml", "profile"]),
    ("notation", &["xml", "format::areas"]),
    ("model", &[]),
];

/// Each part of the service, with what it may not use.
const NEVER_KNOWS: &[(&str, &[&str])] = &[
    ("store", &["engine", "format", "accounts", "ingest", "news", "delivery", "cluster"]),
    ("accounts", &["engine", "format", "boundaries", "ingest"]),
    // `match` has it without the service.
    ("boundaries", &["engine", "model", "store", "accounts", "ingest", "news", "delivery", "cluster"]),
    ("ingest", &["engine", "accounts", "store::profiles", "store::revisions", "delivery"]),
    ("news", &["delivery::channel", "accounts"]),
    ("delivery", &["engine", "news"]),
    ("cluster", &["engine", "delivery"]),
    // These two see the plain records that the parts return, but nothing through which a statement can run.
    ("http", &["store::pool", "store::connection", "node"]),
    ("cli", &["store::connection"]),
    ("node", &["cli"]),
];

/// The only users of an outside crate, so that its traps are met in one place.
const USED_ONLY_BY: &[(&str, &[&str])] = &[
    ("sqlx", &["store", "model", "error"]),
    ("actix_web", &["http", "node::life"]),
    ("async_nats", &["cluster"]),
    ("web_push", &["delivery::channel::push"]),
    ("lettre", &["delivery::channel::email"]),
];

const INPUT_AND_OUTPUT: &[&str] = &["std::fs", "std::net::TcpStream", "std::env", "tokio", "reqwest"];
const CLOCKS: &[&str] = &["std::time::Instant", "std::time::SystemTime", "jiff::Timestamp::now", "jiff::Zoned::now"];

fn is_within_any(path: &str, modules: &[&str]) -> bool {
    modules.iter().any(|module| is_within(path, module))
}

#[track_caller]
fn assert_none(is_forbidden: impl Fn(&Import) -> bool) {
    let found = imports().iter().filter(|import| is_forbidden(import));
    let found: Vec<_> = found.map(|import| format!("{} uses {}", import.user, import.used)).collect();
    assert_eq!(found, [""; 0]);
}

#[test]
fn every_folder_has_a_rule() {
    let parts: Vec<_> = PURE_PARTS.iter().chain(NEVER_KNOWS).map(|(part, _)| *part).collect();
    assert_none(|import| !import.user.is_empty() && !is_within_any(&import.user, &[&parts, HELPERS].concat()));
}

#[test]
fn the_pure_parts_know_nothing_of_the_service() {
    for (part, allowed) in PURE_PARTS {
        let is_allowed = |used: &str| is_within(used, part) || is_within_any(used, allowed);
        assert_none(|import| is_within(&import.user, part) && import.is_ours && !is_allowed(&import.used));
        assert_none(|import| is_within(&import.user, part) && is_within_any(&import.used, INPUT_AND_OUTPUT));
    }
}

#[test]
fn what_a_document_matches_and_means_does_not_depend_on_a_clock() {
    let parts = ["xml", "notation", "profile", "engine", "format"];
    assert_none(|import| is_within_any(&import.user, &parts) && is_within_any(&import.used, CLOCKS));
}

#[test]
fn no_part_uses_what_it_must_never_know() {
    for (part, forbidden) in NEVER_KNOWS {
        assert_none(|import| is_within(&import.user, part) && is_within_any(&import.used, forbidden));
    }
    for (library, users) in USED_ONLY_BY {
        assert!(imports().iter().any(|import| is_within(&import.used, library)), "{library} is not used");
        assert_none(|import| is_within(&import.used, library) && !is_within_any(&import.user, users));
    }
}

#[test]
fn the_service_runs_the_engine_that_the_library_offers() {
    for file in imports::files_under("src/engine") {
        assert!(!std::fs::read_to_string(&file).unwrap().contains("cfg(feature"), "{}", file.display());
    }
}

/// The two children of one module that lead to the user and to what it uses. None if one contains the other.
fn between_siblings(import: &Import) -> Option<(String, String)> {
    let user: Vec<_> = import.user.split("::").collect();
    let used: Vec<_> = import.used.split("::").collect();
    let parting = user.iter().zip(&used).position(|(a, b)| a != b)?;
    Some((user[..=parting].join("::"), used[..=parting].join("::")))
}

/// The modules that use each other, directly or not.
fn in_circles(edges: impl Iterator<Item = (String, String)>) -> Vec<String> {
    let mut uses: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for (user, used) in edges {
        uses.entry(user).or_default().insert(used);
    }
    let reaches_itself = |start: &&String| {
        let mut seen = BTreeSet::new();
        let mut waiting = vec![*start];
        while let Some(module) = waiting.pop() {
            waiting.extend(uses.get(module).into_iter().flatten().filter(|used| seen.insert(*used)));
        }
        seen.contains(start)
    };
    uses.keys().filter(reaches_itself).cloned().collect()
}

#[test]
fn no_two_modules_use_each_other() {
    let edges = || imports().iter().filter(|import| import.is_ours).filter_map(between_siblings);
    assert_eq!(in_circles(edges()), [""; 0]);

    let backwards = ("xml".to_owned(), "engine".to_owned());
    assert_eq!(in_circles(edges().chain([backwards])), ["engine", "profile", "xml"]);
}
