//! The options of `tidings serve`, and whether they fit together.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, ensure};
use clap::builder::BoolishValueParser;
use clap::{Args, ValueEnum};
use url::Url;

use super::apps::Apps;
use super::limits::{ServiceLimits, duration};
use super::mail::Mail;
use super::network::NetworkOptions;
use super::ntfy::Ntfy;
use super::sms::Sms;
use crate::boundaries::Boundaries;
use crate::cli::database::Database;
use crate::cli::limits::{DocumentLimits, ProfileLimits};
use crate::cluster::NatsSettings;
use crate::http::AccessSettings;
use crate::model::{Shard, Shares};
use crate::news::ItemLimits;
use crate::node::{Settings, is_postgres};
use crate::outbound::Reach;
use crate::profile::address;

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
    database: Database,
    /// Add sample sources that change by themselves, and a subscriber with the example profiles
    #[arg(long, env = "TIDINGS_DEMO", value_parser = BoolishValueParser::new())]
    pub demo: bool,
    /// The admin token [default: the first start makes one, and prints it once]
    #[arg(long, env = "TIDINGS_ADMIN_TOKEN", hide_env_values = true, value_name = "TOKEN")]
    admin_token: Option<String>,
    /// Where people reach the service, for links in pushes and mails [default: the listening address]
    #[arg(long, env = "TIDINGS_PUBLIC_URL", value_name = "URL")]
    public_url: Option<Url>,
    /// How push services and publishers can reach the operator: mailto:… or https://…
    #[arg(long, env = "TIDINGS_CONTACT", value_name = "URI")]
    contact: Option<String>,
    /// Whether anyone may become a subscriber
    #[arg(long, env = "TIDINGS_SIGNUP", default_value = "open")]
    signup: Signup,
    /// A TOML file that declares sources
    #[arg(long, env = "TIDINGS_SOURCES", value_name = "FILE")]
    pub sources: Option<PathBuf>,
    /// A folder of SCHEME/CODE.geojson, which give polygons to CAP areas that have only geocodes
    #[arg(long, env = "TIDINGS_BOUNDARIES", value_name = "FOLDER")]
    boundaries: Option<PathBuf>,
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
    ntfy: Ntfy,
    #[command(flatten)]
    apps: Apps,
    #[command(flatten)]
    pub sms: Sms,
    #[command(flatten)]
    cluster: Cluster,
    #[command(flatten)]
    network: NetworkOptions,
    #[command(flatten)]
    document_limits: DocumentLimits,
    #[command(flatten)]
    profile_limits: ProfileLimits,
    #[command(flatten)]
    limits: ServiceLimits,
}

#[derive(Args)]
#[command(next_help_heading = "More than one machine")]
struct Cluster {
    /// NATS with JetStream, which shares work among nodes on one PostgreSQL database; commas part several servers
    #[arg(long, env = "TIDINGS_NATS", hide_env_values = true, value_name = "URL")]
    nats: Option<String>,
    /// A NATS user's .creds file, in place of a login in the URL
    #[arg(long, env = "TIDINGS_NATS_CREDENTIALS", value_name = "FILE", requires = "nats")]
    nats_credentials: Option<PathBuf>,
    /// How many servers of a NATS cluster keep the stream [default: as it is, or 1 for a new one]
    #[arg(long, env = "TIDINGS_NATS_REPLICAS", value_name = "N", requires = "nats")]
    #[arg(value_parser = clap::value_parser!(u8).range(1..=5))]
    nats_replicas: Option<u8>,
    /// This node's share of the profiles, with I from 1 [default: 1/1]
    #[arg(long, env = "TIDINGS_SHARD", value_name = "I/N")]
    shard: Option<Shard>,
}

impl Options {
    pub fn check(&self) -> Result<()> {
        let Cluster { nats, shard, .. } = &self.cluster;
        ensure!(
            nats.is_none() || is_postgres(&self.database.url),
            "--nats needs --database postgres://…: nodes cannot share SQLite"
        );
        ensure!(shard.is_none() || nats.is_some(), "--shard needs --nats, and a PostgreSQL --database");
        ensure!(
            self.admin_token.as_deref().is_none_or(is_printable),
            "--admin-token must be printable ASCII without spaces, and not empty"
        );
        ensure!(
            self.public_url.as_ref().is_none_or(is_origin),
            "--public-url takes a scheme and a host, such as https://tidings.example.org; \
             the app cannot live under a path"
        );
        ensure!(
            self.contact.as_deref().is_none_or(is_contact),
            "--contact takes mailto:you@example.org or an https URL"
        );
        self.mail.settings()?;
        self.apps.fcm()?;
        self.apps.apns()?;
        self.boundaries()?;
        self.network.settings()?;
        Ok(())
    }

    /// `address` is where the node has come to listen.
    pub fn settings(&self, address: SocketAddr) -> Result<Settings> {
        let public_url = self.public_url(address);
        let limits = &self.limits;
        Ok(Settings {
            database: self.database.url.clone(),
            nats: self.cluster.nats.clone().map(|urls| NatsSettings {
                urls,
                credentials: self.cluster.nats_credentials.clone(),
                replicas: self.cluster.nats_replicas.map(usize::from),
            }),
            shard: self.cluster.shard.unwrap_or(Shard::WHOLE),
            address: address.to_string(),
            contact: self.contact(&public_url),
            public_url,
            access: self.access(),
            network: self.network.settings()?,
            reach: if self.allow_private_targets { Reach::Anywhere } else { Reach::PublicOnly },
            smtp: self.mail.settings()?,
            ntfy: self.ntfy.settings(),
            fcm: self.apps.fcm()?,
            apns: self.apps.apns()?,
            sms: self.sms.settings(),

            reading: self.document_limits.reading(false),
            boundaries: self.boundaries()?.map(Arc::new),
            profile_limits: self.profile_limits.get(),
            budget: self.document_limits.budget(),
            shares: Shares { sms_a_day: self.sms.sms_per_subscriber as usize, ..limits.shares() },
            item_limits: ItemLimits { fragments: limits.max_news as usize, bytes: limits.max_news_bytes as usize },
            max_backlog: limits.max_backlog as usize,
            flood_window: limits.flood_window,
            retention: self.retention,
            send_timeout: limits.send_timeout,
            give_up_after: limits.give_up_after,
            fetch_timeout: limits.fetch_timeout,
            database_timeout: limits.database_timeout,
        })
    }

    fn boundaries(&self) -> Result<Option<Boundaries>> {
        let log = |problem: &str| tracing::warn!(problem, "a boundary cannot be used");
        self.boundaries.as_deref().map(|folder| Boundaries::open(folder, log)).transpose()
    }

    fn public_url(&self, address: SocketAddr) -> String {
        match &self.public_url {
            Some(url) => url.origin().ascii_serialization(),
            None if address.ip().is_unspecified() => format!("http://localhost:{}", address.port()),
            None => format!("http://{address}"),
        }
    }

    fn contact(&self, public_url: &str) -> String {
        match &self.contact {
            Some(contact) => contact.clone(),
            None if public_url.starts_with("https://") => public_url.to_owned(),
            None => NO_CONTACT.to_owned(),
        }
    }

    fn access(&self) -> AccessSettings {
        AccessSettings {
            admin_token: self.admin_token.clone(),
            is_signup_open: self.signup == Signup::Open,
            signups_an_hour: self.limits.signup_rate,
            requests_a_minute: self.limits.request_rate,
            is_behind_proxy: self.behind_proxy,
        }
    }
}

fn is_printable(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_graphic())
}

fn is_origin(url: &Url) -> bool {
    matches!(url.scheme(), "http" | "https") && url.path() == "/" && url.query().is_none() && url.fragment().is_none()
}

fn is_contact(contact: &str) -> bool {
    match contact.strip_prefix("mailto:") {
        Some(email) => address::email(email).is_some(),
        None => contact.starts_with("https://") && Url::parse(contact).is_ok() && is_printable(contact),
    }
}
