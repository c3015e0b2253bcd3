//! The options of `tidings serve`, and whether they fit together.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use clap::builder::BoolishValueParser;
use clap::{Args, ValueEnum, value_parser};

use crate::accounts::Shares;
use crate::cli::database::Database;
use crate::cli::limits::{DocumentLimits, ProfileLimits};
use crate::delivery::channel::email::{SmtpSettings, SmtpTls};
use crate::http::AccessSettings;
use crate::model::Shard;
use crate::news::ItemLimits;
use crate::outbound::Reach;
use crate::service::Settings;
use crate::store::is_postgres;

/// Push services refuse a contact at localhost, so this stands in until the operator names one.
const NO_CONTACT: &str = "mailto:operator@tidings.example";

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Signup {
    Open,
    Closed,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum LogFormat {
    Text,
    Json,
}

#[derive(Args)]
pub struct Options {
    /// The address and port to listen on; port 0 takes a free one
    #[arg(long, env = "TIDINGS_LISTEN", default_value = "127.0.0.1:8080", value_name = "ADDRESS")]
    pub listen: String,
    #[command(flatten)]
    pub database: Database,
    /// Add sample sources that change by themselves, and a subscriber with the example profiles
    #[arg(long, env = "TIDINGS_DEMO", value_parser = BoolishValueParser::new())]
    pub demo: bool,
    /// The admin token [default: the first start makes one, and prints it once]
    #[arg(long, env = "TIDINGS_ADMIN_TOKEN", hide_env_values = true, value_name = "TOKEN")]
    pub admin_token: Option<String>,
    /// Where people reach the service, for links in pushes and mails [default: the listening address]
    #[arg(long, env = "TIDINGS_PUBLIC_URL", value_name = "URL")]
    public_url: Option<url::Url>,
    /// How push services and publishers can reach the operator: mailto:… or https://…
    #[arg(long, env = "TIDINGS_CONTACT", value_name = "URI")]
    contact: Option<String>,
    /// Whether anyone may become a subscriber
    #[arg(long, env = "TIDINGS_SIGNUP", default_value = "open")]
    signup: Signup,
    /// A TOML file that declares sources
    #[arg(long, env = "TIDINGS_SOURCES", value_name = "FILE")]
    pub sources: Option<PathBuf>,
    /// Let push endpoints, webhooks and source URLs be loopback, private or link-local addresses
    #[arg(long, env = "TIDINGS_ALLOW_PRIVATE_TARGETS", value_parser = BoolishValueParser::new())]
    allow_private_targets: bool,
    /// Take each client's address from the last entry of X-Forwarded-For
    #[arg(long, env = "TIDINGS_BEHIND_PROXY", value_parser = BoolishValueParser::new())]
    behind_proxy: bool,
    /// How long documents, inbox items and deliveries are kept, such as 30d or 12h
    #[arg(long, env = "TIDINGS_RETENTION", default_value = "30d", value_name = "TIME", value_parser = duration)]
    retention: Duration,
    /// What to log: a level, or a filter such as info,tidings::http=debug
    #[arg(long, env = "TIDINGS_LOG", default_value = "warn,tidings=info", value_name = "FILTER")]
    pub log: String,
    /// How to write the log
    #[arg(long, env = "TIDINGS_LOG_FORMAT", default_value = "text", value_name = "FORMAT")]
    pub log_format: LogFormat,
    #[command(flatten)]
    mail: Mail,
    #[command(flatten)]
    pub cluster: Cluster,
    #[command(flatten)]
    document_limits: DocumentLimits,
    #[command(flatten)]
    profile_limits: ProfileLimits,
    #[command(flatten)]
    limits: ServiceLimits,
}

#[derive(Args)]
#[command(next_help_heading = "Email")]
struct Mail {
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

#[derive(Args)]
#[command(next_help_heading = "More than one machine")]
pub struct Cluster {
    /// NATS with JetStream, which shares work among nodes on one PostgreSQL database; commas part several servers
    #[arg(long, env = "TIDINGS_NATS", hide_env_values = true, value_name = "URL")]
    pub nats: Option<String>,
    /// This node's share of the profiles, with I from 1 [default: 1/1]
    #[arg(long, env = "TIDINGS_SHARD", value_name = "I/N")]
    shard: Option<Shard>,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
struct ServiceLimits {
    /// Profiles for one subscriber; imports are exempt
    #[arg(long, env = "TIDINGS_MAX_PROFILES", default_value_t = Shares::DEFAULT.profiles as u32, value_name = "N")]
    max_profiles: u32,
    /// Fragments for one profile from one document; the rest are counted
    #[arg(long, env = "TIDINGS_MAX_NEWS", default_value_t = 1000, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    max_news: u32,
    /// Bytes of those fragments
    #[arg(long, env = "TIDINGS_MAX_NEWS_BYTES", default_value_t = 1 << 20, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    max_news_bytes: u32,
    /// Documents that may wait to be matched before publishers get 503
    #[arg(long, env = "TIDINGS_MAX_BACKLOG", default_value_t = 2000, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    max_backlog: u32,
    /// Messages for one subscriber in a --flood-window; further ones that are not urgent fold into a digest; 0 is no limit
    #[arg(long, env = "TIDINGS_FLOOD_LIMIT", default_value_t = 60, value_name = "N")]
    flood_limit: u32,
    /// The period of --flood-limit
    #[arg(long, env = "TIDINGS_FLOOD_WINDOW", default_value = "5m", value_name = "TIME", value_parser = duration)]
    flood_window: Duration,
    /// Sign-ups an hour from one address; 0 is no limit
    #[arg(long, env = "TIDINGS_SIGNUP_RATE", default_value_t = 60, value_name = "N")]
    signup_rate: u32,
    /// Requests a minute from one subscriber; 0 is no limit
    #[arg(long, env = "TIDINGS_REQUEST_RATE", default_value_t = 1200, value_name = "N")]
    request_rate: u32,
    /// How long a push service, a webhook or ntfy may take
    #[arg(long, env = "TIDINGS_SEND_TIMEOUT", default_value = "20s", value_name = "TIME", value_parser = duration)]
    send_timeout: Duration,
    /// How long fetching a source may take
    #[arg(long, env = "TIDINGS_FETCH_TIMEOUT", default_value = "30s", value_name = "TIME", value_parser = duration)]
    fetch_timeout: Duration,
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    let (number, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let seconds = [("s", 1), ("m", 60), ("h", 3600), ("d", 86_400)]
        .into_iter()
        .find(|(name, _)| *name == unit)
        .map(|(_, seconds)| seconds);
    let number = number.parse::<u64>().ok().filter(|number| (1..=1_000_000).contains(number));
    number
        .zip(seconds)
        .map(|(number, seconds)| Duration::from_secs(number * seconds))
        .ok_or("write a whole number and s, m, h or d, such as 30s or 7d")
}

impl Options {
    pub fn check(&self) -> Result<()> {
        let Cluster { nats, shard } = &self.cluster;
        ensure!(
            nats.is_none() || is_postgres(&self.database.database),
            "--nats needs --database postgres://…: nodes cannot share SQLite"
        );
        ensure!(shard.is_none() || nats.is_some(), "--shard needs --nats, and a PostgreSQL --database");
        let is_token = |token: &String| !token.is_empty() && token.bytes().all(|byte| byte.is_ascii_graphic());
        ensure!(
            self.admin_token.iter().all(is_token),
            "--admin-token must be printable ASCII without spaces, and not empty"
        );
        if let Some(url) = &self.public_url {
            let is_origin = matches!(url.scheme(), "http" | "https")
                && url.path() == "/"
                && url.query().is_none()
                && url.fragment().is_none();
            ensure!(
                is_origin,
                "--public-url takes a scheme and a host, such as https://tidings.example.org; the app cannot live under a path"
            );
        }
        let is_contact = |contact: &String| match contact.strip_prefix("mailto:") {
            Some(address) => crate::profile::address::email(address).is_some(),
            None => {
                contact.starts_with("https://")
                    && url::Url::parse(contact).is_ok()
                    && contact.bytes().all(|byte| byte.is_ascii_graphic())
            }
        };
        if !self.contact.iter().all(is_contact) {
            bail!("--contact takes mailto:you@example.org or an https URL");
        }
        self.smtp().map(drop)
    }

    pub fn smtp(&self) -> Result<Option<SmtpSettings>> {
        let Mail { smtp_host: Some(host), mail_from: Some(from), smtp_port: port, smtp_tls, smtp_user, smtp_password } =
            &self.mail
        else {
            return Ok(None);
        };
        let from = Some(from).filter(|from| !from.contains(char::is_control)).and_then(|from| from.parse().ok());
        Ok(Some(SmtpSettings {
            host: host.clone(),
            port: *port,
            tls: smtp_tls.unwrap_or(if matches!(port, Some(25 | 587)) { SmtpTls::Starttls } else { SmtpTls::Implicit }),
            login: smtp_user.clone().zip(smtp_password.clone()).map(Into::into),
            from: from
                .context("--mail-from takes an address, such as news@example.org or \"Tidings <news@example.org>\"")?,
        }))
    }

    pub fn settings(&self, address: SocketAddr) -> Settings {
        let local = if address.ip().is_unspecified() {
            format!("http://localhost:{}", address.port())
        } else {
            format!("http://{address}")
        };
        let public_url = self.public_url.as_ref().map_or(local, |url| url.origin().ascii_serialization());
        let own_site = Some(public_url.clone()).filter(|url| url.starts_with("https://"));
        let limits = &self.limits;
        Settings {
            contact: self.contact.clone().or(own_site).unwrap_or_else(|| NO_CONTACT.into()),
            public_url,
            address: address.to_string(),
            reach: if self.allow_private_targets { Reach::Anywhere } else { Reach::PublicOnly },
            shard: self.cluster.shard.unwrap_or(Shard::WHOLE),
            reading: self.document_limits.reading(false),
            profile_limits: self.profile_limits.get(),
            budget: self.document_limits.budget(),
            shares: Shares { profiles: limits.max_profiles as usize, ..Shares::DEFAULT },
            item_limits: ItemLimits { fragments: limits.max_news as usize, bytes: limits.max_news_bytes as usize },
            max_backlog: limits.max_backlog as usize,
            flood_limit: limits.flood_limit,
            flood_window: limits.flood_window,
            retention: self.retention,
            send_timeout: limits.send_timeout,
            fetch_timeout: limits.fetch_timeout,
        }
    }

    pub fn access(&self) -> AccessSettings {
        AccessSettings {
            admin_token: self.admin_token.clone(),
            is_signup_open: self.signup == Signup::Open,
            signups_an_hour: self.limits.signup_rate,
            requests_a_minute: self.limits.request_rate,
            is_behind_proxy: self.behind_proxy,
        }
    }
}
