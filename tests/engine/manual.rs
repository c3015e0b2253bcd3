//! Runs the examples of `docs/language.md`.
//!
//! An `xml` block that starts with `<!-- NAME -->` is the document of the source NAME, and the first one stands for any
//! source. In a `query` block, the lines that start with `→` are the fragments, or `→ nothing`. A `<Profile` must parse.

use tidings::{Arrival, Profile, Query};

use crate::{document, fragments};

#[test]
fn every_example_on_the_language_page_is_true() {
    let blocks: Vec<_> = include_str!("../../docs/language.md")
        .split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.split_once('\n'))
        .collect();
    let named = blocks.iter().filter_map(|(_, body)| body.strip_prefix("<!-- ")?.split_once(" -->"));
    let documents: Vec<_> = named.map(|(name, xml)| (name, document(xml))).collect();
    let mut examples = 0;
    for (kind, body) in blocks {
        if body.starts_with("<Profile") {
            Profile::parse(body).unwrap_or_else(|error| panic!("{error}\n{body}"));
        }
        for example in body.split("\n\n").filter(|_| kind == "query") {
            let (expected, query): (Vec<_>, Vec<_>) = example.lines().partition(|line| line.starts_with('→'));
            let query = Query::parse(&query.join("\n")).unwrap_or_else(|error| panic!("{error}\n{example}"));
            let arrival = documents[1..]
                .iter()
                .fold(Arrival::new(&documents[0].1), |arrival, (name, other)| arrival.with(name, other));
            let expected: Vec<_> =
                expected.iter().map(|line| line.trim_start_matches("→ ")).filter(|line| *line != "nothing").collect();
            assert_eq!(fragments(&query, &arrival), expected, "{example}");
            examples += 1;
        }
    }
    assert!(examples >= 25, "only {examples} examples were found");
}
