//! Webhooks and ntfy.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::json;

use crate::support::api::{profile, push_to};
use crate::support::peer::{Answer, Peer};
use crate::support::tidings::Tidings;
use crate::{ITEMS, items};

#[test]
fn a_webhook_is_signed_keeps_its_id_across_retries_and_follows_no_redirect() {
    let (tidings, peer) = (Tidings::start(&[]), Peer::start());
    peer.answer("/hook", [Answer::status(307).with("location", "/elsewhere"), Answer::status(204)]);
    let me = tidings.subscriber();
    me.follow(ITEMS, &push_to(&peer.at("/hook")));
    tidings.admin().event("s", &items("https://a.example/1"));
    let requests = peer.await_requests("/hook", 2);
    let key = BASE64_STANDARD.decode(&me.get("/v1/me").string("webhook_secret")["whsec_".len()..]).unwrap();
    let key = openssl::pkey::PKey::hmac(&key).unwrap();
    for request in &requests {
        let signed = [
            format!("{}.{}.", requests[0].header("webhook-id"), request.header("webhook-timestamp")).as_bytes(),
            &request.body,
        ]
        .concat();
        let signature = openssl::sign::Signer::new(openssl::hash::MessageDigest::sha256(), &key)
            .unwrap()
            .sign_oneshot_to_vec(&signed)
            .unwrap();
        assert_eq!(request.header("webhook-signature"), format!("v1,{}", BASE64_STANDARD.encode(signature)));
    }
    let item = &requests[1].json()["data"]["items"][0];
    assert_eq!(
        (&item["fragments"], &item["link"], peer.count()),
        (&json!(["<n>https://a.example/1</n>"]), &json!("https://a.example/1"), 2)
    );
}

#[test]
fn a_webhook_that_answers_410_is_off_until_its_profile_is_saved_again() {
    let (tidings, peer) = (Tidings::start(&[]), Peer::start());
    peer.answer("/hook", [Answer::status(410), Answer::status(200)]);
    let (me, mode) = (tidings.subscriber(), push_to(&peer.at("/hook")));
    let id = me.follow(ITEMS, &mode);
    let calls_after = |value| {
        tidings.admin().event("s", &items(value));
        tidings.settle();
        peer.count()
    };
    assert_eq!(["1", "2"].map(calls_after), [1, 1]);
    me.send("PUT", &format!("/v1/profiles/{id}"), profile(ITEMS, &mode)).is(200);
    assert_eq!(calls_after("3"), 2);
}

#[test]
fn ntfy_gets_clean_text_the_link_and_the_users_own_credentials() {
    let (tidings, peer) = (Tidings::start(&[]), Peer::start());
    let me = tidings.subscriber();
    me.follow(
        ITEMS,
        &format!("<Urgent/><PushTo><address token=\"tk_1\">ntfy:{}</address></PushTo>", peer.at("/a/floods")),
    );
    me.follow(ITEMS, &push_to(&format!("ntfy:{}", peer.at("/b/floods").replace("//", "//user:secret@"))));
    tidings
        .admin()
        .event("s", "<i>&lt;p&gt;Über &lt;a href=\"https://a.example/x\"&gt;die Ufer&lt;/a&gt;&lt;/p&gt;</i>");
    let request = &peer.await_requests("/a/", 1)[0];
    assert_eq!((&*request.path, request.header("authorization")), ("/a/", "Bearer tk_1"));
    assert_eq!(
        request.json(),
        json!({ "topic": "floods", "title": "Test", "message": "Über die Ufer", "priority": 5, "click": "https://a.example/x" })
    );
    assert_eq!(peer.await_requests("/b/", 1)[0].header("authorization"), "Basic dXNlcjpzZWNyZXQ=");
    assert!(!tidings.admin().get("/v1/admin/deliveries").text.contains("secret"));
}
