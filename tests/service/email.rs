use serde_json::json;

use crate::support::api::{profile, push_to};
use crate::support::smtp::Smtp;
use crate::support::tidings::Tidings;
use crate::{ITEMS, items};

#[test]
fn an_address_gets_news_only_between_confirming_and_unsubscribing_and_for_each_subscriber_separately() {
    let smtp = Smtp::start();
    let tidings = Tidings::start(&smtp.arguments());
    let (admin, anyone, me, stranger) = (tidings.admin(), tidings.anyone(), tidings.subscriber(), tidings.subscriber());
    let created = me.send("POST", "/v1/profiles", profile(ITEMS, &push_to("me@example.org"))).is(201);
    assert!(created["warnings"][0].as_str().unwrap().contains("confirm"));
    let confirm = smtp.mails(1)[0].link("/email/confirm/");
    stranger.follow(ITEMS, &push_to("me@example.org"));
    let mails_after = |value| {
        admin.event("s", &items(value));
        tidings.settle();
        smtp.mails(0)
    };

    assert!(anyone.get(&confirm).is(200).text.contains("<form method=\"post\">"));
    assert_eq!(mails_after("unconfirmed").len(), 2);
    anyone.send("POST", &confirm, "").is(200);
    let mails = mails_after("confirmed");
    assert_eq!((mails.len(), &*mails[2].subject), (3, "Test: confirmed"));

    let unsubscribe = mails[2].link("/email/unsubscribe/");
    assert_eq!(mails[2].header("List-Unsubscribe"), format!("<{}{unsubscribe}>", tidings.url));
    assert_eq!(mails[2].header("List-Unsubscribe-Post"), "List-Unsubscribe=One-Click");
    anyone.get(&unsubscribe).is(200);
    assert_eq!(me.get("/v1/me")["emails"][0]["state"], "confirmed");
    anyone.send("POST", &unsubscribe, "List-Unsubscribe=One-Click").is(200);
    anyone.send("POST", &confirm, "").is(404);
    assert_eq!((mails_after("unsubscribed").len(), me.inbox().len()), (3, 3));
}

#[test]
fn confirmation_mails_are_rate_limited_by_address() {
    let smtp = Smtp::start();
    let tidings = Tidings::start(&smtp.arguments());
    for address in ["victim@example.org", "VICTIM@example.org", "victim+2@example.org"].repeat(2) {
        tidings.subscriber().follow(ITEMS, &push_to(address));
    }
    tidings
        .subscriber()
        .send("POST", "/v1/me/emails", json!({ "address": "victim@example.org" }))
        .refused(429, "limit");
    tidings.settle();
    assert_eq!(smtp.mails(3).len(), 3);
}

#[test]
fn a_publishers_text_stays_text_and_a_retry_keeps_its_message_id() {
    let smtp = Smtp::start();
    let tidings = Tidings::start(&smtp.arguments());
    tidings.admin().add_subscriber(&["me@example.org"]).follow(ITEMS, &push_to("me@example.org"));
    smtp.refuse_next(451);
    tidings.admin().event("s", "<i>Größe&#13;&#10;Bcc: x@example.org&#10;.&#10;&lt;marquee&gt;1 &amp; 2</i>");
    let mails = smtp.mails(2);
    assert_eq!(mails[1].subject, "Test: Größe Bcc: x@example.org . <marquee>1 & 2");
    assert!(mails[1].header("Bcc").is_empty() && mails[1].html.contains("&lt;marquee&gt;1 &amp; 2"));
    assert!(mails[0].header("Message-ID").ends_with("@tidings.example>"));
    assert_eq!(mails[0].header("Message-ID"), mails[1].header("Message-ID"));
}

#[test]
fn without_smtp_settings_a_profile_with_an_address_is_told_so() {
    let tidings = Tidings::start(&[]);
    let created = tidings.subscriber().send("POST", "/v1/profiles", profile(ITEMS, &push_to("me@example.org"))).is(201);
    assert!(created["warnings"][0].as_str().unwrap().contains("no SMTP settings"));
}

#[test]
fn mistyped_addresses_do_not_use_up_the_limit() {
    let smtp = Smtp::start();
    let tidings = Tidings::start(&smtp.arguments());
    let me = tidings.subscriber();
    let path = format!("/v1/profiles/{}", me.follow(ITEMS, ""));
    for n in 0..25 {
        me.send("PUT", &path, profile(ITEMS, &push_to(&format!("typo{n}@example.org")))).is(200);
    }
}

#[test]
fn a_mail_waits_while_the_relay_refuses_the_login() {
    let smtp = Smtp::start();
    let tidings = Tidings::start(&smtp.arguments());
    tidings.admin().add_subscriber(&["me@example.org"]).follow(ITEMS, &push_to("me@example.org"));
    smtp.refuse_next(530);
    tidings.admin().event("s", &items("1"));
    assert_eq!(smtp.mails(2)[1].subject, "Test: 1");
}
