//! Notices.

use serde::Serialize;
use utoipa::ToSchema;

use super::common::Moment;
use crate::accounts::NoticeReport;
use crate::profile::address::without_secrets;
use crate::store::notices::Trouble;

#[derive(Serialize, ToSchema)]
pub struct NoticeView {
    id: String,
    /// What it is about: `source`, `format`, `paused`, `device`, `email`, `sms`, `webhook` or `ntfy`.
    kind: &'static str,
    /// The source's name, the profile's id, the device's label, the email address, the phone number, or the URL.
    subject: String,
    title: String,
    text: String,
    /// Whether it tells of a trouble that still lasts.
    open: bool,
    /// Whether it says that the trouble is over.
    back: bool,
    /// The same for a trouble's two notices, and in their pushes.
    thread: String,
    created: Moment,
}

impl From<NoticeReport> for NoticeView {
    fn from(NoticeReport { notice, words }: NoticeReport) -> Self {
        let (kind, subject) = match &notice.trouble {
            Trouble::Source { source, .. } => ("source", source.clone()),
            Trouble::Format { source, .. } => ("format", source.clone()),
            Trouble::Paused { profile, .. } => ("paused", profile.to_string()),
            Trouble::LastDevice { label } | Trouble::NamedDevice { label, .. } => ("device", label.clone()),
            Trouble::Webhook { url } | Trouble::DeadWebhook { url } => ("webhook", without_secrets(url)),
            Trouble::DeadTopic { url } => ("ntfy", without_secrets(url)),
            Trouble::Email { address } => ("email", address.clone()),
            Trouble::Phone { number } => ("sms", number.clone()),
        };
        Self {
            id: notice.id.to_string(),
            kind,
            subject,
            title: words.title,
            text: words.text,
            open: notice.is_open,
            back: notice.is_all_clear(),
            thread: notice.thread.to_string(),
            created: notice.created.into(),
        }
    }
}
