//! What a cookie is good for.

use serde_json::json;

use super::{HOME, Shop};
use crate::harness::{Flow, Postgres, Proxy, until};

#[tokio::test]
async fn a_pass_buys_one_cookie_for_one_site_and_one_network() {
    let shop = Shop::open("").await;
    let home = shop.visitor(HOME);
    let pass = shop.earn_pass(&home, &shop.site).await;
    let elsewhere = home.with_header("origin", "https://evil.example");
    shop.trade(&elsewhere, &pass)
        .await
        .is_problem(403, "wrong-origin");
    shop.trade(&home, "made-up").await.is_problem(400, "forged");
    let reply = shop.trade(&home, &pass).await;
    let (cookie, attributes) = reply
        .header("set-cookie")
        .unwrap()
        .split_once("; ")
        .unwrap();
    assert_eq!(attributes, "Path=/; Max-Age=1800; HttpOnly; SameSite=Lax");
    shop.trade(&home, &pass).await.is_problem(410, "spent");
    assert_eq!(shop.node.verify(&shop.site, &pass).await["success"], false);

    let (name, value) = cookie.split_once('=').unwrap();
    for (address, sent, status) in [
        (HOME, format!("a=\"b\"; {name}=junk; {cookie};c"), 204),
        ("::ffff:198.51.100.200", cookie.into(), 204),
        ("198.51.101.7", cookie.into(), 401),
        (HOME, cookie[..cookie.len() - 2].into(), 401),
        (HOME, format!("{name}={pass}"), 401),
    ] {
        let reply = shop
            .check(&shop.visitor(address).with_header("cookie", &sent), "/")
            .await;
        assert_eq!(
            (reply.status, reply.header("set-cookie")),
            (status, None),
            "{address}: {sent}"
        );
    }
    let other = shop.stack.site("other --host shop.example").await;
    let renamed = format!("stockade-{}={value}", &other.sitekey[..8]);
    let reply = home.with_header("cookie", &renamed);
    let reply = reply.get(&format!("/v1/guard/{}", other.sitekey)).await;
    reply.is_problem(401, "no-clearance");

    for (name, value) in [
        ("x-forwarded-proto", "https"),
        ("origin", "https://shop.example"),
    ] {
        let pass = shop.earn_pass(&home, &shop.site).await;
        let reply = shop.trade(&home.with_header(name, value), &pass).await;
        assert!(
            reply.header("set-cookie").unwrap().ends_with("; Secure"),
            "{name}"
        );
    }
    shop.until_counted(json!({"cleared": 2, "challenged": 3, "clearances": 3}))
        .await;
    assert!(!shop.dump().await.contains("198.51.100"));
}

#[tokio::test]
async fn a_clearance_runs_out_of_requests_on_every_node_and_out_of_time() {
    let shop = Shop::open("--clearance-requests 6").await;
    let second = shop.serve("api").await;
    let cookie = shop.cookie(&shop.visitor(HOME), "/").await;
    let at = |node: &crate::harness::Client| {
        node.with_header("x-forwarded-for", HOME)
            .with_header("cookie", &cookie)
    };
    for node in [&shop.node, &second].repeat(3) {
        assert_eq!(shop.status(&at(node), "/").await, 204);
        assert_eq!(shop.status(&at(node), "/favicon.ico").await, 204);
    }
    // This route counts nothing, so only the other node's uses can have made up the six.
    for node in [&shop.node, &second] {
        let page = async || at(node).get(&shop.route("/page")).await.status == 401;
        until("the other node's counts", page).await;
        assert_eq!(shop.status(&at(node), "/").await, 401);
    }
    let newcomer = shop.serve("api").await;
    assert_eq!(shop.status(&at(&newcomer), "/").await, 401);

    shop.change("--clearance-requests 1000000").await;
    assert_eq!(shop.status(&at(&shop.node), "/").await, 204);
    shop.change("--clearance-time 1s").await;
    let has_expired = async || shop.status(&at(&shop.node), "/").await == 401;
    until("the clearance to expire", has_expired).await;
}

#[tokio::test]
async fn a_clearance_opens_only_what_its_effort_was_enough_for() {
    let shop = Shop::open("--mode puzzle --rounds 1").await;
    shop.set_rules("[[rule]]\npaths = ['/cheap/*']\nthen = 'work'\n[[rule]]\npaths = ['/search']\nthen = 'puzzle'").await;
    until("work to be served", async || {
        shop.page_challenge(&shop.visitor("192.0.2.1"), "/cheap/a")
            .await["kind"]
            == "work"
    })
    .await;
    let home = shop.visitor(HOME);
    let statuses = async |client| {
        let [cheap, usual, dear] =
            ["/cheap/b", "/", "/search"].map(|path| shop.status(&client, path));
        [cheap.await, usual.await, dear.await]
    };
    assert_eq!(
        statuses(shop.cleared(&home, "/cheap/a").await).await,
        [204, 401, 401]
    );
    assert_eq!(statuses(shop.cleared(&home, "/").await).await, [204; 3]);
    let cheap = shop
        .solve(&home, &shop.page_challenge(&home, "/cheap/a").await)
        .await;
    assert_eq!(shop.node.verify(&shop.site, &cheap).await["success"], false);

    shop.change("--mode managed").await;
    assert_eq!(
        statuses(shop.cleared(&home, "/cheap/a").await).await,
        [204, 401, 401]
    );
    assert_eq!(
        statuses(shop.cleared(&home, "/").await).await,
        [204, 204, 401]
    );
    assert_eq!(
        statuses(shop.cleared(&home, "/search").await).await,
        [204; 3]
    );
}

#[tokio::test]
async fn a_page_from_before_the_rules_changed_does_not_follow_the_rule_that_now_has_its_number() {
    let shop = Shop::open("--mode puzzle --rounds 1").await;
    let search = "[[rule]]\npaths = ['/search']\nthen = 'puzzle'";
    shop.set_rules(search).await;
    let home = shop.visitor(HOME);
    let request = shop.page_request(&home, "/search").await;
    for then in ["deny", "allow"] {
        let first = format!("[[rule]]\npaths = ['/other']\nthen = '{then}'");
        shop.set_rules(&format!("{first}\n{search}")).await;
        assert_eq!(shop.ask(&home, request.clone()).await.ok()["kind"], "flip");
    }
}

#[tokio::test]
async fn without_the_database_a_cookie_still_works_and_others_pass_only_if_the_site_fails_open() {
    let shop = Shop::open("").await;
    shop.set_rules("[[rule]]\npaths = ['/admin']\nthen = 'deny'")
        .await;
    shop.change("--guard-fail-open").await;
    let strict = shop.stack.site("strict --host shop.example").await;
    let pass = shop.earn_pass(&shop.node, &strict).await;
    let route = format!("/v1/guard/{}", strict.sitekey);
    let reply = shop
        .node
        .post(&format!("{route}/clear"), json!({"token": pass}))
        .await;
    let cookie = reply
        .header("set-cookie")
        .unwrap()
        .split(';')
        .next()
        .unwrap();

    let database = Proxy::to(Postgres::shared().port).await;
    let node = shop.database_through(database.port).serve("api").await;
    assert_eq!(shop.status(&node, "/").await, 401);
    database.set(Flow::Silent);
    until("the outage", async || shop.status(&node, "/").await == 204).await;
    assert_eq!(shop.status(&node, "/admin").await, 403);
    assert_eq!(node.get(&route).await.status, 401);
    let from_a_page = node.with_header("origin", "https://unknown.example");
    assert_eq!(
        from_a_page
            .with_header("cookie", cookie)
            .get(&route)
            .await
            .status,
        204
    );
    database.set(Flow::Open);
    until("the recovery", async || {
        shop.status(&node, "/").await == 401
    })
    .await;
}
