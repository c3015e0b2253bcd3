//! Deliveries that do not succeed, and what becomes of them.

use jiff::Timestamp;

use crate::support::peer::{Answer, Peer};
use crate::support::phone::Phone;
use crate::support::tidings::Tidings;
use crate::{ITEMS, items};

#[test]
fn an_admin_retries_in_bulk_by_time_subscriber_and_reason() {
    let (tidings, peer) = (Tidings::start(&[]), Peer::start());
    let admin = tidings.admin();
    let refusals = [("/a", 400), ("/b", 400), ("/c", 422)];
    let subscribers = refusals.map(|(path, status)| {
        let me = tidings.subscriber();
        Phone::register(&me, &peer, path);
        me.follow(ITEMS, "");
        peer.answer(path, [Answer::status(status), Answer::status(status), Answer::status(201)]);
        me
    });
    admin.event("s", &items("1"));
    tidings.settle();
    let between = Timestamp::now();
    admin.event("s", &items("2"));
    tidings.settle();

    let retry = |query: &str| admin.send("POST", &format!("/v1/admin/deliveries/retry?{query}"), "");
    let retried = |query: &str| {
        let count = retry(query).is(202)["retried"].as_u64().unwrap();
        tidings.settle();
        count
    };
    assert_eq!(retried(&format!("since={between}&reason=HTTP+400")), 2);
    assert_eq!(retried(&format!("subscriber={}", subscribers[2].id)), 2);
    assert_eq!([retried(""), retried("")], [2, 0]);
    assert_eq!((admin.all("/v1/admin/deliveries?state=sent").len(), peer.count()), (6, 12));

    retry("state=sent").refused(422, "sent");
    retry("since=yesterday").refused(400, "RFC 3339");
    retry("reason=%00").refused(400, "reason");
    retry("subscribr=1").refused(400, "subscribr");
    subscribers[0].send("POST", "/v1/admin/deliveries/retry", "").is(403);
}
