//! What the tests share. A `Stack` is one deployment, with a database and a bucket of its own.

mod client;
mod node;
mod pgbouncer;
mod postgres;
mod proxy;
mod s3;
mod stack;

use std::{
    net::TcpListener,
    time::{Duration, Instant},
};

pub use client::{Client, Reply};
pub use node::Node;
pub use pgbouncer::PgBouncer;
pub use postgres::Postgres;
pub use proxy::{Flow, Proxy};
pub use s3::{S3, Uploads};
pub use stack::{Site, Stack};

/// Generous, because it is only reached by a test that is failing.
const PATIENCE: Duration = Duration::from_secs(90);
/// Rendering has a low priority, so among other tests it can take a minute to fill a small pool.
const FILLING_PATIENCE: Duration = Duration::from_mins(5);

/// Waits until `holds` does. `what` completes "gave up waiting for".
pub async fn until(what: &str, mut holds: impl AsyncFnMut() -> bool) {
    until_some(what, async || holds().await.then_some(())).await;
}

pub async fn until_some<T>(what: &str, look: impl AsyncFnMut() -> Option<T>) -> T {
    wait_at_most(PATIENCE, what, look).await
}

async fn wait_at_most<T>(
    limit: Duration,
    what: &str,
    mut look: impl AsyncFnMut() -> Option<T>,
) -> T {
    let (started, mut pause) = (Instant::now(), Duration::from_millis(20));
    loop {
        let asked = Instant::now();
        if let Some(found) = look().await {
            return found;
        }
        assert!(started.elapsed() < limit, "gave up waiting for {what}");
        // A look that runs a command must not take the CPU from what it is waiting for.
        let rest = (asked.elapsed() * 2).min(Duration::from_millis(750));
        tokio::time::sleep(pause.max(rest)).await;
        pause = (pause * 3 / 2).min(Duration::from_millis(250));
    }
}

/// A loopback port that nothing is listening on.
pub fn free_port() -> u16 {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.local_addr().unwrap().port()
}

/// A program that is on PATH, or that `scripts/test` has put under `target/tools`.
pub fn tool(name: &str) -> tokio::process::Command {
    let tools = concat!(env!("CARGO_MANIFEST_DIR"), "/target/tools");
    let path = std::env::var("PATH").unwrap();
    let path = format!(
        "{tools}/node/node_modules/.bin:{path}:/usr/sbin:{tools}/usr/sbin:{tools}/conda/kubernetes-helm/bin"
    );
    let mut command = tokio::process::Command::new(name);
    command
        .env_clear()
        .env("PATH", path)
        .stdin(std::process::Stdio::null())
        .kill_on_drop(true);
    command
}

/// A string field of a JSON reply.
pub fn text(value: &serde_json::Value) -> &str {
    value
        .as_str()
        .unwrap_or_else(|| panic!("{value} is not a string"))
}

/// A `clicks` answer that is always wrong.
pub fn no_clicks() -> serde_json::Value {
    serde_json::json!({"clicks": []})
}
