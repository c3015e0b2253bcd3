//! The OpenAPI document, from the handlers' own annotations.

use actix_web::dev::ResourceDef;
use serde_json::{Value, json};
use utoipa::OpenApi;

use super::problem::Problem;

#[derive(OpenApi)]
#[openapi(
    info(
        title = "Tidings",
        description = "Profiles and documents are XML, whatever the Content-Type says. All else is JSON. \
                       Ids are opaque strings."
    ),
    components(schemas(Problem))
)]
struct Frame;

pub struct ApiDocument {
    pub json: Value,
}

impl ApiDocument {
    pub fn new(routes: utoipa::openapi::OpenApi) -> Self {
        let mut json = json!(Frame::openapi().merge_from(routes));
        json["components"]["securitySchemes"] = json!({ "token": { "type": "http", "scheme": "bearer" } });
        for (path, methods) in json["paths"].as_object_mut().into_iter().flatten() {
            for (_, operation) in methods.as_object_mut().into_iter().flatten() {
                complete(path, operation);
            }
        }
        Self { json }
    }

    /// `None` if no route has this path.
    pub fn methods_of(&self, path: &str) -> Option<Vec<String>> {
        let mut routes = self.json["paths"].as_object()?.iter();
        let (_, operations) = routes.find(|(pattern, _)| ResourceDef::new(pattern.as_str()).is_match(path))?;
        Some(operations.as_object()?.keys().map(|method| method.to_uppercase()).collect())
    }
}

/// Adds what every handler would otherwise have to repeat.
fn complete(path: &str, operation: &mut Value) {
    let problem = json!({ "schema": { "$ref": "#/components/schemas/Problem" } });
    operation["responses"]["default"] =
        json!({ "description": "An error", "content": { "application/problem+json": problem } });

    // Its tag names who may call.
    if operation["tags"][0] != "anyone" {
        operation["security"] = json!([{ "token": [] }]);
    }

    // utoipa does not know `PathId`.
    if path.contains("{id}") {
        let id = json!({ "name": "id", "in": "path", "required": true, "schema": { "type": "string" } });
        let others = operation["parameters"].as_array().into_iter().flatten().filter(|other| other["name"] != "id");
        operation["parameters"] = [id].into_iter().chain(others.cloned()).collect();
    }
}
