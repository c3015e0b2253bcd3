//! The real binary, as a server.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex};

use sqlx::{AssertSqlSafe, Connection, SqliteConnection};
use tempfile::TempDir;

use super::api::Api;
use super::servers::{Postgres, reserved_port, signal};
use super::until;

pub const ADMIN_TOKEN: &str = "admin-token-for-tests";

/// The binary, free of the settings of whoever runs the tests. `TIDINGS_TEST_BINARY` names another to compare it with.
pub fn command() -> Command {
    let other = std::env::var_os("TIDINGS_TEST_BINARY");
    let mut command = Command::new(other.unwrap_or(env!("CARGO_BIN_EXE_tidings").into()));
    std::env::vars_os()
        .filter(|(name, _)| name.to_string_lossy().starts_with("TIDINGS_"))
        .for_each(|(name, _)| _ = command.env_remove(name));
    command
}

pub struct Database {
    pub url: String,
    pub folder: TempDir,
    pub server: Option<Postgres>,
}

impl Database {
    /// SQLite, or with `TIDINGS_TEST_DATABASE=postgres` a PostgreSQL server of its own.
    pub fn fresh() -> Arc<Self> {
        Self::on(
            std::env::var("TIDINGS_TEST_DATABASE").is_ok_and(|kind| kind == "postgres").then(|| Postgres::start(false)),
        )
    }

    pub fn on(server: Option<Postgres>) -> Arc<Self> {
        let folder = TempDir::new().unwrap();
        let url =
            server.as_ref().map_or_else(|| format!("sqlite://{}/tidings.db", folder.path().display()), Postgres::url);
        Arc::new(Self { url, folder, server })
    }

    /// Runs statements behind the service's back.
    pub fn execute(&self, sql: &str) {
        self.numbers(sql);
    }

    /// The first column of a query.
    pub fn numbers(&self, sql: &str) -> Vec<i64> {
        if let Some(server) = &self.server {
            return server.sql(sql).lines().filter_map(|line| line.parse().ok()).collect();
        }
        let query = async {
            let mut connection = SqliteConnection::connect(&self.url).await?;
            let numbers = sqlx::query_scalar(AssertSqlSafe(sql.to_owned())).fetch_all(&mut connection).await?;
            connection.close().await.map(|()| numbers)
        };
        tokio::runtime::Runtime::new().unwrap().block_on(query).unwrap()
    }
}

pub struct Tidings {
    pub url: String,
    pub database: Arc<Database>,
    pub arguments: Vec<String>,
    child: Option<Child>,
    /// All that it has printed, over all its starts.
    output: Arc<Mutex<String>>,
}

impl Tidings {
    /// With the admin token, and able to reach the tests' peers on loopback.
    pub fn start(arguments: &[&str]) -> Self {
        Self::start_on(Database::fresh(), arguments)
    }

    pub fn start_on(database: Arc<Database>, arguments: &[&str]) -> Self {
        Self::prepare(database, &[&["--admin-token", ADMIN_TOKEN, "--allow-private-targets"], arguments].concat())
            .started()
    }

    /// With no options but these. The last `--database` counts.
    pub fn prepare(database: Arc<Database>, arguments: &[&str]) -> Self {
        let url = format!("http://127.0.0.1:{}", reserved_port());
        Self {
            url,
            database,
            arguments: arguments.iter().map(ToString::to_string).collect(),
            child: None,
            output: Arc::default(),
        }
    }

    pub fn started(mut self) -> Self {
        self.launch();
        self.await_ready();
        self
    }

    pub fn launch(&mut self) {
        let mut command = command();
        command
            .args(["serve", "--listen", &self.url["http://".len()..]])
            .env("TIDINGS_DATABASE", &self.database.url)
            .args(&self.arguments);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let pipes: [Box<dyn std::io::Read + Send>; 2] =
            [Box::new(child.stdout.take().unwrap()), Box::new(child.stderr.take().unwrap())];
        for (pipe, output) in pipes.into_iter().map(|pipe| (pipe, Arc::clone(&self.output))) {
            std::thread::spawn(move || {
                BufReader::new(pipe)
                    .lines()
                    .map_while(Result::ok)
                    .for_each(|line| *output.lock().unwrap() += &(line + "\n"))
            });
        }
        self.child = Some(child);
    }

    pub fn await_ready(&mut self) {
        let anyone = self.anyone();
        until("the service to be ready", || {
            assert_eq!(self.child.as_mut().unwrap().try_wait().unwrap(), None, "it exited");
            anyone.try_send("GET", "/readyz", &[], "").is_some_and(|reply| reply.status == 200)
        });
    }

    pub fn kill(&mut self) {
        if let Some(mut child) = self.child.take() {
            child.kill().unwrap();
            child.wait().unwrap();
        }
    }

    pub fn terminate(&mut self) -> ExitStatus {
        let mut child = self.child.take().unwrap();
        signal(&child, "TERM");
        child.wait().unwrap()
    }

    pub fn restart(&mut self) {
        self.kill();
        self.launch();
        self.await_ready();
    }

    pub fn pid(&self) -> u32 {
        self.child.as_ref().unwrap().id()
    }

    /// 0 where the system does not tell.
    pub fn peak_megabytes(&self) -> u64 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.pid())).unwrap_or_default();
        let kilobytes = |line: &str| line.strip_prefix("VmHWM:")?.trim_end_matches("kB").trim().parse().ok();
        status.lines().find_map(kilobytes).unwrap_or(0u64) >> 10
    }

    pub fn output(&self) -> String {
        self.output.lock().unwrap().clone()
    }

    /// For a test that expects a panic.
    pub fn take_output(&self) -> String {
        std::mem::take(&mut self.output.lock().unwrap())
    }

    /// One without labels.
    pub fn metric(&self, name: &str) -> u64 {
        let metrics = self.admin().get("/metrics").is(200).text;
        metrics.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' ')?.parse().ok()).unwrap()
    }

    pub fn anyone(&self) -> Api {
        Api::new(&self.url, "")
    }

    pub fn admin(&self) -> Api {
        Api::new(&self.url, ADMIN_TOKEN)
    }

    pub fn subscriber(&self) -> Api {
        self.admin().add_subscriber(&[])
    }

    /// Waits until every accepted document is matched, and every delivery is done with.
    pub fn settle(&self) {
        let admin = self.admin();
        until("the backlog and the outbox to empty", || {
            admin
                .try_send("GET", "/v1/admin/stats", &[], "")
                .is_some_and(|stats| stats["backlog"] == 0 && stats["pending_deliveries"] == 0)
        });
    }
}

impl Drop for Tidings {
    fn drop(&mut self) {
        self.kill();
        if std::thread::panicking() {
            eprintln!("--- {} printed:\n{}", self.url, self.output());
        } else {
            assert!(!self.output().contains("panicked"), "{}", self.output());
        }
    }
}
