//! Object stores other than the S3 server that the rest of the tests use.

use std::process::Stdio;

use base64::{Engine, prelude::BASE64_STANDARD};
use futures_util::TryStreamExt;
use hmac::{Hmac, KeyInit, Mac};
use object_store::{ObjectStore, azure::MicrosoftAzureBuilder};
use reqwest::Method;

use crate::{
    doctor::findings,
    harness::{Client, Postgres, Reply, S3, Stack, free_port, tool, until},
    library::stock,
};

const ACCOUNT: &str = "stockade";
const KEY: &[u8] = b"a key for this test alone";

/// object_store has no call for this, so the request is signed here.
async fn create_container(azurite: &Client) -> Reply {
    let date = chrono::Utc::now().format("%a, %d %b %Y %H:%M:%S GMT");
    let signed = format!(
        "PUT{}x-ms-date:{date}\nx-ms-version:2023-11-03\n/{ACCOUNT}/{ACCOUNT}/bucket\nrestype:container",
        "\n".repeat(12)
    );
    let mac = Hmac::<sha2::Sha256>::new_from_slice(KEY)
        .unwrap()
        .chain_update(signed);
    let signature = BASE64_STANDARD.encode(mac.finalize().into_bytes());
    let request = (azurite.request(Method::PUT, "/bucket?restype=container"))
        .header("x-ms-date", date.to_string())
        .header("x-ms-version", "2023-11-03")
        .header("authorization", format!("SharedKey {ACCOUNT}:{signature}"));
    Reply::to(request).await
}

/// `packs` counts the objects of packs, by a way of its own.
async fn is_filled_served_backed_up_and_swept(stack: &Stack, packs: impl AsyncFn() -> usize) {
    stack.cli("pool set flip --target 16 --set width=240").await;
    stock(stack, 2).await;
    let site = stack.shop().await;
    let (node, other) = (stack.serve("all").await, stack.serve("api").await);
    stack.until_full("flip").await;
    let challenge = node.challenge(&site).await.ok();
    // The other node makes a ranged read.
    let image = other.media(&challenge).await.body;
    assert!(image::load_from_memory(&image).is_ok() && image == node.media(&challenge).await.body);
    let pass = stack.solve(&other, &challenge).await;
    assert_eq!(node.verify(&site, &pass).await["success"], true);
    stack.cli("doctor").await;
    assert_eq!(stack.cli("backup saved").await["pictures"], 2);

    assert!(packs().await >= 8);
    stack.cli("pool set flip --target 0").await;
    // Packs with a challenge that is still live stay. The others go.
    until("the packs to be deleted", async || {
        let rows = stack.count("SELECT count(*) FROM packs").await;
        rows <= 3 && packs().await == rows as usize
    })
    .await;
    assert!(!node.log().contains("failed"), "{}", node.log());
}

#[tokio::test]
async fn azure_blob_storage_is_filled_served_backed_up_and_swept() {
    let (stack, port, key) = (
        Stack::empty().await,
        free_port(),
        BASE64_STANDARD.encode(KEY),
    );
    let _azurite = tool("azurite-blob")
        .args(["--disableTelemetry", "--inMemoryPersistence", "--silent"])
        .args(["--blobHost", "127.0.0.1", "--blobPort", &port.to_string()])
        .env("AZURITE_ACCOUNTS", format!("{ACCOUNT}:{key}"))
        .current_dir(stack.folder())
        .stdout(Stdio::null())
        .spawn()
        .expect("scripts/test installs Azurite");
    let endpoint = format!("http://127.0.0.1:{port}/{ACCOUNT}");
    let client = Client::new(&endpoint);
    until("Azurite", async || {
        create_container(&client).await.status == 201
    })
    .await;
    let stack = stack
        .with("STOCKADE_STORAGE__URL", "az://bucket/captcha")
        .with("AZURE_STORAGE_ACCOUNT_NAME", ACCOUNT)
        .with("AZURE_STORAGE_ACCOUNT_KEY", &key)
        .with("AZURE_STORAGE_ENDPOINT", &endpoint)
        .with("AZURE_ALLOW_HTTP", "true");

    let store = MicrosoftAzureBuilder::new()
        .with_account(ACCOUNT)
        .with_access_key(key)
        .with_endpoint(endpoint)
        .with_allow_http(true)
        .with_container_name("bucket")
        .build()
        .unwrap();
    let packs = async || {
        let objects: Vec<_> = store.list(None).try_collect().await.unwrap();
        objects
            .iter()
            .filter(|object| object.location.as_ref().contains("/packs/"))
            .count()
    };
    is_filled_served_backed_up_and_swept(&stack, packs).await;
}

/// The client speaks Google's XML API, which has the shape of S3's. Signing in is not covered.
#[tokio::test]
async fn the_google_client_fills_serves_backs_up_and_sweeps_an_s3_server() {
    let stack = Stack::on(Postgres::shared(), S3::start_without_keys().await.into()).await;
    let account = serde_json::json!({
        "gcs_base_url": stack.variable("AWS_ENDPOINT"),
        "disable_oauth": true,
        "client_email": "",
        "private_key": "",
        "private_key_id": "",
    });
    std::fs::write(stack.folder().join("account.json"), account.to_string()).unwrap();
    let stack = stack
        .with("STOCKADE_STORAGE__URL", "gs://bucket/captcha")
        .with("GOOGLE_SERVICE_ACCOUNT", "account.json")
        .with("GOOGLE_ALLOW_HTTP", "true");
    is_filled_served_backed_up_and_swept(&stack, async || stack.s3.objects("packs").len()).await;
}

#[tokio::test]
async fn doctor_names_the_option_for_a_store_that_has_no_bulk_delete() {
    let stack = Stack::new().await;
    stack.s3.refuse_bulk_deletes();
    let failed = findings(&stack, "failed").await.concat();
    assert!(
        failed.contains("cannot delete") && failed.contains("aws_disable_bulk_delete"),
        "{failed}"
    );
    let stack = stack.with("STOCKADE_STORAGE__OPTIONS__AWS_DISABLE_BULK_DELETE", "true");
    let left_behind = stack.s3.objects("packs");
    stack.cli("doctor").await;
    assert_eq!(stack.s3.objects("packs"), left_behind);
}
