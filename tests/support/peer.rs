//! An HTTP server on loopback that records requests and answers as a test says: a push service, a webhook or a feed.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::eventually;

#[derive(Clone, Debug)]
pub struct Request {
    pub path: String,
    headers: HashMap<String, String>,
    pub body: Vec<u8>,
    pub arrived: Instant,
}

impl Request {
    /// Empty if there is none.
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", String::as_str)
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_slice(&self.body).unwrap()
    }
}

#[derive(Clone)]
pub enum Answer {
    Reply(u16, Vec<(&'static str, String)>, Vec<u8>),
    /// It never comes.
    Silence,
    /// Its body never ends, and has this pause after each block.
    Endless(Duration),
}

impl Answer {
    pub fn status(status: u16) -> Self {
        Self::Reply(status, Vec::new(), Vec::new())
    }

    pub fn body(body: impl Into<Vec<u8>>) -> Self {
        Self::Reply(200, Vec::new(), body.into())
    }

    pub fn with(mut self, name: &'static str, value: &str) -> Self {
        if let Self::Reply(_, headers, _) = &mut self {
            headers.push((name, value.to_owned()));
        }
        self
    }
}

#[derive(Default)]
struct State {
    requests: Vec<Request>,
    /// By path. The last answer repeats; a path without any gets 201.
    scripts: HashMap<String, Vec<Answer>>,
}

#[derive(Clone)]
pub struct Peer {
    pub url: String,
    state: Arc<Mutex<State>>,
    /// The server's own threads have none.
    _listening: Option<Arc<Listening>>,
}

/// Frees the port when the last of a test's handles is dropped.
struct Listening {
    address: SocketAddr,
    is_over: Arc<AtomicBool>,
}

impl Drop for Listening {
    fn drop(&mut self) {
        self.is_over.store(true, Ordering::SeqCst);
        // Only a connection wakes the thread that accepts.
        _ = TcpStream::connect(self.address);
    }
}

impl Peer {
    pub fn start() -> Self {
        Self::start_on(0)
    }

    /// Tests that need the same port take turns.
    pub fn start_on(port: u16) -> Self {
        let listener = eventually("the peer's port to be free", || TcpListener::bind(("127.0.0.1", port)).ok());
        let address = listener.local_addr().unwrap();
        let server = Self { url: format!("http://{address}"), state: Arc::default(), _listening: None };
        let is_over = Arc::new(AtomicBool::new(false));
        let listening = Listening { address, is_over: Arc::clone(&is_over) };
        let peer = Self { _listening: Some(Arc::new(listening)), ..server.clone() };

        std::thread::spawn(move || {
            for stream in listener.incoming().flatten().take_while(|_| !is_over.load(Ordering::SeqCst)) {
                let server = server.clone();
                std::thread::spawn(move || server.converse(stream));
            }
        });
        peer
    }

    pub fn at(&self, path: &str) -> String {
        format!("{}{path}", self.url)
    }

    pub fn answer(&self, path: &str, answers: impl IntoIterator<Item = Answer>) {
        self.state.lock().unwrap().scripts.insert(path.to_owned(), answers.into_iter().collect());
    }

    pub fn count(&self) -> usize {
        self.state.lock().unwrap().requests.len()
    }

    /// Those whose paths start so.
    pub fn requests(&self, path: &str) -> Vec<Request> {
        self.state.lock().unwrap().requests.iter().filter(|request| request.path.starts_with(path)).cloned().collect()
    }

    #[track_caller]
    pub fn await_requests(&self, path: &str, count: usize) -> Vec<Request> {
        eventually(&format!("{count} requests to {path}"), || {
            Some(self.requests(path)).filter(|requests| requests.len() >= count)
        })
    }

    fn converse(&self, mut stream: TcpStream) -> Option<()> {
        let mut reader = BufReader::new(stream.try_clone().ok()?);
        loop {
            let request = read_request(&mut reader)?;
            let answer = {
                let mut state = self.state.lock().unwrap();
                let answer = state
                    .scripts
                    .get_mut(&request.path)
                    .map(|script| if script.len() > 1 { script.remove(0) } else { script[0].clone() });
                state.requests.push(request);
                answer.unwrap_or_else(|| Answer::status(201))
            };
            match answer {
                Answer::Reply(status, headers, body) => {
                    let headers: String = headers.iter().map(|(name, value)| format!("{name}: {value}\r\n")).collect();
                    stream
                        .write_all(
                            &[
                                format!("HTTP/1.1 {status} Status\r\ncontent-length: {}\r\n{headers}\r\n", body.len())
                                    .as_bytes(),
                                &body,
                            ]
                            .concat(),
                        )
                        .ok()?;
                }
                Answer::Silence => return reader.read(&mut [0]).ok().map(drop),
                Answer::Endless(pause) => {
                    stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n<feed>").ok()?;
                    loop {
                        stream.write_all(&[b' '; 1024]).ok()?;
                        std::thread::sleep(pause);
                    }
                }
            }
        }
    }
}

fn read_request(reader: &mut impl BufRead) -> Option<Request> {
    let mut head = Vec::with_capacity(1024);
    while !head.ends_with(b"\r\n\r\n") {
        reader.read_until(b'\n', &mut head).ok().filter(|&length| length > 0)?;
    }
    let mut slots = [httparse::EMPTY_HEADER; 32];
    let mut parsed = httparse::Request::new(&mut slots);
    parsed.parse(&head).ok()?;
    let headers: HashMap<_, _> = parsed
        .headers
        .iter()
        .map(|header| (header.name.to_lowercase(), String::from_utf8_lossy(header.value).into_owned()))
        .collect();
    let mut body = vec![0; headers.get("content-length").map_or(0, |length| length.parse().unwrap())];
    reader.read_exact(&mut body).ok()?;
    Some(Request { path: parsed.path?.to_owned(), headers, body, arrived: Instant::now() })
}
