//! Slow clients, idle clients and too many clients.

use std::{io::ErrorKind, time::Duration};

use futures_util::{StreamExt, stream::FuturesUnordered};
use nix::sys::{
    resource::{Resource, getrlimit, setrlimit},
    signal::Signal,
};
use serde_json::json;
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpStream,
};

use crate::harness::{Client, Flow, Postgres, Proxy, Stack, no_clicks, until};

async fn open(node: &Client, sent: &str) -> TcpStream {
    let address = node.base.trim_start_matches("http://");
    let mut stream = TcpStream::connect(address).await.unwrap();
    stream.write_all(sent.as_bytes()).await.unwrap();
    stream
}

/// All that the server sends before it closes the connection.
async fn rest(mut stream: TcpStream) -> String {
    let mut reply = Vec::new();
    let _ = stream.read_to_end(&mut reply).await;
    String::from_utf8_lossy(&reply).into_owned()
}

fn post(path: &str, body: &str) -> String {
    let length = body.len();
    format!(
        "POST {path} HTTP/1.1\r\nhost: x\r\nconnection: close\r\ncontent-length: {length}\r\n\r\n{body}"
    )
}

/// Connections that send nothing, part of a head, and all but the end of a body.
async fn loiter(node: &Client, each: usize) -> Vec<TcpStream> {
    let whole = post("/v1/challenges", "{}");
    let mut streams = Vec::new();
    for sent in ["", &whole[..30], &whole[..whole.len() - 1]].repeat(each) {
        streams.push(open(node, sent).await);
    }
    streams
}

#[tokio::test]
async fn slow_and_idle_connections_make_way_for_visitors() {
    // No connection is closed for idling while this runs.
    let stack = Stack::new()
        .await
        .with("STOCKADE_HTTP__MAX_CONNECTIONS", "32")
        .with("STOCKADE_HTTP__IDLE_TIMEOUT", "1h");
    let (site, node) = (stack.shop().await, stack.serve("all").await);
    stack.until_full("flip").await;
    let loiterers = loiter(&node, 70).await;
    assert_eq!(node.challenge(&site).await.ok()["kind"], "flip");
    // Only those that have sent nothing count, since a slow body has a time limit of its own.
    let is_open = |stream: &&TcpStream| matches!(stream.try_read(&mut [0]), Err(error) if error.kind() == ErrorKind::WouldBlock);
    let still_open = || loiterers.iter().step_by(3).filter(is_open).count();
    until("all but a third of 32 to close", async || {
        still_open() <= 11
    })
    .await;
    assert!(still_open() > 0);
}

#[tokio::test]
async fn slow_and_idle_connections_are_closed() {
    let stack = Stack::new().await.with("STOCKADE_HTTP__IDLE_TIMEOUT", "2s");
    let node = stack.serve("api").await;
    for stream in loiter(&node, 1).await {
        let closing = tokio::time::timeout(Duration::from_secs(25), rest(stream));
        assert_eq!(closing.await.unwrap(), "");
    }
}

#[tokio::test]
async fn slow_batches_with_no_secret_take_no_turn_from_a_site() {
    let stack = Stack::new().await;
    let (site, node) = (stack.shop().await, stack.serve("all").await);
    stack.until_full("flip").await;
    let whole = post(
        "/v1/challenges/batch",
        r#"{"secret":"x","count":1,"inline":true}"#,
    );
    let mut slow = Vec::new();
    for _ in 0..16 {
        slow.push(open(&node, &whole[..whole.len() - 1]).await);
    }
    for _ in 0..3 {
        let request = json!({"secret": site.secret, "count": 1, "inline": true});
        node.post("/v1/challenges/batch", request).await.ok();
    }
}

#[tokio::test]
async fn an_answer_that_gets_a_503_for_want_of_a_next_round_can_be_sent_again() {
    let stack = Stack::new().await;
    let site = stack
        .site("shop --host shop.example --pool flip --unmetered --rounds 2/2")
        .await;
    let mut worker = stack.serve("worker").await;
    stack.until_full("flip").await;
    worker.stop().await;
    let node = stack.serve("api").await;
    let challenge = node.challenge(&site).await.ok();
    while node.challenge(&site).await.status == 200 {}
    let answer = stack.reveal(&challenge).await;
    node.answer(&challenge, &answer)
        .await
        .is_problem(503, "pool-empty");
    let _worker = stack.serve("worker").await;
    stack.until_full("flip").await;
    assert_eq!(
        node.answer(&challenge, &answer).await.ok()["status"],
        "next"
    );
}

#[tokio::test]
async fn sigterm_lets_a_request_in_progress_finish() {
    let stack = Stack::new().await;
    let (site, mut node) = (stack.shop().await, stack.serve("all").await);
    stack.until_full("flip").await;
    let challenge = node.challenge(&site).await.ok();
    let body =
        json!({"challenge": challenge["challenge"], "answer": stack.reveal(&challenge).await})
            .to_string();
    let head = format!(
        "POST /v1/answers HTTP/1.1\r\nhost: x\r\nexpect: 100-continue\r\ncontent-length: {}\r\n\r\n",
        body.len()
    );
    let mut stream = open(&node, &head).await;
    // "100 Continue" shows that the request has begun.
    stream.read_exact(&mut [0; 25]).await.unwrap();

    node.signal(Signal::SIGTERM);
    until("draining", async || node.log().contains("stopping")).await;
    stream.write_all(body.as_bytes()).await.unwrap();
    assert!(rest(stream).await.contains("\"status\":\"passed\""));
    assert!(node.exit_status().await.success());
}

#[tokio::test]
async fn past_its_queue_a_node_sheds_requests_with_503() {
    let (_, hard) = getrlimit(Resource::RLIMIT_NOFILE).unwrap();
    setrlimit(Resource::RLIMIT_NOFILE, hard.min(10_000), hard).unwrap();
    let stack = Stack::new().await;
    let database = Proxy::to(Postgres::shared().port).await;
    let (site, node) = (
        stack.shop().await,
        stack.database_through(database.port).serve("all").await,
    );
    stack.until_full("flip").await;
    let challenge = node.challenge(&site).await.ok();
    let request = post(
        "/v1/answers",
        &json!({"challenge": challenge["challenge"], "answer": no_clicks()}).to_string(),
    );

    let mut crowd = Vec::new();
    for _ in 0..3000 {
        crowd.push(open(&node, "").await);
    }
    database.set(Flow::Silent);
    for stream in &mut crowd {
        stream.write_all(request.as_bytes()).await.unwrap();
    }
    let replies: Vec<String> = crowd
        .into_iter()
        .map(rest)
        .collect::<FuturesUnordered<_>>()
        .collect()
        .await;
    assert!(
        replies
            .iter()
            .all(|reply| reply.starts_with("HTTP/1.1 503") && reply.contains("retry-after"))
    );
    assert!(replies.iter().any(|reply| reply.contains("\"overloaded\"")));
    database.set(Flow::Open);
    until("service to resume", async || {
        node.challenge(&site).await.status == 200
    })
    .await;
}
