//! Email addresses, each confirmed and unsubscribed for one subscriber.

use super::{Reader, Result, Transaction, args};
use crate::model::{EmailState, SubscriberId, Time};
use crate::secret;

#[derive(Clone, Debug, sqlx::FromRow)]
pub struct Email {
    pub subscriber: SubscriberId,
    pub address: String,
    pub state: EmailState,
    pub confirm_token: String,
    pub unsubscribe_token: String,
    /// That of the latest sign-in mail, until it is used.
    pub sign_in_code: Option<String>,
    pub sign_in_until: Option<Time>,
}

impl Email {
    /// `None` once it no longer works.
    pub fn sign_in_code_at(&self, now: Time) -> Option<&str> {
        self.sign_in_code.as_deref().filter(|_| self.sign_in_until > Some(now))
    }
}

/// The token in a link of a mail.
#[derive(Clone, Copy)]
pub enum EmailLink<'a> {
    Confirm(&'a str),
    Unsubscribe(&'a str),
}

impl Reader {
    pub async fn emails_of(&mut self, subscribers: &[SubscriberId]) -> Result<Vec<Email>> {
        let among = self.dialect().among("$1");
        self.all(&format!("SELECT * FROM emails WHERE subscriber {among} ORDER BY address"), args![subscribers]).await
    }

    /// The newest subscribers first.
    pub async fn confirmed_emails(&mut self, address: &str, limit: usize) -> Result<Vec<Email>> {
        let sql = "SELECT * FROM emails WHERE address = $1 AND state = $2 ORDER BY subscriber DESC LIMIT $3";
        self.all(sql, args![address, EmailState::Confirmed, limit]).await
    }

    pub async fn email_by_link(&mut self, link: EmailLink<'_>) -> Result<Option<Email>> {
        let (sql, token) = match link {
            EmailLink::Confirm(token) => ("SELECT * FROM emails WHERE confirm_token = $1", token),
            EmailLink::Unsubscribe(token) => ("SELECT * FROM emails WHERE unsubscribe_token = $1", token),
        };
        self.optional(sql, args![token]).await
    }
}

impl Transaction {
    /// Leaves a known address as it is.
    pub async fn add_email(&mut self, subscriber: SubscriberId, address: &str, state: EmailState) -> Result<()> {
        let row = args![subscriber, address, state, secret::new_token(), secret::new_token()];
        let into = "INSERT INTO emails (subscriber, address, state, confirm_token, unsubscribe_token)";
        self.insert(into, vec![row], "ON CONFLICT DO NOTHING").await
    }

    pub async fn remove_email(&mut self, email: &Email) -> Result<()> {
        let sql = "DELETE FROM emails WHERE subscriber = $1 AND address = $2";
        self.run(sql, args![email.subscriber, &email.address]).await
    }

    pub async fn set_sign_in_code(&mut self, email: &Email, code: &str, until: Time) -> Result<()> {
        let sql = "UPDATE emails SET sign_in_code = $3, sign_in_until = $4 WHERE subscriber = $1 AND address = $2";
        self.run(sql, args![email.subscriber, &email.address, code, until]).await
    }

    pub async fn void_sign_in_codes(&mut self, subscriber: SubscriberId) -> Result<()> {
        self.run("UPDATE emails SET sign_in_code = NULL WHERE subscriber = $1", args![subscriber]).await
    }

    /// Gives whose it was, if it still worked.
    pub async fn use_sign_in_code(&mut self, code: &str, now: Time) -> Result<Option<SubscriberId>> {
        let sql = "UPDATE emails SET sign_in_code = NULL WHERE sign_in_code = $1 AND sign_in_until > $2 AND state = $3 \
                   RETURNING subscriber";
        self.optional_value(sql, args![code, now, EmailState::Confirmed]).await
    }

    /// Unsubscribing voids the old confirmation link.
    pub async fn set_email_state(&mut self, email: &Email, state: EmailState) -> Result<()> {
        let confirm_token = match state {
            EmailState::Unsubscribed => secret::new_token(),
            EmailState::Pending | EmailState::Confirmed | EmailState::Bounced => email.confirm_token.clone(),
        };
        let sql = "UPDATE emails SET state = $3, confirm_token = $4 WHERE subscriber = $1 AND address = $2";
        self.run(sql, args![email.subscriber, &email.address, state, confirm_token]).await
    }

    /// Turns a confirmed address off, and says whether it was one.
    pub async fn bounce_email(&mut self, email: &Email) -> Result<bool> {
        let sql = "UPDATE emails SET state = $3 WHERE subscriber = $1 AND address = $2 AND state = $4";
        self.changes(sql, args![email.subscriber, &email.address, EmailState::Bounced, EmailState::Confirmed]).await
    }
}
