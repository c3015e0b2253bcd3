//! Counts that start again each day. They are kept under hashes, so a mailbox's outlives whoever asked for its mails.

use super::{Result, Transaction, args};
use crate::model::{DAY, SubscriberId, Time};
use crate::secret;

#[derive(Clone, Copy)]
pub enum Tally<'a> {
    ConfirmationsTo { mailbox: &'a str },
    ConfirmationsAsked(SubscriberId),
    SignInsOf { address: &'a str },
    Revisions(SubscriberId),
    TestPushes(SubscriberId),
    CodesTo { number: &'a str },
    CodesAsked(SubscriberId),
    AllCodes,
    SmsTo(SubscriberId),
    AllSms,
}

impl Tally<'_> {
    /// Only a mailbox's has no space.
    fn key(self) -> String {
        match self {
            Self::ConfirmationsTo { mailbox } => mailbox.to_owned(),
            Self::ConfirmationsAsked(subscriber) => format!("subscriber {subscriber}"),
            Self::SignInsOf { address } => format!("sign-ins {address}"),
            Self::Revisions(subscriber) => format!("revisions {subscriber}"),
            Self::TestPushes(subscriber) => format!("tests {subscriber}"),
            Self::CodesTo { number } => format!("codes {number}"),
            Self::CodesAsked(subscriber) => format!("codes {subscriber}"),
            Self::AllCodes => "all codes".to_owned(),
            Self::SmsTo(subscriber) => format!("sms {subscriber}"),
            Self::AllSms => "all sms".to_owned(),
        }
    }
}

impl Transaction {
    /// Adds one, and gives the count for the day that began with its first. The table has the name of its first use.
    pub async fn count_today(&mut self, tally: Tally<'_>, now: Time) -> Result<usize> {
        let sql = "INSERT INTO confirmations VALUES ($1, $2, 1) ON CONFLICT (address_hash) DO UPDATE SET \
                   count = CASE WHEN confirmations.since < $3 THEN 1 ELSE confirmations.count + 1 END, \
                   since = CASE WHEN confirmations.since < $3 THEN $2 ELSE confirmations.since END \
                   RETURNING count";
        self.count(sql, args![secret::hash(tally.key()), now, now - DAY]).await
    }

    /// Takes one back.
    pub async fn uncount(&mut self, tally: Tally<'_>) -> Result<()> {
        let sql = "UPDATE confirmations SET count = count - 1 WHERE address_hash = $1 AND count > 0";
        self.run(sql, args![secret::hash(tally.key())]).await
    }
}
