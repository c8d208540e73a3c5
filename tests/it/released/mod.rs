//! What a released version stored still opens. Never remake a folder here; add one for a new format.
//!
//! Each folder is a small deployment as `pg_dump --inserts` and the object store had it, and its
//! `stockade backup`. The rows of the starter pictures were deleted first, to keep it small.
//! `format-2` adds work, a site's mode, rules and usual rate, and the store's marker.
//! `format-3` adds a pending and a turned picture, the rotation's policy, a site's counts, the record
//! of changes, and entries of `pick`, `rotate`, `mosaic` and `slide`.
//! `format-4` adds the settings and the counts of a guard.

use std::{
    fs,
    path::{Path, PathBuf},
};

use serde_json::{Value, json};

use crate::harness::{Site, Stack, text};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/it/released");
const POOLS: [&str; 5] = ["flip", "collage", "imagination", "naming", "match"];

fn stored(format: u8, name: &str) -> PathBuf {
    Path::new(FOLDER).join(format!("format-{format}/{name}"))
}

fn read(format: u8, name: &str) -> String {
    fs::read_to_string(stored(format, name)).unwrap()
}

async fn blank(format: u8) -> (Stack, Site) {
    let site: Value = serde_json::from_str(&read(format, "site.json")).unwrap();
    let site = Site {
        sitekey: text(&site["sitekey"]).to_owned(),
        secret: text(&site["secret"]).to_owned(),
    };
    (
        Stack::empty()
            .await
            .with("STOCKADE_MASTER_KEY", &"1".repeat(64)),
        site,
    )
}

async fn has_its_pictures(stack: &Stack, format: u8) {
    let listed = stack.cli("library list").await;
    let pictures: Vec<Value> = serde_json::from_str(&read(format, "pictures.json")).unwrap();
    stack.cli("library export exported").await;
    assert_eq!(pictures.len(), 3);
    for picture in pictures {
        let now = listed
            .as_array()
            .unwrap()
            .iter()
            .find(|now| now["id"] == picture["id"])
            .unwrap();
        for field in ["source", "state", "labels", "exposures"] {
            assert_eq!(now[field], picture[field]);
        }
        let file = format!(
            "exported/{}.png",
            picture["id"].to_string().trim_matches('"')
        );
        let pixels = |file: PathBuf| image::open(file).unwrap().into_rgba8();
        assert_eq!(
            pixels(stack.folder().join(&file)),
            pixels(stored(format, &file))
        );
    }
}

/// The database alone, which no later release has opened yet.
pub async fn database(format: u8) -> (Stack, Site) {
    let (stack, site) = blank(format).await;
    stack.execute(&read(format, "database.sql")).await;
    (stack, site)
}

async fn deployment(format: u8) -> (Stack, Site) {
    let (stack, site) = database(format).await;
    let objects = stored(format, "objects");
    for file in walkdir::WalkDir::new(&objects)
        .into_iter()
        .map(Result::unwrap)
    {
        let copy = stack
            .s3
            .bucket()
            .join("stockade")
            .join(file.path().strip_prefix(&objects).unwrap());
        if file.file_type().is_dir() {
            fs::create_dir_all(copy).unwrap();
        } else {
            fs::copy(file.path(), copy).unwrap();
        }
    }
    has_its_pictures(&stack, format).await;
    (stack, site)
}

async fn restored(format: u8) -> (Stack, Site) {
    let (stack, site) = blank(format).await;
    let backup = stored(format, "backup");
    let restored = stack.run(&["restore", backup.to_str().unwrap()]).await;
    assert!(restored.status.success(), "{restored:?}");
    has_its_pictures(&stack, format).await;
    (stack, site)
}

async fn has_its_mode_and_rules(stack: &Stack, site: &Site) {
    let sites = stack.cli("site list").await;
    assert_eq!(sites[0]["sitekey"], site.sitekey);
    assert_eq!(sites[0]["challenge_mode"], "managed");
    assert_eq!(sites[0]["long_work"], false);
    let explained = stack.cli("explain shop 203.0.113.9").await;
    assert_eq!(explained["decision"], "deny");
    assert_eq!(explained["surge"]["usual_per_minute"], 600.0);
}

#[tokio::test]
async fn a_database_and_bucket_of_format_1_open_whole() {
    let (stack, site) = deployment(1).await;

    // There is no worker, so these are the stored entries.
    let node = stack.serve("api").await;
    for pool in POOLS {
        let request = json!({"sitekey": site.sitekey, "pool": pool});
        let challenge = node.post("/v1/challenges", request).await.ok();
        assert!(image::load_from_memory(&node.media(&challenge).await.body).is_ok());
        let pass = stack.solve(&node, &challenge).await;
        assert_eq!(node.verify(&site, &pass).await["success"], true, "{pool}");
    }
}

#[tokio::test]
async fn a_backup_of_format_1_restores() {
    let (stack, site) = restored(1).await;
    let sites = stack.cli("site list").await;
    assert_eq!(
        (&sites[0]["sitekey"], &sites[0]["pools"]),
        (&json!(site.sitekey), &json!(POOLS))
    );
}

#[tokio::test]
async fn a_database_and_bucket_of_format_2_open_whole() {
    let (stack, site) = deployment(2).await;
    has_its_mode_and_rules(&stack, &site).await;

    let node = stack.serve("api").await;
    let request = json!({"sitekey": site.sitekey, "pool": "flip"});
    let work = node.post("/v1/challenges", request).await.ok();
    assert_eq!(work["kind"], "work");
    let graded = node.answer(&work, &stack.reveal(&work).await).await.ok();
    assert!(image::load_from_memory(&node.media(&graded["next"]).await.body).is_ok());
    let pass = stack.solve(&node, &graded["next"]).await;
    assert_eq!(node.verify(&site, &pass).await["success"], true);
}

#[tokio::test]
async fn a_backup_of_format_2_restores() {
    let (stack, site) = restored(2).await;
    has_its_mode_and_rules(&stack, &site).await;
}

async fn has_its_policy_changes_and_counts(stack: &Stack) {
    assert_eq!(stack.cli("library policy").await["max_exposures"], 7000);
    let changes = stack.cli("changes --count 100").await;
    let mut actions = changes
        .as_array()
        .unwrap()
        .iter()
        .map(|change| &change["action"]);
    assert!(actions.any(|action| action == "pictures.correct"));
    let attempts = "SELECT sum(count)::bigint FROM site_counts JOIN sites ON id = site_id WHERE site_counts.name = 'attempts'";
    assert_eq!(stack.count(attempts).await, 1);
}

#[tokio::test]
async fn a_database_and_bucket_of_format_3_open_whole() {
    let (stack, site) = deployment(3).await;
    has_its_policy_changes_and_counts(&stack).await;
    let node = stack.serve("api").await;
    for pool in ["pick", "rotate", "mosaic", "slide"] {
        let request = json!({"sitekey": site.sitekey, "pool": pool});
        let challenge = node.post("/v1/challenges", request).await.ok();
        assert_eq!(challenge["kind"], pool);
        assert!(image::load_from_memory(&node.media(&challenge).await.body).is_ok());
        let pass = stack.solve(&node, &challenge).await;
        assert_eq!(node.verify(&site, &pass).await["success"], true, "{pool}");
    }
}

#[tokio::test]
async fn a_backup_of_format_3_restores() {
    has_its_policy_changes_and_counts(&restored(3).await.0).await;
}

async fn has_its_guard(stack: &Stack) {
    let stored: Value = serde_json::from_str(&read(4, "site.json")).unwrap();
    assert_eq!(stack.cli("site list").await[0]["guard"], stored["guard"]);
    let crawler = "explain shop 192.0.2.9 --path / -H user-agent:Googlebot";
    assert_eq!(stack.cli(crawler).await["guard"], "crawler");
    let checks = "SELECT sum(count)::bigint FROM site_counts WHERE name = 'guard:would_challenge'";
    assert_eq!(stack.count(checks).await, 1);
}

#[tokio::test]
async fn a_database_and_bucket_of_format_4_open_whole() {
    has_its_guard(&deployment(4).await.0).await;
}

#[tokio::test]
async fn a_backup_of_format_4_restores() {
    has_its_guard(&restored(4).await.0).await;
}
