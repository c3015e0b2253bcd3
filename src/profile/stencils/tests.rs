//! Whatever stencils have been learned, a text reads as the parser alone reads it.

use fastrand::Rng;

use super::*;

/// Each `▢` takes any of [`PIECES`], of whatever kind, so most results are no queries at all.
const FORMS: [&str; 17] = [
    "WHERE <a>▢</> CONSTRUCT <o/>",
    "WHERE <a k=▢><b>▢</><c>▢</></> CONSTRUCT <o/>",
    "WHERE <a>$x</> IN ▢, $x = ▢ CONSTRUCT <o>▢</>",
    "WHERE <a>$x</>, ▢ < $x OR NOT▢=$x LIMIT ▢ CONSTRUCT $x",
    "WHERE <a>$x</>, $x IN ▢, contains(lower($x), lower(▢)) CONSTRUCT $x",
    "WHERE <a>$x</>, $x IN {▢, ▢} CONSTRUCT $x",
    "WHERE <a>$x</>, date($x) > date(▢), number($x, ▢) < number(▢) CONSTRUCT $x",
    "WHERE <a>$x</>, covers($x, ▢, ▢) CONSTRUCT $x",
    "WHERE <a>$x</>, distance_km($x, 1, ▢) <= ▢ CONSTRUCT $x",
    "WHERE <a>$x</>, matches($x, ▢), mentions($x, ▢) CONSTRUCT $x",
    "WHERE <a>$x</>, count(WHERE <b>▢</>) > ▢ CONSTRUCT <o k=▢>{▢}</>",
    "WHERE <a>$x</> CONSTRUCT <o>where <b/></> { WHERE <c>▢</> CONSTRUCT $x }",
    "CONSTRUCT <o>{ ▢ </> { WHERE <c>▢</> CONSTRUCT <p/> }",
    "//a[@k=▢]/b[▢]",
    "//a[b or▢][contains(c, ▢)]",
    "a[▢ = ▢]",
    "▢",
];

const PIECES: [&str; 34] = [
    "\"x\"",
    "'y z'",
    "\" a\\\"b \"",
    "\"\"",
    "\",\"",
    "\"2026-01-02\"",
    "\"(\"",
    "'-w'",
    "\"</>\"",
    "\"<\"",
    "'CONSTRUCT <p>'",
    "\"open",
    "shut\"",
    "shut\" }",
    "word",
    " two words ",
    "NOT",
    "NOT ",
    "a &amp; b",
    "$x",
    "$1",
    "é",
    "1",
    "-1",
    "+1",
    ".5",
    "1.",
    "1e3",
    "1e999",
    "91",
    "-181",
    "{a, 'b', 2}",
    "{1}",
    "",
];

fn filled(form: &str, pieces: &[&str], rng: &mut Rng) -> String {
    let mut parts = form.split('▢');
    let start = parts.next().unwrap().to_owned();
    parts.fold(start, |text, part| text + rng.choice(pieces).unwrap() + part)
}

fn meaning(read: Result<Query, ProfileError>) -> Result<String, String> {
    read.map(|query| format!("{:?} {:?}", query.shape, query.constants)).map_err(|error| error.to_string())
}

fn came_from_a_stencil(query: &Query) -> bool {
    query.wording.text.is_empty()
}

#[test]
fn stencils_change_no_query_and_no_error() {
    let stencils = Stencils::new(Limits::default());
    let mut rng = Rng::with_seed(1);
    let mut from_stencils = 0;
    for form in FORMS {
        for _ in 0..1500 {
            let text = filled(form, &PIECES, &mut rng);
            let read = stencils.query(&text);
            from_stencils += usize::from(read.as_ref().is_ok_and(came_from_a_stencil));
            assert_eq!(meaning(read), meaning(Query::parse(&text)), "{text}");
        }
    }
    assert!(from_stencils > 2000, "only {from_stencils} came from stencils, so little was tested");
}

#[test]
fn a_literal_is_no_blank_where_the_grammar_looks_ahead_through_it() {
    let pairs = [
        ["WHERE <r><a>\"x</><b>y</></> CONSTRUCT <o/>", "WHERE <r><a>\"x</><b>y\"</></> CONSTRUCT <o/>"],
        ["WHERE <a>$x</>, NOT+1=$x CONSTRUCT $x", "WHERE <a>$x</>, NOT-1=$x CONSTRUCT $x"],
        ["WHERE <a>$x</>, $x > date('soon') CONSTRUCT $x", "WHERE <a>$x</>, $x > date('2026-01-02') CONSTRUCT $x"],
        [
            "CONSTRUCT <o>{\"</> { WHERE <c>y</> CONSTRUCT <p/> }",
            "CONSTRUCT <o>{\"</> { WHERE <c>y\"}</> CONSTRUCT <p/> }",
        ],
    ];
    for [first, second] in pairs {
        let stencils = Stencils::new(Limits::default());
        stencils.query(first).unwrap();
        assert_eq!(meaning(stencils.query(second)), meaning(Query::parse(second)), "{second}");
    }
}

#[test]
fn each_kind_of_literal_is_a_blank() {
    let query = |n: usize| {
        let conditions = format!("$x IN {{a, {n}}}, covers($x, {n}, -{n}), matches($x, 'a{n}'), mentions($x, 'w{n}')");
        format!(
            "WHERE <a k='{n}'><b>v{n}</><c>$x</></> IN \"s\", date($x) > date('2026-01-{n:02}'), $x > {n}, {conditions} CONSTRUCT $x"
        )
    };
    let stencils = Stencils::new(Limits::default());
    assert_eq!([1, 22].map(|n| came_from_a_stencil(&stencils.query(&query(n)).unwrap())), [false, true]);
}

#[test]
fn a_profiles_namespaces_and_source_are_part_of_its_stencil() {
    let stencils = Stencils::new(Limits::default());
    for (uri, source) in [("u", "s"), ("v", "s"), ("u", "t"), ("u", "s")] {
        let xml = format!("<Profile xmlns:p='{uri}'><XPath source='{source}'>//p:a[@k=1]</XPath></Profile>");
        assert_eq!(meaning(stencils.query_of_valid(&xml)), meaning(Profile::parse(&xml).map(Profile::into_query)));
    }
}

#[test]
fn a_valid_profiles_query_is_found_as_the_grammar_finds_it() {
    let starts = ["<Profile>", "<Profile name=\"a>b\">\n", "<Profile name='\"><XML-QL>'>", "<Profile xmlns:p=\"u\">"];
    let wrappings = [("", ""), ("<![CDATA[", "]]>"), (" <![CDATA[", "]]> "), ("<![CDATA[", "]]> <!-- -->")];
    let queries = ["WHERE <p:a>'▢'</> CONSTRUCT <o>▢</>", "WHERE &lt;a>'▢'&lt;/> CONSTRUCT &lt;o>▢&lt;/>"];
    let pieces = ["x", "", "&amp;", "<!-- c -->", "]]><![CDATA[", "<![CDATA[d]]>", "</XML-QL>", "<xpath></xpath>"];
    let ends = ["</XML-QL>", "</xml-ql >", "</XML-QL><!-- </XML-QL> -->", "</XML-QL ><!-- ]]></XML-QL> -->"];

    let stencils = Stencils::new(Limits::default());
    let mut rng = Rng::with_seed(1);
    let mut usual = 0;
    for _ in 0..6000 {
        let [start, end] = [starts, ends].map(|choices| rng.choice(choices).unwrap());
        let (opening, closing) = rng.choice(wrappings).unwrap();
        let query = filled(rng.choice(queries).unwrap(), &pieces, &mut rng);
        let xml = format!("{start}<XML-QL>{opening}{query}{closing}{end}</Profile>");
        let Ok(profile) = Profile::parse(&xml) else { continue };

        usual += usize::from(usual_query(&xml).is_some());
        assert_eq!(meaning(stencils.query_of_valid(&xml)), meaning(Ok(profile.into_query())), "{xml}");
    }
    assert!(usual > 50, "only {usual} were in the usual form, so little was tested");
}
