//! One document for thousands of phones.

use std::collections::HashMap;
use std::time::Duration;

use serde_json::json;

use crate::support::api::{Api, profile};
use crate::support::population::{Population, phone_keys, subscriber_id};
use crate::support::push_service::{Protocol, PushService};
use crate::support::tidings::{Database, Tidings};
use crate::support::{eventually, until};
use crate::{ITEMS, items};

const OTHER_ITEMS: &str = r#"WHERE <i>$x</> IN "other" CONSTRUCT <n>$x</>"#;

fn start(service: &PushService, count: usize, is_urgent: bool) -> Tidings {
    let database = Database::fresh();
    Population { count, query: ITEMS, is_urgent, push_service: Some(&service.url) }.import_into(&database);
    Tidings::start_on(database, &["--ca-file", service.authority.path().to_str().unwrap()])
}

fn with_phone_at(tidings: &Tidings, endpoint: String) -> Api {
    let me = tidings.subscriber();
    me.send("POST", "/v1/devices", json!({ "endpoint": endpoint, "keys": phone_keys() })).is(201);
    me
}

#[test]
fn later_documents_pass_an_urgent_fan_out_but_no_message_to_their_own_phones() {
    const PHONES: usize = 4000;
    let service = PushService::start(Protocol::Http1, Duration::ZERO);
    let tidings = start(&service, PHONES, true);
    let admin = tidings.admin();
    with_phone_at(&tidings, format!("{}/bystander", service.url)).follow(OTHER_ITEMS, "<Urgent/>");
    let last =
        json!({ "subscriber": subscriber_id(PHONES - 1).to_string(), "profile": profile(OTHER_ITEMS, "<Urgent/>") });
    admin.send("POST", "/v1/admin/profiles", last).is(201);

    service.hold(true);
    admin.event("s", &items("short"));
    admin.event("other", &items(&"long".repeat(100)));
    service.hold(false);
    tidings.settle();

    let arrivals = service.arrivals();
    assert_eq!(arrivals.len(), PHONES + 2);
    let (long_ago, lately) = arrivals.split_at(PHONES - 500);
    assert!(long_ago.iter().any(|arrival| arrival.path == "/bystander"));
    let own = format!("/phones/{}", PHONES - 1);
    let sizes: Vec<_> = long_ago.iter().filter(|arrival| arrival.path == own).map(|arrival| arrival.bytes).collect();
    assert!(matches!(sizes[..], [first, second] if first < second), "{sizes:?}");
    assert!(lately.iter().all(|arrival| arrival.bytes == sizes[0]));
}

#[test]
fn a_later_document_passes_many_of_another_source_that_are_each_of_middling_size() {
    let service = PushService::start(Protocol::Http1, Duration::ZERO);
    let tidings = start(&service, 700, true);
    with_phone_at(&tidings, format!("{}/bystander", service.url)).follow(OTHER_ITEMS, "<Urgent/>");

    service.hold(true);
    for number in 0..6 {
        tidings.admin().event("s", &items(&number.to_string()));
    }
    tidings.admin().event("other", &items("1"));
    service.hold(false);
    tidings.settle();
    assert!(service.arrivals()[..3500].iter().any(|arrival| arrival.path == "/bystander"));
}

/// For each phone, the sizes of its pushes as they came.
fn sizes_by_phone(service: &PushService) -> HashMap<String, Vec<usize>> {
    let mut sizes = HashMap::<_, Vec<_>>::new();
    for arrival in service.arrivals() {
        sizes.entry(arrival.path).or_default().push(arrival.bytes);
    }
    sizes
}

#[test]
fn two_fan_outs_keep_their_order_at_a_slow_host_while_a_quick_one_runs_ahead() {
    const PHONES: usize = 2200;
    let [quick, slow] = [0, 300].map(|millis| PushService::start(Protocol::Http1, Duration::from_millis(millis)));
    let tidings = start(&quick, PHONES, false);
    let endpoint = format!("'{}/phones/' || id", slow.url);
    let columns = "endpoint, p256dh, auth, label, created";
    let second_phones =
        format!("SELECT id - {PHONES}, subscriber, {endpoint}, p256dh, auth, label, created FROM devices");
    tidings.database.execute(&format!("INSERT INTO devices (id, subscriber, {columns}) {second_phones}"));

    tidings.admin().event("s", &items("short"));
    tidings.admin().event("s", &items(&"long".repeat(100)));
    tidings.settle();
    for sizes in [quick, slow].iter().map(sizes_by_phone) {
        let in_order = sizes.values().filter(|sizes| matches!(sizes[..], [first, second] if first < second));
        assert_eq!(in_order.count(), PHONES);
    }
}

#[test]
fn two_fan_outs_keep_their_order_at_each_phone_and_lose_nothing_in_a_crash() {
    const PHONES: usize = 1500;
    let service = PushService::start(Protocol::Http1, Duration::ZERO);
    let mut tidings = start(&service, PHONES, false);
    service.hold(true);
    tidings.admin().event("s", &items("short"));
    tidings.admin().event("s", &items(&"long".repeat(100)));
    until("the first pushes", || service.count() > 0);
    tidings.kill();
    service.hold(false);
    tidings.restart();
    tidings.settle();

    let sizes = sizes_by_phone(&service);
    assert_eq!(sizes.len(), PHONES);
    let mut out_of_order = 0;
    for (phone, sizes) in sizes {
        assert!(sizes.iter().min() < sizes.iter().max(), "{phone} got {sizes:?}");
        out_of_order += usize::from(!sizes.is_sorted());
    }
    // On PostgreSQL the dead node's leases must first run out, and meanwhile later messages go.
    assert!(out_of_order == 0 || tidings.database.server.is_some(), "{out_of_order}");
}

#[test]
fn a_documents_urgent_results_are_queued_before_its_others() {
    let service = PushService::start(Protocol::Http1, Duration::ZERO);
    let tidings = start(&service, 20, false);
    let urgent = ["<Urgent/>", r#"<Urgent severity="Severe"/>"#].map(|mode| {
        let me = with_phone_at(&tidings, format!("{}/{}", service.url, mode.len()));
        me.follow(ITEMS, mode);
        json!(me.id)
    });
    tidings.admin().event("s", &items("1"));

    let oldest_first = tidings.admin().all("/v1/admin/deliveries").into_iter().rev();
    let subscribers: Vec<_> = oldest_first.map(|delivery| delivery["subscriber"].clone()).collect();
    assert_eq!((subscribers.len(), &subscribers[..2]), (22, &urgent[..]));
}

#[test]
fn a_cold_burst_to_a_host_of_http_2_opens_only_a_few_connections() {
    let service = PushService::start(Protocol::Http2OverTls, Duration::ZERO);
    let tidings = start(&service, 250, false);
    tidings.admin().event("s", &items("1"));
    tidings.settle();
    assert_eq!(service.count(), 250);
    assert!(service.connections() <= 8, "{}", service.connections());
}

#[test]
fn a_silent_first_endpoint_holds_up_no_other_of_its_host() {
    let service = PushService::start(Protocol::Http2OverTls, Duration::ZERO);
    let tidings = start(&service, 20, false);
    let silent = with_phone_at(&tidings, format!("{}/silent", service.url));
    silent.follow(OTHER_ITEMS, "");
    tidings.admin().event("other", &items("1"));
    until("the silent endpoint's push", || service.count() == 1);

    tidings.admin().event("s", &items("1"));
    until("the other pushes", || service.count() == 21);
    assert_eq!(tidings.database.numbers("SELECT COUNT(*) FROM deliveries WHERE reason IS NOT NULL"), [0]);
}

#[test]
fn a_retry_in_a_fan_out_goes_before_its_end_and_before_a_later_message_to_its_phone() {
    const PHONES: usize = 4000;
    const FAILING: usize = 1300;
    let service = PushService::start(Protocol::Http1, Duration::from_millis(300));
    let tidings = start(&service, PHONES, true);
    let second =
        json!({ "subscriber": subscriber_id(FAILING).to_string(), "profile": profile(OTHER_ITEMS, "<Urgent/>") });
    tidings.admin().send("POST", "/v1/admin/profiles", second).is(201);
    let path = format!("/phones/{FAILING}");
    service.fail_once(&path);

    tidings.admin().event("s", &items("short"));
    let failed = "SELECT line FROM deliveries WHERE state = 'pending' AND attempts = 1";
    let line = eventually("the failure", || tidings.database.numbers(failed).pop());
    assert_ne!(line, 0, "many retries in no line would hold up other messages");
    tidings.admin().event("other", &items(&"long".repeat(100)));
    tidings.settle();

    let sizes = &sizes_by_phone(&service)[&path];
    assert!(matches!(sizes[..], [failed, retry, later] if failed == retry && retry < later), "{sizes:?}");
    assert!(service.arrivals()[PHONES - 100..].iter().all(|arrival| arrival.path != path));
}
