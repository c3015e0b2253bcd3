//! What reaches a person of alerts that update and end, and what programs get.

mod chains;
mod channels;
mod formats;
pub mod messages;
mod odd_messages;
mod rules;

use serde_json::Value;

use crate::support::api::Api;
use crate::support::tidings::Tidings;

/// One person with one profile, who reads their inbox after each message.
pub struct Person {
    pub api: Api,
    read: usize,
}

impl Person {
    pub fn following(tidings: &Tidings, query: &str, mode: &str) -> Self {
        let api = tidings.subscriber();
        api.follow(query, mode);
        Self { api, read: 0 }
    }

    /// The cards that have come since the last look, the oldest first.
    pub fn new_cards(&mut self) -> Vec<Value> {
        let mut items = self.api.all("/v1/inbox");
        items.reverse();
        let new = items.split_off(self.read);
        self.read += new.len();
        let whole = |item: &Value| self.api.get(&format!("/v1/inbox/{}", item["id"].as_str().unwrap())).is(200);
        new.iter().flat_map(|item| whole(item)["cards"].as_array().unwrap().clone()).collect()
    }

    /// Those that a person is notified of, each as its kind and heading, once.
    pub fn told(&mut self) -> Vec<String> {
        let describe =
            |card: &Value| format!("{} {}", card["kind"].as_str().unwrap(), card["lines"][0]["text"].as_str().unwrap());
        let mut told: Vec<_> =
            self.new_cards().iter().filter(|card| card["not_sent"].is_null()).map(describe).collect();
        told.dedup();
        told
    }
}

pub const NOTHING: [&str; 0] = [];
