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
