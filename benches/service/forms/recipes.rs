//! Each built-in recipe, on each kind of feed whose query for it differs, with values as people give them.

use fastrand::Rng;
use serde_json::{Value, json};

use super::feeds::{self, SEVERITIES, followed_name};

pub struct Recipe {
    pub id: &'static str,
    pub feed_name: &'static str,
    pub feed: fn() -> String,
    pub values: fn(&mut Rng) -> Value,
}

fn place(rng: &mut Rng) -> Value {
    let (lat, lon) = feeds::place(rng);
    json!({ "lat": lat, "lon": lon })
}

fn words(rng: &mut Rng) -> Value {
    json!({ "text": followed_name(rng) })
}

fn alerts(rng: &mut Rng) -> Value {
    json!({ "place": place(rng), "severity": rng.choice(SEVERITIES) })
}

fn quakes(rng: &mut Rng) -> Value {
    json!({ "place": place(rng), "km": rng.choice([25, 50, 100]), "magnitude": rng.choice([3.0, 4.0, 4.5, 5.0]) })
}

fn threshold(rng: &mut Rng) -> Value {
    let number = f64::from(rng.u8(28..60)) / 10.0;
    json!({ "record": feeds::station(rng), "field": "station/level", "direction": "above", "number": number })
}

pub const RECIPES: [Recipe; 10] = [
    Recipe { id: "everything", feed_name: "news", feed: feeds::news, values: |_| json!({}) },
    Recipe { id: "words", feed_name: "news", feed: feeds::news, values: words },
    Recipe { id: "words", feed_name: "CAP", feed: feeds::alert, values: words },
    Recipe { id: "words", feed_name: "SIRI", feed: feeds::situations, values: words },
    Recipe { id: "alerts", feed_name: "an index", feed: feeds::alert_index, values: alerts },
    Recipe { id: "alerts", feed_name: "CAP", feed: feeds::alert, values: alerts },
    Recipe { id: "quakes", feed_name: "GeoRSS", feed: feeds::quake_feed, values: quakes },
    Recipe { id: "quakes", feed_name: "QuakeML", feed: feeds::quakeml, values: quakes },
    Recipe {
        id: "line",
        feed_name: "SIRI",
        feed: feeds::situations,
        values: |rng| json!({ "line": followed_name(rng) }),
    },
    Recipe { id: "threshold", feed_name: "gauges", feed: feeds::gauges, values: threshold },
];
