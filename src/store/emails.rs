//! Email addresses, each confirmed and unsubscribed for one subscriber.

use super::{Reader, Result, Transaction, args};
use crate::model::Time;
use crate::secret;
use std::time::Duration;

pub const PENDING: &str = "pending";
pub const CONFIRMED: &str = "confirmed";
pub const UNSUBSCRIBED: &str = "unsubscribed";

#[derive(Clone, Debug, sqlx::FromRow)]
pub struct Email {
    pub subscriber: i64,
    pub address: String,
    pub state: String,
    pub confirm_token: String,
    pub unsubscribe_token: String,
}

impl Reader {
    pub async fn emails_of(&mut self, subscribers: &[i64]) -> Result<Vec<Email>> {
        self.all("SELECT * FROM emails WHERE subscriber = ANY($1) ORDER BY address", args![subscribers]).await
    }

    pub async fn email_to_confirm(&mut self, token: &str) -> Result<Option<Email>> {
        self.optional("SELECT * FROM emails WHERE confirm_token = $1", args![token]).await
    }

    pub async fn email_to_unsubscribe(&mut self, token: &str) -> Result<Option<Email>> {
        self.optional("SELECT * FROM emails WHERE unsubscribe_token = $1", args![token]).await
    }
}

impl Transaction {
    /// Leaves a known address as it is.
    pub async fn add_email(&mut self, subscriber: i64, address: &str, state: &str) -> Result<()> {
        self.insert(
            "INSERT INTO emails",
            vec![args![subscriber, address, state, secret::new_token(), secret::new_token()]],
            "ON CONFLICT DO NOTHING",
        )
        .await
    }

    pub async fn remove_email(&mut self, email: &Email) -> Result<()> {
        let sql = "DELETE FROM emails WHERE subscriber = $1 AND address = $2";
        self.execute(sql, args![email.subscriber, &email.address]).await.map(drop)
    }

    /// Unsubscribing voids the old confirmation link.
    pub async fn set_email_state(&mut self, email: &Email, state: &str) -> Result<()> {
        let token = if state == UNSUBSCRIBED { secret::new_token() } else { email.confirm_token.clone() };
        let sql = "UPDATE emails SET state = $3, confirm_token = $4 WHERE subscriber = $1 AND address = $2";
        self.execute(sql, args![email.subscriber, &email.address, state, token]).await.map(drop)
    }

    /// Counts a request to confirm this address, from anyone, and gives how many there were in the current period.
    pub async fn count_confirmation(&mut self, address: &str, now: Time, period: Duration) -> Result<i64> {
        let sql = "INSERT INTO confirmations VALUES ($1, $2, 1) ON CONFLICT (address_hash) DO UPDATE SET \
                   count = CASE WHEN confirmations.since < $3 THEN 1 ELSE confirmations.count + 1 END, \
                   since = CASE WHEN confirmations.since < $3 THEN $2 ELSE confirmations.since END RETURNING count";
        self.value::<i64>(sql, args![secret::hash(address), now, now - period]).await
    }
}
