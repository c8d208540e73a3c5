//! Sites, pools, their statistics and the record of changes.

use serde_json::{Value, json};

use super::{call, is_refused, operator, read};
use crate::harness::{Site, Stack, no_clicks, text, until};

fn keys(saved: &Value) -> Site {
    Site {
        sitekey: text(&saved["sitekey"]).into(),
        secret: text(&saved["secret"]).into(),
    }
}

#[tokio::test]
async fn a_site_and_a_pool_are_added_changed_and_removed_and_each_change_is_recorded() {
    let stack = Stack::new().await;
    let node = stack.serve("all").await;
    let api = operator(&stack, &node)
        .await
        .with_header("stockade-operator", "Zo%C3%AB%0A");
    let pool =
        json!({"name": "small", "kind": "collage", "target": 8, "settings": {"width": "480"}});
    assert_eq!(
        call(&api, "POST /pools", pool.clone()).await.ok()["settings"]["width"],
        "480"
    );
    is_refused(&api, "POST /pools", pool, "already a pool").await;
    is_refused(
        &api,
        "PATCH /pools/small",
        json!({"settings": {"mesh": "99"}}),
        "mesh",
    )
    .await;
    let preview = json!({"kind": "collage", "settings": {"width": "500"}});
    assert_eq!(
        call(&api, "POST /previews", preview).await.ok()[3]["width"],
        500
    );

    let name = "<b>a/b</b>';--";
    let new =
        json!({"name": name, "hosts": ["Shop.Example"], "pools": ["small"], "metered": false});
    let first = keys(&call(&api, "POST /sites", new.clone()).await.ok());
    let route = format!("PATCH /sites/{}", first.sitekey);
    for (route, body, cause) in [
        ("POST /sites", new, "already a site"),
        ("POST /sites", json!({"name": "x"}), "hosts"),
        (
            "POST /sites",
            json!({"name": "x\0", "hosts": ["a.example"]}),
            "name",
        ),
        (&route, json!({"hosts": ["a b"]}), "a b"),
        (&route, json!({"pools": ["none"]}), "no pool"),
        (&route, json!({"rules": "\n[[rule]]\nthen = 3"}), "line"),
        (&route, json!({"rounds": "3/2"}), "rounds"),
        (&route, json!({"sparkle": 1}), "sparkle"),
        ("DELETE /pools/small", Value::Null, "only pool"),
    ] {
        is_refused(&api, route, body, cause).await;
    }
    let change = json!({"rounds": "1/2", "new_secret": true, "overlap": "0s"});
    let second = keys(&call(&api, &route, change).await.ok());
    assert_eq!(read(&api, "/sites").await, stack.cli("site list").await);
    stack.until_full("small").await;
    let pass = stack.earn_pass(&node, &second).await;
    assert_eq!(node.verify(&first, &pass).await["success"], false);
    assert_eq!(node.verify(&second, &pass).await["success"], true);

    stack.cli("pool set small --target 9").await;
    stack.cli("pool set small --target 9").await;
    call(
        &api,
        "DELETE /sites/%3Cb%3Ea%2Fb%3C%2Fb%3E';--",
        Value::Null,
    )
    .await
    .ok();
    call(&api, "DELETE /pools/small", Value::Null).await.ok();
    call(&api, &route, json!({}))
        .await
        .is_problem(404, "not-found");

    let changes = read(&api, "/changes").await;
    assert_eq!(changes, stack.cli("changes").await);
    let summary =
        |change: &Value| ["via", "action", "subject"].map(|field| text(&change[field]).to_owned());
    assert_eq!(
        Vec::from_iter(changes.as_array().unwrap().iter().map(summary)),
        [
            ["api", "pool.remove", "small"],
            ["api", "site.remove", name],
            ["command", "pool.set", "small"],
            ["api", "site.set", name],
            ["api", "site.add", name],
            ["api", "pool.add", "small"],
            ["command", "pool.set", "flip"],
        ]
    );
    assert_eq!(changes[0]["operator"], "Zoë");
    let user = nix::unistd::User::from_uid(nix::unistd::Uid::current());
    assert!(text(&changes[2]["operator"]).starts_with(&user.unwrap().unwrap().name));
    assert_eq!(
        changes[2]["detail"],
        json!({"target": {"from": 8, "to": 9}})
    );
    assert_eq!(changes[3]["detail"]["new_secret"], true);
    assert!(!changes.to_string().contains("stockade_secret"));
    let older = read(
        &api,
        &format!("/changes?limit=1&before={}", changes[1]["id"]),
    )
    .await;
    assert_eq!(older, json!([changes[2]]));
}

#[tokio::test]
async fn statistics_add_up_across_nodes_reveal_unverified_passes_and_outlive_merging() {
    let stack = Stack::new().await;
    stack
        .cli("pool set work --target 16 --set memory_kib=256 --set parts=2")
        .await;
    let (first, second) = (stack.serve("all").await, stack.serve("api").await);
    let api = operator(&stack, &second).await;
    let rules = "[[rule]]\nname = 'all'\nuser_agent = 'odd'\nthen = 'puzzle'\n\
                 [[rule]]\nname = 'no'\nuser_agent = 'bad'\nthen = 'deny'";
    let new = json!({"name": "shop", "hosts": ["shop.example"], "mode": "managed", "pools": ["work", "flip"], "rules": rules, "metered": false});
    let site = keys(&call(&api, "POST /sites", new).await.ok());
    stack.until_full("flip").await;
    stack.until_full("work").await;

    let visitor = |agent| first.at("127.0.0.77").with_header("user-agent", agent);
    let verified = stack.earn_pass(&visitor("Mozilla/5.0"), &site).await;
    for success in [true, false] {
        assert_eq!(second.verify(&site, &verified).await["success"], success);
    }
    stack.earn_pass(&visitor("odd"), &site).await;
    let odd = visitor("odd");
    let work = odd.challenge(&site).await.ok();
    let puzzle = odd.answer(&work, &stack.reveal(&work).await).await.ok();
    odd.answer(&puzzle["next"], &no_clicks()).await.ok();
    visitor("bad")
        .challenge(&site)
        .await
        .is_problem(403, "denied");

    let counts = async |hours: u32| {
        let found = read(&api, &format!("/sites/shop/statistics?hours={hours}")).await;
        let names = [
            "attempts",
            "saw_puzzle",
            "passed",
            "failed",
            "denied",
            "verified",
            "never_verified",
        ];
        names.map(|name| found[name].as_i64().unwrap())
    };
    // The second pass can still be verified.
    until("the counts", async || {
        counts(1).await == [3, 2, 2, 1, 1, 1, 0]
    })
    .await;
    let found = read(&api, "/sites/shop/statistics").await;
    assert_eq!(
        found["reasons"][0],
        json!({"reason": "rule all", "count": 2})
    );
    for time in ["puzzle_seconds", "work_seconds"] {
        assert!(
            (0.001..90.0).contains(&found[time].as_f64().unwrap()),
            "{found}"
        );
    }
    assert!(!stack.dump().await.contains("127.0.0.77"));

    for (age, minutes, hours) in [("3 hours", 60, 4), ("3 days", 1440, 80)] {
        stack
            .execute(&format!(
                "UPDATE site_counts SET since = since - interval '{age}'"
            ))
            .await;
        let unmerged = format!("SELECT count(*) FROM site_counts WHERE minutes <> {minutes}");
        until("merging", async || stack.count(&unmerged).await == 0).await;
        assert_eq!(counts(hours).await, [3, 2, 2, 1, 1, 1, 1]);
        assert_eq!(counts(1).await, [0; 7]);
    }
}
