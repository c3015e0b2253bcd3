//! Every released route keeps its parameters, statuses and fields, and asks no more of its callers.

use serde_json::{Map, Value, json};

use super::{RELEASES, recorded_json};
use crate::support::tidings::Tidings;

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Request,
    Response,
}

/// Compares two OpenAPI documents.
struct Comparison<'a> {
    released: &'a Value,
    current: &'a Value,
    losses: Vec<String>,
}

fn losses(released: &Value, current: &Value) -> Vec<String> {
    let mut comparison = Comparison { released, current, losses: Vec::new() };
    for (path, methods) in members(&released["paths"]) {
        for (method, operation) in members(methods) {
            comparison.operation(&format!("{method} {path}"), operation, &current["paths"][path][method]);
        }
    }
    comparison.losses
}

fn members(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

fn elements(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

/// The schema without its reference, and with the parts of an `allOf` as one. The names of schemas are no promise.
fn resolved(document: &Value, schema: &Value) -> Value {
    if let Some(reference) = schema["$ref"].as_str() {
        return resolved(document, document.pointer(&reference[1..]).unwrap());
    }
    if schema["allOf"].is_null() {
        return schema.clone();
    }
    let mut properties = Map::new();
    let mut required = Vec::new();
    for part in elements(&schema["allOf"]) {
        // An optional part is null, or an object whose fields may all be absent.
        let optional = elements(&part["oneOf"]).iter().find(|choice| choice["type"] != "null");
        let part = resolved(document, optional.unwrap_or(part));
        properties.extend(members(&part["properties"]).map(|(name, field)| (name.clone(), field.clone())));
        if optional.is_none() {
            required.extend_from_slice(elements(&part["required"]));
        }
    }
    json!({ "type": "object", "properties": properties, "required": required })
}

impl Comparison<'_> {
    fn require(&mut self, holds: bool, place: &str, loss: &str) {
        if !holds {
            self.losses.push(format!("{place}: {loss}"));
        }
    }

    fn operation(&mut self, place: &str, old: &Value, new: &Value) {
        if new.is_null() {
            return self.require(false, place, "gone");
        }
        self.require(old["tags"] == new["tags"], place, "for another role");
        // Generated clients name their functions after it.
        self.require(old["operationId"] == new["operationId"], place, "under another operationId");
        self.parameters(place, elements(&old["parameters"]), elements(&new["parameters"]));
        self.content(place, &old["requestBody"], &new["requestBody"], Direction::Request);
        for (status, response) in members(&old["responses"]) {
            let place = format!("{place} {status}");
            self.require(new["responses"][status].is_object(), &place, "gone");
            self.content(&place, response, &new["responses"][status], Direction::Response);
        }
    }

    fn parameters(&mut self, place: &str, old: &[Value], new: &[Value]) {
        let same = |a: &Value, b: &Value| a["name"] == b["name"] && a["in"] == b["in"];
        for parameter in old {
            let now = new.iter().find(|other| same(parameter, other)).unwrap_or(&Value::Null);
            let place = format!("{place} {}", parameter["name"]);
            self.schema(&place, &parameter["schema"], &now["schema"], Direction::Request);
        }
        for parameter in new.iter().filter(|parameter| parameter["required"] == true) {
            let was_required = old.iter().any(|other| same(parameter, other) && other["required"] == true);
            self.require(was_required, &format!("{place} {}", parameter["name"]), "now required");
        }
    }

    fn content(&mut self, place: &str, old: &Value, new: &Value, direction: Direction) {
        for (media_type, body) in members(&old["content"]) {
            self.schema(place, &body["schema"], &new["content"][media_type]["schema"], direction);
        }
    }

    fn schema(&mut self, place: &str, old: &Value, new: &Value, direction: Direction) {
        if new.is_null() {
            return self.require(old.is_null(), place, "gone");
        }
        let old = resolved(self.released, old);
        let new = resolved(self.current, new);
        self.require(old["type"] == new["type"], place, "of another type");
        self.require(old["format"] == new["format"], place, "in another format");
        for value in elements(&old["enum"]) {
            self.require(elements(&new["enum"]).contains(value), place, &format!("without {value}"));
        }

        let (needed, given, loss) = match direction {
            Direction::Request => (&new["required"], &old["required"], "now required"),
            Direction::Response => (&old["required"], &new["required"], "no longer always there"),
        };
        for name in elements(needed) {
            self.require(elements(given).contains(name), &format!("{place} {name}"), loss);
        }

        for (name, field) in members(&old["properties"]) {
            self.schema(&format!("{place} \"{name}\""), field, &new["properties"][name], direction);
        }
        for (index, choice) in elements(&old["oneOf"]).iter().enumerate() {
            self.schema(place, choice, &new["oneOf"][index], direction);
        }
        for inner in ["items", "additionalProperties"].into_iter().filter(|inner| old[inner].is_object()) {
            self.schema(place, &old[inner], &new[inner], direction);
        }
    }
}

#[test]
fn every_released_route_and_field_is_still_offered() {
    let current = Tidings::start(&[]).anyone().get("/openapi.json").is(200);
    for release in RELEASES {
        assert_eq!(losses(&recorded_json(release, "openapi.json"), &current), [""; 0]);
    }
}

#[test]
fn a_lost_route_or_field_and_a_new_demand_are_noticed() {
    let released = recorded_json("v1", "openapi.json");
    let changed = |pointer: &str, value: Value| {
        let mut current = released.clone();
        *current.pointer_mut(pointer).unwrap() = value;
        losses(&released, &current)
    };
    assert_eq!(changed("/paths/~1healthz", Value::Null), ["get /healthz: gone"]);
    assert_eq!(
        changed("/components/schemas/VapidKey/properties/key", Value::Null),
        [r#"get /v1/vapid-key 200 "key": gone"#]
    );
    assert_eq!(
        changed("/components/schemas/EmailRequest/required", json!(["address", "code"])),
        [r#"post /v1/me/emails "code": now required"#]
    );
    let nested = changed("/components/schemas/Health/properties/ok/type", json!("string"));
    assert!(nested.contains(&r#"get /v1/admin/sources 200 "items" "health" "ok": of another type"#.to_owned()));
}
