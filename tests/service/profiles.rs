//! A profile's life, its preview, and the outline that an app builds one from.

use serde_json::json;

use crate::support::api::{profile, strings};
use crate::support::tidings::Tidings;
use crate::{ITEMS, items};

#[test]
fn a_profile_can_be_read_edited_paused_and_deleted() {
    let tidings = Tidings::start(&[]);
    let (admin, me) = (tidings.admin(), tidings.subscriber());
    let path = format!("/v1/profiles/{}", me.follow(ITEMS, ""));
    assert_eq!(me.get(&path).is(200)["profile"], profile(ITEMS, ""));
    admin.event("s", &items("first"));
    me.send("PUT", &path, "<Profile><XPath source='s'>//i</XPath></Profile>").is(200);
    admin.event("s", &items("edited"));
    assert_eq!(me.send("PATCH", &path, json!({ "paused": true })).is(200)["paused"], true);
    admin.event("s", &items("paused"));
    me.send("PATCH", &path, json!({ "paused": false })).is(200);
    admin.event("s", &items("resumed"));
    me.send("DELETE", &path, "").is(204);
    admin.event("s", &items("deleted"));
    me.get(&path).is(404);
    assert_eq!(me.inbox(), ["<n>first</n>", "<i>edited</i>", "<i>resumed</i>"]);
    assert_eq!(admin.get("/v1/admin/stats")["groups"], 0);
}

#[test]
fn each_document_meets_the_profiles_as_they_were_when_it_was_accepted() {
    let tidings = Tidings::start(&[]);
    let (admin, me) = (tidings.admin(), tidings.subscriber());
    let query = |n: usize| format!("WHERE <i>$x</> CONSTRUCT <v{n}>$x</>");
    let path = format!("/v1/profiles/{}", me.follow(&query(0), ""));
    // A slow document first, so that the others wait in the log while the profile changes.
    admin.send("POST", "/v1/sources/big/documents", format!("<r>{}</r>", "<x/>".repeat(300_000))).is(202);
    for n in 0..10 {
        admin.send("POST", "/v1/sources/s/documents", items(&n.to_string())).is(202);
        me.send("PUT", &path, profile(&query(n + 1).replace("</> C", "</> IN \"s\" C"), "")).is(200);
    }
    let latecomer = tidings.subscriber();
    latecomer.follow(ITEMS, "");
    tidings.settle();
    assert_eq!(me.inbox(), (0..10).map(|n| format!("<v{n}>{n}</v{n}>")).collect::<Vec<_>>());
    assert!(latecomer.inbox().is_empty());
}

#[test]
fn a_bad_profile_is_refused_with_its_place_and_changes_nothing() {
    let tidings = Tidings::start(&["--max-profiles", "1"]);
    let me = tidings.subscriber();
    let path = format!("/v1/profiles/{}", me.follow(ITEMS, ""));
    let problem =
        me.send("PUT", &path, "<Profile>\n<XML-QL>WHERE <i>$x</> CONSTRUCT $y</XML-QL></Profile>").refused(422, "$y");
    assert_eq!((&problem["line"], &problem["column"]), (&json!(2), &json!(34)));
    me.send("PUT", &path, profile(&" ".repeat(70_000), "")).refused(413, "size limit of 65536");
    me.send("POST", "/v1/profiles", profile(ITEMS, "")).refused(409, "limit of 1 profiles");
    assert_eq!(
        me.all("/v1/profiles").iter().map(|stored| &stored["profile"]).collect::<Vec<_>>(),
        [&profile(ITEMS, "")]
    );
}

#[test]
fn preview_and_creation_explain_why_nothing_matches() {
    let tidings = Tidings::start(&[]);
    let me = tidings.subscriber();
    tidings.admin().event("alerts", include_str!("../../profiles/samples/alert.xml"));
    let query = |event: &str, source: &str| {
        profile(&format!("WHERE <info><event>{event}</><headline>$h</></> IN \"{source}\" CONSTRUCT <n>$h</>"), "")
    };
    for route in ["/v1/preview", "/v1/profiles"] {
        let warnings = strings(&me.send("POST", route, query("flood warning", "alerts"))["warnings"]);
        assert_eq!(
            warnings,
            [
                "no result on the latest document of \"alerts\": no `event` equals \"flood warning\"; seen: \"Flood Warning\""
            ]
        );
    }
    assert_eq!(
        me.send("POST", "/v1/preview", query("x", "alert"))["warnings"],
        json!(["there is no source \"alert\" yet; did you mean \"alerts\"?"])
    );
    let preview = me.send("POST", "/v1/preview", query("Flood Warning", "alerts")).is(200);
    assert_eq!(
        (&preview["warnings"], &preview["sample"]["body"]),
        (&json!([]), &json!("Flood Warning for River County (sample)"))
    );
    assert_eq!(me.all("/v1/profiles").len(), 1);
}

#[test]
fn a_profile_past_its_budget_is_stopped_and_told_while_others_get_their_results() {
    let tidings = Tidings::start(&["--budget-steps", "20000"]);
    let (greedy, modest) = (tidings.subscriber(), tidings.subscriber());
    let id = greedy.follow("WHERE <i>$a</>, <i>$b</>, <i>$c</> CONSTRUCT <n>$a $b $c</>", "");
    modest.follow(ITEMS, "");
    assert_eq!(tidings.admin().event("s", &items(&(0..200).map(|n| format!("{n} ")).collect::<String>())), 1);
    assert!(greedy.get(&format!("/v1/profiles/{id}")).string("problem").contains("work budget"));
    assert_eq!((greedy.inbox().len(), modest.inbox().len()), (0, 1));
}

#[test]
fn the_inbox_comes_in_pages_the_newest_first() {
    let tidings = Tidings::start(&[]);
    let me = tidings.subscriber();
    let (first, _) = (me.follow(ITEMS, ""), me.follow(ITEMS, ""));
    (0..3).for_each(|n| _ = tidings.admin().event("s", &items(&n.to_string())));
    let paged = me.all("/v1/inbox?limit=4");
    assert_eq!(
        paged.iter().map(|item| item["cards"][0]["lines"][0]["text"].as_str().unwrap()).collect::<String>(),
        "221100"
    );
    assert_eq!(
        (me.get("/v1/inbox?limit=6")["next"].as_str(), me.all(&format!("/v1/inbox?profile={first}")).len()),
        (None, 3)
    );
    assert_eq!(*me.get(&format!("/v1/inbox/{}", paged[3]["id"].as_str().unwrap())), paged[3]);
    me.get("/v1/inbox?after=nonsense").is(400);
}

#[test]
fn an_outline_gives_records_fields_types_values_and_a_key() {
    let tidings = Tidings::start(&[]);
    let (admin, me) = (tidings.admin(), tidings.subscriber());
    admin.version("news", include_str!("../../profiles/samples/news.xml"));
    let feed = me.get("/v1/sources/news/outline").is(200);
    let record = &feed["records"][0];
    assert_eq!(
        json!([feed["format"], record["path"], record["key"], record["show"]]),
        json!(["rss", ["rss", "channel", "item"], "guid", ["title", "link"]])
    );
    assert_eq!(
        record["fields"][1]["values"],
        json!([{ "value": "Transit", "text": "Transit", "count": 1 }, { "value": "Culture", "text": "Culture", "count": 1 }])
    );

    admin.version(
        "rates",
        "<rates><day on='2026-01-02'><rate of='USD'>1,08</rate><rate of='CHF' at='46.9 7.4'>0,94</rate></day></rates>",
    );
    let rates = me.get("/v1/sources/rates/outline");
    let fields: Vec<_> = rates["records"][0]["fields"]
        .as_array()
        .unwrap()
        .iter()
        .map(|field| json!([field["id"], field["type"], field["optional"]]))
        .collect();
    assert_eq!(
        json!(fields),
        json!([
            [".", "comma_number", false],
            ["@of", "text", false],
            ["@at", "point", true],
            ["../@on", "date", false]
        ])
    );
    assert_eq!(rates["records"][0]["key"], json!(null));
}
