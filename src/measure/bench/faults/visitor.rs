//! A visitor who sends each answer and each pass to both nodes at once, and both again later.

use std::{
    cell::{Cell, RefCell},
    collections::{HashSet, VecDeque},
    net::SocketAddr,
    time::Duration,
};

use anyhow::{Context, Result, bail};
use serde::Serialize;
use serde_json::{Value, json};
use tokio::time::{sleep, timeout};

use crate::{
    db::answers::AnswerKey,
    measure::bench::{answers::Answers, connection::Connection, scratch::Scratch},
};

/// Twice the time within which `docs/faults.md` promises a reply.
const PATIENCE: Duration = Duration::from_secs(10);
const RETRY_PAUSE: Duration = Duration::from_millis(100);
/// A visitor replays a visit this many visits later, so that many replays come after a fault.
const REPLAY_DELAY: usize = 300;

#[derive(Debug, Default, Serialize)]
pub struct Outcomes {
    /// Requests that got a challenge or a verdict.
    pub operations: u64,
    /// Those that a fault refused or cut off, which were sent again.
    pub retries: u64,
    pub passes: u64,
    /// An entry handed out twice, or an answer or a pass accepted twice.
    pub double_uses: u64,
    /// A challenge that could not be answered, or a pass that could not be verified.
    pub losses: u64,
    /// A fault cut the reply off after the answer had been spent, so the visitor must start again.
    pub answers_cut_off: u64,
}

pub struct Crowd<'a> {
    scratch: &'a Scratch<'a>,
    pub nodes: Cell<[SocketAddr; 2]>,
    pub outcomes: RefCell<Outcomes>,
    answers: Answers<'a>,
    seen: RefCell<HashSet<AnswerKey>>,
}

/// One visitor's connection to one of the nodes.
struct Line {
    node: usize,
    connection: Option<Connection>,
}

struct Reply {
    body: Value,
    was_retried: bool,
}

/// What has been spent, and must never be accepted again.
struct Spent {
    answer: String,
    pass: Option<String>,
}

impl<'a> Crowd<'a> {
    pub fn new(scratch: &'a Scratch<'a>, nodes: [SocketAddr; 2]) -> Self {
        Self {
            scratch,
            nodes: Cell::new(nodes),
            outcomes: RefCell::default(),
            answers: Answers::new(&scratch.backend),
            seen: RefCell::default(),
        }
    }

    pub fn operations(&self) -> u64 {
        self.outcomes.borrow().operations
    }

    pub async fn visit_until(&self, is_over: &Cell<bool>) -> Result<()> {
        let mut lines = [0, 1].map(|node| Line {
            node,
            connection: None,
        });
        let mut spent = VecDeque::new();
        while !is_over.get() || !spent.is_empty() {
            lines.reverse();
            if !is_over.get() {
                spent.extend(self.visit(&mut lines).await?);
            }
            let is_due = is_over.get() || spent.len() > REPLAY_DELAY;
            if let Some(old) = spent.pop_front_if(|_| is_due) {
                self.replay(&mut lines[0], old).await?;
            }
        }
        Ok(())
    }

    async fn visit(&self, [one, other]: &mut [Line; 2]) -> Result<Option<Spent>> {
        let request = json!({"sitekey": self.scratch.sitekey}).to_string();
        let reply = self.ask(one, "/v1/challenges", &request).await?.body;
        let challenge = reply["challenge"]
            .as_str()
            .context("a challenge has no token")?;
        let (step, key) = self.scratch.entry_of(challenge)?;
        if !self.seen.borrow_mut().insert(key) {
            self.outcomes.borrow_mut().double_uses += 1;
            return Ok(None);
        }
        let solution = loop {
            match timeout(PATIENCE, self.answers.take(step, key)).await {
                Ok(Ok(solution)) => break solution,
                _ => sleep(RETRY_PAUSE).await,
            }
        };
        let Some(solution) = solution else {
            self.outcomes.borrow_mut().losses += 1;
            return Ok(None);
        };

        let answer = format!(r#"{{"challenge":"{challenge}","answer":{solution}}}"#);
        let graded: [Reply; 2] = tokio::try_join!(
            self.ask(one, "/v1/answers", &answer),
            self.ask(other, "/v1/answers", &answer)
        )?
        .into();
        let passes: Vec<&str> = graded
            .iter()
            .filter_map(|reply| reply.body["token"].as_str())
            .collect();
        let Some(&pass) = passes.first() else {
            let mut outcomes = self.outcomes.borrow_mut();
            match graded.iter().any(|reply| reply.was_retried) {
                true => outcomes.answers_cut_off += 1,
                false => outcomes.losses += 1,
            }
            return Ok(Some(Spent { answer, pass: None }));
        };

        let verdicts = tokio::try_join!(
            self.verify(one, pass, "one"),
            self.verify(other, pass, "other")
        )?;
        let mut outcomes = self.outcomes.borrow_mut();
        outcomes.passes += 1;
        outcomes.double_uses += u64::from(passes.len() > 1) + u64::from(verdicts == (true, true));
        outcomes.losses += u64::from(verdicts == (false, false));
        Ok(Some(Spent {
            answer,
            pass: Some(pass.to_owned()),
        }))
    }

    async fn replay(&self, line: &mut Line, spent: Spent) -> Result<()> {
        let graded = self.ask(line, "/v1/answers", &spent.answer).await?;
        let mut accepted = u64::from(graded.body["status"].is_string());
        if let Some(pass) = spent.pass {
            accepted += u64::from(self.verify(line, &pass, "later").await?);
        }
        self.outcomes.borrow_mut().double_uses += accepted;
        Ok(())
    }

    /// Each verifier has its own idempotency key, so its verdict survives a lost reply.
    async fn verify(&self, line: &mut Line, pass: &str, verifier: &str) -> Result<bool> {
        let request =
            json!({"secret": self.scratch.secret, "response": pass, "idempotency_key": verifier});
        Ok(self
            .ask(line, "/siteverify", &request.to_string())
            .await?
            .body["success"]
            == true)
    }

    /// Sends the request until it gets a verdict.
    async fn ask(&self, line: &mut Line, path: &str, request: &str) -> Result<Reply> {
        let mut was_retried = false;
        loop {
            let exchange = async {
                let mut connection = match line.connection.take() {
                    Some(connection) => connection,
                    None => Connection::open(self.nodes.get()[line.node]).await?,
                };
                let (status, body) = connection.try_post(path, "", request).await?;
                let body: Value = serde_json::from_slice(body)?;
                line.connection = Some(connection);
                anyhow::Ok((status, body))
            };
            match timeout(PATIENCE, exchange).await {
                Ok(Ok((200 | 410, body))) if body["error-codes"][0] != "internal-error" => {
                    self.outcomes.borrow_mut().operations += 1;
                    return Ok(Reply { body, was_retried });
                }
                Ok(Ok((200 | 503, _)) | Err(_)) => {}
                Ok(Ok((_, problem))) => bail!("a request was refused: {problem}"),
                Err(_) => bail!("a request to {path} had no reply"),
            }
            was_retried = true;
            self.outcomes.borrow_mut().retries += 1;
            sleep(RETRY_PAUSE).await;
        }
    }
}
