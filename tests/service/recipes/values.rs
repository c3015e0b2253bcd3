//! The routes, and what they take as values.

use serde_json::json;

use super::{Kitchen, NOTHING, rss};

const SITUATIONS: &str = "<Siri><SituationExchangeDelivery><PtSituationElement><SituationNumber>1</SituationNumber>\
    <Summary>Closed</Summary><Affects><LineRef>LINE</LineRef></Affects></PtSituationElement>\
    </SituationExchangeDelivery></Siri>";

const NASTY: [&str; 8] = [
    r#"x" OR $line != ""#,
    r#"x\" OR $line != \""#,
    r"ends in \",
    "x') OR ('a' = 'a",
    "]]></XML-QL><PushMode><Urgent/></PushMode><XML-QL><![CDATA[",
    "]]]]>> <!-- --> &amp; &#34;",
    "{ WHERE <a>$a</> CONSTRUCT <b/> } {{line}} $line",
    "“curly” \u{202E}台风",
];

#[test]
fn the_list_describes_each_blank_and_comes_in_pages() {
    let kitchen = Kitchen::with(SITUATIONS);
    let first = kitchen.me.get("/v1/sources/s/recipes?limit=2").is(200);
    let rest = kitchen.me.get(&format!("/v1/sources/s/recipes?after={}", first.string("next"))).is(200);
    let label = "The line's name or number";
    let blank = json!({ "name": "line", "kind": "text", "label": label, "required": true, "choices": ["LINE"] });
    assert_eq!(
        *rest,
        json!({ "items": [{ "id": "line", "title": "One line", "own": false, "blanks": [blank] }], "next": null })
    );
}

#[test]
fn recipes_need_a_token_a_source_and_a_fitting_document() {
    let kitchen = Kitchen::with(&rss(""));
    kitchen.tidings.anyone().get("/v1/sources/s/recipes").is(401);
    kitchen.tidings.anyone().send("POST", "/v1/sources/s/recipes/everything", "").is(401);
    kitchen.me.get("/v1/sources/other/recipes").refused(404, "no such source");
    kitchen.ask("line", json!({ "line": "1" })).refused(404, "no such recipe");
    kitchen.me.send("POST", "/v1/sources/s/recipes/everything", "").is(200);

    kitchen.tidings.admin().send("PUT", "/v1/admin/sources/new", "{}");
    assert_eq!(kitchen.me.get("/v1/sources/new/recipes").is(200)["items"], json!([]));
}

#[test]
fn a_value_is_only_ever_a_constant() {
    let kitchen = Kitchen::with(SITUATIONS);
    for nasty in NASTY {
        assert_eq!(kitchen.cards("line", json!({ "line": nasty })), NOTHING, "{nasty}");
        kitchen.follow("line", json!({ "line": nasty }));
    }
    assert_eq!(kitchen.tidings.admin().all("/v1/admin/groups").len(), 1, "they all have one shape");

    for (number, nasty) in NASTY.into_iter().enumerate() {
        let escaped = nasty.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        let situations = SITUATIONS.replace("LINE", &escaped).replace(">1<", &format!(">n{number}<"));
        assert_eq!(kitchen.publish(&situations), 1, "{nasty}");
    }
}

#[test]
fn names_are_only_ever_text() {
    let kitchen = Kitchen::with(&rss(""));
    let source = "a%22%5C%20%5D%5D%3E";
    kitchen.tidings.admin().version(source, &rss("<item><title>One</title></item>"));
    let title = |body| {
        let filled = kitchen.me.send("POST", &format!("/v1/sources/{source}/recipes/everything"), body).is(200);
        kitchen.me.send("POST", "/v1/preview", filled.string("xml")).is(200)["sample"]["title"].clone()
    };
    assert_eq!(title(json!({})), r#"a"\ ]]>"#);
    assert_eq!(title(json!({ "name": "\"><x>&\u{FFFF}!" })), "\"><x>& !");
}

#[test]
fn a_bad_value_is_refused_by_the_name_of_its_blank() {
    let kitchen = Kitchen::with(include_str!("../../../profiles/samples/alert.xml"));
    for (recipe, values, detail) in [
        ("alerts", json!({ "place": { "lat": 91, "lon": 0 } }), "`place` must be like"),
        ("alerts", json!({ "place": { "lat": "1) OR (1", "lon": 0 } }), "`place` must be like"),
        ("alerts", json!({ "place": [1, 2] }), "`place` must be like"),
        ("alerts", json!({ "severity": "Bad" }), "`severity` must be one of Minor, Moderate, Severe, Extreme"),
        ("alerts", json!({ "language": "fr</Language>" }), "`language` must be a tag"),
        ("alerts", json!({ "plaec": 1 }), "`plaec` is no blank of this recipe, which has place, severity, language"),
        ("words", json!({ "text": " " }), "`text` needs a value"),
        ("words", json!({ "text": ["a"] }), "`text` must be a text"),
        ("words", json!({ "text": "-football" }), "`text` is no search"),
        ("words", json!({ "text": "a\u{0}" }), "`text` may not hold the control character U+0000"),
        ("words", json!({ "text": "a".repeat(1001) }), "`text` is longer"),
    ] {
        kitchen.ask(recipe, values).refused(422, detail);
    }
    let from_a_form = json!({ "place": { "lat": "30", "lon": "-95.4" }, "severity": "severe", "language": "" });
    assert_eq!(kitchen.cards("alerts", from_a_form).len(), 1);
}
