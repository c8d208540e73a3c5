//! The Helm chart: rendered, validated, and its containers' settings given to the real binary.

use std::{fs, process::Output};

use serde_json::{Value, json};

use crate::harness::{Node, S3, Stack, text, tool};

async fn render(values: &Value) -> Output {
    let root = env!("CARGO_MANIFEST_DIR");
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, values.to_string()).unwrap();
    let mut python = tool(&format!("{root}/target/tools/helm/bin/python"));
    python
        .arg(format!("{root}/tests/helm/render.py"))
        .stdin(file.reopen().unwrap());
    python
        .output()
        .await
        .expect("scripts/test installs Helm's library")
}

async fn resources(values: &Value) -> Vec<Value> {
    let output = render(values).await;
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    serde_json::from_slice(&output.stdout).unwrap()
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

    values["storage"] = json!({"ulr": "gs://bucket"});
    let refusal = String::from_utf8(render(&values).await.stderr).unwrap();
    assert!(
        refusal.contains("ulr") && refusal.contains("/storage/url"),
        "{refusal}"
    );
}
