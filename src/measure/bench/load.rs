//! The load generator: visitors who check every reply. A refusal, a wrong verdict or a repeated
//! entry ends the run with an error.

use std::{
    cell::{Cell, OnceCell, RefCell},
    collections::HashSet,
    net::{Ipv4Addr, SocketAddr},
    time::Duration,
};

use anyhow::{Context, Result, ensure};
use futures_util::{TryStreamExt, stream::FuturesUnordered};
use serde::Deserialize;
use tokio::time::{Instant, sleep_until};

use super::{
    answers::Answers,
    connection::Connection,
    scratch::{HOST, Scratch},
};
use crate::{
    buffer::pack::StepId,
    db::{answers::AnswerKey, bench::SiteCopy},
    kinds::work,
};

/// As many as the static file server is given in the comparison.
const CONNECTIONS: u32 = 128;
const USER_AGENT: &str = "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0";

/// How far each visitor goes.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Depth {
    Challenge,
    Image,
    /// A right answer, and then siteverify.
    Cycle,
}

#[derive(Clone, Copy)]
pub struct Plan {
    pub depth: Depth,
    /// The run ends at whichever of these comes first.
    pub visits: usize,
    pub time: Duration,
    /// Visits per second. None is as fast as possible.
    pub pace: Option<u32>,
}

pub struct Run {
    pub took: Duration,
    /// How long each challenge took to arrive, shortest first.
    waits: Vec<Duration>,
}

impl Run {
    pub fn per_second(&self) -> f64 {
        Self::overall_rate(std::slice::from_ref(self))
    }

    pub fn overall_rate(runs: &[Self]) -> f64 {
        let visits: usize = runs.iter().map(|run| run.waits.len()).sum();
        let took: Duration = runs.iter().map(|run| run.took).sum();
        visits as f64 / took.as_secs_f64()
    }

    pub fn p99_milliseconds(&self) -> f64 {
        let wait = self.waits.get(self.waits.len() * 99 / 100);
        wait.map_or(0.0, |wait| wait.as_secs_f64() * 1000.0)
    }
}

#[derive(Deserialize)]
struct Challenge<'a> {
    challenge: &'a str,
    kind: &'a str,
    media: Vec<Link<'a>>,
}

#[derive(Deserialize)]
struct Link<'a> {
    url: &'a str,
}

#[derive(Deserialize)]
struct Passed<'a> {
    token: &'a str,
}

#[derive(Deserialize)]
struct Verdict {
    success: bool,
}

struct Request {
    headers: String,
    body: String,
}

impl Request {
    fn new(sitekey: &str, host: &str) -> Self {
        let headers = format!("user-agent: {USER_AGENT}\r\norigin: https://{host}\r\n");
        let body = format!(r#"{{"sitekey":"{sitekey}"}}"#);
        Self { headers, body }
    }
}

pub struct Load<'a> {
    scratch: &'a Scratch<'a>,
    /// For a challenge. Visitors take them in turn.
    requests: Vec<Request>,
    answers: Answers<'a>,
    seen: RefCell<HashSet<AnswerKey>>,
    /// Challenges that needed no answer. They are opened after the run, so that it is not measured.
    unchecked: RefCell<Vec<String>>,
}

impl<'a> Load<'a> {
    pub fn new(scratch: &'a Scratch<'a>) -> Self {
        Self {
            scratch,
            requests: vec![Request::new(&scratch.sitekey, HOST)],
            answers: Answers::new(&scratch.backend),
            seen: RefCell::default(),
            unchecked: RefCell::default(),
        }
    }

    /// Has the visitors come from these sites' pages. They can then go no further than the image.
    pub fn spread_over(&mut self, sites: &[SiteCopy]) {
        let from_page = |site: &SiteCopy| Request::new(&site.sitekey, &site.host);
        self.requests = sites.iter().map(from_page).collect();
    }

    pub async fn learn_answers(&mut self) -> Result<()> {
        let entries = self.answers.read_all().await?;
        self.seen.get_mut().reserve(entries);
        Ok(())
    }

    pub async fn run(&self, node: SocketAddr, plan: Plan) -> Result<Run> {
        let (first_turn, turns) = (OnceCell::new(), Cell::new(0));
        let turn = async || {
            if let Some(pace) = plan.pace {
                let after = Duration::from_secs(turns.replace(turns.get() + 1)) / pace;
                sleep_until(*first_turn.get_or_init(Instant::now) + after).await;
            }
        };
        self.run_in_turns(node, plan, turn).await
    }

    /// Each visit waits for `turn`. All of the visitors share one thread.
    pub async fn run_in_turns(
        &self,
        node: SocketAddr,
        plan: Plan,
        turn: impl AsyncFn(),
    ) -> Result<Run> {
        let mut connections = Vec::new();
        for _ in 0..CONNECTIONS {
            connections.push(Connection::open(node).await?);
        }
        let (started, begun) = (Instant::now(), Cell::new(0));
        let visitor = async |mut connection: Connection| {
            let mut waits = Vec::new();
            while begun.get() < plan.visits && started.elapsed() < plan.time {
                let number = begun.replace(begun.get() + 1);
                turn().await;
                let request = &self.requests[number % self.requests.len()];
                waits.push(self.visit(&mut connection, request, plan.depth).await?);
            }
            anyhow::Ok(waits)
        };
        let visitors: FuturesUnordered<_> = connections.into_iter().map(visitor).collect();
        let mut waits: Vec<Duration> = visitors.try_concat().await?;
        let took = started.elapsed();
        for challenge in self.unchecked.take() {
            self.new_entry(&challenge)?;
        }
        waits.sort_unstable();
        Ok(Run { took, waits })
    }

    fn new_entry(&self, challenge: &str) -> Result<(StepId, AnswerKey)> {
        let (step, key) = self.scratch.entry_of(challenge)?;
        ensure!(
            self.seen.borrow_mut().insert(key),
            "an entry was handed out twice"
        );
        Ok((step, key))
    }

    /// Returns how long the challenge took to arrive.
    async fn visit(
        &self,
        connection: &mut Connection,
        request: &Request,
        depth: Depth,
    ) -> Result<Duration> {
        // Each visitor has an address of its own, as a trusted proxy reports it.
        let address = Ipv4Addr::from_bits(10 << 24 | rand::random::<u32>() >> 8);
        let headers = &format!("{}x-forwarded-for: {address}\r\n", request.headers);
        let asked = Instant::now();
        let reply = connection
            .post("/v1/challenges", headers, &request.body)
            .await?;
        let wait = asked.elapsed();
        let reply: Challenge = serde_json::from_slice(reply)?;
        let challenge = reply.challenge.to_owned();
        if depth >= Depth::Image && reply.kind != work::KIND.name {
            let link = reply.media.first().context("a puzzle has no image")?;
            let url = link.url.to_owned();
            ensure!(
                connection.get(&url, headers).await?.ends_with(b"\xff\xd9"),
                "an image is not a whole JPEG"
            );
        }
        if depth < Depth::Cycle {
            self.unchecked.borrow_mut().push(challenge);
            return Ok(wait);
        }

        let (step, key) = self.new_entry(&challenge)?;
        let answer = self
            .answers
            .take(step, key)
            .await?
            .context("a challenge has no answer")?;
        let request = format!(r#"{{"challenge":"{challenge}","answer":{answer}}}"#);
        let reply = connection.post("/v1/answers", headers, &request).await?;
        let Passed { token } =
            serde_json::from_slice(reply).context("a right answer did not pass")?;
        let request = format!(
            r#"{{"secret":"{}","response":"{token}"}}"#,
            self.scratch.secret
        );
        let verdict: Verdict =
            serde_json::from_slice(connection.post("/siteverify", "", &request).await?)?;
        ensure!(verdict.success, "a pass was refused");
        Ok(wait)
    }
}
