//! The built-in recipes: what each source offers, and what their profiles then give.

mod alerts;
mod cap_json;
mod feeds;
mod geojson;
mod gtfs;
mod numbers;
mod own;
mod transport;
mod values;

use serde_json::{Value, json};

use crate::support::api::{Api, Reply};
use crate::support::tidings::Tidings;

const NOTHING: [&str; 0] = [];

/// A service with the source `s`, and a subscriber.
struct Kitchen {
    tidings: Tidings,
    me: Api,
}

impl Kitchen {
    fn with(version: &(impl AsRef<[u8]> + ?Sized)) -> Self {
        Self::in_service(Tidings::start(&[]), version)
    }

    fn in_service(tidings: Tidings, version: &(impl AsRef<[u8]> + ?Sized)) -> Self {
        let kitchen = Self { me: tidings.subscriber(), tidings };
        kitchen.publish(version);
        kitchen
    }

    /// Gives how many profiles had news.
    fn publish(&self, version: &(impl AsRef<[u8]> + ?Sized)) -> u64 {
        self.tidings.admin().version("s", version)
    }

    fn offered(&self) -> Vec<String> {
        self.me.all("/v1/sources/s/recipes").iter().map(|recipe| recipe["id"].as_str().unwrap().to_owned()).collect()
    }

    fn ask(&self, recipe: &str, values: Value) -> Reply {
        self.me.send("POST", &format!("/v1/sources/s/recipes/{recipe}"), json!({ "values": values }))
    }

    #[track_caller]
    fn fill(&self, recipe: &str, values: Value) -> String {
        self.ask(recipe, values).is(200).string("xml")
    }

    #[track_caller]
    fn follow(&self, recipe: &str, values: Value) {
        self.me.send("POST", "/v1/profiles", self.fill(recipe, values)).is(201);
    }

    /// Each fragment of the current version, as the lines of its card.
    #[track_caller]
    fn cards(&self, recipe: &str, values: Value) -> Vec<String> {
        let preview = self.me.send("POST", "/v1/preview", self.fill(recipe, values)).is(200);
        preview["sample"]["cards"].as_array().map_or_else(Vec::new, |cards| cards.iter().map(lines).collect())
    }

    #[track_caller]
    fn headings(&self, recipe: &str, values: Value) -> Vec<String> {
        let heading = |card: &String| card.split(" · ").next().unwrap().to_owned();
        self.cards(recipe, values).iter().map(heading).collect()
    }

    /// The cards that a person is notified of, the oldest first.
    fn told(&self) -> Vec<String> {
        let items = self.me.all("/v1/inbox");
        let cards = items.iter().rev().flat_map(|item| item["cards"].as_array().unwrap());
        cards.filter(|card| card["not_sent"].is_null()).map(lines).collect()
    }
}

fn lines(card: &Value) -> String {
    let lines = card["lines"].as_array().unwrap().iter();
    lines.map(|line| line["text"].as_str().unwrap()).collect::<Vec<_>>().join(" · ")
}

fn rss(items: &str) -> String {
    format!("<rss><channel><title>News</title>{items}</channel></rss>")
}

fn atom(entries: &str) -> String {
    format!("<feed xmlns='http://www.w3.org/2005/Atom'><title>News</title>{entries}</feed>")
}
