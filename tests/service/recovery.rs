//! Losing a phone, and coming back on another.

use serde_json::json;

use crate::support::api::{Api, Reply};
use crate::support::peer::Peer;
use crate::support::phone::Phone;
use crate::support::smtp::{Mail, Smtp};
use crate::support::tidings::Tidings;
use crate::{ITEMS, items};

fn with_another_token(me: &Api) -> Api {
    Api::new(&me.url, &me.send("POST", "/v1/me/tokens", "{}").is(201).string("token"))
}

fn ask(tidings: &Tidings, address: &str) -> Reply {
    tidings.anyone().send("POST", "/v1/sign-in", json!({ "address": address }))
}

fn sign_in(tidings: &Tidings, mail: &Mail) -> Reply {
    let link = mail.link("/#/sign-in/");
    tidings.anyone().send("POST", "/v1/sign-in/token", json!({ "code": link.rsplit('/').next() }))
}

#[test]
fn a_phone_that_is_signed_out_neither_reads_nor_registers_again() {
    let (tidings, peer) = (Tidings::start(&[]), Peer::start());
    let lost = tidings.subscriber();
    let new = with_another_token(&lost);
    let (lost_phone, new_phone) = (Phone::register(&lost, &peer, "/lost"), Phone::register(&new, &peer, "/new"));
    new.follow(ITEMS, "");
    let sign_out =
        |caller: &Api, phone: &Phone| caller.send("DELETE", &format!("/v1/devices/{}?sign_out=true", phone.id), "");

    sign_out(&tidings.subscriber(), &lost_phone).is(404);
    sign_out(&new, &new_phone).refused(409, "the same token as you");
    sign_out(&new, &lost_phone).is(204);
    lost.get("/v1/inbox").is(401);
    lost.send("POST", "/v1/devices", lost_phone.subscription(&peer.at("/lost"))).is(401);

    tidings.admin().event("s", &items("news"));
    tidings.settle();
    assert_eq!([peer.requests("/lost").len(), peer.requests("/new").len()], [0, 1]);
}

#[test]
fn signing_out_everywhere_leaves_one_new_token_and_no_device() {
    let tidings = Tidings::start(&[]);
    let first = tidings.subscriber();
    let second = with_another_token(&first);
    Phone::register(&first, &Peer::start(), "/phone");

    let only = Api::new(&tidings.url, &second.send("POST", "/v1/me/tokens/reset", "{}").is(201).string("token"));
    assert_eq!([&first, &second, &only].map(|caller| caller.get("/v1/me").status), [401, 401, 200]);
    assert!(only.all("/v1/devices").is_empty());
    let marks: Vec<_> = only.all("/v1/me/tokens").iter().map(|token| token["current"].clone()).collect();
    assert_eq!(marks, [true]);
}

#[test]
fn only_a_confirmed_address_gets_a_link_but_every_address_gets_the_same_answers() {
    let smtp = Smtp::start();
    let tidings = Tidings::start(&smtp.arguments());
    tidings.admin().add_subscriber(&["known@example.org"]);
    tidings.subscriber().send("POST", "/v1/me/emails", json!({ "address": "pending@example.org" }));
    smtp.mails(1);

    let answers = ["known@example.org", "pending@example.org", "unknown@example.org"].map(|address| {
        let replies = (0..11).map(|_| ask(&tidings, address));
        replies.map(|reply| (reply.status, reply.text)).collect::<Vec<_>>()
    });
    assert!(answers[0] == answers[1] && answers[0] == answers[2]);
    assert_eq!([answers[0][9].0, answers[0][10].0], [202, 409]);
    tidings.settle();
    assert!(smtp.mails(2)[1..].iter().all(|mail| mail.to == "known@example.org"));
}

#[test]
fn a_link_works_once_for_a_while_and_not_after_a_reset_or_without_its_address() {
    let smtp = Smtp::start();
    let tidings = Tidings::start(&smtp.arguments());
    let me = tidings.admin().add_subscriber(&["me@example.org"]);
    let mail = |count: usize| {
        ask(&tidings, "Me@Example.org").is(202);
        smtp.mails(count)[count - 1].clone()
    };

    let first = mail(1);
    let token = sign_in(&tidings, &first).is(201).string("token");
    assert_eq!(Api::new(&tidings.url, &token).get("/v1/me").string("id"), me.id);
    sign_in(&tidings, &first).refused(404, "each works once");

    let old = mail(2);
    tidings.database.execute("UPDATE emails SET sign_in_until = 1");
    sign_in(&tidings, &old).is(404);

    let before_the_reset = mail(3);
    let me = Api::new(&tidings.url, &me.send("POST", "/v1/me/tokens/reset", "{}").string("token"));
    sign_in(&tidings, &before_the_reset).is(404);

    let orphan = mail(4);
    me.send("DELETE", "/v1/me/emails/me%40example.org", "").is(204);
    sign_in(&tidings, &orphan).is(404);
}

#[test]
fn without_mail_it_says_so() {
    ask(&Tidings::start(&[]), "me@example.org").refused(422, "sends no mail");
}
