//! The keys and options for FCM, APNs and SMS, all of which lead to one [`Peer`].

use std::collections::HashMap;
use std::sync::LazyLock;

use openssl::pkey::PKey;
use openssl::rsa::Rsa;
use serde_json::{Value, json};
use tempfile::TempDir;

use super::certificates::certify;
use super::peer::{Answer, Peer, Request};

pub const TOKENS: &str = "/token";
pub const FCM: &str = "/v1/projects/floods/messages:send";
pub const APNS: &str = "/3/device/";
pub const SMS: &str = "/2010-04-01/Accounts/AC1/Messages.json";

static RSA_KEY: LazyLock<String> = LazyLock::new(|| {
    let key = PKey::from_rsa(Rsa::generate(2048).unwrap()).unwrap();
    String::from_utf8(key.private_key_to_pem_pkcs8().unwrap()).unwrap()
});

pub struct Providers {
    pub peer: Peer,
    pub folder: TempDir,
    options: Vec<String>,
}

impl Providers {
    pub fn start() -> Self {
        let (peer, folder) = (Peer::start(), TempDir::new().unwrap());
        let write = |name: &str, content: &[u8]| {
            std::fs::write(folder.path().join(name), content).unwrap();
            folder.path().join(name).display().to_string()
        };
        let account = json!({
            "project_id": "floods", "client_email": "sender@floods.example", "private_key": *RSA_KEY, "token_uri": peer.at(TOKENS),
        });
        let credentials = write("account.json", account.to_string().as_bytes());
        let key = write("key.p8", &certify("any", None).1.private_key_to_pem_pkcs8().unwrap());
        peer.answer(TOKENS, [access_token("first", 3600)]);

        let url = &peer.url;
        let options = format!(
            "--fcm-credentials {credentials} --fcm-url {url} \
             --apns-key {key} --apns-key-id KEY --apns-team TEAM --apns-topic org.example.app --apns-url {url} \
             --sms-account AC1 --sms-token secret --sms-from +15550100 --sms-url {url} --sms-countries 44,+1416"
        );
        Self { options: options.split_whitespace().map(str::to_owned).collect(), peer, folder }
    }

    pub fn options_and<'a>(&'a self, more: &[&'a str]) -> Vec<&'a str> {
        self.options.iter().map(String::as_str).chain(more.iter().copied()).collect()
    }
}

pub fn access_token(token: &str, seconds: u32) -> Answer {
    Answer::body(json!({ "access_token": token, "expires_in": seconds }).to_string())
}

pub fn refusal(status: u16, body: Value) -> Answer {
    Answer::Reply(status, Vec::new(), format!("{body:#}").into())
}

pub fn form(request: &Request) -> HashMap<String, String> {
    url::form_urlencoded::parse(&request.body).into_owned().collect()
}
