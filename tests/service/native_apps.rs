//! FCM and APNs. `tests/peers` checks the signatures, HTTP/2 and Google's description of the request.

use jiff::Timestamp;
use serde_json::{Value, json};

use crate::alerts::messages::{EVERY_HEADLINE, from_now, info, message};
use crate::support::api::{Api, push_to};
use crate::support::peer::{Answer, Request};
use crate::support::providers::{APNS, FCM, Providers, TOKENS, access_token, refusal};
use crate::support::tidings::Tidings;
use crate::support::{eventually, until};
use crate::{ITEMS, items};

const IPHONE: &str = "/3/device/ab12";

struct Setup {
    providers: Providers,
    tidings: Tidings,
    me: Api,
}

impl Setup {
    fn with(devices: &[Value], query: &str, mode: &str) -> Self {
        let providers = Providers::start();
        let tidings = Tidings::start(&providers.options_and(&[]));
        let me = tidings.subscriber();
        for device in devices {
            me.send("POST", "/v1/devices", device).is(201);
        }
        me.follow(query, mode);
        Self { providers, tidings, me }
    }

    fn sent(&self, path: &str, count: usize) -> Vec<Request> {
        self.providers.peer.await_requests(path, count)
    }

    fn complaints(&self) -> Vec<Value> {
        self.tidings.admin().get("/v1/admin/stats")["complaints"].as_array().unwrap().clone()
    }
}

fn both() -> [Value; 2] {
    [json!({ "fcm": "android:1" }), json!({ "apns": "AB12", "label": "iPhone" })]
}

fn fcm_error(status: u16, code: &str, message: &str) -> Answer {
    let details = json!([{ "@type": "type.googleapis.com/google.firebase.fcm.v1.FcmError", "errorCode": code }]);
    refusal(status, json!({ "error": { "code": status, "message": message, "details": details } }))
}

/// FCM passes Apple's refusals on like this, and may blame the token too.
fn apple_through_fcm(reason: &str) -> Answer {
    let details = json!([
        { "errorCode": "INVALID_ARGUMENT" },
        { "@type": "type.googleapis.com/google.firebase.fcm.v1.ApnsError", "statusCode": 400, "reason": reason },
        { "fieldViolations": [{ "field": "message.token" }] },
    ]);
    refusal(400, json!({ "error": { "details": details } }))
}

fn apns_error(status: u16, reason: &str) -> Answer {
    refusal(status, json!({ "reason": reason }))
}

/// The texts at these JSON pointers, with spaces between them.
fn at(request: &Request, pointers: &[&str]) -> String {
    let json = request.json();
    let text = |pointer: &&str| json.pointer(pointer).map_or("-", |value| value.as_str().unwrap()).to_owned();
    pointers.iter().map(text).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_warning_its_quiet_update_its_worsening_and_its_end_are_said_in_each_services_own_terms() {
    let setup = Setup::with(&both(), EVERY_HEADLINE, "<Urgent severity='Extreme'/>");
    let expires = format!("<expires>{}</expires>", from_now(600));
    let flood = |more: &str| [info("Flood", &[1], &format!("{expires}{more}"))];
    for document in [
        message(1, "Alert", &[], &flood("")),
        message(2, "Update", &[1], &flood("<headline>Flood goes on</headline>")),
        message(3, "Update", &[2], &flood("<severity>Extreme</severity>")),
        message(4, "Cancel", &[3], &[]),
    ] {
        setup.tidings.admin().event("s", &document);
        setup.tidings.settle();
    }
    let thread = setup.me.all("/v1/inbox")[0]["thread"].as_str().unwrap().to_owned();

    let android = setup.sent(FCM, 4);
    let said = [
        "/message/data/kind",
        "/message/android/priority",
        "/message/android/notification/channelId",
        "/message/notification/body",
    ];
    assert_eq!(
        android.iter().map(|request| at(request, &said)).collect::<Vec<_>>(),
        [
            "new HIGH tidings_news Flood",
            "update NORMAL tidings_silent Flood goes on",
            "update HIGH tidings_urgent Flood",
            "end HIGH tidings_urgent Cancelled: Flood",
        ]
    );
    assert!(android.iter().all(|request| at(request, &["/message/android/notification/tag"]) == thread));
    assert_eq!(at(&android[0], &["/message/token", "/message/data/fragments"]), r#"android:1 ["<a>Flood</a>"]"#);
    let seconds: i64 = at(&android[0], &["/message/android/ttl"]).strip_suffix('s').unwrap().parse().unwrap();
    assert!((300..=600).contains(&seconds));

    let iphone = setup.sent(IPHONE, 4);
    let said = |request: &Request| {
        format!(
            "{} {}",
            request.header("apns-priority"),
            at(request, &["/kind", "/aps/interruption-level", "/aps/sound"])
        )
    };
    assert_eq!(
        iphone.iter().map(said).collect::<Vec<_>>(),
        [
            "10 new active default",
            "5 update passive -",
            "10 update time-sensitive default",
            "10 end time-sensitive default"
        ]
    );
    assert!(
        iphone
            .iter()
            .all(|request| request.header("apns-collapse-id") == thread && at(request, &["/aps/thread-id"]) == thread)
    );
    let left = iphone[0].header("apns-expiration").parse::<i64>().unwrap() - Timestamp::now().as_second();
    assert!((300..=600).contains(&left));
    assert!(iphone.iter().all(|request| request.header("authorization") == iphone[0].header("authorization")));
    assert_eq!(setup.providers.peer.requests(TOKENS).len(), 1);
}

#[test]
fn the_widest_news_fits_and_a_digest_and_a_test_arrive() {
    let digest = "<Every><PeriodType>second</PeriodType></Every>";
    let setup = Setup::with(&[json!({ "fcm": "t".repeat(1024) }), json!({ "apns": "ab12" })], ITEMS, digest);
    let values: Vec<_> = (0..60).map(|number| format!("{number}{}", "\"\\😀".repeat(12))).collect();
    setup.tidings.admin().event("s", &items(&values.join(" ")));
    for path in [FCM, IPHONE] {
        let request = &setup.sent(path, 1)[0];
        assert!((1500..=4096).contains(&request.body.len()), "{}", request.body.len());
    }
    assert_eq!(setup.sent(IPHONE, 1)[0].header("apns-priority"), "5");

    let device = &setup.me.all("/v1/devices")[1];
    setup.me.send("POST", &format!("/v1/devices/{}/test", device["id"].as_str().unwrap()), "").is(202);
    assert!(at(&setup.sent(IPHONE, 2)[1], &["/aps/alert/body"]).starts_with("This is a test"));
}

#[test]
fn an_access_token_is_renewed_before_it_ends_and_when_it_is_refused() {
    let setup = Setup::with(&both()[..1], ITEMS, "");
    let peer = &setup.providers.peer;
    peer.answer(TOKENS, [access_token("brief", 1), access_token("revoked", 3600), access_token("good", 3600)]);
    peer.answer(
        FCM,
        [Answer::status(200), refusal(401, json!({ "error": { "status": "UNAUTHENTICATED" } })), Answer::status(200)],
    );
    setup.tidings.admin().event("s", &items("a"));
    setup.sent(FCM, 1);
    std::thread::sleep(std::time::Duration::from_secs(1));
    setup.tidings.admin().event("s", &items("b"));
    let tokens: Vec<_> = setup.sent(FCM, 3).iter().map(|request| request.header("authorization").to_owned()).collect();
    assert_eq!(tokens, ["Bearer brief", "Bearer revoked", "Bearer good"]);
}

#[test]
fn an_access_token_that_cannot_be_renewed_serves_until_it_ends() {
    let setup = Setup::with(&both()[..1], ITEMS, "");
    setup.providers.peer.answer(TOKENS, [access_token("only", 16), Answer::status(503)]);
    setup.tidings.admin().event("s", &items("a"));
    setup.sent(FCM, 1);
    std::thread::sleep(std::time::Duration::from_secs(12));
    setup.tidings.admin().event("s", &items("b"));
    assert_eq!(setup.sent(FCM, 2)[1].header("authorization"), "Bearer only");
    assert_eq!(setup.providers.peer.requests(TOKENS).len(), 2);
}

#[test]
fn a_wrong_key_or_project_erases_no_device_and_the_messages_wait_for_the_operator() {
    let not_found = refusal(404, json!({ "error": { "status": "NOT_FOUND", "message": "No project floods" } }));
    let wrongs = [
        (TOKENS, refusal(400, json!({ "error": "invalid_grant" })), "invalid_grant"),
        (FCM, fcm_error(403, "SENDER_ID_MISMATCH", "Not of floods"), "SENDER_ID_MISMATCH"),
        (FCM, apple_through_fcm("TopicDisallowed"), "TopicDisallowed"),
        (FCM, not_found, "No project floods"),
        (IPHONE, apns_error(403, "InvalidProviderToken"), "InvalidProviderToken"),
        (IPHONE, apns_error(400, "BadDeviceToken"), "BadDeviceToken"),
        (IPHONE, Answer::status(410), "HTTP 410"),
    ];
    let try_one = |(path, wrong, said): (&str, Answer, &str)| {
        let setup = Setup::with(&both(), ITEMS, "");
        setup.providers.peer.answer(path, [wrong]);
        setup.tidings.admin().event("s", &items("a"));
        let complaint = eventually("a complaint", || setup.complaints().pop());
        assert!(complaint["detail"].as_str().unwrap().contains(said), "{complaint}");
        until("the log's error", || setup.tidings.output().contains(said));
        let reason = eventually("the reason", || {
            setup.me.all("/v1/me/deliveries").iter().find_map(|one| one["reason"].as_str().map(str::to_owned))
        });
        assert!(!reason.contains("floods"), "{reason}");

        setup.providers.peer.answer(path, [access_token("mended", 3600)]);
        setup.tidings.settle();
        assert!(setup.me.all("/v1/me/deliveries").iter().all(|delivery| delivery["state"] == "sent"));
        assert_eq!((setup.me.all("/v1/devices").len(), setup.complaints().len()), (2, 0));
    };
    std::thread::scope(|scope| wrongs.map(|wrong| _ = scope.spawn(|| try_one(wrong))));
}

#[test]
fn one_token_of_another_app_holds_up_nobody_else_and_their_success_does_not_hide_it() {
    let setup = Setup::with(&[json!({ "apns": "0bad" })], ITEMS, "");
    let refused = apns_error(400, "DeviceTokenNotForTopic").with("Retry-After", "3600");
    setup.providers.peer.answer("/3/device/0bad", [refused]);
    setup.tidings.admin().event("s", &items("a"));
    until("the refusal", || setup.me.all("/v1/me/deliveries")[0]["attempts"] != 0);

    let other = setup.tidings.subscriber();
    other.send("POST", "/v1/devices", &both()[1]).is(201);
    other.follow(ITEMS, "");
    setup.tidings.admin().event("s", &items("b"));
    until("the other's message", || other.all("/v1/me/deliveries")[0]["state"] == "sent");
    assert_eq!(setup.complaints()[0]["detail"], "one destination or more got HTTP 400 DeviceTokenNotForTopic");
}

#[test]
fn a_token_that_is_gone_removes_its_device_with_a_notice_and_a_fault_in_the_message_does_not() {
    let setup = Setup::with(&both(), ITEMS, "");
    let peer = &setup.providers.peer;
    peer.answer(
        FCM,
        [fcm_error(400, "INVALID_ARGUMENT", "Invalid data payload key"), fcm_error(404, "UNREGISTERED", "")],
    );
    peer.answer(IPHONE, [apns_error(410, "Unregistered")]);
    for (value, left) in [("a", 1), ("b", 0)] {
        setup.tidings.admin().event("s", &items(value));
        setup.tidings.settle();
        assert_eq!(setup.me.all("/v1/devices").len(), left);
    }
    assert_eq!(setup.me.all("/v1/me/notices")[0]["kind"], "device");

    peer.answer(FCM, [Answer::status(200)]);
    setup.me.send("POST", "/v1/devices", json!({ "fcm": "android:2" })).is(201);
    assert_eq!(
        at(&setup.sent(FCM, 3)[2], &["/message/data/kind", "/message/notification/title"]),
        "notice Notifications are back"
    );

    peer.answer(FCM, [fcm_error(400, "INVALID_ARGUMENT", "The registration token is not a valid one")]);
    setup.tidings.admin().event("s", &items("c"));
    until("a token that is none to be removed", || setup.me.all("/v1/devices").is_empty());
}

#[test]
fn a_token_is_checked_kept_apart_from_others_renewed_exported_and_erased() {
    let mut setup = Setup::with(&both(), ITEMS, "");
    let me = setup.me.clone();
    let add = |device: Value| me.send("POST", "/v1/devices", device);
    let ids: Vec<_> = me.all("/v1/devices").iter().map(|device| device["id"].as_str().unwrap().to_owned()).collect();
    assert_eq!(add(json!({ "apns": "ab12" })).string("id"), ids[1]);
    for wrong in [
        json!({ "apns": "../x" }),
        json!({ "apns": "abc" }),
        json!({ "fcm": "a b" }),
        json!({ "fcm": "" }),
        json!({ "fcm": "a", "apns": "ab" }),
        json!({}),
    ] {
        add(wrong).is(422);
    }

    // Native devices have no keys, which must not make them all one.
    me.follow(ITEMS, &push_to(&format!("push:{}", ids[0])));
    me.send("DELETE", &format!("/v1/devices/{}", ids[0]), "").is(204);
    assert_ne!(add(json!({ "fcm": "another" })).string("id"), ids[0]);
    me.send("PUT", &format!("/v1/devices/{}", ids[0]), json!({ "fcm": "renewed" })).is(200);
    let exported = &me.get("/v1/me/export")["devices"][0];
    assert_eq!((&exported["service"], &exported["endpoint"]), (&json!("fcm"), &json!("fcm:renewed")));

    setup.tidings.arguments.truncate(3);
    setup.tidings.restart();
    add(json!({ "fcm": "late" })).refused(422, "--fcm-credentials");
    setup.tidings.admin().event("s", &items("a"));
    until("the messages to wait", || {
        me.all("/v1/me/deliveries").iter().any(|one| one["reason"].to_string().contains("no APNs settings"))
    });
    assert_eq!((me.all("/v1/devices").len(), setup.providers.peer.requests(APNS).len()), (3, 0));

    me.send("DELETE", "/v1/me", "").is(204);
    assert_eq!(setup.tidings.database.numbers("SELECT COUNT(*) FROM devices"), [0]);
}
