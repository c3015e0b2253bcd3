//! The main job, and Web Push.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use openssl::bn::{BigNum, BigNumContext};
use openssl::ec::{EcGroup, EcKey, EcPoint};
use openssl::ecdsa::EcdsaSig;
use serde_json::{Value, json};

use crate::support::api::{Api, profile, push_to};
use crate::support::peer::{Answer, Peer};
use crate::support::phone::Phone;
use crate::support::smtp::Smtp;
use crate::support::tidings::Tidings;
use crate::support::until;
use crate::{ITEMS, items};

/// The claims of a VAPID header, once its signature is checked against the key.
fn vapid_claims(header: &str, key: &str) -> Value {
    let decode = |text: &str| BASE64_URL_SAFE_NO_PAD.decode(text).unwrap();
    let token = header.strip_prefix("vapid t=").unwrap().strip_suffix(&format!(", k={key}")).unwrap();
    let (signed, signature) = token.rsplit_once('.').map(|(signed, signature)| (signed, decode(signature))).unwrap();
    let group = EcGroup::from_curve_name(openssl::nid::Nid::X9_62_PRIME256V1).unwrap();
    let point = EcPoint::from_bytes(&group, &decode(key), &mut BigNumContext::new().unwrap()).unwrap();
    let signature = EcdsaSig::from_private_components(
        BigNum::from_slice(&signature[..32]).unwrap(),
        BigNum::from_slice(&signature[32..]).unwrap(),
    )
    .unwrap();
    assert!(
        signature
            .verify(&openssl::sha::sha256(signed.as_bytes()), &EcKey::from_public_key(&group, &point).unwrap())
            .unwrap()
    );
    serde_json::from_slice(&decode(signed.split_once('.').unwrap().1)).unwrap()
}

#[test]
fn a_profile_goes_in_a_document_arrives_and_the_fragment_reaches_a_phone_and_a_mailbox() {
    let (peer, smtp) = (Peer::start(), Smtp::start());
    let tidings = Tidings::start(
        &[
            &smtp.arguments()[..],
            &["--contact", "mailto:ops@tidings.example", "--public-url", "https://tidings.example"],
        ]
        .concat(),
    );
    let me = tidings.admin().add_subscriber(&["me@example.org"]);
    let phone = Phone::register(&me, &peer, "/phone");
    let query = r#"WHERE <info><event>Flood Warning</><headline>$h</><area><areaDesc>$a</></></> IN "alerts" CONSTRUCT <alert area=$a>$h</>"#;
    let id = me.follow(query, "<PushTo><address>push:</address><address>me@example.org</address></PushTo>");

    assert_eq!(tidings.admin().event("alerts", include_str!("../../profiles/samples/alert.xml")), 1);

    let fragment = "<alert area=\"River County\">Flood Warning for River County (sample)</alert>";
    let item = &me.all("/v1/inbox")[0];
    assert_eq!(
        (&item["profile"], &item["source"], &item["fragments"]),
        (&json!(id), &json!("alerts"), &json!([fragment]))
    );
    let request = &peer.await_requests("/phone", 1)[0];
    let notification = phone.open(request);
    assert_eq!(
        notification["data"],
        json!({
            "profile": id, "source": "alerts", "fragments": [fragment], "more": 0,
            "kind": "new", "thread": item["thread"].as_str().unwrap(),
        })
    );
    assert_eq!(
        (&notification["title"], &notification["body"]),
        (&json!("Test"), &json!("Flood Warning for River County (sample) · River County"))
    );
    assert_eq!(notification["navigate"], format!("https://tidings.example/#/inbox/{}", item["id"].as_str().unwrap()));
    assert_eq!((request.header("content-encoding"), request.header("urgency")), ("aes128gcm", "high"));
    assert!(request.header("ttl").parse::<u32>().unwrap() > 0);
    let claims = vapid_claims(request.header("authorization"), &tidings.anyone().get("/v1/vapid-key").string("key"));
    assert_eq!((&claims["aud"], &claims["sub"]), (&json!(peer.url), &json!("mailto:ops@tidings.example")));
    assert!((60..=86_400).contains(&(claims["exp"].as_i64().unwrap() - jiff::Timestamp::now().as_second())));
    let mail = &smtp.mails(1)[0];
    assert_eq!((&*mail.to, &*mail.subject), ("me@example.org", "Test: Flood Warning for River County (sample)"));
    assert!(
        mail.text.contains("Area: River County")
            && mail.html.contains("<strong>Flood Warning for River County (sample)</strong>")
    );
}

fn with_phone(answers: impl IntoIterator<Item = Answer>) -> (Tidings, Api, Phone) {
    let (tidings, peer) = (Tidings::start(&[]), Peer::start());
    peer.answer("/phone", answers);
    let me = tidings.subscriber();
    let phone = Phone::register(&me, &peer, "/phone");
    me.follow(ITEMS, "");
    tidings.admin().event("s", &items("1"));
    (tidings, me, phone)
}

#[test]
fn a_retry_honours_retry_after_and_keeps_its_tag() {
    let (tidings, me, phone) = with_phone([Answer::status(429).with("retry-after", "3"), Answer::status(201)]);
    let (notifications, requests) = (phone.notifications(2), phone.peer.requests("/phone"));
    assert_eq!(notifications[0], notifications[1]);
    assert!((requests[1].arrived - requests[0].arrived).as_secs() >= 3);
    tidings.settle();
    let delivery = &me.all("/v1/me/deliveries")[0];
    assert_eq!(
        (&delivery["id"], &delivery["state"], &delivery["attempts"]),
        (&notifications[0]["tag"], &json!("sent"), &json!(2))
    );
}

#[test]
fn a_gone_subscription_is_dropped() {
    let (tidings, me, phone) = with_phone([Answer::status(410)]);
    tidings.settle();
    assert!(me.all("/v1/devices").is_empty());
    tidings.admin().event("s", &items("2"));
    tidings.settle();
    assert_eq!((phone.peer.count(), me.inbox().len()), (1, 2));
}

#[test]
fn a_refused_push_stays_visible_with_its_reason_and_an_admin_can_retry_it() {
    let (tidings, me, phone) = with_phone([Answer::Reply(400, Vec::new(), "BadTtl".into()), Answer::status(201)]);
    tidings.settle();
    let failed = &tidings.admin().all("/v1/admin/deliveries?state=failed")[0];
    assert_eq!((&failed["reason"], me.all("/v1/devices").len()), (&json!("HTTP 400 Bad Request BadTtl"), 1));
    let retry = format!("/v1/admin/deliveries/{}/retry", failed["id"].as_str().unwrap());
    tidings.admin().send("POST", &retry, "").is(202);
    assert_eq!(phone.notifications(2)[1]["tag"], failed["id"]);
    tidings.settle();
    tidings.admin().send("POST", &retry, "").refused(409, "was sent");
}

#[test]
fn a_push_whose_signature_is_refused_is_tried_again_and_the_operator_is_told() {
    for status in [401, 403] {
        let refusal = Answer::Reply(status, Vec::new(), "BadJwtToken".into());
        let (tidings, me, _phone) = with_phone([refusal, Answer::status(201)]);
        tidings.settle();
        assert_eq!(me.all("/v1/me/deliveries")[0]["state"], "sent");
        assert!(tidings.output().lines().any(|line| line.contains("our signature") && line.contains("BadJwtToken")));
    }
}

#[test]
fn a_reason_that_is_only_in_headers_is_recorded() {
    let (tidings, me, _phone) = with_phone([Answer::status(400).with("X-WNS-Error-Description", "Ttl conflicts")]);
    tidings.settle();
    let reason = "HTTP 400 Bad Request [x-wns-error-description: Ttl conflicts]";
    assert_eq!(me.all("/v1/me/deliveries")[0]["reason"], reason);
}

#[test]
fn the_start_warns_of_a_contact_that_push_services_may_refuse() {
    let warns = |arguments: &[&str]| {
        let mut tidings = Tidings::start(arguments);
        tidings.terminate();
        until("the end of the log", || tidings.output().contains("shutting down"));
        tidings.output().contains("set --contact")
    };
    assert!(warns(&[]) && !warns(&["--contact", "mailto:ops@example.org"]));
}

#[test]
fn a_push_that_is_too_large_is_sent_again_as_a_link() {
    let (_tidings, _, phone) = with_phone([Answer::status(413), Answer::status(201)]);
    let data = &phone.notifications(2)[1]["data"];
    assert_eq!((&data["fragments"], &data["more"]), (&json!([]), &json!(1)));
}

#[test]
fn a_dead_destination_with_a_backlog_delays_no_other() {
    let (tidings, peer) = (Tidings::start(&["--flood-limit", "0", "--send-timeout", "10m"]), Peer::start());
    peer.answer("/dead", [Answer::Silence]);
    let (stuck, me) = (tidings.subscriber(), tidings.subscriber());
    Phone::register(&stuck, &peer, "/dead");
    // More than the worker has in flight at once.
    let line = json!({ "subscriber": stuck.id, "profile": profile(ITEMS, "") }).to_string() + "\n";
    tidings.admin().send("POST", "/v1/admin/profiles", line.repeat(2500)).is(201);
    tidings.admin().event("s", &items("1"));
    let phone = Phone::register(&me, &peer, "/alive");
    me.follow(&ITEMS.replace("\"s\"", "\"t\""), "");
    tidings.admin().event("t", &items("2"));
    assert_eq!(phone.notifications(1)[0]["body"], "2");
    assert_eq!(peer.requests("/dead").len(), 1);
}

#[test]
fn a_profile_may_name_one_device_which_keeps_its_id_when_renewed() {
    let (tidings, peer) = (Tidings::start(&[]), Peer::start());
    let me = tidings.subscriber();
    let (mut chosen, _other) = (Phone::register(&me, &peer, "/old"), Phone::register(&me, &peer, "/other"));
    assert_eq!(me.send("POST", "/v1/devices", chosen.subscription(&peer.at("/old"))).is(201).string("id"), chosen.id);
    me.follow(ITEMS, &push_to(&format!("push:{}", chosen.id)));
    chosen.path = "/renewed".into();
    me.send("PUT", &format!("/v1/devices/{}", chosen.id), chosen.subscription(&peer.at("/renewed"))).is(200);
    tidings.admin().event("s", &items("1"));
    me.send("POST", &format!("/v1/devices/{}/test", chosen.id), "").is(202);
    tidings.settle();
    assert_eq!(peer.count(), 2);
    assert!(chosen.notifications(2)[1]["body"].as_str().unwrap().contains("This is a test"));
    tidings
        .subscriber()
        .send("POST", "/v1/profiles", profile(ITEMS, &push_to(&format!("push:{}", chosen.id))))
        .refused(422, "not one of your devices");
}

#[test]
fn a_bad_subscription_is_refused() {
    let (tidings, peer) = (Tidings::start(&[]), Peer::start());
    let me = tidings.subscriber();
    let good = Phone::register(&me, &peer, "/phone").subscription(&peer.at("/second"));
    let off_curve = BASE64_URL_SAFE_NO_PAD.encode([4; 65]);
    for (pointer, value, cause) in [
        ("/endpoint", "no-scheme", "endpoint"),
        ("/endpoint", &peer.at(&format!("/{}", "é".repeat(900))), "longer than the limit"),
        ("/keys/p256dh", &off_curve, "P-256"),
        ("/keys/auth", "AAAA", "16 bytes"),
    ] {
        let mut bad = good.clone();
        *bad.pointer_mut(pointer).unwrap() = json!(value);
        me.send("POST", "/v1/devices", bad).refused(422, cause);
    }
    assert_eq!(me.send("POST", "/v1/devices", "{\n\"endpoint\": }").refused(400, "not JSON")["line"], 2);
}

#[test]
fn later_news_does_not_overtake_a_retry() {
    let (tidings, _, phone) = with_phone([Answer::status(500), Answer::status(201)]);
    tidings.admin().event("s", &items("2"));
    let bodies: Vec<_> = phone.notifications(3).into_iter().map(|notification| notification["body"].clone()).collect();
    assert_eq!(bodies, ["1", "1", "2"]);
}
