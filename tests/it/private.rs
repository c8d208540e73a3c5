//! With no settings: a private PostgreSQL, local files and a generated key.

use std::{
    fs,
    os::unix::fs::{PermissionsExt, chown},
};

use nix::{
    sys::signal::{Signal, kill},
    unistd::{Pid, Uid, User},
};
use serde_json::json;
use tokio::process::Command;

use crate::harness::{Node, Stack, text, until};

async fn small() -> Stack {
    let stack = Stack::private().await;
    stack.cli("pool set flip --target 16 --set width=240").await;
    stack
}

fn server_pid(stack: &Stack) -> Option<Pid> {
    let file = fs::read_to_string(stack.data_dir().join("postgres/data/postmaster.pid")).ok()?;
    Some(Pid::from_raw(file.lines().next()?.parse().ok()?))
}

#[tokio::test]
async fn the_first_start_sets_everything_up_and_a_restart_keeps_it() {
    let stack = Stack::private().await;
    let mut node = stack.serve("all").await;
    let demo = stack.cli("site list").await[0].take();
    let page = node.get("/demo").await.body;
    assert!(String::from_utf8_lossy(&page).contains(text(&demo["sitekey"])));
    let site = stack.shop().await;
    let challenge = crate::harness::until_some("a challenge", async || {
        Some(node.challenge(&site).await).filter(|reply| reply.status == 200)
    });
    let challenge = challenge.await.ok();
    assert_eq!(challenge["media"][0]["width"], 480);
    let image = node.media(&challenge).await.body;
    node.stop().await;
    assert_eq!(server_pid(&stack), None);
    let key = fs::metadata(stack.data_dir().join("master.key")).unwrap();
    assert_eq!(key.permissions().mode() & 0o777, 0o600);

    let status = stack.cli("status").await;
    assert!(
        status["library"]["active"].as_i64() >= Some(400),
        "{status}"
    );
    let mut node = stack.serve("api").await;
    assert_eq!(node.get("/demo").await.body, page);
    assert_eq!(node.media(&challenge).await.body, image);
    let pass = stack.solve(&node, &challenge).await;
    assert_eq!(node.verify(&site, &pass).await["success"], true);
    node.stop().await;
}

#[tokio::test]
async fn a_killed_database_is_restarted_and_a_killed_node_leaves_none_running() {
    let stack = small().await;
    let (site, mut node) = (stack.shop().await, stack.serve("all").await);
    stack.until_full("flip").await;
    let pass = stack.earn_pass(&node, &site).await;
    let first = server_pid(&stack).unwrap();
    kill(first, Signal::SIGKILL).unwrap();
    until("a new server", async || {
        server_pid(&stack).is_some_and(|pid| pid != first)
    })
    .await;
    until("the pass to be verified", async || {
        let verdict = node.verify(&site, &pass).await;
        assert!(
            verdict["success"] == true || verdict["error-codes"] == json!(["internal-error"]),
            "{verdict}"
        );
        verdict["success"] == true
    })
    .await;

    node.kill().await;
    until("PostgreSQL to stop", async || server_pid(&stack).is_none()).await;
    let mut node = stack.serve("all").await;
    assert_eq!(
        node.verify(&site, &pass).await["error-codes"],
        json!(["already-seen-response"])
    );
    node.stop().await;
}

#[tokio::test]
async fn commands_started_together_on_an_empty_folder_all_work() {
    let stack = Stack::private().await;
    let lines = ["a", "b", "c", "d"].map(|name| format!("pool set {name} --target 0"));
    futures_util::future::join_all(lines.iter().map(|line| stack.cli(line))).await;
    assert_eq!(stack.cli("pool list").await.as_array().unwrap().len(), 5);
    assert_eq!(server_pid(&stack), None);
}

#[tokio::test]
async fn an_ordinary_user_gets_the_platforms_data_folder() {
    let home = tempfile::tempdir_in("/tmp").unwrap();
    // The checkout may be somewhere that another user cannot reach.
    let binary = home.path().join("stockade");
    let copying = Command::new("cp")
        .arg(env!("CARGO_BIN_EXE_stockade"))
        .arg(&binary)
        .status();
    assert!(copying.await.unwrap().success());
    let mut command = Command::new(binary);
    command
        .args(["serve", "--json", "--role", "api"])
        .env_clear()
        .env("HOME", home.path())
        .env("STOCKADE_HTTP__LISTEN", "127.0.0.1:0")
        .env("STOCKADE_ADMIN__LISTEN", "127.0.0.1:0")
        .current_dir(home.path())
        .kill_on_drop(true);
    if Uid::effective().is_root() {
        let user = User::from_name("nobody").unwrap().unwrap();
        chown(home.path(), Some(user.uid.as_raw()), None).unwrap();
        command.uid(user.uid.as_raw()).gid(user.gid.as_raw());
    }
    let mut node = Node::spawn(command);
    node.until_running().await;
    assert_eq!(node.get("/readyz").await.status, 200);
    assert_eq!(node.get("/demo").await.status, 200);
    node.stop().await;
    let mut files = walkdir::WalkDir::new(home.path()).into_iter().flatten();
    assert!(files.any(|file| file.path().ends_with("stockade/master.key")));
}
