//! A schema that changes under running nodes.

use std::time::{Duration, Instant};

use sqlx::Executor;

use crate::{
    harness::{Stack, until},
    released,
};

/// A new table, and a new column of a new type in every table.
const LATER: &str = "CREATE TYPE later AS ENUM ('a');
    DO $$ DECLARE name text; BEGIN
        FOR name IN SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename <> '_sqlx_migrations' LOOP
            EXECUTE format('ALTER TABLE %I ADD later later NOT NULL DEFAULT ''a''', name);
            COMMIT;
        END LOOP;
    END $$";

#[tokio::test]
async fn a_release_runs_and_restarts_on_a_later_additive_schema_and_refuses_a_breaking_one() {
    let stack = Stack::new().await;
    let (site, mut node) = (stack.shop().await, stack.serve("all").await);
    stack.until_full("flip").await;
    let pass = stack.earn_pass(&node, &site).await;
    for statement in LATER.splitn(2, ';') {
        stack.execute(statement).await;
    }
    let record = |version, name| {
        format!("INSERT INTO _sqlx_migrations VALUES ({version}, '{name}', now(), true, '', 0)")
    };
    stack.execute(&record(9000, "more columns additive")).await;
    assert_eq!(node.verify(&site, &pass).await["success"], true);
    stack.cli("pool set flip --target 80").await;
    stack.until_full("flip").await;

    node.stop().await;
    let node = stack.serve("all").await;
    assert_eq!(node.verify(&site, &pass).await["success"], false);
    let pass = stack.earn_pass(&node, &site).await;
    assert_eq!(node.verify(&site, &pass).await["success"], true);
    stack.cli("doctor").await;

    stack.execute(&record(9001, "fewer columns breaking")).await;
    let message = stack.cli_error("serve").await;
    assert!(
        message.contains("9001") && message.contains("newer release"),
        "{message}"
    );
}

#[tokio::test]
async fn an_upgrade_from_format_1_waits_for_a_backup_without_stopping_the_nodes_that_run() {
    let (stack, _) = released::database(1).await;
    let ready = "SELECT sum(remaining) FROM stock JOIN pools ON pools.id = pool_id WHERE usable AND name = 'flip'";
    let before = stack.count(ready).await;
    let mut backup = stack.connect().await;
    backup
        .execute("BEGIN; LOCK packs IN ACCESS SHARE MODE")
        .await
        .unwrap();
    let running_node = async {
        let waiting =
            "SELECT count(*) FROM pg_locks WHERE NOT granted AND relation = 'packs'::regclass
             AND database = (SELECT oid FROM pg_database WHERE datname = current_database())";
        until("the migration to wait", async || {
            stack.count(waiting).await > 0
        })
        .await;
        let asked = Instant::now();
        let hand_out = "SET lock_timeout = '5s'; UPDATE packs SET served = served + 1
             WHERE id = (SELECT stock.id FROM stock JOIN pools ON pools.id = pool_id WHERE usable AND name = 'flip' LIMIT 1)";
        stack.execute(hand_out).await;
        assert!(asked.elapsed() < Duration::from_secs(3));
        backup.execute("COMMIT").await.unwrap();
    };
    let (pool, ()) = tokio::join!(stack.pool("flip"), running_node);
    assert_eq!(pool["ready"], before - 1);
}
