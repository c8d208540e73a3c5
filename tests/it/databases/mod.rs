//! What `docs/databases.md` promises. `faults` has the failovers and the tests under load.

mod counting;
mod pooling;
mod upgrades;
mod urls;

use std::sync::Arc;

use crate::{
    doctor::findings,
    harness::{Postgres, S3, Stack},
    library::stock,
};

async fn stack_on(postgres: &Postgres) -> Stack {
    Stack::on(postgres, Arc::new(S3::start().await)).await
}

/// Imports, serves a visitor, rotates, and leaves a backup in the folder `saved`.
async fn does_everything(stack: &Stack) {
    stack.cli("pool set flip --target 16 --set width=240").await;
    stock(stack, 3).await;
    stack.cli("pool set work --target 16").await;
    let managed = stack
        .site("blog --host shop.example --mode managed --pool flip")
        .await;
    let (site, mut node) = (stack.shop().await, stack.serve("all").await);
    for (pool, site) in [("flip", site), ("work", managed)] {
        stack.until_full(pool).await;
        let pass = stack.earn_pass(&node, &site).await;
        assert_eq!(node.verify(&site, &pass).await["success"], true);
        assert_eq!(node.verify(&site, &pass).await["success"], false);
    }
    for command in [
        "library rotate",
        "library list",
        "pool advise flip --peak 5 --for 1m",
        "explain blog 127.0.0.1",
        "key status",
        "storage adopt",
        "doctor",
        "backup saved",
    ] {
        stack.cli(command).await;
    }
    node.stop().await;
    assert!(!node.log().contains("failed"), "{}", node.log());
}

/// `to` must be empty.
async fn restores(from: &Stack, to: &Stack) {
    let to = to.with("STOCKADE_MASTER_KEY", from.variable("STOCKADE_MASTER_KEY"));
    to.cli(&format!("restore {}/saved", from.folder().display()))
        .await;
    assert_eq!(to.cli("site list").await, from.cli("site list").await);
    assert_eq!(to.pool("flip").await["ready"], 0);
}

#[tokio::test]
async fn two_roles_that_own_only_a_schema_each_share_a_database() {
    let stack = Stack::empty().await;
    let name = stack.database_name();
    // Another program's tables, with names that Stockade uses too.
    stack
        .execute(&format!(
            "CREATE TABLE sites (); CREATE TABLE _sqlx_migrations (); REVOKE ALL ON SCHEMA public FROM PUBLIC;
             REVOKE TEMPORARY ON DATABASE {name} FROM PUBLIC;
             CREATE ROLE {name}_a LOGIN; CREATE SCHEMA AUTHORIZATION {name}_a;
             CREATE ROLE {name}_b LOGIN; CREATE SCHEMA captcha AUTHORIZATION {name}_b; CREATE ROLE {name}_c LOGIN"
        ))
        .await;
    let port = Postgres::shared().port;
    let role = |role, query| {
        stack.database_at(&format!(
            "postgres://NAME_{role}@127.0.0.1:{port}/NAME{query}"
        ))
    };
    does_everything(&role("a", "")).await;
    restores(
        &role("a", ""),
        &role("b", "?options=-csearch_path%3Dcaptcha"),
    )
    .await;
    let message = role("c", "").cli_error("status").await;
    assert!(message.contains("the right to create tables"), "{message}");
}

#[tokio::test]
async fn doctor_warns_of_commits_that_a_crash_or_a_failover_could_undo() {
    let primary = Postgres::new();
    let stack = stack_on(&primary).await;
    let warns = async |words| findings(&stack, "warning").await.concat().contains(words);
    assert!(!warns("synchronous").await);
    let _standby = primary.synchronous_standby().await;
    assert!(!warns("synchronous").await);
    primary.set("synchronous_standby_names", "").await;
    primary.set("synchronous_commit", "off").await;
    assert!(warns("replication is asynchronous").await);
    assert!(warns("synchronous_commit is off").await);
}
