//! A PostgreSQL server on a loopback port, in a temporary folder.

use std::{
    fs,
    os::unix::{
        fs::{PermissionsExt, chown},
        process::CommandExt,
    },
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
    sync::OnceLock,
};

use nix::{
    sys::signal::{Signal, kill},
    unistd::{Pid, Uid, User},
};
use sqlx::{AssertSqlSafe, Connection, PgConnection};

/// Waits for the end of its input, which comes however the tests end, and then clears up.
const JANITOR: &str = r#"read -r _; "$1" stop -D "$2/data" -m immediate; rm -rf "$2""#;

pub struct Postgres {
    pub port: u16,
    folder: PathBuf,
    janitor: Child,
}

impl Postgres {
    /// The server for every test that does not harm it.
    pub fn shared() -> &'static Self {
        static SHARED: OnceLock<Postgres> = OnceLock::new();
        SHARED.get_or_init(Self::new)
    }

    pub fn new() -> Self {
        let mut initdb = as_owner(Self::program("initdb"));
        initdb.args(["--auth=trust", "--encoding=UTF8", "--locale=C"]);
        Self::made_by(initdb)
    }

    /// A copy that follows this server, which from then on waits for it at each commit.
    pub async fn synchronous_standby(&self) -> Self {
        let mut copy = as_owner(Self::program("pg_basebackup"));
        copy.args([
            "--write-recovery-conf",
            "--checkpoint=fast",
            "--host=127.0.0.1",
        ]);
        copy.arg(format!("--port={}", self.port));
        let standby = Self::made_by(copy);
        self.set("synchronous_standby_names", "*").await;
        self.until("EXISTS (SELECT FROM pg_stat_replication WHERE sync_state = 'sync')")
            .await;
        standby
    }

    pub fn promote(&self) {
        let mut pg_ctl = as_owner(Self::program("pg_ctl"));
        succeed(
            pg_ctl
                .args(["promote", "--wait", "-D"])
                .arg(self.folder.join("data")),
        );
    }

    /// `program` makes the data folder.
    fn made_by(mut program: Command) -> Self {
        let folder = tempfile::tempdir_in("/tmp").unwrap().keep();
        if let Some(user) = stand_in() {
            chown(&folder, Some(user.uid.as_raw()), Some(user.gid.as_raw())).unwrap();
        }
        let janitor = as_owner("sh")
            .args(["-c", JANITOR, "janitor"])
            .args([&Self::program("pg_ctl"), &folder])
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()
            .unwrap();
        succeed(
            program
                .args(["--no-sync", "--username=stockade", "--pgdata"])
                .arg(folder.join("data")),
        );
        let server = Self {
            port: super::free_port(),
            folder,
            janitor,
        };
        server.start();
        server
    }

    /// One of PostgreSQL's programs, from the newest version in Debian's place or else from PATH.
    pub fn program(name: &str) -> PathBuf {
        let versions = fs::read_dir("/usr/lib/postgresql").into_iter().flatten();
        versions
            .map(|version| version.unwrap().path().join("bin").join(name))
            .filter(|path| path.exists())
            .max()
            .unwrap_or_else(|| name.into())
    }

    /// No test cuts the power, and a killed process loses nothing that it has written, so fsync
    /// would only cost time.
    pub fn start(&self) {
        let options = format!(
            "-p {} -k {} -c listen_addresses=127.0.0.1,::1 -c fsync=off -c max_connections=400",
            self.port,
            self.folder.display()
        );
        succeed(
            as_owner(Self::program("pg_ctl"))
                .args(["start", "--wait", "-o", &options, "-D"])
                .arg(self.folder.join("data"))
                .arg("-l")
                .arg(self.folder.join("log")),
        );
    }

    /// Ends every process at once with no checkpoint, so the next start replays the log.
    pub async fn crash(&self) {
        let pid_file = self.folder.join("data/postmaster.pid");
        let pid = fs::read_to_string(&pid_file).unwrap();
        let pid = Pid::from_raw(pid.lines().next().unwrap().parse().unwrap());
        kill(pid, Signal::SIGQUIT).unwrap();
        super::until("PostgreSQL to stop", async || !pid_file.exists()).await;
    }

    pub fn url(port: u16, database: &str) -> String {
        format!("postgres://stockade@127.0.0.1:{port}/{database}?sslmode=disable")
    }

    /// Returns the new database's name.
    pub async fn create_database(&self) -> String {
        let name = format!("test_{:x}", rand::random::<u64>());
        self.execute(&format!("CREATE DATABASE {name}")).await;
        name
    }

    async fn connect(&self) -> PgConnection {
        let url = Self::url(self.port, "postgres");
        PgConnection::connect(&url).await.unwrap()
    }

    /// In the database `postgres`.
    pub async fn execute(&self, sql: &str) {
        let statements = sqlx::raw_sql(AssertSqlSafe(sql));
        statements.execute(&mut self.connect().await).await.unwrap();
    }

    async fn until(&self, condition: &str) {
        super::until(condition, async || {
            let query = sqlx::query_scalar(AssertSqlSafe(format!("SELECT {condition}")));
            query.fetch_one(&mut self.connect().await).await.unwrap()
        })
        .await;
    }

    /// Changes a setting for all sessions, running ones included.
    pub async fn set(&self, name: &str, value: &str) {
        self.execute(&format!("ALTER SYSTEM SET {name} = '{value}'"))
            .await;
        self.execute("SELECT pg_reload_conf()").await;
        self.until(&format!("current_setting('{name}') = '{value}'"))
            .await;
    }

    /// Writes a file in the data folder that only the server can read.
    pub fn write(&self, name: &str, content: &str) {
        let path = self.folder.join("data").join(name);
        fs::write(&path, content).unwrap();
        fs::set_permissions(&path, fs::Permissions::from_mode(0o600)).unwrap();
        chown(path, stand_in().map(|user| user.uid.as_raw()), None).unwrap();
    }

    pub fn socket_folder(&self) -> &Path {
        &self.folder
    }

    pub fn log(&self) -> String {
        fs::read_to_string(self.folder.join("log")).unwrap()
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        // Waiting closes the janitor's input first.
        let _ = self.janitor.wait();
    }
}

/// PostgreSQL does not run as root.
fn stand_in() -> Option<User> {
    Uid::effective()
        .is_root()
        .then(|| User::from_name("nobody").unwrap().unwrap())
}

fn as_owner(program: impl AsRef<Path>) -> Command {
    let mut command = Command::new(program.as_ref());
    command.current_dir("/").stdin(Stdio::null());
    if let Some(user) = stand_in() {
        command.uid(user.uid.as_raw()).gid(user.gid.as_raw());
    }
    command
}

fn succeed(command: &mut Command) {
    let output = command
        .output()
        .expect("PostgreSQL must be installed; scripts/test installs it");
    assert!(output.status.success(), "{command:?}: {output:?}");
}
