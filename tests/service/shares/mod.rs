//! What one subscriber may have and cost, and that going past it is their own trouble.

mod holdings;
mod matching;
mod messages;

use serde_json::json;

use crate::support::api::Api;
use crate::support::tidings::Tidings;

fn raise_share(tidings: &Tidings, subscriber: &Api, share: u32) {
    let path = format!("/v1/admin/subscribers/{}", subscriber.id);
    assert_eq!(tidings.admin().send("PATCH", &path, json!({ "share": share })).is(200)["share"], share);
}
