//! The rotation's schedule and limits, kept in the database.

use serde_json::json;

use super::{call, is_refused, operator, read};
use crate::{
    harness::until,
    library::{bare, stock},
};

#[tokio::test]
async fn a_saved_policy_is_previewed_reaches_every_node_and_gives_way_to_the_settings() {
    let stack = bare().await;
    // A pool that is in use would keep some of its pictures.
    stack.cli("pool set flip --target 0").await;
    stock(&stack, 12).await;
    stack
        .execute("UPDATE pictures SET exposures = 50, booked = 50 WHERE NOT starter")
        .await;
    let _worker = stack.serve("worker").await;
    let node = stack
        .with("STOCKADE_ROTATION__MAX_AGE", "90d")
        .serve("api")
        .await;
    let api = operator(&stack, &node).await;
    let before = read(&api, "/rotation").await;
    assert_eq!(
        [&before["max_age"], &before["fixed"]],
        [&json!("90d"), &json!(["max_age"])]
    );
    assert_eq!(before["next_runs"].as_array().unwrap().len(), 3);
    for (change, cause) in [
        (json!({"max_age": "1d"}), "settings"),
        (json!({"schedule": "daily"}), "cron"),
        (json!({"schedule": "0 3 * * *\0"}), "cron"),
        (json!({"time_zone": "Mars"}), "time zone"),
        (json!({"max_exposures": 0}), "max_exposures"),
    ] {
        is_refused(&api, "PATCH /rotation", change, cause).await;
    }

    let change = json!({"max_exposures": 50, "schedule": "* * * * * *"});
    let preview = call(&api, "POST /rotation/preview", change.clone())
        .await
        .ok();
    assert_eq!(
        [
            &preview["run"]["retired"],
            &preview["policy"]["max_exposures"]
        ],
        [12, 50]
    );
    assert_eq!(read(&api, "/rotation").await["max_exposures"], 4000);
    assert_eq!(read(&api, "/status").await["library"]["retired"], 0);

    call(&api, "PATCH /rotation", change).await.ok();
    until("the worker to run", async || {
        read(&api, "/status").await["library"]["retired"] == 12
    })
    .await;
    stack
        .cli("library policy --schedule off --max-age 7d")
        .await;
    let now = call(&api, "PATCH /rotation", json!({"max_exposures": null}))
        .await
        .ok();
    assert_eq!(
        json!([
            now["schedule"],
            now["next_runs"],
            now["max_exposures"],
            now["max_age"]
        ]),
        json!(["off", [], 4000, "90d"])
    );
    assert_eq!(stack.cli("library policy").await["max_age"], "7d");
    let latest = &read(&api, "/changes").await[0];
    assert_eq!(
        latest["detail"],
        json!({"max_exposures": {"from": 50, "to": 4000}})
    );
}
