//! Trying a feed's URL, and importing a reader's list of them.

use serde_json::json;

use crate::support::peer::{Answer, Peer};
use crate::support::tidings::Tidings;

const FEED: &str = "<rss><channel><title>Town news</title><item><title>One</title></item></channel></rss>";

#[test]
fn a_trial_says_what_a_url_brings_or_why_it_fails_and_stores_nothing() {
    let (tidings, site) = (Tidings::start(&[]), Peer::start());
    site.answer("/feed", [Answer::body(FEED)]);
    site.answer("/gone", [Answer::status(404)]);
    site.answer("/broken", [Answer::body("<a></b>")]);
    let trial = |url: &str| tidings.admin().send("POST", "/v1/admin/source-preview", json!({ "url": url }));

    let found = trial(&site.at("/feed")).is(200);
    assert_eq!(json!([found["format"], found["title"], found["records"]]), json!(["rss", "Town news", 1]));
    trial(&site.at("/gone")).refused(422, "404");
    trial(&site.at("/broken")).refused(422, "line 1");
    assert_eq!(trial("ftp://127.0.0.1/feed").refused(422, "http or https")["field"], "url");
    assert!(tidings.admin().all("/v1/admin/sources").is_empty());
}

#[test]
fn opml_adds_each_new_feed_under_a_free_name_and_changes_no_source() {
    let (tidings, site) = (Tidings::start(&[]), Peer::start());
    let admin = tidings.admin();
    admin.send("PUT", "/v1/admin/sources/town-news", json!({ "url": site.at("/known") })).is(201);
    let opml = format!(
        r#"<opml><body><outline text="Folder"><outline text="Town News!" xmlUrl="{}"/></outline>
           <outline text="Again" xmlUrl="{}"/><outline text="Local" xmlUrl="file:///feed.xml"/></body></opml>"#,
        site.at("/new"),
        site.at("/known"),
    );
    let import = || {
        let reply = admin.send("POST", "/v1/admin/opml", &opml).is(200);
        json!(
            reply["items"]
                .as_array()
                .unwrap()
                .iter()
                .map(|feed| [&feed["outcome"], &feed["source"]])
                .collect::<Vec<_>>()
        )
    };

    assert_eq!(import(), json!([["added", "town-news-2"], ["known", "town-news"], ["refused", null]]));
    assert_eq!(import()[0], json!(["known", "town-news-2"]));
    assert_eq!(admin.get("/v1/admin/sources/town-news-2")["title"], "Town News!");
    assert_eq!(admin.get("/v1/admin/sources/town-news")["url"], site.at("/known"));
    site.await_requests("/new", 1);
    admin.send("POST", "/v1/admin/opml", FEED).refused(422, "no OPML");
}
