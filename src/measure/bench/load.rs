//! The load generator: visitors who check every reply. A refusal, a wrong verdict or a repeated
//! entry ends the run with an error.

use std::{
    cell::{Cell, RefCell},
    collections::{HashMap, HashSet},
    net::SocketAddr,
    time::Duration,
};

use anyhow::{Context, Result, ensure};
use futures_util::{TryStreamExt, stream::FuturesUnordered};
use serde::Deserialize;
use tokio::time::{Instant, sleep_until};

use super::{connection::Connection, scratch::Scratch};
use crate::{
    buffer::pack::AnswerRecord,
    db::{self, answers::AnswerKey, bench::SiteCopy},
    gate::tokens::Ticket,
    keys::Purpose,
    kinds::work,
};

/// As many as the static file server is given in the comparison.
const CONNECTIONS: u32 = 128;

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
    fn new(sitekey: &str, headers: String) -> Self {
        let body = format!(r#"{{"sitekey":"{sitekey}"}}"#);
        Self { headers, body }
    }
}

pub struct Load<'a> {
    scratch: &'a Scratch<'a>,
    /// For a challenge. Visitors take them in turn.
    requests: Vec<Request>,
    /// As JSON. Read beforehand where they can be, so that looking them up is not measured.
    answers: HashMap<AnswerKey, String>,
    seen: RefCell<HashSet<AnswerKey>>,
}

impl<'a> Load<'a> {
    pub fn new(scratch: &'a Scratch<'a>) -> Self {
        Self {
            scratch,
            requests: vec![Request::new(&scratch.sitekey, String::new())],
            answers: HashMap::new(),
            seen: RefCell::default(),
        }
    }

    /// Has the visitors come from these sites' pages. They can then go no further than the image.
    pub fn spread_over(&mut self, sites: &[SiteCopy]) {
        let from_page = |site: &SiteCopy| {
            Request::new(&site.sitekey, format!("origin: https://{}\r\n", site.host))
        };
        self.requests = sites.iter().map(from_page).collect();
    }

    pub async fn learn_answers(&mut self) -> Result<()> {
        let mut connection = db::bench::patient(&self.scratch.backend.db).await?;
        let mut rows = db::bench::answers(&mut connection);
        while let Some((key, sealed)) = rows.try_next().await? {
            self.answers.insert(key, self.solution(key, &sealed)?);
        }
        self.seen.get_mut().reserve(self.answers.len());
        Ok(())
    }

    fn solution(&self, key: AnswerKey, sealed: &[u8]) -> Result<String> {
        let record: AnswerRecord =
            self.scratch
                .backend
                .keys
                .open_record(Purpose::Answer, &key, sealed)?;
        Ok(serde_json::to_string(&record.key.solution())?)
    }

    /// All of the visitors share one thread.
    pub async fn run(&self, node: SocketAddr, plan: Plan) -> Result<Run> {
        let mut connections = Vec::new();
        for _ in 0..CONNECTIONS {
            connections.push(Connection::open(node).await?);
        }
        let (started, begun) = (Instant::now(), Cell::new(0));
        let visitor = async |mut connection: Connection| {
            let mut waits = Vec::new();
            while begun.get() < plan.visits && started.elapsed() < plan.time {
                let number = begun.replace(begun.get() + 1);
                if let Some(pace) = plan.pace {
                    sleep_until(started + Duration::from_secs(number as u64) / pace).await;
                }
                let request = &self.requests[number % self.requests.len()];
                waits.push(self.visit(&mut connection, request, plan.depth).await?);
            }
            anyhow::Ok(waits)
        };
        let visitors: FuturesUnordered<_> = connections.into_iter().map(visitor).collect();
        let mut waits: Vec<Duration> = visitors.try_concat().await?;
        let took = started.elapsed();
        waits.sort_unstable();
        Ok(Run { took, waits })
    }

    /// Returns how long the challenge took to arrive.
    async fn visit(
        &self,
        connection: &mut Connection,
        request: &Request,
        depth: Depth,
    ) -> Result<Duration> {
        let (backend, asked) = (&self.scratch.backend, Instant::now());
        let reply = connection
            .post_with("/v1/challenges", &request.headers, &request.body)
            .await?;
        let wait = asked.elapsed();
        let reply: Challenge = serde_json::from_slice(reply)?;
        let step = self
            .scratch
            .tokens
            .open::<Ticket>(reply.challenge)?
            .step
            .context("a challenge has no entry")?;
        let key = step.answer_key(backend.keys.current());
        ensure!(
            self.seen.borrow_mut().insert(key),
            "an entry was handed out twice"
        );
        if depth == Depth::Challenge {
            return Ok(wait);
        }

        let challenge = reply.challenge.to_owned();
        if reply.kind != work::KIND.name {
            let link = reply.media.first().context("a puzzle has no image")?;
            let url = link.url.to_owned();
            ensure!(
                connection.get(&url).await?.ends_with(b"\xff\xd9"),
                "an image is not a whole JPEG"
            );
        }
        if depth == Depth::Image {
            return Ok(wait);
        }

        let answer = match self.answers.get(&key) {
            Some(answer) => answer,
            None => &self.solution(
                key,
                &db::answers::peek(&backend.db, key)
                    .await?
                    .unwrap_or_default(),
            )?,
        };
        let request = format!(r#"{{"challenge":"{challenge}","answer":{answer}}}"#);
        let reply = connection.post("/v1/answers", &request).await?;
        let Passed { token } =
            serde_json::from_slice(reply).context("a right answer did not pass")?;
        let request = format!(
            r#"{{"secret":"{}","response":"{token}"}}"#,
            self.scratch.secret
        );
        let verdict: Verdict =
            serde_json::from_slice(connection.post("/siteverify", &request).await?)?;
        ensure!(verdict.success, "a pass was refused");
        Ok(wait)
    }
}
