//! Nothing lost, nothing twice.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;

use serde_json::Value;

use crate::backup::export;
use crate::support::api::profile;
use crate::support::peer::Peer;
use crate::support::phone::Phone;
use crate::support::tidings::{Database, Tidings};
use crate::support::until;
use crate::{ITEMS, items};

/// For each document that a kill left unfinished, how many of its results were stored.
fn unfinished(database: &Database) -> Vec<usize> {
    // SQLite's files are read in a copy, so that recovering them is left to the service.
    let copy = Database::on(None);
    for file in std::fs::read_dir(database.folder.path()).unwrap().map(Result::unwrap) {
        std::fs::copy(file.path(), copy.folder.path().join(file.file_name())).unwrap();
    }
    let backup = export(if database.url.starts_with("sqlite:") { &copy.url } else { &database.url });

    let lines: Vec<Value> = backup.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let documents_in = |table: &str| {
        let heading = lines.iter().position(|line| line["table"] == table).unwrap();
        lines[heading + 1..].iter().map_while(|row| row.get(0))
    };
    documents_in("work").map(|waiting| documents_in("inbox").filter(|&document| document == waiting).count()).collect()
}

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
    let published = AtomicUsize::new(0);
    let mut kills_amid_work = 0;

    let mut expected: Vec<_> = std::thread::scope(|scope| {
        let publish = |publisher: usize| {
            let values =
                (0..).map(move |n| format!("{publisher}-{n}")).take_while(|_| !is_done.load(Ordering::Relaxed));
            values
                .inspect(|value| admin.event_until_accepted("s", value, &items(value)))
                .inspect(|_| _ = published.fetch_add(1, Ordering::Relaxed))
                .map(|value| format!("<n>{value}</n>"))
                .collect::<Vec<_>>()
        };
        let publishers: Vec<_> = (0..2).map(|publisher| scope.spawn(move || publish(publisher))).collect();
        let mut rng = fastrand::Rng::with_seed(7);
        for round in 0..200 {
            if round >= 20 && kills_amid_work >= 5 && published.load(Ordering::Relaxed) > 20 {
                break;
            }
            std::thread::sleep(Duration::from_millis(rng.u64(..200)));
            tidings.kill();
            kills_amid_work += usize::from(!unfinished(&tidings.database).is_empty());
            tidings.launch();
            // Every fourth kill comes while it is still starting.
            if round % 4 != 2 {
                tidings.await_ready();
            }
        }
        is_done.store(true, Ordering::Relaxed);
        publishers.into_iter().flat_map(|publisher| publisher.join().unwrap()).collect()
    });

    assert!(kills_amid_work >= 5, "only {kills_amid_work} kills left a document unfinished");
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
    const PROFILES: usize = 12_000;
    let mut tidings = Tidings::start(&[]);
    let (admin, me) = (tidings.admin(), tidings.subscriber());
    let weekly = profile(ITEMS, "<Every><PeriodType>week</PeriodType></Every>");
    let line = serde_json::json!({ "subscriber": me.id, "profile": weekly });
    admin.send("POST", "/v1/admin/profiles", format!("{line}\n").repeat(PROFILES)).is(201);

    // A kill may come too late, and then another document is tried.
    let documents = (1..=5).find(|number| {
        admin.send("POST", "/v1/sources/s/documents", items(&number.to_string())).is(202);
        let fragment = format!("<n>{number}</n>");
        until("the first batch", || me.get("/v1/inbox?limit=1")["items"][0]["fragments"][0] == fragment);
        tidings.kill();
        let stored = unfinished(&tidings.database);
        tidings.restart();
        tidings.settle();
        matches!(stored[..], [1..PROFILES])
    });

    let results = PROFILES * documents.expect("no kill came between two batches");
    assert_eq!(admin.get("/v1/admin/stats")["held"], results);
    assert_eq!(me.all("/v1/inbox?limit=1000").len(), results);
}
