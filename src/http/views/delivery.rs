//! Deliveries.

use serde::Serialize;
use utoipa::ToSchema;

use super::common::Moment;
use crate::delivery::DeliveryReport;
use crate::model::DeliveryState;

#[derive(Serialize, ToSchema)]
pub struct DeliveryView {
    /// Also the push's `tag`, and the number in `Message-ID` and `webhook-id`.
    id: String,
    subscriber: String,
    /// `push`, `email`, `webhook`, `ntfy` or `sms`.
    channel: &'static str,
    address: String,
    /// `news`, `digest`, `notice`, `confirmation`, `sign_in` or `test`.
    kind: &'static str,
    /// The ids of the inbox items in it.
    items: Vec<String>,
    /// `pending`, `sent`, `skipped` or `failed`.
    state: &'static str,
    #[schema(format = Int64)]
    attempts: u32,
    /// Why the last attempt did not succeed.
    reason: Option<String>,
    next_attempt: Option<Moment>,
    created: Moment,
}

impl From<DeliveryReport> for DeliveryView {
    fn from(DeliveryReport { delivery, channel, kind }: DeliveryReport) -> Self {
        Self {
            id: delivery.id.to_string(),
            subscriber: delivery.subscriber.to_string(),
            channel,
            address: delivery.address.to_string(),
            kind: kind.into(),
            items: delivery.payload.items().iter().map(|item| item.id.to_string()).collect(),
            state: delivery.state.into(),
            attempts: delivery.attempts,
            reason: delivery.reason,
            next_attempt: (delivery.state == DeliveryState::Pending).then(|| delivery.due.into()),
            created: delivery.created.into(),
        }
    }
}
