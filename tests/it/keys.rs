//! Replacing the master key.

use crate::{
    harness::{Stack, text, until},
    library::stock,
};

#[tokio::test]
async fn the_key_is_replaced_while_visitors_are_served_and_the_old_one_can_then_go() {
    let old = Stack::new().await;
    stock(&old, 3).await;
    let site = old
        .site("shop --host shop.example --pool flip --unmetered --rounds 1")
        .await;
    let mut first = old.serve("all").await;
    old.until_full("flip").await;
    let library = crate::backup::exported(&old, "before").await;
    assert!(old.cli_error("key rotate").await.contains("only one key"));

    let new_key = old.cli("key generate").await;
    let new = old.with("STOCKADE_MASTER_KEY", text(&new_key["key"]));
    let both = new.with(
        "STOCKADE_OTHER_MASTER_KEYS",
        old.variable("STOCKADE_MASTER_KEY"),
    );
    let swapped = old.with("STOCKADE_OTHER_MASTER_KEYS", text(&new_key["key"]));
    assert!(
        swapped
            .cli_error("key rotate")
            .await
            .contains("nothing was changed")
    );
    let second = both.serve("all").await;
    let message = both.cli_error("key rotate").await;
    assert!(
        message.contains("do not have key") && message.contains("all on"),
        "{message}"
    );
    let pass = old.earn_pass(&first, &site).await;
    let challenge = first.challenge(&site).await.ok();
    first.stop().await;

    let visitors = async {
        loop {
            let pass = both.earn_pass(&second, &site).await;
            assert_eq!(second.verify(&site, &pass).await["success"], true);
        }
    };
    let replacement = async {
        let progress = both.cli("key rotate").await;
        assert_eq!(progress["current"], progress["given"][0]);
        assert!(
            progress["old_pictures"] == 0 && progress["done"] == false,
            "{progress}"
        );
        let old_entries = "SELECT count(*) FROM packs WHERE state <> 'done' AND key_id <> (SELECT key_id FROM deployment)";
        until("the old entries to be replaced", async || {
            both.count(old_entries).await == 0
        })
        .await;
    };
    tokio::select! { () = replacement => {}, () = visitors => {} }
    assert_eq!(second.media(&challenge).await.status, 200);
    for pass in [pass, both.solve(&second, &challenge).await] {
        assert_eq!(second.verify(&site, &pass).await["success"], true);
    }

    // Stands in for the five minutes in which the last old challenges expire.
    let later = "UPDATE deployment SET key_changed_at = now() - interval '6 min';
                 UPDATE packs SET keep_until = now() WHERE key_id <> (SELECT key_id FROM deployment)";
    both.execute(later).await;
    until("nothing to need the old key", async || {
        both.cli("key status").await["done"] == true
    })
    .await;
    let third = new.serve("all").await;
    let pass = new.earn_pass(&third, &site).await;
    assert_eq!(second.verify(&site, &pass).await["success"], true);
    assert_eq!(crate::backup::exported(&new, "after").await, library);
    assert_eq!(
        new.cli("library import stock --upright").await["imported"],
        0
    );
    assert!(old.cli_error("status").await.contains("wrong master key"));
}
