//! A proxy between two ports of 127.0.0.1, which fails in the ways that a network does.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

pub struct Proxy {
    pub port: u16,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    /// Without one, new connections are accepted and never answered.
    target: Option<u16>,
    links: Vec<Arc<Link>>,
    /// The next connection to carry this text is frozen.
    trap: Option<String>,
    is_dropped: bool,
}

struct Link {
    client: TcpStream,
    server: Option<TcpStream>,
    /// Nothing passes, and neither end learns that the other has closed.
    is_frozen: AtomicBool,
}

impl Link {
    fn cut(&self) {
        for stream in self.server.iter().chain([&self.client]) {
            _ = stream.shutdown(Shutdown::Both);
        }
    }

    fn carry(&self, mut from: &TcpStream, mut to: &TcpStream, state: &Mutex<State>) {
        let mut buffer = vec![0; 1 << 16];
        loop {
            let length = from.read(&mut buffer).unwrap_or(0);
            let bytes = &buffer[..length];
            let is_carried = |text: &mut String| bytes.windows(text.len()).any(|window| window == text.as_bytes());
            if state.lock().unwrap().trap.take_if(is_carried).is_some() {
                self.is_frozen.store(true, Ordering::SeqCst);
            }
            if self.is_frozen.load(Ordering::SeqCst) {
                return;
            }
            if bytes.is_empty() || to.write_all(bytes).is_err() {
                return self.cut();
            }
        }
    }
}

impl Proxy {
    pub fn to(target: u16) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let port = listener.local_addr().unwrap().port();
        let state = Arc::new(Mutex::new(State { target: Some(target), ..State::default() }));
        let shared = Arc::clone(&state);
        std::thread::spawn(move || {
            for client in listener.incoming().flatten().take_while(|_| !shared.lock().unwrap().is_dropped) {
                connect(client, &shared);
            }
        });
        Self { port, state }
    }

    /// For new connections.
    pub fn lead_to(&self, target: u16) {
        self.state.lock().unwrap().target = Some(target);
    }

    /// Closes the connections that are open.
    pub fn cut(&self) {
        for link in self.state.lock().unwrap().links.drain(..) {
            link.cut();
        }
    }

    /// The connections that are open go silent for good. So do new ones, until it is led somewhere.
    pub fn freeze(&self) {
        let mut state = self.state.lock().unwrap();
        state.target = None;
        for link in &state.links {
            link.is_frozen.store(true, Ordering::SeqCst);
        }
    }

    /// One connection goes silent, just before it would have carried this text.
    pub fn freeze_at(&self, text: &str) {
        self.state.lock().unwrap().trap = Some(text.to_owned());
    }
}

fn connect(client: TcpStream, shared: &Arc<Mutex<State>>) {
    let mut state = shared.lock().unwrap();
    let Ok(server) = state.target.map(|port| TcpStream::connect(("127.0.0.1", port))).transpose() else { return };
    let link = Arc::new(Link { client, server, is_frozen: AtomicBool::new(false) });
    state.links.push(Arc::clone(&link));

    for is_upstream in [true, false] {
        let (link, shared) = (Arc::clone(&link), Arc::clone(shared));
        std::thread::spawn(move || {
            let Some(server) = &link.server else { return };
            let (from, to) = if is_upstream { (&link.client, server) } else { (server, &link.client) };
            _ = to.set_nodelay(true);
            link.carry(from, to, &shared);
        });
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        self.state.lock().unwrap().is_dropped = true;
        self.cut();
        // This wakes the thread that accepts.
        _ = TcpStream::connect(("127.0.0.1", self.port));
    }
}
