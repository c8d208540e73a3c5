//! `stockade bench`. Its figures are not judged here.

use crate::harness::Stack;

#[tokio::test]
async fn bench_measures_serving_on_scratch_data_and_leaves_nothing_behind() {
    let stack = Stack::new().await;
    let before = stack.cli("pool list").await;
    let report = stack.cli("bench serve --entries 60 --scratch .").await;
    for rate in ["refill_per_second", "pairs_per_second", "cycles_per_second"] {
        assert!(report["serve"][rate].as_f64() > Some(0.0), "{report}");
    }
    assert_eq!(stack.cli("pool list").await, before);
    assert_eq!(stack.count("SELECT count(*) FROM sites").await, 0);
    assert_eq!(stack.s3.objects("packs").len(), 0);
    assert_eq!(std::fs::read_dir(stack.folder()).unwrap().count(), 0);
}

#[tokio::test]
async fn bench_compares_a_huge_buffer_many_sites_and_a_slow_store_with_their_baselines() {
    let stack = Stack::empty().await;
    let report = stack
        .cli("bench growth sites slow-store --entries 100 --scratch .")
        .await;
    let comparisons = report["comparisons"].as_array().unwrap();
    assert_eq!(comparisons.len(), 6);
    for figure in ["baseline", "subject"] {
        assert!(
            comparisons
                .iter()
                .all(|one| one[figure].as_f64() > Some(0.0)),
            "{report}"
        );
    }
    assert_eq!(std::fs::read_dir(stack.folder()).unwrap().count(), 0);
}

#[tokio::test]
async fn bench_measures_what_an_entry_of_work_and_one_of_flip_cost() {
    let stack = Stack::empty().await;
    let report = stack.cli("bench costs --entries 100 --scratch .").await;
    let [work, flip] = [0, 1].map(|place| &report["costs"][place]);
    assert!(work["kind"] == "work" && flip["kind"] == "flip", "{report}");
    for stage in ["making", "serving", "sweeping"] {
        for figure in [
            "stockade_microseconds",
            "postgresql_microseconds",
            "log_bytes",
        ] {
            let is_measured = |costs: &serde_json::Value| costs[stage][figure].as_f64() > Some(0.0);
            assert!(is_measured(work) && is_measured(flip), "{report}");
        }
    }
    assert!(flip["object_bytes"].as_f64() > work["object_bytes"].as_f64());
}

#[tokio::test]
async fn bench_measures_a_managed_site_and_what_each_sort_of_site_sustains() {
    let stack = Stack::empty().await;
    let report = stack
        .cli("bench managed sustained --entries 600 --sustained-time 1s --scratch .")
        .await;
    let [work, flip] = [0, 1].map(|place| &report["sustained"][place]);
    assert!(work["kind"] == "work" && flip["kind"] == "flip", "{report}");
    for run in [&report["managed"], work, flip] {
        assert!(run["cycles_per_second"].as_f64() > Some(0.0), "{report}");
    }
}

#[tokio::test]
async fn nothing_is_used_twice_or_lost_among_faults_of_every_sort() {
    let stack = Stack::empty().await;
    let run = &stack
        .cli("bench faults --operations 3000 --scratch .")
        .await["faults"];
    assert_eq!(run["faults"].as_object().unwrap().len(), 5);
    assert!(
        run["operations"].as_u64() >= Some(3000) && run["retries"].as_u64() > Some(0),
        "{run}"
    );
    assert!(run["double_uses"] == 0 && run["losses"] == 0, "{run}");
}
