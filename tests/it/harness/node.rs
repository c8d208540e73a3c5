//! A running `stockade serve`.

use std::{
    fs,
    ops::Deref,
    process::{ExitStatus, Stdio},
};

use nix::{
    sys::signal::{Signal, kill},
    unistd::Pid,
};
use serde_json::Value;
use tempfile::NamedTempFile;
use tokio::{
    io::{AsyncBufReadExt, BufReader},
    process::{Child, Command},
    time::timeout,
};

use super::{Client, PATIENCE, Stack, text};

/// It is killed when dropped. Its own methods are those of a client of its public listener.
pub struct Node {
    public: Client,
    pub admin: Client,
    /// What it printed once it was running.
    pub announcement: Value,
    child: Child,
    log: NamedTempFile,
}

impl Node {
    pub(super) async fn start(stack: &Stack, role: &str) -> Self {
        let mut command = stack.command();
        command.args(["serve", "--json", "--role", role]);
        let mut node = Self::spawn(command);
        node.until_running().await;
        node
    }

    /// `command` must be a `serve --json`.
    pub fn spawn(mut command: Command) -> Self {
        let log = NamedTempFile::new().unwrap();
        command.stdout(Stdio::piped()).stderr(log.reopen().unwrap());
        Self {
            public: Client::new(""),
            admin: Client::new(""),
            announcement: Value::Null,
            child: command.spawn().unwrap(),
            log,
        }
    }

    pub async fn until_running(&mut self) {
        let mut lines = BufReader::new(self.child.stdout.take().unwrap()).lines();
        let line = timeout(PATIENCE, lines.next_line()).await.unwrap().unwrap();
        let urls: Value = serde_json::from_str(&line.expect("serve ended")).unwrap();
        self.public = Client::new(urls["url"].as_str().unwrap_or_default());
        self.admin = Client::new(text(&urls["admin"]));
        self.announcement = urls;
    }

    pub fn log(&self) -> String {
        fs::read_to_string(self.log.path()).unwrap()
    }

    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.child.id().unwrap() as i32), signal).unwrap();
    }

    pub async fn exit_status(&mut self) -> ExitStatus {
        timeout(PATIENCE, self.child.wait()).await.unwrap().unwrap()
    }

    /// SIGTERM, which must end in a clean exit.
    pub async fn stop(&mut self) {
        self.signal(Signal::SIGTERM);
        assert!(self.exit_status().await.success());
    }

    /// `kill -9`.
    pub async fn kill(&mut self) {
        self.child.kill().await.unwrap();
    }
}

impl Deref for Node {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.public
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!(
                "--- log of the node at {} ---\n{}",
                self.admin.base,
                self.log()
            );
        }
    }
}
