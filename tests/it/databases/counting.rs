//! The tallies by which a pool is counted without reading its packs.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use sqlx::{AssertSqlSafe, Executor};

use crate::harness::{Stack, until};

/// How many pools' tallies differ from the sum of their packs.
const WRONG: &str = "SELECT count(*) FROM pools WHERE
    (SELECT coalesce(sum(remaining), 0) FROM stock WHERE pool_id = pools.id AND usable) <>
    (SELECT coalesce(sum(remaining), 0) FROM stock_counts WHERE pool_id = pools.id)";

/// `count` ready packs of 256 entries for `flip`, each `days` old, with no objects.
fn packs(count: u32, days: f64) -> String {
    format!(
        "INSERT INTO packs (id, pool_id, revision, state, entries, created_at)
         SELECT uuid_send(gen_random_uuid()), id, revision, 'ready', 256, now() - interval '{days} days' - n * interval '1 s'
         FROM pools, generate_series(1, {count}) AS n WHERE name = 'flip'"
    )
}

/// A worker leaves a store alone that has neither the marker nor the packs' objects.
async fn with_marked_store() -> Stack {
    let stack = Stack::new().await;
    stack.cli("storage adopt").await;
    stack
}

#[tokio::test]
async fn the_tallies_equal_the_packs_after_any_changes() {
    let stack = Stack::new().await;
    stack.cli("pool set other --kind flip --target 500").await;
    let (mut random, mut connection) = (ChaCha8Rng::seed_from_u64(14), stack.connect().await);
    for _ in 0..400 {
        let number = random.random_range(0..1000);
        let some = format!("WHERE hashtext(id::text || '{number}') % 4 = 0");
        let state = ["rendering", "ready", "ready", "held", "done"][number % 5];
        let change = match random.random_range(0..9) {
            0 | 1 => format!(
                "INSERT INTO packs (id, pool_id, revision, state, entries, created_at, lease_until)
                 SELECT decode(md5(id || '{number}'), 'hex'), id, revision, '{state}', 1 + {number} % 256,
                        now() - {number} * interval '13 min', now() + interval '1 hour' FROM pools ON CONFLICT DO NOTHING"
            ),
            2 | 3 => format!("UPDATE packs SET state = '{state}' {some}"),
            4 => format!("UPDATE packs SET served = {number} % entries {some}"),
            5 => format!("UPDATE packs SET aged = NOT aged, revision = {number} % 3 {some}"),
            6 => format!("DELETE FROM packs {some} AND entries % 2 = 0"),
            _ => format!("UPDATE pools SET target = {number} % 7 * 100, max_age_seconds = 1000 * (1 + {number}) {some}"),
        };
        connection.execute(AssertSqlSafe(&*change)).await.unwrap();
        let wrong: i64 = sqlx::query_scalar(WRONG)
            .fetch_one(&mut connection)
            .await
            .unwrap();
        assert_eq!(wrong, 0, "{change}");
    }
    stack.cli("pool remove other").await;
    let _node = stack.serve("api").await;
    let unmerged = "SELECT count(*) - count(DISTINCT (pool_id, revision, entries, aged))
         + count(*) FILTER (WHERE pool_id NOT IN (SELECT id FROM pools)) FROM tallies";
    until("the tallies to be merged", async || {
        stack.count(unmerged).await == 0
    })
    .await;
    assert_eq!(stack.count(WRONG).await, 0);
}

#[tokio::test]
async fn the_sweeper_discards_expired_packs_then_stale_ones_then_the_newest() {
    let stack = with_marked_store().await;
    for (count, days) in [(3, 8.0), (3, 6.0), (3, 2.0), (3, 1.0)] {
        stack.execute(&packs(count, days)).await;
    }
    stack
        .cli(&format!("pool set flip --target {}", 6 * 256))
        .await;
    assert_eq!(stack.pool("flip").await["ready"], 9 * 256);
    let _worker = stack.serve("worker").await;
    let ready = async |filter| {
        stack
            .count(&format!(
                "SELECT count(*) FROM packs WHERE state = 'ready' {filter}"
            ))
            .await
    };
    until("the old packs to go", async || ready("").await == 6).await;
    assert_eq!(ready("AND created_at < now() - interval '3 days'").await, 0);
    stack
        .cli(&format!("pool set flip --target {}", 3 * 256 - 1))
        .await;
    until("the surplus to go", async || ready("").await == 3).await;
    assert_eq!(ready("AND created_at < now() - interval '2 days'").await, 3);
}

#[tokio::test]
async fn a_sweeper_does_not_queue_behind_another_that_has_the_oldest_packs() {
    let stack = with_marked_store().await;
    stack.cli("pool set flip --target 0").await;
    stack.execute(&packs(100, 1.0)).await;
    stack
        .execute("UPDATE packs SET state = 'done', keep_until = created_at")
        .await;
    let mut other = stack.connect().await;
    let take = "BEGIN; SELECT FROM packs ORDER BY keep_until LIMIT 20 FOR UPDATE";
    other.execute(take).await.unwrap();
    let _worker = stack.serve("worker").await;
    until("the other packs to be swept", async || {
        stack.count("SELECT count(*) FROM packs").await == 20
    })
    .await;
}

#[tokio::test]
async fn with_ten_million_entries_a_node_and_status_read_few_packs() {
    const PACKS: u32 = 39_063;
    let stack = with_marked_store().await;
    stack.cli("pool set flip --target 10000000").await;
    stack.execute(&packs(PACKS, 0.0)).await;
    stack.execute("ANALYZE").await;
    // A backend reports what it has read when it ends.
    let read = async || {
        let others = "SELECT count(*) FROM pg_stat_activity
             WHERE datname = current_database() AND pid <> pg_backend_pid() AND backend_type = 'client backend'";
        until("the connections to end", async || {
            stack.count(others).await == 0
        })
        .await;
        let read = "SELECT (seq_tup_read + (SELECT sum(idx_tup_read) FROM pg_stat_user_indexes WHERE relname = 'packs'))::bigint
             FROM pg_stat_user_tables WHERE relname = 'packs'";
        stack.count(read).await
    };
    let before = read().await;
    let mut worker = stack.serve("worker").await;
    // Each time, the sweeper has to find the one pack too many.
    for _ in 0..3 {
        stack.execute(&packs(1, 0.0)).await;
        until("the surplus to go", async || {
            stack.pool("flip").await["ready"] == PACKS * 256
        })
        .await;
        assert_eq!(worker.admin.get("/metrics").await.status, 200);
    }
    worker.stop().await;
    let read = read().await - before;
    assert!(
        (1..i64::from(PACKS) / 2).contains(&read),
        "{read} rows were read"
    );
}
