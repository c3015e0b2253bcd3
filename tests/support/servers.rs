//! Throwaway PostgreSQL and NATS servers on 127.0.0.1.

use std::net::{TcpListener, TcpStream};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};

use tempfile::TempDir;

use super::until;

/// A port below the range that the system hands out, so that nothing takes it while its server restarts.
pub fn reserved_port() -> u16 {
    static NEXT: AtomicU32 = AtomicU32::new(0);
    let candidate = || 10_000 + ((std::process::id() * 97 + NEXT.fetch_add(1, Ordering::Relaxed)) % 20_000) as u16;
    std::iter::repeat_with(candidate).find(|&port| TcpListener::bind(("127.0.0.1", port)).is_ok()).unwrap()
}

pub fn signal(child: &Child, name: &str) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{name} {}", child.id())]).status().unwrap().success());
}

pub struct Postgres {
    folder: TempDir,
    pub port: u16,
    is_durable: bool,
    child: Option<Child>,
}

/// The user id of `nobody`, for tests that run as root, which PostgreSQL refuses.
const NOBODY: u32 = 65_534;

pub(super) fn postgres_command(program: &str, folder: &Path) -> Command {
    let versions = std::fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
    let debian = versions.map(|version| version.path().join("bin").join(program)).filter(|path| path.exists()).max();
    let mut command = Command::new(debian.unwrap_or_else(|| PathBuf::from(program)));
    if std::os::unix::fs::chown(folder, Some(NOBODY), Some(NOBODY)).is_ok() {
        command.uid(NOBODY).gid(NOBODY);
    }
    command.current_dir(folder).stdout(Stdio::null()).stderr(Stdio::null());
    command
}

pub fn postgres_url(port: u16) -> String {
    format!("postgres://tidings@127.0.0.1:{port}/postgres")
}

impl Postgres {
    /// Without `is_durable`, commits do not wait for the disk, which only a crash of the machine would show.
    pub fn start(is_durable: bool) -> Self {
        let folder = TempDir::new().unwrap();
        let made = postgres_command("initdb", folder.path())
            .args(["-D", "data", "-U", "tidings", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"])
            .status();
        assert!(made.expect("these tests need PostgreSQL's server installed").success());
        let mut server = Self { folder, port: reserved_port(), is_durable, child: None };
        server.launch();
        server
    }

    /// It streams from the server at this port.
    pub fn standby_of(port: u16) -> Self {
        let folder = TempDir::new().unwrap();
        let copied = postgres_command("pg_basebackup", folder.path())
            .args(["-D", "data", "-d", &postgres_url(port), "--write-recovery-conf", "--checkpoint=fast", "--no-sync"])
            .status();
        assert!(copied.unwrap().success());
        let mut server = Self { folder, port: reserved_port(), is_durable: false, child: None };
        server.launch();
        server
    }

    pub fn promote(&self) {
        assert_eq!(self.sql("SELECT pg_promote()"), "t");
    }

    pub fn return_as_standby(&mut self) {
        self.stop();
        std::fs::write(self.folder.path().join("data/standby.signal"), "").unwrap();
        self.launch();
    }

    /// Gives the bare values.
    pub fn sql(&self, statements: &str) -> String {
        let mut command = postgres_command("psql", self.folder.path());
        command.args(["--no-psqlrc", "--no-align", "--tuples-only", "--command", statements, &self.url()]);
        let output = command.stdout(Stdio::piped()).stderr(Stdio::piped()).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap().trim().to_owned()
    }

    pub fn url(&self) -> String {
        postgres_url(self.port)
    }

    pub fn launch(&mut self) {
        let (port, fsync) = (self.port.to_string(), format!("fsync={}", self.is_durable));
        let mut command = postgres_command("postgres", self.folder.path());
        self.child =
            Some(command.args(["-D", "data", "-h", "127.0.0.1", "-p", &port, "-k", "", "-c", &fsync]).spawn().unwrap());
        until("PostgreSQL", || {
            postgres_command("pg_isready", self.folder.path())
                .args(["-h", "127.0.0.1", "-p", &port, "-U", "tidings"])
                .status()
                .unwrap()
                .success()
        });
    }

    /// Runs what `pg_dump` wrote.
    pub fn restore(&self, dump: &Path) {
        let mut command = postgres_command("psql", self.folder.path());
        command.args(["--no-psqlrc", "--set", "ON_ERROR_STOP=1", &self.url()]).stderr(Stdio::inherit());
        assert!(command.stdin(std::fs::File::open(dump).unwrap()).status().unwrap().success());
    }

    /// Stops it without a checkpoint, as a crash would.
    pub fn stop(&mut self) {
        if let Some(mut child) = self.child.take() {
            signal(&child, "QUIT");
            child.wait().unwrap();
        }
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        self.stop();
    }
}

pub struct Nats {
    folder: TempDir,
    port: u16,
    arguments: Vec<String>,
    child: Option<Child>,
}

impl Nats {
    pub fn start() -> Self {
        Self::start_with(&[])
    }

    pub fn start_with(arguments: &[&str]) -> Self {
        let arguments = arguments.iter().map(ToString::to_string).collect();
        let mut server = Self { folder: TempDir::new().unwrap(), port: reserved_port(), arguments, child: None };
        server.launch();
        server
    }

    pub fn url(&self) -> String {
        format!("nats://127.0.0.1:{}", self.port)
    }

    pub fn launch(&mut self) {
        let program = Some("/usr/sbin/nats-server").filter(|path| Path::new(path).exists()).unwrap_or("nats-server");
        let mut command = Command::new(program);
        command
            .args(["-a", "127.0.0.1", "-js", "-p", &self.port.to_string(), "-sd"])
            .arg(self.folder.path())
            .args(&self.arguments)
            .stderr(Stdio::null());
        self.child = Some(command.spawn().expect("these tests need nats-server installed"));
        until("NATS", || TcpStream::connect(("127.0.0.1", self.port)).is_ok());
    }

    pub fn stop(&mut self) {
        if let Some(mut child) = self.child.take() {
            child.kill().unwrap();
            child.wait().unwrap();
        }
    }

    pub fn wipe(&mut self) {
        self.stop();
        self.folder = TempDir::new().unwrap();
    }
}

impl Drop for Nats {
    fn drop(&mut self) {
        self.stop();
    }
}
