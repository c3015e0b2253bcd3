//! What only the inside can show. `tests/engine` compares results with a reference evaluator.

use super::pass::{MOST_CACHE_BYTES, Pass, Purpose};
use super::*;
use crate::{Document, Query, ReadOptions};

fn document(xml: &str) -> Document {
    Document::read(xml, &ReadOptions::default()).unwrap()
}

fn engine(queries: impl IntoIterator<Item = String>) -> Engine {
    let engine = Engine::new();
    for (id, query) in (0..).zip(queries) {
        engine.add(id, &Query::parse(&query).unwrap());
    }
    engine
}

/// One query of each form, with a constant.
fn every_form(n: usize) -> Vec<String> {
    let conditions = [
        format!("$x = \"v{n}\""),
        format!("$x IN {{v{n}, {n}}}"),
        format!("$x >= {n}"),
        format!("contains(lower($x), \"v{n}\")"),
        format!("has_words($x, \"v{n} w\") OR has_words($x, \"u t\")"),
        format!("mentions($x, 'v{n} w* OR \"u t\" 雨{n} -z')"),
        format!("mentions($h, $x, 'v{n} w OR u{n}')"),
        format!("matches($x, '(?i)^w{n}$|u{n}.*t')"),
        format!("covers($x, 1, {n})"),
        format!("distance_km($x, 1, 2) < {n}"),
    ];
    let mut queries: Vec<_> = conditions
        .iter()
        .map(|condition| format!("WHERE <r><a><b>$x</><h>$h</></></> IN \"s\", {condition} CONSTRUCT <o>$h</>"))
        .collect();
    queries.extend([
        format!("WHERE <a k=$k/> IN \"s\", <b.c k=$k>v{n}</> IN \"t\" CONSTRUCT <o/>"),
        format!("//a[.//b[@k={n}] or c]/*"),
        format!("WHERE <(a|b)+>v{n}</> CONSTRUCT <o/>"),
    ]);
    queries
}

#[test]
fn queries_of_one_shape_form_one_group_and_equal_ones_share_a_row() {
    let query = |name: &str, n: usize| {
        let members = vec!["x"; n % 3 + 1].join(",");
        format!("WHERE <a><b>v{n}</><c>${name}</></>, ${name} IN {{{members}}} CONSTRUCT <r>${name}</>")
    };
    let engine = engine((0..100).flat_map(|n| [query("x", n), query("other", n)]));

    let index = engine.read();
    assert_eq!(index.len(), 200);
    assert_eq!(index.groups.len(), 1);
    assert_eq!(index.rows.len(), 100);
    assert_eq!(index.automaton.states.len(), 4);
}

#[test]
fn groups_share_the_states_of_common_prefixes() {
    let engine = engine(["/a/b/c", "/a/b/d", "/a/b[c]/e"].map(str::to_owned));
    assert_eq!(engine.read().automaton.states.len(), 6);
}

#[test]
fn removing_every_profile_frees_everything() {
    let engine = engine((0..120).flat_map(every_form));
    let mut ids: Vec<_> = (0..engine.len() as u64).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut ids);
    for id in ids {
        assert!(engine.remove(id));
    }

    let index = engine.read();
    assert_eq!(index.groups.bound(), 0);
    assert_eq!(index.rows.bound(), 0);
    assert!(index.observations.is_empty());
    assert_eq!(index.facts.bound(), 0);
    assert_eq!(index.facts.partner_tables.bound(), 0);
    assert_eq!(index.facts.probes.bound(), 0);
    assert_eq!(index.automaton.states.bound(), 0);
    assert!(index.partners("s").is_empty());
    assert!(index.automaton.symbols.named("a").next().is_none());
}

#[test]
fn a_document_triggers_only_the_rows_whose_constants_it_has() {
    let engine = engine((0..120).flat_map(every_form));
    let index = engine.read();
    let mut pass = Pass::default();
    let mut triggered = |xml: &str| {
        let roots = index.automaton.roots().map(|(_, root)| root).collect();
        pass.run(&index, &document(xml), roots, Purpose::Trigger).unwrap();
        pass.hits().len()
    };

    assert_eq!(triggered("<other><x>v119</x></other>"), 0);
    // The equality, the set, the path, and the substrings v1, v11 and v119.
    assert_eq!(triggered("<r><a><b>v119</b><h/></a></r>"), 6);
}

#[test]
fn a_search_is_triggered_only_by_a_text_with_all_the_terms_of_a_list() {
    let query = |n| {
        let search = format!("news w{n} OR p{n}x* OR \"a {n}\" OR 第{n}号 -sport");
        format!("WHERE <i><t>$t</> OPTIONAL <d>$d</></>, mentions($t, $d, '{search}') CONSTRUCT $t")
    };
    let engine = engine((0..500).map(query));
    let index = engine.read();
    let mut pass = Pass::default();
    let mut triggered = |xml: &str| {
        pass.run(&index, &document(xml), vec![index.automaton.root(None).unwrap()], Purpose::Trigger).unwrap();
        pass.hits().len()
    };

    assert_eq!(index.groups.len(), 1);
    assert_eq!(triggered("<r><i><t>news a</t><d>7</d></i><i><t>w1</t></i></r>"), 0);
    assert_eq!(triggered("<i><t>News: a 7</t><d>w1 p2xy 台风第3号</d></i>"), 4);
}

#[test]
fn rows_whose_tests_hold_at_the_same_elements_share_one_evaluation() {
    let query = |n| format!("WHERE <i><e>Flood</><a>$a</></>, NOT has_words($a, 'w{n}') CONSTRUCT <o ID=F()>$a</>");
    let engine = engine((0..100).map(query));
    let xml = "<r><i><e>Flood</e><a>w7</a></i><i><e>Flood</e><a>x</a></i><i><e>Fire</e><a>w8</a></i></r>";
    let matches = Matcher::new().run(&engine, &Arrival::new(&document(xml))).unwrap();

    let lists: foldhash::HashSet<_> = matches.results().map(|(_, fragments)| fragments.as_ptr()).collect();
    // The group's first row is not observed, and the word of row 7 is there.
    assert_eq!((matches.profiles().len(), lists.len()), (100, 3));
}

#[test]
fn rows_are_evaluated_alone_once_a_document_has_too_many_observations() {
    let engine = engine((0..4).map(|n| format!("WHERE <r><a>$a</></>, NOT $a = 'w{n}' CONSTRUCT <o>$a</>")));
    let xml = format!("<r>{}<a>w2</a></r>", "<a>w1</a>".repeat(100));
    let matches = Matcher::new().run(&engine, &Arrival::new(&document(&xml))).unwrap();

    let mut counts: Vec<_> = matches.results().map(|(profiles, fragments)| (profiles[0], fragments.len())).collect();
    counts.sort_unstable();
    assert_eq!(counts, [(0, 2), (1, 1), (2, 1), (3, 2)]);
}

#[test]
fn content_lists_keep_only_what_a_candidate_matched() {
    let engine = engine(["//a/b".to_owned()]);
    let index = engine.read();
    let document = document("<r><x><y/><y/></x><w><a><b><z/></b><c/></a></w></r>");

    let roots = vec![index.automaton.root(None).unwrap()];
    let tree = Pass::default().run(&index, &document, roots, Purpose::Trigger).unwrap();

    let kept: Vec<_> = evaluate::all_elements(&tree).map(|node| tree.name(node).written).collect();
    assert_eq!(kept, ["r", "w", "a", "b"]);
}

/// Elements of these names, each inside the one before.
fn nested(names: &[String], innermost: &str) -> String {
    names.iter().rev().fold(innermost.to_owned(), |xml, name| format!("<{name}>{xml}</{name}>"))
}

#[test]
fn the_transition_cache_stays_bounded_and_right_when_it_overflows() {
    // The DFA of `//a/*/*…` has a state for each sequence of ancestors.
    let engine = engine((1..15).map(|stars| format!("//a{}/z", "/*".repeat(stars))));
    let mut rng = fastrand::Rng::with_seed(2);
    let mut matcher = Matcher::new();

    for round in 0..30 {
        let mut random_name = |level| if rng.bool() { "a".into() } else { format!("new{round}x{level}") };
        let chains: Vec<Vec<_>> = (0..60).map(|_| (0..30).map(&mut random_name).collect()).collect();
        let without_z: String = chains[1..].iter().map(|names| nested(names, "")).collect();
        let with_z = nested(&chains[0], "<z/>");
        let document = document(&format!("<r>{without_z}{with_z}</r>"));

        let mut found = matcher.filter(&engine, &Arrival::new(&document)).unwrap().profiles().to_vec();
        found.sort_unstable();

        let expected: Vec<_> = (0..14).filter(|&id| chains[0][28 - id as usize] == "a").collect();
        assert_eq!(found, expected);
        assert!(matcher.cache_bytes() < 2 * MOST_CACHE_BYTES);
    }
}

#[test]
fn a_new_profile_outdates_only_the_transitions_on_its_own_names() {
    let engine = engine(["/r/a/b".to_owned(), "/r/c/d[@k=1]".to_owned()]);
    let document = document("<r><a><b/><e/></a><c><d k='2'/></c></r>");
    let mut pass = Pass::default();
    let mut promotions_after = |id, query: &str| {
        engine.add(id, &Query::parse(query).unwrap());
        let index = engine.read();
        let before = pass.promotions();
        pass.run(&index, &document, vec![index.automaton.root(None).unwrap()], Purpose::Trigger).unwrap();
        pass.promotions() - before
    };

    assert_eq!(promotions_after(2, "/r/a/b"), 6);
    assert_eq!(promotions_after(3, "/r/c/d[@k=2]"), 0);
    assert_eq!(promotions_after(4, "/other/names"), 0);
    assert_eq!(promotions_after(5, "/r/a/e"), 1);
    assert_eq!(promotions_after(6, "/r/c/d[@j=1]"), 1);
}

#[test]
fn a_key_with_a_no_break_space_has_the_hash_that_was_stored() {
    let engine = engine(["WHERE <i k=$k>$x</>, $x = 'a b' KEY $k, $x CONSTRUCT <o k=$k>{lower($x)}</>".to_owned()]);
    let document = document("<i k='\u{A0}1\u{202F}000'> a\u{A0}b </i>");
    let matches = Matcher::new().run(&engine, &Arrival::new(&document)).unwrap();

    let fragment = &matches.results().next().unwrap().1[0];
    assert_eq!(format!("{:032x}", fragment.identity()), "cac0265e8a10a58b051704b1f01ab060");
    assert_eq!(format!("{:032x}", fragment.digest()), "ce6ad2b370ad86afba788897094fb7b8");
}

#[track_caller]
fn assert_explains(query: &str, xml: &str, expected: &str) {
    let reason = explain(&Query::parse(query).unwrap(), &Arrival::new(&document(xml))).unwrap();
    assert!(reason.contains(expected), "{reason}");
}

#[test]
fn explanations_name_what_failed_and_suggest_from_the_document() {
    let xml = "<r xmlns:cap='u'><course><major year='1'><program>First</program><fee>56,63</fee></major><major year='2'><program>Second</program><late/></major></course><cap:event>Flood Warning</cap:event></r>";
    let cases = [
        (
            "WHERE <course><program>First</></> CONSTRUCT <o/>",
            "`program` is not a child of `course`; it is found at course/major/program",
        ),
        (
            "WHERE <cap:event>flood warning</> CONSTRUCT <o/>",
            "no `cap:event` equals \"flood warning\"; seen: \"Flood Warning\"",
        ),
        ("WHERE <r><event>$e</></> CONSTRUCT <o/>", "did you mean `cap:event`?"),
        ("WHERE <major><progam>$p</></> CONSTRUCT <o/>", "did you mean `program`?"),
        ("WHERE <major yaer=$y/> CONSTRUCT <o/>", "no `major` has an attribute `yaer`; did you mean `year`?"),
        ("WHERE <major year=\"1\"><late/></> CONSTRUCT <o/>", "no one `major` matches all its patterns"),
        ("WHERE <major year=\"2\">NOT <late/></> CONSTRUCT <o/>", "NOT excludes"),
        (
            "WHERE <fee>$f</>, $f > 50 CONSTRUCT <o/>",
            "`$f > 50` is never met; \"56,63\" is not a number as it stands; number($f, \",\") reads a decimal comma",
        ),
        ("WHERE <major year=$y/>, <program>$y</> CONSTRUCT <o/>", "the occurrences of `$y` never have equal values"),
        (
            "WHERE <program>$p</>, mentions($p, 'first Thïrd* OR \"a b\"') CONSTRUCT <o/>",
            "mentions \"third*\", \"a b\"; for",
        ),
        ("WHERE <program>$p</>, mentions($p, 'first second') CONSTRUCT <o/>", "no one text has them all"),
        ("WHERE <cap:event>$e</>, mentions($e, 'flood -x -warning') CONSTRUCT <o/>", "is excluded: \"warning\""),
        ("ORDERED WHERE <major><fee/><program/></> CONSTRUCT <o/>", "not in the order written"),
        ("WHERE <late>$l</> CONSTRUCT $l", "empty"),
        ("{ WHERE <absent/> CONSTRUCT <o/> }", "the document has no element `absent`"),
        ("/course", "the root element is `r`"),
        ("//course/program", "it is found at course/major/program"),
        ("//major[program = 'first']", "[program = 'first'] is never met; seen: \"First\", \"Second\""),
        ("WHERE <fee>$f</>, $f IN {56, 57} CONSTRUCT <o/>", "\"56,63\" is not a number"),
        ("WHERE <course/>, sum($f WHERE <fee>$f</>) > 1 CONSTRUCT <o/>", "\"56,63\" is not a number"),
        ("WHERE <fee>$f</>, date($f) > date(\"soon\") CONSTRUCT <o/>", "\"soon\" is not a date"),
        ("WHERE <fee>$f</>, date($f) > \"2026-01-01\" CONSTRUCT <o/>", "write date(\"2026-01-01\")"),
        ("//major[program = First]", "put a text in quotes"),
        ("//major/*/absent", "`absent` is not a child of `*`"),
        ("//@yaer", "did you mean `year`?"),
        ("ORDERED //major[program]/late/text()", "has no text"),
        ("//major[fee > 50]", "\"56,63\" is not a number"),
    ];
    for (query, expected) in cases {
        assert_explains(query, xml, expected);
    }
}
