//! `tidings serve`.

mod apps;
mod doctor;
mod limits;
mod mail;
mod network;
mod ntfy;
mod options;
mod sms;

use std::collections::BTreeMap;
use std::io::{IsTerminal, Write};
use std::net::TcpListener;
use std::path::Path;

use anyhow::{Context, Result};
pub use doctor::doctor;
use options::LogFormat;
pub use options::Options;
use tokio::runtime::{Handle, Runtime};
use tracing_subscriber::EnvFilter;

use super::{failed, inputs};
use crate::ingest::{SourceSettings, parse_sources_file};
use crate::node::Node;

/// Deliveries in flight may take thousands of sockets.
const OPEN_FILES: u64 = 65_536;

type DeclaredSources = BTreeMap<String, SourceSettings>;

pub fn run(options: &Options) -> Result<u8> {
    options.check()?;
    let sources = options.sources.as_deref().map(read_sources).transpose()?.unwrap_or_default();
    start_logging(options)?;
    if options.sms.lacks_countries() {
        tracing::warn!("SMS is off, since --sms-countries lists none");
    }
    _ = rlimit::increase_nofile_limit(OPEN_FILES);

    let main = runtime("service")?;
    let senders = runtime("sender")?;
    let outcome = main.block_on(serve(options, &sources, senders.handle().clone()));
    senders.shutdown_background();
    main.shutdown_background();
    Ok(failed(outcome))
}

fn read_sources(path: &Path) -> Result<DeclaredSources> {
    let name = || path.display().to_string();
    let text = inputs::decode(std::fs::read(path).with_context(name)?, path)?;
    parse_sources_file(&text).with_context(name)
}

fn start_logging(options: &Options) -> Result<()> {
    let filter = EnvFilter::try_new(&options.log).context("--log")?;
    let logger = tracing_subscriber::fmt().with_env_filter(filter).with_writer(std::io::stderr).with_target(false);
    match options.log_format {
        LogFormat::Text => logger.with_ansi(std::io::stderr().is_terminal()).init(),
        LogFormat::Json => logger.json().flatten_event(true).init(),
    }
    Ok(())
}

fn runtime(name: &str) -> std::io::Result<Runtime> {
    tokio::runtime::Builder::new_multi_thread().thread_name(name).enable_all().build()
}

async fn serve(options: &Options, sources: &DeclaredSources, senders: Handle) -> Result<()> {
    let asked_to_stop = stop_signal()?;
    let listener = TcpListener::bind(&options.listen)
        .with_context(|| format!("cannot listen on {}; choose another address with --listen", options.listen))?;
    let mut node = Node::open(options.settings(listener.local_addr()?)?).await?;
    node.declare(sources).await?;
    greet(options, &mut node).await?;
    node.run(listener, senders, asked_to_stop).await
}

async fn greet(options: &Options, node: &mut Node) -> Result<()> {
    let settings = node.settings().clone();
    let mut lines = vec![
        format!("Tidings is listening on http://{}", settings.address),
        format!("  App:         {}/", settings.public_url),
        format!("  Admin page:  {}/admin", settings.public_url),
    ];
    if options.demo {
        lines.push(format!("  Demo inbox:  {}", node.start_demo().await?));
    }
    if settings.access.admin_token.is_none() {
        match node.first_admin_token().await? {
            Some(token) => {
                lines.push(format!("  Admin token: {token}"));
                lines.push("               It is shown only this once; `tidings token` issues another.".into());
            }
            None => lines.push("  `tidings token` issues another admin token.".into()),
        }
    }
    Ok(writeln!(std::io::stdout(), "{}", lines.join("\n"))?)
}

/// Listens from the moment that it is called, not only once it is awaited.
#[cfg(unix)]
fn stop_signal() -> Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};

    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> Result<impl Future<Output = ()>> {
    Ok(async { _ = tokio::signal::ctrl_c().await })
}
