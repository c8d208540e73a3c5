//! The private PostgreSQL in the data folder.
//!
//! Any number of commands and servers may use it at once, and any of them may be killed. So none
//! of them owns it: a small keeper process does, and stops it when the last user has gone. File
//! locks, which the kernel drops when a process dies, say who is there:
//!
//! | Lock | Held by |
//! |---|---|
//! | `door` | a user, while it arrives or leaves |
//! | `users` | every user, shared; the keeper takes it exclusively to stop the server |
//! | `keeper` | the keeper, while the server may be running |

mod cluster;
pub mod keeper;

use std::{
    fs::{self, DirBuilder, File},
    os::unix::{fs::DirBuilderExt, process::CommandExt},
    path::{Path, PathBuf},
    process::{Command, Stdio},
    time::{Duration, Instant},
};

use anyhow::{Context, Result, bail};
use cluster::Cluster;
use sqlx::{ConnectOptions, postgres::PgConnectOptions};

/// Allows for crash recovery on a slow disk.
const START_TIMEOUT: Duration = Duration::from_secs(120);

/// The server runs for at least as long as this lives.
pub struct PrivatePostgres {
    data_dir: PathBuf,
    cluster: Cluster,
    users: File,
}

impl PrivatePostgres {
    /// Creates and starts the server as needed. This blocks.
    pub fn attach(data_dir: &Path, bin_dir: Option<&Path>) -> Result<Self> {
        // Others may pass through but not look: as root, the server runs as another user.
        let made = DirBuilder::new()
            .recursive(true)
            .mode(0o711)
            .create(data_dir.join("locks"));
        made.with_context(|| {
            format!(
                "cannot create {}; set STOCKADE_DATA_DIR to a folder that this user can write to",
                data_dir.display()
            )
        })?;
        let door = lock_file(data_dir, "door")?;
        door.lock()?;
        let users = lock_file(data_dir, "users")?;
        users.lock_shared()?;
        let cluster = Cluster::locate(data_dir, bin_dir)?;
        cluster.create_if_missing()?;
        let started = start_keeper(data_dir, &cluster);
        drop(door);
        let private = Self {
            data_dir: data_dir.to_owned(),
            cluster,
            users,
        };
        started.map(|()| private)
    }

    pub fn options(&self) -> PgConnectOptions {
        PgConnectOptions::new_without_pgpass()
            .socket(self.cluster.socket_dir())
            .port(cluster::PORT)
            .username(cluster::ROLE)
            .database(cluster::DATABASE)
            .ssl_mode(sqlx::postgres::PgSslMode::Disable)
            .application_name("stockade")
            .disable_statement_logging()
    }

    /// Starts a new keeper if the last one was killed. This blocks.
    pub fn revive(&self) -> Result<()> {
        let door = lock_file(&self.data_dir, "door")?;
        door.lock()?;
        start_keeper(&self.data_dir, &self.cluster)
    }

    /// The last user waits for the server to stop, so that the folder is at rest when it exits.
    fn leave(&self) -> Result<()> {
        let door = lock_file(&self.data_dir, "door")?;
        door.lock()?;
        self.users.unlock()?;
        let others_remain = self.users.try_lock().is_err() && self.users.try_lock_shared().is_ok();
        self.users.unlock()?;
        if !others_remain {
            lock_file(&self.data_dir, "keeper")?.lock()?;
        }
        Ok(())
    }
}

impl Drop for PrivatePostgres {
    fn drop(&mut self) {
        if let Err(error) = self.leave() {
            tracing::debug!("did not wait for the private database to stop: {error:#}");
        }
    }
}

fn lock_file(data_dir: &Path, name: &str) -> Result<File> {
    private_file(&data_dir.join("locks").join(name))
}

fn private_file(path: &Path) -> Result<File> {
    let opened =
        std::os::unix::fs::OpenOptionsExt::mode(File::options().create(true).append(true), 0o600)
            .open(path);
    opened.with_context(|| {
        format!(
            "cannot open {}; run Stockade as the user who owns that folder",
            path.display()
        )
    })
}

/// Returns once the server takes connections. The caller holds `door` and `users`.
fn start_keeper(data_dir: &Path, cluster: &Cluster) -> Result<()> {
    let lock = lock_file(data_dir, "keeper")?;
    if lock.try_lock().is_err() {
        return Ok(());
    }
    let log_path = data_dir.join("postgres.log");
    let log = private_file(&log_path)?;
    log.set_len(0)?;
    // The lock goes to the keeper as its standard input, so that it is never free in between.
    // Its own process group keeps Ctrl-C from stopping the database under a draining server.
    let mut keeper = Command::new(std::env::current_exe()?)
        .arg(keeper::COMMAND)
        .args([data_dir, cluster.bin_dir()])
        .current_dir("/")
        .stdin(lock)
        .stdout(Stdio::null())
        .stderr(log)
        .process_group(0)
        .spawn()
        .context("cannot start the private database's keeper")?;
    let started = Instant::now();
    while !cluster.is_ready() {
        if keeper.try_wait()?.is_some() || started.elapsed() > START_TIMEOUT {
            let log = fs::read_to_string(&log_path).unwrap_or_default();
            let last: Vec<&str> = log.lines().rev().take(3).collect();
            bail!(
                "the private PostgreSQL did not start; {} ends with: {}",
                log_path.display(),
                last.join(" | ")
            );
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    // Collects its exit status, should it end before this process does.
    std::thread::spawn(move || keeper.wait());
    Ok(())
}
