//! `stockade doctor`, and databases that this binary must not use.

use std::fs;

use serde_json::Value;

use crate::{
    harness::{Stack, Uploads, free_port, text},
    library::stock,
};

/// The checks with that status, as "name: detail: fix".
pub async fn findings(stack: &Stack, status: &str) -> Vec<String> {
    let output = stack.run(&["doctor", "--json"]).await;
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(report["ok"], output.status.success());
    let checks = report["checks"].as_array().unwrap().iter();
    let describe = |check: &Value| {
        ["name", "detail", "fix"]
            .map(|field| text(&check[field]))
            .join(": ")
    };
    checks
        .filter(|check| check["status"] == status)
        .map(describe)
        .collect()
}

async fn fails(stack: &Stack, name: &str, words: &[&str]) {
    let failed = findings(stack, "failed").await;
    let [only] = &failed[..] else {
        panic!("expected one failure of {name}: {failed:?}");
    };
    assert!(
        only.starts_with(name) && words.iter().all(|word| only.contains(word)),
        "{only}"
    );
}

#[tokio::test]
async fn a_sound_deployment_passes_every_check_and_is_warned_of_what_is_unwise() {
    let stack = Stack::new().await;
    let report = stack.cli("doctor").await;
    for name in ["database", "storage", "key", "clock", "library"] {
        let mut checks = report["checks"].as_array().unwrap().iter();
        assert!(
            checks.any(|check| check["name"] == name && check["status"] == "ok"),
            "{report}"
        );
    }
    assert!(stack.s3.objects("packs").is_empty());

    let skewed = "INSERT INTO processes VALUES (1, 'far', 'api', '0', '{}', 90, 0, NULL, NULL, now() + interval '1 h')";
    stack.execute(skewed).await;
    let warnings = findings(&stack.with("STOCKADE_ADMIN__TOKEN", "admin"), "warning")
        .await
        .join("\n");
    for words in ["fsync = on", "stockade serve", "far is 90 s", "admin.token"] {
        assert!(warnings.contains(words), "{warnings}");
    }
}

#[tokio::test]
async fn the_starter_pictures_are_warned_of_only_while_a_real_site_shows_them() {
    let stack = Stack::new().await;
    let warns = async || {
        let found = findings(&stack, "warning").await.concat();
        let status = stack.cli("status").await["library"]["starter_warning"].take();
        assert_eq!(found.contains("starter pictures"), status.is_string());
        status.as_str().map(String::from)
    };
    stack.cli("pool set flip --target 8").await;
    stack.cli("pool set letters --kind collage").await;
    stack.site("ci --host a.example --test pass").await;
    stack.site("blog --host a.example --pool letters").await;
    assert_eq!(warns().await, None);

    stack.site("shop --host a.example").await;
    assert!(warns().await.unwrap().contains("through the pool flip;"));
    stock(&stack, 8).await;
    assert!(warns().await.is_some());
    stack.cli("library starter off").await;
    assert_eq!(warns().await, None);
}

#[tokio::test]
async fn each_fault_is_laid_at_the_right_door_with_its_fix() {
    let stack = Stack::new().await;
    fails(
        &stack.with("STOCKADE_HTTP__LISTEN", "80"),
        "settings",
        &["http.listen"],
    )
    .await;
    fails(
        &stack.database_through(free_port()),
        "database",
        &["start PostgreSQL"],
    )
    .await;
    fails(
        &stack.with("STOCKADE_MASTER_KEY", &"7".repeat(64)),
        "key",
        &["wrong master key"],
    )
    .await;
    fails(
        &stack.with("STOCKADE_MASTER_KEY", ""),
        "key",
        &["STOCKADE_MASTER_KEY"],
    )
    .await;
    fails(
        &stack.with("AWS_SECRET_ACCESS_KEY", "wrong"),
        "storage",
        &["credentials"],
    )
    .await;
    stack.s3.set_uploads(Uploads::Full);
    fails(&stack, "storage", &["cannot write", "has room"]).await;
    stack.s3.set_uploads(Uploads::Accepted);

    // The server's clock cannot be set, so this database gets one of its own.
    let fast_clock = "CREATE FUNCTION clock_timestamp() RETURNS timestamptz AS $$ SELECT now() + interval '5 min' $$ LANGUAGE sql";
    stack.execute(fast_clock).await;
    let url = stack.variable("STOCKADE_DATABASE__URL").to_owned();
    let with_option = |option| {
        stack.with(
            "STOCKADE_DATABASE__URL",
            &format!("{url}&options=-c%20{option}"),
        )
    };
    fails(
        &with_option("search_path=public,pg_catalog"),
        "clock",
        &["300 s", "NTP"],
    )
    .await;
    fails(
        &with_option("default_transaction_read_only=on"),
        "database",
        &["read-only", "primary"],
    )
    .await;
}

#[tokio::test]
async fn a_newer_schema_is_refused() {
    let stack = Stack::new().await;
    stack
        .execute("INSERT INTO _sqlx_migrations VALUES (9999, 'later', now(), true, '', 0)")
        .await;
    let message = stack.cli_error("serve").await;
    assert!(
        message.contains("9999") && message.contains("newer release"),
        "{message}"
    );
    fails(&stack, "database", &["9999"]).await;
}

#[tokio::test]
async fn a_private_database_of_another_major_version_gets_upgrade_steps() {
    let stack = Stack::private().await;
    let cluster = stack.data_dir().join("postgres/data");
    fs::create_dir_all(&cluster).unwrap();
    fs::write(cluster.join("PG_VERSION"), "10\n").unwrap();
    fails(
        &stack,
        "database",
        &["PostgreSQL 10", "stockade backup", "stockade restore"],
    )
    .await;
    assert_eq!(fs::read_dir(cluster).unwrap().count(), 1);
}

#[tokio::test]
async fn lost_pictures_and_a_pool_that_the_library_cannot_supply_are_found() {
    let stack = Stack::new().await;
    stock(&stack, 3).await;
    let lost = stack.s3.objects("pictures").remove(0);
    fs::remove_file(&lost).unwrap();
    let id = lost.file_name().unwrap().to_str().unwrap();
    fails(&stack, "library", &[id, "restore a backup"]).await;
    assert!(
        stack
            .cli_error("backup saved")
            .await
            .contains("1 of 3 pictures are missing")
    );

    stack.cli(&format!("library remove {id}")).await;
    stack.cli("library starter off").await;
    fails(
        &stack,
        "library",
        &["flip cannot be rendered", "library import"],
    )
    .await;
}
