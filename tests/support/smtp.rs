//! An SMTP server on loopback: mailin, which keeps what it is sent.

use std::net::{IpAddr, TcpListener};
use std::sync::{Arc, Mutex};

use mailin_embedded::{Handler, Response, Server, response};

use super::eventually;

#[derive(Clone, Debug)]
pub struct Mail {
    pub to: String,
    pub raw: String,
    pub subject: String,
    pub text: String,
    pub html: String,
}

impl Mail {
    pub fn header(&self, name: &str) -> String {
        let parsed = mail_parser::MessageParser::default().parse(&self.raw).unwrap();
        parsed.header_raw(name).unwrap_or_default().trim().to_owned()
    }

    /// The path of the link in its text that starts so.
    pub fn link(&self, start: &str) -> String {
        self.text[self.text.find(start).unwrap()..].split_whitespace().next().unwrap().to_owned()
    }
}

#[derive(Clone, Default)]
pub struct Smtp {
    port: String,
    mails: Arc<Mutex<Vec<Mail>>>,
    /// Replies with which the next mails are refused, after they have been read.
    refusals: Arc<Mutex<Vec<Response>>>,
    incoming: (String, Vec<u8>),
}

impl Handler for Smtp {
    fn helo(&mut self, _: IpAddr, _: &str) -> Response {
        response::OK
    }

    fn data_start(&mut self, _: &str, _: &str, _: bool, to: &[String]) -> Response {
        self.incoming = (to.join(","), Vec::new());
        response::OK
    }

    fn data(&mut self, bytes: &[u8]) -> std::io::Result<()> {
        self.incoming.1.extend_from_slice(bytes);
        Ok(())
    }

    fn data_end(&mut self) -> Response {
        let (to, raw) = std::mem::take(&mut self.incoming);
        let parsed = mail_parser::MessageParser::default().parse(&raw).unwrap();
        let (subject, text, html) = (
            parsed.subject().unwrap().into(),
            parsed.body_text(0).unwrap().into(),
            parsed.body_html(0).unwrap().into(),
        );
        self.mails.lock().unwrap().push(Mail { to, raw: String::from_utf8(raw.clone()).unwrap(), subject, text, html });
        self.refusals.lock().unwrap().pop().unwrap_or(response::OK)
    }
}

impl Smtp {
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let smtp = Self { port: listener.local_addr().unwrap().port().to_string(), ..Self::default() };
        let handler = smtp.clone();
        std::thread::spawn(move || {
            let mut server = Server::new(handler);
            server.with_name("localhost").with_num_threads(16).with_tcp_listener(listener);
            server.serve().unwrap();
        });
        smtp
    }

    /// The options that make Tidings send here.
    pub fn arguments(&self) -> [&str; 8] {
        [
            "--smtp-host",
            "127.0.0.1",
            "--smtp-port",
            &self.port,
            "--smtp-tls",
            "none",
            "--mail-from",
            "Tidings <news@tidings.example>",
        ]
    }

    pub fn refuse_next(&self, code: u16) {
        self.refuse_next_with(code, "not now");
    }

    pub fn refuse_next_with(&self, code: u16, text: &str) {
        self.refusals.lock().unwrap().push(Response::custom(code, text.into()));
    }

    /// All its mails, once there are at least so many.
    #[track_caller]
    pub fn mails(&self, count: usize) -> Vec<Mail> {
        eventually("mail", || Some(self.mails.lock().unwrap().clone()).filter(|mails| mails.len() >= count))
    }
}
