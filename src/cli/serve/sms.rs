//! The options of `tidings serve` for sending SMS.

use clap::Args;
use clap::builder::NonEmptyStringValueParser;

use super::apps::identifier;
use super::limits::at_least_one;
use super::network::provider_url;
use crate::delivery::channel::sms::{SmsAccount, SmsSettings, SmsTerms};
use crate::model::Shares;

#[derive(Args)]
#[command(next_help_heading = "SMS")]
pub struct Sms {
    /// The account at Twilio, or at a provider with the same API; without one, SMS is off
    #[arg(long, env = "TIDINGS_SMS_ACCOUNT", value_name = "ID", requires_all = ["sms_token", "sms_from"])]
    #[arg(value_parser = identifier)]
    sms_account: Option<String>,
    /// Its auth token
    #[arg(long, env = "TIDINGS_SMS_TOKEN", hide_env_values = true, value_name = "TOKEN", requires = "sms_account")]
    #[arg(value_parser = NonEmptyStringValueParser::new())]
    sms_token: Option<String>,
    /// The sending number, or the id of a messaging service
    #[arg(long, env = "TIDINGS_SMS_FROM", value_name = "NUMBER", requires = "sms_account")]
    #[arg(value_parser = NonEmptyStringValueParser::new())]
    sms_from: Option<String>,
    /// Where the provider's API is
    #[arg(long, env = "TIDINGS_SMS_URL", default_value = "https://api.twilio.com", value_name = "URL")]
    #[arg(value_parser = provider_url)]
    sms_url: String,
    /// The country codes that may get SMS, such as 44,353, or longer starts such as 1416; without any, SMS is off
    #[arg(long, env = "TIDINGS_SMS_COUNTRIES", value_name = "CODES", value_delimiter = ',', requires = "sms_account")]
    #[arg(value_parser = country_code)]
    sms_countries: Vec<String>,
    /// SMS to one subscriber in a day; a quarter is kept for urgent ones
    #[arg(long, env = "TIDINGS_SMS_PER_SUBSCRIBER", default_value_t = Shares::DEFAULT.sms_a_day as u32, value_name = "N")]
    #[arg(value_parser = at_least_one())]
    pub sms_per_subscriber: u32,
    /// SMS from the whole service in a day; a quarter is kept for urgent ones
    #[arg(long, env = "TIDINGS_SMS_PER_DAY", default_value_t = 1000, value_name = "N", value_parser = at_least_one())]
    sms_per_day: u32,
}

impl Sms {
    pub fn lacks_countries(&self) -> bool {
        self.sms_account.is_some() && self.sms_countries.is_empty()
    }

    pub fn settings(&self) -> Option<SmsSettings> {
        let account = SmsAccount {
            url: self.sms_url.clone(),
            id: self.sms_account.clone()?,
            token: self.sms_token.clone()?,
            from: self.sms_from.clone()?,
        };
        let terms = SmsTerms { countries: self.sms_countries.clone(), a_day: self.sms_per_day as usize };
        (!self.lacks_countries()).then_some(SmsSettings { account, terms })
    }
}

/// With a `+`.
fn country_code(text: &str) -> Result<String, &'static str> {
    let digits = text.trim().trim_start_matches('+');
    if !digits.starts_with(|first| matches!(first, '1'..='9')) || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err("write a calling code in digits, such as 44 or +1");
    }
    Ok(format!("+{digits}"))
}
