//! What proxies say about a request: the client's address, and ids for the log.

use serde_json::Value;

use crate::harness::{Client, Stack, no_clicks, text};

const TRACE: &str = "4bf92f3577b34da6a3ce929d0e0e4736";

#[tokio::test]
async fn only_the_chosen_header_from_a_trusted_proxy_names_the_client_however_it_is_spelt() {
    let stack = Stack::new()
        .await
        .with("STOCKADE_HTTP__TRUSTED_PROXIES", "::ffff:127.0.0.1")
        .with("STOCKADE_METERING__CLIENT_BURST", "1")
        .with("STOCKADE_METERING__CLIENT_PER_MINUTE", "1");
    let _worker = stack.serve("worker").await;
    stack.until_full("flip").await;
    for (number, setting, name, form) in [
        (1, "CF-Connecting-IP", "cf-connecting-ip", "ADDRESS"),
        (
            2,
            "Forwarded",
            "forwarded",
            "for=192.0.2.200, for=\"ADDRESS\";proto=https",
        ),
    ] {
        let site = stack
            .site(&format!(
                "shop{number} --host shop.example --pool flip --rounds 1"
            ))
            .await;
        let node = stack
            .with("STOCKADE_HTTP__CLIENT_IP_HEADER", setting)
            .serve("api")
            .await;
        let status = async |client: &Client, address: &str| {
            let address = address.replace('N', &number.to_string());
            let client = client.with_header(name, &form.replace("ADDRESS", &address));
            let other_header = format!("198.51.100.{}", rand::random::<u8>());
            client
                .with_header("x-forwarded-for", &other_header)
                .challenge(&site)
                .await
                .status
        };
        assert_eq!(status(&node, "192.0.2.N").await, 200);
        for spelling in [
            "192.0.2.N:4711",
            "::ffff:192.0.2.N",
            "[::FFFF:C000:20N]:443",
        ] {
            assert_eq!(status(&node, spelling).await, 429, "{spelling}");
        }
        assert_eq!(status(&node, "[2001:db8:N::1]:443").await, 200);
        assert_eq!(status(&node, "2001:DB8:N:0:0:0:0:1").await, 429);

        let stranger = node.at(&format!("127.0.0.1{number}"));
        assert_eq!(status(&stranger, "203.0.113.N").await, 200);
        assert_eq!(status(&stranger, "203.0.113.10N").await, 429);
    }
    let message = stack
        .with("STOCKADE_HTTP__CLIENT_IP_HEADER", "X Real IP")
        .cli_error("serve")
        .await;
    assert!(message.contains("http.client_ip_header"), "{message}");
}

#[tokio::test]
async fn log_lines_carry_the_requests_id_and_trace_and_none_of_its_tokens() {
    let stack = Stack::new().await.with("STOCKADE_LOG__LEVEL", "debug");
    let site = stack.shop().await;
    let node = stack
        .with("STOCKADE_LOG__FORMAT", "json")
        .serve("all")
        .await;
    stack.until_full("flip").await;
    let traced = |client: &Client| {
        (client.with_header("x-request-id", "edge-1"))
            .with_header("traceparent", &format!("00-{TRACE}-00f067aa0ba902b7-01"))
    };
    let reply = traced(&node).challenge(&site).await;
    assert_eq!(reply.header("x-request-id"), Some("edge-1"));
    let challenge = reply.ok();
    let odd = (node.with_header("x-request-id", "x\",\"level\":\"ERROR"))
        .with_header("traceparent", "00-\"-1-01");
    let media = odd.media(&challenge).await;
    let answer = node.answer(&challenge, &no_clicks()).await;
    assert_ne!(media.header("x-request-id"), answer.header("x-request-id"));
    node.get(&format!("/siteverify?secret={}&response=x", site.secret))
        .await;

    let log = node.log();
    let line = |id: Option<&str>| {
        let mut lines = log
            .lines()
            .map(|line| serde_json::from_str::<Value>(line).unwrap());
        lines
            .find(|line| line["request_id"] == id.unwrap())
            .expect(&log)
    };
    let (first, second) = (line(Some("edge-1")), line(media.header("x-request-id")));
    assert_eq!(
        ["trace_id", "parent_id", "path"].map(|field| text(&first[field])),
        [TRACE, "00f067aa0ba902b7", "/v1/challenges"]
    );
    assert_eq!(first["status"], 200);
    assert_eq!(
        (text(&second["path"]), &second["trace_id"]),
        ("/v1/media/*", &Value::Null)
    );
    assert!(
        !log.contains(&site.secret) && !log.contains("ERROR"),
        "{log}"
    );

    // At the usual level, a request is logged only if it fails.
    let usual = stack.with("STOCKADE_LOG__LEVEL", "").serve("api").await;
    let challenge = traced(&usual).challenge(&site).await.ok();
    stack.execute("DROP TABLE answers").await;
    assert_eq!(
        traced(&usual).answer(&challenge, &no_clicks()).await.status,
        503
    );
    let log = usual.log();
    let lines: Vec<&str> = log
        .lines()
        .filter(|line| line.contains(&format!("request_id=edge-1 trace_id={TRACE}")))
        .collect();
    assert!(
        matches!(lines[..], [only] if only.contains("status=503")),
        "{log}"
    );
}
