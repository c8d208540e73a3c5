//! What a kind asks of a visitor when the library is small.

use serde_json::json;

use crate::{
    harness::Stack,
    library::{save, scene},
};

#[tokio::test]
async fn naming_asks_for_more_rounds_when_there_are_few_subjects_to_guess_among() {
    let stack = Stack::empty().await;
    stack.cli("library starter off").await;
    for (seed, subject) in (0..12).zip(["dog", "piano"].iter().cycle()) {
        let path = stack.folder().join(format!("own/{subject}/{seed}.png"));
        save(&scene(seed, 48), &path);
    }
    stack.cli("library import own").await;
    stack.cli("pool set naming --target 2").await;
    let site = stack.site("shop --host shop.example --pool naming").await;
    let node = stack.serve("all").await;
    stack.until_full("naming").await;
    // Seven tosses of a coin are the fewest that hold a guesser to 1%.
    assert_eq!(
        node.challenge(&site).await.ok()["round"],
        json!({"number": 1, "right": 0, "needed": 7, "total": 7})
    );
}
