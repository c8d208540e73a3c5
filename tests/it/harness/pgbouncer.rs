//! PgBouncer on a loopback port, with its own defaults.

use std::{fs, process::Stdio};

use nix::unistd::Uid;
use tempfile::TempDir;
use tokio::{net::TcpStream, process::Child};

use super::{Postgres, free_port, tool, until};

/// It is killed when dropped.
pub struct PgBouncer {
    pub port: u16,
    folder: TempDir,
    _child: Child,
}

impl PgBouncer {
    /// `settings` are more lines for its `[pgbouncer]` section.
    pub async fn start(postgres: &Postgres, settings: &str) -> Self {
        let (folder, port) = (tempfile::tempdir().unwrap(), free_port());
        let users = folder.path().join("users");
        fs::write(&users, "\"stockade\" \"\"\n").unwrap();
        let config = format!(
            "[databases]\n* = host=127.0.0.1 port={}\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\n\
             unix_socket_dir =\nauth_type = trust\nauth_file = {}\n{settings}\n",
            postgres.port,
            users.display()
        );
        fs::write(folder.path().join("config"), config).unwrap();
        let mut command = tool("pgbouncer");
        if Uid::effective().is_root() {
            command.args(["--user", "nobody"]);
        }
        let log = fs::File::create(folder.path().join("log")).unwrap();
        let command = command
            .arg(folder.path().join("config"))
            .stdout(Stdio::null());
        let started = Self {
            port,
            _child: command
                .stderr(log)
                .spawn()
                .expect("scripts/test installs PgBouncer"),
            folder,
        };
        until("PgBouncer", async || {
            TcpStream::connect(("127.0.0.1", port)).await.is_ok()
        })
        .await;
        started
    }
}

impl Drop for PgBouncer {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let log = fs::read_to_string(self.folder.path().join("log")).unwrap();
            let notable = log.lines().filter(|line| !line.contains(" LOG "));
            eprintln!(
                "--- PgBouncer ---\n{}",
                notable.collect::<Vec<_>>().join("\n")
            );
        }
    }
}
