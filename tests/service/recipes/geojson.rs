//! Earthquakes in GeoJSON.

use serde_json::{Value, json};

use super::{Kitchen, NOTHING};

fn collection(features: &[Value]) -> String {
    let metadata = json!({ "title": "Past hour", "url": "https://quakes.example/earthquakes/hour.geojson" });
    json!({ "type": "FeatureCollection", "metadata": metadata, "features": features }).to_string()
}

fn quake(id: &str, lon: f64, properties: Value) -> Value {
    let geometry = json!({ "type": "Point", "coordinates": [lon, 35.0, 10.0] });
    json!({ "type": "Feature", "id": id, "properties": properties, "geometry": geometry })
}

#[test]
fn a_quake_is_told_once_when_it_is_near_and_strong_enough_whatever_its_id_becomes() {
    let kitchen = Kitchen::with(&collection(&[]));
    assert_eq!(kitchen.offered(), ["everything", "words", "quakes"]);
    kitchen.follow("quakes", json!({ "place": { "lat": 35, "lon": 139 }, "km": 100, "magnitude": 5 }));

    let far = quake("far", 145.0, json!({ "mag": 7, "place": "Ocean" }));
    let near = |id, ids, mag: f64| {
        let url = format!("https://quakes.example/{id}");
        quake(id, 139.5, json!({ "mag": mag, "place": "Bay", "ids": ids, "url": url, "type": "earthquake" }))
    };
    for version in [near("a", ",a,", 4.9), near("a", ",a,", 5.1), near("b", ",a,b,", 5.2)] {
        kitchen.publish(&collection(&[far.clone(), version]));
    }
    assert_eq!(kitchen.told(), ["M 5.1 - Bay"]);
    assert_eq!(kitchen.me.all("/v1/inbox")[0]["cards"][0]["link"], "https://quakes.example/a");
}

#[test]
fn a_quake_that_gets_its_magnitude_later_is_told_once() {
    let known = quake("known", 1.0, json!({ "mag": 2, "place": "Hill" }));
    let kitchen = Kitchen::with(&collection(std::slice::from_ref(&known)));
    kitchen.follow("everything", json!({}));
    for mag in [Value::Null, json!(4)] {
        let new = quake("new", 2.0, json!({ "mag": mag, "place": "Bay", "type": "earthquake" }));
        kitchen.publish(&collection(&[new, known.clone()]));
    }
    assert_eq!(kitchen.told(), ["Bay"]);
}

#[test]
fn its_time_is_read_in_seconds_or_milliseconds_and_no_field_is_required() {
    let kitchen = Kitchen::with(&collection(&[
        quake("a", 1.0, json!({ "magnitude": 2.5, "locality": "Hill", "time": 1_000_000_000 })),
        quake("b", 2.0, json!({ "magnitude": 1, "type": "quarry blast", "time": 1_000_000_000_000_u64 })),
        quake("c", 3.0, json!({ "magnitude": 3, "locality": "Lake", "time": "2001-09-09T01:46:40Z" })),
    ]));
    let cards = kitchen.cards("everything", json!({}));
    let time = cards[2].strip_prefix("M 3 - Lake · ").unwrap();
    assert_eq!(cards[..2], [format!("M 2.5 - Hill · {time}"), format!("M 1 · 35 2 · quarry blast · {time}")]);
    assert_eq!(kitchen.headings("words", json!({ "text": "lake" })), ["M 3 - Lake"]);
}

#[test]
fn other_features_are_no_quakes() {
    let kitchen = Kitchen::with(&collection(&[quake("a", 1.0, json!({ "name": "Earthquake museum" }))]));
    assert!(!kitchen.offered().contains(&"quakes".to_owned()));
    kitchen.publish(r#"{"type": "FeatureCollection", "features": []}"#);
    assert_eq!(kitchen.offered(), NOTHING);
}
