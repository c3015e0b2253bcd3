//! Subscribers.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use jiff::civil;
use serde::Deserialize;

use super::{Reader, Result, Transaction, args, bulk};
use crate::locale::Locale;
use crate::model::{Hours, Page, QuietHours, ShareFactor, SubscriberId, SupportCode, Time, new_id};
use crate::profile::preferences::Language;
use crate::secret;

#[derive(Clone, Debug, sqlx::FromRow, Deserialize)]
pub struct Subscriber {
    pub id: SubscriberId,
    pub created: Time,
    #[serde(deserialize_with = "bulk::boolean")]
    pub suspended: bool,
    #[sqlx(flatten, try_from = "HoursColumns")]
    #[serde(deserialize_with = "bulk::from::<HoursColumns, _, _>")]
    pub hours: Hours,
    pub webhook_secret: String,
    #[sqlx(try_from = "Option<String>")]
    #[serde(deserialize_with = "bulk::from::<Option<String>, _, _>")]
    pub language: LanguageColumn,
    #[sqlx(try_from = "Option<i64>")]
    #[serde(deserialize_with = "bulk::from::<Option<i64>, _, _>")]
    pub share: ShareFactor,
}

/// What a subscriber may be known by. Any one of these finds them.
pub struct Clues {
    pub id: Option<SubscriberId>,
    pub code: Option<SupportCode>,
    pub address: Option<String>,
    pub number: Option<String>,
}

impl Subscriber {
    pub fn locale(&self) -> Locale {
        Locale::new(self.language.0.as_ref(), self.hours.time_zone.as_deref())
    }
}

#[derive(Clone, Debug)]
pub struct LanguageColumn(pub Option<Language>);

impl From<Option<String>> for LanguageColumn {
    fn from(tag: Option<String>) -> Self {
        Self(tag.and_then(|tag| Language::parse(&tag)))
    }
}

#[derive(sqlx::FromRow, Deserialize)]
pub(super) struct HoursColumns {
    time_zone: Option<String>,
    /// In minutes after midnight.
    quiet_start: Option<i64>,
    quiet_end: Option<i64>,
}

impl From<HoursColumns> for Hours {
    fn from(columns: HoursColumns) -> Self {
        let quiet = || QuietHours::new(time_of_day(columns.quiet_start?)?, time_of_day(columns.quiet_end?)?);
        Self { quiet: quiet(), time_zone: columns.time_zone }
    }
}

fn time_of_day(minutes: i64) -> Option<civil::Time> {
    civil::Time::new((minutes / 60).try_into().ok()?, (minutes % 60) as i8, 0, 0).ok()
}

fn minutes_after_midnight(time: civil::Time) -> i64 {
    i64::from(time.hour()) * 60 + i64::from(time.minute())
}

impl Reader {
    pub async fn subscriber(&mut self, id: SubscriberId) -> Result<Option<Subscriber>> {
        self.optional("SELECT * FROM subscribers WHERE id = $1", args![id]).await
    }

    pub async fn subscribers_among(&mut self, ids: &[SubscriberId]) -> Result<Vec<Subscriber>> {
        let among = self.dialect().among("$1");
        let fields =
            "id, created, suspended, json_array(time_zone, quiet_start, quiet_end), webhook_secret, language, share";
        self.bulk(fields, &format!("SELECT * FROM subscribers WHERE id {among}"), args![ids]).await
    }

    pub async fn subscribers(&mut self, page: Page<SubscriberId>) -> Result<Vec<Subscriber>> {
        self.all("SELECT * FROM subscribers WHERE id > $1 ORDER BY id LIMIT $2", args![page.above(), page.limit]).await
    }

    pub async fn find_subscribers(&mut self, clues: &Clues, page: Page<SubscriberId>) -> Result<Vec<Subscriber>> {
        // The index is used only for a literal.
        let mask = SupportCode::MASK;
        let sql = format!(
            "SELECT * FROM subscribers WHERE id > $1 AND id IN ( \
                 SELECT id FROM subscribers WHERE id = $3 \
                 UNION SELECT id FROM subscribers WHERE (id & {mask}) = $4 \
                 UNION SELECT subscriber FROM emails WHERE address = $5 \
                 UNION SELECT subscriber FROM phones WHERE number = $6 \
             ) ORDER BY id LIMIT $2"
        );
        let Clues { id, code, address, number } = clues;
        self.all(
            &sql,
            args![page.above(), page.limit, *id, code.map(SupportCode::number), address.as_deref(), number.as_deref()],
        )
        .await
    }

    pub async fn subscriber_count(&mut self) -> Result<usize> {
        self.count("SELECT COUNT(*) FROM subscribers", args![]).await
    }
}

impl Transaction {
    pub async fn add_subscriber(&mut self, now: Time) -> Result<SubscriberId> {
        let id: SubscriberId = new_id();
        let webhook_secret = format!("whsec_{}", BASE64_STANDARD.encode(secret::random_bytes()));
        let sql = "INSERT INTO subscribers (id, created, suspended, webhook_secret) VALUES ($1, $2, FALSE, $3)";
        self.run(sql, args![id, now, webhook_secret]).await?;
        Ok(id)
    }

    pub async fn set_hours(&mut self, id: SubscriberId, hours: &Hours) -> Result<()> {
        let start = hours.quiet.map(|quiet| minutes_after_midnight(quiet.start));
        let end = hours.quiet.map(|quiet| minutes_after_midnight(quiet.end));
        let sql = "UPDATE subscribers SET time_zone = $2, quiet_start = $3, quiet_end = $4 WHERE id = $1";
        self.run(sql, args![id, hours.time_zone.as_deref(), start, end]).await
    }

    pub async fn set_language(&mut self, id: SubscriberId, language: Option<&Language>) -> Result<()> {
        let tag = language.map(ToString::to_string);
        self.run("UPDATE subscribers SET language = $2 WHERE id = $1", args![id, tag.as_deref()]).await
    }

    pub async fn set_share(&mut self, id: SubscriberId, share: ShareFactor) -> Result<()> {
        self.run("UPDATE subscribers SET share = $2 WHERE id = $1", args![id, share.get()]).await
    }
}
