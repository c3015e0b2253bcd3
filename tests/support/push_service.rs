//! A push service for great numbers: it keeps little of each push, and never answers those to `/silent`.

use std::net::SocketAddr;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use tempfile::NamedTempFile;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio::runtime::Runtime;
use tokio::sync::watch;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::ServerConfig;
use tokio_rustls::rustls::crypto::aws_lc_rs::default_provider;
use tokio_rustls::rustls::pki_types::PrivatePkcs8KeyDer;

use super::certificates::certify;

/// What the real ones allow on one connection.
const STREAMS: u32 = 100;

#[derive(Clone, Copy, PartialEq)]
pub enum Protocol {
    Http1,
    Http2OverTls,
}

#[derive(Clone)]
pub struct Arrival {
    pub path: String,
    pub bytes: usize,
    #[allow(dead_code, reason = "only benchmarks take times")]
    pub at: Instant,
}

pub struct PushService {
    pub url: String,
    /// For `--ca-file`.
    pub authority: NamedTempFile,
    state: Arc<State>,
    _runtime: Runtime,
}

struct State {
    arrivals: Mutex<Vec<Arrival>>,
    connections: AtomicUsize,
    /// Before each reply, as of a distant service.
    delay: Duration,
    is_holding: watch::Sender<bool>,
    /// The path whose next push fails.
    failing: Mutex<Option<String>>,
}

impl PushService {
    pub fn start(protocol: Protocol, delay: Duration) -> Self {
        let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build().unwrap();
        let listener = runtime.block_on(TcpListener::bind(SocketAddr::from(([127, 0, 0, 1], 0)))).unwrap();
        let port = listener.local_addr().unwrap().port();
        let url = match protocol {
            Protocol::Http1 => format!("http://127.0.0.1:{port}"),
            Protocol::Http2OverTls => format!("https://localhost:{port}"),
        };

        let authority = NamedTempFile::new().unwrap();
        let acceptor = acceptor(&authority);
        let state = Arc::new(State {
            arrivals: Mutex::default(),
            connections: AtomicUsize::new(0),
            delay,
            is_holding: watch::Sender::new(false),
            failing: Mutex::default(),
        });
        runtime.spawn(Arc::clone(&state).serve(listener, (protocol == Protocol::Http2OverTls).then_some(acceptor)));
        Self { url, authority, state, _runtime: runtime }
    }

    /// While it holds, it gives no replies.
    pub fn hold(&self, is_holding: bool) {
        self.state.is_holding.send_replace(is_holding);
    }

    pub fn fail_once(&self, path: &str) {
        *self.state.failing.lock().unwrap() = Some(path.to_owned());
    }

    /// All that were ever opened.
    pub fn connections(&self) -> usize {
        self.state.connections.load(Ordering::Relaxed)
    }

    pub fn count(&self) -> usize {
        self.state.arrivals.lock().unwrap().len()
    }

    pub fn arrivals(&self) -> Vec<Arrival> {
        self.state.arrivals.lock().unwrap().clone()
    }
}

/// Writes its authority to the file.
fn acceptor(file: &NamedTempFile) -> TlsAcceptor {
    let authority = certify("Test authority", None);
    std::fs::write(file, authority.0.to_pem().unwrap()).unwrap();

    let (certificate, key) = certify("localhost", Some(&authority));
    let key = PrivatePkcs8KeyDer::from(key.private_key_to_pkcs8().unwrap());
    let chain = vec![certificate.to_der().unwrap().into()];
    let builder = ServerConfig::builder_with_provider(default_provider().into()).with_safe_default_protocol_versions();
    let mut config = builder.unwrap().with_no_client_auth().with_single_cert(chain, key.into()).unwrap();
    config.alpn_protocols = vec![b"h2".to_vec()];
    Arc::new(config).into()
}

impl State {
    async fn serve(self: Arc<Self>, listener: TcpListener, tls: Option<TlsAcceptor>) {
        while let Ok((stream, _)) = listener.accept().await {
            stream.set_nodelay(true).unwrap();
            self.connections.fetch_add(1, Ordering::Relaxed);
            match tls.clone() {
                Some(tls) => tokio::spawn(Arc::clone(&self).speak_http2(stream, tls)),
                None => tokio::spawn(Arc::clone(&self).speak_http1(stream)),
            };
        }
    }

    /// Gives the reply's status.
    async fn take_push(&self, path: String, bytes: usize) -> u16 {
        let fails = self.failing.lock().unwrap().take_if(|failing| *failing == path).is_some();
        let is_silent = path == "/silent";
        self.arrivals.lock().unwrap().push(Arrival { path, bytes, at: Instant::now() });
        if is_silent {
            std::future::pending::<()>().await;
        }
        _ = self.is_holding.subscribe().wait_for(|is_holding| !is_holding).await;
        if !self.delay.is_zero() {
            tokio::time::sleep(self.delay).await;
        }
        if fails { 500 } else { 201 }
    }

    async fn speak_http1(self: Arc<Self>, stream: TcpStream) -> Option<()> {
        let mut stream = BufReader::new(stream);
        loop {
            let mut head = String::new();
            while !head.ends_with("\r\n\r\n") {
                stream.read_line(&mut head).await.ok().filter(|&length| length > 0)?;
            }
            let bytes = head.lines().find_map(|line| line.strip_prefix("content-length: "))?.parse().ok()?;
            stream.read_exact(&mut vec![0; bytes]).await.ok()?;

            let status = self.take_push(head.split(' ').nth(1)?.to_owned(), bytes).await;
            stream.write_all(format!("HTTP/1.1 {status} Status\r\ncontent-length: 0\r\n\r\n").as_bytes()).await.ok()?;
        }
    }

    async fn speak_http2(self: Arc<Self>, stream: TcpStream, tls: TlsAcceptor) -> Option<()> {
        let stream = tls.accept(stream).await.ok()?;
        let mut builder = h2::server::Builder::new();
        builder.max_concurrent_streams(STREAMS).initial_connection_window_size(1 << 20);
        let mut connection = builder.handshake::<_, &[u8]>(stream).await.ok()?;
        loop {
            let (request, mut reply) = connection.accept().await?.ok()?;
            let state = Arc::clone(&self);
            tokio::spawn(async move {
                let (head, mut body) = request.into_parts();
                let mut bytes = 0;
                while let Some(chunk) = body.data().await {
                    let length = chunk.ok()?.len();
                    body.flow_control().release_capacity(length).ok()?;
                    bytes += length;
                }
                let status = state.take_push(head.uri.path().to_owned(), bytes).await;
                reply.send_response(http::Response::builder().status(status).body(()).ok()?, true).ok().map(drop)
            });
        }
    }
}
