//! JSON bodies, whatever the Content-Type says. An empty body is an empty object.

use actix_web::HttpRequest;
use actix_web::dev::Payload;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer};

use super::body::{Body, SizeLimit};
use super::define::body_extractor;
use crate::http::problem::Problem;
use crate::xml::text::shorten;

const LARGEST: SizeLimit = SizeLimit::new("body", 256 << 10);
const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";
const LONGEST_LABEL: usize = 100;

pub struct JsonBody<T>(pub T);
body_extractor!(JsonBody<T: DeserializeOwned>, async |request, payload| read(request, payload).await.map(JsonBody));

/// What a JSON body means, where that takes more checking than its form.
pub trait Check: Sized {
    type Given: DeserializeOwned;

    fn check(given: Self::Given) -> Result<Self, Problem>;
}

pub struct Checked<T>(pub T);
body_extractor!(Checked<T: Check>, async |request, payload| T::check(read(request, payload).await?).map(Checked));

async fn read<T: DeserializeOwned>(request: &HttpRequest, payload: Payload) -> Result<T, Problem> {
    let bytes = Body::new(request, payload, LARGEST)?.whole().await?;
    parse(if bytes.trim_ascii().is_empty() { b"{}" } else { &bytes })
}

pub(super) fn parse<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Problem> {
    serde_json::from_slice(bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(bytes)).map_err(|error| {
        let problem = if error.is_data() {
            Problem::invalid(error.to_string())
        } else {
            Problem::bad_request(format!("the body is not JSON: {error}"))
        };
        problem.at(error.line(), Some(error.column()))
    })
}

/// For `deserialize_with`: tells a field that is absent from one that is null.
pub fn given<'de, T: Deserialize<'de>, D: Deserializer<'de>>(deserializer: D) -> Result<Option<T>, D::Error> {
    T::deserialize(deserializer).map(Some)
}

/// What someone calls a device or a token, as one short line.
#[derive(Default, Deserialize)]
#[serde(from = "Option<String>")]
pub struct Label(pub String);

impl From<Option<String>> for Label {
    fn from(given: Option<String>) -> Self {
        let one_line = given.unwrap_or_default().replace(char::is_control, " ");
        Self(shorten(one_line.trim(), LONGEST_LABEL).into_owned())
    }
}
