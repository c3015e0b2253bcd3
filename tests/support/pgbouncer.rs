//! A throwaway PgBouncer on 127.0.0.1, in session mode and otherwise as it comes.

use std::net::TcpStream;
use std::path::Path;
use std::process::Child;

use tempfile::TempDir;

use super::servers::{postgres_command, reserved_port};
use super::until;

pub struct PgBouncer {
    pub port: u16,
    child: Child,
    _folder: TempDir,
}

impl PgBouncer {
    pub fn before(server_port: u16) -> Self {
        let folder = TempDir::new().unwrap();
        let port = reserved_port();
        let settings = format!(
            "[databases]\n\
             postgres = host=127.0.0.1 port={server_port}\n\
             [pgbouncer]\n\
             listen_addr = 127.0.0.1\n\
             listen_port = {port}\n\
             unix_socket_dir =\n\
             pool_mode = session\n\
             auth_type = trust\n\
             auth_file = users.txt\n"
        );
        std::fs::write(folder.path().join("pgbouncer.ini"), settings).unwrap();
        std::fs::write(folder.path().join("users.txt"), "\"tidings\" \"\"\n").unwrap();

        let program = Some("/usr/sbin/pgbouncer").filter(|path| Path::new(path).exists()).unwrap_or("pgbouncer");
        let child = postgres_command(program, folder.path()).arg("pgbouncer.ini").spawn();
        let child = child.expect("this test needs pgbouncer installed");
        until("PgBouncer", || TcpStream::connect(("127.0.0.1", port)).is_ok());
        Self { port, child, _folder: folder }
    }
}

impl Drop for PgBouncer {
    fn drop(&mut self) {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
    }
}
