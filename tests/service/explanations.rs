//! What an admin can tell a subscriber who asks why something did not reach them.

use serde_json::{Value, json};

use crate::alerts::messages::{EVERY_HEADLINE, from_now, info, living_in, message};
use crate::support::api::{Api, Reply, profile};
use crate::support::peer::{Answer, Peer};
use crate::support::phone::Phone;
use crate::support::smtp::Smtp;
use crate::support::tidings::Tidings;
use crate::support::{eventually, until};
use crate::{ITEMS, items};

/// For the latest document of the source `s`.
fn why(tidings: &Tidings, profile: &str) -> Reply {
    tidings.settle();
    let latest = &tidings.admin().all("/v1/admin/sources/s/documents")[0];
    tidings.admin().get(&format!("/v1/admin/profiles/{profile}/documents/{}", latest["id"].as_str().unwrap())).is(200)
}

fn storm(number: u32, fields: &str) -> String {
    message(number, "Alert", &[], &[info("Storm", &[1], fields)])
}

#[test]
fn a_person_is_found_by_their_address_or_their_code_however_it_is_typed() {
    let smtp = Smtp::start();
    let tidings = Tidings::start(&smtp.arguments());
    let me = tidings.admin().add_subscriber(&["me@example.org"]);
    tidings.subscriber();
    let code = me.get("/v1/me").string("support_code");
    let found = |text: &str| -> Vec<Value> {
        tidings.admin().all(&format!("/v1/admin/subscribers?q={text}")).iter().map(|one| one["id"].clone()).collect()
    };

    for text in [&code, &code.to_lowercase().replace('-', "%20"), "ME@example.org", &me.id] {
        assert_eq!(found(text), [me.id.as_str()], "{text}");
    }
    for text in ["example.org", "%25", "%00", "'"] {
        assert!(found(text).is_empty(), "{text}");
    }
    me.get(&format!("/v1/admin/subscribers/{}/news", me.id)).is(403);
}

#[test]
fn each_fate_of_one_alert_has_its_own_answer() {
    let (tidings, peer) = (Tidings::start(&[]), Peer::start());
    let with_a_phone = |path: &str| {
        let me = tidings.subscriber();
        Phone::register(&me, &peer, path);
        me
    };
    peer.answer("/refusing", [Answer::status(400)]);
    let me = with_a_phone("/phone");
    let changed = |method: &str, route: &str, body: Value| {
        let id = me.follow(EVERY_HEADLINE, "");
        me.send(method, &format!("/v1/profiles/{id}{route}"), body).is(200);
        id
    };
    let mut cases = vec![
        (me.follow(&living_in(&[1]), ""), "sent", "was sent"),
        (me.follow(&living_in(&[5]), ""), "no_match", "covers"),
        (me.follow(&EVERY_HEADLINE.replace("\"s\"", "\"other\""), ""), "other_source", "\"other\""),
        (
            me.follow(EVERY_HEADLINE, r#"<Every><PeriodSize>1</PeriodSize><PeriodType>month</PeriodType></Every>"#),
            "held",
            "digest",
        ),
        (changed("PUT", "/snooze", json!({ "until": from_now(3600) })), "held", "snoozed"),
        (changed("PATCH", "", json!({ "paused": true })), "inactive", "paused"),
        (with_a_phone("/refusing").follow(EVERY_HEADLINE, ""), "failed", "failed"),
        (tidings.subscriber().follow(EVERY_HEADLINE, ""), "no_message", "no device"),
    ];
    tidings.admin().event("s", &storm(1, ""));
    cases.push((me.follow(EVERY_HEADLINE, ""), "inactive", "made after"));

    for (profile, outcome, cause) in cases {
        let answer = why(&tidings, &profile);
        assert!(answer["outcome"] == outcome && answer.string("text").contains(cause), "{outcome}: {}", answer.text);
        assert_eq!(answer["until"].is_string(), outcome == "held");
        let reason = answer["deliveries"][0]["reason"].as_str().unwrap_or_default();
        assert_eq!(reason.contains("HTTP 400"), outcome == "failed");
    }
}

#[test]
fn a_test_an_expired_alert_and_old_news_are_named_as_such() {
    let tidings = Tidings::start(&[]);
    let id = tidings.subscriber().follow(EVERY_HEADLINE, "");
    tidings.admin().event("s", &storm(1, "").replace("Actual", "Test"));
    assert_eq!(why(&tidings, &id)["outcome"], "test");
    tidings.admin().event("s", &storm(2, &format!("<expires>{}</expires>", from_now(-3600))));
    assert_eq!(why(&tidings, &id)["outcome"], "expired");

    let me = tidings.subscriber();
    let id = me.follow(ITEMS, "");
    tidings.admin().version("s", &items("old"));
    tidings.admin().version("s", &items("old").replace("<r>", "<r><other/>"));
    assert_eq!(why(&tidings, &id)["outcome"], "not_news");
    me.send("PUT", &format!("/v1/profiles/{id}/snooze"), json!({ "until": from_now(3600) })).is(200);
    assert_eq!(why(&tidings, &id)["outcome"], "not_news");
}

#[test]
fn what_a_digest_has_left_out_is_not_said_to_be_sent() {
    let tidings = Tidings::start(&[]);
    let me = tidings.subscriber();
    let phone = Phone::register(&me, &Peer::start(), "/phone");
    let id = me.follow(EVERY_HEADLINE, "");
    let snooze = format!("/v1/profiles/{id}/snooze");
    me.send("PUT", &snooze, json!({ "until": from_now(3600) })).is(200);
    let expiry = from_now(3);
    let brief = storm(1, &format!("<expires>{expiry}</expires>"));
    for alert in [brief, storm(2, ""), message(3, "Cancel", &[2], &[])] {
        tidings.admin().event("s", &alert);
    }
    until("the first has expired", || from_now(-1) > expiry);
    me.send("DELETE", &snooze, "").is(200);
    assert_eq!(phone.notifications(1)[0]["body"], "Cancelled: Storm");
    tidings.settle();

    let outcome = |document: &Value| {
        let path = format!("/v1/admin/profiles/{id}/documents/{}", document["id"].as_str().unwrap());
        tidings.admin().get(&path).string("outcome")
    };
    let outcomes: Vec<_> = tidings.admin().all("/v1/admin/sources/s/documents").iter().map(outcome).collect();
    assert_eq!(outcomes, ["sent", "not_told", "expired"]);
}

#[test]
fn a_profile_that_matches_only_since_an_edit_is_not_said_to_have_matched() {
    let tidings = Tidings::start(&[]);
    let me = tidings.subscriber();
    let id = me.follow(&living_in(&[5]), "");
    tidings.admin().event("s", &storm(1, ""));
    me.send("PUT", &format!("/v1/profiles/{id}"), profile(EVERY_HEADLINE, "")).is(200);
    // Its earlier text is kept only until every node has caught up.
    let answer = eventually("the edit to count", || Some(why(&tidings, &id)).filter(|it| it["outcome"] != "no_match"));
    assert!(answer["outcome"] == "inactive" && answer.string("text").contains("changed or paused"), "{}", answer.text);
}

#[test]
fn a_source_counts_its_followers_and_the_phones_of_its_last_news() {
    let (tidings, peer) = (Tidings::start(&[]), Peer::start());
    peer.answer("/refusing", [Answer::status(400)]);
    let people: [Api; 4] = std::array::from_fn(|_| tidings.subscriber());
    for (me, path) in [(&people[0], "/a"), (&people[0], "/b"), (&people[1], "/refusing")] {
        Phone::register(me, &peer, path);
    }
    for (me, zone) in people.iter().zip([1, 1, 5]) {
        me.follow(&living_in(&[zone]), "");
    }
    people[2].follow(&living_in(&[6]), "");
    people[3].follow(&EVERY_HEADLINE.replace("\"s\"", "\"other\""), "");

    tidings.admin().event("s", &message(1, "Alert", &[], &[info("Hail", &[8], ""), info("Storm", &[1], "")]));
    tidings.admin().event("s", &message(2, "Alert", &[], &[info("Fog", &[9], "")]));
    tidings.admin().event("s", &storm(3, "<headline>Drill</headline>").replace("Actual", "Test"));
    tidings.settle();
    let reach = tidings.admin().get("/v1/admin/sources/s/reach").is(200);
    let last = &reach["last_news"];
    let figures =
        json!([reach["followers"], last["headline"], last["people"], last["pushes_sent"], last["pushes_unsent"]]);
    assert_eq!(figures, json!([3, "Storm", 2, 2, 1]));
    assert!(last["seconds_to_last_phone"].is_number());
}
