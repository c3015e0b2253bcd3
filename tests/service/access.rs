//! Strangers: roles, ownership, rates and private addresses.

use serde_json::json;

use crate::support::api::{Api, profile, push_to};
use crate::support::peer::Peer;
use crate::support::phone::Phone;
use crate::support::smtp::Smtp;
use crate::support::tidings::{ADMIN_TOKEN, Tidings};
use crate::{ITEMS, items};

#[test]
fn every_documented_route_takes_the_role_that_it_names_and_no_other() {
    let tidings = Tidings::start(&[]);
    let publisher =
        tidings.admin().send("POST", "/v1/admin/tokens", json!({ "role": "publisher", "sources": ["1"] })).is(201);
    let (document, publisher) =
        (tidings.anyone().get("/openapi.json").is(200), Api::new(&tidings.url, &publisher.string("token")));
    let mut operations = 0;
    for (pattern, methods) in document["paths"].as_object().unwrap() {
        let path =
            ["{id}", "{name}", "{token}"].iter().fold(pattern.clone(), |path, parameter| path.replace(parameter, "1"));
        for (method, operation) in methods.as_object().unwrap() {
            let role = operation["tags"][0].as_str().unwrap();
            let callers = [
                ("anyone", tidings.anyone()),
                ("forger", Api::new(&tidings.url, "forged")),
                ("subscriber", tidings.subscriber()),
                ("publisher", publisher.clone()),
                ("admin", tidings.admin()),
            ];
            for (caller, api) in callers {
                let status = api.send(&method.to_uppercase(), &path, "").status;
                let has_token = !matches!(caller, "anyone" | "forger");
                let only_reads = method == "get" || (method == "post" && path.contains("/recipes/"));
                let is_shared = ["/v1/sources", "/v1/recipes", "/v1/towns"].iter().any(|start| path.starts_with(start));
                let reads_shared = has_token && only_reads && is_shared;
                let is_allowed =
                    role == "anyone" || role == caller || (role, caller) == ("publisher", "admin") || reads_shared;
                let is_right = if is_allowed {
                    ![401, 403, 405].contains(&status) && status < 500
                } else {
                    status == if has_token { 403 } else { 401 }
                };
                assert!(is_right, "{method} {path} as {caller}: {status}");
            }
            operations += 1;
        }
    }
    assert!(operations > 60);
    publisher.send("PUT", "/v1/sources/other/document", "<r/>").refused(403, "a publisher of this source");
    assert_eq!(tidings.anyone().send("DELETE", "/v1/inbox", "").refused(405, "GET").headers["allow"], "GET");
    tidings.anyone().get("/v2/nothing").refused(404, "no such route");
}

#[test]
fn anothers_id_is_a_404() {
    let (tidings, peer) = (Tidings::start(&[]), Peer::start());
    let (owner, stranger) = (tidings.subscriber(), tidings.subscriber());
    let (phone, profile_path) =
        (Phone::register(&owner, &peer, "/phone"), format!("/v1/profiles/{}", owner.follow(ITEMS, "")));
    tidings.admin().event("s", &items("1"));
    let first_id = |list: &str| format!("{list}/{}", owner.all(list)[0]["id"].as_str().unwrap());
    let attempts = [
        ("GET", profile_path.clone(), String::new()),
        ("PUT", profile_path.clone(), profile(ITEMS, "")),
        ("PATCH", profile_path.clone(), json!({ "paused": true }).to_string()),
        ("DELETE", profile_path, String::new()),
        ("GET", first_id("/v1/inbox"), String::new()),
        ("PUT", first_id("/v1/devices"), phone.subscription(&peer.at("/stolen")).to_string()),
        ("POST", first_id("/v1/devices") + "/test", String::new()),
        ("DELETE", first_id("/v1/devices"), String::new()),
        ("DELETE", first_id("/v1/me/tokens"), String::new()),
    ];
    attempts.iter().for_each(|(method, path, body)| _ = stranger.send(method, path, body).is(404));
    assert!(
        ["/v1/profiles", "/v1/inbox", "/v1/devices", "/v1/me/deliveries"]
            .iter()
            .all(|list| stranger.all(list).is_empty() && owner.all(list).len() == 1)
    );
}

#[test]
fn sign_up_and_requests_are_rate_limited_and_sign_up_can_be_closed() {
    let tidings = Tidings::start(&["--signup-rate", "2", "--request-rate", "3", "--behind-proxy"]);
    let sign_up = |forwarded| {
        tidings.anyone().try_send("POST", "/v1/subscribers", &[("x-forwarded-for", forwarded)], "").unwrap()
    };
    let me = Api::new(&tidings.url, &sign_up("192.0.2.1").is(201).string("token"));
    sign_up("192.0.2.1").is(201);
    assert!(sign_up("192.0.2.77, 192.0.2.1").refused(429, "rate limit of 2").headers.contains_key("retry-after"));
    sign_up("192.0.2.2").is(201);
    assert_eq!([0; 4].map(|_| me.get("/v1/me").status), [200, 200, 200, 429]);
    Tidings::start(&["--signup", "closed"]).anyone().send("POST", "/v1/subscribers", "").refused(403, "closed");
}

#[test]
fn private_targets_are_refused_when_given_and_again_when_connecting() {
    let (mut tidings, peer) = (Tidings::start(&[]), Peer::start());
    let (admin, me, by_name) =
        (tidings.admin(), tidings.subscriber(), peer.at("/named").replace("127.0.0.1", "localhost"));
    let phone = Phone::register(&me, &peer, "/phone");
    me.follow(ITEMS, &format!("<PushTo><address>push:</address><address>{by_name}</address></PushTo>"));
    admin.send("PUT", "/v1/admin/sources/feed", json!({ "url": by_name, "poll_seconds": 1 })).is(201);
    tidings.arguments = vec!["--admin-token".into(), ADMIN_TOKEN.into()];
    tidings.restart();
    let before = peer.count();

    me.send("POST", "/v1/devices", phone.subscription(&peer.at("/new"))).refused(422, "--allow-private-targets");
    me.send("POST", "/v1/profiles", profile(ITEMS, &push_to(&by_name))).refused(422, "--allow-private-targets");
    admin.send("PUT", "/v1/admin/sources/new", json!({ "url": peer.url })).refused(422, "--allow-private-targets");
    admin.event("s", &items("1"));
    tidings.settle();
    let failed = admin.all("/v1/admin/deliveries?state=failed");
    assert!(
        failed.len() == 2 && failed.iter().all(|delivery| delivery["reason"].as_str().unwrap().contains("private")),
        "{failed:?}"
    );
    crate::support::until("the poll to be refused", || {
        me.get("/v1/sources/feed").text.contains("--allow-private-targets")
    });
    assert_eq!(peer.count(), before);
}

#[test]
fn a_recovery_link_adds_a_device_until_it_is_revoked() {
    let tidings = Tidings::start(&[]);
    let me = tidings.subscriber();
    let link = me.send("POST", "/v1/me/tokens", json!({ "label": "tablet" })).is(201);
    assert_eq!(link["link"], format!("{}/#/join/{}", tidings.url, link.string("token")));
    assert!(link["qr"][0].as_str().unwrap().starts_with("11111110"));
    let tablet = Api::new(&tidings.url, &link.string("token"));
    assert_eq!(tablet.get("/v1/me")["id"], me.id);
    me.send("DELETE", &format!("/v1/me/tokens/{}", link.string("id")), "").is(204);
    tablet.get("/v1/me").is(401);
}

#[test]
fn a_subscriber_can_export_everything_and_erasing_leaves_nothing_of_theirs() {
    let (tidings, peer) = (Tidings::start(&[]), Peer::start());
    let (me, other) = (tidings.admin().add_subscriber(&["private@example.org"]), tidings.subscriber());
    Phone::register(&me, &peer, "/private-endpoint");
    let id = me.follow("WHERE <i>$x</> CONSTRUCT <n>private-words $x</>", "");
    me.send("PUT", &format!("/v1/profiles/{id}"), profile("WHERE <i>$x</> CONSTRUCT <n>private-edit $x</>", ""))
        .is(200);
    [&me, &other].into_iter().for_each(|subscriber| _ = subscriber.follow(ITEMS, ""));
    (0..30).for_each(|n| _ = tidings.admin().event("s", &items(&n.to_string())));
    let export = me.get("/v1/me/export").is(200);
    assert_eq!(["devices", "profiles", "inbox"].map(|part| export[part].as_array().unwrap().len()), [1, 2, 60]);

    me.send("DELETE", "/v1/me", "").is(204);
    me.get("/v1/me").is(401);
    assert_eq!((tidings.admin().event("s", &items("later")), other.inbox().len()), (1, 31));
    let stored = crate::backup::export(&tidings.database.url);
    assert!(!stored.contains("private") && !stored.contains(&me.id) && stored.contains(&other.id));
    assert!(!stored.contains(&other.token), "tokens are stored hashed");
}

#[test]
fn one_subscriber_has_only_so_many_confirmation_mails_sent_in_a_day() {
    let smtp = Smtp::start();
    let tidings = Tidings::start(&smtp.arguments());
    let ask = |me: &Api, number: usize| {
        me.send("POST", "/v1/me/emails", json!({ "address": format!("a{number}@example.org") }))
    };
    let me = tidings.subscriber();
    for number in 0..25 {
        ask(&me, number).is(202);
        tidings.settle();
    }
    ask(&me, 25).refused(409, "25 confirmation mails");
    ask(&tidings.subscriber(), 25).is(202);
    tidings.settle();
    assert_eq!(smtp.mails(26).len(), 26);
}
