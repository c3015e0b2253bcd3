//! How many SMS go out in a day. They cost money, so they are counted in the database, for all nodes and across restarts.

use crate::model::{SubscriberId, Time, share_of};
use crate::store::tallies::Tally;
use crate::store::{self, Store};

/// One SMS, as the caps see it.
pub struct Charge {
    /// With their cap. A code counts only for the service.
    pub subscriber: Option<(SubscriberId, usize)>,
    pub service_cap: usize,
    pub urgent: bool,
    /// A quiet update gets only the first half of a cap, so that it never takes what a warning needs.
    pub is_silent: bool,
}

pub enum Leave {
    Given,
    /// After it, the subscriber gets only urgent ones today.
    LastOrdinary,
    Last,
    NotWorthIt,
    OverOwnCap,
    OverServiceCap,
}

impl Charge {
    /// Only one that may go is counted.
    pub async fn make(&self, store: &Store) -> store::Result<Leave> {
        let mut transaction = store.write().await?;
        let now = Time::now();
        let mut leave = Leave::Given;
        if let Some((subscriber, cap)) = self.subscriber {
            leave = match transaction.count_today(Tally::SmsTo(subscriber), now).await? {
                count if self.is_silent && count > cap / 2 => return Ok(Leave::NotWorthIt),
                count if count > share_of(cap, self.urgent) => return Ok(Leave::OverOwnCap),
                count if count == cap => Leave::Last,
                count if count == share_of(cap, false) => Leave::LastOrdinary,
                _ => Leave::Given,
            };
        }
        match transaction.count_today(Tally::AllSms, now).await? {
            count if self.is_silent && count > self.service_cap / 2 => return Ok(Leave::NotWorthIt),
            count if count > share_of(self.service_cap, self.urgent) => return Ok(Leave::OverServiceCap),
            _ => {}
        }
        transaction.commit().await?;
        Ok(leave)
    }

    /// For one that the provider did not take. Its retries would otherwise use up the day.
    pub async fn refund(&self, store: &Store) -> store::Result<()> {
        let mut transaction = store.write().await?;
        if let Some((subscriber, _)) = self.subscriber {
            transaction.uncount(Tally::SmsTo(subscriber)).await?;
        }
        transaction.uncount(Tally::AllSms).await?;
        transaction.commit().await
    }
}
