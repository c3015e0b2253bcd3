//! A relay on loopback with TLS and a login, which refuses or delays as a test says. mailin speaks its SMTP.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{IpAddr, Ipv4Addr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use mailin::{Action, AuthMechanism, Handler, Response, Session, SessionBuilder, response};
use openssl::asn1::Asn1Time;
use openssl::ec::{EcGroup, EcKey};
use openssl::hash::MessageDigest;
use openssl::nid::Nid;
use openssl::pkey::{PKey, Private};
use openssl::ssl::{SslAcceptor, SslMethod};
use openssl::x509::extension::SubjectAlternativeName;
use openssl::x509::{X509, X509NameBuilder};
use tempfile::NamedTempFile;

pub const PASSWORD: &str = "right";

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Step {
    Login,
    Sender,
    Recipient,
    EndOfData,
}

#[derive(Default)]
pub struct State {
    /// Each holds until it is removed.
    pub refusals: HashMap<Step, (u16, &'static str)>,
    pub refused_addresses: HashMap<&'static str, (u16, &'static str)>,
    /// Each holds once.
    pub delays: HashMap<Step, Duration>,
    pub logins: usize,
    pub connections: usize,
    /// The recipients that it was asked for, and those of the mails that it took.
    pub asked_for: Vec<String>,
    pub accepted: Vec<String>,
}

#[derive(Clone)]
struct Dialogue {
    state: Arc<Mutex<State>>,
    recipient: String,
}

impl Dialogue {
    fn refusal(&self, step: Step) -> Option<Response> {
        let delay = self.state.lock().unwrap().delays.remove(&step);
        std::thread::sleep(delay.unwrap_or_default());
        let state = self.state.lock().unwrap();
        let of_address = state.refused_addresses.get(&*self.recipient).filter(|_| step == Step::Recipient);
        state.refusals.get(&step).or(of_address).map(|&(code, text)| Response::custom(code, text.into()))
    }
}

impl Handler for Dialogue {
    fn auth_plain(&mut self, _: &str, user: &str, password: &str) -> Response {
        self.state.lock().unwrap().logins += 1;
        let usual =
            if (user, password) == ("news", PASSWORD) { response::AUTH_OK } else { response::INVALID_CREDENTIALS };
        self.refusal(Step::Login).unwrap_or(usual)
    }

    fn mail(&mut self, _: IpAddr, _: &str, _: &str) -> Response {
        self.refusal(Step::Sender).unwrap_or(response::OK)
    }

    fn rcpt(&mut self, to: &str) -> Response {
        self.recipient = to.to_owned();
        self.state.lock().unwrap().asked_for.push(to.to_owned());
        self.refusal(Step::Recipient).unwrap_or(response::OK)
    }

    fn data_end(&mut self) -> Response {
        self.refusal(Step::EndOfData).unwrap_or_else(|| {
            self.state.lock().unwrap().accepted.push(self.recipient.clone());
            response::OK
        })
    }
}

pub struct Relay {
    port: String,
    tls: &'static str,
    certificate: NamedTempFile,
    state: Arc<Mutex<State>>,
}

impl Relay {
    /// `tls` is `implicit` or `starttls`. It takes mail only after both TLS and a login.
    pub fn start(tls: &'static str) -> Self {
        let (key, certificate) = self_signed();
        let mut acceptor = SslAcceptor::mozilla_intermediate_v5(SslMethod::tls()).unwrap();
        acceptor.set_private_key(&key).unwrap();
        acceptor.set_certificate(&certificate).unwrap();
        let acceptor = acceptor.build();
        let file = NamedTempFile::new().unwrap();
        std::fs::write(&file, certificate.to_pem().unwrap()).unwrap();

        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let port = listener.local_addr().unwrap().port().to_string();
        let state = Arc::<Mutex<State>>::default();
        let dialogue = Dialogue { state: Arc::clone(&state), recipient: String::new() };
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                dialogue.state.lock().unwrap().connections += 1;
                let (acceptor, dialogue) = (acceptor.clone(), dialogue.clone());
                std::thread::spawn(move || serve(stream, &acceptor, dialogue, tls == "implicit"));
            }
        });
        Self { port, tls, certificate: file, state }
    }

    /// The options that make Tidings send here, but for the password and the certificate.
    pub fn arguments(&self) -> Vec<&str> {
        let server = ["--smtp-host", "127.0.0.1", "--smtp-port", &self.port, "--smtp-tls", self.tls];
        [&server[..], &["--smtp-user", "news", "--mail-from", "news@tidings.example"]].concat()
    }

    pub fn certificate_file(&self) -> &str {
        self.certificate.path().to_str().unwrap()
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }
}

fn serve(mut stream: TcpStream, acceptor: &SslAcceptor, dialogue: Dialogue, is_implicit: bool) -> Option<()> {
    let mut builder = SessionBuilder::new("localhost");
    builder.enable_start_tls().enable_auth(AuthMechanism::Plain);
    let mut session = builder.build(Ipv4Addr::LOCALHOST.into(), dialogue);
    if !is_implicit {
        reply(&mut stream, &session.greeting())?;
        converse_until_starttls(&mut session, &mut stream)?;
    }
    let mut stream = acceptor.accept(stream).ok()?;
    session.tls_active();
    if is_implicit {
        reply(&mut stream, &session.greeting())?;
    }
    converse_until_starttls(&mut session, &mut stream)
}

/// `None` if the connection ends first.
fn converse_until_starttls(session: &mut Session<Dialogue>, stream: impl Read + Write) -> Option<()> {
    let mut reader = BufReader::new(stream);
    loop {
        let mut line = Vec::new();
        reader.read_until(b'\n', &mut line).ok().filter(|&length| length > 0)?;
        let response = session.process(&line);
        if response.action != Action::NoReply {
            reply(reader.get_mut(), &response)?;
        }
        match response.action {
            Action::UpgradeTls => return Some(()),
            Action::Close => return None,
            Action::Reply | Action::NoReply => {}
        }
    }
}

fn reply(stream: &mut impl Write, response: &Response) -> Option<()> {
    stream.write_all(&response.buffer().ok()?).ok()
}

fn self_signed() -> (PKey<Private>, X509) {
    let curve = EcGroup::from_curve_name(Nid::X9_62_PRIME256V1).unwrap();
    let key = PKey::from_ec_key(EcKey::generate(&curve).unwrap()).unwrap();
    let mut name = X509NameBuilder::new().unwrap();
    name.append_entry_by_text("CN", "A test's relay").unwrap();
    let name = name.build();

    let mut builder = X509::builder().unwrap();
    builder.set_version(2).unwrap();
    builder.set_subject_name(&name).unwrap();
    builder.set_issuer_name(&name).unwrap();
    builder.set_pubkey(&key).unwrap();
    builder.set_not_before(&Asn1Time::from_unix(0).unwrap()).unwrap();
    builder.set_not_after(&Asn1Time::days_from_now(1).unwrap()).unwrap();
    let address = SubjectAlternativeName::new().ip("127.0.0.1").build(&builder.x509v3_context(None, None)).unwrap();
    builder.append_extension(address).unwrap();
    builder.sign(&key, MessageDigest::sha256()).unwrap();
    (key, builder.build())
}
