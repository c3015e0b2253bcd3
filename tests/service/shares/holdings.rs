//! What a subscriber may have.

use serde_json::json;

use super::raise_share;
use crate::support::api::{profile, push_to};
use crate::support::peer::Peer;
use crate::support::phone::Phone;
use crate::support::tidings::Tidings;
use crate::{ITEMS, items};

/// Ten webhooks, from this number on.
fn ten_hooks(first: usize) -> String {
    let addresses: String = (first..first + 10).map(|n| format!("<address>http://127.0.0.1:9/{n}</address>")).collect();
    format!("<PushTo>{addresses}</PushTo>")
}

#[test]
fn an_admin_raises_one_subscribers_shares_and_nobody_elses() {
    let tidings = Tidings::start(&["--max-profiles", "1"]);
    let (me, other) = (tidings.subscriber(), tidings.subscriber());
    raise_share(&tidings, &me, 2);
    for (subscriber, limit) in [(&me, 2), (&other, 1)] {
        (0..limit).for_each(|_| _ = subscriber.follow(ITEMS, ""));
        subscriber.send("POST", "/v1/profiles", profile(ITEMS, "")).refused(409, &format!("limit of {limit} profiles"));
    }

    let change = |body| tidings.admin().send("PATCH", &format!("/v1/admin/subscribers/{}", me.id), body);
    assert_eq!(change(json!({ "suspended": false })).is(200)["share"], 2);
    change(json!({ "share": 0, "suspended": true })).refused(422, "from 1 to");
    me.send("PATCH", "/v1/me", json!({ "share": 3 })).is(422);
}

#[test]
fn webhooks_are_counted_over_all_profiles_and_those_from_before_the_limit_stay() {
    let tidings = Tidings::start(&[]);
    let me = tidings.subscriber();
    let ids: Vec<_> = (0..10).map(|n| me.follow(ITEMS, &ten_hooks(10 * n))).collect();
    let one_more = profile(ITEMS, &push_to("ntfy:http://127.0.0.1:9/topic"));
    me.send("POST", "/v1/profiles", &one_more).refused(409, "limit of 100 webhooks and ntfy topics");

    raise_share(&tidings, &me, 2);
    me.follow(ITEMS, &ten_hooks(100));
    raise_share(&tidings, &me, 1);
    me.follow(ITEMS, &ten_hooks(5));
    me.send("PUT", &format!("/v1/profiles/{}", ids[9]), profile(ITEMS, &ten_hooks(200))).is(200);
    me.send("POST", "/v1/profiles", &one_more).is(409);
}

#[test]
fn test_notifications_have_a_daily_limit() {
    let (tidings, peer) = (Tidings::start(&[]), Peer::start());
    let me = tidings.subscriber();
    let path = format!("/v1/devices/{}/test", Phone::register(&me, &peer, "/phone").id);
    (0..100).for_each(|_| _ = me.send("POST", &path, "").is(202));
    me.send("POST", &path, "").refused(409, "limit of 100 test notifications");
}

#[test]
fn past_the_days_revisions_a_profile_can_still_be_paused_and_deleted() {
    let tidings = Tidings::start(&["--request-rate", "0"]);
    let me = tidings.subscriber();
    let path = format!("/v1/profiles/{}", me.follow(ITEMS, ""));
    let set_paused = |paused| me.send("PATCH", &path, json!({ "paused": paused }));
    tidings.database.execute("UPDATE confirmations SET count = 1999");
    me.send("PUT", &path, profile(ITEMS, "")).is(200);

    me.send("PUT", &path, profile(ITEMS, "")).refused(409, "limit of 2000 profiles saved or resumed");
    me.send("POST", "/v1/profiles", profile(ITEMS, "")).is(409);
    set_paused(true).is(200);
    set_paused(false).is(409);
    me.send("DELETE", &path, "").is(204);
}

#[test]
fn however_often_a_profile_is_paused_or_saved_its_text_is_stored_once() {
    let tidings = Tidings::start(&[]);
    let me = tidings.subscriber();
    let path = format!("/v1/profiles/{}", me.follow(ITEMS, ""));
    for round in 0..5 {
        me.send("PUT", &path, profile(ITEMS, "")).is(200);
        for (paused, matched) in [(true, 0), (false, 1)] {
            me.send("PATCH", &path, json!({ "paused": paused })).is(200);
            assert_eq!(tidings.admin().event("s", &items(&round.to_string())), matched);
        }
    }
    assert_eq!(tidings.database.numbers("SELECT COUNT(*) FROM revisions WHERE xml <> ''"), [1]);
}

#[test]
fn a_suspended_subscribers_profiles_leave_the_index_and_come_back_as_they_were() {
    let mut tidings = Tidings::start(&[]);
    let (admin, me) = (tidings.admin(), tidings.subscriber());
    let paths = [(); 3].map(|()| format!("/v1/admin/profiles/{}", me.follow(ITEMS, "")));
    let set_paused = |path, paused| _ = admin.send("PATCH", path, json!({ "paused": paused })).is(200);
    let set_suspended = |suspended| {
        admin.send("PATCH", &format!("/v1/admin/subscribers/{}", me.id), json!({ "suspended": suspended })).is(200);
    };
    let indexed = || admin.all("/v1/admin/groups").first().map_or(json!(0), |group| group["profiles"].clone());
    set_paused(&paths[0], true);
    set_paused(&paths[1], true);

    set_suspended(true);
    set_paused(&paths[1], false);
    assert_eq!((indexed(), admin.event("s", &items("1"))), (json!(0), 0));
    set_suspended(false);
    assert_eq!((indexed(), admin.event("s", &items("2"))), (json!(2), 2));

    // As the first release suspended.
    tidings.database.execute("UPDATE subscribers SET suspended = TRUE");
    tidings.restart();
    assert_eq!(indexed(), 0);
    set_suspended(false);
    assert_eq!(admin.event("s", &items("3")), 2);
}
