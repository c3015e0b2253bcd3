//! The inbox as a person reads it.

use serde_json::json;

use crate::alerts::messages::{info, living_in, message};
use crate::support::tidings::Tidings;

#[test]
fn a_warning_has_the_instructions_and_area_that_its_profile_did_not_ask_for() {
    let tidings = Tidings::start(&[]);
    let me = tidings.subscriber();
    me.follow(&living_in(&[1]), "");
    let fields = "<language>de-DE</language><instruction>Stay inside.</instruction>";
    tidings.admin().event("s", &message(1, "Alert", &[], &[info("Hail", &[7], ""), info("Storm", &[1], fields)]));

    let listed = &me.all("/v1/me/news")[0];
    let path = format!("/v1/me/news/{}", listed["id"].as_str().unwrap());
    let card = &me.get(&path).is(200)["cards"][0];
    assert_eq!(
        json!([card["lines"][0]["text"], card["severity"], card["language"]]),
        json!(["Storm", "Severe", "de-DE"])
    );
    assert_eq!(card["details"]["instruction"], "Stay inside.");
    assert_eq!(card["details"]["shapes"][0]["polygon"][2], json!([2.0, 9.0]));
    assert!(listed["cards"][0]["details"].is_null());
    tidings.subscriber().get(&path).is(404);
}

#[test]
fn an_end_says_which_warning_it_replaces() {
    let tidings = Tidings::start(&[]);
    let me = tidings.subscriber();
    me.follow(&living_in(&[1]), "");
    tidings.admin().event("s", &message(1, "Alert", &[], &[info("Storm", &[1], "")]));
    tidings.admin().event("s", &message(2, "Cancel", &[1], &[]));

    let news = me.all("/v1/me/news");
    let [end, warning] = [0, 1].map(|index| &news[index]["cards"][0]);
    assert_eq!(json!([end["kind"], end["cancelled"], end["lines"][0]["text"]]), json!(["end", true, "Storm"]));
    assert_eq!(end["thread"], warning["thread"]);
    assert!(end["replaces"].as_array().unwrap().contains(&warning["about"][0]));
}

#[test]
fn an_item_has_the_language_of_its_feed() {
    let tidings = Tidings::start(&[]);
    let me = tidings.subscriber();
    me.follow("//item/title", "");
    tidings.admin().event("s", "<rss><channel><language>ur</language><item><title>خبر</title></item></channel></rss>");
    assert_eq!(me.all("/v1/me/news")[0]["cards"][0]["language"], "ur");
}

#[test]
fn two_parts_on_one_hazard_and_area_each_have_their_own_instructions() {
    let tidings = Tidings::start(&[]);
    let me = tidings.subscriber();
    me.follow(r#"WHERE <info><severity>Extreme</><headline>$h</></> CONSTRUCT <a>$h</>"#, "");
    let part = |severity, advice| {
        info("Fire", &[1], &format!("<severity>{severity}</severity><instruction>{advice}</instruction>"))
    };
    tidings.admin().event("s", &message(1, "Alert", &[], &[part("Minor", "Be aware"), part("Extreme", "Leave")]));

    let item = me.get(&format!("/v1/me/news/{}", me.all("/v1/me/news")[0]["id"].as_str().unwrap()));
    assert_eq!(item["cards"][0]["details"]["instruction"], "Leave");
}
