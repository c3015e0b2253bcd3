//! Which connection a message goes by.
//!
//! The client opens one for each request that finds none free, since it cannot know that the host speaks HTTP/2 and
//! would take them all on one. So the first request to a host goes alone. If its reply is HTTP/2, later ones go through
//! clients that speak only that, and so keep one connection each. A further client is used when those before it are full.

use std::pin::pin;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use foldhash::HashMap;
use parking_lot::Mutex;
use reqwest::{Client, ClientBuilder, Request, Response, Version};
use tokio::time::timeout;

use super::host_and_port;

/// What the push services allow on one connection.
const STREAMS: usize = 100;
const MOST_CONNECTIONS: usize = 8;
/// How many requests a host that speaks HTTP/2 can be given at once.
pub const MOST_MULTIPLEXED: usize = STREAMS * MOST_CONNECTIONS;
/// Silent endpoints must not hold up the others of their host. So after this long one more request goes,
const ALONE_FOR: Duration = Duration::from_millis(250);
/// and after this long all do.
const LONGEST_WAIT: Duration = Duration::from_secs(1);
const MOST_HOSTS: usize = 10_000;

type Configure = Box<dyn Fn() -> ClientBuilder + Send + Sync>;

pub struct Connections {
    pub usual: Client,
    /// Each is made when first needed, since that reads the system's authorities.
    multiplexing: [OnceLock<Client>; MOST_CONNECTIONS],
    configure: Configure,
    /// Those of `https` URLs, with their ports.
    hosts: Mutex<HashMap<String, Arc<Host>>>,
}

#[derive(Default)]
struct Host {
    /// That of its first reply.
    version: OnceLock<Version>,
    first_request: tokio::sync::Mutex<()>,
    /// By client.
    streams: [AtomicUsize; MOST_CONNECTIONS],
}

/// A request's place on a connection.
struct Stream<'a> {
    client: usize,
    host: &'a Host,
}

impl Host {
    fn multiplexes(&self) -> bool {
        self.version.get() == Some(&Version::HTTP_2)
    }

    fn stream(&self) -> Stream<'_> {
        // All that have room count as alike, so the first of them is taken.
        let load = |&client: &usize| self.streams[client].load(Ordering::Relaxed).max(STREAMS - 1);
        let client = (0..MOST_CONNECTIONS).min_by_key(load).unwrap_or_default();
        self.streams[client].fetch_add(1, Ordering::Relaxed);
        Stream { client, host: self }
    }
}

impl Drop for Stream<'_> {
    fn drop(&mut self) {
        self.host.streams[self.client].fetch_sub(1, Ordering::Relaxed);
    }
}

impl Connections {
    pub fn new(configure: Configure) -> reqwest::Result<Self> {
        Ok(Self { usual: configure().build()?, multiplexing: Default::default(), configure, hosts: Mutex::default() })
    }

    pub fn multiplexes(&self, host: &str) -> bool {
        self.hosts.lock().get(host).is_some_and(|host| host.multiplexes())
    }

    pub async fn send(&self, request: Request) -> reqwest::Result<Response> {
        if request.url().scheme() != "https" {
            return self.usual.execute(request).await;
        }
        let name = host_and_port(request.url()).to_owned();
        let host = self.host(&name);

        let mut turn = None;
        if host.version.get().is_none() {
            turn = timeout(LONGEST_WAIT, host.first_request.lock()).await.ok().filter(|_| host.version.get().is_none());
        }
        if !host.multiplexes() {
            let mut sending = pin!(self.learn_version(&host, request));
            if let Some(_turn) = turn
                && let Ok(response) = timeout(ALONE_FOR, &mut sending).await
            {
                return response;
            }
            return sending.await;
        }
        drop(turn);

        let stream = host.stream();
        let response = self.multiplexing(stream.client)?.execute(request).await;
        if response.as_ref().is_err_and(|error| !error.is_timeout()) {
            // It may no longer speak HTTP/2.
            self.hosts.lock().remove(&name);
        }
        response
    }

    async fn learn_version(&self, host: &Host, request: Request) -> reqwest::Result<Response> {
        let response = self.usual.execute(request).await?;
        host.version.get_or_init(|| response.version());
        Ok(response)
    }

    fn host(&self, name: &str) -> Arc<Host> {
        let mut hosts = self.hosts.lock();
        if let Some(known) = hosts.get(name) {
            return Arc::clone(known);
        }
        if hosts.len() >= MOST_HOSTS {
            hosts.retain(|_, host| Arc::strong_count(host) > 1);
        }
        Arc::clone(hosts.entry(name.to_owned()).or_default())
    }

    fn multiplexing(&self, index: usize) -> reqwest::Result<&Client> {
        if let Some(made) = self.multiplexing[index].get() {
            return Ok(made);
        }
        let client = (self.configure)().http2_prior_knowledge().build()?;
        Ok(self.multiplexing[index].get_or_init(|| client))
    }
}
