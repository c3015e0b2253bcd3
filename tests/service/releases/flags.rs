//! Every released command keeps its arguments and flags, with their variables, defaults and values.

use std::collections::BTreeSet;

use regex::Regex;

use super::{RELEASES, recorded};
use crate::support::tidings::command;

/// What a help text promises, a line each, such as `--signup default open`.
fn promises(help: &str) -> BTreeSet<String> {
    let entry_start = Regex::new(r"(?m)^ {2,6}(?:-\w, )?(--[a-z-]+|[<\[][A-Z]+[>\]](?:\.\.\.)?)( <)?").unwrap();
    let detail = Regex::new(r"\[(env|default|possible values): ([^\]]*)\]").unwrap();
    let starts: Vec<_> = entry_start.captures_iter(help).collect();

    let mut promises = BTreeSet::new();
    for (index, start) in starts.iter().enumerate() {
        let name = &start[1];
        promises.insert(if start.get(2).is_some() { format!("{name} takes a value") } else { name.to_owned() });

        let end = starts.get(index + 1).map_or(help.len(), |next| next.get_match().start());
        let entry = help[start.get_match().end()..end].split_whitespace().collect::<Vec<_>>().join(" ");
        for found in detail.captures_iter(&entry) {
            // A default in words is prose, and may be reworded.
            for value in found[2].split(", ").filter(|value| !value.contains(' ') && !found[2].contains("--")) {
                promises.insert(format!("{name} {} {}", &found[1], value.trim_end_matches('=')));
            }
        }
    }
    promises
}

#[test]
fn every_released_flag_is_still_offered() {
    let mut checked = BTreeSet::new();
    for release in RELEASES {
        for file in std::fs::read_dir(recorded(release, "help")).unwrap() {
            let path = file.unwrap().path();
            let name = path.file_stem().unwrap();
            let released = promises(&std::fs::read_to_string(&path).unwrap());
            let help = command().arg(name).arg("--help").output().unwrap().stdout;
            let offered = promises(&String::from_utf8(help).unwrap());

            let lost: Vec<_> = released.difference(&offered).collect();
            assert!(lost.is_empty(), "{name:?} has lost {lost:?}");
            checked.extend(released);
        }
    }
    // One of each kind, in case the help's layout ever defeats the reading above.
    for promise in [
        "--demo",
        "<DOCUMENT>...",
        "--listen takes a value",
        "--retention default 30d",
        "--nats env TIDINGS_NATS",
        "--signup possible values closed",
    ] {
        assert!(checked.contains(promise), "{promise} is not among {checked:?}");
    }
}
