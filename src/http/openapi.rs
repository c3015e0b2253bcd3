//! The OpenAPI document, from the handlers' own annotations.

use std::sync::LazyLock;

use serde_json::{Value, json};
use utoipa::OpenApi;

use super::problem::Problem;

#[derive(OpenApi)]
#[openapi(
    info(
        title = "Tidings",
        description = "Profiles and documents are XML, whatever the Content-Type says. All else is JSON. Ids are opaque strings."
    ),
    components(schemas(Problem))
)]
struct Frame;

/// Tags name who may call, so they decide each operation's security. Every operation can fail with a problem.
pub static DOCUMENT: LazyLock<Value> = LazyLock::new(|| {
    let mut document = json!(Frame::openapi().merge_from(super::routes::Routes::openapi()));
    document["components"]["securitySchemes"] = json!({ "token": { "type": "http", "scheme": "bearer" } });
    let problem = json!({ "description": "An error", "content": { "application/problem+json": { "schema": { "$ref": "#/components/schemas/Problem" } } } });
    let paths = document["paths"].as_object_mut().into_iter().flat_map(|paths| paths.values_mut());
    for operation in paths.filter_map(Value::as_object_mut).flat_map(|methods| methods.values_mut()) {
        operation["responses"]["default"] = problem.clone();
        if operation["tags"][0] != "anyone" {
            operation["security"] = json!([{ "token": [] }]);
        }
    }
    document
});
