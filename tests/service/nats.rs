//! A node's way to NATS: its start without it, logins, and replicas of the stream.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use nkeys::KeyPair;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::api::Api;
use crate::support::servers::{Nats, Postgres, reserved_port};
use crate::support::tidings::{Database, Tidings, command};
use crate::support::until;
use crate::{ITEMS, items};

/// A server whose streams can be seen from outside.
struct Watched {
    nats: Nats,
    monitor: Api,
}

impl Watched {
    fn start(arguments: &[&str]) -> Self {
        let port = reserved_port().to_string();
        let nats = Nats::start_with(&[arguments, &["-m", &port]].concat());
        Self { nats, monitor: Api::new(&format!("http://127.0.0.1:{port}"), "") }
    }

    /// Null while it has none.
    fn stream(&self) -> Value {
        let Some(report) = self.monitor.try_send("GET", "/jsz?consumers=true&config=true", &[], "") else {
            return Value::Null;
        };
        let mut accounts = report["account_details"].as_array().into_iter().flatten();
        accounts.find_map(|account| account["stream_detail"].get(0)).cloned().unwrap_or_default()
    }

    /// A node matches without NATS too, so only the server can tell that it is used.
    fn assert_is_used_by(&self, node: &Tidings) {
        let delivered = || self.stream()["consumer_detail"][0]["delivered"]["consumer_seq"].as_u64();
        until("the node's consumer", || delivered().is_some());
        let before = delivered();
        // One that is finished from the log first is never announced.
        until("a document to pass through NATS", || {
            node.admin().event("s", &items("1"));
            delivered() > before
        });
    }
}

fn postgres() -> std::sync::Arc<Database> {
    Database::on(Some(Postgres::start(false)))
}

#[track_caller]
fn assert_start_fails(database: &Database, arguments: &[&str], cause: &str) {
    let serve = ["serve", "--listen", "127.0.0.1:0", "--database", &database.url];
    let output = command().args(serve).args(arguments).output().unwrap();
    let error = String::from_utf8(output.stderr).unwrap();
    assert!(!output.status.success() && error.contains(cause), "{error}");
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn a_node_starts_and_matches_while_nats_is_down_and_joins_it_later() {
    let mut server = Watched::start(&[]);
    server.nats.stop();
    let node = Tidings::start_on(postgres(), &["--nats", &server.nats.url()]);
    node.subscriber().follow(ITEMS, "");
    assert_eq!(node.admin().event("s", &items("1")), 1);
    assert!(node.output().contains("NATS is down"));

    server.nats.launch();
    server.assert_is_used_by(&node);
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn a_password_or_token_may_have_any_sign_and_a_wrong_one_stops_the_start() {
    let logins: [(&[&str], &str); 3] = [
        (&["--user", "me", "--pass", "a=b;c@d/e,f="], "me:a=b;c@d%2Fe%2Cf="),
        (&["--auth", "dG9rZW4="], "dG9rZW4="),
        (&["--user", "me", "--pass", "a%41"], "me:a%41"),
    ];
    let database = postgres();
    for (arguments, login) in logins {
        let server = Watched::start(arguments);
        let url = |login: &str| server.nats.url().replace("//", &format!("//{login}@"));
        assert_start_fails(&database, &["--nats", &url("me:wrong")], "authorization violation");
        server.assert_is_used_by(&Tidings::start_on(database.clone(), &["--nats", &url(login)]));
    }
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn a_server_without_jetstream_stops_the_start() {
    let nats = Nats::start_with(&["-js=false"]);
    assert_start_fails(&postgres(), &["--nats", &nats.url()], "is JetStream on");
}

fn jwt(issuer: &KeyPair, subject: &KeyPair, mut claims: Value) -> String {
    let encode = |bytes: &[u8]| BASE64_URL_SAFE_NO_PAD.encode(bytes);
    claims["version"] = json!(2);
    let header = json!({ "typ": "JWT", "alg": "ed25519-nkey" });
    let body = json!({ "iat": 1, "iss": issuer.public_key(), "sub": subject.public_key(), "nats": claims });
    let signed = [header, body].map(|part| encode(part.to_string().as_bytes())).join(".");
    format!("{signed}.{}", encode(&issuer.sign(signed.as_bytes()).unwrap()))
}

/// Gives the configuration of a server with an operator, and the credentials of its one user.
fn operator_and_user() -> (String, String) {
    let (operator, user) = (KeyPair::new_operator(), KeyPair::new_user());
    let (system, account) = (KeyPair::new_account(), KeyPair::new_account());
    let limits = json!({
        "subs": -1, "data": -1, "payload": -1, "conn": -1, "disk_storage": -1, "streams": -1, "consumer": -1
    });
    let configuration = json!({
        "operator": jwt(&operator, &operator, json!({ "type": "operator" })),
        "system_account": system.public_key(),
        "resolver": "MEMORY",
        "resolver_preload": {
            system.public_key(): jwt(&operator, &system, json!({ "type": "account" })),
            account.public_key(): jwt(&operator, &account, json!({ "type": "account", "limits": limits })),
        },
    });

    let block = |name, text| format!("-----BEGIN {name}-----\n{text}\n------END {name}------\n\n");
    let user_jwt = jwt(&account, &user, json!({ "type": "user", "subs": -1, "data": -1, "payload": -1 }));
    (format!("{configuration:#}\n"), block("NATS USER JWT", user_jwt) + &block("USER NKEY SEED", user.seed().unwrap()))
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn a_credentials_file_logs_in() {
    let folder = TempDir::new().unwrap();
    let write = |name: &str, text: String| {
        std::fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name).display().to_string()
    };
    let (configuration, credentials) = operator_and_user();
    let (configuration, credentials) = (write("nats.conf", configuration), write("user.creds", credentials));
    let server = Watched::start(&["-c", &configuration]);
    let (database, url) = (postgres(), server.nats.url());

    assert_start_fails(&database, &["--nats", &url], "authorization violation");
    assert_start_fails(&database, &["--nats", &url, "--nats-credentials", &configuration], "--nats-credentials");
    server.assert_is_used_by(&Tidings::start_on(database, &["--nats", &url, "--nats-credentials", &credentials]));
}

#[test]
#[ignore = "needs PostgreSQL and NATS"]
fn an_existing_stream_gets_its_replicas_and_a_lone_server_refuses_them() {
    let database = postgres();
    let lone = Nats::start();
    assert_start_fails(&database, &["--nats", &lone.url(), "--nats-replicas", "3"], "needs a NATS cluster");

    let routes = [0; 3].map(|_| format!("nats://127.0.0.1:{}", reserved_port()));
    let servers = [0, 1, 2].map(|n| {
        let name = format!("n{n}");
        Watched::start(&["-n", &name, "--cluster_name", "c", "--cluster", &routes[n], "--routes", &routes.join(",")])
    });
    let urls = servers.each_ref().map(|server| server.nats.url()).join(",");
    let copies = || servers.iter().filter(|server| !server.stream().is_null()).count();
    let first = Tidings::start_on(database.clone(), &["--nats", &urls]);
    until("the stream", || copies() == 1);
    drop(first);

    let second = Tidings::start_on(database, &["--nats", &urls, "--nats-replicas", "3"]);
    until("its replicas", || copies() == 3);
    servers[0].assert_is_used_by(&second);
}
