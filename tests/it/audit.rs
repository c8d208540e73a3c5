//! `stockade audit`, as an operator runs it.

use std::fs;

use serde_json::{Value, json};

use crate::harness::{Stack, text};

fn number(value: &Value) -> f64 {
    value
        .as_f64()
        .unwrap_or_else(|| panic!("{value} is not a number"))
}

/// Each baseline's name and share of the library, once its rates are seen to make sense.
fn rows(report: &Value) -> Vec<(&str, f64)> {
    let baselines = report["baselines"].as_array().unwrap();
    for (baseline, rate) in baselines
        .iter()
        .flat_map(|baseline| [(baseline, "per_round"), (baseline, "per_attempt")])
    {
        let interval = &baseline[format!("{rate}_interval")];
        assert!(
            [
                0.0,
                number(&interval[0]),
                number(&baseline[rate]),
                number(&interval[1]),
                1.0
            ]
            .is_sorted(),
            "{baseline}"
        );
    }
    baselines
        .iter()
        .map(|baseline| (text(&baseline["name"]), number(&baseline["known"])))
        .collect()
}

#[tokio::test]
async fn an_audit_needs_no_database_and_writes_a_page_that_loads_nothing() {
    let stack = Stack::private().await;
    let report = stack
        .cli("audit flip --count 10 --seed 1 --rounds 2/2 --traffic 500 --out report")
        .await;
    assert!(!stack.data_dir().join("postgres").exists());
    let matcher = [0.0, 0.1, 0.5, 1.0].map(|known| ("matcher", known));
    assert_eq!(
        rows(&report),
        [
            &[("blind", 0.0), ("regions", 0.0)][..],
            &matcher,
            &[("side-channel", 0.0)]
        ]
        .concat()
    );
    let regions = &report["baselines"][1];
    assert!(
        (number(&regions["per_attempt"]) - number(&regions["per_round"]).powi(2)).abs() < 1e-12
    );
    assert_eq!(report["recommendation"]["traffic"], 500);

    let advice = &report["plans"][1];
    let plan = stack
        .cli(&format!(
            "plan --human {} --bot {}",
            advice["human"], advice["bot"]
        ))
        .await;
    assert_eq!(
        [&plan["rounds"], &plan["needed"]],
        [&advice["rounds"], &advice["needed"]]
    );

    let read = |name: &str| fs::read_to_string(stack.folder().join("report").join(name)).unwrap();
    assert_eq!(
        serde_json::from_str::<Value>(&read("audit.json")).unwrap(),
        report
    );
    let page = read("audit.html");
    assert!(page.contains("<polyline") && !page.contains("href=") && !page.contains("url("));
    assert_eq!(
        [
            page.matches("src=").count(),
            page.matches("src=\"data:image/jpeg;base64,").count()
        ],
        [4, 4]
    );
}

#[tokio::test]
async fn a_pool_is_audited_with_its_settings() {
    let stack = Stack::empty().await;
    stack
        .cli("pool set words --kind collage --set max_length=4")
        .await;
    let report = stack.cli("audit --pool words --count 6 --seed 1").await;
    assert_eq!(
        [&report["kind"], &report["settings"]["max_length"]],
        [&json!("collage"), &json!("4")]
    );
    assert_eq!(rows(&report), [("blind", 0.0), ("side-channel", 0.0)]);
    // Released fields stay, even with nothing to say.
    assert_eq!(
        [report.get("ocr_missing"), report.get("undistorted")],
        [Some(&json!(false)), Some(&Value::Null)]
    );
}

#[tokio::test]
async fn the_table_points_to_trained_bots_and_recommends_the_default_limit() {
    let stack = Stack::private().await;
    let output = stack.run(&["audit", "flip", "--count", "1"]).await;
    let table = String::from_utf8(output.stdout).unwrap();
    let defaults = include_str!("../../config/stockade.toml").lines();
    let mut limits = defaults.filter_map(|line| line.strip_prefix("#max_exposures = "));
    let advice = format!("set rotation.max_exposures to {}.", limits.next().unwrap());
    assert!(
        table.contains(&advice) && table.contains("docs/bots.md"),
        "{table}"
    );
}

#[tokio::test]
async fn the_selection_procedure_gives_a_value_that_a_pool_accepts() {
    let stack = Stack::private().await;
    let report = stack
        .cli(
            "audit imagination --count 2 --seed 1 --set width=480 --set pictures=4 --threshold 0.5",
        )
        .await;
    let candidates = report["selection"]["candidates"].as_array().unwrap();
    assert!(candidates.len() >= 11);
    for candidate in candidates {
        assert!(
            number(&candidate["original"]["mean"]) < number(&candidate["others"]["mean"]),
            "{candidate}"
        );
        assert_eq!(
            candidate["admitted"],
            number(&candidate["attack_probability"]) < 0.5
        );
    }
    let admitted = text(&report["selection"]["admitted"]);
    stack
        .cli(&format!(
            "sample imagination --count 1 --out samples --set distortions={admitted}"
        ))
        .await;
}

#[tokio::test]
async fn a_bad_argument_is_refused_by_name() {
    let stack = Stack::private().await;
    fs::write(stack.folder().join("file"), "").unwrap();
    for (arguments, words) in [
        ("https://example.com/puzzle.jpg", "there is no kind"),
        ("flip --count 0", "--count"),
        ("flip --harvest 0", "--harvest"),
        ("flip --human 2", "--human"),
        ("flip --rounds 3/2", "--rounds"),
        ("flip --set colour=red", "no setting"),
        ("flip --out file/report", "cannot create"),
    ] {
        let message = stack.cli_error(&format!("audit {arguments}")).await;
        assert!(message.contains(words), "{message}");
    }
}
