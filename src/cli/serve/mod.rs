//! `tidings serve`.

mod options;

use std::collections::BTreeMap;
use std::io::{IsTerminal, Write};
use std::net::TcpListener;
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use tracing_subscriber::EnvFilter;

pub use options::Options;

use super::{failed, inputs};
use crate::cluster::Bus;
use crate::delivery::channel::email::Mailer;
use crate::ingest::{SourceName, SourceSettings, parse_sources_file};
use crate::service::{Service, demo};
use crate::store::Store;
use options::LogFormat;

type Declared = BTreeMap<String, SourceSettings>;

pub fn run(options: &Options) -> Result<u8> {
    options.check()?;
    let declared = match &options.sources {
        Some(path) => {
            let text = inputs::decode(std::fs::read(path).with_context(|| path.display().to_string())?, path)?;
            parse_sources_file(&text).with_context(|| path.display().to_string())?
        }
        None => Declared::new(),
    };
    let filter = EnvFilter::try_new(&options.log).context("--log")?;
    let logger = tracing_subscriber::fmt().with_env_filter(filter).with_writer(std::io::stderr).with_target(false);
    match options.log_format {
        LogFormat::Text => logger.with_ansi(std::io::stderr().is_terminal()).init(),
        LogFormat::Json => logger.json().flatten_event(true).init(),
    }
    // Deliveries in flight may take thousands of sockets.
    _ = rlimit::increase_nofile_limit(65_536);
    let runtime = |name| tokio::runtime::Builder::new_multi_thread().thread_name(name).enable_all().build();
    let (main, senders) = (runtime("service")?, runtime("sender")?);
    let outcome = main.block_on(serve(options, declared, senders.handle().clone()));
    senders.shutdown_background();
    main.shutdown_background();
    Ok(failed(outcome))
}

async fn serve(options: &Options, declared: Declared, senders: tokio::runtime::Handle) -> Result<()> {
    let asked_to_stop = stop_signal()?;
    let listener = TcpListener::bind(&options.listen)
        .with_context(|| format!("cannot listen on {}; choose another address with --listen", options.listen))?;
    let store = Store::open(&options.database.database).await?;
    let mailer = options.smtp()?.map(Mailer::new).transpose()?;
    let service = Service::new(store, options.settings(listener.local_addr()?), mailer).await?;
    let bus = match &options.cluster.nats {
        Some(urls) => Some(Bus::connect(urls, &service.store).await?),
        None => None,
    };
    declare(&service, &declared).await?;
    let server =
        crate::http::server(listener, service.parts.clone(), options.access(), service.settings.reading.max_bytes)?;
    greet(options, &service).await?;
    service.start(bus, senders)?;
    let (handle, running) = (server.handle(), tokio::spawn(server));
    let has_failed = tokio::select! {
        () = asked_to_stop => false,
        () = service.tasks.stop.cancelled() => true,
    };
    tracing::info!("shutting down");
    // The server's threads go last, since database connections that they opened end with them.
    service.shut_down().await;
    handle.stop(true).await;
    running.await??;
    _ = tokio::time::timeout(std::time::Duration::from_secs(5), service.store.close()).await;
    if has_failed {
        bail!("a background task ended, so the service stopped; nothing that it accepted is lost");
    }
    Ok(())
}

async fn declare(service: &Service, declared: &Declared) -> Result<()> {
    declared.iter().try_for_each(|(name, settings)| {
        SourceName::parse(name)
            .and(service.parts.sources.check(settings))
            .map(drop)
            .with_context(|| format!("--sources: {name:?}"))
    })?;
    for (name, settings) in declared {
        service.parts.sources.declare(&SourceName::parse(name)?, settings).await?;
    }
    Ok(())
}

async fn greet(options: &Options, service: &Arc<Service>) -> Result<()> {
    let url = &service.settings.public_url;
    let mut lines = vec![
        format!("Tidings is listening on http://{}", service.settings.address),
        format!("  App:         {url}/"),
        format!("  Admin page:  {url}/admin"),
    ];
    if options.demo {
        lines.push(format!("  Demo inbox:  {url}/#/join/{}", demo::start(service).await?));
    }
    if options.admin_token.is_none() {
        lines.push(match service.parts.tokens.issue_first_admin_token().await? {
            Some(token) => format!(
                "  Admin token: {token}\n               It is shown only this once; `tidings token` issues another."
            ),
            None => "  `tidings token` issues another admin token.".into(),
        });
    }
    Ok(writeln!(std::io::stdout(), "{}", lines.join("\n"))?)
}

/// Listens from the moment that it is called, not only once it is awaited.
#[cfg(unix)]
fn stop_signal() -> Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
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
