//! The options of `tidings serve` for sending to ntfy servers.

use std::num::NonZeroU32;
use std::time::Duration;

use clap::Args;

use super::limits::duration;
use crate::delivery::Pace;
use crate::delivery::channel::{DailyLimit, NtfySettings};

#[derive(Args)]
#[command(next_help_heading = "ntfy")]
pub struct Ntfy {
    /// Messages that one ntfy server gets from this node before they are paced; 0 is no pacing
    #[arg(long, env = "TIDINGS_NTFY_BURST", default_value_t = 60, value_name = "N")]
    ntfy_burst: u32,
    /// After that, it gets one in this time
    #[arg(long, env = "TIDINGS_NTFY_INTERVAL", default_value = "5s", value_name = "TIME", value_parser = duration)]
    ntfy_interval: Duration,
    /// Servers that take only so many messages a day, of which their users are warned; commas part several
    #[arg(
        long,
        env = "TIDINGS_NTFY_DAILY_LIMIT",
        default_value = "ntfy.sh=250",
        value_name = "HOST=N",
        value_delimiter = ',',
        value_parser = daily_limit
    )]
    ntfy_daily_limit: Vec<DailyLimit>,
}

impl Ntfy {
    pub fn settings(&self) -> NtfySettings {
        NtfySettings {
            pace: NonZeroU32::new(self.ntfy_burst).map(|burst| Pace { burst, interval: self.ntfy_interval }),
            daily_limits: self.ntfy_daily_limit.clone(),
        }
    }
}

fn daily_limit(text: &str) -> Result<DailyLimit, &'static str> {
    let read = || {
        let (host, messages) = text.trim().split_once('=').filter(|(host, _)| !host.contains('/'))?;
        Some(DailyLimit { host: host.to_ascii_lowercase(), messages: messages.parse().ok()? })
    };
    read().ok_or("write a host and a number, such as ntfy.sh=250")
}
