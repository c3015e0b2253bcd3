//! Saved places, and the gazetteer.

use serde_json::json;

use crate::support::tidings::Tidings;

#[test]
fn a_place_is_its_owners_alone_and_is_in_their_export() {
    let tidings = Tidings::start(&[]);
    let (me, stranger) = (tidings.subscriber(), tidings.subscriber());
    let place = |name: &str, lat: f64| json!({ "name": name, "lat": lat, "lon": -0.125 });
    let path = format!("/v1/me/places/{}", me.send("POST", "/v1/me/places", place("Home", 51.5)).is(201).string("id"));
    me.send("POST", "/v1/me/places", place(" ", 1.0)).refused(422, "needs a name");
    me.send("PUT", &path, place("Home", 91.0)).refused(422, "between -90 and 90");
    stranger.send("PUT", &path, place("Mine", 1.0)).is(404);
    stranger.send("DELETE", &path, "").is(404);
    assert!(stranger.all("/v1/me/places").is_empty());

    me.send("PUT", &path, place("Zuhause", 52.25)).is(200);
    let exported = &me.get("/v1/me/export")["places"][0];
    assert_eq!(json!([exported["name"], exported["lat"], exported["lon"]]), json!(["Zuhause", 52.25, -0.125]));
    me.send("DELETE", &path, "").is(204);
    assert!(me.all("/v1/me/places").is_empty());
}

#[test]
fn places_are_limited_and_go_with_their_owner() {
    let tidings = Tidings::start(&[]);
    let me = tidings.subscriber();
    let add = || me.send("POST", "/v1/me/places", json!({ "name": "Here", "lat": 0, "lon": 0 }));
    for _ in 0..50 {
        add().is(201);
    }
    add().refused(409, "50");
    me.send("DELETE", "/v1/me", "").is(204);
    assert_eq!(tidings.database.numbers("SELECT COUNT(*) FROM places"), [0]);
}

#[test]
fn a_town_is_found_by_its_name_or_by_a_point_with_credit() {
    let tidings = Tidings::start(&[]);
    let me = tidings.subscriber();
    let first = |query: &str| {
        let town = &me.get(&format!("/v1/towns?{query}")).is(200)["items"][0];
        format!("{} {}", town["name"].as_str().unwrap_or("none"), town["country"].as_str().unwrap_or("found"))
    };
    assert_eq!(first("q=tokyo"), "Tokyo JP");
    assert_eq!(first("q=SAO%20PAULO"), "São Paulo BR");
    assert_eq!(first("q=Paris,%20Texas"), "Paris US");
    assert_eq!(first("near=64.14,-21.9"), "Reykjavík IS");
    assert_eq!(first("near=0,-30"), "none found");
    assert_eq!(first("q=%00%25"), "none found");

    assert!(me.get("/v1/towns?q=a").string("credit").contains("GeoNames"));
    me.get("/v1/towns?near=north").refused(400, "lat,lon");
    tidings.anyone().get("/v1/towns?q=a").is(401);
}
