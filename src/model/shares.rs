//! How much one subscriber may have and cost. Sign-up is open, so whatever a subscriber can add has its limit here.

use std::num::NonZeroUsize;

#[derive(Clone, Copy)]
pub struct Shares {
    pub profiles: usize,
    pub devices: usize,
    pub tokens: usize,
    pub places: usize,
    /// Of webhooks and ntfy topics, over all their profiles.
    pub urls: usize,
    pub unconfirmed_addresses: usize,
    /// To one mailbox, from all subscribers together. So it is never raised.
    pub confirmations_a_day: usize,
    /// From one subscriber, to all mailboxes together.
    pub confirmations_asked_a_day: usize,
    /// Profiles saved or resumed, each of which is a revision.
    pub revisions_a_day: usize,
    pub test_pushes_a_day: usize,
    pub phones: usize,
    /// By SMS: to one number from all subscribers together, which is never raised, and from one subscriber to all.
    pub codes_to_a_number_a_day: usize,
    pub codes_asked_a_day: usize,
    /// Besides codes.
    pub sms_a_day: usize,
    /// For one document, over all their profiles, as so many times one profile's budget.
    pub work_budgets: usize,
    pub output_budgets: usize,
    /// A profile that is stopped so often for what it costs is paused. It is never raised.
    pub stops_in_a_row: usize,
    /// Requests that are under way at one time, of each urgency.
    pub sent_at_once: usize,
    /// `None` is no limit.
    pub flood: Option<FloodLimits>,
}

/// For one window of the flood brake.
#[derive(Clone, Copy)]
pub struct FloodLimits {
    /// Inbox items that go out at once, besides urgent ones.
    pub items: usize,
    /// One for each destination, of whatever kind.
    pub messages: usize,
    /// To a host whose pace all subscribers share, once half of its burst is used.
    pub to_a_scarce_host: usize,
}

/// How many of so many messages may be used. A quarter is kept for urgent ones.
pub fn share_of(messages: usize, urgent: bool) -> usize {
    if urgent { messages } else { messages - messages / 4 }
}

impl FloodLimits {
    pub const DEFAULT: Self = Self { items: 60, messages: 200, to_a_scarce_host: 10 };

    pub fn messages_of(self, urgent: bool) -> usize {
        share_of(self.messages, urgent)
    }

    /// Half of what is sure to be there for them, so that a dead destination leaves some for the others.
    pub fn retries_of(self, urgent: bool) -> usize {
        let ordinary = self.messages_of(false);
        if urgent { (self.messages - ordinary) / 2 } else { ordinary / 2 }
    }
}

impl Shares {
    pub const DEFAULT: Self = Self {
        profiles: 100,
        devices: 50,
        tokens: 50,
        places: 50,
        urls: 100,
        unconfirmed_addresses: 20,
        confirmations_a_day: 3,
        confirmations_asked_a_day: 25,
        revisions_a_day: 2000,
        test_pushes_a_day: 100,
        phones: 5,
        codes_to_a_number_a_day: 3,
        codes_asked_a_day: 5,
        sms_a_day: 20,
        work_budgets: 2,
        output_budgets: 1,
        stops_in_a_row: 5,
        sent_at_once: 8,
        flood: Some(FloodLimits::DEFAULT),
    };

    /// Whoever may have more profiles than usual gets more of what profiles need.
    pub fn with_profiles(self, profiles: usize) -> Self {
        let in_proportion = |usual: usize| usual.max(usual.saturating_mul(profiles) / self.profiles);
        Self {
            profiles,
            urls: in_proportion(self.urls),
            revisions_a_day: in_proportion(self.revisions_a_day),
            work_budgets: in_proportion(self.work_budgets),
            ..self
        }
    }

    /// More items than usual bring more messages. 0 lifts both limits.
    pub fn with_flood_limit(self, items: usize) -> Self {
        let usual = FloodLimits::DEFAULT;
        let messages = usual.messages.max(usual.messages.saturating_mul(items) / usual.items);
        Self { flood: (items > 0).then_some(FloodLimits { items, messages, ..usual }), ..self }
    }

    pub fn times(self, ShareFactor(factor): ShareFactor) -> Self {
        let raised = |usual: usize| usual.saturating_mul(factor.get());
        Self {
            profiles: raised(self.profiles),
            devices: raised(self.devices),
            tokens: raised(self.tokens),
            places: raised(self.places),
            urls: raised(self.urls),
            unconfirmed_addresses: raised(self.unconfirmed_addresses),
            confirmations_a_day: self.confirmations_a_day,
            confirmations_asked_a_day: raised(self.confirmations_asked_a_day),
            revisions_a_day: raised(self.revisions_a_day),
            test_pushes_a_day: raised(self.test_pushes_a_day),
            phones: raised(self.phones),
            codes_to_a_number_a_day: self.codes_to_a_number_a_day,
            codes_asked_a_day: raised(self.codes_asked_a_day),
            sms_a_day: raised(self.sms_a_day),
            work_budgets: raised(self.work_budgets),
            output_budgets: raised(self.output_budgets),
            stops_in_a_row: self.stops_in_a_row,
            sent_at_once: raised(self.sent_at_once),
            flood: self.flood.map(|flood| FloodLimits {
                items: raised(flood.items),
                messages: raised(flood.messages),
                to_a_scarce_host: raised(flood.to_a_scarce_host),
            }),
        }
    }
}

/// How many times the usual shares an admin has given one subscriber.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ShareFactor(NonZeroUsize);

impl ShareFactor {
    pub const USUAL: Self = Self(NonZeroUsize::MIN);
    pub const GREATEST: usize = 1_000_000;

    pub fn new(factor: i64) -> Option<Self> {
        let factor = usize::try_from(factor).ok().filter(|&factor| factor <= Self::GREATEST)?;
        NonZeroUsize::new(factor).map(Self)
    }

    pub fn get(self) -> usize {
        self.0.get()
    }
}

/// From its column, which is null for most.
impl From<Option<i64>> for ShareFactor {
    fn from(column: Option<i64>) -> Self {
        column.and_then(Self::new).unwrap_or(Self::USUAL)
    }
}
