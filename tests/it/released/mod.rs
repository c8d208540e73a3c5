//! What a released version stored still opens. Never remake a folder here; add one for a new format.
//!
//! `format-1` is a small deployment as `pg_dump --inserts` and the object store had it, and its
//! `stockade backup`. The rows of the starter pictures were deleted first, to keep it small.

use std::{fs, path::Path};

use serde_json::{Value, json};

use crate::harness::{Site, Stack, text};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/it/released/format-1");
const POOLS: [&str; 5] = ["flip", "collage", "imagination", "naming", "match"];

fn read(name: &str) -> String {
    fs::read_to_string(Path::new(FOLDER).join(name)).unwrap()
}

async fn blank() -> (Stack, Site) {
    let site: Value = serde_json::from_str(&read("site.json")).unwrap();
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

async fn has_its_pictures(stack: &Stack) {
    let listed = stack.cli("library list").await;
    let stored: Vec<Value> = serde_json::from_str(&read("pictures.json")).unwrap();
    stack.cli("library export exported").await;
    assert_eq!(stored.len(), 3);
    for picture in stored {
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
        let pixels = |folder: &Path| image::open(folder.join(&file)).unwrap().into_rgba8();
        assert_eq!(pixels(stack.folder()), pixels(FOLDER.as_ref()));
    }
}

/// The database alone, which no later release has opened yet.
pub async fn format_1() -> (Stack, Site) {
    let (stack, site) = blank().await;
    stack.execute(&read("database.sql")).await;
    (stack, site)
}

#[tokio::test]
async fn a_database_and_bucket_of_format_1_open_whole() {
    let (stack, site) = format_1().await;
    let objects = Path::new(FOLDER).join("objects");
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
    has_its_pictures(&stack).await;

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
    let (stack, site) = blank().await;
    let restored = stack.run(&["restore", &format!("{FOLDER}/backup")]).await;
    assert!(restored.status.success(), "{restored:?}");
    has_its_pictures(&stack).await;
    let sites = stack.cli("site list").await;
    assert_eq!(
        (&sites[0]["sitekey"], &sites[0]["pools"]),
        (&json!(site.sitekey), &json!(POOLS))
    );
}
