//! Backup and restore, and the move from the private database to an external one.

use std::{collections::BTreeMap, fs, path::PathBuf};

use serde_json::Value;

use crate::{
    harness::{Postgres, Site, Stack, text, until},
    library::stock,
};

/// Every file that `library export` writes.
pub async fn exported(stack: &Stack, folder: &str) -> BTreeMap<PathBuf, Vec<u8>> {
    stack.cli(&format!("library export {folder}")).await;
    let files = fs::read_dir(stack.folder().join(folder)).unwrap().flatten();
    let pictures = files.filter(|file| file.file_name() != "manifest.csv");
    pictures
        .map(|file| (file.file_name().into(), fs::read(file.path()).unwrap()))
        .collect()
}

async fn settings(stack: &Stack) -> (Value, Value) {
    let mut pools = stack.cli("pool list").await;
    for pool in pools.as_array_mut().unwrap() {
        pool["ready"].take();
    }
    (pools, stack.cli("site list").await)
}

async fn shop(stack: &Stack) -> Site {
    stack
        .site("shop --host shop.example --pool flip --unmetered --rounds 1")
        .await
}

#[tokio::test]
async fn a_private_deployment_moves_to_an_external_database_and_bucket() {
    let private = Stack::private().await;
    assert!(
        private
            .cli_error("backup saved")
            .await
            .contains("nothing to back up")
    );
    private
        .cli("pool set flip --target 16 --set width=240")
        .await;
    let mut node = private.serve("all").await;
    stock(&private, 3).await;
    let site = shop(&private).await;
    private.until_full("flip").await;
    let pass = private.earn_pass(&node, &site).await;
    private.cli("backup saved").await;
    assert_eq!(node.verify(&site, &pass).await["success"], true);
    let before = (settings(&private).await, exported(&private, "out").await);
    node.stop().await;

    let restore = format!("restore {}", private.folder().join("saved").display());
    let external = Stack::empty().await;
    assert!(
        external
            .cli_error(&restore)
            .await
            .contains("wrong master key")
    );
    let key = fs::read_to_string(private.data_dir().join("master.key")).unwrap();
    let external = external.with("STOCKADE_MASTER_KEY", key.trim());
    external.cli(&restore).await;
    assert!(before == (settings(&external).await, exported(&external, "out").await));
    assert!(
        external
            .cli_error(&restore)
            .await
            .contains("never overwrites")
    );

    let node = external.serve("all").await;
    external.until_full("flip").await;
    assert_eq!(node.verify(&site, &pass).await["success"], false);
    let pass = external.earn_pass(&node, &site).await;
    assert_eq!(node.verify(&site, &pass).await["success"], true);
    external.cli("pool set another --target 0").await;
    external
        .site("another --host a.example --pool another")
        .await;

    // The steps for a new major version of PostgreSQL.
    fs::rename(
        private.data_dir().join("postgres"),
        private.folder().join("old"),
    )
    .unwrap();
    private.cli(&restore).await;
    assert_eq!(private.cli("site list").await, before.0.1);
}

#[tokio::test]
async fn a_damaged_backup_restores_nothing_and_a_restored_copy_leaves_the_original_alone() {
    let original = Stack::new().await;
    stock(&original, 3).await;
    let (site, node) = (shop(&original).await, original.serve("all").await);
    original.until_full("flip").await;
    original.cli("backup saved").await;
    assert!(
        original
            .cli_error("backup saved")
            .await
            .contains("not empty")
    );

    let saved = original.folder().join("saved");
    let restore = format!("restore {}", saved.display());
    let copy = Stack::on(Postgres::shared(), original.s3.clone()).await;
    let copy = copy.with(
        "STOCKADE_MASTER_KEY",
        original.variable("STOCKADE_MASTER_KEY"),
    );
    let picture = fs::read_dir(saved.join("pictures"))
        .unwrap()
        .next()
        .unwrap()
        .unwrap();
    for file in [
        saved.join("backup.json"),
        saved.join("tables/sites.copy"),
        picture.path(),
    ] {
        let whole = fs::read(&file).unwrap();
        fs::write(&file, &whole[..whole.len() / 2]).unwrap();
        let message = copy.cli_error(&restore).await;
        assert!(
            message.contains(&format!("{} is damaged", file.display())),
            "{message}"
        );
        fs::write(&file, whole).unwrap();
    }
    assert_eq!(original.s3.objects("pictures").len(), 3);
    let packs = original.s3.objects("packs");
    copy.cli(&restore).await;
    let _worker = copy.serve("worker").await;
    until("the copy to sweep its inherited packs", async || {
        copy.count("SELECT count(*) FROM packs WHERE state = 'done'")
            .await
            == 0
    })
    .await;
    assert!(packs.iter().all(|pack| pack.exists()));
    let pass = original.earn_pass(&node, &site).await;
    assert_eq!(node.verify(&site, &pass).await["success"], true);
}

#[tokio::test]
async fn a_restore_that_fails_leaves_no_file_behind() {
    let original = Stack::new().await;
    stock(&original, 3).await;
    original.cli("backup saved").await;
    let index = original.folder().join("saved/backup.json");
    let restore = format!("restore {}", original.folder().join("saved").display());

    let private = Stack::private()
        .await
        .with("STOCKADE_MASTER_KEY", &"2".repeat(64));
    assert!(
        private
            .cli_error(&restore)
            .await
            .contains("wrong master key")
    );
    assert!(!private.data_dir().join("postgres").exists());

    // The checksums still match, so this fails only after the pictures have been stored.
    let whole = fs::read_to_string(&index).unwrap();
    fs::write(&index, whole.replace("\"sitekey\"", "\"absent\"")).unwrap();
    let key = original.variable("STOCKADE_MASTER_KEY");
    let copy = Stack::empty().await.with("STOCKADE_MASTER_KEY", key);
    assert!(
        copy.cli_error(&restore)
            .await
            .contains("cannot load the table sites")
    );
    assert_eq!(copy.s3.objects("pictures").len(), 0);
    fs::write(&index, whole).unwrap();
    copy.cli(&restore).await;
    assert_eq!(copy.s3.objects("pictures").len(), 3);
}

#[tokio::test]
async fn a_database_taken_back_by_pg_dump_repeats_no_entry_answer_or_pass() {
    let stack = Stack::new().await;
    let (site, mut worker) = (shop(&stack).await, stack.serve("worker").await);
    stack.until_full("flip").await;
    worker.stop().await;
    fs::write(stack.folder().join("dump.sql"), stack.dump().await).unwrap();
    let mut node = stack.serve("api").await;
    let challenge = node.challenge(&site).await.ok();
    let answer = stack.reveal(&challenge).await;
    let graded = node.answer(&challenge, &answer).await.ok();
    assert_eq!(
        node.verify(&site, text(&graded["token"])).await["success"],
        true
    );
    node.stop().await;

    stack
        .execute("DROP SCHEMA public CASCADE; CREATE SCHEMA public")
        .await;
    let mut psql = tokio::process::Command::new(Postgres::program("psql"));
    psql.args([
        stack.variable("STOCKADE_DATABASE__URL"),
        "-v",
        "ON_ERROR_STOP=1",
        "-f",
        "dump.sql",
    ]);
    assert!(
        psql.current_dir(stack.folder())
            .output()
            .await
            .unwrap()
            .status
            .success()
    );
    assert!(stack.pool("flip").await["ready"].as_i64() >= Some(40));
    stack.cli("restore --in-place").await;
    assert_eq!(stack.pool("flip").await["ready"], 0);

    let node = stack.serve("all").await;
    assert_eq!(node.answer(&challenge, &answer).await.status, 403);
    assert_eq!(
        node.verify(&site, text(&graded["token"])).await["success"],
        false
    );
    stack.until_full("flip").await;
    let pass = stack.earn_pass(&node, &site).await;
    assert_eq!(node.verify(&site, &pass).await["success"], true);
}
