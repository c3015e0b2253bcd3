//! CAP as JSON, in the German form and in that of the US weather service.

use serde_json::{Value, json};

use super::Kitchen;
use crate::alerts::{NOTHING, Person};
use crate::boundaries;

fn german(id: &str, kind: &str, references: &str) -> Value {
    let info = |language, headline| {
        json!({ "language": language, "event": "Gefahr", "severity": "Extreme", "category": ["Fire", "Safety"],
                "headline": headline, "area": [{ "areaDesc": "Kassel" }], "description": "Rauch<br/>&quot;Nord&quot;" })
    };
    let mut original = info("DE", "Großbrand");
    original["area"][0]["geocode"] = json!([{ "valueName": "AreaId", "value": "0" }]);
    json!({ "identifier": id, "status": "Actual", "msgType": kind, "references": references,
            "info": [original, info("DE-LS", "Warnung"), info("EN", "Large fire")] })
}

#[test]
fn a_german_warning_comes_in_one_language_and_is_cancelled_alone_or_in_a_list() {
    for wrap in [|alert| alert, |alert| json!([alert])] {
        let send = |id, kind, references| wrap(german(id, kind, references)).to_string();
        let kitchen = Kitchen::with(&send("old", "Alert", ""));
        assert_eq!(kitchen.offered(), ["everything", "words", "alerts"]);
        kitchen.follow("alerts", json!({ "severity": "Severe", "language": "de" }));
        kitchen.publish(&send("a-0", "Alert", ""));
        kitchen.publish(&send("a-1", "Cancel", "someone,a-0,no-date"));

        let mut told = kitchen.told();
        told.dedup();
        assert_eq!(told, ["Großbrand · Gefahr · Kassel · Rauch \"Nord\" · Extreme", "Cancelled: Großbrand"]);
    }
}

fn features(features: &[Value]) -> String {
    let context = json!([{ "@vocab": "https://api.weather.gov/ontology#" }]);
    json!({ "@context": context, "type": "FeatureCollection", "features": features }).to_string()
}

/// Its number is its id, and says when it was sent.
fn flood(number: u32, kind: &str, action: &str, zones: &[&str]) -> Value {
    let references: Vec<_> =
        (1..number).map(|earlier| json!({ "identifier": format!("m{earlier}"), "sender": "w" })).collect();
    json!({ "type": "Feature", "geometry": null, "properties": {
        "id": format!("m{number}"), "sent": format!("2026-01-0{number}T00:00:00Z"), "status": "Actual", "messageType": kind,
        "references": references, "event": "Flood Watch", "headline": "Flood Watch issued", "severity": "Severe",
        "areaDesc": zones.join("; "), "geocode": { "UGC": zones },
        "parameters": { "VTEC": [format!("/O.{action}.KXYZ.FA.A.0004.a-b/")] },
    }})
}

#[test]
fn a_us_alert_reaches_its_zones_and_its_cancel_only_those_that_it_names() {
    let folder = boundaries::folder();
    let kitchen = Kitchen::in_service(boundaries::serve(folder.path()), &features(&[]));
    kitchen.follow("alerts", json!({ "place": { "lat": 1.5, "lon": 8.5 }, "severity": "Severe" }));
    let by_code = |zone| format!("WHERE <properties><headline>$h</><geocode><UGC>{zone}</></></> CONSTRUCT <a>$h</>");
    let [mut first, mut second] = ["Z1", "Z2"].map(|zone| Person::following(&kitchen.tidings, &by_code(zone), ""));

    kitchen.publish(&features(&[flood(1, "Alert", "NEW", &["Z1", "Z2"])]));
    let warning = "Flood Watch issued · Z1; Z2 · Severe";
    assert_eq!(kitchen.told(), [warning]);
    assert_eq!([first.told(), second.told()], [["new Flood Watch issued"]; 2]);
    assert_eq!(kitchen.me.get("/v1/sources/s")["areas"]["without_shape"], 0);

    kitchen.publish(&features(&[flood(2, "Cancel", "CAN", &["Z2"])]));
    assert_eq!(second.told(), ["end Cancelled: Flood Watch issued"]);
    assert_eq!(first.told(), NOTHING);
    assert_eq!(kitchen.told(), [warning]);

    kitchen.publish(&features(&[flood(3, "Update", "EXP", &["Z1"])]));
    assert_eq!(kitchen.told(), [warning, "Ended: Flood Watch issued"]);
}

#[test]
fn a_us_alerts_own_polygon_counts_before_its_zones_and_a_test_reaches_nobody() {
    let folder = boundaries::folder();
    let kitchen = Kitchen::in_service(boundaries::serve(folder.path()), &features(&[]));
    let mut storm = flood(1, "Alert", "NEW", &["Z1"]);
    storm["geometry"] = json!({ "type": "Polygon", "coordinates": [[[8, 1], [8.2, 1], [8.2, 2], [8, 2], [8, 1]]] });
    kitchen.publish(&features(&[storm.clone()]));
    let at = |lon| kitchen.headings("alerts", json!({ "place": { "lat": 1.5, "lon": lon } })).len();
    assert_eq!([8.1, 8.5].map(at), [1, 0]);

    let profile = kitchen.fill("alerts", json!({ "place": { "lat": 1.5, "lon": 8.1 } }));
    assert_eq!(kitchen.me.send("POST", "/v1/profiles", profile)["warnings"], json!([]));
    storm["properties"]["status"] = "Test".into();
    storm["properties"]["id"] = "drill".into();
    assert_eq!(kitchen.publish(&storm.to_string()), 1);
    assert_eq!(kitchen.told(), NOTHING);
}
