//! For a request that no route takes: one of the app's files, or else whether the path or the method is wrong.

use actix_web::http::{Method, StatusCode, header};
use actix_web::web::Data;
use actix_web::{HttpRequest, HttpResponse, ResponseError};

use super::assets;
use super::openapi::ApiDocument;
use super::problem::Problem;

pub async fn answer(request: HttpRequest, api: Data<ApiDocument>) -> HttpResponse {
    if matches!(*request.method(), Method::GET | Method::HEAD)
        && let Some(asset) = assets::serve(&request)
    {
        return asset;
    }
    let Some(methods) = api.methods_of(request.path()) else {
        let detail = "there is no such route; /openapi.json lists them";
        return Problem::new(StatusCode::NOT_FOUND, detail).error_response();
    };

    let allowed = methods.join(", ");
    let detail = format!("this route takes {allowed}");
    let mut response = Problem::new(StatusCode::METHOD_NOT_ALLOWED, detail).error_response();
    if let Ok(allowed) = allowed.parse() {
        response.headers_mut().insert(header::ALLOW, allowed);
    }
    response
}
