//! Visitors who race each other to send every answer, as fast as the nodes take them.

use std::sync::{
    Arc, Mutex,
    atomic::{AtomicBool, Ordering::Relaxed},
};

use futures_util::future::join_all;
use serde_json::Value;
use tokio::task::JoinHandle;

use super::rig::Rig;
use crate::harness::{Client, no_clicks, until};

pub struct Crowd {
    nodes: [Client; 2],
    /// The challenges whose answer was accepted.
    spent: Arc<Mutex<Vec<Value>>>,
    stopping: Arc<AtomicBool>,
    tasks: Vec<JoinHandle<()>>,
}

impl Crowd {
    pub fn start(rig: &Rig) -> Self {
        let mut crowd = Self {
            nodes: rig.apis.each_ref().map(|node| (**node).clone()),
            spent: Arc::default(),
            stopping: Arc::default(),
            tasks: Vec::new(),
        };
        for index in [0, 1, 0, 1] {
            let (nodes, site) = (crowd.nodes.clone(), rig.site.clone());
            let (spent, stopping) = (crowd.spent.clone(), crowd.stopping.clone());
            crowd.tasks.push(tokio::spawn(async move {
                while !stopping.load(Relaxed) {
                    let reply = nodes[index].challenge(&site).await;
                    tokio::time::sleep(std::time::Duration::from_millis(20)).await;
                    if reply.status != 200 {
                        continue;
                    }
                    let (challenge, answer) = (reply.json(), no_clicks());
                    let racers = nodes.iter().cycle().take(4);
                    let replies =
                        join_all(racers.map(|node| node.answer(&challenge, &answer))).await;
                    match replies.iter().filter(|reply| reply.status == 200).count() {
                        0 => {}
                        1 => spent.lock().unwrap().push(challenge),
                        _ => panic!("an answer was accepted twice"),
                    }
                }
            }));
        }
        crowd
    }

    /// Waits until this many more answers have been accepted.
    pub async fn spends(&self, more: usize) {
        let spent = || self.spent.lock().unwrap().len();
        let goal = spent() + more;
        let has_failed = || self.tasks.iter().any(JoinHandle::is_finished);
        until("more answers", async || spent() >= goal || has_failed()).await;
    }

    /// Sends every accepted answer once more.
    pub async fn finish(self) {
        self.stopping.store(true, Relaxed);
        for task in self.tasks {
            task.await.unwrap();
        }
        let spent = self.spent.lock().unwrap().clone();
        for (challenge, node) in spent.iter().zip(self.nodes.iter().cycle()) {
            node.answer(challenge, &no_clicks())
                .await
                .is_problem(410, "spent");
        }
    }
}
