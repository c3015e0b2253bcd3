//! Corners of the language that random queries do not reach.

use tidings::{Arrival, Budget, Engine, Matcher, Profile, Query};

use crate::{document, fragments, gives};

#[test]
fn a_plain_name_matches_without_a_prefix_or_in_the_roots_namespace() {
    let xml = "<c:r xmlns:c='urn:c' xmlns:i='urn:i' xmlns:d='urn:c'><c:t>1</c:t><i:t>2</i:t><t xmlns='urn:x'>3</t><d:t>4</d:t></c:r>";
    gives("//t/text()", xml, &["1", "3", "4"]);
    gives("//c:t/text()", xml, &["1"]);
    gives("//*:t/text()", xml, &["1", "2", "3", "4"]);
    let declared =
        Profile::parse("<Profile xmlns:i='urn:c'><XML-QL>WHERE <i:t>$x</> CONSTRUCT <i:o>$x</></XML-QL></Profile>")
            .unwrap();
    assert_eq!(
        fragments(declared.query(), &Arrival::new(&document(xml))),
        ["<i:o xmlns:i=\"urn:c\">1</i:o>", "<i:o xmlns:i=\"urn:c\">4</i:o>"]
    );
}

#[test]
fn a_copy_declares_the_namespaces_that_it_uses_and_no_others() {
    let xml =
        "<r xmlns='urn:d' xmlns:a='urn:a' xmlns:b='urn:b' xmlns:u='urn:unused'><e type='b:T'><!-- no --><a:f/></e></r>";
    gives("//e", xml, &["<e xmlns=\"urn:d\" xmlns:b=\"urn:b\" xmlns:a=\"urn:a\" type='b:T'><a:f/></e>"]);
    gives(
        "WHERE <e/> ELEMENT_AS $e CONSTRUCT <o xmlns=\"urn:o\">$e</>",
        "<e/>",
        &["<o xmlns=\"urn:o\"><e xmlns=\"\"/></o>"],
    );
}

#[test]
fn document_text_stays_text() {
    let xml = "<r a='&quot;&lt;'><![CDATA[<b>&]]>]]<!-- -->>\r\n.</r>";
    gives("WHERE <r a=$a>$t</> CONSTRUCT <o a=$a>$t</>", xml, &["<o a=\"&quot;&lt;\">&lt;b&gt;&amp;]]&gt;\n.</o>"]);
}

#[test]
fn templates_keep_prose_and_drop_layout() {
    gives(
        "WHERE <a x=$x y=$y/> CONSTRUCT <o>\n  <p> Say where <b>$x</b> is: {it} $x $y, $5 </>\n  <q/>\n</>",
        "<a x='1' y='2'/>",
        &["<o><p>Say where <b>1</b> is: {it} 1 2, $5</p><q/></o>"],
    );
}

#[test]
fn words_fold_case_in_any_script_and_keep_their_marks() {
    let has = |words: &str| {
        !fragments(
            &Query::parse(&format!("WHERE <a>$t</>, has_words($t, \"{words}\") CONSTRUCT <o/>")).unwrap(),
            &Arrival::new(&document("<a>Straße, ΟΔΟΣ; हिन्दी cafe\u{301}-bar</a>")),
        )
        .is_empty()
    };
    assert_eq!(["STRASSE οδος", "हिन्दी", "bar CAFÉ", "cafe", "हि"].map(has), [true, true, true, false, false]);
}

#[test]
fn decomposed_names_match_composed_ones() {
    gives("WHERE <café é=$x/> CONSTRUCT <o>$x</>", "<cafe\u{301} e\u{301}='1'/>", &["<o>1</o>"]);
}

#[test]
fn a_source_triggers_only_the_queries_that_read_it() {
    let (a, b) = (document("<a k='1'/>"), document("<b k='1'/>"));
    let join = Query::parse("WHERE <a k=$k/> IN \"a\", <b k=$k/> IN \"b\" CONSTRUCT <o>$k</>").unwrap();
    assert_eq!(fragments(&join, &Arrival::new(&a).from_source("a").with("b", &b)), ["<o>1</o>"]);
    assert_eq!(fragments(&join, &Arrival::new(&b).from_source("b").with("a", &a)), ["<o>1</o>"]);
    assert!(fragments(&join, &Arrival::new(&a).from_source("a")).is_empty());
    assert!(fragments(&join, &Arrival::new(&a).from_source("c").with("a", &a).with("b", &b)).is_empty());
    let count = Query::parse("WHERE <a/> IN \"a\" CONSTRUCT <o>{count(WHERE <gone/> IN \"b\")}</>").unwrap();
    assert_eq!(fragments(&count, &Arrival::new(&b).from_source("b").with("a", &a)), ["<o>0</o>"]);
}

#[test]
fn a_cross_product_or_a_huge_result_stops_alone_while_a_hash_join_fits() {
    let xml = format!("<r>{}</r>", (0..3000).map(|n| format!("<a k='{n}'/><b k='{n}'/>")).collect::<String>());
    let queries = [
        "WHERE <a k=$x/>, <b k=$y/> CONSTRUCT <o>$x $y</>",
        "WHERE <r><a k=$x/></> ELEMENT_AS $r CONSTRUCT <o k=$x>$r</>",
        "WHERE <a k=$x/>, <b k=$x/> CONSTRUCT <o>$x</>",
        "WHERE <r><a k=$x/><b k=$y/></>, number($x) = $y CONSTRUCT <o>$x</>",
        "WHERE <a k=$x/> CONSTRUCT <o k=$x>{count(WHERE <b k=$x/>)}</>",
    ];
    let (engine, mut budget) = (Engine::new(), Budget::default());
    (0..).zip(queries).for_each(|(id, query)| engine.add(id, &Query::parse(query).unwrap()));
    (budget.steps, budget.output_bytes) = (200_000, 100_000);
    let matches = Matcher::with_budget(budget).run(&engine, &Arrival::new(&document(&xml))).unwrap();
    let mut stopped: Vec<_> = matches
        .stopped()
        .map(|(id, reason)| (id, reason.contains("work budget"), reason.contains("output budget")))
        .collect();
    stopped.sort_unstable();
    assert_eq!(stopped, [(0, true, false), (1, false, true)]);
    assert_eq!(matches.results().map(|(_, fragments)| fragments.len()).collect::<Vec<_>>(), [3000; 3]);
}

#[test]
fn a_query_fits_its_budget_whether_or_not_it_is_the_first_of_its_shape() {
    let xml = format!("<r>{}</r>", (0..1000).map(|n| format!("<a><t>w{n}</t><p>x</p></a>")).collect::<String>());
    let engine = Engine::new();
    for id in [998, 999] {
        let query =
            format!("WHERE <r><a><t>$t</><p>$p</></><a><t>$u</></></>, mentions($t, $p, 'w{id}') CONSTRUCT <o>$t</>");
        engine.add(id, &Query::parse(&query).unwrap());
    }
    let mut budget = Budget::default();
    budget.steps = 200_000;
    let matches = Matcher::with_budget(budget).run(&engine, &Arrival::new(&document(&xml))).unwrap();
    assert_eq!((matches.profiles().len(), matches.stopped().count()), (2, 0));
}

#[test]
fn a_budget_that_ends_in_the_last_comparison_of_a_join_does_not_lose_the_result_in_silence() {
    // Each of the elements reads all the padding, and only the innermost matches.
    let xml = format!("{}<a k='x'>x{}{}", "<a k='y'>".repeat(60), " ".repeat(1600), "</a>".repeat(61));
    let document = document(&xml);
    let engine = Engine::new();
    engine.add(1, &Query::parse("WHERE <a k=$x>$x</> CONSTRUCT <o/>").unwrap());

    let mut were_stopped = Vec::new();
    for steps in (0..4000).step_by(50) {
        let mut budget = Budget::default();
        budget.steps = steps;
        let matches = Matcher::with_budget(budget).run(&engine, &Arrival::new(&document)).unwrap();
        let is_stopped = matches.stopped().next().is_some();
        assert_eq!(is_stopped, matches.profiles().is_empty(), "with {steps} steps");
        were_stopped.push(is_stopped);
    }
    were_stopped.dedup();
    assert_eq!(were_stopped, [true, false]);
}

#[test]
fn a_broken_document_gives_no_results_and_leaves_the_matcher_usable() {
    let (engine, mut matcher) = (Engine::new(), Matcher::new());
    engine.add(1, &Query::parse("//a[b][.//c]").unwrap());
    assert!(matcher.run(&engine, &Arrival::new(&document("<a><b/><c/><a><b/>"))).is_err());
    assert!(matcher.run(&engine, &Arrival::new(&document("<a><a><c/></a></a>"))).unwrap().profiles().is_empty());
    assert_eq!(matcher.run(&engine, &Arrival::new(&document("<a><c/><b/></a>"))).unwrap().profiles(), [1]);
}

#[test]
fn a_built_in_function_in_an_id_is_a_value() {
    gives("WHERE <a>$x</> CONSTRUCT <r id=lower($x)/>", "<a>Q</a>", &["<r id=\"q\"/>"]);
}

#[test]
fn copies_lose_white_space_that_is_written_as_references() {
    gives("WHERE <a>$x</> CONSTRUCT <r>$x</>", "<a>&#10; x&#10;y&#x20; </a>", &["<r>x&#10;y</r>"]);
}

#[test]
fn a_merged_element_gets_each_child_of_a_variable_once() {
    let xml = "<r><a><b/><c/></a><a><c/><d/></a></r>";
    gives("WHERE <a>$x</> CONSTRUCT <all ID=one()>$x</>", xml, &["<all><b/><c/><d/></all>"]);
}

#[test]
fn where_starts_a_nested_query_only_before_a_construct() {
    gives("WHERE <a>$x</> CONSTRUCT <r>where $x > 1 construct <big/></>", "<a>2</a>", &["<r><big/></r>"]);
    gives(
        "WHERE <a>$x</> CONSTRUCT <r>where <b>$x</> has construction</>",
        "<a>2</a>",
        &["<r>where <b>2</b> has construction</r>"],
    );
}

#[test]
fn aggregates_and_joins_inside_a_variable_are_not_repeated_for_each_row() {
    let items: String = (0..5000).map(|n| format!("<a>{n}</a><b>{}</b>", n + 4999)).collect();
    let xml = format!("<r>{items}</r>");
    gives("WHERE <a>$x</>, $x = max($y WHERE <a>$y</>) CONSTRUCT $x", &xml, &["4999"]);
    gives("WHERE <r>$r</>, <a>$x</> IN $r, <b>$x</> IN $r CONSTRUCT $x", &xml, &["4999"]);
}
