//! The files in `deploy/`, each with its own tool where Debian has one.

use std::{
    collections::BTreeSet,
    fs,
    path::Path,
    process::{Command, Stdio},
};

use reqwest::Certificate;
use serde_json::{Value, json};

use crate::harness::{Reply, Stack, free_port, text, until};

fn read(path: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

/// Runs a shell line that must succeed, and returns what it wrote to standard error.
pub fn run(folder: impl AsRef<Path>, line: &str) -> String {
    let output = Command::new("sh")
        .args(["-c", line])
        .current_dir(folder)
        .output()
        .unwrap();
    assert!(output.status.success(), "{line}: {output:?}");
    String::from_utf8(output.stderr).unwrap()
}

fn words<'a>(text: &'a str, prefixes: &[&str]) -> BTreeSet<&'a str> {
    text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
        .filter(|word| prefixes.iter().any(|prefix| word.starts_with(prefix)))
        .collect()
}

#[tokio::test]
async fn the_metrics_are_well_formed_and_are_those_that_the_alerts_grafana_and_the_docs_name() {
    let stack = Stack::new().await;
    let site = stack.shop().await;
    let node = stack.serve("all").await;
    stack.until_full("flip").await;
    stack.earn_pass(&node, &site).await;
    let page = String::from_utf8(node.admin.get("/metrics").await.body.into()).unwrap();
    fs::write(stack.folder().join("page"), &page).unwrap();
    run(stack.folder(), "promtool check metrics < page");

    let prefixes = ["stockade_", "process_"];
    let served = words(&page, &prefixes);
    for file in ["deploy/prometheus/alerts.yml", "deploy/grafana.json"] {
        let content = read(file);
        let named = words(&content, &prefixes);
        assert!(
            named.len() > 5 && named.is_subset(&served),
            "{file}: {:?}",
            &named - &served
        );
    }
    let types = page
        .lines()
        .filter_map(|line| line.strip_prefix("# TYPE ")?.split(' ').next());
    assert_eq!(
        types.collect::<BTreeSet<_>>(),
        words(&read("docs/metrics.md"), &prefixes)
    );
}

#[test]
fn the_alerts_fire_when_they_should_and_grafanas_queries_parse() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/deploy/prometheus");
    run(
        folder,
        "promtool check config prometheus.yml && promtool test rules alerts.test.yml",
    );

    let dashboard: Value = serde_json::from_str(&read("deploy/grafana.json")).unwrap();
    let panels = dashboard["panels"].as_array().unwrap().iter();
    let queries = panels.flat_map(|panel| panel["targets"].as_array().unwrap());
    let rule = |(query, number): (&Value, u32)| {
        let expression = text(&query["expr"]).replace("$__rate_interval", "1m");
        json!({"record": format!("query{number}"), "expr": expression})
    };
    let rules: Vec<_> = queries.zip(0..).map(rule).collect();
    let scratch = tempfile::tempdir().unwrap();
    let file = json!({"groups": [{"name": "grafana", "rules": rules}]});
    fs::write(scratch.path().join("rules.yml"), file.to_string()).unwrap();
    run(&scratch, "promtool check rules rules.yml");
}

#[test]
fn the_systemd_unit_is_valid_and_hardened() {
    let scratch = tempfile::tempdir().unwrap();
    let unit = read("deploy/stockade.service")
        .replace("/usr/local/bin/stockade", env!("CARGO_BIN_EXE_stockade"));
    fs::write(scratch.path().join("stockade.service"), unit).unwrap();
    // An unknown key is only a warning.
    let warnings = run(&scratch, "systemd-analyze verify ./stockade.service");
    assert!(!warnings.contains("stockade.service"), "{warnings}");
    run(
        &scratch,
        "systemd-analyze security --offline=true --threshold=20 ./stockade.service",
    );
}

#[tokio::test]
async fn every_variable_that_the_files_set_is_a_setting() {
    let files = [
        "Dockerfile",
        "compose.yaml",
        "stockade.service",
        "nginx.conf",
    ];
    let content = files.map(|file| read(&format!("deploy/{file}"))).concat();
    let stack = Stack::private().await;
    for variable in words(&content, &["STOCKADE_"]) {
        // Settings are read in full before `backup` finds that there is nothing to save.
        let stack = stack.with(variable, "?");
        let message = stack.cli_error("backup saved").await;
        assert!(!message.contains("unknown field"), "{variable}: {message}");
    }
}

#[tokio::test]
async fn behind_nginx_a_visitor_passes_and_cannot_claim_another_address() {
    let stack = Stack::new()
        .await
        .with("STOCKADE_HTTP__TRUSTED_PROXIES", "127.0.0.1")
        .with("STOCKADE_METERING__CLIENT_BURST", "2")
        .with("STOCKADE_METERING__CLIENT_PER_MINUTE", "1");
    let site = stack
        .site("shop --host shop.example --pool flip --rounds 1")
        .await;
    let node = stack.serve("all").await;
    stack.until_full("flip").await;

    let (folder, port) = (stack.folder(), free_port());
    run(
        folder,
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test \
         -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE -keyout privkey.pem -out fullchain.pem",
    );
    let example = read("deploy/nginx.conf")
        .replace("127.0.0.1:8080", node.base.trim_start_matches("http://"))
        .replace("listen 443", &format!("listen 127.0.0.1:{port}"))
        .replace("/etc/ssl/stockade/", "");
    let temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
        .map(|sort| format!("{sort}_temp_path {sort};"));
    let whole = format!(
        "daemon off; master_process off; pid pid; events {{}} http {{ {} {example} }}",
        temporary.concat()
    );
    fs::write(folder.join("nginx.conf"), whole).unwrap();
    let mut nginx = tokio::process::Command::new("nginx");
    nginx
        .env("PATH", std::env::var("PATH").unwrap() + ":/usr/sbin")
        .args(["-e", "stderr", "-c", "nginx.conf", "-p"]);
    let _nginx = nginx
        .arg(folder)
        .stdin(Stdio::null())
        .kill_on_drop(true)
        .spawn()
        .unwrap();

    let certificate =
        Certificate::from_pem(&fs::read(folder.join("fullchain.pem")).unwrap()).unwrap();
    let from = |address: [u8; 4]| {
        let builder = reqwest::Client::builder()
            .no_proxy()
            .tls_certs_only([certificate.clone()]);
        builder.local_address(Some(address.into())).build().unwrap()
    };
    let (greedy, visitor) = (from([127, 0, 0, 2]), from([127, 0, 0, 3]));
    let url = |path: &str| format!("https://127.0.0.1:{port}{path}");
    until("nginx", async || {
        Reply::to(visitor.get(url("/readyz"))).await.status == 200
    })
    .await;
    let ask = |client: &reqwest::Client| {
        client
            .post(url("/v1/challenges"))
            .json(&json!({"sitekey": site.sitekey}))
    };
    for (number, expected) in [(1, 200), (2, 200), (3, 429)] {
        let request = ask(&greedy).header("x-forwarded-for", format!("192.0.2.{number}"));
        assert_eq!(Reply::to(request).await.status, expected);
    }

    let challenge = Reply::to(ask(&visitor)).await.ok();
    let image = Reply::to(visitor.get(url(text(&challenge["media"][0]["url"])))).await;
    assert_eq!(image.body, node.media(&challenge).await.body);
    let answer =
        json!({"challenge": challenge["challenge"], "answer": stack.reveal(&challenge).await});
    let graded = Reply::to(visitor.post(url("/v1/answers")).json(&answer))
        .await
        .ok();
    let form = [
        ("secret", site.secret.as_str()),
        ("response", text(&graded["token"])),
    ];
    assert_eq!(
        Reply::to(visitor.post(url("/siteverify")).form(&form))
            .await
            .ok()["success"],
        true
    );
    assert_eq!(Reply::to(visitor.get(url("/metrics"))).await.status, 404);
}
