//! Earthquakes and thresholds.

use serde_json::{Value, json};

use super::{Kitchen, NOTHING, atom, rss};

fn near_home(magnitude: f64) -> Value {
    json!({ "place": { "lat": 40, "lon": 179.9 }, "km": 150, "magnitude": magnitude })
}

fn crossing(record: &str, field: &str, direction: &str, number: f64) -> Value {
    json!({ "record": record, "field": field, "direction": direction, "number": number })
}

#[test]
fn a_quake_in_a_feed_has_its_magnitude_in_its_title() {
    let feed = |entries: &str| atom(entries).replace("<feed", "<feed xmlns:g='http://www.georss.org/georss'");
    let quake = |title, point| format!("<entry><title>{title}</title><g:point>{point}</g:point></entry>");
    let kitchen = Kitchen::with(&feed(""));
    kitchen.follow("quakes", near_home(4.5));
    let quakes = [quake("M 4.5 - Near", "41 -179.9"), quake("M 4.4 - Weak", "40 179"), quake("M 7.0 - Far", "42 179")];
    kitchen.publish(&feed(&quakes.concat()));
    assert_eq!(kitchen.told(), ["M 4.5 - Near"]);

    kitchen.ask("quakes", json!({ "km": 5 })).refused(422, "`place` is needed with `km`");
    kitchen.ask("quakes", json!({ "magnitude": 11 })).refused(422, "`magnitude` must lie between 0 and 9.9");
    kitchen.ask("quakes", json!({ "magnitude": "NaN" })).refused(422, "`magnitude` must be a number");
}

#[test]
fn a_quake_may_have_its_place_and_magnitude_in_fields_of_their_own() {
    let quake = |title, lat| {
        format!(
            "<item xmlns:g='urn:g'><title>{title}</title><g:lat>{lat}</g:lat><g:long>179</g:long><mag>5</mag></item>"
        )
    };
    let kitchen = Kitchen::with(&rss(&[quake("Near", 40), quake("Far", 45)].concat()));
    assert_eq!(kitchen.cards("quakes", near_home(5.0)), ["Near"]);
    assert_eq!(kitchen.cards("quakes", near_home(5.1)), NOTHING);
}

#[test]
fn only_the_preferred_magnitude_of_an_event_counts_if_the_event_has_it() {
    let magnitude = |id, value| format!("<magnitude publicID='{id}'><mag><value>{value}</value></mag></magnitude>");
    let event = |region, preferred, lat, magnitudes: &str| {
        format!(
            "<event publicID='{region}'><description><text>{region}</text></description>\
             <preferredMagnitudeID>{preferred}</preferredMagnitudeID>{magnitudes}<origin publicID='o'>\
             <time><value>noon</value></time><latitude><value>{lat}</value></latitude>\
             <longitude><value>-179.9</value></longitude></origin></event>"
        )
    };
    let two = magnitude("a", 6.1) + &magnitude("b", 3.2);
    let events = [
        event("Strong", "a", 40, &two),
        event("Weak", "b", 40, &two),
        event("Far", "a", 42, &two),
        event("Dangling", "z", 41, &magnitude("a", 5.5)),
        event("Unmeasured", "", 40, ""),
    ];
    let kitchen = Kitchen::with(&format!("<quakeml><eventParameters>{}</eventParameters></quakeml>", events.concat()));
    assert_eq!(kitchen.cards("quakes", near_home(5.0)), ["M 6.1 · Strong · noon", "M 5.5 · Dangling · noon"]);
    assert_eq!(kitchen.headings("everything", json!({})), ["M 6.1", "M 3.2", "M 6.1", "M 5.5", "Unmeasured"]);
}

#[test]
fn a_threshold_is_told_once_at_each_crossing() {
    let rates = |dollar| format!("<rates><rate of='USD'>{dollar}</rate><rate of='CHF'>9,94</rate></rates>");
    let kitchen = Kitchen::with(&rates("1,08"));
    assert_eq!(kitchen.offered(), ["threshold"]);
    kitchen.follow("threshold", crossing("USD", "rate", "above", 1.1));
    for dollar in ["1,09", "1,11", "1,12", "1,10", "1,13"] {
        kitchen.publish(&rates(dollar));
    }
    assert_eq!(kitchen.told(), ["USD · rate: 1,11 · above 1.1", "USD · rate: 1,13 · above 1.1"]);
    kitchen.ask("threshold", crossing("USD", "$x", "above", 1.0)).refused(422, "`field` must be one of rate");
}

#[test]
fn without_a_record_each_one_crosses_by_itself() {
    let station = |id, sky, degrees| format!("<at><sky>{sky}</sky><station_id>{id}</station_id><c>{degrees}</c></at>");
    let report = |stations: [String; 2]| format!("<report>{}</report>", stations.concat());
    let kitchen = Kitchen::with(&report([station("Oslo", "clear", 3), station("Rome", "rain", 9)]));
    kitchen.follow("threshold", crossing("", "at/c", "below", 0.0));
    kitchen.publish(&report([station("Oslo", "snow", -1), station("Rome", "rain", 4)]));
    kitchen.publish(&report([station("Rome", "snow", -2), station("Oslo", "fog", -5)]));
    assert_eq!(kitchen.told(), ["Oslo · c: -1 · below 0", "Rome · c: -2 · below 0"]);
}

#[test]
fn of_a_history_only_the_latest_day_counts() {
    let day = |date, dollar| format!("<r time='{date}'><r currency='USD' v='{dollar}'/><r currency='JPY' v='9'/></r>");
    let kitchen = Kitchen::with(&format!("<all>{}{}</all>", day("2026-01-02", 1), day("2026-01-01", 3)));
    assert_eq!(kitchen.cards("threshold", crossing("USD", "r/@v", "above", 2.0)), NOTHING);
    assert_eq!(kitchen.cards("threshold", crossing("USD", "r/@v", "below", 2.0)), ["USD · v: 1 · below 2"]);
}

#[test]
fn a_lone_record_needs_no_name() {
    let kitchen = Kitchen::with("<gauge><water.level>2</water.level></gauge>");
    kitchen.follow("threshold", crossing("", "gauge/water.level", "above", 3.0));
    for level in [4, 5] {
        kitchen.publish(&format!("<gauge><water.level>{level}</water.level></gauge>"));
    }
    assert_eq!(kitchen.told(), ["water.level: 4 · above 3"]);
    kitchen.ask("threshold", crossing("Ouse", "gauge/water.level", "above", 3.0)).refused(422, "`record`");
}

#[test]
fn a_code_that_records_share_hides_none_of_them() {
    let hour = |degrees| format!("<hour><iconCode>sun</iconCode><c>{degrees}</c></hour>");
    let kitchen = Kitchen::with(&format!("<day>{}{}</day>", hour(31), hour(32)));
    assert_eq!(
        kitchen.cards("threshold", crossing("", "hour/c", "above", 30.0)),
        ["c: 31 · above 30", "c: 32 · above 30"]
    );
}

#[test]
fn in_a_feed_the_size_of_a_picture_is_no_threshold() {
    let kitchen =
        Kitchen::with(&rss("<item><guid>g</guid><title>Bike</title><price>80</price><image width='9'/></item>"));
    assert_eq!(kitchen.cards("threshold", crossing("", "item/price", "below", 90.0)), ["Bike · price: 80 · below 90"]);
    kitchen.ask("threshold", crossing("", "item/image/@width", "below", 90.0)).refused(422, "`field`");
}

#[test]
fn a_number_is_proposed_only_if_its_name_says_that_people_follow_it() {
    let proposal = |fields: &str| {
        let kitchen = Kitchen::with(&format!("<all><c code='USD'>{fields}</c><c code='CHF'>{fields}</c></all>"));
        kitchen.me.all("/v1/sources/s/recipes")[0]["blanks"][1]["default"].clone()
    };
    assert_eq!(proposal("<r030>840</r030><rate>1.5</rate>"), "c/rate");
    assert_eq!(proposal("<order>1</order><crossRate>1.5</crossRate>"), json!(null));
}
