//! Accounts from open sign-up that cost as much as they can, and a bystander who follows the same documents.

use std::io::Write;
use std::time::Instant;

use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::json;

use crate::support::api::{Api, profile, push_to};
use crate::support::peer::{Answer, Peer};
use crate::support::tidings::Tidings;

const SOURCE: &str = "river";

fn sign_up(tidings: &Tidings) -> Api {
    let made = tidings.anyone().send("POST", "/v1/subscribers", "").is(201);
    Api { id: made.string("id"), ..Api::new(&tidings.url, &made.string("token")) }
}

/// About 8 kB.
fn document(number: usize) -> String {
    let gauges: String = (0..250).map(|n| format!("<g><i>{n}</i><at>gauge</at></g>")).collect();
    format!("<r><warning>{number}</warning>{gauges}</r>")
}

pub fn cross_product(mark: usize) -> String {
    let patterns = format!(r#"<r><g><i>$a</></><g><i>$b</></><g><i>$c</></></> IN "{SOURCE}""#);
    format!("WHERE {patterns}, ($a != $b OR $b != $c) CONSTRUCT <n>{mark}</>")
}

/// Unlike a cross product, it is known to be too much only once its whole budget is spent.
pub fn nested_search(mark: usize) -> String {
    format!("//i[//i[//i[//i[//none{mark}]]]]")
}

pub fn costly_accounts(tidings: &Tidings, accounts: usize, each: usize, query: fn(usize) -> String) -> Vec<Api> {
    let account = |account| {
        let me = sign_up(tidings);
        for mark in account * each..(account + 1) * each {
            me.follow(&query(mark), "");
        }
        me
    };
    (0..accounts).map(account).collect()
}

/// Their digests go to a webhook.
pub fn large_templates(tidings: &Tidings, peer: &Peer) -> Api {
    let me = sign_up(tidings);
    let every = "<Every><PeriodSize>10</PeriodSize><PeriodType>seconds</PeriodType></Every>";
    for mark in 0..5 {
        let query = format!(r#"WHERE <i>$x</> IN "{SOURCE}" CONSTRUCT <n><m>{mark}{}</>$x</>"#, "w".repeat(60_000));
        me.follow(&query, &format!("{every}{}", push_to(&peer.at("/large"))));
    }
    me
}

/// Each account asks for a thousand urgent requests a document, which get this answer.
pub fn webhooks(tidings: &Tidings, peer: &Peer, name: &str, accounts: usize, answer: &Answer) {
    for account in 0..accounts {
        let me = sign_up(tidings);
        for number in 0..100 {
            let paths = (0..10).map(|n| format!("/{name}/{account}/{}/{n}", number % 10));
            let address = |path: String| {
                peer.answer(&path, [answer.clone()]);
                format!("<address>{}</address>", peer.at(&path))
            };
            let mode = format!("<Urgent/><PushTo>{}</PushTo>", paths.map(address).collect::<String>());
            me.follow(&format!(r#"WHERE <warning>$w</> IN "{SOURCE}" CONSTRUCT <n>$w</>"#), &mode);
        }
    }
}

/// A body that unpacks to 300 MB, and a cross product.
pub fn costly_previews(me: &Api) {
    let mut packed = GzEncoder::new(Vec::new(), Compression::fast());
    for _ in 0..300 {
        packed.write_all(&[b' '; 1 << 20]).unwrap();
    }
    me.try_send("POST", "/v1/preview", &[("content-encoding", "gzip")], packed.finish().unwrap());
    let query = format!(r#"WHERE <i>$a</>, <i>$b</>, <i>$c</> IN "{SOURCE}" CONSTRUCT <n>$a $b $c</>"#);
    me.try_send("POST", "/v1/preview", &[], profile(&query, ""));
}

/// Those that the service has paused cost again.
pub fn resume_all(me: &Api) {
    let Some(page) = me.try_send("GET", "/v1/profiles?limit=100", &[], "") else { return };
    for paused in page["items"].as_array().into_iter().flatten().filter(|profile| profile["paused"] == true) {
        let path = format!("/v1/profiles/{}", paused["id"].as_str().unwrap());
        me.try_send("PATCH", &path, &[], json!({ "paused": false }).to_string());
    }
}

pub struct Bystander {
    admin: Api,
    peer: Peer,
    /// By the documents' numbers.
    published: Vec<Instant>,
}

impl Bystander {
    /// Made last, so that no order of ids favours them. Their share is raised, since they get every document.
    pub fn new(tidings: &Tidings, peer: &Peer) -> Self {
        let (admin, me) = (tidings.admin(), sign_up(tidings));
        let query = format!(r#"WHERE <warning>$w</> IN "{SOURCE}" CONSTRUCT <flood>$w</>"#);
        me.follow(&query, &format!("<Urgent/>{}", push_to(&peer.at("/bystander"))));
        admin.send("PATCH", &format!("/v1/admin/subscribers/{}", me.id), json!({ "share": 10 })).is(200);
        Self { admin, peer: peer.clone(), published: Vec::new() }
    }

    pub fn publish(&mut self) {
        let number = self.published.len();
        self.published.push(Instant::now());
        self.admin.event_until_accepted(SOURCE, &number.to_string(), &document(number));
    }

    /// For each document: when it was published, and the milliseconds to its first request. It waits for them all.
    pub fn delays(&self) -> Vec<(Instant, f64)> {
        crate::support::eventually("all the bystander's messages", || {
            let mut delays = vec![None; self.published.len()];
            for request in self.peer.requests("/bystander") {
                let number: usize = request.json()["data"]["text"].as_str().unwrap().parse().unwrap();
                let published = self.published[number];
                delays[number].get_or_insert((published, (request.arrived - published).as_secs_f64() * 1000.0));
            }
            delays.into_iter().collect()
        })
    }

    /// For after [`Self::delays`].
    pub fn repeats(&self) -> usize {
        self.peer.requests("/bystander").len() - self.published.len()
    }
}
