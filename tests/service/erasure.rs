//! What an erasure leaves on the disk.

use crate::support::api::{profile, push_to};
use crate::support::peer::Peer;
use crate::support::phone::Phone;
use crate::support::tidings::{Database, Tidings};
use crate::support::until;
use crate::{ITEMS, items};

const SECRETS: [&str; 4] = ["private-address", "private-phone", "private-hook", "private-words"];

/// Those that are somewhere in the database's files.
fn secrets_in(database: &Database) -> Vec<&'static str> {
    let files = std::fs::read_dir(database.folder.path()).unwrap();
    let bytes: Vec<_> = files.flat_map(|file| std::fs::read(file.unwrap().path()).unwrap()).collect();
    let text = String::from_utf8_lossy(&bytes);
    SECRETS.into_iter().filter(|secret| text.contains(secret)).collect()
}

#[test]
fn nothing_of_an_erased_subscriber_stays_in_the_sqlite_file_or_its_log() {
    let (mut tidings, peer) = (Tidings::start_on(Database::on(None), &[]), Peer::start());
    let (admin, other) = (tidings.admin(), tidings.subscriber());
    let me = admin.add_subscriber(&["private-address@example.org"]);
    Phone::register(&me, &peer, "/private-phone");
    // Long enough for pages of its own.
    let query = |times| format!(r#"WHERE <i>$x</> IN "s" CONSTRUCT <n>{} $x</>"#, "private-words ".repeat(times));
    let edited = me.follow(&query(1000), &push_to(&format!("{}/private-hook", peer.url)));
    for round in 1..10 {
        me.follow(&query(round), "");
        other.follow(ITEMS, "");
        admin.event("s", &items(&round.to_string()));
    }
    me.send("PUT", &format!("/v1/profiles/{edited}"), profile(&query(1), "")).is(200);
    tidings.settle();
    // Some of it is then in the file, and some only in the log.
    assert!(tidings.terminate().success());
    tidings.restart();
    me.follow(&query(2), "");
    assert_eq!(secrets_in(&tidings.database), SECRETS);

    me.send("DELETE", "/v1/me", "").is(204);
    until("the files to be free of it", || secrets_in(&tidings.database).is_empty());
    assert_eq!(other.inbox().len(), 45);
}

#[test]
fn fragments_of_a_document_that_is_unfinished_at_the_erasure_go_once_it_is_finished() {
    let tidings = Tidings::start(&[]);
    let me = tidings.subscriber();
    me.follow(r#"WHERE <i>$x</> IN "s" CONSTRUCT <n>private-words $x</>"#, "");
    tidings.admin().event("s", &items("1"));
    // No shard has these partitions, so it stays unfinished.
    tidings.database.execute("INSERT INTO work SELECT id, 70000, 70001, TRUE FROM documents");
    me.send("DELETE", "/v1/me", "").is(204);
    let contents = || tidings.database.numbers("SELECT COUNT(*) FROM contents");
    assert_eq!(contents(), [1]);

    tidings.database.execute("DELETE FROM work");
    until("the fragments to go", || contents() == [0]);
}
