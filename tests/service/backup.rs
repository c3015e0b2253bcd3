//! `tidings export` and `tidings import`.

use std::process::Output;

use crate::support::api::profile;
use crate::support::peer::Peer;
use crate::support::phone::Phone;
use crate::support::tidings::{Database, Tidings, command};
use crate::support::until;
use crate::{ITEMS, items};

pub fn export(database: &str) -> String {
    let output = command().args(["export", "--database", database]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

pub fn import(database: &Database, text: &str) -> Output {
    let file = database.folder.path().join("backup.jsonl");
    std::fs::write(&file, text).unwrap();
    command().args(["import", "--database", &database.url]).arg(file).output().unwrap()
}

/// Always from SQLite, and to whichever database the tests run on.
#[test]
fn an_installation_moves_whole_with_its_keys_and_carries_on() {
    let (old, peer) = (Tidings::start_on(Database::on(None), &[]), Peer::start());
    let me = old.admin().add_subscriber(&["me@example.org"]);
    let phone = Phone::register(&me, &peer, "/phone");
    me.follow(ITEMS, "");
    let weekly = me.follow(ITEMS, "<Every><PeriodType>week</PeriodType></Every>");
    old.admin().version("s", &items("a"));
    old.settle();
    let (backup, target) = (export(&old.database.url), Database::fresh());

    let cut_short = import(&target, &backup[..backup.rfind("{\"rows\"").unwrap()]);
    assert!(cut_short.status.code() == Some(1) && String::from_utf8_lossy(&cut_short.stderr).contains("cut short"));
    assert!(import(&target, &backup).status.success());
    assert_eq!(export(&target.url), backup);
    assert!(String::from_utf8_lossy(&import(&target, &backup).stderr).contains("in use"));

    let new = Tidings::start_on(target, &[]);
    let moved = me.at(&new.url);
    assert!(
        ["/v1/vapid-key", "/v1/me", "/v1/inbox", "/v1/profiles", "/v1/devices"]
            .iter()
            .all(|path| *moved.get(path).is(200) == *me.get(path))
    );
    moved.send("PUT", &format!("/v1/profiles/{weekly}"), profile(ITEMS, "")).is(200);
    assert_eq!(phone.notifications(2)[1]["body"], "a");
    new.admin().version("s", &items("a b"));
    assert_eq!(moved.inbox()[2..], ["<n>b</n>", "<n>b</n>"]);
}

#[test]
fn a_node_that_runs_during_an_import_stops_rather_than_sign_with_its_old_key() {
    let (old, running) = (Tidings::start_on(Database::on(None), &[]), Tidings::start(&[]));
    assert!(import(&running.database, &export(&old.database.url)).status.success());
    until("the node's stop", || std::net::TcpStream::connect(running.url.trim_start_matches("http://")).is_err());
    assert!(running.output().contains("an import has replaced"));
}
