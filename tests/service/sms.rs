//! SMS: codes, caps and opting out.

use serde_json::json;

use crate::alerts::messages::{EVERY_HEADLINE, from_now, info, message};
use crate::support::api::{Api, Reply, profile, push_to};
use crate::support::peer::Answer;
use crate::support::phone::Phone;
use crate::support::providers::{Providers, SMS, form, refusal};
use crate::support::tidings::Tidings;
use crate::support::{eventually, until};
use crate::{ITEMS, items};

const NUMBER: &str = "+447700900123";

struct Setup {
    providers: Providers,
    tidings: Tidings,
}

impl Setup {
    fn new(options: &[&str]) -> Self {
        let providers = Providers::start();
        Self { tidings: Tidings::start(&providers.options_and(options)), providers }
    }

    /// All that the provider was asked to send there.
    fn texts_to(&self, number: &str) -> Vec<String> {
        self.tidings.settle();
        let forms = self.providers.peer.requests(SMS).iter().map(form).collect::<Vec<_>>();
        forms.into_iter().filter(|form| form["To"] == number).map(|form| form["Body"].clone()).collect()
    }

    fn code_to(&self, number: &str) -> String {
        self.texts_to(number).last().unwrap()[..6].to_owned()
    }

    fn confirmed(&self, number: &str, query: &str, mode: &str) -> Api {
        let me = self.tidings.subscriber();
        me.follow(query, &format!("{mode}{}", push_to(&format!("sms:{number}"))));
        confirm(&me, number, &self.code_to(number)).is(204);
        me
    }

    fn event(&self, source: &str, xml: &str) {
        self.tidings.admin().event(source, xml);
        self.tidings.settle();
    }
}

fn ask(me: &Api, number: &str) -> Reply {
    me.send("POST", "/v1/me/phones", json!({ "number": number }))
}

fn confirm(me: &Api, number: &str, code: &str) -> Reply {
    me.send("POST", "/v1/me/phones/confirm", json!({ "number": number, "code": code }))
}

#[test]
fn a_number_gets_news_only_for_the_subscriber_who_has_confirmed_it() {
    let setup = Setup::new(&[]);
    let [me, stranger] = [(); 2].map(|()| setup.tidings.subscriber());
    let saved = me.send("POST", "/v1/profiles", profile(ITEMS, &push_to("sms:+44 (0)7700 900-123"))).is(201);
    assert!(saved["warnings"].to_string().contains("a code"));
    assert_eq!(me.all("/v1/profiles")[0]["destinations"], json!([format!("sms:{NUMBER}")]));
    let code = setup.code_to(NUMBER);
    setup.event("s", &items("early"));

    confirm(&stranger, NUMBER, &code).is(409);
    assert_eq!(confirm(&me, NUMBER, "wrong").is(422)["field"], "code");
    confirm(&me, NUMBER, &code).is(204);
    ask(&me, NUMBER).refused(409, "confirmed already");
    stranger.follow("//i", &push_to(&format!("sms:{NUMBER}")));
    setup.tidings.settle();
    setup.event("s", &items("It’s&amp;To=1"));
    assert_eq!(setup.texts_to(NUMBER)[2..], ["Test\nIt's&To=1"]);

    let request = setup.providers.peer.requests(SMS).pop().unwrap();
    assert_eq!((request.header("authorization"), &*form(&request)["From"]), ("Basic QUMxOnNlY3JldA==", "+15550100"));
    assert_eq!(
        me.get("/v1/me/export")["me"]["phones"],
        json!([{ "number": NUMBER, "state": "confirmed", "has_code": false }])
    );
    assert_eq!(setup.tidings.admin().all("/v1/admin/subscribers?q=%2B44+7700+900123").len(), 2);

    me.send("DELETE", &format!("/v1/me/phones/{NUMBER}"), "").is(204);
    setup.event("s", &items("late"));
    assert_eq!(setup.texts_to(NUMBER).len(), 3);
    stranger.send("DELETE", "/v1/me", "").is(204);
    assert_eq!(setup.tidings.database.numbers("SELECT COUNT(*) FROM phones"), [0]);
}

#[test]
fn a_code_cannot_be_guessed_at_and_few_are_sent() {
    let setup = Setup::new(&["--sms-per-day", "28"]);
    let [me, other, third] = [(); 3].map(|()| setup.tidings.subscriber());
    ask(&me, NUMBER).is(202);
    let code = setup.code_to(NUMBER);
    assert_eq!([0; 6].map(|_| confirm(&me, NUMBER, "x").status), [422, 422, 422, 422, 422, 409]);
    confirm(&me, NUMBER, &code).is(409);

    ask(&me, NUMBER).is(202);
    let code = setup.code_to(NUMBER);
    setup.tidings.database.execute("UPDATE phones SET code_until = 1");
    confirm(&me, NUMBER, &code).is(409);

    ask(&other, NUMBER).is(202);
    setup.tidings.settle();
    ask(&third, NUMBER).refused(429, "this number has had");
    assert_eq!([1, 2, 3, 4].map(|last| ask(&me, &format!("+1416555010{last}")).status), [202, 202, 202, 429]);
    ask(&other, "+14165550105").is(202);
    setup.tidings.settle();
    ask(&other, "+14165550106").refused(429, "this service has sent");
    assert!(setup.tidings.admin().get("/v1/admin/stats")["complaints"][0]["detail"].to_string().contains("codes"));
}

#[test]
fn a_code_that_the_provider_refuses_uses_up_nobody_elses() {
    let setup = Setup::new(&["--sms-per-day", "4"]);
    setup.providers.peer.answer(SMS, [refusal(400, json!({ "code": 21211 })), Answer::status(201)]);
    ask(&setup.tidings.subscriber(), "+14165550100").is(202);
    setup.tidings.settle();
    setup.confirmed(NUMBER, ITEMS, "");
}

#[test]
fn a_code_that_is_asked_for_again_after_an_outage_is_one_sms_and_goes_at_once() {
    let setup = Setup::new(&[]);
    let me = setup.tidings.subscriber();
    setup.providers.peer.answer(SMS, [Answer::status(500).with("Retry-After", "3600")]);
    ask(&me, NUMBER).is(202);
    until("the failure", || me.all("/v1/me/deliveries")[0]["reason"].is_string());

    setup.providers.peer.answer(SMS, [Answer::status(201)]);
    ask(&me, NUMBER).is(202);
    until("the code", || me.all("/v1/me/deliveries")[0]["state"] == "sent");
    confirm(&me, NUMBER, &setup.code_to(NUMBER)).is(204);
    assert_eq!(me.all("/v1/me/deliveries").len(), 1);
}

#[test]
fn it_is_off_by_default_and_goes_only_to_the_listed_countries() {
    let setup = Setup::new(&[]);
    let me = setup.tidings.subscriber();
    ask(&me, "+18765550100").refused(422, "start with +44, +1416");
    me.send("POST", "/v1/profiles", profile(ITEMS, &push_to("sms:+18765550100"))).refused(422, "start with +44");
    ask(&me, "07700900123").refused(422, "country code");
    assert_eq!(me.get("/v1/service")["sms_countries"], json!(["+44", "+1416"]));

    let without_countries = setup.providers.options_and(&[]);
    for options in [&[], &without_countries[..without_countries.len() - 2]] {
        let tidings = Tidings::start(options);
        let me = tidings.subscriber();
        ask(&me, NUMBER).refused(422, "sends no SMS");
        let saved = me.send("POST", "/v1/profiles", profile(ITEMS, &push_to(&format!("sms:{NUMBER}")))).is(201);
        assert!(saved["warnings"].to_string().contains("sends no SMS") && me.get("/v1/service")["sms"] == false);
    }
    assert_eq!(setup.providers.peer.count(), 0);
}

#[test]
fn a_subscribers_cap_outlasts_a_restart_keeps_room_for_what_is_urgent_and_counts_no_failure() {
    let mut setup = Setup::new(&["--sms-per-subscriber", "4"]);
    let me = setup.confirmed(NUMBER, ITEMS, "");
    me.follow(r#"WHERE <i>$x</> IN "urgent" CONSTRUCT $x"#, &format!("<Urgent/>{}", push_to(&format!("sms:{NUMBER}"))));
    setup.providers.peer.answer(SMS, [Answer::status(500), Answer::status(201)]);
    for value in ["a", "b"] {
        setup.event("s", &items(value));
    }
    setup.tidings.restart();
    for (source, value) in [("s", "c"), ("s", "d"), ("urgent", "e"), ("urgent", "f")] {
        setup.event(source, &items(value));
    }
    let texts = ["a", "a", "b", "c\nOnly urgent SMS follow today.", "e\nNo more SMS today."];
    assert_eq!(setup.texts_to(NUMBER)[1..], texts.map(|text| format!("Test\n{text}")));
    assert!(me.inbox().len() == 6 && me.all("/v1/me/deliveries")[0]["reason"].to_string().contains("limit of SMS"));

    setup.tidings.admin().send("PATCH", &format!("/v1/admin/subscribers/{}", me.id), json!({ "share": 2 })).is(200);
    setup.event("s", &items("g"));
    assert_eq!(setup.texts_to(NUMBER).last().unwrap(), "Test\ng");
}

#[test]
fn the_services_cap_holds_for_all_subscribers_together_and_the_operator_is_told() {
    let setup = Setup::new(&["--sms-per-day", "12"]);
    for last in 1..=3 {
        setup.confirmed(&format!("+1416555010{last}"), ITEMS, "");
    }
    for value in ["a", "b", "c"] {
        setup.event("s", &items(value));
    }
    assert_eq!(setup.providers.peer.count(), 9);

    ask(&setup.tidings.subscriber(), NUMBER).refused(429, "this service has sent");
    assert!(
        setup.tidings.admin().get("/v1/admin/stats")["complaints"][0]["advice"].to_string().contains("--sms-per-day")
    );
}

#[test]
fn a_thread_is_told_in_words_until_it_expires_and_quiet_updates_leave_half_of_the_cap() {
    let setup = Setup::new(&["--sms-per-subscriber", "5"]);
    setup.confirmed(NUMBER, EVERY_HEADLINE, "");
    let flood = |headline| {
        [info("Flood", &[1], &format!("<headline>{headline}</headline><expires>{}</expires>", from_now(600)))]
    };
    setup.event("s", &message(1, "Alert", &[], &flood("Flood")));
    setup.event("s", &message(2, "Update", &[1], &flood("Still")));
    setup.event("s", &message(3, "Update", &[2], &flood("Yet")));
    setup.event("s", &message(4, "Cancel", &[3], &[]));
    assert_eq!(setup.texts_to(NUMBER)[1..], ["Test\nFlood", "Update: Test\nStill", "Test\nCancelled: Yet"]);
    let validity =
        |nth: usize| form(&setup.providers.peer.requests(SMS)[nth])["ValidityPeriod"].parse::<u32>().unwrap();
    assert!((601..=900).contains(&validity(0)), "a code is not worth sending once it no longer works");
    assert!((300..=600).contains(&validity(1)));
}

#[test]
fn the_end_of_a_warning_may_take_half_of_what_is_kept_for_urgent_ones() {
    let setup = Setup::new(&["--sms-per-subscriber", "12"]);
    setup.confirmed(NUMBER, EVERY_HEADLINE, "");
    for number in 1..=9 {
        setup.event("s", &message(number, "Alert", &[], &[info(&format!("Flood {number}"), &[1], "")]));
    }
    for number in 1..=3 {
        setup.event("s", &message(10 + number, "Cancel", &[number], &[]));
    }
    assert_eq!(
        setup.texts_to(NUMBER)[9..],
        ["Test\nFlood 9\nOnly urgent SMS follow today.", "Test\nCancelled: Flood 1", "Test\nCancelled: Flood 2"]
    );
}

#[test]
fn opting_out_ends_it_with_a_notice_until_it_is_confirmed_again() {
    let setup = Setup::new(&[]);
    let me = setup.confirmed(NUMBER, ITEMS, "");
    let browser = Phone::register(&me, &setup.providers.peer, "/browser");
    setup
        .providers
        .peer
        .answer(SMS, [refusal(400, json!({ "code": 21610, "message": "Unsubscribed" })), Answer::status(201)]);
    for value in ["a", "b"] {
        setup.event("s", &items(value));
    }
    assert_eq!((setup.texts_to(NUMBER).len(), &me.get("/v1/me")["phones"][0]["state"]), (2, &json!("stopped")));
    assert_eq!(browser.notifications(1)[0]["title"], "SMS has stopped");

    ask(&me, NUMBER).is(202);
    confirm(&me, NUMBER, &setup.code_to(NUMBER)).is(204);
    assert_eq!(me.all("/v1/me/notices")[0]["open"], false);
    setup.tidings.admin().send("DELETE", "/v1/admin/sources/s", "").is(204);
    until("a notice by SMS", || setup.texts_to(NUMBER).last().unwrap().starts_with("s has stopped"));
}

#[test]
fn a_wrong_login_stops_no_number_and_a_digest_waits_for_the_operator() {
    let setup = Setup::new(&[]);
    let me = setup.confirmed(NUMBER, ITEMS, "<Every><PeriodType>second</PeriodType></Every>");
    setup.providers.peer.answer(SMS, [refusal(401, json!({ "code": 20003, "message": "Account AC1 is unknown" }))]);
    setup.tidings.admin().event("s", &items("a b"));
    let reason = eventually("the refusal", || me.all("/v1/me/deliveries")[0]["reason"].as_str().map(str::to_owned));
    assert_eq!(reason, "The SMS provider answered HTTP 401 20003");

    setup.providers.peer.answer(SMS, [Answer::status(201)]);
    assert_eq!(setup.texts_to(NUMBER).last().unwrap(), "Test\na\nb");
    assert_eq!(me.all("/v1/me/deliveries")[0]["state"], "sent");
}

#[test]
fn a_refusal_of_an_unknown_kind_is_tried_again_and_its_number_stays_out_of_the_log() {
    let setup = Setup::new(&[]);
    let me = setup.confirmed(NUMBER, ITEMS, "");
    let refused = refusal(400, json!({ "code": 21703, "message": format!("No sender for {NUMBER}") }));
    setup.providers.peer.answer(SMS, [refused, Answer::status(201)]);
    setup.event("s", &items("a"));
    assert_eq!(me.all("/v1/me/deliveries")[0]["state"], "sent");
    let log = setup.tidings.output();
    assert!(log.contains("No sender for …") && !log.contains(NUMBER), "{log}");
}

#[test]
fn an_sms_that_gets_no_answer_counts_for_the_service_but_costs_its_subscriber_nothing() {
    let setup = Setup::new(&["--sms-per-subscriber", "1", "--sms-per-day", "5", "--send-timeout", "2s"]);
    setup.confirmed(NUMBER, ITEMS, "");
    setup.providers.peer.answer(SMS, [Answer::Silence, Answer::status(201)]);
    setup.event("s", &items("a"));
    assert_eq!(setup.texts_to(NUMBER)[1..], ["Test\na\nNo more SMS today."; 2]);

    // Its code is the fourth, and the last that is not urgent.
    setup.confirmed("+14165550100", ITEMS, "");
    setup.event("s", &items("b"));
    assert_eq!(setup.providers.peer.count(), 4);
}
