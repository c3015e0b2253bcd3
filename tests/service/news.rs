//! What is news, and what a bad document does.

use std::io::Write;

use serde_json::json;

use crate::support::api::profile;
use crate::support::tidings::Tidings;
use crate::support::until;
use crate::{ITEMS, items};

#[test]
fn a_versions_news_is_what_the_previous_version_did_not_give() {
    let tidings = Tidings::start(&[]);
    let (admin, me) = (tidings.admin(), tidings.subscriber());
    admin.version("s", &items("old good"));
    assert_eq!(
        me.send("POST", "/v1/profiles", profile(ITEMS, "")).is(201)["current"],
        json!(["<n>old</n>", "<n>good</n>"])
    );
    let versions = [
        items("old good"),
        "<r>\n <i> good </i><!-- moved -->\n <i>old</i></r>".into(),
        items("old delayed"),
        items("old good"),
    ];
    assert_eq!(versions.map(|xml| admin.version("s", &xml)), [0, 0, 1, 1]);
    assert_eq!(me.inbox(), ["<n>delayed</n>", "<n>good</n>"]);
}

#[test]
fn all_of_an_events_results_are_news_and_it_leaves_the_version_alone() {
    let tidings = Tidings::start(&[]);
    let (admin, me) = (tidings.admin(), tidings.subscriber());
    me.follow(ITEMS, "");
    admin.version("s", &items("a"));
    assert_eq!(
        [admin.event("s", &items("a b")), admin.event("s", &items("a b")), admin.event("elsewhere", &items("c"))],
        [1, 1, 0]
    );
    assert_eq!(me.send("POST", "/v1/preview", profile(ITEMS, "")).is(200)["current"], json!(["<n>a</n>"]));
    admin.version("s", &items("a b"));
    assert_eq!(me.inbox(), ["<n>a</n>", "<n>a</n> <n>b</n>", "<n>a</n> <n>b</n>", "<n>b</n>"]);
}

#[test]
fn a_keyed_item_is_not_announced_for_a_change_and_with_remember_not_for_a_return() {
    let tidings = Tidings::start(&[]);
    let (admin, me) = (tidings.admin(), tidings.subscriber());
    me.follow("WHERE <i k=$k>$x</> KEY $k CONSTRUCT <n>$x</>", "");
    admin.send("PUT", "/v1/admin/sources/remembering", json!({ "remember": true })).is(201);
    let versions = ["<r><i k='1'>first</i></r>", "<r><i k='1'>edited</i></r>", "<r/>", "<r><i k='1'>back</i></r>"];
    assert_eq!(versions.map(|xml| admin.version("plain", xml)), [1, 0, 0, 1]);
    assert_eq!(versions.map(|xml| admin.version("remembering", xml)), [1, 0, 0, 0]);
}

#[test]
fn a_remembered_key_with_a_no_break_space_is_not_announced_again() {
    let tidings = Tidings::start(&[]);
    let (admin, me) = (tidings.admin(), tidings.subscriber());
    me.follow("WHERE <i k=$k>$x</>, $k = 'Line 1' KEY $k CONSTRUCT <n>$x</>", "");
    admin.send("PUT", "/v1/admin/sources/s", json!({ "remember": true })).is(201);
    let versions = ["<r><i k='Line\u{A0}1'>first</i></r>", "<r/>", "<r><i k='Line&#160;1'>back</i></r>"];
    assert_eq!(versions.map(|xml| admin.version("s", xml)), [1, 0, 0]);
}

#[test]
fn an_idempotency_key_makes_a_retry_harmless() {
    let tidings = Tidings::start(&[]);
    let me = tidings.subscriber();
    me.follow(ITEMS, "");
    let publish = |xml| {
        tidings
            .admin()
            .try_send("POST", "/v1/sources/s/documents?wait=true", &[("idempotency-key", "k")], items(xml))
            .unwrap()
    };
    assert_eq!(*publish("a").is(200), *publish("a").is(200));
    publish("b").refused(422, "different document");
    assert_eq!(me.inbox(), ["<n>a</n>"]);
}

#[test]
fn a_join_runs_when_either_source_changes_and_sends_only_what_is_new() {
    let tidings = Tidings::start(&[]);
    let (admin, me) = (tidings.admin(), tidings.subscriber());
    let join = r#"WHERE <i>$x</> IN "wanted", <i>$x</> IN "stock" CONSTRUCT <n>$x</>"#;
    me.follow(join, "");
    // Without waiting, so that each is matched against what it pinned and not against what came later.
    for (source, values) in
        [("wanted", "a b c"), ("stock", "a"), ("stock", "a b d"), ("wanted", "a b c d"), ("stock", "d")]
    {
        admin.send("PUT", &format!("/v1/sources/{source}/document"), items(values)).is(202);
    }
    tidings.settle();
    assert_eq!(me.inbox(), ["<n>a</n>", "<n>b</n>", "<n>d</n>"]);
    assert_eq!(me.send("POST", "/v1/preview", profile(join, ""))["current"], json!(["<n>d</n>"]));
}

#[test]
fn the_difference_comes_first_and_the_limit_after() {
    let tidings = Tidings::start(&["--max-news", "2"]);
    let (admin, me) = (tidings.admin(), tidings.subscriber());
    me.follow(ITEMS, "");
    admin.version("s", &items("1 2 3 4 5"));
    admin.version("s", &items("1 2 3 4 5 6"));
    assert_eq!(me.inbox(), ["<n>1</n> <n>2</n>", "<n>6</n>"]);
    assert_eq!(me.all("/v1/inbox")[1]["omitted"], 3);
}

#[test]
fn a_broken_document_is_refused_with_its_place_and_the_last_good_version_stays() {
    let tidings = Tidings::start(&["--max-document-bytes", "2000", "--max-depth", "5"]);
    let (admin, me) = (tidings.admin(), tidings.subscriber());
    admin.version("s", &items("a"));
    me.follow(ITEMS, "");
    let publish = |xml: &str| admin.send("PUT", "/v1/sources/s/document", xml);
    let problem = publish("<r><i>new</i>\n  <i></r>").refused(422, "does not close");
    assert_eq!((&problem["line"], &problem["column"]), (&json!(2), &json!(6)));
    publish("").refused(422, "empty");
    publish("<html><body>502</body></html>").refused(422, "HTML");
    publish(&"<i>".repeat(6)).refused(422, "depth limit of 5");
    publish(&items(&"x ".repeat(1000))).refused(413, "size limit of 2000 bytes");
    admin.send("PUT", "/v1/sources/unborn/document", "<r>").is(422);
    me.get("/v1/sources/unborn").is(404);
    assert_eq!(me.get("/v1/sources/s")["health"]["ok"], false);
    assert_eq!((admin.version("s", &items("a")), &me.get("/v1/sources/s")["health"]["ok"]), (0, &json!(true)));
}

#[test]
fn documents_and_profiles_saved_another_way_give_the_same_matches() {
    let tidings = Tidings::start(&[]);
    let (admin, me) = (tidings.admin(), tidings.subscriber());
    let utf16 = |text: &str| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    me.try_send("POST", "/v1/profiles", &[], utf16(&profile("WHERE\r\n<i>Cafe\u{301}</> CONSTRUCT <yes/>", "")))
        .unwrap()
        .is(201);
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all("<i>Café</i>".as_bytes()).unwrap();
    let gzip = gzip.finish().unwrap();
    let forms = [
        (("content-type", "application/json"), utf16("<i>Café</i>"), 0),
        (("content-type", "text/xml; charset=\"macintosh\""), b"<i>Caf\x8e</i>".to_vec(), 0),
        (("content-encoding", "gzip"), gzip.clone(), 0),
        (("content-type", "application/gzip"), gzip, 0),
        (("content-type", "text/xml"), b" <?xml version='1.0'?><i>Caf&eacute;</i>".to_vec(), 2),
    ];
    for (header, bytes, warnings) in forms {
        let published = admin.try_send("POST", "/v1/sources/s/documents?wait=true", &[header], bytes).unwrap().is(200);
        assert_eq!(
            (&published["matched"], published["warnings"].as_array().unwrap().len()),
            (&json!(1), warnings),
            "{header:?}"
        );
    }
    assert_eq!(me.get("/v1/sources/s")["health"]["repairs"].as_array().unwrap().len(), 2);
    admin.send("PUT", "/v1/admin/sources/s", json!({ "strict": true })).is(200);
    admin.send("POST", "/v1/sources/s/documents", "<i>Caf&eacute;</i>").refused(422, "&eacute;");
}

#[test]
fn pruning_takes_what_is_old_but_never_a_current_version_or_a_held_item() {
    let tidings = Tidings::start(&["--retention", "1s"]);
    let (admin, prompt, patient) = (tidings.admin(), tidings.subscriber(), tidings.subscriber());
    prompt.follow(ITEMS, "");
    prompt.follow(&ITEMS.replace("\"s\"", "\"t\""), "");
    patient.follow(&ITEMS.replace("\"s\"", "\"t\""), "<Every><PeriodType>week</PeriodType></Every>");
    for (source, values) in [("s", "a"), ("s", "a b"), ("t", "c")] {
        admin.version(source, &items(values));
    }
    until("pruning", || prompt.inbox().is_empty() && admin.get("/v1/admin/stats")["documents"] == 2);
    assert_eq!((admin.version("s", &items("a b")), patient.inbox().len()), (0, 1));
}
