//! One deployment: its settings, and the commands that work on it.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
    process::{Output, Stdio},
    sync::Arc,
    time::Duration,
};

use serde_json::Value;
use sqlx::{AssertSqlSafe, Connection, PgConnection};
use tempfile::TempDir;
use tokio::{process::Command, time::timeout};

use super::{Client, FILLING_PATIENCE, Node, Postgres, S3, text, wait_at_most};

/// Several times what `bench` takes on a busy machine.
const LONGEST_COMMAND: Duration = Duration::from_mins(15);

/// A clone is the same deployment, so `with` can give one node other settings.
#[derive(Clone)]
pub struct Stack {
    pub s3: Arc<S3>,
    /// The database's name, and its server's port.
    database: (String, u16),
    env: BTreeMap<String, String>,
    folder: Arc<TempDir>,
}

#[derive(Clone)]
pub struct Site {
    pub sitekey: String,
    pub secret: String,
}

impl Stack {
    /// Has a `flip` pool of 40 small puzzles, since the default one takes seconds to fill.
    pub async fn new() -> Self {
        let stack = Self::empty().await;
        stack.cli("pool set flip --target 40 --set width=240").await;
        stack
    }

    /// No command has been run on it yet.
    pub async fn empty() -> Self {
        Self::on(Postgres::shared(), Arc::new(S3::start().await)).await
    }

    pub async fn on(postgres: &Postgres, s3: Arc<S3>) -> Self {
        let stack = Self {
            database: (postgres.create_database().await, postgres.port),
            ..Self::with_folder(s3)
        };
        stack
            .database_through(postgres.port)
            .storage_through(stack.s3.port)
            .with(
                "STOCKADE_MASTER_KEY",
                &hex::encode(rand::random::<[u8; 32]>()),
            )
            .with(
                "STOCKADE_STORAGE__URL",
                &format!("s3://{}/stockade", S3::BUCKET),
            )
            .with("AWS_ACCESS_KEY_ID", S3::KEY_ID)
            .with("AWS_SECRET_ACCESS_KEY", S3::SECRET)
            .with("AWS_ALLOW_HTTP", "true")
    }

    /// With no settings but the data folder and the ports: a private database and local files.
    pub async fn private() -> Self {
        Self::with_folder(Arc::new(S3::start().await))
    }

    fn with_folder(s3: Arc<S3>) -> Self {
        let stack = Self {
            s3,
            database: Default::default(),
            env: BTreeMap::new(),
            folder: Arc::new(tempfile::tempdir().unwrap()),
        };
        stack
            .with("STOCKADE_DATA_DIR", stack.data_dir().to_str().unwrap())
            .with("STOCKADE_HTTP__LISTEN", "127.0.0.1:0")
            .with("STOCKADE_ADMIN__LISTEN", "127.0.0.1:0")
            .with("STOCKADE_WORKER__THREADS", "1")
    }

    /// An empty value unsets the variable.
    pub fn with(&self, variable: &str, value: &str) -> Self {
        let mut changed = self.clone();
        changed.env.insert(variable.to_owned(), value.to_owned());
        changed.env.retain(|_, value| !value.is_empty());
        changed
    }

    pub fn variable(&self, name: &str) -> &str {
        &self.env[name]
    }

    /// Reaches the database at another port, such as a proxy's.
    pub fn database_through(&self, port: u16) -> Self {
        self.with(
            "STOCKADE_DATABASE__URL",
            &Postgres::url(port, &self.database.0),
        )
    }

    /// `NAME` in the URL stands for the database's name.
    pub fn database_at(&self, url: &str) -> Self {
        self.with(
            "STOCKADE_DATABASE__URL",
            &url.replace("NAME", &self.database.0),
        )
    }

    pub fn database_name(&self) -> &str {
        &self.database.0
    }

    /// After a failover.
    pub fn moved_to(&self, postgres: &Postgres) -> Self {
        Self {
            database: (self.database.0.clone(), postgres.port),
            ..self.database_through(postgres.port)
        }
    }

    pub fn storage_through(&self, port: u16) -> Self {
        self.with("AWS_ENDPOINT", &format!("http://127.0.0.1:{port}"))
    }

    /// A scratch folder, which is the commands' working directory.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn data_dir(&self) -> PathBuf {
        self.folder().join("data")
    }

    /// The binary, with only this deployment's environment.
    pub fn command(&self) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_stockade"));
        command
            .env_clear()
            .env("PATH", std::env::var_os("PATH").unwrap())
            .envs(&self.env)
            .current_dir(self.folder())
            .stdin(Stdio::null())
            .kill_on_drop(true);
        command
    }

    pub async fn run(&self, arguments: &[&str]) -> Output {
        let output = timeout(LONGEST_COMMAND, self.command().args(arguments).output()).await;
        output.expect("a command never ended").unwrap()
    }

    /// Runs a command that must succeed, with `--json`. The line is split at spaces.
    pub async fn cli(&self, line: &str) -> Value {
        let arguments: Vec<&str> = line.split_whitespace().chain(["--json"]).collect();
        let output = self.run(&arguments).await;
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "stockade {line}: {errors}");
        serde_json::from_slice(&output.stdout).unwrap()
    }

    /// Runs a command that must fail, and returns its message.
    pub async fn cli_error(&self, line: &str) -> String {
        let output = self.run(&line.split_whitespace().collect::<Vec<_>>()).await;
        let message = String::from_utf8_lossy(&output.stderr).into_owned();
        assert!(
            matches!(output.status.code(), Some(1 | 2)),
            "stockade {line}: {output:?}"
        );
        message
    }

    /// Starts `serve` as `all`, `api` or `worker`, and waits until it is running.
    pub async fn serve(&self, role: &str) -> Node {
        Node::start(self, role).await
    }

    /// An unmetered site on `shop.example` that uses the `flip` pool.
    pub async fn shop(&self) -> Site {
        self.site("shop --host shop.example --pool flip --unmetered")
            .await
    }

    /// `arguments` are those of `site add`.
    pub async fn site(&self, arguments: &str) -> Site {
        let added = self.cli(&format!("site add {arguments}")).await;
        Site {
            sitekey: text(&added["sitekey"]).to_owned(),
            secret: text(&added["secret"]).to_owned(),
        }
    }

    /// The pool's part of `status`.
    pub async fn pool(&self, name: &str) -> Value {
        let status = self.cli("status").await;
        let mut pools = status["pools"].as_array().unwrap().iter();
        pools.find(|pool| pool["name"] == name).unwrap().clone()
    }

    pub async fn until_full(&self, name: &str) {
        let what = format!("the pool {name} to fill");
        wait_at_most(FILLING_PATIENCE, &what, async || {
            let pool = self.pool(name).await;
            (pool["ready"].as_i64() >= pool["target"].as_i64()).then_some(())
        })
        .await;
    }

    /// A right answer to the challenge.
    pub async fn reveal(&self, challenge: &Value) -> Value {
        let mut revealed = self
            .cli(&format!("reveal {}", text(&challenge["challenge"])))
            .await;
        revealed["answer"].take()
    }

    /// The same for many, from one process.
    pub async fn reveal_all(&self, challenges: &[Value]) -> Vec<Value> {
        let lines: Vec<&str> = challenges
            .iter()
            .map(|one| text(&one["challenge"]))
            .collect();
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, lines.join("\n")).unwrap();
        let mut command = self.command();
        command
            .args(["reveal", "-", "--json"])
            .stdin(file.reopen().unwrap());
        let output = command.output().await.unwrap();
        assert!(output.status.success(), "{output:?}");
        let revealed = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>();
        revealed.map(|one| one.unwrap()["answer"].take()).collect()
    }

    /// Answers rightly from `challenge` on, and returns the pass.
    pub async fn solve(&self, client: &Client, challenge: &Value) -> String {
        let mut challenge = challenge.clone();
        loop {
            let mut graded = client
                .answer(&challenge, &self.reveal(&challenge).await)
                .await
                .ok();
            if graded["status"] != "next" {
                assert_eq!(graded["status"], "passed");
                return text(&graded["token"]).to_owned();
            }
            challenge = graded["next"].take();
        }
    }

    pub async fn earn_pass(&self, client: &Client, site: &Site) -> String {
        self.solve(client, &client.challenge(site).await.ok()).await
    }

    /// Goes straight to the database, past any proxy.
    pub async fn connect(&self) -> PgConnection {
        let url = Postgres::url(self.database.1, &self.database.0);
        PgConnection::connect(&url).await.unwrap()
    }

    /// Runs a query that gives one `bigint`.
    pub async fn count(&self, sql: &str) -> i64 {
        let query = sqlx::query_scalar(AssertSqlSafe(sql));
        query.fetch_one(&mut self.connect().await).await.unwrap()
    }

    pub async fn execute(&self, sql: &str) {
        let statements = sqlx::raw_sql(AssertSqlSafe(sql));
        statements.execute(&mut self.connect().await).await.unwrap();
    }

    /// What `pg_dump` writes.
    pub async fn dump(&self) -> String {
        let mut dump = Command::new(Postgres::program("pg_dump"));
        let url = Postgres::url(self.database.1, &self.database.0);
        let output = dump.arg(url).output().await.unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    }
}
