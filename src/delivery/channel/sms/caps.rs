//! How many SMS go out in a day. They cost money, so they are counted in the database, for all nodes and across restarts.

use crate::delivery::message::Message;
use crate::model::{Kind, SubscriberId, Time, share_of};
use crate::store::tallies::Tally;
use crate::store::{self, Store, Transaction};

/// Anyone can ask for codes, so they get only this part of the day's SMS.
const ONE_CODE_IN: usize = 4;

/// One SMS, as the caps see it.
pub struct Charge {
    pub payer: Payer,
    pub service_cap: usize,
    pub worth: Worth,
}

/// Whose cap it counts for, besides the service's.
#[derive(Clone, Copy)]
pub enum Payer {
    Subscriber { id: SubscriberId, cap: usize },
    Codes,
}

/// How far into a cap an SMS may go, so that it never takes what a weightier one needs.
#[derive(Clone, Copy, PartialEq)]
pub enum Worth {
    Quiet,
    Ordinary,
    End,
    Urgent,
}

#[derive(PartialEq)]
pub enum Leave {
    Given,
    /// After it, the subscriber gets only urgent ones today.
    LastOrdinary,
    Last,
    NotWorthIt,
    OverOwnCap,
    OverServiceCap,
}

impl Worth {
    pub fn of(message: &Message) -> Self {
        match message.news_kind() {
            _ if message.is_silent() => Self::Quiet,
            _ if message.urgent => Self::Urgent,
            Some(Kind::End) => Self::End,
            _ => Self::Ordinary,
        }
    }

    fn part_of(self, cap: usize) -> usize {
        match self {
            Self::Quiet => cap / 2,
            Self::Ordinary => share_of(cap, false),
            Self::End => (share_of(cap, false) + cap).div_ceil(2),
            Self::Urgent => cap,
        }
    }
}

impl Charge {
    /// Only one that may go is counted.
    pub async fn make(&self, store: &Store) -> store::Result<Leave> {
        let mut transaction = store.write().await?;
        let leave = self.count(&mut transaction).await?;
        if matches!(leave, Leave::Given | Leave::LastOrdinary | Leave::Last) {
            transaction.commit().await?;
        }
        Ok(leave)
    }

    /// What [`Self::make`] would say now.
    pub async fn foresee(&self, transaction: &mut Transaction) -> store::Result<Leave> {
        let leave = self.count(transaction).await?;
        transaction.uncount(self.own_tally()).await?;
        transaction.uncount(Tally::AllSms).await?;
        Ok(leave)
    }

    /// For one that was not seen to go, whose retries would otherwise use up the day.
    /// If it `may_have_gone`, it may be charged for, so the service's count keeps it.
    pub async fn refund(&self, store: &Store, may_have_gone: bool) -> store::Result<()> {
        let mut transaction = store.write().await?;
        transaction.uncount(self.own_tally()).await?;
        if !may_have_gone {
            transaction.uncount(Tally::AllSms).await?;
        }
        transaction.commit().await
    }

    async fn count(&self, transaction: &mut Transaction) -> store::Result<Leave> {
        let now = Time::now();
        let own = transaction.count_today(self.own_tally(), now).await?;
        let all = transaction.count_today(Tally::AllSms, now).await?;
        let unless_quiet = |refusal| if self.worth == Worth::Quiet { Leave::NotWorthIt } else { refusal };
        Ok(match self.payer {
            Payer::Subscriber { cap, .. } if own > self.worth.part_of(cap) => unless_quiet(Leave::OverOwnCap),
            _ if all > self.worth.part_of(self.service_cap) => unless_quiet(Leave::OverServiceCap),
            Payer::Codes if own > self.service_cap.div_ceil(ONE_CODE_IN) => Leave::OverServiceCap,
            Payer::Subscriber { cap, .. } if own == cap => Leave::Last,
            Payer::Subscriber { cap, .. } if own == Worth::Ordinary.part_of(cap) => Leave::LastOrdinary,
            _ => Leave::Given,
        })
    }

    fn own_tally(&self) -> Tally<'static> {
        match self.payer {
            Payer::Subscriber { id, .. } => Tally::SmsTo(id),
            Payer::Codes => Tally::AllCodes,
        }
    }
}
