//! Management, and running the service.

use serde_json::json;

use crate::support::api::{Api, profile};
use crate::support::tidings::{Database, Tidings, command};
use crate::support::{eventually, until};
use crate::{ITEMS, items};

fn printed_after(tidings: &Tidings, label: &str) -> String {
    eventually(label, || Some(tidings.output().split_once(label)?.1.split_whitespace().next()?.to_owned()))
}

#[test]
fn the_first_start_prints_an_admin_token_once_and_a_command_issues_another() {
    let mut tidings = Tidings::prepare(Database::fresh(), &[]).started();
    let (first, key) = (
        Api::new(&tidings.url, &printed_after(&tidings, "Admin token:")),
        tidings.anyone().get("/v1/vapid-key").string("key"),
    );
    assert!(tidings.terminate().success());
    tidings.restart();
    until("the second greeting", || tidings.output().matches("is listening on").count() == 2);
    assert_eq!(
        (tidings.output().matches("Admin token:").count(), tidings.anyone().get("/v1/vapid-key").string("key")),
        (1, key)
    );
    let issued = command().args(["token", "--database", &tidings.database.url]).output().unwrap();
    let second = Api::new(&tidings.url, String::from_utf8(issued.stdout).unwrap().trim());
    let oldest = &first.all("/v1/admin/tokens")[0];
    second.send("DELETE", &format!("/v1/admin/tokens/{}", oldest["id"].as_str().unwrap()), "").is(204);
    first.get("/v1/admin/stats").is(401);
}

#[test]
fn the_demo_delivers_a_result_by_itself_and_starts_again_without_doubling() {
    let mut tidings = Tidings::start(&["--demo"]);
    let me = Api::new(&tidings.url, &printed_after(&tidings, "/#/join/"));
    until("a sample result", || !me.inbox().is_empty());
    assert!(me.all("/v1/sources").iter().all(|source| source["title"].as_str().unwrap().contains("(sample)")));
    let profiles = me.all("/v1/profiles");
    assert!(
        profiles
            .iter()
            .all(|stored| me.send("POST", "/v1/preview", stored["profile"].as_str().unwrap())["sample"].is_object())
    );
    tidings.restart();
    assert_eq!(me.all("/v1/profiles").len(), profiles.len());
}

#[test]
fn an_import_is_all_or_nothing_and_exempt_from_the_limit() {
    let tidings = Tidings::start(&["--max-profiles", "2"]);
    let (admin, me) = (tidings.admin(), tidings.subscriber());
    let line =
        |subscriber: &str, query: &str| json!({ "subscriber": subscriber, "profile": profile(query, "") }).to_string();
    let good: Vec<_> = (0..300).map(|n| line(&me.id, &format!("WHERE <i>{n}</> CONSTRUCT <n/>"))).collect();
    for (bad, cause) in [
        (line(&me.id, "WHERE <i/> CONSTRUCT $x"), "$x"),
        (line("7", ITEMS), "no such subscriber"),
        ("{".into(), "not JSON"),
    ] {
        let reply = admin.send("POST", "/v1/admin/profiles", format!("{}\n\n{bad}", good.join("\n")));
        assert!(
            (400..500).contains(&reply.status) && reply["line"] == 302 && reply.text.contains(cause),
            "{}",
            reply.text
        );
    }
    assert_eq!(admin.get("/v1/admin/stats")["profiles"], 0);
    let imported = admin.send("POST", "/v1/admin/profiles", good.join("\r\n")).is(201);
    assert_eq!((&imported["imported"], admin.event("s", &items("299"))), (&json!(300), 1));
    assert_eq!(me.all("/v1/inbox")[0]["profile"], imported["ids"][299]);
    let groups = admin.all("/v1/admin/groups");
    assert_eq!(
        json!([groups.len(), groups[0]["profiles"], groups[0]["states"][1]]),
        json!([1, 300, { "parent": 0, "name": "i", "descendant": true, "tests": ["value = ?"] }])
    );
}

#[test]
fn an_admin_suspends_pauses_and_deletes() {
    let tidings = Tidings::start(&[]);
    let (admin, me) = (tidings.admin(), tidings.subscriber());
    let (subscriber, stored) =
        (format!("/v1/admin/subscribers/{}", me.id), format!("/v1/admin/profiles/{}", me.follow(ITEMS, "")));
    for (path, field) in [(&subscriber, "suspended"), (&stored, "paused")] {
        for (value, matched) in [(true, 0), (false, 1)] {
            assert_eq!(admin.send("PATCH", path, json!({ field: value })).is(200)[field], value);
            assert_eq!(
                (admin.event("s", &items("1")), me.get("/v1/me").status),
                (matched, if value && field == "suspended" { 403 } else { 200 })
            );
        }
    }
    for path in [&stored, &subscriber, "/v1/admin/sources/s"] {
        admin.send("DELETE", path, "").is(204);
        admin.get(path).is(404);
    }
    assert!(admin.all("/v1/admin/subscribers").is_empty());
}

#[test]
fn metrics_count_documents_and_results_and_show_each_sources_health() {
    let tidings = Tidings::start(&[]);
    tidings.subscriber().follow(ITEMS, "");
    tidings.admin().event("s", &items("1"));
    tidings.admin().event("say%20%22hi%22", &items("1"));
    tidings.admin().send("PUT", "/v1/sources/s/document", "<broken").is(422);
    let lines = [
        "documents_matched_total 2",
        "results_total 1",
        "documents_refused_total 1",
        "source_healthy{source=\"s\"} 0",
        "source_healthy{source=\"say \\\"hi\\\"\"} 1",
        "shard_profiles{shard=\"1/1\"} 1",
    ];
    until("the metrics", || {
        lines.iter().all(|line| tidings.admin().get("/metrics").text.contains(&format!("\ntidings_{line}")))
    });
}

#[test]
fn past_the_backlog_publishers_are_told_to_wait_and_all_that_was_accepted_is_matched() {
    let tidings = Tidings::start(&["--max-backlog", "2"]);
    let (admin, me) = (tidings.admin(), tidings.subscriber());
    me.follow(ITEMS, "");
    // Storing a document's results takes much longer than accepting it.
    let line = json!({ "subscriber": tidings.subscriber().id, "profile": profile(ITEMS, "") }).to_string() + "\n";
    admin.send("POST", "/v1/admin/profiles", line.repeat(5000)).is(201);
    let mut accepted = 0;
    let refusal = eventually("a refusal", || {
        Some(admin.send("POST", "/v1/sources/s/documents", items("1")))
            .inspect(|reply| accepted += usize::from(reply.status == 202))
            .filter(|reply| reply.status != 202)
    });
    assert!(refusal.refused(503, "backlog limit of 2").headers.contains_key("retry-after"));
    tidings.settle();
    assert_eq!(me.inbox().len(), accepted);
}
