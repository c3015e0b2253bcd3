//! ZIP archives, whose new members are events.

use std::io::{Cursor, Write};

use fastrand::Rng;
use serde_json::json;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::alerts::Person;
use crate::alerts::messages::{EVERY_HEADLINE, info, message};
use crate::event_urls::Polled;
use crate::support::api::{Reply, strings};
use crate::support::peer::Answer;
use crate::support::tidings::Tidings;
use crate::{ITEMS, items};

fn zip(members: &[(&str, &str)]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        writer.start_file(name, SimpleFileOptions::default()).unwrap();
        writer.write_all(content.as_bytes()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn publish(tidings: &Tidings, archive: Vec<u8>) -> Reply {
    tidings.admin().try_send("POST", "/v1/sources/s/documents?wait=true", &[], archive).unwrap()
}

#[test]
fn each_new_member_of_a_polled_archive_is_told_once_and_a_bad_one_costs_only_itself() {
    let [old, flood] =
        [(1, "Old"), (2, "Flood")].map(|(id, event)| message(id, "Alert", &[], &[info(event, &[1], "")]));
    let cancel = message(3, "Cancel", &[2], &[]);
    let mut polled = Polled::new(Answer::body(zip(&[("1.xml", &old)])));
    let mut me = Person::following(&polled.tidings, EVERY_HEADLINE, "");
    polled.declare(&[], json!({}));
    polled.peer.await_requests("/main", 2);
    assert_eq!(me.api.get("/v1/sources/s/outline")["format"], "cap");

    polled.serve("/main", Answer::body(zip(&[("renamed.xml", &old), ("bad.xml", "<alert>"), ("2.xml", &flood)])));
    assert_eq!(me.told(), ["new Flood"]);
    let error = polled.source()["health"]["last_error"].to_string();
    assert!(error.contains("truncated") && error.contains("bad.xml"), "{error}");

    polled.serve("/main", Answer::body(zip(&[])));
    polled.tidings.restart();
    polled.serve("/main", Answer::body(zip(&[("1.xml", &old), ("2.xml", &flood), ("1.xml.new", &cancel)])));
    assert_eq!(me.told(), ["end Cancelled: Flood"]);
    assert_eq!(me.api.inbox().len(), 2);
}

#[test]
fn a_polled_archive_with_no_good_member_is_a_failure() {
    let polled = Polled::new(Answer::body(zip(&[("a.xml", "<alert>")])));
    polled.declare(&[], json!({}));
    polled.peer.await_requests("/main", 3);
    let health = &polled.source()["health"];
    assert!(health["last_success"].is_null() && health["last_error"].to_string().contains("a.xml"), "{health}");
}

#[test]
fn an_archive_that_is_empty_at_first_offers_alerts_and_can_be_tried() {
    let polled = Polled::new(Answer::body(zip(&[])));
    polled.declare(&[], json!({}));
    polled.peer.await_requests("/main", 2);
    assert_eq!(polled.tidings.subscriber().all("/v1/sources/s/recipes")[0]["id"], "alerts");

    polled.peer.answer("/other", [Answer::body(zip(&[("a", "text"), ("b", &message(1, "Alert", &[], &[]))]))]);
    let tried =
        polled.tidings.admin().send("POST", "/v1/admin/source-preview", json!({ "url": polled.peer.at("/other") }));
    assert_eq!(tried.is(200)["format"], "cap");
}

#[test]
fn a_publisher_may_send_one_again_with_more_members() {
    let tidings = Tidings::start(&[]);
    let me = tidings.subscriber();
    me.follow(ITEMS, "");
    let first =
        publish(&tidings, zip(&[("folder/", ""), ("folder/a.xml", &items("a")), ("__MACOSX/._a.xml", "\0")])).is(200);
    assert_eq!((&first["members"], &first["warnings"]), (&json!([first["id"]]), &json!([])));

    let second =
        publish(&tidings, zip(&[("a.xml", &items("a")), ("b.json", r#"{"i": "b"}"#), ("c.txt", "Read me")])).is(200);
    assert_eq!((second["matched"].as_u64(), strings(&second["members"]).len()), (Some(1), 1));
    assert!(strings(&second["warnings"])[0].ends_with(r#"in the member "c.txt"; it was refused"#), "{}", second.text);
    assert_eq!(me.inbox(), ["<n>a</n>", "<n>b</n>"]);

    publish(&tidings, zip(&[("c.txt", "Read me")])).refused(422, "c.txt");
    let (earlier, later) = (items("earlier"), items("later"));
    let twins = zip(&[("twin-1/", ""), ("twin-2/", ""), ("twin-1", &earlier), ("twin-2", &later)]);
    let twins = regex::bytes::Regex::new("twin-2").unwrap().replace_all(&twins, b"twin-1");
    let warnings = strings(&publish(&tidings, twins.into_owned()).is(200)["warnings"]).join("\n");
    assert!(warnings.lines().count() == 1 && warnings.contains(r#"same name, in the member "twin-1";"#), "{warnings}");
    assert_eq!(me.inbox().last().unwrap(), "<n>later</n>");
    publish(&tidings, zip(&[])).refused(422, "has no documents");
    publish(&tidings, zip(&[("a.xml", "<a/>")])[..40].to_vec()).refused(422, "broken or cut short");
}

#[test]
fn the_size_limit_counts_all_members_as_they_are_read() {
    let tidings = Tidings::start(&["--max-document-bytes", "10000"]);
    let [a, b] = ["a", "b"].map(|letter| items(&letter.repeat(6000)));
    publish(&tidings, zip(&[("a", &a), ("b", &b)])).refused(413, "counting all the members");
    let [a, b] = [1, 2].map(|digit| json!(vec![digit; 500]).to_string());
    publish(&tidings, zip(&[("a", &a), ("b", &b)])).refused(413, "counting all the members");
    tidings.admin().get("/v1/sources/s").is(404);
    publish(&tidings, zip(&[("a", &a)])).is(200);
}

#[test]
fn a_mutated_archive_is_taken_or_refused() {
    let tidings = Tidings::start(&[]);
    let whole = zip(&[("a.xml", &items("a b c")), ("b.json", "[1, 2, 3]")]);
    let statuses = (0..300).map(|seed| {
        let mut rng = Rng::with_seed(seed);
        let mut bytes = whole.clone();
        for _ in 0..rng.usize(1..4) {
            bytes[rng.usize(4..whole.len())] = [0, 0xFF, rng.u8(..)][rng.usize(..3)];
        }
        publish(&tidings, bytes).status
    });
    assert_eq!(statuses.collect::<std::collections::BTreeSet<_>>(), [200, 422].into());
}
