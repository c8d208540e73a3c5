//! Visitors who keep coming during a fault, and check single use as they go.

use std::{
    collections::{HashMap, HashSet},
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use bytes::Bytes;
use serde_json::Value;
use tokio::task::JoinHandle;

use super::promises::REPLY;
use crate::harness::{Client, Reply, Site, Stack, no_clicks, text};

#[derive(Default)]
struct Seen {
    images: HashSet<Bytes>,
    /// Whether each pass has been verified.
    passes: HashMap<String, bool>,
    /// For each node, when the latest visit that worked throughout began.
    served: [Option<Instant>; 2],
    stopping: bool,
}

#[derive(Clone)]
struct Visitor {
    stack: Stack,
    site: Site,
    nodes: Arc<Mutex<[Client; 2]>>,
    seen: Arc<Mutex<Seen>>,
}

pub struct Traffic {
    shared: Visitor,
    tasks: Vec<JoinHandle<()>>,
}

impl Traffic {
    /// Each node gets two visitors who guess and one who solves.
    pub fn start(stack: &Stack, site: &Site, nodes: [Client; 2]) -> Self {
        let shared = Visitor {
            stack: stack.clone(),
            site: site.clone(),
            nodes: Arc::new(Mutex::new(nodes)),
            seen: Arc::default(),
        };
        let tasks = (0..6).map(|number| tokio::spawn(shared.clone().run(number % 2, number < 2)));
        Self {
            tasks: tasks.collect(),
            shared,
        }
    }

    pub fn replace_node(&self, index: usize, client: Client) {
        self.shared.nodes.lock().unwrap()[index] = client;
    }

    pub fn handed_out(&self) -> usize {
        self.shared.seen.lock().unwrap().images.len()
    }

    pub fn both_nodes_served_since(&self, moment: Instant) -> bool {
        assert!(
            !self.tasks.iter().any(JoinHandle::is_finished),
            "a visitor saw something wrong"
        );
        let served = self.shared.seen.lock().unwrap().served;
        served.iter().all(|began| *began > Some(moment))
    }

    /// Ends the traffic, and offers every pass once more.
    pub async fn finish(self) {
        self.shared.seen.lock().unwrap().stopping = true;
        for task in self.tasks {
            task.await.unwrap();
        }
        let passes = self.shared.seen.lock().unwrap().passes.clone();
        let node = self.shared.nodes.lock().unwrap()[0].clone();
        for pass in passes.keys() {
            self.shared.verify(&node, pass).await;
        }
    }
}

impl Visitor {
    async fn run(self, index: usize, solves: bool) {
        // Solving runs `reveal`, which costs more than all of the other traffic.
        let mut pace =
            tokio::time::interval(Duration::from_millis(if solves { 1500 } else { 100 }));
        pace.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
        while !self.seen.lock().unwrap().stopping {
            pace.tick().await;
            let (began, nodes) = (Instant::now(), self.nodes.lock().unwrap().clone());
            if self
                .visit(&nodes[index], &nodes[1 - index], solves)
                .await
                .is_some()
            {
                let served = &mut self.seen.lock().unwrap().served[index];
                *served = Some(began).max(*served);
            }
        }
    }

    /// None if anything was refused.
    async fn visit(&self, node: &Client, other: &Client, solves: bool) -> Option<()> {
        let challenge = promptly(node.challenge(&self.site)).await?.json();
        let image = promptly(node.media(&challenge)).await?.body;
        let is_new = self.seen.lock().unwrap().images.insert(image.clone());
        assert!(is_new, "an entry was handed out twice");
        let elsewhere = promptly(other.media(&challenge)).await;
        assert!(elsewhere.as_ref().is_none_or(|reply| reply.body == image));

        let answer = if solves {
            self.reveal(&challenge).await?
        } else {
            no_clicks()
        };
        let graded = match tokio::join!(
            promptly(node.answer(&challenge, &answer)),
            promptly(other.answer(&challenge, &answer))
        ) {
            (Some(_), Some(_)) => panic!("an answer was accepted twice"),
            (here, there) => here.or(there)?.json(),
        };
        if let Some(pass) = graded["token"].as_str() {
            tokio::join!(self.verify(node, pass), self.verify(other, pass));
        }
        elsewhere.map(drop)
    }

    async fn reveal(&self, challenge: &Value) -> Option<Value> {
        let output = self
            .stack
            .run(&["reveal", text(&challenge["challenge"])])
            .await;
        Some(serde_json::from_slice::<Value>(&output.stdout).ok()?["answer"].take())
    }

    async fn verify(&self, node: &Client, pass: &str) {
        let request = serde_json::json!({"secret": self.site.secret, "response": pass});
        let reply = promptly(node.post("/siteverify", request)).await;
        let success = reply.is_some_and(|reply| reply.json()["success"] == true);
        let mut seen = self.seen.lock().unwrap();
        let verified = seen.passes.entry(pass.to_owned()).or_default();
        assert!(!(success && *verified), "a pass was accepted twice");
        *verified |= success;
    }
}

/// The reply if it is a 200. Anything else must be one of the refusals that a fault allows.
async fn promptly(request: impl Future<Output = Reply>) -> Option<Reply> {
    let reply = tokio::time::timeout(REPLY, request)
        .await
        .expect("a request took longer than is promised");
    assert!(matches!(reply.status, 0 | 200 | 410 | 503), "{reply:?}");
    (reply.status == 200).then_some(reply)
}
