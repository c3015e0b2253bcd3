//! RSS, RDF, Atom, JSON Feed and NewsML-G2.

use serde_json::{Value, json};

use super::{Kitchen, NOTHING, atom, rss};

#[test]
fn items_that_share_an_id_or_a_title_are_each_a_fragment() {
    let kitchen = Kitchen::with(&rss("\
        <item><guid>1</guid><title>One</title><link>https://n.example/1</link><description>Bulk</description></item>\
        <item><guid>1</guid><title>Two</title><link>https://n.example/2</link></item>\
        <item><title>Photo</title><link>https://n.example/3</link></item>\
        <item><title>Photo</title><link>https://n.example/4</link></item>\
        <item><title>Status</title><description>Up</description></item>\
        <item><title>Status</title><description>Down</description></item>"));
    assert_eq!(kitchen.offered(), ["everything", "words"]);
    let cards = kitchen.cards("everything", json!({}));
    assert_eq!(cards, ["One", "Two", "Photo", "Photo", "Status · Up", "Status · Down"]);
}

#[test]
fn an_item_with_two_guids_or_an_entry_with_three_links_is_one_fragment() {
    let kitchen = Kitchen::with(&rss("<item><guid>a</guid><guid>b</guid><title>One</title></item>"));
    assert_eq!(kitchen.cards("everything", json!({})), ["One"]);

    kitchen.publish(&atom(
        "<entry><id>a</id><title>One</title><link rel='replies' href='https://n.example/c'/>\
         <link href='https://n.example/1'/><link rel='edit' href='e'/></entry>",
    ));
    let preview = kitchen.me.send("POST", "/v1/preview", kitchen.fill("everything", json!({})));
    assert_eq!(
        preview["current"],
        json!([r#"<item id="a"><title>One</title><link>https://n.example/1</link></item>"#])
    );
}

#[test]
fn an_entry_without_a_title_is_read_by_its_text() {
    let kitchen = Kitchen::with(&atom(
        "<entry><id>a</id><title/><summary>Short</summary><content>Long</content></entry>\
         <entry><id>b</id><content type='html'>&lt;p&gt;Only this&lt;/p&gt;</content></entry>",
    ));
    assert_eq!(kitchen.cards("everything", json!({})), ["Short", "Only this"]);
}

#[test]
fn words_are_sought_in_title_and_text_together() {
    let kitchen = Kitchen::with(
        "<rdf:RDF xmlns:rdf='urn:rdf' xmlns='http://purl.org/rss/1.0/' xmlns:c='urn:content'>\
         <item><title>Rail</title><description>A strike is called</description></item>\
         <item><title>Rail strike</title><c:encoded>Football fans stranded</c:encoded></item>\
         <item><title>Strike</title></item></rdf:RDF>",
    );
    assert_eq!(kitchen.headings("words", json!({ "text": "rail strike -football" })), ["Rail"]);
    assert_eq!(kitchen.headings("words", json!({ "text": "\"rail strike\" OR called" })), ["Rail", "Rail strike"]);
    assert_eq!(kitchen.headings("words", json!({ "text": "strike" })).len(), 3);
    assert_eq!(kitchen.headings("words", json!({ "text": r#"x") OR $title != (""# })), NOTHING);
}

#[test]
fn a_corrected_title_is_no_news() {
    let story =
        |title| rss(&format!("<item><guid>1</guid><title>{title}</title><link>https://n.example/1</link></item>"));
    let kitchen = Kitchen::with(&rss(""));
    kitchen.tidings.admin().send("PUT", "/v1/admin/sources/s", json!({ "remember": true })).is(200);
    kitchen.follow("everything", json!({}));
    kitchen.publish(&story("Tpyo"));
    kitchen.publish(&story("Typo"));
    assert_eq!(kitchen.told(), ["Tpyo"]);
}

#[test]
fn a_news_item_is_read_by_its_headline_and_lead_or_whatever_names_it() {
    let kitchen = Kitchen::with(
        "<newsMessage xmlns='http://iptc.org/std/nar/2006-10-01/'><itemSet>\
         <newsItem guid='a' version='2'><itemMeta/><contentMeta><headline>Rates rise</headline></contentMeta>\
         <contentSet><inlineXML><html><p>The bank acts.</p> <p>Markets fall.</p></html></inlineXML></contentSet>\
         </newsItem><packageItem guid='b'><itemMeta><title>Top ten</title></itemMeta></packageItem>\
         </itemSet></newsMessage>",
    );
    assert_eq!(kitchen.me.get("/v1/sources/s/outline")["format"], "newsml");
    assert_eq!(kitchen.cards("everything", json!({})), ["Rates rise · The bank acts.", "Top ten"]);
    assert_eq!(kitchen.headings("words", json!({ "text": "rates markets" })), ["Rates rise"]);
}

fn json_feed(items: &[&Value]) -> String {
    json!({ "version": "https://jsonfeed.org/version/1.1", "title": "Notes", "items": items }).to_string()
}

#[test]
fn a_json_feeds_items_are_told_once_with_their_links_and_their_plain_titles() {
    let first =
        json!({ "id": "1", "title": "Use <b> less", "url": "https://n.example/1", "content_html": "<p>Bulk</p>" });
    let untitled = json!({ "id": 2, "content_html": "<p>Rail &amp; strike</p>", "external_url": "https://e.example/" });
    let kitchen = Kitchen::with(&json_feed(&[]));
    assert_eq!(kitchen.offered(), ["everything", "words"]);
    assert_eq!(kitchen.me.get("/v1/sources/s/outline")["title"], "Notes");
    kitchen.follow("everything", json!({}));

    let mut edited = first.clone();
    edited["title"] = "Use <b> rarely".into();
    for items in [&[&first][..], &[&untitled], &[&edited, &untitled]] {
        kitchen.publish(&json_feed(items));
    }
    assert_eq!(kitchen.told(), ["Use <b> less", "Rail & strike"]);
    assert_eq!(kitchen.me.all("/v1/inbox")[0]["cards"][0]["link"], "https://e.example/");
    assert_eq!(kitchen.headings("words", json!({ "text": "bulk" })), ["Use <b> rarely"]);
}
