//! The operator's own recipes.

use quick_xml::escape::escape;
use serde_json::{Value, json};

use super::{Kitchen, NOTHING};
use crate::support::api::Reply;

const PATH: &str = "/v1/admin/sources/s/recipes/mine";
/// Each would end a constant, a section or a hole, if it were written as it is.
const AWKWARD: [&str; 9] = [
    r#"x" OR $c != ""#,
    "x' or '1' = '1",
    r"back\",
    "]]></XML-QL><PushMode>",
    "{{course}} {$t} $t",
    "<b>&amp;</b>",
    "# -- /* (:",
    "“ ” „",
    "1 OR 1 = 1",
];

fn courses(names: &[&str]) -> String {
    let course =
        |(number, name): (usize, &&str)| format!("<c><name>{}</name><room>R{number}</room></c>", escape(*name));
    format!("<all>{}</all>", names.iter().enumerate().map(course).collect::<String>())
}

fn define(kitchen: &Kitchen, language: &str, query: &str, blanks: Value) -> Reply {
    let profile = format!("<Profile><{language}><![CDATA[{query}]]></{language}></Profile>");
    kitchen.tidings.admin().send("PUT", PATH, json!({ "title": "My course", "blanks": blanks, "profile": profile }))
}

fn course_blank() -> Value {
    json!([{ "name": "course", "kind": "text", "required": true }])
}

#[test]
fn a_value_finds_just_itself_whatever_it_holds_and_wherever_its_blank_stands() {
    let kitchen = Kitchen::with(&courses(&AWKWARD));
    let queries = [
        ("XML-QL", r#"WHERE <c><name>$c</><room>$t</></> IN "s", $c = {{course}} CONSTRUCT <r>$t</>"#),
        ("XML-QL", r#"WHERE <c><name>$c</><room>$t</></> IN "s", $c = "{{course}}" CONSTRUCT <r>$t</>"#),
        ("XML-QL", r#"WHERE <c><name>{{course}}</><room>$t</></> IN "s" CONSTRUCT <r>$t</>"#),
        ("XPath", "//c[name = {{course}}]/room"),
    ];
    for (language, query) in queries {
        let saved = define(&kitchen, language, query, course_blank());
        assert!(saved.status < 300, "{query}: {}", saved.text);
        for (number, value) in AWKWARD.iter().enumerate() {
            assert_eq!(
                kitchen.headings("mine", json!({ "course": value })),
                [format!("R{number}")],
                "{query}: {value}"
            );
        }
    }
    assert_eq!(kitchen.ask("mine", json!({ "course": r#"both ' and ""# })).is(422)["field"], "course");
}

#[test]
fn numbers_choices_and_places_are_checked_and_a_default_stands_in() {
    let kitchen = Kitchen::with("<all><g><kind>river</kind><level>3</level><at>50 8</at></g></all>");
    let query = r#"WHERE <g><kind>{{kind}}</><level>$l</><at>$p</></> IN "s", $l > {{level}}, distance_km($p, {{home}}) < 20
                   CONSTRUCT <level>$l</>"#;
    let blanks = json!([
        { "name": "kind", "kind": "choice", "choices": ["river", "sea"] },
        { "name": "level", "kind": "number", "default": -1.5 },
        { "name": "home", "kind": "place" },
    ]);
    define(&kitchen, "XML-QL", query, blanks).is(201);
    let with = |name: &str, value: Value| {
        let mut values = json!({ "kind": "river", "home": { "lat": 50.1, "lon": 8 } });
        values[name] = value;
        values
    };

    assert_eq!(kitchen.headings("mine", with("kind", json!("river"))), ["3"]);
    assert_eq!(kitchen.headings("mine", with("level", json!(3))), NOTHING);
    assert_eq!(kitchen.headings("mine", with("home", json!({ "lat": -50, "lon": -8 }))), NOTHING);
    for (name, value) in [("kind", json!("lake")), ("level", json!("0 OR 1")), ("home", json!("1, 1) OR (1"))] {
        assert_eq!(kitchen.ask("mine", with(name, value)).is(422)["field"], name);
    }
}

#[test]
fn a_blank_that_would_be_no_constant_is_refused_with_the_recipe() {
    let kitchen = Kitchen::with(&courses(&["Maths"]));
    for query in [
        r#"WHERE <{{course}}>$t</> CONSTRUCT $t"#,
        r#"WHERE <name>$t</>, $t = "a {{course}}" CONSTRUCT $t"#,
        r#"WHERE <name>$t</>, $t = {{other}} CONSTRUCT $t"#,
    ] {
        assert_eq!(define(&kitchen, "XML-QL", query, course_blank()).is(422)["field"], "profile", "{query}");
    }
    let profile =
        "<Profile><XPath>//a</XPath><PushMode><PushTo><address>{{course}}</address></PushTo></PushMode></Profile>";
    let recipe = json!({ "title": "Out", "blanks": course_blank(), "profile": profile });
    kitchen.tidings.admin().send("PUT", PATH, recipe).refused(422, "only in the query");
    assert!(!kitchen.offered().contains(&"mine".to_owned()));
}

#[test]
fn it_is_previewed_handed_out_and_deleted_and_its_profiles_stay() {
    let kitchen = Kitchen::with(&courses(&["Maths"]));
    let admin = kitchen.tidings.admin();
    let saved = define(&kitchen, "XPath", "//c[name = {{course}}]/room", course_blank()).is(201);
    assert_eq!(saved["link"], format!("{}/#/follow/s/mine", kitchen.tidings.url));
    assert_eq!(kitchen.offered()[0], "mine");

    let recipe = json!({ "title": saved["title"], "blanks": saved["blanks"], "profile": saved["profile"] });
    let preview =
        |values: Value| admin.send("POST", "/v1/admin/recipe-preview", json!({ "recipe": recipe, "values": values }));
    assert_eq!(preview(json!({ "course": "Maths" })).is(200)["sample"]["body"], "R0");
    assert_eq!(preview(json!({})).is(422)["field"], "values.course");
    kitchen.me.send("PUT", PATH, &recipe).is(403);

    kitchen.follow("mine", json!({ "course": "Art" }));
    admin.send("DELETE", PATH, "").is(204);
    kitchen.ask("mine", json!({ "course": "Art" })).is(404);
    kitchen.publish(&courses(&["Maths", "Art"]));
    assert_eq!(kitchen.told(), ["R1"]);
}
