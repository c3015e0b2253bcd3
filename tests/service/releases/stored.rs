//! An installation that version 1 left in mid-work opens whole, reads the same, and carries on.
//! `tests/releases/story.py` says what it holds.

use std::collections::BTreeMap;
use std::fs::File;
use std::sync::Arc;

use serde_json::{Value, json};

use super::{recorded, recorded_json, recorded_text};
use crate::backup::{export, import};
use crate::items;
use crate::support::api::{Api, strings};
use crate::support::eventually;
use crate::support::peer::{Answer, Peer};
use crate::support::phone::Phone;
use crate::support::servers::Postgres;
use crate::support::smtp::Smtp;
use crate::support::tidings::{Database, Tidings};
use crate::support::until;

/// The stored addresses name it.
const PEER_PORT: u16 = 9473;
/// An import ends every lease.
const LEASE_COLUMNS: [&str; 3] = ["deliveries.leased", "deliveries.due", "sources.poll_lease"];

#[test]
fn version_1s_sqlite_file_opens_whole_and_carries_on() {
    let database = Database::on(None);
    let mut packed = flate2::read::GzDecoder::new(File::open(recorded("v1", "sqlite/tidings.db.gz")).unwrap());
    std::io::copy(&mut packed, &mut File::create(database.folder.path().join("tidings.db")).unwrap()).unwrap();

    assert_has_every_row(&database, "sqlite", &[]);
    Reopened::start(database, "sqlite").check();
}

#[test]
#[ignore = "needs PostgreSQL"]
fn version_1s_postgresql_dump_opens_whole_and_carries_on() {
    let server = Postgres::start(false);
    server.restore(&recorded("v1", "postgres/dump.sql"));
    let database = Database::on(Some(server));

    assert_has_every_row(&database, "postgres", &[]);
    Reopened::start(database, "postgres").check();
}

#[test]
fn version_1s_export_opens_whole_and_carries_on() {
    let database = Database::fresh();
    assert!(import(&database, &recorded_text("v1", "sqlite/export.jsonl")).status.success());

    assert_has_every_row(&database, "sqlite", &LEASE_COLUMNS);
    Reopened::start(database, "sqlite").check();
}

/// An export's rows by table, as objects.
fn tables(export: &str, without_columns: &[&str]) -> BTreeMap<String, Value> {
    let mut tables = BTreeMap::new();
    let mut table = String::new();
    let mut columns = Vec::new();
    for line in export.lines() {
        match serde_json::from_str(line).unwrap() {
            Value::Array(values) => {
                let mut row: serde_json::Map<_, _> = columns.iter().cloned().zip(values).collect();
                row.retain(|column, _| !without_columns.contains(&&*format!("{table}.{column}")));
                let rows: &mut Vec<Value> = tables.get_mut(&table).unwrap();
                rows.push(row.into());
            }
            head if head["table"].is_string() => {
                table = head["table"].as_str().unwrap().to_owned();
                columns = strings(&head["columns"]);
                tables.insert(table.clone(), Vec::new());
            }
            _ => {}
        }
    }
    tables.into_iter().map(|(table, rows)| (table, rows.into())).collect()
}

fn assert_has_every_row(database: &Database, made_on: &str, changing_columns: &[&str]) {
    let now = tables(&export(&database.url), &[]);
    let released = tables(&recorded_text("v1", &format!("{made_on}/export.jsonl")), changing_columns);
    assert_eq!(released.len(), 19);
    for (table, rows) in released {
        assert_ne!(rows, json!([]), "the fixture has no {table}");
        assert_includes(&now[&table], &rows, &table);
    }
}

/// Objects may have gained fields. Nothing else may differ.
#[track_caller]
fn assert_includes(now: &Value, released: &Value, place: &str) {
    match (now, released) {
        (Value::Object(now), Value::Object(released)) => {
            for (name, value) in released {
                let place = format!("{place}.{name}");
                assert_includes(now.get(name).unwrap_or_else(|| panic!("{place} is gone")), value, &place);
            }
        }
        (Value::Array(now), Value::Array(released)) if now.len() == released.len() => {
            for (index, (now, released)) in now.iter().zip(released).enumerate() {
                assert_includes(now, released, &format!("{place}[{index}]"));
            }
        }
        _ => assert_eq!(now, released, "{place}"),
    }
}

/// The fields drop in this order, so that the service is gone before another test can take the peer's port.
struct Reopened {
    tidings: Tidings,
    peer: Peer,
    smtp: Smtp,
    facts: Value,
}

impl Reopened {
    fn start(database: Arc<Database>, made_on: &str) -> Self {
        let peer = Peer::start_on(PEER_PORT);
        peer.answer("/feed", [Answer::status(304)]);
        peer.answer("/story/3", [Answer::body(items("three"))]);
        let smtp = Smtp::start();
        // However old the fixture gets, it is not pruned.
        let arguments = [&smtp.arguments()[..], &["--retention", "100000d"]].concat();
        let tidings = Tidings::start_on(database, &arguments);
        Self { tidings, peer, smtp, facts: recorded_json("v1", &format!("{made_on}/facts.json")) }
    }

    fn check(self) {
        self.reads_the_same();
        self.matches_the_waiting_documents();
        self.sends_the_pending_deliveries();
        self.sends_the_held_digests();
        self.polls_from_where_it_was();
        self.takes_new_documents();
        self.has_the_released_metrics();
    }

    fn caller(&self, name: &str) -> Api {
        Api::new(&self.tidings.url, self.facts["tokens"][name].as_str().unwrap())
    }

    fn id(&self, name: &str) -> &str {
        self.facts["ids"][name].as_str().unwrap()
    }

    /// Each message to a webhook as its type and fragments, sorted, once there are at least so many.
    #[track_caller]
    fn received(&self, path: &str, count: usize) -> Vec<String> {
        let describe = |body: Value| {
            let items = body["data"]["items"].as_array().unwrap();
            let fragments: Vec<_> = items.iter().flat_map(|item| strings(&item["fragments"])).collect();
            format!("{} {}", body["type"].as_str().unwrap(), fragments.concat())
        };
        let requests = self.peer.await_requests(path, count);
        let mut messages: Vec<_> = requests.iter().map(|request| describe(request.json())).collect();
        messages.sort();
        messages
    }

    fn phone(&self) -> Phone {
        let key = |name: &str| self.facts["phone"][name].as_str().unwrap();
        Phone::with_keys(&self.peer, "/phone", key("private"), key("p256dh"), key("auth"))
    }

    fn reads_the_same(&self) {
        let answers = self.facts["answers"].as_array().unwrap();
        assert!(answers.len() > 50);
        for asked in answers {
            let path = asked["path"].as_str().unwrap();
            let answer = self.caller(asked["caller"].as_str().unwrap()).get(path).is(200);
            assert_includes(&answer, &asked["answer"], path);
        }
        self.caller("suspended").get("/v1/me").refused(403, "suspended");
    }

    fn matches_the_waiting_documents(&self) {
        // Only what the version before lacked, by the profile as it was before its edit.
        assert_eq!(self.received("/versions", 1), ["tidings.news <before>waiting</before>"]);
        let slow = || self.caller("sleeper").get(&format!("/v1/profiles/{}", self.id("slow")));
        assert!(eventually("its problem", || slow()["problem"].as_str().map(str::to_owned)).contains("work budget"));
    }

    fn sends_the_pending_deliveries(&self) {
        assert_eq!(self.received("/retried", 2), ["tidings.digest <n>no name</n>", "tidings.news <n>no name</n>"]);
        assert_eq!(self.received("/in-flight", 1), ["tidings.news <n>no name</n>"]);

        let push = &self.peer.await_requests("/phone", 1)[0];
        let key = self.tidings.anyone().get("/v1/vapid-key").string("key");
        assert_eq!(self.phone().open(push)["body"], "flood");
        assert!(push.header("urgency") == "high" && push.header("authorization").ends_with(&key));

        let mut mails = self.smtp.mails(2);
        mails.sort_by_key(|mail| mail.to.clone());
        assert_eq!([&mails[0].to, &mails[0].subject], ["reader@example.org", "mail: no name"]);
        assert_eq!(mails[1].to, "unconfirmed@example.org");
        self.tidings.anyone().send("POST", &mails[1].link("/email/confirm/"), "").is(200);
    }

    fn sends_the_held_digests(&self) {
        let digest = ["tidings.digest <n>first</n><n>second</n>"];
        assert_eq!(self.received("/digest", 1), digest);

        self.caller("sleeper").send("PATCH", "/v1/me", json!({ "quiet_hours": null })).is(200);
        assert_eq!(self.received("/quiet", 1), digest);

        assert!(self.peer.requests("/paused").is_empty());
        let paused = format!("/v1/profiles/{}", self.id("paused"));
        let weekly = self.caller("reader").get(&paused).string("profile");
        let (before, rest) = weekly.split_once("<Every>").unwrap();
        let (_, after) = rest.split_once("</Every>").unwrap();
        self.caller("reader").send("PUT", &paused, format!("{before}{after}")).is(200);
        self.caller("reader").send("PATCH", &paused, json!({ "paused": false })).is(200);
        assert_eq!(self.received("/paused", 1), digest);
    }

    fn polls_from_where_it_was(&self) {
        let poll = &self.peer.await_requests("/feed", 1)[0];
        assert_eq!([poll.header("if-none-match"), poll.header("x-key")], ["\"1\"", "secret"]);
        assert_eq!(self.received("/stories", 1), ["tidings.news <linked>three</linked>"]);

        // The second story was announced, and its link followed, before it dropped out.
        let entry = |n| format!("<entry><id>{n}</id><title>Story {n}</title><link href=\"/story/{n}\"/></entry>");
        let feed = format!("<feed xmlns=\"http://www.w3.org/2005/Atom\">{}</feed>", [4, 3, 2].map(entry).concat());
        self.peer.answer("/story/4", [Answer::body(items("four"))]);
        self.peer.answer("/feed", [Answer::body(feed)]);
        let news = ["<linked>four</linked>", "<linked>three</linked>", "<story>Story 4</story>"];
        assert_eq!(self.received("/stories", 3), news.map(|fragment| format!("tidings.news {fragment}")));
        assert!(self.peer.requests("/story/2").is_empty() && self.peer.requests("/old-feed").is_empty());
    }

    fn takes_new_documents(&self) {
        let publisher = self.caller("publisher");
        let retry = [("idempotency-key", "first")];
        let again = publisher.try_send("POST", "/v1/sources/events/documents", &retry, "<r><i>R&D 警報</i></r>");
        assert_eq!(again.unwrap().is(202)["id"], self.id("keyed document"));

        assert_eq!(publisher.event("events", &items("later")), 1);
        assert_eq!(self.phone().notifications(2)[1]["body"], "later");
        self.caller("admin").version("versions", &items("old waiting new"));
        assert_eq!(self.received("/versions", 2)[0], "tidings.news <after>new</after>");
        // No element can have this name, so the profile "stopped" stays silent.
        self.caller("admin").event("once", &items("2nd"));
        let ntfy = self.peer.await_requests("/ntfy/", 2);
        let with_token = ntfy.iter().find(|request| request.json()["topic"] == "a").unwrap();
        assert_eq!(with_token.header("authorization"), "Bearer tk_1");

        self.tidings.settle();
        assert!(self.peer.requests("/gone").is_empty());
        let pushes = self.peer.requests("/phone");
        let bodies: Vec<_> = pushes.iter().map(|push| self.phone().open(push)["body"].clone()).collect();
        assert_eq!(bodies, ["flood", "later"], "nothing that was sent is sent again");
    }

    fn has_the_released_metrics(&self) {
        for metric in strings(&self.facts["metrics"]) {
            until(&metric, || self.tidings.admin().get("/metrics").text.lines().any(|line| line == metric));
        }
    }
}
