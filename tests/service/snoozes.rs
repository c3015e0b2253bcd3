//! A snoozed profile keeps its news for afterwards.

use serde_json::json;

use crate::alerts::messages::{EVERY_HEADLINE, from_now, info, message};
use crate::support::api::profile;
use crate::support::peer::Peer;
use crate::support::phone::Phone;
use crate::support::tidings::Tidings;
use crate::{ITEMS, items};

const HOUR: i64 = 3600;

#[test]
fn it_outlasts_an_edit_and_a_restart_and_its_news_comes_as_one_message_when_it_is_ended() {
    let mut tidings = Tidings::start(&[]);
    let me = tidings.subscriber();
    let phone = Phone::register(&me, &Peer::start(), "/phone");
    let path = format!("/v1/profiles/{}", me.follow(ITEMS, "<Urgent/>"));
    me.send("PUT", &format!("{path}/snooze"), json!({ "until": from_now(HOUR) })).is(200);
    tidings.admin().event("s", &items("one"));
    me.send("PUT", &path, profile(ITEMS, "")).is(200);
    tidings.restart();
    tidings.admin().event("s", &items("two"));
    tidings.settle();
    assert_eq!((me.inbox().len(), phone.peer.count()), (2, 0));

    me.send("DELETE", &format!("{path}/snooze"), "").is(200);
    assert_eq!(phone.notifications(1)[0]["body"], "one\ntwo");
    tidings.admin().event("s", &items("three"));
    assert_eq!(phone.notifications(2)[1]["body"], "three");
}

#[test]
fn it_ends_by_itself() {
    let tidings = Tidings::start(&[]);
    let me = tidings.subscriber();
    let phone = Phone::register(&me, &Peer::start(), "/phone");
    let path = format!("/v1/profiles/{}", me.follow(ITEMS, ""));
    me.send("PUT", &format!("{path}/snooze"), json!({ "until": from_now(4) })).is(200);
    tidings.admin().event("s", &items("one"));
    assert_eq!(phone.notifications(1)[0]["body"], "one");
    assert!(me.get(&path)["snoozed_until"].is_null());
}

#[test]
fn an_extreme_alert_passes_it_where_it_passes_quiet_hours() {
    let (tidings, peer) = (Tidings::start(&[]), Peer::start());
    let phones = [("/grave", r#"<Urgent severity="Extreme"/>"#), ("/urgent", "<Urgent/>"), ("/plain", "")].map(
        |(path, mode)| {
            let me = tidings.subscriber();
            let id = me.follow(EVERY_HEADLINE, mode);
            me.send("PUT", &format!("/v1/profiles/{id}/snooze"), json!({ "until": from_now(HOUR) })).is(200);
            Phone::register(&me, &peer, path)
        },
    );

    tidings.admin().event("s", &message(1, "Alert", &[], &[info("Gale", &[1], "")]));
    tidings.admin().event("s", &message(2, "Alert", &[], &[info("Tsunami", &[1], "<severity>Extreme</severity>")]));
    tidings.settle();
    let bodies = phones.map(|phone| Vec::from_iter(phone.notifications(0).iter().map(|pushed| pushed["body"].clone())));
    assert_eq!(json!(bodies), json!([["Tsunami"], ["Tsunami"], []]));
}

#[test]
fn it_ends_within_a_month_and_only_the_owner_sets_it() {
    let tidings = Tidings::start(&[]);
    let me = tidings.subscriber();
    let path = format!("/v1/profiles/{}/snooze", me.follow(ITEMS, ""));
    for seconds in [-HOUR, 32 * 24 * HOUR] {
        me.send("PUT", &path, json!({ "until": from_now(seconds) })).refused(422, "within 31 days");
    }
    tidings.subscriber().send("PUT", &path, json!({ "until": from_now(HOUR) })).is(404);
}

#[test]
fn it_ends_a_revision_now_however_old_the_profile_is() {
    let tidings = Tidings::start(&[]);
    let me = tidings.subscriber();
    let path = format!("/v1/profiles/{}/snooze", me.follow(ITEMS, ""));
    tidings.database.execute("UPDATE profiles SET updated = 1");
    me.send("PUT", &path, json!({ "until": from_now(HOUR) })).is(200);
    assert_eq!(tidings.database.numbers("SELECT COUNT(*) FROM revisions WHERE ended > 1"), [1]);
}
