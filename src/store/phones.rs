//! Phone numbers, each confirmed for one subscriber.

use super::payload::Payload;
use super::{Reader, Result, Transaction, args, to_json};
use crate::model::{DeliveryId, PhoneState, SubscriberId, Time};
use crate::profile::address::Address;

#[derive(Clone, Debug, sqlx::FromRow)]
pub struct Phone {
    pub subscriber: SubscriberId,
    pub number: String,
    pub state: PhoneState,
    code: Option<String>,
    pub code_until: Time,
}

impl Phone {
    /// `None` once it no longer works.
    pub fn code_at(&self, now: Time) -> Option<&str> {
        self.code.as_deref().filter(|_| now < self.code_until)
    }
}

impl Reader {
    /// The SMS with a code that is pending, and not being sent.
    pub async fn waiting_code(&mut self, subscriber: SubscriberId, address: &Address) -> Result<Option<DeliveryId>> {
        let sql = "SELECT id FROM deliveries \
                   WHERE subscriber = $1 AND address = $2 AND cargo = $3 AND state = 'pending' AND NOT leased";
        self.optional_value(sql, args![subscriber, to_json(address), to_json(&Payload::Confirmation)]).await
    }

    pub async fn phones_of(&mut self, subscribers: &[SubscriberId]) -> Result<Vec<Phone>> {
        let among = self.dialect().among("$1");
        self.all(&format!("SELECT * FROM phones WHERE subscriber {among} ORDER BY number"), args![subscribers]).await
    }
}

impl Transaction {
    /// Adds the number if need be. Any earlier code stops working.
    pub async fn set_phone_code(
        &mut self,
        subscriber: SubscriberId,
        number: &str,
        code: &str,
        until: Time,
    ) -> Result<()> {
        let sql = "INSERT INTO phones (subscriber, number, state, code, code_until, guesses) VALUES ($1, $2, $3, $4, $5, 0) \
                   ON CONFLICT (subscriber, number) DO UPDATE SET code = $4, code_until = $5, guesses = 0";
        self.run(sql, args![subscriber, number, PhoneState::Pending, code, until]).await
    }

    /// Counts a guess, and so locks the row. Gives the number, unless it has had the most guesses already.
    pub async fn count_guess(&mut self, subscriber: SubscriberId, number: &str, most: usize) -> Result<Option<Phone>> {
        let sql = "UPDATE phones SET guesses = guesses + 1 WHERE subscriber = $1 AND number = $2 AND guesses < $3 RETURNING *";
        self.optional(sql, args![subscriber, number, most]).await
    }

    /// Its code stops working. Says whether it had been confirmed.
    pub async fn set_phone_state(&mut self, phone: &Phone, state: PhoneState) -> Result<bool> {
        let sql = "SELECT subscriber FROM phones WHERE subscriber = $1 AND number = $2 AND state = $3";
        let was_confirmed = self.exists(sql, args![phone.subscriber, &phone.number, PhoneState::Confirmed]).await?;
        let sql = "UPDATE phones SET state = $3, code = NULL WHERE subscriber = $1 AND number = $2";
        self.run(sql, args![phone.subscriber, &phone.number, state]).await?;
        Ok(was_confirmed)
    }

    pub async fn remove_phone(&mut self, subscriber: SubscriberId, number: &str) -> Result<bool> {
        self.changes("DELETE FROM phones WHERE subscriber = $1 AND number = $2", args![subscriber, number]).await
    }
}
