//! A browser's side of Web Push.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use serde_json::{Value, json};

use super::api::Api;
use super::peer::{Peer, Request};

pub struct Phone {
    pub id: String,
    pub path: String,
    pub peer: Peer,
    key: ece::EcKeyComponents,
    auth: [u8; 16],
}

impl Phone {
    /// A device whose endpoint is this path on the peer.
    pub fn register(subscriber: &Api, peer: &Peer, path: &str) -> Self {
        let (key, auth) = ece::generate_keypair_and_auth_secret().unwrap();
        let mut phone = Self {
            id: String::new(),
            path: path.to_owned(),
            peer: peer.clone(),
            key: key.raw_components().unwrap(),
            auth,
        };
        phone.id = subscriber.send("POST", "/v1/devices", phone.subscription(&peer.at(path))).is(201).string("id");
        phone
    }

    /// A device that was registered earlier, with these keys in base64url.
    pub fn with_keys(peer: &Peer, path: &str, private: &str, public: &str, auth: &str) -> Self {
        let decode = |key| BASE64_URL_SAFE_NO_PAD.decode(key).unwrap();
        Self {
            id: String::new(),
            path: path.to_owned(),
            peer: peer.clone(),
            key: ece::EcKeyComponents::new(decode(private), decode(public)),
            auth: decode(auth).try_into().unwrap(),
        }
    }

    pub fn subscription(&self, endpoint: &str) -> Value {
        let keys = json!({ "p256dh": BASE64_URL_SAFE_NO_PAD.encode(self.key.public_key()), "auth": BASE64_URL_SAFE_NO_PAD.encode(self.auth) });
        json!({ "endpoint": endpoint, "expirationTime": null, "keys": keys })
    }

    /// The notification in a push.
    pub fn open(&self, request: &Request) -> Value {
        let plain = ece::decrypt(&self.key, &self.auth, &request.body).unwrap();
        let mut payload: Value = serde_json::from_slice(&plain).unwrap();
        assert!(plain.len() <= 2500 && payload["web_push"] == 8030);
        payload["notification"].take()
    }

    /// All its notifications, once there are at least so many.
    #[track_caller]
    pub fn notifications(&self, count: usize) -> Vec<Value> {
        self.peer.await_requests(&self.path, count).iter().map(|request| self.open(request)).collect()
    }
}
