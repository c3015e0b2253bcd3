//! The dialogue with the SMTP relay, and what its refusals lead to.

mod server;

use std::time::Duration;

use serde_json::{Value, json};
use server::{PASSWORD, Relay, Step};

use crate::support::api::{Api, push_to};
use crate::support::peer::Peer;
use crate::support::phone::Phone;
use crate::support::smtp::Smtp;
use crate::support::tidings::Tidings;
use crate::support::{eventually, until};
use crate::{ITEMS, items};

const ALARM: &str = "the relay takes no mail";

fn sending_to(relay: &Relay, password: &str, more: &[&str]) -> Tidings {
    let access = ["--smtp-ca-file", relay.certificate_file(), "--smtp-password", password];
    Tidings::start(&[&relay.arguments()[..], more, &access[..]].concat())
}

fn reader(tidings: &Tidings, address: &str) -> Api {
    let me = tidings.admin().add_subscriber(&[address]);
    me.follow(ITEMS, &push_to(address));
    me
}

/// Publishes one event for so many new readers.
fn mail_to(tidings: &Tidings, readers: usize) {
    for number in 0..readers {
        reader(tidings, &format!("reader{number}@example.org"));
    }
    tidings.admin().event("s", &items("1"));
}

fn deliveries(tidings: &Tidings, state: &str) -> Vec<Value> {
    tidings.admin().all(&format!("/v1/admin/deliveries?state={state}"))
}

fn first_reason(tidings: &Tidings) -> String {
    let reason = |delivery: &Value| delivery["reason"].as_str().map(str::to_owned);
    eventually("a mail that waits for a retry", || deliveries(tidings, "pending").iter().find_map(reason))
}

#[test]
fn mail_goes_by_starttls_or_implicit_tls_with_a_login_on_no_more_connections_than_are_set() {
    for tls in ["starttls", "implicit"] {
        let relay = Relay::start(tls);
        let tidings = sending_to(&relay, PASSWORD, &["--smtp-connections", "2"]);
        let urgent = tidings.admin().add_subscriber(&["urgent@example.org"]);
        urgent.follow(ITEMS, &format!("<Urgent/>{}", push_to("urgent@example.org")));
        mail_to(&tidings, 9);
        tidings.settle();

        let state = relay.state();
        assert_eq!((state.accepted.len(), state.logins), (10, state.connections), "{tls}");
        assert!(state.connections <= 2, "{tls}: {}", state.connections);
    }
}

#[test]
fn a_relay_whose_certificate_is_not_trusted_gets_neither_password_nor_mail() {
    for tls in ["starttls", "implicit"] {
        let relay = Relay::start(tls);
        let stranger = Relay::start(tls);
        let access = ["--smtp-ca-file", stranger.certificate_file(), "--smtp-password", PASSWORD];
        let tidings = Tidings::start(&[&relay.arguments()[..], &access].concat());
        mail_to(&tidings, 1);
        assert!(first_reason(&tidings).contains("certificate"), "{tls}");
        assert_eq!(relay.state().logins, 0);
    }
}

#[test]
fn a_relay_that_offers_no_starttls_gets_no_mail_in_the_clear() {
    let smtp = Smtp::start();
    let tidings = Tidings::start(&smtp.arguments().map(|word| if word == "none" { "starttls" } else { word }));
    mail_to(&tidings, 1);
    assert!(first_reason(&tidings).contains("STARTTLS"));
    assert!(smtp.mails(0).is_empty());
}

#[test]
fn a_reply_that_comes_too_late_is_not_taken_for_the_next_mails() {
    let relay = Relay::start("implicit");
    let tidings = sending_to(&relay, PASSWORD, &["--smtp-connections", "1", "--smtp-timeout", "2s"]);
    relay.state().delays.insert(Step::Recipient, Duration::from_secs(3));
    relay.state().refused_addresses.insert("reader1@example.org", (552, "5.3.4 Too big"));
    mail_to(&tidings, 3);
    tidings.settle();

    relay.state().accepted.sort();
    assert_eq!(relay.state().accepted, ["reader0@example.org", "reader2@example.org"]);
    let failed = deliveries(&tidings, "failed");
    assert!(failed.len() == 1 && failed[0]["address"].as_str().unwrap().contains("reader1"), "{failed:?}");
}

#[test]
fn a_slow_reply_to_the_data_is_waited_for_and_the_mail_goes_once() {
    let relay = Relay::start("implicit");
    let tidings = sending_to(&relay, PASSWORD, &["--smtp-timeout", "2s"]);
    relay.state().delays.insert(Step::EndOfData, Duration::from_secs(3));
    mail_to(&tidings, 1);
    tidings.settle();
    assert_eq!(relay.state().accepted.len(), 1);
}

#[test]
fn a_wrong_password_rests_the_relay_loudly_and_all_mail_goes_once_it_is_mended() {
    let relay = Relay::start("starttls");
    let mut tidings = sending_to(&relay, "wrong", &["--smtp-connections", "2"]);
    mail_to(&tidings, 20);
    until("a second rest", || tidings.output().matches(ALARM).count() >= 2);
    assert!(tidings.terminate().success());
    // Two were under way at the first refusal, and one follows each rest.
    assert!(relay.state().logins <= 2 + tidings.output().matches(ALARM).count());
    assert!(tidings.output().lines().any(|line| line.contains("ERROR") && line.contains("535")));

    *tidings.arguments.last_mut().unwrap() = PASSWORD.into();
    tidings.restart();
    tidings.settle();
    assert_eq!(relay.state().accepted.len(), 20);
    assert!(deliveries(&tidings, "sent").iter().all(|mail| mail["attempts"] == 1));
}

fn rests_the_relay_and_keeps_the_mail(step: Step, code: u16, text: &'static str) {
    let relay = Relay::start("implicit");
    let tidings = sending_to(&relay, PASSWORD, &["--smtp-connections", "1"]);
    relay.state().refusals.insert(step, (code, text));
    mail_to(&tidings, 8);
    until("the alarm", || tidings.output().lines().any(|line| line.contains(ALARM) && line.contains(text)));
    relay.state().refusals.clear();

    tidings.settle();
    assert_eq!(relay.state().accepted.len(), 8);
    assert!(tidings.admin().get("/metrics").text.contains(r#"channel="email",outcome="host_refused""#));
}

#[test]
fn a_quota_keeps_the_mail_for_later() {
    rests_the_relay_and_keeps_the_mail(Step::EndOfData, 550, "5.4.5 Daily user sending limit exceeded");
}

#[test]
fn a_refused_way_of_logging_in_keeps_the_mail_for_later() {
    rests_the_relay_and_keeps_the_mail(Step::Login, 504, "5.7.4 Unrecognized authentication type");
}

#[test]
fn an_unknown_sender_is_not_taken_for_an_unknown_recipient() {
    rests_the_relay_and_keeps_the_mail(Step::Sender, 550, "5.1.1 Unknown user");
}

#[test]
fn a_relay_that_denies_every_recipient_keeps_the_mail_for_later() {
    rests_the_relay_and_keeps_the_mail(Step::Recipient, 554, "5.7.1 Relay access denied");
}

#[test]
fn addresses_that_a_stranger_names_cannot_rest_the_relay() {
    let relay = Relay::start("implicit");
    let tidings = sending_to(&relay, PASSWORD, &[]);
    relay.state().refusals.insert(Step::Recipient, (554, "5.7.1 Not there"));
    let stranger = tidings.subscriber();
    for number in 0..8 {
        stranger.follow(ITEMS, &push_to(&format!("nobody{number}@example.org")));
    }
    until("each to be tried", || deliveries(&tidings, "pending").iter().all(|mail| mail["reason"].is_string()));
    assert!(relay.state().asked_for.len() >= 8 && !tidings.output().contains(ALARM));
}

#[test]
fn neither_full_mailboxes_nor_one_subscribers_addresses_rest_the_relay() {
    let relay = Relay::start("implicit");
    let tidings = sending_to(&relay, PASSWORD, &[]);
    let own = ["a@example.org", "b@example.org", "c@example.org", "d@example.org", "e@example.org"];
    let me = tidings.admin().add_subscriber(&own);
    for address in own {
        relay.state().refused_addresses.insert(address, (550, "no"));
        me.follow(ITEMS, &push_to(address));
    }
    relay.state().refusals.insert(Step::EndOfData, (552, "5.2.2 Mailbox full"));
    mail_to(&tidings, 6);
    until("each to be tried", || deliveries(&tidings, "pending").iter().all(|mail| mail["reason"].is_string()));
    assert!(relay.state().asked_for.len() >= 11 && !tidings.output().contains(ALARM));
}

#[test]
fn an_address_that_does_not_exist_is_turned_off_with_a_notice() {
    let relay = Relay::start("implicit");
    let tidings = sending_to(&relay, PASSWORD, &[]);
    relay.state().refused_addresses.insert("left@example.org", (550, "5.1.1 User unknown"));
    let me = reader(&tidings, "left@example.org");
    let phone = Phone::register(&me, &Peer::start(), "/phone");
    for value in ["1", "2"] {
        tidings.admin().event("s", &items(value));
        tidings.settle();
    }

    assert_eq!((relay.state().asked_for.len(), me.inbox().len()), (1, 2));
    assert_eq!(me.get("/v1/me")["emails"][0]["state"], "bounced");
    assert_eq!(phone.notifications(1)[0]["title"], "An email address was turned off");
    let notice = &me.all("/v1/me/notices")[0];
    assert_eq!([&notice["kind"], &notice["subject"]], ["email", "left@example.org"]);
}

#[test]
fn an_address_that_was_turned_off_is_back_once_it_is_confirmed_again() {
    let smtp = Smtp::start();
    let tidings = Tidings::start(&smtp.arguments());
    let me = reader(&tidings, "me@example.org");
    smtp.refuse_next_with(550, "5.1.1 User unknown");
    tidings.admin().event("s", &items("1"));
    tidings.settle();
    assert_eq!(me.all("/v1/me/notices")[0]["open"], true);

    me.send("POST", "/v1/me/emails", json!({ "address": "me@example.org" })).is(202);
    tidings.anyone().send("POST", &smtp.mails(2)[1].link("/email/confirm/"), "").is(200);
    assert_eq!(me.all("/v1/me/notices")[0]["open"], false);
    tidings.admin().event("s", &items("2"));
    assert_eq!(smtp.mails(3)[2].subject, "Test: 2");
}
