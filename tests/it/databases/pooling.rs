//! What would rely on a session, through PgBouncer.

use std::time::{Duration, Instant};

use futures_util::future::join_all;
use sqlx::Executor;

use super::{does_everything, restores};
use crate::{
    harness::{PgBouncer, Postgres, Stack, Uploads, no_clicks, until},
    library::collection,
};

/// Gives each transaction another server session, so that whatever relies on one fails at once.
const SHUFFLING: &str = "pool_mode = transaction\nserver_round_robin = 1\nmin_pool_size = 3";
const LOCKS: &str = "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory'
     AND database = (SELECT oid FROM pg_database WHERE datname = current_database())";

#[tokio::test]
async fn every_command_works_through_pgbouncer_in_both_modes() {
    for settings in ["", SHUFFLING] {
        let pooler = PgBouncer::start(Postgres::shared(), settings).await;
        let stack = Stack::empty().await.database_through(pooler.port);
        // They race to create the tables.
        join_all([(); 3].map(|()| stack.cli("status"))).await;
        does_everything(&stack).await;
        restores(&stack, &Stack::empty().await.database_through(pooler.port)).await;
        until("every lock to be free", async || {
            stack.count(LOCKS).await == 0
        })
        .await;
    }
}

#[tokio::test]
async fn options_take_effect_whether_the_pooler_refuses_or_drops_them() {
    for settings in ["", "ignore_startup_parameters = options"] {
        let pooler =
            PgBouncer::start(Postgres::shared(), &format!("{SHUFFLING}\n{settings}")).await;
        let stack = Stack::empty().await;
        stack.execute("CREATE SCHEMA \"it's\"").await;
        let url = Postgres::url(pooler.port, "NAME") + "&options=-c%20search_path%3D%22it's%22";
        stack.database_at(&url).shop().await;
        assert_eq!(stack.count("SELECT count(*) FROM \"it's\".sites").await, 1);
    }
}

#[tokio::test]
async fn a_long_lock_keeps_others_out_holds_up_no_vacuum_and_stops_its_holder_when_lost() {
    let pooler = PgBouncer::start(Postgres::shared(), SHUFFLING).await;
    let stack = Stack::new().await.database_through(pooler.port);
    collection(&stack.folder().join("new"), 0..2);
    // Otherwise the first upload is the store's marker, which is written before the lock is taken.
    stack.cli("storage adopt").await;
    stack.s3.set_uploads(Uploads::Unacknowledged);
    let others = async {
        until("the import to upload", async || stack.s3.hindered() > 0).await;
        let holder = "FROM pg_stat_activity JOIN pg_locks USING (pid) WHERE locktype = 'advisory'
             AND datname = current_database() AND backend_xmin IS NULL AND backend_xid IS NULL";
        assert_eq!(stack.count(&format!("SELECT count(*) {holder}")).await, 1);
        let log = stack.folder().join("log");
        let mut backup = stack.command();
        backup
            .args(["backup", "saved"])
            .stdout(std::process::Stdio::null());
        let mut backup = backup
            .stderr(std::fs::File::create(&log).unwrap())
            .spawn()
            .unwrap();
        until("the backup to wait", async || {
            std::fs::read_to_string(&log)
                .unwrap()
                .contains("waiting for an import")
        })
        .await;
        stack
            .execute(&format!("SELECT pg_terminate_backend(pid) {holder}"))
            .await;
        assert!(backup.wait().await.unwrap().success());
        stack.s3.set_uploads(Uploads::Accepted);
    };
    tokio::join!(stack.cli_error("library import new"), others);
    let imported = "SELECT count(*) FROM present_pictures WHERE NOT starter";
    assert_eq!(stack.count(imported).await, 0);
}

#[tokio::test]
async fn in_every_mode_a_spend_commits_synchronously_and_the_server_gives_it_up_first() {
    let direct = Stack::new().await;
    let site = direct.shop().await;
    direct
        .execute(&format!(
            "ALTER DATABASE {} SET synchronous_commit = off;
             CREATE TABLE seen (setting text);
             CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS
                 $$ BEGIN INSERT INTO seen VALUES (current_setting('synchronous_commit')); RETURN NULL; END $$;
             CREATE TRIGGER note AFTER DELETE ON answers FOR EACH ROW EXECUTE FUNCTION note()",
            direct.database_name()
        ))
        .await;
    let mut worker = direct.serve("worker").await;
    direct.until_full("flip").await;
    worker.stop().await;
    let session = PgBouncer::start(Postgres::shared(), "").await;
    let transaction = PgBouncer::start(Postgres::shared(), SHUFFLING).await;
    for stack in [
        direct.clone(),
        direct.database_through(session.port),
        direct.database_at(&(Postgres::url(session.port, "NAME") + "&pool_mode=session")),
        direct.database_through(transaction.port),
    ] {
        let node = stack.serve("api").await;
        let challenge = node.challenge(&site).await.ok();
        let mut blocker = stack.connect().await;
        blocker
            .execute("BEGIN; SELECT FROM answers FOR UPDATE")
            .await
            .unwrap();
        let sent = Instant::now();
        node.answer(&challenge, &no_clicks())
            .await
            .is_problem(503, "unavailable");
        assert!(
            sent.elapsed() < Duration::from_secs(3),
            "{:?}",
            sent.elapsed()
        );
        blocker.execute("COMMIT").await.unwrap();
        node.answer(&challenge, &no_clicks()).await.ok();
    }
    assert_eq!(
        direct
            .count("SELECT count(*) FROM seen WHERE setting = 'on'")
            .await,
        4
    );
}
