//! The connections to the operator's relay, and the dialogue on them.
//!
//! A connection is used again only after a mail that was accepted, so no late reply can be taken for the next mail's.
//! lettre's own pool does not ensure that, nor does it say which step was refused.

use std::time::{Duration, Instant};

use anyhow::Context;
use foldhash::HashSet;
use lettre::message::Mailbox;
use lettre::transport::smtp::authentication::{Credentials, DEFAULT_MECHANISMS};
use lettre::transport::smtp::client::{AsyncSmtpConnection, Certificate, TlsParameters};
use lettre::transport::smtp::commands::{Data, Mail, Rcpt};
use lettre::transport::smtp::extension::{ClientId, MailBodyParameter, MailParameter};
use lettre::transport::smtp::{Error, SMTP_PORT, SUBMISSION_PORT, SUBMISSIONS_PORT};
use parking_lot::Mutex;
use tokio::sync::Semaphore;
use tokio::time::timeout;

use super::refusal::{Fault, Refusal};
use crate::delivery::outcome::Outcome;
use crate::model::SubscriberId;

/// Giving up after the data may send a mail twice, so that reply gets so many timeouts (RFC 5321, 4.5.3.2).
const TIMEOUTS_AFTER_DATA: u32 = 5;
const LONGEST_IDLE: Duration = Duration::from_secs(30);
const LONGEST_GOODBYE: Duration = Duration::from_secs(1);
/// If mail to so many subscribers is refused and none passes, the fault is not theirs.
const REFUSED_IN_A_ROW: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum SmtpTls {
    Implicit,
    Starttls,
    None,
}

#[derive(Clone)]
pub struct SmtpSettings {
    pub host: String,
    pub port: Option<u16>,
    pub tls: SmtpTls,
    /// Certificates in PEM, which are trusted beside the system's.
    pub authorities: Option<String>,
    pub login: Option<Credentials>,
    pub from: Mailbox,
    pub connections: usize,
    /// For one reply.
    pub timeout: Duration,
}

/// A mail as it goes over the wire.
pub struct Outgoing {
    pub to: lettre::Address,
    pub bytes: Vec<u8>,
    /// Whose confirmed address it is. Anyone can name one that is refused, so no other says anything of the relay.
    pub confirmed_by: Option<SubscriberId>,
}

enum Security {
    Implicit(TlsParameters),
    Starttls(TlsParameters),
    None,
}

struct Idle {
    connection: AsyncSmtpConnection,
    since: Instant,
}

pub struct Relay {
    pub settings: SmtpSettings,
    security: Security,
    /// A permit for each connection.
    room: Semaphore,
    idle: Mutex<Vec<Idle>>,
    /// Those refused for no clear reason since a mail last passed.
    refused: Mutex<HashSet<SubscriberId>>,
}

impl Relay {
    pub fn new(settings: SmtpSettings) -> anyhow::Result<Self> {
        let security = match settings.tls {
            SmtpTls::Implicit => Security::Implicit(tls_parameters(&settings)?),
            SmtpTls::Starttls => Security::Starttls(tls_parameters(&settings)?),
            SmtpTls::None => Security::None,
        };
        let room = Semaphore::new(settings.connections);
        Ok(Self { settings, security, room, idle: Mutex::default(), refused: Mutex::default() })
    }

    pub async fn send(&self, mail: &Outgoing) -> Outcome {
        let _permit = self.room.acquire().await;
        let Err(Refusal { reason, fault }) = self.hand_over(mail).await else {
            self.refused.lock().clear();
            return Outcome::Sent;
        };
        match fault {
            Fault::Address => Outcome::Gone(reason),
            Fault::Mail => Outcome::Failed(reason),
            Fault::Mailbox => Outcome::retry(reason),
            Fault::Unclear if !self.refuses_everyone(mail) => {
                tracing::warn!(reason, "the relay did not take a mail");
                Outcome::retry(reason)
            }
            Fault::Unclear | Fault::Relay => Outcome::HostRefused { reason, wait: None },
        }
    }

    /// Goes as far as naming the sender. The error is the relay's refusal.
    pub async fn try_out(&self) -> Result<(), String> {
        let nothing = Outgoing { to: self.settings.from.email.clone(), bytes: Vec::new(), confirmed_by: None };
        close(self.begin(&nothing).await.map_err(|refusal| refusal.reason)?).await;
        Ok(())
    }

    fn refuses_everyone(&self, mail: &Outgoing) -> bool {
        let mut refused = self.refused.lock();
        if refused.len() < REFUSED_IN_A_ROW {
            refused.extend(mail.confirmed_by);
        }
        refused.len() == REFUSED_IN_A_ROW
    }

    async fn hand_over(&self, mail: &Outgoing) -> Result<(), Refusal> {
        let mut connection = self.begin(mail).await.map_err(Refusal::of_any_mail)?;
        let finished = self.finish(&mut connection, mail).await;
        if finished.is_ok() {
            self.idle.lock().push(Idle { connection, since: Instant::now() });
        } else {
            close(connection).await;
        }
        finished
    }

    /// Gives a connection on which the sender has been accepted.
    async fn begin(&self, mail: &Outgoing) -> Result<AsyncSmtpConnection, Refusal> {
        // The relay may have closed an idle one, or allow it only so many mails.
        if let Some(connection) = self.take_idle()
            && let Ok(connection) = self.name_sender(connection, mail).await
        {
            return Ok(connection);
        }
        self.name_sender(self.connect().await?, mail).await
    }

    fn take_idle(&self) -> Option<AsyncSmtpConnection> {
        let mut idle = self.idle.lock();
        idle.retain(|idle| idle.since.elapsed() < LONGEST_IDLE);
        idle.pop().map(|idle| idle.connection)
    }

    async fn connect(&self) -> Result<AsyncSmtpConnection, Refusal> {
        let (usual_port, implicit_tls) = match &self.security {
            Security::Implicit(tls) => (SUBMISSIONS_PORT, Some(tls.clone())),
            Security::Starttls(_) => (SUBMISSION_PORT, None),
            Security::None => (SMTP_PORT, None),
        };
        let server = (self.settings.host.as_str(), self.settings.port.unwrap_or(usual_port));
        let name = ClientId::default();

        let connecting = AsyncSmtpConnection::connect_tokio1(server, None, &name, implicit_tls, None);
        let mut connection = self.step(connecting).await?;
        if let Security::Starttls(tls) = &self.security {
            self.step(connection.starttls(tls.clone(), &name)).await?;
        }
        if let Some(login) = &self.settings.login {
            self.step(connection.auth(DEFAULT_MECHANISMS, login)).await?;
        }
        Ok(connection)
    }

    async fn name_sender(
        &self,
        mut connection: AsyncSmtpConnection,
        mail: &Outgoing,
    ) -> Result<AsyncSmtpConnection, Refusal> {
        // Only the operator's own address can be other than ASCII.
        let parameters = if mail.bytes.is_ascii() {
            Vec::new()
        } else {
            vec![MailParameter::SmtpUtfEight, MailParameter::Body(MailBodyParameter::EightBitMime)]
        };
        let sender = Mail::new(Some(self.settings.from.email.clone()), parameters);
        if let Err(refusal) = self.step(connection.command(sender)).await {
            close(connection).await;
            return Err(refusal);
        }
        Ok(connection)
    }

    async fn finish(&self, connection: &mut AsyncSmtpConnection, mail: &Outgoing) -> Result<(), Refusal> {
        self.step(connection.command(Rcpt::new(mail.to.clone(), Vec::new()))).await?;
        self.step(connection.command(Data)).await?;
        within(self.settings.timeout * TIMEOUTS_AFTER_DATA, connection.message(&mail.bytes)).await?;
        Ok(())
    }

    async fn step<T>(&self, step: impl Future<Output = Result<T, Error>>) -> Result<T, Refusal> {
        within(self.settings.timeout, step).await
    }
}

async fn within<T>(limit: Duration, step: impl Future<Output = Result<T, Error>>) -> Result<T, Refusal> {
    Ok(timeout(limit, step).await.map_err(|_| Refusal::timeout())??)
}

async fn close(mut connection: AsyncSmtpConnection) {
    _ = timeout(LONGEST_GOODBYE, connection.abort()).await;
}

fn tls_parameters(settings: &SmtpSettings) -> anyhow::Result<TlsParameters> {
    let mut builder = TlsParameters::builder(settings.host.clone());
    if let Some(pem) = &settings.authorities {
        builder = builder.add_root_certificate(Certificate::from_pem(pem.as_bytes()).context("--smtp-ca-file")?);
    }
    builder.build().context("cannot set up TLS for --smtp-host")
}
