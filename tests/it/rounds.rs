//! Every kind through the buffer, and attempts of several rounds.

use serde_json::{Value, json};

use crate::harness::{Node, Site, Stack, no_clicks, text, until};

const KINDS: [&str; 14] = [
    "flip",
    "flip-photo",
    "collage",
    "imagination",
    "naming",
    "distinguishing",
    "anomaly",
    "match",
    "related",
    "pick",
    "rotate",
    "mosaic",
    "slide",
    "audio",
];

#[tokio::test]
async fn every_kind_is_buffered_fetched_solved_and_verified() {
    let stack = Stack::empty().await;
    for kind in KINDS {
        stack.cli(&format!("pool set {kind} --target 8")).await;
    }
    let site = stack
        .site(&format!(
            "shop --host shop.example --pool {}",
            KINDS.join(",")
        ))
        .await;
    let node = stack.serve("all").await;
    for kind in KINDS {
        stack.until_full(kind).await;
    }
    for kind in KINDS {
        let request = json!({"sitekey": site.sitekey, "pool": kind});
        let challenge = node.post("/v1/challenges", request).await.ok();
        assert_eq!(
            [&challenge["kind"], &challenge["audio_pool"]],
            [kind, "audio"]
        );
        let (link, media) = (&challenge["media"][0], node.media(&challenge).await);
        assert_eq!(media.header("content-type"), link["type"].as_str());
        if kind != "audio" {
            let image = image::load_from_memory(&media.body).unwrap();
            assert_eq!(
                [&link["width"], &link["height"]],
                [image.width(), image.height()]
            );
        }
        let pass = stack.solve(&node, &challenge).await;
        assert_eq!(node.verify(&site, &pass).await["success"], true, "{kind}");
    }
}

struct Game {
    stack: Stack,
    site: Site,
    node: Node,
}

impl Game {
    async fn new(options: &str) -> Self {
        let stack = Stack::new().await;
        // With three upright pictures, leaving one out is always nearly right.
        stack
            .cli("pool set flip --set min_upright=3 --set max_upright=3")
            .await;
        stack.cli("pool set collage --target 2").await;
        let site = stack
            .site(&format!("shop --host shop.example --unmetered {options}"))
            .await;
        let node = stack.serve("all").await;
        stack.until_full("flip").await;
        Self { stack, site, node }
    }

    /// `marks` has `r` for each right round, `n` for nearly right and `w` for wrong. Every reply
    /// but the last must ask for another round.
    async fn play(&self, marks: &str) -> Value {
        let mut graded =
            json!({"status": "next", "next": self.node.challenge(&self.site).await.ok()});
        for (mark, number) in marks.chars().zip(1..) {
            assert_eq!(
                graded["status"], "next",
                "{marks} ended before round {number}"
            );
            let challenge = graded["next"].take();
            assert_eq!(challenge["round"]["number"], number);
            let right = self.stack.reveal(&challenge).await;
            let answer = match mark {
                'r' => right.clone(),
                'n' => json!({"clicks": right["clicks"].as_array().unwrap()[1..]}),
                _ => no_clicks(),
            };
            graded = self.node.answer(&challenge, &answer).await.ok();
            self.node
                .answer(&challenge, &right)
                .await
                .is_problem(410, "spent");
        }
        graded
    }
}

#[tokio::test]
async fn an_attempt_ends_as_soon_as_its_outcome_is_certain_and_no_round_can_be_replayed() {
    let game = Game::new("--pool flip --rounds 2/3").await;
    for (marks, outcome) in [
        ("rr", "passed"),
        ("wrr", "passed"),
        ("rwr", "passed"),
        ("ww", "failed"),
        ("rnw", "failed"),
    ] {
        assert_eq!(game.play(marks).await["status"], outcome, "{marks}");
    }
    let midway = game.play("r").await;
    assert_eq!(
        midway["next"]["round"],
        json!({"number": 2, "right": 1, "needed": 2, "total": 3})
    );
    let skipping = game
        .node
        .verify(&game.site, text(&midway["next"]["challenge"]))
        .await;
    assert_eq!(skipping["error-codes"], json!(["invalid-input-response"]));
}

#[tokio::test]
async fn partial_credit_earns_one_more_round_and_a_failure_offers_the_next_pool() {
    let game = Game::new("--pool flip --pool collage --rounds 1/1 --partial-credit").await;
    assert_eq!(game.play("nr").await["status"], "passed");
    for marks in ["w", "nn"] {
        assert_eq!(
            game.play(marks).await,
            json!({"status": "failed", "next_pool": "collage"})
        );
    }
}

#[tokio::test]
async fn imagination_shows_one_follow_up_and_only_after_a_good_click() {
    let stack = Stack::empty().await;
    stack
        .cli("pool set flip --kind imagination --target 4")
        .await;
    let (site, node) = (stack.shop().await, stack.serve("all").await);
    stack.until_full("flip").await;
    let first = node.challenge(&site).await.ok();
    assert_eq!(first["media"].as_array().unwrap().len(), 1);
    assert_eq!(first.get("choices"), None);
    let click = stack.reveal(&first).await;
    let second = node.answer(&first, &click).await.ok()["next"].take();
    assert_eq!(second["choices"].as_array().unwrap().len(), 15);
    assert_eq!(second["round"], first["round"]);
    assert_ne!(
        node.media(&second).await.body,
        node.media(&first).await.body
    );
    node.answer(&first, &click).await.is_problem(410, "spent");

    let missed = node
        .answer(
            &node.challenge(&site).await.ok(),
            &json!({"clicks": [[0, 0]]}),
        )
        .await;
    assert_eq!(missed.ok(), json!({"status": "failed"}));
}

#[tokio::test]
async fn eleven_pictures_right_of_twelve_earn_another_round_and_each_is_counted_as_shown() {
    let stack = Stack::empty().await;
    stack.cli("pool set flip --target 0").await;
    stack.cli("pool set pick --target 8").await;
    let options = "shop --host shop.example --pool pick --unmetered --partial-credit";
    let (site, node) = (stack.site(options).await, stack.serve("all").await);
    stack.until_full("pick").await;
    for (left_out, outcome) in [(0, "passed"), (1, "next"), (2, "failed")] {
        let challenge = node.challenge(&site).await.ok();
        assert_eq!(challenge["regions"].as_array().unwrap().len(), 12);
        assert!(text(&challenge["prompt"]).ends_with(text(&challenge["subject"])));
        let right = stack.reveal(&challenge).await;
        let answer = json!({"selected": right["selected"].as_array().unwrap()[left_out..]});
        assert_eq!(
            node.answer(&challenge, &answer).await.ok()["status"],
            outcome
        );
    }
    let shown = "SELECT coalesce(sum(exposures), 0)::bigint FROM pictures";
    until("four rounds to be counted", async || {
        stack.count(shown).await == 48
    })
    .await;
}
