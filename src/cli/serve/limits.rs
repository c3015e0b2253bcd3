//! The limits that only `tidings serve` has.

use std::time::Duration;

use clap::builder::RangedI64ValueParser;
use clap::{Args, value_parser};
use jiff::{Span, SpanRelativeTo};

use crate::model::{DAY, FloodLimits, Shares};

const SHORTEST: Duration = Duration::from_secs(1);
const LONGEST: Duration = DAY.saturating_mul(1_000_000);

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct ServiceLimits {
    /// Profiles for one subscriber; imports are exempt
    #[arg(long, env = "TIDINGS_MAX_PROFILES", default_value_t = Shares::DEFAULT.profiles as u32, value_name = "N")]
    pub max_profiles: u32,
    /// Fragments for one profile from one document; the rest are counted
    #[arg(long, env = "TIDINGS_MAX_NEWS", default_value_t = 1000, value_name = "N", value_parser = at_least_one())]
    pub max_news: u32,
    /// Bytes of those fragments
    #[arg(
        long,
        env = "TIDINGS_MAX_NEWS_BYTES",
        default_value_t = 1 << 20,
        value_name = "N",
        value_parser = at_least_one()
    )]
    pub max_news_bytes: u32,
    /// Documents that may wait to be matched before publishers get 503
    #[arg(long, env = "TIDINGS_MAX_BACKLOG", default_value_t = 2000, value_name = "N", value_parser = at_least_one())]
    pub max_backlog: u32,
    /// Results sent at once to one subscriber in a --flood-window; further ones that are not urgent fold into a
    /// digest. More than 60 also raises the limit of 200 messages of all kinds; 0 lifts both
    #[arg(long, env = "TIDINGS_FLOOD_LIMIT", default_value_t = FloodLimits::DEFAULT.items as u32, value_name = "N")]
    pub flood_limit: u32,
    /// The period of --flood-limit
    #[arg(long, env = "TIDINGS_FLOOD_WINDOW", default_value = "5m", value_name = "TIME", value_parser = duration)]
    pub flood_window: Duration,
    /// Sign-ups an hour from one address; 0 is no limit
    #[arg(long, env = "TIDINGS_SIGNUP_RATE", default_value_t = 60, value_name = "N")]
    pub signup_rate: u32,
    /// Requests a minute from one subscriber; 0 is no limit
    #[arg(long, env = "TIDINGS_REQUEST_RATE", default_value_t = 1200, value_name = "N")]
    pub request_rate: u32,
    /// How long a push service, a webhook or ntfy may take
    #[arg(long, env = "TIDINGS_SEND_TIMEOUT", default_value = "20s", value_name = "TIME", value_parser = duration)]
    pub send_timeout: Duration,
    /// How long a message or a held digest may wait for its destination, its host or its subscriber's share; a
    /// webhook or ntfy topic that takes none for so long is turned off
    #[arg(long, env = "TIDINGS_GIVE_UP_AFTER", default_value = "3d", value_name = "TIME", value_parser = duration)]
    pub give_up_after: Duration,
    /// How long fetching a source may take
    #[arg(long, env = "TIDINGS_FETCH_TIMEOUT", default_value = "30s", value_name = "TIME", value_parser = duration)]
    pub fetch_timeout: Duration,
    /// How long a statement on PostgreSQL may take, and matching may stand still before /readyz says so
    #[arg(long, env = "TIDINGS_DATABASE_TIMEOUT", default_value = "30s", value_name = "TIME", value_parser = duration)]
    pub database_timeout: Duration,
}

impl ServiceLimits {
    pub fn shares(&self) -> Shares {
        Shares::DEFAULT.with_profiles(self.max_profiles as usize).with_flood_limit(self.flood_limit as usize)
    }
}

pub fn at_least_one() -> RangedI64ValueParser<u32> {
    value_parser!(u32).range(1..)
}

/// A day is 24 hours.
pub fn duration(text: &str) -> Result<Duration, &'static str> {
    let read = || {
        // Whatever is accepted must be accepted for ever, so not all that jiff reads.
        text.strip_suffix(['s', 'm', 'h', 'd'])?.parse::<u32>().ok()?;
        let span: Span = text.parse().ok()?;
        Duration::try_from(span.to_duration(SpanRelativeTo::days_are_24_hours()).ok()?).ok()
    };
    let duration = read().filter(|duration| (SHORTEST..=LONGEST).contains(duration));
    duration.ok_or("write a whole number and s, m, h or d, such as 30s or 7d")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_duration_is_a_number_and_a_unit() {
        let seconds = |text| duration(text).ok().map(|duration| duration.as_secs());
        assert_eq!(["1s", "090s", "5m", "12h", "30d"].map(seconds), [1, 90, 300, 43_200, 2_592_000].map(Some));
        assert_eq!(["1000000s", "1000000d"].map(seconds), [1_000_000, 86_400_000_000].map(Some));
        assert_eq!(["", "30", "0s", "-5m", "1ms", "1mo", "1000001d", "1h30m", "1w"].map(seconds), [None; 9]);
    }
}
