//! Nothing lost, nothing twice.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::support::peer::Peer;
use crate::support::phone::Phone;
use crate::support::tidings::Tidings;
use crate::{ITEMS, items};

#[test]
fn killed_at_many_moments_under_load_it_keeps_each_result_once_and_delivers_it_at_least_once() {
    let (mut tidings, peer) = (Tidings::start(&["--flood-limit", "0"]), Peer::start());
    let subscribers: Vec<_> = (0..4).map(|_| tidings.subscriber()).collect();
    let phones: Vec<_> = subscribers
        .iter()
        .map(|subscriber| Phone::register(subscriber, &peer, &format!("/{}", subscriber.id)))
        .collect();
    subscribers.iter().for_each(|subscriber| _ = subscriber.follow(ITEMS, ""));
    let (admin, is_done) = (tidings.admin(), AtomicBool::new(false));

    let mut expected: Vec<_> = std::thread::scope(|scope| {
        let publish = |publisher: usize| {
            let values =
                (0..).map(move |n| format!("{publisher}-{n}")).take_while(|_| !is_done.load(Ordering::Relaxed));
            values
                .inspect(|value| admin.event_until_accepted("s", value, &items(value)))
                .map(|value| format!("<n>{value}</n>"))
                .collect::<Vec<_>>()
        };
        let publishers: Vec<_> = (0..2).map(|publisher| scope.spawn(move || publish(publisher))).collect();
        let mut rng = fastrand::Rng::with_seed(7);
        for round in 0..20 {
            std::thread::sleep(Duration::from_millis(rng.u64(..200)));
            tidings.kill();
            tidings.launch();
            // Every fourth kill comes while it is still starting.
            if round % 4 != 2 {
                tidings.await_ready();
            }
        }
        is_done.store(true, Ordering::Relaxed);
        publishers.into_iter().flat_map(|publisher| publisher.join().unwrap()).collect()
    });

    tidings.settle();
    expected.sort();
    assert!(expected.len() > 20, "only {} documents were published", expected.len());
    for (subscriber, phone) in subscribers.iter().zip(&phones) {
        let mut inbox = subscriber.inbox();
        inbox.sort();
        assert_eq!(inbox, expected);
        let mut tags = BTreeMap::<_, BTreeSet<_>>::new();
        for notification in phone.notifications(expected.len()) {
            tags.entry(notification["data"]["fragments"][0].as_str().unwrap().to_owned())
                .or_default()
                .insert(notification["tag"].to_string());
        }
        assert!(tags.keys().eq(&expected) && tags.values().all(|tags| tags.len() == 1));
    }
}

#[test]
fn a_crash_between_the_batches_of_one_document_repeats_nothing() {
    let mut tidings = Tidings::start(&[]);
    let (admin, me) = (tidings.admin(), tidings.subscriber());
    let line = serde_json::json!({ "subscriber": me.id, "profile": crate::support::api::profile(ITEMS, "<Every><PeriodType>week</PeriodType></Every>") });
    admin.send("POST", "/v1/admin/profiles", format!("{line}\n").repeat(12_000)).is(201);
    admin.send("POST", "/v1/sources/s/documents", items("1")).is(202);
    crate::support::until("the first batch", || me.get("/v1/inbox?limit=1")["items"][0].is_object());
    tidings.restart();
    tidings.settle();
    assert_eq!((&admin.get("/v1/admin/stats")["held"], me.all("/v1/inbox?limit=1000").len()), (&12_000.into(), 12_000));
}
