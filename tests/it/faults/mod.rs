//! What `docs/faults.md` promises. `Traffic` checks single use and promptness throughout.

mod crowd;
mod failover;
mod managed;
mod pooler;
mod promises;
mod rig;
mod traffic;

use std::{
    fs,
    time::{Duration, Instant},
};

use futures_util::future::join_all;
use promises::{HANDING_OUT_STOPS, RECOVERY, within};
use rig::Rig;
use serde_json::json;

use crate::harness::{Flow, Node, Postgres, Proxy, Stack, Uploads, free_port, until};

#[tokio::test]
async fn a_killed_node_and_a_worker_killed_between_upload_and_insert_leave_nothing_behind() {
    let mut rig = Rig::on(Postgres::shared()).await;
    rig.apis[0].kill().await;
    rig.serves(10).await;
    rig.apis[0] = rig.proxied.serve("api").await;
    rig.traffic.replace_node(0, rig.apis[0].clone());
    rig.recovers().await;

    let s3 = rig.stack.s3.clone();
    s3.set_uploads(Uploads::Unacknowledged);
    until("an upload", async || s3.hindered() > 0).await;
    for worker in &mut rig.workers {
        worker.kill().await;
    }
    s3.set_uploads(Uploads::Accepted);
    let unpublished = "SELECT encode(id, 'hex') FROM packs WHERE state = 'rendering'";
    let unpublished: Vec<String> = sqlx::query_scalar(unpublished)
        .fetch_all(&mut rig.stack.connect().await)
        .await
        .unwrap();
    let mut orphans = s3.objects("packs");
    orphans.retain(|file| unpublished.iter().any(|id| file.ends_with(id)));
    assert!(!orphans.is_empty());
    // As when the database has been restored from before a pack was made.
    orphans.push(orphans[0].with_file_name("ab".repeat(16)));
    fs::write(orphans.last().unwrap(), "no row names this").unwrap();

    rig.workers = tokio::join!(rig.proxied.serve("worker"), rig.proxied.serve("worker")).into();
    rig.recovers().await;
    until("the orphans to be swept", async || {
        !orphans.iter().any(|file| file.exists())
    })
    .await;
    until("the killed node's packs to be given up", async || {
        rig.stack
            .count("SELECT count(*) FROM packs WHERE lost")
            .await
            > 0
    })
    .await;
    rig.finish().await;
}

/// Starting PostgreSQL blocks, so the visitors need other threads.
#[tokio::test(flavor = "multi_thread")]
async fn service_resumes_after_postgresql_crashes() {
    let postgres = Postgres::new();
    let rig = Rig::on(&postgres).await;
    postgres.crash().await;
    rig.until_unready("database").await;
    let outage = json!({"success": false, "error-codes": ["internal-error"]});
    assert_eq!(rig.apis[0].verify(&rig.site, &rig.pass).await, outage);
    postgres.start();
    rig.recovers().await;
    rig.serves(40).await;
    rig.finish().await;
}

#[tokio::test]
async fn nodes_stop_handing_out_while_the_database_is_silently_cut_off() {
    let rig = Rig::on(Postgres::shared()).await;
    rig.database.set(Flow::Silent);
    let refusals = async {
        tokio::time::sleep(HANDING_OUT_STOPS).await;
        for reply in join_all(rig.apis.iter().map(|node| node.challenge(&rig.site))).await {
            reply.is_problem(503, "unavailable");
        }
    };
    tokio::join!(rig.until_unready("database"), refusals);
    rig.database.set(Flow::Open);
    rig.recovers().await;
    rig.finish().await;
}

#[tokio::test]
async fn service_resumes_after_the_object_store_is_cut_off_or_slow() {
    let rig = Rig::on(Postgres::shared()).await;
    for flow in [
        Flow::Refused,
        Flow::Silent,
        Flow::Slow(Duration::from_secs(2)),
    ] {
        rig.storage.set(flow);
        rig.until_unready("object store").await;
        rig.storage.set(Flow::Open);
        rig.recovers().await;
    }
    rig.storage.set(Flow::Slow(Duration::from_millis(100)));
    rig.serves(40).await;
    rig.storage.set(Flow::Open);
    rig.finish().await;
}

#[tokio::test]
async fn deleted_and_corrupted_packs_are_discarded_and_replaced() {
    let rig = Rig::on(Postgres::shared()).await;
    for (number, file) in rig.stack.s3.objects("packs").iter().enumerate() {
        match (number % 3, fs::read(file)) {
            (0, _) => fs::remove_file(file).unwrap(),
            (1, Ok(bytes)) => fs::write(file, &bytes[..bytes.len() / 2]).unwrap(),
            (_, bytes) => fs::write(
                file,
                bytes
                    .unwrap()
                    .iter()
                    .map(|byte| byte ^ 1)
                    .collect::<Vec<_>>(),
            )
            .unwrap(),
        }
    }
    rig.recovers().await;
    rig.serves(40).await;
    let log = rig.apis[0].log() + &rig.apis[1].log();
    assert!(log.contains("its object is damaged"), "{log}");
    rig.finish().await;
}

#[tokio::test]
async fn with_the_storage_full_the_buffer_is_served_and_filling_resumes_afterwards() {
    let rig = Rig::on(Postgres::shared()).await;
    rig.stack.s3.set_uploads(Uploads::Full);
    until("the pool to run dry", async || {
        rig.stack.pool("flip").await["ready"] == 0
    })
    .await;
    rig.apis[0]
        .challenge(&rig.site)
        .await
        .is_problem(503, "pool-empty");
    let log = rig.workers[0].log() + &rig.workers[1].log();
    assert!(
        log.contains("cannot store a pack") && log.contains("No space left"),
        "{log}"
    );
    rig.stack.s3.set_uploads(Uploads::Accepted);
    rig.recovers().await;
    rig.finish().await;
}

#[tokio::test]
async fn the_sweeper_deletes_nothing_of_another_deployments_or_anybody_elses() {
    let first = Stack::new().await;
    let mut worker = first.serve("worker").await;
    first.until_full("flip").await;
    worker.stop().await;
    let s3 = &first.s3;
    let stranger = s3.bucket().join("stockade/packs").join("cd".repeat(16));
    fs::create_dir_all(stranger.parent().unwrap()).unwrap();
    fs::write(&stranger, "not a deployment's").unwrap();
    let theirs = [s3.objects("packs"), s3.objects("pictures")].concat();

    // An empty database, pointed at the same bucket and prefix, with the same key.
    let second = Stack::on(Postgres::shared(), s3.clone()).await;
    let second = second.with("STOCKADE_MASTER_KEY", first.variable("STOCKADE_MASTER_KEY"));
    second.cli("pool set flip --target 8 --set width=240").await;
    let mut worker = second.serve("worker").await;
    second.until_full("flip").await;
    worker.stop().await;
    let own = s3
        .objects("packs")
        .into_iter()
        .find(|file| !theirs.contains(file))
        .unwrap();
    let orphan = own.with_file_name("ab".repeat(16));
    fs::write(&orphan, "no row names this").unwrap();
    second.cli("pool remove flip").await;
    let _worker = second.serve("worker").await;
    until("its own objects to go", async || {
        !own.exists() && !orphan.exists()
    })
    .await;
    assert!(theirs.iter().all(|file| file.exists()));
}

#[tokio::test]
async fn a_node_whose_database_fails_partway_through_its_start_tries_again() {
    let stack = Stack::new().await;
    stack.shop().await;
    for table in ["deployment", "processes", "sites"] {
        let mut holder = stack.connect().await;
        let lock = sqlx::raw_sql(sqlx::AssertSqlSafe(format!("BEGIN; LOCK {table}")));
        sqlx::Executor::execute(&mut holder, lock).await.unwrap();
        let mut command = stack.command();
        command.args(["serve", "--json", "--role", "api"]);
        let mut node = Node::spawn(command);
        let cut = "SELECT count(pg_terminate_backend(pid)) FROM pg_stat_activity
                   WHERE wait_event_type = 'Lock' AND datname = current_database()";
        until("the node to wait", async || stack.count(cut).await > 0).await;
        drop(holder);
        node.until_running().await;
        assert!(node.log().contains("waiting: "), "{table}: {}", node.log());
        node.stop().await;
    }
}

#[tokio::test]
async fn a_node_started_before_its_database_waits_for_it() {
    let stack = Stack::new().await;
    let (proxy, port) = (Proxy::to(Postgres::shared().port).await, free_port());
    proxy.set(Flow::Refused);
    let early = stack
        .database_through(proxy.port)
        .with("STOCKADE_HTTP__LISTEN", &format!("127.0.0.1:{port}"));
    let mut command = early.command();
    command.args(["serve", "--json"]);
    let mut node = Node::spawn(command);
    let client = crate::harness::Client::new(&format!("http://127.0.0.1:{port}"));
    until("the node to listen", async || {
        client.get("/healthz").await.status == 200
    })
    .await;
    client.get("/readyz").await.is_problem(503, "unavailable");
    // Some clients let the visitor through on any status but 200.
    let verdict = client
        .post("/siteverify", json!({"secret": "any", "response": "any"}))
        .await;
    assert_eq!(
        verdict.ok(),
        json!({"success": false, "error-codes": ["internal-error"]})
    );
    assert!(node.log().contains("cannot connect to the database"));
    proxy.set(Flow::Open);
    let opened = Instant::now();
    node.until_running().await;
    within(RECOVERY, opened, "the node to be ready", async || {
        client.get("/readyz").await.status == 200
    })
    .await;
}
