//! The Helm chart: rendered, validated, and its containers' settings given to the real binary.

use std::{fs, process::Output};

use serde_json::{Value, json};

use crate::harness::{Node, S3, Stack, text, tool};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// `line` must be a command that needs no cluster, since Helm is given none.
async fn helm(line: &str, values: &Value) -> Output {
    let home = tempfile::tempdir().unwrap();
    let file = home.path().join("values.json");
    fs::write(&file, values.to_string()).unwrap();
    let mut helm = tool("helm");
    helm.args(line.split(' '))
        .args(["--kube-version", "1.25.0", "--values"])
        .arg(file)
        .env("HOME", home.path())
        .current_dir(ROOT);
    helm.output().await.expect("scripts/test installs Helm")
}

async fn render(values: &Value) -> Output {
    helm("template stockade deploy/helm --namespace captcha", values).await
}

fn stdout(output: Output) -> Vec<u8> {
    assert!(output.status.success(), "{output:?}");
    output.stdout
}

/// Linted, rendered, and checked against Kubernetes' schemas.
async fn resources(values: &Value) -> Vec<Value> {
    stdout(helm("lint --strict deploy/helm", values).await);
    let rendered = tempfile::NamedTempFile::new().unwrap();
    fs::write(&rendered, stdout(render(values).await)).unwrap();
    let validated = tool(&format!("{ROOT}/target/tools/python/bin/python"))
        .arg(format!("{ROOT}/tests/helm/validate.py"))
        .arg(rendered.path())
        .output()
        .await;
    serde_json::from_slice(&stdout(
        validated.expect("scripts/test installs the validator"),
    ))
    .unwrap()
}

fn find<'a>(resources: &'a [Value], kind: &str, name: &str) -> Option<&'a Value> {
    let found =
        (resources.iter()).find(|one| one["kind"] == kind && one["metadata"]["name"] == name);
    found.map(|resource| &resource["spec"])
}

/// Starts the pod's container with its own arguments and variables, and the secret in a folder.
async fn start(stack: &Stack, pod: &Value) -> Node {
    let container = &pod["containers"][0];
    let mounted = text(&container["volumeMounts"][0]["mountPath"]);
    let mut command = stack.command();
    command.env_clear().envs([
        ("STOCKADE_HTTP__LISTEN", "127.0.0.1:0"),
        ("STOCKADE_ADMIN__LISTEN", "127.0.0.1:0"),
    ]);
    for variable in container["env"].as_array().unwrap() {
        let value = text(&variable["value"]).replace(mounted, stack.folder().to_str().unwrap());
        command.env(text(&variable["name"]), value);
    }
    command
        .args(container["args"].as_array().unwrap().iter().map(text))
        .arg("--json");
    let mut node = Node::spawn(command);
    node.until_running().await;
    for probe in ["startupProbe", "livenessProbe", "readinessProbe"] {
        let asked = &container[probe]["httpGet"];
        assert_eq!(asked["port"], "admin");
        assert_eq!(node.admin.get(text(&asked["path"])).await.status, 200);
    }
    node
}

#[tokio::test]
async fn the_charts_pods_serve_a_visitor_with_every_secret_in_a_file() {
    let stack = Stack::new().await;
    let site = stack.shop().await;
    for (key, value) in [
        ("master-key", stack.variable("STOCKADE_MASTER_KEY")),
        ("database-url", stack.variable("STOCKADE_DATABASE__URL")),
        ("token", "0123456789abcdef0123"),
        ("others", &"2".repeat(64)),
        ("id", S3::KEY_ID),
        ("secret", S3::SECRET),
    ] {
        fs::write(stack.folder().join(key), value).unwrap();
    }
    let resources = resources(&json!({
        "image": {"repository": "registry.example.com/stockade"},
        "secret": {"adminToken": "token", "otherMasterKeys": "others"},
        "storage": {
            "url": stack.variable("STOCKADE_STORAGE__URL"),
            "options": {"aws_endpoint": stack.variable("AWS_ENDPOINT"), "aws_allow_http": true},
            "secretOptions": {"aws_access_key_id": "id", "aws_secret_access_key": "secret"},
        },
        "trustedProxies": ["10.0.0.0/8", "fd00::/8"],
        "env": {"STOCKADE_ROTATION__MAX_EXPOSURES": 20_000_000},
    }))
    .await;
    let mut nodes = Vec::new();
    for name in ["stockade-api", "stockade-worker"] {
        let deployment = find(&resources, "Deployment", name).unwrap();
        assert_eq!(
            find(&resources, "PodDisruptionBudget", name).unwrap()["selector"],
            deployment["selector"]
        );
        nodes.push(start(&stack, &deployment["template"]["spec"]).await);
    }
    let api = find(&resources, "Deployment", "stockade-api").unwrap();
    assert_eq!(
        find(&resources, "Service", "stockade").unwrap()["selector"],
        api["template"]["metadata"]["labels"]
    );
    assert!(
        find(&resources, "HorizontalPodAutoscaler", "stockade-api").is_some()
            && api["replicas"].is_null()
    );

    stack.until_full("flip").await;
    let pass = stack.earn_pass(&nodes[0], &site).await;
    assert_eq!(nodes[0].verify(&site, &pass).await["success"], true);
}

#[tokio::test]
async fn the_chart_takes_a_fixed_size_and_names_a_missing_or_misspelt_value() {
    let mut values = json!({
        "image": {"repository": "stockade", "pullSecrets": [{"name": "registry"}]},
        "storage": {"url": "gs://bucket"},
        "serviceAccountName": "captcha",
        "api": {"replicas": 3, "autoscaling": {"enabled": false}, "maxUnavailable": "25%", "podLabels": {"a": "b"}},
        "worker": {"nodeSelector": {"pool": "spot"}, "tolerations": [{"key": "spot", "operator": "Exists"}]},
    });
    let resources = resources(&values).await;
    assert_eq!(
        find(&resources, "Deployment", "stockade-api").unwrap()["replicas"],
        3
    );
    assert!(find(&resources, "HorizontalPodAutoscaler", "stockade-api").is_none());
    let worker = find(&resources, "Deployment", "stockade-worker").unwrap();
    assert_eq!(
        worker["template"]["spec"]["containers"][0]["image"],
        concat!("stockade:", env!("CARGO_PKG_VERSION"))
    );

    values["storage"] = json!({"ulr": "gs://bucket"});
    let refusal = String::from_utf8(render(&values).await.stderr).unwrap();
    assert!(
        refusal.contains("ulr") && refusal.contains("s3|gs|az"),
        "{refusal}"
    );
}

#[test]
fn the_chart_has_the_crates_version() {
    let (chart, version) = (
        include_str!("../../deploy/helm/Chart.yaml"),
        env!("CARGO_PKG_VERSION"),
    );
    let lines = format!("\nversion: {version}\nappVersion: \"{version}\"\n");
    assert!(chart.contains(&lines), "{chart}");
}
