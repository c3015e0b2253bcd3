//! A client of the HTTP interface.

use std::sync::LazyLock;
use std::time::Duration;

use reqwest::blocking::Client;
use reqwest::header::HeaderMap;
use serde_json::{Value, json};

static CLIENT: LazyLock<Client> = LazyLock::new(|| {
    let builder = Client::builder().no_proxy().tls_certs_only([]).timeout(Duration::from_secs(300));
    // The server closes idle connections after five seconds.
    builder.pool_idle_timeout(Duration::from_secs(2)).build().unwrap()
});

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
    json: Value,
}

impl std::ops::Deref for Reply {
    type Target = Value;

    fn deref(&self) -> &Value {
        &self.json
    }
}

impl Reply {
    #[track_caller]
    pub fn is(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{}", self.text);
        self
    }

    /// It is a problem with this status, whose detail says this.
    #[track_caller]
    pub fn refused(self, status: u16, detail: &str) -> Self {
        assert!(
            self.headers["content-type"] == "application/problem+json"
                && self["detail"].as_str().unwrap().contains(detail),
            "{}",
            self.text
        );
        self.is(status)
    }

    #[track_caller]
    pub fn string(&self, field: &str) -> String {
        self[field].as_str().unwrap_or_else(|| panic!("no {field} in {}", self.text)).to_owned()
    }
}

#[derive(Clone)]
pub struct Api {
    pub url: String,
    pub token: String,
    /// A subscriber's.
    pub id: String,
}

/// A profile with this query, in either language, and this inside its `<PushMode>`.
pub fn profile(query: &str, mode: &str) -> String {
    let language = if query.starts_with('/') { "XPath" } else { "XML-QL" };
    format!("<Profile name=\"Test\"><{language}>{query}</{language}><PushMode>{mode}</PushMode></Profile>")
}

pub fn push_to(address: &str) -> String {
    format!("<PushTo><address>{address}</address></PushTo>")
}

pub fn strings(list: &Value) -> Vec<String> {
    list.as_array().unwrap().iter().map(|text| text.as_str().unwrap().to_owned()).collect()
}

impl Api {
    pub fn new(url: &str, token: &str) -> Self {
        Self { url: url.to_owned(), token: token.to_owned(), id: String::new() }
    }

    /// The same caller, at another node.
    pub fn at(&self, url: &str) -> Self {
        Self { url: url.to_owned(), ..self.clone() }
    }

    /// `None` if the server cannot be reached, or goes away.
    pub fn try_send(
        &self,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: impl Into<Vec<u8>>,
    ) -> Option<Reply> {
        let request = CLIENT.request(method.parse().unwrap(), format!("{}{path}", self.url)).body(body.into());
        let request = if self.token.is_empty() { request } else { request.bearer_auth(&self.token) };
        let response =
            headers.iter().fold(request, |request, (name, value)| request.header(*name, *value)).send().ok()?;
        let (status, headers, text) = (response.status().as_u16(), response.headers().clone(), response.text().ok()?);
        Some(Reply { status, headers, json: serde_json::from_str(&text).unwrap_or_default(), text })
    }

    #[track_caller]
    pub fn send(&self, method: &str, path: &str, body: impl ToString) -> Reply {
        self.try_send(method, path, &[], body.to_string()).expect("no answer")
    }

    #[track_caller]
    pub fn get(&self, path: &str) -> Reply {
        self.send("GET", path, "")
    }

    /// Every page of a list.
    #[track_caller]
    pub fn all(&self, path: &str) -> Vec<Value> {
        let (mut items, mut after) = (Vec::new(), String::new());
        loop {
            let page = self.get(&format!("{path}{}after={after}", if path.contains('?') { '&' } else { '?' })).is(200);
            items.extend(page["items"].as_array().unwrap().iter().cloned());
            let Some(next) = page["next"].as_str() else { return items };
            after = next.to_owned();
        }
    }

    #[track_caller]
    pub fn add_subscriber(&self, emails: &[&str]) -> Self {
        let made = self.send("POST", "/v1/admin/subscribers", json!({ "emails": emails })).is(201);
        Self { id: made.string("id"), ..Self::new(&self.url, &made.string("token")) }
    }

    /// Gives the profile's id.
    #[track_caller]
    pub fn follow(&self, query: &str, mode: &str) -> String {
        self.send("POST", "/v1/profiles", profile(query, mode)).is(201).string("id")
    }

    /// Publishes a version, and gives how many profiles had news.
    #[track_caller]
    pub fn version(&self, source: &str, document: &(impl AsRef<[u8]> + ?Sized)) -> u64 {
        let path = format!("/v1/sources/{source}/document?wait=true");
        self.try_send("PUT", &path, &[], document.as_ref()).expect("no answer").is(200)["matched"].as_u64().unwrap()
    }

    /// Publishes an event, and gives how many profiles had news.
    #[track_caller]
    pub fn event(&self, source: &str, xml: &str) -> u64 {
        self.send("POST", &format!("/v1/sources/{source}/documents?wait=true"), xml).is(200)["matched"]
            .as_u64()
            .unwrap()
    }

    /// Publishes an event as a careful publisher does: again and again under one key, until it is acknowledged.
    pub fn event_until_accepted(&self, source: &str, key: &str, xml: &str) {
        let attempt =
            || self.try_send("POST", &format!("/v1/sources/{source}/documents"), &[("idempotency-key", key)], xml);
        super::eventually("an acknowledgement", || attempt().filter(|reply| reply.status != 503)).is(202);
    }

    /// Each inbox item's fragments, joined by spaces, the oldest first.
    #[track_caller]
    pub fn inbox(&self) -> Vec<String> {
        self.all("/v1/inbox").iter().rev().map(|item| strings(&item["fragments"]).join(" ")).collect()
    }
}
