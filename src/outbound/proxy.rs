//! Reaches servers through the operator's HTTP proxy, by address and never by name.
//!
//! A proxy that is given a name looks it up again, and may get a private address where we got a public one. The HTTP
//! client gives names to an HTTP proxy, but its resolver's addresses to a SOCKS5 one. So it talks SOCKS5 to a bridge on
//! loopback, which asks the proxy to `CONNECT` to that very address. It costs two more sockets for each connection.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use percent_encoding::percent_decode_str;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use url::Url;

use crate::secret;
use crate::tasks::recover;

const LONGEST_HEAD: u64 = 16 << 10;

/// The numbers of RFC 1928 and, for the password, RFC 1929.
mod socks {
    pub const USE_A_PASSWORD: [u8; 2] = [5, 2];
    pub const PASSWORD_IS_RIGHT: [u8; 2] = [1, 0];
    pub const IPV4: u8 = 1;
    pub const NAME: u8 = 3;
    pub const IPV6: u8 = 4;
    pub const CONNECTED: [u8; 10] = [5, 0, 0, IPV4, 0, 0, 0, 0, 0, 0];
    pub const FAILED: [u8; 10] = [5, 1, 0, IPV4, 0, 0, 0, 0, 0, 0];
    pub const HOST_UNREACHABLE: [u8; 10] = [5, 4, 0, IPV4, 0, 0, 0, 0, 0, 0];
}

/// The proxy works, but would not or could not reach this target.
#[derive(Debug, thiserror::Error)]
#[error("it answered {0:?}")]
struct TargetRefused(String);

#[derive(Clone)]
pub struct Proxy {
    /// Its host and port.
    address: String,
    /// A whole header line, or nothing.
    authorization: String,
}

impl FromStr for Proxy {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let url = Url::parse(text).ok().filter(|url| url.scheme() == "http" && url.path() == "/");
        let url = url.context("write http://HOST:PORT or http://USER:PASSWORD@HOST:PORT")?;
        let address = format!("{}:{}", url.host_str().unwrap_or_default(), url.port().unwrap_or(80));

        let mut authorization = String::new();
        if !url.username().is_empty() {
            let login = format!("{}:{}", url.username(), url.password().unwrap_or_default());
            let login: Vec<_> = percent_decode_str(&login).collect();
            authorization = format!("Proxy-Authorization: Basic {}\r\n", BASE64_STANDARD.encode(login));
        }
        Ok(Self { address, authorization })
    }
}

impl Proxy {
    /// Starts a bridge that lasts as long as the runtime, and gives what leads a client to it.
    pub(super) fn bridge(&self, patience: Duration) -> Result<reqwest::Proxy> {
        let listener = std::net::TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        listener.set_nonblocking(true)?;
        let password = secret::new_token();
        let url = format!("socks5://tidings:{password}@{}", listener.local_addr()?);

        let bridge = Bridge { proxy: self.clone(), password_hash: secret::hash(password), patience };
        tokio::spawn(Arc::new(bridge).serve(TcpListener::from_std(listener)?));
        Ok(reqwest::Proxy::all(url)?)
    }

    async fn tunnel_to(&self, target: SocketAddr) -> Result<BufReader<TcpStream>> {
        let stream = TcpStream::connect(&self.address).await.context("it cannot be reached")?;
        stream.set_nodelay(true)?;
        let mut stream = BufReader::new(stream);
        let request = format!("CONNECT {target} HTTP/1.1\r\nHost: {target}\r\n{}\r\n", self.authorization);
        stream.write_all(request.as_bytes()).await?;

        let mut head = (&mut stream).take(LONGEST_HEAD).lines();
        let status = head.next_line().await?.unwrap_or_default();
        match status.split(' ').nth(1).and_then(|code| code.parse().ok()) {
            Some(200..=299) => {}
            Some(403 | 502..=504) => return Err(TargetRefused(status).into()),
            _ => bail!("it answered {status:?}"),
        }
        while !head.next_line().await?.context("its answer has no end")?.is_empty() {}
        Ok(stream)
    }
}

struct Bridge {
    proxy: Proxy,
    /// Without a password, others on this machine could use the operator's login.
    password_hash: String,
    patience: Duration,
}

impl Bridge {
    async fn serve(self: Arc<Self>, listener: TcpListener) {
        loop {
            if let Some((client, _)) = recover("reaching the proxy", listener.accept().await.map(Some)).await {
                tokio::spawn(Arc::clone(&self).carry(client));
            }
        }
    }

    async fn carry(self: Arc<Self>, mut client: TcpStream) -> Result<()> {
        client.set_nodelay(true)?;
        let target = tokio::time::timeout(self.patience, self.target_of(&mut client)).await??;
        let tunnel = tokio::time::timeout(self.patience, self.proxy.tunnel_to(target)).await;
        match tunnel.context("it does not answer").flatten() {
            Ok(mut tunnel) => {
                client.write_all(&socks::CONNECTED).await?;
                // Either side's end ends both, so that a proxy that never closes keeps no socket.
                let (mut from_client, mut to_client) = client.split();
                let (mut from_proxy, mut to_proxy) = tokio::io::split(&mut tunnel);
                tokio::select! {
                    _ = tokio::io::copy(&mut from_client, &mut to_proxy) => {}
                    _ = tokio::io::copy(&mut from_proxy, &mut to_client) => {}
                }
            }
            Err(error) => {
                tracing::warn!(%target, error = format!("{error:#}"), "the outbound proxy made no connection");
                let reply = if error.is::<TargetRefused>() { socks::HOST_UNREACHABLE } else { socks::FAILED };
                client.write_all(&reply).await?;
            }
        }
        Ok(())
    }

    async fn target_of(&self, client: &mut TcpStream) -> Result<SocketAddr> {
        let _version = client.read_u8().await?;
        let _methods = counted_bytes(client).await?;
        client.write_all(&socks::USE_A_PASSWORD).await?;

        let _version = client.read_u8().await?;
        let _user = counted_bytes(client).await?;
        ensure!(secret::hash(counted_bytes(client).await?) == self.password_hash, "a wrong password");
        client.write_all(&socks::PASSWORD_IS_RIGHT).await?;

        let [_version, _command, _reserved, kind] = client.read_u32().await?.to_be_bytes();
        let ip = match kind {
            socks::IPV4 => IpAddr::from(client.read_u32().await?.to_be_bytes()),
            socks::IPV6 => IpAddr::from(client.read_u128().await?.to_be_bytes()),
            // The client sends an IPv6 address as a name, in brackets.
            socks::NAME => str::from_utf8(&counted_bytes(client).await?)?.trim_matches(['[', ']']).parse()?,
            _ => bail!("an unknown kind of address"),
        };
        Ok(SocketAddr::new(ip, client.read_u16().await?))
    }
}

async fn counted_bytes(stream: &mut TcpStream) -> std::io::Result<Vec<u8>> {
    let mut bytes = vec![0; stream.read_u8().await?.into()];
    stream.read_exact(&mut bytes).await?;
    Ok(bytes)
}
