//! Outbound HTTP through a proxy, and to servers of a private authority.

mod tunnels;

use serde_json::json;
use tempfile::NamedTempFile;
use tunnels::{Proxy, Tls};

use crate::polling::Polling;
use crate::support::api::push_to;
use crate::support::peer::{Answer, Peer};
use crate::support::servers::reserved_port;
use crate::support::tidings::{ADMIN_TOKEN, Tidings, command};
use crate::support::until;
use crate::{ITEMS, items};

const LOGIN: &str = "me:p=ss%40";
const AUTHORIZATION: &str = "Basic bWU6cD1zc0A=";

fn file_with(bytes: &[u8]) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    file
}

fn port_of(peer: &Peer) -> u16 {
    peer.url.rsplit(':').next().unwrap().parse().unwrap()
}

fn declare(polling: &Polling, name: &str, url: &str) {
    let settings = json!({ "url": url, "poll_seconds": 1 });
    polling.tidings.admin().send("PUT", &format!("/v1/admin/sources/{name}"), settings).is(201);
}

/// Polls a feed at the peer under this name, and sends its news to a webhook there.
fn assert_polls_and_delivers(polling: &Polling, peer: &Peer, url: &str) {
    peer.answer("/feed", ["a", "a b"].map(items).map(Answer::body));
    polling.me.follow(ITEMS, &push_to(&format!("{url}/hook")));
    declare(polling, "s", &format!("{url}/feed"));
    let delivery = &peer.await_requests("/hook", 1)[0];
    assert_eq!(delivery.json()["data"]["items"][0]["fragments"], json!(["<n>b</n>"]));
    assert!(url.ends_with(delivery.header("host")) && delivery.header("proxy-authorization").is_empty());
}

#[test]
fn a_private_authority_is_trusted_only_with_its_ca_file_and_only_for_the_names_that_it_certifies() {
    let peer = Peer::start();
    let tls = Tls::before(&peer);
    let url = format!("https://localhost:{}", tls.port);
    let without = Polling::start(&[], ITEMS);
    declare(&without, "s", &url);
    assert!(without.error_of("s").contains("UnknownIssuer"));

    let file = file_with(&tls.authority_pem);
    let with = Polling::start(&["--ca-file", file.path().to_str().unwrap()], ITEMS);
    assert_polls_and_delivers(&with, &peer, &url);
    declare(&with, "misnamed", &format!("https://127.0.0.1:{}", tls.port));
    assert!(with.error_of("misnamed").contains("not valid for"));
}

#[test]
fn a_proxy_is_asked_for_the_address_that_was_checked_and_tls_still_checks_the_name() {
    for scheme in ["http", "https"] {
        let peer = Peer::start();
        let tls = Tls::before(&peer);
        let file = file_with(&tls.authority_pem);
        let port = if scheme == "https" { tls.port } else { port_of(&peer) };
        let proxy = Proxy::start(port, AUTHORIZATION);
        let proxy_url = format!("http://{LOGIN}@{}", proxy.address);
        let arguments = ["--outbound-proxy", &proxy_url, "--ca-file", file.path().to_str().unwrap()];
        let polling = Polling::start(&arguments, ITEMS);
        assert_polls_and_delivers(&polling, &peer, &format!("{scheme}://localhost:{port}"));

        let asked = proxy.asked();
        assert!(asked.len() >= 2 && asked.iter().all(|line| *line == format!("CONNECT 127.0.0.1:{port} HTTP/1.1")));
    }
}

#[test]
fn a_proxy_is_never_asked_for_a_private_address() {
    let peer = Peer::start();
    let proxy = Proxy::start(port_of(&peer), AUTHORIZATION);
    let mut polling = Polling::start(&[], ITEMS);
    let by_name = peer.url.replace("127.0.0.1", "localhost");
    peer.answer("/", [Answer::body(items("a"))]);
    for (name, url) in [("named", &by_name), ("literal", &peer.url)] {
        declare(&polling, name, url);
        polling.me.follow(ITEMS, &push_to(&format!("{url}/hook")));
    }

    let proxy_url = format!("http://{LOGIN}@{}", proxy.address);
    polling.tidings.arguments = ["--admin-token", ADMIN_TOKEN, "--outbound-proxy", &proxy_url].map(Into::into).into();
    polling.tidings.restart();
    let admin = polling.tidings.admin();
    admin.event("s", &items("1"));
    polling.tidings.settle();
    let failed = admin.all("/v1/admin/deliveries?state=failed");
    assert!(failed.len() == 2 && failed.iter().all(|one| one["reason"].as_str().unwrap().contains("private")));
    assert!(["named", "literal"].into_iter().all(|name| polling.error_of(name).contains("private")));
    assert_eq!((proxy.asked().len(), peer.requests("/hook").len()), (0, 0));
}

#[test]
fn a_proxy_that_refuses_is_named_and_not_gone_around() {
    let peer = Peer::start();
    let proxy = Proxy::start(port_of(&peer), AUTHORIZATION);
    let polling = Polling::start(&["--outbound-proxy", &format!("http://me:wrong@{}", proxy.address)], ITEMS);
    declare(&polling, "s", &peer.url);
    assert_eq!(polling.error_of("s"), "the outbound proxy made no connection");
    until("the cause in the log", || polling.tidings.output().contains("407 Proxy Authentication Required"));
    assert_eq!(peer.count(), 0);
}

#[test]
fn a_proxy_that_is_down_turns_no_webhook_off() {
    let (peer, nowhere) = (Peer::start(), format!("http://127.0.0.1:{}", reserved_port()));
    let tidings = Tidings::start(&["--outbound-proxy", &nowhere, "--give-up-after", "1s"]);
    let me = tidings.subscriber();
    me.follow(ITEMS, &push_to(&peer.at("/hook")));
    for value in ["1", "2"] {
        tidings.admin().event("s", &items(value));
    }
    tidings.settle();
    assert_eq!(
        (tidings.admin().all("/v1/admin/deliveries?state=failed").len(), me.all("/v1/me/notices").len()),
        (2, 0)
    );
}

#[test]
fn a_bad_proxy_or_ca_file_stops_the_start_and_shows_no_password() {
    let empty = file_with(b"no certificate");
    let broken = file_with(b"-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n");
    let cases = [
        (["--outbound-proxy", "ftp://me:hidden@127.0.0.1"], "--outbound-proxy: write http://"),
        (["--ca-file", "missing.pem"], "--ca-file missing.pem"),
        (["--ca-file", empty.path().to_str().unwrap()], "no certificate in PEM"),
        (["--ca-file", broken.path().to_str().unwrap()], "is broken"),
    ];
    for (arguments, cause) in cases {
        let output = command().args(["serve", "--listen", "127.0.0.1:0"]).args(arguments).output().unwrap();
        let error = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(2) && error.contains(cause) && !error.contains("hidden"), "{error}");
    }
}
