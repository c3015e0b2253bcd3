//! What may stand before a [`Peer`] on loopback: an HTTP proxy, or TLS with a private authority.

use std::io::{BufRead, BufReader, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use openssl::ssl::{SslAcceptor, SslMethod};

use crate::support::certificates::certify;
use crate::support::peer::Peer;

/// Gives the port.
fn listen(converse: impl Fn(TcpStream) -> Option<()> + Send + Sync + 'static) -> u16 {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    let converse = Arc::new(converse);
    std::thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let converse = Arc::clone(&converse);
            std::thread::spawn(move || converse(stream));
        }
    });
    port
}

/// It takes only `CONNECT`, and connects only to the one address that it was started for.
pub struct Proxy {
    pub address: String,
    asked: Arc<Mutex<Vec<String>>>,
}

impl Proxy {
    pub fn start(port: u16, authorization: &'static str) -> Self {
        let asked: Arc<Mutex<Vec<String>>> = Arc::default();
        let record = Arc::clone(&asked);
        let own_port = listen(move |mut client| {
            let lines = BufReader::new(&client).lines().map_while(Result::ok);
            let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
            record.lock().unwrap().push(head.first()?.clone());
            if !head.contains(&format!("Proxy-Authorization: {authorization}")) {
                return client.write_all(b"HTTP/1.1 407 Proxy Authentication Required\r\n\r\n").ok();
            }
            if head[0] != format!("CONNECT 127.0.0.1:{port} HTTP/1.1") {
                return client.write_all(b"HTTP/1.1 403 Forbidden\r\n\r\n").ok();
            }

            let mut server = TcpStream::connect(("127.0.0.1", port)).ok()?;
            client.write_all(b"HTTP/1.1 200 Connection established\r\nVia: test\r\n\r\n").ok()?;
            let (mut from_client, mut to_server) = (client.try_clone().ok()?, server.try_clone().ok()?);
            std::thread::spawn(move || {
                _ = std::io::copy(&mut from_client, &mut to_server);
                to_server.shutdown(Shutdown::Both)
            });
            std::io::copy(&mut server, &mut client).ok().map(drop)
        });
        Self { address: format!("127.0.0.1:{own_port}"), asked }
    }

    /// The first line of each request.
    pub fn asked(&self) -> Vec<String> {
        self.asked.lock().unwrap().clone()
    }
}

/// Its certificate is for the name `localhost` only.
pub struct Tls {
    pub port: u16,
    pub authority_pem: Vec<u8>,
}

impl Tls {
    pub fn before(peer: &Peer) -> Self {
        let authority = certify("Test authority", None);
        let (certificate, key) = certify("localhost", Some(&authority));
        let mut acceptor = SslAcceptor::mozilla_intermediate_v5(SslMethod::tls()).unwrap();
        acceptor.set_certificate(&certificate).and_then(|()| acceptor.set_private_key(&key)).unwrap();
        let acceptor = acceptor.build();

        let address = peer.url.replace("http://", "");
        let port = listen(move |client| {
            let mut client = acceptor.accept(client).ok()?;
            let mut server = TcpStream::connect(&address).ok()?;
            // One thread must serve both directions of a TLS stream.
            for stream in [client.get_ref(), &server] {
                stream.set_read_timeout(Some(Duration::from_millis(10))).ok()?;
            }
            loop {
                pass_on(&mut client, &mut server)?;
                pass_on(&mut server, &mut client)?;
            }
        });
        Self { port, authority_pem: authority.0.to_pem().unwrap() }
    }
}

/// `None` at the end.
fn pass_on(from: &mut impl Read, to: &mut impl Write) -> Option<()> {
    let mut buffer = [0; 4096];
    match from.read(&mut buffer) {
        Ok(0) => None,
        Ok(length) => to.write_all(&buffer[..length]).ok(),
        Err(error) => (error.kind() == ErrorKind::WouldBlock).then_some(()),
    }
}
