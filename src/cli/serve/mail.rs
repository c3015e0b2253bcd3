//! The options of `tidings serve` for sending email.

use anyhow::{Context, Result};
use clap::Args;

use crate::delivery::channel::email::{SmtpSettings, SmtpTls};

#[derive(Args)]
#[command(next_help_heading = "Email")]
pub struct Mail {
    /// The SMTP relay; without one, no email is sent
    #[arg(long, env = "TIDINGS_SMTP_HOST", value_name = "HOST", requires = "mail_from")]
    smtp_host: Option<String>,
    /// [default: 465, 587 or 25, by --smtp-tls]
    #[arg(long, env = "TIDINGS_SMTP_PORT", value_name = "PORT", requires = "smtp_host")]
    smtp_port: Option<u16>,
    /// [default: starttls on port 587 or 25, else implicit]
    #[arg(long, env = "TIDINGS_SMTP_TLS", value_name = "MODE", requires = "smtp_host")]
    smtp_tls: Option<SmtpTls>,
    /// The relay's user name
    #[arg(long, env = "TIDINGS_SMTP_USER", value_name = "USER", requires_all = ["smtp_host", "smtp_password"])]
    smtp_user: Option<String>,
    /// The relay's password
    #[arg(
        long,
        env = "TIDINGS_SMTP_PASSWORD",
        hide_env_values = true,
        value_name = "PASSWORD",
        requires = "smtp_user"
    )]
    smtp_password: Option<String>,
    /// The sender, such as "Tidings <news@example.org>"
    #[arg(long, env = "TIDINGS_MAIL_FROM", value_name = "ADDRESS", requires = "smtp_host")]
    mail_from: Option<String>,
}

impl Mail {
    pub fn settings(&self) -> Result<Option<SmtpSettings>> {
        let (Some(host), Some(from)) = (&self.smtp_host, &self.mail_from) else { return Ok(None) };
        let from = if from.contains(char::is_control) { None } else { from.parse().ok() };
        let from =
            from.context("--mail-from takes an address, such as news@example.org or \"Tidings <news@example.org>\"")?;
        let usual_tls = match self.smtp_port {
            Some(25 | 587) => SmtpTls::Starttls,
            _ => SmtpTls::Implicit,
        };
        Ok(Some(SmtpSettings {
            host: host.clone(),
            port: self.smtp_port,
            tls: self.smtp_tls.unwrap_or(usual_tls),
            login: self.smtp_user.clone().zip(self.smtp_password.clone()).map(Into::into),
            from,
        }))
    }
}
