//! Notices: one when something that a subscriber relies on stops, and one when it is back.
//!
//! A subscriber has at most one open notice on a topic, so any node may raise it any number of times.

use serde::{Deserialize, Serialize};

use super::{Json, Reader, Result, Transaction, args, stored_as_json, to_json};
use crate::model::{DeviceId, NoticeId, Page, ProfileId, SubscriberId, Time, new_id};
use crate::secret;

/// Stored as JSON, so that its words are chosen when it is shown.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Trouble {
    Source {
        source: String,
        title: String,
        outage: Outage,
    },
    Format {
        source: String,
        title: String,
        profile_name: Option<String>,
    },
    Paused {
        profile: ProfileId,
        profile_name: Option<String>,
        /// Otherwise an admin has paused it.
        #[serde(default)]
        is_too_costly: bool,
    },
    /// A push service has dropped the subscriber's last.
    LastDevice {
        label: String,
    },
    /// They have others, but a profile names this one.
    NamedDevice {
        id: DeviceId,
        label: String,
    },
    Webhook {
        url: String,
    },
    /// It has long failed every attempt.
    DeadWebhook {
        url: String,
    },
    /// The same, of ntfy.
    DeadTopic {
        url: String,
    },
    /// The relay says that it does not exist.
    Email {
        address: String,
    },
    /// The provider sends it no more SMS.
    Phone {
        number: String,
    },
}

stored_as_json!(Trouble);

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Outage {
    Removed,
    /// Its server says so.
    Gone,
    FailingSince(Time),
    SilentSince(Time),
}

/// What has stopped, whatever the details.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Topic(String);

impl Topic {
    pub fn source(name: &str) -> Self {
        Self(format!("source {name}"))
    }

    pub fn format(source: &str) -> Self {
        Self(format!("format {source}"))
    }

    pub fn paused(profile: ProfileId) -> Self {
        Self(format!("paused {profile}"))
    }

    pub fn last_device() -> Self {
        Self("devices".into())
    }

    pub fn named_device(id: DeviceId) -> Self {
        Self(format!("device {id}"))
    }

    pub fn email(address: &str) -> Self {
        Self(format!("email {address}"))
    }

    pub fn phone(number: &str) -> Self {
        Self(format!("phone {number}"))
    }

    /// A URL may be longer than an index allows.
    pub fn webhook(url: &str) -> Self {
        Self(format!("webhook {}", secret::hash(url)))
    }
}

impl Trouble {
    pub fn topic(&self) -> Topic {
        match self {
            Self::Source { source, .. } => Topic::source(source),
            Self::Format { source, .. } => Topic::format(source),
            Self::Paused { profile, .. } => Topic::paused(*profile),
            Self::LastDevice { .. } => Topic::last_device(),
            Self::NamedDevice { id, .. } => Topic::named_device(*id),
            Self::Webhook { url } | Self::DeadWebhook { url } | Self::DeadTopic { url } => Topic::webhook(url),
            Self::Email { address } => Topic::email(address),
            Self::Phone { number } => Topic::phone(number),
        }
    }
}

#[derive(Clone, Debug, sqlx::FromRow)]
pub struct Notice {
    pub id: NoticeId,
    pub subscriber: SubscriberId,
    /// The notice that told of the trouble: this one, or the one that this takes back.
    pub thread: NoticeId,
    pub is_open: bool,
    #[sqlx(try_from = "Json<Trouble>")]
    pub trouble: Trouble,
    pub created: Time,
}

impl Notice {
    pub fn opening(subscriber: SubscriberId, trouble: Trouble, now: Time) -> Self {
        let id = new_id();
        Self { id, subscriber, thread: id, is_open: true, trouble, created: now }
    }

    /// The notice that this one's trouble is over.
    pub fn all_clear(&self, now: Time) -> Self {
        Self { id: new_id(), is_open: false, created: now, ..self.clone() }
    }

    pub fn is_all_clear(&self) -> bool {
        self.thread != self.id
    }
}

impl Reader {
    /// The newest first.
    pub async fn notices(&mut self, subscriber: SubscriberId, page: Page<NoticeId>) -> Result<Vec<Notice>> {
        let sql = "SELECT * FROM notices WHERE subscriber = $1 AND id < $2 ORDER BY id DESC LIMIT $3";
        self.all(sql, args![subscriber, page.below(), page.limit]).await
    }

    pub async fn notices_among(&mut self, ids: &[NoticeId]) -> Result<Vec<Notice>> {
        let among = self.dialect().among("$1");
        self.all(&format!("SELECT * FROM notices WHERE id {among}"), args![ids]).await
    }

    pub async fn open_notices(&mut self, subscriber: SubscriberId) -> Result<Vec<Notice>> {
        self.all("SELECT * FROM notices WHERE subscriber = $1 AND is_open", args![subscriber]).await
    }

    /// By subscriber.
    pub async fn open_notices_on(&mut self, topic: &Topic, page: Page<SubscriberId>) -> Result<Vec<Notice>> {
        let sql = "SELECT * FROM notices WHERE topic = $1 AND is_open AND subscriber > $2 ORDER BY subscriber LIMIT $3";
        self.all(sql, args![&topic.0, page.above(), page.limit]).await
    }
}

impl Transaction {
    /// Gives those that were added: all but the open ones on whose topics their subscribers have one already.
    pub async fn add_notices(&mut self, notices: &[Notice]) -> Result<Vec<Notice>> {
        let row = |&Notice { id, subscriber, thread, is_open, ref trouble, created }: &Notice| {
            args![id, subscriber, trouble.topic().0, thread, is_open, to_json(trouble), created]
        };
        let rows = notices.iter().map(row).collect();
        self.insert_returning("INSERT INTO notices", rows, "ON CONFLICT DO NOTHING RETURNING *").await
    }

    /// Gives those that were still open.
    pub async fn close_notices(&mut self, topic: &Topic, subscribers: &[SubscriberId]) -> Result<Vec<Notice>> {
        let among = self.dialect().among("$2");
        let sql = format!(
            "UPDATE notices SET is_open = FALSE WHERE topic = $1 AND is_open AND subscriber {among} RETURNING *"
        );
        self.all(&sql, args![&topic.0, subscribers]).await
    }
}
