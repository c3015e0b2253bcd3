//! The service's own words follow the subscriber's language.

use serde_json::json;

use crate::alerts::messages::{EVERY_HEADLINE, info, message};
use crate::support::api::{Api, push_to};
use crate::support::peer::{Answer, Peer};
use crate::support::phone::Phone;
use crate::support::smtp::Smtp;
use crate::support::tidings::Tidings;

fn speak(me: &Api, language: &str) {
    me.send("PATCH", "/v1/me", json!({ "language": language })).is(200);
}

fn flood_and_its_end(tidings: &Tidings) {
    for alert in [message(1, "Alert", &[], &[info("Flood", &[1], "")]), message(2, "Cancel", &[1], &[])] {
        tidings.admin().event("s", &alert);
        tidings.settle();
    }
}

#[test]
fn one_alert_ends_in_each_persons_language_and_in_english_for_a_webhook() {
    let (tidings, peer) = (Tidings::start(&[]), Peer::start());
    let expected = [
        ("fr-CA", "Annulé\u{a0}: Flood"),
        ("es", "Cancelado: Flood"),
        ("en", "Cancelled: Flood"),
        ("fi", "Cancelled: Flood"),
    ];
    let phones = expected.map(|(language, _)| {
        let me = tidings.subscriber();
        speak(&me, language);
        me.follow(EVERY_HEADLINE, "");
        Phone::register(&me, &peer, &format!("/{language}"))
    });
    let program = tidings.subscriber();
    speak(&program, "fr");
    program.follow(EVERY_HEADLINE, &push_to(&peer.at("/hook")));

    flood_and_its_end(&tidings);
    for (phone, (_, words)) in phones.iter().zip(expected) {
        assert_eq!(phone.notifications(2)[1]["body"], words);
    }
    assert!(peer.await_requests("/hook", 2)[1].json().to_string().contains("Cancelled: Flood"));
}

#[test]
fn a_mail_in_arabic_runs_from_right_to_left() {
    let smtp = Smtp::start();
    let tidings = Tidings::start(&smtp.arguments());
    let me = tidings.subscriber();
    speak(&me, "ar");
    me.follow(EVERY_HEADLINE, &push_to("me@example.org"));
    let confirm = smtp.mails(1)[0].link("/email/confirm/");
    assert!(tidings.anyone().get(&confirm).is(200).text.contains(r#"lang="ar" dir="rtl""#));
    tidings.anyone().send("POST", &confirm, "").is(200);

    flood_and_its_end(&tidings);
    for mail in smtp.mails(3) {
        assert!(mail.html.contains(r#"<html lang="ar" dir="rtl">"#));
        let is_english =
            |word: &&str| ["Confirm", "Open", "Unsubscribe", "Cancelled"].iter().any(|start| word.starts_with(start));
        assert_eq!(format!("{} {}", mail.subject, mail.text).split_whitespace().find(is_english), None);
    }
}

#[test]
fn a_notice_is_read_in_the_language_of_the_moment() {
    let (tidings, peer) = (Tidings::start(&[]), Peer::start());
    let me = tidings.subscriber();
    peer.answer("/hook", [Answer::status(410)]);
    me.follow(EVERY_HEADLINE, &push_to(&peer.at("/hook")));
    flood_and_its_end(&tidings);

    let title = || me.all("/v1/me/notices")[0]["title"].clone();
    assert_eq!(title(), "A webhook was turned off");
    speak(&me, "fr");
    assert_eq!(title(), "Un webhook a été désactivé");
}
