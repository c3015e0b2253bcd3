//! Random documents and queries over few names and values, so that they often meet, and recursively.

mod xmlql;
mod xpath;

use fastrand::Rng;

use crate::model::AnyQuery;

const LONG: &str = "a needle that is longer than its leading part";
#[rustfmt::skip]
const VALUES: [&str; 18] = [
    "1", "2", "2", "02", "x", "x", "X y", "y xz", "1,5", "2001-01-02", "1 1", "0,0 0,3 3,3 3,0 0,0", "", LONG,
    "台风x来 é", "风 台2", "&lt;p id=x&gt;y 2&lt;/p&gt;", "y\u{A0}w",
];
/// Constants for queries: mostly the documents' values, and some parts of them.
#[rustfmt::skip]
const CONSTANTS: [&str; 15] = [
    "1", "2", "2", "x", "x", "x y", "X y", "y", "xz", "", LONG, "a needle that is longer than its leading text",
    "台风", "风x", "y w",
];
#[rustfmt::skip]
const SEARCH_TERMS: [&str; 20] = [
    "1", "2", "2", "x", "X", "y", "y", "x*", "0*", "E", "p", "风", "台风", "风台", "x来", "\"x y\"", "\"y x\"*", "01-02",
    "\"needle that is longer than its leading part\"", "\"needle that is longer than its leading text\"",
];
#[rustfmt::skip]
const REGEXES: [&str; 10] = [
    "^x", "[0-9]$", "(?i)x y", "X|^2$", "y.*z", "[^x]", "风.?来", "y w", "longer than its leading (part|x)",
    "(?i)needle that is longer than its leading text",
];
const NUMBERS: [f64; 4] = [0.0, 1.0, 1.5, 2.0];
const SIGNS: [&str; 8] = ["=", "=", "=", "!=", "<", "<=", ">", ">="];

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

fn one_in(rng: &mut Rng, odds: usize) -> bool {
    rng.usize(..odds) == 0
}

pub fn document(rng: &mut Rng) -> String {
    format!("<a xmlns:p='urn:p'>{}</a>", (0..rng.usize(1..4)).map(|_| element(rng, 3)).collect::<String>())
}

fn element(rng: &mut Rng, depth: usize) -> String {
    let name = pick(rng, &["a", "a", "a", "b", "b", "b", "c", "c", "p:a", "a.b"]);
    let attributes: String = [("k", 2), ("m", 4), ("p:k", 8)]
        .into_iter()
        .map(|(name, odds)| if one_in(rng, odds) { format!(" {name}='{}'", pick(rng, &VALUES)) } else { String::new() })
        .collect();
    let text = |rng: &mut Rng| match (pick(rng, &VALUES), rng.usize(..8)) {
        (value, 0) => format!("\n {value} "),
        (value, 1) if !value.is_empty() && !value.contains('&') => format!("<![CDATA[{value}]]>"),
        (value, 2) => format!("{value}<!-- c -->&amp;"),
        (value, _) => value.to_owned(),
    };
    let content = match rng.usize(..4) {
        children @ 1.. if depth > 0 => (0..children)
            .map(|_| if one_in(rng, 8) { text(rng) } else { String::new() } + &element(rng, depth - 1))
            .collect(),
        _ => text(rng),
    };
    format!("<{name}{attributes}>{content}</{name}>")
}

/// A few of the documents' values, as one text.
pub fn prose(rng: &mut Rng) -> String {
    let values: Vec<_> = (0..rng.usize(..4)).map(|_| pick(rng, &VALUES)).collect();
    values.join(pick(rng, &[" ", ", ", ""]))
}

/// It has something to find.
pub fn search(rng: &mut Rng) -> String {
    let mut search = pick(rng, &SEARCH_TERMS).to_owned();
    for _ in 0..rng.usize(..4) {
        search += pick(rng, &[" ", " OR ", " OR ", " OR ", " -"]);
        search += pick(rng, &SEARCH_TERMS);
    }
    search
}

/// Two calls with one `shape` give queries that differ only in their constants.
pub fn query(shape: u64, constants: &mut Rng) -> AnyQuery {
    let mut rng = Rng::with_seed(shape);
    if one_in(&mut rng, 3) {
        xpath::Maker { rng, constants }.query()
    } else {
        AnyQuery::XmlQl(xmlql::Maker::new(rng, constants).query())
    }
}
