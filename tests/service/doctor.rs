//! `tidings doctor`.

use serde_json::json;

use crate::backup::export;
use crate::support::peer::Answer;
use crate::support::providers::{FCM, Providers, SMS, refusal};
use crate::support::servers::reserved_port;
use crate::support::smtp::Smtp;
use crate::support::tidings::{Database, Tidings, command};

struct Report {
    status: i32,
    text: String,
}

impl Report {
    fn of(database: &str, options: &[&str]) -> Self {
        let listen = format!("127.0.0.1:{}", reserved_port());
        let output = command()
            .arg("doctor")
            .args(options)
            .env("TIDINGS_DATABASE", database)
            .env("TIDINGS_LISTEN", listen)
            .output()
            .unwrap();
        Self { status: output.status.code().unwrap(), text: String::from_utf8(output.stdout).unwrap() }
    }

    /// Its finding, or the advice below that, has these words.
    #[track_caller]
    fn says(&self, grade: &str, subject: &str, words: &str) -> &Self {
        let findings = self.text.replace("\n        ->", " ->");
        let start = format!("{grade:<8}{subject}: ");
        assert!(findings.lines().any(|line| line.starts_with(&start) && line.contains(words)), "{}", self.text);
        self
    }
}

#[test]
fn a_good_set_up_passes_and_nothing_is_made_or_sent() {
    let (providers, smtp, database) = (Providers::start(), Smtp::start(), Database::fresh());
    providers
        .peer
        .answer(&format!("/3/device/{}", "0".repeat(64)), [refusal(400, json!({ "reason": "BadDeviceToken" }))]);
    let options = providers.options_and(&[&smtp.arguments()[..], &["--contact", "mailto:ops@example.org"]].concat());
    let report = Report::of(&database.url, &options);
    report.says("ok", "Database", "unused").says("ok", "Contact", "ops@").says("warning", "Public URL", "--public-url");
    report
        .says("ok", "Email", "news@")
        .says("ok", "FCM", "floods")
        .says("ok", "APNs", "accepted")
        .says("ok", "SMS", "+44");

    assert_eq!((report.status, database.folder.path().read_dir().unwrap().count(), smtp.mails(0).len()), (0, 0, 0));
    assert_eq!(providers.peer.requests(FCM)[0].json()["validateOnly"], true);
    assert!(providers.peer.requests(SMS)[0].body.is_empty());
}

#[test]
fn each_refusal_is_named_with_what_to_do() {
    let (providers, smtp) = (Providers::start(), Smtp::start());
    providers.peer.answer(FCM, [refusal(403, json!({ "error": { "status": "PERMISSION_DENIED" } }))]);
    providers
        .peer
        .answer(&format!("/3/device/{}", "0".repeat(64)), [refusal(403, json!({ "reason": "InvalidProviderToken" }))]);
    providers.peer.answer(&format!("{SMS}?PageSize=1"), [Answer::status(401)]);
    let more = ["--smtp-user", "news", "--smtp-password", "hidden", "--public-url", "http://tidings.example.org"];
    let missing = format!("sqlite://{}/no/folder/t.db", providers.folder.path().display());
    let report = Report::of(&missing, &providers.options_and(&[&smtp.arguments()[..], &more].concat()));

    for (subject, words) in [
        ("Database", "no file can be made"),
        ("Public URL", "not HTTPS"),
        ("Contact", "--contact"),
        ("Email", "--smtp-password"),
        ("FCM", "PERMISSION_DENIED"),
        ("APNs", "InvalidProviderToken"),
        ("SMS", "--sms-token"),
    ] {
        report.says("FAILED", subject, words);
    }
    assert!(report.status == 1 && !report.text.contains("hidden") && !report.text.contains("secret"));
}

#[test]
fn a_bad_file_is_named() {
    let (providers, database) = (Providers::start(), Database::on(None));
    for (file, flag) in [("key.p8", "--apns-key"), ("account.json", "--fcm-credentials")] {
        std::fs::write(providers.folder.path().join(file), "{}").unwrap();
        assert_eq!(Report::of(&database.url, &providers.options_and(&[])).says("FAILED", "Options", flag).status, 1);
    }
}

#[test]
fn a_database_in_use_is_left_as_it_is_whatever_its_release() {
    let mut tidings = Tidings::start(&[]);
    let url = tidings.database.url.clone();
    Report::of(&url, &[]).says("ok", "Database", "up to date").says("off", "SMS", "--sms-account");
    let https = tidings.url.replace("http:", "https:");
    let listen = tidings.url.trim_start_matches("http://");
    Report::of(&url, &["--public-url", &https, "--listen", listen]).says("FAILED", "Public URL", "reverse proxy");
    tidings.terminate();
    Report::of(&url, &["--public-url", &https]).says("warning", "Public URL", "start the service");

    let before = export(&url);
    let database = &tidings.database;
    database.execute("UPDATE _sqlx_migrations SET version = 9999 WHERE version = 2");
    Report::of(&url, &[]).says("FAILED", "Database", "later release");
    database.execute("UPDATE _sqlx_migrations SET version = 2, success = FALSE WHERE version = 9999");
    Report::of(&url, &[]).says("warning", "Database", "migrates it");
    database.execute("UPDATE _sqlx_migrations SET success = TRUE");
    assert_eq!(export(&url), before);
}
