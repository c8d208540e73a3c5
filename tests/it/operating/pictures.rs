//! Uploading and reviewing pictures.

use std::{fs, io::Cursor};

use image::{ImageFormat, Rgb, RgbImage, imageops};
use reqwest::Method;
use serde_json::{Value, json};

use super::{call, is_refused, operator, read};
use crate::{
    harness::{Client, Reply, text, until_some},
    library::{bare, collection, save, scene},
};

fn png(picture: &RgbImage) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    picture.write_to(&mut bytes, ImageFormat::Png).unwrap();
    bytes.into_inner()
}

fn tyre() -> RgbImage {
    RgbImage::from_fn(90, 90, |x, y| {
        let radius = (f64::from(x) - 44.5).hypot(f64::from(y) - 44.5);
        Rgb([if (22.0..40.0).contains(&radius) {
            20
        } else {
            150
        }; 3])
    })
}

struct Upload<'a>(&'a Client, String);

impl<'a> Upload<'a> {
    async fn begin(api: &'a Client) -> Self {
        let begun = call(api, "POST /uploads", Value::Null).await.ok();
        Self(api, format!("/uploads/{}", text(&begun["id"])))
    }

    async fn send(&self, path: &str, offset: usize, part: &[u8]) -> Reply {
        let request = self
            .0
            .request(Method::PUT, &format!("/api/v1{}/files", self.1));
        let query = [("path", path), ("offset", &offset.to_string())];
        Reply::to(request.query(&query).body(part.to_vec())).await
    }

    async fn import(&self, options: Value) -> Value {
        call(self.0, &format!("POST {}/import", self.1), options)
            .await
            .ok();
        until_some("the import", async || {
            Some(read(self.0, &self.1).await).filter(|upload| upload["state"] != "importing")
        })
        .await
    }
}

#[tokio::test]
async fn an_upload_arrives_in_parts_stays_in_its_folder_and_leaves_nothing_behind() {
    let stack = bare().await;
    let temporary = stack.folder().join("tmp");
    fs::create_dir(&temporary).unwrap();
    let node = stack
        .with("TMPDIR", temporary.to_str().unwrap())
        .serve("api")
        .await;
    let api = operator(&stack, &node).await;
    let upload = Upload::begin(&api).await;
    let otter = png(&scene(1, 64));
    for (offset, part) in [(0, &otter[..50]), (0, &otter[..50]), (50, &otter[50..])] {
        let sent = upload.send("pets/Ötter/1.png", offset, part).await.ok();
        assert_eq!(sent["length"], offset + part.len());
    }
    upload.send("loose.png", 0, &png(&scene(2, 64))).await.ok();
    upload.send("pets/<i>.png", 0, &otter[..200]).await.ok();
    for (path, offset) in [
        ("../x", 0),
        ("/x", 0),
        ("a/./x", 0),
        ("", 0),
        ("x\0", 0),
        ("pets", 0),
        ("loose.png/x", 0),
        ("new", 1),
    ] {
        upload
            .send(path, offset, b"x")
            .await
            .is_problem(400, "malformed");
    }
    upload
        .send("big", 0, &vec![0; (4 << 20) + 1])
        .await
        .is_problem(413, "too-large");
    for seed in [3, 4] {
        save(
            &scene(seed, 48),
            &stack.folder().join(format!("crab/{seed}.png")),
        );
    }
    let mut tar = std::process::Command::new("tar");
    let archive = tar
        .args(["-cz", "crab"])
        .current_dir(stack.folder())
        .output();
    upload
        .send("More.TGZ", 0, &archive.unwrap().stdout)
        .await
        .ok();

    let report = &upload.import(Value::Null).await["report"];
    assert_eq!(
        [&report["imported"], &report["skipped"][0]["path"]],
        [&json!(4), &json!("pets/<i>.png")]
    );
    upload
        .send("late.png", 0, &otter)
        .await
        .is_problem(400, "malformed");
    let pictures = read(&api, "/pictures?state=active").await;
    assert!(
        !pictures.to_string().contains("stockade-upload"),
        "{pictures}"
    );
    let mut labels = Vec::from_iter(
        pictures
            .as_array()
            .unwrap()
            .iter()
            .map(|one| one["labels"].to_string()),
    );
    labels.sort();
    assert_eq!(labels, [r#"["crab"]"#, r#"["crab"]"#, r#"["Ötter"]"#, "[]"]);
    assert_eq!(fs::read_dir(&temporary).unwrap().count(), 0);

    let broken = Upload::begin(&api).await;
    broken.send("cut.zip", 0, b"PK\x03\x04").await.ok();
    let failed = broken.import(Value::Null).await;
    assert!(
        failed["state"] == "failed" && text(&failed["error"]).contains("cut.zip"),
        "{failed}"
    );
    let mut open = Vec::new();
    for _ in 0..4 {
        open.push(Upload::begin(&api).await);
    }
    is_refused(&api, "POST /uploads", Value::Null, "4 uploads").await;
    call(&api, &format!("DELETE {}", open[0].1), Value::Null)
        .await
        .ok();
    open[0]
        .send("x", 0, b"x")
        .await
        .is_problem(404, "not-found");
    Upload::begin(&api).await;
}

#[tokio::test]
async fn pending_pictures_are_never_drawn_and_are_corrected_approved_or_rejected() {
    let stack = bare().await;
    let node = stack.serve("api").await;
    let api = operator(&stack, &node).await;
    collection(&stack.folder().join("new/wolverine"), 0..9);
    let import = "library import new --upright --review";
    assert_eq!(stack.cli(import).await["imported"], 9);
    let upload = Upload::begin(&api).await;
    upload.send("Pneu Été/1.png", 0, &png(&tyre())).await.ok();
    upload
        .import(json!({"upright": true, "review": true}))
        .await;
    stack.cli("library rotate").await;
    assert_eq!(read(&api, "/status").await["library"]["pending"], 10);
    assert!(
        stack
            .cli_error("sample flip --out none")
            .await
            .contains("has 0")
    );

    let queue = read(&api, "/pictures?state=pending&order=doubtful").await;
    assert!(
        queue[0]["labels"][0] == "Pneu Été" && text(&queue[0]["doubts"][0]).contains("turned"),
        "{queue}"
    );
    assert_eq!(
        read(
            &api,
            "/pictures?state=pending&order=doubtful&offset=1&limit=1"
        )
        .await,
        json!([queue[1]])
    );
    assert_eq!(
        read(&api, "/pictures?label=U%20ETE").await,
        json!([queue[0]])
    );
    let [tyre, first] = [0, 1].map(|at| text(&queue[at]["id"]));
    let picture = async |view: &str| {
        let reply = api.get(&format!("/api/v1/pictures/{first}/{view}")).await;
        image::load_from_memory(&reply.body).unwrap().into_rgb8()
    };
    assert_eq!(picture("preview").await.dimensions(), (224, 112));

    let export = async |folder: &str| {
        stack.cli(&format!("library export {folder}")).await;
        image::open(stack.folder().join(format!("{folder}/{first}.png")))
            .unwrap()
            .into_rgb8()
    };
    let before = export("before").await;
    let change = json!({"ids": [first, first], "turn": 90, "labels": ["badger", "mammal"]});
    assert_eq!(
        call(&api, "PATCH /pictures", change).await.ok()["changed"],
        1
    );
    assert_eq!(export("after").await, imageops::rotate90(&before));
    is_refused(
        &api,
        "PATCH /pictures",
        json!({"ids": [first], "turn": 45}),
        "turn",
    )
    .await;
    let unknown = json!({"ids": [first, "0123456789abcdef"]});
    call(&api, "POST /pictures/approve", unknown)
        .await
        .is_problem(404, "not-found");

    call(&api, "POST /pictures/reject", json!({"ids": [tyre]}))
        .await
        .ok();
    let approved = call(
        &api,
        "POST /pictures/approve",
        json!({"ids": [first, tyre]}),
    )
    .await;
    assert_eq!(approved.ok()["changed"], 1);
    let found = stack.cli("library list --label MAMM").await;
    assert_eq!(
        json!([found[0]["state"], found[0]["labels"], found[1]]),
        json!(["active", ["badger", "mammal"], null])
    );
    assert_eq!(stack.cli("library approve --all").await["approved"], 8);
    stack.cli("sample flip --out some --count 1").await;
    assert_eq!(stack.cli(import).await["duplicates"], 9);

    call(&api, "PUT /starter", json!({"on": true})).await.ok();
    let starter = &read(&api, "/pictures?label=giraffe").await[0];
    is_refused(
        &api,
        "PATCH /pictures",
        json!({"ids": [starter["id"]], "upright": false}),
        "starter",
    )
    .await;
    let dump = stack.dump().await;
    assert!(
        dump.contains("pictures.correct")
            && !dump.contains("badger")
            && !dump.contains("wolverine")
    );
}
