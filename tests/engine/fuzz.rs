//! Seeded mutation runs: no input panics or hangs, and whatever is accepted gives well-formed fragments.

use fastrand::Rng;
use tidings::{Arrival, Document, Engine, Matcher, Profile, Query, ReadOptions};

use crate::protobuf::{gtfs_feed, nested, number};
use crate::{document, generate, seeds};

const QUERY_TOKENS: &str = "< > </> /> </ $ $v1 { } ( ) [ ] \" ' \\ , . * + ? | // @ = != IN NOT OPTIONAL WHERE CONSTRUCT ORDERED KEY LIMIT ORDER-BY ELEMENT_AS \
    count( mentions( ID=F( text() last() 1e999 - : xmlns:p=\"u\" xmlns= &lt; &#0; \
    ]]> <![CDATA[ <!-- --> é 😀 \u{301} \u{A0} \r \0";
const DOCUMENT_TOKENS: &str = "< > </ /> & ; &e; &#x &#1; &nbsp; %p; \" ' = : xmlns xmlns:p='' <![CDATA[ ]]> <!-- --> -- <? ?> <?xml <!DOCTYPE <!ENTITY <!ATTLIST [ ] \
    encoding='utf-16' é \u{FEFF} \u{FFFF} \r \0";
const JSON_TOKENS: &str = r#"{ } [ ] , : " \ \u0000 \ud800 \uffff null -0 1e999 "xmlns": "a:b": "": & < ]]> é [[ ]] "type":"Point", "geometries":"#;
const JSON: &str = r#"{"a": [1.5, null, [true, "x\n\u00e9"], {"b c": {}}], "geometry": {"type": "GeometryCollection", "geometries": [
    {"type": "Point", "coordinates": [179, 2]}, {"coordinates": [[[0,0],[179,0],[-179,9],[0,0]], [[4,1],[6,1],[6,2]]], "type": "Polygon"}]}}"#;
const WIRE_TOKENS: &str = "\0 \n \x0b \x0c \x12 \x7f * < & \u{FFFF} \x2a\x02\x12\0";
const PROLOG: &str = "<?xml version='1.0' encoding='UTF-8'?><!DOCTYPE a [<!ELEMENT a (b|(c,a)*)+><!ENTITY f 'x&#38;amp;'><!ENTITY e '<b k=\"&f;\">&f;</b>'>\
    <!ENTITY % p '<!ATTLIST b m CDATA \"&f;\">'>%p;]>";

fn mutate(rng: &mut Rng, text: impl AsRef<[u8]>, tokens: &str) -> Vec<u8> {
    let (mut bytes, tokens) = (text.as_ref().to_vec(), tokens.split(' ').collect::<Vec<_>>());
    for _ in 0..rng.usize(1..4) {
        let at = rng.usize(..=bytes.len());
        let span = at..bytes.len().min(at + rng.usize(..12));
        match rng.usize(..12) {
            0 => bytes.truncate(at),
            1 => bytes.insert(at, rng.u8(..)),
            2..5 => drop(bytes.drain(span)),
            5 | 6 => drop(bytes.splice(at..at, bytes[span].repeat(rng.usize(1..40)))),
            _ => drop(bytes.splice(at..at, tokens[rng.usize(..tokens.len())].bytes())),
        }
    }
    bytes
}

fn run_and_check(engine: &Engine, matcher: &mut Matcher, document: &Document, context: &str) -> bool {
    let Ok(matches) = matcher.run(engine, &Arrival::new(document)) else { return false };
    for fragment in matches.results().flat_map(|(_, fragments)| fragments) {
        assert!(roxmltree::Document::parse(&format!("<f>{fragment}</f>")).is_ok(), "{context}\ngave {fragment}");
    }
    true
}

#[test]
fn mutated_queries_and_profiles() {
    let (mut matcher, mut accepted) = (Matcher::new(), 0);
    for seed in seeds(3000) {
        let mut rng = Rng::with_seed(seed);
        let text = generate::query(seed, &mut rng).to_string();
        let tag = if text.contains("WHERE") { "XML-QL" } else { "XPath" };
        let mode = "<PushMode><Every><PeriodType>week</><On>Friday</><At>07:30</></Every><PushTo><address>a@b.example</address></PushTo></PushMode>";
        let profile = mutate(
            &mut rng,
            format!("<?xml version='1.0'?><Profile name='n'><{tag}>{text}</{tag}>{mode}</Profile>"),
            QUERY_TOKENS,
        );
        let text = String::from_utf8_lossy(&mutate(&mut rng, &text, QUERY_TOKENS)).into_owned();
        let engine = Engine::new();
        (0..)
            .zip(
                [Query::parse(&text).ok(), Profile::parse(&profile).ok().map(|profile| profile.query().clone())]
                    .iter()
                    .flatten(),
            )
            .for_each(|(id, query)| engine.add(id, query));
        accepted += engine.len();
        assert!(run_and_check(
            &engine,
            &mut matcher,
            &document(&generate::document(&mut rng)),
            &format!("seed {seed}: {text}\n{}", String::from_utf8_lossy(&profile))
        ));
        (0..2).for_each(|id| _ = engine.remove(id));
    }
    assert!(accepted > 100, "only {accepted} got past the parsers");
}

/// `mutated` gives one document for each seed.
fn check_documents(mutated: impl Fn(u64, &mut Rng) -> Vec<u8>) {
    let (engine, mut matcher, mut accepted) = (Engine::new(), Matcher::new(), 0);
    let queries = [
        "//*",
        "//@*",
        "//text()",
        "//*[.='x' or @k>1][text()]",
        "WHERE <$t k=$k>$c</> CONSTRUCT <$t k=$k>]]$c{$c}</>",
        "WHERE <polygon>$p</>, covers($p, 1, 2) CONSTRUCT $p",
    ];
    (0..).zip(queries).for_each(|(id, query)| engine.add(id, &Query::parse(query).unwrap()));
    for seed in seeds(2000) {
        let bytes = mutated(seed, &mut Rng::with_seed(seed));
        let context = format!("seed {seed}: {}", String::from_utf8_lossy(&bytes));
        let [lenient, strict] = [false, true].map(|strict| {
            let mut options = ReadOptions::default();
            options.strict = strict;
            Document::read(&bytes[..], &options)
                .is_ok_and(|document| run_and_check(&engine, &mut matcher, &document, &context))
        });
        assert!(lenient || !strict, "{context}");
        accepted += usize::from(lenient);
    }
    assert!(accepted > 100, "only {accepted} got past the reader");
}

#[test]
fn mutated_documents() {
    check_documents(|seed, rng| {
        let xml = generate::document(rng);
        let xml = if seed % 2 == 0 { xml } else { format!("{PROLOG}<r>&e;{xml}</r>") };
        mutate(rng, &xml, DOCUMENT_TOKENS)
    });
}

#[test]
fn mutated_json() {
    check_documents(|seed, rng| {
        let bytes = mutate(rng, JSON, JSON_TOKENS);
        if bytes.starts_with(b"{") && serde_json::from_slice::<serde_json::Value>(&bytes).is_ok() {
            let document = Document::read(&bytes[..], &ReadOptions::default());
            assert!(document.is_ok_and(|document| document.check().is_ok()), "seed {seed}");
        }
        bytes
    });
}

#[test]
fn mutated_gtfs_realtime() {
    check_documents(|seed, rng| {
        // A part is mutated before it is wrapped, or hardly any message would keep its length.
        let mut in_turn = |turn, bytes: Vec<u8>| if seed % 3 == turn { mutate(rng, bytes, WIRE_TOKENS) } else { bytes };
        let text = in_turn(0, "Stop <7> & 8 closed".into());
        let text = in_turn(1, [nested(1, text), nested(2, "en")].concat());
        let alert = [nested(1, number(2, u64::MAX)), number(7, 4), nested(10, nested(1, text))].concat();
        let feed = gtfs_feed(1, &[("a", nested(5, alert)), ("b", nested(4, nested(2, b"\x0d\0\0\xc0\x7f")))]);
        in_turn(2, feed)
    });
}
