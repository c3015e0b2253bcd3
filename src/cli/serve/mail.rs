//! The options of `tidings serve` for sending email.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::{Args, value_parser};

use super::limits::duration;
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
    /// Certificates in PEM to trust for the relay, beside the system's
    #[arg(long, env = "TIDINGS_SMTP_CA_FILE", value_name = "FILE", requires = "smtp_host")]
    smtp_ca_file: Option<PathBuf>,
    /// Connections that this node may have to the relay
    #[arg(
        long,
        env = "TIDINGS_SMTP_CONNECTIONS",
        default_value_t = 8,
        value_name = "N",
        value_parser = value_parser!(u16).range(1..)
    )]
    smtp_connections: u16,
    /// How long the relay may take over a reply; after a mail's data, five times as long
    #[arg(long, env = "TIDINGS_SMTP_TIMEOUT", default_value = "2m", value_name = "TIME", value_parser = duration)]
    smtp_timeout: Duration,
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
            authorities: self.smtp_ca_file.as_deref().map(read_certificates).transpose()?,
            login: self.smtp_user.clone().zip(self.smtp_password.clone()).map(Into::into),
            from,
            connections: self.smtp_connections.into(),
            timeout: self.smtp_timeout,
        }))
    }
}

fn read_certificates(path: &Path) -> Result<String> {
    let bytes = std::fs::read(path).with_context(|| format!("--smtp-ca-file {}", path.display()))?;
    let pem = String::from_utf8_lossy(&bytes).into_owned();
    ensure!(pem.contains("-----BEGIN CERTIFICATE-----"), "--smtp-ca-file {} has no certificate in PEM", path.display());
    Ok(pem)
}
